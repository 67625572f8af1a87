//! Chooses how much of a derivation to show, and lays that part out.

use std::collections::VecDeque;
use std::ptr;

use derivant_base::{count, deep, joined};
use derivant_core::{Derivation, GoalState, Id};
use derivant_render::{Mark, Math, NodeState, Tree};
use rustc_hash::FxHashSet;

use crate::Presenter;
use crate::rule::Arrow;

#[derive(Clone, Copy)]
pub(crate) struct Extent {
    pub nodes: usize,
    pub depth: usize,
}

impl Extent {
    /// A tree within this is shown whole.
    pub const WHOLE: Extent = Extent { nodes: 200, depth: 50 };
    /// What is shown of any other.
    const TOP: Extent = Extent { nodes: 28, depth: 8 };
    /// What starts unfolded, in a tree of more than `FOLDS_FROM` nodes.
    const UNFOLDED: Extent = Extent { nodes: 9, depth: 4 };
}

const FOLDS_FROM: usize = 24;
/// How many goals are shown at each end of a long branch that has not closed.
const BRANCH_END: usize = 4;
/// A longer path is of no use as a hint.
const LONGEST_PATH: usize = 40;

pub(crate) struct View<'a> {
    /// The path of the tree's root, if `focus` can reach its nodes.
    pub path: Option<&'a [usize]>,
    pub newest: Option<u64>,
    pub extent: Extent,
}

impl Default for View<'_> {
    fn default() -> Self {
        View { path: None, newest: None, extent: Extent::WHOLE }
    }
}

pub(crate) struct Drawn {
    pub tree: Tree,
    pub is_whole: bool,
    /// The first path that leads to something left out.
    pub example: Option<String>,
}

type Nodes = FxHashSet<*const Derivation>;

impl Presenter<'_> {
    pub fn tree(&mut self, derivation: &Derivation) -> Tree {
        self.draw(derivation, &View::default()).tree
    }

    pub(crate) fn draw(&mut self, root: &Derivation, view: &View) -> Drawn {
        let branch = working_branch(root, view.newest);
        let (mut expanded, size) = top(root, view.extent);
        if size.is_none() {
            expanded = top(
                root,
                Extent { nodes: view.extent.nodes.min(Extent::TOP.nodes), ..Extent::TOP },
            )
            .0;
        }
        let on_branch: Nodes = branch.iter().map(|node| ptr::from_ref(*node)).collect();
        let is_stuck =
            |node: &&Derivation| matches!(node.state, GoalState::Blocked | GoalState::Repeated);
        let unfolded = match size {
            Some(..=FOLDS_FROM) => expanded.clone(),
            _ if view.newest.is_some() || branch.iter().any(is_stuck) => on_branch.clone(),
            _ => top(root, Extent::UNFOLDED).0,
        };
        expanded.extend(&on_branch);
        let mut painter = Painter {
            presenter: self,
            system: root.goal.system,
            newest: view.newest,
            is_branch_cut: size.is_none() && branch.len() > 2 * BRANCH_END + 1,
            branch,
            expanded,
            unfolded,
            folds_other_systems: false,
            is_whole: true,
            example: None,
        };
        let mut tree = painter.node(root, view.path.map(<[usize]>::to_vec));
        if tree.is_wide() {
            painter.folds_other_systems = true;
            tree = painter.node(root, view.path.map(<[usize]>::to_vec));
        }
        // The branch where the work stopped is the rightmost, and must not scroll out of sight.
        if tree.is_wide() && !matches!(root.state, GoalState::Closed(_)) {
            painter.unfolded = on_branch;
            tree = painter.node(root, view.path.map(<[usize]>::to_vec));
        }
        Drawn { tree, is_whole: painter.is_whole, example: painter.example }
    }
}

/// The goals from the root to where the work stopped: the newest step, or else the last goal
/// that is not closed.
pub(crate) fn working_branch(root: &Derivation, newest: Option<u64>) -> Vec<&Derivation> {
    let is_working = |node: &&Derivation| {
        !matches!(node.state, GoalState::Closed(_)) || (newest.is_some() && node.closed == newest)
    };
    std::iter::successors(Some(root), |node| node.children.iter().rev().find(is_working)).collect()
}

/// The nodes nearest the root whose premises fit, and the size of the tree if that is all of it.
fn top(root: &Derivation, extent: Extent) -> (Nodes, Option<usize>) {
    let (mut expanded, mut size, mut is_all) = (Nodes::default(), 1, true);
    let mut waiting = VecDeque::from([(root, 0)]);
    while let Some((node, depth)) = waiting.pop_front() {
        let fits = depth < extent.depth && size + node.children.len() <= extent.nodes;
        is_all &= !node.is_elided && node.skipped == 0;
        if fits || node.children.is_empty() {
            size += node.children.len();
            expanded.insert(ptr::from_ref(node));
            waiting.extend(node.children.iter().map(|child| (child, depth + 1)));
        } else {
            is_all = false;
        }
    }
    (expanded, is_all.then_some(size))
}

