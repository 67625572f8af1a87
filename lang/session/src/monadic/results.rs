//! `evaluate` with a list monad: the evaluator's list, and a derivation for each of its elements.
//!
//! The monad's own code fails as a whole where one choice does. The list is then that of the
//! results of the derived rules, which is what `search` finds.

use derivant_base::deep;
use derivant_core::{
    Derivation, Expr, ExprKind, Goal, Id, Outcome, Premise, Program, RuleSource, Subgoal, Subject,
    Target, Value, walk,
};
use derivant_eval::{Evaluation, Machine, Stop};
use derivant_present::{self as present, Answer, Presenter, count};
use derivant_render::{Block, Tone, text};
use derivant_unfold::survivors_of;

const MOST_TREES: usize = 8;
/// A derivation that takes more than this to find is too large to be read.
const FUEL_FOR_A_TREE: u64 = 50_000;

pub(super) fn results(whole: &Goal, each: &Goal, machine: &mut Machine) -> Answer {
    let Evaluation { outcome, derivation, .. } = machine.evaluate(whole, &|_| true);
    let (program, limits) = (machine.program().clone(), *machine.limits());
    let instead = matches!(outcome, Outcome::Blocked)
        .then(|| survivors(&Goal { system: survivors_of(whole.system), ..whole.clone() }, machine));
    let (outcome, answer) = match instead.flatten() {
        Some(outcome) => {
            let answer = without_tree(&outcome, machine);
            (outcome, answer)
        }
        None => {
            let answer = present::evaluated(&program, &outcome, &derivation, &limits);
            (outcome, answer)
        }
    };
    // Where no derivation can be found for an element, that answer stands.
    let Outcome::Complete(list) = &outcome else { return answer };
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

/// `evaluate do … end with List`.
pub(super) fn choices(whole: &Expr, rest: &Subject, machine: &mut Machine) -> Answer {
    match machine.compute(whole, &[]) {
        Ok(list) => present::computed(machine.program(), Ok(&list)),
        Err(Stop::Halted(halt)) => present::unfinished("evaluate", halt, machine.limits()),
        Err(Stop::Undefined(failure)) => {
            match machine.goal(rest, &[]).ok().and_then(|goal| survivors(&goal, machine)) {
                Some(outcome) => without_tree(&outcome, machine),
                None => present::computed(machine.program(), Err(&failure)),
            }
        }
    }
}

/// The system that gives the list that `evaluate` gives, for `expect` to compare with. It is the
/// subject's own, unless that is an evaluator with a list monad and some of its choices fail.
pub(crate) fn listing(subject: &Subject, machine: &mut Machine) -> Id {
    let system = survivors_of(subject.system);
    let is_needed = machine.program().system(system).is_some()
        && machine.goal(subject, &[]).is_ok_and(|whole| {
            matches!(machine.outcome(&whole, &|_| true), Outcome::Blocked)
                && survivors(&Goal { system, ..whole }, machine).is_some()
        });
    if is_needed { system } else { subject.system }
}

/// What comes of the other choices where some fail. `None` if they all do.
fn survivors(goal: &Goal, machine: &mut Machine) -> Option<Outcome> {
    match machine.outcome(goal, &|_| true) {
        Outcome::Blocked => None,
        Outcome::Complete(list) if list.value == Value::NIL => None,
        outcome => Some(outcome),
    }
}

fn without_tree(outcome: &Outcome, machine: &Machine) -> Answer {
    match outcome {
        Outcome::Complete(list) => present::computed(machine.program(), Ok(&list.value)),
        Outcome::Unfinished(Some(halt)) => present::unfinished("evaluate", *halt, machine.limits()),
        _ => {
            let banner = Tone::Diverges.banner("One of the choices goes on for ever.");
            Answer::new("evaluate", vec![banner]).with("outcome", Tone::Diverges.word())
        }
    }
}

/// Whether a rule takes an element of what a function value gives. The function's body runs on
/// whole lists, so the tree of calls reads better than one that mixes the two.
fn runs_a_value(program: &Program, tree: &Derivation) -> bool {
    let takes_element = |premise: &Premise| {
        let Some(Subgoal { subject, .. }) = premise.transition() else { return false };
        let (function, arguments) = walk::spine(subject.configuration());
        program.system(subject.system).is_some_and(|it| it.source == RuleSource::Membership)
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
        let target = Target::only((*element).clone());
        // A function is equal to no other, so it could never be found.
        (!element.has_closures()).then(|| machine.derivation_of(goal, &target).ok())??
    };
    elements.iter().map(derive).collect::<Option<Vec<_>>>().filter(|trees| !trees.is_empty())
}
