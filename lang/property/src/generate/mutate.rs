//! New terms from old. Few random terms are well typed, but a small change to one often is.

use std::rc::Rc;

use super::random::Names;
use super::template::{Filling, Template};
use super::{Generator, Shape, Term};

impl Generator {
    /// Changes one place in a term, perhaps to something taken from the donors.
    pub(crate) fn mutate(&mut self, term: &Term, donors: &[Term]) -> Term {
        if let Some(expanded) = (self.rng.u8(..4) == 0).then(|| self.expand(term)).flatten() {
            return expanded;
        }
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
        let new = new.unwrap_or_else(|| {
            let size = self.small_size(old.shape);
            self.random_term(old.shape, size, &mut names)
        });
        // Changing all occurrences at once keeps types and names in step.
        if self.rng.u8(..6) == 0 {
            self.replace_all(term, old, &new)
        } else {
            self.replace(term, place, &new)
        }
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
        let template = self.template_around(inner.shape)?;
        let holes = template.holes();
        let fitting = holes
            .iter()
            .enumerate()
            .filter_map(|(slot, &hole)| Some((slot, self.convert(inner, hole)?)));
        let (slot, inner) = self.rng.choice(fitting.collect::<Vec<_>>())?;
        let mut fillings = Vec::new();
        for (index, &hole) in holes.iter().enumerate() {
            let given = if index == slot {
                Some(inner.clone())
            } else {
                self.rng.bool().then(|| self.borrow(hole, whole, donors)).flatten()
            };
            fillings
                .push(given.map_or_else(|| Filling::Grown(self.small_size(hole)), Filling::Given));
        }
        Some(self.fill(&template, &mut fillings.into_iter(), names))
    }

    fn template_around(&mut self, shape: Shape) -> Option<Rc<Template>> {
        self.rng.bool().then(|| self.random_template(shape)).flatten().or_else(|| {
            let recursive = self.shapes.choices(shape, |it| it.fields.contains(&shape));
            let choice = self.rng.choice(recursive)?;
            Some(Rc::new(self.plain_template(shape, choice)))
        })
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
