//! One part of a rule at a time: what search, replay and exercises are built from.

use std::rc::Rc;

use derivant_base::{Halt, deep};
use derivant_core::{
    Cause, Expr, Goal, Id, Lambda, Matcher, Pattern, PatternKind, Premise, PremiseKind, Rule,
    Sketch, Subgoal, Subject, Target, Value, Var,
};

use crate::machine::bound;
use crate::{Bindings, Machine, Stop};

/// Where the side conditions of a rule lead.
pub enum Next<'p> {
    Subgoal(&'p Subgoal),
    Failed(Cause),
    Conclusion,
}

impl Machine {
    /// Whether the value matches. The pattern's variables are bound anew, even if it does not.
    pub fn matches(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        bindings: &mut Bindings,
    ) -> Result<bool, Halt> {
        self.begin().transiently(|it| it.fits(pattern, value, bindings))
    }

    pub fn goal(&mut self, subject: &Subject, bindings: &[Option<Value>]) -> Result<Goal, Stop> {
        self.begin().transiently(|it| it.goal_of(subject, bindings))
    }

    /// What the left side of a rule's conclusion binds, if it matches.
    pub fn match_conclusion(&mut self, rule: &Rule, goal: &Goal) -> Result<Option<Bindings>, Halt> {
        self.begin().transiently(|it| it.conclusion_bindings(rule, goal))
    }

