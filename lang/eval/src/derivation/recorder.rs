//! Keeps the goals that a plan asks for, and a few thousand under them.

use derivant_core::{Goal, Target};

use super::observer::{Opening, Plan, Spot};
use crate::convention::Convention;

/// Goals that are expanded as they come. It is well above the size of a tree that is shown whole,
/// so that abandoned goals seldom crowd one out.
const IN_ORDER: usize = 4_000;
/// Beyond those, goals this near the root or a seed are expanded, to give a huge tree a full top.
const TOP_LEVELS: u32 = 6;
/// Of the children of one goal, about this many first ones are kept, and at least `LAST_CHILDREN`
/// last ones. Only a `-->*` premise or an evaluator's calls can give a goal more.
const FIRST_CHILDREN: usize = 2_000;
const LAST_CHILDREN: usize = 32;

#[derive(Clone)]
pub(super) enum Status {
    Open,
    Closed(Target),
    Failed,
}

pub(super) struct Record {
    pub goal: Goal,
    pub status: Status,
    /// Whether it failed for being equal to an ancestor.
    pub is_refused: bool,
    pub serial: u64,
    /// The serial of the last goal under it.
    pub last: u64,
    pub depth: u64,
    /// The step that opened it, and the one that closed it or that its failure followed.
    pub opened: u64,
    pub ended: u64,
    /// Whether its children are recorded.
    pub is_expanded: bool,
    pub children: Vec<usize>,
    /// Whether siblings just before it were dropped.
    pub follows_gap: bool,
}

impl Record {
    /// Whether it is the goal at the spot, or an ancestor of that.
    pub fn leads_to(&self, spot: Spot) -> bool {
        (self.serial..=self.last).contains(&spot.serial) && self.depth <= spot.depth
    }

    pub fn lacks_children(&self) -> bool {
        !self.is_expanded && self.last > self.serial
    }
}

/// A recorded goal that has not ended.
#[derive(Clone, Copy)]
struct Unended {
    record: usize,
    convention: Convention,
    /// How far it is below the root or a seed.
    level: u32,
    /// How much of the guide leads to it.
    guided: Option<usize>,
}

#[derive(Default)]
pub(super) struct Recorder {
    /// In order of serial.
    pub records: Vec<Record>,
    pending: Vec<Unended>,
    seeds_passed: usize,
    /// The numbers of records up to which goals are expanded in order, and near the top.
    in_order_until: usize,
    top_until: usize,
}

impl Recorder {
    /// Says whether the goal's children will be recorded.
    #[inline]
    pub fn open(
        &mut self,
        goal: &Opening,
        depth: u64,
        step: u64,
        repeats: Option<u64>,
        plan: &Plan,
    ) -> bool {
        let is_seed = plan.seeds.get(self.seeds_passed) == Some(&goal.serial);
        self.seeds_passed += usize::from(is_seed);
        let is_start = is_seed || goal.serial == 1;
        let parent = self.pending.last().filter(|parent| {
            let record = &self.records[parent.record];
            record.is_expanded && record.depth + 1 == depth
        });
        if parent.is_none() && !is_start {
            return false;
        }

        let parent = parent.copied();
        parent.inspect(|parent| self.thin_out(parent.record, plan));
        let (index, (guide_start, guide)) = (self.records.len(), &plan.guide);
        let mut guided = (goal.serial == *guide_start).then_some(0);
        let mut level = 0;
        if let Some(parent) = parent {
            let siblings = &mut self.records[parent.record].children;
            siblings.push(index);
            let is_next = |done: &usize| guide.get(*done) == Some(&siblings.len());
            guided = guided.or(parent.guided.filter(is_next).map(|done| done + 1));
            level = parent.level + 1;
        }
        if is_start || guided == Some(guide.len()) {
            let share = if is_seed { (2 * IN_ORDER / plan.seeds.len()).max(20) } else { IN_ORDER };
            self.in_order_until = self.in_order_until.max(index + share);
            self.top_until = self.top_until.max(index + 2 * share);
            level = 0;
        }
        let is_expanded = guided.is_some()
            || index < self.in_order_until
            || index < self.top_until && level < TOP_LEVELS;
        self.pending.push(Unended { record: index, convention: *goal.convention, level, guided });
        self.records.push(Record {
            goal: goal.convention.goal(goal.arguments),
            status: Status::Open,
            is_refused: repeats.is_some(),
            serial: goal.serial,
            last: u64::MAX,
            depth,
            opened: step,
            ended: u64::MAX,
            is_expanded,
            children: Vec::new(),
            follows_gap: false,
        });
        is_expanded
    }

    /// Drops some of a goal's many children, where those are the last records and nothing more.
    fn thin_out(&mut self, parent: usize, plan: &Plan) {
        let (children, total) = (&self.records[parent].children, self.records.len());
        let Some(recent) =
            children.len().checked_sub(2 * LAST_CHILDREN).filter(|it| *it > FIRST_CHILDREN)
        else {
            return;
        };
        let first = children[recent];
        let is_wanted = |record: &Record| plan.seeds.binary_search(&record.serial).is_ok();
        if first + 2 * LAST_CHILDREN == total
            && plan.guide.1.iter().all(|number| *number < recent)
            && !self.records[first..].iter().any(is_wanted)
        {
            self.records.drain(first..first + LAST_CHILDREN);
            self.records[first].follows_gap = true;
            self.records[parent].children.truncate(recent + LAST_CHILDREN);
        }
    }

    #[inline]
    pub fn end(
        &mut self,
        depth: u64,
        last: u64,
        step: u64,
        status: impl FnOnce(&Convention) -> Status,
    ) {
        if let Some(pending) = self.pending.pop_if(|it| self.records[it.record].depth == depth) {
            let record = &mut self.records[pending.record];
            (record.status, record.last, record.ended) = (status(&pending.convention), last, step);
        }
    }

    /// Leaves the records as they stood at the last step of a run that did not end. Failures since
    /// belong to the next step.
    pub fn suspend(&mut self, step: u64, last: u64) {
        for record in &mut self.records {
            if matches!(record.status, Status::Failed) && record.ended == step {
                (record.status, record.ended) = (Status::Open, u64::MAX);
            }
            record.last = record.last.min(last);
        }
    }
}
