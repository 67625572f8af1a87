//! `@tex`, and formulas in Markdown. The source is parsed and written afresh, never passed on.

mod parse;
mod shown;
mod source;

use crate::Math;
use crate::math::{Atom, Tex};

/// A template that repeats a hole doubles in size with every level of a term.
const HEAVIEST: usize = 4_000;

/// Checks the text of a `@tex` on something with this many holes. The error is a sentence.
pub fn validate_tex(source: &str, holes: usize) -> Result<(), String> {
    parse::parse(source, holes).map(drop)
}

impl Math {
    /// Typesets `template` with `holes` for `#1`, `#2` and so on. `written` is what plain text
    /// shows, and what every format shows if the template is not valid.
    pub fn tex(template: &str, holes: &[Math], written: Math) -> Math {
        let uses = template.matches('#').count();
        let heaviest_hole = holes.iter().map(Math::weight).max().unwrap_or(0);
        if uses * heaviest_hole > HEAVIEST {
            return written;
        }
        let Ok(nodes) = parse::parse(template, holes.len()) else { return written };
        let source = source::write(&nodes, holes);
        let shown = shown::lay_out(&nodes, holes);
        Math(vec![Atom::Tex(Box::new(Tex { source, shown, plain: written.to_string() }))])
    }

    /// A formula with no written form of its own, or its source as code if it is not valid.
    pub fn formula(source: &str) -> Math {
        match parse::parse(source, 0) {
            Ok(nodes) => Math::tex(source, &[], shown::lay_out(&nodes, &[])),
            Err(_) => Math::code(source),
        }
    }

    /// The same formula with what each `@tex` shows in its place.
    pub(crate) fn without_tex(&self) -> Math {
        let atoms = self.0.iter().flat_map(|atom| match atom {
            Atom::Tex(tex) => tex.shown.0.clone(),
            Atom::Marked(mark, inner) => vec![Atom::Marked(*mark, inner.without_tex())],
            other => vec![other.clone()],
        });
        Math(atoms.collect())
    }
}
