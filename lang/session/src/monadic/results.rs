//! `evaluate` with a list monad: the evaluator's list, and a derivation for each of its elements.

use derivant_core::{Derivation, Goal, Outcome, Target, Value};
use derivant_eval::Machine;
use derivant_present::{self as present, Answer, Presenter, count};
use derivant_render::{Block, Tone, text};

const MOST_TREES: usize = 8;
/// A derivation that takes more than this to find is too large to be read.
const FUEL_FOR_A_TREE: u64 = 50_000;

pub(super) fn results(whole: &Goal, each: &Goal, machine: &mut Machine) -> Answer {
    let evaluation = machine.evaluate(whole, &|_| true);
    let (program, limits) = (machine.program().clone(), *machine.limits());
    let answer = present::evaluated(&program, &evaluation.outcome, &evaluation.derivation, &limits);
    // Where no derivation can be found for an element, the tree of calls stands.
    let Outcome::Complete(list) = &evaluation.outcome else { return answer };
    let elements = distinct(&list.value);
    let shown = &elements[..elements.len().min(MOST_TREES)];
    machine.set_fuel(limits.fuel.min(FUEL_FOR_A_TREE));
    let trees = derivations(each, shown, machine);
    machine.set_fuel(limits.fuel);
    let Some(trees) = trees else { return answer };

    let mut presenter = Presenter::new(&program);
    let mut blocks = vec![Tone::Complete.banner(text![presenter.judgement(whole, Some(list))])];
    blocks.extend(trees.iter().map(|tree| Block::Tree(presenter.tree(tree))));
    if shown.len() < elements.len() {
        let shown = count(shown.len() as u64, "distinct result");
        blocks.push(Block::Note(format!("These are the derivations of the first {shown}.").into()));
    }
    blocks.extend(presenter.legend());
    let mut answer = Answer { document: blocks.into(), ..answer };
    answer.fields.remove("rules");
    match trees[0].labels() {
        Some(labels) => answer.with("rules", Vec::from_iter(labels.iter().map(|it| it.as_str()))),
        None => answer,
    }
}

/// The first distinct elements: as many as are shown, and one more.
fn distinct(list: &Value) -> Vec<&Value> {
    let mut elements = Vec::new();
    for element in list.as_list().into_iter().flatten() {
        if !elements.contains(&element) {
            elements.push(element);
        }
        if elements.len() > MOST_TREES {
            break;
        }
    }
    elements
}

fn derivations(goal: &Goal, elements: &[&Value], machine: &mut Machine) -> Option<Vec<Derivation>> {
    let derive = |element: &&Value| {
        let target = Target { action: None, value: (*element).clone(), is_terminal: false };
        // A function is equal to no other, so it could never be found.
        (!element.has_closures()).then(|| machine.derivation_of(goal, &target).ok())??
    };
    elements.iter().map(derive).collect::<Option<Vec<_>>>().filter(|trees| !trees.is_empty())
}
