//! The answer of `graph`.

use derivant_base::{Limits, count};
use derivant_core::{Program, Value};
use derivant_explore::{Edge, Graph};
use derivant_render::{self as render, Block, Math, NodeState, StateKind, Tone, text};

use crate::{Answer, Presenter, halted, printed};

pub const MOST_STATES_DRAWN: usize = render::Graph::MOST_STATES;

pub fn graphed(program: &Program, graph: &Graph, limits: &Limits) -> Answer {
    let (finals, stuck) = (graph.finals.len(), graph.stuck.len());
    let (states, edges) = (count(graph.states as u64, "state"), count(graph.edges, "transition"));
    let summary = format!("{states} and {edges}; {finals} final, {stuck} stuck");
    let (tone, summary) = match graph.halt {
        None => (Tone::Complete, text![summary]),
        Some(halt) => (Tone::Unfinished, text![summary, ", when ", halted(halt, limits)]),
    };
    let mut presenter = Presenter::new(program);
    let blocks = match &graph.whole {
        Some((states, edges)) => vec![picture(graph, states, edges, &mut presenter)],
        None => ends(graph, &mut presenter),
    };
    presenter
        .answer("graph", tone, summary, blocks)
        .with("states", graph.states)
        .with("edges", graph.edges)
        .with("final", finals)
        .with("stuck", stuck)
        .with("values", Vec::from_iter(graph.ends.iter().map(|end| printed(program, end))))
}

fn kind(graph: &Graph, state: u32) -> StateKind {
    if state as usize >= graph.expanded {
        StateKind::Frontier
    } else if graph.finals.binary_search(&state).is_ok() {
        StateKind::Final
    } else if graph.stuck.binary_search(&state).is_ok() {
        StateKind::Stuck
    } else {
        StateKind::Inner
    }
}

fn picture(graph: &Graph, states: &[Value], edges: &[Edge], presenter: &mut Presenter) -> Block {
    let states = (0..).zip(states).map(|(state, value)| render::State {
        label: presenter.configuration(value),
        is_start: state == 0,
        kind: kind(graph, state),
    });
    let states = states.collect();
    let edges = edges.iter().map(|edge| {
        let label = match &edge.action {
            Some(action) => presenter.value(action),
            None => Math::words(edge.rule.map_or("", |rule| rule.as_str())),
        };
        render::Edge { from: edge.from as usize, to: edge.to as usize, label }
    });
    Block::Graph(render::Graph { states, edges: edges.collect() })
}

/// What stands in for a picture that would be too large.
fn ends(graph: &Graph, presenter: &mut Presenter) -> Vec<Block> {
    let introduction = match graph.runs[..] {
        [] => "It is too large to draw, and no end state was found.",
        _ => "It is too large to draw. These are its end states, each with a shortest path.",
    };
    let mut blocks = vec![Block::Paragraph(introduction.into())];
    for (end, run) in &graph.runs {
        let (word, ending) = match kind(graph, *end) {
            StateKind::Stuck => ("stuck", NodeState::Blocked),
            _ => ("final", NodeState::Closed),
        };
        let end = presenter.configuration(&run.end);
        let caption = text![end, format!(" is {word}, after {}", count(run.length, "step"))];
        blocks.push(Block::Fold(caption, vec![presenter.run(run, ending)]));
    }
    let rest = (graph.finals.len() + graph.stuck.len() - graph.runs.len()) as u64;
    if rest > 0 {
        blocks.push(Block::Note(format!("And {}.", count(rest, "more end state")).into()));
    }
    blocks
}
