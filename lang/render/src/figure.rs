//! Fits rules and trees to a width: breaks judgements, stacks premises and names subtrees.

use std::collections::VecDeque;

use derivant_base::deep;

use crate::math::Mark;
use crate::measure::Ruler;
use crate::{Change, Math, NodeState, Rule, Tone, Tree};

/// The share of a page's height that one tree may take.
const TALLEST: f32 = 0.6;
/// A line with its bar, in ems.
const LEVEL: f32 = 1.7;
/// MathJax refuses a formula of 5 kB.
const MOST_LATEX_NODES: usize = 20;

#[derive(Default)]
pub(crate) struct Figure {
    pub lines: Vec<Math>,
    pub label: Option<String>,
    /// The premises, top row first.
    pub rows: Vec<Vec<Figure>>,
    pub has_bar: bool,
    pub extent: Extent,
    /// The subtree that this leaf stands for, until it has been given a name.
    detached: Option<Box<Figure>>,
}

/// Distances from a figure's left edge.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extent {
    pub width: f32,
    pub conclusion: (f32, f32),
    pub bar: (f32, f32),
    /// The box around the premises, with all that stands above them.
    pub premises: (f32, f32),
    /// In lines.
    height: usize,
    nodes: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub ruler: Ruler,
    pub width: f32,
    pub height: f32,
}

impl Frame {
    fn narrowed(self, by: f32) -> Frame {
        Frame { width: self.width - by, ..self }
    }

    /// The main tree, then each subtree that it or they name.
    pub fn tree(self, tree: &Tree, names_given: &mut usize) -> Vec<(Option<Math>, Figure)> {
        let mut whole = self.node(tree);
        if has_detached(&whole) {
            whole = self.narrowed(2.5 * self.ruler.gap()).node(tree);
        }
        let mut waiting = VecDeque::from([(None, whole)]);
        let mut parts = Vec::new();
        while let Some((name, mut figure)) = waiting.pop_front() {
            self.name_detached(&mut figure, names_given, &mut waiting);
            parts.push((name, figure));
        }
        parts
    }

    /// Rules in rows that fit.
    pub fn rules(self, rules: &[Rule]) -> Vec<Vec<Figure>> {
        self.flow(rules.iter().map(|rule| self.rule(rule)).collect(), 2.0 * self.ruler.gap())
    }

    fn rule(self, rule: &Rule) -> Figure {
        let label = match (rule.change.map(Change::word), &rule.label) {
            (Some(change), Some(label)) => Some(format!("{label} ({change})")),
            (Some(change), None) => Some(format!("({change})")),
            (None, label) => label.clone(),
        };
        let (label, inner) = self.labelled(label.as_deref());
        let premises = rule.premises.iter().map(|premise| inner.leaf(premise)).collect();
        let rows = inner.flow(premises, self.ruler.gap());
        self.measured(Figure { label, rows, has_bar: true, ..inner.leaf(&rule.conclusion) })
    }

    /// The label, cut to a third of the line, and the room that it leaves.
    fn labelled(self, label: Option<&str>) -> (Option<String>, Frame) {
        let Some(label) = label else { return (None, self) };
        let mut shown: String = label.chars().take(200).collect();
        while self.ruler.label(&shown) > self.width / 3.0 && shown.pop().is_some() {}
        if shown.len() < label.len() {
            shown.push('…');
        }
        let room = self.narrowed(self.ruler.label(&shown));
        (Some(shown), room)
    }

    fn leaf(self, math: &Math) -> Figure {
        let mut lines = self.ruler.wrap(math, self.width);
        // A figure cannot break across pages.
        let most = ((TALLEST / 2.0 * self.height / LEVEL) as usize).max(3);
        if lines.len() > most {
            lines.splice(most - 2..lines.len() - 1, [Math::symbol("⋯")]);
        }
        self.measured(Figure { lines, ..Figure::default() })
    }

    fn node(self, tree: &Tree) -> Figure {
        let (label, inner) = self.labelled(tree.label.as_deref());
        let mut premises: Vec<Figure> =
            tree.premises.iter().map(|premise| deep(|| self.node(premise))).collect();
        premises.extend(tree.remarks().iter().map(|remark| inner.leaf(remark)));
        let mut figure = Figure { label, has_bar: tree.has_bar(), ..inner.leaf(&tree.annotated()) };
        let tallest = (TALLEST * self.height / LEVEL) as usize;
        for premise in &mut premises {
            let is_too_long = self.ruler == Ruler::Latex && premise.extent.nodes > MOST_LATEX_NODES;
            if is_too_long
                || premise.extent.height >= tallest.max(3)
                || premise.extent.width > inner.width
            {
                self.detach(premise);
            }
        }
        figure.rows.extend((!premises.is_empty()).then_some(premises));
        loop {
            figure = self.measured(figure);
            if figure.extent.width <= self.width {
                return figure;
            }
            let subtrees = figure.rows.iter_mut().flatten().filter(|one| one.is_subtree());
            match subtrees.max_by(|a, b| a.extent.width.total_cmp(&b.extent.width)) {
                Some(widest) => self.detach(widest),
                None => break,
            }
        }
        let premises = figure.rows.drain(..).flatten().collect();
        figure.rows = inner.flow(premises, self.ruler.gap());
        self.measured(figure)
    }

    fn detach(self, figure: &mut Figure) {
        let subtree = std::mem::replace(figure, self.leaf(&subtree_name(99)));
        figure.detached = Some(Box::new(subtree));
    }

