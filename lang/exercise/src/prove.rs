//! `prove`: a whole derivation written by hand.

use derivant_base::{Halt, deep};
use derivant_core::{Goal, Identity, Proof, Target};
use derivant_eval::{Machine, Stop};

use crate::judge::{Ruling, judge};
use crate::{Grade, Mistake, Proved, WrittenNode, written};

#[derive(Default)]
pub struct MarkedProof {
    /// `None` if all that is written is a `?`.
    pub root: Option<WrittenNode>,
    pub first_mistake: Option<Misstep>,
    pub right: u64,
    pub wrong: u64,
    pub open: u64,
}

/// A node's judgement, and what is wrong with it.
type Misstep = (Goal, Option<Target>, Mistake);

pub fn prove(proof: &Proof, machine: &mut Machine) -> Result<MarkedProof, Stop> {
    let Some(mut root) = written::node(proof, machine)? else { return Ok(MarkedProof::default()) };
    let identity = machine.identity(&root.goal);
    let mut marker = Marker { machine, identity, marks: MarkedProof::default() };
    let (first_mistake, _) = marker.mark(Some(&mut root)).map_err(Stop::Halted)?;
    Ok(MarkedProof { root: Some(root), first_mistake, ..marker.marks })
}

impl MarkedProof {
    pub fn proved(&self) -> Option<Proved> {
        let root = self.root.as_ref().filter(|_| self.wrong + self.open == 0)?;
        Some(Proved::derivation(&root.goal, root.target.as_ref()?))
    }
}

struct Marker<'a> {
    machine: &'a mut Machine,
    identity: Identity,
    marks: MarkedProof,
}

impl Marker<'_> {
    /// Gives the first wrong step and, if this one is right, its result as the rules spell it. A
    /// slip is carried down towards the root, so a premise comes first, unless the step below it
    /// has the wrong rule or shape.
    fn mark(
        &mut self,
        node: Option<&mut WrittenNode>,
    ) -> Result<(Option<Misstep>, Option<Target>), Halt> {
        let Some(node) = node else {
            self.marks.open += 1;
            return Ok((None, None));
        };
        let (mut results, mut above) = (Vec::new(), None);
        for child in &mut node.children {
            let (mistake, result) = deep(|| self.mark(child.as_mut()))?;
            results.push(result);
            above = above.or(mistake);
        }
        // Renaming is not to blame for a premise that is wrong however it is spelt.
        let spelt =
            (self.identity == Identity::Spelling && above.is_none()).then_some(&results[..]);
        let (grade, tally, own, result) = match judge(node, spelt, self.machine)? {
            Ruling::Right(result) => (Grade::Right, &mut self.marks.right, None, Some(result)),
            Ruling::Open => (Grade::Open, &mut self.marks.open, None, None),
            Ruling::Wrong(mistake) => (Grade::Wrong, &mut self.marks.wrong, Some(mistake), None),
        };
        *tally += 1;
        node.grade = grade;
        let own = own.filter(|mistake| mistake.is_in_shape() || above.is_none());
        Ok((own.map(|it| (node.goal.clone(), node.target.clone(), it)).or(above), result))
    }
}
