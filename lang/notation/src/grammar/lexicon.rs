//! A grammar's terminals, and the lexical conventions that follow from them.

use rustc_hash::{FxHashMap, FxHashSet};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{Element, Production, Sort};

pub(crate) struct Terminal {
    /// Composed, and with single spaces between its words.
    pub text: String,
    /// Whether some production ends with it, so that a `-` which touches it may not be a sign.
    ends_operand: bool,
}

#[derive(Default)]
pub(crate) struct Lexicon {
    pub terminals: Vec<Terminal>,
    by_text: FxHashMap<String, usize>,
    /// Keyed by the folded first character.
    by_initial: FxHashMap<char, Vec<usize>>,
    /// The words that are not symbols.
    reserved: FxHashSet<String>,
    /// Whether `(*` can be nothing but a comment.
    pub has_ml_comments: bool,
    pub has_symbols: bool,
    pub has_integers: bool,
}

/// The plain character for which typeset text has this one.
pub(crate) fn fold(c: char) -> char {
    match c {
        '\u{2010}'..='\u{2015}' | '−' | '﹣' | '－' => '-',
        '‘' | '’' | '′' => '\'',
        '“' | '”' | '„' => '"',
        '∗' => '*',
        '∣' => '|',
        '\u{2329}' | '\u{3008}' => '⟨',
        '\u{232a}' | '\u{3009}' => '⟩',
        '𝜆' => 'λ',
        _ => c,
    }
}

pub(crate) fn is_word_start(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

pub(crate) fn is_word_part(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || is_combining_mark(c)
}

/// Whether a terminal is one letter used as a sign, which may touch a name: the `λ` of `λx`.
pub(crate) fn is_glyph(text: &str) -> bool {
    let mut chars = text.chars();
    let is_sign = |c| matches!(c, '\u{370}'..='\u{3ff}' | '℀'..='⅏' | '\u{1d400}'..='\u{1d7ff}');
    chars.next().is_some_and(is_sign) && chars.next().is_none()
}

impl Lexicon {
    /// The parentheses that group, whether or not the grammar has its own.
    pub const OPEN: usize = 0;
    pub const CLOSE: usize = 1;

    pub(super) fn new() -> Lexicon {
        let mut lexicon = Lexicon::default();
        lexicon.add("(");
        lexicon.add(")");
        lexicon.terminals[Lexicon::CLOSE].ends_operand = true;
        lexicon
    }

    /// Numbers a terminal, unless it is blank.
    pub(super) fn add(&mut self, written: &str) -> Option<usize> {
        let text: String = written.split_whitespace().collect::<Vec<_>>().join(" ").nfc().collect();
        let initial = text.chars().next()?;
        if let Some(known) = self.by_text.get(&text) {
            return Some(*known);
        }
        let index = self.terminals.len();
        self.by_initial.entry(fold(initial)).or_default().push(index);
        self.by_text.insert(text.clone(), index);
        self.reserved.insert(text.chars().map(fold).collect());
        self.terminals.push(Terminal { text, ends_operand: false });
        Some(index)
    }

    pub(super) fn finish(&mut self, productions: &[Production]) {
        let mut has_ml_comments = !self.has_prefix("(*");
        for production in productions {
            if let Some(Element::Terminal(last)) = production.elements.last() {
                self.terminals[*last].ends_operand = true;
            }
            let has = |wanted| production.holes().any(|(_, sort)| sort == wanted);
            self.has_symbols |= has(Sort::Symbol);
            self.has_integers |= has(Sort::Int);
            if has(Sort::Bool) {
                self.reserved.extend(["true".into(), "false".into()]);
            }
            let mut previous = "(";
            for element in &production.elements {
                let text = match element {
                    Element::Terminal(terminal) => &self.terminals[*terminal].text,
                    Element::Hole(_) => "",
                };
                has_ml_comments &= !(previous.ends_with('(') && text.starts_with('*'));
                previous = text;
            }
        }
        self.has_ml_comments = has_ml_comments;
    }

    /// The terminals that may start with this character.
    pub fn starting_with(&self, c: char) -> impl Iterator<Item = (usize, &Terminal)> {
        let indexes = self.by_initial.get(&fold(c)).into_iter().flatten();
        indexes.map(|&index| (index, &self.terminals[index]))
    }

    pub fn has_prefix(&self, prefix: &str) -> bool {
        let mut alike = prefix.chars().take(1).flat_map(|c| self.starting_with(c));
        alike.any(|(_, terminal)| terminal.text.starts_with(prefix))
    }

    pub fn is_reserved(&self, word: &str) -> bool {
        self.reserved.contains(word)
    }

    /// Whether two tokens would be read differently if nothing stood between them.
    pub fn would_fuse(&self, left: &str, right: &str) -> bool {
        let (Some(last), Some(next)) = (left.chars().next_back(), right.chars().next()) else {
            return false;
        };
        let (last, next) = (fold(last), fold(next));
        let is_signed = next == '-' && right.chars().nth(1).is_some_and(|c| c.is_ascii_digit());
        let ends_operand =
            || self.by_text.get(left).is_some_and(|t| self.terminals[*t].ends_operand);
        let mut longer = left.chars().take(1).flat_map(|c| self.starting_with(c));
        matches!((last, next), ('-', '0'..='9' | '-') | ('/', '/' | '*'))
            || (last, next) == ('(', '*') && self.has_ml_comments
            || is_word_part(last) && !is_glyph(left) && (is_word_part(next) || next == '\'')
            || is_signed && ends_operand()
            || longer.any(|(_, terminal)| {
                terminal.text.strip_prefix(left).is_some_and(|rest| rest.starts_with(next))
            })
    }
}
