//! The rule format: a clause sees what its subterms do, and never what they are.
//!
//! So terms that behave alike can be swapped in any context, and bisimilarity is a congruence.

use derivant_base::Span;
use derivant_core::walk::{self, Part};
use derivant_core::{
    Clause, Component, Expr, ExprKind, Id, Pattern, PatternKind, Primitive, Program, Type, Value,
    Var,
};

use crate::reach::can_reach;
use crate::types::is_definite;

/// How a clause departs from the format.
#[derive(Clone, Copy, Debug)]
pub enum Violation {
    // The clause is for no production of this component.
    OtherProduction(Id),
    LooksInside,
    Tests,
    StepsOtherTerm,
    TakesApart,
    LooksAt,
    HasTermsAsKeys,
    // A term may be given to this function, which compares or prints its arguments.
    GivesTo(Id),
}

pub fn check_format(
    program: &Program,
    component: &Component,
    clause: &Clause,
) -> Vec<(Violation, Span)> {
    let format = Format { program, component, clause };
    let subterms = match format.subterms() {
        Ok(subterms) => subterms,
        Err(violation) => return vec![violation],
    };
    let mut violations: Vec<(Violation, Span)> = Vec::new();
    for node in walk::parts(vec![Part::Expr(&clause.body)]) {
        let (violation, span) = match node {
            Part::Expr(code) => (format.expression(code, &subterms), code.span),
            Part::Pattern(pattern) => (format.pattern(pattern), pattern.span),
        };
        let is_new = |_: &Violation| violations.iter().all(|(_, around)| !around.contains(span));
        violations.extend(violation.filter(is_new).map(|violation| (violation, span)));
    }
    violations
}

struct Format<'a> {
    program: &'a Program,
    component: &'a Component,
    clause: &'a Clause,
}

impl Format<'_> {
    /// The variables that stand for the subterms of the clause's production.
    fn subterms(&self) -> Result<Vec<Var>, (Violation, Span)> {
        let pattern = &self.clause.inputs.configuration;

        let (ctor, fields) = match &pattern.kind {
            PatternKind::Construct(ctor, fields) => (Some(*ctor), &fields[..]),
            PatternKind::Const(value) if value.parts().iter().any(|it| self.is_term(it)) => {
                return Err((Violation::LooksInside, pattern.span));
            }
            PatternKind::Const(value) => (value.ctor(), &[][..]),
            _ => (None, &[][..]),
        };
        let own = self.component.terms.variants().iter().take(self.component.own_productions);
        let Some(variant) = own.into_iter().find(|variant| Some(variant.ctor) == ctor) else {
            return Err((Violation::OtherProduction(self.component.id), pattern.span));
        };
        let mut subterms = Vec::new();
        for (field, hole) in fields.iter().zip(&variant.fields) {
            match field.kind {
                _ if !self.mentions_terms(&hole.ty) => {}
                PatternKind::Bind(var) => subterms.push(var),
                PatternKind::Wildcard => {}
                _ => return Err((Violation::LooksInside, field.span)),
            }
        }
        Ok(subterms)
    }

    fn pattern(&self, pattern: &Pattern) -> Option<Violation> {
        let inspects = match &pattern.kind {
            PatternKind::Construct(ctor, _) => ctor.owner == self.component.terms.id,
            PatternKind::Const(value) => self.holds_term(value),
            PatternKind::Equal(other) => self.may_hold_terms(other),
            _ => false,
        };
        inspects.then_some(Violation::Tests)
    }

    fn expression(&self, code: &Expr, subterms: &[Var]) -> Option<Violation> {
        match &code.kind {
            ExprKind::Judge(call) if call.system == self.component.terms.id => {
                let is_subterm =
                    call.configuration().variable().is_some_and(|var| subterms.contains(&var));
                (!is_subterm).then_some(Violation::StepsOtherTerm)
            }
            ExprKind::Payload(_, ctor) if ctor.owner == self.component.terms.id => {
                Some(Violation::TakesApart)
            }
            ExprKind::Primitive(primitive, operands) => {
                let is_plain =
                    |it: &Expr| matches!(&it.kind, ExprKind::Const(c) if !self.holds_term(c));
                let is_test = matches!(primitive, Primitive::Equal | Primitive::NotEqual);
                let looked_at = looked_at(*primitive, operands);
                (looked_at.iter().any(|operand| self.may_hold_terms(operand))
                    && !(is_test && operands.iter().any(is_plain)))
                .then_some(Violation::LooksAt)
            }
            ExprKind::Const(keys) if keys.as_function().is_some() && self.holds_term(keys) => {
                Some(Violation::HasTermsAsKeys)
            }
            ExprKind::Global(id) => {
                let global = self.program.global(*id).filter(|it| !is_definite(&it.ty))?;
                let inspects = inspects_values(self.program, &global.body);
                (inspects && !self.is_only_given_data(code)).then_some(Violation::GivesTo(*id))
            }
            _ => None,
        }
    }

    /// Whether this occurrence of a function is applied at once, to what holds no terms.
    fn is_only_given_data(&self, function: &Expr) -> bool {
        let mut applied = function;
        loop {
            let argument = self.clause.body.exprs().find_map(|part| match &part.kind {
                ExprKind::Apply(head, argument) if std::ptr::eq(&**head, applied) => {
                    Some((part, argument))
                }
                _ => None,
            });
            match argument {
                Some((_, argument)) if self.may_hold_terms(argument) => return false,
                Some((whole, _)) => applied = whole,
                None => return !std::ptr::eq(applied, function),
            }
        }
    }

    fn mentions_terms(&self, ty: &Type) -> bool {
        let own = [self.component.terms.id, self.component.behaviour_type];
        ty.any(&|part| matches!(part, Type::Named(id, _) if own.contains(id)))
    }

    fn may_hold_terms(&self, code: &Expr) -> bool {
        if is_definite(&code.ty) {
            return self.mentions_terms(&code.ty);
        }
        code.exprs().any(|part| match &part.kind {
            ExprKind::Var(_) => self.mentions_terms(&part.ty),
            ExprKind::Const(value) => self.holds_term(value),
            ExprKind::Construct(ctor, _) => ctor.owner == self.component.terms.id,
            _ => false,
        })
    }

    fn is_term(&self, value: &Value) -> bool {
        value.ctor().is_some_and(|ctor| ctor.owner == self.component.terms.id)
    }

    fn holds_term(&self, value: &Value) -> bool {
        self.is_term(value)
            || value.parts().iter().any(|it| derivant_base::deep(|| self.holds_term(it)))
    }
}

/// Whether polymorphic code might compare or print a value that it is given.
pub fn inspects_values(program: &Program, code: &Expr) -> bool {
    let inspects = |part: &Expr| match &part.kind {
        ExprKind::Primitive(primitive, operands) => !looked_at(*primitive, operands).is_empty(),
        _ => false,
    };
    can_reach(program, code, inspects)
}

/// The operands, of any type, whose structure a primitive can tell.
fn looked_at(primitive: Primitive, operands: &[Expr]) -> &[Expr] {
    use Primitive as P;
    match primitive {
        P::Equal | P::NotEqual | P::Text | P::Member | P::SetOfList => operands,
        P::Substitute | P::Free | P::Fresh => operands,
        P::Update | P::Remove => operands.get(1..2).unwrap_or_default(),
        _ => &[],
    }
}
