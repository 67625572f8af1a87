//! Which categories can be empty, and which lexemes can start and follow each.

use derivant_base::{Halt, watch};
use fixedbitset::FixedBitSet;

use super::{Element, Grammar, Lexeme, Lexicon, Sort};

pub(super) fn find_empty(grammar: &mut Grammar) -> Result<(), Halt> {
    until_stable(grammar.productions.len(), |index| {
        let production = &grammar.productions[index];
        let is_new = grammar.categories[production.category].empty.is_none()
            && production.elements.iter().all(|element| grammar.is_nullable(*element));
        if is_new {
            grammar.categories[production.category].empty = Some(index);
        }
        is_new
    })
}

pub(super) fn first(grammar: &Grammar) -> Result<Vec<FixedBitSet>, Halt> {
    let own = |sort| [Lexeme::Terminal(Lexicon::OPEN), Lexeme::Literal(sort), Lexeme::Splice(sort)];
    let mut first: Vec<_> = grammar.sorts().map(|sort| grammar.set_of(&own(sort))).collect();
    until_stable(grammar.productions.len(), |index| {
        let production = &grammar.productions[index];
        let mut starts = grammar.no_lexemes();
        add_starts(grammar, &first, &production.elements, &mut starts);
        grow(&mut first[Sort::Category(production.category).index()], &starts)
    })?;
    Ok(first)
}

pub(super) fn follow(grammar: &Grammar) -> Result<Vec<FixedBitSet>, Halt> {
    let always = grammar.set_of(&[Lexeme::End, Lexeme::Terminal(Lexicon::CLOSE)]);
    let mut follow: Vec<_> = grammar.sorts().map(|_| always.clone()).collect();
    until_stable(grammar.productions.len(), |index| {
        let production = &grammar.productions[index];
        let mut has_grown = false;
        for (place, sort) in production.holes() {
            let mut next = grammar.no_lexemes();
            if grammar.add_starts(&production.elements[place + 1..], &mut next) {
                next.union_with(&follow[Sort::Category(production.category).index()]);
            }
            has_grown |= grow(&mut follow[sort.index()], &next);
        }
        has_grown
    })?;
    Ok(follow)
}

impl Grammar {
    fn set_of(&self, lexemes: &[Lexeme]) -> FixedBitSet {
        let mut set = self.no_lexemes();
        set.extend(lexemes.iter().map(|lexeme| self.bit(*lexeme)));
        set
    }

    /// Adds the lexemes that can start `elements`, and tells whether they can all be empty.
    pub fn add_starts(&self, elements: &[Element], set: &mut FixedBitSet) -> bool {
        add_starts(self, &self.first, elements, set)
    }
}

fn add_starts(
    grammar: &Grammar,
    first: &[FixedBitSet],
    elements: &[Element],
    set: &mut FixedBitSet,
) -> bool {
    elements.iter().all(|&element| {
        match element {
            Element::Terminal(terminal) => set.insert(grammar.bit(Lexeme::Terminal(terminal))),
            Element::Hole(sort) => set.union_with(&first[sort.index()]),
        }
        grammar.is_nullable(element)
    })
}

fn grow(set: &mut FixedBitSet, more: &FixedBitSet) -> bool {
    let is_new = !more.is_subset(set);
    set.union_with(more);
    is_new
}

/// Sweeps back and forth, so that facts travel quickly in either direction.
fn until_stable(count: usize, mut update: impl FnMut(usize) -> bool) -> Result<(), Halt> {
    loop {
        let mut has_changed = false;
        for index in (0..count).rev().chain(0..count) {
            watch::poll()?;
            has_changed |= update(index);
        }
        if !has_changed {
            return Ok(());
        }
    }
}
