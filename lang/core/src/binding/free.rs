//! Which variables are free.

use derivant_base::{Halt, Name};
use imbl::OrdSet;

use super::walk::{Visitor, Walk, open_parts};
use super::{Variable, bound_in, hides};
use crate::Value;

/// The names of the free variables of every category, sorted.
pub fn free(value: &Value) -> Result<Vec<Name>, Halt> {
    let mut names: Vec<Name> = variables(value)?.iter().map(|variable| variable.name).collect();
    names.dedup();
    Ok(names)
}

pub(super) fn variables(value: &Value) -> Result<OrdSet<Variable>, Halt> {
    let mut collector = Collector(Walk::new());
    let variables = collector.visit(value, ());
    collector.0.finish(variables)
}

/// Whether any of `wanted` is free in `value`.
pub(super) fn has_any(value: &Value, wanted: &[Variable]) -> Result<bool, Halt> {
    // A search allocates nothing, so a few of them beat collecting the set.
    if wanted.len() > 8 {
        let free = variables(value)?;
        return Ok(wanted.iter().any(|variable| free.contains(variable)));
    }
    for &variable in wanted {
        let mut search = Search::<false> { variable, walk: Walk::new() };
        let is_free = search.visit(value, ());
        if search.walk.finish(is_free)? {
            return Ok(true);
        }
    }
    Ok(false)
}

struct Collector(Walk<OrdSet<Variable>>);

impl Visitor for Collector {
    type Output = OrdSet<Variable>;
    type Context = ();

    fn walk(&mut self) -> &mut Walk<Self::Output> {
        &mut self.0
    }

    fn compute(&mut self, node: &Value, (): ()) -> Self::Output {
        if let Some(variable) = Variable::at(node) {
            return OrdSet::unit(variable);
        }
        let mut all = OrdSet::new();
        for (hole, part) in open_parts(node).iter().enumerate() {
            let mut inner = self.visit(part, ());
            for bound in bound_in(node, hole) {
                inner.remove(&bound);
            }
            if inner.len() > all.len() {
                std::mem::swap(&mut inner, &mut all);
            }
            if !inner.ptr_eq(&all) {
                all.extend(inner);
            }
        }
        all
    }
}

/// Tells whether one variable is free. If `REPEATED`, it will be asked again about subterms.
pub(super) struct Search<const REPEATED: bool> {
    pub variable: Variable,
    pub walk: Walk<bool>,
}

impl<const REPEATED: bool> Visitor for Search<REPEATED> {
    type Output = bool;
    type Context = ();

    fn walk(&mut self) -> &mut Walk<bool> {
        &mut self.walk
    }

    fn is_worth_remembering(node: &Value) -> bool {
        REPEATED || node.is_shared()
    }

    fn compute(&mut self, node: &Value, (): ()) -> bool {
        if let Some(variable) = Variable::at(node) {
            return variable == self.variable;
        }
        let mut parts = open_parts(node).iter().enumerate();
        parts.any(|(hole, part)| !hides(node, hole, self.variable) && self.visit(part, ()))
    }
}
