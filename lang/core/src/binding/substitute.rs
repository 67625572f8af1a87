//! Substitution: a quick pass that assumes no capture, and a renaming one for when it was wrong.

use derivant_base::{Halt, Name};
use imbl::OrdSet;
use rustc_hash::FxHashMap;

use super::free::FreeTest;
use super::fresh::Supply;
use super::walk::{Visitor, Walk, rebuild};
use super::{Conventions, Variable, binders, bound_in, hides};
use crate::{Binder, Id, Value};

impl Conventions {
    /// `term[name := replacement]`, for the variables of the replacement's category. A replacement
    /// that is a variable or a symbol also renames the other occurrences. Any other cannot stand
    /// for those, and then there is no result.
    ///
    /// A binder is renamed only if it would capture. Subterms that do not change stay shared.
    pub(super) fn replace(
        &self,
        term: &Value,
        name: Name,
        replacement: &Value,
    ) -> Result<Option<Value>, Halt> {
        let ctor = replacement.ctor();
        let sort = ctor.and_then(|ctor| self.sort_of(ctor.owner));
        let variable = ctor.filter(|ctor| ctor.is_variable()).and(replacement.parts().first());
        let new_name = variable.unwrap_or(replacement).as_symbol();
        let sorts = if new_name.is_some() { &self.bound_with(sort) } else { sort.as_slice() };
        Change { conventions: self, name, sorts, replacement, new_name, fits: true }.apply(term)
    }

    /// Gives a new name to the free occurrences of `name` that have one of the sorts.
    pub(super) fn rename(
        &self,
        term: &Value,
        (name, sorts): (Name, &[Id]),
        new_name: Name,
    ) -> Result<Option<Value>, Halt> {
        let (replacement, new_name) = (&Value::symbol(new_name), Some(new_name));
        Change { conventions: self, name, sorts, replacement, new_name, fits: true }.apply(term)
    }
}

/// What is to become of the free occurrences of one name.
#[derive(Clone, Copy)]
struct Change<'a> {
    conventions: &'a Conventions,
    name: Name,
    sorts: &'a [Id],
    replacement: &'a Value,
    /// The replacement's name, if it is no more than that.
    new_name: Option<Name>,
    /// Whether every occurrence so far could hold the replacement.
    fits: bool,
}

impl Change<'_> {
    fn apply(self, term: &Value) -> Result<Option<Value>, Halt> {
        if self.new_name == Some(self.name) {
            return Ok(Some(term.clone()));
        }
        if let [sort] = *self.sorts {
            let (target, crossed) = (Variable { name: self.name, sort }, Vec::new());
            let mut quick = QuickPass { change: self, target, crossed, walk: Walk::new() };
            let result = quick.visit(term, ());
            let result = quick.walk.finish(result)?.unwrap_or_else(|| term.clone());
            let is_captured = match self.new_name {
                Some(name) => quick.crossed.contains(&Variable { name, sort }),
                None => self.conventions.captures(&quick.crossed, self.replacement)?,
            };
            if !is_captured {
                return Ok(quick.change.fits.then_some(result));
            }
        }
        Renaming::run(term, self)
    }

    fn targets(&self) -> impl Iterator<Item = Variable> {
        self.sorts.iter().map(|&sort| Variable { name: self.name, sort })
    }

    /// Whether the replacement takes the place of this node, should it name the target.
    #[inline]
    fn takes_place_of(&self, node: &Value) -> bool {
        node.ctor().is_some_and(|ctor| {
            ctor.is_variable() && self.replacement.ctor().is_some_and(|it| it.owner == ctor.owner)
        })
    }

    /// What becomes of a name in any other hole. A term leaves other categories' variables alone.
    fn of_name(&mut self, node: &Value, sort: Id) -> Option<Value> {
        let ctor = node.ctor().filter(|it| self.conventions.is_bound(it.owner, sort))?;
        self.fits &= self.new_name.is_some() || ctor.is_variable();
        self.new_name.map(Value::symbol)
    }
}

struct QuickPass<'a> {
    change: Change<'a>,
    target: Variable,
    /// The binders under which the replacement was put.
    crossed: Vec<Variable>,
    walk: Walk<Option<Value>>,
}

impl QuickPass<'_> {
    #[inline(always)]
    fn part(&mut self, node: &Value, hole: usize, part: &Value) -> Option<Value> {
        if part.as_symbol() == Some(self.target.name) {
            self.name(node, hole)
        } else {
            self.visit(part, ())
        }
    }

    /// A hole that holds the target's name, outside the production for variables.
    #[cold]
    fn name(&mut self, node: &Value, hole: usize) -> Option<Value> {
        Variable::at(node, hole).filter(|variable| *variable == self.target)?;
        self.change.of_name(node, self.target.sort)
    }
}

