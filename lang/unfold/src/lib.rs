//! Turns monadic evaluators and components into ordinary systems and functions.
//!
//! No monad is known here. The user's own `unit`, `bind` and operations are run symbolically
//! (`symbolic`), and what is left over is written as rules (`rules`). Only the monad's type says
//! where its parts go in a judgement (`shape`). The input has been type-checked.

mod build;
mod direct;
mod forms;
mod language;
mod laws;
mod lift;
mod observe;
mod reach;
mod rules;
mod shape;
mod stack;
mod survivors;
mod symbolic;
mod types;
mod unfolding;

pub use language::{
    Assembled, PASS, Violation, assemble, behaviour_union, check_format, gives, inspects_values,
    terms_id,
};
pub use laws::laws;
pub use reach::{Reach, evaluator, handed_on, is_monadic};
pub use rules::labels::root_of;
pub use shape::{Purpose, Shape};
pub use stack::{INNER, Stack, replace_inner};
pub use survivors::survivors_of;
pub use types::{all_parts, are_same, map_type};
pub use unfolding::{Obstacle, Unfolded, Unfolding};
