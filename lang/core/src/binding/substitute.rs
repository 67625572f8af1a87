//! Substitution: a quick pass that assumes no capture, and a renaming one for when it was wrong.

use derivant_base::{Halt, Name};
use imbl::OrdSet;
use rustc_hash::FxHashMap;

use super::free::{self, Search};
use super::fresh::Supply;
use super::walk::{Visitor, Walk, rebuild};
use super::{Variable, binders, bound_in, hides};
use crate::{Binder, Value};

/// `term[name := replacement]`, for the variables of the replacement's category.
///
/// A binder is renamed only if it would capture. Subterms that do not change stay shared.
pub fn substitute(term: &Value, name: Name, replacement: &Value) -> Result<Value, Halt> {
    let Some(ctor) = replacement.ctor() else { return Ok(term.clone()) };
    let target = Variable { name, sort: ctor.owner };
    let mut plain = Plain { target, replacement, crossed: Vec::new(), walk: Walk::new() };
    let result = plain.visit(term, ());
    let mut result = plain.walk.finish(result)?;
    if free::has_any(replacement, &plain.crossed)? {
        result = Renaming::run(term, target, replacement)?;
    }
    Ok(result.unwrap_or_else(|| term.clone()))
}

struct Plain<'a> {
    target: Variable,
    replacement: &'a Value,
    /// The binders under which the replacement was put.
    crossed: Vec<Variable>,
    walk: Walk<Option<Value>>,
}

impl Visitor for Plain<'_> {
    type Output = Option<Value>;
    type Context = ();

    fn walk(&mut self) -> &mut Walk<Option<Value>> {
        &mut self.walk
    }

    fn compute(&mut self, node: &Value, (): ()) -> Option<Value> {
        if let Some(variable) = Variable::at(node) {
            return (variable == self.target).then(|| self.replacement.clone());
        }
        if binders(node).is_empty() {
            return rebuild(node, |_, part| self.visit(part, ()));
        }
        rebuild(node, |hole, part| {
            if hides(node, hole, self.target) {
                return None;
            }
            let changed = self.visit(part, ())?;
            for bound in bound_in(node, hole) {
                if !self.crossed.iter().rev().take(8).any(|known| *known == bound) {
                    self.crossed.push(bound);
                }
            }
            Some(changed)
        })
    }
}

/// Every binder of one variable that must be renamed gets the same new name, which occurs nowhere
/// else. So the new names shadow one another just as the old did, and capture nothing.
struct Renaming<'a> {
    target: Variable,
    replacement: &'a Value,
    endangered: OrdSet<Variable>,
    search: Search<true>,
    supply: Supply,
    new_names: FxHashMap<Variable, Name>,
    /// The variables to replace or rename in each scope; a context is an index into this.
    scopes: Vec<OrdSet<Variable>>,
    toggled: FxHashMap<(usize, Variable), usize>,
    walk: Walk<Option<Value>, usize>,
}

impl Renaming<'_> {
    fn run(term: &Value, target: Variable, replacement: &Value) -> Result<Option<Value>, Halt> {
        let mut renaming = Renaming {
            target,
            replacement,
            endangered: free::variables(replacement)?,
            search: Search { variable: target, walk: Walk::new() },
            supply: Supply::avoiding(&[term, replacement])?,
            new_names: FxHashMap::default(),
            scopes: vec![OrdSet::unit(target)],
            toggled: FxHashMap::default(),
            walk: Walk::new(),
        };
        let result = renaming.visit(term, 0);
        renaming.search.walk.finish(())?;
        renaming.walk.finish(result)
    }

    /// The new name for a binder that would capture.
    fn rename(&mut self, node: &Value, binder: &Binder, scope: usize) -> Option<Name> {
        let bound = Variable::bound_by(binder, node)?;
        let captures = self.endangered.contains(&bound)
            && self.scopes[scope].contains(&self.target)
            && binder.scope.iter().any(|&hole| {
                !hides(node, hole, self.target) && self.search.visit(&node.parts()[hole], ())
            });
        if captures && !self.new_names.contains_key(&bound) {
            let name = self.supply.take(bound.name).map_err(|halt| self.walk.stop(halt)).ok()?;
            self.new_names.insert(bound, name);
        }
        self.new_names.get(&bound).copied().filter(|_| captures)
    }

    /// The scope that is like `scope`, and in which `variable` changes or does not.
    fn enter(&mut self, scope: usize, variable: Variable, changes: bool) -> usize {
        let outer = &self.scopes[scope];
        if outer.contains(&variable) == changes {
            return scope;
        }
        *self.toggled.entry((scope, variable)).or_insert_with(|| {
            let outer = &self.scopes[scope];
            self.scopes.push(if changes {
                outer.update(variable)
            } else {
                outer.without(&variable)
            });
            self.scopes.len() - 1
        })
    }

    fn occurrence(&self, node: &Value, variable: Variable, scope: usize) -> Option<Value> {
        if !self.scopes[scope].contains(&variable) {
            return None;
        }
        if variable == self.target {
            return Some(self.replacement.clone());
        }
        Some(Value::construct(node.ctor()?, [Value::symbol(*self.new_names.get(&variable)?)]))
    }
}

impl Visitor for Renaming<'_> {
    type Output = Option<Value>;
    type Context = usize;

    fn walk(&mut self) -> &mut Walk<Option<Value>, usize> {
        &mut self.walk
    }

    fn compute(&mut self, node: &Value, scope: usize) -> Option<Value> {
        if self.scopes[scope].is_empty() {
            return None;
        }
        if let Some(variable) = Variable::at(node) {
            return self.occurrence(node, variable, scope);
        }
        let renamed: Vec<(&Binder, Option<Name>)> =
            binders(node).iter().map(|binder| (binder, self.rename(node, binder, scope))).collect();
        rebuild(node, |hole, part| {
            let mut inner = scope;
            for &(binder, new_name) in &renamed {
                if binder.name == hole {
                    return new_name.map(Value::symbol);
                }
                if binder.scope.contains(&hole) {
                    inner =
                        self.enter(inner, Variable::bound_by(binder, node)?, new_name.is_some());
                }
            }
            self.visit(part, inner)
        })
    }
}
