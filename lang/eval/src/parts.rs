//! One part of a rule at a time: what search, replay and exercises are built from.

use std::rc::Rc;

use derivant_base::{Halt, deep};
use derivant_core::{
    Cause, Expr, Goal, Id, Lambda, Pattern, PatternKind, Premise, Rule, Subject, Target,
    Transition, Value, Var,
};

use crate::machine::bound;
use crate::{Bindings, Machine, Stop};

/// Whether an expression's code may be kept, which it may if the machine keeps the expression.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Keep {
    Code,
    Nothing,
}

impl Machine {
    /// Whether the value matches. The pattern's variables are bound anew, even if it does not.
    pub fn matches(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        bindings: &mut Bindings,
    ) -> Result<bool, Halt> {
        self.begin().fits(pattern, value, bindings, Keep::Nothing)
    }

    pub fn goal(&mut self, subject: &Subject, bindings: &[Option<Value>]) -> Result<Goal, Stop> {
        let Subject { system, antecedent, input } = subject;
        self.begin().goal_of(*system, antecedent.as_ref(), input, bindings, Keep::Nothing)
    }

    /// What the left side of a rule's conclusion binds, if it matches.
    pub fn match_conclusion(&mut self, rule: &Rule, goal: &Goal) -> Result<Option<Bindings>, Halt> {
        self.begin().conclusion_bindings(rule, goal, Keep::Nothing)
    }

    /// Checks a premise that is not a transition.
    pub fn side_condition(
        &mut self,
        premise: &Premise,
        bindings: &mut Bindings,
    ) -> Result<Result<(), Cause>, Halt> {
        self.begin().meet(premise, bindings, Keep::Nothing)
    }

    pub fn premise_goal(
        &mut self,
        system: Id,
        premise: &Transition<Expr, Pattern>,
        bindings: &[Option<Value>],
    ) -> Result<Goal, Stop> {
        self.begin().left_side(system, premise, bindings, Keep::Nothing)
    }

    pub fn match_target(
        &mut self,
        premise: &Transition<Expr, Pattern>,
        target: &Target,
        bindings: &mut Bindings,
    ) -> Result<bool, Halt> {
        self.begin().right_side(premise, target, bindings, Keep::Nothing)
    }

    /// The right side of a rule's conclusion.
    pub fn conclude(&mut self, rule: &Rule, bindings: &[Option<Value>]) -> Result<Target, Stop> {
        self.begin().conclusion_target(rule, bindings, Keep::Nothing)
    }

    /// Whether a configuration that has no successor is final, rather than stuck.
    pub fn is_final(&mut self, system: Id, configuration: &Value) -> Result<bool, Halt> {
        let system = self.program().system(system).cloned();
        let Some(steps) = system.as_ref().and_then(|system| system.small_step.as_ref()) else {
            return Ok(false);
        };
        self.begin();
        for case in &steps.finals {
            let mut bindings = Vec::new();
            if self.fits(&case.pattern, configuration, &mut bindings, Keep::Code)? {
                let Some(condition) = &case.condition else { return Ok(true) };
                if self.test(condition, &bindings, Keep::Code)?.is_ok() {
                    return Ok(true);
                }
            }
        }
        Ok(steps.finals.is_empty() && steps.terminal.is_none())
    }

    fn fits(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        bindings: &mut Bindings,
        keep: Keep,
    ) -> Result<bool, Halt> {
        let mut parts_fit = |patterns: &mut dyn Iterator<Item = &Pattern>| {
            for (pattern, part) in patterns.zip(value.parts()) {
                if !deep(|| self.fits(pattern, part, bindings, keep))? {
                    return Ok(false);
                }
            }
            Ok::<_, Halt>(true)
        };
        Ok(match &pattern.kind {
            PatternKind::Wildcard => true,
            PatternKind::Const(constant) => constant == value,
            PatternKind::Pair(first, second) => {
                value.as_pair().is_some() && parts_fit(&mut [&**first, second].into_iter())?
            }
            PatternKind::Cons(head, tail) => {
                value.as_cons().is_some() && parts_fit(&mut [&**head, tail].into_iter())?
            }
            PatternKind::Construct(ctor, fields) => {
                value.ctor() == Some(*ctor) && parts_fit(&mut fields.iter())?
            }
            PatternKind::Bind(var) => {
                bind(*var, value.clone(), bindings);
                true
            }
            PatternKind::Equal(expr) => match defined(self.value_of(expr, bindings, keep))? {
                Ok(other) if other != *value && other.has_closures() => {
                    self.equal(value, &other)? == Some(true)
                }
                other => other.is_ok_and(|other| other == *value),
            },
            PatternKind::Aligned(places, inner) => {
                let name = inner.given_name(places).and_then(Expr::variable);
                let name = name.and_then(|name| bound(name, bindings).ok()?.as_symbol());
                let aligned = self.library.conventions().align(value, places, name)?;
                deep(|| self.fits(inner, &aligned, bindings, keep))?
            }
            PatternKind::Member(subset, inner) => {
                self.belongs(*subset, value)? && deep(|| self.fits(inner, value, bindings, keep))?
            }
        })
    }

