//! The ways in which a rule nearly closes a goal: a premise has another result, or a condition is
//! false. `waiting` adds those of small-step systems.

use derivant_core::{Ctor, Expr, ExprKind, Pattern, Primitive, Rule};
use derivant_notation::Printer;
use rustc_hash::FxHashSet;

use super::outcomes::{Outcome, Outcomes};
use crate::budget::Flow;
use crate::index::outline;
use crate::problem::{Circumstance, Fact};
use crate::rules::Subject;
use crate::shape::{Head, Shape};
use crate::solver::{Env, Miss, Op, State, Term, Test};

/// A state in which a rule does not close the goal.
pub(super) struct NearMiss<'s, 'p> {
    pub state: State<'s, 'p>,
    pub reasons: Vec<Circumstance>,
    pub is_guard: bool,
    /// The production that lacks a rule, where it is not the goal's own.
    pub culprit: Option<Ctor>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// To find a case that ought to be covered.
    Seed,
    /// To find a part of such a case that this rule does not cover.
    Narrow,
}

pub(super) struct NearMisses<'a, 's, 'p> {
    pub subject: &'a Subject<'s, 'p>,
    pub outcomes: Outcomes<'p>,
    pub goal: Term,
    /// Whether a part that can take a step is expected to.
    pub has_congruences: bool,
}

impl<'s, 'p> NearMiss<'s, 'p> {
    pub fn new(state: State<'s, 'p>, reason: Option<Circumstance>) -> NearMiss<'s, 'p> {
        NearMiss { state, reasons: Vec::from_iter(reason), is_guard: false, culprit: None }
    }

    /// This miss, as a part of a wider one.
    pub fn after(mut self, wider: &NearMiss) -> NearMiss<'s, 'p> {
        self.reasons.retain(|reason| !wider.reasons.contains(reason));
        self.reasons.splice(0..0, wider.reasons.iter().cloned());
        self.is_guard |= wider.is_guard;
        self
    }

    /// The goal's outermost production or tag.
    pub fn production(&self, goal: Term) -> Option<Ctor> {
        self.state.outline(goal).ok()?.into_iter().find_map(|head| match head? {
            Head::Ctor(ctor) => Some(ctor),
            _ => None,
        })
    }
}

impl<'a, 's, 'p> NearMisses<'a, 's, 'p> {
    pub fn new(subject: &'a Subject<'s, 'p>, goal: Term) -> NearMisses<'a, 's, 'p> {
        let system = subject.system;
        let mut subgoals = system.rules.iter().flat_map(|rule| rule.subgoals());
        let has_congruences = system.is_small_step()
            && (!system.may_rest_anywhere() || subgoals.any(|it| it.subject.system == system.id));
        NearMisses { subject, outcomes: Outcomes::new(subject), goal, has_congruences }
    }

    pub fn of_rule(
        &self,
        state: &State<'s, 'p>,
        rule: &'p Rule,
        purpose: Purpose,
    ) -> Vec<NearMiss<'s, 'p>> {
        let mut found = Vec::new();
        // Once the rule cannot go on, the misses before that point are all there are.
        let _ = state.fork().and_then(|state| self.follow(state, rule, purpose, &mut found));
        found
    }

    fn follow(
        &self,
        mut state: State<'s, 'p>,
        rule: &'p Rule,
        purpose: Purpose,
        found: &mut Vec<NearMiss<'s, 'p>>,
    ) -> Flow {
        let system = self.subject.system;
        let (mut env, mut misses) = (Env::new(&rule.vars), Vec::new());
        let is_wanted = system.is_small_step() || purpose == Purpose::Narrow;
        state.fit(&Shape::of_goal(rule), self.goal, &mut env, is_wanted.then_some(&mut misses))?;
        for miss in misses {
            let is_literal = matches!(miss.test, Test::Head(Head::Atom(_)) | Test::Equal(_));
            if purpose == Purpose::Narrow && (is_literal || !system.is_small_step()) {
                found.push(NearMiss::new(miss.failed(), None));
            } else if miss.is_nested {
                found.extend(self.in_term(miss)?);
            }
        }
        // Without `final`, a condition on the configuration alone is how a system comes to rest.
        let mut may_rest = system.may_rest_anywhere();
        for (place, premise) in rule.premises.iter().enumerate() {
            if let Some(condition) = premise.condition()
                && !may_rest
                && self.outcomes.is_choice(condition, rule)
            {
                found.extend(self.when_false(&state, &env, rule, place, condition).ok());
            }
            let mut misses = Vec::new();
            found.extend(self.when_final(&state, &env, premise).ok().flatten());
            let outcome = state.premise(premise, &mut env, Some(&mut misses));
            if let Some(transition) = premise.transition() {
                may_rest = false;
                for miss in misses {
                    found.extend(self.other_results(&miss, rule, &transition.outputs.value)?);
                }
            }
            outcome?;
        }
        Ok(())
    }

    fn printer(&self) -> Printer<'p> {
        Printer::new(self.subject.solver.program).budget(100)
    }

