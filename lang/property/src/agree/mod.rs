//! `check A agrees B`: from every start, the two systems have the same set of results.

mod align;
mod ends;
mod observe;

use std::rc::Rc;

use derivant_base::{Halt, Limits};
use derivant_core::{Goal, System, Target, Type, Value};
use derivant_eval::Machine;
use derivant_notation::type_text;
use derivant_present::Presenter;
use derivant_render::{Block, Text, text};

use self::align::{Alignment, result_of};
use self::ends::Ends;
use self::observe::Observer;
use crate::generate::Generator;
use crate::trial::{self, Trial, Verdict};
use crate::{INTEGER_BITS, TEXT_BYTES};

/// Small steps cost more than big ones, so a system that lags behind gets this much more fuel.
const SECOND_WIND: u64 = 16;
/// How much larger its values may grow before it is held not to finish.
const LAST_SIZE: u8 = 4;

pub struct Agree {
    alignment: Alignment,
    observer: Observer,
    effort: u64,
    /// The cases that failed in `insist` and what came of them, which is too costly to work out again.
    insisted: Vec<(Vec<Value>, [Outcome; 2])>,
}

/// What one system makes of a case.
struct Outcome {
    goal: Goal,
    ends: Ends,
    /// What is compared of each of its results.
    observed: Vec<Value>,
    /// What it was run with.
    limits: Limits,
}

impl Outcome {
    /// The first of its results that the other surely lacks.
    fn extra(&self, other: &Outcome) -> Option<usize> {
        let extra = self.observed.iter().position(|it| !other.observed.contains(it));
        extra.filter(|_| other.ends.halt.is_none())
    }

    /// Whether it was cut short where the other finished with a result. If the other has none,
    /// running for ever would agree with it.
    fn lags_behind(&self, other: &Outcome) -> bool {
        self.ends.halt.is_some() && other.ends.halt.is_none() && !other.observed.is_empty()
    }
}

fn judge([left, right]: &[Outcome; 2]) -> Result<Verdict, Halt> {
    if left.extra(right).or(right.extra(left)).is_some() {
        return Ok(Verdict::Fails);
    }
    let verdict = if left.observed.is_empty() { Verdict::Unmet } else { Verdict::Holds };
    left.ends.halt.or(right.ends.halt).map_or(Ok(verdict), Err)
}

impl Agree {
    /// The error says why the two cannot be compared.
    pub fn new(systems: [Rc<System>; 2], machine: &Machine) -> Result<Agree, String> {
        let alignment = Alignment::of(machine.program(), systems)?;
        let observer = Observer(Generator::new(machine.program(), 0));
        Ok(Agree { alignment, observer, effort: 0, insisted: Vec::new() })
    }

    /// Says which part of the results is compared, if not all.
    pub fn remark(&self) -> Option<Text> {
        let Alignment { sides, outputs, .. } = &self.alignment;
        let is_partial =
            sides.iter().any(|side| result_of(&side.system).members().len() > outputs.len());
        let compared = Text::code(type_text(&Type::tuple(outputs.clone())));
        is_partial.then(|| text!["Results are compared by their ", compared, " alone."])
    }

    fn compares_labels(&self) -> bool {
        self.alignment.sides.iter().all(|side| side.system.signature.action().is_some())
    }

    /// A system that lags behind is run again, with `more` times the fuel.
    fn outcomes(
        &mut self,
        machine: &mut Machine,
        case: &[Value],
        more: u64,
    ) -> Result<[Outcome; 2], Halt> {
        let mut outcomes = [self.outcome(machine, 0, case)?, self.outcome(machine, 1, case)?];
        for own in 0..2 {
            if outcomes[own].ends.halt == Some(Halt::Fuel)
                && outcomes[own].lags_behind(&outcomes[1 - own])
            {
                let fuel = machine.limits().fuel;
                machine.set_fuel(fuel.saturating_mul(more));
                let again = self.outcome(machine, own, case);
                machine.set_fuel(fuel);
                outcomes[own] = again?;
            }
        }
        Ok(outcomes)
    }

    fn outcome(
        &mut self,
        machine: &mut Machine,
        own: usize,
        case: &[Value],
    ) -> Result<Outcome, Halt> {
        let side = &self.alignment.sides[own];
        let goal = side.goal(case);
        let mut ends = Ends::of(machine, &side.system, &goal, self.compares_labels());
        if let Some(halt @ (Halt::Interrupted | Halt::Memory)) = ends.halt {
            return Err(halt);
        }
        let mut observed = Vec::new();
        for place in std::mem::take(&mut ends.results) {
            let stop = &ends.stops[place];
            if self.is_stuck_unsaid(machine, own, &goal, &stop.target)? {
                ends.stuck = ends.stuck.or(Some(place));
            } else {
                observed.push(Value::pair(
                    stop.labels.clone(),
                    self.observe(machine, own, &stop.target)?,
                ));
                ends.results.push(place);
            }
        }
        Ok(Outcome { goal, ends, observed, limits: *machine.limits() })
    }

    /// Where a small-step system does not say what is final, an end from which the big-step system
    /// has no result either is stuck.
    fn is_stuck_unsaid(
        &self,
        machine: &mut Machine,
        own: usize,
        start: &Goal,
        end: &Target,
    ) -> Result<bool, Halt> {
        let (side, other) = (&self.alignment.sides[own], &self.alignment.sides[1 - own]);
        if !side.system.may_rest_anywhere() || other.system.is_small_step() {
            return Ok(false);
        }
        let at_end = other.goal(&side.case(&start.at(end.value.clone())));
        Ok(trial::all(machine.results(&at_end))?.is_empty())
    }

