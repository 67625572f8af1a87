//! Makes values of any domain: in order of size, at random, or by changing others.

mod atoms;
mod exhaustive;
mod expand;
mod functions;
mod mutate;
mod random;
mod shape;
mod template;
mod term;

use std::rc::Rc;

use derivant_core::{Program, Type, Value};
use fastrand::Rng;
use rustc_hash::FxHashMap;

pub(crate) use self::atoms::{Atoms, HUGE_INTEGER};
use self::exhaustive::Counts;
use self::shape::Shapes;
pub(crate) use self::shape::{Functions, Shape};
use self::template::Template;
pub(crate) use self::term::Term;

/// The same seed and the same calls give the same values.
///
/// Symbols come from a pool of three, so that shadowing and capture are common, and a map on
/// symbols binds most of them.
pub struct Generator {
    shapes: Shapes,
    counts: Counts,
    templates: FxHashMap<Shape, Vec<Rc<Template>>>,
    /// Whether the term being made is an entry of a table.
    is_in_table: bool,
    /// The name that the term being made mostly uses.
    theme: Option<Term>,
    pub(crate) rng: Rng,
}

impl Generator {
    pub fn new(program: &Program, seed: u64) -> Generator {
        Generator::with(program, seed, Atoms::default(), Functions::Finite)
    }

    pub(crate) fn with(
        program: &Program,
        seed: u64,
        atoms: Atoms,
        functions: Functions,
    ) -> Generator {
        let shapes = Shapes::new(program.clone(), atoms, functions);
        let (counts, templates) = Default::default();
        Generator {
            shapes,
            counts,
            templates,
            is_in_table: false,
            theme: None,
            rng: Rng::with_seed(seed),
        }
    }

    /// A value with about `size` constructors; `None` if the domain has none of a usable size.
    pub fn random(&mut self, ty: &Type, size: usize) -> Option<Value> {
        let shape = self.shapes.of(ty);
        self.shapes
            .is_inhabited(shape)
            .then(|| self.random_term(shape, size, &mut Vec::new()).value.clone())
    }

    /// Every value of this size, which counts constructors and how far atoms are from the simplest.
    /// Maps on symbols or numbers are not listed, but filled in at random.
    pub fn exhaustive(&mut self, ty: &Type, size: usize) -> impl Iterator<Item = Value> {
        let shape = self.shapes.of(ty);
        (0..self.count(shape, size)).map(move |index| self.nth(shape, size, index).value.clone())
    }

    /// The first few values in order of size.
    pub(crate) fn samples(&mut self, ty: &Type, count: usize) -> Vec<Value> {
        let shape = self.shapes.of(ty);
        self.smallest(shape, count).iter().map(|term| term.value.clone()).collect()
    }

    pub(crate) fn least_size(&self, shape: Shape) -> usize {
        self.shapes.least_size(shape)
    }

    /// The shape of cases that have a value for each of these domains, or the first that has none.
    pub(crate) fn cases<'t>(&mut self, types: &'t [Type]) -> Result<Shape, &'t Type> {
        let mut fields = Vec::new();
        for ty in types {
            let shape = self.shapes.of(ty);
            fields.push(self.shapes.is_inhabited(shape).then_some(shape).ok_or(ty)?);
        }
        Ok(self.shapes.tuple(fields))
    }
}
