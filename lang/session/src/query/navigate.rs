//! `derive`, `next`, `back`, `finish`, `resumption` and `focus`.

use derivant_core::{Focus, Goal, Outcome};
use derivant_eval::{FocusError, Stepper};
use derivant_present::{self as present, Answer, Moment};

use super::{Answered, Basis, Context, Fallible, determinism};
use crate::problem::Problem;

/// How many steps a `derive` replays unless it says otherwise.
const REPLAYED_STEPS: u64 = 12;

#[derive(Default)]
pub(super) struct Navigator {
    stepper: Option<Viewed>,
    /// The last `evaluate`, if it came after the last step. `focus` runs it again.
    evaluated: Option<Viewed>,
}

struct Viewed {
    stepper: Stepper,
    basis: Basis,
}

impl Navigator {
    pub fn look_at(&mut self, goal: &Goal, cx: &Context) {
        let deterministic = Box::new(determinism(cx.program()));
        let stepper =
            Stepper::finished(cx.program().clone(), cx.limits(), goal.clone(), deterministic);
        self.evaluated = Some(Viewed { stepper, basis: cx.basis() });
    }

    pub fn derive(&mut self, goal: Goal, replay: Option<u64>, cx: &Context) -> Answer {
        let begin = || {
            let deterministic = Box::new(determinism(cx.program()));
            Stepper::new(cx.program().clone(), cx.limits(), goal.clone(), deterministic)
        };
        let moments = replay_of(begin(), replay.unwrap_or(REPLAYED_STEPS));
        *self = Navigator {
            stepper: Some(Viewed { stepper: begin(), basis: cx.basis() }),
            evaluated: None,
        };
        present::replayed(cx.program(), &moments, &cx.limits())
    }

    pub fn step(
        &mut self,
        kind: &'static str,
        cx: &Context,
        go: impl FnOnce(&mut Stepper),
    ) -> Answered {
        let stepper = self.stepper(kind, cx)?;
        go(stepper);
        let answer = present::stepped(kind, stepper.program(), &moment(stepper), &cx.limits());
        self.evaluated = None;
        Ok(answer)
    }

    pub fn resumption(&mut self, cx: &Context) -> Answered {
        let stepper = self.stepper("resumption", cx)?;
        Ok(present::resumption(stepper.program(), stepper.resumption().as_ref()))
    }

    fn stepper(&mut self, kind: &'static str, cx: &Context) -> Fallible<&mut Stepper> {
        self.stepper.as_mut().ok_or(cx.fail(Problem::NoDerivation(kind)))?.current("derive", cx)
    }

    pub fn focus(&mut self, place: &Focus, cx: &Context) -> Answered {
        let (viewed, restart) = match (&mut self.evaluated, &mut self.stepper) {
            (Some(evaluated), _) => (evaluated, "evaluate"),
            (None, Some(stepped)) => (stepped, "derive"),
            (None, None) => return Err(cx.fail(Problem::NothingToFocusOn)),
        };
        let stepper = viewed.current(restart, cx)?;
        let focused = stepper.focus(place).map_err(|error| cx.fail(lost(error, place, cx)))?;
        Ok(present::focused(stepper.program(), &focused))
    }
}

impl Viewed {
    fn current(&mut self, restart: &'static str, cx: &Context) -> Fallible<&mut Stepper> {
        self.basis.require_current(restart, cx)?;
        self.stepper.set_limits(cx.limits());
        Ok(&mut self.stepper)
    }
}

fn lost<'a>(error: FocusError, place: &'a Focus, cx: &Context) -> Problem<'a> {
    let path = if let Focus::Path(path) = place { &path[..] } else { &[] };
    match error {
        FocusError::NoSuchChild { depth, children } => {
            Problem::NoSuchChild { parent: &path[..depth.min(path.len())], children }
        }
        FocusError::AtRoot => Problem::RootHasNoParent,
        FocusError::NotStuck => Problem::NothingBlocked,
        FocusError::Halted(halt) => Problem::Halted(halt, cx.limits()),
    }
}

fn moment(stepper: &Stepper) -> Moment {
    Moment { step: stepper.newest(), outcome: stepper.outcome(), tree: stepper.derivation() }
}

fn replay_of(mut stepper: Stepper, most: u64) -> Vec<Moment> {
    let mut frames = vec![moment(&stepper)];
    while (frames.len() as u64) < most.min(present::MOST_FRAMES as u64)
        && matches!(stepper.outcome(), Outcome::Unfinished(None))
    {
        let before = stepper.step();
        stepper.next(1);
        // Finding that the derivation is blocked takes no step of its own.
        if stepper.step() == before {
            frames.pop();
        }
        frames.push(moment(&stepper));
    }
    frames
}
