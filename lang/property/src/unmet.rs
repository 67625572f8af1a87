//! Finds why a part of a conclusion does not hold.

use derivant_core::{Cause, Premise};
use derivant_eval::{Bindings, Machine, Next};

use crate::{Shortfall, trial};

const RESULTS_SHOWN: usize = 2;

pub fn shortfall(premise: &Premise, mut bindings: Bindings, machine: &mut Machine) -> Shortfall {
    let subgoal = match machine.next_subgoal(std::slice::from_ref(premise), &mut 0, &mut bindings) {
        Ok(Next::Subgoal(subgoal)) => subgoal,
        Ok(Next::Failed(Cause::Undefined(_))) => return Shortfall::Undefined,
        Ok(Next::Failed(Cause::Mismatch(_))) => return Shortfall::Mismatch,
        _ => return Shortfall::False,
    };
    let Ok(goal) = machine.goal(&subgoal.subject, &bindings) else {
        return Shortfall::UndefinedGoal;
    };
    if subgoal.is_steps {
        return Shortfall::OtherRun(derivant_explore::trace(&goal, machine).into());
    }
    let results = machine.results(&goal).items;
    if results.is_empty() {
        return Shortfall::NoDerivation(machine.why_stuck(&goal).into());
    }
    let shown = results.iter().take(RESULTS_SHOWN);
    Shortfall::OtherResults(shown.map(|target| trial::support(machine, &goal, target)).collect())
}
