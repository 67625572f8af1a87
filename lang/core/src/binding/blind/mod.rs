//! Whether rules are blind to bound names: goals that differ only in those have results that do.
//!
//! A name can be seen only where a pattern opens a binder. What the pattern takes from the binder's
//! scope is then *under* it, until the binder is put back or its name is substituted away. The
//! rules are blind if nothing that is under a binder meets a term from outside, or becomes a
//! result. It may be handed to other rules only if all of them treat all free names alike.

mod expression;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Conventions;
use crate::walk;
use crate::{
    Binder, Ctor, Expr, ExprKind, Id, Lambda, Pattern, PatternKind, Premise, PremiseKind,
    Primitive, Reach, Rule, Type, Value, Var, VarInfo,
};

/// Whether the system is shown to be blind, even if it calls closures of these lambdas.
pub fn is_blind(conventions: &Conventions, system: Id, lambdas: &[Rc<Lambda>]) -> bool {
    let code = lambdas.iter().flat_map(|lambda| walk::of_lambda(lambda)).collect();
    let reach = Reach::of(&conventions.program, vec![system], code);
    let mut findings = Findings::default();
    let mut passes = |vars: &[VarInfo], work: &dyn Fn(&mut Flow) -> Checked| {
        let (places, names) = Default::default();
        work(&mut Flow { conventions, vars, places, names, findings: &mut findings }).is_ok()
    };
    let mut finals = reach.systems.iter().flat_map(|it| &it.finals);
    let is_sealed = reach.rules().all(|rule| passes(&rule.vars, &|flow| flow.rule(rule)))
        && reach.globals.iter().all(|it| passes(&it.vars, &|flow| flow.result(&it.body)))
        && lambdas.iter().all(|lambda| passes(&[], &|flow| flow.lambda(lambda).map(drop)))
        && finals.all(|case| {
            passes(&case.vars, &|flow| {
                flow.pattern(&case.pattern, &OUTSIDE)?;
                case.condition.iter().try_for_each(|condition| flow.result(condition))
            })
        });
    is_sealed && !(findings.calls_under_binder && findings.tells_free_names_apart)
}

