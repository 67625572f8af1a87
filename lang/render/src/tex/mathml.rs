//! Reads math-core's MathML into a formula.

use roxmltree::{Document, Node};

use super::TexError;
use super::attributes::{accent, characters, column, effects, length, property, text_style};
use super::spacing::spaced;
use super::template::hole_of;
use crate::Math;
use crate::math::{Atom, Effect, Style, Table};
use crate::symbols::{self, Class};

/// Typst and TeX both limit how deeply a formula nests.
const DEEPEST: usize = 60;
const THICK: i32 = 278;
const MEDIUM: i32 = 222;
/// What `\left.` and `\right.` become.
const NO_DELIMITER: char = '\u{2063}';
const DELIMITERS: &str = "()[]{}⟨⟩⟦⟧⟪⟫⌈⌉⌊⌋|‖/\u{2063}";

pub fn read(mathml: &str) -> Result<Math, TexError> {
    let document = Document::parse(mathml).map_err(|_| TexError::ControlCharacter)?;
    if document.descendants().any(|node| node.ancestors().nth(DEEPEST).is_some()) {
        return Err(TexError::TooDeep);
    }
    Ok(Setting { is_script: false }.row(document.root_element()))
}

#[derive(Clone, Copy)]
struct Setting {
    /// TeX leaves no space around the signs in a script.
    is_script: bool,
}

impl Setting {
    fn row(self, node: Node) -> Math {
        self.sequence(node.children())
    }

