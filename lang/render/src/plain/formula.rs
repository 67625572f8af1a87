//! Formulas and prose on one line of Unicode.

use std::fmt::{self, Display, Write};

use crate::math::{Atom, Mark, Style, visible};
use crate::{Math, Text, symbols};

impl Display for Math {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut atoms = self.0.iter().peekable();
        while let Some(atom) = atoms.next() {
            // Primes are set above a subscript, but are typed after it.
            if matches!(atom, Atom::Run(Style::Symbol, text) if text.starts_with('′'))
                && let Some(index) = atoms.next_if(|next| matches!(next, Atom::Sub(_)))
            {
                write_atom(f, index)?;
            }
            write_atom(f, atom)?;
        }
        Ok(())
    }
}

impl Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_math().fmt(f)
    }
}

fn write_atom(f: &mut fmt::Formatter<'_>, atom: &Atom) -> fmt::Result {
    match atom {
        Atom::Run(Style::Quoted, code) if !code.contains('`') => write!(f, "`{}`", visible(code)),
        Atom::Run(Style::Symbol, text) => {
            f.write_str(&visible(text).replace('′', "'").replace('∣', "|"))
        }
        Atom::Run(_, text) => f.write_str(&visible(text)),
        Atom::Space => f.write_char(' '),
        Atom::Sub(index) => {
            let index = index.to_string();
            let is_number = index.chars().all(|c| c.is_ascii_digit());
            let lowered: Option<String> = index.chars().map(symbols::to_subscript).collect();
            match lowered.filter(|_| is_number) {
                Some(lowered) => f.write_str(&lowered),
                None => write!(f, "_{index}"),
            }
        }
        Atom::Sup(index) => match index.to_string().as_str() {
            sign @ ("*" | "∗" | "+") => f.write_str(sign),
            index => write!(f, "^{index}"),
        },
        Atom::Arrow(head, label) if head == "⟶" => write!(f, "─{label}→"),
        Atom::Arrow(head, label) => write!(f, "─{label}{}", visible(head)),
        Atom::Marked(Mark::Changed, inner) => write!(f, "«{inner}»"),
        Atom::Marked(_, inner) => inner.fmt(f),
        Atom::Tex(tex) => f.write_str(&tex.plain),
        _ => atom.linear().fmt(f),
    }
}
