//! Says why a part of a conclusion does not hold.

use derivant_core::{Cause, Id, Premise, VarInfo};
use derivant_eval::{Bindings, Machine, Next};
use derivant_present::Presenter;
use derivant_render::{Block, text};

use crate::trial;

const RESULTS_SHOWN: usize = 2;

/// `owner` is what the premise is part of, as the subject of a sentence.
pub fn explain(
    owner: &str,
    premise: &Premise,
    vars: &[VarInfo],
    mut bindings: Bindings,
    machine: &mut Machine,
    presenter: &mut Presenter,
) -> Vec<Block> {
    // No system is the claim's own, so every arrow names its system.
    let nowhere = Id::user("");
    let wanted = presenter.premise(nowhere, premise, vars, &bindings);
    let remark =
        |words: &str| vec![Block::Paragraph(text![owner, " needs ", wanted.clone(), words])];
    let subgoal = match machine.next_subgoal(std::slice::from_ref(premise), &mut 0, &mut bindings) {
        Ok(Next::Subgoal(subgoal)) => subgoal,
        Ok(Next::Failed(Cause::Undefined(_))) => return remark(", which is undefined."),
        Ok(Next::Failed(Cause::Mismatch(_))) => return remark(", which does not match."),
        _ => return remark(", which is false."),
    };
    let Ok(goal) = machine.goal(&subgoal.subject, &bindings) else {
        return remark(", whose left side is undefined.");
    };
    if subgoal.is_steps {
        let run = derivant_explore::trace(&goal, machine).document.blocks;
        let run = run.into_iter().filter(|block| !matches!(block, Block::Banner(_)));
        return remark(", but no run gets there. The first run is:")
            .into_iter()
            .chain(run)
            .collect();
    }
    let results = machine.results(&goal).items;
    if results.is_empty() {
        return [remark(", which has no derivation:"), trial::dead_end(machine, &goal, presenter)]
            .concat();
    }
    let mut blocks = remark(", but the rules give:");
    for target in results.iter().take(RESULTS_SHOWN) {
        blocks.extend(trial::derivation(machine, &goal, target, presenter));
    }
    blocks
}
