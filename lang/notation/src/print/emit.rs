//! Writes a layout out as tokens.

use derivant_base::deep;

use super::layout::{Fragment, Layout, Level, Piece, TermPart};
use super::{Class, Group, Token, Tokens};
use crate::grammar::Grammar;

/// Puts one space, or none, between texts, whatever empty phrases lie between them.
#[derive(Default)]
pub(super) struct Writer<'a> {
    pub tokens: Vec<Token>,
    last_text: Option<usize>,
    gap: Gap<'a>,
    /// Where the space goes: outside the groups that have begun since.
    gap_at: usize,
}

#[derive(Clone, Copy, Default)]
enum Gap<'a> {
    #[default]
    Nothing,
    Space,
    Touch(Option<&'a Grammar>),
}

impl<'a> Writer<'a> {
    pub fn text(&mut self, class: Class, text: &str) {
        if text.is_empty() {
            return;
        }
        if let Some(Token::Text(_, last)) = self.last_text.map(|index| &self.tokens[index]) {
            let needs_space = match self.gap {
                Gap::Nothing | Gap::Touch(None) => false,
                Gap::Space => true,
                Gap::Touch(Some(grammar)) => grammar.lexicon.would_fuse(last, text),
            };
            if needs_space {
                self.tokens.insert(self.gap_at, Token::Space);
            }
        }
        self.gap = Gap::Nothing;
        self.last_text = Some(self.tokens.len());
        self.tokens.push(Token::Text(class, text.into()));
    }

    fn gap(&mut self, gap: Gap<'a>) {
        if !matches!(self.gap, Gap::Touch(_)) {
            (self.gap, self.gap_at) = (gap, self.tokens.len());
        }
    }

    pub fn parenthesised(
        &mut self,
        is_needed: bool,
        grammar: Option<&'a Grammar>,
        write: impl FnOnce(&mut Self),
    ) {
        if is_needed {
            self.text(Class::Bracket, "(");
            self.gap(Gap::Touch(grammar));
        }
        deep(|| write(self));
        if is_needed {
            self.gap(Gap::Touch(grammar));
            self.text(Class::Bracket, ")");
        }
    }

    /// Writes a node's own pieces, and has `child` write its children.
    pub fn pieces(&mut self, node: &'a Fragment, mut child: impl FnMut(&mut Self, usize, Level)) {
        for piece in &node.pieces {
            match piece {
                Piece::Text(class, text) => self.text(*class, text),
                Piece::Given(tokens) => self.given(tokens),
                Piece::Space => self.gap(Gap::Space),
                Piece::Touch => self.gap(Gap::Touch(node.grammar.as_deref())),
                Piece::Child(index, level) => child(self, *index, *level),
                Piece::Begin(group) => self.tokens.push(Token::Begin(*group)),
                Piece::End => self.tokens.push(Token::End),
            }
        }
    }

    fn given(&mut self, tokens: &Tokens) {
        for token in &tokens.0 {
            match token {
                Token::Text(class, text) => self.text(*class, text),
                Token::Space => self.gap(Gap::Space),
                Token::Begin(_) | Token::End => self.tokens.push(token.clone()),
            }
        }
    }
}

impl Layout<'_> {
    /// `shows_empty` says whether a term without tokens is written `ε`, if it is the whole.
    pub fn tokens(&self, shows_empty: bool) -> Tokens {
        let mut writer = Writer::default();
        self.write(&mut writer, 0, shows_empty);
        Tokens(writer.tokens)
    }

    fn write<'w>(&'w self, writer: &mut Writer<'w>, index: usize, shows_empty: bool) {
        if self.listener.poll().is_err() {
            return;
        }
        let node = &self.nodes[index];
        let is_term = matches!(node.role, TermPart::Term(_));
        let before = writer.last_text;
        if node.is_marked {
            writer.tokens.push(Token::Begin(Group::Marked));
        }
        writer.pieces(node, |writer, child, least| {
            let inner = &self.nodes[child];
            let is_joined =
                is_term && (inner.role == TermPart::Literal || self.is_same_term(index, child));
            let is_needed = if is_joined { inner.is_grouped } else { inner.level < least };
            let shows_empty = !is_joined && !self.printer.is_source;
            let grammar = node.grammar.as_deref();
            writer
                .parenthesised(is_needed, grammar, |writer| self.write(writer, child, shows_empty));
        });
        if is_term && shows_empty && writer.last_text == before {
            writer.text(Class::Operator, "ε");
        }
        if node.is_marked {
            writer.tokens.push(Token::End);
        }
    }
}
