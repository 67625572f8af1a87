//! The typed core: what the checker produces, and what every later phase reads.
//!
//! Definitions refer to one another by [`Id`] and are looked up in a [`Program`], so one can be
//! replaced without touching the rest. Nothing here knows the surface syntax or how to run a rule.

pub mod binding;
mod ctor;
mod derivation;
mod domains;
mod expr;
mod id;
mod identity;
mod judgement;
mod matching;
mod monadic;
mod premise;
mod program;
mod query;
mod reach;
mod signature;
mod subset;
mod system;
mod tuple;
mod types;
mod value;
pub mod walk;

pub use ctor::*;
pub use derivation::*;
pub use expr::*;
pub use id::*;
pub use identity::*;
pub use judgement::*;
pub use matching::*;
pub use monadic::*;
pub use premise::*;
pub use program::*;
pub use query::*;
pub use reach::*;
pub use signature::*;
pub use subset::*;
pub use system::*;
pub use types::*;
pub use value::*;
