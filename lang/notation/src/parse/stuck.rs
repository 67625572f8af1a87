//! Syntax errors: what was found, what could have come there, and the likely cause.

use std::ops::Range;

use derivant_base::{Diagnostic, closest};

use super::recognise::Stuck;
use super::{Text, alternatives, excerpt};
use crate::grammar::{Element, Lexeme, Lexicon, Order, Production, Sort, fold, is_word_start};
use crate::{Printer, type_text};

const MOST_LISTED: usize = 12;

/// Signs as they are typed and as they are printed, with the name that Tab completes.
const TWINS: [(&str, &str, &str); 14] = [
    ("\\", "λ", "lambda"),
    ("->", "→", "to"),
    ("|->", "↦", "mapsto"),
    ("=>", "⇒", "Rightarrow"),
    ("*", "×", "times"),
    ("<=", "≤", "le"),
    (">=", "≥", "ge"),
    ("!=", "≠", "ne"),
    ("<", "⟨", "langle"),
    (">", "⟩", "rangle"),
    ("&&", "∧", "land"),
    ("||", "∨", "lor"),
    ("!", "¬", "neg"),
    ("~", "¬", "neg"),
];

impl Text<'_> {
    pub(super) fn explain_stuck(&self, stuck: &Stuck) -> Diagnostic {
        if let Some(error) = self.unclosed_literal(stuck) {
            return error;
        }
        let range = self.offending(stuck);
        let (category, expected) = (type_text(&self.ty), self.list(&stuck.expected));
        let found = &self.source.text[range.clone()];
        let what = match self.tokens.last() {
            None if self.is_at_end(stuck) => format!("this `{category}` is empty"),
            Some(_) if self.is_at_end(stuck) => {
                format!("this `{category}` ends too soon, after `{}`", excerpt(found))
            }
            None => format!("a term of `{category}` cannot start with `{}`", excerpt(found)),
            Some(_) => format!("`{}` cannot come here in a term of `{category}`", excerpt(found)),
        };
        let message =
            if expected.is_empty() { what } else { format!("{what}: expected {expected}") };
        let mut error = Diagnostic::error("program-syntax", self.span(&range), message)
            .label(self.label(stuck));
        if let Some(open) = self.unclosed_bracket(stuck) {
            error = error.also(self.span(&open), "this is still open");
        }
        if !self.is_at_end(stuck) {
            error.help.extend(self.other_spelling(stuck).or_else(|| self.cause(stuck, found)));
        }
        error.help.extend(self.misspelling(stuck, found));
        error
    }

    fn is_at_end(&self, stuck: &Stuck) -> bool {
        stuck.at == self.source.text.len()
    }

    fn unclosed_literal(&self, stuck: &Stuck) -> Option<Diagnostic> {
        let scanner = self.scanner();
        let first =
            self.source.text[stuck.at..].chars().next().filter(|_| stuck.found.is_none())?;
        let (what, length) = if scanner.opens_block_comment(stuck.at) {
            ("comment", 2)
        } else {
            (fold(first) == '"').then_some(("string", first.len_utf8()))?
        };
        let span = self.span(&(stuck.at..stuck.at + length));
        Some(Diagnostic::error("program-syntax", span, format!("this {what} is never closed")))
    }

    /// The token to point at: at the end of the text, the last one.
    fn offending(&self, stuck: &Stuck) -> Range<usize> {
        let scanner = self.scanner();
        if self.is_at_end(stuck) {
            return self.tokens.last().map_or(0..stuck.at, |last| last.range.clone());
        }
        let splice_end = || scanner.slot_at(stuck.at).map(|slot| self.slots[slot].range.end);
        let end = stuck
            .found
            .map(|found| found.end)
            .or_else(splice_end)
            .or_else(|| scanner.word_end(stuck.at));
        stuck.at..end.unwrap_or_else(|| self.source.text.ceil_char_boundary(stuck.at + 1))
    }

    fn terminal(&self, index: usize) -> &str {
        &self.grammar.lexicon.terminals[index].text
    }

    fn describe(&self, lexeme: Lexeme) -> String {
        match lexeme {
            Lexeme::End => "the end of the text".into(),
            Lexeme::Terminal(terminal) => format!("`{}`", self.terminal(terminal)),
            Lexeme::Splice(_) | Lexeme::Literal(Sort::Other) => "a splice such as `$v`".into(),
            Lexeme::Literal(Sort::Int) => "a number".into(),
            Lexeme::Literal(Sort::Symbol) => "a name".into(),
            Lexeme::Literal(Sort::String) => "a string".into(),
            Lexeme::Literal(Sort::Bool) => "a truth value".into(),
            Lexeme::Literal(Sort::Category(category)) => {
                format!("a term of `{}`", self.grammar.categories[category].id)
            }
        }
    }

    fn list(&self, lexemes: &[Lexeme]) -> String {
        let mut items: Vec<String> = lexemes.iter().map(|lexeme| self.describe(*lexeme)).collect();
        // The last few close what is open, so they are kept.
        if items.len() > MOST_LISTED {
            items.splice(MOST_LISTED - 4..items.len() - 3, ["…".into()]);
        }
        alternatives(&items)
    }

    fn label(&self, stuck: &Stuck) -> String {
        let phrases: Vec<_> = stuck.phrases.iter().map(|sort| Lexeme::Literal(*sort)).collect();
        let may_stop = [Lexeme::End, Lexeme::Terminal(Lexicon::CLOSE)]
            .iter()
            .any(|l| stuck.expected.contains(l));
        let due = match phrases.len() {
            1..=2 if !may_stop => self.list(&phrases),
            _ if (1..=3).contains(&stuck.expected.len()) => self.list(&stuck.expected),
            _ => return String::new(),
        };
        let place =
            if self.is_at_end(stuck) && !self.tokens.is_empty() { " after this" } else { "" };
        format!("expected {due}{place}")
    }

    fn unclosed_bracket(&self, stuck: &Stuck) -> Option<Range<usize>> {
        const OPENERS: [char; 4] = ['(', '[', '{', '⟨'];
        const CLOSERS: [char; 4] = [')', ']', '}', '⟩'];
        let mut open = Vec::new();
        for token in &self.tokens {
            let Lexeme::Terminal(terminal) = token.lexeme else { continue };
            for c in self.terminal(terminal).chars() {
                if let Some(kind) = OPENERS.iter().position(|opener| *opener == c) {
                    open.push((token, CLOSERS[kind]));
                } else {
                    open.pop_if(|(_, closer)| *closer == c);
                }
            }
        }
        let (token, closer) = open.pop()?;
        let closes = |lexeme: &Lexeme| matches!(lexeme, Lexeme::Terminal(t) if self.terminal(*t).starts_with(closer));
        let is_last = self.tokens.last().is_some_and(|last| last.range == token.range);
        (!is_last && stuck.expected.iter().any(closes)).then(|| token.range.clone())
    }

    /// Explains a sign for which the grammar wants, just here, its typed or printed twin.
    fn other_spelling(&self, stuck: &Stuck) -> Option<String> {
        let is_meant = |written: &str, meant: &str| {
            let is_it = |lexeme: &Lexeme| matches!(lexeme, Lexeme::Terminal(t) if self.terminal(*t) == meant);
            self.source.text[stuck.at..].starts_with(written) && stuck.expected.iter().any(is_it)
        };
        TWINS.iter().find_map(|&(typed, printed, name)| {
            if is_meant(typed, printed) {
                Some(format!("this grammar writes `{printed}`; type `\\{name}` and press Tab"))
            } else {
                is_meant(printed, typed).then(|| format!("this grammar writes `{typed}`"))
            }
        })
    }

    fn cause(&self, stuck: &Stuck, found: &str) -> Option<String> {
        let category = type_text(&self.ty);
        if let Some(slot) = self.scanner().slot_at(stuck.at) {
            let ty = self.input.splices[slot].ty.as_ref()?;
            return Some(format!("`{}` has the type `{}`", excerpt(found), type_text(ty)));
        }
        let wants_name = stuck.expected.contains(&Lexeme::Literal(Sort::Symbol));
        match stuck.found.map(|found| found.lexeme) {
            None => Some(format!("no production that `{category}` uses has `{}`", excerpt(found))),
            Some(Lexeme::Terminal(terminal)) => self.clash(terminal).or_else(|| {
                (wants_name
                    && !stuck.expected.contains(&Lexeme::End)
                    && found.starts_with(is_word_start))
                .then(|| format!("`{found}` is a word of the grammar, so it cannot be a name"))
            }),
            Some(_) => None,
        }
    }

    /// Explains an operator that its annotation keeps from following an earlier one.
    fn clash(&self, terminal: usize) -> Option<String> {
        const REACH: usize = 50;
        let productions = || self.grammar.productions.iter();
        let later =
            productions().find(|p| p.opens_left && p.elements[1] == Element::Terminal(terminal))?;
        let ends_with = |production: &Production, lexeme| match production.elements[..] {
            [.., Element::Terminal(last), _] => {
                production.opens_right && lexeme == Lexeme::Terminal(last)
            }
            _ => false,
        };
        let recent = || self.tokens.iter().rev().take(REACH);
        if recent().next().is_some_and(|last| productions().any(|p| ends_with(p, last.lexeme))) {
            return None;
        }
        let earlier = recent().find_map(|token| {
            productions().find(|p| ends_with(p, token.lexeme) && p.order(later) == Order::Neither)
        })?;
        let (first, second) = (self.production_text(earlier), self.production_text(later));
        Some(if earlier.ctor == later.ctor {
            format!("`{first}` is `@none`, so it does not chain: add parentheses")
        } else {
            format!(
                "`{first}` and `{second}` have the same level and do not associate: add parentheses"
            )
        })
    }

    pub(super) fn production_text(&self, production: &Production) -> String {
        let variant = self.program.variant(production.ctor);
        variant
            .map(|variant| Printer::new(self.program).source().production(variant).to_string())
            .unwrap_or_default()
    }

    /// A misspelt keyword reads as a name, so the error may come a few tokens after it.
    fn misspelling(&self, stuck: &Stuck, found: &str) -> Option<String> {
        let is_name = |lexeme| lexeme == Lexeme::Literal(Sort::Symbol);
        let wanted = stuck.expected.iter().filter_map(|lexeme| match lexeme {
            Lexeme::Terminal(terminal) => Some(self.terminal(*terminal)),
            _ => None,
        });
        let is_word = |text: &&str| text.starts_with(is_word_start);
        if stuck.found.is_some_and(|found| is_name(found.lexeme))
            && let Some(meant) = closest(found, wanted.filter(is_word))
        {
            return Some(format!("did you mean `{meant}`?"));
        }
        let words = || {
            self.grammar
                .lexicon
                .terminals
                .iter()
                .map(|terminal| terminal.text.as_str())
                .filter(is_word)
        };
        let names = self.tokens.iter().rev().take(3).filter(|token| is_name(token.lexeme));
        names
            .map(|token| &self.source.text[token.range.clone()])
            .filter(|name| name.len() >= 3)
            .find_map(|name| {
                closest(name, words())
                    .map(|meant| format!("`{name}` was read as a name; did you mean `{meant}`?"))
            })
    }
}
