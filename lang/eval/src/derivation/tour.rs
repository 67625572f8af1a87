//! One evaluation, run as often as it takes to show the parts that are asked for.

use derivant_base::Halt;
use derivant_core::{Derivation, Goal, GoalState, Outcome, Resumption, Step, StepKind};
use rustc_hash::FxHashMap;

use super::observer::{Impasse, Observer, Plan, Spot};
use super::recorder::{Record, Status};
use super::replay::{Replay, ReplayNotes};
use crate::tree::{self, Draft, Gap, LazyTree};
use crate::vm::Ending;
use crate::{FocusError, Machine};

/// Of a long branch, this many goals are shown at each end.
const BRANCH_END: u64 = 8;

/// Names a node in every run: a goal, or one of its `-->*` premises by its place among the children.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    serial: u64,
    child: Option<usize>,
    pub depth: u64,
}

impl Site {
    pub const ROOT: Site = Site { serial: 1, child: None, depth: 0 };
}

pub(crate) struct Tour<'m> {
    pub machine: &'m mut Machine,
    goal: &'m Goal,
    pub plan: Plan,
    observer: Observer,
    ending: Ending,
    pub outcome: Outcome,
    /// The fuel that the run spent.
    spent: u64,
    replayed: FxHashMap<usize, (Draft, ReplayNotes)>,
    made: Vec<Draft>,
}

impl LazyTree for Tour<'_> {
    fn draft(&mut self, id: usize) -> &Draft {
        match id.checked_sub(self.records().len()) {
            Some(index) => &self.made[index],
            None => &self.replay(id).0,
        }
    }
}

