//! Drives layout-rs. It sees only boxes of the right size, and its drawing calls are recorded.

use std::collections::BTreeMap;

use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point as Pixel;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::{Curve, Drawing, LINE_HEIGHT, Label, Node, Point};
use crate::measure::{Ruler, SMALL};
use crate::{Graph, Math};

/// layout-rs pads in pixels, so this decides how far apart things stand.
const PIXELS_PER_EM: f64 = 30.0;
/// The library cannot be interrupted, so what it is given is bounded: by the boxes and bends
/// that it will place, and more tightly for its search for fewer crossings.
const MOST_PLACES: usize = 1_200;
const MOST_PLACES_TO_UNTANGLE: usize = 250;
const MARGIN: f32 = 0.6;
/// How far a loop reaches out from its state.
const LOOP: f32 = 1.5;

pub(super) fn place(graph: &Graph, ruler: Ruler, texts: Vec<Vec<Math>>) -> Option<Drawing> {
    let edges = merged_edges(graph);
    let places = places(graph.states.len(), &edges)?;
    let mut visual = VisualGraph::new(Orientation::TopToBottom);
    let sizes: Vec<Point> = texts.iter().map(|lines| box_size(ruler, lines)).collect();
    let handles: Vec<_> = sizes.iter().map(|size| visual.add_node(element(*size))).collect();
    // The library's test for cycles takes exponential time. It has nothing to search if every edge
    // points down, and is added before those below it.
    visual.dag.set_validate(false);
    for (index, ((from, to), label)) in edges.iter().enumerate() {
        let room = if from == to { LOOP + label_width(label) } else { 2.0 * label_width(label) };
        let arrow = if from <= to { arrow(index, room) } else { arrow(index, room).reverse() };
        visual.add_edge(arrow, handles[*from.min(to)], handles[*from.max(to)]);
    }
    let mut recorder = Recorder::default();
    visual.do_it(false, places > MOST_PLACES_TO_UNTANGLE, false, &mut recorder);
    let nodes = texts.into_iter().enumerate().map(|(index, lines)| Node {
        label: Label { centre: point(visual.pos(handles[index]).center()), lines },
        size: sizes[index],
        kind: graph.states[index].kind,
    });
    let mut drawing = Drawing { nodes: nodes.collect(), ..Drawing::default() };
    for (index, edge) in edges.iter().enumerate() {
        add_edge(&mut drawing, edge, recorder.curves.remove(&index), recorder.labels.get(&index));
    }
    let starts = graph.states.iter().zip(&drawing.nodes).filter(|(state, _)| state.is_start);
    drawing.curves.extend(starts.map(|(_, node)| {
        let end = (node.label.centre.0, node.label.centre.1 - node.size.1 / 2.0);
        curve((end.0, end.1 - 1.2), [(end.0, end.1 - 0.8), (end.0, end.1 - 0.4), end])
    }));
    Some(framed(drawing))
}

/// The library runs an edge through its label and pinches a loop, so both are redone here.
fn add_edge(
    drawing: &mut Drawing,
    ((from, to), label): &Edge,
    route: Option<Curve>,
    at: Option<&Point>,
) {
    let upper = &drawing.nodes[*from.min(to)];
    let (x, y) = upper.label.centre;
    let clearance = label_width(label) / 2.0 + 0.3;
    let centre = if from == to {
        let (side, far) = (x - upper.size.0 / 2.0, x - upper.size.0 / 2.0 - 1.3 * LOOP);
        drawing
            .curves
            .push(curve((side, y - 0.35), [(far, y - 1.3), (far, y + 1.3), (side, y + 0.35)]));
        Some((side - LOOP - clearance, y))
    } else {
        drawing.curves.extend(route);
        at.map(|at| (if at.0 < x - 0.1 { at.0 - clearance } else { at.0 + clearance }, at.1 - 0.25))
    };
    let centre = centre.filter(|_| !label.is_empty());
    drawing.labels.extend(centre.map(|centre| Label { centre, lines: vec![label.clone()] }));
}

fn curve(start: Point, segment: [Point; 3]) -> Curve {
    Curve { start, segments: vec![segment], head: head(segment[1], segment[2]) }
}

fn label_width(label: &Math) -> f32 {
    SMALL * Ruler::Ems.width(label)
}

type Edge = ((usize, usize), Math);

/// One edge for each pair of states, with all its labels, in the order of their upper ends.
fn merged_edges(graph: &Graph) -> Vec<Edge> {
    let mut labels: BTreeMap<(usize, usize), Vec<Math>> = BTreeMap::new();
    for edge in graph.edges.iter().filter(|edge| edge.from.max(edge.to) < graph.states.len()) {
        let known = labels.entry((edge.from, edge.to)).or_default();
        if !edge.label.is_empty() && !known.contains(&edge.label) {
            known.push(edge.label.clone());
        }
    }
    let mut edges: Vec<Edge> =
        labels.into_iter().map(|(ends, labels)| (ends, Math::list(labels))).collect();
    edges.sort_by_key(|((from, to), _)| *from.min(to));
    edges
}