    /// A part that is absent on either side fits.
    fn fits_if_any(
        &mut self,
        pattern: Option<&Pattern>,
        value: Option<&Value>,
        bindings: &mut Bindings,
        keep: Keep,
    ) -> Result<bool, Halt> {
        pattern
            .zip(value)
            .map_or(Ok(true), |(pattern, value)| self.fits(pattern, value, bindings, keep))
    }

    pub(crate) fn conclusion_bindings(
        &mut self,
        rule: &Rule,
        goal: &Goal,
        keep: Keep,
    ) -> Result<Option<Bindings>, Halt> {
        let Transition { antecedent, input, .. } = &rule.conclusion;
        if clashes(input, &goal.input) {
            return Ok(None);
        }
        let mut bindings = vec![None; rule.vars.len()];
        let fits =
            self.fits_if_any(antecedent.as_ref(), goal.antecedent.as_ref(), &mut bindings, keep)?
                && self.fits(input, &goal.input, &mut bindings, keep)?;
        Ok(fits.then_some(bindings))
    }

    pub(crate) fn conclusion_target(
        &mut self,
        rule: &Rule,
        bindings: &[Option<Value>],
        keep: Keep,
    ) -> Result<Target, Stop> {
        let Transition { action, output, is_terminal, .. } = &rule.conclusion;
        let action =
            action.as_ref().map(|action| self.value_of(action, bindings, keep)).transpose()?;
        Ok(Target {
            action,
            value: self.value_of(output, bindings, keep)?,
            is_terminal: *is_terminal,
        })
    }

    fn goal_of(
        &mut self,
        system: Id,
        antecedent: Option<&Expr>,
        input: &Expr,
        bindings: &[Option<Value>],
        keep: Keep,
    ) -> Result<Goal, Stop> {
        let antecedent = antecedent.map(|expr| self.value_of(expr, bindings, keep)).transpose()?;
        Ok(Goal { system, antecedent, input: self.value_of(input, bindings, keep)? })
    }

    pub(crate) fn left_side(
        &mut self,
        system: Id,
        premise: &Transition<Expr, Pattern>,
        bindings: &[Option<Value>],
        keep: Keep,
    ) -> Result<Goal, Stop> {
        self.goal_of(system, premise.antecedent.as_ref(), &premise.input, bindings, keep)
    }

    pub(crate) fn right_side(
        &mut self,
        premise: &Transition<Expr, Pattern>,
        target: &Target,
        bindings: &mut Bindings,
        keep: Keep,
    ) -> Result<bool, Halt> {
        Ok(premise.ending().is_none_or(|wanted| wanted == target.is_terminal)
            && self.fits_if_any(premise.action.as_ref(), target.action.as_ref(), bindings, keep)?
            && self.fits(&premise.output, &target.value, bindings, keep)?)
    }

    pub(crate) fn meet(
        &mut self,
        premise: &Premise,
        bindings: &mut Bindings,
        keep: Keep,
    ) -> Result<Result<(), Cause>, Halt> {
        Ok(match premise {
            Premise::If(condition) => self.test(condition, bindings, keep)?,
            Premise::Let(pattern, expr) => match defined(self.value_of(expr, bindings, keep))? {
                Ok(value) if self.fits(pattern, &value, bindings, keep)? => Ok(()),
                Ok(value) => {
                    Err(Cause::Mismatch(Target { action: None, value, is_terminal: false }))
                }
                Err(cause) => Err(cause),
            },
            Premise::LetRec(name, lambda) => defined(self.close_over(*name, lambda, bindings))?
                .map(|closure| bind(*name, closure, bindings)),
            Premise::Transition(..) | Premise::Steps(..) => Ok(()),
        })
    }

    fn test(
        &mut self,
        condition: &Expr,
        bindings: &[Option<Value>],
        keep: Keep,
    ) -> Result<Result<(), Cause>, Halt> {
        let truth = defined(self.value_of(condition, bindings, keep))?;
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

/// Turns most rules away before anything is allocated for their variables.
fn clashes(pattern: &Pattern, value: &Value) -> bool {
    let outermost = |pattern: &Pattern, value: &Value| match &pattern.kind {
        PatternKind::Construct(ctor, _) => value.ctor() != Some(*ctor),
        _ => false,
    };
    match (&pattern.kind, value.as_pair()) {
        (PatternKind::Pair(first, _), Some((value, _))) => outermost(first, value),
        _ => outermost(pattern, value),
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
