//! `evaluate` with a list monad: the evaluator's list, and a derivation for each of its elements.
//!
//! The monad's own code fails as a whole where one choice does. The list is then that of the
//! results of the derived rules, which is what `search` finds.

use derivant_base::deep;
use derivant_core::{
    Derivation, Expr, ExprKind, Goal, Outcome, Premise, Program, RuleSource, Subgoal, Subject,
    Target, Value, walk,
};
use derivant_eval::{Evaluation, Machine};
use derivant_present::{self as present, Answer, Finding};
use derivant_unfold::survivors_of;

use super::Context;

const MOST_TREES: usize = 8;
/// A derivation that takes more than this to find is too large to be read.
const FUEL_FOR_A_TREE: u64 = 50_000;

pub(super) fn results(whole: &Goal, each: &Goal, machine: &mut Machine) -> Answer {
    let Evaluation { outcome, derivation, .. } = machine.evaluate(whole, &|_| true);
    let (program, limits) = (machine.program().clone(), *machine.limits());
    let instead = matches!(outcome, Outcome::Blocked)
        .then(|| survivors(&Goal { system: survivors_of(whole.system), ..whole.clone() }, machine));
    let finding = instead.flatten().unwrap_or(Finding::Derivation(outcome, derivation.into()));
    if let Some(Outcome::Complete(list)) = finding.outcome() {
        let elements = distinct(&list.value);
        machine.set_fuel(limits.fuel.min(FUEL_FOR_A_TREE));
        let trees = derivations(each, &elements[..elements.len().min(MOST_TREES)], machine);
        machine.set_fuel(limits.fuel);
        if let Some(trees) = trees.filter(|it| !it.iter().any(|it| runs_a_value(&program, it))) {
            return present::chosen(&program, &list.value, &trees, elements.len() > MOST_TREES);
        }
    }
    // Where no derivation can be found for an element, the list's own stands.
    present::found(&program, &finding, &limits)
}

/// `evaluate do … end with List`.
pub(super) fn of_computation(whole: &Expr, rest: &Subject, cx: &mut Context) -> Finding {
    let finding = cx.compute(whole);
    let rest = matches!(finding, Finding::Undefined(_)).then(|| cx.machine.goal(rest, &[]).ok());
    rest.flatten().and_then(|goal| survivors(&goal, &mut cx.machine)).unwrap_or(finding)
}

/// The subject whose result is the list that `evaluate` gives, for `expect` to compare with. It is
/// this one, unless its system is an evaluator with a list monad and some of its choices fail.
pub(super) fn listing(subject: &Subject, machine: &mut Machine) -> Subject {
    let system = survivors_of(subject.system);
    let is_needed = machine.program().system(system).is_some()
        && machine.goal(subject, &[]).is_ok_and(|whole| {
            matches!(machine.outcome(&whole, &|_| true), Outcome::Blocked)
                && survivors(&Goal { system, ..whole }, machine).is_some()
        });
    Subject { system: if is_needed { system } else { subject.system }, ..subject.clone() }
}

/// What comes of the other choices where some fail. `None` if they all do.
fn survivors(goal: &Goal, machine: &mut Machine) -> Option<Finding> {
    match machine.outcome(goal, &|_| true) {
        Outcome::Blocked => None,
        Outcome::Complete(list) => (list.value != Value::NIL).then_some(Finding::Value(list.value)),
        Outcome::Unfinished(Some(halt)) => Some(Finding::Halted(halt)),
        Outcome::Diverges | Outcome::Unfinished(None) => Some(Finding::EndlessChoice),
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
