//! What a query runs: an evaluator's goal or a computation, in one monad.

use std::rc::Rc;

use derivant_base::{Name, Span, joined};
use derivant_core::{
    About, Clause, Definition, Evaluator, Expr, ExprKind, Home, Id, Inputs, MonadicQuery, Pattern,
    PatternKind, QueryKind, Signature, Subject, Type, Value, VarInfo,
};
use derivant_notation::Printer;
use derivant_syntax::ast;
use derivant_unfold::{Purpose, Shape, Stack, Unfolding};

use super::evaluator::signature_of;
use super::instance::Instance;
use super::query::{claims, names_evaluator};
use super::{Enclosing, computation, pair, system_key};
use crate::expr::constant;
use crate::infer::Body;
use crate::problem::MonadProblem;
use crate::system::Left;

/// An evaluator's goal, and what its computation is applied to.
pub(super) struct Call {
    pub(super) instance: Instance,
    subject: Subject,
    pub(super) start: Vec<Expr>,
    /// How many `from`s the monad takes.
    pub(super) takes: usize,
}

impl Call {
    pub(super) fn subject(&self, unfolding: &Unfolding, is_whole: bool) -> Subject {
        let evaluator = self.subject.system;
        if is_whole && unfolding.shape().is_list() {
            unfolding.survivors(evaluator);
        }
        let system = if is_whole { unfolding.whole(evaluator) } else { unfolding.rules(evaluator) };
        started(unfolding, Subject { system, ..self.subject.clone() }, &self.start)
    }

    fn query(&self, unfolding: &Unfolding) -> QueryKind {
        if self.start.len() != self.takes {
            let span = self.subject.configuration().span;
            let call =
                Expr { kind: ExprKind::Judge(self.subject.clone().into()), ty: Type::ANY, span };
            return QueryKind::Compute(computed(unfolding, call, &self.start));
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
        .purposes()
        .map_while(|purpose| match purpose {
            Purpose::Nothing => Some(constant(Value::UNIT, Type::Unit, Span::default())),
            _ => start.next(),
        })
        .collect();
    arguments.extend(start);
    arguments
}

/// The goal with the monad's arguments in their places.
fn started(unfolding: &Unfolding, subject: Subject, start: &[Expr]) -> Subject {
    let shape = unfolding.shape();
    let mut inputs = shape.arrange(subject.inputs, arguments(shape, start), pair);
    inputs.iter_mut().for_each(|it| unfolding.specialise(it));
    Subject { system: subject.system, inputs }
}

fn takes(shape: &Shape) -> usize {
    shape.purposes().filter(|purpose| *purpose != Purpose::Nothing).count()
}

fn computed(unfolding: &Unfolding, computation: Expr, start: &[Expr]) -> Expr {
    let span = computation.span;
    let arguments = arguments(unfolding.shape(), start).into_iter();
    let mut code =
        arguments.fold(computation, |function, argument| Expr::apply(function, argument, span));
    unfolding.specialise(&mut code);
    code
}

impl Body<'_, '_> {
    pub(super) fn applied_target(
        &mut self,
        target: &ast::Target,
    ) -> Option<(Rc<Evaluator>, Instance)> {
        let evaluator = self.evaluator(target.name)?;
        let Some(monad) = &target.monad else {
            self.report(MonadProblem::EvaluatorWithoutMonad(evaluator.id).at(target.span));
            return None;
        };
        Some((Rc::clone(&evaluator), self.instance(Some(evaluator), monad)?))
    }

    /// Checks code that may use the monad's operations.
    fn in_monad<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.monadic.enclosing, Enclosing::Evaluator(None));
        let result = work(self);
        self.monadic.enclosing = outer;
        result
    }

    /// Checks what follows each `from`.
    pub(super) fn start(
        &mut self,
        instance: &Instance,
        result: &Type,
        written: &[ast::Expr],
    ) -> Option<Vec<Expr>> {
        let shape = Shape::of(&self.checker.scope.program, &instance.stack);
        let types = shape.purposes().zip(shape.arguments(result));
        let types = Vec::from_iter(types.filter(|(purpose, _)| *purpose != Purpose::Nothing));
        let taking = |rest, (_, argument)| Type::function(argument, rest);
        let mut ty = types.into_iter().rfold(shape.outcome(result), taking);
        let mut start = Vec::new();
        for argument in written {
            let Some((from, to)) = self.as_function(&ty) else {
                let problem = MonadProblem::StartOfValue(instance.name.clone(), self.show(&ty));
                self.report(problem.at(argument.span));
                return None;
            };
            start.push(self.in_monad(|body| body.closed_as(argument, &from)));
            ty = to;
        }
        Some(start)
    }

