//! The typed core: what the checker produces, and what every later phase reads.
//!
//! Definitions refer to one another by [`Id`] and are looked up in a [`Program`], so one can be
//! replaced without touching the rest. Nothing here knows the surface syntax or how to run a rule.

pub mod binding;
mod ctor;
mod derivation;
mod expr;
mod id;
mod identity;
mod monadic;
mod program;
mod query;
mod reach;
mod subset;
mod system;
mod types;
mod value;
pub mod walk;

pub use ctor::*;
pub use derivation::*;
pub use expr::*;
pub use id::*;
pub use identity::*;
pub use monadic::*;
pub use program::*;
pub use query::*;
pub use reach::*;
pub use subset::*;
pub use system::*;
pub use types::*;
pub use value::*;
