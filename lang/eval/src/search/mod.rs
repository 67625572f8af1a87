//! Fair search with tables.
//!
//! Each distinct goal has one table of answers. A rule that reaches a premise waits on that
//! premise's table and goes on once for each answer, so left recursion ends. Work on smaller
//! derivations comes first, so every result is found in the end, and a shallow one soon.
//!
//! Goals are told apart by spelling, so that each tree has the very premises that its rules ask for.

mod agenda;
mod proofs;
mod steps;
mod tables;
mod wanted;

use std::collections::VecDeque;
use std::ops::Range;

use derivant_base::{Halt, watch};
use derivant_core::{Goal, Identity, Premise, Rule, Subgoal, Target, Value};

use self::agenda::{Agenda, Task, combined};
pub(crate) use self::proofs::Proofs;
use self::proofs::{Answer, Inquiry, Question, Trail};
use self::tables::Waiter;
use self::wanted::Hints;
use crate::compile::Mode;
use crate::index::{Index, growth};
use crate::labels::Labels;
use crate::parts::{Next, defined};
use crate::{Bindings, Machine};

/// The fuel that a task's expressions may use before it is put off, so that one which never ends
/// cannot starve the rest. Each time it is put off it may use four times as much.
const FIRST_SLICE: u64 = 100_000;

/// A rule, or the query's premises, stopped before a premise.
struct Point<B = Bindings> {
    /// The table and the index of the rule; `None` for the query's premises.
    owner: Option<(u32, u32)>,
    premise: u32,
    bindings: B,
    trail: Trail,
    /// The size of the derivations on the trail.
    size: u32,
}

/// What is to be done with each answer of a table.
enum Sequel {
    /// Its bindings are a range of `saved`, so that a huge search is quick to free.
    Premise(Point<Range<usize>>),
    /// A `-->*` premise that wants labels, and first waits to hear that any run suits it. Round a
    /// cycle there is no end to the labels, though there is to the configurations.
    Probe(Point<Range<usize>>),
    Nothing,
    /// This answer of a `-->*` table, to be made longer by a step.
    Extension(u32),
}

