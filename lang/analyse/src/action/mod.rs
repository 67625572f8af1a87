//! What a rule can do once its conclusion matches: its action type, as in the Dops framework.

mod effects;
mod running;

use std::fmt;

use derivant_base::listed;
use derivant_core::walk::{self, Part};
use derivant_core::{Id, PremiseKind, Program, Rule, Subgoal, System, Type};

use effects::Analysis;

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
    let mut analysis = Analysis::new(program, system);
    system.rules.iter().map(|rule| action_type(&mut analysis, rule)).collect()
}

fn action_type<'p>(analysis: &mut Analysis<'p>, rule: &'p Rule) -> ActionType {
    let (mut evaluations, mut can_fail) = (Vec::new(), false);
    let mut run = |parts: Vec<Part<'p>>, evaluations: &mut Vec<_>| {
        let effects = analysis.effects(rule, parts);
        can_fail |= effects.can_fail;
        for system in effects.calls {
            let call = SubEvaluation { system, is_repeated: true };
            if evaluations.last() != Some(&call) {
                evaluations.push(call);
            }
        }
    };
    run(rule.conclusion.inputs.iter().map(Part::Pattern).collect(), &mut evaluations);
    for premise in rule.premises.iter().filter(|it| !matches!(it.kind, PremiseKind::LetRec(..))) {
        run(walk::of_premise(premise), &mut evaluations);
        let call =
            |it: &Subgoal| SubEvaluation { system: it.subject.system, is_repeated: it.is_steps };
        evaluations.extend(premise.subgoal().map(call));
    }
    run(rule.conclusion.outputs.iter().map(Part::Expr).collect(), &mut evaluations);

    let has_condition = rule.premises.iter().any(|premise| match &premise.kind {
        PremiseKind::If(_) => true,
        PremiseKind::Let(pattern, _) => !analysis.cover(&Type::ANY, [pattern]),
        _ => false,
    });
    let tests_result = rule.subgoals().any(|subgoal| tests(analysis, subgoal));
    let blocks = [
        (has_condition, Blocking::Condition),
        (tests_result, Blocking::PremiseResult),
        (can_fail, Blocking::Undefined),
    ];
    let blocks = blocks.into_iter().filter_map(|(can, blocking)| can.then_some(blocking));
    ActionType { evaluations, blocks: blocks.collect() }
}

/// Whether some result of the system does not match the premise.
fn tests(analysis: &Analysis, premise: &Subgoal) -> bool {
    let Some(system) = analysis.program.system(premise.subject.system) else { return true };
    system.signature.terminal().is_some() && premise.ending().is_some()
        || premise
            .outputs
            .action
            .as_ref()
            .is_some_and(|action| !analysis.cover(&Type::ANY, [action]))
        || !analysis.cover(system.signature.result(), [&premise.outputs.value])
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
        match listed(causes, "or") {
            causes if causes.is_empty() => f.write_str("; cannot block"),
            causes => write!(f, "; can block on {causes}"),
        }
    }
}
