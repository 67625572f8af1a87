//! The answers of `evaluate`, `search` and `focus`.

use derivant_base::{Halt, Limits, count, joined, watch};
use derivant_core::{
    Derivation, Failure, FailureKind, Focused, Goal, GoalState, Outcome, Program, Target, Value,
};
use derivant_explore::{Trace, TraceEnd};
use derivant_render::{Block, Math, Text, Tone, text};

use crate::explore::trace::traced;
use crate::tree::{Extent, View, working_branch};
use crate::{Answer, Presenter, halted, printed};

/// How many results of a `search` have a tree, and how many are listed at all.
const MOST_TREES: usize = 20;
const MOST_RESULTS: usize = 200;

/// What came of an expression or a goal.
pub enum Finding {
    Value(Value),
    Undefined(Failure),
    Halted(Halt),
    /// The two sides of a comparison that is false.
    Operands([Value; 2]),
    /// With a list monad, one of the choices has no end.
    EndlessChoice,
    Derivation(Outcome, Box<Derivation>),
    Trace(Box<Trace>),
}

impl Finding {
    /// Operands have none, and nor has a trace that ends in a final configuration.
    pub fn outcome(&self) -> Option<Outcome> {
        Some(match self {
            Finding::Value(value) => Outcome::Complete(Target::only(value.clone())),
            Finding::Undefined(Failure { kind: FailureKind::Repeats, .. })
            | Finding::EndlessChoice => Outcome::Diverges,
            Finding::Undefined(_) => Outcome::Blocked,
            Finding::Halted(halt) => Outcome::Unfinished(Some(*halt)),
            Finding::Operands(_) => return None,
            Finding::Derivation(outcome, _) => outcome.clone(),
            Finding::Trace(trace) => match trace.ending {
                TraceEnd::Final => return None,
                TraceEnd::Stuck => Outcome::Blocked,
                TraceEnd::Repeats(_) => Outcome::Diverges,
                TraceEnd::Halted(halt) => Outcome::Unfinished(Some(halt)),
            },
        })
    }
}

pub fn found(program: &Program, finding: &Finding, limits: &Limits) -> Answer {
    let mut in_full = Presenter::in_full(program);
    let paragraph = |text| Answer::new("evaluate", vec![Block::Paragraph(text)]);
    let tone = finding.outcome().as_ref().map_or(Tone::Complete, tone);
    let banner = |text: Text| Answer::headed("evaluate", tone, text);
    match finding {
        Finding::Value(value) => paragraph(in_full.value(value).into())
            .with("outcome", "complete")
            .with("value", printed(program, value)),
        Finding::Undefined(why) => banner(text!["this has no value: ", in_full.failure(why), "."]),
        Finding::Halted(halt) => unfinished("evaluate", *halt, limits),
        Finding::Operands(sides) => {
            let [left, right] = sides.each_ref().map(|side| in_full.value(side));
            paragraph(text!["The left side is ", left, " and the right side is ", right, "."])
        }
        Finding::EndlessChoice => banner("One of the choices goes on for ever.".into()),
        Finding::Derivation(outcome, root) => {
            let mut presenter = Presenter::new(program);
            let blocks = presenter.explained(root, &View { path: Some(&[]), ..View::default() });
            let summary = presenter.verdict(outcome, root, limits);
            presenter.answer("evaluate", tone, summary, blocks).recording(program, outcome, root)
        }
        Finding::Trace(trace) => traced(program, trace, limits),
    }
}

/// For work that stopped with nothing to show.
pub fn unfinished(kind: &'static str, halt: Halt, limits: &Limits) -> Answer {
    Answer::headed(kind, Tone::Unfinished, halted(halt, limits))
}

