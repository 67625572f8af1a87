//! Tells the outcomes that a system ought to cover from the shapes that it demands.
//!
//! A rule that needs `true` calls for one that takes `false`, and a system that passes exceptions
//! on should do so everywhere. But a rule that needs a closure, or a function type, is meant to
//! block on anything else.

use std::cell::RefCell;

use derivant_core::{
    Ctor, Expr, ExprKind, Form, Id, Item, Pattern, PatternKind, Primitive, Program, Rule, Type,
    View,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::index::outline;
use crate::rules::Subject;
use crate::shape::{Head, Shape};

/// Spellings that come in pairs, so that a rule for one calls for a rule for the other.
const COUNTERPARTS: [[&str; 2]; 7] = [
    ["true", "false"],
    ["tt", "ff"],
    ["yes", "no"],
    ["inl", "inr"],
    ["left", "right"],
    ["0", "succ"],
    ["zero", "succ"],
];
/// Spellings of a result that is not an ordinary value.
const EXCEPTIONS: [&str; 9] =
    ["error", "err", "wrong", "exception", "exc", "raise", "throw", "fail", "abort"];

/// Another way in which a test may come out.
pub(super) enum Outcome {
    Head(Head),
    AnyOther,
}

pub(super) struct Outcomes<'p> {
    program: &'p Program,
    /// The heads that some premise's result is tested for.
    tested: FxHashSet<Head>,
    /// The tags and productions that some rule passes from a premise to its conclusion.
    propagated: FxHashSet<Ctor>,
    /// The few constructors of each domain that another can call for.
    notable: RefCell<FxHashMap<Id, Vec<Ctor>>>,
}

impl<'p> Outcomes<'p> {
    pub fn new(subject: &Subject<'_, 'p>) -> Outcomes<'p> {
        let rules = &subject.system.rules;
        let results = rules.iter().flat_map(|rule| rule.subgoals());
        let shapes: Vec<_> = results.map(|premise| Shape::of(&premise.outputs.value)).collect();
        let propagated = rules
            .iter()
            .filter_map(|rule| passed_on(rule).filter(|_| has_longer_sibling(subject, rule)));
        Outcomes {
            program: subject.solver.program,
            tested: shapes.iter().flat_map(Shape::heads).cloned().collect(),
            propagated: propagated.collect(),
            notable: RefCell::default(),
        }
    }

    /// What else a part of a term should be allowed to be, where a rule tests it for this head.
    pub fn in_term(&self, head: &Head) -> Vec<Outcome> {
        match head {
            Head::Atom(value) if matches!(value.view(), View::Bool(_) | View::Int(_)) => {
                vec![Outcome::AnyOther]
            }
            Head::Ctor(ctor) => self.others(*ctor, |other| are_counterparts(*ctor, other)),
            _ => Vec::new(),
        }
    }

    /// The same for a premise's result. `rivals` are the heads that rules for the same goals test for.
    pub fn in_result(&self, head: &Head, rivals: impl FnOnce() -> FxHashSet<Head>) -> Vec<Outcome> {
        let Head::Ctor(ctor) = *head else { return self.in_term(head) };
        let is_rival = |head: &Head| matches!(head, Head::Ctor(other) if other.owner == ctor.owner && *other != ctor);
        if self.is_exception(ctor) || self.is_enumeration(ctor) && rivals().iter().any(is_rival) {
            return vec![Outcome::AnyOther];
        }
        self.others(ctor, |other| are_counterparts(ctor, other) || self.is_exception(other))
    }

    /// Whether a side condition chooses between cases, rather than demanding something.
    pub fn is_choice(&self, condition: &Expr, rule: &Rule) -> bool {
        use Primitive::{
            And, Equal, Greater, GreaterOrEqual, Less, LessOrEqual, Not, NotEqual, Or,
        };
        let type_of = |expr: &Expr| match expr.kind {
            ExprKind::Var(var) => rule.vars.get(var.index as usize).map(|info| info.ty.expanded()),
            _ => None,
        };
        let is_outcome = |operand: &Expr| match &operand.kind {
            ExprKind::Var(_) => matches!(type_of(operand), Some(Type::Int | Type::Bool)),
            ExprKind::Const(value) => {
                Head::of(value).is_some_and(|(head, _)| !self.in_term(&head).is_empty())
            }
            _ => false,
        };
        let mut pending = vec![condition];
        while let Some(part) = pending.pop() {
            match &part.kind {
                ExprKind::Primitive(And | Or | Not, operands) => pending.extend(operands),
                ExprKind::Primitive(Less | LessOrEqual | Greater | GreaterOrEqual, _)
                | ExprKind::Var(_)
                | ExprKind::Apply(..) => {}
                ExprKind::Primitive(Equal | NotEqual, operands)
                    if operands.iter().any(is_outcome) => {}
                _ => return false,
            }
        }
        // A call such as `isValue(e)` is a demand, but `B(b, s)` evaluates a test in a state.
        let parts = || condition.exprs();
        let is_call = |expr: &Expr| matches!(&expr.kind, ExprKind::Apply(function, _) if matches!(function.kind, ExprKind::Global(_)));
        !parts().any(is_call)
            || parts().any(|part| matches!(type_of(part), Some(Type::Function(..))))
    }

    fn others(&self, ctor: Ctor, is_expected: impl Fn(Ctor) -> bool) -> Vec<Outcome> {
        let mut notable = self.notable.borrow_mut();
        let notable = notable.entry(ctor.owner).or_insert_with(|| {
            self.program
                .ctors(ctor.owner)
                .filter(|own| has_counterpart(*own) || self.is_exception(*own))
                .collect()
        });
        let expected =
            notable.iter().copied().filter(|other| *other != ctor && is_expected(*other));
        expected.map(|other| Outcome::Head(Head::Ctor(other))).collect()
    }

    fn is_enumeration(&self, ctor: Ctor) -> bool {
        ctor.production().is_none() && self.program.ctors(ctor.owner).all(|tag| tag.arity() == 0)
    }

    fn is_exception(&self, ctor: Ctor) -> bool {
        self.propagated.contains(&ctor)
            || is_spelt_as_exception(ctor)
            || self.is_ignored_failure(ctor)
    }

    /// The second tag of a union such as `{ Some : Int + None }`, when no premise looks for it.
    fn is_ignored_failure(&self, ctor: Ctor) -> bool {
        let head = Head::Ctor(ctor);
        let is_bare =
            || self.program.fields(ctor).iter().all(|it| *it.ty.expanded() == Type::String);
        let mut siblings = self.program.ctors(ctor.owner).filter(|other| *other != ctor);
        ctor.production().is_none()
            && !self.tested.contains(&head)
            && matches!((siblings.next(), siblings.next()), (Some(other), None) if other.arity() > 0)
            && is_bare()
            && !self.is_recursive(ctor)
    }

    fn is_recursive(&self, ctor: Ctor) -> bool {
        let is_own = |ty: &Type| matches!(ty, Type::Named(id, _) if *id == ctor.owner);
        self.program.held_types(ctor.owner).any(|field| field.any(&is_own))
    }
}

