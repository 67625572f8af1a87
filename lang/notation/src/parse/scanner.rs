//! Finds every token that could start at a position. The chart picks the longest that it wants.

use std::ops::Range;

use smallvec::SmallVec;

use crate::grammar::{Grammar, Lexeme, Sort, fold, is_glyph, is_word_part, is_word_start};

#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub lexeme: Lexeme,
    pub end: usize,
}

pub(super) type Candidates = SmallVec<[Candidate; 4]>;

/// Where a value is spliced in.
pub(crate) struct Slot {
    pub range: Range<usize>,
    pub fits: Fits,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fits {
    Anywhere,
    Only(Sort),
    Nowhere,
}

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    pub grammar: &'a Grammar,
    pub text: &'a str,
    pub slots: &'a [Slot],
}

impl Scanner<'_> {
    fn char_at(&self, at: usize) -> Option<char> {
        self.text[at..].chars().next().map(fold)
    }

    fn skip(&self, at: usize, is_skipped: impl Fn(char) -> bool) -> usize {
        self.text.len() - self.text[at..].trim_start_matches(is_skipped).len()
    }

    /// Skips spaces and comments, but stops at a comment that may be a terminal.
    pub fn skip_blanks(&self, mut at: usize) -> usize {
        loop {
            at = self.skip(at, char::is_whitespace);
            match self.comment_end(at) {
                Some(end) if !self.grammar.lexicon.has_prefix(&self.text[at..at + 2]) => at = end,
                _ => return at,
            }
        }
    }

    pub fn opens_block_comment(&self, at: usize) -> bool {
        let rest = &self.text[at..];
        rest.starts_with("/*") || self.grammar.lexicon.has_ml_comments && rest.starts_with("(*")
    }

    pub fn comment_end(&self, at: usize) -> Option<usize> {
        let rest = &self.text[at..];
        let length = if rest.starts_with("//") {
            rest.find(['\n', '\r']).unwrap_or(rest.len())
        } else if !self.opens_block_comment(at) {
            return None;
        } else if let Some(body) = rest.strip_prefix("/*") {
            body.find("*/")? + 4
        } else {
            nested_comment_length(rest.as_bytes())?
        };
        Some(at + length)
    }

    pub fn slot_at(&self, at: usize) -> Option<usize> {
        self.slots.binary_search_by_key(&at, |slot| slot.range.start).ok()
    }

    /// Longest first.
    pub fn candidates(&self, at: usize, touches_operand: bool) -> Candidates {
        let Some(first) = self.char_at(at) else {
            return [Candidate { lexeme: Lexeme::End, end: at }].into_iter().collect();
        };
        if let Some(Slot { range, fits }) = self.slot_at(at).map(|slot| &self.slots[slot]) {
            let is_fitting = |sort: &Sort| *fits == Fits::Anywhere || *fits == Fits::Only(*sort);
            let splice = |sort| Candidate { lexeme: Lexeme::Splice(sort), end: range.end };
            return self.grammar.sorts().filter(is_fitting).map(splice).collect();
        }
        if self.opens_block_comment(at) && !self.grammar.lexicon.has_prefix(&self.text[at..at + 2])
        {
            return Candidates::new();
        }
        let mut found = self.terminals(at, first);
        let literal = self.literal(at, first, touches_operand);
        found.extend(literal.map(|(sort, end)| Candidate { lexeme: Lexeme::Literal(sort), end }));
        found.sort_by_key(|candidate| std::cmp::Reverse(candidate.end));
        found
    }

    fn terminals(&self, at: usize, first: char) -> Candidates {
        let lexicon = &self.grammar.lexicon;
        let mut found = Candidates::new();
        let mut exact = Candidates::new();
        for (index, terminal) in lexicon.starting_with(first) {
            if let Some(end) = self.terminal_end(at, &terminal.text) {
                let list =
                    if self.text[at..end] == terminal.text { &mut exact } else { &mut found };
                list.push(Candidate { lexeme: Lexeme::Terminal(index), end });
            }
        }
        // A grammar may have both `-` and `−`.
        found.retain(|inexact| exact.iter().all(|exact| exact.end != inexact.end));
        found.extend(exact);
        found
    }

    fn terminal_end(&self, start: usize, terminal: &str) -> Option<usize> {
        let mut at = start;
        let mut previous = ' ';
        for wanted in terminal.chars() {
            let is_empty_pair = matches!((previous, wanted), ('(', ')') | ('[', ']') | ('{', '}'));
            if wanted == ' ' || is_empty_pair {
                let next = self.skip(at, char::is_whitespace);
                let is_missing = next == at && is_word_part(previous) && self.continues_word(at);
                at = (!is_missing).then_some(next)?;
            }
            if wanted != ' ' {
                at +=
                    self.text[at..].chars().next().filter(|c| fold(*c) == fold(wanted))?.len_utf8();
            }
            previous = wanted;
        }
        let is_cut = is_word_part(previous) && self.continues_word(at) && !self.may_touch(terminal);
        (!is_cut).then_some(at)
    }

    /// `λ` may touch a name. So may single letters and digits where the grammar has no names or
    /// no numbers, so that `101` can be three terminals.
    fn may_touch(&self, terminal: &str) -> bool {
        let lexicon = &self.grammar.lexicon;
        match terminal.as_bytes() {
            [b'0'..=b'9'] => !lexicon.has_integers,
            [_] => !lexicon.has_symbols,
            _ => is_glyph(terminal),
        }
    }

    fn is_glyph_at(&self, at: usize) -> bool {
        self.char_at(at).is_some_and(|c| {
            !c.is_ascii() && self.grammar.lexicon.starting_with(c).any(|(_, t)| is_glyph(&t.text))
        })
    }

    fn continues_word(&self, at: usize) -> bool {
        let follows_latin = self.text[..at].ends_with(|c: char| c.is_ascii());
        match self.char_at(at) {
            Some('\'') => !self.grammar.lexicon.has_prefix("'"),
            Some(c) => is_word_part(c) && !(follows_latin && self.is_glyph_at(at)),
            None => false,
        }
    }

    pub fn word_end(&self, at: usize) -> Option<usize> {
        let mut rest = self.text[at..].char_indices();
        rest.next().filter(|(_, first)| is_word_start(*first) && !self.is_glyph_at(at))?;
        let mut ends = rest.map(|(offset, _)| at + offset);
        Some(ends.find(|end| !self.continues_word(*end)).unwrap_or(self.text.len()))
    }

    fn literal(&self, at: usize, first: char, touches_operand: bool) -> Option<(Sort, usize)> {
        let lexicon = &self.grammar.lexicon;
        // Where they are not wanted, long runs of `1010…` or `abab…` are not scanned at each step.
        let is_free = |is_wanted: bool| {
            is_wanted || !self.text[..at].ends_with(|c: char| c.is_ascii_alphanumeric())
        };
        let digits = |from: usize| {
            let end = self.skip(from, |c| c.is_ascii_digit());
            (end > from).then_some((Sort::Int, end))
        };
        match first {
            '0'..='9' if is_free(lexicon.has_integers) => digits(at),
            '-' if !touches_operand => digits(self.text.ceil_char_boundary(at + 1)),
            '"' => Some((Sort::String, self.string_end(at)?)),
            _ if is_free(lexicon.has_symbols) => {
                let end = self.word_end(at)?;
                let word = &self.text[at..end];
                match (lexicon.is_reserved(word), word) {
                    (false, _) => Some((Sort::Symbol, end)),
                    (true, "true" | "false") => Some((Sort::Bool, end)),
                    (true, _) => None,
                }
            }
            _ => None,
        }
    }

    pub fn string_end(&self, at: usize) -> Option<usize> {
        let mut chars = self.text[at..].char_indices();
        let is_curly = chars.next()?.1 != '"';
        while let Some((offset, c)) = chars.next() {
            if c == '\\' {
                chars.next();
            } else if c == '"' || is_curly && fold(c) == '"' {
                return Some(at + offset + c.len_utf8());
            }
        }
        None
    }
}

fn nested_comment_length(text: &[u8]) -> Option<usize> {
    let (mut at, mut depth) = (2, 1_usize);
    while depth > 0 {
        (at, depth) = match text.get(at..at + 2)? {
            b"(*" => (at + 2, depth + 1),
            b"*)" => (at + 2, depth - 1),
            _ => (at + 1, depth),
        };
    }
    Some(at)
}
