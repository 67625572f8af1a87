//! Numbers the terms of each size, after Duregård, Jansson and Wang's "Feat", so that they can be
//! counted before they are made and need not be kept.

use derivant_base::deep;
use rustc_hash::FxHashMap;

use super::{Generator, Shape, Term};

/// The fields of an alternative from one of them on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Fields {
    shape: Shape,
    choice: usize,
    from: usize,
}

/// Counts stop at the largest `u64`, which no search gets near.
#[derive(Default)]
pub(super) struct Counts {
    terms: FxHashMap<(Shape, usize), u64>,
    fields: FxHashMap<(Fields, usize), u64>,
}

impl Generator {
    /// The sizes worth listing: past the smallest, there are soon too many terms or none.
    pub(crate) fn small_sizes(&self, shape: Shape) -> std::ops::Range<usize> {
        let least = self.shapes.least_size(shape);
        if least > 40 { 0..0 } else { least..least + 16 }
    }

    pub(crate) fn count(&mut self, shape: Shape, size: usize) -> u64 {
        if self.shapes.is_table(shape) {
            return u64::from(size == 0);
        }
        if let Some(known) = self.counts.terms.get(&(shape, size)) {
            return *known;
        }
        let choices = 0..self.shapes[shape].len();
        let count = choices
            .fold(0, |sum: u64, choice| sum.saturating_add(self.count_choice(shape, choice, size)));
        self.counts.terms.insert((shape, size), count);
        count
    }

    pub(super) fn count_choice(&mut self, shape: Shape, choice: usize, size: usize) -> u64 {
        let alternative = &self.shapes[shape][choice];
        let left = size
            .checked_sub(alternative.cost)
            .filter(|_| self.shapes.least_of(alternative).is_some());
        left.map_or(0, |left| deep(|| self.count_fields(Fields { shape, choice, from: 0 }, left)))
    }

    fn count_fields(&mut self, fields: Fields, size: usize) -> u64 {
        let Some(&first) = self.shapes[fields.shape][fields.choice].fields.get(fields.from) else {
            return u64::from(size == 0);
        };
        if let Some(known) = self.counts.fields.get(&(fields, size)) {
            return *known;
        }
        let rest = Fields { from: fields.from + 1, ..fields };
        let count = (0..=size).fold(0, |sum: u64, own| {
            let ways =
                self.count(first, own).saturating_mul(deep(|| self.count_fields(rest, size - own)));
            sum.saturating_add(ways)
        });
        self.counts.fields.insert((fields, size), count);
        count
    }

    /// `index` must be less than the [`count`](Self::count).
    pub(crate) fn nth(&mut self, shape: Shape, size: usize, mut index: u64) -> Term {
        if self.shapes.is_table(shape) {
            return self.random_term(shape, 0, &mut Vec::new());
        }
        let mut choice = 0;
        while let Some(later) = index.checked_sub(self.count_choice(shape, choice, size)) {
            (index, choice) = (later, choice + 1);
        }
        let alternative = &self.shapes[shape][choice];
        let mut left = size - alternative.cost;
        let mut parts = Vec::new();
        for (from, field) in alternative.fields.clone().into_iter().enumerate() {
            let rest = Fields { shape, choice, from: from + 1 };
            let available = left;
            for own in 0..=available {
                let endings = self.count_fields(rest, left - own);
                let ways = self.count(field, own).saturating_mul(endings);
                if index < ways {
                    parts.push(deep(|| self.nth(field, own, index / endings)));
                    (index, left) = (index % endings, left - own);
                    break;
                }
                index -= ways;
            }
        }
        self.term(shape, choice, parts)
    }

    /// The first terms in order of size.
    pub(crate) fn smallest(&mut self, shape: Shape, most: usize) -> Vec<Term> {
        let mut terms = Vec::new();
        for size in self.small_sizes(shape) {
            let wanted = (most - terms.len()) as u64;
            if wanted == 0 {
                break;
            }
            for index in 0..self.count(shape, size).min(wanted) {
                terms.push(self.nth(shape, size, index));
            }
        }
        terms
    }
}
