//! The answers of `unfold` and `fold`.
//!
//! `unfold` follows the language's rules from term to term. `fold` follows a meaning that was built
//! from the meanings of the subterms. Both trees are written in one form, so they can be compared.

use derivant_base::{Halt, Limits};
use derivant_core::{Program, Value};
use derivant_explore::Branch;
use derivant_render::{Block, Edge, Graph, Math, State, StateKind, Text, Tone, text};

use crate::{Answer, Presenter, halted, printed};

const MOST_DRAWN: usize = 40;
const LINE: usize = 80;
const MOST_LINES: usize = 12;

pub fn behaved(
    program: &Program,
    is_fold: bool,
    term: &Value,
    (mut nodes, halt): (Vec<Branch>, Option<Halt>),
    limits: &Limits,
) -> Answer {
    let value = write(&mut nodes, program);
    let is_whole = nodes.iter().all(|node| node.children.is_some());
    let tone = if is_whole { Tone::Complete } else { Tone::Unfinished };

    let mut presenter = Presenter::new(program);
    let term = presenter.configuration(term);
    let subject = if is_fold { term.within("⟦", "⟧") } else { term };
    let verb = if is_fold { " =" } else { " behaves as" };
    let (summary, mut blocks) = if value.chars().count() <= LINE {
        (text![subject, verb, " ", Text::code(value.as_str())], Vec::new())
    } else {
        (text![subject, verb], vec![Block::Listing(wrapped(&value))])
    };
    blocks.extend(draw(&nodes, is_fold, &mut presenter).map(Block::Graph));
    blocks.extend(match halt {
        Some(halt) => Some(Block::Note(halted(halt, limits))),
        None => (!is_whole).then(|| Block::Note("The tree goes on where … stands.".into())),
    });
    let kind = if is_fold { "fold" } else { "unfold" };
    presenter.answer(kind, tone, summary, blocks).with("value", value)
}

/// The tree as `Print(a).Done(b) + Done(c)`. Branches are put in order, and equal ones are merged.
fn write(nodes: &mut [Branch], program: &Program) -> String {
    let mut texts = vec![String::new(); nodes.len()];
    for place in (0..nodes.len()).rev() {
        let Branch { step, children } = &mut nodes[place];
        let mut branches = Vec::new();
        if let Some(children) = children {
            children.sort_by(|a, b| texts[*a].cmp(&texts[*b]));
            children.dedup_by(|a, b| texts[*a] == texts[*b]);
            branches.extend(children.iter().map(|child| std::mem::take(&mut texts[*child])));
        }
        let action = step.action.as_ref().map(|action| printed(program, action));
        let rest = match (&branches[..], &action) {
            _ if children.is_none() => Some("…".into()),
            // The end is worth writing only if there is a state beside it.
            _ if step.is_terminal => step.value.as_pair().map(|_| printed(program, &step.value)),
            ([], _) => Some("stuck".into()),
            ([_], _) | (_, None) => Some(branches.join(" + ")),
            (_, Some(_)) => Some(format!("({})", branches.join(" + "))),
        };
        texts[place] = Vec::from_iter(action.into_iter().chain(rest)).join(".");
    }
    texts.swap_remove(0)
}

/// The first lines of a written tree, broken after its steps.
fn wrapped(tree: &str) -> String {
    let (mut text, mut column, mut lines) = (String::new(), 0, 1);
    for piece in tree.split_inclusive(['.', '+']) {
        let width = piece.chars().count();
        if column > 0 && column + width > LINE {
            if lines == MOST_LINES {
                return text + " …";
            }
            (column, lines) = (0, lines + 1);
            text.push('\n');
        }
        text.push_str(if column == 0 { piece.trim_start() } else { piece });
        column += width;
    }
    text
}

fn draw(nodes: &[Branch], is_fold: bool, presenter: &mut Presenter) -> Option<Graph> {
    let mut drawn = vec![0];
    let mut edges = Vec::new();
    for from in 0..=MOST_DRAWN {
        let Some(&place) = drawn.get(from) else { break };
        for &child in nodes[place].children.iter().flatten() {
            edges.push((from, drawn.len(), child));
            drawn.push(child);
        }
    }
    if drawn.len() > MOST_DRAWN {
        return None;
    }
    let states = drawn.iter().map(|place| {
        let Branch { step, children } = &nodes[*place];
        let kind = match children {
            None => StateKind::Frontier,
            Some(_) if step.is_terminal => StateKind::Final,
            Some(children) if children.is_empty() => StateKind::Stuck,
            Some(_) => StateKind::Inner,
        };
        let is_meaning = is_fold && !step.is_terminal;
        let label =
            if is_meaning { Math::symbol("•") } else { presenter.configuration(&step.value) };
        State { label, is_start: *place == 0, kind }
    });
    let states = states.collect();
    let edges = edges.into_iter().map(|(from, to, child)| {
        let label = nodes[child].step.action.as_ref().map(|action| presenter.value(action));
        Edge { from, to, label: label.unwrap_or_default() }
    });
    Some(Graph { states, edges: edges.collect() })
}
