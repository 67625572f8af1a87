use std::rc::Rc;

use derivant_base::{Halt, Name, preorder};

use crate::{Expr, Goal, Rule, Target, Value};

#[derive(Clone, Debug)]
pub enum Outcome {
    Complete(Target),
    Blocked,
    Diverges,
    /// With no `Halt`, a derivation that is being stepped through.
    Unfinished(Option<Halt>),
}

/// The part of a derivation that is kept. It is small enough to recurse over.
#[derive(Clone, Debug)]
pub struct Derivation {
    pub goal: Goal,
    pub state: GoalState,
    /// The rule that closed the goal, or the one in progress.
    pub rule: Option<Rc<Rule>>,
    /// Whether this is a `-->*` premise; it has no rule, and its children are the steps.
    pub is_steps: bool,
    /// What the rule has bound, by variable index.
    pub bindings: Vec<Option<Value>>,
    /// One for each transition among the rule's premises that has been started, in order.
    pub children: Vec<Derivation>,
    /// Whether children were left out to keep the tree small.
    pub is_elided: bool,
    /// How many goals of a very long branch are left out between this one and its parent.
    pub skipped: u64,
    /// The rules that were tried on this goal and given up.
    pub rejected: Vec<Rejection>,
    /// The numbers of the steps that opened and closed the goal, when stepping.
    pub opened: Option<u64>,
    pub closed: Option<u64>,
}

impl Derivation {
    /// A goal to which no rule has been applied.
    pub fn open(goal: Goal) -> Derivation {
        Derivation {
            goal,
            state: GoalState::Open,
            rule: None,
            is_steps: false,
            bindings: Vec::new(),
            children: Vec::new(),
            is_elided: false,
            skipped: 0,
            rejected: Vec::new(),
            opened: None,
            closed: None,
        }
    }

    /// The labels of its rules in pre-order, unless part of it was left out.
    pub fn labels(&self) -> Option<Vec<Name>> {
        let mut labels = Vec::new();
        for node in preorder([self], |node| &node.children) {
            if node.is_elided || node.skipped > 0 {
                return None;
            }
            labels.extend(node.rule.as_ref().map(|rule| rule.label));
        }
        Some(labels)
    }
}

/// The part of a derivation under one node.
#[derive(Clone, Debug)]
pub struct Focused {
    pub derivation: Derivation,
    /// The root's is 0.
    pub depth: u64,
    /// `None` if it is too deep to spell.
    pub path: Option<Vec<usize>>,
}

/// What one step of a growing derivation did.
#[derive(Clone, Debug)]
pub struct Step {
    pub number: u64,
    pub goal: Goal,
    pub kind: StepKind,
    /// The rules in progress that were given up on the way, each with its goal.
    pub abandoned: Vec<(Goal, Rejection)>,
}

#[derive(Clone, Debug)]
pub enum StepKind {
    Opened,
    Closed(Rc<Rule>, Target),
}

/// A rule in progress: what it has bound, and what it has left to do.
#[derive(Clone, Debug)]
pub struct Resumption {
    pub goal: Goal,
    pub rule: Rc<Rule>,
    pub bindings: Vec<Option<Value>>,
    /// This premise and the later ones remain.
    pub next_premise: usize,
}

#[derive(Clone, Debug)]
pub enum GoalState {
    Closed(Target),
    /// Not closed yet, or waiting on a child that did not close.
    Open,
    /// The goal at which no rule closes.
    Blocked,
    /// One of two equal goals on a branch that loops.
    Repeated,
}

#[derive(Clone, Debug)]
pub struct Rejection {
    pub rule: Rc<Rule>,
    pub bindings: Vec<Option<Value>>,
    pub at: RulePart,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RulePart {
    /// The left side of the conclusion.
    Pattern,
    Premise(usize),
    /// The right side of the conclusion.
    Result,
}

#[derive(Clone, Debug)]
pub enum Cause {
    /// What was found does not match the pattern there.
    Mismatch(Target),
    /// The condition is false.
    False,
    Undefined(Failure),
    /// No rule closes the premise's goal.
    Blocked(Goal),
    /// The premise's goal is one of its own ancestors.
    Repeats(Goal),
}

/// Why an expression has no value.
#[derive(Clone, Debug)]
pub struct Failure {
    pub kind: FailureKind,
    /// The part that failed, where it is known.
    pub expr: Option<Box<Expr>>,
}

#[derive(Clone, Debug)]
pub enum FailureKind {
    Bottom,
    DivisionByZero,
    /// A function is not defined at this argument.
    NoEntry(Value),
    /// A `let`, `match` or `>>` does not fit this value.
    NoMatch(Value),
    /// A substitution would put this term in a hole that cannot hold it.
    Misfit(Value),
    /// No rule closes a call of a system.
    Blocked,
    /// A call of a system needs its own result.
    Repeats,
    /// Two functions that are not finite maps were compared.
    Incomparable,
    /// A value of the wrong type: a fault in the checker.
    IllTyped,
}
