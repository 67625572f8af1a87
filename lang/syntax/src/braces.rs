//! Reads braces into items, and backticks into text and splices.

use std::ops::Range;
use std::rc::Rc;

use derivant_base::{Name, Span, deep, limits};

use crate::ast::{Braces, Expr, ExprKind, Group, Item, ItemKind, Quotation, Splice};
use crate::build::Builder;
use crate::lexer::characters::{clean_word, dash_width, is_invisible, is_lambda, word_length};
use crate::lexer::quotes;
use crate::problem::{Problem, Problems, SyntaxError};
use crate::token::{TokenKind, Tokens};
use crate::{literals, phrases};

/// Each group is read twice, as items and as an expression, so only this many levels are.
const GROUP_EXPRESSIONS: usize = 8;

/// Braces or backticks that have been read, and the depth of their tree.
#[derive(Clone)]
pub struct Nested {
    pub expr: ExprKind,
    pub depth: usize,
}

impl Builder<'_, '_> {
    /// Reads the braces or backticks that start at this token, unless `nested` has them already.
    pub fn nest(&mut self, index: usize) -> Result<Nested, SyntaxError> {
        if let Some(known) = self.nested.get(&index) {
            return Ok(known.clone());
        }
        let token = &self.tokens[index];
        let (expr, inner) =
            if token.is("{") { self.braces(index)? } else { self.quotation(index)? };
        if inner >= limits::NESTING {
            return Err(Problem::TooDeep.at(token.span));
        }
        Ok(self.nested.entry(index).or_insert(Nested { expr, depth: inner + 1 }).clone())
    }

    fn braces(&mut self, open: usize) -> Result<(ExprKind, usize), SyntaxError> {
        let after = self.tokens.skip(open);
        let span = self.tokens.span_of(&(open..after));
        let (items, depth) = deep(|| self.items(open + 1..after - 1, 0))?;
        Ok((ExprKind::Braces(Rc::new(Braces { items, span })), depth))
    }

    fn quotation(&self, index: usize) -> Result<(ExprKind, usize), SyntaxError> {
        let whole = self.tokens[index].span;
        let written = self.tokens.text_of(whole);
        let text = quotes::unquoted(written);
        let tick = written.chars().next().map_or(0, char::len_utf8);
        let start = whole.range().start + tick;
        let mut splices = Vec::new();
        let mut deepest = 0;
        for range in quotes::backticks(written).map(|found| found.splices).unwrap_or_default() {
            let range = range.start - tick..range.end - tick;
            let (expr, depth) = splice(self.tokens, start + range.start + 1..start + range.end)?;
            deepest = deepest.max(depth);
            splices.push(Splice { range, expr });
        }
        let span = Span::new(whole.source, start..start + text.len());
        let quotation = Quotation { text: text.into(), span, splices };
        Ok((ExprKind::Quotation(Rc::new(quotation)), deepest))
    }

    /// The items of a range, and the depth of the deepest.
    fn items(
        &mut self,
        range: Range<usize>,
        groups: usize,
    ) -> Result<(Vec<Item>, usize), SyntaxError> {
        let tokens = self.tokens;
        let mut items = Vec::new();
        let mut deepest = 0;
        let mut index = range.start;
        while index < range.end {
            let token = &tokens[index];
            Self::poll(token.span)?;
            let Some((kind, after, depth)) = self.item(index, groups)? else {
                spell_out(tokens, index, &mut items);
                index += 1;
                continue;
            };
            let span = tokens.span_of(&(index..after));
            items.push(Item { kind, span, is_joined: token.is_joined });
            (index, deepest) = (after, deepest.max(depth));
        }
        Ok((items, deepest))
    }

