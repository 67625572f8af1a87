//! The outer loop: compiles on demand, enforces the limits, and reports goals to an observer.

use derivant_base::{Halt, watch};
use derivant_core::Value;

use super::lookout::Lookout;
use super::op::{Signal, stub};
use super::{ExpressionId, Frame, Vm};
use crate::compile::{Library, UnitId};
use crate::derivation::{Attention, Observer, Opening};

/// The most goals and calls between two polls of the watch.
const ALLOWANCE: u64 = 512;
/// The fuel that a run spends before it looks out for terms that deserve code of their own.
const WARM_UP: u64 = 1_000;
/// Room for more registers or frames than this is given back after a run.
const IDLE_CAPACITY: usize = 1 << 16;

#[derive(Clone, Copy)]
pub(crate) enum Entry {
    Unit(UnitId),
    /// A unit that collects results, each of so many parts.
    All(UnitId, usize),
    Expression(ExpressionId),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    /// With `Vm::results`.
    Returned,
    Failed,
    Halted(Halt),
    /// A goal recurs, and no observer was there to refuse it.
    Loops,
    /// Only tabled search can answer.
    Deferred,
    /// The observer has seen enough.
    Stopped,
}

/// What one query has spent and may spend.
#[derive(Clone, Copy, Default)]
pub(crate) struct Fuel {
    pub goals: u64,
    pub calls: u64,
    pub limit: u64,
    pub depth_limit: u64,
}

impl Fuel {
    pub fn spent(&self) -> u64 {
        self.goals + self.calls
    }
}

struct Driver<'a> {
    vm: &'a mut Vm,
    library: &'a mut Library,
    fuel: &'a mut Fuel,
    observer: Option<&'a mut Observer>,
    /// Whether the observer is waiting for the end of a goal whose inside it does not want to see.
    is_muted: bool,
    /// How many of the frames only lead back to the driver.
    markers: usize,
    lookout: Option<Lookout>,
    /// The fuel spent at the last poll.
    polled: u64,
    /// While goals are watched, how many more the last allowance has room for.
    watched_goals: i32,
}

impl Vm {
    pub fn run(
        &mut self,
        library: &mut Library,
        fuel: &mut Fuel,
        entry: Entry,
        arguments: impl IntoIterator<Item = Value>,
        observer: Option<&mut Observer>,
    ) -> Ending {
        self.results.clear();
        let (start, signature) = match entry {
            Entry::Unit(unit) | Entry::All(unit, _) => library.code.unit(unit),
            Entry::Expression(expression) => library.code.expression(expression),
        };
        if !self.frames.is_empty() {
            // The last run ended in a panic.
            self.finish();
        }
        assert_eq!(self.storage.start(arguments), signature.arguments as usize);
        self.frames.push(Frame { resume: stub::ROOT, base: 0, dst: 0, kept: 0 });
        (self.pc, self.base, self.failure) = (start, 0, None);
        let is_careful = observer.as_ref().is_some_and(|observer| observer.is_careful());
        self.settings.is_careful = is_careful;
        let polled = fuel.spent();
        let lookout = (!is_careful).then(|| Lookout::new(polled, self.settings.identity));
        let mut driver = Driver {
            vm: self,
            library,
            fuel,
            observer,
            is_muted: false,
            markers: 0,
            lookout,
            polled,
            watched_goals: 0,
        };
        // SAFETY: the first frame is at the start of the entry's code, with its arguments.
        let ending = unsafe { driver.drive(entry) };
        watch::advance(driver.fuel.spent() - driver.polled);

        if ending == Ending::Returned {
            // SAFETY: the first frame has just returned.
            let results = unsafe { self.storage.results(0) };
            match entry {
                Entry::All(_, parts) => {
                    self.results.extend(self.storage.lists().all(&results[0], parts).cloned())
                }
                Entry::Unit(_) | Entry::Expression(_) => self.results.extend_from_slice(results),
            }
        }
        self.finish();
        ending
    }

