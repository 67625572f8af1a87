//! Makes room for states and labels, then draws the edges between them.

use std::collections::BTreeMap;

use super::ranks::arrange;
use super::{Curve, Drawing, LINE_HEIGHT, Label, Node, Point};
use crate::measure::{Ruler, SMALL};
use crate::{Graph, Math};

const MARGIN: f32 = 0.6;
/// Between the states of a rank.
const BETWEEN: f32 = 1.2;
/// How far a loop reaches out from its state.
const LOOP: f32 = 1.5;

type Edge = ((usize, usize), Math);

pub(super) fn place(graph: &Graph, ruler: Ruler, texts: Vec<Vec<Math>>) -> Option<Drawing> {
    let (loops, edges): (Vec<Edge>, Vec<Edge>) =
        merged_edges(graph).into_iter().partition(|((from, to), _)| from == to);
    let sizes: Vec<Point> = texts.iter().map(|lines| box_size(ruler, lines)).collect();
    let has_labels = edges.iter().any(|(_, label)| !label.is_empty());
    let spacing = if has_labels { 1.2 } else { 2.2 };
    let mut rooms: Vec<Point> =
        sizes.iter().map(|size| (size.0 + BETWEEN, size.1 + spacing)).collect();
    for ((state, _), label) in &loops {
        rooms[*state].0 += LOOP + label_width(label);
    }
    let links = link(&edges, &mut rooms, has_labels);
    let placement = arrange(&rooms, &links)?;
    let nodes = texts.into_iter().enumerate().map(|(index, lines)| {
        // A loop's room is on the left.
        let (x, y) = placement.centres[index];
        let centre = (x + (rooms[index].0 - sizes[index].0 - BETWEEN) / 2.0, y);
        Node { label: Label { centre, lines }, size: sizes[index], kind: graph.states[index].kind }
    });
    let mut drawing = Drawing { nodes: nodes.collect(), ..Drawing::default() };
    let mut bends = placement.bends.into_iter();
    let mut waists = placement.centres[sizes.len()..].iter().copied();
    for edge in &edges {
        let mut route = bends.next()?;
        let waist = waists.next();
        if let Some(waist) = waist {
            route.push(waist);
            route.extend(bends.next()?);
        }
        drawing.add_edge(edge, route, waist);
    }
    loops.iter().for_each(|((state, _), label)| drawing.add_loop(*state, label));
    let starts = graph.states.iter().enumerate().filter(|(_, state)| state.is_start);
    starts.for_each(|(state, _)| drawing.add_start(state));
    Some(framed(drawing))
}

/// In a graph with labels, each edge passes through a box of its own, which holds the label's room.
fn link(edges: &[Edge], rooms: &mut Vec<Point>, has_labels: bool) -> Vec<(usize, usize)> {
    let mut links = Vec::new();
    for ((from, to), label) in edges {
        let (upper, lower) = (*from.min(to), *from.max(to));
        if has_labels {
            links.extend([(upper, rooms.len()), (rooms.len(), lower)]);
            rooms.push((2.0 * label_width(label) + 0.9, 1.6));
        } else {
            links.push((upper, lower));
        }
    }
    links
}

impl Drawing {
    /// `route` runs downward. The label stands beside its `waist`.
    fn add_edge(
        &mut self,
        ((from, to), label): &Edge,
        mut route: Vec<Point>,
        waist: Option<Point>,
    ) {
        let (upper, lower) = (&self.nodes[*from.min(to)], &self.nodes[*from.max(to)]);
        let start = upper.port(*route.first().unwrap_or(&lower.label.centre));
        let end = lower.port(*route.last().unwrap_or(&upper.label.centre));
        route.insert(0, start);
        route.push(end);
        if from > to {
            route.reverse();
        }
        self.curves.extend(smooth(&route));
        let side = if end.0 < start.0 - 0.1 { -1.0 } else { 1.0 };
        if let Some((x, y)) = waist.filter(|_| !label.is_empty()) {
            let centre = (x + side * (label_width(label) / 2.0 + 0.35), y - 0.3);
            self.labels.push(Label { centre, lines: vec![label.clone()] });
        }
    }