pub(crate) struct Search<'a> {
    machine: &'a mut Machine,
    proofs: Proofs,
    waiters: Vec<Waiter>,
    saved: Bindings,
    tables: Index,
    answers: Index,
    agenda: Agenda,
    /// Which answers of a table count as one.
    identity: Identity,
    /// Each with the fuel it may use, and the fuel spent at which it is due even if others wait.
    postponed: VecDeque<(Task, u64, u64)>,
    wish: Wish<'a>,
    is_satisfied: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Wish<'a> {
    /// The answers of table 0, until one passes the test.
    Answers(&'a dyn Fn(&Target) -> bool),
    /// The ways to meet some premises.
    Solutions { premises: &'a [Premise], at_most: usize, guidance: Guidance },
}

impl<'a> Wish<'a> {
    /// The premises of a rule, or else those of the query.
    fn premises(self, rule: Option<&'a Rule>) -> &'a [Premise] {
        match (rule, self) {
            (Some(rule), _) => &rule.premises,
            (None, Wish::Solutions { premises, .. }) => premises,
            (None, Wish::Answers(_)) => &[],
        }
    }
}

/// Whether a premise that only one result would suit looks for that result alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Guidance {
    None,
    ByResults,
}

impl<'a> Search<'a> {
    pub fn for_goal(
        machine: &'a mut Machine,
        goal: &Goal,
        is_enough: &'a dyn Fn(&Target) -> bool,
    ) -> Proofs {
        let identity = machine.identity(goal);
        let mut search = Search::new(machine, Wish::Answers(is_enough), identity);
        let question = Question { goal: goal.clone(), kind: Inquiry::Rules, wanted: None };
        let started = search.table(question, 0, 0);
        search.finish(started.map(drop));
        search.proofs.sort_results();
        search.proofs
    }

    pub fn for_premises(machine: &'a mut Machine, wish: Wish<'a>, bindings: Bindings) -> Proofs {
        // Whoever gets the solutions may read their bound names.
        let mut search = Search::new(machine, wish, Identity::Spelling);
        let started =
            search.go_on(Point { owner: None, premise: 0, bindings, trail: None, size: 0 });
        search.finish(started);
        search.proofs
    }

    fn new(machine: &'a mut Machine, wish: Wish<'a>, identity: Identity) -> Search<'a> {
        Search {
            machine,
            proofs: Proofs::default(),
            waiters: Vec::new(),
            saved: Vec::new(),
            tables: Index::default(),
            answers: Index::default(),
            agenda: Agenda::default(),
            identity,
            postponed: VecDeque::new(),
            wish,
            is_satisfied: false,
        }
    }

    fn finish(&mut self, started: Result<(), Halt>) {
        if let Err(halt) = started.and_then(|()| self.work()) {
            self.proofs.halt = Some(halt);
        }
        if self.is_satisfied {
            self.proofs.halt = None;
        }
    }

    fn work(&mut self) -> Result<(), Halt> {
        while !self.is_satisfied {
            let spent = self.machine.spent();
            let is_idle = self.agenda.is_empty();
            let due = self.postponed.pop_front_if(|(_, _, due)| is_idle || *due <= spent);
            let next = due.map(|(task, slice, _)| (task, slice));
            let Some((task, slice)) = next.or_else(|| Some((self.agenda.pop()?, FIRST_SLICE)))
            else {
                break;
            };
            watch::reserve(self.growth())?;
            watch::advance(1);
            if spent >= self.machine.fuel.limit {
                return Err(Halt::Fuel);
            }
            self.machine.fuel.goals += 1;
            self.perform(task, slice)?;
        }
        Ok(())
    }

    /// The memory that the next task may take at a stroke, which could go far past the limit.
    fn growth(&self) -> usize {
        self.proofs.growth()
            + self.agenda.growth()
            + self.tables.growth()
            + self.answers.growth()
            + growth::<Waiter>(self.waiters.len(), self.waiters.capacity())
            + growth::<Option<Value>>(self.saved.len(), self.saved.capacity())
    }

    fn perform(&mut self, task: Task, slice: u64) -> Result<(), Halt> {
        let limit = self.machine.fuel.limit;
        let ceiling = self.machine.spent().saturating_add(slice);
        self.machine.fuel.limit = limit.min(ceiling);
        let result = match task {
            Task::Start { table } => {
                self.machine.fuel.limit = limit;
                let system = self.proofs.tables[table as usize].system.as_ref();
                let rules = system.map_or(0, |system| system.rules.len() as u32);
                return (0..rules)
                    .try_for_each(|rule| self.perform(Task::Rule { table, rule }, slice));
            }
            Task::Next { waiter } => {
                self.machine.fuel.limit = limit;
                let answer = self.next_answer(waiter);
                return self.perform(Task::Resume { waiter, answer }, slice);
            }
            Task::Rule { table, rule } => self.start(table, rule),
            Task::Resume { waiter, answer } => self.resume(waiter, answer),
        };
        self.machine.fuel.limit = limit;
        match result {
            Err(Halt::Fuel) if ceiling < limit => {
                let slice = slice.saturating_mul(4);
                self.postponed.push_back((task, slice, ceiling.saturating_add(slice / 4)));
            }
            // These end one line of search, and others may yet succeed.
            Err(halt @ (Halt::Depth | Halt::IntegerSize | Halt::TextSize)) => {
                self.proofs.halt = Some(halt);
            }
            other => other?,
        }
        Ok(())
    }

    fn start(&mut self, table: u32, rule: u32) -> Result<(), Halt> {
        let owner = Some((table, rule));
        let goal = &self.proofs.tables[table as usize].question.goal;
        let Some(rule) = self.proofs.rule(owner) else { return Ok(()) };
        match self.machine.conclusion_bindings(rule, goal)? {
            Some(bindings) => {
                self.go_on(Point { owner, premise: 0, bindings, trail: None, size: 0 })
            }
            None => Ok(()),
        }
    }

    /// Goes through side conditions until the point has to wait or has succeeded.
    fn go_on(&mut self, mut point: Point) -> Result<(), Halt> {
        let rule = self.proofs.rule(point.owner).cloned();
        let (premises, mut place) = (self.wish.premises(rule.as_deref()), point.premise as usize);
        match self.machine.advance(premises, &mut place, &mut point.bindings)? {
            Next::Subgoal(it) => self.ask(it, Point { premise: place as u32, ..point }, false),
            Next::Failed(_) => Ok(()),
            Next::Conclusion => self.succeed(point),
        }
    }

    /// Has the point wait for the answers to its subgoal.
    fn ask(&mut self, subgoal: &Subgoal, point: Point, is_probed: bool) -> Result<(), Halt> {
        let Some(hints) = self.hints(&point) else { return Ok(()) };
        let goal = self.machine.goal_of(&subgoal.subject, &point.bindings);
        let Ok(goal) = defined(goal)? else { return Ok(()) };
        let is_probe = !is_probed
            && subgoal.is_steps
            && Labels::of(subgoal).is_some_and(|it| it.come_last && it.known_rest().is_none());
        let (kind, wanted) = match &self.wish {
            _ if is_probe => (Inquiry::Steps(None), None),
            _ if subgoal.is_steps => {
                (Inquiry::Steps(self.word(subgoal, &hints, &point.bindings)?), None)
            }
            Wish::Solutions { guidance: Guidance::ByResults, .. } => {
                let result = &subgoal.outputs.value;
                (Inquiry::Rules, self.machine.wanted(result, &hints, &point.bindings)?)
            }
            _ => (Inquiry::Rules, None),
        };
        let Point { owner, premise, bindings, trail, size } = point;
        let asker = owner.map(|(table, _)| &self.proofs.tables[table as usize]);
        let place = asker.map_or((0, 0), |table| (table.depth + 1, table.base));
        let start = self.saved.len();
        self.saved.extend(bindings);
        let point = Point { owner, premise, bindings: start..self.saved.len(), trail, size };
        let sequel = if is_probe { Sequel::Probe(point) } else { Sequel::Premise(point) };
        self.wait(Question { goal, kind, wanted }, place, size, sequel)
    }

    /// `None` if the point's rule cannot give the result that is wanted of it.
    fn hints(&self, point: &Point) -> Option<Hints> {
        let question = point.owner.map(|(table, _)| &self.proofs.tables[table as usize].question);
        match question.and_then(|it| it.wanted.as_ref().zip(self.proofs.rule(point.owner))) {
            Some((wanted, rule)) => {
                Hints::of(&rule.conclusion.outputs.value, wanted, &point.bindings)
            }
            None => Some(Hints::default()),
        }
    }

    fn succeed(&mut self, point: Point) -> Result<(), Halt> {
        let Point { owner, bindings, trail, size, .. } = point;
        if let (Some((table, rule)), Some(written)) = (owner, self.proofs.rule(owner)) {
            let target = self.machine.conclusion_target(written, &bindings);
            let Ok(target) = defined(target)? else { return Ok(()) };
            if self.machine.library.tracks_rules {
                let system = self.proofs.tables[table as usize].question.goal.system;
                let (unit, _) = self.machine.library.system(system, Mode::First);
                self.machine.vm.fired.insert((unit, rule as usize));
            }
            let size = size.saturating_add(1);
            return self.add(Answer { table, target, rule, trail, size, steps: 0, time: 0 });
        }
        if let Wish::Solutions { at_most, .. } = self.wish {
            self.proofs.solutions.push((bindings, trail));
            self.is_satisfied = self.proofs.solutions.len() >= at_most;
        }
        Ok(())
    }

    fn resume(&mut self, waiter: u32, answer: u32) -> Result<(), Halt> {
        let (saved, is_probe) = match &self.waiters[waiter as usize].sequel {
            Sequel::Premise(point) => (point, false),
            Sequel::Probe(point) => (point, true),
            Sequel::Nothing => return Ok(()),
            Sequel::Extension(sequence) => return self.extend(*sequence, answer),
        };
        let &Point { owner, premise, ref bindings, trail, size } = saved;
        let bindings = self.saved[bindings.clone()].to_vec();
        let mut point = Point { owner, premise, bindings, trail, size };
        let rule = self.proofs.rule(owner).cloned();
        let premises = self.wish.premises(rule.as_deref());
        let Some(premise) = premises[point.premise as usize].subgoal() else { return Ok(()) };
        if is_probe {
            let (end, mut bindings) = (self.proofs.delivered(answer), point.bindings.clone());
            if self.machine.right_side(premise, &end, &mut bindings)? {
                self.ask(premise, point, true)?;
                self.waiters[waiter as usize].sequel = Sequel::Nothing;
            }
            return Ok(());
        }
        if !self.may_suit(premise, answer, &mut point.bindings)? {
            return Ok(());
        }
        let target = self.proofs.delivered(answer);
        if !self.machine.right_side(premise, &target, &mut point.bindings)? {
            return Ok(());
        }
        point.trail = self.proofs.link(point.trail, answer);
        point.size = combined(point.size, self.proofs.answers[answer as usize].size);
        point.premise += 1;
        self.go_on(point)
    }
}
