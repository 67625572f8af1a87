//! Turns a document into what a fixed page can hold. Plain text, LaTeX and Typst all start here.

use crate::figure::{Figure, Frame};
use crate::markdown::Prose;
use crate::math::{Mark, Style};
use crate::{Banner, Block, Equation, Graph, Inline, Math, Text, Trace, markdown, text};

pub(crate) enum Piece {
    Heading(Text),
    Paragraph(Text),
    Note(Text),
    Banner(Banner),
    Prose(Vec<Prose>),
    List(Vec<Text>),
    Listing(String),
    Table(Vec<Text>, Vec<Vec<Text>>),
    /// Three columns, set right, centre and left.
    Aligned(Vec<[Math; 3]>),
    /// One row of rules.
    Rules(Vec<Figure>),
    /// With its name, if it is a part of another.
    Tree(Option<Math>, Figure),
    Graph(Graph),
}

pub(crate) fn paginate(blocks: &[Block], frame: Frame) -> Vec<Piece> {
    let mut paper = Paper { frame, pieces: Vec::new(), subtrees: 0 };
    paper.blocks(blocks);
    paper.pieces
}

struct Paper {
    frame: Frame,
    pieces: Vec<Piece>,
    subtrees: usize,
}

impl Paper {
    fn blocks(&mut self, blocks: &[Block]) {
        blocks.iter().for_each(|block| self.block(block));
    }

    fn block(&mut self, block: &Block) {
        match block {
            Block::Heading(text) => self.pieces.push(Piece::Heading(text.clone())),
            Block::Paragraph(text) => self.pieces.push(Piece::Paragraph(text.clone())),
            Block::Note(text) => self.pieces.push(Piece::Note(text.clone())),
            Block::Banner(banner) => self.pieces.push(Piece::Banner(banner.clone())),
            Block::List(items) => self.pieces.push(Piece::List(items.clone())),
            Block::Listing(source) => self.pieces.push(Piece::Listing(source.clone())),
            Block::Table(header, rows) => {
                self.pieces.push(Piece::Table(header.clone(), rows.clone()))
            }
            Block::Graph(graph) => self.pieces.push(Piece::Graph(graph.clone())),
            Block::Markdown(source) => self.pieces.push(Piece::Prose(markdown::comment(source))),
            Block::Formula(math) => self.aligned(vec![[none(), none(), math.clone()]]),
            Block::Equations(equations) => self.equations(equations),
            Block::Rules(rules) => {
                self.pieces.extend(self.frame.rules(rules).into_iter().map(Piece::Rules));
            }
            Block::Tree(tree) => {
                let parts = self.frame.tree(tree, &mut self.subtrees);
                self.pieces.extend(parts.into_iter().map(|(name, part)| Piece::Tree(name, part)));
            }
            Block::Legend(entries) => self.legend(entries),
            Block::Fold(summary, body) => {
                self.pieces.push(Piece::Paragraph(summary.clone()));
                self.blocks(body);
            }
            Block::Columns(columns) => {
                for (caption, body) in columns {
                    self.pieces.push(Piece::Heading(caption.clone()));
                    self.blocks(body);
                }
            }
            Block::Replay(replay) => self.blocks(&replay.printed),
            Block::Trace(trace) => self.trace(trace),
        }
    }

    fn legend(&mut self, entries: &[(Math, Math)]) {
        let rows = entries.iter().enumerate().map(|(index, (name, meaning))| {
            let lead = if index == 0 { Math::words("where") } else { none() };
            [lead.spaced(name.clone()), Math::symbol("="), meaning.clone()]
        });
        self.aligned(rows.collect());
    }

    fn trace(&mut self, trace: &Trace) {
        let has_room = trace.has_room_for_names();
        let mut rows = vec![[none(), none(), trace.start.clone()]];
        for step in &trace.steps {
            if step.skipped > 0 {
                rows.push([
                    none(),
                    Math::symbol("⋮"),
                    Math::words(&step.gap()).marked(Mark::Quiet),
                ]);
            }
            let (rule, arrow) = step.named_arrow(has_room);
            rows.push([rule, arrow, step.state.annotate(step.target.clone())]);
        }
        self.aligned(rows);
    }

