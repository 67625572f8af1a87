//! The answers of `evaluate`, `search`, `focus` and `expect`.

use derivant_base::{Halt, Limits, watch};
use derivant_core::{
    Derivation, Failure, FailureKind, Focused, Goal, GoalState, Outcome, Program, Target, Value,
};
use derivant_render::{Block, Document, Math, Text, Tone, text};

use crate::tree::{Extent, View, dotted, working_branch};
use crate::{Answer, Presenter, count, halted, printed};

/// How many results of a `search` have a tree, and how many are listed at all.
const MOST_TREES: usize = 20;
const MOST_RESULTS: usize = 200;

pub fn computed(program: &Program, result: Result<&Value, &Failure>) -> Answer {
    let mut presenter = Presenter::in_full(program);
    match result {
        Ok(value) => Answer::new("evaluate", vec![Block::Paragraph(presenter.value(value).into())])
            .with("outcome", "complete")
            .with("value", printed(program, value)),
        Err(failure) => {
            let loops = matches!(failure.kind, FailureKind::Repeats);
            let tone = if loops { Tone::Diverges } else { Tone::Blocked };
            let banner = tone.banner(text!["this has no value: ", presenter.failure(failure), "."]);
            Answer::new("evaluate", vec![banner]).with("outcome", tone.word())
        }
    }
}

/// For work that stopped with nothing to show.
pub fn unfinished(kind: &'static str, halt: Halt, limits: &Limits) -> Answer {
    Answer::new(kind, vec![Tone::Unfinished.banner(halted(halt, limits))])
        .with("outcome", "unfinished")
}

pub fn evaluated(
    program: &Program,
    outcome: &Outcome,
    root: &Derivation,
    limits: &Limits,
) -> Answer {
    let mut presenter = Presenter::new(program);
    let mut blocks = presenter.explained(root, &View { path: Some(&[]), ..View::default() });
    blocks.insert(0, tone(outcome).banner(presenter.verdict(outcome, root, limits)));
    blocks.extend(presenter.legend());
    with_outcome(Answer::new("evaluate", blocks), program, outcome, root)
}

pub(crate) fn tone(outcome: &Outcome) -> Tone {
    match outcome {
        Outcome::Complete(_) => Tone::Complete,
        Outcome::Blocked => Tone::Blocked,
        Outcome::Diverges => Tone::Diverges,
        Outcome::Unfinished(_) => Tone::Unfinished,
    }
}

pub(crate) fn with_outcome(
    mut answer: Answer,
    program: &Program,
    outcome: &Outcome,
    root: &Derivation,
) -> Answer {
    answer = answer.with("outcome", tone(outcome).word());
    if let Outcome::Complete(target) = outcome {
        answer = answer.with("value", printed(program, &target.value));
        if let Some(action) = &target.action {
            answer = answer.with("action", printed(program, action));
        }
    }
    match root.labels() {
        Some(labels) => {
            answer.with("rules", labels.iter().map(|label| label.as_str()).collect::<Vec<_>>())
        }
        None => answer,
    }
}

impl Presenter<'_> {
    /// The tree, how to see what it leaves out, and why it is blocked if it is.
    pub(crate) fn explained(&mut self, root: &Derivation, view: &View) -> Vec<Block> {
        let drawn = self.draw(root, view);
        let mut blocks = vec![Block::Tree(drawn.tree)];
        if !drawn.is_whole {
            let example = Text::code(drawn.example.unwrap_or("focus 1".into()) + ";");
            blocks.push(Block::Note(text![
                "Only part of the tree is shown. ",
                example,
                " goes to a node by its path from the root, and ",
                Text::code("focus up;"),
                " to its parent."
            ]));
        }
        blocks.extend(self.why_blocked(root));
        blocks
    }

    /// What a banner says about an outcome.
    pub(crate) fn verdict(
        &mut self,
        outcome: &Outcome,
        root: &Derivation,
        limits: &Limits,
    ) -> Text {
        let branch = working_branch(root, None);
        let mut goal_that_is = |wanted: fn(&GoalState) -> bool| {
            let node = branch.iter().rev().find(|node| wanted(&node.state)).unwrap_or(&root);
            self.goal(&node.goal)
        };
        match outcome {
            Outcome::Complete(target) => {
                Presenter::in_full(self.program).result(root.goal.system, target).into()
            }
            Outcome::Blocked => {
                text![
                    "the derivation stops at ",
                    goal_that_is(|state| matches!(state, GoalState::Blocked)),
                    "."
                ]
            }
            Outcome::Diverges => {
                let goal = goal_that_is(|state| matches!(state, GoalState::Repeated));
                text!["a derivation of ", goal, " would have to contain itself."]
            }
            Outcome::Unfinished(Some(halt)) => halted(*halt, limits),
            Outcome::Unfinished(None) => Text::default(),
        }
    }

    fn result(&mut self, system: derivant_core::Id, target: &Target) -> Math {
        let arrow = target.action.as_ref().map(|action| self.arrow(system, Some(action)));
        arrow.unwrap_or_default().spaced(self.value(&target.value))
    }
}

