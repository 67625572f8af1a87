//! Formulas for the formats and places that cannot set all that TeX can.

use unicode_normalization::char::is_combining_mark;

use super::{Atom, Effect, Math, STOREY};

impl Math {
    /// Without the groups that only TeX's spacing needs.
    pub(crate) fn flattened(&self) -> Math {
        let mut flat = Math::default();
        for atom in &self.0 {
            flat.append(atom.contents().map_or_else(|| atom.clone().into(), Math::flattened));
        }
        flat
    }

    /// In runs, scripts and arrows alone: a fraction takes a slash.
    pub(crate) fn linear(&self) -> Math {
        Math(self.0.iter().flat_map(|atom| atom.linear().0).collect())
    }

    /// For a place that is one line high.
    pub(crate) fn low(&self) -> Math {
        if self.depth() < STOREY { self.clone() } else { self.linear() }
    }

    /// Combining characters stay as they are.
    pub(crate) fn respelt(&self, spell: impl Fn(char) -> String) -> Math {
        let mut math = self.linear();
        for atom in &mut math.0 {
            if let Atom::Run(_, text) = atom {
                *text = text
                    .chars()
                    .map(|c| if is_combining_mark(c) { c.into() } else { spell(c) })
                    .collect();
            }
        }
        math
    }
}

impl Atom {
    pub fn linear(&self) -> Math {
        let none = Math::default();
        match self {
            Atom::Run(..) | Atom::Space => self.clone().into(),
            Atom::Kern(_) | Atom::Set(Effect::Invisible | Effect::Strut, _) => none,
            Atom::Sub(index) => none.sub(index.linear()),
            Atom::Sup(index) => none.sup(index.linear()),
            Atom::Arrow(head, label) => Math::arrow(head, label.linear()),
            Atom::Marked(mark, inner) => inner.linear().marked(*mark),
            Atom::Set(Effect::Accent(_, mark), inner) => inner.respelt(|c| format!("{c}{mark}")),
            Atom::Set(Effect::Cancelled, inner) => inner.respelt(|c| format!("{c}\u{336}")),
            Atom::Set(Effect::Fenced(open, close), inner) => {
                inner.linear().within(&String::from_iter(open), &String::from_iter(close))
            }
            Atom::Set(_, inner) => inner.linear(),
            Atom::Stack { base, above, below } => {
                base.linear().sub(below.linear()).sup(above.linear())
            }
            Atom::Fraction { above, below, has_bar: true } => {
                operand(above).then(Math::symbol("/")).then(operand(below))
            }
            Atom::Fraction { above, below, .. } => above.linear().spaced(below.linear()),
            Atom::Root { body, index } => {
                none.sup(index.linear()).then(Math::symbol("√")).then(operand(body))
            }
            Atom::Table(table) => {
                let row = |cells: &Vec<Math>| {
                    cells.iter().map(Math::linear).fold(none.clone(), Math::spaced)
                };
                let rows =
                    Math::join(table.rows.iter().map(row), &Math::symbol(";").then(Math::space()));
                if table.lines_before.contains(&0) { rows.within("[", "]") } else { rows }
            }
            Atom::Tex(tex) => tex.shown.linear(),
        }
    }
}

/// In parentheses, if it has a space or a slash outside any.
fn operand(math: &Math) -> Math {
    let (math, mut depth) = (math.linear(), 0);
    let is_loose = math.to_string().chars().any(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && " /".contains(character)
    });
    if is_loose { math.within("(", ")") } else { math }
}
