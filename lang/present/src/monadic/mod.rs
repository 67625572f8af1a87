//! Monads, evaluators, components and languages.

pub mod definitions;
pub mod summary;
