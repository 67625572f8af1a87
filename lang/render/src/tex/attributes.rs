//! What the attributes and characters of one MathML element say.

use roxmltree::Node;

use crate::math::{Column, Effect, Style};

/// The widest space, in ems, that is kept as it is.
const WIDEST: f32 = 20.0;

/// An attribute, or else a declaration in the `style` attribute.
pub fn property<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attribute(name).or_else(|| {
        let mut declarations =
            node.attribute("style")?.split(';').filter_map(|d| d.split_once(':'));
        declarations.find(|(key, _)| key.trim() == name).map(|(_, value)| value.trim())
    })
}

/// In thousandths of an em.
pub fn length(node: Node, name: &str) -> Option<i32> {
    let number = property(node, name)?.trim_end_matches(char::is_alphabetic);
    let ems = number.parse::<f32>().ok().filter(|ems| ems.is_finite())?;
    Some((ems.clamp(-WIDEST, WIDEST) * 1000.0).round() as i32)
}

/// Without the selectors that choose between script and calligraphic letters.
pub fn characters(node: Node) -> Vec<char> {
    let is_selector = |c: &char| ('\u{FE00}'..='\u{FE0F}').contains(c);
    node.text().unwrap_or_default().chars().filter(|c| !is_selector(c)).collect()
}

pub fn effects(node: Node) -> impl Iterator<Item = Effect> {
    let size = match (node.attribute("displaystyle"), node.attribute("scriptlevel")) {
        (Some("true"), _) => Some(Effect::Size(Some("display"))),
        (_, Some("1" | "2")) => Some(Effect::Size(Some("script"))),
        (Some(_), _) => Some(Effect::Size(None)),
        (None, _) => None,
    };
    let colour = property(node, "color").and_then(|colour| {
        let [_, channels @ ..] =
            u32::from_str_radix(colour.strip_prefix('#')?, 16).ok()?.to_be_bytes();
        Some(Effect::Colour(channels))
    });
    size.into_iter().chain(colour)
}

pub fn text_style(piece: Node) -> Style {
    let has = |tag| piece.ancestors().any(|outer| outer.has_tag_name(tag));
    let says = |name, word| {
        piece.ancestors().any(|outer| outer.attribute(name).is_some_and(|v| v.contains(word)))
    };
    match (has("b"), has("i") || has("em")) {
        _ if has("code") => Style::Code,
        _ if says("style", "small-caps") => Style::SmallCaps,
        _ if says("class", "sans") => Style::Sans,
        (true, true) => Style::BoldItalic,
        (true, false) => Style::Keyword,
        (false, true) => Style::Variable,
        (false, false) => Style::Words,
    }
}

pub fn accent(node: Node) -> Option<Effect> {
    let is_under = node.has_attribute("accentunder");
    let mark = node.last_child().filter(|_| is_under || node.has_attribute("accent"))?;
    let is_wide = mark.attribute("stretchy") == Some("true");
    let (command, combining) = match *characters(mark).first()? {
        '\u{332}' | '_' if is_under => ("underline", '\u{332}'),
        '⏟' | '⎵' | '⏝' => ("underbrace", '\u{332}'),
        _ if is_under => return None,
        '\u{332}' | '‾' => ("overline", '\u{305}'),
        '⏞' | '⎴' | '⏜' => ("overbrace", '\u{305}'),
        'ˆ' | '\u{302}' => (if is_wide { "widehat" } else { "hat" }, '\u{302}'),
        '˜' | '~' => (if is_wide { "widetilde" } else { "tilde" }, '\u{303}'),
        '¯' => ("bar", '\u{304}'),
        '˙' => ("dot", '\u{307}'),
        '¨' => ("ddot", '\u{308}'),
        'ˇ' => ("check", '\u{30C}'),
        '´' => ("acute", '\u{301}'),
        '`' => ("grave", '\u{300}'),
        '˘' => ("breve", '\u{306}'),
        '˚' => ("mathring", '\u{30A}'),
        '\u{20D7}' => ("vec", '\u{20D7}'),
        '→' => ("overrightarrow", '\u{20D7}'),
        '←' => ("overleftarrow", '\u{20D6}'),
        _ => return None,
    };
    Some(Effect::Accent(command, combining))
}

pub fn column(cell: Node) -> Column {
    match property(cell, "text-align") {
        Some("left") if length(cell, "padding-left") == Some(0) => Column::Continued,
        Some("left") => Column::Left,
        Some("right") => Column::Right,
        _ => Column::Centre,
    }
}
