//! Goals that some rule nearly closes and no other does: its premise has another result, its
//! condition is false, or the part that it waits for has yet to take a step.

use derivant_base::deep;
use derivant_core::{Expr, Id, Pattern, PatternKind, Premise, Rule};
use derivant_notation::Printer;
use rustc_hash::FxHashSet;

use super::outcomes::{Outcome, Outcomes};
use super::unmatched::declares_ends;
use super::{Subject, TEXTBOOK, missing};
use crate::budget::{Flow, Stop};
use crate::index::{Outline, outline};
use crate::shape::{Head, Shape};
use crate::solver::{Env, Found, Miss, Op, State, Term, Test};
use crate::{types, walk};

/// The steps allowed for the near misses of one rule.
const STEPS_PER_RULE: u64 = 600_000;
/// How many uncovered cases are looked for.
const MAX_CASES: usize = 20;

pub(super) struct Uncovered<'s, 'p> {
    /// The goals, with metavariables.
    pub case: String,
    /// Clauses that say what else holds of them.
    pub reasons: Vec<String>,
    /// Whether the condition only keeps the rule from an undefined operation.
    pub is_guard: bool,
    pub goal: Term,
    pub example: Option<State<'s, 'p>>,
}

/// A state in which a rule does not close the goal.
struct NearMiss<'s, 'p> {
    state: State<'s, 'p>,
    reasons: Vec<String>,
    is_guard: bool,
}

struct Search<'a, 's, 'p> {
    subject: &'a Subject<'s, 'p>,
    outcomes: Outcomes<'p>,
    goal: Term,
    /// Whether some rule lets a part of a term take a step.
    has_congruences: bool,
}

pub(super) fn uncovered<'s, 'p>(subject: &Subject<'s, 'p>) -> Vec<Uncovered<'s, 'p>> {
    let system = subject.system;
    // A process that cannot act, and a term that has no type, are meant to have no rule.
    let is_process = system
        .small_step
        .as_ref()
        .is_some_and(|step| step.action.is_some() && !declares_ends(step));
    if is_process || system.arrow.is_some_and(|arrow| arrow.as_str().trim() == ":") {
        return Vec::new();
    }
    let (state, goal) = subject.any_goal(TEXTBOOK);
    let mut callees = system.rules.iter().flat_map(|rule| walk::transitions(rule));
    let has_congruences =
        system.small_step.is_some() && callees.any(|(callee, _)| callee == system.id);
    let search = Search { subject, outcomes: Outcomes::new(subject), goal, has_congruences };
    let rules = system.rules.iter().filter(|rule| !subject.allows(rule, missing::CODE));
    let seeds = rules.map(|rule| Some(&**rule)).chain([None]);
    let (mut found, mut productions) = (Vec::new(), Vec::new());
    for rule in seeds.take_while(|_| subject.has_budget()) {
        subject.solver.budget.within(STEPS_PER_RULE, || {
            let misses =
                rule.map_or_else(|| search.in_values(&state), |rule| search.of_rule(&state, rule));
            for miss in misses {
                let production = search.production(&miss.state);
                if found.len() < MAX_CASES
                    && !productions.contains(&production)
                    && let Ok(Some(case)) = search.report(miss)
                {
                    productions.push(production);
                    found.push(case);
                }
            }
        });
    }
    found
}

