//! Finds the rules whose conclusions may match a goal, without looking at every rule.

use derivant_core::System;
use rustc_hash::FxHashMap;

use crate::budget::{Budget, Flow};
use crate::shape::{Head, Shape};

/// How deep into a goal the index looks.
pub const DEPTH: usize = 12;

/// A goal or pattern in pre-order. `None` stands for any value.
pub type Outline = Vec<Option<Head>>;

/// A discrimination tree over the conclusions of a system's rules.
pub struct Index {
    nodes: Vec<Branch>,
}

#[derive(Default)]
struct Branch {
    any: Option<usize>,
    by_head: FxHashMap<Head, usize>,
    rules: Vec<usize>,
}

pub fn outline(shape: &Shape) -> Outline {
    fn extend(outline: &mut Outline, shape: &Shape, depth: usize) {
        match shape.bare() {
            Shape::Built(head, fields) if depth < DEPTH => {
                outline.push(Some(head.clone()));
                fields.iter().for_each(|field| extend(outline, field, depth + 1));
            }
            _ => outline.push(None),
        }
    }
    let mut outline = Vec::new();
    extend(&mut outline, shape, 0);
    outline
}

impl Index {
    pub fn new(system: &System) -> Index {
        let mut index = Index { nodes: vec![Branch::default()] };
        for (place, rule) in system.rules.iter().enumerate() {
            let outline = outline(&Shape::of_goal(rule));
            let leaf = outline.into_iter().fold(0, |node, head| index.child(node, head));
            index.nodes[leaf].rules.push(place);
        }
        index
    }

    fn child(&mut self, node: usize, head: Option<Head>) -> usize {
        let new = self.nodes.len();
        let child = match head {
            Some(head) => *self.nodes[node].by_head.entry(head).or_insert(new),
            None => *self.nodes[node].any.get_or_insert(new),
        };
        if child == new {
            self.nodes.push(Branch::default());
        }
        child
    }

    /// The places of the rules that may match, in order. If there are more than `at_most`, only
    /// some of them are given, but still more than that.
    pub fn candidates(&self, goal: &Outline, at_most: usize, budget: &Budget) -> Flow<Vec<usize>> {
        let mut found = Vec::new();
        // A node, how much of the goal is read, and how many values of the pattern are to skip.
        let mut pending = vec![(0, 0, 0)];
        while let Some((node, read, skip)) = pending.pop()
            && found.len() <= at_most
        {
            let here = &self.nodes[node];
            budget.spend(1 + here.rules.len() / 8)?;
            match (skip, goal.get(read)) {
                (1.., _) => {
                    budget.spend(here.by_head.len() / 8)?;
                    pending.extend(here.any.map(|child| (child, read, skip - 1)));
                    let heads = here.by_head.iter();
                    pending
                        .extend(heads.map(|(head, child)| (*child, read, skip - 1 + head.arity())));
                }
                (0, None) => found.extend(&here.rules),
                (0, Some(None)) => pending.push((node, read + 1, 1)),
                (0, Some(Some(head))) => {
                    pending.extend(here.any.map(|child| (child, end_of_value(goal, read), 0)));
                    pending.extend(here.by_head.get(head).map(|child| (*child, read + 1, 0)));
                }
            }
        }
        found.sort_unstable();
        Ok(found)
    }
}

fn end_of_value(outline: &Outline, mut at: usize) -> usize {
    let mut open = 1;
    while open > 0 {
        open = open - 1 + outline[at].as_ref().map_or(0, Head::arity);
        at += 1;
    }
    at
}
