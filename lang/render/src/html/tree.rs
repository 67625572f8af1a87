//! Derivation trees that fold, with no script, style sheet or flex layout.
//!
//! The browser sizes every box, so folding gives the room back. A bar is drawn in pieces that
//! overlap: a conclusion draws its own width, and each premise draws under its conclusion and
//! across to its neighbours. Estimated widths decide only where a conclusion sits within its
//! box, and which piece the label hangs on.

use derivant_base::deep;

use super::formula::{LABEL_FONT, MATH_FONT, escape, formula};
use crate::measure::Ruler;
use crate::{Math, Tree};

/// The height of a judgement, in ems of the tree's font.
const LINE: f32 = 1.55;
const FONT_SIZE: f32 = 1.15;
const GAP: f32 = 1.2;
const PADDING: f32 = 0.2;
/// About what a notebook shows before it scrolls.
const WINDOW: f32 = 48.0;
const BAR: &str = "border-bottom:1px solid";

pub(super) fn tree(tree: &Tree) -> String {
    let mut root = Node::new(tree);
    root.bring_into_view();
    format!(
        "<div class=\"derivant-tree\" style=\"display:inline-block;vertical-align:bottom;\
         overflow:hidden;white-space:nowrap;{MATH_FONT};font-size:{FONT_SIZE}em;\
         line-height:{LINE};padding:1.1em {:.1}em .1em 0\">{}</div>",
        root.overhang + 0.3,
        root.html(&Seat::default())
    )
}

impl Tree {
    /// Whether, folded as it is, it is likely to need scrolling in a notebook.
    pub fn is_wide(&self) -> bool {
        Node::new(self).width > 1.2 * WINDOW
    }
}

/// In ems of the surrounding text.
pub(super) fn height(tree: &Tree) -> f32 {
    fn levels(tree: &Tree) -> usize {
        let remarks = usize::from(!tree.remarks().is_empty());
        1 + tree.premises.iter().map(|premise| deep(|| levels(premise))).fold(remarks, usize::max)
    }
    FONT_SIZE * (1.3 + (LINE + 0.08) * levels(tree) as f32)
}

#[derive(Default)]
struct Node {
    conclusion: String,
    label: Option<String>,
    premises: Vec<Node>,
    has_bar: bool,
    /// Whether it starts open, if it folds at all.
    fold: Option<bool>,
    width: f32,
    own_width: f32,
    /// The share of the box's spare width that lies left of the conclusion.
    bias: f32,
    /// How far labels may reach past the right of the box.
    overhang: f32,
    /// Set if the label hangs on the last premise: how much bar to add before it.
    extension: Option<f32>,
}

/// What a premise draws for its parent.
#[derive(Default)]
struct Seat {
    is_premise: bool,
    has_left_neighbour: bool,
    has_right_neighbour: bool,
    label: String,
}

impl Node {
    fn leaf(math: &Math) -> Node {
        let width = Ruler::Ems.width(math) + 2.0 * PADDING;
        Node { conclusion: formula(math), width, own_width: width, bias: 0.5, ..Node::default() }
    }

    fn new(tree: &Tree) -> Node {
        let subtrees = tree.premises.iter().map(|premise| deep(|| Node::new(premise)));
        let mut node = Node {
            premises: subtrees.chain(tree.remarks().iter().map(Node::leaf)).collect(),
            label: tree.label.clone(),
            has_bar: tree.has_bar(),
            fold: (!tree.premises.is_empty()).then_some(!tree.is_folded),
            ..Node::leaf(&tree.annotated())
        };
        node.measure();
        node
    }

    fn start(&self) -> f32 {
        self.bias * (self.width - self.own_width)
    }

    fn gap(&self) -> f32 {
        GAP + self.overhang
    }

    fn label_width(&self) -> f32 {
        self.label.as_deref().map_or(0.0, |label| Ruler::Ems.label(label))
    }

    fn measure(&mut self) {
        self.overhang = self.label_width();
        let (Some(first), Some((last, others))) =
            (self.premises.first(), self.premises.split_last())
        else {
            return;
        };
        let before_last: f32 = others.iter().map(|premise| premise.width + premise.gap()).sum();
        let row = before_last + last.width;
        let (from, to) = (first.start(), before_last + last.start() + last.own_width);
        let folded: f32 = others.iter().map(|premise| premise.own_width + premise.gap()).sum();
        let folded = folded + last.own_width;
        let spare = row - self.own_width;
        if spare > 0.0 {
            self.bias = (((from + to - self.own_width) / 2.0) / spare).clamp(0.0, 1.0);
            self.width = row;
        }
        // The estimates may be out by this much, and a label must not land on the bar.
        let doubt = 0.03 * self.own_width;
        let lead = self.start() + self.own_width - (to + (-spare).max(0.0) / 2.0);
        if lead < doubt {
            let when_folded = (self.own_width + doubt - folded) / 2.0;
            self.extension = Some(when_folded.max(lead + doubt).max(0.0));
        }
        self.overhang = last.overhang.max(self.overhang + self.extension.unwrap_or(0.0));
        if self.fold == Some(false) {
            self.width = self.own_width;
        }
    }

