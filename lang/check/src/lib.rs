//! The type checker: from the syntax tree to the typed core.
//!
//! [`check_definitions`] checks a group of definitions, each when it is first needed, so they may
//! come in any order. Within one rule, function or query, types flow inward from what is expected
//! and unification finds the rest. A fault is reported once and then stands as `Type::Error`,
//! which agrees with everything. Faults are data until they leave the crate: `problem` words them.

mod braces;
mod checker;
mod declared;
mod domain;
mod expr;
mod global;
mod infer;
mod lookup;
mod metavars;
mod monadic;
mod pattern;
mod prelude;
mod problem;
mod query;
mod scope;
mod system;

pub use checker::{Checked, Declaration, Part, check_definitions};
pub use declared::{Declared, declared};
pub use expr::BUILT_IN_FUNCTIONS;
pub use metavars::{Metavar, Metavars};
pub use prelude::PRELUDE;
pub use query::check_query;
pub use scope::Scope;

/// The names of the types and functions that are built in, and so are in no [`Scope`].
pub fn built_in_names() -> impl Iterator<Item = &'static str> {
    infer::BUILT_IN_TYPES.into_iter().chain(BUILT_IN_FUNCTIONS.iter().map(|(name, _)| *name))
}
