//! `graph`: every reachable configuration.

use derivant_base::{Halt, Name};
use derivant_core::{Goal, Value};
use derivant_eval::Machine;

use crate::path::{Path, Run, rule_names};
use crate::renaming::can_merge;
use crate::space::{Move, Space, State, Walker};

const MOST_ENDS_SHOWN: usize = 20;
const MOST_ENDS_RECORDED: usize = 1_000;
const STEPS_AT_EACH_END: usize = 12;
/// A denser picture is a blot.
const MOST_EDGES_DRAWN: usize = 600;

pub struct Graph {
    pub states: usize,
    pub edges: u64,
    /// How many states have had their successors found. They are those with the lowest numbers.
    pub expanded: usize,
    /// The numbers of such states, in order. The start is state 0.
    pub finals: Vec<State>,
    pub stuck: Vec<State>,
    /// The first of the final configurations and then of the stuck ones.
    pub ends: Vec<Value>,
    pub halt: Option<Halt>,
    pub detail: GraphDetail,
}

pub enum GraphDetail {
    Whole(Vec<Value>, Vec<Edge>),
    /// For a graph that is too large: some of its end states, and a shortest way to each.
    Ends(Vec<(State, Run)>),
}

pub struct Edge {
    pub from: State,
    pub to: State,
    pub action: Option<Value>,
    /// For a step with no label, the rule that did the work.
    pub rule: Option<Name>,
}

#[derive(Default)]
struct Survey {
    expanded: usize,
    edges: u64,
    /// For each state, the one before it on a shortest path.
    parents: Vec<State>,
    finals: Vec<State>,
    stuck: Vec<State>,
    /// The edges, for as long as there are few enough to draw.
    drawn: Vec<(State, Move)>,
}

/// A graph of at most `most_drawn` states is given whole.
pub fn graph(start: &Goal, most_drawn: usize, machine: &mut Machine) -> Graph {
    let mut space = Space::new(Walker::new(start, machine));
    let (mut survey, mut halt) = Survey::of(&mut space);
    match halt.map_or_else(|| can_merge(&mut space), Err) {
        Ok(true) => {
            space = Space::new(Walker::up_to_renaming(start, machine));
            (survey, halt) = Survey::of(&mut space);
        }
        Err(Halt::Interrupted) => halt = Some(Halt::Interrupted),
        // At any other limit, the graph by spelling stands.
        Ok(false) | Err(_) => {}
    }

    let detail = if space.len() <= most_drawn && survey.drawn.len() as u64 == survey.edges {
        survey.whole(&mut space)
    } else {
        survey.ends(&mut space)
    };
    let Survey { expanded, edges, finals, stuck, .. } = survey;
    let ends = finals.iter().chain(&stuck).take(MOST_ENDS_RECORDED);
    let ends = ends.map(|end| space.value(*end).clone()).collect();
    Graph { states: space.len(), edges, expanded, finals, stuck, ends, halt, detail }
}

impl Survey {
    fn of(space: &mut Space) -> (Survey, Option<Halt>) {
        let mut survey = Survey { parents: vec![0], ..Survey::default() };
        let halt = survey.explore(space).err();
        (survey, halt)
    }

    /// Breadth first: states are numbered as they are met, so the numbers are the queue.
    fn explore(&mut self, space: &mut Space) -> Result<(), Halt> {
        let mut moves = Vec::new();
        while self.expanded < space.len() {
            let state = self.expanded as State;
            space.expand(state, &mut moves)?;
            self.parents.resize(space.len(), state);
            if moves.is_empty() {
                let is_final = space.walker.is_final(&space.target(state, None))?;
                if is_final { &mut self.finals } else { &mut self.stuck }.push(state);
            }
            self.edges += moves.len() as u64;
            if self.edges <= MOST_EDGES_DRAWN as u64 {
                self.drawn.extend(moves.drain(..).map(|step| (state, step)));
            }
            self.expanded += 1;
        }
        Ok(())
    }

    fn whole(&self, space: &mut Space) -> GraphDetail {
        let states = (0..space.len() as State).map(|state| space.value(state).clone()).collect();
        let edges = self.drawn.iter().map(|&(from, Move { ref action, to })| {
            let rule = if action.is_none() { innermost_rule(from, to, space) } else { None };
            Edge { from, to, action: action.clone(), rule }
        });
        GraphDetail::Whole(states, edges.collect())
    }

    fn ends(&self, space: &mut Space) -> GraphDetail {
        // Stuck states come first, but leave room for some final ones.
        let stuck =
            self.stuck.iter().take(MOST_ENDS_SHOWN - self.finals.len().min(MOST_ENDS_SHOWN / 2));
        let shown = stuck.chain(&self.finals).take(MOST_ENDS_SHOWN);
        GraphDetail::Ends(shown.map(|&end| (end, self.run_to(end, space))).collect())
    }

    fn run_to(&self, end: State, space: &mut Space) -> Run {
        let back = std::iter::successors(Some(end), |&state| {
            (state != 0).then(|| self.parents[state as usize])
        });
        let states: Vec<_> = back.collect();
        let mut path = Path::new(space.value(0), STEPS_AT_EACH_END);
        let mut successors = Vec::new();
        for (index, pair) in states.windows(2).rev().enumerate() {
            let mut target = space.target(pair[0], None);
            // Labels are not stored, so those that will show are found again.
            if index < STEPS_AT_EACH_END || index + STEPS_AT_EACH_END + 1 >= states.len() {
                let goal = space.walker.goal_at(&path.end.value);
                let found = space.walker.machine.successors(&goal, &mut successors).ok();
                let is_it = |value| space.walker.identity.same(value, &target.value);
                let step = found.and_then(|()| successors.iter().find(|step| is_it(&step.value)));
                target.action = step.and_then(|step| step.action.clone());
            }
            path.push(target);
        }
        path.explain(false, &mut space.walker)
    }
}

fn innermost_rule(from: State, to: State, space: &mut Space) -> Option<Name> {
    let goal = space.walker.goal_at(space.value(from));
    let mut target = space.target(to, None);
    let Walker { machine, identity, is_coarse, .. } = &mut space.walker;
    // The state may be spelt otherwise than this step leaves it, and the machine would mind.
    if *is_coarse {
        let steps = machine.results(&goal).items;
        target = steps.into_iter().find(|it| identity.same_target(it, &target))?;
    }
    let derivation = machine.derivation_of(&goal, &target).ok()??;
    rule_names(&derivation).pop()
}
