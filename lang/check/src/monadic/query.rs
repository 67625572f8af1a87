//! Queries about evaluators, monads and languages.

use std::rc::Rc;

use derivant_base::Name;
use derivant_core::{
    Definition, Expr, ExprKind, Id, MonadicQuery, Primitive, Property, QueryKind, Shown, Space,
    Subject, Type, Var,
};
use derivant_syntax::ast;
use derivant_unfold::Stack;

use super::evaluator::is_evaluator;
use super::instance::Instance;
use super::link::Link;
use super::{pair, system_key};
use crate::checker::Checker;
use crate::expr::primitive;
use crate::infer::Body;
use crate::lookup::Lookup;
use crate::problem::{MonadProblem, SystemProblem};
use crate::system::Left;

/// Whether what follows `in` has to do with a monad.
pub(crate) fn claims(checker: &mut Checker, target: &ast::Target) -> bool {
    let Some(id) = named(checker, target) else { return has_monad(target) };
    has_monad(target) || is_evaluator(checker, id) || checker.world(id).is_some()
}

fn has_monad(target: &ast::Target) -> bool {
    target.monad.is_some() || !target.start.is_empty()
}

fn named(checker: &mut Checker, target: &ast::Target) -> Option<Id> {
    match checker.silently(|it| it.find(Space::System, target.name.name, target.name.span)) {
        Lookup::Found(id) => Some(id),
        _ => None,
    }
}

pub(super) fn names_evaluator(checker: &mut Checker, target: &ast::Target) -> bool {
    has_monad(target) || named(checker, target).is_some_and(|id| is_evaluator(checker, id))
}

/// The rules of a target that is claimed.
pub(crate) fn system(body: &mut Body, target: &ast::Target) -> Option<Id> {
    if !names_evaluator(body.checker, target) {
        return named(body.checker, target);
    }
    let (evaluator, instance) = body.applied_target(target)?;
    body.start(&instance, evaluator.signature.result(), &target.start)?;
    body.rules(&instance)
}

pub(crate) fn subject(
    body: &mut Body,
    left: &Left,
    target: &ast::Target,
    is_whole: bool,
) -> Option<Subject> {
    if !names_evaluator(body.checker, target) {
        return body.derived_subject(left, target);
    }
    let call = body.call(left, target)?;
    let (given, takes) = (call.start.len(), call.takes);
    if given == takes {
        return body.unfold(&call.instance, |it| Some(call.subject(it, is_whole)));
    }
    let monad = call.instance.name;
    body.report(MonadProblem::StartCount { monad, takes, given }.at(target.span));
    None
}

/// `None` if the query is not about monads; `Some(None)` if it is, and has an error.
pub(crate) fn query(body: &mut Body, query: &ast::Query) -> Option<Option<QueryKind>> {
    use ast::Query as Asked;
    let show = |what, as_latex: &bool| QueryKind::Show { what, as_latex: *as_latex };
    Some(match query {
        Asked::Evaluate(it) if names_evaluator(body.checker, &it.target) => {
            body.evaluation(&Left::asked(it), &it.target).map(|(_, kind)| kind)
        }
        Asked::Run { computation, monad, start } => body.run(computation, monad, start),
        Asked::Compare { antecedent, input, targets } => {
            let left = Left::new(antecedent, input);
            let columns: Vec<_> = targets.iter().map(|it| body.evaluation(&left, it)).collect();
            columns.into_iter().collect::<Option<_>>().map(QueryKind::Compare)
        }
        Asked::Changes(target) if names_evaluator(body.checker, target) => {
            body.variant_changes(target)
        }
        Asked::Unfold(subject) => body.behaviour_tree(subject, false),
        Asked::Fold(subject) => body.behaviour_tree(subject, true),
        Asked::Check(ast::Check::Laws(monad)) => body.laws(monad),
        Asked::Show { what: ast::Shown::Monad(monad), as_latex } => {
            body.shown_stack(monad).map(|it| show(Shown::Result(Box::new(it)), as_latex))
        }
        Asked::Show { what: ast::Shown::Definition { target, label: None }, as_latex }
            if has_monad(target) =>
        {
            system(body, target).map(|id| show(Shown::Definitions(vec![system_key(id)]), as_latex))
        }
        _ => return None,
    })
}

