//! Which variables are free.

use derivant_base::{Halt, Name};
use imbl::OrdSet;

use super::walk::{Visitor, Walk, open_parts};
use super::{Conventions, Variable, bound_in, hides};
use crate::Value;

impl Conventions {
    /// The names of the free variables of every sort, sorted.
    pub fn free(&self, value: &Value) -> Result<Vec<Name>, Halt> {
        let mut names: Vec<Name> = self.variables(value)?.iter().map(|it| it.name).collect();
        names.dedup();
        Ok(names)
    }

    pub(super) fn variables(&self, value: &Value) -> Result<OrdSet<Variable>, Halt> {
        let mut collector = FreeVariables { conventions: self, walk: Walk::new() };
        let variables = collector.visit(value, ());
        collector.walk.finish(variables)
    }

    /// Whether any of the `bound` variables would capture something in `value`.
    pub(super) fn captures(&self, bound: &[Variable], value: &Value) -> Result<bool, Halt> {
        // A search allocates nothing, so a few of them beat collecting the set.
        if bound.len() > 8 {
            let free = self.variables(value)?;
            return Ok(bound.iter().any(|variable| free.contains(variable)));
        }
        for &variable in bound {
            let mut search = FreeTest::<false>::new(variable);
            let is_free = search.visit(value, ());
            if search.walk.finish(is_free)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

struct FreeVariables<'c> {
    conventions: &'c Conventions,
    walk: Walk<OrdSet<Variable>>,
}

impl Visitor for FreeVariables<'_> {
    type Output = OrdSet<Variable>;
    type Context = ();

    fn walk(&mut self) -> &mut Walk<Self::Output> {
        &mut self.walk
    }

    fn compute(&mut self, node: &Value, (): ()) -> Self::Output {
        let mut all = OrdSet::new();
        for (hole, part) in open_parts(node).iter().enumerate() {
            let named = self.conventions.occurrence(node, hole);
            let mut inner = named.map_or_else(|| self.visit(part, ()), OrdSet::unit);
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

/// Tells whether one variable, of a sort that is bound here, is free.
/// If `REPEATED`, it will be asked again about subterms.
pub(super) struct FreeTest<const REPEATED: bool> {
    pub variable: Variable,
    pub walk: Walk<bool>,
}

impl<const REPEATED: bool> Visitor for FreeTest<REPEATED> {
    type Output = bool;
    type Context = ();

    fn walk(&mut self) -> &mut Walk<bool> {
        &mut self.walk
    }

    fn is_worth_remembering(node: &Value) -> bool {
        REPEATED || node.is_shared()
    }

    fn compute(&mut self, node: &Value, (): ()) -> bool {
        let mut parts = open_parts(node).iter().enumerate();
        parts.any(|(hole, part)| self.is_free_in(node, hole, part))
    }
}

impl<const REPEATED: bool> FreeTest<REPEATED> {
    pub(super) fn new(variable: Variable) -> Self {
        FreeTest { variable, walk: Walk::new() }
    }

    #[inline(always)]
    pub(super) fn is_free_in(&mut self, node: &Value, hole: usize, part: &Value) -> bool {
        match part.as_symbol() {
            Some(name) if name != self.variable.name => false,
            _ if hides(node, hole, self.variable) => false,
            Some(_) => Variable::at(node, hole) == Some(self.variable),
            None => self.visit(part, ()),
        }
    }
}
