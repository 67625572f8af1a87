//! Derivations and reduction sequences written by hand. Only their types are checked here.

use derivant_base::deep;
use derivant_core::{Exercise, Proof, Subject, WrittenStep, WrittenTarget};
use derivant_syntax::ast::{self, ArrowKind};

use super::Results;
use crate::braces::Side;
use crate::infer::Body;
use crate::problem::SystemProblem;
use crate::system::{Header, Left, Standing};

impl Body<'_, '_> {
    pub(super) fn proof(&mut self, proof: &ast::Proof, parent: Option<&Header>) -> Option<Proof> {
        let node = match proof {
            ast::Proof::Open(span) => return Some(Proof::Open(*span)),
            ast::Proof::Node(node) => node,
        };
        let written = &node.judgement;
        let left = Left::new(&written.antecedent, &written.input);
        let (subject, system) = match &node.target {
            Some(target) => self.subject_in(&left, target, Results::OneByOne)?,
            None => {
                let system = self.system_of_node(written, parent);
                (self.subject(&system, &left), system)
            }
        };
        let target = self.written_target(&system, &written.arrow, &written.output).map(Box::new);
        let children: Vec<_> =
            node.children.iter().map(|child| deep(|| self.proof(child, Some(&system)))).collect();
        Some(Proof::Node {
            subject: Box::new(subject),
            target,
            rule: node.rule.map(|rule| rule.name),
            children: children.into_iter().collect::<Option<_>>()?,
            span: node.span,
        })
    }

    fn system_of_node(&mut self, written: &ast::Judgement, parent: Option<&Header>) -> Header {
        match (written.arrow.kind, parent) {
            (ArrowKind::Named(name), _) => self.checker.signature_named(name),
            (_, Some(parent)) => self.own_or_meant(parent, written),
            (_, None) => {
                self.report(SystemProblem::ProofOfNoSystem.at(written.span));
                Header::unknown()
            }
        }
    }

    /// The right side of a transition, unless a `?` stands in it.
    fn written_target(
        &mut self,
        system: &Header,
        arrow: &ast::Arrow,
        result: &ast::Expr,
    ) -> Option<WrittenTarget> {
        self.check_arrow(system, arrow);
        let is_hole = |expr: &ast::Expr| matches!(expr.kind, ast::ExprKind::Hole);
        if is_hole(result) || arrow.action.as_deref().is_some_and(is_hole) {
            return None;
        }
        // A result outside its subset is a wrong answer, for the exercise to explain.
        let check =
            |body: &mut Self, expr: &ast::Expr, ty: &_| body.closed_as(expr, &body.widened(ty));
        Some(self.right(system, arrow, result, Standing::Query, Side::Expression, check))
    }

    pub(super) fn goal(&mut self, goal: &ast::Goal) -> Option<(Subject, Option<WrittenTarget>)> {
        let (left, target) = (Left::asked(&goal.subject), &goal.subject.target);
        let (subject, system) = self.subject_in(&left, target, Results::OneByOne)?;
        let written = |(arrow, result): &(_, _)| self.written_target(&system, arrow, result);
        Some((subject, goal.result.as_ref().and_then(written)))
    }

    pub(super) fn reduction(
        &mut self,
        start: &Left,
        steps: &[ast::WrittenStep],
        target: &ast::Target,
    ) -> Option<Exercise> {
        let (start, system) = self.stepped(start, target, "reduce")?;
        let step = |step: &ast::WrittenStep| {
            if step.arrow.is_closure {
                self.report(SystemProblem::ReducesSteps.at(step.arrow.span));
            }
            let target = self.written_target(&system, &step.arrow, &step.result)?;
            Some(WrittenStep { target, rule: step.rule.map(|rule| rule.name), span: step.span })
        };
        Some(Exercise::Reduce { start, steps: steps.iter().map(step).collect() })
    }
}