    fn finish(&mut self) {
        self.storage.finish(IDLE_CAPACITY);
        self.frames.clear();
        self.frames.shrink_to(IDLE_CAPACITY);
    }
}

impl Driver<'_> {
    /// # Safety
    /// The only frame must be at the start of the entry's code, with its arguments.
    unsafe fn drive(&mut self, entry: Entry) -> Ending {
        let mut outcome = match entry {
            Entry::Expression(_) => Ok(()),
            // SAFETY: the caller's promise.
            Entry::Unit(unit) | Entry::All(unit, _) => unsafe {
                self.enter(self.library.is_goal(unit).then_some(unit), false)
            },
        };
        loop {
            if let Err(ending) =
                outcome.and_then(|()| if self.watched_goals > 0 { Ok(()) } else { self.allow() })
            {
                return ending;
            }
            let [calls, goals] = self.vm.allowed;
            // SAFETY: `answer` changes the machine only in the ways that `execute` allows.
            let signal = unsafe { self.vm.execute(self.library) };
            self.fuel.goals += u64::from(goals.abs_diff(self.vm.allowed[1]));
            self.fuel.calls += u64::from(calls.abs_diff(self.vm.allowed[0]));
            // SAFETY: the loop has just given this signal.
            outcome = unsafe { self.answer(signal) };
            let is_about_goal = matches!(
                signal,
                Signal::Entered { goal: Some(_), .. } | Signal::Closed | Signal::Blocked
            );
            self.watched_goals =
                if is_about_goal && !self.is_muted { self.watched_goals - 1 } else { 0 };
        }
    }

    /// # Safety
    /// The inner loop must just have given the signal.
    unsafe fn answer(&mut self, signal: Signal) -> Result<(), Ending> {
        match signal {
            // SAFETY: that is what the signal says.
            Signal::Entered { goal, is_tail } => unsafe { self.enter(goal, is_tail)? },
            Signal::Compile(unit) => {
                self.library.compile(unit).map_err(Ending::Halted)?;
                self.vm.pc = self.library.code.unit(unit).0;
            }
            Signal::Link => {
                let function = std::mem::take(&mut self.vm.unlinked);
                self.library.link(function.as_closure().ok_or(Ending::Failed)?);
            }
            Signal::Closed | Signal::Blocked => {
                (self.markers, self.is_muted) = (self.markers - 1, false);
                let Some(observer) = &mut self.observer else { return Ok(()) };
                // A frame has ended, with every goal that had been in it.
                if let Signal::Blocked = signal {
                    observer.fail(self.fuel.goals);
                    return Ok(());
                }
                // SAFETY: a goal has just returned to the frame that watches it.
                let results = unsafe { self.vm.storage.results(self.vm.base) };
                if !observer.close(results, self.fuel.goals) {
                    return Err(Ending::Stopped);
                }
            }
            Signal::Revisit => match &mut self.observer {
                Some(observer) if observer.is_careful() => observer.revisit(),
                _ => return Err(Ending::Loops),
            },
            Signal::Defer => return Err(Ending::Deferred),
            Signal::Returned | Signal::Failed if self.fuel.spent() > self.fuel.limit => {
                return Err(Ending::Halted(Halt::Fuel));
            }
            Signal::Returned => return Err(Ending::Returned),
            Signal::Failed => return Err(Ending::Failed),
            Signal::Halt(halt) => return Err(Ending::Halted(halt)),
        }
        Ok(())
    }

    fn depth(&self) -> u64 {
        (self.vm.frames.len() - self.markers) as u64
    }

    /// Sets allowances within which no limit can be passed, and makes room for them.
    fn allow(&mut self) -> Result<(), Ending> {
        let (spent, depth, fuel) = (self.fuel.spent(), self.depth(), *self.fuel);
        if spent - self.polled >= ALLOWANCE / 4 {
            watch::advance(spent - self.polled);
            self.polled = spent;
            watch::poll().map_err(Ending::Halted)?;
        }
        let (fuel_left, depth_left) =
            (fuel.limit.saturating_sub(spent), fuel.depth_limit.saturating_sub(depth));
        (self.vm.comparer.limits.fuel, self.vm.comparer.limits.depth) = (fuel_left, depth_left);
        let is_near_limit = fuel_left < fuel.limit / 8 || depth_left < fuel.depth_limit / 8;
        let rest = self.lookout.as_mut().map_or(u64::MAX, |it| it.rest(spent, is_near_limit));
        let widest = self.library.code.widest();
        let mut allowance = ALLOWANCE.min(fuel_left).min(depth_left).min(rest) as usize;
        if allowance * widest > IDLE_CAPACITY / 2 {
            allowance = IDLE_CAPACITY / 2 / widest;
        }
        let is_watching = self.observer.is_some() && !self.is_muted || !self.vm.given.is_empty();
        let half = allowance as i32 / 2;
        self.vm.hot.tend(self.library, !is_watching && spent >= WARM_UP);
        self.watched_goals = if is_watching { half } else { 0 };
        self.vm.allowed = [half, if is_watching { 0 } else { half }];
        self.vm
            .storage
            .make_room(self.vm.base as usize + (allowance + 2) * widest)
            .map_err(Ending::Halted)
    }

    /// Accounts for a frame that is about to run.
    ///
    /// # Safety
    /// If there is a goal, the top frame must be at the start of its unit, with the arguments.
    unsafe fn enter(&mut self, goal: Option<UnitId>, is_tail: bool) -> Result<(), Ending> {
        let (spent, depth) = (self.fuel.spent(), self.depth());
        if spent >= self.fuel.limit {
            return Err(Ending::Halted(Halt::Fuel));
        }
        if depth > self.fuel.depth_limit {
            return Err(Ending::Halted(Halt::Depth));
        }
        if let Some(lookout) = &mut self.lookout {
            lookout.pass(depth, is_tail);
        }
        let Some((unit, convention)) =
            goal.and_then(|unit| Some((unit, self.library.convention(unit)?)))
        else {
            self.fuel.calls += 1;
            return Ok(());
        };
        self.fuel.goals += 1;
        let signature = self.library.code.unit(unit).1;
        // SAFETY: the caller's promise.
        let arguments = unsafe { self.vm.storage.arguments(self.vm.base, signature.arguments) };
        if self.lookout.as_mut().is_some_and(|it| it.sees_repeat(spent, unit, arguments, depth)) {
            return Err(Ending::Loops);
        }
        if self.observer.is_none()
            && !self.vm.given.is_empty()
            && let Some(answer) = self.vm.given.get(&convention.goal(arguments))
        {
            self.vm.pc = if answer.is_some() { stub::RELAY } else { stub::FAIL };
            if let Some(target) = answer {
                let count = self.vm.storage.give(self.vm.base, convention.spread_target(target));
                assert_eq!(count, signature.results as usize);
            }
            return Ok(());
        }
        let Some(observer) = self.observer.as_mut().filter(|_| !self.is_muted) else {
            return Ok(());
        };
        let opening = Opening { unit, convention, arguments, is_tail, serial: self.fuel.goals };
        match observer.open(&opening) {
            Attention::Watch => {}
            Attention::Skip => self.is_muted = true,
            Attention::Refuse => self.vm.pc = stub::FAIL,
            Attention::Stop => return Err(Ending::Stopped),
        }
        if !is_tail {
            self.markers += 1;
            let kept = self.vm.frames.last().map_or(0, |frame| frame.kept);
            let base = self.vm.base;
            self.vm.frames.push(Frame { resume: stub::WATCHED, base, dst: 0, kept });
        }
        Ok(())
    }
}
