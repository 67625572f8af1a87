//! The place of an expression's value.

use derivant_base::deep;

use super::{Checked, Flow, HeldName, Nesting, OUTSIDE, Sees, inside, is_under_binder, join};
use crate::walk::{self, Part};
use crate::{Ctor, Expr, ExprKind, Id, Lambda, Primitive, Type, Value, Var};

impl Flow<'_> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Checked<Nesting> {
        deep(|| match &expr.kind {
            ExprKind::Const(value) => Ok(self.constant(value)),
            ExprKind::Var(var) if self.names.contains_key(var) => {
                self.tell_apart(&self.place_of(*var)).map(|()| None)
            }
            ExprKind::Var(var) => Ok(self.place_of(*var)),
            ExprKind::Global(id) => {
                let body = self.conventions.program.global(*id).map(|global| &global.body.kind);
                Ok(OUTSIDE.filter(|_| !matches!(body, Some(ExprKind::Lambda(_)))))
            }
            ExprKind::Bottom | ExprKind::Operation(_) => Ok(None),
            ExprKind::Pair(first, second) => self.all([&**first, second]),
            ExprKind::Construct(ctor, fields) => self.construct(*ctor, fields),
            ExprKind::Primitive(primitive, operands) => match self.is_free_test(expr) {
                Some((name, term)) => join(self.place_of(name), self.place_of(term)).map(|_| None),
                None => self.primitive(*primitive, operands),
            },
            ExprKind::Lambda(lambda) => self.lambda(lambda),
            ExprKind::Apply(..) | ExprKind::Judge(_) => {
                let parts = Part::Expr(expr).children();
                let place = self.call(parts.into_iter().filter_map(Part::expr))?;
                Ok(place.filter(|_| self.may_give_terms(expr)))
            }
            ExprKind::If(condition, yes, no) => self.expr(condition).and(self.all([&**yes, no])),
            ExprKind::Let(pattern, value, body) => {
                self.matched(pattern, value).and_then(|()| self.expr(body))
            }
            ExprKind::LetRec(_, lambda, body) => self.lambda(lambda).and_then(|_| self.expr(body)),
            ExprKind::Match(value, arms) => {
                let place = self.expr(value)?;
                arms.iter().try_fold(None, |result, (pattern, body)| {
                    self.pattern(pattern, &place)?;
                    join(result, self.expr(body)?)
                })
            }
            ExprKind::Is(value, pattern) => self.matched(pattern, value).map(|()| None),
            ExprKind::Payload(_, ctor) if ctor.binds() => Err(Sees),
            ExprKind::Payload(value, ctor) => {
                let place = self.expr(value)?;
                self.tell_apart(&place.clone().filter(|_| !ctor.occurrences().is_empty()))?;
                Ok(place)
            }
        })
    }

    /// False for a call such as `isNormal(e)`, whose result cannot carry a name out of a binder.
    fn may_give_terms(&mut self, call: &Expr) -> bool {
        let ((callee, arguments), program) = (walk::spine(call), &self.conventions.program);
        let declared = match &callee.kind {
            ExprKind::Global(id) => program.global(*id).map(|global| &global.ty),
            ExprKind::Judge(it) => program.system(it.system).map(|it| it.signature.result()),
            _ => None,
        };
        let result = arguments.iter().fold(declared, |ty, _| match ty?.expanded() {
            Type::Function(_, result) => Some(result),
            _ => None,
        });
        result.is_none_or(|ty| self.may_hold_terms(ty.clone()))
    }

    fn place_of(&self, var: Var) -> Nesting {
        self.places.get(&var).cloned().unwrap_or(OUTSIDE)
    }

    fn all<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Checked<Nesting> {
        exprs.into_iter().try_fold(None, |place, expr| join(place, self.expr(expr)?))
    }

    pub(super) fn call<'e>(
        &mut self,
        parts: impl IntoIterator<Item = &'e Expr>,
    ) -> Checked<Nesting> {
        let place = self.all(parts)?;
        self.findings.calls_under_binder |= is_under_binder(&place);
        Ok(place.or(OUTSIDE))
    }

    pub(super) fn constant(&mut self, value: &Value) -> Nesting {
        let is_closed = self.conventions.variables(value).is_ok_and(|free| free.is_empty());
        self.findings.tells_free_names_apart |= !is_closed;
        OUTSIDE.filter(|_| !is_closed)
    }

    pub(super) fn lambda(&mut self, lambda: &Lambda) -> Checked<Nesting> {
        let read = walk::used(walk::of_lambda(lambda));
        if read.iter().filter_map(|var| self.places.get(var)).any(is_under_binder) {
            return Err(Sees);
        }
        self.pattern(&lambda.parameter, &OUTSIDE)?;
        self.result(&lambda.body).map(|()| OUTSIDE)
    }

    /// The one sort of the name that a variable holds.
    fn sort_of(&self, var: Var) -> Option<Id> {
        match self.names.get(&var)? {
            HeldName::Occurrence(sort) => Some(*sort),
            HeldName::Binder(binder) => {
                let mut sorts =
                    binder.sorts.iter().filter(|it| self.conventions.has_occurrences(**it));
                sorts.next().copied().filter(|_| sorts.next().is_none())
            }
        }
    }

    /// The place of a symbol that is used as a name of this sort.
    pub(super) fn name(&mut self, name: &Expr, sort: Id) -> Checked<Nesting> {
        match name.variable().filter(|var| self.sort_of(*var) == Some(sort)) {
            Some(var) => Ok(self.place_of(var)),
            None => self.any_symbol(name),
        }
    }

    fn any_symbol(&mut self, symbol: &Expr) -> Checked<Nesting> {
        self.expr(symbol).and_then(|_| self.tell_apart(&OUTSIDE)).map(|()| OUTSIDE)
    }

    /// The name and the term of `x ∈ free(e)`, if no other sort's variables can be in the set.
    pub(super) fn is_free_test(&self, test: &Expr) -> Option<(Var, Var)> {
        let ExprKind::Primitive(Primitive::Member, operands) = &test.kind else { return None };
        let [name, Expr { kind: ExprKind::Primitive(Primitive::Free, term), .. }] = &operands[..]
        else {
            return None;
        };
        let (name, term) = (name.variable()?, term.first()?.variable()?);
        let sort = self.sort_of(name)?;
        let has_other = |ctor: Ctor| ctor.occurrences().iter().any(|it| it.sort != sort);
        (!self.conventions.may_hold(self.type_of(term), has_other)).then_some((name, term))
    }

    fn construct(&mut self, ctor: Ctor, fields: &[Expr]) -> Checked<Nesting> {
        let put_back = ctor.binders().iter().map(|binder| {
            let name = fields[binder.name].variable()?;
            let HeldName::Binder(opened) = self.names.get(&name)? else { return None };
            (opened.sorts == binder.sorts).then_some(name)
        });
        let names = put_back.collect::<Option<Vec<Var>>>().unwrap_or_default();
        let around = |name: &Var| self.place_of(*name).map(|it| it[..it.len() - 1].to_vec());
        let mut whole = names.iter().try_fold(None, |place, name| join(place, around(name)))?;
        for (hole, field) in fields.iter().enumerate() {
            let place = match (ctor.binder_at(hole), self.sort_at(ctor, hole)) {
                (Some(_), _) if !names.is_empty() => continue,
                (Some(_), _) => self.any_symbol(field)?,
                (None, Some(sort)) => self.name(field, sort)?,
                (None, None) => self.expr(field)?,
            };
            match whole.as_deref().filter(|_| !names.is_empty()) {
                Some(outer) => drop(join(place, inside(outer, ctor, &names, hole))?),
                None => whole = join(whole, place)?,
            }
        }
        Ok(whole)
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[Expr]) -> Checked<Nesting> {
        use Primitive as P;
        match primitive {
            P::Substitute => self.substitution(operands),
            P::Text | P::Fresh if !operands.iter().all(|it| self.has_no_binders(it)) => Err(Sees),
            P::Text | P::Fresh | P::Free => {
                self.all(operands).and_then(|place| self.tell_apart(&place)).map(|()| None)
            }
            // The order of a set of terms goes by their free names.
            P::Elements => self.all(operands).and_then(|it| self.tell_apart(&it).map(|()| it)),
            P::Equal | P::NotEqual | P::Member | P::Subset => self.all(operands).map(|_| None),
            P::Append | P::First | P::Second | P::Cons | P::List | P::Update | P::Domain => {
                self.all(operands)
            }
            P::Remove | P::SetOfList | P::Union | P::Intersection | P::Difference => {
                self.all(operands)
            }
            P::Add | P::Subtract | P::Multiply | P::Divide | P::Remainder | P::Negate | P::Not => {
                self.scalar(operands)
            }
            P::And | P::Or | P::Less | P::LessOrEqual | P::Greater | P::GreaterOrEqual => {
                self.scalar(operands)
            }
            P::SymbolOfText => self.scalar(operands),
        }
    }

    /// An operation on values that hold no term, wherever those came from.
    fn scalar(&mut self, operands: &[Expr]) -> Checked<Nesting> {
        operands.iter().try_for_each(|operand| self.expr(operand).map(drop)).map(|()| None)
    }

    fn substitution(&mut self, operands: &[Expr]) -> Checked<Nesting> {
        let [term, name, replacement, ..] = operands else { return Err(Sees) };
        let (place, new) = (self.expr(term)?, self.expr(replacement)?);
        let category = self.conventions.category_of(replacement, self.vars);
        let sort = category.and_then(|it| self.conventions.sort_of(it));
        let sort = sort.filter(|sort| self.conventions.is_replaced_whole(*sort));
        match name.variable().filter(|name| sort.is_some() && self.sort_of(*name) == sort) {
            Some(name)
                if place.as_ref().and_then(|it| it.last()) == Some(&name) && place != new =>
            {
                join(place.map(|it| it[..it.len() - 1].to_vec()), new)
            }
            Some(name) => join(join(place, new)?, self.place_of(name)),
            None => join(join(place, new)?, self.any_symbol(name)?),
        }
    }

    /// Whether the value is known to hold no binder, not even inside a closure.
    fn has_no_binders(&self, expr: &Expr) -> bool {
        let is_plain = |ty: &Type| {
            !self.conventions.may_hold(ty, Ctor::binds)
                && !self.conventions.program.reaches(ty, |it| matches!(it, Type::Function(..)))
        };
        deep(|| match &expr.kind {
            ExprKind::Const(value) => !value.has_binders(),
            ExprKind::Var(var) => is_plain(self.type_of(*var)),
            ExprKind::Pair(first, second) => {
                self.has_no_binders(first) && self.has_no_binders(second)
            }
            ExprKind::Primitive(Primitive::Free, _) => true,
            ExprKind::Primitive(Primitive::Domain, map) => {
                let ty =
                    map.first().and_then(Expr::variable).map(|var| self.type_of(var).expanded());
                matches!(ty, Some(Type::Function(key, _)) if is_plain(key))
            }
            ExprKind::Primitive(_, operands) => operands.iter().all(|it| self.has_no_binders(it)),
            _ => false,
        })
    }
}