    fn when_false(
        &self,
        state: &State<'s, 'p>,
        env: &Env<'p>,
        rule: &'p Rule,
        place: usize,
        condition: &'p Expr,
    ) -> Flow<NearMiss<'s, 'p>> {
        let (mut state, mut env) = (state.fork()?, env.clone());
        let outcome = state.evaluate(condition, &mut env)?;
        state.decide(outcome, false)?;
        let is_guard = state.rules_out(|state| {
            let mut later =
                rule.premises[place + 1..].iter().filter(|premise| premise.condition().is_none());
            later.try_for_each(|premise| state.premise(premise, &mut env, None))?;
            state.conclude(rule, &mut env).map(drop)
        });
        let (test, truth) = match &condition.kind {
            ExprKind::Primitive(Primitive::Not, operands) => (&operands[0], true),
            _ => (condition, false),
        };
        let reason = (self.printer().expr(test).to_string(), Fact::Is(truth));
        Ok(NearMiss { is_guard, ..NearMiss::new(state, Some(reason)) })
    }

    fn other_results(
        &self,
        miss: &Miss<'s, 'p>,
        rule: &'p Rule,
        pattern: &'p Pattern,
    ) -> Flow<Vec<NearMiss<'s, 'p>>> {
        let (Test::Head(head), Some((subgoal, target))) =
            (&miss.test, miss.state.last_transition())
        else {
            return Ok(Vec::new());
        };
        let outcomes = match head {
            Head::Target { is_terminal } if self.subject.system.is_small_step() => {
                vec![Outcome::Head(Head::Target { is_terminal: !is_terminal })]
            }
            _ => self.outcomes.in_result(head, || self.tested_by_siblings(rule)),
        };
        let mut found = Vec::new();
        for mut state in with_outcomes(miss, head, outcomes)? {
            if state.simplify().is_err() {
                continue;
            }
            let result = match (head, state.view(miss.term), state.view(target)) {
                (Head::Target { is_terminal: true }, ..) => Fact::StepsOn,
                (Head::Target { .. }, ..) => Fact::EndsInOneStep,
                (_, Some(_), Some((_, parts))) => Fact::Gives(state.sketch(parts[1])),
                _ => Fact::DoesNotGive(self.printer().pattern(pattern).to_string()),
            };
            let reason = (state.sketch_input(subgoal), result);
            found.push(NearMiss::new(state, Some(reason)));
        }
        Ok(found)
    }

    fn tested_by_siblings(&self, rule: &'p Rule) -> FxHashSet<Head> {
        let siblings = self.subject.candidates(&outline(&Shape::of_goal(rule))).unwrap_or_default();
        let results = siblings.into_iter().flat_map(Rule::subgoals);
        let shapes: Vec<_> = results.map(|premise| Shape::of(&premise.outputs.value)).collect();
        shapes.iter().flat_map(Shape::heads).cloned().collect()
    }
}

/// The state of a miss, once for each of the outcomes that the tested term can have.
pub(super) fn with_outcomes<'s, 'p>(
    miss: &Miss<'s, 'p>,
    tested: &Head,
    outcomes: Vec<Outcome>,
) -> Flow<Vec<State<'s, 'p>>> {
    let mut states = Vec::new();
    for outcome in outcomes {
        let mut state = miss.state.fork()?;
        match outcome {
            Outcome::AnyOther => state.assume(Op::Lacks(tested.clone()), &[miss.term], true),
            Outcome::Head(head) if state.open(miss.term, &head).is_err() => continue,
            Outcome::Head(_) => {}
        }
        states.push(state);
    }
    Ok(states)
}
