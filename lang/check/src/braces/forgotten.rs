//! Notices a term that was written without its braces or backticks.

use derivant_core::{Ctor, Item, Type};
use derivant_syntax::ast::{self, BinaryOp, ExprKind};

use super::Side;
use crate::infer::Body;
use crate::problem::{Complaint, GrammarProblem, sketch};

impl Body<'_, '_> {
    /// An expression such as `a1 + a2` as the text of a term, if the category has that operator.
    pub fn as_term(&mut self, expr: &ast::Expr, category: &Type) -> Option<String> {
        let ExprKind::Binary(op, left, right) = &expr.kind else { return None };
        let symbol = symbol_of(*op)?;
        let is_it = |ctor: Ctor| {
            let items = ctor.production().map(|production| &production.items[..]);
            matches!(items, Some([Item::Hole, Item::Terminal(own), Item::Hole]) if own.as_str() == symbol)
        };
        self.alternatives(category, is_it).first()?;
        Some(format!("{} {symbol} {}", sketch(left), sketch(right)))
    }

    /// Whether an operator of the category is applied to what the metalanguage's cannot take.
    pub fn lacks_braces(&mut self, expr: &ast::Expr, category: &Type) -> bool {
        let ExprKind::Binary(_, left, right) = &expr.kind else { return false };
        if self.is_trial() || self.as_term(expr, category).is_none() {
            return false;
        }
        // In a rule, a name with no value is a mistake of its own.
        let is_query = self.checker.current().is_none();
        !self.is_flawless(expr, category, Side::Expression)
            && (is_query
                || [left, right].iter().any(|operand| {
                    let seen = self.probe(operand);
                    self.as_category(&seen).is_some()
                }))
    }

    /// The error for an expression or a pattern that makes sense only as a term.
    pub fn forgotten_braces(&mut self, expr: &ast::Expr, ty: &Type) -> Complaint {
        let (category, term) = (self.show(ty), self.as_term(expr, ty));
        let is_query = self.checker.current().is_none();
        GrammarProblem::MissingBraces { category, term, is_query }.at(expr.span)
    }
}

fn symbol_of(op: BinaryOp) -> Option<&'static str> {
    Some(match op {
        BinaryOp::Or => "|",
        BinaryOp::And => "&",
        BinaryOp::Equal => "==",
        BinaryOp::NotEqual => "!=",
        BinaryOp::Less => "<",
        BinaryOp::LessOrEqual => "<=",
        BinaryOp::Greater => ">",
        BinaryOp::GreaterOrEqual => ">=",
        BinaryOp::Cons => "::",
        BinaryOp::Append => "++",
        BinaryOp::Add => "+",
        BinaryOp::Subtract => "-",
        BinaryOp::Multiply => "*",
        BinaryOp::Divide => "/",
        BinaryOp::Remainder => "%",
        _ => return None,
    })
}
