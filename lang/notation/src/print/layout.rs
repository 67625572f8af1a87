//! The tree of what will be shown, unfolded breadth first so that the deepest parts are elided.

use std::borrow::Cow;
use std::cell::Cell;
use std::collections::VecDeque;
use std::iter::Peekable;
use std::rc::Rc;

use derivant_base::{Halt, watch};
use derivant_core::{Closure, Ctor, Expr, Type, Variant};

use super::{Class, Group, Part, Printer, Tokens, Tuple};
use crate::grammar::Grammar;

/// So much is printed even after an interrupt.
pub(super) const ALWAYS_PRINTED: usize = 2_000;

/// Each part that waits will take a character, if only its `…`. A few may overrun the budget.
const UNCOUNTED_PARTS: usize = 64;

/// Listens for a halt while something large is printed, and remembers it.
pub(super) struct Listener {
    is_listening: bool,
    halt: Cell<Option<Halt>>,
}

impl Listener {
    pub fn poll(&self) -> Result<(), Halt> {
        if self.is_listening && self.halt.get().is_none() {
            self.halt.set(watch::poll().err());
        }
        self.halt.get().map_or(Ok(()), Err)
    }
}

/// How tightly a form of the metalanguage holds together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    /// `let`, `if` and lambdas.
    Open,
    /// A term of several tokens, which is bracketed beside any operator of the metalanguage.
    Term,
    Or,
    And,
    Comparison,
    Cons,
    Sum,
    Product,
    Prefix,
    Application,
    #[default]
    Atom,
}

pub(super) enum Piece<'a> {
    Text(Class, Cow<'a, str>),
    /// A short name from the caller.
    Given(Tokens),
    Space,
    /// No space, unless the tokens on either side would then be read as one.
    Touch,
    /// A node, in parentheses if its level is below this one.
    Child(usize, Level),
    Begin(Group),
    End,
}

#[derive(Default)]
pub(super) struct Fragment<'a> {
    pub pieces: Vec<Piece<'a>>,
    pub level: Level,
    pub role: TermPart,
    pub is_marked: bool,
    /// Whether the term around it needs it in parentheses.
    pub is_grouped: bool,
    /// For a term, once it has been grouped.
    pub grammar: Option<Rc<Grammar>>,
}

/// What a node is to a term around it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum TermPart {
    Term(Ctor),
    Literal,
    #[default]
    Opaque,
}

#[derive(Clone, Copy)]
pub(super) enum Subject<'a> {
    Part(Part<'a>),
    Type(&'a Type),
    Production(&'a Variant),
}

/// What a part inherits from where it stands.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    /// The way from here to the marked part.
    pub path: Option<&'a [usize]>,
    /// Gives the variables their values, inside a closure's body.
    pub closure: Option<Closure<'a>>,
    pub is_source: bool,
}

impl<'a> Setting<'a> {
    pub fn step(self, index: usize) -> Setting<'a> {
        Setting { path: self.path.and_then(|path| path.strip_prefix(&[index])), ..self }
    }

    pub fn choose(self, source: &'static str, typeset: &'static str) -> &'static str {
        if self.is_source { source } else { typeset }
    }
}

/// An element of a list or set, or an entry of a map.
pub(super) struct Entry<'a> {
    pub key: Option<Part<'a>>,
    pub value: Part<'a>,
    pub setting: Setting<'a>,
}

type Entries<'a> = Peekable<Box<dyn Iterator<Item = Entry<'a>> + 'a>>;

enum Task<'a> {
    Subject(Subject<'a>, Setting<'a>),
    /// Each element lies one level below the last, so a long sequence loses its end.
    Rest(Entries<'a>),
}

pub(super) struct Layout<'a> {
    pub printer: Printer<'a>,
    /// The root is first, and children come after their parents.
    pub nodes: Vec<Fragment<'a>>,
    /// The node being unfolded.
    pub current: usize,
    pub tuple: Tuple,
    pub listener: Listener,
    queue: VecDeque<(usize, Task<'a>)>,
    spent: usize,
}

