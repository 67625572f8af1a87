//! Queries about evaluators, monads and languages.

use std::rc::Rc;

use derivant_base::{Diagnostic, Name, Span};
use derivant_core::{
    About, Definition, Evaluator, Expr, ExprKind, Home, Id, MonadicQuery, Primitive, Property,
    QueryKind, Shown, Space, Subject, Type, Value,
};
use derivant_notation::Printer;
use derivant_syntax::ast;
use derivant_unfold::{Role, Shape, Stack, Unfolding, any_within};

use super::evaluator::{is_evaluator, signature_of};
use super::instance::Instance;
use super::link::Link;
use super::{Place, apply, computation, pair, system_key};
use crate::checker::Checker;
use crate::expr::{constant, primitive};
use crate::infer::Body;
use crate::lookup::Lookup;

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

fn names_evaluator(checker: &mut Checker, target: &ast::Target) -> bool {
    has_monad(target) || named(checker, target).is_some_and(|id| is_evaluator(checker, id))
}

/// The rules of a target that is claimed.
pub(crate) fn system(body: &mut Body, target: &ast::Target) -> Option<Id> {
    if !names_evaluator(body.checker, target) {
        return named(body.checker, target);
    }
    let (evaluator, instance) = body.applied_target(target)?;
    body.start(&instance, &evaluator.output, &target.start)?;
    body.rules(&instance)
}

pub(crate) fn subject(
    body: &mut Body,
    antecedent: &[ast::Expr],
    input: &ast::Expr,
    target: &ast::Target,
    is_whole: bool,
) -> Option<Subject> {
    if !names_evaluator(body.checker, target) {
        return body.derived_subject(antecedent, input, target);
    }
    let call = body.call(antecedent, input, target)?;
    let message = match call.start.len().cmp(&call.takes) {
        std::cmp::Ordering::Equal => {
            return body.unfold(&call.instance, |it| Some(call.subject(it, is_whole)));
        }
        std::cmp::Ordering::Less => {
            "this computation is a function, and has not been given its argument"
        }
        std::cmp::Ordering::Greater => "there are more `from`s here than the monad has arguments",
    };
    let help = format!("write `with {}{}`", call.instance.name, " from …".repeat(call.takes));
    body.report(Diagnostic::error("needs-start", target.span, message).help(help));
    None
}

