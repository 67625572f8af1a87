//! Reads math-core's MathML into a tree.

use roxmltree::{Document, Node};

use super::tree::{Accent, Column, Font, Item, Place, Style, Table};

/// Typst and TeX both limit how deeply a formula nests.
const DEEPEST: usize = 60;
const THICK: f32 = 0.2778;
const MEDIUM: f32 = 0.2222;
/// The widest space, in ems, that is kept as it is.
const WIDEST: f32 = 20.0;
/// What `\left.` and `\right.` become.
const NO_DELIMITER: char = '\u{2063}';
const DELIMITERS: &str = "()[]{}⟨⟩⟦⟧⟪⟫⌈⌉⌊⌋|‖/\u{2063}";

pub fn read(mathml: &str) -> Result<Vec<Item>, String> {
    let document = Document::parse(mathml).map_err(|_| "it holds a control character")?;
    if document.descendants().any(|node| node.ancestors().nth(DEEPEST).is_some()) {
        return Err("it is too deeply nested".into());
    }
    Ok(row(document.root_element()))
}

fn row(node: Node) -> Vec<Item> {
    node.children().flat_map(items).collect()
}

/// The contents of a node's child, without a needless group around them.
fn part(node: Node, index: usize) -> Vec<Item> {
    let mut items = node.children().nth(index).map(items).unwrap_or_default();
    match &mut items[..] {
        [Item::Group(inner)] => std::mem::take(inner),
        _ => items,
    }
}

fn items(node: Node) -> Vec<Item> {
    let part = |index| part(node, index);
    let scripts = |below, above, place| Item::Scripts { base: part(0), below, above, place };
    let item = match node.tag_name().name() {
        "mi" | "mn" => return name(node),
        "mtext" => return text(node),
        "mspace" => return space(length(node, "width").or(length(node, "margin-left"))),
        "mpadded" => return padded(node),
        "mo" => operator(node),
        "mrow" => group(node),
        "mfrac" => fraction(node),
        "msqrt" => Item::Root { body: row(node), index: Vec::new() },
        "mroot" => Item::Root { body: part(0), index: part(1) },
        "msub" => scripts(part(1), Vec::new(), Place::After),
        "msup" => scripts(Vec::new(), part(1), Place::After),
        "msubsup" => scripts(part(1), part(2), Place::After),
        "mmultiscripts" => prescripts(node),
        "mover" | "munder" | "munderover" => accent(node).unwrap_or_else(|| stacked(node)),
        "mphantom" => Item::Styled(Style::Invisible, row(node)),
        "menclose" => Item::Styled(Style::Cancelled, part(0)),
        "mtable" => return vec![Item::Table(table(node))],
        _ => return row(node),
    };
    styles(node).fold(vec![item], |inner, style| vec![Item::Styled(style, inner)])
}

/// An attribute, or else a declaration in the `style` attribute.
fn property<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attribute(name).or_else(|| {
        let mut declarations =
            node.attribute("style")?.split(';').filter_map(|d| d.split_once(':'));
        declarations.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
    })
}

fn length(node: Node, name: &str) -> Option<f32> {
    let number = property(node, name)?.trim_end_matches(char::is_alphabetic);
    number.parse::<f32>().ok().filter(|ems| ems.is_finite()).map(|ems| ems.clamp(-WIDEST, WIDEST))
}

fn styles(node: Node) -> impl Iterator<Item = Style> {
    let size = match (node.attribute("displaystyle"), node.attribute("scriptlevel")) {
        (Some("true"), _) => Some(Style::Display),
        (_, Some("1" | "2")) => Some(Style::Script),
        (Some(_), _) => Some(Style::Inline),
        (None, _) => None,
    };
    let colour = property(node, "color").and_then(|colour| {
        let [_, channels @ ..] =
            u32::from_str_radix(colour.strip_prefix('#')?, 16).ok()?.to_be_bytes();
        Some(Style::Colour(channels))
    });
    size.into_iter().chain(colour)
}

fn space(ems: Option<f32>) -> Vec<Item> {
    ems.filter(|ems| *ems != 0.0).map(Item::Space).into_iter().collect()
}

/// Without the selectors that choose between script and calligraphic letters.
fn characters(node: Node) -> Vec<char> {
    let is_selector = |c: &char| ('\u{FE00}'..='\u{FE0F}').contains(c);
    node.text().unwrap_or_default().chars().filter(|c| !is_selector(c)).collect()
}