impl<'a> Layout<'a> {
    pub fn new(printer: Printer<'a>, subject: Subject<'a>, tuple: Tuple) -> Layout<'a> {
        let listener =
            Listener { is_listening: printer.budget > ALWAYS_PRINTED, halt: Cell::new(None) };
        let (nodes, queue) = Default::default();
        let mut layout = Layout { printer, nodes, current: 0, tuple, listener, queue, spent: 0 };
        let setting = Setting { path: printer.mark, closure: None, is_source: printer.is_source };
        layout.enqueue(Task::Subject(subject, setting));
        layout
    }

    pub fn unfold(&mut self) -> Result<(), Halt> {
        // Chains and empty productions print nothing, but cannot go on for ever.
        let most_nodes = self.printer.budget.saturating_mul(8).saturating_add(64);
        while let Some((node, task)) = self.queue.pop_front() {
            self.listener.poll()?;
            self.current = node;
            let promised = self.spent + self.queue.len().saturating_sub(UNCOUNTED_PARTS);
            let has_room = promised <= self.printer.budget && node < most_nodes;
            match task {
                Task::Subject(subject, setting) if has_room || self.is_leaf(subject, setting) => {
                    match subject {
                        Subject::Part(part) => self.part(part, setting),
                        Subject::Type(ty) => self.ty(ty, setting),
                        Subject::Production(variant) => self.production(variant, setting),
                    }
                }
                Task::Rest(entries) if has_room => self.entries(entries),
                _ => self.text(Class::Ellipsis, "…"),
            }
        }
        Ok(())
    }

    /// How many characters a single long string, number or tuple may take.
    pub fn room(&self) -> usize {
        self.printer.budget.saturating_sub(self.spent).max(24)
    }

    fn enqueue(&mut self, task: Task<'a>) -> usize {
        let path = match &task {
            Task::Subject(_, setting) => setting.path,
            Task::Rest(_) => None,
        };
        let (node, is_marked) = (self.nodes.len(), path.is_some_and(<[usize]>::is_empty));
        self.nodes.push(Fragment { is_marked, ..Fragment::default() });
        // The way to the mark is unfolded before anything else.
        if path.is_some() {
            self.queue.push_front((node, task));
        } else {
            self.queue.push_back((node, task));
        }
        node
    }

    pub fn node(&mut self) -> &mut Fragment<'a> {
        &mut self.nodes[self.current]
    }

    pub fn push(&mut self, piece: Piece<'a>) {
        self.spent += match &piece {
            Piece::Text(_, text) => text.chars().count(),
            Piece::Given(tokens) => tokens.0.len(),
            Piece::Space => 1,
            _ => 0,
        };
        self.node().pieces.push(piece);
    }

    pub fn text(&mut self, class: Class, text: impl Into<Cow<'a, str>>) {
        self.push(Piece::Text(class, text.into()));
    }

    pub fn bracket(&mut self, text: &'static str) {
        self.text(Class::Bracket, text);
    }

    /// A word or sign with a space after it, and one before it unless it starts its form.
    pub fn spaced(&mut self, class: Class, text: &'static str) {
        if !self.node().pieces.is_empty() {
            self.push(Piece::Space);
        }
        self.text(class, text);
        self.push(Piece::Space);
    }

    pub fn comma(&mut self) {
        self.text(Class::Punctuation, ",");
        self.push(Piece::Space);
    }

    pub fn child(&mut self, subject: impl Into<Subject<'a>>, level: Level, setting: Setting<'a>) {
        let node = self.enqueue(Task::Subject(subject.into(), setting));
        self.push(Piece::Child(node, level));
    }

    /// `levels` are those of the whole, and of each operand.
    pub fn infix(
        &mut self,
        sign: &'static str,
        levels: [Level; 3],
        [left, right]: [impl Into<Subject<'a>>; 2],
        setting: Setting<'a>,
    ) {
        self.node().level = levels[0];
        self.child(left, levels[1], setting);
        self.spaced(if sign == "mod" { Class::MetaKeyword } else { Class::Operator }, sign);
        self.child(right, levels[2], setting);
    }

    /// A child whose pieces are written at once.
    pub fn nested(&mut self, level: Level, write: impl FnOnce(&mut Self)) {
        let (outer, node) = (self.current, self.nodes.len());
        self.nodes.push(Fragment::default());
        self.push(Piece::Child(node, level));
        self.current = node;
        write(self);
        self.current = outer;
    }

    pub fn sequence(
        &mut self,
        [open, close]: [&'static str; 2],
        entries: impl Iterator<Item = Entry<'a>> + 'a,
    ) {
        self.bracket(open);
        let entries: Box<dyn Iterator<Item = Entry<'a>>> = Box::new(entries);
        self.entries(entries.peekable());
        self.bracket(close);
    }

    fn entries(&mut self, mut entries: Entries<'a>) {
        let Some(Entry { key, value, setting }) = entries.next() else { return };
        if let Some(key) = key {
            self.child(key, Level::Term, Setting { path: None, ..setting });
            self.spaced(Class::Operator, setting.choose("->", "↦"));
        }
        self.child(value, Level::Open, setting);
        if entries.peek().is_some() {
            self.comma();
            let rest = self.enqueue(Task::Rest(entries));
            self.push(Piece::Child(rest, Level::Open));
        }
    }
}

impl<'a> From<Part<'a>> for Subject<'a> {
    fn from(part: Part<'a>) -> Subject<'a> {
        Subject::Part(part)
    }
}

impl<'a> From<&'a Expr> for Subject<'a> {
    fn from(expr: &'a Expr) -> Subject<'a> {
        Subject::Part(Part::Expr(expr))
    }
}

impl<'a> From<&'a Type> for Subject<'a> {
    fn from(ty: &'a Type) -> Subject<'a> {
        Subject::Type(ty)
    }
}

impl Fragment<'_> {
    /// Whether it is written in several words with nothing around them.
    pub fn is_spaced(&self) -> bool {
        self.level != Level::Atom && self.pieces.iter().any(|piece| matches!(piece, Piece::Space))
    }

    pub fn children(&self) -> impl Iterator<Item = usize> {
        self.pieces.iter().filter_map(|piece| match piece {
            Piece::Child(node, _) => Some(*node),
            _ => None,
        })
    }
}
