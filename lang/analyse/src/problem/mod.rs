//! What the analyses find, as data. Only `wording` puts it into words.

mod wording;

use derivant_base::{Name, Span};
use derivant_core::{Ctor, Var};

pub use self::wording::{Fact, Problem};

pub const CAPTURE: &str = "capture";
pub const MISSING_CASE: &str = "missing-case";
pub const NOT_COMPOSITIONAL: &str = "not-compositional";
pub const NOT_TOTAL: &str = "not-total";
pub const OVERLAP: &str = "overlap";
pub const UNUSED: &str = "unused";

/// A goal, a term or a pattern as it prints. It may hold unknowns, which no value can.
pub type Shown = String;

/// Goals, with metavariables, and what else holds of them.
#[derive(PartialEq)]
pub struct Uncovered {
    pub goals: Shown,
    pub when: Vec<Circumstance>,
}

/// Something that is said of a condition, or of a part of a goal.
pub type Circumstance = (Shown, Fact);

/// A binder that is opened beside values in which its name may be free.
pub struct Capture {
    pub name: Name,
    pub span: Span,
    /// The production that makes a term of the name.
    pub variable: Option<Ctor>,
    pub bodies: Vec<Var>,
    pub outsiders: Vec<Var>,
    /// The names of other binders that are opened.
    pub rivals: Vec<Var>,
}

/// Why a function is not shown to be total.
#[derive(Clone, Debug)]
pub struct Doubt {
    /// The function, which may be a local one.
    pub name: Name,
    pub span: Span,
    pub ground: Ground,
}

#[derive(Clone, Debug)]
pub enum Ground {
    // A recursive call that nothing is shown to bound.
    Recursion { why: Unbounded, is_local: bool },
    // It takes a function out of this domain, whose values that function can be given.
    SelfApplication(Name),
    // It gives no computation, but makes one by way of such a function.
    MakesComputation(Name),
    UsesPartial(Name),
    UsesDoubtful(Name),
    // Values that a `match`, `let` or `>>` does not take.
    Uncovered(Vec<Shown>),
    TooLarge,
}

#[derive(Clone, Copy, Debug)]
pub enum Unbounded {
    NothingShrinks,
    /// The function is passed on, not called.
    Escapes,
    /// This integer parameter falls, but past any bound.
    Falls(Name),
    Rises(Name),
}

impl Doubt {
    pub fn may_loop(&self) -> bool {
        !matches!(self.ground, Ground::Uncovered(_))
    }

    pub fn is_local(&self) -> bool {
        matches!(self.ground, Ground::Recursion { is_local: true, .. })
    }
}
