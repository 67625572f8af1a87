//! `expect`: passes, or fails the cell and shows what was found.

use derivant_base::Halt;
use derivant_core::{
    Expr, ExprKind, Goal, Origin, Outcome, Premise, PremiseKind, Primitive, Subgoal, Subject,
};
use derivant_present::{self as present, Answer, Presenter};
use derivant_render::{Block, Text, text};

use super::{Answered, Context, big_step, determinism};

pub(super) fn truth(condition: &Expr, cx: &mut Context) -> Answered {
    let mut presenter = Presenter::in_full(cx.program());
    let claim = text![presenter.expression(condition, &cx.query.vars, &[])];
    let found = match cx.machine.compute(condition, &[]) {
        Ok(value) if value.as_bool() == Some(true) => {
            return Ok(present::expected(true, claim, None));
        }
        Ok(_) => operands(condition, cx),
        Err(_) => Some(big_step::compute(condition, cx)?),
    };
    Ok(present::expected(false, claim, found))
}

/// The values on the two sides of a comparison that came out false.
fn operands(condition: &Expr, cx: &mut Context) -> Option<Answer> {
    let ExprKind::Primitive(primitive, operands) = &condition.kind else { return None };
    let ([left, right], false) =
        (&operands[..], matches!(primitive, Primitive::And | Primitive::Or))
    else {
        return None;
    };
    let mut presenter = Presenter::in_full(cx.program());
    let mut side = |expr| Some(presenter.value(&cx.machine.compute(expr, &[]).ok()?));
    let sides =
        text!["The left side is ", side(left)?, " and the right side is ", side(right)?, "."];
    Some(Answer::new("evaluate", vec![Block::Paragraph(sides)]))
}

pub(super) fn transition(written: &Subgoal, cx: &mut Context) -> Answered {
    let subgoal = Subgoal { subject: cx.listing(&written.subject), ..written.clone() };
    let (goal, is_steps) = (cx.goal(&subgoal.subject)?, subgoal.is_steps);
    let premise = PremiseKind::Subgoal(Box::new(subgoal)).with(Origin::Written);
    let claim =
        text![Presenter::in_full(cx.program()).premise(goal.system, &premise, &cx.query.vars, &[])];
    Ok(match is_derivable(premise, &goal, cx) {
        Ok(true) => present::expected(true, claim, None),
        Ok(false) if is_steps => {
            let trace = derivant_explore::trace(&goal, &mut cx.machine);
            present::refuted(claim, present::traced(cx.program(), &trace, &cx.limits()))
        }
        Ok(false) => present::refuted(claim, big_step::evaluate(&goal, cx)),
        Err(halt) => {
            let found = present::unfinished("evaluate", halt, &cx.limits());
            present::expected(false, claim, Some(found))
        }
    })
}

/// Tries the rules in order first, which is far quicker than a search.
fn is_derivable(premise: Premise, goal: &Goal, cx: &mut Context) -> Result<bool, Halt> {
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
    let prepared = cx.machine.prepare(&[premise]);
    cx.machine.can_meet(&prepared)
}

pub(super) fn blocked(subject: &Subject, cx: &mut Context) -> Answered {
    let goal = cx.goal(subject)?;
    let holds = matches!(cx.machine.outcome(&goal, &determinism(cx.program())), Outcome::Blocked);
    let found = (!holds).then(|| big_step::evaluate(&goal, cx));
    Ok(present::expected(holds, claim_about(&goal, " is blocked", cx), found))
}

pub(super) fn diverges(subject: &Subject, cx: &mut Context) -> Answered {
    let goal = cx.goal(subject)?;
    let found = match cx.program().is_small_step(goal.system) {
        true => present::traced(
            cx.program(),
            &derivant_explore::trace(&goal, &mut cx.machine),
            &cx.limits(),
        ),
        false => big_step::evaluate(&goal, cx),
    };
    let holds = found.fields.get("outcome").is_some_and(|outcome| outcome == "diverges");
    Ok(present::expected(holds, claim_about(&goal, " diverges", cx), (!holds).then_some(found)))
}

fn claim_about(goal: &Goal, predicate: &str, cx: &Context) -> Text {
    text![Presenter::in_full(cx.program()).goal(goal), predicate]
}
