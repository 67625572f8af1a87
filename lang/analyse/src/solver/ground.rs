//! Chooses small values for the unknowns that no rule determines.

use derivant_base::Name;
use derivant_core::{Type, Value};
use num_bigint::BigInt;

use super::split::Visit;
use super::{Solver, State, Term};
use crate::budget::Flow;
use crate::shape::Head;
use crate::types;

/// Values taller than this are not told apart by their height.
const MAX_HEIGHT: usize = 6;
/// How many values of one unknown are tried.
const MAX_CHOICES: usize = 24;

impl<'s, 'p> State<'s, 'p> {
    /// An unknown that open facts or the wanted terms depend on, and that can be chosen freely.
    pub(super) fn next_to_choose(&self, wanted: &[Term]) -> Flow<Option<Term>> {
        let open = self.facts.iter().filter(|fact| fact.is_open);
        let results = open.clone().map(|fact| &fact.result);
        for root in open.flat_map(|fact| &fact.args).chain(wanted).chain(results) {
            for term in self.subterms(*root)? {
                if self.unknown(term).is_some_and(|unknown| is_choosable(&unknown.ty))
                    && self.spend(self.facts.len() / 8).map(|()| self.is_free(term))?
                {
                    return Ok(Some(term));
                }
            }
        }
        Ok(None)
    }

    pub(super) fn choose(self, term: Term, visit: Visit<'_, 's, 'p>) -> Flow {
        let ty = self.unknown(term).map_or(Type::ANY, |unknown| unknown.ty.clone());
        let mut heads = match ty.expanded() {
            Type::Int => self.numbers().into_iter().map(Head::int).collect(),
            Type::Symbol => {
                ["x", "y", "z", "w"].map(|x| Head::Atom(Value::symbol(Name::new(x)))).into()
            }
            Type::String => ["", "a", "b", "c"].map(|text| Head::Atom(Value::string(text))).into(),
            _ => types::heads(self.solver.program, &ty).unwrap_or_default(),
        };
        self.spend(heads.len())?;
        heads.sort_by_cached_key(|head| self.solver.rank(head, &ty));
        heads
            .iter()
            .take(MAX_CHOICES)
            .try_for_each(|head| self.case(visit, |state| state.open(term, head).map(drop)))
    }

    /// Small integers, and those next to the ones that the facts mention.
    fn numbers(&self) -> Vec<BigInt> {
        let open = self.facts.iter().filter(|fact| fact.is_open);
        let mentioned = open.flat_map(|fact| fact.args.iter().chain([&fact.result]));
        let mentioned = mentioned.filter_map(|term| self.int(*term));
        let near = mentioned.flat_map(|number| [0, 1, -1].map(|offset| &number + offset));
        let (smallest, small) = ([0, 1, 2, -1].map(BigInt::from), (3..12).map(BigInt::from));
        let mut numbers = Vec::new();
        for number in smallest.into_iter().chain(near).chain(small) {
            if numbers.len() < MAX_CHOICES && !numbers.contains(&number) {
                numbers.push(number);
            }
        }
        numbers
    }
}

/// Maps and sets are not chosen: they are read off the facts about them.
fn is_choosable(ty: &Type) -> bool {
    use Type::{Bool, Int, List, Named, Pair, String, Symbol, Unit};
    matches!(ty.expanded(), Int | Bool | String | Symbol | Unit | Pair(..) | List(_) | Named(..))
}

impl Solver<'_> {
    /// Short values come first, and among them variables last, since they are often stuck.
    fn rank(&self, head: &Head, ty: &Type) -> (usize, bool, usize) {
        let height = (0..MAX_HEIGHT).find(|height| self.fields_fit(head, ty, *height));
        let is_variable =
            matches!(head, Head::Ctor(ctor) if types::is_bare_symbol(self.program, *ctor));
        (height.unwrap_or(MAX_HEIGHT), is_variable, head.arity())
    }

    fn fields_fit(&self, head: &Head, ty: &Type, height: usize) -> bool {
        let fields = types::fields(self.program, head, ty);
        fields.iter().flat_map(Type::members).all(|field| self.has_value_within(field, height))
    }

    fn has_value_within(&self, ty: &Type, height: usize) -> bool {
        let Some(owner) = self.program.owner(ty) else { return true };
        if height == 0 {
            return false;
        }
        if let Some(known) = self.inhabited.borrow().get(&(owner, height)) {
            return *known;
        }
        let heads = types::heads(self.program, ty).unwrap_or_default();
        let has_value = heads.iter().any(|head| self.fields_fit(head, ty, height - 1));
        self.inhabited.borrow_mut().insert((owner, height), has_value);
        has_value
    }
}
