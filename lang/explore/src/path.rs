//! A sequence of steps, of which only the two ends are kept.

use std::collections::VecDeque;

use derivant_base::Name;
use derivant_core::{Derivation, Goal, Target, Value};

use crate::space::Walker;

pub struct Run {
    pub start: Goal,
    /// The first steps and the last.
    pub steps: Vec<RunStep>,
    /// How many there are in all.
    pub length: u64,
    pub end: Value,
}

pub struct RunStep {
    /// How many steps were left out just before this one.
    pub skipped: u64,
    pub from: Value,
    pub to: Target,
    /// The rules of the step's own system, from the outermost to the one that did the work.
    pub rules: Vec<Name>,
    pub derivation: Option<Derivation>,
}

/// A run that is being followed.
pub(crate) struct Path {
    start: Value,
    first: Vec<(Value, Target)>,
    last: VecDeque<(Value, Target)>,
    /// How many steps are kept at each end.
    kept: usize,
    pub end: Target,
    pub steps: u64,
}

impl Path {
    pub fn new(start: &Value, kept: usize) -> Path {
        let end = Target::only(start.clone());
        Path { start: start.clone(), first: Vec::new(), last: VecDeque::new(), kept, end, steps: 0 }
    }

    pub fn push(&mut self, to: Target) {
        let link = (std::mem::replace(&mut self.end, to.clone()).value, to);
        self.steps += 1;
        if self.first.len() < self.kept {
            self.first.push(link);
        } else {
            self.last.push_back(link);
            if self.last.len() > self.kept {
                self.last.pop_front();
            }
        }
    }

    /// Finds the rules of the steps that are kept.
    pub fn explain(self, keeps_derivations: bool, walker: &mut Walker) -> Run {
        let skipped = self.steps - (self.first.len() + self.last.len()) as u64;
        let links = self.first.into_iter().chain(self.last).enumerate();
        let steps = links.map(|(index, (from, to))| {
            let found = walker.machine.derivation_of(&walker.goal_at(&from), &to).ok().flatten();
            let rules = found.as_ref().map(rule_names).unwrap_or_default();
            let skipped = if index == self.kept { skipped } else { 0 };
            RunStep { skipped, from, to, rules, derivation: found.filter(|_| keeps_derivations) }
        });
        let steps = steps.collect();
        Run { start: walker.goal_at(&self.start), steps, length: self.steps, end: self.end.value }
    }
}

pub(crate) fn rule_names(derivation: &Derivation) -> Vec<Name> {
    let spine = std::iter::successors(Some(derivation), |node| {
        node.children.iter().rfind(|child| child.goal.system == derivation.goal.system)
    });
    spine.filter_map(|node| Some(node.rule.as_ref()?.label)).collect()
}
