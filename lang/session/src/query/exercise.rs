//! Exercises, and what a student has proved so far.

use std::collections::VecDeque;

use derivant_base::Diagnostic;
use derivant_core::{Exercise, Expr, Goal, Id, QueryKind, Subject, Target, WrittenTarget};
use derivant_exercise::{self as exercise, Attempt, Marked, Proved};
use derivant_present::{Answer, Presenter};
use derivant_render::{Block, Text, Tone, text};

use super::{Answered, Basis, Context};

const MOST_REMEMBERED: usize = 1_000;
/// Nobody does more by hand.
const LARGEST_PROBLEM: u64 = 100;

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
                Ok(self.record(cx.or_error(marked)?, cx.basis()))
            }
            Exercise::Reduce { start, steps } => {
                let marked = exercise::reduce(&cx.goal(start)?, steps, &mut cx.machine);
                Ok(self.record(cx.or_error(marked)?, cx.basis()))
            }
            Exercise::Goal { subject, target } => {
                let (goal, claim) = claim(subject, target.as_ref(), cx)?;
                self.wants_reduction = false;
                Ok(self.begin(goal, claim, cx).show("goal"))
            }
            Exercise::Apply(label) => {
                let (attempt, basis) = self.attempt("apply", cx)?;
                let (marked, basis) = (cx.or_halt(attempt.apply(*label, limits))?, basis.clone());
                Ok(self.record(marked, basis))
            }
            Exercise::Undo => Ok(self.attempt("undo", cx)?.0.undo()),
            Exercise::Hint => cx.or_halt(self.attempt("hint", cx)?.0.hint(limits)),
            Exercise::Qed => self.qed(cx),
            Exercise::ExpectProved { subject, target, is_one_step } => {
                self.expect_proved(subject, target.as_ref(), *is_one_step, cx)
            }
            Exercise::Problem { system, seed, size } => self.problem(*system, seed, *size, cx),
        }
    }

    fn record(&mut self, marked: Marked, basis: Basis) -> Answer {
        self.proved.extend(marked.proved.map(|proved| (proved, basis)));
        if self.proved.len() > MOST_REMEMBERED {
            self.proved.pop_front();
        }
        marked.answer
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
        statement: &str,
        cx: &Context,
    ) -> Result<&mut (Attempt, Basis), Box<Diagnostic>> {
        let Some(attempt) = &mut self.attempt else {
            let error = cx
                .error("no-goal", format!("`{statement}` needs a goal, and none has been stated"));
            return Err(Box::new(error.help("state one first, as in `goal s |- e in A;`")));
        };
        attempt.1.require_current("goal", cx)?;
        Ok(attempt)
    }

    fn qed(&mut self, cx: &mut Context) -> Answered {
        let built = self.attempt("qed", cx)?.0.qed();
        let is_solved = self.standing(cx).into_iter().any(|proved| {
            proved.is_reduction == self.wants_reduction
                && self.attempt.iter().any(|(it, _)| it.is_settled_by(proved, &mut cx.machine))
        });
        if !self.wants_reduction && (built.failure.is_none() || !is_solved) {
            return Ok(built);
        }
        Ok(if is_solved {
            Answer::new("qed", vec![Tone::Holds.banner_saying("right", "it was solved by hand.")])
                .with("outcome", "holds")
        } else {
            let why = "the problem's term has not been reduced to its end";
            let answer = Answer::new("qed", vec![Tone::Unfinished.banner(format!("{why}."))]);
            answer.with("outcome", "fails").with("reason", "open").failing(why)
        })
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
        let (done, statement) =
            if is_reduction { ("reduced", "reduce") } else { ("derived", "prove") };
        let goal = Presenter::in_full(cx.program()).goal(&goal);
        if holds {
            let banner = Tone::Holds.banner(text![goal, format!(" has been {done} by hand.")]);
            return Ok(Answer::new("expect", vec![banner]).with("outcome", "holds"));
        }
        let why = match once_held {
            true => text![goal, format!(" was {done} under other rules than these.")],
            false => text![goal, format!(" has not been {done} yet.")],
        };
        let help =
            text!["Run a right ", Text::code(statement), " for it, and then this cell again."];
        let message = why.to_string();
        let answer = Answer::new("expect", vec![Tone::Fails.banner(why), Block::Note(help)]);
        Ok(answer.with("outcome", "fails").failing(message))
    }

    fn problem(&mut self, system: Id, seed: &Expr, size: u64, cx: &mut Context) -> Answered {
        let (Some(definition), 1..=LARGEST_PROBLEM) = (cx.program().system(system), size) else {
            return Err(cx.error(
                "no-problem",
                format!("the size of a problem is from 1 to {LARGEST_PROBLEM}"),
            ));
        };
        let seed = cx.machine.compute(seed, &[]);
        let found =
            exercise::problem(definition, &cx.or_error(seed)?, size as usize, &mut cx.machine);
        let Some((goal, answer)) = cx.or_halt(found)? else {
            let error = cx
                .error("no-problem", format!("no problem of size {size} was found for `{system}`"));
            return Err(Box::new(
                error.help("some sizes do not occur; try one smaller or one larger"),
            ));
        };
        self.wants_reduction = definition.is_small_step();
        self.begin(goal, None, cx);
        Ok(answer)
    }
}

fn claim(
    subject: &Subject,
    target: Option<&WrittenTarget>,
    cx: &mut Context,
) -> Result<(Goal, Option<Target>), Box<Diagnostic>> {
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
        answer.document.blocks.truncate(1);
    }
}
