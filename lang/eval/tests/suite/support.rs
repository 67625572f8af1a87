use std::fmt::Write;

use derivant_base::{Diagnostic, Limits, SourceId};
use derivant_check::{Declaration, Metavars, Part, Scope, check_definitions, check_query};
use derivant_core::{Derivation, Goal, GoalState, Home, Outcome, Program, QueryKind, Value};
use derivant_eval::{Evaluation, Machine, Stepper, Stop};
use derivant_syntax::Parsed;

thread_local! {
    static PRELUDE: Scope = Scope::with_prelude();
}

/// Definitions that have passed the checker.
pub struct Spec {
    scope: Scope,
    pub limits: Limits,
}

fn parse(source: &str) -> Parsed {
    let parsed = derivant_syntax::parse(source, SourceId(1));
    assert_eq!(parsed.diagnostics, [], "{source}");
    parsed
}

impl Spec {
    pub fn new(source: &str) -> Spec {
        // For `tests/memcheck`.
        derivant_core::keep_no_spare_nodes();
        let group =
            Declaration::of_each(&parse(source).statements, &mut Metavars::default(), Home::User);
        let mut scope = PRELUDE.with(Scope::clone);
        for checked in check_definitions(&mut scope, &group) {
            let errors: Vec<&Diagnostic> =
                checked.diagnostics.iter().filter(|it| it.is_error()).collect();
            assert!(errors.is_empty(), "{source}\n{errors:#?}");
        }
        Spec { scope, limits: Limits::default() }
    }

    pub fn program(&self) -> &Program {
        &self.scope.program
    }

    pub fn machine(&self) -> Machine {
        Machine::new(self.program().clone(), self.limits)
    }

    pub fn query(&self, text: &str) -> QueryKind {
        let (statement, metavars) = (parse(text).statements.remove(0), Metavars::default());
        let part = Part { statement, metavars, order: 0, shadowed: Vec::new() };
        let (query, diagnostics) = check_query(&self.scope, &part);
        query.unwrap_or_else(|| panic!("{text}\n{diagnostics:#?}")).kind
    }

    pub fn compute(&self, text: &str) -> Result<Value, Stop> {
        let QueryKind::Compute(expr) = self.query(&format!("evaluate {text};")) else {
            panic!("not an expression: {text}");
        };
        self.machine().compute(&expr, &[])
    }

    /// From text such as `s |- e in A`.
    pub fn goal(&self, text: &str) -> Goal {
        let QueryKind::Search(subject) = self.query(&format!("search {text};")) else {
            panic!("not a goal: {text}");
        };
        self.machine().goal(&subject, &[]).expect("the goal is defined")
    }

    /// With no fall-back to search.
    pub fn evaluate(&self, text: &str) -> Evaluation {
        self.machine().evaluate(&self.goal(text), &|_| true)
    }

    pub fn derive(&self, text: &str) -> Stepper {
        Stepper::new(self.program().clone(), self.limits, self.goal(text), Box::new(|_| true))
    }

    pub fn evaluated(&self, text: &str) -> Stepper {
        Stepper::finished(self.program().clone(), self.limits, self.goal(text), Box::new(|_| true))
    }
}

/// The result if there is one, or else the name of the outcome.
pub fn summary(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Complete(target) => format!("{:?}", target.value),
        Outcome::Blocked => "blocked".into(),
        Outcome::Diverges => "diverges".into(),
        Outcome::Unfinished(None) => "growing".into(),
        Outcome::Unfinished(Some(halt)) => format!("{halt:?}"),
    }
}

/// A tree on one line: `APP?1(LAM2-3, ?4)`, where `?` is open, `!` blocked and `@` repeated.
pub fn outline(node: &Derivation) -> String {
    let mut text = node.rule.as_ref().map(|rule| rule.label.to_string()).unwrap_or_default();
    text += if node.is_steps { "*" } else { "" };
    text += match node.state {
        GoalState::Closed(_) => "",
        GoalState::Open => "?",
        GoalState::Blocked => "!",
        GoalState::Repeated => "@",
    };
    node.opened.inspect(|step| write!(text, "{step}").expect("a string takes anything"));
    node.closed.inspect(|step| write!(text, "-{step}").expect("a string takes anything"));
    if !node.children.is_empty() {
        text += &format!("({})", node.children.iter().map(outline).collect::<Vec<_>>().join(", "));
    }
    text
}

/// The nodes on the way down by last children, each with its depth in the whole derivation.
pub fn last_branch(root: &Derivation) -> Vec<(u64, &Derivation)> {
    let next = |(depth, node): &(u64, &'_ Derivation)| -> Option<u64> {
        node.children.last().map(|child| depth + 1 + child.skipped)
    };
    let mut branch = vec![(0, root)];
    while let Some(&last) = branch.last()
        && let Some(depth) = next(&last)
    {
        branch.extend(last.1.children.last().map(|child| (depth, child)));
    }
    branch
}
