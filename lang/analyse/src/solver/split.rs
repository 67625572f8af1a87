//! Case analysis: replaces one fact by each of the ways in which it can hold.

use derivant_core::Rule;
use derivant_core::{Expr, ExprKind, GlobalKind, Id, Lambda, Pattern, Primitive, Type};

use super::state::Fact;
use super::{Env, Op, State, Term};
use crate::budget::{Flow, Stop};
use crate::shape::{Head, Shape};

/// Is given each case. It answers `Ok` or `Contradiction` to go on to the next.
pub type Visit<'v, 's, 'p> = &'v mut dyn FnMut(State<'s, 'p>) -> Flow;

/// What a case analysis does, the cheapest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Split {
    /// Tells apart the branches of a conditional, or the outcomes of a test.
    Branch,
    /// Tells apart the signs of an integer.
    Sign,
    Subset,
    Call,
    Rule,
}

enum Callee<'p> {
    Lambda(&'p Lambda, Env<'p>),
    Updated { base: Term, key: Term, value: Term },
}

/// A case that is impossible is no reason to stop.
pub fn passed(outcome: Flow) -> Flow {
    match outcome {
        Err(Stop::Contradiction) => Ok(()),
        outcome => outcome,
    }
}

impl<'s, 'p> State<'s, 'p> {
    /// The open facts that have cases, by their places.
    pub(super) fn splits(&self) -> impl Iterator<Item = (usize, &Fact<'p>, Split)> {
        let open = self.facts.iter().enumerate().filter(|(_, fact)| fact.is_open && !fact.is_split);
        open.filter_map(|(at, fact)| Some((at, fact, self.split_of(fact)?)))
    }

    fn split_of(&self, fact: &Fact<'p>) -> Option<Split> {
        use Primitive::{Divide, Equal, Less, Member, Remainder};
        let outcome = self.truth(fact.result);
        match (&fact.op, &*fact.args) {
            (Op::Deferred(..) | Op::Mismatch(..), _) => Some(Split::Branch),
            (Op::Primitive(Member), &[_, list]) if self.view(list).is_some() => Some(Split::Branch),
            (Op::Primitive(Equal | Less | Member), _) if outcome.is_none() => Some(Split::Sign),
            (Op::Primitive(Equal), &[left, right]) if outcome == Some(false) => {
                (self.is_ordered(left) || self.is_ordered(right)).then_some(Split::Sign)
            }
            (Op::Primitive(Divide | Remainder), &[_, divisor]) => {
                let is_small = self.int(divisor).is_some_and(|it| i128::try_from(it).is_ok());
                (!is_small).then_some(Split::Sign)
            }
            (Op::Magnitude, _) => Some(Split::Sign),
            (Op::InSubset(_), _) if outcome == Some(true) => Some(Split::Subset),
            (Op::Apply, &[function, _]) => self.callee(function).map(|callee| match callee {
                Callee::Lambda(..) => Split::Call,
                Callee::Updated { .. } => Split::Branch,
            }),
            (Op::Derive(_), _) => Some(Split::Rule),
            _ => None,
        }
    }

    /// Whether some sum or comparison bears on the term.
    pub(super) fn is_ordered(&self, term: Term) -> bool {
        use Primitive::{Add, Divide, Less, Multiply, Negate, Remainder, Subtract};
        let term = self.find(term);
        let mentions = |fact: &Fact| {
            fact.args.iter().chain([&fact.result]).any(|other| self.find(*other) == term)
        };
        self.facts.iter().filter(|fact| fact.is_open).any(|fact| {
            matches!(
                fact.op,
                Op::Primitive(Add | Subtract | Multiply | Divide | Remainder | Negate | Less)
                    | Op::Magnitude
            ) && mentions(fact)
        })
    }

