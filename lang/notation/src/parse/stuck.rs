//! Syntax errors: what was found, what could have come there, and the likely cause.

use std::ops::Range;

use derivant_base::closest;

use super::Text;
use super::problem::{Hint, Problem, TextError, Unexpected, Wanted};
use super::recognise::Stuck;
use crate::Printer;
use crate::grammar::{Element, Lexeme, Lexicon, Order, Production, Sort, fold, is_word_start};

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
    pub(super) fn explain_stuck(&self, stuck: &Stuck) -> TextError {
        if let Some(error) = self.unclosed_literal(stuck) {
            return error;
        }
        let range = self.offending(stuck);
        let (found, is_at_end) = (&self.source.text[range.clone()], self.is_at_end(stuck));
        let problem = Problem::Unexpected(Unexpected {
            category: self.ty.clone(),
            found: found.into(),
            is_at_start: self.tokens.is_empty(),
            is_at_end,
            wanted: stuck.expected.iter().map(|lexeme| self.wanted(*lexeme)).collect(),
            due: self.due(stuck).into_iter().map(|lexeme| self.wanted(lexeme)).collect(),
            open_bracket: self.unclosed_bracket(stuck).map(|open| self.span(&open)),
        });
        let cause = || self.other_spelling(stuck).or_else(|| self.cause(stuck, found));
        let cause = if is_at_end { None } else { cause() };
        problem.at(self.span(&range)).hint(cause).hint(self.misspelling(stuck, found))
    }

    fn is_at_end(&self, stuck: &Stuck) -> bool {
        stuck.at == self.source.text.len()
    }

    fn unclosed_literal(&self, stuck: &Stuck) -> Option<TextError> {
        let scanner = self.scanner();
        let first =
            self.source.text[stuck.at..].chars().next().filter(|_| stuck.found.is_none())?;
        let (problem, length) = if scanner.opens_block_comment(stuck.at) {
            (Problem::UnclosedComment, 2)
        } else {
            (fold(first) == '"').then_some((Problem::UnclosedString, first.len_utf8()))?
        };
        Some(problem.at(self.span(&(stuck.at..stuck.at + length))))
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

    pub(super) fn terminal(&self, index: usize) -> &str {
        &self.grammar.lexicon.terminals[index].text
    }

    /// The terminals that could have come.
    fn terminals(&self, stuck: &Stuck) -> impl Iterator<Item = &str> {
        stuck.expected.iter().filter_map(|lexeme| match lexeme {
            Lexeme::Terminal(terminal) => Some(self.terminal(*terminal)),
            _ => None,
        })
    }

    fn wanted(&self, lexeme: Lexeme) -> Wanted {
        match lexeme {
            Lexeme::End => Wanted::End,
            Lexeme::Terminal(terminal) => Wanted::Terminal(self.terminal(terminal).into()),
            Lexeme::Splice(_) | Lexeme::Literal(Sort::Other) => Wanted::Splice,
            Lexeme::Literal(Sort::Int) => Wanted::Number,
            Lexeme::Literal(Sort::Symbol) => Wanted::Name,
            Lexeme::Literal(Sort::String) => Wanted::String,
            Lexeme::Literal(Sort::Bool) => Wanted::TruthValue,
            Lexeme::Literal(Sort::Category(it)) => Wanted::Term(self.grammar.categories[it].id),
        }
    }

    /// What could have come, if a few phrases or tokens say it all.
    fn due(&self, stuck: &Stuck) -> Vec<Lexeme> {
        let stops = [Lexeme::End, Lexeme::Terminal(Lexicon::CLOSE)];
        let may_stop = stops.iter().any(|stop| stuck.expected.contains(stop));
        match stuck.phrases.len() {
            1..=2 if !may_stop => stuck.phrases.iter().map(|sort| Lexeme::Literal(*sort)).collect(),
            _ if stuck.expected.len() <= 3 => stuck.expected.clone(),
            _ => Vec::new(),
        }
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
        let could_close = self.terminals(stuck).any(|terminal| terminal.starts_with(closer));
        let is_last = self.tokens.last().is_some_and(|last| last.range == token.range);
        (!is_last && could_close).then(|| token.range.clone())
    }

    /// Explains a sign for which the grammar wants, just here, its typed or printed twin.
    fn other_spelling(&self, stuck: &Stuck) -> Option<Hint> {
        let is_meant = |written: &str, meant: &str| {
            self.source.text[stuck.at..].starts_with(written)
                && self.terminals(stuck).any(|terminal| terminal == meant)
        };
        TWINS.iter().find_map(|&(typed, printed, tab_name)| {
            if is_meant(typed, printed) {
                Some(Hint::PrintedSign { sign: printed, tab_name })
            } else {
                is_meant(printed, typed).then_some(Hint::TypedSign(typed))
            }
        })
    }

    fn cause(&self, stuck: &Stuck, found: &str) -> Option<Hint> {
        if let Some(slot) = self.scanner().slot_at(stuck.at) {
            let ty = self.input.splices[slot].ty.clone()?;
            return Some(Hint::SpliceType { splice: found.into(), ty });
        }
        let is_meant_as_name = stuck.expected.contains(&Lexeme::Literal(Sort::Symbol))
            && !stuck.expected.contains(&Lexeme::End)
            && found.starts_with(is_word_start);
        match stuck.found.map(|found| found.lexeme) {
            None => Some(Hint::UnknownToken { token: found.into(), category: self.ty.clone() }),
            Some(Lexeme::Terminal(terminal)) => {
                self.clash(terminal).or(is_meant_as_name.then(|| Hint::KeywordAsName(found.into())))
            }
            Some(_) => None,
        }
    }

    /// Explains an operator that its annotation keeps from following an earlier one.
    fn clash(&self, terminal: usize) -> Option<Hint> {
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
        let is_same = earlier.ctor == later.ctor;
        Some(if is_same { Hint::DoesNotChain(first) } else { Hint::SameLevel(first, second) })
    }

    pub(super) fn production_text(&self, production: &Production) -> String {
        let variant = self.program.variant(production.ctor);
        variant
            .map(|variant| Printer::new(self.program).source().production(variant).to_string())
            .unwrap_or_default()
    }

    /// A misspelt keyword reads as a name, so the error may come a few tokens after it.
    fn misspelling(&self, stuck: &Stuck, found: &str) -> Option<Hint> {
        let is_name = |lexeme| lexeme == Lexeme::Literal(Sort::Symbol);
        let is_word = |text: &&str| text.starts_with(is_word_start);
        if stuck.found.is_some_and(|found| is_name(found.lexeme))
            && let Some(meant) = closest(found, self.terminals(stuck).filter(is_word))
        {
            return Some(Hint::Misspelt { meant: meant.into() });
        }
        let terminals = &self.grammar.lexicon.terminals;
        let words = terminals.iter().map(|terminal| terminal.text.as_str()).filter(is_word);
        let names = self.tokens.iter().rev().take(3).filter(|token| is_name(token.lexeme));
        let names = names.map(|token| &self.source.text[token.range.clone()]);
        names.filter(|name| name.len() >= 3).find_map(|name| {
            let meant = closest(name, words.clone())?.into();
            Some(Hint::ReadAsName { name: name.into(), meant })
        })
    }
}
