//! Answers "why did my rule not apply?".

use derivant_core::{
    Cause, Derivation, Failure, FailureKind, Goal, GoalState, Premise, Rejection, Rule, RulePart,
};
use derivant_notation::Tuple;
use derivant_render::{Block, Math, Text, text};

use crate::Presenter;
use crate::definitions::more_rules;
use crate::legend::Setting;
use crate::tree::working_branch;

/// How many rules are listed at one goal.
const MOST_RULES: usize = 40;
/// How many goals below the blocked one have their other rules explained.
const MOST_ANCESTORS: usize = 8;

impl Presenter<'_> {
    /// The tree, and why it is blocked if it is.
    pub fn derivation(&mut self, derivation: &Derivation) -> Vec<Block> {
        // The explanation names the goal, so a tree of that alone adds nothing.
        let is_bare =
            matches!(derivation.state, GoalState::Blocked) && derivation.children.is_empty();
        let tree = (!is_bare).then(|| Block::Tree(self.tree(derivation)));
        tree.into_iter().chain(self.why_blocked(derivation)).collect()
    }

    pub(crate) fn why_blocked(&mut self, root: &Derivation) -> Vec<Block> {
        let branch = working_branch(root, None);
        let Some(place) = branch.iter().rposition(|node| matches!(node.state, GoalState::Blocked))
        else {
            return Vec::new();
        };
        let mut blocks = self.rejections(&branch[place].goal, &branch[place].rejected);
        let mut others = Vec::new();
        for node in branch[..place].iter().rev().take(MOST_ANCESTORS) {
            let is_drawn = |it: &Rejection| {
                node.rule.as_ref().is_some_and(|rule| std::rc::Rc::ptr_eq(rule, &it.rule))
            };
            let waits_on_branch = |it: &Rejection| matches!(&it.cause, Cause::Blocked(goal) if branch.iter().any(|node| node.goal == *goal));
            let tried = node
                .rejected
                .iter()
                .filter(|it| it.at != RulePart::Pattern && !is_drawn(it) && !waits_on_branch(it));
            others.extend(
                tried.take(MOST_RULES).map(|rejection| self.abandoned(&node.goal, rejection)),
            );
        }
        if !others.is_empty() {
            blocks.push(Block::Fold(
                "Other rules that were tried, nearer the root".into(),
                vec![Block::List(others)],
            ));
        }
        blocks
    }

    /// Each rule that was tried on the goal, and what stopped it.
    pub fn rejections(&mut self, goal: &Goal, rejected: &[Rejection]) -> Vec<Block> {
        let (unmatched, tried): (Vec<_>, Vec<_>) = rejected
            .iter()
            .partition(|it| it.at == RulePart::Pattern && !matches!(it.cause, Cause::Undefined(_)));
        let subject = text![Text::code(goal.system.to_string()), " "];
        let shown = self.goal(goal);
        if tried.is_empty() {
            let lead = text!["No rule of ", subject, "has a conclusion that matches ", shown, "."];
            let tried = (!unmatched.is_empty())
                .then(|| Block::Note(text!["Tried: ", labels(&unmatched), "."]));
            return std::iter::once(Block::Paragraph(lead)).chain(tried).collect();
        }
        let reasons = tried
            .iter()
            .take(MOST_RULES)
            .map(|it| text![name(&it.rule), " ", self.reason(goal, it), "."]);
        let mut reasons: Vec<Text> = reasons.collect();
        reasons.extend((tried.len() > MOST_RULES).then(|| more_rules(tried.len() - MOST_RULES)));
        let verb =
            if self.program.is_small_step(goal.system) { "gives a step from " } else { "closes " };
        let mut blocks = vec![
            Block::Paragraph(text!["No rule of ", subject, verb, shown, ":"]),
            Block::List(reasons),
        ];
        let note = match unmatched.len() {
            0 => return blocks,
            1 => text!["The conclusion of ", labels(&unmatched), " does not match."],
            _ => text!["The conclusions of ", labels(&unmatched), " do not match."],
        };
        blocks.push(Block::Note(note));
        blocks
    }

    pub(crate) fn abandoned(&mut self, goal: &Goal, rejection: &Rejection) -> Text {
        let (shown, reason) = (self.goal(goal), self.reason(goal, rejection));
        text![name(&rejection.rule), " was abandoned at ", shown, ": it ", reason, "."]
    }

    /// A clause whose subject is the rule.
    fn reason(&mut self, goal: &Goal, rejection: &Rejection) -> Text {
        let Rejection { rule, bindings, at, cause } = rejection;
        self.hint(&rule.vars, bindings);
        let premise = match at {
            RulePart::Premise(index) => rule.premises.get(*index),
            RulePart::Pattern | RulePart::Result => None,
        };
        let is_step =
            matches!(cause, Cause::Blocked(inner) if self.program.is_small_step(inner.system));
        let mut needs = |bindings| match premise {
            Some(premise) => {
                text!["needs ", self.premise(goal.system, premise, &rule.vars, bindings)]
            }
            None if *at == RulePart::Result => {
                text![
                    "would give ",
                    self.expression(&rule.conclusion.outputs.value, &rule.vars, bindings)
                ]
            }
            None => text!["would conclude ", self.conclusion(goal.system, rule, bindings)],
        };
        match cause {
            Cause::Mismatch(found) => {
                let is_transition = premise.and_then(Premise::subgoal).is_some();
                let needs = needs(if is_transition { bindings } else { &[] });
                let (lead, tuple) =
                    if is_transition { ("result", Tuple::Angle) } else { ("value", Tuple::Round) };
                let label = found
                    .action
                    .as_ref()
                    .map(|action| text![", with the label ", self.value(action)]);
                let found = self.part(&found.value, tuple, Setting::Tree);
                text![needs, format!(", but the {lead} is "), found, label.unwrap_or_default()]
            }
            Cause::False => {
                let general = needs(&[]);
                let here =
                    premise.map(|premise| self.premise(goal.system, premise, &rule.vars, bindings));
                text![general, ", but ", here.unwrap_or_else(|| Math::words("that")), " is false"]
            }
            Cause::Undefined(failure) => {
                let general = needs(&[]);
                let part =
                    failure.expr.as_ref().map(|expr| self.expression(expr, &rule.vars, bindings));
                let part = part.map(|part| text![part, " has no value: "]).unwrap_or_default();
                text![general, ", but ", part, self.failure(failure)]
            }
            Cause::Blocked(inner) if is_step => {
                let needs = needs(bindings);
                text![
                    needs,
                    ", but ",
                    self.part(inner.configuration(), Tuple::Angle, Setting::Tree),
                    " takes no step"
                ]
            }
            Cause::Blocked(_) => text![needs(bindings), ", but no rule closes that goal"],
            Cause::Repeats(_) => {
                text![needs(bindings), ", but that goal is already waiting on this one"]
            }
        }
    }

    /// A clause that says why an expression has no value.
    pub(crate) fn failure(&mut self, failure: &Failure) -> Text {
        match &failure.kind {
            FailureKind::Bottom => "it is ⊥".into(),
            FailureKind::DivisionByZero => "it divides by zero".into(),
            FailureKind::NoEntry(key) => text!["there is no entry for ", self.value(key)],
            FailureKind::NoMatch(value) => text!["no pattern fits ", self.value(value)],
            FailureKind::Misfit(term) => {
                text![
                    "the substitution would put ",
                    self.value(term),
                    " where only a name, or a member of a subset, can stand. A hole that is written \
                     with a binder's metavariable is one of its occurrences"
                ]
            }
            FailureKind::Incomparable => "it compares functions that are not finite maps".into(),
            FailureKind::Blocked => "no rule closes a goal that it calls for".into(),
            FailureKind::Repeats => "a goal that it calls for needs its own result".into(),
            FailureKind::IllTyped => {
                "a value has the wrong type, which is a fault in Derivant".into()
            }
        }
    }
}

/// A rule with no label goes by its place in the system.
pub(crate) fn name(rule: &Rule) -> Text {
    let label = Text::label(rule.label.as_str());
    if rule.is_labelled { label } else { text!["rule ", label] }
}

fn labels(rejected: &[&Rejection]) -> Text {
    let mut names: Vec<Text> = rejected.iter().take(MOST_RULES).map(|it| name(&it.rule)).collect();
    if rejected.len() > MOST_RULES {
        names.push(format!("{} more", rejected.len() - MOST_RULES).into());
    }
    let last = names.pop().unwrap_or_default();
    if names.is_empty() { last } else { text![Text::join(names, ", "), " and ", last] }
}
