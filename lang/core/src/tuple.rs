//! Tuples, which are pairs nested to the right.
//!
//! The *components* of `(a, (b, c), d)` are three, and its *members* are four.

use derivant_base::{deep, preorder};

use crate::{Expr, ExprKind, Pattern, PatternKind, Type, Value};

fn components<'a, T>(
    tuple: &'a T,
    halves: impl Fn(&'a T) -> Option<(&'a T, &'a T)>,
) -> impl Iterator<Item = &'a T> {
    let mut rest = Some(tuple);
    std::iter::from_fn(move || {
        let tuple = rest.take()?;
        let Some((first, second)) = halves(tuple) else { return Some(tuple) };
        rest = Some(second);
        Some(first)
    })
}

fn members<T: Copy>(tuple: T, halves: impl Fn(T) -> Option<(T, T)>) -> Vec<T> {
    let parts = preorder([tuple], |part| halves(part).into_iter().flat_map(<[T; 2]>::from));
    parts.filter(|part| halves(*part).is_none()).collect()
}

impl Type {
    fn halves(&self) -> Option<(&Type, &Type)> {
        if let Type::Pair(first, second) = self.expanded() { Some((first, second)) } else { None }
    }

    pub fn components(&self) -> impl Iterator<Item = &Type> {
        components(self, Type::halves)
    }

    /// The components as their author wrote them: an alias is one.
    pub fn written_components(&self) -> Vec<&Type> {
        components(self, |ty| ty.halves().filter(|_| matches!(ty, Type::Pair(..)))).collect()
    }

    pub fn members(&self) -> Vec<&Type> {
        members(self, Type::halves)
    }

    /// The part of the value for each of the [`members`](Type::members).
    pub fn split(&self, value: &Value) -> Vec<Value> {
        let typed = members((self, value), |(ty, value)| {
            let (types, values) = (ty.halves()?, value.as_pair()?);
            Some(((types.0, values.0), (types.1, values.1)))
        });
        typed.into_iter().map(|(_, value)| value.clone()).collect()
    }

    /// Undoes [`split`](Type::split).
    pub fn join(&self, members: &mut impl Iterator<Item = Value>) -> Value {
        match self.halves() {
            Some((first, second)) => {
                deep(|| Value::pair(first.join(members), second.join(members)))
            }
            None => members.next().unwrap_or(Value::UNIT),
        }
    }
}

impl Pattern {
    fn halves(&self) -> Option<(&Pattern, &Pattern)> {
        if let PatternKind::Pair(first, second) = &self.kind { Some((first, second)) } else { None }
    }

    pub fn components(&self) -> impl Iterator<Item = &Pattern> {
        components(self, Pattern::halves)
    }

    pub fn members(&self) -> Vec<&Pattern> {
        members(self, Pattern::halves)
    }
}

impl Expr {
    fn halves(&self) -> Option<(&Expr, &Expr)> {
        if let ExprKind::Pair(first, second) = &self.kind { Some((first, second)) } else { None }
    }

    pub fn components(&self) -> impl Iterator<Item = &Expr> {
        components(self, Expr::halves)
    }

    pub fn members(&self) -> Vec<&Expr> {
        members(self, Expr::halves)
    }

    /// The members, each with its part of the type, as far as both are tuples.
    pub fn typed_members<'a>(&'a self, ty: &'a Type) -> Vec<(&'a Expr, &'a Type)> {
        members((self, ty), |(expr, ty)| {
            let (exprs, types) = (expr.halves()?, ty.halves()?);
            Some(((exprs.0, types.0), (exprs.1, types.1)))
        })
    }
}

impl Value {
    pub fn components(&self) -> impl Iterator<Item = &Value> {
        components(self, Value::as_pair)
    }
}
