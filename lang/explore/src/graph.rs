//! `graph`: every reachable configuration.

use derivant_base::Halt;
use derivant_core::Goal;
use derivant_eval::Machine;
use derivant_present::{self as present, Answer, Presenter, count};
use derivant_render::{self as render, Block, Document, Math, NodeState, StateKind, Tone, text};

use crate::path::{Path, rule_names};
use crate::renaming::can_merge;
use crate::space::{Move, Space, State, Walker};

const MOST_ENDS_SHOWN: usize = 20;
const MOST_ENDS_RECORDED: usize = 1_000;
const STEPS_AT_EACH_END: usize = 12;
/// A denser picture is a blot.
const MOST_EDGES_DRAWN: usize = 600;

#[derive(Default)]
struct Survey {
    /// How many states have had their successors found.
    expanded: usize,
    edges: u64,
    /// For each state, the one before it on a shortest path.
    parents: Vec<State>,
    finals: Vec<State>,
    stuck: Vec<State>,
    /// The edges, for as long as there are few enough to draw.
    drawn: Vec<(State, Move)>,
}

pub fn graph(start: &Goal, machine: &mut Machine) -> Answer {
    let (program, limits) = (machine.program().clone(), *machine.limits());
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

    let (finals, stuck) = (survey.finals.len(), survey.stuck.len());
    let (states, edges) = (count(space.len() as u64, "state"), count(survey.edges, "transition"));
    let summary = format!("{states} and {edges}; {finals} final, {stuck} stuck");
    let mut document = Document::from(vec![match halt {
        None => Tone::Complete.banner(summary),
        Some(halt) => {
            Tone::Unfinished.banner(text![summary, ", when ", present::halted(halt, &limits)])
        }
    }]);
    let mut presenter = Presenter::new(&program);
    if space.len() <= render::Graph::MOST_STATES && survey.drawn.len() as u64 == survey.edges {
        document.push(Block::Graph(survey.picture(&mut space, &mut presenter)));
    } else {
        document.extend(survey.ends(&mut space, &mut presenter));
    }
    document.extend(presenter.legend());

    let ends = survey.finals.iter().chain(&survey.stuck).take(MOST_ENDS_RECORDED);
    let ends = ends.map(|end| present::printed(&program, &space.target(*end, None).value));
    Answer::new("graph", document)
        .with("outcome", if halt.is_none() { "complete" } else { "unfinished" })
        .with("states", space.len())
        .with("edges", survey.edges)
        .with("final", finals)
        .with("stuck", stuck)
        .with("values", ends.collect::<Vec<_>>())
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

    fn kind(&self, state: State) -> StateKind {
        if state as usize >= self.expanded {
            StateKind::Frontier
        } else if self.finals.binary_search(&state).is_ok() {
            StateKind::Final
        } else if self.stuck.binary_search(&state).is_ok() {
            StateKind::Stuck
        } else {
            StateKind::Inner
        }
    }

    fn picture(&self, space: &mut Space, presenter: &mut Presenter) -> render::Graph {
        let states = (0..space.len() as State).map(|state| render::State {
            label: presenter.configuration(&space.target(state, None).value),
            is_start: state == 0,
            kind: self.kind(state),
        });
        let states = states.collect();
        let edges = self.drawn.iter().map(|(from, step)| {
            let label = match &step.action {
                Some(action) => presenter.value(action),
                None => Math::words(innermost_rule(*from, step, space).unwrap_or_default()),
            };
            render::Edge { from: *from as usize, to: step.to as usize, label }
        });
        render::Graph { states, edges: edges.collect() }
    }

    /// What stands in for a picture that would be too large: the end states, and the way to each.
    fn ends(&self, space: &mut Space, presenter: &mut Presenter) -> Vec<Block> {
        let total = self.finals.len() + self.stuck.len();
        let introduction = match total {
            0 => "It is too large to draw, and no end state was found.",
            _ => "It is too large to draw. These are its end states, each with a shortest path.",
        };
        let mut blocks = vec![Block::Paragraph(introduction.into())];
        // Stuck states come first, but leave room for some final ones.
        let stuck =
            self.stuck.iter().take(MOST_ENDS_SHOWN - self.finals.len().min(MOST_ENDS_SHOWN / 2));
        for &end in stuck.chain(&self.finals).take(MOST_ENDS_SHOWN) {
            let path = self.path_to(end, space);
            let (word, ending) = match self.kind(end) {
                StateKind::Stuck => ("stuck", NodeState::Blocked),
                _ => ("final", NodeState::Closed),
            };
            let end = presenter.configuration(&path.end.value);
            let caption = text![end, format!(" is {word}, after {}", count(path.steps, "step"))];
            blocks.push(Block::Fold(
                caption,
                vec![path.outline(ending, &mut space.walker, presenter)],
            ));
        }
        if total > MOST_ENDS_SHOWN {
            let rest = count((total - MOST_ENDS_SHOWN) as u64, "more end state");
            blocks.push(Block::Note(format!("And {rest}.").into()));
        }
        blocks
    }

    fn path_to(&self, end: State, space: &mut Space) -> Path {
        let back = std::iter::successors(Some(end), |&state| {
            (state != 0).then(|| self.parents[state as usize])
        });
        let states: Vec<_> = back.collect();
        let mut path = Path::new(&space.target(0, None).value, STEPS_AT_EACH_END);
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
        path
    }
}

fn innermost_rule(from: State, step: &Move, space: &mut Space) -> Option<&'static str> {
    let goal = space.walker.goal_at(&space.target(from, None).value);
    let mut target = space.target(step.to, None);
    let Walker { machine, identity, is_coarse, .. } = &mut space.walker;
    // The state may be spelt otherwise than this step leaves it, and the machine would mind.
    if *is_coarse {
        let steps = machine.results(&goal).items;
        target = steps.into_iter().find(|it| identity.same_target(it, &target))?;
    }
    let derivation = machine.derivation_of(&goal, &target).ok()??;
    rule_names(&derivation).pop()
}