impl Visitor for QuickPass<'_> {
    type Output = Option<Value>;
    type Context = ();

    fn walk(&mut self) -> &mut Walk<Option<Value>> {
        &mut self.walk
    }

    fn compute(&mut self, node: &Value, (): ()) -> Option<Value> {
        if self.change.takes_place_of(node) {
            let is_target = node.parts()[0].as_symbol() == Some(self.target.name);
            return is_target.then(|| self.change.replacement.clone());
        }
        if binders(node).is_empty() {
            return rebuild(node, |hole, part| self.part(node, hole, part));
        }
        rebuild(node, |hole, part| {
            if hides(node, hole, self.target) {
                return None;
            }
            let changed = self.part(node, hole, part)?;
            for bound in bound_in(node, hole) {
                if !self.crossed.iter().rev().take(8).any(|known| *known == bound) {
                    self.crossed.push(bound);
                }
            }
            Some(changed)
        })
    }
}

/// Every binder of one name that must be renamed gets the same new name, which occurs nowhere
/// else. So the new names shadow one another just as the old did, and capture nothing.
struct Renaming<'a> {
    change: Change<'a>,
    endangered: OrdSet<Variable>,
    /// One for each target.
    searches: Vec<FreeTest<true>>,
    supply: Supply<'a>,
    new_names: FxHashMap<Name, Name>,
    /// The variables to replace or rename in each scope; a context is an index into this.
    scopes: Vec<OrdSet<Variable>>,
    toggled: FxHashMap<(usize, Variable), usize>,
    walk: Walk<Option<Value>, usize>,
}

impl Renaming<'_> {
    fn run(term: &Value, change: Change) -> Result<Option<Value>, Halt> {
        let Change { conventions, sorts, replacement, new_name, .. } = change;
        let mut renaming = Renaming {
            change,
            endangered: match new_name {
                Some(name) => sorts.iter().map(|&sort| Variable { name, sort }).collect(),
                None => conventions.variables(replacement)?,
            },
            searches: change.targets().map(FreeTest::new).collect(),
            supply: conventions.avoiding(&[term, replacement])?,
            new_names: FxHashMap::default(),
            scopes: vec![change.targets().collect()],
            toggled: FxHashMap::default(),
            walk: Walk::new(),
        };
        let result = renaming.visit(term, 0);
        renaming.searches.iter().try_for_each(|search| search.walk.finish(()))?;
        let result = renaming.walk.finish(result)?.unwrap_or_else(|| term.clone());
        Ok(renaming.change.fits.then_some(result))
    }

    /// The new name for a binder that would capture.
    fn rename(&mut self, node: &Value, binder: &'static Binder, scope: usize) -> Option<Name> {
        let bound = Variable::bound_by(binder, node).find(|it| self.endangered.contains(it))?.name;
        self.searches.iter_mut().position(|search| {
            let is_changed = self.scopes[scope].contains(&search.variable);
            let is_free = |&hole: &usize| search.is_free_in(node, hole, &node.parts()[hole]);
            is_changed && binder.scope.iter().any(is_free)
        })?;
        if !self.new_names.contains_key(&bound) {
            let name = self.supply.take(bound).map_err(|halt| self.walk.stop(halt)).ok()?;
            self.new_names.insert(bound, name);
        }
        self.new_names.get(&bound).copied()
    }

    /// The scope that is like `scope`, and in which `variable` changes or does not.
    fn enter(&mut self, scope: usize, variable: Variable, changes: bool) -> usize {
        let outer = &self.scopes[scope];
        if outer.contains(&variable) == changes {
            return scope;
        }
        *self.toggled.entry((scope, variable)).or_insert_with(|| {
            let outer = &self.scopes[scope];
            let inner = if changes { outer.update(variable) } else { outer.without(&variable) };
            self.scopes.push(inner);
            self.scopes.len() - 1
        })
    }

    fn is_target(&self, variable: Variable) -> bool {
        variable.name == self.change.name && self.change.sorts.contains(&variable.sort)
    }

    fn occurrence(&mut self, node: &Value, variable: Variable) -> Option<Value> {
        if !self.is_target(variable) {
            return self.new_names.get(&variable.name).copied().map(Value::symbol);
        }
        self.change.of_name(node, variable.sort)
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
        let is_replaced = |it: Variable| self.is_target(it) && self.scopes[scope].contains(&it);
        if self.change.takes_place_of(node) && Variable::at(node, 0).is_some_and(is_replaced) {
            return Some(self.change.replacement.clone());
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
                    for bound in Variable::bound_by(binder, node) {
                        inner = self.enter(inner, bound, new_name.is_some());
                    }
                }
            }
            match Variable::at(node, hole) {
                Some(variable) if self.scopes[inner].contains(&variable) => {
                    self.occurrence(node, variable)
                }
                _ => self.visit(part, inner),
            }
        })
    }
}
