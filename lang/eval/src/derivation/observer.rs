//! Follows a run goal by goal: numbers its steps, refuses repeats, and finds where it got stuck.

use derivant_core::{Identity, Value};

use super::ancestors::Ancestors;
use super::recorder::{Recorder, Status};
use crate::compile::UnitId;
use crate::convention::Convention;

/// What a run is to look out for. Goals are numbered from 1 as they open: their *serial*.
#[derive(Clone, Default)]
pub(crate) struct Plan {
    /// Keep every ancestor, and refuse a goal that is equal to one.
    pub is_careful: bool,
    /// When a goal is equal to an ancestor.
    pub identity: Identity,
    pub records: bool,
    /// Let goals that are not recorded run unwatched, so that steps go uncounted.
    pub may_skip: bool,
    /// Show the numbers of the steps.
    pub is_numbered: bool,
    pub last_step: Option<u64>,
    /// Goals to record with what lies under them, wherever they are; in order.
    pub seeds: Vec<u64>,
    /// A goal, and a path from it that is likely to be followed.
    pub guide: (u64, Vec<usize>),
    /// A goal, and the depths at which the serials of its ancestors are wanted; in order.
    pub probe: Option<(u64, Vec<u64>)>,
}

pub(crate) struct Opening<'a> {
    pub unit: UnitId,
    pub convention: &'a Convention,
    pub arguments: &'a [Value],
    /// Whether it takes over its parent's frame, and so ends as that does.
    pub is_tail: bool,
    pub serial: u64,
}

pub(crate) enum Attention {
    Watch,
    Skip,
    Refuse,
    Stop,
}

/// The goal at a depth that was the last to open there, by the time that `serial` had opened.
#[derive(Clone, Copy, Default)]
pub(super) struct Spot {
    pub serial: u64,
    pub depth: u64,
}

/// The goal to blame for a failure.
#[derive(Clone, Copy)]
pub(super) struct Culprit {
    pub spot: Spot,
    pub impasse: Impasse,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Impasse {
    /// It failed without opening a goal, right under the goal that blames it.
    Slight,
    Blocked,
    /// It ran unwatched, and the blame may lie deeper.
    Unseen,
    /// It equals its ancestor at this depth.
    Repeats(u64),
    /// One of its `-->*` premises goes round in a circle.
    Circles,
}

impl Impasse {
    pub fn is_loop(self) -> bool {
        matches!(self, Impasse::Repeats(_) | Impasse::Circles)
    }
}

/// A frame of the machine, with the goals that have taken it over one from another.
struct WatchedFrame {
    goals: u64,
    /// The serial of the newest of them.
    serial: u64,
    is_skipped: bool,
    culprit: Option<Culprit>,
}

#[derive(Default)]
pub(crate) struct Observer {
    plan: Plan,
    levels: Vec<WatchedFrame>,
    ancestors: Option<Ancestors>,
    /// How many goals are open.
    depth: u64,
    pub(super) steps: u64,
    /// The goal that the newest step opened or closed.
    pub(super) newest: Spot,
    pub(super) culprit: Option<Culprit>,
    pub(super) recorder: Recorder,
    pub(super) probed: Vec<u64>,
}

impl Observer {
    pub fn new(plan: &Plan) -> Observer {
        Observer {
            plan: plan.clone(),
            ancestors: plan.is_careful.then(|| Ancestors::new(plan.identity)),
            probed: vec![0; plan.probe.as_ref().map_or(0, |(_, depths)| depths.len())],
            ..Observer::default()
        }
    }

    pub fn is_careful(&self) -> bool {
        self.plan.is_careful
    }

    /// Whether the run failed because a goal recurs.
    pub fn diverges(&self) -> bool {
        self.culprit.is_some_and(|culprit| culprit.impasse.is_loop())
    }

    /// Frees what only the run needed.
    pub fn finish(&mut self) {
        (self.levels, self.ancestors) = (Vec::new(), None);
    }

