//! Settles conditions such as `(e1 + e2) is Val`, whose answer shows in the rule.

use derivant_base::deep;
use derivant_core::{DomainKind, Expr, ExprKind, Id, Pattern, PatternKind, Primitive, Program};

use super::draft::{Draft, Step};
use crate::visit::as_construct;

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
        ExprKind::Is(term, test) => Matcher { program, open: Vec::new() }.fits(term, test),
        _ => None,
    }
}

struct Matcher<'p> {
    program: &'p Program,
    /// The subsets that the term in hand is being tried against, which may name each other.
    open: Vec<Id>,
}

impl Matcher<'_> {
    fn fits(&mut self, term: &Expr, pattern: &Pattern) -> Option<bool> {
        deep(|| match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Bind(_) => Some(true),
            PatternKind::Member(subset, inner) => {
                all([self.belongs(term, *subset), self.fits(term, inner)])
            }
            PatternKind::Const(wanted) => match &term.kind {
                ExprKind::Const(value) => Some(value == wanted),
                _ if as_construct(term)?.0 != wanted.ctor()? => Some(false),
                _ => wanted.as_construct()?.1.is_empty().then_some(true),
            },
            PatternKind::Construct(wanted, patterns) => {
                let (ctor, fields) = as_construct(term)?;
                if ctor != *wanted {
                    return Some(false);
                }
                let mut within = Matcher { program: self.program, open: Vec::new() };
                all(fields.iter().zip(patterns).map(|(field, it)| within.fits(field, it)))
            }
            _ => None,
        })
    }

    fn belongs(&mut self, term: &Expr, subset: Id) -> Option<bool> {
        let DomainKind::Subset { cases, .. } = &self.program.domain(subset)?.kind else {
            return None;
        };
        if self.open.contains(&subset) {
            return None;
        }
        self.open.push(subset);
        let fits_none = all(cases.iter().map(|case| self.fits(term, case).map(|fits| !fits)));
        self.open.pop();
        fits_none.map(|it| !it)
    }
}

/// `None` stands for an answer that is not known.
fn all(answers: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut so_far = Some(true);
    for answer in answers {
        match answer {
            Some(false) => return answer,
            None => so_far = None,
            Some(true) => {}
        }
    }
    so_far
}
