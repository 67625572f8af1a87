//! Finds small values that satisfy a state, by running its premises backwards.

use derivant_base::deep;
use derivant_core::Primitive;

use super::split::{Split, passed};
use super::state::Fact;
use super::{Op, State, Term};
use crate::budget::{Flow, Stop};
use crate::shape::Head;

/// The steps allowed for one question.
const STEPS: u64 = 400_000;
/// How deep derivations and calls may go, on each attempt.
const DEPTHS: [usize; 7] = [1, 2, 3, 4, 6, 9, 16];
/// A search that has been this deep has seen the small examples.
const THOROUGH_DEPTH: usize = 3;

pub enum Found<'s, 'p> {
    /// In this state the wanted terms are values that satisfy every fact.
    Example(State<'s, 'p>),
    /// Values that satisfy every fact whose meaning the solver knows.
    Likely,
    /// There is no small example.
    Nothing,
    /// The search did not get far.
    Undecided,
}

struct Search<'a, 's, 'p> {
    wanted: &'a [Term],
    depth: usize,
    /// Whether a deeper attempt would try anything new.
    was_cut: bool,
    /// Whether it tried only some of the integers that might do.
    has_guessed: bool,
    found: Found<'s, 'p>,
}

impl<'s, 'p> State<'s, 'p> {
    /// Looks for values of the wanted terms.
    pub fn witness(&self, wanted: &[Term]) -> Found<'s, 'p> {
        let found = Found::Undecided;
        let mut search = Search { wanted, depth: 0, was_cut: true, has_guessed: false, found };
        self.solver.budget.within(STEPS, || {
            for depth in DEPTHS {
                (search.depth, search.was_cut) = (depth, false);
                if self.fork().and_then(|state| search.explore(state)).is_err() {
                    break;
                }
                if (depth >= THOROUGH_DEPTH || !search.was_cut) && !search.has_guessed {
                    search.found = Found::Nothing;
                }
                if !search.was_cut {
                    break;
                }
            }
        });
        search.found
    }

    /// Whether the facts that are still open can be met by choosing the maps and sets in them.
    fn is_exact(&self) -> bool {
        self.facts.iter().filter(|fact| fact.is_open).all(|fact| match (&fact.op, &*fact.args) {
            (Op::Apply, &[function, _]) => self.is_free(function),
            (Op::Primitive(Primitive::Member), &[_, set]) => {
                match self.made_by(set, Primitive::Domain) {
                    Some(&[map]) => self.is_free(map),
                    _ => self.is_free(set),
                }
            }
            (Op::Primitive(Primitive::Equal), _) => false,
            _ => self.view(fact.result).is_none() && !self.is_compared(fact),
        })
    }

    fn is_compared(&self, fact: &Fact) -> bool {
        !matches!(fact.op, Op::Global(_) | Op::Closure(..)) && self.computations(fact.result) > 1
    }

    fn computations(&self, term: Term) -> usize {
        let is_computation = |fact: &&Fact| fact.is_open && !matches!(fact.op, Op::Apply);
        self.definers(term).filter(is_computation).count()
    }

    /// Whether the term is an unknown that nothing computes.
    pub(super) fn is_free(&self, term: Term) -> bool {
        self.view(term).is_none() && self.computations(term) == 0
    }
}

impl<'s, 'p> Search<'_, 's, 'p> {
    fn explore(&mut self, mut state: State<'s, 'p>) -> Flow {
        passed(state.simplify().and_then(|()| deep(|| self.refine(state))))
    }

    fn refine(&mut self, state: State<'s, 'p>) -> Flow {
        // What is known of a goal narrows its rules, so shaped goals go first.
        let is_blind = |fact: &Fact| {
            let members = fact.args.last().map(|last| state.members(*last).unwrap_or_default());
            members
                .iter()
                .flatten()
                .all(|member| state.view(*member).is_none_or(|(head, _)| *head == Head::UNIT))
        };
        let next = state.splits().min_by_key(|(_, fact, split)| match split {
            Split::Branch => (0, *split),
            Split::Sign => (3, *split),
            Split::Subset | Split::Call | Split::Rule => (1 + u8::from(is_blind(fact)), *split),
        });
        if let Some((at, fact, split)) = next {
            let (is_last, is_beyond) =
                (fact.origin.depth + 1 >= self.depth, fact.origin.depth > self.depth);
            self.was_cut |= is_last && split >= Split::Subset;
            if is_beyond && split >= Split::Subset {
                return Ok(());
            }
            let transitions = if is_last { 0 } else { usize::MAX };
            return state.split(at, transitions, &mut |case| self.explore(case));
        }
        if let Some(unknown) = state.next_to_choose(self.wanted)? {
            self.has_guessed |= state.is_ordered(unknown);
            return state.choose(unknown, &mut |case| self.explore(case));
        }
        self.found = if state.is_exact() { Found::Example(state) } else { Found::Likely };
        Err(Stop::Met)
    }
}
