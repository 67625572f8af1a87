//! `prove`: a whole derivation written by hand.

use derivant_base::{Halt, deep};
use derivant_core::{Id, Proof};
use derivant_eval::{Machine, Stop};
use derivant_present::{Presenter, count};
use derivant_render::{Block, Math, NodeState, Tree, text};

use crate::fault::Fault;
use crate::judge::{Verdict, judge};
use crate::written::{self, Node};
use crate::{Marked, Proved, failed, passed};

pub fn prove(proof: &Proof, machine: &mut Machine) -> Result<Marked, Stop> {
    let program = machine.program().clone();
    let Some(root) = written::node(proof, machine)? else {
        let summary = text!["write the derivation in place of the question mark."];
        return Ok(Marked { answer: failed("prove", "open", summary, Vec::new()), proved: None });
    };
    let presenter = Presenter::new(&program);
    let mut marker =
        Marker { machine, presenter, system: root.goal.system, right: 0, wrong: 0, open: 0 };
    let (tree, first_fault) = marker.mark(Some(&root)).map_err(Stop::Halted)?;
    let Marker { mut presenter, right, wrong, open, .. } = marker;
    let mut blocks = vec![Block::Tree(tree)];
    let mut proved = None;
    let mut answer = if let Some((node, fault)) = first_fault {
        let place = presenter.judgement(&node.goal, node.target.as_ref());
        let summary =
            text!["at ", place, ", ", fault.explain(&node.goal, &program, &mut presenter)];
        blocks.extend(fault.reminder(&node.goal, &program));
        failed("prove", fault.reason(), summary, blocks)
    } else if open > 0 {
        let summary = format!("nothing is wrong so far, with {} still open.", count(open, "node"));
        failed("prove", "open", summary.into(), blocks)
    } else {
        proved = root.target.clone().map(|target| Proved {
            goal: root.goal.clone(),
            target,
            is_reduction: false,
        });
        passed("prove", format!("a whole derivation, of {}.", count(right, "node")).into(), blocks)
    };
    answer.document.extend(presenter.legend());
    Ok(Marked {
        answer: answer.with("right", right).with("wrong", wrong).with("open", open),
        proved,
    })
}

type WrongStep<'n> = (&'n Node, Fault);

struct Marker<'a> {
    machine: &'a mut Machine,
    presenter: Presenter<'a>,
    system: Id,
    right: u64,
    wrong: u64,
    open: u64,
}

impl Marker<'_> {
    /// The marked tree and its first wrong step. A slip is carried down towards the root, so a
    /// premise comes first, unless the step below it has the wrong rule or shape.
    fn mark<'n>(&mut self, node: Option<&'n Node>) -> Result<(Tree, Option<WrongStep<'n>>), Halt> {
        let Some(node) = node else {
            self.open += 1;
            return Ok((Tree { state: NodeState::Open, ..Tree::leaf(Math::symbol("?")) }, None));
        };
        let (state, tally, own) = match judge(node, self.machine)? {
            Verdict::Right => (NodeState::Right, &mut self.right, None),
            Verdict::Open => (NodeState::Open, &mut self.open, None),
            Verdict::Wrong(fault) => (NodeState::Wrong, &mut self.wrong, Some((node, fault))),
        };
        *tally += 1;
        let conclusion = self.presenter.judgement_in(self.system, &node.goal, node.target.as_ref());
        let label = node.rule.map(|label| label.to_string());
        let mut tree = Tree { label, state, ..Tree::leaf(conclusion) };
        let mut first = own.clone().filter(|(_, fault)| fault.is_in_shape());
        for child in &node.children {
            let (premise, fault) = deep(|| self.mark(child.as_ref()))?;
            tree.premises.push(premise);
            first = first.or(fault);
        }
        Ok((tree, first.or(own)))
    }
}