impl<'m> Tour<'m> {
    pub fn new(machine: &'m mut Machine, goal: &'m Goal, plan: Plan) -> Tour<'m> {
        let mut tour = Tour {
            machine,
            goal,
            observer: Observer::default(),
            plan: Plan { records: true, guide: (1, plan.guide.1), ..plan },
            ending: Ending::Failed,
            outcome: Outcome::Blocked,
            spent: 0,
            replayed: FxHashMap::default(),
            made: Vec::new(),
        };
        tour.run();
        tour
    }

    pub fn steps(&self) -> u64 {
        self.observer.steps
    }

    fn records(&self) -> &[Record] {
        &self.observer.recorder.records
    }

    fn run(&mut self) {
        self.plan.seeds.sort_unstable();
        self.plan.seeds.dedup();
        (self.ending, self.observer) = self.machine.run_traced(self.goal, &mut self.plan);
        self.outcome = self.machine.outcome_of(self.goal, self.ending, self.observer.diverges());
        let fuel = self.machine.fuel;
        self.spent = fuel.spent();
        if let Outcome::Unfinished(_) = self.outcome {
            self.observer.recorder.suspend(self.observer.steps, fuel.goals);
        }
        self.replayed.clear();
        self.made.clear();
    }

    fn halt(&self) -> Option<Halt> {
        if let Ending::Halted(halt) = self.ending { Some(halt) } else { None }
    }

    /// Whether another run would end as this one did.
    fn is_repeatable(&self) -> bool {
        !matches!(self.halt(), Some(Halt::Interrupted | Halt::Memory))
    }

    fn replay(&mut self, id: usize) -> &(Draft, ReplayNotes) {
        let (records, culprit) = (&self.observer.recorder.records, self.observer.culprit);
        self.replayed.entry(id).or_insert_with(|| {
            let record = &records[id];
            self.machine.refuel(self.spent.saturating_add(10_000));
            let (machine, made, shared) = (&mut *self.machine, &mut self.made, Vec::new());
            let (clock, identity) = (record.opened, self.plan.identity);
            let replay = Replay {
                machine,
                records,
                culprit,
                identity,
                made,
                record,
                used: 0,
                shared,
                clock,
            };
            let (mut draft, story) = replay.run();
            if self.plan.is_numbered {
                let is_closed = matches!(record.status, Status::Closed(_));
                draft.node.opened = Some(record.opened);
                draft.node.closed = is_closed.then_some(record.ended);
            }
            (draft, story)
        })
    }

    /// The node at a site, after another run if that is needed to know its children.
    fn find(&mut self, site: Site) -> Option<usize> {
        let position =
            |tour: &Tour| tour.records().binary_search_by_key(&site.serial, |it| it.serial);
        let is_missing = position(self).map_or(true, |id| self.records()[id].lacks_children());
        if is_missing && self.is_repeatable() && !self.plan.seeds.contains(&site.serial) {
            self.plan.seeds.push(site.serial);
            self.run();
        }
        let id = position(self).ok()?;
        site.child.map_or(Some(id), |child| self.draft(id).children.get(child).copied())
    }

    fn site_of(&self, id: usize, parent: Site, child: usize) -> Site {
        match self.records().get(id) {
            Some(record) => Site { serial: record.serial, child: None, depth: record.depth },
            None => Site { child: Some(child), ..parent },
        }
    }

    /// What to show of the derivation under a site.
    pub fn tree(&mut self, site: Site) -> Derivation {
        let unknown = |goal: &Goal| Derivation::open(goal.clone());
        loop {
            let Some(root) = self.find(site) else { return unknown(self.goal) };
            let whole = tree::select(self, root, tree::WHOLE, None);
            if whole.overflows {
                break;
            }
            let shown = whole.ids.iter().filter_map(|id| self.records().get(*id));
            let missing: Vec<u64> =
                shown.filter(|it| it.lacks_children()).map(|it| it.serial).collect();
            if missing.is_empty() || self.halt().is_some() {
                return whole.tree;
            }
            self.plan.seeds.extend(missing);
            self.run();
        }
        let branch = self.branch_from(site);
        let Some(root) = self.find(site) else { return unknown(self.goal) };
        let gaps = branch.map(|branch| self.gaps(&branch));
        tree::select(self, root, tree::TOP, gaps.as_deref()).tree
    }

    /// Where work stopped: at the goal to blame, or at the newest step.
    fn spot(&mut self) -> Option<Spot> {
        if self.observer.culprit.is_some_and(|culprit| culprit.impasse == Impasse::Unseen) {
            self.plan.may_skip = false;
            self.run();
        }
        match self.ending {
            Ending::Failed => self.observer.culprit.map(|culprit| culprit.spot),
            Ending::Stopped => Some(self.observer.newest),
            _ => None,
        }
    }

    /// Records the goals to show on the way from a site to where work stopped, if that is under it.
    fn branch_from(&mut self, site: Site) -> Option<Vec<usize>> {
        let spot = self.spot()?;
        let root = self.find(Site { child: None, ..site })?;
        if !self.records()[root].leads_to(spot) {
            return None;
        }
        let repeated = self.observer.culprit.and_then(|culprit| match culprit.impasse {
            Impasse::Repeats(depth) => Some(depth),
            _ => None,
        });
        let near = |depth: u64| depth.saturating_sub(BRANCH_END)..=depth + BRANCH_END;
        let mut depths: Vec<u64> =
            near(site.depth).chain(near(spot.depth)).chain(repeated).collect();
        depths.retain(|depth| (site.depth..=spot.depth).contains(depth));
        depths.sort_unstable();
        depths.dedup();
        Some(self.ancestors(spot, &depths))
    }

    /// Records the ancestors of a spot that lie at some depths, with their children.
    fn ancestors(&mut self, spot: Spot, depths: &[u64]) -> Vec<usize> {
        let recorded = |tour: &Tour| -> Vec<usize> {
            let is_wanted = |record: &Record| {
                let is_there = record.leads_to(spot) && depths.binary_search(&record.depth).is_ok();
                is_there && !record.lacks_children()
            };
            (0..tour.records().len()).filter(|id| is_wanted(&tour.records()[*id])).collect()
        };
        if recorded(self).len() < depths.len() {
            let probe = Some((spot.serial, depths.to_vec()));
            let mut plan = Plan { is_careful: self.plan.is_careful, probe, ..Plan::default() };
            let (_, observer) = self.machine.run_traced(self.goal, &mut plan);
            self.plan.seeds.extend(observer.probed.into_iter().filter(|serial| *serial > 0));
            self.run();
        }
        recorded(self)
    }

    fn gaps(&self, branch: &[usize]) -> Vec<Gap> {
        let gap = |pair: &[usize]| {
            let skipped = self.records()[pair[1]].depth - self.records()[pair[0]].depth - 1;
            (skipped > 0).then_some(Gap { from: pair[0], to: pair[1], skipped })
        };
        branch.windows(2).filter_map(gap).collect()
    }

    /// Follows a path from the root. The plan's guide should be that path.
    pub fn follow(&mut self, path: &[usize]) -> Result<Site, FocusError> {
        let mut site = Site::ROOT;
        for (depth, number) in path.iter().enumerate() {
            let known = self.records().binary_search_by_key(&site.serial, |record| record.serial);
            if known.is_ok_and(|id| self.records()[id].lacks_children()) {
                self.plan.seeds.clear();
                self.plan.guide = (site.serial, path[depth..].to_vec());
            }
            let id = self.find(site).ok_or_else(|| self.lost())?;
            let children = &self.draft(id).children;
            let child = number.checked_sub(1).and_then(|index| children.get(index)).copied();
            let child = child.ok_or(FocusError::NoSuchChild { depth, children: children.len() })?;
            site = self.site_of(child, site, number - 1);
            self.replayed.remove(&id);
        }
        Ok(site)
    }

    fn lost(&self) -> FocusError {
        FocusError::Halted(self.halt().unwrap_or(Halt::Interrupted))
    }

    pub fn parent(&mut self, site: Site) -> Result<Site, FocusError> {
        if site.child.is_some() {
            return Ok(Site { child: None, ..site });
        }
        let depth = site.depth.checked_sub(1).ok_or(FocusError::AtRoot)?;
        let parent = self.ancestors(Spot { serial: site.serial, depth }, &[depth]);
        parent.first().map(|id| self.site_of(*id, site, 0)).ok_or_else(|| self.lost())
    }

    /// The goal that is blocked or that repeats, and the path to it if that is short enough.
    pub fn stuck(&mut self) -> Result<(Site, Option<Vec<usize>>), FocusError> {
        let is_stuck = self.ending == Ending::Failed;
        let spot = self.spot().filter(|_| is_stuck).ok_or(FocusError::NotStuck)?;
        let is_short = spot.depth < tree::WHOLE as u64;
        let first = if is_short { 0 } else { spot.depth - 1 };
        let branch = self.ancestors(spot, &Vec::from_iter(first..=spot.depth));
        let mut id = *branch.first().ok_or_else(|| self.lost())?;
        let (mut site, mut path) = (self.site_of(id, Site::ROOT, 0), Vec::new());
        while let Draft { node, children } = self.draft(id)
            && !matches!(node.state, GoalState::Blocked)
            && let Some(&last) = children.last()
        {
            let number = children.len();
            if site.child.is_some() && last >= self.records().len() {
                break;
            }
            path.push(number);
            (id, site) = (last, self.site_of(last, site, number - 1));
        }
        Ok((site, is_short.then_some(path)))
    }

    /// The newest step that is recorded.
    pub fn newest(&mut self) -> Step {
        let latest = |record: &Record| match record.status {
            Status::Closed(_) => record.ended,
            Status::Open | Status::Failed => record.opened,
        };
        let newest = (0..self.records().len()).max_by_key(|id| latest(&self.records()[*id]));
        let Some(id) = newest else { return step_at(&Derivation::open(self.goal.clone()), 1) };
        let number = latest(&self.records()[id]);
        let mut step = step_at(&self.draft(id).node, number);
        let is_touched = |id: &usize| self.records()[*id].ended.saturating_add(1) >= number;
        let touched = (0..self.records().len()).rev().filter(is_touched);
        for id in touched.take(2 * BRANCH_END as usize).collect::<Vec<_>>() {
            let (draft, story) = self.replay(id);
            let recent = story.abandoned.iter().filter(|(after, _)| after + 1 >= number);
            step.abandoned.extend(recent.map(|(_, why)| (draft.node.goal.clone(), why.clone())));
        }
        step
    }

    /// The innermost rule that is in progress.
    pub fn resumption(&mut self) -> Option<Resumption> {
        let is_open = |id: &usize| matches!(self.records()[*id].status, Status::Open);
        let innermost: Vec<usize> =
            (0..self.records().len()).rev().filter(is_open).take(2).collect();
        innermost.into_iter().find_map(|id| {
            let (Draft { node, .. }, story) = self.replay(id);
            Some(Resumption {
                goal: node.goal.clone(),
                rule: node.rule.clone()?,
                bindings: node.bindings.clone(),
                next_premise: story.next_premise?,
            })
        })
    }
}

/// The step that closed a node, or else the one that opened it.
pub(crate) fn step_at(node: &Derivation, number: u64) -> Step {
    let kind = match (&node.rule, &node.state) {
        (Some(rule), GoalState::Closed(target)) => StepKind::Closed(rule.clone(), target.clone()),
        _ => StepKind::Opened,
    };
    Step { number, goal: node.goal.clone(), kind, abandoned: Vec::new() }
}
