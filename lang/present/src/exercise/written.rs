//! `prove` and `reduce`: what a student wrote, with a mark on each step.

use derivant_base::{count, deep};
use derivant_core::{Id, Program};
use derivant_exercise::{Grade, MarkedProof, MarkedStep, Reduction, ReductionEnd, WrittenNode};
use derivant_render::{Block, Math, NodeState, Step, Trace, Tree, text};

use super::{OPEN, failed, mistake, passed};
use crate::{Answer, Presenter};

pub fn proof(program: &Program, marked: &MarkedProof) -> Answer {
    let &MarkedProof { root: Some(ref root), right, wrong, open, .. } = marked else {
        return failed(
            "prove",
            OPEN,
            "write the derivation in place of the question mark.",
            vec![],
        );
    };
    let mut presenter = Presenter::new(program);
    let mut blocks = vec![Block::Tree(tree(Some(root), root.goal.system, &mut presenter))];
    let mut answer = if let Some((goal, target, mistake)) = &marked.first_mistake {
        let place = presenter.judgement(goal, target.as_ref());
        let (reason, why) = mistake::mistake(mistake, goal, &mut presenter);
        blocks.extend(mistake::reminder(mistake, goal.system, program));
        failed("prove", reason, text!["at ", place, ", ", why], blocks)
    } else if open > 0 {
        let summary = format!("nothing is wrong so far, with {} still open.", count(open, "node"));
        failed("prove", OPEN, summary, blocks)
    } else {
        passed("prove", format!("a whole derivation, of {}.", count(right, "node")), blocks)
    };
    answer.document.extend(presenter.legend());
    answer.with("right", right).with("wrong", wrong).with("open", open)
}

fn tree(node: Option<&WrittenNode>, home: Id, presenter: &mut Presenter) -> Tree {
    let Some(WrittenNode { goal, target, rule, grade, children }) = node else {
        return Tree { state: NodeState::Open, ..Tree::leaf(Math::symbol("?")) };
    };
    let leaf = Tree::leaf(presenter.judgement_in(home, goal, target.as_ref()));
    let premises = children.iter().map(|it| deep(|| tree(it.as_ref(), home, presenter))).collect();
    Tree { label: rule.map(|label| label.to_string()), state: state(*grade), premises, ..leaf }
}

fn state(grade: Grade) -> NodeState {
    match grade {
        Grade::Right => NodeState::Right,
        Grade::Open => NodeState::Open,
        Grade::Wrong => NodeState::Wrong,
    }
}

pub fn reduction(program: &Program, Reduction { start, steps, end, .. }: &Reduction) -> Answer {
    let mut presenter = Presenter::new(program);
    let first = presenter.configuration(start.configuration());
    let step = |MarkedStep { to, rule, grade }: &MarkedStep| Step {
        arrow: presenter.arrow(start.system, to.as_ref().and_then(|to| to.action.as_ref())),
        rule: rule.map(|rule| rule.to_string()).unwrap_or_default(),
        target: to.as_ref().map_or(Math::symbol("?"), |to| presenter.configuration(&to.value)),
        state: state(*grade),
        ..Step::default()
    };
    let mut blocks =
        vec![Block::Trace(Trace { start: first, steps: steps.iter().map(step).collect() })];
    blocks.extend(presenter.legend());
    let ending = match end {
        ReductionEnd::Wrong(index, slip) => {
            let before = steps[..*index].last().and_then(|step| step.to.as_ref());
            let from = before.map_or(start.configuration(), |before| &before.value);
            let from = Presenter::in_full(program).configuration(from);
            let (reason, why) = mistake::slip(slip, start.system, program);
            let summary = text![format!("at step {}", index + 1), ", from ", from, ", ", why];
            return failed("reduce", reason, summary, blocks).with("step", index + 1);
        }
        ReductionEnd::Open => Err("nothing is wrong so far, but a step is still open."),
        ReductionEnd::CanStep => {
            Err("every step is right, but the last configuration can still take one.")
        }
        ReductionEnd::Repeats => Ok("a configuration that repeats"),
        ReductionEnd::Final => Ok("a final configuration"),
        ReductionEnd::Stuck => Ok("a stuck configuration"),
    };
    match ending {
        Ok(end) => {
            passed("reduce", format!("{} to {end}.", count(steps.len() as u64, "step")), blocks)
        }
        Err(unfinished) => failed("reduce", OPEN, unfinished, blocks),
    }
}