    fn observe(
        &mut self,
        machine: &mut Machine,
        own: usize,
        result: &Target,
    ) -> Result<Value, Halt> {
        let Some(compared) = self.alignment.sides[own].compared(result) else {
            return Ok(result.value.clone());
        };
        let observed =
            compared.iter().zip(&self.alignment.is_loose).map(|((ty, value), &is_loose)| {
                if is_loose {
                    observe::spelling(machine, value)
                } else {
                    self.observer.tabulate(machine, ty, value)
                }
            });
        observed.collect::<Result<Vec<_>, _>>().map(Value::list)
    }

    fn show(
        &self,
        own: usize,
        [outcome, other]: [&Outcome; 2],
        machine: &mut Machine,
        presenter: &mut Presenter,
    ) -> Vec<Block> {
        let system = &self.alignment.sides[own].system;
        let Outcome { goal, ends, .. } = outcome;
        let extra = outcome.extra(other);
        if let (Some(halt), None) = (ends.halt, extra) {
            return vec![unfinished(system, halt, &outcome.limits)];
        }
        let place = ends.results.get(extra.unwrap_or(0)).copied();
        let says = match place {
            Some(place) => {
                let verb = if extra.is_some() && ends.results.len() > 1 {
                    " can give "
                } else {
                    " gives "
                };
                let others =
                    if extra.is_none() && ends.results.len() > 1 { ", among others" } else { "" };
                text![verb, presenter.configuration(&ends.stops[place].target.value), others, ":"]
            }
            None if ends.stuck.is_some() => text![" gets stuck:"],
            None if system.is_small_step() => text![" never ends, but goes round a loop:"],
            None => text![" has no result:"],
        };
        let mut blocks = vec![Block::Paragraph(text![Text::code(system.id.to_string()), says])];
        match (system.is_small_step(), place) {
            (false, Some(place)) => blocks.extend(trial::derivation(
                machine,
                goal,
                &ends.stops[place].target,
                presenter,
            )),
            (false, None) => blocks.extend(trial::dead_end(machine, goal, presenter)),
            (true, _) => {
                let end = place.or(ends.stuck).unwrap_or(ends.stops.len() - 1);
                blocks.push(derivant_explore::draw_run(
                    goal,
                    &ends.run_to(end),
                    machine,
                    presenter,
                ));
                if place.is_none() && ends.stuck.is_some() {
                    let stuck = goal.at(ends.stops[end].target.value.clone());
                    blocks.extend(trial::dead_end(machine, &stuck, presenter));
                }
            }
        }
        blocks
    }
}

fn unfinished(system: &System, halt: Halt, limits: &Limits) -> Block {
    let cause = match halt {
        Halt::IntegerSize => "an integer keeps growing".into(),
        Halt::TextSize => "a string keeps growing".into(),
        _ => halt.describe(limits),
    };
    Block::Paragraph(text![Text::code(system.id.to_string()), " does not finish: ", cause, "."])
}

impl Trial for Agree {
    fn domains(&self) -> Vec<Type> {
        self.alignment.inputs.clone()
    }

    fn run(&mut self, machine: &mut Machine, case: &[Value]) -> Result<Verdict, Halt> {
        let outcomes = self.outcomes(machine, case, SECOND_WIND)?;
        let [left, right] = &outcomes;
        self.effort = left.ends.spent.min(right.ends.spent);
        match judge(&outcomes) {
            Err(_) if left.lags_behind(right) || right.lags_behind(left) => Ok(Verdict::Stalled),
            judged => judged,
        }
    }

    fn insist(
        &mut self,
        machine: &mut Machine,
        case: &[Value],
        more: u64,
    ) -> Result<Verdict, Halt> {
        machine.set_size_limits(
            INTEGER_BITS * u64::from(LAST_SIZE),
            TEXT_BYTES * usize::from(LAST_SIZE),
        );
        let outcomes = self.outcomes(machine, case, more);
        machine.set_size_limits(INTEGER_BITS, TEXT_BYTES);
        let outcomes = outcomes?;
        self.effort = outcomes[0].ends.spent.max(outcomes[1].ends.spent);
        let verdict = judge(&outcomes);
        if matches!(verdict, Ok(Verdict::Fails) | Err(_)) {
            self.insisted.push((case.to_vec(), outcomes));
        }
        verdict
    }

    fn effort(&self) -> u64 {
        self.effort
    }

    fn named(&self, case: &[Value]) -> Vec<(String, Value)> {
        trial::named_parts(self.alignment.sides[0].goal(case))
    }

    fn describe(&self, case: &[Value], presenter: &mut Presenter) -> Text {
        presenter.goal(&self.alignment.sides[0].goal(case)).into()
    }

    fn evidence(
        &mut self,
        machine: &mut Machine,
        case: &[Value],
        presenter: &mut Presenter,
    ) -> Vec<Block> {
        let insisted = self.insisted.drain(..).find(|(known, _)| known == case);
        let outcomes = insisted.map(|(_, outcomes)| outcomes);
        let outcomes = outcomes.or_else(|| self.outcomes(machine, case, SECOND_WIND).ok());
        let Some([left, right]) = outcomes else { return Vec::new() };
        [
            self.show(0, [&left, &right], machine, presenter),
            self.show(1, [&right, &left], machine, presenter),
        ]
        .concat()
    }
}