    /// Slides the root along its bar, so that a wide tree does not open without its conclusion.
    fn bring_into_view(&mut self) {
        let Some(first) = self.premises.first().filter(|_| self.extension.is_some()) else {
            return;
        };
        let start = (WINDOW - self.own_width).max(first.start());
        if start < self.start() {
            self.bias *= start / self.start();
        }
    }

    /// The label, hung on the bottom right corner of what holds it.
    fn hung_label(&self, extension: f32) -> String {
        let Some(label) = &self.label else { return String::new() };
        let bar = if extension > 0.05 {
            format!(";width:{extension:.1}em;{BAR}")
        } else {
            ";width:0".into()
        };
        format!(
            "<span style=\"position:absolute;left:0;bottom:0;margin-left:100%{bar}\">\
             <span style=\"position:absolute;left:.4em;bottom:-.55em;margin-left:100%;line-height:1.1;\
             {LABEL_FONT}\">{}</span></span>",
            escape(label)
        )
    }

    fn html(&self, seat: &Seat) -> String {
        let gap = if seat.has_right_neighbour { self.gap() } else { 0.0 };
        let bias = (self.bias * 100.0).round();
        let reach = match (seat.has_left_neighbour, seat.has_right_neighbour) {
            (false, false) => None,
            (false, true) => Some(format!("right:-{gap:.1}em;margin-left:{bias}%")),
            (true, true) => Some(format!("right:-{gap:.1}em")),
            (true, false) => Some(format!("width:{bias}%")),
        };
        let reach = reach.map(|reach| {
            format!("<div style=\"position:absolute;left:0;bottom:0;{reach};{BAR}\"></div>")
        });
        format!(
            "<div style=\"display:inline-block;vertical-align:bottom;position:relative;\
             margin-right:{gap:.1}em\">{}{}{}</div>",
            self.above(),
            self.below(seat, bias),
            reach.unwrap_or_default()
        )
    }

    fn above(&self) -> String {
        if self.premises.is_empty() {
            return String::new();
        }
        let last = self.premises.len() - 1;
        let row = self.premises.iter().enumerate().map(|(index, premise)| {
            let label = self.extension.filter(|_| index == last).map(|by| self.hung_label(by));
            let seat = Seat {
                is_premise: true,
                has_left_neighbour: index > 0,
                has_right_neighbour: index < last,
                label: label.unwrap_or_default(),
            };
            deep(|| premise.html(&seat))
        });
        let row = format!(
            "<div style=\"text-align:center;position:relative;z-index:2\">{}</div>",
            row.collect::<String>()
        );
        let Some(is_open) = self.fold else { return row };
        format!(
            "<div style=\"position:relative\">{}<details{} style=\"margin:0\">\
             <summary title=\"Fold or unfold\" style=\"display:block;position:absolute;z-index:1;left:0;\
             right:0;bottom:-{LINE}em;height:2.6em;cursor:pointer;outline:none\"></summary>{row}</details></div>",
            self.when_folded(),
            if is_open { " open" } else { "" }
        )
    }

    /// Seen only while the premises have no height: any that they have, the spacer has tenfold,
    /// which pushes the dots out of their box.
    fn when_folded(&self) -> String {
        let label = self.extension.map(|_| self.hung_label(0.0)).unwrap_or_default();
        let room = self.label_width() + 0.5;
        format!(
            "<div style=\"position:absolute;top:-1.2em;bottom:-.8em;left:0;right:-{room:.1}em;\
             overflow:hidden\"><div style=\"height:1000%;margin-top:-20em\"></div>\
             <div style=\"position:relative;text-align:center;line-height:1.2em;height:1.2em;\
             margin-right:{room:.1}em\">⋮{label}</div></div>"
        )
    }

    fn below(&self, seat: &Seat, bias: f32) -> String {
        let bar = self.has_bar.then(|| {
            let label = if self.extension.is_none() { self.hung_label(0.0) } else { String::new() };
            format!(
                "<div style=\"position:relative;box-sizing:border-box;height:2px;\
                 margin:-2px -{PADDING}em 0;{BAR}\">{label}</div>"
            )
        });
        let under = seat.is_premise.then(|| {
            format!(
                "<div style=\"position:absolute;left:0;right:0;bottom:0;{BAR}\"></div>{}",
                seat.label
            )
        });
        let inside =
            format!("{}{}{}", bar.unwrap_or_default(), self.conclusion, under.unwrap_or_default());
        let style = format!("position:relative;padding:0 {PADDING}em");
        if self.premises.is_empty() {
            return format!("<div style=\"{style}\">{inside}</div>");
        }
        // The outer margin is a share of the node's width, and the inner of the conclusion's.
        format!(
            "<div style=\"display:table;margin-left:{bias}%\">\
             <div style=\"{style};margin:0 {bias}% 0 -{bias}%\">{inside}</div></div>"
        )
    }
}
