//! Terms at random.

use std::rc::Rc;

use derivant_core::Type;

use super::shape::{Alternative, Build};
use super::template::Filling;
use super::{Generator, Shape, Term};

/// The names to the left of a term in the productions around it, which usually bind.
pub(crate) type Names = Vec<Term>;

/// How far above its least size a small term is.
const SMALL: [usize; 8] = [0, 0, 0, 1, 2, 2, 3, 4];
/// Likewise for a condition or an annotation, where a binary form needs two more.
const MINOR: [usize; 8] = [0, 0, 2, 2, 2, 2, 3, 4];

impl Generator {
    /// A term of about this size, or the smallest that there is. The shape must be inhabited.
    pub(crate) fn random_term(&mut self, shape: Shape, size: usize, names: &mut Names) -> Term {
        if self.shapes.is_table(shape) && !self.is_in_table {
            return self.random_table(shape);
        }
        if let Some(name) =
            self.theme.as_ref().filter(|name| name.shape == shape && self.rng.u8(..8) > 0)
        {
            return name.clone();
        }
        let size = size.max(self.shapes.least_size(shape));
        let redex =
            (size > 3 && self.rng.u8(..3) == 0).then(|| self.random_template(shape)).flatten();
        let (template, cost) = match redex {
            Some(template) => (template, 2),
            None => {
                let choice = self.choose(shape, size);
                (Rc::new(self.plain_template(shape, choice)), self.shapes[shape][choice].cost)
            }
        };
        let sizes = self.share(shape, &template.holes(), size.saturating_sub(cost));
        self.fill(&template, &mut sizes.into_iter().map(Filling::Grown), names)
    }

    /// Half of the time, has `make` keep to one name, taken from `source` if there is one. A loop
    /// ends only if its body changes the variable that its condition tests.
    pub(crate) fn on_a_theme(
        &mut self,
        source: Option<&Term>,
        make: impl FnOnce(&mut Generator) -> Term,
    ) -> Term {
        if self.rng.bool() {
            let symbol = self.shapes.of(&Type::Symbol);
            let names =
                source.into_iter().flat_map(Term::subterms).filter(|part| part.shape == symbol);
            let name = self.rng.choice(names.collect::<Vec<_>>()).cloned();
            self.theme = name.or_else(|| Some(self.random_term(symbol, 0, &mut Vec::new())));
        }
        let term = make(self);
        self.theme = None;
        term
    }

    pub(super) fn small_size(&mut self, shape: Shape) -> usize {
        self.shapes.least_size(shape) + SMALL[self.rng.usize(..SMALL.len())]
    }

    /// A table's size is not part of its term's, so that even the smallest program has a state.
    /// One within it shares its owner's size, or closures would nest without end.
    fn random_table(&mut self, shape: Shape) -> Term {
        // Most states bind every variable; a few bind next to none.
        let absent_in_ten = [0, 0, 0, 0, 0, 0, 3, 8][self.rng.usize(..8)];
        let mut entries = Vec::new();
        self.is_in_table = true;
        for entry in self.shapes[shape][0].fields.clone() {
            let result = self.shapes[entry][1].fields[0];
            let is_present = self.rng.u8(..10) >= absent_in_ten && self.shapes.is_inhabited(result);
            let size = self.small_size(result);
            let value = is_present.then(|| self.random_term(result, size, &mut Vec::new()));
            entries.push(self.term(entry, usize::from(is_present), value.into_iter().collect()));
        }
        self.is_in_table = false;
        self.term(shape, 0, entries)
    }

    fn choose(&mut self, shape: Shape, size: usize) -> usize {
        let choices = 0..self.shapes[shape].len();
        let weights: Vec<usize> =
            choices.map(|choice| self.likelihood(shape, choice, size)).collect();
        let mut ticket = self.rng.usize(..weights.iter().sum::<usize>().max(1));
        let holds_ticket =
            |weight: &usize| ticket.checked_sub(*weight).map(|left| ticket = left).is_none();
        weights.iter().position(holds_ticket).unwrap_or(0)
    }

    fn likelihood(&mut self, shape: Shape, choice: usize, size: usize) -> usize {
        let alternative = &self.shapes[shape][choice];
        if self.shapes.is_atomic(shape) {
            return 256 >> alternative.cost.min(8);
        }
        if self.shapes.least_of(alternative).is_none_or(|least| least.size > size) {
            return 0;
        }
        if size > 4 {
            return if alternative.fields.iter().any(|&field| self.can_grow(field)) {
                8
            } else {
                1
            };
        }
        // Near the leaves, go by the number of terms: `x < 1` has many more like it than `not true`.
        1 + 3 * self.count_choice(shape, choice, size).min(16) as usize
    }

    pub(super) fn can_grow(&self, shape: Shape) -> bool {
        let has_fields =
            |it: &Alternative| !it.fields.is_empty() && !matches!(it.build, Build::Table(_));
        self.shapes[shape].iter().any(has_fields)
    }

    /// Cuts a size up at random among holes. Those of the owner's own category get the most, so that
    /// a program is not all type annotations.
    fn share(&mut self, owner: Shape, holes: &[Shape], size: usize) -> Vec<usize> {
        let mut sizes: Vec<usize> =
            holes.iter().map(|&hole| self.shapes.least_size(hole)).collect();
        let mut spare = size.saturating_sub(sizes.iter().sum());
        let growing = (0..holes.len()).filter(|&index| self.can_grow(holes[index]));
        let (mut main, mut minor): (Vec<usize>, Vec<usize>) =
            growing.partition(|&index| self.shapes.are_akin(owner, holes[index]));
        if main.is_empty() {
            main = std::mem::take(&mut minor);
        }
        for index in minor {
            let extra = MINOR[self.rng.usize(..MINOR.len())].min(spare);
            sizes[index] += extra;
            spare -= extra;
        }
        let mut cuts: Vec<usize> = main.iter().skip(1).map(|_| self.rng.usize(..=spare)).collect();
        cuts.sort_unstable();
        let mut given = 0;
        for (index, cut) in main.into_iter().zip(cuts.into_iter().chain([spare])) {
            sizes[index] += cut - given;
            given = cut;
        }
        sizes
    }
}
