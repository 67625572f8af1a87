//! `term[variable := value]`.

use derivant_base::Span;
use derivant_core::{Expr, Primitive, Type, Value, binding};
use derivant_syntax::ast;

use super::{constant, placeholder, primitive};
use crate::braces::Side;
use crate::infer::Body;
use crate::problem::ExprProblem;

impl Body<'_, '_> {
    pub(super) fn substitution(
        &mut self,
        [term, variable, value]: [&ast::Expr; 3],
        span: Span,
        expected: &Type,
    ) -> Expr {
        let (checked, ty) = self.infer(term);
        let name = self.check(variable, &Type::Symbol);
        if self.is_unknown(&ty) && self.as_category(expected).is_some() {
            self.subtype(&ty, &self.widened(expected));
        }
        let Some(head) = self.wait_for(span, &ty) else { return placeholder(span) };
        self.learn_parts(variable.span, &ty);
        let Some(sort) = self.replacement_type(&ty, value) else {
            if head != Type::Error {
                self.report(ExprProblem::NoVariables(self.show(&ty)).at(term.span));
            }
            self.check(value, &Type::Error);
            return self.failed(span, expected);
        };
        let mut operands = vec![checked, name, self.check(value, &sort)];
        let program = &self.checker.scope.program;
        let stays = self.as_subset(&ty).is_some_and(|id| program.survives_substitution(id));
        let result = if stays { ty } else { self.widened(&ty) };
        let bounds = binding::bounds(program, &self.known(&result));
        operands
            .extend((bounds != Value::UNIT).then(|| constant(bounds, Type::ANY, Span::default())));
        self.coerce(primitive(Primitive::Substitute, operands, result, span), expected)
    }

    /// The category of variables that the value fits best. Where there are bound names and no
    /// variables, as in the π-calculus, only a name can be put for a name.
    fn replacement_type(&mut self, term: &Type, value: &ast::Expr) -> Option<Type> {
        let ctors = self.checker.ctors_in(&[self.known(term)]);
        let categories = ctors.iter().filter(|it| it.is_variable()).map(|it| Type::named(it.owner));
        let cost = |sort: &Type| self.fit(value, sort, Side::Expression).unwrap_or(u32::MAX);
        let best = categories.min_by_key(cost);
        best.or_else(|| ctors.iter().any(|ctor| !ctor.binders().is_empty()).then_some(Type::Symbol))
    }
}
