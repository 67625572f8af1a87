//! `derive`, `next`, `back`, `finish`, `resumption` and `focus`.

use derivant_base::Diagnostic;
use derivant_core::{Derivation, Focus, Goal, Outcome};
use derivant_eval::{FocusError, Stepper};
use derivant_present::{self as present, Answer, Moment};

use super::{Answered, Basis, Context, determinism};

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
        let frames = frames(begin(), replay.unwrap_or(REPLAYED_STEPS));
        let moments: Vec<_> = frames.iter().map(Frame::moment).collect();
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
        let answer =
            present::stepped(kind, stepper.program(), Frame::of(stepper).moment(), &cx.limits());
        self.evaluated = None;
        Ok(answer)
    }

    pub fn resumption(&mut self, cx: &Context) -> Answered {
        let stepper = self.stepper("resumption", cx)?;
        Ok(present::resumption(stepper.program(), stepper.resumption().as_ref()))
    }

    fn stepper(&mut self, statement: &str, cx: &Context) -> Result<&mut Stepper, Box<Diagnostic>> {
        let Some(viewed) = &mut self.stepper else {
            let message = format!("`{statement}` needs a derivation, and none has been begun");
            let help = "begin one with `derive`, as in `derive s |- e in A;`";
            return Err(Box::new(cx.error("no-derivation", message).help(help)));
        };
        viewed.current("derive", cx)
    }

    pub fn focus(&mut self, place: &Focus, cx: &Context) -> Answered {
        let (viewed, restart) = match (&mut self.evaluated, &mut self.stepper) {
            (Some(evaluated), _) => (evaluated, "evaluate"),
            (None, Some(stepped)) => (stepped, "derive"),
            (None, None) => {
                let error = cx.error("no-derivation", "there is no derivation to focus on yet");
                return Err(Box::new(error.help("run an `evaluate … in …` or a `derive` first")));
            }
        };
        let stepper = viewed.current(restart, cx)?;
        let focused = stepper.focus(place).map_err(|error| no_such_node(&error, place, cx))?;
        Ok(present::focused(stepper.program(), &focused))
    }
}

impl Viewed {
    fn current(&mut self, restart: &str, cx: &Context) -> Result<&mut Stepper, Box<Diagnostic>> {
        self.basis.require_current(restart, cx)?;
        self.stepper.set_limits(cx.limits());
        Ok(&mut self.stepper)
    }
}

fn no_such_node(error: &FocusError, place: &Focus, cx: &Context) -> Box<Diagnostic> {
    let (depth, children) = match *error {
        FocusError::NoSuchChild { depth, children } => (depth, children),
        FocusError::AtRoot => return cx.error("no-such-node", "the root has no parent"),
        FocusError::NotStuck => {
            let error =
                cx.error("no-such-node", "no goal is blocked in the derivation as it stands");
            return Box::new(error.help("after `derive`, run `finish;` to take it to its end"));
        }
        FocusError::Halted(halt) => return Box::new(halt.diagnostic(cx.query.span, &cx.limits())),
    };
    let parent = match place {
        Focus::Path(path) if depth > 0 => {
            format!(
                "node {}",
                path.iter().take(depth).map(usize::to_string).collect::<Vec<_>>().join(".")
            )
        }
        _ => "the root".into(),
    };
    let premises = present::count(children as u64, "premise");
    let error = cx.error("no-such-node", format!("there is no such node: {parent} has {premises}"));
    Box::new(
        error.help("premises are numbered from 1, left to right; side conditions do not count"),
    )
}

/// A derivation as it stands after one step.
struct Frame {
    step: derivant_core::Step,
    outcome: Outcome,
    tree: Derivation,
}

impl Frame {
    fn of(stepper: &Stepper) -> Frame {
        Frame { step: stepper.newest(), outcome: stepper.outcome(), tree: stepper.derivation() }
    }

    fn moment(&self) -> Moment<'_> {
        Moment { step: &self.step, outcome: &self.outcome, tree: &self.tree }
    }
}

fn frames(mut stepper: Stepper, most: u64) -> Vec<Frame> {
    let mut frames = vec![Frame::of(&stepper)];
    while (frames.len() as u64) < most.min(present::MOST_FRAMES as u64)
        && matches!(stepper.outcome(), Outcome::Unfinished(None))
    {
        let before = stepper.step();
        stepper.next(1);
        // Finding that the derivation is blocked takes no step of its own.
        if stepper.step() == before {
            frames.pop();
        }
        frames.push(Frame::of(&stepper));
    }
    frames
}
