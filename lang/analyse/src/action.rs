//! What a rule can do once its conclusion matches: its action type, as in the Dops framework.

use std::fmt;

use derivant_core::walk::{self, Part};
use derivant_core::{
    Expr, ExprKind, GlobalKind, Id, Pattern, PatternKind, Premise, Primitive, Program, Rule,
    System, Transition, Type,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::Budget;
use crate::coverage::{Coverage, Tests};
use crate::shape::Shape;
use crate::types;
use crate::words::listed;

/// The steps allowed for deciding whether some patterns cover their type.
const COVERAGE_STEPS: u64 = 100_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ActionType {
    /// In the order in which they start.
    pub evaluations: Vec<SubEvaluation>,
    /// Empty if the rule closes whenever its conclusion matches and its sub-evaluations close.
    pub blocks: Vec<Blocking>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SubEvaluation {
    pub system: Id,
    /// Whether it starts any number of times: a `-->*` premise, or a call in an expression.
    pub is_repeated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blocking {
    /// A side condition is false, or a `let` does not match.
    Condition,
    /// A premise's result does not match its pattern.
    PremiseResult,
    /// An expression has no value.
    Undefined,
}

/// The action type of each rule of the system, in order.
pub fn action_types(program: &Program, system: &System) -> Vec<ActionType> {
    let mut failures = Failures { program, budget: Budget::new(), of_global: FxHashMap::default() };
    system.rules.iter().map(|rule| failures.action_type(rule)).collect()
}

/// Finds what can fail.
struct Failures<'p> {
    program: &'p Program,
    budget: Budget,
    of_global: FxHashMap<Id, bool>,
}

impl Failures<'_> {
    fn action_type(&mut self, rule: &Rule) -> ActionType {
        let is_condition = |premise: &Premise| match premise {
            Premise::If(_) => true,
            Premise::Let(pattern, _) => !self.cover(&types::UNTYPED, [pattern]),
            _ => false,
        };
        let has_condition = rule.premises.iter().any(is_condition);
        let tests_result =
            walk::transitions(rule).any(|(system, premise)| self.tests(system, premise));
        let can_fail = walk::exprs(walk::of_rule(rule)).any(|expr| match expr.kind {
            ExprKind::Global(id) => self.global_fails(id),
            _ => self.fails_itself(expr),
        });
        let blocks = [
            (has_condition, Blocking::Condition),
            (tests_result, Blocking::PremiseResult),
            (can_fail, Blocking::Undefined),
        ];
        let blocks = blocks.into_iter().filter_map(|(can, blocking)| can.then_some(blocking));
        ActionType { evaluations: evaluations(rule), blocks: blocks.collect() }
    }

    fn cover<'a>(&self, ty: &Type, patterns: impl IntoIterator<Item = &'a Pattern>) -> bool {
        let coverage = Coverage {
            program: self.program,
            budget: &self.budget,
            tests: Tests::Fail,
            at_most: 1,
        };
        let shapes = patterns.into_iter().map(Shape::of).collect();
        self.budget
            .within(COVERAGE_STEPS, || coverage.gaps(ty, shapes))
            .is_ok_and(|gaps| gaps.is_empty())
    }

    fn tests(&self, system: Id, premise: &Transition<Expr, Pattern>) -> bool {
        let Some(system) = self.program.system(system) else { return true };
        system.small_step.as_ref().is_some_and(|step| step.terminal.is_some())
            || premise.action.as_ref().is_some_and(|action| !self.cover(&types::UNTYPED, [action]))
            || !self.cover(&system.output, [&premise.output])
    }

    /// Whether the expression can fail though its parts, and the definitions it names, do not.
    fn fails_itself(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Bottom | ExprKind::Payload(..) => true,
            ExprKind::Primitive(Primitive::Divide | Primitive::Remainder, operands) => {
                !matches!(operands.last().map(|divisor| &divisor.kind), Some(ExprKind::Const(value)) if value.as_int() != Some(0))
            }
            ExprKind::Apply(function, _) => match function.kind {
                ExprKind::Global(id) => {
                    self.program.global(id).is_none_or(|global| global.kind == GlobalKind::Let)
                }
                ExprKind::Lambda(_) => false,
                _ => true,
            },
            ExprKind::Match(_, ty, arms) => {
                !self.cover(ty, arms.iter().map(|(pattern, _)| pattern))
            }
            ExprKind::Let(pattern, ..) => !self.is_irrefutable(pattern),
            ExprKind::Lambda(lambda) => !self.is_irrefutable(&lambda.parameter),
            _ => false,
        }
    }

    fn is_irrefutable(&self, pattern: &Pattern) -> bool {
        matches!(pattern.kind, PatternKind::Bind(_)) || self.cover(&types::UNTYPED, [pattern])
    }

    fn global_fails(&mut self, id: Id) -> bool {
        if let Some(known) = self.of_global.get(&id) {
            return *known;
        }
        let (mut pending, mut seen, mut fails) = (vec![id], FxHashSet::from_iter([id]), false);
        while !fails && let Some(global) = pending.pop().and_then(|id| self.program.global(id)) {
            // A constant that is a function fails only where it is applied.
            if global.kind == GlobalKind::Let {
                continue;
            }
            fails = walk::exprs(vec![Part::Expr(&global.body)]).any(|expr| match expr.kind {
                ExprKind::Global(other) => {
                    self.of_global.get(&other).copied().unwrap_or_else(|| {
                        pending.extend(seen.insert(other).then_some(other));
                        false
                    })
                }
                _ => self.fails_itself(expr),
            });
        }
        if !fails {
            self.of_global.extend(seen.into_iter().map(|id| (id, false)));
        }
        self.of_global.insert(id, fails);
        fails
    }
}

fn evaluations(rule: &Rule) -> Vec<SubEvaluation> {
    let mut found = Vec::new();
    let add_calls = |parts, found: &mut Vec<_>| {
        for system in walk::exprs(parts).filter_map(walk::judged) {
            let call = SubEvaluation { system, is_repeated: true };
            if found.last() != Some(&call) {
                found.push(call);
            }
        }
    };
    for premise in &rule.premises {
        add_calls(walk::of_premise(premise), &mut found);
        if let Premise::Transition(system, _) | Premise::Steps(system, _) = premise {
            let is_repeated = matches!(premise, Premise::Steps(..));
            found.push(SubEvaluation { system: *system, is_repeated });
        }
    }
    add_calls(vec![Part::Expr(&rule.conclusion.output)], &mut found);
    found
}

impl ActionType {
    pub fn can_block(&self) -> bool {
        !self.blocks.is_empty()
    }
}

impl fmt::Display for ActionType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let runs = self.evaluations.chunk_by(|first, second| first == second).map(|run| {
            let times = match run.len() {
                _ if run[0].is_repeated => "any number of times ".into(),
                1 => String::new(),
                2 => "twice ".into(),
                count => format!("{count} times "),
            };
            format!("{times}in {}", run[0].system)
        });
        match runs.collect::<Vec<_>>().join(", then ") {
            runs if runs.is_empty() => f.write_str("starts no sub-evaluation")?,
            runs => write!(f, "evaluates {runs}")?,
        }
        let causes = self.blocks.iter().map(|blocking| match blocking {
            Blocking::Condition => "a condition".to_string(),
            Blocking::PremiseResult => "a premise's result".to_string(),
            Blocking::Undefined => "an undefined value".to_string(),
        });
        match listed(&causes.collect::<Vec<_>>(), "or") {
            causes if causes.is_empty() => f.write_str("; cannot block"),
            causes => write!(f, "; can block on {causes}"),
        }
    }
}