struct Painter<'a, 'p> {
    presenter: &'a mut Presenter<'p>,
    system: Id,
    newest: Option<u64>,
    branch: Vec<&'a Derivation>,
    is_branch_cut: bool,
    expanded: Nodes,
    unfolded: Nodes,
    /// As a book does, when room is short.
    folds_other_systems: bool,
    is_whole: bool,
    example: Option<String>,
}

impl Painter<'_, '_> {
    fn node(&mut self, node: &Derivation, path: Option<Vec<usize>>) -> Tree {
        if let Some(rule) = &node.rule {
            self.presenter.hint(&rule.vars, &node.bindings);
        }
        let (state, target) = match &node.state {
            GoalState::Closed(target) => (NodeState::Closed, Some(target)),
            GoalState::Open => (NodeState::Open, None),
            GoalState::Blocked => (NodeState::Blocked, None),
            GoalState::Repeated => (NodeState::Repeated, None),
        };
        let system = node.goal.system;
        let arrow = Arrow { system, is_named: system != self.system, is_steps: node.is_steps };
        let mut tree = Tree {
            conclusion: self.presenter.goal(&node.goal),
            label: node.rule.as_ref().map(|rule| rule.label.to_string()),
            state,
            opened: node.opened,
            closed: node.closed,
            is_newest: self.newest.is_some() && [node.opened, node.closed].contains(&self.newest),
            is_folded: self.is_folded(node),
            ..Tree::default()
        };
        let is_expanded = self.expanded.contains(&ptr::from_ref(node));
        let shown = if is_expanded { node.children.len().min(Extent::WHOLE.nodes) } else { 0 };
        let subgoals =
            node.rule.iter().flat_map(|it| &it.premises).filter(|it| it.subgoal().is_some());
        let mut is_hidden = subgoals.map(|premise| !premise.is_shown());
        let children = node.children[..shown].iter().enumerate();
        for (index, child) in children.filter(|_| is_hidden.next() != Some(true)) {
            let path = path.as_ref().map(|path| [path.as_slice(), &[index + 1]].concat());
            tree.premises.push(deep(|| self.premise(child, path)));
        }
        if node.is_elided || shown < node.children.len() {
            tree.elided = Some(self.hint(path));
        } else {
            tree.conditions = self.conditions(node);
        }
        // Values are named in the order in which they are made, so a name lasts from step to step.
        tree.conclusion = tree.conclusion.spaced(self.presenter.outcome(arrow, target));
        tree
    }

    fn is_folded(&self, node: &Derivation) -> bool {
        let is_aside = self.folds_other_systems
            && node.goal.system != self.system
            && !self.branch.iter().any(|working| ptr::eq(*working, node));
        !ptr::eq(node, self.branch[0])
            && (is_aside || !self.unfolded.contains(&ptr::from_ref(node)))
    }

    /// A premise, or a gap and what stands above it.
    fn premise(&mut self, child: &Derivation, path: Option<Vec<usize>>) -> Tree {
        let place = self.branch.iter().position(|node| ptr::eq(*node, child));
        let (resumed, skipped) =
            match place.filter(|place| self.is_branch_cut && *place >= BRANCH_END) {
                Some(place) => self.resumption(place),
                None => (None, child.skipped),
            };
        if skipped == 0 {
            return self.node(child, path);
        }
        self.is_whole = false;
        let above = self.node(resumed.map_or(child, |place| self.branch[place]), None);
        let gap =
            Math::symbol("⋮").spaced(Math::words(&count(skipped, "goal")).marked(Mark::Quiet));
        Tree { premises: vec![above], ..Tree::leaf(gap) }
    }

    /// The next place on the branch that is shown, from `place` on, and the goals before it.
    fn resumption(&self, place: usize) -> (Option<usize>, u64) {
        let last_part = self.branch.len() - BRANCH_END;
        let is_shown =
            |at: &usize| *at >= last_part || matches!(self.branch[*at].state, GoalState::Repeated);
        let next = (place..self.branch.len()).find(is_shown).unwrap_or(place);
        let hidden: u64 = self.branch[place..=next].iter().map(|node| node.skipped).sum();
        (Some(next), hidden + (next - place) as u64)
    }

    fn hint(&mut self, path: Option<Vec<usize>>) -> String {
        self.is_whole = false;
        let path = path.filter(|path| (1..=LONGEST_PATH).contains(&path.len()));
        let hint = path.map(|path| format!("focus {}", joined(path, ".")));
        self.example = self.example.take().or(hint.clone());
        hint.unwrap_or_default()
    }

    /// The side conditions that are known to hold, with their values.
    fn conditions(&mut self, node: &Derivation) -> Vec<Math> {
        let Some(rule) = &node.rule else { return Vec::new() };
        let mut started = if matches!(node.state, GoalState::Closed(_)) {
            usize::MAX
        } else {
            node.children.len()
        };
        let mut conditions = Vec::new();
        for premise in &rule.premises {
            if started == 0 {
                break;
            }
            started -= usize::from(premise.subgoal().is_some());
            let shown = premise.condition().filter(|_| premise.is_shown());
            conditions
                .extend(shown.map(|it| self.presenter.expression(it, &rule.vars, &node.bindings)));
        }
        conditions
    }
}