    /// The item that starts here, the index after it, and its depth. `None` for a sign or keyword.
    fn item(
        &mut self,
        index: usize,
        groups: usize,
    ) -> Result<Option<(ItemKind, usize, usize)>, SyntaxError> {
        let tokens = self.tokens;
        let (token, next) = (&tokens[index], &tokens[index + 1]);
        let has_payload = next.is("{|") || next.is("{") && next.partner() == Some(index + 2);
        if token.is_name() && next.is_joined && next.partner.is_some() && has_payload {
            let after = tokens.skip(index + 1);
            let (expr, depth) = deep(|| phrases::expression(self, index..after))?;
            return Ok(Some((ItemKind::Tagged(Box::new(expr)), after, depth)));
        }
        let (after, written) = (tokens.skip(index), tokens.text_of(token.span));
        let leaf = |kind| (kind, index + 1, 0);
        Ok(Some(match (token.kind, token.partner) {
            (TokenKind::Word(name), _) => leaf(ItemKind::Word(name)),
            (TokenKind::Number, _) => leaf(ItemKind::Int(literals::integer(written, token.span)?)),
            (TokenKind::String, _) => {
                leaf(ItemKind::String(literals::string(written, token.span)?))
            }
            (TokenKind::Terminal, _) => leaf(ItemKind::Terminal(literals::terminal(written))),
            (TokenKind::Sign("("), Some(_)) => {
                let (group, depth) = deep(|| self.group(index..after, groups))?;
                (ItemKind::Group(Box::new(group)), after, depth + 1)
            }
            (TokenKind::Sign("{"), Some(_)) | (TokenKind::Quotation, _) => {
                match self.nest(index)? {
                    Nested { expr: ExprKind::Braces(it), depth } => {
                        (ItemKind::Braces(it), after, depth)
                    }
                    Nested { expr: ExprKind::Quotation(it), depth } => {
                        (ItemKind::Quotation(it), after, depth)
                    }
                    _ => return Ok(None),
                }
            }
            _ => return Ok(None),
        }))
    }

    fn group(&mut self, range: Range<usize>, groups: usize) -> Result<(Group, usize), SyntaxError> {
        let (items, depth) = self.items(range.start + 1..range.end - 1, groups + 1)?;
        let read = if groups < GROUP_EXPRESSIONS {
            phrases::expression(self, range)
        } else {
            Err(Problem::TooManyGroups.at(self.tokens.span_of(&range)))
        };
        let depth = read.as_ref().map_or(depth, |&(_, other)| depth.max(other));
        let expr = read.map(|(expr, _)| expr).map_err(|error| error.diagnostic(self.tokens.text));
        Ok((Group { items, expr }, depth))
    }
}

/// Takes a sign or keyword of the metalanguage apart again: the user's grammar has its own.
fn spell_out(tokens: &Tokens, index: usize, items: &mut Vec<Item>) {
    let token = &tokens[index];
    let Range { mut start, end } = token.span.range();
    let mut is_joined = token.is_joined;
    while let Some(first) = tokens.text[start..end].chars().next() {
        let (kind, length) = match word_length(&tokens.text[start..end]) {
            0 if dash_width(first) == 1 => (ItemKind::Punctuation('-'), first.len_utf8()),
            0 if is_lambda(first) => (ItemKind::Punctuation('λ'), first.len_utf8()),
            0 => (ItemKind::Punctuation(first), first.len_utf8()),
            length => {
                (ItemKind::Word(Name::new(&clean_word(&tokens.text[start..][..length]))), length)
            }
        };
        if !first.is_whitespace() && !is_invisible(first) {
            let span = Span::new(tokens.source, start..start + length);
            items.push(Item { kind, span, is_joined });
        }
        is_joined = !first.is_whitespace();
        start += length;
    }
}

/// The expression after a `$`, and its depth.
fn splice(outer: &Tokens, bytes: Range<usize>) -> Result<(Expr, usize), SyntaxError> {
    let mut problems = Problems::default();
    let tokens = crate::tokenize(outer.text, bytes, outer.source, &mut problems);
    match problems.errors.into_iter().next() {
        Some(error) => Err(error),
        None => deep(|| phrases::expression(&mut Builder::new(&tokens), 0..tokens.len())),
    }
}