    /// Meets the side conditions from `place` on, and leaves `place` at the premise that ends
    /// this: the next subgoal, or a condition that fails. Every walk over premises is built on it.
    pub fn next_subgoal<'p>(
        &mut self,
        premises: &'p [Premise],
        place: &mut usize,
        bindings: &mut Bindings,
    ) -> Result<Next<'p>, Halt> {
        self.begin().transiently(|it| it.advance(premises, place, bindings))
    }

    pub fn match_target(
        &mut self,
        premise: &Subgoal,
        target: &Target,
        bindings: &mut Bindings,
    ) -> Result<bool, Halt> {
        self.begin().transiently(|it| it.right_side(premise, target, bindings))
    }

    /// The right side of a rule's conclusion.
    pub fn conclude(&mut self, rule: &Rule, bindings: &[Option<Value>]) -> Result<Target, Stop> {
        self.begin().transiently(|it| it.conclusion_target(rule, bindings))
    }

    /// Whether a configuration that has no successor is final, rather than stuck.
    pub fn is_final(&mut self, system: Id, configuration: &Value) -> Result<bool, Halt> {
        let Some(system) = self.program().system(system).cloned() else { return Ok(false) };
        self.begin();
        for case in &system.finals {
            let mut bindings = Vec::new();
            if self.fits(&case.pattern, configuration, &mut bindings)? {
                let Some(condition) = &case.condition else { return Ok(true) };
                if self.test(condition, &bindings)?.is_ok() {
                    return Ok(true);
                }
            }
        }
        Ok(system.may_rest_anywhere())
    }

    fn fits(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        bindings: &mut Bindings,
    ) -> Result<bool, Halt> {
        let fields = (0..).map_while(|place| pattern.field(place)).zip(value.parts());
        Ok(match &pattern.kind {
            PatternKind::Wildcard => true,
            PatternKind::Const(constant) => constant == value,
            PatternKind::Pair(..) => value.as_pair().is_some() && self.all_fit(fields, bindings)?,
            PatternKind::Cons(..) => value.as_cons().is_some() && self.all_fit(fields, bindings)?,
            PatternKind::Construct(ctor, _) => {
                value.ctor() == Some(*ctor) && self.all_fit(fields, bindings)?
            }
            PatternKind::Bind(var) => {
                bind(*var, value.clone(), bindings);
                true
            }
            PatternKind::Equal(expr) => match defined(self.value_of(expr, bindings))? {
                Ok(other) if other != *value && other.has_closures() => {
                    self.equal(value, &other)? == Some(true)
                }
                other => other.is_ok_and(|other| other == *value),
            },
            PatternKind::Aligned(places, inner) => {
                let name = inner.given_name(places).and_then(Expr::variable);
                let name = name.and_then(|name| bound(name, bindings).ok()?.as_symbol());
                let aligned = self.library.conventions().align(value, places, name)?;
                deep(|| self.fits(inner, &aligned, bindings))?
            }
            PatternKind::Member(subset, inner) => {
                self.belongs(*subset, value)? && deep(|| self.fits(inner, value, bindings))?
            }
        })
    }

    fn all_fit<'a>(
        &mut self,
        pairs: impl Iterator<Item = (&'a Pattern, &'a Value)>,
        bindings: &mut Bindings,
    ) -> Result<bool, Halt> {
        for (pattern, value) in pairs {
            if !deep(|| self.fits(pattern, value, bindings))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(crate) fn conclusion_bindings(
        &mut self,
        rule: &Rule,
        goal: &Goal,
    ) -> Result<Option<Bindings>, Halt> {
        let (inputs, sketch) = (&rule.conclusion.inputs, Sketch::Value(goal.configuration()));
        // This turns most rules away before anything is allocated for their variables.
        if Matcher::SHALLOW.matches(&inputs.configuration, sketch) == Some(false) {
            return Ok(None);
        }
        let mut bindings = vec![None; rule.vars.len()];
        Ok(self.all_fit(inputs.zip(&goal.inputs), &mut bindings)?.then_some(bindings))
    }

    pub(crate) fn conclusion_target(
        &mut self,
        rule: &Rule,
        bindings: &[Option<Value>],
    ) -> Result<Target, Stop> {
        rule.conclusion.outputs.try_map(|output| self.value_of(output, bindings))
    }

    pub(crate) fn goal_of(
        &mut self,
        subject: &Subject,
        bindings: &[Option<Value>],
    ) -> Result<Goal, Stop> {
        let inputs = subject.inputs.try_map(|input| self.value_of(input, bindings))?;
        Ok(Goal { system: subject.system, inputs })
    }

    pub(crate) fn right_side(
        &mut self,
        premise: &Subgoal,
        target: &Target,
        bindings: &mut Bindings,
    ) -> Result<bool, Halt> {
        Ok(premise.ending().is_none_or(|wanted| wanted == target.is_terminal)
            && self.all_fit(premise.outputs.zip(target), bindings)?)
    }

    pub(crate) fn advance<'p>(
        &mut self,
        premises: &'p [Premise],
        place: &mut usize,
        bindings: &mut Bindings,
    ) -> Result<Next<'p>, Halt> {
        while let Some(premise) = premises.get(*place) {
            let met = match &premise.kind {
                PremiseKind::Subgoal(subgoal) => return Ok(Next::Subgoal(subgoal)),
                PremiseKind::If(condition) => self.test(condition, bindings)?,
                PremiseKind::Let(pattern, expr) => match defined(self.value_of(expr, bindings))? {
                    Ok(value) if self.fits(pattern, &value, bindings)? => Ok(()),
                    Ok(value) => Err(Cause::Mismatch(Target::only(value))),
                    Err(cause) => Err(cause),
                },
                PremiseKind::LetRec(name, lambda) => {
                    defined(self.close_over(*name, lambda, bindings))?
                        .map(|closure| bind(*name, closure, bindings))
                }
            };
            if let Err(cause) = met {
                return Ok(Next::Failed(cause));
            }
            *place += 1;
        }
        Ok(Next::Conclusion)
    }

    fn test(
        &mut self,
        condition: &Expr,
        bindings: &[Option<Value>],
    ) -> Result<Result<(), Cause>, Halt> {
        let truth = defined(self.value_of(condition, bindings))?;
        Ok(truth
            .and_then(|truth| (truth.as_bool() == Some(true)).then_some(()).ok_or(Cause::False)))
    }

    fn close_over(
        &mut self,
        name: Var,
        lambda: &Rc<Lambda>,
        bindings: &[Option<Value>],
    ) -> Result<Value, Stop> {
        let Some(unit) = self.library.lambda_unit(lambda, Some(name), None) else {
            return Ok(Value::EMPTY_MAP);
        };
        let captured = self.library.captured(unit).iter().map(|var| bound(*var, bindings));
        let captured: Vec<Value> = captured.collect::<Result<_, _>>()?;
        Ok(self.library.closure(unit, captured.into_iter()))
    }
}

fn bind(var: Var, value: Value, bindings: &mut Bindings) {
    let index = var.index as usize;
    if bindings.len() <= index {
        bindings.resize(index + 1, None);
    }
    bindings[index] = Some(value);
}

/// Sets apart a halt, which ends the query, from a failure, which ends only the rule.
pub fn defined<T>(result: Result<T, Stop>) -> Result<Result<T, Cause>, Halt> {
    match result {
        Ok(value) => Ok(Ok(value)),
        Err(Stop::Undefined(failure)) => Ok(Err(Cause::Undefined(failure))),
        Err(Stop::Halted(halt)) => Err(halt),
    }
}