fn name(node: Node) -> Vec<Item> {
    let letters = characters(node);
    let is_upright = letters.len() > 1 || node.has_attribute("mathvariant");
    let mut items = Vec::new();
    for letter in letters {
        let upright =
            (is_upright && letter.is_ascii_alphabetic()).then_some((Font::Upright, letter));
        match (Font::of(letter).filter(|(_, plain)| plain.is_ascii()).or(upright), items.last_mut())
        {
            (Some((font, plain)), Some(Item::Word(same, word))) if font == *same => {
                word.push(plain)
            }
            (Some((font, plain)), _) => items.push(Item::Word(font, plain.into())),
            (None, _) => items.push(Item::Symbol(letter)),
        }
    }
    items
}

fn text(node: Node) -> Vec<Item> {
    let font = |piece: Node| {
        let has = |tag| piece.ancestors().any(|outer| outer.has_tag_name(tag));
        let says = |name, word| {
            piece.ancestors().any(|outer| outer.attribute(name).is_some_and(|v| v.contains(word)))
        };
        match (has("b"), has("i") || has("em")) {
            _ if has("code") => Font::Mono,
            _ if says("style", "small-caps") => Font::SmallCaps,
            _ if says("class", "sans") => Font::Sans,
            (true, true) => Font::BoldItalic,
            (true, false) => Font::Bold,
            (false, true) => Font::Italic,
            (false, false) => Font::Upright,
        }
    };
    let words = |piece: Node| piece.text().unwrap_or_default().replace('\u{A0}', " ");
    node.descendants()
        .filter(Node::is_text)
        .map(|piece| Item::Text(font(piece), words(piece)))
        .collect()
}

fn operator(node: Node) -> Item {
    let symbols = match characters(node)[..] {
        [NO_DELIMITER] => Vec::new(),
        [sign] if node.has_attribute("minsize") => {
            vec![Item::Sized(sign, length(node, "minsize").unwrap_or(1.0))]
        }
        [sign] if !sign.is_ascii_alphabetic() => vec![Item::Symbol(sign)],
        ref word if word.iter().any(char::is_ascii_alphabetic) => {
            return Item::Function(word.iter().collect());
        }
        ref signs => signs.iter().copied().map(Item::Symbol).collect(),
    };
    // Beside another sign or in a script, math-core takes away space that TeX and Typst never add.
    let is_operand = |side: Option<Node>| side.is_some_and(|side| !side.has_tag_name("mo"));
    let is_between =
        node.parent().is_some_and(|outer| matches!(outer.tag_name().name(), "math" | "mtd"))
            && is_operand(node.prev_sibling())
            && is_operand(node.next_sibling());
    let is_tight = length(node, "lspace") == Some(0.0) && length(node, "rspace") == Some(0.0);
    match symbols[..] {
        [Item::Symbol(sign)] if is_tight && (is_between || "|‖".contains(sign)) => {
            Item::Styled(Style::Ordinary, symbols)
        }
        [Item::Symbol(sign)] => Item::Symbol(sign),
        _ => Item::Group(symbols),
    }
}

/// Fractions within a displayed one are usually a derivation, so they keep their size.
fn fraction(node: Node) -> Item {
    let is_displayed = || {
        let mut outer = node
            .ancestors()
            .skip_while(|outer| matches!(outer.tag_name().name(), "mfrac" | "mrow"));
        outer
            .next()
            .is_some_and(|outer| outer.has_attribute("display") || outer.has_tag_name("mtd"))
    };
    let side = |index| match part(node, index) {
        side if side.iter().any(|item| matches!(item, Item::Fraction { .. })) && is_displayed() => {
            vec![Item::Styled(Style::Display, side)]
        }
        side => side,
    };
    let has_bar = length(node, "linethickness") != Some(0.0);
    Item::Fraction { above: side(0), below: side(1), has_bar }
}

fn group(node: Node) -> Item {
    let delimiter = |end: Option<Node>| {
        let end = end.filter(|end| end.has_tag_name("mo") && !end.has_attribute("minsize"))?;
        let sign = *characters(end).first().filter(|sign| DELIMITERS.contains(**sign))?;
        (end.attribute("stretchy") != Some("false"))
            .then_some((sign != NO_DELIMITER).then_some(sign))
    };
    let count = node.children().count();
    match (delimiter(node.first_child()), delimiter(node.last_child())) {
        (Some(open), Some(close)) if count > 1 => {
            let inner = node.children().take(count - 1).skip(1);
            Item::Fenced(open, inner.flat_map(items).collect(), close)
        }
        _ => Item::Group(row(node)),
    }
}

