//! `goal`, `apply`, `undo`, `hint` and `qed`: a derivation that is being built.

use derivant_base::count;
use std::rc::Rc;

use derivant_core::{Derivation, Goal, Program, Rule};
use derivant_exercise::{
    Attempt, Hint, MOST_APPLICATIONS, Mistake, OpenRule, Refusal, State, Tip, transitions,
};
use derivant_render::{Block, NodeState, Text, Tone, Tree, text};

use super::mistake::{self, Explained};
use super::{OPEN, failed, passed};
use crate::{Answer, Presenter};

/// The level at which a hint names the rule.
const PLAINEST: usize = 3;

/// The derivation so far, and what is to be done next.
pub fn so_far(kind: &'static str, attempt: &Attempt) -> Answer {
    let mut presenter = Presenter::new(&attempt.program);
    let mut blocks = vec![Block::Tree(tree(attempt, &mut presenter))];
    let State { frames, tip } = &attempt.state;
    let answer = match (tip, frames.last()) {
        (Tip::DeadEnd(misuse), Some(frame)) => {
            let mistake = Mistake::Misapplied(Rc::clone(&frame.rule), misuse.clone());
            let (reason, why) = located(&mistake, &frame.node.goal, &mut presenter);
            blocks.push(Block::Note(go_back()));
            failed(kind, reason, why, blocks)
        }
        (Tip::Open(goal), _) => {
            let open = 1 + frames.iter().map(|frame| frame.later().count()).sum::<usize>();
            let goal = Presenter::in_full(&attempt.program).goal(goal);
            let summary = text![count(open as u64, "goal"), ". Which rule applies to ", goal, "?"];
            blocks.insert(0, Tone::Unfinished.banner_saying("open", summary));
            Answer::new(kind, blocks).with("outcome", "unfinished").with("open", open)
        }
        _ => {
            let nodes = count(attempt.applied() as u64, "node");
            passed(kind, format!("a whole derivation, of {nodes}."), blocks)
        }
    };
    answer.then(presenter.legend())
}

/// Leaves only the banner of an answer that a later one draws again.
pub fn without_tree(answer: &mut Answer) {
    answer.document.blocks.truncate(1);
}

pub fn applied(attempt: &Attempt, outcome: Result<(), Refusal>) -> Answer {
    let mut blocks = Vec::new();
    let (reason, why) = match outcome {
        Ok(()) => return so_far("apply", attempt),
        Err(Refusal::TooMany) => {
            ("limit", format!("the limit is {MOST_APPLICATIONS} rules by hand.").into())
        }
        Err(Refusal::Whole) => ("extra-step", "no goal is open: the derivation is whole.".into()),
        Err(Refusal::DeadEnd) => {
            ("dead-end", text!["this is a dead end; ", Text::code("undo;"), " first."])
        }
        Err(Refusal::Wrong(goal, mistake)) => {
            let mut presenter = Presenter::new(&attempt.program);
            let explained = located(&mistake, &goal, &mut presenter);
            blocks.extend(mistake::reminder(&mistake, goal.system, &attempt.program));
            blocks.extend(presenter.legend());
            explained
        }
    };
    failed("apply", reason, why, blocks)
}

pub fn undone(attempt: &Attempt, went_back: bool) -> Answer {
    match went_back {
        true => so_far("undo", attempt),
        false => failed("undo", "extra-step", "no rule has been applied yet.", Vec::new()),
    }
}

/// Fails unless the derivation is whole.
pub fn qed(attempt: &Attempt) -> Answer {
    let answer = so_far("qed", attempt);
    let Tip::Open(_) = attempt.state.tip else { return answer };
    let tree = answer.document.blocks.into_iter().skip(1).collect();
    failed("qed", OPEN, "the derivation still has open goals.", tree)
}

pub fn hint(program: &Program, hint: &Hint, level: usize) -> Answer {
    let (mut presenter, mut named) = (Presenter::new(program), None);
    let words = match hint {
        Hint::Whole => text!["No goal is open: the derivation is whole."],
        Hint::GoBack => text!["An earlier choice leads nowhere. ", go_back()],
        Hint::NoDerivation => text!["No derivation of this goal can be found."],
        Hint::Rule { rule, .. } if level >= PLAINEST => {
            named = Some(rule.label.as_str());
            text!["Try ", Text::code(format!("apply {};", rule.label))]
        }
        Hint::Rule { goal, rule, matching } if level > 1 => {
            describe(rule, goal, *matching, &mut presenter)
        }
        Hint::Rule { goal, matching, .. } => text![
            "Look at the outermost form of ",
            presenter.configuration(goal.configuration()),
            format!(": it matches the conclusion of {}.", count(*matching as u64, "rule"))
        ],
    };
    let answer = Answer::new("hint", vec![Block::Paragraph(words)]).then(presenter.legend());
    answer.with("level", level.min(PLAINEST)).with_some("rule", named)
}

fn describe(rule: &Rule, goal: &Goal, matching: usize, presenter: &mut Presenter) -> Text {
    let premises = match transitions(rule) {
        0 => "no premise".to_owned(),
        some => count(some as u64, "premise"),
    };
    let mut shown = rule.premises.iter().filter(|it| it.is_shown() && matching > 1);
    let deciding = shown.find(|it| it.subgoal().is_some() || it.condition().is_some());
    let start = deciding
        .map(|it| text![", and begins with ", presenter.premise(goal.system, it, &rule.vars, &[])]);
    text![
        format!("The rule that you need has {premises} to derive"),
        start.unwrap_or_default(),
        "."
    ]
}

fn go_back() -> Text {
    text!["Go back with ", Text::code("undo;"), "."]
}

fn located(mistake: &Mistake, goal: &Goal, presenter: &mut Presenter) -> Explained {
    let place = presenter.goal(goal);
    let (reason, why) = mistake::mistake(mistake, goal, presenter);
    (reason, text!["at ", place, ", ", why])
}

fn tree(attempt: &Attempt, presenter: &mut Presenter) -> Tree {
    let State { frames, tip } = &attempt.state;
    let open = match tip {
        Tip::Done(root, _) => return presenter.tree(root),
        Tip::Open(goal) => Some(Derivation::open(goal.clone())),
        Tip::DeadEnd(_) => None,
    };
    let root = frames.iter().rev().fold(open, |above, frame| {
        let mut node = frame.tree();
        node.children.extend(above);
        Some(node)
    });
    let Some(root) = root else { return Tree::default() };
    let mut tree = presenter.tree(&root);
    tree.conclusion = presenter.judgement(&root.goal, attempt.claim.as_ref());
    let mut node = &mut tree;
    for (depth, frame) in frames.iter().enumerate() {
        let OpenRule { rule, bindings, .. } = frame;
        if matches!(tip, Tip::DeadEnd(_)) && depth + 1 == frames.len() {
            node.state = NodeState::Wrong;
            break;
        }
        let above = frame.node.children.len();
        // A very tall tree is drawn with a gap, above which nothing is added.
        if node.label.is_none() || node.premises.len() != above + 1 {
            break;
        }
        node.premises.extend(frame.later().map(|premise| {
            let later = presenter.premise(frame.node.goal.system, premise, &rule.vars, bindings);
            Tree { state: NodeState::Open, ..Tree::leaf(later) }
        }));
        node = &mut node.premises[above];
        node.is_newest = matches!(tip, Tip::Open(_)) && depth + 1 == frames.len();
    }
    tree
}