    fn sequence<'a, 'b: 'a>(self, nodes: impl Iterator<Item = Node<'a, 'b>>) -> Math {
        let row = Math(nodes.flat_map(|node| self.element(node).0).collect());
        if self.is_script { row } else { spaced(row) }
    }

    /// The contents of a node's child, without a needless group around them.
    fn part(self, node: Node, index: usize) -> Math {
        let mut math = self.sequence(node.children().nth(index).into_iter());
        match &mut math.0[..] {
            [Atom::Set(Effect::Group, inner)] => std::mem::take(inner),
            _ => math,
        }
    }

    fn script(self, node: Node, index: usize) -> Math {
        Setting { is_script: true }.part(node, index)
    }

    fn element(self, node: Node) -> Math {
        let (part, script) = (|index| self.part(node, index), |index| self.script(node, index));
        let none = Math::default;
        let math = match node.tag_name().name() {
            "mi" | "mn" => return name(node),
            "mtext" => return text(node),
            "mspace" => return kern(length(node, "width").or(length(node, "margin-left"))),
            "mpadded" => return self.padded(node),
            "mo" => operator(node),
            "mrow" => self.group(node),
            "mfrac" => self.fraction(node),
            "msqrt" => Atom::Root { body: self.row(node), index: none() }.into(),
            "mroot" => Atom::Root { body: part(0), index: script(1) }.into(),
            "msub" => scripts(part(0), script(1), none()),
            "msup" => scripts(part(0), none(), script(1)),
            "msubsup" => scripts(part(0), script(1), script(2)),
            "mmultiscripts" => {
                let split =
                    node.children().take_while(|it| !it.has_tag_name("mprescripts")).count();
                let after =
                    if split > 1 { scripts(part(0), script(1), script(2)) } else { part(0) };
                scripts(none(), script(split + 1), script(split + 2)).then(after)
            }
            "mover" | "munder" | "munderover" => {
                accent(node).map_or_else(|| self.stack(node), |accent| part(0).set(accent))
            }
            "mphantom" => self.row(node).set(Effect::Invisible),
            "menclose" => part(0).set(Effect::Cancelled),
            "mtable" => return Atom::Table(Box::new(self.table(node))).into(),
            _ => return Math(node.children().flat_map(|child| self.element(child).0).collect()),
        };
        effects(node).fold(math, Math::set)
    }

    /// Fractions within a displayed one are usually a derivation, so they keep their size.
    fn fraction(self, node: Node) -> Math {
        let is_displayed = || {
            let mut outer = node
                .ancestors()
                .skip_while(|outer| matches!(outer.tag_name().name(), "mfrac" | "mrow"));
            outer
                .next()
                .is_some_and(|outer| outer.has_attribute("display") || outer.has_tag_name("mtd"))
        };
        let side = |index| match self.part(node, index) {
            side if side.0.iter().any(|atom| matches!(atom, Atom::Fraction { .. }))
                && is_displayed() =>
            {
                side.set(Effect::Size(Some("display")))
            }
            side => side,
        };
        let has_bar = length(node, "linethickness") != Some(0);
        Atom::Fraction { above: side(0), below: side(1), has_bar }.into()
    }

    fn group(self, node: Node) -> Math {
        let delimiter = |end: Option<Node>| {
            let end = end.filter(|end| end.has_tag_name("mo") && !end.has_attribute("minsize"))?;
            let sign = *characters(end).first().filter(|sign| DELIMITERS.contains(**sign))?;
            (end.attribute("stretchy") != Some("false"))
                .then_some((sign != NO_DELIMITER).then_some(sign))
        };
        let count = node.children().count();
        if let (Some(open), Some(close), 2..) =
            (delimiter(node.first_child()), delimiter(node.last_child()), count)
        {
            return self
                .sequence(node.children().take(count - 1).skip(1))
                .set(Effect::Fenced(open, close));
        }
        let row = self.row(node);
        // math-core groups an upright letter such as Γ.
        let is_letter = matches!(&row.0[..], [Atom::Run(Style::Symbol, sign)] if sign.starts_with(char::is_alphabetic));
        if is_letter { row } else { row.set(Effect::Group) }
    }

    /// What `\mathrel`, `\mathbin`, `\vphantom` and the like become.
    fn padded(self, node: Node) -> Math {
        let (row, sides) =
            (self.row(node), [length(node, "padding-left"), length(node, "padding-right")]);
        match sides {
            _ if length(node, "width") == Some(0) => row.set(Effect::Strut),
            _ if sides.contains(&Some(THICK)) => row.set(Effect::Class(Class::Relation)),
            _ if sides.contains(&Some(MEDIUM)) => row.set(Effect::Class(Class::Binary)),
            [before, after] => {
                kern(before).then(row.set(Effect::Class(Class::Ordinary))).then(kern(after))
            }
        }
    }

    fn stack(self, node: Node) -> Math {
        // The label of an arrow such as `\xrightarrow` is itself stacked on a least width.
        let is_padded = |label: &Node| {
            matches!(label.tag_name().name(), "mover" | "munder")
                && label.last_child().is_some_and(|width| width.has_tag_name("mspace"))
        };
        let label = |index| match node.children().nth(index).filter(is_padded) {
            Some(padded) => {
                let mut label = self.script(padded, 0);
                label.0.retain(|atom| !matches!(atom, Atom::Kern(_)));
                label
            }
            None => self.script(node, index),
        };
        let (below, mut above) = match node.tag_name().name() {
            "munder" => (label(1), Math::default()),
            "mover" => (Math::default(), label(1)),
            _ => (label(1), label(2)),
        };
        let mut base = self.part(node, 0);
        let has_movable_limits =
            node.first_child().is_some_and(|base| match characters(base)[..] {
                _ if base.has_attribute("movablelimits") => {
                    base.attribute("movablelimits") == Some("true")
                }
                [sign] => "∑∏∐⋀⋁⋂⋃⨀⨁⨂⨄⨅⨆".contains(sign),
                _ => false,
            });
        match &base.0[..] {
            // Typst and TeX stack these themselves, in displays.
            [_] if has_movable_limits => return scripts(base, below, above),
            [Atom::Run(_, head)] if node.children().any(|child| is_padded(&child)) => {
                base = Atom::Arrow(head.replace('→', "⟶"), std::mem::take(&mut above)).into();
            }
            _ => {}
        }
        if above.is_empty() && below.is_empty() {
            base
        } else {
            Atom::Stack { base, above, below }.into()
        }
    }

    fn table(self, node: Node) -> Table {
        let has = |node: Node, name: &str| property(node, name).is_some();
        let mut table = Table {
            is_display: node.attribute("displaystyle") == Some("true"),
            lines_above: has(node, "border-top").then_some(0).into_iter().collect(),
            lines_before: has(node, "border-left").then_some(0).into_iter().collect(),
            ..Table::default()
        };
        for (number, line) in node.children().enumerate() {
            // A numbered equation is centred between two cells, of which the last holds its number.
            let is_filler = |cell: &Node| has(*cell, "width") && !cell.has_children();
            let cells: Vec<_> = line.children().filter(|cell| !is_filler(cell)).collect();
            if cells.iter().any(|cell| has(*cell, "border-top")) {
                table.lines_above.push(number);
            }
            for (index, cell) in cells.iter().enumerate().skip(table.columns.len()) {
                table.columns.push(column(*cell));
                table.lines_before.extend(has(*cell, "border-right").then_some(index + 1));
            }
            table.rows.push(cells.into_iter().map(|cell| self.row(cell)).collect());
        }
        // A closing `\\`, with or without a line under it, starts no row.
        if table.rows.len() > 1 {
            table.rows.pop_if(|last| last.iter().all(Math::is_empty));
        }
        table
    }
}

