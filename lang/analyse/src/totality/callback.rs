//! What a polymorphic function can pass to the functions that it is given.
//!
//! `map : (a -> b) * List[a] -> List[b]` cannot make an `a`, so whatever it passes to its function
//! is an element of its list. That follows from the type alone (Wadler, "Theorems for free!").

use derivant_base::Name;
use derivant_core::{Expr, ExprKind, Program, Type};

use crate::types;

/// A call of a polymorphic function, with its tuples of arguments taken apart.
pub struct GenericCall<'p> {
    pub arguments: Vec<(&'p Expr, &'p Type)>,
    result: &'p Type,
}

/// The argument that all values of a type parameter come out of.
pub struct Source {
    pub argument: usize,
    /// Whether they are inside it, rather than it itself.
    pub is_container: bool,
}

impl<'p> GenericCall<'p> {
    /// `None` unless the function is polymorphic and takes another.
    pub fn new(mut ty: &'p Type, given: &[&'p Expr]) -> Option<GenericCall<'p>> {
        let mut arguments = Vec::new();
        for argument in given {
            let Type::Function(parameter, result) = ty.expanded() else { return None };
            let mut pending = vec![(*argument, &**parameter)];
            while let Some((expr, ty)) = pending.pop() {
                match (&expr.kind, ty.expanded()) {
                    (ExprKind::Pair(first, second), Type::Pair(left, right)) => {
                        pending.extend([(&**second, &**right), (&**first, &**left)]);
                    }
                    _ => arguments.push((expr, ty)),
                }
            }
            ty = result;
        }
        let is_generic = |ty: &Type| ty.any(&|ty| matches!(ty, Type::Parameter(_)));
        let takes_function =
            arguments.iter().any(|(_, ty)| !parameters(ty).0.is_empty() && is_generic(ty));
        takes_function.then_some(GenericCall { arguments, result: ty })
    }

    pub fn source(&self, program: &Program, parameter: Name) -> Option<Source> {
        let mentions = |ty: &Type| ty.any(&|ty| *ty == Type::Parameter(parameter));
        let is_data = |ty: &Type| !types::holds_function(program, ty);
        let only_takes = |ty: &Type| {
            let (taken, result) = parameters(ty);
            !mentions(result) && taken.into_iter().all(|ty| !mentions(ty) || is_data(ty))
        };
        let arguments = self.arguments.iter().map(|(_, ty)| *ty).enumerate();
        let mut sources = arguments.filter(|(_, ty)| !only_takes(ty));
        let (argument, ty) = sources.next()?;
        let is_container = !types::members(ty)
            .iter()
            .any(|member| matches!(member.expanded(), Type::Parameter(_)));
        (sources.next().is_none()
            && is_data(ty)
            && (!mentions(self.result) || is_data(self.result)))
        .then_some(Source { argument, is_container })
    }
}

/// `a -> b -> c` as `[a, b]` and `c`.
pub fn parameters(mut ty: &Type) -> (Vec<&Type>, &Type) {
    let mut parameters = Vec::new();
    while let Type::Function(parameter, result) = ty.expanded() {
        parameters.push(&**parameter);
        ty = result;
    }
    (parameters, ty)
}