fn is_spelt(ctor: Ctor, word: &str) -> bool {
    let name = match &ctor.form {
        Form::Tag { name, .. } => *name,
        Form::Production(production) => match production.items.first() {
            Some(Item::Terminal(name)) => *name,
            _ => return false,
        },
    };
    name.as_str().trim().eq_ignore_ascii_case(word)
}

pub(super) fn is_spelt_as_exception(ctor: Ctor) -> bool {
    EXCEPTIONS.iter().any(|word| is_spelt(ctor, word))
}

fn has_counterpart(ctor: Ctor) -> bool {
    COUNTERPARTS.as_flattened().iter().any(|word| is_spelt(ctor, word))
}

fn are_counterparts(ctor: Ctor, other: Ctor) -> bool {
    let spell =
        |one, two, [first, second]: [&str; 2]| is_spelt(one, first) && is_spelt(two, second);
    COUNTERPARTS.iter().any(|words| spell(ctor, other, *words) || spell(other, ctor, *words))
}

/// The head that a rule finds in its last premise's result, and in no other, and gives unchanged.
fn passed_on(rule: &Rule) -> Option<Ctor> {
    let mut results: Vec<_> = rule.subgoals().map(|premise| &premise.outputs.value).collect();
    let last = results.pop()?;
    let mut given = vec![&rule.conclusion.outputs.value];
    while let Some(expr) = given.pop() {
        if let ExprKind::Pair(first, second) = &expr.kind {
            given.extend([&**first, &**second]);
        } else if let Some(ctor) = last.members().into_iter().find_map(|found| rebuilt(found, expr))
        {
            let head = Head::Ctor(ctor);
            let is_elsewhere =
                results.iter().any(|other| Shape::of(other).heads().contains(&&head));

            return (!is_elsewhere && !has_counterpart(ctor)).then_some(ctor);
        }
    }
    None
}

/// The constructor, if the expression builds again just what the pattern takes apart.
fn rebuilt(pattern: &Pattern, expr: &Expr) -> Option<Ctor> {
    let is_copy = |(field, part): (&Pattern, &Expr)| matches!((&field.kind, &part.kind), (PatternKind::Bind(var), ExprKind::Var(read)) if var == read);
    let (found, fields) = match &pattern.kind {
        PatternKind::Construct(ctor, fields) => (*ctor, &fields[..]),
        PatternKind::Const(value) => (value.ctor().filter(|ctor| ctor.arity() == 0)?, &[][..]),
        _ => return None,
    };
    match &expr.kind {
        ExprKind::Construct(ctor, parts) if fields.iter().zip(parts).all(is_copy) => Some(*ctor),
        ExprKind::Const(value) if fields.is_empty() => value.ctor(),
        _ => None,
    }
    .filter(|built| *built == found)
}

/// Whether a rule for the same goals has several premises, of which this one may cut some short.
fn has_longer_sibling(subject: &Subject, rule: &Rule) -> bool {
    let siblings = subject.candidates(&outline(&Shape::of_goal(rule))).unwrap_or_default();
    siblings
        .into_iter()
        .any(|sibling| !std::ptr::eq(sibling, rule) && sibling.subgoals().count() > 1)
}