/// What `\mathrel`, `\mathbin`, `\vphantom` and the like become.
fn padded(node: Node) -> Vec<Item> {
    let sides = [length(node, "padding-left"), length(node, "padding-right")];
    let style = match sides {
        _ if length(node, "width") == Some(0.0) => Style::Strut,
        _ if sides.contains(&Some(THICK)) => Style::Relation,
        _ if sides.contains(&Some(MEDIUM)) => Style::Binary,
        [before, after] => {
            let inner = Item::Styled(Style::Ordinary, row(node));
            return space(before).into_iter().chain([inner]).chain(space(after)).collect();
        }
    };
    vec![Item::Styled(style, row(node))]
}

fn accent(node: Node) -> Option<Item> {
    let is_under = node.has_attribute("accentunder");
    let mark = node.last_child().filter(|_| is_under || node.has_attribute("accent"))?;
    let is_wide = mark.attribute("stretchy") == Some("true");
    let accent = match *characters(mark).first()? {
        '\u{332}' | '_' if is_under => Accent::Underline,
        '⏟' | '⎵' | '⏝' => Accent::Underbrace,
        _ if is_under => return None,
        '\u{332}' | '‾' => Accent::Overline,
        '⏞' | '⎴' | '⏜' => Accent::Overbrace,
        'ˆ' | '\u{302}' => Accent::Mark(if is_wide { "widehat" } else { "hat" }, '\u{302}'),
        '˜' | '~' => Accent::Mark(if is_wide { "widetilde" } else { "tilde" }, '\u{303}'),
        '¯' => Accent::Mark("bar", '\u{304}'),
        '˙' => Accent::Mark("dot", '\u{307}'),
        '¨' => Accent::Mark("ddot", '\u{308}'),
        'ˇ' => Accent::Mark("check", '\u{30C}'),
        '´' => Accent::Mark("acute", '\u{301}'),
        '`' => Accent::Mark("grave", '\u{300}'),
        '˘' => Accent::Mark("breve", '\u{306}'),
        '˚' => Accent::Mark("mathring", '\u{30A}'),
        '\u{20D7}' => Accent::Mark("vec", '\u{20D7}'),
        '→' => Accent::Mark("overrightarrow", '\u{20D7}'),
        '←' => Accent::Mark("overleftarrow", '\u{20D6}'),
        _ => return None,
    };
    Some(Item::Accent(accent, part(node, 0)))
}

fn stacked(node: Node) -> Item {
    // The label of an arrow such as `\xrightarrow` is itself stacked on a least width.
    let is_padded = |label: &Node| {
        matches!(label.tag_name().name(), "mover" | "munder")
            && label.last_child().is_some_and(|width| width.has_tag_name("mspace"))
    };
    let label = |index| match node.children().nth(index).filter(is_padded) {
        Some(padded) => {
            part(padded, 0).into_iter().filter(|item| !matches!(item, Item::Space(_))).collect()
        }
        None => part(node, index),
    };
    let (below, above) = match node.tag_name().name() {
        "munder" => (label(1), Vec::new()),
        "mover" => (Vec::new(), label(1)),
        _ => (label(1), label(2)),
    };
    let base = part(node, 0);
    let has_movable_limits = node.first_child().is_some_and(|base| match characters(base)[..] {
        _ if base.has_attribute("movablelimits") => base.attribute("movablelimits") == Some("true"),
        [sign] => "∑∏∐⋀⋁⋂⋃⨀⨁⨂⨄⨅⨆".contains(sign),
        _ => false,
    });
    let place = match base[..] {
        // Typst and TeX stack these themselves, in displays.
        [Item::Symbol(_) | Item::Function(_)] if has_movable_limits => Place::After,
        _ if node.children().any(|child| is_padded(&child)) => Place::Stretched,
        _ => Place::Stacked,
    };
    Item::Scripts { base, below, above, place }
}

fn prescripts(node: Node) -> Item {
    let split = node.children().take_while(|child| !child.has_tag_name("mprescripts")).count();
    let mut base = part(node, 0);
    if split > 1 {
        let (below, above) = (part(node, 1), part(node, 2));
        base = vec![Item::Scripts { base, below, above, place: Place::After }];
    }
    let (below, above) = (part(node, split + 1), part(node, split + 2));
    Item::Scripts { base, below, above, place: Place::Before }
}

fn table(node: Node) -> Table {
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
        table.rows.push(cells.into_iter().map(row).collect());
    }
    // A closing `\\`, with or without a line under it, starts no row.
    if table.rows.len() > 1 {
        table.rows.pop_if(|last| last.iter().all(Vec::is_empty));
    }
    table
}

fn column(cell: Node) -> Column {
    match property(cell, "text-align") {
        Some("left") if length(cell, "padding-left") == Some(0.0) => Column::Continued,
        Some("left") => Column::Left,
        Some("right") => Column::Right,
        _ => Column::Centre,
    }
}
