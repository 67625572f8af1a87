//! `goal`, `apply`, `undo` and `qed`: a derivation built from its root, one rule at a time.

use std::rc::Rc;

use derivant_base::{Halt, Limits, Name};
use derivant_core::{Derivation, Goal, GoalState, Premise, Program, Rule, Target};
use derivant_eval::{Bindings, Machine, Next, defined};

use crate::mistake::{Mistake, Misuse};
use crate::{Hint, Proved, hint, is_transition, solve};

/// Every state is kept for `undo`, and nobody applies this many rules by hand.
pub const MOST_APPLICATIONS: usize = 500;

pub struct Attempt {
    pub program: Program,
    pub claim: Option<Target>,
    pub state: State,
    earlier: Vec<State>,
    /// How many hints were given since the last change.
    hints: usize,
}

#[derive(Clone)]
pub struct State {
    /// The rules in progress, the root's first.
    pub frames: Vec<OpenRule>,
    pub tip: Tip,
}

#[derive(Clone)]
pub struct OpenRule {
    /// Its goal, and the premises that are closed.
    pub node: Rc<Derivation>,
    pub rule: Rc<Rule>,
    pub bindings: Bindings,
    /// The premise that is being worked on.
    pub premise: usize,
}

/// What a rule's result must suit: the rules in progress below it, and the result that is claimed.
type Aim<'a> = (&'a [OpenRule], Option<&'a Target>);

#[derive(Clone)]
pub enum Tip {
    Open(Goal),
    Done(Rc<Derivation>, Target),
    /// The last frame's rule has turned out not to fit.
    DeadEnd(Misuse),
}

/// Why a rule was not applied.
pub enum Refusal {
    TooMany,
    Whole,
    DeadEnd,
    Wrong(Goal, Mistake),
}

impl Attempt {
    pub fn new(program: Program, goal: Goal, claim: Option<Target>) -> Attempt {
        let state = State { frames: Vec::new(), tip: Tip::Open(goal) };
        Attempt { program, claim, state, earlier: Vec::new(), hints: 0 }
    }

    /// Whether this proves what the attempt set out to.
    pub fn is_settled_by(&self, proved: &Proved, machine: &mut Machine) -> bool {
        let first = self.earlier.first().unwrap_or(&self.state);
        matches!(&first.tip, Tip::Open(goal) if proved.settles(goal, self.claim.as_ref(), machine))
    }

    /// Applies the rule to the first open goal. A rule that plainly does not fit changes nothing.
    pub fn apply(&mut self, label: Name, limits: Limits) -> Result<Result<(), Refusal>, Halt> {
        let goal = match &self.state.tip {
            Tip::Open(goal) if self.applied() < MOST_APPLICATIONS => goal.clone(),
            Tip::Open(_) => return Ok(Err(Refusal::TooMany)),
            Tip::Done(..) => return Ok(Err(Refusal::Whole)),
            Tip::DeadEnd(_) => return Ok(Err(Refusal::DeadEnd)),
        };
        let machine = &mut Machine::new(self.program.clone(), limits);
        let rules = self.program.system(goal.system).into_iter().flat_map(|system| &system.rules);
        let mut mistake = Mistake::NoSuchRule(label);
        let mut choices = Vec::new();
        for rule in rules.filter(|rule| rule.label == label) {
            let Some(bindings) = machine.match_conclusion(rule, &goal)? else {
                if matches!(mistake, Mistake::NoSuchRule(_)) {
                    mistake = Mistake::Misapplied(Rc::clone(rule), Misuse::NoMatch);
                }
                continue;
            };
            let node = Rc::new(Derivation::open(goal.clone()));
            let mut frames = self.state.frames.clone();
            frames.push(OpenRule { node, rule: Rc::clone(rule), bindings, premise: 0 });
            match self.advance(frames, machine)? {
                State { frames, tip: Tip::DeadEnd(misuse) }
                    if frames.len() > self.state.frames.len() =>
                {
                    mistake = Mistake::Misapplied(Rc::clone(rule), misuse);
                }
                state => choices.push(state),
            }
        }
        let Some(state) = self.best(choices, machine)? else {
            return Ok(Err(Refusal::Wrong(goal, mistake)));
        };
        self.earlier.push(std::mem::replace(&mut self.state, state));
        self.hints = 0;
        Ok(Ok(()))
    }

    /// How many rules stand applied.
    pub fn applied(&self) -> usize {
        self.earlier.len()
    }

    /// Several rules may share a label; the student means one that works.
    fn best(&self, choices: Vec<State>, machine: &mut Machine) -> Result<Option<State>, Halt> {
        for state in choices.iter().filter(|_| choices.len() > 1) {
            if hint::can_finish(state, self.claim.as_ref(), machine)? {
                return Ok(Some(state.clone()));
            }
        }
        Ok(choices.into_iter().next())
    }

    /// False if no rule has been applied.
    pub fn undo(&mut self) -> bool {
        self.hints = 0;
        self.earlier.pop().map(|state| self.state = state).is_some()
    }

