//! Exercises, and what a student has proved so far.

use std::collections::VecDeque;

use derivant_core::{Exercise, Expr, Goal, Id, QueryKind, Subject, Target, WrittenTarget};
use derivant_exercise::{self as exercise, Attempt, LARGEST_PROBLEM, Proved};
use derivant_present::{Answer, exercise as present};

use super::{Answered, Basis, Context, Fallible};
use crate::problem::Problem;

const MOST_REMEMBERED: usize = 1_000;

#[derive(Default)]
pub(super) struct Desk {
    attempt: Option<(Attempt, Basis)>,
    /// Whether the goal is a problem that asks for a reduction sequence.
    wants_reduction: bool,
    proved: VecDeque<(Proved, Basis)>,
}

impl Desk {
    pub fn answer(&mut self, statement: &Exercise, cx: &mut Context) -> Answered {
        let limits = cx.limits();
        match statement {
            Exercise::Prove(proof) => {
                let marked = exercise::prove(proof, &mut cx.machine);
                let marked = cx.or_error(marked)?;
                self.record(marked.proved(), cx.basis());
                Ok(present::proof(cx.program(), &marked))
            }
            Exercise::Reduce { start, steps } => {
                let marked = exercise::reduce(&cx.goal(start)?, steps, &mut cx.machine);
                let mut marked = cx.or_error(marked)?;
                self.record(marked.proved.take(), cx.basis());
                Ok(present::reduction(cx.program(), &marked))
            }
            Exercise::Goal { subject, target } => {
                let (goal, claim) = claim(subject, target.as_ref(), cx)?;
                self.wants_reduction = false;
                Ok(present::so_far("goal", self.begin(goal, claim, cx)))
            }
            Exercise::Apply(label) => {
                let (attempt, basis) = self.attempt("apply", cx)?;
                let outcome = cx.or_halt(attempt.apply(*label, limits))?;
                let (proved, basis) = (attempt.proved().filter(|_| outcome.is_ok()), basis.clone());
                let answer = present::applied(attempt, outcome);
                self.record(proved, basis);
                Ok(answer)
            }
            Exercise::Undo => {
                let (attempt, _) = self.attempt("undo", cx)?;
                let went_back = attempt.undo();
                Ok(present::undone(attempt, went_back))
            }
            Exercise::Hint => {
                let (attempt, _) = self.attempt("hint", cx)?;
                let (hint, level) = cx.or_halt(attempt.hint(limits))?;
                Ok(present::hint(&attempt.program, &hint, level))
            }
            Exercise::Qed => self.qed(cx),
            Exercise::ExpectProved { subject, target, is_one_step } => {
                self.expect_proved(subject, target.as_ref(), *is_one_step, cx)
            }
            Exercise::Problem { system, seed, size } => self.problem(*system, seed, *size, cx),
        }
    }

    fn record(&mut self, proved: Option<Proved>, basis: Basis) {
        self.proved.extend(proved.map(|proved| (proved, basis)));
        if self.proved.len() > MOST_REMEMBERED {
            self.proved.pop_front();
        }
    }

    /// What was proved by rules that still stand.
    fn standing(&self, cx: &Context) -> Vec<&Proved> {
        self.proved
            .iter()
            .filter(|(_, basis)| basis.changed(cx).is_none())
            .map(|(proved, _)| proved)
            .collect()
    }

    fn begin(&mut self, goal: Goal, claim: Option<Target>, cx: &Context) -> &Attempt {
        &self.attempt.insert((Attempt::new(cx.program().clone(), goal, claim), cx.basis())).0
    }

    fn attempt(
        &mut self,
        statement: &'static str,
        cx: &Context,
    ) -> Fallible<&mut (Attempt, Basis)> {
        let attempt = self.attempt.as_mut().ok_or_else(|| cx.fail(Problem::NoGoal(statement)))?;
        attempt.1.require_current("goal", cx)?;
        Ok(attempt)
    }

    fn qed(&mut self, cx: &mut Context) -> Answered {
        let (attempt, _) = self.attempt("qed", cx)?;
        let (built, is_whole) = (present::qed(attempt), attempt.proved().is_some());
        let is_solved = self.standing(cx).into_iter().any(|proved| {
            proved.is_reduction == self.wants_reduction
                && self.attempt.iter().any(|(it, _)| it.is_settled_by(proved, &mut cx.machine))
        });
        let is_built = !self.wants_reduction && (is_whole || !is_solved);
        Ok(if is_built { built } else { present::solved(is_solved) })
    }

    fn expect_proved(
        &self,
        subject: &Subject,
        target: Option<&WrittenTarget>,
        is_one_step: bool,
        cx: &mut Context,
    ) -> Answered {
        let (goal, claim) = claim(subject, target, cx)?;
        let is_reduction = cx.program().is_small_step(goal.system) && !is_one_step;
        let standing = self.standing(cx);
        let mut settles = |proved: &Proved| {
            proved.is_reduction == is_reduction
                && proved.settles(&goal, claim.as_ref(), &mut cx.machine)
        };
        let holds = standing.into_iter().any(&mut settles);
        let once_held = self.proved.iter().any(|(proved, _)| settles(proved));
        Ok(present::expected_proof(cx.program(), &goal, is_reduction, once_held.then_some(holds)))
    }

    fn problem(&mut self, system: Id, seed: &Expr, size: u64, cx: &mut Context) -> Answered {
        let (Some(definition), 1..=LARGEST_PROBLEM) = (cx.program().system(system), size) else {
            return Err(cx.fail(Problem::SizeOutOfRange));
        };
        let seed = cx.machine.compute(seed, &[]);
        let found =
            exercise::problem(definition, &cx.or_error(seed)?, size as usize, &mut cx.machine);
        let goal =
            cx.or_halt(found)?.ok_or_else(|| cx.fail(Problem::NoneOfSize { system, size }))?;
        self.wants_reduction = definition.is_small_step();
        self.begin(goal.clone(), None, cx);
        Ok(present::problem(cx.program(), &goal, size))
    }
}

fn claim(
    subject: &Subject,
    target: Option<&WrittenTarget>,
    cx: &mut Context,
) -> Fallible<(Goal, Option<Target>)> {
    let target = target.map(|target| exercise::target(target, &mut cx.machine)).transpose();
    Ok((cx.goal(subject)?, cx.or_error(target)?))
}

/// Of a run of `apply` statements in one cell, only the last draws the tree.
pub(super) fn abridge(answer: &mut Answer, query: &QueryKind, next: &QueryKind) {
    use Exercise::{Apply, Goal, Qed, Undo};
    let is_redrawn = matches!(
        (query, next),
        (
            QueryKind::Exercise(Goal { .. } | Apply(_) | Undo),
            QueryKind::Exercise(Apply(_) | Undo | Qed)
        )
    );
    if is_redrawn && answer.failure.is_none() {
        present::without_tree(answer);
    }
}
