//! Keeps a substitution within its term's type: out of the values of a type parameter, of which
//! the code may know nothing, and within the subsets that holes are kept to.

use derivant_base::{Halt, Name, deep};
use rustc_hash::FxHashMap;

use super::Conventions;
use super::walk::{Visitor, Walk, rebuild};
use crate::{Ctor, Expr, Id, Program, Type, Value, VarInfo};

/// What a substitution must know of a type, as a value: `false` for a type parameter, a subset's
/// name, a list of the bounds of the type's parts, or `()` if there is nothing to know.
pub fn bounds(program: &Program, ty: &Type) -> Value {
    bounds_given(program, ty, &|_| Value::bool(false))
}

fn bounds_given(program: &Program, ty: &Type, parameter: &dyn Fn(Option<Name>) -> Value) -> Value {
    match ty.expanded() {
        Type::Parameter(name) => parameter(Some(*name)),
        Type::Unknown(_) => parameter(None),
        Type::Named(id, _) if is_narrow(program, *id) => Value::symbol(id.name),
        whole => {
            let parts: Vec<Value> =
                whole.parts().map(|part| deep(|| bounds_given(program, part, parameter))).collect();
            if parts.iter().all(is_unbounded) { Value::UNIT } else { Value::list(parts) }
        }
    }
}

/// Whether it is a subset that a substitution can lead out of.
fn is_narrow(program: &Program, id: Id) -> bool {
    program.is_subset(id) && !program.survives_substitution(id)
}

fn is_unbounded(bounds: &Value) -> bool {
    bounds.is_identical(&Value::UNIT)
}

fn has_parameter(bounds: &Value) -> bool {
    bounds.as_bool().is_some() || bounds.parts().iter().any(|part| deep(|| has_parameter(part)))
}

impl Conventions {
    /// `term[name := replacement]`, for a term with these [`bounds`]. There is no result if the
    /// replacement would come to stand in a hole that cannot hold it.
    #[inline]
    pub fn substitute(
        &self,
        (term, bounds): (&Value, &Value),
        name: Name,
        replacement: &Value,
    ) -> Result<Option<Value>, Halt> {
        let Conventions { program, open_subsets, .. } = self;
        let is_outside = |subset: &Id| {
            replacement.ctor().is_some_and(|ctor| ctor.owner == program.root_of(*subset))
                && !program.is_member(replacement, *subset)
        };
        let may_break_bound = open_subsets.iter().any(is_outside);
        if !may_break_bound && (is_unbounded(bounds) || !has_parameter(bounds)) {
            return self.replace(term, name, replacement);
        }
        let mut replacing = Replacing { within: BoundedWalk::new(self, bounds), name, replacement };
        let result = replacing.visit(term, 0);
        let result = replacing.within.walk.finish(result)?.unwrap_or_else(|| term.clone());
        let mut checking = BoundedWalk::new(self, bounds);
        if may_break_bound && replacing.within.fits && !result.is_identical(term) {
            checking.visit(&result, 0);
        }
        derivant_base::watch::poll()?;
        checking.walk.finish((replacing.within.fits && checking.fits).then_some(result))
    }

    /// Whether a substitution with these operands may have no result.
    pub fn may_misfit(&self, operands: &[Expr], vars: &[VarInfo]) -> bool {
        let [_, _, replacement, bounds @ ..] = operands else { return true };
        let (program, category) = (&self.program, self.category_of(replacement, vars));
        let is_target = |sort| category.is_none_or(|it| self.sort_of(it) == Some(sort));
        let needs_name = |ctor: Ctor| {
            let mut sorts = ctor.occurrences().iter().map(|occurrence| occurrence.sort);
            !ctor.is_variable() && sorts.any(|it| is_target(it) && self.is_bound(ctor.owner, it))
        };
        let holds_narrow = |ty: &Type| {
            ty.any(&|part| matches!(part, Type::Named(id, _) if is_narrow(program, *id)))
        };
        let mut variants = program.domains().flat_map(|domain| domain.variants());
        variants.any(|it| needs_name(it.ctor) || it.fields.iter().any(|it| holds_narrow(&it.ty)))
            || !bounds.is_empty() && !self.open_subsets.is_empty()
    }
}

/// A walk that knows the bounds of each node. A context is an index into `bounds`.
struct BoundedWalk<'c> {
    conventions: &'c Conventions,
    bounds: Vec<Value>,
    numbers: FxHashMap<Value, usize>,
    fits: bool,
    walk: Walk<Option<Value>, usize>,
}

impl<'c> BoundedWalk<'c> {
    fn new(conventions: &'c Conventions, root: &Value) -> BoundedWalk<'c> {
        let (bounds, numbers) = (vec![root.clone()], FxHashMap::default());
        BoundedWalk { conventions, bounds, numbers, fits: true, walk: Walk::new() }
    }

    /// The context of one part of a node.
    fn part(&mut self, node: &Value, place: usize, context: usize) -> usize {
        if place == 1 && node.as_cons().is_some() {
            return context;
        }
        let (program, whole) = (&self.conventions.program, &self.bounds[context]);
        let nth = |place| whole.as_list().and_then(|mut it| it.nth(place)).cloned();
        let of_field = |ctor| {
            let field = program.variant(ctor)?.fields.get(place)?;
            let parameters = &program.domain(ctor.owner)?.parameters;
            let argument = |name| parameters.iter().position(|it| Some(*it) == name).and_then(nth);
            Some(bounds_given(program, &field.ty, &|name| argument(name).unwrap_or_default()))
        };
        let part = node.ctor().map_or_else(|| nth(place), of_field).unwrap_or_default();
        *self.numbers.entry(part).or_insert_with_key(|part| {
            self.bounds.push(part.clone());
            self.bounds.len() - 1
        })
    }
}

/// Substitutes in each part whose type has no parameter. No binder lies above those, since a
/// category has no parameters.
struct Replacing<'a> {
    within: BoundedWalk<'a>,
    name: Name,
    replacement: &'a Value,
}

impl Visitor for Replacing<'_> {
    type Output = Option<Value>;
    type Context = usize;

    fn walk(&mut self) -> &mut Walk<Option<Value>, usize> {
        &mut self.within.walk
    }

    fn compute(&mut self, node: &Value, context: usize) -> Option<Value> {
        let BoundedWalk { conventions, bounds, fits, walk, .. } = &mut self.within;
        if !has_parameter(&bounds[context]) {
            let replaced = conventions.replace(node, self.name, self.replacement);
            let replaced = replaced.map_err(|halt| walk.stop(halt)).ok()?;
            *fits &= replaced.is_some();
            return replaced;
        }
        if bounds[context].as_bool().is_some() {
            return None;
        }
        rebuild(node, |place, part| {
            let inner = self.within.part(node, place, context);
            self.visit(part, inner)
        })
    }
}

/// By itself, it tests every part that is kept to a subset.
impl Visitor for BoundedWalk<'_> {
    type Output = Option<Value>;
    type Context = usize;

    fn walk(&mut self) -> &mut Walk<Option<Value>, usize> {
        &mut self.walk
    }

    fn compute(&mut self, node: &Value, context: usize) -> Option<Value> {
        rebuild(node, |place, part| {
            let inner = self.part(node, place, context);
            if let Some(subset) = self.bounds[inner].as_symbol() {
                self.fits &= self.conventions.program.is_member(part, Id::user(subset));
            }
            self.visit(part, inner)
        })
    }
}
