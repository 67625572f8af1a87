//! Carries out the steps of a checked cell. It holds what outlives a query: the limits, the
//! derivation being looked at, and the last answer.

mod choices;
mod define;
mod exercise;
mod expect;
mod navigate;
pub(crate) mod show;

use derivant_base::{Diagnostic, Halt, Limits};
use derivant_core::{
    Expr, Goal, Id, Key, MonadicQuery, Program, Query, QueryKind, Setting, Space, Subject,
};
use derivant_eval::{Machine, Stop};
use derivant_explore as explore;
use derivant_present::{self as present, Answer, Finding};
use derivant_render::Document;

use crate::Output;
use crate::plan::{Action, Step};
use crate::problem::Problem;
use crate::world::World;

#[derive(Default)]
pub(crate) struct Interpreter {
    pub limits: Limits,
    /// What the session started with, and `set defaults` goes back to.
    defaults: Limits,
    navigator: navigate::Navigator,
    desk: exercise::Desk,
    latest: Option<Document>,
}

type Fallible<T> = Result<T, Box<Diagnostic>>;
type Answered = Fallible<Answer>;

/// One query, and what it runs against.
struct Context<'a> {
    query: &'a Query,
    world: &'a World,
    machine: Machine,
}

impl Interpreter {
    pub fn new(limits: Limits) -> Interpreter {
        Interpreter { limits, defaults: limits, ..Interpreter::default() }
    }

    /// Keeps nothing but the limits.
    pub fn restart(&mut self) {
        *self = Interpreter { limits: self.limits, ..Interpreter::new(self.defaults) };
    }

    pub fn perform(&mut self, step: &Step, next: Option<&Step>) -> Vec<Result<Output, Diagnostic>> {
        let world = &step.world;
        match &step.action {
            Action::Define(keys) => define::define(keys, world, self.limits),
            Action::Import(keys) => define::import(keys).map(Ok).into_iter().collect(),
            Action::Ask(query) => {
                match query.kind {
                    QueryKind::Set(setting, value) => self.set(setting, value),
                    QueryKind::SetDefaults => self.limits = self.defaults,
                    _ => return vec![self.ask(query, world, next).map_err(|error| *error)],
                }
                Vec::new()
            }
        }
    }

    fn ask(&mut self, query: &Query, world: &World, next: Option<&Step>) -> Fallible<Output> {
        let machine = Machine::new(query.program.clone(), self.limits);
        let mut answer = self.answer(&query.kind, &mut Context { query, world, machine })?;
        if let Some(Step { action: Action::Ask(next), .. }) = next {
            exercise::abridge(&mut answer, &query.kind, &next.kind);
        }
        if !matches!(query.kind, QueryKind::Show { as_latex: true, .. }) {
            self.latest = Some(answer.document.clone());
        }
        Ok(Output::Answer(answer))
    }

    fn set(&mut self, setting: Setting, value: u64) {
        *match setting {
            Setting::Fuel => &mut self.limits.fuel,
            Setting::Depth => &mut self.limits.depth,
            Setting::States => &mut self.limits.states,
            Setting::Memory => &mut self.limits.memory,
            Setting::Tests => &mut self.limits.tests,
            Setting::Seed => &mut self.limits.seed,
        } = value;
    }

    fn answer(&mut self, kind: &QueryKind, cx: &mut Context) -> Answered {
        let (program, limits) = (cx.program(), &cx.limits());
        let found = |finding| Ok(present::found(program, &finding, limits));
        match kind {
            QueryKind::Compute(expr) => found(cx.compute(expr)),
            QueryKind::Evaluate(subject) => cx.with_goal("evaluate", subject, |goal, cx| {
                self.navigator.look_at(&goal, cx);
                found(cx.evaluate(&goal))
            }),
            QueryKind::Search(subject) => cx.with_goal("search", subject, |goal, cx| {
                let results = cx.machine.search(&goal);
                Ok(present::searched(program, &goal, &results.items, results.halt, limits))
            }),
            QueryKind::Derive { subject, replay } => cx.with_goal("derive", subject, |goal, cx| {
                Ok(self.navigator.derive(goal, *replay, cx))
            }),
            QueryKind::Next(steps) => {
                self.navigator.step("next", cx, |stepper| stepper.next(*steps))
            }
            QueryKind::Back(steps) => {
                self.navigator.step("back", cx, |stepper| stepper.back(*steps))
            }
            QueryKind::Finish => self.navigator.step("finish", cx, |stepper| stepper.finish()),
            QueryKind::Focus(place) => self.navigator.focus(place, cx),
            QueryKind::Resumption => self.navigator.resumption(cx),
            QueryKind::ExpectTrue(condition) => expect::truth(condition, cx),
            QueryKind::Expect(subgoal) => expect::transition(subgoal, cx),
            QueryKind::ExpectBlocked(subject) => expect::blocked(subject, cx),
            QueryKind::ExpectDiverges(subject) => expect::diverges(subject, cx),
            QueryKind::ExpectWritten(system) => Ok(expect::written(*system, cx)),
            QueryKind::Show { what, as_latex } => self.show(what, *as_latex, cx),
            QueryKind::Changes { parent, variant } => {
                Ok(Answer::new("changes", present::changes(program, *parent, *variant)))
            }
            QueryKind::Compare(variants) => {
                let each = variants.iter().map(|(name, it)| Ok((&**name, self.answer(it, cx)?)));
                each.collect::<Fallible<_>>().map(present::compared)
            }
            QueryKind::Trace(subject) => {
                cx.with_goal("trace", subject, |goal, cx| found(cx.trace(&goal)))
            }
            QueryKind::Graph(subject) => cx.with_goal("graph", subject, |goal, cx| {
                let graph = explore::graph(&goal, present::MOST_STATES_DRAWN, &mut cx.machine);
                Ok(present::graphed(program, &graph, limits))
            }),
            QueryKind::Equivalent { relation, left, right } => {
                let (left, right) = (cx.goal(left)?, cx.goal(right)?);
                let sides = [left.configuration(), right.configuration()];
                let found = explore::equivalent(*relation, &left, sides[1], &mut cx.machine);
                Ok(present::equated(program, *relation, sides, &found, limits))
            }
            QueryKind::Monadic(MonadicQuery::Results { whole, each }) => {
                Ok(choices::results(&cx.goal(whole)?, &cx.goal(each)?, &mut cx.machine))
            }
            QueryKind::Monadic(MonadicQuery::Choices { whole, survivors }) => {
                found(choices::of_computation(whole, survivors, cx))
            }
            QueryKind::Monadic(MonadicQuery::Behaviour { is_fold, term, start }) => {
                let term = cx.machine.compute(term, &[]);
                let term = cx.or_error(term)?;
                let tree = explore::behaviour(&cx.goal(start)?, &mut cx.machine);
                Ok(present::behaved(program, *is_fold, &term, tree, limits))
            }
            QueryKind::Monadic(MonadicQuery::Changes { parent, variant }) => {
                Ok(present::changed_clauses(program, *parent, *variant))
            }
            QueryKind::Monadic(MonadicQuery::Stack { name, ty, operations }) => {
                Ok(present::stack(program, name, ty, operations))
            }
            QueryKind::Set(..) | QueryKind::SetDefaults => Err(cx.fail(Problem::SetHasNoAnswer)),
            QueryKind::Check(property) => {
                let found = derivant_property::check(cx.query, property, limits)
                    .map_err(|problem| problem.word(limits).at(cx.query.span))?;
                Ok(present::checked(cx.query, property, &found, limits))
            }
            QueryKind::Exercise(statement) => self.desk.answer(statement, cx),
        }
    }
}