impl<'s, 'p> Search<'_, 's, 'p> {
    /// One report is enough for each production.
    fn production(&self, state: &State) -> Option<Head> {
        let heads = state.outline(self.goal).ok()?;
        heads.into_iter().flatten().find(|head| matches!(head, Head::Ctor(_)))
    }

    fn report(&self, miss: NearMiss<'s, 'p>) -> Flow<Option<Uncovered<'s, 'p>>> {
        let rules = self.candidates(&miss.state.outline(self.goal)?)?;
        let Some(NearMiss { state, reasons, is_guard }) = self.escape(miss, rules)? else {
            return Ok(None);
        };
        let example = match state.witness(&[self.goal]) {
            Found::Example(found) => Some(found),
            Found::Likely => None,
            Found::Nothing | Found::Undecided => return Ok(None),
        };
        let case = state.sketch_goal(self.subject.system, self.goal);
        Ok(Some(Uncovered { case, reasons, is_guard, goal: self.goal, example }))
    }

    fn candidates(&self, goals: &Outline) -> Flow<Vec<&'p Rule>> {
        let (system, solver) = (self.subject.system, self.subject.solver);
        let places = solver.index(system).candidates(goals, usize::MAX, &solver.budget)?;
        Ok(places.into_iter().map(|place| &*system.rules[place]).collect())
    }

    /// Narrows a near miss until none of the rules applies. A rule that may apply, and has no
    /// near miss of its own, covers the case.
    fn escape(
        &self,
        miss: NearMiss<'s, 'p>,
        mut rules: Vec<&'p Rule>,
    ) -> Flow<Option<NearMiss<'s, 'p>>> {
        if miss.state.is_impossible() || self.may_be_final(&miss.state) {
            return Ok(None);
        }
        rules.retain(|rule| !miss.state.rules_out(|state| state.close(rule, self.goal).map(drop)));
        for (place, rule) in rules.iter().enumerate() {
            let mut further = self.of_rule(&miss.state, rule);
            further.retain(|next| !next.state.is_impossible());
            if further.is_empty() {
                continue;
            }
            rules.remove(place);
            for mut next in further {
                next.reasons.splice(0..0, miss.reasons.iter().cloned());
                next.is_guard |= miss.is_guard;
                if let Some(found) = deep(|| self.escape(next, rules.clone()))? {
                    return Ok(Some(found));
                }
            }
            return Ok(None);
        }
        Ok(rules.is_empty().then_some(miss))
    }

    fn may_be_final(&self, state: &State<'s, 'p>) -> bool {
        let mut finals = self.subject.system.small_step.iter().flat_map(|step| &step.finals);
        finals.any(|last| {
            !state.rules_out(|state| {
                let (configuration, mut env) =
                    (state.open(self.goal, &Head::Pair)?[1], Env::new(&last.vars));
                state.matching(&last.pattern, configuration, &mut env)?;
                let Some(condition) = &last.condition else { return Ok(()) };
                let outcome = state.evaluate(condition, &mut env)?;
                state.decide(outcome, true)
            })
        })
    }

    fn of_rule(&self, state: &State<'s, 'p>, rule: &'p Rule) -> Vec<NearMiss<'s, 'p>> {
        let mut found = Vec::new();
        // Once the rule cannot go on, the misses before that point are all there are.
        let _ = state.fork().and_then(|state| self.follow(state, rule, &mut found));
        found
    }

    fn follow(
        &self,
        mut state: State<'s, 'p>,
        rule: &'p Rule,
        found: &mut Vec<NearMiss<'s, 'p>>,
    ) -> Flow {
        let mut env = Env::new(&rule.vars);
        self.in_conclusion(&mut state, &Shape::of_goal(rule), &mut env, found)?;
        // Without `final`, a condition on the configuration alone is how a system comes to rest.
        let mut may_rest =
            self.subject.system.small_step.as_ref().is_some_and(|step| !declares_ends(step));
        for (place, premise) in rule.premises.iter().enumerate() {
            if let Premise::If(condition) = premise
                && !may_rest
                && self.outcomes.is_choice(condition, rule)
            {
                found.extend(self.when_false(&state, &env, rule, place, condition).ok());
            }
            let mut misses = Vec::new();
            let outcome = state.premise(premise, &mut env, Some(&mut misses));
            if let Premise::Transition(_, transition) = premise {
                may_rest = false;
                for miss in misses {
                    found.extend(self.other_results(miss, rule, &transition.output)?);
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
            let mut later = rule.premises[place + 1..]
                .iter()
                .filter(|premise| !matches!(premise, Premise::If(_)));
            later.try_for_each(|premise| state.premise(premise, &mut env, None))?;
            state.conclude(rule, &mut env).map(drop)
        });
        let reasons = vec![format!("`{}` is false", self.printer().expr(condition))];
        Ok(NearMiss { state, reasons, is_guard })
    }

    fn other_results(
        &self,
        miss: Miss<'s, 'p>,
        rule: &'p Rule,
        pattern: &'p Pattern,
    ) -> Flow<Vec<NearMiss<'s, 'p>>> {
        let (Test::Head(head), Some((subgoal, target))) =
            (&miss.test, miss.state.last_transition())
        else {
            return Ok(Vec::new());
        };
        let outcomes = match head {
            Head::Target { is_terminal } if self.subject.system.small_step.is_some() => {
                vec![Outcome::Head(Head::Target { is_terminal: !is_terminal })]
            }
            _ => self.outcomes.in_result(head, &self.tested_by_siblings(rule)?),
        };
        let mut found = Vec::new();
        for mut state in with_outcomes(&miss, head, outcomes)? {
            let input = state.open(subgoal, &Head::Pair)?[1];
            let input = state.sketch(input);
            if state.simplify().is_err() {
                continue;
            }
            let result = match (head, state.view(miss.term), state.view(target)) {
                (Head::Target { is_terminal: true }, ..) => "steps to another configuration".into(),
                (Head::Target { .. }, ..) => "ends in one step".into(),
                (_, Some(_), Some((_, parts))) => format!("gives `{}`", state.sketch(parts[1])),
                _ => format!("does not give `{}`", self.printer().pattern(pattern)),
            };
            found.push(NearMiss {
                state,
                reasons: vec![format!("`{input}` {result}")],
                is_guard: false,
            });
        }
        Ok(found)
    }

    fn tested_by_siblings(&self, rule: &'p Rule) -> Flow<FxHashSet<Head>> {
        let siblings = self.candidates(&outline(&Shape::of_goal(rule)))?;
        self.subject.solver.budget.spend(siblings.len())?;
        let results = siblings.into_iter().flat_map(walk::transitions);
        let shapes: Vec<_> = results.map(|(_, premise)| Shape::of(&premise.output)).collect();
        Ok(shapes.iter().flat_map(Shape::heads).cloned().collect())
    }

    /// In a small-step system, a rule's pattern does the work of a big-step rule's premises.
    fn in_conclusion(
        &self,
        state: &mut State<'s, 'p>,
        shape: &Shape<'p>,
        env: &mut Env<'p>,
        found: &mut Vec<NearMiss<'s, 'p>>,
    ) -> Flow {
        let mut misses = Vec::new();
        let is_small_step = self.subject.system.small_step.is_some();
        state.fit(shape, self.goal, env, is_small_step.then_some(&mut misses))?;
        for miss in misses.into_iter().filter(|miss| miss.is_nested) {
            if let Test::Head(head) = &miss.test {
                for mut state in with_outcomes(&miss, head, self.outcomes.in_term(head))? {
                    if let (Head::Ctor(ctor), Some(values)) = (head, self.values())
                        && types::ancestry(self.subject.solver.program, values)
                            .contains(&ctor.owner)
                    {
                        state.assume(Op::InSubset(values), &[miss.term], true);
                    }
                    found.push(NearMiss { state, reasons: Vec::new(), is_guard: false });
                }
            }
            found.extend(self.yet_to_step(miss)?);
        }
        Ok(())
    }

    /// The subset that `final` names, if it does.
    fn values(&self) -> Option<Id> {
        let finals = self.subject.system.small_step.iter().flat_map(|step| &step.finals);
        finals.flat_map(|last| walk::members(&last.pattern)).find_map(|member| match member.kind {
            PatternKind::Member(subset, _) => Some(subset),
            _ => None,
        })
    }

    /// A value such as `succ v` or `(v1, v2)` waits for its parts as a rule does.
    fn in_values(&self, state: &State<'s, 'p>) -> Vec<NearMiss<'s, 'p>> {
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
        let (mut state, mut misses) = (state.fork()?, Vec::new());
        let term = self.term_of(&state, category)?.ok_or(Stop::Contradiction)?;
        state.fit(case, term, &mut Env::new(&[]), Some(&mut misses))?;
        let nested = misses.into_iter().filter(|miss| miss.is_nested);
        nested.filter_map(|miss| self.yet_to_step(miss).transpose()).collect()
    }

    /// The one member of the configuration that belongs to the category.
    fn term_of(&self, state: &State, category: Id) -> Flow<Option<Term>> {
        let Some((_, parts)) = state.view(self.goal) else { return Ok(None) };
        let members =
            types::members(&self.subject.system.input).into_iter().zip(state.members(parts[1])?);
        let program = self.subject.solver.program;
        let mut terms = members.filter(|(ty, _)| types::category(program, ty) == Some(category));
        Ok(terms.next().filter(|_| terms.next().is_none()).map(|(_, term)| term))
    }

    fn yet_to_step(&self, miss: Miss<'s, 'p>) -> Flow<Option<NearMiss<'s, 'p>>> {
        let Miss { mut state, term: part, test, .. } = miss;
        let category = state
            .unknown(part)
            .and_then(|own| types::category(self.subject.solver.program, &own.ty));
        let (true, Test::Head(_) | Test::Subset(_), Some(category)) =
            (self.has_congruences, test, category)
        else {
            return Ok(None);
        };
        let Some(whole) = self.term_of(&state, category)? else { return Ok(None) };
        let subgoal = state.with_member(self.goal, whole, part);
        state.apply(Op::Derive(self.subject.system.id), &[subgoal]);
        let reasons = vec![format!("`{}` can take a step", state.name_within(part, self.goal))];
        Ok(Some(NearMiss { state, reasons, is_guard: false }))
    }
}

/// The state of a miss, once for each of the outcomes that the tested term can have.
fn with_outcomes<'s, 'p>(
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
