//! Turns expressions, patterns and rules into facts. A conditional is deferred, so nothing here
//! branches, and a `Contradiction` means that what was run cannot succeed.

use std::rc::Rc;

use derivant_base::deep;
use derivant_core::{
    Ctor, Expr, ExprKind, Final, Id, Pattern, Premise, PremiseKind, Primitive, Rule, Subgoal,
    Subject, Type, Value, Var, VarInfo,
};

use super::state::{Bindings, Terms};
use super::{Op, State, Term};
use crate::budget::{Flow, Stop};
use crate::shape::{CONSTANT_NODES, Head, Shape};
use crate::types;

/// The variables of one use of a rule or function.
#[derive(Clone)]
pub struct Env<'p> {
    pub vars: &'p [VarInfo],
    bindings: Bindings,
}

impl<'p> Env<'p> {
    pub fn new(vars: &'p [VarInfo]) -> Env<'p> {
        Env { vars, bindings: Bindings::default() }
    }

    pub fn get(&self, var: Var) -> Option<Term> {
        *self.bindings.get(var.index as usize)?
    }

    pub fn ty(&self, var: Var) -> Option<&'p Type> {
        self.vars.get(var.index as usize).map(|info| &info.ty)
    }
}

/// One test that a pattern makes of a term.
#[derive(Clone)]
pub enum Test {
    Head(Head),
    Subset(Id),
    Equal(Term),
    Opaque,
}

/// A point at which a match may fail.
pub struct Miss<'s, 'p> {
    /// What holds once the earlier tests have passed.
    pub state: State<'s, 'p>,
    pub term: Term,
    pub test: Test,
    /// Whether the term is a field of a tag or production.
    pub is_nested: bool,
}

/// Where to note the points at which a match may fail, if they are wanted.
pub type Misses<'m, 's, 'p> = Option<&'m mut Vec<Miss<'s, 'p>>>;

impl<'s, 'p> Miss<'s, 'p> {
    /// What holds when the test fails.
    pub fn failed(self) -> State<'s, 'p> {
        let Miss { mut state, term, test, .. } = self;
        match test {
            Test::Head(head) => state.assume(Op::Lacks(head), &[term], true),
            Test::Subset(subset) => state.assume(Op::InSubset(subset), &[term], false),
            Test::Equal(other) => {
                state.assume(Op::Primitive(Primitive::Equal), &[term, other], false)
            }
            Test::Opaque => {}
        }
        state
    }
}

impl<'s, 'p> State<'s, 'p> {
    pub fn bind(&mut self, env: &mut Env<'p>, var: Var, term: Term) -> Flow {
        if Rc::strong_count(&env.bindings) > 1 {
            self.spend(env.bindings.len() / 32)?;
        }
        if let Some(ty) = env.ty(var) {
            self.describe(term, ty, Some(var.name));
        }
        let (bindings, index) = (Rc::make_mut(&mut env.bindings), var.index as usize);
        if bindings.len() <= index {
            bindings.resize(index + 1, None);
        }
        bindings[index] = Some(term);
        Ok(())
    }

    /// Assumes that the term matches. The parts of a renamed term are not those of the original.
    pub fn matching(&mut self, pattern: &'p Pattern, term: Term, env: &mut Env<'p>) -> Flow {
        let term = if pattern.renames() { self.fresh() } else { term };
        self.fit(&Shape::of(pattern), term, env, None)
    }

