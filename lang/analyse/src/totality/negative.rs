//! Recursion through function-typed data.
//!
//! With `domain D = { Fold : D -> Int }`, `match d with Fold(f) -> f(d) end` can loop though no
//! function names itself. Every such loop takes a function out of a value that it can be given.

use derivant_core::walk::{self, Part};
use derivant_core::{ExprKind, Global, Id, PatternKind, Program, Type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::callback;
use super::fault::{Fault, Kind};
use crate::shape::Head;
use crate::types;

pub struct Negative<'p> {
    program: &'p Program,
    known: FxHashMap<(Id, Type), bool>,
}

impl<'p> Negative<'p> {
    pub fn new(program: &'p Program) -> Negative<'p> {
        Negative { program, known: FxHashMap::default() }
    }

    pub fn fault(&mut self, global: &Global) -> Option<Fault> {
        let body = || vec![Part::Expr(&global.body)];
        let used = walk::used(body());
        let (owner, span) = walk::parts(body()).find_map(|part| match part {
            Part::Pattern(pattern) => {
                let PatternKind::Construct(ctor, _) = pattern.kind else { return None };
                let taken = walk::bound(pattern).filter(|var| used.contains(var));
                let mut taken = taken.filter_map(|var| global.vars.get(var.index as usize));
                taken
                    .find(|var| self.consumes(&var.ty, ctor.owner))
                    .map(|var| (ctor.owner, var.span))
            }
            Part::Expr(expr) => {
                let ExprKind::Payload(_, ctor) = expr.kind else { return None };
                let fields = types::fields(self.program, &Head::Ctor(ctor), &types::UNTYPED);
                fields
                    .iter()
                    .any(|ty| self.consumes(ty, ctor.owner))
                    .then_some((ctor.owner, expr.span))
            }
        })?;
        Some(Fault { name: global.id.name, span, kind: Kind::SelfApplication(owner.name) })
    }

    /// Whether a value of the type holds, short of another `owner`, a function that takes one.
    fn consumes(&mut self, ty: &Type, owner: Id) -> bool {
        let program = self.program;
        *self.known.entry((owner, ty.clone())).or_insert_with(|| {
            let holds_owner =
                |ty| types::reaches(program, ty, |ty| types::owner(program, ty) == Some(owner));
            let (mut pending, mut seen) = (vec![ty], FxHashSet::from_iter([owner]));
            while let Some(ty) = pending.pop() {
                let is_negative = match ty.expanded() {
                    Type::Function(parameter, _) => {
                        holds_owner(parameter) && !gives_computation(ty)
                    }
                    Type::Named(id, arguments) => {
                        *id != owner
                            && arguments.iter().any(holds_owner)
                            && consumes_parameter(program, *id)
                    }
                    _ => false,
                };
                if is_negative {
                    return true;
                }
                pending.extend(types::children(ty));
                let inner = types::owner(program, ty).filter(|id| seen.insert(*id));
                pending.extend(inner.into_iter().flat_map(|id| types::field_types(program, id)));
            }
            false
        })
    }
}

/// Applying such a function only describes a computation, and none of those is promised to end.
fn gives_computation(function: &Type) -> bool {
    matches!(callback::parameters(function).1.expanded(), Type::Computation(_))
}

/// Whether a union with parameters holds a function that takes one of them.
fn consumes_parameter(program: &Program, union: Id) -> bool {
    let is_parameter = |ty: &Type| matches!(ty, Type::Parameter(_));
    types::reaches(
        program,
        &Type::named(union),
        |ty| matches!(ty, Type::Function(parameter, _) if parameter.any(&is_parameter)),
    )
}
