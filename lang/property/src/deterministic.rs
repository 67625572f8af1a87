//! `check deterministic S`: no goal has two results.

use std::rc::Rc;

use derivant_base::Halt;
use derivant_core::{Goal, Inputs, System, Target, Type, Value};
use derivant_eval::Machine;

use crate::trial::{self, CaseVerdict, Judged, Trial};
use crate::{Evidence, TestCase};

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

    fn run(&mut self, machine: &mut Machine, case: &[Value]) -> Judged {
        let found = machine.results(&self.goal(case));
        self.effort = machine.spent();
        if two_results(&found.items, machine)?.is_some() {
            return Ok(CaseVerdict::Fails);
        }
        Ok(if trial::all(found)?.is_empty() { CaseVerdict::Unmet } else { CaseVerdict::Holds })
    }

    fn effort(&self) -> u64 {
        self.effort
    }

    fn case(&self, case: &[Value]) -> TestCase {
        TestCase::Goal(self.goal(case))
    }

    fn evidence(&mut self, machine: &mut Machine, case: &[Value]) -> Option<Evidence> {
        let goal = self.goal(case);
        let results = machine.results(&goal).items;
        let two = two_results(&results, machine).ok()??;
        Some(Evidence::TwoResults(goal.system, two.map(|it| trial::support(machine, &goal, it))))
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
