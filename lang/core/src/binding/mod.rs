//! Binders in terms: free variables, substitution without capture, and fresh names.
//!
//! Terms may lie inside tuples, lists, sets, maps and tags. Closures are opaque.

mod free;
mod fresh;
mod substitute;
mod walk;

use derivant_base::Name;

pub use self::free::free;
pub use self::fresh::fresh;
pub use self::substitute::substitute;
use crate::{Binder, Id, Value};

/// Variables of different categories are different, even if they are spelt alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Variable {
    name: Name,
    sort: Id,
}

impl Variable {
    /// The variable of which `node` is an occurrence.
    #[inline]
    fn at(node: &Value) -> Option<Variable> {
        let ctor = node.ctor().filter(|ctor| ctor.is_variable())?;
        Some(Variable { name: node.parts().first()?.as_symbol()?, sort: ctor.owner })
    }

    #[inline]
    fn bound_by(binder: &Binder, node: &Value) -> Option<Variable> {
        Some(Variable { name: node.parts().get(binder.name)?.as_symbol()?, sort: binder.sort })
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
        .filter_map(|binder| Variable::bound_by(binder, node))
}

#[inline]
fn hides(node: &Value, hole: usize, variable: Variable) -> bool {
    bound_in(node, hole).any(|bound| bound == variable)
}
