//! Program text in backticks, which `derivant-notation` parses with the user's grammar.

use derivant_base::{Span, deep};
use derivant_core::{Expr, ExprKind, Key, Space, Type};
use derivant_notation::{ProgramText, Reading, Splice, Tree};
use derivant_syntax::ast;

use super::{constant, placeholder};
use crate::braces::{Side, Unread};
use crate::infer::Body;
use crate::problem::Complaint;

impl Body<'_, '_> {
    pub(super) fn quotation(
        &mut self,
        quotation: &ast::Quotation,
        span: Span,
        expected: &Type,
    ) -> Expr {
        // A program given without its state is read as a program, so that the error names the state.
        let parts = self.components(expected);
        let program = parts.iter().find(|part| parts.len() > 1 && self.as_category(part).is_some());
        match self.read_quotation(quotation, program.unwrap_or(expected), Side::Expression) {
            Ok(Reading { tree, ty, .. }) => {
                let term = self.spliced(tree, ty.clone(), quotation, span);
                self.coerce(Expr { ty, ..term }, expected)
            }
            Err(Unread::Waiting) => placeholder(span),
            Err(Unread::Failed) => {
                for splice in &quotation.splices {
                    self.check(&splice.expr, &Type::Error);
                }
                self.failed(span, expected)
            }
        }
    }

    pub fn read_quotation(
        &mut self,
        quotation: &ast::Quotation,
        expected: &Type,
        side: Side,
    ) -> Result<Reading, Unread> {
        let head = self.wait_for(quotation.span, expected).ok_or(Unread::Waiting)?;
        if self.is_beyond_reading(&head) {
            return Err(Unread::Failed);
        }
        let mut splices = Vec::new();
        for splice in &quotation.splices {
            let seen = self.apparent_type(&splice.expr, side);
            let ty = match self.head(&seen) {
                Type::Unknown(_) | Type::Error => None,
                _ => Some(seen),
            };
            splices.push(Splice { range: splice.range.clone(), ty });
        }
        if self.as_category(&head).is_some() {
            // Where either would do, a word is a symbol before it is a term.
            self.take_liberty();
        }
        let text = ProgramText { text: &quotation.text, span: quotation.span, splices: &splices };
        let expected = Some(self.known(expected)).filter(|_| !matches!(head, Type::Unknown(_)));
        let parsed =
            derivant_notation::parse(&self.checker.scope.program, &text, expected.as_ref());
        for dependency in parsed.dependencies {
            self.checker.depend(dependency);
        }

        let mut reading = parsed.result.map_err(|error| {
            self.report(error.into());
            Unread::Failed
        })?;
        self.checker.complaints().extend(reading.warnings.drain(..).map(Complaint::from));
        Ok(reading)
    }

    /// Whether an earlier error, in the grammar or elsewhere, would make nonsense of any complaint
    /// about a term of this type.
    pub fn is_beyond_reading(&mut self, ty: &Type) -> bool {
        let is_faulty = |id| self.checker.is_faulty(Key { space: Space::Type, id });
        if matches!(self.head(ty), Type::Named(id, _) if is_faulty(id)) {
            self.checker.spoil();
            return true;
        }
        self.is_error(ty)
    }

    fn spliced(&mut self, tree: Tree, ty: Type, quotation: &ast::Quotation, span: Span) -> Expr {
        deep(|| match tree {
            Tree::Const(value) => constant(value, ty, span),
            Tree::Splice { index, expected } => {
                self.check(&quotation.splices[index].expr, &expected)
            }
            Tree::Construct(ctor, parts) => {
                let variant = self.checker.scope.program.variant(ctor);
                let holes = variant.map(|it| it.fields.clone()).unwrap_or_default();
                let mut types = holes.into_iter().map(|hole| hole.ty);
                let part =
                    |part| self.spliced(part, types.next().unwrap_or(Type::ANY), quotation, span);
                Expr {
                    kind: ExprKind::Construct(ctor, parts.into_iter().map(part).collect()),
                    ty,
                    span,
                }
            }
        })
    }
}
