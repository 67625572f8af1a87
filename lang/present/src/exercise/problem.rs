//! A problem's statement, and whether a goal has been settled by hand.

use derivant_base::count;
use derivant_core::{Goal, Program};
use derivant_notation::{Part, Printer, Tuple};
use derivant_render::{Block, Text, Tone, text};

use super::{OPEN, passed};
use crate::{Answer, Presenter};

pub fn problem(program: &Program, goal: &Goal, size: u64) -> Answer {
    let printer = Printer::new(program).source().budget(100_000);
    let before = goal.inputs.antecedent.iter().map(|it| printer.part(Part::Value(it), Tuple::Bare));
    let before = String::from_iter(before.map(|it| format!("{it} |- ")));
    let subject = format!("{before}{}", printer.value(goal.configuration()));
    let (mut presenter, name) = (Presenter::in_full(program), goal.system);
    let (task, template) = if program.is_small_step(name) {
        let far = format!(" as far as it goes, which can be done in {}:", count(size, "step"));
        (text!["Reduce ", presenter.goal(goal), far], format!("reduce {subject} --> ? in {name};"))
    } else {
        let takes = format!(", which takes {}, with ", count(size, "node"));
        let how = text![takes, Text::code("apply"), " or by hand:"];
        let task = text!["Derive ", presenter.judgement(goal, None), how];
        (task, format!("prove {subject} ==> ? in {name} by ?;"))
    };
    let blocks = vec![Block::Paragraph(task), Block::Listing(template.clone())];
    Answer::new("problem", blocks)
        .with("goal", subject)
        .with("template", template)
        .with("size", size)
}

/// `qed`, where the goal is to be settled by `prove` or `reduce`.
pub fn solved(is_solved: bool) -> Answer {
    if is_solved {
        return passed("qed", "it was solved by hand.", Vec::new());
    }
    let why = "the problem's term has not been reduced to its end";
    let answer = Answer::new("qed", vec![Tone::Unfinished.banner(format!("{why}."))]);
    answer.with("outcome", "fails").with("reason", OPEN).failing(why)
}

/// `expect proved`. If the goal was settled, `stands` says whether by the rules as they are now.
pub fn expected_proof(
    program: &Program,
    goal: &Goal,
    is_reduction: bool,
    stands: Option<bool>,
) -> Answer {
    let (done, statement) = if is_reduction { ("reduced", "reduce") } else { ("derived", "prove") };
    let goal = Presenter::in_full(program).goal(goal);
    let why = match stands {
        Some(true) => {
            let banner = Tone::Holds.banner(text![goal, format!(" has been {done} by hand.")]);
            return Answer::new("expect", vec![banner]).with("outcome", "holds");
        }
        Some(false) => text![goal, format!(" was {done} under other rules than these.")],
        None => text![goal, format!(" has not been {done} yet.")],
    };
    let help = text!["Run a right ", Text::code(statement), " for it, and then this cell again."];
    let message = why.to_string();
    let answer = Answer::new("expect", vec![Tone::Fails.banner(why), Block::Note(help)]);
    answer.with("outcome", "fails").failing(message)
}