    pub(super) fn call(&mut self, left: &Left, target: &ast::Target) -> Option<Call> {
        let (evaluator, instance) = self.applied_target(target)?;
        let subject = self.in_monad(|body| body.subject(&signature_of(&evaluator), left));
        let start = self.start(&instance, evaluator.signature.result(), &target.start)?;
        let code: Vec<&Expr> = subject.inputs.iter().chain(&start).collect();
        let takes = takes(&Shape::of(&self.checker.scope.program, &instance.stack));
        self.link(&instance, &code).then_some(Call { instance, subject, start, takes })
    }

    /// Defines what `work` asks of the instance, for this query alone.
    pub(super) fn unfold<T>(
        &mut self,
        instance: &Instance,
        work: impl FnOnce(&Unfolding) -> Option<T>,
    ) -> Option<T> {
        if self.checker.has_errors() {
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

    pub(super) fn rules(&mut self, instance: &Instance) -> Option<Id> {
        self.unfold(instance, |unfolding| Some(unfolding.rules(instance.evaluator.as_ref()?.id)))
    }

    /// A goal of a derived system whose values hold computations of its monad.
    pub(super) fn derived_subject(&mut self, left: &Left, target: &ast::Target) -> Option<Subject> {
        let signature = self.checker.signature_named(target.name);
        let (layers, evaluator) = self.checker.origin(signature.id)?;
        let found = self.checker.scope.program.get(system_key(evaluator))?;
        let Definition::Evaluator(evaluator) = found else { return None };
        let (evaluator, stack) = (Some(Rc::clone(evaluator)), Stack::new(layers.clone()));
        let name = joined(stack.layers().map(|(layer, _)| layer.id), " over ");
        let instance = Instance { evaluator, stack, name, span: target.span };
        let mut subject = self.in_monad(|body| body.subject(&signature, left));
        let code: Vec<&Expr> = subject.inputs.iter().collect();
        self.link(&instance, &code).then_some(())?;
        self.unfold(&instance, |unfolding| {
            subject.inputs.iter_mut().for_each(|it| unfolding.specialise(it));
            Some(subject)
        })
    }

    /// What `evaluate` would do with a target, and a caption for it.
    pub(super) fn evaluation(
        &mut self,
        left: &Left,
        target: &ast::Target,
    ) -> Option<(String, QueryKind)> {
        let name = target.name.name;
        if !names_evaluator(self.checker, target) {
            let signature = self.checker.signature_named(target.name);
            let subject = match claims(self.checker, target) {
                true => self.derived_subject(left, target)?,
                false => self.subject(&signature, left),
            };
            let ask =
                if signature.is_small_step() { QueryKind::Trace } else { QueryKind::Evaluate };
            return Some((name.to_string(), ask(subject)));
        }
        let call = self.call(left, target)?;
        let printer = Printer::new(&self.checker.scope.program).budget(40).source();
        let start = call.start.iter().map(|it| format!(" from {}", printer.expr(it)));
        let caption = format!("{name} with {}{}", call.instance.name, String::from_iter(start));
        Some((caption, self.unfold(&call.instance, |unfolding| Some(call.query(unfolding)))?))
    }

    /// `evaluate computation with M from e;`
    pub(super) fn run(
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
        let code = self.finished(code);
        let shape = Shape::of(&self.checker.scope.program, &instance.stack);
        let evaluator = (shape.is_list() && start.len() == takes(&shape))
            .then(|| self.evaluator_for(&code, &result));
        self.unfold(&instance, |unfolding| {
            let input = constant(Value::UNIT, Type::Unit, code.span);
            let whole = computed(unfolding, code, &start);
            let Some(evaluator) = evaluator else { return Some(QueryKind::Compute(whole)) };
            let subject =
                Subject { system: unfolding.survivors(evaluator), inputs: Inputs::only(input) };
            let survivors = started(unfolding, subject, &start);
            Some(QueryKind::Monadic(MonadicQuery::Choices { whole, survivors }))
        })
    }

    /// Defines, for this query alone, an evaluator that takes `()` to the computation.
    fn evaluator_for(&mut self, code: &Expr, result: &Type) -> Id {
        let name = Name::new("computation");
        let id = Id { name, home: Home::Within(name) };
        let vars = self.vars.iter().map(|var| VarInfo { ty: self.known(&var.ty), ..var.clone() });
        let clause = Clause {
            label: None,
            about: About::default(),
            text: "".into(),
            vars: vars.collect(),
            inputs: Inputs::only(Pattern { kind: PatternKind::Wildcard, span: code.span }),
            body: code.clone(),
            needs: Vec::new(),
        };
        let evaluator = Evaluator {
            id,
            about: About::default(),
            statements: Vec::new(),
            signature: Signature::big_step(Inputs::only(Type::Unit), self.known(result)),
            ancestors: Vec::new(),
            clauses: vec![Rc::new(clause)],
        };
        self.checker.define(system_key(id), Definition::Evaluator(Rc::new(evaluator)));
        id
    }
}
