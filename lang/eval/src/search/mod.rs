//! Fair search with tables.
//!
//! Each distinct goal has one table of answers. A rule that reaches a premise waits on that
//! premise's table and goes on once for each answer, so left recursion ends. Work is done first
//! come, first served, so every result that has a derivation is found in the end.

mod proofs;

use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use derivant_base::{Halt, watch};
use derivant_core::{Goal, Premise, System, Target, Value};
use smallvec::SmallVec;

pub(crate) use self::proofs::Proofs;
use self::proofs::{Answer, Kind, Table, Trail};
use crate::compile::wants_labels;
use crate::index::{Index, hash_of};
use crate::parts::{Keep, defined};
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
}

enum Waiter {
    /// Its bindings are a range of `saved`, so that a huge search is quick to free.
    Premise(Point<Range<usize>>),
    /// This answer of a `-->*` table, to be made longer by a step.
    Extension(u32),
}

#[derive(Clone, Copy)]
enum Task {
    /// Try every rule of a table's system.
    Start {
        table: u32,
    },
    Rule {
        table: u32,
        rule: u32,
    },
    Resume {
        waiter: u32,
        answer: u32,
    },
}

pub(crate) struct Search<'a> {
    machine: &'a mut Machine,
    proofs: Proofs,
    waiters: Vec<Waiter>,
    saved: Bindings,
    tables: Index,
    answers: Index,
    queue: VecDeque<Task>,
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
        found: Vec<(Bindings, Trail)>,
    },
}

impl<'a> Search<'a> {
    pub fn for_goal(
        machine: &'a mut Machine,
        goal: &Goal,
        is_enough: &'a dyn Fn(&Target) -> bool,
    ) -> Proofs {
        let mut search = Search::new(machine, Wish::Answers(is_enough));
        let started = search.table(goal.clone(), Kind::Rules, 0);
        search.finish(started.map(drop));
        search.proofs.sort_results();
        search.proofs
    }

    pub fn for_premises(
        machine: &'a mut Machine,
        premises: &'a [Premise],
        bindings: &[Option<Value>],
        at_most: usize,
    ) -> (Proofs, Vec<(Bindings, Trail)>) {
        let mut search =
            Search::new(machine, Wish::Solutions { premises, at_most, found: Vec::new() });
        let started =
            search.go_on(Point { owner: None, premise: 0, bindings: bindings.into(), trail: None });
        search.finish(started);
        match search.wish {
            Wish::Solutions { found, .. } => (search.proofs, found),
            Wish::Answers(_) => (search.proofs, Vec::new()),
        }
    }

