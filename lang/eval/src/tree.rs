//! Chooses the part of a derivation to show.

use std::collections::VecDeque;

use derivant_core::{Derivation, Goal, GoalState};

/// A derivation of up to this many nodes is kept whole.
pub(crate) const WHOLE: usize = 1_000;
/// Of a larger one, about this many are kept.
pub(crate) const TOP: usize = 300;

/// A node whose children are only numbers so far.
#[derive(Clone)]
pub(crate) struct Draft {
    pub node: Derivation,
    pub children: Vec<usize>,
}

impl Draft {
    pub fn leaf(goal: Goal, state: GoalState) -> Draft {
        Draft { node: Derivation { state, ..Derivation::open(goal) }, children: Vec::new() }
    }
}

/// A derivation whose nodes are worked out on demand.
pub(crate) trait LazyTree {
    fn draft(&mut self, id: usize) -> &Draft;
}

/// Leaves out part of a long branch: node `to` stands as the last child of node `from`.
pub(crate) struct Gap {
    pub from: usize,
    pub to: usize,
    pub skipped: u64,
}

pub(crate) struct Selection {
    pub tree: Derivation,
    /// The nodes that it holds.
    pub ids: Vec<usize>,
    /// Whether there were more nodes than allowed.
    pub overflows: bool,
}

struct Queued {
    id: usize,
    parent: usize,
    skipped: u64,
    is_on_branch: bool,
}

/// The `budget` nodes nearest the root. With `branch`, also the way down to where work stopped,
/// which is by the last child of each goal that is not closed.
pub(crate) fn select(
    source: &mut impl LazyTree,
    root: usize,
    budget: usize,
    branch: Option<&[Gap]>,
) -> Selection {
    let first = Queued { id: root, parent: 0, skipped: 0, is_on_branch: branch.is_some() };
    let (mut queue, mut nodes, mut ids) = (VecDeque::from([first]), Vec::new(), Vec::new());
    let (mut room, mut overflows) = (budget.saturating_sub(1), false);
    while let Some(slot) = queue.pop_front() {
        let Draft { node, children } = source.draft(slot.id);
        let mut node = Derivation { skipped: slot.skipped, ..node.clone() };
        let leads_on = slot.is_on_branch && !matches!(node.state, GoalState::Closed(_));
        let child =
            |id: &usize| Queued { id: *id, parent: nodes.len(), skipped: 0, is_on_branch: false };
        let (others, last) =
            children.split_at(children.len().saturating_sub(usize::from(leads_on)));
        let kept = match others.len() {
            all if all <= room || leads_on && all <= TOP / 10 => all,
            _ if node.is_steps || others.len() > TOP / 10 => room.min(TOP / 10),
            _ => 0,
        };
        queue.extend(others[..kept].iter().map(child));
        queue.extend(last.iter().map(|id| {
            let gap = branch.into_iter().flatten().find(|gap| gap.from == slot.id);
            let (id, skipped) = gap.map_or((*id, 0), |gap| (gap.to, gap.skipped));
            Queued { skipped, is_on_branch: true, ..child(&id) }
        }));
        room = room.saturating_sub(kept);
        overflows |= kept < others.len();
        node.is_elided |= kept < others.len();
        nodes.push((node, slot.parent));
        ids.push(slot.id);
    }
    Selection { tree: assemble(nodes), ids, overflows }
}

/// Puts nodes that are in breadth-first order under their parents.
fn assemble(mut nodes: Vec<(Derivation, usize)>) -> Derivation {
    loop {
        let (mut node, parent) = nodes.pop().expect("the root is the last node left");
        node.children.reverse();
        match nodes.get_mut(parent) {
            Some((parent, _)) => parent.children.push(node),
            None => return node,
        }
    }
}