impl Body<'_, '_> {
    fn variant_changes(&mut self, target: &ast::Target) -> Option<QueryKind> {
        let variant = self.evaluator(target.name)?;
        let Some(&parent) = variant.ancestors.first() else {
            self.report(SystemProblem::NoParent("evaluator", variant.id).at(target.span));
            return None;
        };
        let Some(monad) = &target.monad else {
            return Some(QueryKind::Monadic(MonadicQuery::Changes { parent, variant: variant.id }));
        };
        let parent = self.evaluator(ast::Ident { name: parent.name, span: target.name.span })?;
        let after = self.instance(Some(variant), monad)?;
        let (evaluator, stack) = (Some(parent), after.stack.clone());
        let before = Instance { evaluator, stack, name: after.name.clone(), span: after.span };
        self.link(&before, &[]).then_some(())?;
        Some(QueryKind::Changes { parent: self.rules(&before)?, variant: self.rules(&after)? })
    }

    fn behaviour_tree(&mut self, written: &ast::Subject, is_fold: bool) -> Option<QueryKind> {
        let ast::Target { name, span, .. } = written.target;
        let id = self.checker.resolve(Space::System, name.name, name.span)?;
        let language = match self.checker.require(system_key(id)) {
            Some(Definition::Language(language)) if !has_monad(&written.target) => language,
            _ => {
                let keyword = if is_fold { "fold" } else { "unfold" };
                self.report(MonadProblem::NotALanguage(keyword).at(span));
                return None;
            }
        };
        let signature = self.checker.signature(id)?;
        let mut start = self.subject(&signature, &Left::asked(written));
        let term = start.configuration().clone();
        if is_fold {
            let span = term.span;
            let function = Expr { kind: ExprKind::Global(language.fold), ty: Type::ANY, span };
            let fold = |term| Expr::apply(function, term, span);
            let half = |half| primitive(half, vec![term.clone()], Type::ANY, span);
            start.system = language.meanings;
            start.inputs.configuration = match language.states {
                0 => fold(term.clone()),
                _ => pair(fold(half(Primitive::First)), half(Primitive::Second)),
            };
        }
        Some(QueryKind::Monadic(MonadicQuery::Behaviour { is_fold, term, start }))
    }

    fn laws(&mut self, monad: &ast::MonadStack) -> Option<QueryKind> {
        let instance = self.instance(None, monad)?;
        let mut vars = Vec::new();
        let first = self.vars.len();
        let claims = self.unfold(&instance, |unfolding| {
            Some(derivant_unfold::laws(unfolding, &mut |name, ty| {
                vars.push((name, ty));
                Var { index: u32::try_from(first + vars.len() - 1).unwrap_or(u32::MAX), name }
            }))
        })?;
        for (name, ty) in vars {
            self.bind(name, ty, monad.span);
        }
        Some(QueryKind::Check(Property::Laws(instance.name.as_str().into(), claims)))
    }

    fn shown_stack(&mut self, written: &ast::MonadStack) -> Option<QueryKind> {
        let (open, name) = (self.stack(written)?, self.stack_name(written));
        let named = open.layers().map(|(layer, arguments)| {
            let named = layer.parameters.iter().zip(arguments);
            let name = |(name, ty): (&Name, &Type)| {
                if self.is_unknown(ty) { Type::Parameter(*name) } else { ty.clone() }
            };
            (Rc::clone(layer), named.map(name).collect())
        });
        let stack = Stack::new(named.collect());
        let link = Link::new(self, &stack, &name, written.span);
        let own = stack.operations(0).filter(|(_, it)| it.name.as_str() != "lift");
        let operations = own.filter_map(|(origin, operation)| {
            let ty = link.offered(self, origin, operation.name)?;
            Some((operation.name, ty, stack.layer(origin).0.id.name))
        });
        let operations = operations.collect();
        let ty = stack.computation(0, &Type::Parameter("a".into()));
        Some(QueryKind::Monadic(MonadicQuery::Stack { name, ty, operations }))
    }
}