/// A list monad's list, with the derivations of its first distinct elements.
pub fn chosen(program: &Program, list: &Value, trees: &[Derivation], has_more: bool) -> Answer {
    let mut presenter = Presenter::new(program);
    let mut blocks = Vec::from_iter(trees.iter().map(|tree| Block::Tree(presenter.tree(tree))));
    if has_more {
        let shown = count(trees.len() as u64, "distinct result");
        blocks.push(Block::Note(format!("These are the derivations of the first {shown}.").into()));
    }
    presenter
        .answer("evaluate", Tone::Complete, Presenter::in_full(program).value(list).into(), blocks)
        .with("value", printed(program, list))
        .with_some("rules", trees.first().and_then(labels))
}

fn labels(root: &Derivation) -> Option<Vec<&'static str>> {
    Some(root.labels()?.iter().map(|label| label.as_str()).collect())
}

pub(crate) fn tone(outcome: &Outcome) -> Tone {
    match outcome {
        Outcome::Complete(_) => Tone::Complete,
        Outcome::Blocked => Tone::Blocked,
        Outcome::Diverges => Tone::Diverges,
        Outcome::Unfinished(_) => Tone::Unfinished,
    }
}

impl Answer {
    pub(crate) fn recording(self, program: &Program, outcome: &Outcome, root: &Derivation) -> Self {
        let answer = self.with("outcome", tone(outcome).word()).with_some("rules", labels(root));
        let Outcome::Complete(Target { action, value, .. }) = outcome else { return answer };
        let action = action.as_ref().map(|action| printed(program, action));
        answer.with("value", printed(program, value)).with_some("action", action)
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
                let goal = goal_that_is(|state| matches!(state, GoalState::Blocked));
                text!["the derivation stops at ", goal, "."]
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
    results: &[(Target, Derivation)],
    halt: Option<Halt>,
    limits: &Limits,
) -> Answer {
    let mut presenter = Presenter::new(program);
    let found = count(results.len() as u64, "result");
    let mut blocks = vec![match halt {
        Some(halt) => {
            Tone::Unfinished.banner(text![format!("{found} so far, when "), halted(halt, limits)])
        }
        None if results.is_empty() => Tone::Blocked
            .banner_saying("no results", text![presenter.goal(goal), " has no derivation."]),
        None => Tone::Complete.banner(found),
    }];
    let mut bare = Vec::new();
    for (index, (target, derivation)) in results.iter().take(MOST_RESULTS).enumerate() {
        let result = Presenter::in_full(program).result(goal.system, target);
        if index >= MOST_TREES {
            bare.push(result);
            continue;
        }
        let nodes = (2 * Extent::WHOLE.nodes / results.len()).clamp(20, Extent::WHOLE.nodes);
        let view = View { extent: Extent { nodes, ..Extent::WHOLE }, ..View::default() };
        let tree = Block::Tree(presenter.draw(derivation, &view).tree);
        match results.len() {
            1..=3 => {
                blocks.extend([Block::Paragraph(text![format!("{}. ", index + 1), result]), tree])
            }
            _ => blocks.push(Block::Fold(result.into(), vec![tree])),
        }
    }
    bare.extend((results.len() > MOST_RESULTS).then(|| Math::symbol("…")));
    blocks.extend((!bare.is_empty()).then(|| Block::Formula(Math::list(bare))));
    blocks.extend(presenter.legend());
    let (first, rest) = results.split_at(results.len().min(MOST_RESULTS));
    let listed = first.iter().chain(rest.iter().take_while(|_| watch::poll().is_ok()));
    let values: Vec<_> = listed.map(|(target, _)| printed(program, &target.value)).collect();
    let outcome = if halt.is_some() { "unfinished" } else { "complete" };
    Answer::new("search", blocks).with("outcome", outcome).with("values", values)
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
        Some(path) if path.len() <= 40 => format!("Node {}", joined(path, ".")),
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
    Answer::new("focus", blocks)
        .with("outcome", state)
        .with("depth", focused.depth)
        .with_some("path", path.map(|path| joined(path, ".")))
        .with_some("rule", node.rule.as_ref().map(|rule| rule.label.as_str()))
        .with_some("value", target.map(|target| printed(program, &target.value)))
}
