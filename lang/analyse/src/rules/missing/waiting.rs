//! The near misses of small-step rules, whose patterns do the work of big-step premises: the part
//! that a rule waits for is another value or has yet to take a step, or the part that it steps has
//! none left.

use derivant_core::{Id, PatternKind, Premise};

use super::near_miss::{NearMiss, NearMisses, with_outcomes};
use super::outcomes::is_spelt_as_exception;
use crate::budget::Flow;
use crate::problem::Fact;
use crate::shape::{Head, Shape};
use crate::solver::{Env, Miss, Op, State, Term, Test};

impl<'s, 'p> NearMisses<'_, 's, 'p> {
    /// The near misses at a test that a conclusion makes inside its term.
    pub(super) fn in_term(&self, miss: Miss<'s, 'p>) -> Flow<Vec<NearMiss<'s, 'p>>> {
        let mut found = Vec::new();
        if let Test::Head(head) = &miss.test {
            for mut state in with_outcomes(&miss, head, self.outcomes.in_term(head))? {
                if let (Head::Ctor(ctor), Some(values)) = (head, self.values())
                    && self.subject.solver.program.root_of(values) == ctor.owner
                {
                    state.assume(Op::InSubset(values), &[miss.term], true);
                }
                found.push(NearMiss::new(state, None));
            }
        }
        found.extend(self.yet_to_step(miss)?);
        Ok(found)
    }

    /// With several `final` patterns, each is a kind of value that a rule need not take.
    pub(super) fn when_final(
        &self,
        state: &State<'s, 'p>,
        env: &Env<'p>,
        premise: &'p Premise,
    ) -> Flow<Option<NearMiss<'s, 'p>>> {
        let (Some(transition), [last]) = (premise.transition(), self.subject.finals()) else {
            return Ok(None);
        };
        if transition.subject.system != self.subject.system.id
            || transition.outputs.action.is_some()
        {
            return Ok(None);
        }
        let mut state = state.fork()?;
        let subgoal = state.goal(&transition.subject, &mut env.clone())?;
        state.ends(last, subgoal)?;
        let reason = (state.sketch_input(subgoal), Fact::IsFinal);
        let miss = NearMiss::new(state, Some(reason));
        // `raise v` is where an uncaught exception ends.
        Ok(Some(miss).filter(|miss| !miss.production(self.goal).is_some_and(is_spelt_as_exception)))
    }

    /// The subset that `final` names, if it does.
    fn values(&self) -> Option<Id> {
        let mut members = self.subject.finals().iter().flat_map(|last| last.pattern.members());
        members.find_map(|member| match member.kind {
            PatternKind::Member(subset, _) => Some(subset),
            _ => None,
        })
    }

    /// A value such as `succ v` or `(v1, v2)` waits for its parts as a rule does.
    pub(super) fn in_values(&self, state: &State<'s, 'p>) -> Vec<NearMiss<'s, 'p>> {
        let (program, mut found) = (self.subject.solver.program, Vec::new());
        let mut pending = Vec::from_iter(self.values());
        let mut seen = pending.clone();
        while let Some(subset) = pending.pop() {
            for case in Shape::of_subset(program, subset) {
                match case {
                    Shape::Member(inner, _) if !seen.contains(&inner) => {
                        seen.push(inner);
                        pending.push(inner);
                    }
                    Shape::Built(Head::Ctor(ctor), _) => {
                        found.extend(self.in_value(state, &case, ctor.owner).unwrap_or_default());
                    }
                    _ => {}
                }
            }
        }
        found
    }

    fn in_value(
        &self,
        state: &State<'s, 'p>,
        case: &Shape<'p>,
        category: Id,
    ) -> Flow<Vec<NearMiss<'s, 'p>>> {
        let Some(term) = self.term_of(state, category)? else { return Ok(Vec::new()) };
        let mut misses = Vec::new();
        state.fork()?.fit(case, term, &mut Env::new(&[]), Some(&mut misses))?;
        let nested = misses.into_iter().filter(|miss| miss.is_nested);
        nested.filter_map(|miss| self.yet_to_step(miss).transpose()).collect()
    }

    /// The one member of the configuration that belongs to the category.
    fn term_of(&self, state: &State, category: Id) -> Flow<Option<Term>> {
        let Some((_, parts)) = state.view(self.goal) else { return Ok(None) };
        let types = self.subject.system.signature.configuration().members();
        let members = types.into_iter().zip(state.members(parts[1])?);
        let program = self.subject.solver.program;
        let mut terms = members.filter(|(ty, _)| program.category(ty) == Some(category));
        Ok(terms.next().filter(|_| terms.next().is_none()).map(|(_, term)| term))
    }

    fn yet_to_step(&self, miss: Miss<'s, 'p>) -> Flow<Option<NearMiss<'s, 'p>>> {
        let is_waiting =
            self.has_congruences && matches!(miss.test, Test::Head(_) | Test::Subset(_));
        let (part, mut state) = (miss.term, miss.failed());
        let ty = state.unknown(part).filter(|_| is_waiting).map(|unknown| &unknown.ty);
        let Some(category) = ty.and_then(|ty| self.subject.solver.program.category(ty)) else {
            return Ok(None);
        };
        let Some(whole) = self.term_of(&state, category)? else { return Ok(None) };
        let subgoal = state.with_member(self.goal, whole, part);
        state.apply(Op::Derive(self.subject.system.id), &[subgoal]);
        let hole = state.hole_of(part, whole)?;
        let reason = (state.name_as_hole(part, hole).to_string(), Fact::CanStep);
        let culprit = hole.map(|(ctor, _)| ctor);
        Ok(Some(NearMiss { culprit, ..NearMiss::new(state, Some(reason)) }))
    }
}
