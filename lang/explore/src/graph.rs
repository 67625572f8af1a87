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

#[derive(Default)]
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
    /// All its configurations and steps, if it is small enough to draw.
    pub whole: Option<(Vec<Value>, Vec<Edge>)>,
    /// Or else some of its end states, and a shortest way to each.
    pub runs: Vec<(State, Run)>,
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
    graph: Graph,
    /// For each state, the one before it on a shortest path.
    parents: Vec<State>,
    /// The edges, for as long as there are few enough to draw.
    drawn: Vec<(State, Move)>,
}

/// A graph of at most `most_drawn` states is given whole.
pub fn graph(start: &Goal, most_drawn: usize, machine: &mut Machine) -> Graph {
    let mut space = Space::new(Walker::new(start, machine));
    let mut survey = Survey::of(&mut space);
    match survey.graph.halt.map_or_else(|| can_merge(&mut space), Err) {
        Ok(true) => {
            space = Space::new(Walker::up_to_renaming(start, machine));
            survey = Survey::of(&mut space);
        }
        Err(Halt::Interrupted) => survey.graph.halt = Some(Halt::Interrupted),
        // At any other limit, the graph by spelling stands.
        Ok(false) | Err(_) => {}
    }

    let Survey { mut graph, parents, drawn } = survey;
    let (finals, stuck) = (&graph.finals, &graph.stuck);
    if space.len() <= most_drawn && drawn.len() as u64 == graph.edges {
        let states = (0..space.len() as State).map(|state| space.value(state).clone()).collect();
        let edges = drawn.into_iter().map(|(from, Move { action, to })| {
            let rule = if action.is_none() { innermost_rule(from, to, &mut space) } else { None };
            Edge { from, to, action, rule }
        });
        graph.whole = Some((states, edges.collect()));
    } else {
        // Stuck states come first, but leave room for some final ones.
        let first = stuck.iter().take(MOST_ENDS_SHOWN - finals.len().min(MOST_ENDS_SHOWN / 2));
        let shown = first.chain(finals).take(MOST_ENDS_SHOWN);
        graph.runs = shown.map(|&end| (end, run_to(end, &parents, &mut space))).collect();
    }
    let ends = finals.iter().chain(stuck).take(MOST_ENDS_RECORDED);
    let ends = ends.map(|end| space.value(*end).clone()).collect();
    Graph { states: space.len(), ends, ..graph }
}

impl Survey {
    fn of(space: &mut Space) -> Survey {
        let mut survey = Survey { parents: vec![0], ..Survey::default() };
        survey.graph.halt = survey.explore(space).err();
        survey
    }

    /// Breadth first: states are numbered as they are met, so the numbers are the queue.
    fn explore(&mut self, space: &mut Space) -> Result<(), Halt> {
        let (graph, mut moves) = (&mut self.graph, Vec::new());
        while graph.expanded < space.len() {
            let state = graph.expanded as State;
            space.expand(state, &mut moves)?;
            self.parents.resize(space.len(), state);
            if moves.is_empty() {
                let is_final = space.walker.is_final(&space.target(state))?;
                if is_final { &mut graph.finals } else { &mut graph.stuck }.push(state);
            }
            graph.edges += moves.len() as u64;
            if graph.edges <= MOST_EDGES_DRAWN as u64 {
                self.drawn.extend(moves.drain(..).map(|step| (state, step)));
            }
            graph.expanded += 1;
        }
        Ok(())
    }
}

fn run_to(end: State, parents: &[State], space: &mut Space) -> Run {
    let back =
        std::iter::successors(Some(end), |&state| (state != 0).then(|| parents[state as usize]));
    let states: Vec<_> = back.collect();
    let mut path = Path::new(space.value(0), STEPS_AT_EACH_END);
    let mut successors = Vec::new();
    for (index, pair) in states.windows(2).rev().enumerate() {
        let mut target = space.target(pair[0]);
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

fn innermost_rule(from: State, to: State, space: &mut Space) -> Option<Name> {
    let goal = space.walker.goal_at(space.value(from));
    let mut target = space.target(to);
    let Walker { machine, identity, is_coarse, .. } = &mut space.walker;
    // The state may be spelt otherwise than this step leaves it, and the machine would mind.
    if *is_coarse {
        let steps = machine.results(&goal).items;
        target = steps.into_iter().find(|it| identity.same_target(it, &target))?;
    }
    let derivation = machine.derivation_of(&goal, &target).ok()??;
    rule_names(&derivation).pop()
}