    fn callee(&self, function: Term) -> Option<Callee<'p>> {
        if self.assumptions.opaque_calls {
            return None;
        }
        self.definers(function).find_map(|fact| match (&fact.op, &*fact.args) {
            (Op::Closure(lambda, env), _) => Some(Callee::Lambda(lambda, env.clone())),
            (Op::Primitive(Primitive::Update), &[base, key, value]) => {
                Some(Callee::Updated { base, key, value })
            }
            (Op::Global(id), _) => {
                let global = self.solver.program.global(*id)?;
                let ExprKind::Lambda(lambda) = &global.body.kind else { return None };
                let env = Env::new(&global.vars);
                (global.kind != GlobalKind::Let).then_some(Callee::Lambda(lambda, env))
            }
            _ => None,
        })
    }

    /// Visits cases that together cover this state. Of a system's rules, those with the fewest
    /// transitions come first, and none that has more than `transitions` is tried.
    pub(super) fn split(mut self, at: usize, transitions: usize, visit: Visit<'_, 's, 'p>) -> Flow {
        use Primitive::{Divide, Equal, Member, Remainder};
        let fact = self.facts[at].clone();
        self.origin = fact.origin;
        let is_test = matches!(fact.op, Op::Primitive(Equal | Primitive::Less | Member));
        if is_test && self.truth(fact.result).is_none() {
            self.case(visit, |state| state.decide(fact.result, true))?;
            return self.case(visit, |state| state.decide(fact.result, false));
        }
        // A division is still to be worked out once its operands are known.
        self.facts[at].is_open = fact.is(Divide) || fact.is(Remainder);
        self.facts[at].is_split = true;
        match (&fact.op, &*fact.args) {
            (Op::Deferred(expr, env), _) => self.branches(expr, env, fact.result, visit),
            (Op::Mismatch(shape, env), &[term]) => self.mismatches(shape, term, env, visit),
            (Op::Primitive(Member), &[element, list]) => self.search(element, list, &fact, visit),
            (Op::Primitive(Equal), &[left, right]) => {
                [(right, left), (left, right)].into_iter().try_for_each(|(low, high)| {
                    self.case(visit, |state| {
                        state.less(low, high, true);
                        Ok(())
                    })
                })
            }
            (Op::Primitive(Divide | Remainder), _) => self.divisions(&fact, visit),
            (Op::Magnitude, &[number]) => self.signs(number, fact.result, visit),
            (Op::InSubset(subset), &[term]) => self.alternatives(*subset, term, visit),
            (Op::Apply, &[function, argument]) => {
                self.calls(function, argument, fact.result, visit)
            }
            (Op::Derive(system), &[goal]) => {
                self.rules(*system, goal, fact.result, transitions, visit)
            }
            _ => visit(self),
        }
    }

    /// States that together cover this one, in which the terms depend on no conditional.
    pub fn cases_of(self, terms: &[Term]) -> Flow<Vec<State<'s, 'p>>> {
        const MAX_CASES: usize = 32;
        let (mut pending, mut cases) = (vec![self], Vec::new());
        while let Some(state) = pending.pop() {
            let parts =
                terms.iter().map(|term| state.subterms(*term)).collect::<Flow<Vec<_>>>()?.concat();
            let conditional = state.facts.iter().position(|fact| {
                fact.is_open
                    && matches!(fact.op, Op::Deferred(..))
                    && parts.contains(&state.find(fact.result))
            });
            match conditional.filter(|_| pending.len() + cases.len() < MAX_CASES) {
                Some(at) => passed(state.split(at, usize::MAX, &mut |case| {
                    pending.push(case);
                    Ok(())
                }))?,
                None => cases.push(state),
            }
        }
        Ok(cases)
    }

    pub(super) fn case(
        &self,
        visit: Visit<'_, 's, 'p>,
        assume: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let mut state = self.fork()?;
        passed(assume(&mut state).and_then(|()| visit(state)))
    }

    pub fn less(&mut self, left: Term, right: Term, outcome: bool) {
        self.assume(Op::Primitive(Primitive::Less), &[left, right], outcome);
    }

    fn gives(&mut self, expr: &'p Expr, env: &mut Env<'p>, result: Term) -> Flow {
        let value = self.evaluate(expr, env)?;
        self.unify(result, value)
    }

    fn branches(
        mut self,
        expr: &'p Expr,
        env: &Env<'p>,
        result: Term,
        visit: Visit<'_, 's, 'p>,
    ) -> Flow {
        let mut env = env.clone();
        match &expr.kind {
            ExprKind::If(condition, yes, no) => {
                let condition = self.evaluate(condition, &mut env)?;
                [(true, yes), (false, no)].into_iter().try_for_each(|(truth, branch)| {
                    self.case(visit, |state| {
                        state.decide(condition, truth)?;
                        state.gives(branch, &mut env.clone(), result)
                    })
                })
            }
            ExprKind::Primitive(connective, operands) if operands.len() == 2 => {
                let decisive = *connective == Primitive::Or;
                let first = self.evaluate(&operands[0], &mut env)?;
                self.case(visit, |state| {
                    state.decide(first, decisive).and_then(|()| state.decide(result, decisive))
                })?;
                self.case(visit, |state| {
                    state.decide(first, !decisive)?;
                    state.gives(&operands[1], &mut env, result)
                })
            }
            ExprKind::Is(tested, pattern) if !pattern.renames() => {
                let tested = self.evaluate(tested, &mut env)?;
                self.case(visit, |state| {
                    state.decide(result, true)?;
                    state.matching(pattern, tested, &mut env.clone())
                })?;
                self.case(visit, |state| {
                    state.assume(Op::Mismatch(Shape::of(pattern), env), &[tested], true);
                    state.decide(result, false)
                })
            }
            ExprKind::Match(scrutinee, arms) if !arms.iter().any(|(it, _)| it.renames()) => {
                let scrutinee = self.evaluate(scrutinee, &mut env)?;
                self.arms(scrutinee, arms, &env, result, visit)
            }
            _ => visit(self),
        }
    }

    fn arms(
        mut self,
        scrutinee: Term,
        arms: &'p [(Pattern, Expr)],
        env: &Env<'p>,
        result: Term,
        visit: Visit<'_, 's, 'p>,
    ) -> Flow {
        for (pattern, body) in arms {
            let shape = Shape::of(pattern);
            if let (Shape::Built(head, _), Some((known, _))) = (&shape, self.view(scrutinee))
                && head != known
            {
                self.spend(1)?;
                continue;
            }
            self.case(visit, |state| {
                let mut env = env.clone();
                state.fit(&shape, scrutinee, &mut env, None)?;
                state.gives(body, &mut env, result)
            })?;
            self.assume(Op::Mismatch(shape, env.clone()), &[scrutinee], true);
        }
        Ok(())
    }

    fn mismatches(
        mut self,
        shape: &Shape<'p>,
        term: Term,
        env: &Env<'p>,
        visit: Visit<'_, 's, 'p>,
    ) -> Flow {
        let mut misses = Vec::new();
        let before = self.fork()?;
        match self.fit(shape, term, &mut env.clone(), Some(&mut misses)) {
            Err(Stop::Contradiction) => visit(before),
            Err(stop) => Err(stop),
            Ok(()) => misses.into_iter().try_for_each(|miss| passed(visit(miss.failed()))),
        }
    }

    fn search(mut self, element: Term, list: Term, fact: &Fact, visit: Visit<'_, 's, 'p>) -> Flow {
        let fields = self.open(list, &Head::Cons)?;
        let is_first = self.primitive(Primitive::Equal, &[element, fields[0]]);
        self.case(visit, |state| {
            state.decide(is_first, true).and_then(|()| state.decide(fact.result, true))
        })?;
        self.case(visit, |state| {
            state.record(Op::Primitive(Primitive::Member), &[element, fields[1]], fact.result);
            state.decide(is_first, false)
        })
    }

    /// A divisor is not zero, and a remainder lies between it and zero.
    fn divisions(mut self, fact: &Fact<'p>, visit: Visit<'_, 's, 'p>) -> Flow {
        let (zero, divisor) = (self.atom(Head::int(0)), fact.args[1]);
        [true, false].into_iter().try_for_each(|is_positive| {
            self.case(visit, |state| {
                let mut ascending = |low, high, is_strict: bool| match is_positive == is_strict {
                    true => state.less(low, high, is_strict),
                    false => state.less(high, low, is_strict),
                };
                ascending(zero, divisor, true);
                if fact.is(Primitive::Remainder) {
                    ascending(fact.result, divisor, true);
                    ascending(zero, fact.result, false);
                }
                Ok(())
            })
        })
    }

    fn signs(mut self, number: Term, magnitude: Term, visit: Visit<'_, 's, 'p>) -> Flow {
        let zero = self.atom(Head::int(0));
        self.describe(number, &Type::Int, None);
        self.case(visit, |state| {
            state.less(number, zero, false);
            state.unify(magnitude, number)
        })?;
        self.case(visit, |state| {
            state.less(number, zero, true);
            state.record(Op::Primitive(Primitive::Negate), &[number], magnitude);
            Ok(())
        })
    }

    fn alternatives(mut self, subset: Id, term: Term, visit: Visit<'_, 's, 'p>) -> Flow {
        self.origin.depth += usize::from(self.view(term).is_none());
        let mut shapes = Shape::of_subset(self.solver.program, subset);
        shapes.sort_by_key(|shape| shape.heads().first().map_or(1, |head| head.arity()));
        shapes.iter().try_for_each(|shape| {
            self.case(visit, |state| state.fit(shape, term, &mut Env::new(&[]), None))
        })
    }

    fn calls(
        mut self,
        function: Term,
        argument: Term,
        result: Term,
        visit: Visit<'_, 's, 'p>,
    ) -> Flow {
        match self.callee(function) {
            Some(Callee::Lambda(lambda, mut env)) => {
                self.origin.depth += 1;
                self.matching(&lambda.parameter, argument, &mut env)?;
                self.gives(&lambda.body, &mut env, result)?;
                visit(self)
            }
            Some(Callee::Updated { base, key, value }) => {
                let is_key = self.primitive(Primitive::Equal, &[argument, key]);
                self.case(visit, |state| {
                    state.decide(is_key, true).and_then(|()| state.unify(result, value))
                })?;
                self.case(visit, |state| {
                    let older = state.call(base, argument);
                    state.decide(is_key, false).and_then(|()| state.unify(result, older))
                })
            }
            None => visit(self),
        }
    }

    fn rules(
        mut self,
        system: Id,
        goal: Term,
        target: Term,
        transitions: usize,
        visit: Visit<'_, 's, 'p>,
    ) -> Flow {
        let Some(system) = self.solver.program.system(system) else { return visit(self) };
        let index = self.solver.index(system);
        let places = index.candidates(&self.outline(goal)?, usize::MAX, &self.solver.budget)?;
        let size = |rule: &Rule| rule.subgoals().count();
        let mut rules: Vec<_> = places.iter().map(|place| &*system.rules[*place]).collect();
        rules.retain(|rule| size(rule) <= transitions);
        rules.sort_by_key(|rule| (size(rule), rule.vars.len()));
        self.origin.depth += 1;
        rules.into_iter().try_for_each(|rule| {
            self.case(visit, |state| {
                let reached = state.close(rule, goal)?;
                state.unify(target, reached)
            })
        })
    }
}
