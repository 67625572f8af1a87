//! The parts of a formula, whether Derivant built it or it was read from TeX.

use std::sync::Arc;

use super::{Mark, Math};
use crate::symbols::{Class, Symbol};

/// What a fraction or the like adds to [`Math::depth`].
pub(crate) const STOREY: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Atom {
    Run(Style, String),
    /// Where a line may break.
    Space,
    /// TeX's own space, in thousandths of an em. Unless it is negative, a `Space` follows.
    Kern(i32),
    Sub(Math),
    Sup(Math),
    /// An arrow with a label above it.
    Arrow(String, Math),
    Marked(Mark, Math),
    Set(Effect, Math),
    Stack {
        base: Math,
        above: Math,
        below: Math,
    },
    Fraction {
        above: Math,
        below: Math,
        has_bar: bool,
    },
    Root {
        body: Math,
        index: Math,
    },
    Table(Box<Table>),
    Tex(Arc<Tex>),
}

/// What was read from TeX. LaTeX and Typst's math space it themselves, and skip its `Space`s.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Tex {
    pub shown: Math,
    pub plain: String,
    /// The commands that its author chose, where a sign has several.
    pub names: Vec<Symbol>,
    // Every level of a term asks for these.
    weight: usize,
    depth: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Style {
    Variable,
    Name,
    Keyword,
    Code,
    /// Code within prose, which plain text puts in backticks.
    Quoted,
    /// The name of a rule.
    Label,
    Symbol,
    Words,
    BoldItalic,
    Sans,
    SmallCaps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Effect {
    Group,
    /// What fills the hole with this number. It was not read from TeX, so its `Space`s count.
    Hole(usize),
    Class(Class),
    /// A name such as `lim`, and whether a display sets its scripts under and over it.
    Operator {
        has_limits: bool,
    },
    /// As TeX and Typst both call it: `display` or `script`, or else inline.
    Size(Option<&'static str>),
    /// A delimiter's height, in thousandths of an em.
    Tall(i32),
    /// The delimiters grow with what they enclose.
    Fenced(Option<char>, Option<char>),
    /// Its LaTeX command and its combining character.
    Accent(&'static str, char),
    Colour([u8; 3]),
    Invisible,
    /// Invisible, and with no width.
    Strut,
    Cancelled,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Table {
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Math>>,
    /// The numbers of the rows and columns that have a line before them.
    pub lines_above: Vec<usize>,
    pub lines_before: Vec<usize>,
    pub is_display: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Column {
    Left,
    Centre,
    Right,
    /// Set left, and continuing the formula in the column before it.
    Continued,
}

/// The formulas in an atom, by either kind of reference. Those of a `Tex` are its own affair.
macro_rules! parts {
    ($atom:expr, $iter:ident) => {
        match $atom {
            Atom::Run(..) | Atom::Space | Atom::Kern(_) | Atom::Tex(_) => Vec::new(),
            Atom::Sub(inner) | Atom::Sup(inner) | Atom::Arrow(_, inner) => vec![inner],
            Atom::Marked(_, inner) | Atom::Set(_, inner) => vec![inner],
            Atom::Stack { base, above, below } => vec![base, above, below],
            Atom::Fraction { above, below, .. } => vec![above, below],
            Atom::Root { body, index } => vec![body, index],
            Atom::Table(table) => table.rows.$iter().flatten().collect(),
        }
    };
}

impl Atom {
    pub fn tex(shown: Math, plain: String, names: Vec<Symbol>) -> Atom {
        let (weight, depth) = (shown.weight().max(plain.len()), shown.depth() + 1);
        Atom::Tex(Arc::new(Tex { shown, plain, names, weight, depth }))
    }

    pub fn fill(&mut self, hole: &impl Fn(usize) -> Math) {
        if let Atom::Set(Effect::Hole(number), inner) = self {
            *inner = hole(*number);
        } else {
            let parts = parts!(self, iter_mut);
            parts.into_iter().flat_map(|part| &mut part.0).for_each(|atom| atom.fill(hole));
        }
    }

    pub fn weight(&self) -> usize {
        match self {
            Atom::Run(_, text) => text.len() + 1,
            Atom::Tex(tex) => tex.weight,
            _ => 1 + parts!(self, iter).into_iter().map(Math::weight).sum::<usize>(),
        }
    }

    pub fn depth(&self) -> usize {
        if let Atom::Tex(tex) = self {
            return tex.depth;
        }
        let is_flat = self.contents().is_some()
            || matches!(self, Atom::Sub(_) | Atom::Sup(_) | Atom::Arrow(..) | Atom::Marked(..));
        let inner = parts!(self, iter).into_iter().map(Math::depth).max();
        inner.map_or(0, |inner| inner + if is_flat { 1 } else { STOREY })
    }

    /// What it holds, if it shows that and no more once spacing is explicit.
    pub fn contents(&self) -> Option<&Math> {
        use Effect::*;
        match self {
            Atom::Tex(tex) => Some(&tex.shown),
            Atom::Set(Group | Hole(_) | Class(_) | Operator { .. }, inner) => Some(inner),
            _ => None,
        }
    }

    /// Whether it hangs on the atom before it.
    pub fn is_script(&self) -> bool {
        match self {
            Atom::Run(Style::Symbol, text) => text.starts_with('′'),
            _ => matches!(self, Atom::Sub(_) | Atom::Sup(_)),
        }
    }
}