    fn step(&mut self, serial: u64, depth: u64) -> bool {
        if self.plan.last_step == Some(self.steps) {
            return false;
        }
        self.steps += 1;
        self.newest = Spot { serial, depth };
        true
    }

    pub fn open(&mut self, goal: &Opening) -> Attention {
        let (serial, depth) = (goal.serial, self.depth);
        if !self.step(serial, depth) || !self.probe(serial) {
            return Attention::Stop;
        }
        self.depth += 1;
        let repeats = self.ancestors.as_mut().and_then(|it| it.push(goal.unit, goal.arguments));
        let is_expanded =
            self.plan.records && self.recorder.open(goal, depth, self.steps, repeats, &self.plan);
        let is_skipped = self.plan.may_skip
            && !self.plan.is_careful
            && !is_expanded
            && self.plan.seeds.last().is_none_or(|last| serial > *last);

        let before = if goal.is_tail { self.levels.pop() } else { None };
        let goals = before.as_ref().map_or(1, |level| level.goals + 1);
        let culprit = before.and_then(|level| level.culprit).filter(|it| it.impasse.is_loop());
        self.levels.push(WatchedFrame { goals, serial, is_skipped, culprit });
        if let Some(ancestor) = repeats {
            self.blame(Culprit { spot: self.newest, impasse: Impasse::Repeats(ancestor) });
            return Attention::Refuse;
        }
        if is_skipped { Attention::Skip } else { Attention::Watch }
    }

    /// Says whether the probe has more to see.
    fn probe(&mut self, serial: u64) -> bool {
        let Some((last, depths)) = &self.plan.probe else { return true };
        if let (Ok(index), true) = (depths.binary_search(&self.depth), serial <= *last) {
            self.probed[index] = serial;
        }
        serial < *last
    }

    /// Closes the goals of the top frame, and says whether to go on.
    pub fn close(&mut self, results: &[Value], serial: u64) -> bool {
        for _ in 0..self.levels.pop().map_or(0, |level| level.goals) {
            if !self.step(serial, self.depth - 1) {
                return false;
            }
            self.end(serial, |convention| Status::Closed(convention.target(results)));
        }
        true
    }

    pub fn fail(&mut self, serial: u64) {
        let Some(level) = self.levels.pop() else { return };
        let impasse = match (level.goals, serial > level.serial) {
            (_, true) if level.is_skipped => Impasse::Unseen,
            (1, false) => Impasse::Slight,
            _ => Impasse::Blocked,
        };
        let spot = Spot { serial: level.serial, depth: self.depth - 1 };
        self.blame(match level.culprit {
            Some(Culprit { spot, impasse: Impasse::Slight }) => {
                Culprit { spot, impasse: Impasse::Blocked }
            }
            Some(deeper) => deeper,
            None => Culprit { spot, impasse },
        });
        for _ in 0..level.goals {
            self.end(serial, |_| Status::Failed);
        }
    }

    pub fn revisit(&mut self) {
        if let Some(level) = self.levels.last() {
            let spot = Spot { serial: level.serial, depth: self.depth - 1 };
            self.blame(Culprit { spot, impasse: Impasse::Circles });
        }
    }

    /// Should the top frame fail, it blames its first loop, or else its last real failure.
    fn blame(&mut self, culprit: Culprit) {
        let current = self.levels.last_mut().map_or(&mut self.culprit, |level| &mut level.culprit);
        let stays = |earlier: Culprit| {
            earlier.impasse.is_loop()
                || culprit.impasse == Impasse::Slight && earlier.impasse != Impasse::Slight
        };
        if !current.is_some_and(stays) {
            *current = Some(culprit);
        }
    }

    fn end(&mut self, serial: u64, status: impl FnOnce(&Convention) -> Status) {
        self.depth -= 1;
        if let Some(ancestors) = &mut self.ancestors {
            ancestors.pop();
        }
        self.recorder.end(self.depth, serial, self.steps, status);
    }
}
