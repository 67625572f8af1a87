//! Carries out the steps of a checked cell. It holds what outlives a query: the limits, the
//! derivation being looked at, and the last answer.

mod big_step;
mod define;
mod exercise;
mod expect;
mod navigate;
pub(crate) mod show;
mod written;

use derivant_base::{Diagnostic, Halt, Limits, Span};
use derivant_core::{Goal, Id, Key, Program, Query, QueryKind, Setting, Space, Subject};
use derivant_eval::{Machine, Stop};
use derivant_explore as explore;
use derivant_present::{self as present, Answer};
use derivant_render::Document;

use crate::Output;
use crate::plan::{Action, Step};
use crate::world::World;

pub(crate) struct Interpreter {
    pub limits: Limits,
    /// What the session started with, and `set defaults` goes back to.
    defaults: Limits,
    navigator: navigate::Navigator,
    desk: exercise::Desk,
    latest: Option<Document>,
}

type Answered = Result<Answer, Box<Diagnostic>>;

/// One query, and what it runs against.
struct Context<'a> {
    query: &'a Query,
    world: &'a World,
    machine: Machine,
}

impl Interpreter {
    pub fn new(limits: Limits) -> Interpreter {
        Interpreter {
            limits,
            defaults: limits,
            navigator: navigate::Navigator::default(),
            desk: exercise::Desk::default(),
            latest: None,
        }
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
                if let QueryKind::Set(setting, value) = query.kind {
                    self.set(setting, value);
                    return Vec::new();
                }
                if let QueryKind::SetDefaults = query.kind {
                    self.limits = self.defaults;
                    return Vec::new();
                }
                let machine = Machine::new(query.program.clone(), self.limits);
                let mut answered = self.answer(&query.kind, &mut Context { query, world, machine });
                if let (Ok(answer), Some(Step { action: Action::Ask(next), .. })) =
                    (&mut answered, next)
                {
                    exercise::abridge(answer, &query.kind, &next.kind);
                }
                if let Ok(answer) = &answered
                    && answer.kind != "latex"
                {
                    self.latest = Some(answer.document.clone());
                }
                vec![answered.map(Output::Answer).map_err(|error| *error)]
            }
        }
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
        match kind {
            QueryKind::Compute(expr) => big_step::compute(expr, cx),
            QueryKind::Evaluate(subject) => cx.with_goal("evaluate", subject, |goal, cx| {
                self.navigator.look_at(&goal, cx);
                Ok(big_step::evaluate(&goal, cx))
            }),
            QueryKind::Search(subject) => {
                cx.with_goal("search", subject, |goal, cx| Ok(big_step::search(&goal, cx)))
            }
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
            QueryKind::ExpectBlocked(subject) => expect::blocked(&cx.listing(subject), cx),
            QueryKind::ExpectDiverges(subject) => expect::diverges(&cx.listing(subject), cx),
            QueryKind::ExpectWritten(system) => Ok(written::expect(*system, cx)),
            QueryKind::Show { what, as_latex } => self.show(what, *as_latex, cx),
            QueryKind::Changes { parent, variant } => {
                Ok(Answer::new("changes", present::changes(cx.program(), *parent, *variant)))
            }
            QueryKind::Compare(variants) => self.compare(variants, cx),
            QueryKind::Trace(subject) => cx.with_goal("trace", subject, |goal, cx| {
                let trace = explore::trace(&goal, &mut cx.machine);
                Ok(present::traced(cx.program(), &trace, &cx.limits()))
            }),
            QueryKind::Graph(subject) => cx.with_goal("graph", subject, |goal, cx| {
                let graph = explore::graph(&goal, present::MOST_STATES_DRAWN, &mut cx.machine);
                Ok(present::graphed(cx.program(), &graph, &cx.limits()))
            }),
            QueryKind::Equivalent { relation, left, right } => {
                let (left, right) = (cx.goal(left)?, cx.goal(right)?);
                let sides = [left.configuration(), right.configuration()];
                let found = explore::equivalent(*relation, &left, sides[1], &mut cx.machine);
                Ok(present::equated(cx.program(), *relation, sides, &found, &cx.limits()))
            }
            QueryKind::Monadic(query) => crate::monadic::answer(query, &mut cx.machine)
                .map_err(|stop| Box::new(stopped(&stop, cx.query.span, &cx.machine))),
            QueryKind::Set(..) | QueryKind::SetDefaults => {
                Err(cx.error("no-answer", "`set` has no answer to show"))
            }
            QueryKind::Check(property) => {
                let found = derivant_property::check(cx.query, property, &cx.limits())
                    .map_err(|problem| problem.diagnostic(cx.query.span, &cx.limits()))?;
                Ok(present::checked(cx.query, property, &found, &cx.limits()))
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

    fn error(&self, code: &'static str, message: impl Into<String>) -> Box<Diagnostic> {
        Box::new(Diagnostic::error(code, self.query.span, message))
    }

    fn goal(&mut self, subject: &Subject) -> Result<Goal, Box<Diagnostic>> {
        let goal = self.machine.goal(subject, &[]);
        self.or_error(goal)
    }

    fn listing(&mut self, subject: &Subject) -> Subject {
        Subject { system: crate::monadic::listing(subject, &mut self.machine), ..subject.clone() }
    }

    fn or_error<T>(&self, result: Result<T, Stop>) -> Result<T, Box<Diagnostic>> {
        result.map_err(|stop| Box::new(stopped(&stop, self.query.span, &self.machine)))
    }

    fn or_halt<T>(&self, result: Result<T, Halt>) -> Result<T, Box<Diagnostic>> {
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
    fn require_current(&self, restart: &str, cx: &Context) -> Result<(), Box<Diagnostic>> {
        match self.changed(cx) {
            None => Ok(()),
            Some(key) => {
                let message =
                    format!("the rules of `{}` have changed since this derivation began", key.id);
                let help = format!("run its `{restart}` again to start over with the new rules");
                Err(Box::new(cx.error("stale-derivation", message).help(help)))
            }
        }
    }
}

/// The error for an expression that had to have a value.
fn stopped(stop: &Stop, span: Span, machine: &Machine) -> Diagnostic {
    match stop {
        Stop::Halted(halt) => halt.diagnostic(span, machine.limits()),
        Stop::Undefined(failure) => {
            let cause = present::failure(machine.program(), failure);
            Diagnostic::error("undefined", span, format!("this has no value: {cause}"))
        }
    }
}

/// Whether a system of this program is known to be deterministic, as the evaluator asks it.
fn determinism(program: &Program) -> impl Fn(Id) -> bool + 'static {
    let program = program.clone();
    move |system| derivant_analyse::is_deterministic(&program, system)
}
