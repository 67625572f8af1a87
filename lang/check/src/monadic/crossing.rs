//! Keeps a value that holds computations from going to a system of another monad.
//!
//! Such values have one type under every monad, so that a rule can match `Num(n)` whichever system
//! gave it. Only a derived system can make one, so it is enough to watch what premises hand on.

use derivant_core::{
    Definition, Id, Premise, Property, Query, QueryKind, Signature, System, Type, Var, VarInfo,
};
use derivant_unfold::{are_same, handed_on};
use rustc_hash::FxHashSet;

use super::stack::Layers;
use super::system_key;
use crate::checker::Checker;
use crate::problem::MonadProblem;

pub(crate) fn finish_system(checker: &mut Checker, system: &System) {
    let called = system.rules.iter().flat_map(|rule| systems(&rule.premises));
    if checker.worlds(Some(system), called.collect()).len() > 1 {
        for rule in &system.rules {
            check_premises(checker, Some(system), &rule.premises, &rule.vars);
        }
    }
}

pub(crate) fn finish_query(checker: &mut Checker, query: &Query) {
    let QueryKind::Check(Property::Forall(claim)) = &query.kind else { return };
    for alternative in &claim.alternatives {
        check_premises(checker, None, &[&claim.premises[..], alternative].concat(), &query.vars);
    }
}

fn check_premises(
    checker: &mut Checker,
    own: Option<&System>,
    premises: &[Premise],
    vars: &[VarInfo],
) {
    let is_bound = |var: &Var| checker.mentions_monad(&vars[var.index as usize].ty);
    let Some((var, span)) = handed_on(premises).into_iter().find(|(var, _)| is_bound(var)) else {
        return;
    };
    let worlds = checker.worlds(own, systems(premises).collect());
    let Some((one, layers)) = worlds.first() else { return };
    if let Some((other, _)) = worlds.iter().find(|(_, others)| !are_one_monad(layers, others)) {
        checker.report(MonadProblem::MixedMonads(var.name, *one, *other).at(span));
    }
}

fn systems(premises: &[Premise]) -> impl Iterator<Item = Id> {
    premises.iter().filter_map(Premise::subgoal).map(|subgoal| subgoal.subject.system)
}

fn are_one_monad(one: &Layers, other: &Layers) -> bool {
    let same_types = |a: &[Type], b: &[Type]| a.iter().zip(b).all(|(a, b)| are_same(a, b));
    one.len() == other.len()
        && one.iter().zip(other).all(|(a, b)| a.0.id == b.0.id && same_types(&a.1, &b.1))
}

impl Checker<'_> {
    fn holds_computations(&self, signature: &Signature) -> bool {
        signature.slots().iter().any(|slot| self.mentions_monad(&slot.ty))
    }

    /// The monad of a derived system whose values can hold computations.
    pub(super) fn world(&self, id: Id) -> Option<&Layers> {
        let (layers, _) = self.origin(id)?;
        self.holds_computations(&self.scope.program.system(id)?.signature).then_some(layers)
    }

    /// The derived systems whose computations these systems can give or take.
    fn worlds(&mut self, own: Option<&System>, mut waiting: Vec<Id>) -> Vec<(Id, Layers)> {
        let mut seen = FxHashSet::default();
        let mut worlds = Vec::new();
        while let Some(id) = waiting.pop() {
            if !(seen.insert(id)
                && self.signature(id).is_some_and(|it| self.holds_computations(&it)))
            {
                continue;
            }
            let required = match self.require(system_key(id)) {
                Some(Definition::System(system)) => Some(system),
                _ => None,
            };
            let Some(system) = own.filter(|own| own.id == id).or(required.as_deref()) else {
                continue;
            };
            if let Some(layers) = self.world(id) {
                worlds.push((id, layers.clone()));
            } else {
                waiting.extend(system.parent);
                waiting.extend(system.rules.iter().flat_map(|rule| systems(&rule.premises)));
            }
        }
        worlds.reverse();
        worlds
    }
}
