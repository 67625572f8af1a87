//! `check A agrees B`: from every start, the two systems have the same set of results.

mod align;
mod ends;
mod observe;

use std::rc::Rc;

use derivant_base::{Halt, Limits};
use derivant_core::{Goal, System, Target, Type, Value};
use derivant_eval::Machine;
use derivant_explore::explain_run;

use self::align::Alignment;
use self::ends::Ends;
use self::observe::{Observed, Observer, spelling};
use crate::generate::Generator;
use crate::trial::{self, CaseVerdict, Judged, Trial};
use crate::{Evidence, INTEGER_BITS, Support, SystemEnd, TEXT_BYTES, TestCase, Untestable};

/// Small steps cost more than big ones, so a system that lags behind gets this much more fuel.
const SECOND_WIND: u64 = 16;
/// How much larger its values may grow before it is held not to finish.
const LAST_SIZE: usize = 4;

pub struct Agree {
    alignment: Alignment,
    /// Makes the arguments on which functions are compared.
    arguments: Generator,
    effort: u64,
    /// The cases that failed in `insist` and what came of them, which is too costly to work out again.
    insisted: Vec<(Vec<Value>, [SideRun; 2])>,
}

/// What one system makes of a case.
struct SideRun {
    goal: Goal,
    ends: Ends,
    /// What is compared of each of its results.
    observed: Vec<Value>,
    /// What it was run with.
    limits: Limits,
}

impl SideRun {
    /// The first of its results that the other surely lacks.
    fn extra(&self, other: &SideRun) -> Option<usize> {
        let extra = self.observed.iter().position(|it| !other.observed.contains(it));
        extra.filter(|_| other.ends.halt.is_none())
    }

    /// Whether it was cut short where the other finished with a result. If the other has none,
    /// running for ever would agree with it.
    fn lags_behind(&self, other: &SideRun) -> bool {
        self.ends.halt.is_some() && other.ends.halt.is_none() && !other.observed.is_empty()
    }

    /// The end that best shows how it differs from the other.
    fn end(&self, other: &SideRun, machine: &mut Machine) -> SystemEnd {
        let (SideRun { goal, ends, .. }, extra) = (self, self.extra(other));
        if let (Some(halt), None) = (ends.halt, extra) {
            return SystemEnd::Unfinished(halt, self.limits);
        }
        let is_small_step = machine.program().is_small_step(goal.system);
        let mut run_to = |place| explain_run(goal, ends.run_to(place), machine);
        match (ends.results.get(extra.unwrap_or(0)), ends.stuck) {
            (Some(&place), _) => {
                let target = &ends.waypoints[place].target;
                let support = match is_small_step {
                    true => Support::Run(run_to(place)),
                    false => trial::support(machine, goal, target),
                };
                let (is_extra, has_others) = (extra.is_some(), ends.results.len() > 1);
                SystemEnd::Result { value: target.value.clone(), is_extra, has_others, support }
            }
            (None, Some(place)) => {
                let stuck = goal.at(ends.waypoints[place].target.value.clone());
                SystemEnd::Stuck(run_to(place), machine.why_stuck(&stuck).into())
            }
            (None, None) if is_small_step => SystemEnd::Loop(run_to(ends.waypoints.len() - 1)),
            (None, None) => SystemEnd::NoResult(machine.why_stuck(goal).into()),
        }
    }
}

fn judge([left, right]: &[SideRun; 2]) -> Judged {
    if left.extra(right).or(right.extra(left)).is_some() {
        return Ok(CaseVerdict::Fails);
    }
    let verdict = if left.observed.is_empty() { CaseVerdict::Unmet } else { CaseVerdict::Holds };
    left.ends.halt.or(right.ends.halt).map_or(Ok(verdict), Err)
}

impl Agree {
    pub fn new(systems: [Rc<System>; 2], machine: &Machine) -> Result<Agree, Untestable> {
        let alignment = Alignment::of(machine.program(), systems)?;
        let arguments = Generator::new(machine.program(), 0);
        Ok(Agree { alignment, arguments, effort: 0, insisted: Vec::new() })
    }

