//! Substitution in reverse: `C[v]` becomes `(λx. C[x]) v`, or `let x = v in C[x]`.
//!
//! That mostly keeps a term well typed, and makes the rules carry `v` back under the binders of
//! `C`, which is where a wrong substitution shows. Random terms hardly ever do both.

use std::rc::Rc;

use derivant_core::Type;

use super::template::{Filling, Template};
use super::{Generator, Shape, Term};

impl Generator {
    /// `None` if the chosen place has no form that binds a name.
    pub(super) fn expand(&mut self, whole: &Term) -> Option<Term> {
        let subterms = whole.subterms().into_iter().enumerate();
        let places: Vec<_> =
            subterms.filter(|(_, part)| self.variable_of(part.shape).is_some()).collect();
        // The outermost place is the one that is sure to be evaluated.
        let &(place, body) =
            if self.rng.u8(..4) > 0 { places.first() } else { self.rng.choice(&places) }?;
        let template = self.binding_template(body.shape)?;
        let holes = template.holes();
        let mut slots = self.term_slots(body.shape, &holes);
        self.rng.shuffle(&mut slots);
        let body_slot = slots.remove(slots.iter().position(|&slot| holes[slot] == body.shape)?);
        let (moved_from, moved) = self.part_to_move(body, holes[slots[0]])?;

        // Capture takes two names.
        self.theme = None;
        let symbol = self.shapes.of(&Type::Symbol);
        let name = self.random_term(symbol, 0, &mut Vec::new());
        let variable = self.term(body.shape, self.variable_of(body.shape)?, vec![name.clone()]);
        let variable = self
            .rng
            .bool()
            .then(|| self.under_binder(&variable, &moved))
            .flatten()
            .unwrap_or(variable);
        let fillings = holes.iter().enumerate().map(|(slot, &hole)| match slot {
            _ if slot == body_slot => Filling::Given(self.replace(body, moved_from, &variable)),
            _ if slot == slots[0] => Filling::Given(moved.clone()),
            _ if hole == symbol => Filling::Given(name.clone()),
            _ => Filling::Grown(self.shapes.least_size(hole) + self.rng.usize(..7)),
        });
        let fillings: Vec<Filling> = fillings.collect();
        let expanded = self.fill(&template, &mut fillings.into_iter(), &mut Vec::new());
        Some(self.replace(whole, place, &expanded))
    }

    /// Puts a term under a binder of a name that `other` uses, so that it could be captured there.
    fn under_binder(&mut self, term: &Term, other: &Term) -> Option<Term> {
        let names = other.subterms().into_iter().filter(|part| self.shapes.is_symbol(part.shape));
        let name = self.rng.choice(names.collect::<Vec<_>>())?;
        let binders = self.shapes.choices(term.shape, |it| {
            it.fields.contains(&name.shape) && it.fields.last() == Some(&term.shape)
        });
        let choice = self.rng.choice(binders)?;
        let mut parts = Vec::new();
        for field in self.shapes[term.shape][choice].fields.clone() {
            let size = self.small_size(field);
            parts.push(if field == name.shape {
                name.clone()
            } else {
                self.random_term(field, size, &mut Vec::new())
            });
        }
        *parts.last_mut()? = term.clone();
        Some(self.term(term.shape, choice, parts))
    }

    /// The alternative that is a symbol and no more.
    fn variable_of(&self, shape: Shape) -> Option<usize> {
        self.shapes[shape].iter().position(|it| {
            it.cost > 0 && matches!(it.fields[..], [only] if self.shapes.is_symbol(only))
        })
    }

    fn term_slots(&self, shape: Shape, holes: &[Shape]) -> Vec<usize> {
        (0..holes.len()).filter(|&slot| self.shapes.are_akin(shape, holes[slot])).collect()
    }

    /// A production or a rule's pattern that has holes for a name and for two terms.
    fn binding_template(&mut self, shape: Shape) -> Option<Rc<Template>> {
        let choices = self.shapes.choices(shape, |_| true).into_iter();
        let plain = choices.map(|choice| Rc::new(self.plain_template(shape, choice)));
        let binds = |template: &Rc<Template>| {
            let holes = template.holes();
            holes.iter().any(|&hole| self.shapes.is_symbol(hole))
                && self.term_slots(shape, &holes).len() > 1
        };
        let learnt = self.templates.get(&shape).into_iter().flatten().cloned();
        let all: Vec<_> = learnt.chain(plain).filter(binds).collect();
        self.rng.choice(all)
    }

    /// A part that fits the hole, and its place. One with a variable in it is preferred.
    fn part_to_move(&mut self, body: &Term, hole: Shape) -> Option<(usize, Term)> {
        let parts =
            body.subterms().into_iter().enumerate().filter(|(_, part)| part.shape == body.shape);
        let movable: Vec<_> =
            parts.filter_map(|(place, part)| Some((place, self.convert(part, hole)?))).collect();
        let rivals = [(); 3].map(|()| self.rng.choice(&movable));
        let has_variable = |term: &Term| {
            term.subterms().iter().any(|part| {
                part.shape == body.shape && Some(part.choice) == self.variable_of(body.shape)
            })
        };
        rivals.into_iter().flatten().max_by_key(|(_, part)| has_variable(part)).cloned()
    }
}
