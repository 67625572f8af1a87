//! What a piece of TeX looks like, for the formats that do not read TeX.

use std::slice;

use super::parse::{Effect, Node, takes_delimiter};
use crate::Math;
use crate::math::{Atom, Style};
use crate::symbols::{self, ALPHABETS, Class};

pub(super) fn lay_out(nodes: &[Node], holes: &[Math]) -> Math {
    let setting = Setting { holes, font: None, is_prose: false, is_script: false };
    setting.sequence(nodes)
}

#[derive(Clone, Copy)]
struct Setting<'a> {
    holes: &'a [Math],
    font: Option<Style>,
    is_prose: bool,
    is_script: bool,
}

impl Setting<'_> {
    fn sequence(self, nodes: &[Node]) -> Math {
        let mut math = Math::default();
        for (index, node) in nodes.iter().enumerate() {
            let previous = index.checked_sub(1).map(|before| &nodes[before]);
            if previous.is_some_and(|previous| is_empty_delimiter(previous, node)) {
                continue;
            }
            if !self.is_prose && !self.is_script && is_spaced(&nodes[..index], node) {
                append(&mut math, Math::space());
            }
            append(&mut math, self.node(node));
        }
        math
    }

    fn node(self, node: &Node) -> Math {
        let script = Setting { is_script: true, ..self };
        match node {
            Node::Character(character) => self.character(*character),
            Node::Symbol(symbol) => self.character(symbol.character),
            Node::Hole(index) => self.holes.get(*index).map(Math::without_tex).unwrap_or_default(),
            Node::Group(nodes) => self.sequence(nodes),
            Node::Sub(index) => Math::default().sub(script.node(index)),
            Node::Sup(index) => match script.node(index) {
                prime if prime == Math::symbol("′") => prime,
                index => Math::default().sup(index),
            },
            Node::Command(name, effect, arguments) => self.command(name, *effect, arguments),
        }
    }

    fn character(self, character: char) -> Math {
        match self.font {
            _ if character.is_whitespace() => Math::space(),
            Some(font) if self.is_prose || character.is_alphanumeric() => {
                Math::run(font, character)
            }
            _ if character == '\'' => Math::symbol('′'),
            _ if character.is_alphabetic() => Math::run(Style::Variable, character),
            _ => Math::symbol(character),
        }
    }

    fn command(self, name: &str, effect: Effect, arguments: &[Node]) -> Math {
        let argument = |setting: Setting, index: usize| {
            setting.sequence(arguments.get(index).map(slice::from_ref).unwrap_or_default())
        };
        let (first, second) = (|| argument(self, 0), || argument(self, 1));
        match effect {
            Effect::Font(font) => argument(Setting { font: Some(font), ..self }, 0),
            Effect::Prose(font) => {
                argument(Setting { font: Some(font), is_prose: true, ..self }, 0)
            }
            Effect::Alphabet(index) => {
                let upright = argument(Setting { font: Some(Style::Symbol), ..self }, 0);
                respell(upright, |letter| ALPHABETS[index].styled(letter).to_string())
            }
            Effect::Accent(accent) => respell(first(), |letter| format!("{letter}{accent}")),
            Effect::Negation => respell(first(), |sign| format!("{sign}\u{338}")),
            Effect::Class(_) => first(),
            Effect::Arrow(head) => Math::arrow(head, first()),
            Effect::Fraction => operand(first()).then(Math::symbol("/")).then(operand(second())),
            Effect::Binomial => first().spaced(second()).within("(", ")"),
            Effect::Above => second().sup(first()),
            Effect::Below => second().sub(first()),
            Effect::Root => Math::symbol("√").then(operand(first())),
            Effect::Boxed => first().within("[", "]"),
            Effect::Operator => Math::name(name.trim_start_matches('b')),
            Effect::Space => Math::space(),
            Effect::Size => Math::default(),
            Effect::Spelt(character) => Math::symbol(character),
        }
    }
}

/// `\left.` shows nothing.
fn is_empty_delimiter(previous: &Node, node: &Node) -> bool {
    matches!((previous, node), (Node::Command(name, ..), Node::Character('.')) if takes_delimiter(name))
}

fn class(node: &Node) -> Class {
    match node {
        Node::Character(character) => symbols::class(*character),
        Node::Symbol(symbol) => symbol.class,
        Node::Command(_, Effect::Class(class), _) => *class,
        Node::Command(_, Effect::Arrow(_) | Effect::Negation | Effect::Spelt('≔'), _) => {
            Class::Relation
        }
        Node::Command(name, ..) if name == "bmod" => Class::Binary,
        _ => Class::Ordinary,
    }
}

/// Whether TeX would leave a space between `before` and `node`.
fn is_spaced(before: &[Node], node: &Node) -> bool {
    let is_script = |node: &Node| matches!(node, Node::Sub(_) | Node::Sup(_));
    let is_operand = |node: &Node| {
        class(node) == Class::Ordinary && !matches!(node, Node::Character('(' | '[' | ','))
    };
    let mut earlier = before.iter().rev().filter(|node| !is_script(node));
    let Some(previous) = earlier.next().filter(|_| !is_script(node)) else { return false };
    match (class(previous), class(node)) {
        (Class::Relation, Class::Relation) => false,
        (Class::Relation, _) | (_, Class::Relation) => true,
        (Class::Binary, _) => earlier.next().is_some_and(is_operand),
        (_, Class::Binary) if is_operand(previous) => true,
        _ => matches!(previous, Node::Character(',' | ';')),
    }
}

/// Joins letters into runs, and spaces into one.
fn append(math: &mut Math, next: Math) {
    for atom in next.0 {
        match (math.0.last_mut(), atom) {
            (Some(Atom::Space), Atom::Space) => {}
            (Some(Atom::Run(style, text)), Atom::Run(same, more)) if *style == same => {
                text.push_str(&more);
            }
            (_, atom) => math.0.push(atom),
        }
    }
}

fn respell(mut math: Math, spell: impl Fn(char) -> String) -> Math {
    for atom in &mut math.0 {
        if let Atom::Run(_, text) = atom {
            *text = text.chars().map(&spell).collect();
        }
    }
    math
}

/// In parentheses, if it has a space outside any.
fn operand(math: Math) -> Math {
    let mut depth = 0;
    let is_loose = math.to_string().chars().any(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && character == ' '
    });
    if is_loose { math.within("(", ")") } else { math }
}