    fn add_loop(&mut self, state: usize, label: &Math) {
        let node = &self.nodes[state];
        let (side, y) = (node.label.centre.0 - node.size.0 / 2.0, node.label.centre.1);
        let far = side - 1.3 * LOOP;
        self.curves.extend(curve(
            (side, y - 0.35),
            vec![[(far, y - 1.3), (far, y + 1.3), (side, y + 0.35)]],
        ));
        let centre = (side - LOOP - label_width(label) / 2.0 - 0.3, y);
        self.labels
            .extend((!label.is_empty()).then(|| Label { centre, lines: vec![label.clone()] }));
    }

    fn add_start(&mut self, state: usize) {
        let node = &self.nodes[state];
        let (x, top) = (node.label.centre.0, node.label.centre.1 - node.size.1 / 2.0);
        self.curves.extend(smooth(&[(x, top - 1.2), (x, top)]));
    }
}

impl Node {
    /// Where an edge to `other` meets the top or the bottom.
    fn port(&self, other: Point) -> Point {
        let ((x, y), reach) = (self.label.centre, 0.4 * self.size.0);
        let slant = (other.0 - x) * 0.35;
        (x + reach * (slant / reach).tanh(), y + (self.size.1 / 2.0).copysign(other.1 - y))
    }
}

/// A curve through points in successive ranks, which never swings wider than they do.
fn smooth(points: &[Point]) -> Option<Curve> {
    let slopes: Vec<f32> =
        points.windows(2).map(|two| (two[1].0 - two[0].0) / (two[1].1 - two[0].1)).collect();
    let slope_at = |index: usize| {
        let (before, after) =
            (slopes[index.saturating_sub(1)], slopes[index.min(slopes.len() - 1)]);
        if index == 0 || index == slopes.len() {
            // An arrowhead that grazes a box is lost in its border.
            before.clamp(-1.0, 1.0)
        } else if before * after > 0.0 {
            2.0 * before * after / (before + after)
        } else {
            0.0
        }
    };
    let segments = points.windows(2).enumerate().map(|(index, two)| {
        let (from, to, third) = (two[0], two[1], (two[1].1 - two[0].1) / 3.0);
        [
            (from.0 + slope_at(index) * third, from.1 + third),
            (to.0 - slope_at(index + 1) * third, to.1 - third),
            to,
        ]
    });
    curve(*points.first()?, segments.collect())
}

fn curve(start: Point, segments: Vec<[Point; 3]>) -> Option<Curve> {
    let [_, before, tip] = *segments.last()?;
    Some(Curve { start, segments, head: head(before, tip) })
}

fn label_width(label: &Math) -> f32 {
    SMALL * Ruler::Ems.width(label)
}

/// One edge for each pair of states, with all its labels, in the order of their upper ends.
fn merged_edges(graph: &Graph) -> Vec<Edge> {
    let mut labels: BTreeMap<(usize, usize), Vec<Math>> = BTreeMap::new();
    for edge in graph.edges.iter().filter(|edge| edge.from.max(edge.to) < graph.states.len()) {
        let known = labels.entry((edge.from, edge.to)).or_default();
        if !edge.label.is_empty() && !known.contains(&edge.label.low()) {
            known.push(edge.label.low());
        }
    }
    let mut edges: Vec<Edge> =
        labels.into_iter().map(|(ends, labels)| (ends, Math::list(labels))).collect();
    edges.sort_by_key(|((from, to), _)| *from.min(to));
    edges
}

fn box_size(ruler: Ruler, lines: &[Math]) -> Point {
    let width = lines.iter().map(|line| ruler.width(line)).fold(0.8, f32::max);
    (width + 1.2, lines.len() as f32 * LINE_HEIGHT + 0.75)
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
