//! Turns what stands in a hole of a production into an expression.

use std::rc::Rc;

use derivant_base::{Name, Span};
use derivant_core::{Ctor, Item, Type};

use derivant_syntax::ast::{self, ExprKind, ItemKind};

use super::shape::{Constants, Piece};
use super::{Reading, Side};
use crate::infer::Body;
use crate::problem::Complaint;

impl Body<'_, '_> {
    /// Adds a hole to a reading, unless the piece cannot stand in one.
    pub(super) fn fill(
        &mut self,
        reading: &mut Reading,
        piece: Piece,
        hole: Type,
        is_quoted: bool,
        side: Side,
    ) -> bool {
        let expr = match piece {
            Piece::Whole(item @ ast::Item { kind: ItemKind::Group(group), .. }) => {
                reading.liberties += u32::from(!is_quoted);
                self.group(item, group, &hole, side)
            }
            Piece::Whole(item) if !is_quoted => self.unquoted(reading, item, &hole),
            Piece::Negative(..) => {
                reading.liberties += 1;
                plain_expr(piece)
            }
            _ => plain_expr(piece),
        };
        expr.map(|expr| reading.holes.push((expr, hole))).is_some()
    }

    /// A word, number or sign among unquoted terminals. It may be a production all by itself, as
    /// the `true` of `{if true then a else b}` is.
    fn unquoted(
        &mut self,
        reading: &mut Reading,
        item: &ast::Item,
        hole: &Type,
    ) -> Option<ast::Expr> {
        let (text, is_variable) = match &item.kind {
            ItemKind::Word(word) => {
                (*word, self.is_local(*word) || self.metavars.get(*word).is_some())
            }
            ItemKind::Int(number) if number.bits() <= 64 => (Name::new(&number.to_string()), false),
            ItemKind::Punctuation(letter) => (Name::new(&letter.to_string()), false),
            _ => return plain_expr(Piece::Whole(item)),
        };
        let is_keyword = self.is_keyword(&reading.ty, text);
        if (is_keyword || !is_variable) && self.is_production(hole, text) {
            let terminal = ast::Item { kind: ItemKind::Terminal(text), ..item.clone() };
            return Some(in_braces(vec![terminal], item.span));
        }
        let expr = plain_expr(Piece::Whole(item))?;
        if is_keyword {
            reading.liberties += 1;
        }
        // One letter may be a terminal in one production, and a metavariable in another.
        let is_letter = text.as_str().chars().count() == 1;
        let is_name = matches!(expr.kind, ExprKind::Name(_));
        (!is_keyword || is_variable || is_letter || !is_name).then_some(expr)
    }

    /// A type and those that its chain productions lead to.
    fn with_chains(&mut self, ty: &Type) -> Vec<Type> {
        let whole = self.widened(ty);
        let chained = self.chains_from(&whole).into_iter().map(|chain| chain.ty);
        chained.chain([whole]).collect()
    }

    /// The productions with no holes that can stand in a hole of this type.
    pub(super) fn constants(&mut self, hole: &Type) -> Constants {
        let is_constant = |ctor: Ctor| ctor.arity() == 0;
        let types = self.with_chains(hole);
        let found = types.iter().flat_map(|ty| self.alternatives(ty, is_constant));
        found.filter_map(|constant| constant.ctor.production()).collect()
    }

    pub fn is_keyword(&mut self, category: &Type, word: Name) -> bool {
        let is_word = |text: &str| text == word.as_str();
        self.with_chains(category).iter().any(|ty| self.has_terminal(ty, is_word))
    }

    fn is_production(&mut self, hole: &Type, text: Name) -> bool {
        self.with_chains(hole)
            .iter()
            .any(|ty| self.terminal_production(ty, text.as_str()).is_some())
    }

    /// Parentheses hold an expression. Where that makes no sense and a production does, as in
    /// `{(λ x . e) v}`, they group as a textbook's would.
    fn group(
        &mut self,
        item: &ast::Item,
        group: &ast::Group,
        hole: &Type,
        side: Side,
    ) -> Option<ast::Expr> {
        let as_expression = group.expr.as_ref().ok();
        if self.as_category(hole).is_none() {
            return as_expression.cloned();
        }
        let mut is_flawless = |expr: &ast::Expr| self.is_flawless(expr, hole, side);
        if as_expression.is_some_and(&mut is_flawless) {
            return as_expression.cloned();
        }
        let bracket =
            |letter| ast::Item { kind: ItemKind::Punctuation(letter), is_joined: true, ..*item };
        let bracketed = [&[bracket('(')], &group.items[..], &[bracket(')')]].concat();
        let productions = [group.items.clone(), bracketed].map(|items| in_braces(items, item.span));
        let production = productions.iter().find(|production| is_flawless(production));
        production.or(as_expression).or(productions.first()).cloned()
    }

    /// Whether an expression or pattern checks with nothing at all to report.
    pub fn is_flawless(&mut self, expr: &ast::Expr, ty: &Type, side: Side) -> bool {
        let reported = self.checker.complaints().len();
        let (is_flawless, _) = self.trial(|body| {
            body.visit(expr, ty, side);
            // That warning is about the spacing, which is the same in every reading.
            body.checker.complaints()[reported..].iter().all(Complaint::is_touching_numeral)
        });
        is_flawless
    }
}

fn in_braces(items: Vec<ast::Item>, span: Span) -> ast::Expr {
    ast::Expr { kind: ExprKind::Braces(Rc::new(ast::Braces { items, span })), span }
}

/// The piece as the expression that it would be outside braces.
pub(super) fn plain_expr(piece: Piece) -> Option<ast::Expr> {
    let (item, skipped) = match piece {
        Piece::Whole(item) => (item, 0),
        Piece::Suffix(item, skipped) => (item, skipped),
        Piece::Constant(production, span) => {
            let terminals = production.items.iter().filter_map(|item| match *item {
                Item::Terminal(text) => Some(ItemKind::Terminal(text)),
                Item::Hole => None,
            });
            let items = terminals.map(|kind| ast::Item { kind, span, is_joined: false });
            return Some(in_braces(items.collect(), span));
        }
        Piece::Negative(minus, number) => {
            let operand = Box::new(plain_expr(Piece::Whole(number))?);
            let kind = ExprKind::Unary(ast::UnaryOp::Negate, operand);
            return Some(ast::Expr { kind, span: minus.span.to(number.span) });
        }
    };
    let kind = match &item.kind {
        ItemKind::Word(word) => match word.as_str().get(skipped..)? {
            "_" => ExprKind::Wildcard,
            "true" => ExprKind::Bool(true),
            "false" => ExprKind::Bool(false),
            name => ExprKind::Name(Name::new(name)),
        },
        ItemKind::Int(number) => ExprKind::Int(number.clone()),
        ItemKind::String(text) => ExprKind::String(Rc::clone(text)),
        ItemKind::Quotation(quotation) => ExprKind::Quotation(Rc::clone(quotation)),
        ItemKind::Braces(braces) => ExprKind::Braces(Rc::clone(braces)),
        ItemKind::Group(group) => return group.expr.clone().ok(),
        ItemKind::Tagged(expr) => return Some(ast::Expr::clone(expr)),
        ItemKind::Terminal(_) | ItemKind::Punctuation(_) => return None,
    };
    Some(ast::Expr { kind, span: item.span })
}
