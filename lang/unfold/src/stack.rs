//! A monad with its transformers, and the operations that each level of it has.

use std::rc::Rc;

use derivant_base::{Name, limits};
use derivant_core::{Layer, Operation, Type};

use crate::lift::lift;
use crate::types::{all_parts, map_type, without_aliases};

/// The operation whose argument is code for the monad under a transformer.
pub const INNER: &str = "inner";

/// Levels are numbered from 0, the outermost.
#[derive(Clone, Debug)]
pub struct Stack {
    levels: Vec<Level>,
}

#[derive(Clone, Debug)]
struct Level {
    layer: Rc<Layer>,
    arguments: Vec<Type>,
    /// The operations of the levels below that reach this one, and the level that defines each.
    lifted: Vec<(usize, Operation)>,
}

impl Stack {
    /// Takes transformers, then a monad, each with all its arguments.
    pub fn new(layers: Vec<(Rc<Layer>, Vec<Type>)>) -> Stack {
        let mut levels: Vec<Level> = Vec::new();
        for (depth, (layer, arguments)) in layers.into_iter().enumerate().rev() {
            let below = levels.last().into_iter().flat_map(|level| level.operations(depth + 1));
            let lifted = below
                .filter(|(_, inner)| layer.operations.iter().all(|own| own.name != inner.name))
                .filter_map(|(origin, inner)| Some((origin, lift(&layer, inner)?)))
                .collect();
            levels.push(Level { layer, arguments, lifted });
        }
        levels.reverse();
        Stack { levels }
    }

    pub fn layers(&self) -> impl ExactSizeIterator<Item = (&Rc<Layer>, &[Type])> {
        self.levels.iter().map(|level| (&level.layer, level.arguments.as_slice()))
    }

    pub fn layer(&self, level: usize) -> (&Rc<Layer>, &[Type]) {
        (&self.levels[level].layer, &self.levels[level].arguments)
    }

    /// Every operation that code at this level can call, with the level that defines it.
    pub fn operations(&self, level: usize) -> impl Iterator<Item = (usize, &Operation)> {
        self.levels.get(level).into_iter().flat_map(move |found| found.operations(level))
    }

    pub fn operation(&self, level: usize, name: Name) -> Option<(usize, &Operation)> {
        self.operations(level).find(|(_, operation)| operation.name == name)
    }

    /// The type of the computations at this level that give a `result`.
    pub fn computation(&self, level: usize, result: &Type) -> Type {
        self.computation_from(level, result, &|level| self.layer(level).0.representation.clone())
    }

    /// As `computation`, with another way to write each level's representation.
    pub(crate) fn computation_from(
        &self,
        level: usize,
        result: &Type,
        representation: &dyn Fn(usize) -> Type,
    ) -> Type {
        if level >= self.levels.len() {
            return result.clone();
        }
        let (layer, arguments) = self.layer(level);
        let names: Vec<Name> = layer.parameters.iter().copied().chain([layer.result]).collect();
        let types: Vec<Type> = arguments.iter().chain([result]).cloned().collect();
        let below = |result: &Type| self.computation_from(level + 1, result, representation);
        replace_inner(layer, &representation(level).substitute(&names, &types), &below)
    }

    /// Whether the type of a stack's computations is small enough to be written out.
    pub fn is_within_limits<'l>(layers: impl ExactSizeIterator<Item = &'l Layer>) -> bool {
        let levels = layers.len();
        // Each level can copy both the level below and its own result.
        let mut copies = 1_usize;
        for layer in layers {
            let is_copy = |part: &&Type| match part {
                Type::Named(id, _) => Some(*id) == layer.inner,
                _ => **part == Type::Parameter(layer.result),
            };
            let count = all_parts(&without_aliases(&layer.representation)).filter(is_copy).count();
            copies = copies.saturating_mul(count.max(2) - 1);
        }
        levels <= MOST_LEVELS && copies <= limits::TYPE_NODES / 100
    }
}

const MOST_LEVELS: usize = 16;

impl Level {
    fn operations(&self, level: usize) -> impl Iterator<Item = (usize, &Operation)> {
        let own = self.layer.operations.iter().map(move |operation| (level, operation));
        own.chain(self.lifted.iter().map(|(origin, operation)| (*origin, operation)))
    }
}

/// Replaces each `N[a]` of a transformer with what `below` makes of `a`.
pub fn replace_inner(layer: &Layer, ty: &Type, below: &dyn Fn(&Type) -> Type) -> Type {
    map_type(ty, &mut |part| match part {
        Type::Named(id, arguments) if Some(*id) == layer.inner => {
            Some(below(&replace_inner(layer, arguments.first()?, below)))
        }
        _ => None,
    })
}
