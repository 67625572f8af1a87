//! Terms at random.

use derivant_base::deep;

use super::shape::{Alternative, Build};
use super::{Generator, Shape, Term};

/// The names to the left of a term in the productions around it, which usually bind.
pub(crate) type Names = Vec<Term>;

impl Generator {
    /// A term of about this size, or the smallest that there is. The shape must be inhabited.
    pub(crate) fn random_term(&mut self, shape: Shape, size: usize, names: &mut Names) -> Term {
        self.grow(shape, size, names, true)
    }

    /// A table's size is not part of its term's, so that even the smallest program has a state.
    fn random_table(&mut self, shape: Shape) -> Term {
        let fields = self.shapes[shape][0].fields.clone();
        // Most states bind every variable; a few bind next to none.
        let absent_in_ten = [0, 0, 0, 0, 0, 0, 3, 8][self.rng.usize(..8)];
        let entries = fields.into_iter().map(|entry| {
            let result = self.shapes[entry][1].fields[0];
            if self.rng.u8(..10) < absent_in_ten || !self.shapes.is_inhabited(result) {
                return self.term(entry, 0, Vec::new());
            }
            let size = self.shapes.least_size(result) + self.rng.usize(..4);
            let value = self.grow(result, size, &mut Vec::new(), false);
            self.term(entry, 1, vec![value])
        });
        let entries = entries.collect();
        self.term(shape, 0, entries)
    }

    /// Tables within tables share their owner's size, or closures would nest without end.
    fn grow(&mut self, shape: Shape, size: usize, names: &mut Names, fills_tables: bool) -> Term {
        if fills_tables && self.shapes.is_table(shape) {
            return self.random_table(shape);
        }
        let choice = self.choose(shape, size.max(self.shapes.least_size(shape)));
        let Alternative { fields, cost, .. } = self.shapes[shape][choice].clone();
        let sizes = self.share(&fields, size.saturating_sub(cost));
        let outer = names.len();
        let mut parts = Vec::with_capacity(fields.len());
        for (&field, size) in fields.iter().zip(sizes) {
            let known = self.name_in_scope(field, names, fields.len() == 1);
            let part =
                known.unwrap_or_else(|| deep(|| self.grow(field, size, names, fills_tables)));
            names.extend(part.value.as_symbol().map(|_| part.clone()));
            parts.push(part);
        }
        names.truncate(outer);
        self.term(shape, choice, parts)
    }

    /// A name alone in its production is an occurrence, and most of those should be bound.
    fn name_in_scope(&mut self, shape: Shape, names: &Names, is_occurrence: bool) -> Option<Term> {
        let name = self.rng.choice(names).filter(|name| is_occurrence && name.shape == shape)?;
        (self.rng.u8(..4) > 0).then(|| name.clone())
    }

    fn choose(&mut self, shape: Shape, size: usize) -> usize {
        let weights: Vec<usize> =
            self.shapes[shape].iter().map(|it| self.likelihood(shape, it, size)).collect();
        let mut ticket = self.rng.usize(..weights.iter().sum::<usize>().max(1));
        let holds_ticket =
            |weight: &usize| ticket.checked_sub(*weight).map(|left| ticket = left).is_none();
        weights.iter().position(holds_ticket).unwrap_or(0)
    }

    fn likelihood(&self, shape: Shape, alternative: &Alternative, size: usize) -> usize {
        if self.shapes.is_atomic(shape) {
            return (64 >> alternative.cost.min(6)).max(1);
        }
        match self.shapes.least_of(alternative) {
            Some(least) if least.size > size => 0,
            Some(least)
                if size - least.size < 2
                    || alternative.fields.iter().any(|&it| self.can_grow(it)) =>
            {
                8
            }
            Some(_) => 1,
            None => 0,
        }
    }

    pub(super) fn can_grow(&self, shape: Shape) -> bool {
        let has_fields =
            |it: &Alternative| !it.fields.is_empty() && !matches!(it.build, Build::Table(_));
        self.shapes[shape].iter().any(has_fields)
    }

    /// Gives each field its least size, and cuts up the rest at random among those that can use it.
    fn share(&mut self, fields: &[Shape], size: usize) -> Vec<usize> {
        let mut sizes: Vec<usize> =
            fields.iter().map(|&field| self.shapes.least_size(field)).collect();
        let spare = size.saturating_sub(sizes.iter().sum());
        let growing: Vec<usize> =
            (0..fields.len()).filter(|&index| self.can_grow(fields[index])).collect();
        let mut cuts: Vec<usize> =
            growing.iter().skip(1).map(|_| self.rng.usize(..=spare)).collect();
        cuts.sort_unstable();
        let mut given = 0;
        for (index, cut) in growing.into_iter().zip(cuts.into_iter().chain([spare])) {
            sizes[index] += cut - given;
            given = cut;
        }
        sizes
    }
}