    /// The part of the results that is compared, if not all.
    pub fn compared_part(&self) -> Option<Type> {
        let Alignment { sides, outputs, .. } = &self.alignment;
        let mut results = sides.iter().map(|side| side.system.signature.outcome(true));
        let is_partial = results.any(|result| result.members().len() > outputs.len());
        is_partial.then(|| Type::tuple(outputs.clone()))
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
    ) -> Result<[SideRun; 2], Halt> {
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
    ) -> Result<SideRun, Halt> {
        let goal = self.alignment.sides[own].goal(case);
        let mut ends = Ends::of(machine, &goal, self.compares_labels());
        if let Some(halt @ (Halt::Interrupted | Halt::Memory)) = ends.halt {
            return Err(halt);
        }
        let mut observed = Vec::new();
        for place in std::mem::take(&mut ends.results) {
            let point = &ends.waypoints[place];
            if self.is_stuck_unsaid(machine, own, &goal, &point.target)? {
                ends.stuck = ends.stuck.or(Some(place));
            } else {
                let result = self.observe(machine, own, &point.target)?;
                observed.push(Value::pair(point.labels.clone(), result));
                ends.results.push(place);
            }
        }
        Ok(SideRun { goal, ends, observed, limits: *machine.limits() })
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

    fn observe(&mut self, machine: &mut Machine, own: usize, result: &Target) -> Observed {
        let Some(compared) = self.alignment.sides[own].compared(result) else {
            return Ok(result.value.clone());
        };
        let mut observer = Observer { machine, arguments: &mut self.arguments };
        let observed =
            compared.iter().zip(&self.alignment.is_loose).map(|((ty, it), &is_loose)| {
                if is_loose { spelling(observer.machine, it) } else { observer.tabulate(ty, it) }
            });
        observed.collect::<Result<Vec<_>, _>>().map(Value::list)
    }
}

impl Trial for Agree {
    fn domains(&self) -> Vec<Type> {
        self.alignment.inputs.clone()
    }

    fn run(&mut self, machine: &mut Machine, case: &[Value]) -> Judged {
        let outcomes = self.outcomes(machine, case, SECOND_WIND)?;
        let [left, right] = &outcomes;
        self.effort = left.ends.spent.min(right.ends.spent);
        match judge(&outcomes) {
            Err(_) if left.lags_behind(right) || right.lags_behind(left) => {
                Ok(CaseVerdict::Stalled)
            }
            judged => judged,
        }
    }

    fn insist(&mut self, machine: &mut Machine, case: &[Value], more: u64) -> Judged {
        machine.set_size_limits(INTEGER_BITS * LAST_SIZE as u64, TEXT_BYTES * LAST_SIZE);
        let outcomes = self.outcomes(machine, case, more);
        machine.set_size_limits(INTEGER_BITS, TEXT_BYTES);
        let outcomes = outcomes?;
        self.effort = outcomes[0].ends.spent.max(outcomes[1].ends.spent);
        let verdict = judge(&outcomes);
        if matches!(verdict, Ok(CaseVerdict::Fails) | Err(_)) {
            self.insisted.push((case.to_vec(), outcomes));
        }
        verdict
    }

    fn effort(&self) -> u64 {
        self.effort
    }

    fn case(&self, case: &[Value]) -> TestCase {
        TestCase::Goal(self.alignment.sides[0].goal(case))
    }

    fn evidence(&mut self, machine: &mut Machine, case: &[Value]) -> Option<Evidence> {
        let insisted = self.insisted.drain(..).find(|(known, _)| known == case);
        let outcomes = insisted.map(|(_, outcomes)| outcomes);
        let [left, right] = &outcomes.or_else(|| self.outcomes(machine, case, SECOND_WIND).ok())?;
        let sides = [(left, right), (right, left)];
        let ends = sides.map(|(own, other)| (own.goal.system, own.end(other, machine)));
        Some(Evidence::Disagreement(ends))
    }
}
