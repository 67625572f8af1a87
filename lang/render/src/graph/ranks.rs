//! Asks layout-rs where boxes go. It is told only their sizes, and which stands above which.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use derivant_base::watch;
use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::{Point as Pixel, Position};
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::Point;

const PIXELS_PER_EM: f32 = 16.0;
/// The library's time grows quickly with the boxes and bends that it places, and more quickly
/// still when it searches for fewer crossings.
const MOST_PLACES: usize = 2_000;
const MOST_PLACES_TO_UNTANGLE: usize = 200;

pub(super) struct Placement {
    pub centres: Vec<Point>,
    /// For each link, the points that it passes between its ends.
    pub bends: Vec<Vec<Point>>,
}

/// Each link goes from an upper box to a lower one, and comes before the links below it. That
/// leaves nothing to search for the library's test for cycles, which takes exponential time.
pub(super) fn arrange(sizes: &[Point], links: &[(usize, usize)]) -> Option<Placement> {
    let places = places(sizes.len(), links);
    if !(1..=MOST_PLACES).contains(&places) {
        return None;
    }
    // The library neither polls nor keeps all its own assertions, so it gets a thread that can be
    // left behind. With no placement, the graph is shown as a table.
    let (sender, receiver) = channel();
    let (sizes, links) = (sizes.to_vec(), links.to_vec());
    let work = move || sender.send(run(&sizes, &links, places > MOST_PLACES_TO_UNTANGLE));
    thread::Builder::new().spawn(work).ok()?;
    loop {
        match receiver.recv_timeout(Duration::from_millis(10)) {
            Err(RecvTimeoutError::Timeout) => watch::poll().ok()?,
            result => return result.ok(),
        }
    }
}

fn run(sizes: &[Point], links: &[(usize, usize)], is_large: bool) -> Placement {
    let mut graph = VisualGraph::new(Orientation::TopToBottom);
    graph.dag.set_validate(false);
    let boxes: Vec<_> = sizes.iter().map(|size| graph.add_node(element(*size))).collect();
    for (upper, lower) in links {
        graph.add_edge(Arrow::simple(""), boxes[*upper], boxes[*lower]);
    }
    let mut recorder = Recorder(Vec::new());
    graph.do_it(false, is_large, false, &mut recorder);
    let centres = boxes.iter().map(|handle| point(graph.pos(*handle).center())).collect();
    Placement { centres, bends: recorder.0 }
}

/// A link bends once in each rank that it crosses.
fn places(boxes: usize, links: &[(usize, usize)]) -> usize {
    let mut ranks = vec![0; boxes];
    for (upper, lower) in links {
        ranks[*lower] = usize::max(ranks[*lower], ranks[*upper] + 1);
    }
    boxes + links.iter().map(|(upper, lower)| ranks[*lower] - ranks[*upper] - 1).sum::<usize>()
}

fn element((width, height): Point) -> Element {
    let size = Pixel::new(f64::from(width * PIXELS_PER_EM), f64::from(height * PIXELS_PER_EM));
    let shape = ShapeKind::new_box("");
    let plain = Element::create(shape, StyleAttr::simple(), Orientation::TopToBottom, size);
    Element { pos: Position::new(Pixel::zero(), size, Pixel::zero(), Pixel::splat(1.0)), ..plain }
}

fn point(pixel: Pixel) -> Point {
    (pixel.x as f32 / PIXELS_PER_EM, pixel.y as f32 / PIXELS_PER_EM)
}

/// The library tells where links bend only by drawing them, which it does in order.
struct Recorder(Vec<Vec<Point>>);

impl RenderBackend for Recorder {
    fn draw_arrow(
        &mut self,
        path: &[(Pixel, Pixel)],
        _: bool,
        _: (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        let between = path.get(1..path.len().saturating_sub(1)).unwrap_or_default();
        self.0.push(between.iter().map(|(_, bend)| point(*bend)).collect());
    }

    fn draw_text(&mut self, _: Pixel, _: &str, _: &StyleAttr) {}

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
