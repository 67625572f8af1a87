//! A naive interpreter that follows the manual and shares no code with the evaluator.

use std::collections::{HashMap, HashSet};

use derivant_core::{
    Derivation, Expr, ExprKind, Goal, GoalState, Pattern, PatternKind, Premise, PremiseKind,
    Primitive, Program, Rule, Target, Value,
};

type Env = HashMap<u32, Value>;

pub struct Reference<'a>(pub &'a Program);

impl Reference<'_> {
    pub fn value(&self, expr: &Expr, env: &Env) -> Option<Value> {
        let value = |expr: &Expr| self.value(expr, env);
        let values = |exprs: &[Expr]| exprs.iter().map(value).collect::<Option<Vec<_>>>();
        let under = |pattern, matched, body| self.value(body, &self.fit(pattern, &matched, env)?);
        match &expr.kind {
            ExprKind::Const(constant) => Some(constant.clone()),
            ExprKind::Var(var) => Some(env[&var.index].clone()),
            ExprKind::Pair(first, second) => Some(Value::pair(value(first)?, value(second)?)),
            ExprKind::Construct(ctor, fields) => Some(Value::construct(*ctor, values(fields)?)),
            ExprKind::If(condition, yes, no) => {
                value(if value(condition)?.as_bool()? { yes } else { no })
            }
            ExprKind::Let(pattern, bound, body) => under(pattern, value(bound)?, body),
            ExprKind::Is(tested, pattern) => {
                Some(Value::bool(self.fit(pattern, &value(tested)?, env).is_some()))
            }
            ExprKind::Match(matched, arms) => {
                let matched = value(matched)?;
                let arm =
                    arms.iter().find(|(pattern, _)| self.fit(pattern, &matched, env).is_some())?;
                under(&arm.0, matched, &arm.1)
            }
            ExprKind::Apply(function, argument) => {
                let function = match function.kind {
                    ExprKind::Global(id) => &self.0.global(id)?.body,
                    _ => function,
                };
                match &function.kind {
                    ExprKind::Lambda(lambda) => {
                        under(&lambda.parameter, value(argument)?, &lambda.body)
                    }
                    _ => value(function)?.as_function()?.get(&value(argument)?).cloned(),
                }
            }
            ExprKind::Primitive(junction @ (Primitive::And | Primitive::Or), sides) => {
                let left = value(&sides[0])?;
                if left.as_bool()? == (*junction == Primitive::And) {
                    value(&sides[1])
                } else {
                    Some(left)
                }
            }
            ExprKind::Primitive(primitive, arguments) => operate(*primitive, &values(arguments)?),
            ExprKind::Bottom => None,
            other => panic!("the generator does not make {other:?}"),
        }
    }

    fn fit(&self, pattern: &Pattern, value: &Value, env: &Env) -> Option<Env> {
        let parts = |patterns: Vec<&Pattern>| {
            let mut pairs = patterns.into_iter().zip(value.parts());
            pairs.try_fold(env.clone(), |env, (pattern, part)| self.fit(pattern, part, &env))
        };
        match &pattern.kind {
            PatternKind::Wildcard => Some(env.clone()),
            PatternKind::Bind(var) => {
                Some(env.clone().into_iter().chain([(var.index, value.clone())]).collect())
            }
            PatternKind::Const(constant) => (constant == value).then(|| env.clone()),
            PatternKind::Equal(expr) => (self.value(expr, env)? == *value).then(|| env.clone()),
            PatternKind::Pair(first, second) => parts(vec![first, second]),
            PatternKind::Cons(head, tail) => value.as_cons().and_then(|_| parts(vec![head, tail])),
            PatternKind::Construct(ctor, fields) => {
                value.ctor().filter(|it| it == ctor).and_then(|_| parts(fields.iter().collect()))
            }
            other => panic!("the generator does not make {other:?}"),
        }
    }

    fn start(&self, rule: &Rule, goal: &Goal) -> Option<Env> {
        let mut pairs = rule.conclusion.inputs.zip(&goal.inputs);
        pairs.try_fold(Env::new(), |env, (pattern, value)| self.fit(pattern, value, &env))
    }

    fn conclude(&self, rule: &Rule, env: &Env) -> Option<Target> {
        rule.conclusion.outputs.try_map(|it| self.value(it, env).ok_or(())).ok()
    }

    /// The goal of a premise that is a transition.
    fn goal(&self, premise: &Premise, env: &Env) -> Option<Goal> {
        let Goal { system, inputs } = &premise.subgoal()?.subject;
        let inputs = inputs.try_map(|it| self.value(it, env).ok_or(())).ok()?;
        Some(Goal { system: *system, inputs })
    }

    /// Meets a premise: a transition with its target, or anything else without one.
    fn meet(&self, premise: &Premise, target: Option<&Target>, env: &Env) -> Option<Env> {
        match &premise.kind {
            PremiseKind::If(condition) => {
                self.value(condition, env)?.as_bool()?.then(|| env.clone())
            }
            PremiseKind::Let(pattern, expr) => self.fit(pattern, &self.value(expr, env)?, env),
            PremiseKind::Subgoal(step) => {
                let is_any = matches!(step.outputs.value.kind, PatternKind::Wildcard);
                let target =
                    target.filter(|it| is_any || it.is_terminal == step.outputs.is_terminal)?;
                let mut pairs = step.outputs.zip(target);
                pairs.try_fold(env.clone(), |env, (pattern, value)| self.fit(pattern, value, &env))
            }
            PremiseKind::LetRec(..) => panic!("the generator makes no `letrec`"),
        }
    }

    fn rules(&self, goal: &Goal) -> impl Iterator<Item = (&Rule, Env)> {
        let rules = &self.0.system(goal.system).expect("the system exists").rules;
        rules.iter().filter_map(move |rule| Some((&**rule, self.start(rule, goal)?)))
    }

    /// The first rule that closes, with the labels of its derivation in pre-order. Nothing is
    /// shared, so the answer is worthless if `budget` runs down to 0.
    pub fn first(
        &self,
        goal: &Goal,
        above: &[Goal],
        budget: &mut u32,
    ) -> Option<(Target, Vec<String>)> {
        *budget = budget.checked_sub(1).filter(|_| !above.contains(goal))?;
        let above = [above, std::slice::from_ref(goal)].concat();
        self.rules(goal).find_map(|(rule, env)| {
            let (target, labels) = self.first_from(rule, 0, &env, &above, budget)?;
            Some((target, [vec![rule.label.to_string()], labels].concat()))
        })
    }

    fn first_from(
        &self,
        rule: &Rule,
        index: usize,
        env: &Env,
        above: &[Goal],
        budget: &mut u32,
    ) -> Option<(Target, Vec<String>)> {
        let Some(premise) = rule.premises.get(index) else {
            return Some((self.conclude(rule, env)?, Vec::new()));
        };
        let rest = |target: Option<&Target>, before: &[String], budget: &mut u32| {
            let env = self.meet(premise, target, env)?;
            let (result, after) = self.first_from(rule, index + 1, &env, above, budget)?;
            Some((result, [before, &after].concat()))
        };
        match &premise.kind {
            PremiseKind::Subgoal(step) if !step.is_steps => {
                let (target, labels) = self.first(&self.goal(premise, env)?, above, budget)?;
                rest(Some(&target), &labels, budget)
            }
            PremiseKind::Subgoal(_) => {
                let goal = self.goal(premise, env)?;
                let (mut reached, mut labels, mut seen) =
                    (goal.unmoved(), Vec::new(), HashSet::new());
                while seen.insert(reached.clone()) {
                    let found = rest(Some(&reached), &labels, budget);
                    if found.is_some() || reached.is_terminal {
                        return found;
                    }
                    let next = self.first(&goal.at(reached.value), above, budget)?;
                    reached = next.0;
                    labels.extend(next.1);
                }
                None
            }
            _ => rest(None, &[], budget),
        }
    }

    /// Every result, as the least fixed point of the rules over the goals that they reach.
    pub fn all(&self, goal: &Goal) -> HashSet<Target> {
        let mut known: Known = HashMap::from([(goal.clone(), HashSet::new())]);
        loop {
            let before = known.clone();
            for goal in before.keys() {
                for (rule, env) in self.rules(goal) {
                    let envs = rule.premises.iter().fold(vec![env], |envs, premise| {
                        envs.iter().flat_map(|env| self.ways(premise, env, &mut known)).collect()
                    });
                    let targets = envs.iter().filter_map(|env| self.conclude(rule, env));
                    known.entry(goal.clone()).or_default().extend(targets);
                }
            }
            if known == before {
                return known[goal].clone();
            }
        }
    }

    fn ways(&self, premise: &Premise, env: &Env, known: &mut Known) -> Vec<Env> {
        let Some(goal) = self.goal(premise, env) else {
            return self.meet(premise, None, env).into_iter().collect();
        };
        let mut results =
            |goal: Goal| Vec::from_iter(known.entry(goal).or_default().iter().cloned());
        let mut targets = vec![goal.unmoved()];
        if premise.is_steps() {
            let mut done = 0;
            while let Some(from) = targets.get(done).cloned() {
                let next = results(goal.at(from.value));
                let new: Vec<_> = next.into_iter().filter(|it| !targets.contains(it)).collect();
                targets.extend(new);
                done += 1 + targets[done + 1..].iter().take_while(|it| it.is_terminal).count();
            }
        } else {
            targets = results(goal);
        }
        targets.iter().filter_map(|target| self.meet(premise, Some(target), env)).collect()
    }

    /// Whether each closed node follows from its children by its rule, with the bindings shown.
    pub fn is_valid(&self, node: &Derivation) -> bool {
        let is_sound = match &node.state {
            GoalState::Closed(_) if node.is_elided => true,
            GoalState::Closed(target) if node.is_steps => is_sequence(node, target),
            GoalState::Closed(target) => self.result_of(node).as_ref() == Some(target),
            GoalState::Open | GoalState::Blocked | GoalState::Repeated => true,
        };
        is_sound && node.children.iter().all(|child| self.is_valid(child))
    }

    fn result_of(&self, node: &Derivation) -> Option<Target> {
        let rule = node.rule.as_ref()?;
        let (mut env, mut children) = (self.start(rule, &node.goal)?, node.children.iter());
        for premise in &rule.premises {
            let target = match self.goal(premise, &env) {
                Some(goal) => Some(closed(children.next().filter(|child| child.goal == goal)?)?),
                None => None,
            };
            env = self.meet(premise, target, &env)?;
        }
        let is_shown =
            |(index, value): (&u32, &Value)| node.bindings[*index as usize].as_ref() == Some(value);
        self.conclude(rule, &env).filter(|_| children.next().is_none() && env.iter().all(is_shown))
    }
}