/// `None` if the query is not about monads; `Some(None)` if it is, and has an error.
pub(crate) fn query(body: &mut Body, query: &ast::Query, _span: Span) -> Option<Option<QueryKind>> {
    use ast::Query as Asked;
    let show = |what, as_latex: &bool| QueryKind::Show { what, as_latex: *as_latex };
    Some(match query {
        Asked::Evaluate(it) if names_evaluator(body.checker, &it.target) => {
            body.evaluation(&it.antecedent, &it.input, &it.target).map(|(_, kind)| kind)
        }
        Asked::Run { computation, monad, start } => body.run(computation, monad, start),
        Asked::Compare { antecedent, input, targets } => {
            let columns: Vec<_> =
                targets.iter().map(|it| body.evaluation(antecedent, input, it)).collect();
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

/// An evaluator's goal, and what its computation is applied to.
struct Call {
    instance: Instance,
    subject: Subject,
    start: Vec<Expr>,
    /// How many `from`s the monad takes.
    takes: usize,
}

impl Call {
    fn subject(&self, unfolding: &Unfolding, is_whole: bool) -> Subject {
        let Subject { system, antecedent, input } = self.subject.clone();
        let arguments = arguments(unfolding.shape(), &self.start);
        let (mut antecedent, mut input) =
            unfolding.shape().arrange((antecedent, input), arguments, pair);
        antecedent.iter_mut().chain([&mut input]).for_each(|it| unfolding.specialise(it));
        let system = if is_whole { unfolding.whole(system) } else { unfolding.rules(system) };
        Subject { system, antecedent, input }
    }

    fn query(&self, unfolding: &Unfolding) -> QueryKind {
        if self.start.len() != self.takes {
            let Subject { system, antecedent, input } = self.subject.clone();
            let span = input.span;
            let call = ExprKind::Judge(system, antecedent.map(Box::new), Box::new(input));
            return computed(unfolding, Expr { kind: call, span }, &self.start);
        }
        let whole = self.subject(unfolding, true);
        if !unfolding.shape().is_list() {
            return QueryKind::Evaluate(whole);
        }
        QueryKind::Monadic(MonadicQuery::Results { whole, each: self.subject(unfolding, false) })
    }
}

/// What `from` gives, with `()` wherever the monad takes nothing.
fn arguments(shape: &Shape, start: &[Expr]) -> Vec<Expr> {
    let mut start = start.iter().cloned();
    let mut arguments: Vec<Expr> = shape
        .roles()
        .map_while(|role| match role {
            Role::Nothing => Some(constant(Value::UNIT, Span::default())),
            _ => start.next(),
        })
        .collect();
    arguments.extend(start);
    arguments
}

fn computed(unfolding: &Unfolding, computation: Expr, start: &[Expr]) -> QueryKind {
    let span = computation.span;
    let arguments = arguments(unfolding.shape(), start).into_iter();
    let mut code =
        arguments.fold(computation, |function, argument| apply(function, argument, span));
    unfolding.specialise(&mut code);
    QueryKind::Compute(code)
}

impl Body<'_, '_> {
    fn applied_target(&mut self, target: &ast::Target) -> Option<(Rc<Evaluator>, Instance)> {
        let evaluator = self.evaluator(target.name)?;
        let Some(monad) = &target.monad else {
            let message =
                format!("`{}` is an evaluator, which needs a monad to run in", evaluator.id);
            let help = format!("name one, as in `{} with Id`", evaluator.id);
            self.report(Diagnostic::error("needs-monad", target.span, message).help(help));
            return None;
        };
        Some((Rc::clone(&evaluator), self.instance(Some(evaluator), monad)?))
    }

    /// Checks code that may use the monad's operations.
    fn in_monad<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.monadic.place, Place::Evaluator(None));
        let result = work(self);
        self.monadic.place = outer;
        result
    }

    /// Checks what follows each `from`.
    fn start(
        &mut self,
        instance: &Instance,
        result: &Type,
        written: &[ast::Expr],
    ) -> Option<Vec<Expr>> {
        let shape = Shape::of(&self.checker.scope.program, &instance.stack);
        let types =
            shape.roles().zip(shape.arguments(result)).filter(|(role, _)| *role != Role::Nothing);
        let types: Vec<Type> = types.map(|(_, ty)| ty).collect();
        let mut ty = types
            .into_iter()
            .rev()
            .fold(shape.outcome(result), |rest, it| Type::function(it, rest));
        let mut start = Vec::new();
        for argument in written {
            let Some((from, to)) = self.as_function(&ty) else {
                let message = format!(
                    "`from` applies a function, but with `{}` the result is a `{}`",
                    instance.name,
                    self.show(&ty)
                );
                self.report(
                    Diagnostic::error("not-a-function", argument.span, message)
                        .help("leave out this `from`"),
                );
                return None;
            };
            start.push(self.in_monad(|body| body.check(argument, &from)));
            ty = to;
        }
        Some(start)
    }

    fn call(
        &mut self,
        antecedent: &[ast::Expr],
        input: &ast::Expr,
        target: &ast::Target,
    ) -> Option<Call> {
        let (evaluator, instance) = self.applied_target(target)?;
        let subject =
            self.in_monad(|body| body.subject(&signature_of(&evaluator), antecedent, input));
        let start = self.start(&instance, &evaluator.output, &target.start)?;
        let code: Vec<&Expr> =
            subject.antecedent.iter().chain([&subject.input]).chain(&start).collect();
        let shape = Shape::of(&self.checker.scope.program, &instance.stack);
        let takes = shape.roles().filter(|role| *role != Role::Nothing).count();
        self.link(&instance, &code).then_some(Call { instance, subject, start, takes })
    }

    /// Defines what `work` asks of the instance, for this query alone.
    fn unfold<T>(
        &mut self,
        instance: &Instance,
        work: impl FnOnce(&Unfolding) -> Option<T>,
    ) -> Option<T> {
        if self.checker.diagnostics().iter().any(Diagnostic::is_error) {
            return None;
        }
        let root = instance.evaluator.as_ref().map(|evaluator| evaluator.id);
        let name =
            root.map_or_else(|| instance.name.clone(), |id| format!("{id} with {}", instance.name));
        let home = Home::Within(Name::new(&instance.span.start.to_string()));
        let (program, stack) =
            (self.checker.scope.program.clone(), Stack::new(self.settled_layers(instance)));
        let unfolding =
            Unfolding::new(&program, &stack, Id { name: name.as_str().into(), home }, root);
        let result = work(&unfolding);
        self.checker.adopt(unfolding.finish(), instance, &About::default());
        result
    }

    fn rules(&mut self, instance: &Instance) -> Option<Id> {
        self.unfold(instance, |unfolding| Some(unfolding.rules(instance.evaluator.as_ref()?.id)))
    }

    /// A goal of a derived system whose values hold computations of its monad.
    fn derived_subject(
        &mut self,
        antecedent: &[ast::Expr],
        input: &ast::Expr,
        target: &ast::Target,
    ) -> Option<Subject> {
        let signature = self.checker.signature_named(target.name);
        let (layers, evaluator) = self.checker.origin(signature.id)?;
        let Definition::Evaluator(evaluator) =
            self.checker.scope.program.get(system_key(evaluator))?
        else {
            return None;
        };
        let (evaluator, stack) = (Some(Rc::clone(evaluator)), Stack::new(layers.clone()));
        let name = stack
            .layers()
            .map(|(layer, _)| layer.id.to_string())
            .collect::<Vec<_>>()
            .join(" over ");
        let instance = Instance { evaluator, stack, name, span: target.span };
        let mut subject = self.in_monad(|body| body.subject(&signature, antecedent, input));
        let code: Vec<&Expr> = subject.antecedent.iter().chain([&subject.input]).collect();
        self.link(&instance, &code).then_some(())?;
        self.unfold(&instance, |unfolding| {
            subject
                .antecedent
                .iter_mut()
                .chain([&mut subject.input])
                .for_each(|it| unfolding.specialise(it));
            Some(subject)
        })
    }

    /// What `evaluate` would do with a target, and a caption for it.
    fn evaluation(
        &mut self,
        antecedent: &[ast::Expr],
        input: &ast::Expr,
        target: &ast::Target,
    ) -> Option<(String, QueryKind)> {
        let name = target.name.name;
        if !names_evaluator(self.checker, target) {
            let signature = self.checker.signature_named(target.name);
            let subject = match claims(self.checker, target) {
                true => self.derived_subject(antecedent, input, target)?,
                false => self.subject(&signature, antecedent, input),
            };
            let ask =
                if signature.small_step.is_some() { QueryKind::Trace } else { QueryKind::Evaluate };
            return Some((name.to_string(), ask(subject)));
        }
        let call = self.call(antecedent, input, target)?;
        let printer = Printer::new(&self.checker.scope.program).budget(40).source();
        let start = call.start.iter().map(|it| format!(" from {}", printer.expr(it)));
        let caption = format!("{name} with {}{}", call.instance.name, String::from_iter(start));
        Some((caption, self.unfold(&call.instance, |unfolding| Some(call.query(unfolding)))?))
    }

    /// `evaluate computation with M from e;`
    fn run(
        &mut self,
        written: &ast::Expr,
        monad: &ast::MonadStack,
        start: &[ast::Expr],
    ) -> Option<QueryKind> {
        let result = self.fresh();
        let code = self.in_monad(|body| body.computation(written, &computation(result.clone())));
        let instance = self.instance(None, monad)?;
        self.link(&instance, &[&code]).then_some(())?;
        let start = self.start(&instance, &result, start)?;
        self.link(&instance, &start.iter().collect::<Vec<_>>()).then_some(())?;
        self.unfold(&instance, |unfolding| Some(computed(unfolding, code, &start)))
    }

    fn variant_changes(&mut self, target: &ast::Target) -> Option<QueryKind> {
        let variant = self.evaluator(target.name)?;
        let Some(&parent) = variant.ancestors.first() else {
            let id = variant.id;
            let message =
                format!("`{id}` extends no evaluator, so there is nothing to compare it with");
            let help = format!("a variant is made by `evaluator {id}2 extends {id} = … end`");
            self.report(Diagnostic::error("no-parent", target.span, message).help(help));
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
                let word = if is_fold { "fold" } else { "unfold" };
                let message =
                    format!("`{word}` takes a term and a language that is made of components");
                let help = format!(
                    "for example, `language P = Put + Seq;` and then ``{word} `!a ; !b` in P;``"
                );
                self.report(Diagnostic::error("not-a-language", span, message).help(help));
                return None;
            }
        };
        let signature = self.checker.signature(id)?;
        let mut start = self.subject(&signature, &written.antecedent, &written.input);
        let term = start.input.clone();
        if is_fold {
            let span = term.span;
            let fold =
                |term| apply(Expr { kind: ExprKind::Global(language.fold), span }, term, span);
            let half = |half| primitive(half, vec![term.clone()], span);
            start.system = language.meanings;
            start.input = match language.states {
                0 => fold(term.clone()),
                _ => pair(fold(half(Primitive::First)), half(Primitive::Second)),
            };
        }
        Some(QueryKind::Monadic(MonadicQuery::Behaviour { is_fold, term, start }))
    }

    fn laws(&mut self, monad: &ast::MonadStack) -> Option<QueryKind> {
        let instance = self.instance(None, monad)?;
        let program = self.checker.scope.program.clone();
        let outcome = Shape::of(&program, &instance.stack).outcome(&Type::Int);
        let holds_code = |ty: &Type| match ty {
            Type::Function(_, result) => result.any(&|it| {
                matches!(it, Type::Computation(_) | Type::Named(..))
                    && outcome.any(&|own| own == it)
            }),
            _ => matches!(ty, Type::Computation(_)),
        };
        if any_within(&program, &outcome, &holds_code) {
            let message = format!(
                "the computations of `{}` hold further computations, which cannot be compared",
                instance.name
            );
            self.report(Diagnostic::error("cannot-compare", monad.span, message));
            return None;
        }
        let mut vars = Vec::new();
        let first = self.vars.len();
        let claims = self.unfold(&instance, |unfolding| {
            Some(derivant_unfold::laws(unfolding, &mut |name, ty| {
                vars.push((name, ty));
                derivant_core::Var {
                    index: u32::try_from(first + vars.len() - 1).unwrap_or(u32::MAX),
                    name,
                }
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
