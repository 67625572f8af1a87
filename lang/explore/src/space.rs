//! The configurations met so far, numbered in the order of meeting.

use derivant_base::{Halt, watch};
use derivant_core::{Goal, Identity, Target, Value};
use derivant_eval::{Interner, Machine};
use rustc_hash::FxHashSet;

use crate::numbering::Numbering;

pub(crate) type State = u32;

/// Takes steps in one system, all of them paid for from one tank of fuel.
pub(crate) struct Walker<'m> {
    pub machine: &'m mut Machine,
    /// When two configurations count as one.
    pub identity: Identity,
    /// Whether that merges more than the machine does.
    pub is_coarse: bool,
    goal: Goal,
    fuel: u64,
}

impl<'m> Walker<'m> {
    pub fn new(start: &Goal, machine: &'m mut Machine) -> Walker<'m> {
        let (fuel, identity) = (machine.limits().fuel, machine.identity(start));
        Walker { fuel, identity, is_coarse: false, goal: start.clone(), machine }
    }

    /// For a start from which bound names are [known not to matter](crate::renaming::can_merge).
    pub fn up_to_renaming(start: &Goal, machine: &'m mut Machine) -> Walker<'m> {
        Walker { identity: Identity::Renaming, is_coarse: true, ..Walker::new(start, machine) }
    }

    pub fn refuel(&mut self) {
        self.fuel = self.machine.limits().fuel;
    }

    pub fn goal_at(&self, configuration: &Value) -> Goal {
        self.goal.at(configuration.clone())
    }

    pub fn ask<T>(
        &mut self,
        configuration: &Value,
        question: impl FnOnce(&mut Machine, &Goal) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        watch::poll()?;
        let whole = self.machine.limits().fuel;
        self.goal.inputs.configuration = configuration.clone();
        self.machine.set_fuel(self.fuel);
        let answer = question(self.machine, &self.goal);
        self.machine.set_fuel(whole);
        self.fuel = self.fuel.checked_sub(self.machine.spent().max(1)).ok_or(Halt::Fuel)?;
        answer
    }

    /// Whether a configuration with no successor is a proper end.
    pub fn is_final(&mut self, end: &Target) -> Result<bool, Halt> {
        Ok(end.is_terminal || self.machine.is_final(self.goal.system, &end.value)?)
    }
}

pub(crate) struct Move {
    pub action: Option<Value>,
    pub to: State,
}

pub(crate) struct Space<'m> {
    pub walker: Walker<'m>,
    /// Each with whether it has the terminal type.
    states: Vec<(Value, bool)>,
    numbering: Numbering,
    interner: Interner,
    targets: Vec<Target>,
}

impl<'m> Space<'m> {
    /// The start is state 0.
    pub fn new(walker: Walker<'m>) -> Space<'m> {
        let start = &walker.goal;
        let (states, mut numbering) =
            (vec![(start.configuration().clone(), false)], Numbering::default());
        numbering.insert(walker.identity.digest(start.configuration()), 0);
        Space { walker, states, numbering, interner: Interner::default(), targets: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn value(&self, state: State) -> &Value {
        &self.states[state as usize].0
    }

    /// The state as the end of a step with no label.
    pub fn target(&self, state: State) -> Target {
        let (value, is_terminal) = self.states[state as usize].clone();
        Target { action: None, value, is_terminal }
    }

    pub fn number(&mut self, value: Value, is_terminal: bool) -> Result<State, Halt> {
        let identity = self.walker.identity;
        let is_it = |known: State| {
            let (other, ends) = &self.states[known as usize];
            *ends == is_terminal && identity.same(other, &value)
        };
        let hash = identity.digest(&value);
        if let Some(known) = self.numbering.find(hash, is_it) {
            return Ok(known);
        }
        let number = self.states.len() as u64;
        if number >= self.walker.machine.limits().states.min(State::MAX.into()) {
            return Err(Halt::States);
        }
        self.numbering.insert(hash, number as State);
        self.states.push((self.interner.intern(value), is_terminal));
        Ok(number as State)
    }

    /// Fills `moves` with the state's steps, numbering the states that are new.
    pub fn expand(&mut self, state: State, moves: &mut Vec<Move>) -> Result<(), Halt> {
        moves.clear();
        let (value, is_terminal) = &self.states[state as usize];
        if *is_terminal {
            return Ok(());
        }
        let mut targets = std::mem::take(&mut self.targets);
        self.walker.ask(value, |machine, goal| machine.successors(goal, &mut targets))?;
        targets.iter().for_each(|target| self.numbering.expect(target.value.digest()));
        for Target { action, value, is_terminal } in targets.drain(..) {
            moves.push(Move { action, to: self.number(value, is_terminal)? });
        }
        self.targets = targets;
        if self.walker.is_coarse {
            let mut seen = FxHashSet::default();
            moves.retain(|step| seen.insert((step.action.clone(), step.to)));
        }
        Ok(())
    }
}