/// One character, or the hole that it stands for.
fn character(style: Style, letter: char) -> Math {
    match (hole_of(letter), style, letter) {
        (Some(hole), ..) => Math::default().set(Effect::Hole(hole)),
        // As they are typed, and as the rest of a layout has them.
        (_, Style::Symbol, '−') => Math::symbol("-"),
        (_, Style::Symbol, '∗') => Math::symbol("*"),
        (_, Style::Symbol, '″') => Math::symbol("′′"),
        (_, Style::Symbol, '‴') => Math::symbol("′′′"),
        _ => Math::run(style, letter),
    }
}

fn name(node: Node) -> Math {
    let letters = characters(node);
    let is_upright = letters.len() > 1 || node.has_attribute("mathvariant");
    let mut math = Math::default();
    for letter in letters {
        match (symbols::face(letter).filter(|(_, plain)| plain.is_ascii()), letter) {
            (Some((style, plain)), _) => math.append(Math::run(style, plain)),
            (_, 'a'..='z' | 'A'..='Z') if is_upright => math.append(Math::name(letter)),
            (_, 'a'..='z' | 'A'..='Z' | 'α'..='ϵ') if !is_upright => {
                math.push(Math::italic(letter))
            }
            _ => math.push(character(Style::Symbol, letter)),
        }
    }
    math
}

fn word(style: Style, letters: impl Iterator<Item = char>) -> Math {
    let mut math = Math::default();
    letters.for_each(|letter| math.append(character(style, letter)));
    math
}

fn text(node: Node) -> Math {
    let words = |piece: Node| {
        word(text_style(piece), piece.text().unwrap_or_default().replace('\u{A0}', " ").chars())
    };
    Math(node.descendants().filter(Node::is_text).flat_map(|piece| words(piece).0).collect())
}

fn operator(node: Node) -> Math {
    // Beside another sign or in a script, math-core takes away space that TeX and Typst never add.
    let is_operand = |side: Option<Node>| side.is_some_and(|side| !side.has_tag_name("mo"));
    let is_between =
        node.parent().is_some_and(|outer| matches!(outer.tag_name().name(), "math" | "mtd"))
            && is_operand(node.prev_sibling())
            && is_operand(node.next_sibling());
    let is_tight = length(node, "lspace") == Some(0) && length(node, "rspace") == Some(0);
    let sign = |sign| character(Style::Symbol, sign);
    match characters(node)[..] {
        [NO_DELIMITER] => Math::default().set(Effect::Group),
        [one] if node.has_attribute("minsize") => {
            sign(one).set(Effect::Tall(length(node, "minsize").unwrap_or(1000)))
        }
        ref letters if letters.iter().any(char::is_ascii_alphabetic) => {
            let name = word(Style::Name, letters.iter().copied());
            let word = String::from_iter(letters);
            let has_limits =
                word.starts_with("lim") || ["max", "min", "sup", "inf"].contains(&&*word);
            name.set(Effect::Operator { has_limits })
        }
        [one] if is_tight && (is_between || "|‖".contains(one)) => {
            sign(one).set(Effect::Class(Class::Ordinary))
        }
        [one] => sign(one),
        [negated, '\u{338}'] => Math::symbol(format!("{negated}\u{338}")),
        ref signs => Math(signs.iter().flat_map(|one| sign(*one).0).collect()).set(Effect::Group),
    }
}

fn kern(width: Option<i32>) -> Math {
    Math(width.filter(|width| *width != 0).map(Atom::Kern).into_iter().collect())
}

fn scripts(base: Math, below: Math, above: Math) -> Math {
    let base = match &base.0[..] {
        [one] if !one.is_script() && !matches!(one, Atom::Kern(_)) => base,
        _ => base.set(Effect::Group),
    };
    match &above.0[..] {
        [primes @ Atom::Run(..)] if primes.is_script() => base.then(above).sub(below),
        _ => base.sub(below).sup(above),
    }
}
