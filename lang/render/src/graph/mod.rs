//! Lays a graph out as boxes, curves and labels, which each format then draws.

mod place;
mod ranks;

use crate::measure::Ruler;
use crate::{Block, Edge, Graph, Math, Page, State, StateKind, Text, Tone, text};

/// In ems, from the top left.
pub(crate) type Point = (f32, f32);

pub(crate) const LINE_HEIGHT: f32 = 1.25;
/// Below this scale, a state's text gives way to its number.
const SMALLEST_LEGIBLE: f32 = 0.55;
/// Below this, only the key is printed.
const SMALLEST_USEFUL: f32 = 0.2;

#[derive(Default)]
pub(crate) struct Drawing {
    pub size: Point,
    pub nodes: Vec<Node>,
    pub curves: Vec<Curve>,
    /// Those of the edges, in the small size.
    pub labels: Vec<Label>,
}

pub(crate) struct Node {
    pub label: Label,
    pub size: Point,
    pub kind: StateKind,
}

pub(crate) struct Label {
    pub centre: Point,
    pub lines: Vec<Math>,
}

pub(crate) struct Curve {
    pub start: Point,
    /// Two control points and an end.
    pub segments: Vec<[Point; 3]>,
    /// The corners of the arrowhead.
    pub head: [Point; 3],
}

impl Label {
    /// Each line with its centre.
    pub fn placed(&self, line_height: f32) -> impl Iterator<Item = (Point, &Math)> {
        let first = self.centre.1 - (self.lines.len() as f32 - 1.0) * line_height / 2.0;
        let centre = move |index| (self.centre.0, first + index as f32 * line_height);
        self.lines.iter().enumerate().map(move |(index, line)| (centre(index), line))
    }
}

impl Node {
    pub fn tone(&self) -> Option<Tone> {
        match self.kind {
            StateKind::Inner => None,
            StateKind::Final => Some(Tone::Complete),
            StateKind::Stuck => Some(Tone::Fails),
            StateKind::Frontier => Some(Tone::Unfinished),
        }
    }

    pub fn is_dashed(&self) -> bool {
        self.kind == StateKind::Frontier
    }

    /// The corner and size of each box. A final state has two, as in an automaton.
    pub fn outlines(&self) -> impl Iterator<Item = (Point, Point)> {
        let insets: &[f32] = if self.kind == StateKind::Final { &[0.0, 0.18] } else { &[0.0] };
        insets.iter().map(|inset| {
            let size = (self.size.0 - 2.0 * inset, self.size.1 - 2.0 * inset);
            ((self.label.centre.0 - size.0 / 2.0, self.label.centre.1 - size.1 / 2.0), size)
        })
    }
}

/// A drawing, if the graph is not too tangled to lay out, and the key that must follow it.
pub(crate) fn in_full(graph: &Graph, ruler: Ruler) -> (Option<Drawing>, Vec<Block>) {
    draw(graph, ruler, |_, state| ruler.wrap(&signed(state, state.label.low()), 22.0))
        .map_or_else(|| numbered(graph, ruler), |drawing| (Some(drawing), Vec::new()))
}

/// Also gives the scale at which the drawing fits.
pub(crate) fn for_page(
    graph: &Graph,
    page: Page,
    ruler: Ruler,
) -> (Option<Drawing>, f32, Vec<Block>) {
    let scale = |drawing: &Option<Drawing>| {
        let (width, height) = drawing.as_ref().map_or((1.0, 1.0), |drawing| drawing.size);
        (page.width / width).min(0.85 * page.height / height).min(0.9)
    };
    let (mut drawing, mut key) = in_full(graph, ruler);
    if key.is_empty() && scale(&drawing) < SMALLEST_LEGIBLE {
        (drawing, key) = numbered(graph, ruler);
    }
    let scale = scale(&drawing);
    (drawing.filter(|_| scale >= SMALLEST_USEFUL), scale, key)
}

/// States show their numbers and edges nothing, which halves the ranks. The key has the rest.
fn numbered(graph: &Graph, ruler: Ruler) -> (Option<Drawing>, Vec<Block>) {
    let edges = graph.edges.iter().map(|edge| Edge { label: Math::default(), ..*edge }).collect();
    let bare = Graph { states: graph.states.clone(), edges };
    (
        draw(&bare, ruler, |index, state| vec![signed(state, Math::number(index + 1))]),
        vec![table(graph)],
    )
}

fn draw(graph: &Graph, ruler: Ruler, text: impl Fn(usize, &State) -> Vec<Math>) -> Option<Drawing> {
    let texts = graph.states.iter().enumerate().map(|(index, state)| text(index, state));
    place::place(graph, ruler, texts.collect())
}

fn signed(state: &State, text: Math) -> Math {
    if state.kind == StateKind::Stuck { text.spaced(Math::symbol("✗")) } else { text }
}

/// Each state with its number, and where it leads.
pub(crate) fn table(graph: &Graph) -> Block {
    let row = |(index, state): (usize, &State)| {
        let kind = match state.kind {
            StateKind::Inner => None,
            StateKind::Final => Some("final"),
            StateKind::Stuck => Some("stuck"),
            StateKind::Frontier => Some("not explored"),
        };
        let notes = state.is_start.then_some("start").into_iter().chain(kind);
        let notes = notes.map(|note| text![format!("({note})")]);
        let edges = graph.edges.iter().filter(|edge| edge.from == index);
        let edges = edges
            .map(|edge| Math::arrow("⟶", edge.label.clone()).spaced(Math::number(edge.to + 1)));
        let edges = Some(Math::list(edges)).filter(|edges| !edges.is_empty()).map(Text::from);
        let rest = Text::join(notes.chain(edges), " ");
        vec![text![format!("{}", index + 1)], state.label.clone().into(), rest]
    };
    Block::Table(Vec::new(), graph.states.iter().enumerate().map(row).collect())
}
