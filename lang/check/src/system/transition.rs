//! The two sides of a transition. Either may be expressions or patterns.

use derivant_base::Span;
use derivant_core::{Inputs, Outputs, Role, Type};
use derivant_syntax::ast::{self, ArrowKind};

use super::Header;
use super::format::parts;
use crate::braces::Side;
use crate::expr::{as_name, list_of, tuple_of};
use crate::infer::Body;
use crate::metavars::bare_stem;
use crate::problem::SystemProblem;

/// Where a transition stands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    Premise,
    Conclusion,
    Query,
}

/// What comes before an arrow.
pub(crate) struct Left<'a> {
    pub antecedent: &'a [ast::Expr],
    pub input: &'a ast::Expr,
    /// The whole transition.
    pub span: Span,
}

impl<'a> Left<'a> {
    pub fn new(antecedent: &'a [ast::Expr], input: &'a ast::Expr) -> Left<'a> {
        let span = antecedent.first().map_or(input.span, |first| first.span.to(input.span));
        Left { antecedent, input, span }
    }

    pub fn asked(subject: &'a ast::Subject) -> Left<'a> {
        Left::new(&subject.antecedent, &subject.input)
    }

    pub fn of(judgement: &'a ast::Judgement) -> Left<'a> {
        Left { antecedent: &judgement.antecedent, input: &judgement.input, span: judgement.span }
    }
}

/// The results of steps that, for all that their names say, may be terminal or not.
#[derive(Default)]
pub(crate) struct Endings {
    pub any_is_open: bool,
    /// Whether to take them as terminal, without trying the other way.
    pub are_terminal: bool,
}

impl Body<'_, '_> {
    /// The antecedent and the configuration, each checked by `check`.
    pub fn left<T>(
        &mut self,
        system: &Header,
        left: &Left,
        standing: Standing,
        side: Side,
        check: impl Fn(&mut Self, &ast::Expr, &Type) -> T,
    ) -> Inputs<T> {
        let mut antecedent_type = system.antecedent().cloned().unwrap_or(Type::Error);
        let mut input_type = system.configuration().clone();
        if let Some(error) = self.misplaced_part(system, left, side) {
            self.report(error);
            (antecedent_type, input_type) = (Type::Error, Type::Error);
        } else if !system.is_unknown()
            && system.antecedent().is_some() == left.antecedent.is_empty()
        {
            let error = self.wrong_antecedent(system, left, standing);
            self.report(error);
        }
        let antecedent = tuple_of(left.antecedent).map(|written| {
            self.in_slot(system, Role::Antecedent, &written, |body| {
                check(body, &written, &antecedent_type)
            })
        });
        let configuration = self.in_slot(system, Role::Configuration, left.input, |body| {
            check(body, left.input, &input_type)
        });
        Inputs { antecedent, configuration }
    }

    /// The label and the result, each checked by `check`.
    pub fn right<T>(
        &mut self,
        system: &Header,
        arrow: &ast::Arrow,
        output: &ast::Expr,
        standing: Standing,
        side: Side,
        check: impl Fn(&mut Self, &ast::Expr, &Type) -> T,
    ) -> Outputs<T> {
        let action = self.action(system, arrow, standing, side).map(|(written, ty)| {
            self.in_slot(system, Role::Action, &written, |body| check(body, &written, &ty))
        });
        // No steps at all lead to where they start, which may be of a wider type than a result.
        let going_on = if arrow.is_closure { system.configuration() } else { system.result() };
        let terminal =
            system.terminal().filter(|terminal| self.ends(going_on, terminal, arrow, output, side));
        let ty = terminal.unwrap_or(going_on);
        let value = self.in_slot(system, Role::Result, output, |body| check(body, output, ty));
        Outputs { action, value, is_terminal: terminal.is_some() }
    }

    /// The label on an arrow, with the type that it must have.
    fn action(
        &mut self,
        system: &Header,
        arrow: &ast::Arrow,
        standing: Standing,
        side: Side,
    ) -> Option<(ast::Expr, Type)> {
        let written = arrow.action.as_deref().cloned();
        let may_ignore = matches!(side, Side::Pattern(_))
            && (standing == Standing::Query || matches!(arrow.kind, ArrowKind::Named(_)));
        match (written, system.action()) {
            (Some(written), Some(ty)) if arrow.is_closure => Some((written, list_of(ty))),
            (Some(written), Some(ty)) => Some((written, ty.clone())),
            (None, None) => None,
            (None, Some(_)) if arrow.is_closure => None,
            (None, Some(ty)) if may_ignore => {
                Some((ast::Expr { kind: ast::ExprKind::Wildcard, span: arrow.span }, ty.clone()))
            }
            (None, Some(_)) => {
                self.report(SystemProblem::MissingLabel(system.clone()).at(arrow.span));
                None
            }
            (Some(written), None) => {
                if !system.is_unknown() {
                    self.report(SystemProblem::UnwantedLabel(system.id).at(written.span));
                }
                Some((written, Type::Error))
            }
        }
    }

    /// Whether a step's result has the terminal type, and not that of configurations.
    fn ends(
        &mut self,
        going_on: &Type,
        terminal: &Type,
        arrow: &ast::Arrow,
        output: &ast::Expr,
        side: Side,
    ) -> bool {
        // `_` matches a step of either kind, so there is nothing to choose.
        if matches!(output.kind, ast::ExprKind::Wildcard) || self.could_be(terminal, going_on) {
            return false;
        }
        match (self.fit(output, going_on, side), self.fit(output, terminal, side)) {
            (Some(_), Some(_))
                if self.names_tag(output, terminal) != self.names_tag(output, going_on) =>
            {
                self.names_tag(output, terminal)
            }
            (Some(going_on), Some(ending)) if going_on != ending => ending < going_on,
            (Some(_), Some(_)) if self.is_named_like(output, terminal) => {
                self.choose(arrow.span, 2, None) == 0
            }
            (Some(_), Some(_)) => {
                self.endings.any_is_open = true;
                self.endings.are_terminal || self.choose(arrow.span, 2, None) == 1
            }
            (None, None) => {
                let is_tuple = matches!(output.kind, ast::ExprKind::Tuple(_));
                let agrees = |ty: &Type| matches!(self.head(ty), Type::Pair(..)) == is_tuple;
                agrees(terminal) && !agrees(going_on)
            }
            (_, ending) => ending.is_some(),
        }
    }

    /// Whether some part of a result is a bare tag at this type. At another it would be a variable.
    fn names_tag(&mut self, result: &ast::Expr, ty: &Type) -> bool {
        parts(result).iter().zip(self.components(ty)).any(|(part, ty)| {
            let tag = as_name(part).and_then(|name| self.tag_of(&ty, name.name));
            tag.is_some_and(|tag| tag.payload.is_none())
        })
    }

    /// Whether this is a name such as `s'`, where `s` is already a variable of the type.
    fn is_named_like(&mut self, expr: &ast::Expr, ty: &Type) -> bool {
        let Some(name) = as_name(expr) else { return false };
        self.variables_of_type(ty).into_iter().any(|other| bare_stem(other) == bare_stem(name.name))
    }

    /// Reports an arrow of the wrong kind for the system.
    pub fn check_arrow(&mut self, system: &Header, arrow: &ast::Arrow) {
        let problem = match (system.is_small_step(), arrow.kind) {
            _ if system.is_unknown() => return,
            (false, _) if arrow.is_closure => SystemProblem::BigStepRepeated,
            (false, ArrowKind::Small) => SystemProblem::IsBigStep,
            (true, ArrowKind::Big) => SystemProblem::IsSmallStep,
            _ => return,
        };
        self.report(problem(system.clone()).at(arrow.span));
    }
}
