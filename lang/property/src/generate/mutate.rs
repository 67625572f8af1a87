//! New terms from old. Few random terms are well typed, but a small change to one often is.

use super::random::Names;
use super::{Generator, Shape, Term};

impl Generator {
    /// Changes one place in a term, perhaps to something taken from the donors.
    pub(crate) fn mutate(&mut self, term: &Term, donors: &[Term]) -> Term {
        let subterms = term.subterms();
        // A second draw favours the places that can hold more than an atom.
        let (first, second) = (self.rng.usize(..subterms.len()), self.rng.usize(..subterms.len()));
        let place = if self.can_grow(subterms[first].shape) { first } else { second };
        let old = subterms[place];
        let mut names = names_at(term, place);
        let new = match self.rng.u8(..10) {
            0..=3 => self.wrap(old, term, donors, &mut names),
            4 | 5 => self.borrow(old.shape, term, donors),
            6 => self.rng.choice(old.subterms()).and_then(|inner| self.convert(inner, old.shape)),
            _ => None,
        };
        let new = new.unwrap_or_else(|| self.small_term(old.shape, &mut names));
        // Changing all occurrences at once keeps types and names in step.
        if self.rng.u8(..6) == 0 {
            self.replace_all(term, old, &new)
        } else {
            self.replace(term, place, &new)
        }
    }

    fn small_term(&mut self, shape: Shape, names: &mut Names) -> Term {
        let size = self.shapes.least_size(shape) + [0, 0, 0, 1, 2, 2, 3, 5][self.rng.usize(..8)];
        self.random_term(shape, size, names)
    }

    /// A subterm of this shape from a donor or from the term itself.
    fn borrow(&mut self, shape: Shape, term: &Term, donors: &[Term]) -> Option<Term> {
        let donor = self.rng.choice(donors).filter(|_| self.rng.u8(..4) > 0).unwrap_or(term);
        let fitting: Vec<Term> =
            donor.subterms().into_iter().filter_map(|part| self.convert(part, shape)).collect();
        // The first is the largest, and a whole term that met the premises is the best material.
        if self.rng.bool() { fitting.into_iter().next() } else { self.rng.choice(fitting) }
    }

    /// Makes the term a part of a new one of its own shape.
    fn wrap(
        &mut self,
        inner: &Term,
        whole: &Term,
        donors: &[Term],
        names: &mut Names,
    ) -> Option<Term> {
        let shape = inner.shape;
        let usable = self.shapes[shape]
            .iter()
            .enumerate()
            .filter(|(_, it)| self.shapes.least_of(it).is_some());
        let slots = usable.flat_map(|(choice, it)| {
            let own = it.fields.iter().enumerate().filter(|&(_, &field)| field == shape);
            own.map(move |(slot, _)| (choice, slot))
        });
        let (choice, slot) = self.rng.choice(slots.collect::<Vec<_>>())?;
        let mut parts = Vec::new();
        for (index, field) in self.shapes[shape][choice].fields.clone().into_iter().enumerate() {
            let taken = match self.rng.bool() {
                _ if index == slot => Some(inner.clone()),
                true => self.borrow(field, whole, donors),
                false => None,
            };
            parts.push(taken.unwrap_or_else(|| self.small_term(field, names)));
        }
        Some(self.term(shape, choice, parts))
    }
}

/// The names in scope at a place among [`Term::subterms`].
fn names_at(mut term: &Term, mut place: usize) -> Names {
    let mut names = Vec::new();
    while place > 0 {
        place -= 1;
        for part in &term.parts {
            if place < part.nodes {
                term = part;
                break;
            }
            place -= part.nodes;
            names.extend(part.value.as_symbol().map(|_| part.clone()));
        }
    }
    names
}