/// The code of the closures inside some values.
pub fn lambdas_in<'v>(values: impl Iterator<Item = &'v Value>) -> Vec<Rc<Lambda>> {
    let mut pending: Vec<&Value> = values.filter(|value| value.has_closures()).collect();
    let (mut lambdas, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(value) = pending.pop() {
        if value.has_closures() && seen.insert(value.address()) {
            let lambda = value.as_closure().map(|closure| closure.lambda());
            lambdas.extend(lambda.filter(|it| seen.insert(Some(Rc::as_ptr(it).addr()))).cloned());
            pending.extend(value.parts());
        }
    }
    lambdas
}

/// The code may depend on a bound name.
struct Sees;

type Checked<T = ()> = Result<T, Sees>;

/// The opened binders that a value is under, outermost first. One that can have no free variable
/// has no place, and goes with any other.
type Nesting = Option<Vec<Var>>;

const OUTSIDE: Nesting = Some(Vec::new());

#[derive(Default)]
struct Findings {
    calls_under_binder: bool,
    tells_free_names_apart: bool,
    holds_terms: FxHashMap<Type, bool>,
}

/// A variable of the code that holds a name from a term.
#[derive(Clone, Copy)]
enum HeldName {
    Occurrence(Id),
    Binder(&'static Binder),
}

/// Follows the values of one rule or function.
struct Flow<'a> {
    conventions: &'a Conventions,
    vars: &'a [VarInfo],
    places: FxHashMap<Var, Nesting>,
    names: FxHashMap<Var, HeldName>,
    findings: &'a mut Findings,
}

fn join(one: Nesting, other: Nesting) -> Checked<Nesting> {
    match (one, other) {
        (Some(one), Some(other)) if one != other => Err(Sees),
        (one, other) => Ok(one.or(other)),
    }
}

fn is_under_binder(place: &Nesting) -> bool {
    place.as_ref().is_some_and(|binders| !binders.is_empty())
}

/// The place of a production's hole, given the variables that hold its binders' names.
fn inside(outer: &[Var], ctor: Ctor, names: &[Var], hole: usize) -> Nesting {
    let around = ctor.binders().iter().zip(names).filter(|(it, _)| it.scope.contains(&hole));
    Some(outer.iter().chain(around.map(|(_, name)| name)).copied().collect())
}

impl Flow<'_> {
    fn rule(&mut self, rule: &Rule) -> Checked {
        rule.conclusion.inputs.iter().try_for_each(|pattern| self.pattern(pattern, &OUTSIDE))?;
        rule.premises.iter().try_for_each(|premise| self.premise(premise))?;
        rule.conclusion.outputs.iter().try_for_each(|result| self.result(result))
    }

    fn result(&mut self, expr: &Expr) -> Checked {
        join(self.expr(expr)?, OUTSIDE).map(drop)
    }

    fn premise(&mut self, premise: &Premise) -> Checked {
        match &premise.kind {
            PremiseKind::Subgoal(step) => {
                let place = self.call(step.subject.inputs.iter())?;
                step.outputs.iter().try_for_each(|pattern| self.pattern(pattern, &place))
            }
            PremiseKind::If(condition) => self.expr(condition).map(|_| self.assume(condition)),
            PremiseKind::Let(pattern, value) => self.matched(pattern, value),
            PremiseKind::LetRec(_, lambda) => self.lambda(lambda).map(drop),
        }
    }

    /// After `x ∉ free(e)`, as in the rule for η, `e` is no longer under `x`.
    fn assume(&mut self, condition: &Expr) {
        if let ExprKind::Primitive(Primitive::Not, operands) = &condition.kind
            && let Some((name, term)) = operands.first().and_then(|test| self.is_free_test(test))
            && let Some(Some(binders)) = self.places.get_mut(&term)
        {
            binders.pop_if(|innermost| *innermost == name);
        }
    }

    fn matched(&mut self, pattern: &Pattern, value: &Expr) -> Checked {
        let place = self.expr(value)?;
        self.pattern(pattern, &place)
    }

    fn pattern(&mut self, pattern: &Pattern, place: &Nesting) -> Checked {
        derivant_base::deep(|| match &pattern.kind {
            PatternKind::Wildcard => Ok(()),
            PatternKind::Bind(var) => {
                let place =
                    place.clone().filter(|_| self.may_hold_terms(self.type_of(*var).clone()));
                self.places.insert(*var, place);
                Ok(())
            }
            PatternKind::Const(value) => join(self.constant(value), place.clone()).map(drop),
            PatternKind::Equal(expr) => join(self.expr(expr)?, place.clone()).map(drop),
            PatternKind::Construct(ctor, fields) => self.open(*ctor, fields, place),
            PatternKind::Member(_, inner) => self.pattern(inner, place),
            PatternKind::Pair(..) | PatternKind::Cons(..) => {
                pattern.fields().into_iter().try_for_each(|part| self.pattern(part, place))
            }
            PatternKind::Aligned(..) => Err(Sees),
        })
    }

    fn open(&mut self, ctor: Ctor, fields: &[Pattern], place: &Nesting) -> Checked {
        let (outer, mut names) = (place.clone().unwrap_or_default(), Vec::new());
        for binder in ctor.binders() {
            let name = match fields[binder.name].kind {
                PatternKind::Bind(name) => name,
                // Nothing can put such a binder back, but it must differ from every other.
                PatternKind::Wildcard => {
                    Var { index: !(self.names.len() as u32), name: "_".into() }
                }
                _ => return Err(Sees),
            };
            self.names.insert(name, HeldName::Binder(binder));
            self.places.insert(name, Some([&outer[..], &[name]].concat()));
            names.push(name);
        }
        for (hole, field) in fields.iter().enumerate() {
            let place = inside(&outer, ctor, &names, hole);
            match (self.sort_at(ctor, hole), &field.kind) {
                _ if ctor.binder_at(hole).is_some() => {}
                (Some(sort), PatternKind::Bind(name)) => {
                    self.names.insert(*name, HeldName::Occurrence(sort));
                    self.places.insert(*name, place);
                }
                (Some(sort), PatternKind::Equal(name)) => {
                    drop(join(self.name(name, sort)?, place)?)
                }
                (Some(_), PatternKind::Const(_)) => self.tell_apart(&place)?,
                _ => self.pattern(field, &place)?,
            }
        }
        Ok(())
    }

    /// The sort of a hole's name, if anything can bind it.
    fn sort_at(&self, ctor: Ctor, hole: usize) -> Option<Id> {
        ctor.sort_at(hole).filter(|sort| self.conventions.is_bound(ctor.owner, *sort))
    }

    /// Notes that the code depends on how the free names of a value in this place are spelt.
    fn tell_apart(&mut self, place: &Nesting) -> Checked {
        self.findings.tells_free_names_apart |= place.is_some();
        if is_under_binder(place) { Err(Sees) } else { Ok(()) }
    }

    fn type_of(&self, var: Var) -> &Type {
        self.vars.get(var.index as usize).map_or(&Type::Error, |info| &info.ty)
    }

    fn may_hold_terms(&mut self, ty: Type) -> bool {
        *self.findings.holds_terms.entry(ty).or_insert_with_key(|ty| {
            self.conventions.may_hold(ty, |ctor| ctor.binds() || !ctor.occurrences().is_empty())
        })
    }
}
