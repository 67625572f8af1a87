//! The little that unfolding asks of types. Its input has been checked, so nothing here fails.

use std::rc::Rc;

use derivant_base::{Name, deep};
use derivant_core::{Ctor, Expr, ExprKind, Primitive, Program, Type, Value, Var, View};

use crate::build::ANY;

/// Rebuilds a type, outermost parts first, with whatever `change` gives in place of a part.
pub fn map_type(ty: &Type, change: &mut dyn FnMut(&Type) -> Option<Type>) -> Type {
    change(ty).unwrap_or_else(|| ty.map_parts(|part| deep(|| map_type(part, change))))
}

/// A type and all its parts.
pub fn all_parts(ty: &Type) -> impl Iterator<Item = &Type> {
    let mut pending = vec![ty];
    std::iter::from_fn(move || {
        let part = pending.pop()?;
        pending.extend(part.parts());
        Some(part)
    })
}

pub(crate) fn without_aliases(ty: &Type) -> Type {
    map_type(ty, &mut |part| match part {
        Type::Alias(_, _, meaning) => Some(without_aliases(meaning)),
        _ => None,
    })
}

pub fn are_same(a: &Type, b: &Type) -> bool {
    without_aliases(a) == without_aliases(b)
}

pub(crate) fn mentions_parameter(ty: &Type, name: Name) -> bool {
    ty.any(&|part| *part == Type::Parameter(name))
}

pub(crate) fn mentions_computation(ty: &Type) -> bool {
    ty.any(&|part| matches!(part, Type::Computation(_)))
}

/// Whether nothing in it is left to be guessed.
pub(crate) fn is_definite(ty: &Type) -> bool {
    !ty.any(&|part| matches!(part, Type::Unknown(_) | Type::Parameter(_) | Type::Error))
}

/// The types of a constructor's fields in a value of the given type.
pub(crate) fn field_types(program: &Program, ctor: Ctor, ty: &Type) -> Vec<Type> {
    let (Some(domain), Some(variant)) = (program.domain(ctor.owner), program.variant(ctor)) else {
        return vec![ANY; ctor.arity()];
    };
    let arguments = match ty.expanded() {
        Type::Named(id, arguments) if *id == ctor.owner => Rc::clone(arguments),
        _ => domain.parameters.iter().map(|_| ANY).collect(),
    };
    variant.fields.iter().map(|field| field.ty.substitute(&domain.parameters, &arguments)).collect()
}

/// The type of an expression, as far as it shows without inference.
pub(crate) fn type_of(program: &Program, expr: &Expr, of_var: &dyn Fn(Var) -> Type) -> Type {
    let of = |part: &Expr| deep(|| type_of(program, part, of_var));
    match &expr.kind {
        ExprKind::Const(value) => type_of_value(program, value),
        ExprKind::Var(var) => of_var(*var),
        ExprKind::Global(id) => program.global(*id).map_or(ANY, |global| global.ty.clone()),
        ExprKind::Pair(a, b) => Type::pair(of(a), of(b)),
        ExprKind::Construct(ctor, _) => owner_type(program, *ctor),
        ExprKind::Primitive(primitive, arguments) => {
            type_of_primitive(*primitive, || arguments.first().map_or(ANY, of))
        }
        ExprKind::Lambda(lambda) => Type::function(ANY, of(&lambda.body)),
        ExprKind::Apply(function, _) => match of(function).expanded() {
            Type::Function(_, result) => Type::clone(result),
            _ => ANY,
        },
        ExprKind::If(_, result, _)
        | ExprKind::Let(_, _, result)
        | ExprKind::LetRec(_, _, result) => of(result),
        ExprKind::Match(_, _, arms) => arms.first().map_or(ANY, |(_, result)| of(result)),
        ExprKind::Is(..) => Type::Bool,
        ExprKind::Payload(value, ctor) => Type::tuple(field_types(program, *ctor, &of(value))),
        ExprKind::Bottom | ExprKind::Operation(_) | ExprKind::Judge(..) => ANY,
    }
}

pub(crate) fn owner_type(program: &Program, ctor: Ctor) -> Type {
    let count = program.domain(ctor.owner).map_or(0, |domain| domain.parameters.len());
    Type::Named(ctor.owner, vec![ANY; count].into())
}

fn type_of_value(program: &Program, value: &Value) -> Type {
    match value.view() {
        View::Unit => Type::Unit,
        View::Bool(_) => Type::Bool,
        View::Int(_) | View::Big(_) => Type::Int,
        View::String(_) => Type::String,
        View::Symbol(_) => Type::Symbol,
        View::Construct(ctor, _) => owner_type(program, ctor),
        View::Pair(..) | View::List(_) | View::Set(_) | View::Function(_) => ANY,
    }
}

fn type_of_primitive(primitive: Primitive, first: impl Fn() -> Type) -> Type {
    use Primitive as P;
    match primitive {
        P::Add | P::Subtract | P::Multiply | P::Divide | P::Remainder | P::Negate => Type::Int,
        P::Not | P::And | P::Or | P::Equal | P::NotEqual | P::Member | P::Subset => Type::Bool,
        P::Less | P::LessOrEqual | P::Greater | P::GreaterOrEqual => Type::Bool,
        P::Text => Type::String,
        P::SymbolOfText | P::Fresh => Type::Symbol,
        P::Append | P::Update | P::Remove | P::Substitute => first(),
        P::Union | P::Intersection | P::Difference => first(),
        P::Cons | P::List => Type::List(first().into()),
        P::First | P::Second => match first().expanded() {
            Type::Pair(a, b) => Type::clone(if primitive == P::First { a } else { b }),
            _ => ANY,
        },
        _ => ANY,
    }
}
