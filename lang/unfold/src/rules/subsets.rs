//! Settles conditions such as `(e1 + e2) is Val`, whose answer shows in the rule.

use derivant_base::deep;
use derivant_core::{Expr, ExprKind, Matcher, Primitive, Program, Sketch};

use super::draft::{Draft, Step};

/// Drops the conditions that always hold. False if one never does.
pub(super) fn settle(program: &Program, draft: &mut Draft) -> bool {
    let mut can_apply = true;
    draft.steps.retain(|step| {
        let Step::If(condition) = step else { return true };
        let answer = answer(program, condition);
        can_apply &= answer != Some(false);
        answer.is_none()
    });
    can_apply
}

fn answer(program: &Program, condition: &Expr) -> Option<bool> {
    match &condition.kind {
        ExprKind::Primitive(Primitive::Not, operands) => {
            deep(|| answer(program, operands.first()?)).map(|holds| !holds)
        }
        ExprKind::Is(term, test) => {
            Matcher { program: Some(program) }.matches(test, Sketch::Expr(term))
        }
        _ => None,
    }
}
