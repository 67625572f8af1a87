//! Recursion through function-typed data.
//!
//! With `domain D = { Fold : D -> Int }`, `match d with Fold(f) -> f(d) end` can loop though no
//! function names itself. Every such loop takes a function out of a value that it can be given.

use derivant_base::{Span, reachable};
use derivant_core::walk::{self, Part};
use derivant_core::{Ctor, Expr, ExprKind, Global, Id, PatternKind, Program, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::uses;
use crate::problem::{Doubt, Ground};

pub struct Negative<'p> {
    program: &'p Program,
    known: FxHashMap<(Id, Type, Computations), bool>,
}

/// What to make of a function that gives a computation.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Computations {
    Excused,
    Counted,
}

impl Computations {
    fn excuse(self, function: &Type) -> bool {
        self == Computations::Excused && gives_computation(function)
    }
}

impl<'p> Negative<'p> {
    pub fn new(program: &'p Program) -> Negative<'p> {
        Negative { program, known: FxHashMap::default() }
    }

    pub fn doubt(&mut self, global: &'p Global) -> Option<Doubt> {
        let name = global.id.name;
        if let Some((owner, span)) = self.taken_out(global, Computations::Excused) {
            return Some(Doubt { name, span, ground: Ground::SelfApplication(owner.name) });
        }
        let span = self.stray_computation(global)?.span;
        let program = self.program;
        let used = |id| program.global(id).into_iter().flat_map(|it| uses(it)).map(|(id, _)| id);
        let mut all = reachable([global.id], used).filter_map(|id| program.global(id));
        let (owner, _) = all.find_map(|used| self.taken_out(used, Computations::Counted))?;
        Some(Doubt { name, span, ground: Ground::MakesComputation(owner.name) })
    }

    /// A function that makes computations, in a definition whose result can hold none. What is
    /// excused in a computation would there be a loop in plain code.
    fn stray_computation(&self, global: &'p Global) -> Option<&'p Expr> {
        let makes = |ty: &Type| ty.is_function() && gives_computation(ty);
        let found = global.body.exprs().find(|expr| match expr.kind {
            ExprKind::Var(var) => {
                global.vars.get(var.index as usize).is_some_and(|it| makes(&it.ty))
            }
            ExprKind::Global(id) => self.program.global(id).is_some_and(|it| makes(&it.ty)),
            ExprKind::Payload(_, ctor) => {
                self.program.fields(ctor).iter().any(|it| it.ty.any(&makes))
            }
            _ => false,
        })?;
        let result = global.ty.uncurried().1;
        (!self.program.reaches(result, Type::is_computation)).then_some(found)
    }

    /// Where the definition takes a function out of a domain whose values it can be given.
    fn taken_out(&mut self, global: &Global, computations: Computations) -> Option<(Id, Span)> {
        let body = || vec![Part::Expr(&global.body)];
        let used = walk::used(body());
        walk::parts(body()).find_map(|part| match part {
            Part::Pattern(pattern) => {
                let PatternKind::Construct(ctor, _) = pattern.kind else { return None };
                self.is_negative(ctor, computations).then_some(())?;
                let taken = walk::bound(pattern).filter(|var| used.contains(var));
                let mut taken = taken.filter_map(|var| global.vars.get(var.index as usize));
                taken
                    .find(|var| self.consumes(&var.ty, ctor.owner, computations))
                    .map(|var| (ctor.owner, var.span))
            }
            Part::Expr(expr) => {
                let ExprKind::Payload(_, ctor) = expr.kind else { return None };
                self.is_negative(ctor, computations).then_some((ctor.owner, expr.span))
            }
        })
    }

    /// Only the declaration can tie the knot: an `Option[Option[Int] -> Int]` is harmless.
    fn is_negative(&mut self, ctor: Ctor, computations: Computations) -> bool {
        self.program.fields(ctor).iter().any(|it| self.consumes(&it.ty, ctor.owner, computations))
    }

    /// Whether a value of the type holds, short of another `owner`, a function that takes one.
    /// Among the arguments of a domain, as in `T[T[a]]`, it is taken if the parameter is.
    fn consumes(&mut self, ty: &Type, owner: Id, computations: Computations) -> bool {
        let program = self.program;
        *self.known.entry((owner, ty.clone(), computations)).or_insert_with(|| {
            let holds_owner = |ty| program.reaches(ty, |ty| program.owner(ty) == Some(owner));
            let others = |ty: &Type| program.owner(ty).filter(|id| *id != owner);
            program.types_within(ty, others).any(|ty| match ty {
                Type::Function(parameter, _) => holds_owner(parameter) && !computations.excuse(ty),
                Type::Named(id, arguments) => arguments.iter().enumerate().any(|(place, ty)| {
                    holds_owner(ty) && consumes_parameter(program, *id, place, computations)
                }),
                _ => false,
            })
        })
    }
}

/// Applying such a function only describes a computation, and none of those is promised to end.
fn gives_computation(function: &Type) -> bool {
    function.uncurried().1.is_computation()
}

/// Whether a union holds a function that takes its parameter at this place.
fn consumes_parameter(
    program: &Program,
    union: Id,
    place: usize,
    computations: Computations,
) -> bool {
    let (mut pending, mut seen) = (vec![(union, place)], FxHashSet::from_iter([(union, place)]));
    while let Some((union, place)) = pending.pop() {
        let Some(name) = program.domain(union).and_then(|it| it.parameters.get(place)) else {
            continue;
        };
        let mentions = |ty: &Type| ty.mentions(*name);
        let mut parts: Vec<_> = program.held_types(union).collect();
        while let Some(ty) = parts.pop() {
            match ty.expanded() {
                Type::Function(parameter, _) if mentions(parameter) && !computations.excuse(ty) => {
                    return true;
                }
                Type::Named(id, arguments) => {
                    let passed = arguments.iter().enumerate().filter(|(_, ty)| mentions(ty));
                    let passed = passed.map(|(place, _)| (*id, place));
                    pending.extend(passed.filter(|parameter| seen.insert(*parameter)));
                }
                _ => {}
            }
            parts.extend(ty.expanded().parts());
        }
    }
    false
}
