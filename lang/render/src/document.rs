//! The layout tree: what an answer shows, in no particular format.

use crate::{Math, Text};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Document {
    pub blocks: Vec<Block>,
}

impl Document {
    pub fn new() -> Document {
        Document::default()
    }

    pub fn push(&mut self, block: Block) {
        self.blocks.push(block);
    }

    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }
}

impl From<Vec<Block>> for Document {
    fn from(blocks: Vec<Block>) -> Document {
        Document { blocks }
    }
}

impl Extend<Block> for Document {
    fn extend<I: IntoIterator<Item = Block>>(&mut self, blocks: I) {
        self.blocks.extend(blocks);
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Block {
    Heading(Text),
    Paragraph(Text),
    /// A quiet remark.
    Note(Text),
    /// Raw HTML in it stays text.
    Markdown(String),
    Banner(Banner),
    /// Set on a line of its own.
    Formula(Math),
    /// Aligned on their signs.
    Equations(Vec<Equation>),
    /// They flow into rows.
    Rules(Vec<Rule>),
    Tree(Tree),
    /// "where" each short name stands for its meaning.
    Legend(Vec<(Math, Math)>),
    /// Closed on screen. Paper and plain text show it open.
    Fold(Text, Vec<Block>),
    /// The header, which may be empty, and the rows.
    Table(Vec<Text>, Vec<Vec<Text>>),
    /// Each has a caption. They stand side by side on screen, and in sequence on paper.
    Columns(Vec<(Text, Vec<Block>)>),
    /// Source text, shown as it is.
    Listing(String),
    List(Vec<Text>),
    Replay(Replay),
    Trace(Trace),
    Graph(Graph),
}

/// An outcome: one word in the colour of its tone, and a sentence.
#[derive(Clone, Debug, PartialEq)]
pub struct Banner {
    pub tone: Tone,
    pub word: String,
    pub text: Text,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Tone {
    Complete,
    Blocked,
    Diverges,
    Unfinished,
    Holds,
    Fails,
}

impl Tone {
    pub fn word(self) -> &'static str {
        match self {
            Tone::Complete => "complete",
            Tone::Blocked => "blocked",
            Tone::Diverges => "diverges",
            Tone::Unfinished => "unfinished",
            Tone::Holds => "holds",
            Tone::Fails => "fails",
        }
    }

    /// Red, green and blue, chosen to be read on white and on black.
    pub(crate) fn colour(self) -> &'static str {
        match self {
            Tone::Complete => "38,150,78",
            Tone::Holds => "16,148,140",
            Tone::Blocked => "214,116,12",
            Tone::Diverges => "160,98,226",
            Tone::Unfinished => "56,132,232",
            Tone::Fails => "226,68,62",
        }
    }

    pub fn banner(self, text: impl Into<Text>) -> Block {
        self.banner_saying(self.word(), text)
    }

    /// A banner with a word of its own, such as "stuck".
    pub fn banner_saying(self, word: &str, text: impl Into<Text>) -> Block {
        Block::Banner(Banner { tone: self, word: word.into(), text: text.into() })
    }
}

/// `left sign a | b | c`: a line of a grammar, or with one alternative any definition.
#[derive(Clone, Debug, PartialEq)]
pub struct Equation {
    pub left: Math,
    pub sign: Math,
    pub alternatives: Vec<Alternative>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    pub form: Math,
    /// One line of Markdown, shown beside it.
    pub remark: Option<String>,
}

impl From<Math> for Alternative {
    fn from(form: Math) -> Alternative {
        Alternative { form, remark: None }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rule {
    pub label: Option<String>,
    pub premises: Vec<Math>,
    pub conclusion: Math,
    pub change: Option<Change>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Added,
    Removed,
    /// The earlier form of the changed rule that follows it.
    Replaced,
    Changed,
}

/// A derivation. A node has a bar if it has a label, premises or conditions.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tree {
    pub conclusion: Math,
    pub label: Option<String>,
    pub premises: Vec<Tree>,
    /// Side conditions, shown after the premises.
    pub conditions: Vec<Math>,
    pub state: NodeState,
    /// Set where premises were left out: what to show in their place, such as `focus 3.1`.
    pub elided: Option<String>,
    /// The numbers of the steps that opened and closed the goal.
    pub opened: Option<u64>,
    pub closed: Option<u64>,
    pub is_newest: bool,
    /// Whether its premises start hidden on screen.
    pub is_folded: bool,
}

impl Tree {
    pub fn leaf(conclusion: Math) -> Tree {
        Tree { conclusion, ..Tree::default() }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum NodeState {
    #[default]
    Closed,
    Open,
    Blocked,
    Repeated,
    Right,
    Wrong,
}

/// Frames that are shown one at a time on screen.
#[derive(Clone, Debug, PartialEq)]
pub struct Replay {
    pub frames: Vec<Vec<Block>>,
    /// What paper and plain text show instead.
    pub printed: Vec<Block>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Trace {
    pub start: Math,
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Step {
    /// How many steps were left out just before this one.
    pub skipped: u64,
    pub arrow: Math,
    /// The names of the rules used, as they are to be shown.
    pub rule: String,
    pub target: Math,
    /// `Right`, `Wrong` and `Open` for a step written by hand; `Blocked` or `Repeated` at an end.
    pub state: NodeState,
    /// What the step unfolds to on screen.
    pub detail: Vec<Block>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Graph {
    pub states: Vec<State>,
    pub edges: Vec<Edge>,
}

impl Graph {
    /// A larger graph is described, not drawn.
    pub const MOST_STATES: usize = 150;
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct State {
    pub label: Math,
    pub is_start: bool,
    pub kind: StateKind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum StateKind {
    #[default]
    Inner,
    Final,
    Stuck,
    /// Its successors were not explored.
    Frontier,
}

/// Its ends are indices into the graph's states.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: Math,
}
