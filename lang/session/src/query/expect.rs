//! `expect`: passes, or fails the cell and shows what was found.

use derivant_base::Halt;
use derivant_core::{
    Definition, Expr, ExprKind, Goal, Id, Key, Origin, Outcome, Premise, PremiseKind, Primitive,
    Space, Subgoal, Subject,
};
use derivant_present::{self as present, Answer, Expectation, Finding};

use super::choices::listing;
use super::{Answered, Context, determinism};

pub(super) fn truth(condition: &Expr, cx: &mut Context) -> Answered {
    let result = match cx.machine.compute(condition, &[]) {
        Ok(value) if value.as_bool() == Some(true) => Ok(()),
        Ok(_) => Err(operands(condition, cx)),
        Err(_) => Err(Some(cx.compute(condition))),
    };
    Ok(present::expected(cx.query, Expectation::True(condition), result, &cx.limits()))
}

/// The values on the two sides of a comparison that came out false.
fn operands(condition: &Expr, cx: &mut Context) -> Option<Finding> {
    let ExprKind::Primitive(primitive, operands) = &condition.kind else { return None };
    let ([left, right], false) =
        (&operands[..], matches!(primitive, Primitive::And | Primitive::Or))
    else {
        return None;
    };
    let mut side = |expr| cx.machine.compute(expr, &[]).ok();
    Some(Finding::Operands([side(left)?, side(right)?]))
}

pub(super) fn transition(written: &Subgoal, cx: &mut Context) -> Answered {
    let subgoal =
        Subgoal { subject: listing(&written.subject, &mut cx.machine), ..written.clone() };
    let (goal, is_steps) = (cx.goal(&subgoal.subject)?, subgoal.is_steps);
    let premise = PremiseKind::Subgoal(Box::new(subgoal)).with(Origin::Written);
    let result = match is_derivable(&premise, &goal, cx) {
        Ok(true) => Ok(()),
        Ok(false) => Err(Some(if is_steps { cx.trace(&goal) } else { cx.evaluate(&goal) })),
        Err(halt) => Err(Some(Finding::Halted(halt))),
    };
    let claim = Expectation::Derivable(goal.system, &premise);
    Ok(present::expected(cx.query, claim, result, &cx.limits()))
}

/// Tries the rules in order first, which is far quicker than a search.
fn is_derivable(premise: &Premise, goal: &Goal, cx: &mut Context) -> Result<bool, Halt> {
    if let Some(transition) = premise.transition() {
        let first = cx.machine.outcome(goal, &|_| true);
        if let Outcome::Complete(target) = &first
            && cx.machine.match_target(transition, target, &mut Vec::new())?
        {
            return Ok(true);
        }
        if !matches!(first, Outcome::Unfinished(_)) && determinism(cx.program())(goal.system) {
            return Ok(false);
        }
    }
    let prepared = cx.machine.prepare(std::slice::from_ref(premise));
    cx.machine.can_meet(&prepared)
}

pub(super) fn blocked(subject: &Subject, cx: &mut Context) -> Answered {
    let subject = listing(subject, &mut cx.machine);
    let goal = cx.goal(&subject)?;
    let holds = matches!(cx.machine.outcome(&goal, &determinism(cx.program())), Outcome::Blocked);
    let result = if holds { Ok(()) } else { Err(Some(cx.evaluate(&goal))) };
    Ok(present::expected(cx.query, Expectation::Blocked(&goal), result, &cx.limits()))
}

pub(super) fn diverges(subject: &Subject, cx: &mut Context) -> Answered {
    let subject = listing(subject, &mut cx.machine);
    let goal = cx.goal(&subject)?;
    let is_small_step = cx.program().is_small_step(goal.system);
    let found = if is_small_step { cx.trace(&goal) } else { cx.evaluate(&goal) };
    let holds = matches!(found.outcome(), Some(Outcome::Diverges));
    let result = if holds { Ok(()) } else { Err(Some(found)) };
    Ok(present::expected(cx.query, Expectation::Diverges(&goal), result, &cx.limits()))
}

/// A question that asks for rules is not answered by deriving them.
pub(super) fn written(system: Id, cx: &Context) -> Answer {
    let own = Key { space: Space::System, id: system };
    let is_derived = |key: &Key| match cx.program().get(*key) {
        Some(Definition::System(system)) => system.is_derived(),
        Some(Definition::Evaluator(_) | Definition::Language(_)) => true,
        _ => false,
    };
    let derived = [own].into_iter().chain(cx.world.needed_by(own)).find(is_derived);
    present::expected_written(system, derived.map(|key| key.id))
}