    fn new(machine: &'a mut Machine, wish: Wish<'a>) -> Search<'a> {
        Search {
            machine,
            proofs: Proofs::default(),
            waiters: Vec::new(),
            saved: Vec::new(),
            tables: Index::default(),
            answers: Index::default(),
            queue: VecDeque::new(),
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
            let is_idle = self.queue.is_empty();
            let due = self.postponed.pop_front_if(|(_, _, due)| is_idle || *due <= spent);
            let next = due.map(|(task, slice, _)| (task, slice));
            let Some((task, slice)) = next.or_else(|| Some((self.queue.pop_front()?, FIRST_SLICE)))
            else {
                break;
            };
            watch::poll()?;
            watch::advance(1);
            if spent >= self.machine.fuel.limit {
                return Err(Halt::Fuel);
            }
            self.machine.fuel.goals += 1;
            self.perform(task, slice)?;
        }
        Ok(())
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
        let Table { system: Some(system), goal, .. } = &self.proofs.tables[table as usize] else {
            return Ok(());
        };
        match self.machine.conclusion_bindings(&system.rules[rule as usize], goal, Keep::Code)? {
            Some(bindings) => {
                self.go_on(Point { owner: Some((table, rule)), premise: 0, bindings, trail: None })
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
            while let Some(premise) = premises.get(point.premise as usize) {
                let (system, transition, kind) = match premise {
                    Premise::Transition(system, step) => (system, step, Kind::Rules),
                    Premise::Steps(system, steps) => {
                        (system, steps, Kind::Steps { has_labels: wants_labels(steps) })
                    }
                    _ if this.machine.meet(premise, &mut point.bindings, Keep::Code)?.is_ok() => {
                        point.premise += 1;
                        continue;
                    }
                    _ => return Ok(()),
                };
                let goal = this.machine.left_side(*system, transition, &point.bindings, Keep::Code);
                let Ok(goal) = defined(goal)? else { return Ok(()) };
                let depth =
                    point.owner.map_or(0, |(it, _)| this.proofs.tables[it as usize].depth + 1);
                let table = this.table(goal, kind, depth)?;
                let waiter = this.save(point);
                this.wait(table, waiter);
                return Ok(());
            }
            this.succeed(point)
        })
    }

    fn save(&mut self, Point { owner, premise, bindings, trail }: Point) -> Waiter {
        let start = self.saved.len();
        self.saved.extend(bindings);
        Waiter::Premise(Point { owner, premise, bindings: start..self.saved.len(), trail })
    }

    fn succeed(&mut self, point: Point) -> Result<(), Halt> {
        let Point { owner, bindings, trail, .. } = point;
        if let Some((table, rule)) = owner
            && let Some(system) = self.system(table)
        {
            let target =
                self.machine.conclusion_target(&system.rules[rule as usize], &bindings, Keep::Code);
            let Ok(target) = defined(target)? else { return Ok(()) };
            if self.machine.library.tracks_rules {
                self.machine.fired.insert((system.id, rule as usize));
            }
            return self.add(Answer { table, target, rule, trail });
        }
        if let Wish::Solutions { at_most, found, .. } = &mut self.wish {
            found.push((bindings, trail));
            self.is_satisfied = found.len() >= *at_most;
        }
        Ok(())
    }

    fn resume(&mut self, waiter: u32, answer: u32) -> Result<(), Halt> {
        let mut point = match &self.waiters[waiter as usize] {
            &Waiter::Premise(Point { owner, premise, ref bindings, trail }) => {
                Point { owner, premise, bindings: self.saved[bindings.clone()].to_vec(), trail }
            }
            Waiter::Extension(steps) => return self.extend(*steps, answer),
        };
        self.with_premises(point.owner, |this, premises| {
            let (Premise::Transition(_, premise) | Premise::Steps(_, premise)) =
                &premises[point.premise as usize]
            else {
                return Ok(());
            };
            let target = this.proofs.delivered(answer);
            if !this.machine.right_side(premise, &target, &mut point.bindings, Keep::Code)? {
                return Ok(());
            }
            point.trail = this.proofs.link(point.trail, answer);
            point.premise += 1;
            this.go_on(point)
        })
    }

    /// A sequence of steps, and one more. Its labels are kept last first.
    fn extend(&mut self, steps: u32, step: u32) -> Result<(), Halt> {
        let Answer { table, trail, ref target, .. } = self.proofs.answers[steps as usize];
        let next = &self.proofs.answers[step as usize].target;
        let action = target.action.clone().map(|labels| match next.action.clone() {
            Some(label) => Value::cons(label, labels),
            None => labels,
        });
        let target = Target { action, ..next.clone() };
        let trail = self.proofs.link(trail, step);
        self.add(Answer { table, target, rule: 0, trail })
    }

    fn table(&mut self, goal: Goal, kind: Kind, depth: u32) -> Result<u32, Halt> {
        let (hash, tables) = (hash_of((&goal.antecedent, &goal.input)), &mut self.proofs.tables);
        let is_it = |index: usize| tables[index].kind == kind && tables[index].goal == goal;
        if let Some(known) = self.tables.find(hash, is_it) {
            return Ok(known as u32);
        }
        if u64::from(depth) >= self.machine.limits().depth {
            return Err(Halt::Depth);
        }
        let (table, start) = (tables.len() as u32, goal.input.clone());
        self.tables.push(hash);
        let system = self.machine.program().system(goal.system).cloned();
        let (answers, waiters) = (SmallVec::new(), SmallVec::new());
        tables.push(Table { goal, system, kind, depth, answers, waiters });
        match kind {
            Kind::Rules => self.queue.push_back(Task::Start { table }),
            Kind::Steps { has_labels } => {
                let action = has_labels.then_some(Value::NIL);
                let target = Target { action, value: start, is_terminal: false };
                self.add(Answer { table, target, rule: 0, trail: None })?;
            }
        }
        Ok(table)
    }

    fn wait(&mut self, table: u32, what: Waiter) {
        let waiter = self.waiters.len() as u32;
        self.waiters.push(what);
        self.proofs.tables[table as usize].waiters.push(waiter);
        let answers = &self.proofs.tables[table as usize].answers;
        self.queue.extend(answers.iter().map(|&answer| Task::Resume { waiter, answer }));
    }

    fn add(&mut self, new: Answer) -> Result<(), Halt> {
        let (hash, answers) = (hash_of((new.table, &new.target)), &mut self.proofs.answers);
        let is_it =
            |index: usize| answers[index].table == new.table && answers[index].target == new.target;
        if self.answers.find(hash, is_it).is_some() {
            return Ok(());
        }
        let (answer, table) = (answers.len() as u32, &mut self.proofs.tables[new.table as usize]);
        if let (0, Wish::Answers(is_enough)) = (new.table, &self.wish) {
            if table.answers.len() as u64 >= self.machine.limits().states {
                return Err(Halt::States);
            }
            self.is_satisfied |= is_enough(&new.target);
        }
        table.answers.push(answer);
        self.answers.push(hash);
        self.queue.extend(table.waiters.iter().map(|&waiter| Task::Resume { waiter, answer }));
        let next = (table.kind != Kind::Rules && !new.target.is_terminal).then(|| {
            (Goal { input: new.target.value.clone(), ..table.goal.clone() }, table.depth + 1)
        });
        answers.push(new);
        if let Some((goal, depth)) = next {
            let step = self.table(goal, Kind::Rules, depth)?;
            self.wait(step, Waiter::Extension(answer));
        }
        Ok(())
    }
}