    /// Assumes that the term matches, and notes the ways in which it might not have.
    pub fn fit(
        &mut self,
        shape: &Shape<'p>,
        term: Term,
        env: &mut Env<'p>,
        mut misses: Misses<'_, 's, 'p>,
    ) -> Flow {
        let mut pending = vec![(shape, term, false)];
        while let Some((shape, term, is_nested)) = pending.pop() {
            self.spend(1)?;
            let Some(test) = self.test_of(shape, term, env)? else { continue };
            if let Some(misses) = misses.as_deref_mut()
                && !self.passes_plainly(&test, term)
            {
                misses.push(Miss { state: self.fork()?, term, test: test.clone(), is_nested });
            }
            match (shape, test) {
                (Shape::Built(head, fields), _) => {
                    let is_nested = is_nested || matches!(head, Head::Ctor(_));
                    let parts = fields.iter().zip(self.open(term, head)?).rev();
                    pending.extend(parts.map(|(field, part)| (field, part, is_nested)));
                }
                (Shape::Member(subset, inner), _) => {
                    self.assume(Op::InSubset(*subset), &[term], true);
                    pending.push((inner, term, is_nested));
                }
                (_, Test::Equal(other)) => {
                    self.assume(Op::Primitive(Primitive::Equal), &[term, other], true);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn test_of(&mut self, shape: &Shape<'p>, term: Term, env: &mut Env<'p>) -> Flow<Option<Test>> {
        Ok(Some(match shape {
            Shape::Any => return Ok(None),
            Shape::Bind(var) => return self.bind(env, *var, term).map(|()| None),
            Shape::Equal(expr) => Test::Equal(self.evaluate(expr, env)?),
            Shape::Opaque => Test::Opaque,
            Shape::Built(head, _) => Test::Head(head.clone()),
            Shape::Member(subset, _) => Test::Subset(*subset),
        }))
    }

    fn passes_plainly(&self, test: &Test, term: Term) -> bool {
        let Test::Head(head) = test else { return false };
        *head == Head::Pair || self.view(term).is_some_and(|(known, _)| known == head)
    }

    /// Assumes that the expression has a value, and gives it.
    pub fn evaluate(&mut self, expr: &'p Expr, env: &mut Env<'p>) -> Flow<Term> {
        self.spend(1)?;
        deep(|| match &expr.kind {
            ExprKind::Const(value) => Ok(self.constant(value, &mut { CONSTANT_NODES })),
            ExprKind::Var(var) => Ok(env.get(*var).unwrap_or_else(|| self.fresh())),
            ExprKind::Global(id) => Ok(self.apply(Op::Global(*id), &[])),
            ExprKind::Lambda(lambda) => Ok(self.apply(Op::Closure(lambda, env.clone()), &[])),
            ExprKind::If(..)
            | ExprKind::Match(..)
            | ExprKind::Is(..)
            | ExprKind::Primitive(Primitive::And | Primitive::Or, _) => {
                Ok(self.apply(Op::Deferred(expr, env.clone()), &[]))
            }
            ExprKind::Let(pattern, value, body) => {
                let value = self.evaluate(value, env)?;
                self.matching(pattern, value, env)?;
                self.evaluate(body, env)
            }
            ExprKind::LetRec(var, _, body) => {
                let function = self.fresh();
                self.bind(env, *var, function)?;
                self.evaluate(body, env)
            }
            ExprKind::Judge(call) => {
                let goal = self.goal(call, env)?;
                let target = self.apply(Op::Derive(call.system), &[goal]);
                Ok(self.open(target, &Head::Target { is_terminal: false })?[1])
            }
            ExprKind::Bottom => Err(Stop::Contradiction),
            ExprKind::Operation(_) => Ok(self.fresh()),
            ExprKind::Pair(first, second) | ExprKind::Apply(first, second) => {
                let operands = [self.evaluate(first, env)?, self.evaluate(second, env)?];
                self.combine(expr, &operands)
            }
            ExprKind::Construct(_, parts) | ExprKind::Primitive(_, parts) => {
                let operands = parts.iter().map(|part| self.evaluate(part, env));
                let operands = operands.collect::<Flow<Terms>>()?;
                self.combine(expr, &operands)
            }
            ExprKind::Payload(whole, _) => {
                let whole = self.evaluate(whole, env)?;
                self.combine(expr, &[whole])
            }
        })
    }

    /// The value of an expression that evaluates all its operands, given theirs.
    pub fn combine(&mut self, expr: &Expr, operands: &[Term]) -> Flow<Term> {
        match &expr.kind {
            ExprKind::Pair(..) => Ok(self.built(Head::Pair, operands)),
            ExprKind::Construct(ctor, _) => {
                Ok(self.construct(Head::Ctor(*ctor), operands, &Type::ANY))
            }
            ExprKind::Apply(..) => Ok(self.call(operands[0], operands[1])),
            ExprKind::Primitive(primitive, _) => self.operate(*primitive, operands),
            ExprKind::Payload(_, ctor) => self.payload(operands[0], *ctor),
            _ => Ok(self.fresh()),
        }
    }

    /// A computed field has no type until it is put in its place.
    fn construct(&mut self, head: Head, fields: &[Term], whole: &Type) -> Term {
        for (field, ty) in fields.iter().zip(types::fields(self.solver.program, &head, whole)) {
            self.describe(*field, &ty, None);
        }
        self.built(head, fields)
    }

    pub fn call(&mut self, function: Term, argument: Term) -> Term {
        let result = self.apply(Op::Apply, &[function, argument]);
        if let Some(unknown) = self.unknown(function)
            && let Type::Function(from, to) = unknown.ty.expanded().clone()
        {
            self.describe(argument, &from, None);
            self.describe(result, &to, None);
        }
        result
    }

    /// Comparisons are all put in terms of `==` and `<`, so that opposite ones meet.
    fn operate(&mut self, primitive: Primitive, operands: &[Term]) -> Flow<Term> {
        use Primitive::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, Not, NotEqual};
        let mut negation = |test, operands: [Term; 2]| {
            let outcome = self.primitive(test, &operands);
            self.primitive(Not, &[outcome])
        };
        Ok(match (primitive, operands) {
            (NotEqual, &[left, right]) => negation(Equal, [left, right]),
            (GreaterOrEqual, &[left, right]) => negation(Less, [left, right]),
            (LessOrEqual, &[left, right]) => negation(Less, [right, left]),
            (Greater, &[left, right]) => self.primitive(Less, &[right, left]),
            (Primitive::First, &[pair]) => self.open(pair, &Head::Pair)?[0],
            (Primitive::Second, &[pair]) => self.open(pair, &Head::Pair)?[1],
            (Primitive::Cons, &[_, rest]) => {
                let list = self.unknown(rest).map_or(Type::ANY, |unknown| unknown.ty.clone());
                self.construct(Head::Cons, operands, &list)
            }
            (Primitive::List, _) => {
                let empty = self.atom(Head::Atom(Value::NIL));
                operands.iter().rfold(empty, |rest, first| self.built(Head::Cons, &[*first, rest]))
            }
            _ => self.primitive(primitive, operands),
        })
    }

    fn payload(&mut self, whole: Term, ctor: Ctor) -> Flow<Term> {
        let fields = self.open(whole, &Head::Ctor(ctor))?.into_iter().rev();
        let tuple = fields.reduce(|rest, field| self.built(Head::Pair, &[field, rest]));
        Ok(tuple.unwrap_or_else(|| self.atom(Head::UNIT)))
    }

    /// A large constant is known only near its top.
    fn constant(&mut self, value: &Value, nodes: &mut usize) -> Term {
        let Some((head, fields)) = Head::of(value).filter(|_| *nodes > 0) else {
            return self.fresh();
        };
        *nodes -= 1;
        let fields: Terms = fields.into_iter().map(|field| self.constant(field, nodes)).collect();
        self.built(head, &fields)
    }

    fn pair(
        &mut self,
        first: Option<&'p Expr>,
        second: &'p Expr,
        env: &mut Env<'p>,
    ) -> Flow<[Term; 2]> {
        let first = match first {
            Some(first) => self.evaluate(first, env)?,
            None => self.atom(Head::UNIT),
        };
        Ok([first, self.evaluate(second, env)?])
    }

    pub fn goal(&mut self, subject: &'p Subject, env: &mut Env<'p>) -> Flow<Term> {
        let parts = self.pair(subject.inputs.antecedent.as_ref(), subject.configuration(), env)?;
        Ok(self.built(Head::Pair, &parts))
    }

    /// Assumes that a premise holds, and notes how its result might not have matched.
    pub fn premise(
        &mut self,
        premise: &'p Premise,
        env: &mut Env<'p>,
        misses: Misses<'_, 's, 'p>,
    ) -> Flow {
        match &premise.kind {
            PremiseKind::Subgoal(subgoal) if subgoal.is_steps => self.steps(subgoal, env),
            PremiseKind::Subgoal(subgoal) => {
                let goal = self.goal(&subgoal.subject, env)?;
                let target = self.apply(Op::Derive(subgoal.subject.system), &[goal]);
                self.fit_target(subgoal, target, env, misses)
            }
            PremiseKind::If(condition) => {
                let outcome = self.evaluate(condition, env)?;
                self.decide(outcome, true)
            }
            PremiseKind::Let(pattern, value) => {
                let value = self.evaluate(value, env)?;
                self.matching(pattern, value, env)
            }
            PremiseKind::LetRec(var, _) => {
                let function = self.fresh();
                self.bind(env, *var, function)
            }
        }
    }

    /// Assumes that the target matches the right side of a premise.
    fn fit_target(
        &mut self,
        premise: &'p Subgoal,
        target: Term,
        env: &mut Env<'p>,
        misses: Misses<'_, 's, 'p>,
    ) -> Flow {
        let action = premise.outputs.action.as_ref().map_or(Shape::Any, Shape::of);
        match (premise.ending(), action) {
            (Some(is_terminal), action) => {
                let parts = Rc::new([action, Shape::of(&premise.outputs.value)]);
                self.fit(&Shape::Built(Head::Target { is_terminal }, parts), target, env, misses)
            }
            (None, Shape::Any) => Ok(()),
            (None, action) => {
                let label = self.apply(Op::Action, &[target]);
                self.fit(&action, label, env, misses)
            }
        }
    }

    /// `c -->* c'` can stop anywhere, unless what it demands of `c'` leaves no step to take.
    fn steps(&mut self, transition: &'p Subgoal, env: &mut Env<'p>) -> Flow {
        let (system, inputs) = (transition.subject.system, &transition.subject.inputs);
        let [fixed, input] = self.pair(inputs.antecedent.as_ref(), &inputs.configuration, env)?;
        let target = self.fresh();
        self.fit_target(transition, target, env, None)?;
        let runs_to_end = self.assumptions.unique_results
            && self.origin.depth == 0
            && (transition.outputs.is_terminal || {
                let mut further = self.fork()?;
                let end = further.open(target, &Head::Target { is_terminal: false })?[1];
                let goal = further.built(Head::Pair, &[fixed, end]);
                further.apply(Op::Derive(system), &[goal]);
                further.is_impossible()
            });
        let goal = self.built(Head::Pair, &[fixed, input]);
        self.record(Op::Steps { system, runs_to_end }, &[goal], target);
        Ok(())
    }

    /// Assumes that a rule's conclusion matches the goal and that its premises hold.
    pub fn premises(&mut self, rule: &'p Rule, goal: Term) -> Flow<Env<'p>> {
        let mut env = Env::new(&rule.vars);
        self.fit(&Shape::of_goal(rule), goal, &mut env, None)?;
        rule.premises.iter().try_for_each(|premise| self.premise(premise, &mut env, None))?;
        Ok(env)
    }

    /// Assumes that a rule's right side has a value, and gives that target.
    pub fn conclude(&mut self, rule: &'p Rule, env: &mut Env<'p>) -> Flow<Term> {
        let outputs = &rule.conclusion.outputs;
        let parts = self.pair(outputs.action.as_ref(), &outputs.value, env)?;
        Ok(self.built(Head::Target { is_terminal: outputs.is_terminal }, &parts))
    }

    /// Assumes that the goal's configuration matches a `final` clause.
    pub fn ends(&mut self, last: &'p Final, goal: Term) -> Flow {
        let (configuration, mut env) = (self.open(goal, &Head::Pair)?[1], Env::new(&last.vars));
        self.matching(&last.pattern, configuration, &mut env)?;
        let Some(condition) = &last.condition else { return Ok(()) };
        let outcome = self.evaluate(condition, &mut env)?;
        self.decide(outcome, true)
    }

    /// Assumes that a rule closes the goal, and gives the target.
    pub fn close(&mut self, rule: &'p Rule, goal: Term) -> Flow<Term> {
        let mut env = self.premises(rule, goal)?;
        self.conclude(rule, &mut env)
    }
}