    fn name_detached(
        self,
        figure: &mut Figure,
        names_given: &mut usize,
        waiting: &mut VecDeque<(Option<Math>, Figure)>,
    ) {
        if let Some(subtree) = figure.detached.take() {
            *names_given += 1;
            figure.lines = vec![subtree_name(*names_given)];
            waiting.push_back((Some(subtree_name(*names_given)), *subtree));
        }
        for premise in figure.rows.iter_mut().flatten() {
            deep(|| self.name_detached(premise, names_given, waiting));
        }
        *figure = self.measured(std::mem::take(figure));
    }

    fn flow(self, figures: Vec<Figure>, gap: f32) -> Vec<Vec<Figure>> {
        let mut rows: Vec<Vec<Figure>> = Vec::new();
        let mut used = 0.0;
        for figure in figures {
            used += gap + figure.extent.width;
            match rows.last_mut() {
                Some(row) if used <= self.width => row.push(figure),
                _ => {
                    used = figure.extent.width;
                    rows.push(vec![figure]);
                }
            }
        }
        rows
    }

    pub fn row_width(self, row: &[Figure]) -> f32 {
        let gaps = row.len().saturating_sub(1) as f32 * self.ruler.gap();
        gaps + row.iter().map(|figure| figure.extent.width).sum::<f32>()
    }

    /// The bar spans the premises' conclusions, and the conclusion is centred under it.
    fn measured(self, mut figure: Figure) -> Figure {
        let own = figure.lines.iter().map(|line| self.ruler.width(line)).fold(0.0, f32::max);
        let above = figure.rows.iter().map(|row| self.row_width(row)).fold(0.0, f32::max);
        let (from, to) = match figure.rows.as_slice() {
            [row] => row.first().zip(row.last()).map_or((0.0, 0.0), |(first, last)| {
                (first.extent.conclusion.0, above - last.extent.width + last.extent.conclusion.1)
            }),
            _ => (0.0, above),
        };
        let half = |width: f32| match self.ruler {
            Ruler::Ems | Ruler::Latex => width / 2.0,
            Ruler::Columns => (width / 2.0).floor(),
        };
        let bar = own.max(to - from);
        let overhang = half(bar - (to - from));
        let shift = (overhang - from).max(0.0);
        let start = shift + from - overhang;
        let inset = start + half(bar - own);
        let label = figure.label.as_deref().map_or(0.0, |label| self.ruler.label(label));
        let heights =
            figure.rows.iter().filter_map(|row| row.iter().map(|f| f.extent.height).max());
        figure.extent = Extent {
            width: (shift + above).max(start + bar + label),
            conclusion: (inset, inset + own),
            bar: (start, start + bar),
            premises: (shift, shift + above),
            nodes: 1 + figure.rows.iter().flatten().map(|one| one.extent.nodes).sum::<usize>(),
            height: figure.lines.len() + heights.sum::<usize>(),
        };
        figure
    }
}

impl Figure {
    fn is_subtree(&self) -> bool {
        !self.rows.is_empty()
    }
}

fn has_detached(figure: &Figure) -> bool {
    figure.detached.is_some() || figure.rows.iter().flatten().any(|one| deep(|| has_detached(one)))
}

fn subtree_name(number: usize) -> Math {
    Math::tex("\\mathcal{D}", &[], Math::name("D")).sub(Math::number(number))
}

impl Change {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Change::Added => "added",
            Change::Removed => "removed",
            Change::Replaced => "before",
            Change::Changed => "after",
        }
    }
}

impl NodeState {
    /// Adds a sign as well as a colour, which plain text and print lack.
    pub(crate) fn annotate(self, math: Math) -> Math {
        let signed = |math: Math, tone, sign| math.spaced(sign).marked(Mark::Toned(tone));
        match self {
            NodeState::Closed | NodeState::Open => math,
            NodeState::Blocked => signed(math, Tone::Blocked, Math::symbol("✗")),
            NodeState::Repeated => signed(math, Tone::Diverges, Math::symbol("↺")),
            NodeState::Right => signed(math, Tone::Holds, Math::symbol("✓")),
            NodeState::Wrong => signed(math, Tone::Fails, Math::symbol("✗")),
        }
    }
}

impl Tree {
    pub(crate) fn has_bar(&self) -> bool {
        self.label.is_some()
            || self.elided.is_some()
            || !(self.premises.is_empty() && self.conditions.is_empty())
    }

    /// The conclusion with its state and step numbers.
    pub(crate) fn annotated(&self) -> Math {
        let number = |step: Option<u64>| {
            step.map(|step| Math::number(step).within("(", ")").marked(Mark::Quiet))
        };
        let mut math = self.state.annotate(self.conclusion.clone());
        if self.is_newest {
            math = math
                .spaced(Math::symbol("◀").marked(Mark::Quiet))
                .marked(Mark::Toned(Tone::Unfinished));
        }
        let math = number(self.opened).unwrap_or_default().spaced(math);
        math.spaced(number(self.closed).unwrap_or_default())
    }

    /// What stands over the bar besides subtrees.
    pub(crate) fn remarks(&self) -> Vec<Math> {
        let elided = self
            .elided
            .iter()
            .map(|hint| Math::symbol("⋯").spaced(Math::code(hint)).marked(Mark::Quiet));
        elided.chain(self.conditions.iter().cloned()).collect()
    }
}
