//! What a polymorphic function can pass to the functions that it is given.
//!
//! `map : (a -> b) * List[a] -> List[b]` cannot make an `a`, so whatever it passes to its function
//! is an element of its list. That follows from the type alone (Wadler, "Theorems for free!").

use derivant_base::{Name, deep};
use derivant_core::walk::Part;
use derivant_core::{Expr, ExprKind, Global, Primitive, Program, Type};

use super::measure::arity;
use crate::types;

/// A call of a polymorphic function, with its tuples of arguments taken apart.
pub struct GenericCall<'p> {
    pub arguments: Vec<(&'p Expr, &'p Type)>,
    /// How many applications it is made of. Any others are applied to its result.
    pub given: usize,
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
    pub fn new(function: &'p Global, written: &[&'p Expr]) -> Option<GenericCall<'p>> {
        // A callback may run before a later argument does, so that one must not be able to fail.
        let first = arity(function).max(1).min(written.len());
        let given = first + written[first..].iter().take_while(|later| is_value(later)).count();
        let (mut ty, mut arguments) = (&function.ty, Vec::new());
        for argument in &written[..given] {
            let Type::Function(parameter, result) = ty.expanded() else { return None };
            arguments.extend(argument.typed_members(parameter));
            ty = result;
        }
        let is_generic = |ty: &Type| ty.any(&|ty| matches!(ty, Type::Parameter(_)));
        let takes_function =
            arguments.iter().any(|(_, ty)| !ty.uncurried().0.is_empty() && is_generic(ty));
        takes_function.then_some(GenericCall { arguments, given, result: ty })
    }

    pub fn source(&self, program: &Program, parameter: Name) -> Option<Source> {
        let mentions = |ty: &Type| ty.mentions(parameter);
        let is_data = |ty: &Type| !types::holds_function(program, ty);
        let only_takes = |ty: &Type| {
            let (taken, result) = ty.uncurried();
            !mentions(result) && taken.into_iter().all(|ty| !mentions(ty) || is_data(ty))
        };
        let arguments = self.arguments.iter().map(|(_, ty)| *ty).enumerate();
        let mut sources = arguments.filter(|(_, ty)| !only_takes(ty));
        let (argument, ty) = sources.next()?;
        let is_container =
            !ty.members().iter().any(|member| matches!(member.expanded(), Type::Parameter(_)));
        (sources.next().is_none()
            && is_data(ty)
            && (!mentions(self.result) || is_data(self.result)))
        .then_some(Source { argument, is_container })
    }
}

/// Whether the expression only puts together what is at hand.
fn is_value(expr: &Expr) -> bool {
    use ExprKind::{Const, Construct, Lambda, Pair, Var};
    match expr.kind {
        Const(_) | Var(_) | Lambda(_) => true,
        Pair(..) | Construct(..) | ExprKind::Primitive(Primitive::Cons | Primitive::List, _) => {
            let mut parts = Part::Expr(expr).children().into_iter().filter_map(Part::expr);
            parts.all(|part| deep(|| is_value(part)))
        }
        _ => false,
    }
}
