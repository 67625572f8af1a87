//! Which categories can be empty, and which lexemes can start and follow each.

use derivant_base::{Halt, watch};
use fixedbitset::FixedBitSet;

use super::{Element, Grammar, Lexeme, Lexicon, Production, Sort};

impl Grammar {
    pub(super) fn find_empty(&mut self) -> Result<(), Halt> {
        until_stable(self.productions.len(), |index| {
            let category = self.productions[index].category;
            let is_new = self.categories[category].empty.is_none() && self.may_be_empty(index);
            if is_new {
                self.categories[category].empty = Some(index);
            }
            is_new
        })
    }

    pub(super) fn find_first(&mut self) -> Result<(), Halt> {
        let own =
            |sort| [Lexeme::Terminal(Lexicon::OPEN), Lexeme::Literal(sort), Lexeme::Splice(sort)];
        self.first = self.sorts().map(|sort| self.set_of(&own(sort))).collect();
        until_stable(self.productions.len(), |index| {
            let production = &self.productions[index];
            let mut starts = self.set_of(&[]);
            self.add_starts(&production.elements, &mut starts);
            grow(&mut self.first[Sort::Category(production.category).index()], &starts)
        })
    }

    pub(super) fn find_follow(&mut self) -> Result<(), Halt> {
        let always = self.set_of(&[Lexeme::End, Lexeme::Terminal(Lexicon::CLOSE)]);
        self.follow = vec![always; self.first.len()];
        until_stable(self.productions.len(), |index| {
            let production = &self.productions[index];
            let mut has_grown = false;
            for (place, sort) in production.holes() {
                let mut next = self.set_of(&[]);
                self.add_next(production, place, &mut next);
                has_grown |= grow(&mut self.follow[sort.index()], &next);
            }
            has_grown
        })
    }

    pub fn may_be_empty(&self, production: usize) -> bool {
        self.productions[production].elements.iter().all(|element| self.is_nullable(*element))
    }

    fn set_of(&self, lexemes: &[Lexeme]) -> FixedBitSet {
        let count = self.bit(Lexeme::Literal(Sort::Category(self.categories.len())));
        let mut set = FixedBitSet::with_capacity(count);
        set.extend(lexemes.iter().map(|lexeme| self.bit(*lexeme)));
        set
    }

    /// Adds the lexemes that can come after the element at `place`.
    pub fn add_next(&self, production: &Production, place: usize, set: &mut FixedBitSet) {
        if self.add_starts(&production.elements[place + 1..], set) {
            set.union_with(self.follow(Sort::Category(production.category)));
        }
    }

    /// Adds the lexemes that can start `elements`, and tells whether they can all be empty.
    fn add_starts(&self, elements: &[Element], set: &mut FixedBitSet) -> bool {
        elements.iter().all(|&element| {
            match element {
                Element::Terminal(terminal) => set.insert(self.bit(Lexeme::Terminal(terminal))),
                Element::Hole(sort) => set.union_with(self.first(sort)),
            }
            self.is_nullable(element)
        })
    }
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
