//! `unfold` and `fold`: all that a term can do, as a tree of labelled steps.

use derivant_base::Halt;
use derivant_core::{Goal, Target};
use derivant_eval::Machine;

const MOST_LEVELS: usize = 200;
const MOST_BRANCHES: usize = 20_000;

pub struct Branch {
    pub step: Target,
    /// `None` until its steps have been looked for. A child comes after its parent.
    pub children: Option<Vec<usize>>,
}

/// The tree's branches, from its root, and what cut it short.
pub fn behaviour(start: &Goal, machine: &mut Machine) -> (Vec<Branch>, Option<Halt>) {
    let mut tree = vec![Branch { step: start.unmoved(), children: None }];
    let (mut level, mut steps) = (0..1, Vec::new());
    for _ in 0..MOST_LEVELS {
        for place in level.clone() {
            if tree.len() > MOST_BRANCHES {
                return (tree, None);
            }
            if tree[place].children.is_none() {
                let goal = start.at(tree[place].step.value.clone());
                if let Err(halt) = machine.successors(&goal, &mut steps) {
                    return (tree, Some(halt));
                }
                tree[place].children = Some((tree.len()..).take(steps.len()).collect());
                let new = |step: Target| Branch { children: step.is_terminal.then(Vec::new), step };
                tree.extend(steps.drain(..).map(new));
            }
        }
        level = level.end..tree.len();
    }
    (tree, None)
}
