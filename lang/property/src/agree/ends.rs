//! Runs a system from a goal to every result.

use derivant_base::{Halt, watch};
use derivant_core::{Goal, Target, Value};
use derivant_eval::Machine;
use rustc_hash::FxHashSet;

/// A configuration that a run reaches, or a big-step result.
pub struct Waypoint {
    pub target: Target,
    /// The labels on the way to it, last first, if they are wanted.
    pub labels: Value,
    previous: Option<usize>,
}

#[derive(Default)]
pub struct Ends {
    pub waypoints: Vec<Waypoint>,
    /// Places among the waypoints.
    pub results: Vec<usize>,
    pub stuck: Option<usize>,
    /// What cut the search short, so that there may be more results.
    pub halt: Option<Halt>,
    /// The fuel that it took.
    pub spent: u64,
}

impl Ends {
    /// All the steps share the machine's fuel.
    pub fn of(machine: &mut Machine, goal: &Goal, keeps_labels: bool) -> Ends {
        let point = |target| Waypoint { target, labels: Value::NIL, previous: None };
        if !machine.program().is_small_step(goal.system) {
            let found = machine.results(goal);
            let results = (0..found.items.len()).collect();
            let waypoints = found.items.into_iter().map(point).collect();
            let (halt, spent) = (found.halt, machine.spent());
            return Ends { waypoints, results, stuck: None, halt, spent };
        }
        let start = goal.unmoved();
        let mut ends = Ends { waypoints: vec![point(start)], ..Ends::default() };
        let fuel = machine.limits().fuel;
        ends.halt = ends.explore(machine, goal.clone(), keeps_labels).err();
        ends.spent = fuel - machine.limits().fuel;
        machine.set_fuel(fuel);
        ends
    }

    /// Breadth first, so that each result has a shortest run.
    fn explore(
        &mut self,
        machine: &mut Machine,
        mut goal: Goal,
        keeps_labels: bool,
    ) -> Result<(), Halt> {
        let identity = machine.identity(&goal);
        let mut seen =
            FxHashSet::from_iter([(identity.key(goal.configuration().clone()), false, Value::NIL)]);
        let mut successors = Vec::new();
        let mut next = 0;
        while let Some(Waypoint { target, labels, .. }) = self.waypoints.get(next) {
            let (place, labels) = (next, labels.clone());
            next += 1;
            watch::poll()?;
            if target.is_terminal {
                self.results.push(place);
                continue;
            }
            goal.inputs.configuration = target.value.clone();
            machine.successors(&goal, &mut successors)?;
            let left =
                machine.limits().fuel.checked_sub(machine.spent().max(1)).ok_or(Halt::Fuel)?;
            machine.set_fuel(left);
            if successors.is_empty() && machine.is_final(goal.system, goal.configuration())? {
                self.results.push(place);
            } else if successors.is_empty() {
                self.stuck = self.stuck.or(Some(place));
            }
            for target in successors.drain(..) {
                let action = target.action.clone().filter(|_| keeps_labels);
                let labels = action
                    .map_or_else(|| labels.clone(), |action| Value::cons(action, labels.clone()));
                let key = identity.key(target.value.clone());
                if seen.insert((key, target.is_terminal, labels.clone())) {
                    self.waypoints.push(Waypoint { target, labels, previous: Some(place) });
                }
            }
        }
        Ok(())
    }

    /// The steps from the start to a waypoint.
    pub fn run_to(&self, place: usize) -> Vec<Target> {
        let back = std::iter::successors(Some(&self.waypoints[place]), |point| {
            Some(&self.waypoints[point.previous?])
        });
        let mut steps: Vec<Target> = back
            .filter(|point| point.previous.is_some())
            .map(|point| point.target.clone())
            .collect();
        steps.reverse();
        steps
    }
}