    /// With its number since the last change. Each is to give more away.
    pub fn hint(&mut self, limits: Limits) -> Result<(Hint, usize), Halt> {
        self.hints += 1;
        Ok((hint::hint(self, &mut Machine::new(self.program.clone(), limits))?, self.hints))
    }

    pub fn proved(&self) -> Option<Proved> {
        let Tip::Done(root, target) = &self.state.tip else { return None };
        Some(Proved::derivation(&root.goal, target))
    }

    /// Works through the rules in progress as far as the next goal that the student must close.
    fn advance(&self, mut frames: Vec<OpenRule>, machine: &mut Machine) -> Result<State, Halt> {
        let mut closed: Option<(Derivation, Target)> = None;
        while let Some((frame, below)) = frames.split_last_mut() {
            if let Some((child, target)) = closed.take()
                && let Err(misuse) = frame.accept(child, &target, machine)?
            {
                return Ok(State { frames, tip: Tip::DeadEnd(misuse) });
            }
            let target = match frame.proceed((below, self.claim.as_ref()), machine)? {
                Ok(target) => target,
                Err(tip) => return Ok(State { frames, tip }),
            };
            let node = Derivation { state: GoalState::Closed(target.clone()), ..frame.tree() };
            if frames.len() == 1 {
                let is_claimed = self.claim.as_ref().map(|claim| machine.are_equal(claim, &target));
                return Ok(match is_claimed.unwrap_or(Ok(true))? {
                    true => State { frames: Vec::new(), tip: Tip::Done(Rc::new(node), target) },
                    false => State { frames, tip: Tip::DeadEnd(Misuse::Result) },
                });
            }
            frames.pop();
            closed = Some((node, target));
        }
        Ok(self.state.clone())
    }
}

impl OpenRule {
    pub fn tree(&self) -> Derivation {
        Derivation {
            rule: Some(Rc::clone(&self.rule)),
            bindings: self.bindings.clone(),
            ..(*self.node).clone()
        }
    }

    /// The transitions that wait behind the one being worked on.
    pub fn later(&self) -> impl Iterator<Item = &Premise> {
        self.rule.premises.iter().skip(self.premise + 1).filter(is_transition)
    }

    /// Takes the derivation of the premise that is being worked on.
    fn accept(
        &mut self,
        child: Derivation,
        target: &Target,
        machine: &mut Machine,
    ) -> Result<Result<(), Misuse>, Halt> {
        Rc::make_mut(&mut self.node).children.push(child);
        if let Some(premise) = self.rule.premises.get(self.premise).and_then(Premise::subgoal)
            && !machine.match_target(premise, target, &mut self.bindings)?
        {
            return Ok(Err(Misuse::PremiseResult(self.premise, target.clone())));
        }
        self.premise += 1;
        Ok(Ok(()))
    }

    /// Goes on to the rule's result, or to what stands in the way of it.
    fn proceed(&mut self, aim: Aim, machine: &mut Machine) -> Result<Result<Target, Tip>, Halt> {
        let rule = Rc::clone(&self.rule);
        let misuse = loop {
            match machine.next_subgoal(&rule.premises, &mut self.premise, &mut self.bindings)? {
                Next::Subgoal(steps) if steps.is_steps => match self.take_steps(aim, machine)? {
                    Ok(()) => {}
                    Err(misuse) => break misuse,
                },
                Next::Subgoal(step) => {
                    match defined(machine.goal(&step.subject, &self.bindings))? {
                        Ok(goal) => return Ok(Err(Tip::Open(goal))),
                        Err(_) => break Misuse::Undefined,
                    }
                }
                Next::Failed(_) => break Misuse::Condition(self.premise, self.bindings.clone()),
                Next::Conclusion => match defined(machine.conclude(&rule, &self.bindings))? {
                    Ok(target) => return Ok(Ok(target)),
                    Err(_) => break Misuse::Undefined,
                },
            }
        };
        Ok(Err(Tip::DeadEnd(misuse)))
    }

    /// A `-->*` premise is no goal for the student: it goes as far as suits the premises after it
    /// and, if any way does, the rest of the derivation.
    fn take_steps(
        &mut self,
        (below, claim): Aim,
        machine: &mut Machine,
    ) -> Result<Result<(), Misuse>, Halt> {
        let found = solve(machine, &self.rule.premises[self.premise..], &self.bindings)?;
        let mut chosen = 0;
        for (place, way) in found.items.iter().enumerate().filter(|_| found.items.len() > 1) {
            if let Ok(result) = defined(machine.conclude(&self.rule, &way.bindings))?
                && hint::leads_to_claim(below, result, claim, machine)?
            {
                chosen = place;
                break;
            }
        }
        let way = found.items.into_iter().nth(chosen);
        let steps = way.and_then(|way| way.derivations.into_iter().next());
        match steps.map(|steps| (steps.state.clone(), steps)) {
            Some((GoalState::Closed(end), steps)) => self.accept(steps, &end, machine),
            _ => found.halt.map_or(Ok(Err(Misuse::Underivable(self.premise))), Err),
        }
    }
}
