//! Help while typing: completion and inspection. Neither runs or checks anything.

mod complete;
mod inspect;
mod symbols;

pub use complete::Completions;
pub(crate) use complete::complete;
pub(crate) use inspect::inspect;

use derivant_core::{Definition, Home, Key, Program, System};

/// The definitions that a user can name.
fn visible(program: &Program) -> impl Iterator<Item = (Key, &Definition)> {
    program.iter().filter(|(key, _)| matches!(key.id.home, Home::User | Home::Prelude))
}

fn systems(program: &Program) -> impl Iterator<Item = &System> {
    let keys = visible(program).filter(|(key, _)| key.space == derivant_core::Space::System);
    keys.filter_map(|(key, _)| program.system(key.id).map(|system| &**system))
}
