//! Writes parsed TeX again, in commands that every engine knows.

use std::slice;

use super::parse::{Effect, Node, takes_delimiter};
use super::shown;
use crate::Math;
use crate::latex::formula::{Script, Source, formula};
use crate::math::Style;

pub(super) fn write(nodes: &[Node], holes: &[Math]) -> String {
    let mut source = Source::default();
    let mut wants_delimiter = false;
    for node in nodes {
        match node {
            Node::Character('‖') if wants_delimiter => source.push("\\Vert"),
            _ => write_node(&mut source, node, holes),
        }
        wants_delimiter = matches!(node, Node::Command(name, ..) if takes_delimiter(name));
    }
    source.finish()
}

fn argument(node: &Node, holes: &[Math]) -> String {
    match node {
        Node::Group(nodes) => write(nodes, holes),
        single => write(slice::from_ref(single), holes),
    }
}

fn write_node(source: &mut Source, node: &Node, holes: &[Math]) {
    match node {
        Node::Character('\'') => source.character('′'),
        Node::Character(character) => source.character(*character),
        // LaTeX has no `\lt` or `\gt`, and the math font of nbconvert's template no `\setminus`.
        Node::Symbol(symbol) if "<>∖".contains(symbol.character) => {
            source.character(symbol.character)
        }
        Node::Symbol(symbol) => source.push(&format!("\\{}", symbol.command)),
        Node::Hole(index) => source.group(&holes.get(*index).map(formula).unwrap_or_default()),
        Node::Group(nodes) => source.group(&write(nodes, holes)),
        Node::Sub(index) => source.script(Script::Sub, &argument(index, holes)),
        Node::Sup(index) => source.script(Script::Sup, &argument(index, holes)),
        Node::Command(_, Effect::Spelt(character), _) => source.character(*character),
        // Greek vanishes inside a font command, and engines differ on what `\text` may hold.
        Node::Command(_, Effect::Font(_) | Effect::Prose(_), _)
            if !is_sans_serif_word(node, holes) =>
        {
            source.group(&formula(&shown::lay_out(slice::from_ref(node), holes)));
        }
        Node::Command(name, effect, arguments) => {
            source.push(&format!("\\{name}"));
            for node in arguments {
                match effect {
                    Effect::Negation => source.push(&argument(node, holes)),
                    _ => source.group(&argument(node, holes)),
                }
            }
        }
    }
}

fn is_sans_serif_word(node: &Node, holes: &[Math]) -> bool {
    let Node::Command(_, Effect::Font(Style::Name) | Effect::Prose(Style::Name), arguments) = node
    else {
        return false;
    };
    arguments.iter().all(|node| argument(node, holes).chars().all(|c| c.is_ascii_alphanumeric()))
}