pub fn searched(
    program: &Program,
    goal: &Goal,
    results: &[(Target, Option<Derivation>)],
    halt: Option<Halt>,
    limits: &Limits,
) -> Answer {
    let mut presenter = Presenter::new(program);
    let found = count(results.len() as u64, "result");
    let mut document = Document::from(vec![match halt {
        Some(halt) => {
            Tone::Unfinished.banner(text![format!("{found} so far, when "), halted(halt, limits)])
        }
        None if results.is_empty() => Tone::Blocked
            .banner_saying("no results", text![presenter.goal(goal), " has no derivation."]),
        None => Tone::Complete.banner(found),
    }]);
    let mut bare = Vec::new();
    for (index, (target, derivation)) in results.iter().take(MOST_RESULTS).enumerate() {
        let Some(derivation) = derivation.as_ref().filter(|_| index < MOST_TREES) else {
            bare.push(Presenter::in_full(program).result(goal.system, target));
            continue;
        };
        let extent = Extent {
            nodes: (2 * Extent::WHOLE.nodes / results.len()).clamp(20, Extent::WHOLE.nodes),
            ..Extent::WHOLE
        };
        let tree =
            Block::Tree(presenter.draw(derivation, &View { extent, ..View::default() }).tree);
        let result = text![Presenter::in_full(program).result(goal.system, target)];
        match results.len() {
            1..=3 => {
                document.extend([Block::Paragraph(text![format!("{}. ", index + 1), result]), tree])
            }
            _ => document.push(Block::Fold(result, vec![tree])),
        }
    }
    bare.extend((results.len() > MOST_RESULTS).then(|| Math::symbol("…")));
    document.extend((!bare.is_empty()).then(|| Block::Formula(Math::list(bare))));
    document.extend(presenter.legend());
    let listed = results
        .iter()
        .enumerate()
        .take_while(|(index, _)| *index < MOST_RESULTS || watch::poll().is_ok());
    let values: Vec<_> = listed.map(|(_, (target, _))| printed(program, &target.value)).collect();
    let outcome = if halt.is_some() { "unfinished" } else { "complete" };
    Answer::new("search", document).with("outcome", outcome).with("values", values)
}

/// The node's own values are shown in full, and its subtree with short names.
pub fn focused(program: &Program, focused: &Focused) -> Answer {
    let node = &focused.derivation;
    let (target, state) = match &node.state {
        GoalState::Closed(target) => (Some(target), "complete"),
        GoalState::Open => (None, "unfinished"),
        GoalState::Blocked => (None, "blocked"),
        GoalState::Repeated => (None, "diverges"),
    };
    let path = focused.path.as_deref();
    let place = match path {
        Some([]) => "The root".into(),
        Some(path) if path.len() <= 40 => format!("Node {}", dotted(path)),
        _ => format!("The node {} above the root", count(focused.depth, "level")),
    };
    let judgement = Presenter::in_full(program).judgement(&node.goal, target);
    let mut blocks = vec![Block::Heading(place.into()), Block::Formula(judgement.clone())];
    let mut presenter = if node.children.is_empty() {
        Presenter::in_full(program)
    } else {
        Presenter::new(program)
    };
    blocks.extend(presenter.explained(node, &View { path, ..View::default() }));
    if matches!(&blocks[2], Block::Tree(tree) if tree.conclusion == judgement) {
        blocks.remove(1);
    }
    blocks.extend(presenter.legend());
    let mut answer =
        Answer::new("focus", blocks).with("outcome", state).with("depth", focused.depth);
    let optional = [
        ("path", path.map(dotted)),
        ("rule", node.rule.as_ref().map(|rule| rule.label.to_string())),
        ("value", target.map(|target| printed(program, &target.value))),
    ];
    answer.fields.extend(
        optional.into_iter().filter_map(|(field, value)| Some((field.into(), value?.into()))),
    );
    answer
}

/// `found` is what there is instead, and is shown if the claim fails.
pub fn expected(holds: bool, claim: Text, found: Option<Answer>) -> Answer {
    if holds {
        return Answer::new("expect", vec![Tone::Holds.banner(claim)]).with("outcome", "holds");
    }
    let mut message = format!("expected {claim}");
    let mut answer = Answer::new("expect", vec![Tone::Fails.banner(text!["expected ", claim])])
        .with("outcome", "fails");
    if let Some(found) = found {
        let field = |name| found.fields.get(name).and_then(|value| value.as_str());
        match (field("outcome"), field("value")) {
            (Some("complete"), Some(value)) if value.len() <= 200 => {
                message += &format!(", but found {value}")
            }
            (Some("diverges"), _) => message += ", but it diverges",
            (Some(outcome @ ("blocked" | "unfinished" | "stuck")), _) => {
                message += &format!(", but it is {outcome}")
            }
            _ => {}
        }
        if field("outcome") == Some("unfinished") {
            answer = answer.with("reason", "limit");
        }
        answer.document.extend(found.document.blocks.into_iter().map(as_finding));
        answer = answer.with("found", found.fields);
    }
    answer.failing(message)
}

/// A claim that is known to have no derivation. If the search for what there is instead reached a
/// limit, that is not why it fails, and raising the limit would not help.
pub fn refuted(claim: Text, instead: Answer) -> Answer {
    if instead.fields.get("outcome").is_none_or(|outcome| outcome != "unfinished") {
        return expected(false, claim, Some(instead));
    }
    let message = format!("expected {claim}, but the rules do not derive it");
    let mut answer = expected(false, claim, None).with("found", instead.fields);
    answer.document.extend([Block::Paragraph("The rules do not derive it.".into())]);
    answer.failing(message)
}

/// A green banner would read as success under a claim that fails.
fn as_finding(block: Block) -> Block {
    match block {
        Block::Banner(banner) if banner.word == Tone::Complete.word() => {
            Block::Paragraph(text!["The result is ", banner.text, "."])
        }
        other => other,
    }
}
