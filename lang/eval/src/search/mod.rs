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
use std::rc::Rc;

use derivant_base::{Halt, watch};
use derivant_core::{Goal, Identity, Premise, Subgoal, System, Target, Value};

use self::agenda::{Agenda, Task, combined};
pub(crate) use self::proofs::Proofs;
use self::proofs::{Answer, Kind, Question, Trail};
use self::tables::Waiter;
use self::wanted::Hints;
use crate::index::{Index, growth};
use crate::labels::Labels;
use crate::parts::{Keep, Next, defined};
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

enum Wish<'a> {
    /// The answers of table 0, until one passes the test.
    Answers(&'a dyn Fn(&Target) -> bool),
    Solutions {
        premises: &'a [Premise],
        at_most: usize,
        guidance: Guidance,
        found: Vec<(Bindings, Trail)>,
    },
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
        let question = Question { goal: goal.clone(), kind: Kind::Rules, wanted: None };
        let started = search.table(question, 0, 0);
        search.finish(started.map(drop));
        search.proofs.sort_results();
        search.proofs
    }

    pub fn for_premises(
        machine: &'a mut Machine,
        premises: &'a [Premise],
        bindings: &[Option<Value>],
        (at_most, guidance): (usize, Guidance),
    ) -> (Proofs, Vec<(Bindings, Trail)>) {
        let wish = Wish::Solutions { premises, at_most, guidance, found: Vec::new() };
        // Whoever gets the solutions may read their bound names.
        let mut search = Search::new(machine, wish, Identity::Spelling);
        let bindings = bindings.into();
        let started =
            search.go_on(Point { owner: None, premise: 0, bindings, trail: None, size: 0 });
        search.finish(started);
        match search.wish {
            Wish::Solutions { found, .. } => (search.proofs, found),
            Wish::Answers(_) => (search.proofs, Vec::new()),
        }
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
                let rules = self.system(table).map_or(0, |system| system.rules.len() as u32);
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

    fn system(&self, table: u32) -> Option<Rc<System>> {
        self.proofs.tables[table as usize].system.clone()
    }

    fn start(&mut self, table: u32, rule: u32) -> Result<(), Halt> {
        let Some(system) = self.system(table) else { return Ok(()) };
        let goal = &self.proofs.tables[table as usize].question.goal;
        match self.machine.conclusion_bindings(&system.rules[rule as usize], goal, Keep::Code)? {
            Some(bindings) => {
                let owner = Some((table, rule));
                self.go_on(Point { owner, premise: 0, bindings, trail: None, size: 0 })
            }
            None => Ok(()),
        }
    }

    /// Runs `then` with the premises that a point is among.
    fn with_premises<T>(
        &mut self,
        owner: Option<(u32, u32)>,
        then: impl FnOnce(&mut Self, &[Premise]) -> T,
    ) -> T {
        match (owner.and_then(|(table, rule)| Some((self.system(table)?, rule))), &self.wish) {
            (Some((system, rule)), _) => then(self, &system.rules[rule as usize].premises),
            (None, &Wish::Solutions { premises, .. }) => then(self, premises),
            (None, Wish::Answers(_)) => then(self, &[]),
        }
    }

    /// Goes through side conditions until the point has to wait or has succeeded.
    fn go_on(&mut self, mut point: Point) -> Result<(), Halt> {
        self.with_premises(point.owner, |this, premises| {
            let mut place = point.premise as usize;
            match this.machine.advance(premises, &mut place, &mut point.bindings, Keep::Code)? {
                Next::Subgoal(it) => this.ask(it, Point { premise: place as u32, ..point }, false),
                Next::Failed(_) => Ok(()),
                Next::Conclusion => this.succeed(point),
            }
        })
    }

    /// Has the point wait for the answers to its subgoal.
    fn ask(&mut self, subgoal: &Subgoal, point: Point, is_probed: bool) -> Result<(), Halt> {
        let Some(hints) = self.hints(&point) else { return Ok(()) };
        let goal = self.machine.goal_of(&subgoal.subject, &point.bindings, Keep::Code);
        let Ok(goal) = defined(goal)? else { return Ok(()) };
        let is_probe = !is_probed
            && subgoal.is_steps
            && Labels::of(subgoal).is_some_and(|it| it.come_last && it.rest.is_none());
        let (kind, wanted) = match &self.wish {
            _ if is_probe => (Kind::Steps(None), None),
            _ if subgoal.is_steps => {
                (Kind::Steps(self.word(subgoal, &hints, &point.bindings)?), None)
            }
            Wish::Solutions { guidance: Guidance::ByResults, .. } => {
                (Kind::Rules, self.machine.wanted(&subgoal.outputs.value, &hints, &point.bindings)?)
            }
            _ => (Kind::Rules, None),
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
        let wanted = point.owner.and_then(|(table, rule)| {
            let table = &self.proofs.tables[table as usize];
            Some((table.question.wanted.as_ref()?, &table.system.as_ref()?.rules[rule as usize]))
        });
        wanted.map_or(Some(Hints::default()), |(wanted, rule)| {
            Hints::of(&rule.conclusion.outputs.value, wanted, &point.bindings)
        })
    }

    fn succeed(&mut self, point: Point) -> Result<(), Halt> {
        let Point { owner, bindings, trail, size, .. } = point;
        if let Some((table, rule)) = owner
            && let Some(system) = self.system(table)
        {
            let target =
                self.machine.conclusion_target(&system.rules[rule as usize], &bindings, Keep::Code);
            let Ok(target) = defined(target)? else { return Ok(()) };
            if self.machine.library.tracks_rules {
                self.machine.fired.insert((system.id, rule as usize));
            }
            let size = size.saturating_add(1);
            return self.add(Answer { table, target, rule, trail, size, steps: 0, time: 0 });
        }
        if let Wish::Solutions { at_most, found, .. } = &mut self.wish {
            found.push((bindings, trail));
            self.is_satisfied = found.len() >= *at_most;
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
        self.with_premises(point.owner, |this, premises| {
            let Some(premise) = premises[point.premise as usize].subgoal() else { return Ok(()) };
            if is_probe {
                let (end, mut bindings) = (this.proofs.delivered(answer), point.bindings.clone());
                if this.machine.right_side(premise, &end, &mut bindings, Keep::Code)? {
                    this.ask(premise, point, true)?;
                    this.waiters[waiter as usize].sequel = Sequel::Nothing;
                }
                return Ok(());
            }
            if !this.may_suit(premise, answer, &mut point.bindings)? {
                return Ok(());
            }
            let target = this.proofs.delivered(answer);
            if !this.machine.right_side(premise, &target, &mut point.bindings, Keep::Code)? {
                return Ok(());
            }
            point.trail = this.proofs.link(point.trail, answer);
            point.size = combined(point.size, this.proofs.answers[answer as usize].size);
            point.premise += 1;
            this.go_on(point)
        })
    }
}