type Known = HashMap<Goal, HashSet<Target>>;

fn closed(node: &Derivation) -> Option<&Target> {
    if let GoalState::Closed(target) = &node.state { Some(target) } else { None }
}

fn is_sequence(node: &Derivation, end: &Target) -> bool {
    let follow = |from: Target, step: &Derivation| {
        closed(step)
            .filter(|_| !from.is_terminal && *step.goal.configuration() == from.value)
            .cloned()
    };
    node.children.iter().try_fold(node.goal.unmoved(), follow).as_ref() == Some(end)
}

fn operate(primitive: Primitive, arguments: &[Value]) -> Option<Value> {
    let number =
        |index: usize| arguments[index].as_int().expect("the generator keeps to small integers");
    let quotient =
        || (number(1) != 0).then(|| (number(0) as f64 / number(1) as f64).floor() as i64);
    Some(match primitive {
        Primitive::Add => Value::int(number(0) + number(1)),
        Primitive::Subtract => Value::int(number(0) - number(1)),
        Primitive::Multiply => Value::int(number(0) * number(1)),
        Primitive::Divide => Value::int(quotient()?),
        Primitive::Remainder => Value::int(number(0) - quotient()? * number(1)),
        Primitive::Negate => Value::int(-number(0)),
        Primitive::Not => Value::bool(!arguments[0].as_bool()?),
        Primitive::Equal => Value::bool(arguments[0] == arguments[1]),
        Primitive::NotEqual => Value::bool(arguments[0] != arguments[1]),
        Primitive::Less => Value::bool(number(0) < number(1)),
        Primitive::LessOrEqual => Value::bool(number(0) <= number(1)),
        Primitive::Greater => Value::bool(number(0) > number(1)),
        Primitive::GreaterOrEqual => Value::bool(number(0) >= number(1)),
        Primitive::First => arguments[0].as_pair()?.0.clone(),
        Primitive::Second => arguments[0].as_pair()?.1.clone(),
        Primitive::Cons => Value::cons(arguments[0].clone(), arguments[1].clone()),
        Primitive::List => Value::list(arguments.iter().cloned()),
        Primitive::Update => {
            arguments[0].clone().updated(arguments[1].clone(), arguments[2].clone())
        }
        other => panic!("the generator does not make {other:?}"),
    })
}
