//! What is known at a point in the code: which terms are computed, and how tests came out.

use derivant_core::{Primitive, Value};
use fixedbitset::FixedBitSet;

use super::term::{Step, Term, TermKind, Terms, Test};
use crate::vm::op::Builtin;

/// Older facts are forgotten, which costs a repeated test at worst.
const MOST_FACTS: usize = 48;

#[derive(Clone, Default)]
pub(super) struct Knowledge {
    computed: FixedBitSet,
    facts: Vec<(Test, bool)>,
    /// The goals that have been tried, and whether each closed; briefly, any term that failed.
    pub goals: Vec<(Term, bool)>,
}

impl Knowledge {
    pub fn has(&self, term: Term) -> bool {
        self.computed.contains(term.index())
    }

    pub fn compute(&mut self, term: Term) {
        self.computed.grow_and_insert(term.index());
    }

    pub fn has_failed(&self, goal: Term) -> bool {
        self.goals.contains(&(goal, false))
    }

    pub fn learn(&mut self, test: Test, truth: bool, terms: &Terms) {
        self.facts.push((test, truth));
        self.facts.extend(equality_behind(test, terms).map(|same| (same, truth)));
    }

    pub fn forget_old_facts(&mut self) {
        self.facts.drain(..self.facts.len().saturating_sub(MOST_FACTS));
    }

    /// Keeps only what also holds on another way to the same point.
    pub fn meet(&mut self, other: &Knowledge) {
        self.computed.intersect_with(&other.computed);
        self.facts.retain(|fact| other.facts.contains(fact));
        self.goals.retain(|goal| other.goals.contains(goal));
    }

    /// Whether these steps are bound to fail before they open a goal.
    pub fn refutes(&self, steps: &[Step], terms: &Terms) -> bool {
        for step in steps {
            match step {
                Step::Require(test, wanted) if self.decide(*test, terms) == Some(!wanted) => {
                    return true;
                }
                Step::Goal(goal) | Step::Open(goal) if !self.has(*goal) => {
                    return self.has_failed(*goal);
                }
                Step::Eval(term, _) if self.has_failed(*term) => return true,
                Step::Loop(_) | Step::Defer | Step::Raise(..) => return false,
                _ => {}
            }
        }
        false
    }

    pub fn decide(&self, test: Test, terms: &Terms) -> Option<bool> {
        evident(test, terms)
            .or_else(|| self.facts.iter().rev().find_map(|fact| implied(*fact, test, terms)))
            .or_else(|| self.decide(equality_behind(test, terms)?, terms))
            .or_else(|| self.decide_by_range(test, terms))
    }

    fn decide_by_range(&self, test: Test, terms: &Terms) -> Option<bool> {
        let (Test::Less(left, right) | Test::Same(left, right)) = test else { return None };
        let (left, right) = (self.range(left, terms), self.range(right, terms));
        match test {
            Test::Less(..) if left.1 < right.0 => Some(true),
            Test::Less(..) if left.0 >= right.1 => Some(false),
            Test::Same(..) if left.1 < right.0 || right.1 < left.0 => Some(false),
            _ => None,
        }
    }

    /// Bounds on an integer. The ends of `i64` stand for none, as constants stay well inside them.
    fn range(&self, term: Term, terms: &Terms) -> (i64, i64) {
        let number = |term| terms.value(term).and_then(Value::as_small);
        if let Some(number) = number(term) {
            return (number, number);
        }
        let (mut low, mut high) = (i64::MIN, i64::MAX);
        for (test, truth) in &self.facts {
            let (Test::Less(left, right) | Test::Same(left, right)) = *test else { continue };
            let is_left = left == term;
            let other = if is_left { Some(right) } else { (right == term).then_some(left) };
            let Some(bound) = other.and_then(number) else { continue };
            match (test, truth, is_left) {
                (Test::Same(..), true, _) => (low, high) = (bound, bound),
                (Test::Less(..), true, true) => high = high.min(bound - 1),
                (Test::Less(..), true, false) => low = low.max(bound + 1),
                (Test::Less(..), false, true) => low = low.max(bound),
                (Test::Less(..), false, false) => high = high.min(bound),
                _ => {}
            }
        }
        (low, high)
    }
}

/// What the terms themselves say about a test.
fn evident(test: Test, terms: &Terms) -> Option<bool> {
    match test {
        Test::Ctor(term, ctor) => match terms.node(term) {
            TermKind::Build(Builtin::Construct(built), _) => Some(*built == ctor),
            _ => Some(terms.value(term)?.ctor() == Some(ctor)),
        },
        Test::Cons(term) => Some(terms.value(term)?.as_cons().is_some()),
        Test::Same(left, right) => terms.are_equal(left, right),
        Test::Less(..) => None,
    }
}

/// The plain equality that a test of `a == b` amounts to, once that is known to be defined.
fn equality_behind(test: Test, terms: &Terms) -> Option<Test> {
    let Test::Same(tested, truth) = test else { return None };
    let TermKind::Build(Builtin::Primitive(Primitive::Equal), sides) = terms.node(tested) else {
        return None;
    };
    match (&sides[..], terms.value(truth)?.as_bool()?) {
        ([left, right], true) => Some(Test::Same(*left.min(right), *left.max(right))),
        _ => None,
    }
}

/// What one fact says about a test.
fn implied((known, truth): (Test, bool), test: Test, terms: &Terms) -> Option<bool> {
    if known == test {
        return Some(truth);
    }
    let excludes = match (known, test) {
        (Test::Ctor(a, _), Test::Ctor(b, _)) => a == b,
        (Test::Same(a, first), Test::Same(b, second)) if a == b => {
            terms.are_equal(first, second) == Some(false)
        }
        (Test::Less(a, b), Test::Less(c, d)) => (a, b) == (d, c),
        (Test::Less(a, b), Test::Same(c, d)) | (Test::Same(a, b), Test::Less(c, d)) => {
            (a, b) == (c, d) || (a, b) == (d, c)
        }
        _ => false,
    };
    (truth && excludes).then_some(false)
}
