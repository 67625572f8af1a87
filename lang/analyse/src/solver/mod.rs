//! Runs rules on unknown values, and decides whether what that assumes can hold.
//!
//! A [`State`] is a conjunction of facts about terms. `execute` adds the facts of an expression,
//! pattern or rule without branching; `simplify` draws the conclusions that need no case analysis;
//! `split` makes one. On these stand the two questions: `refute` shows that a state is impossible,
//! and `witness` finds values that satisfy it. Either may fail to answer, but neither guesses.

mod congruence;
mod execute;
mod ground;
mod lemma;
mod linear;
mod refute;
mod show;
mod simplify;
mod split;
mod state;
mod witness;

use std::cell::RefCell;
use std::rc::Rc;

use derivant_core::{Id, Program, System};
use rustc_hash::FxHashMap;

pub use execute::{Env, Miss, Test};
pub use split::passed;
pub use state::{Assumptions, Op, State, Term};
pub use witness::Found;

use crate::budget::Budget;
use crate::index::Index;
use lemma::Lemmas;

/// What all questions about one program share.
pub struct Solver<'p> {
    pub program: &'p Program,
    pub budget: Budget,
    indexes: RefCell<FxHashMap<Id, Rc<Index>>>,
    lemmas: RefCell<Lemmas>,
    /// Whether a domain's values can hold binders.
    binding: RefCell<FxHashMap<Id, bool>>,
    /// Whether a `let` is small enough to unfold.
    small: RefCell<FxHashMap<Id, bool>>,
    /// Whether a domain has a value of at most this height.
    inhabited: RefCell<FxHashMap<(Id, usize), bool>>,
}

impl<'p> Solver<'p> {
    pub fn new(program: &'p Program) -> Solver<'p> {
        Solver {
            program,
            budget: Budget::new(),
            indexes: RefCell::default(),
            lemmas: RefCell::default(),
            binding: RefCell::default(),
            small: RefCell::default(),
            inhabited: RefCell::default(),
        }
    }

    pub fn index(&self, system: &System) -> Rc<Index> {
        let mut indexes = self.indexes.borrow_mut();
        Rc::clone(indexes.entry(system.id).or_insert_with(|| Rc::new(Index::new(system))))
    }
}
