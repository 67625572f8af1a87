//! `check deterministic S`: no goal has two results.

use std::rc::Rc;

use derivant_base::Halt;
use derivant_core::{Goal, Inputs, System, Target, Type, Value};
use derivant_eval::Machine;
use derivant_present::Presenter;
use derivant_render::{Block, Text};

use crate::trial::{self, Trial, Verdict};

pub struct Deterministic {
    pub system: Rc<System>,
    pub effort: u64,
}

impl Deterministic {
    fn goal(&self, case: &[Value]) -> Goal {
        let inputs = Inputs { configuration: case[0].clone(), antecedent: case.get(1).cloned() };
        Goal { system: self.system.id, inputs }
    }
}

impl Trial for Deterministic {
    fn domains(&self) -> Vec<Type> {
        self.system.signature.inputs().iter().rev().cloned().collect()
    }

    fn run(&mut self, machine: &mut Machine, case: &[Value]) -> Result<Verdict, Halt> {
        let found = machine.results(&self.goal(case));
        self.effort = machine.spent();
        if two_results(&found.items, machine)?.is_some() {
            return Ok(Verdict::Fails);
        }
        Ok(if trial::all(found)?.is_empty() { Verdict::Unmet } else { Verdict::Holds })
    }

    fn effort(&self) -> u64 {
        self.effort
    }

    fn named(&self, case: &[Value]) -> Vec<(String, Value)> {
        trial::named_parts(self.goal(case))
    }

    fn describe(&self, case: &[Value], presenter: &mut Presenter) -> Text {
        presenter.goal(&self.goal(case)).into()
    }

    fn evidence(
        &mut self,
        machine: &mut Machine,
        case: &[Value],
        presenter: &mut Presenter,
    ) -> Vec<Block> {
        let goal = self.goal(case);
        let noun = if self.system.is_small_step() { "step" } else { "result" };
        let mut blocks = Vec::new();
        let results = machine.results(&goal).items;
        let differing = two_results(&results, machine).ok().flatten();
        for (target, which) in differing.into_iter().flatten().zip(["One", "Another"]) {
            blocks.push(Block::Paragraph(format!("{which} {noun}:").into()));
            blocks.extend(trial::derivation(machine, &goal, target, presenter));
        }
        blocks
    }
}

/// Two results that `==` tells apart.
fn two_results<'r>(
    results: &'r [Target],
    machine: &mut Machine,
) -> Result<Option<[&'r Target; 2]>, Halt> {
    let Some((first, others)) = results.split_first() else { return Ok(None) };
    for other in others {
        if !machine.are_equal(first, other)? {
            return Ok(Some([first, other]));
        }
    }
    Ok(None)
}
