//! Computes the values in what a student wrote.

use derivant_base::{Name, deep};
use derivant_core::{Goal, Proof, Target, WrittenTarget};
use derivant_eval::{Machine, Stop};

use crate::Grade;

pub struct WrittenNode {
    pub goal: Goal,
    pub target: Option<Target>,
    pub rule: Option<Name>,
    pub grade: Grade,
    /// `None` for a `?`.
    pub children: Vec<Option<WrittenNode>>,
}

pub fn target(written: &WrittenTarget, machine: &mut Machine) -> Result<Target, Stop> {
    written.try_map(|output| machine.compute(output, &[]))
}

pub(crate) fn node(proof: &Proof, machine: &mut Machine) -> Result<Option<WrittenNode>, Stop> {
    let Proof::Node { subject, target: result, rule, children, .. } = proof else {
        return Ok(None);
    };
    Ok(Some(WrittenNode {
        goal: machine.goal(subject, &[])?,
        target: result.as_ref().map(|result| target(result, machine)).transpose()?,
        rule: *rule,
        grade: Grade::Open,
        children: children
            .iter()
            .map(|child| deep(|| node(child, machine)))
            .collect::<Result<_, _>>()?,
    }))
}
