//! Puts spaces where TeX would leave them, for the formats that do not space a formula themselves.

use unicode_normalization::UnicodeNormalization;

use crate::Math;
use crate::math::{Atom, Effect, Style};
use crate::symbols::{self, Class};

pub(super) fn class(atom: &Atom) -> Class {
    match atom {
        // A negated sign is spaced as the sign is.
        Atom::Run(Style::Symbol, sign) => match sign.nfd().next() {
            Some('≔' | '⩴' | '∷') => Class::Relation,
            first => first.map_or(Class::Ordinary, symbols::class),
        },
        Atom::Set(Effect::Class(class), _) => *class,
        Atom::Stack { base, .. } => base.0.first().map_or(Class::Ordinary, class),
        _ => Class::Ordinary,
    }
}

pub(super) fn spaced(row: Math) -> Math {
    let mut math = Math::default();
    // The two atoms before this one that are no scripts, latest first.
    let mut earlier = [None, None];
    for atom in &row.0 {
        if !atom.is_script() {
            math.0.extend(is_spaced(earlier, atom).then_some(Atom::Space));
            earlier = [Some(atom), earlier[0]];
        }
        math.0.push(atom.clone());
        math.0.extend(matches!(atom, Atom::Kern(1..)).then_some(Atom::Space));
    }
    math
}

fn is_spaced(earlier: [Option<&Atom>; 2], atom: &Atom) -> bool {
    let is_one_of = |atom: &Atom, signs: &[char]| matches!(atom, Atom::Run(Style::Symbol, sign) if sign.starts_with(signs));
    let is_operand =
        |atom: &Atom| class(atom) == Class::Ordinary && !is_one_of(atom, &['(', '[', '⟨', ',']);
    let is_operator = |atom: &Atom| matches!(atom, Atom::Set(Effect::Operator { .. }, _));
    let is_blank = |atom: &Atom| match atom {
        Atom::Run(_, text) => text == " ",
        _ => matches!(atom, Atom::Kern(1..)),
    };
    let Some(previous) = earlier[0].filter(|previous| !is_blank(previous) && !is_blank(atom))
    else {
        return false;
    };
    match (class(previous), class(atom)) {
        (Class::Relation, Class::Relation) => false,
        (Class::Relation, _) | (_, Class::Relation) => true,
        (Class::Binary, _) => earlier[1].is_some_and(is_operand),
        (_, Class::Binary) if is_operand(previous) => true,
        _ if is_operator(previous) || is_operator(atom) => is_operand(previous) && is_operand(atom),
        _ => is_one_of(previous, &[',', ';']),
    }
}
