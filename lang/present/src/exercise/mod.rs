//! A student's work, marked. It is said where and why a step is wrong, and never what would be right.

mod attempt;
mod mistake;
mod problem;
mod written;

use derivant_render::{Block, Text, Tone};

pub use self::attempt::{applied, hint, qed, so_far, undone, without_tree};
pub use self::problem::{expected_proof, problem, solved};
pub use self::written::{proof, reduction};
use crate::Answer;

fn passed(kind: &'static str, summary: impl Into<Text>, blocks: Vec<Block>) -> Answer {
    Answer::new(kind, vec![Tone::Holds.banner_saying("right", summary)])
        .then(blocks)
        .with("outcome", "holds")
}

/// A wrong or unfinished answer fails its cell, so that a grader sees it.
fn failed(
    kind: &'static str,
    reason: &str,
    summary: impl Into<Text>,
    blocks: Vec<Block>,
) -> Answer {
    let (tone, word) =
        if reason == OPEN { (Tone::Unfinished, "unfinished") } else { (Tone::Fails, "wrong") };
    let summary: Text = summary.into();
    let message = summary.to_string();
    Answer::new(kind, vec![tone.banner_saying(word, summary)])
        .then(blocks)
        .with("outcome", "fails")
        .with("reason", reason)
        .failing(message)
}

/// The `reason` of work in which nothing is wrong so far.
const OPEN: &str = "open";