impl<'a> Context<'a> {
    fn program(&self) -> &'a Program {
        &self.query.program
    }

    fn limits(&self) -> Limits {
        *self.machine.limits()
    }

    fn fail(&self, problem: Problem) -> Box<Diagnostic> {
        Box::new(problem.at(self.query.span))
    }

    fn compute(&mut self, expr: &Expr) -> Finding {
        match self.machine.compute(expr, &[]) {
            Ok(value) => Finding::Value(value),
            Err(Stop::Undefined(failure)) => Finding::Undefined(failure),
            Err(Stop::Halted(halt)) => Finding::Halted(halt),
        }
    }

    fn evaluate(&mut self, goal: &Goal) -> Finding {
        let evaluation = self.machine.evaluate(goal, &determinism(self.program()));
        Finding::Derivation(evaluation.outcome, evaluation.derivation.into())
    }

    fn trace(&mut self, goal: &Goal) -> Finding {
        Finding::Trace(explore::trace(goal, &mut self.machine).into())
    }

    fn goal(&mut self, subject: &Subject) -> Fallible<Goal> {
        let goal = self.machine.goal(subject, &[]);
        self.or_error(goal)
    }

    fn or_error<T>(&self, result: Result<T, Stop>) -> Fallible<T> {
        result.map_err(|stop| self.fail(stopped(&stop, &self.machine)))
    }

    fn or_halt<T>(&self, result: Result<T, Halt>) -> Fallible<T> {
        self.or_error(result.map_err(Stop::Halted))
    }

    /// Answers for the subject's goal. Running out of a limit on the way to it is a result too.
    fn with_goal(
        &mut self,
        kind: &'static str,
        subject: &Subject,
        answer: impl FnOnce(Goal, &mut Self) -> Answered,
    ) -> Answered {
        match self.machine.goal(subject, &[]) {
            Ok(goal) => answer(goal, self),
            Err(Stop::Halted(halt)) => Ok(present::unfinished(kind, halt, &self.limits())),
            Err(stop) => self.or_error(Err(stop)),
        }
    }

    /// Notes which systems and monads the query names, and how they stand now.
    fn basis(&self) -> Basis {
        let keys = self.query.uses.iter();
        let keys = keys.filter(|key| matches!(key.space, Space::System | Space::Monad));
        Basis(keys.map(|key| (*key, self.world.digest(*key))).collect())
    }
}

/// The definitions that a derivation was begun with. One that the user had not made has no digest.
#[derive(Clone)]
struct Basis(Vec<(Key, Option<u64>)>);

impl Basis {
    fn changed(&self, cx: &Context) -> Option<Key> {
        let changed = self.0.iter().find(|(key, digest)| cx.world.digest(*key) != *digest);
        changed.map(|(key, _)| *key)
    }

    /// Fails if they have changed since; `restart` is the statement that begins anew.
    fn require_current(&self, restart: &'static str, cx: &Context) -> Fallible<()> {
        let stale = |key: Key| Problem::StaleDerivation { changed: key.id, restart };
        self.changed(cx).map_or(Ok(()), |key| Err(cx.fail(stale(key))))
    }
}

/// The problem with an expression that had to have a value.
fn stopped<'a>(stop: &'a Stop, machine: &'a Machine) -> Problem<'a> {
    match stop {
        Stop::Halted(halt) => Problem::Halted(*halt, *machine.limits()),
        Stop::Undefined(failure) => Problem::Undefined(machine.program(), failure),
    }
}

/// Whether a system of this program is known to be deterministic, as the evaluator asks it.
fn determinism(program: &Program) -> impl Fn(Id) -> bool + 'static {
    let program = program.clone();
    move |system| derivant_analyse::is_deterministic(&program, system)
}