    fn equations(&mut self, equations: &[Equation]) {
        let ruler = self.frame.ruler;
        let room = self.room(equations.iter().map(|equation| (&equation.left, &equation.sign)));
        let mut rows: Vec<[Math; 3]> = Vec::new();
        for equation in equations {
            let mut is_line_closed = true;
            for (index, alternative) in equation.alternatives.iter().enumerate() {
                let remark = alternative.remark.as_deref().map(markdown::line).unwrap_or_default();
                let aside = remark.to_math().marked(Mark::Quiet);
                let aside = if aside.is_empty() { aside } else { Math::words("  ").then(aside) };
                let form = alternative.form.clone().spaced(aside);
                let longer = rows.last().map(|row| row[2].clone().infix("∣", form.clone()));
                let fits =
                    |line: &Math| !is_line_closed && remark.is_empty() && ruler.width(line) <= room;
                match (longer.filter(fits), rows.last_mut()) {
                    (Some(line), Some(row)) => row[2] = line,
                    _ if index == 0 => {
                        rows.push([equation.left.clone(), equation.sign.clone(), form])
                    }
                    _ => rows.push([none(), Math::symbol("∣"), form]),
                }
                is_line_closed = !remark.is_empty();
            }
        }
        self.aligned(rows);
    }

    fn widest_left(&self) -> f32 {
        self.frame.width * 0.36
    }

    fn widest_sign(&self) -> f32 {
        self.frame.width * 0.28
    }

    /// The width left for the third column.
    fn room<'a>(&self, rows: impl Iterator<Item = (&'a Math, &'a Math)>) -> f32 {
        let ruler = self.frame.ruler;
        let (left, sign) = rows.fold((0.0_f32, 0.0_f32), |(left, sign), row| {
            (left.max(ruler.width(row.0)), sign.max(ruler.width(row.1)))
        });
        let taken = left.min(self.widest_left()) + sign.min(self.widest_sign());
        self.frame.width - taken - 2.0 * ruler.gap()
    }

    fn aligned(&mut self, rows: Vec<[Math; 3]>) {
        let ruler = self.frame.ruler;
        let room = self.room(rows.iter().map(|row| (&row[0], &row[1])));
        let mut lines = Vec::new();
        for [left, sign, right] in rows {
            let mut lefts = ruler.wrap(&left, self.widest_left());
            let last = lefts.pop();
            lines.extend(lefts.into_iter().map(|left| [left, none(), none()]));
            let mut columns = [
                Vec::from_iter(last).into_iter(),
                ruler.wrap(&sign, self.widest_sign()).into_iter(),
                ruler.wrap(&right, room).into_iter(),
            ];
            while columns.iter().any(|column| column.len() > 0) {
                lines.push(columns.each_mut().map(|column| column.next().unwrap_or_default()));
            }
        }
        self.pieces.push(Piece::Aligned(lines));
    }
}

fn none() -> Math {
    Math::default()
}

/// A table's rows as sentences, for when it is too wide.
pub(crate) fn table_as_list(header: &[Text], rows: &[Vec<Text>]) -> Vec<Text> {
    let sentence = |row: &Vec<Text>| {
        let cells = row.iter().enumerate().map(|(column, cell)| match header.get(column) {
            Some(title) if !title.is_empty() => text![title.clone(), ": ", cell.clone()],
            _ => cell.clone(),
        });
        Text::join(cells, "; ")
    };
    rows.iter().map(sentence).collect()
}

impl Trace {
    /// Whether every arrow has room for its rules' names. If one has not, all go before the arrows.
    pub(crate) fn has_room_for_names(&self) -> bool {
        const LONGEST: usize = 32;
        self.steps
            .iter()
            .all(|step| step.arrow == Math::symbol("⟶") && step.rule.chars().count() <= LONGEST)
    }
}

impl crate::Step {
    /// What stands before the arrow, and the arrow.
    pub(crate) fn named_arrow(&self, has_room: bool) -> (Math, Math) {
        let rule = Math::label(&self.rule);
        if has_room { (none(), Math::arrow("⟶", rule)) } else { (rule, self.arrow.clone()) }
    }

    pub(crate) fn gap(&self) -> String {
        format!("{} more {}", self.skipped, if self.skipped == 1 { "step" } else { "steps" })
    }
}

impl Text {
    /// The same words as one formula, which can be measured and broken into lines.
    pub(crate) fn to_math(&self) -> Math {
        let spaced = |style, words: &str| {
            Math::join(words.split(' ').map(|word| Math::run(style, word)), &Math::space())
        };
        let parts = self.0.iter().map(|inline| match inline {
            Inline::Words(words) => Math::words(words),
            Inline::Strong(words) => spaced(Style::Keyword, words),
            Inline::Emphasis(words) => spaced(Style::Variable, words),
            Inline::Code(code) => Math::run(Style::Quoted, code.as_str()),
            Inline::Label(label) => Math::label(label),
            Inline::Math(math) => math.clone(),
        });
        Math::join(parts, &none())
    }
}
