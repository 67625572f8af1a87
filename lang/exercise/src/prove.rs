//! `prove`: a whole derivation written by hand.

use derivant_base::{Halt, deep};
use derivant_core::{Id, Identity, Proof, Target};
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
    let (system, identity) = (root.goal.system, machine.identity(&root.goal));
    let mut marker = Marker { machine, presenter, system, identity, right: 0, wrong: 0, open: 0 };
    let Mark { tree, first_fault, .. } = marker.mark(Some(&root)).map_err(Stop::Halted)?;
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
            steps: Vec::new(),
        });
        passed("prove", format!("a whole derivation, of {}.", count(right, "node")).into(), blocks)
    };
    answer.document.extend(presenter.legend());
    Ok(Marked {
        answer: answer.with("right", right).with("wrong", wrong).with("open", open),
        proved,
    })
}

struct Mark<'n> {
    tree: Tree,
    first_fault: Option<(&'n Node, Fault)>,
    /// The result of a right step, as the rules spell it.
    result: Option<Target>,
}

struct Marker<'a> {
    machine: &'a mut Machine,
    presenter: Presenter<'a>,
    system: Id,
    identity: Identity,
    right: u64,
    wrong: u64,
    open: u64,
}

impl Marker<'_> {
    /// The marked tree and its first wrong step. A slip is carried down towards the root, so a
    /// premise comes first, unless the step below it has the wrong rule or shape.
    fn mark<'n>(&mut self, node: Option<&'n Node>) -> Result<Mark<'n>, Halt> {
        let Some(node) = node else {
            self.open += 1;
            let tree = Tree { state: NodeState::Open, ..Tree::leaf(Math::symbol("?")) };
            return Ok(Mark { tree, first_fault: None, result: None });
        };
        let conclusion = self.presenter.judgement_in(self.system, &node.goal, node.target.as_ref());
        let (mut premises, mut results, mut above) = (Vec::new(), Vec::new(), None);
        for child in &node.children {
            let Mark { tree, first_fault, result } = deep(|| self.mark(child.as_ref()))?;
            premises.push(tree);
            results.push(result);
            above = above.or(first_fault);
        }
        // Renaming is not to blame for a premise that is wrong however it is spelt.
        let spelt =
            (self.identity == Identity::Spelling && above.is_none()).then_some(&results[..]);
        let (state, tally, own, result) = match judge(node, spelt, self.machine)? {
            Verdict::Right(result) => (NodeState::Right, &mut self.right, None, Some(result)),
            Verdict::Open => (NodeState::Open, &mut self.open, None, None),
            Verdict::Wrong(fault) => (NodeState::Wrong, &mut self.wrong, Some((node, fault)), None),
        };
        *tally += 1;
        let label = node.rule.map(|label| label.to_string());
        let tree = Tree { label, state, premises, ..Tree::leaf(conclusion) };
        let in_shape = own.clone().filter(|(_, fault)| fault.is_in_shape());
        Ok(Mark { tree, first_fault: in_shape.or(above).or(own), result })
    }
}
