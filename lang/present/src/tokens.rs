//! The printer's tokens as formulas.

use std::slice::Iter;

use derivant_base::{Name, deep};
use derivant_core::Stem;
use derivant_notation::{Class, Group, Token, Tokens};
use derivant_render::{Mark, Math};

pub(crate) fn math(tokens: &Tokens) -> Math {
    sequence(&mut tokens.0.iter(), &mut Vec::new())
}

pub(crate) fn stem(stem: Stem) -> Math {
    metavariable(stem.name, stem.tex)
}

pub(crate) fn metavariable(name: Name, tex: Option<Name>) -> Math {
    text(Class::Metavariable(tex), name.as_str())
}

/// Reads up to the end of the group, noting the holes that it passes.
fn sequence(tokens: &mut Iter<Token>, holes: &mut Vec<Math>) -> Math {
    let mut math = Math::default();
    while let Some(token) = tokens.next() {
        math.push(match token {
            Token::Text(class, written) => text(*class, written),
            Token::Space => Math::space(),
            Token::Begin(kind) => deep(|| group(*kind, tokens, holes)),
            Token::End => break,
        });
    }
    math
}

fn group(kind: Group, tokens: &mut Iter<Token>, holes: &mut Vec<Math>) -> Math {
    let mut own_holes = Vec::new();
    let inner = sequence(tokens, &mut own_holes);
    match kind {
        Group::Marked => inner.marked(Mark::Changed),
        Group::Template(template) => Math::tex(template.as_str(), &own_holes, inner),
        Group::Hole { index, .. } => {
            holes.resize(holes.len().max(index + 1), Math::default());
            holes[index] = inner.clone();
            inner
        }
    }
}

fn text(class: Class, written: &str) -> Math {
    match class {
        Class::Keyword => Math::keyword(written),
        Class::Metavariable(None) => Math::variable(written),
        Class::Metavariable(Some(tex)) => Math::variable_with_tex(written, tex.as_str()),
        Class::Symbol => Math::italic(written),
        Class::String => Math::code(written),
        Class::Tag | Class::Function | Class::Domain => Math::name(written),
        Class::MetaKeyword => Math::words(written),
        Class::Operator if written == "->" => Math::tex(r"\rightarrow", &[], Math::code(written)),
        // A minus sign and a `>` do not make an arrow, but in a typewriter face they do.
        Class::Operator if written.len() > 1 && written.contains('-') => Math::code(written),
        Class::Operator | Class::Punctuation | Class::Bracket | Class::Number | Class::Ellipsis => {
            Math::symbol(written)
        }
    }
}