/// About how many boxes and bends the layout has, if that is few enough.
fn places(states: usize, edges: &[Edge]) -> Option<usize> {
    if states == 0 || states + edges.len() > MOST_PLACES {
        return None;
    }
    let step = if edges.iter().any(|(_, label)| !label.is_empty()) { 2 } else { 1 };
    let mut ranks = vec![0; states];
    let downward: Vec<_> = edges.iter().map(|((a, b), _)| (*a.min(b), *a.max(b))).collect();
    for (upper, lower) in downward.iter().filter(|(upper, lower)| upper != lower) {
        ranks[*lower] = usize::max(ranks[*lower], ranks[*upper] + step);
    }
    let bends =
        downward.iter().map(|(upper, lower)| (ranks[*lower] - ranks[*upper]).saturating_sub(1));
    Some(states + bends.sum::<usize>()).filter(|places| *places <= MOST_PLACES)
}

fn box_size(ruler: Ruler, lines: &[Math]) -> Point {
    let width = lines.iter().map(|line| ruler.width(line)).fold(0.8, f32::max);
    (width + 1.2, lines.len() as f32 * LINE_HEIGHT + 0.75)
}

fn element((width, height): Point) -> Element {
    let size = Pixel::new(f64::from(width) * PIXELS_PER_EM, f64::from(height) * PIXELS_PER_EM);
    Element::create(ShapeKind::new_box(""), StyleAttr::simple(), Orientation::TopToBottom, size)
}

/// The library measures a label by counting characters, so it gets the edge's number, padded.
fn arrow(index: usize, label_width: f32) -> Arrow {
    const CHARACTER: usize = 4;
    let length = ((f64::from(label_width) * PIXELS_PER_EM) as usize / CHARACTER).min(1_000);
    let text = if length == 0 { String::new() } else { format!("{index:<length$}") };
    let mut arrow = Arrow::simple_with_properties(&text, index.to_string());
    arrow.look.font_size = CHARACTER;
    arrow
}

fn point(pixel: Pixel) -> Point {
    ((pixel.x / PIXELS_PER_EM) as f32, (pixel.y / PIXELS_PER_EM) as f32)
}

fn head(from: Point, tip: Point) -> [Point; 3] {
    let (dx, dy) = (tip.0 - from.0, tip.1 - from.1);
    let length = dx.hypot(dy).max(0.001);
    let (along, across) = (0.55 / length, 0.2 / length);
    let base = (tip.0 - dx * along, tip.1 - dy * along);
    [
        tip,
        (base.0 - dy * across, base.1 + dx * across),
        (base.0 + dy * across, base.1 - dx * across),
    ]
}

/// Moves the drawing to the origin and gives it a size.
fn framed(mut drawing: Drawing) -> Drawing {
    let mut boxes: Vec<(&mut Point, Point)> = Vec::new();
    boxes.extend(drawing.nodes.iter_mut().map(|node| (&mut node.label.centre, node.size)));
    for label in &mut drawing.labels {
        let size = box_size(Ruler::Ems, &label.lines);
        boxes.push((&mut label.centre, (SMALL * size.0, 1.0)));
    }
    for Curve { start, segments, head } in &mut drawing.curves {
        let points = segments.iter_mut().flatten().chain(head).chain([start]);
        boxes.extend(points.map(|point| (point, (0.0, 0.0))));
    }
    let (mut low, mut high) = ((f32::MAX, f32::MAX), (f32::MIN, f32::MIN));
    for ((x, y), (width, height)) in &boxes {
        low = (low.0.min(x - width / 2.0), low.1.min(y - height / 2.0));
        high = (high.0.max(x + width / 2.0), high.1.max(y + height / 2.0));
    }
    for (point, _) in boxes {
        *point = (point.0 - low.0 + MARGIN, point.1 - low.1 + MARGIN);
    }
    drawing.size = (high.0 - low.0 + 2.0 * MARGIN, high.1 - low.1 + 2.0 * MARGIN);
    drawing
}

/// By the number of the edge.
#[derive(Default)]
struct Recorder {
    curves: BTreeMap<usize, Curve>,
    labels: BTreeMap<usize, Point>,
}

impl RenderBackend for Recorder {
    fn draw_text(&mut self, at: Pixel, text: &str, _: &StyleAttr) {
        self.labels.extend(text.trim().parse().ok().map(|edge| (edge, point(at))));
    }

    /// The first pair is a point and its control; each later one is a control and its point.
    fn draw_arrow(
        &mut self,
        path: &[(Pixel, Pixel)],
        _: bool,
        (is_reversed, _): (bool, bool),
        _: &StyleAttr,
        edge: Option<String>,
        _: &str,
    ) {
        let Some(((start, first_control), rest)) = path.split_first() else { return };
        let (start, first_control) = (point(*start), point(*first_control));
        let mut control = first_control;
        let mut segments = Vec::new();
        for (before, end) in rest.iter().map(|(before, end)| (point(*before), point(*end))) {
            segments.push([control, before, end]);
            control = (2.0 * end.0 - before.0, 2.0 * end.1 - before.1);
        }
        let head = match segments.last() {
            Some([_, before, end]) if !is_reversed => head(*before, *end),
            _ => head(first_control, start),
        };
        let edge = edge.and_then(|number| number.parse().ok());
        self.curves.extend(edge.map(|edge| (edge, Curve { start, segments, head })));
    }

    fn draw_rect(
        &mut self,
        _: Pixel,
        _: Pixel,
        _: &StyleAttr,
        _: Option<String>,
        _: Option<ClipHandle>,
    ) {
    }

    fn draw_line(&mut self, _: Pixel, _: Pixel, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Pixel, _: Pixel, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Pixel, _: Pixel, _: usize) -> ClipHandle {
        0
    }
}
