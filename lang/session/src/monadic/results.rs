//! `evaluate` with a list monad: the evaluator's list, and a derivation for each of its elements.

use derivant_base::deep;
use derivant_core::{Derivation, ExprKind, Goal, Outcome, Premise, Program, Target, Value, walk};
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
    let Some(trees) = trees.filter(|it| !it.iter().any(|it| runs_a_value(&program, it))) else {
        return answer;
    };

    let mut presenter = Presenter::new(&program);
    let result = Presenter::in_full(&program).value(&list.value);
    let mut blocks = vec![Tone::Complete.banner(text![result])];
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

/// Whether a rule takes an element of what a function value gives. The function's body runs on
/// whole lists, so the tree of calls reads better than one that mixes the two.
fn runs_a_value(program: &Program, tree: &Derivation) -> bool {
    let takes_element = |premise: &Premise| {
        let Premise::Transition(system, it) = premise else { return false };
        let (function, arguments) = walk::spine(&it.input);
        program.system(*system).is_some_and(|it| derivant_unfold::is_membership(it))
            && matches!(function.kind, ExprKind::Var(_))
            && !arguments.is_empty()
    };
    tree.rule.iter().flat_map(|rule| &rule.premises).any(takes_element)
        || tree.children.iter().any(|child| deep(|| runs_a_value(program, child)))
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
