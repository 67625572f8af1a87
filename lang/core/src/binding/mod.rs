//! Binders in terms: free variables, substitution without capture, and fresh names; and whether
//! rules can read the name of a bound variable.
//!
//! Terms may lie inside tuples, lists, sets, maps and tags. Closures are opaque.

mod align;
mod blind;
mod bounds;
mod conventions;
mod free;
mod fresh;
mod substitute;
mod walk;

use derivant_base::Name;

pub use self::blind::{is_blind, lambdas_in};
pub use self::bounds::bounds;
pub use self::conventions::Conventions;
use crate::{Binder, Id, Value};

/// Variables of different sorts are different, even if they are spelt alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Variable {
    name: Name,
    sort: Id,
}

impl Variable {
    /// The variable that a hole of `node` names, if a binder could bind it.
    #[inline]
    fn at(node: &Value, hole: usize) -> Option<Variable> {
        let name = node.parts().get(hole)?.as_symbol()?;
        Some(Variable { name, sort: node.ctor()?.sort_at(hole)? })
    }

    #[inline]
    fn bound_by(binder: &'static Binder, node: &Value) -> impl Iterator<Item = Variable> + use<> {
        let name = node.parts().get(binder.name).and_then(Value::as_symbol);
        binder.sorts.iter().filter_map(move |&sort| Some(Variable { name: name?, sort }))
    }
}

#[inline]
fn binders(node: &Value) -> &'static [Binder] {
    node.ctor().map_or(&[], |ctor| ctor.binders())
}

/// The variables that `node` binds in one of its holes.
#[inline]
fn bound_in(node: &Value, hole: usize) -> impl Iterator<Item = Variable> {
    binders(node)
        .iter()
        .filter(move |binder| binder.scope.contains(&hole))
        .flat_map(|binder| Variable::bound_by(binder, node))
}

#[inline]
fn hides(node: &Value, hole: usize, variable: Variable) -> bool {
    binders(node).iter().any(|binder| {
        node.parts()[binder.name].as_symbol() == Some(variable.name)
            && binder.scope.contains(&hole)
            && binder.sorts.contains(&variable.sort)
    })
}
