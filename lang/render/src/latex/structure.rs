//! The parts of a formula that hold other parts: effects, stacks and tables.

use super::formula::Dialect;
use super::guarded;
use crate::Math;
use crate::math::{Atom, Column, Effect, Table};
use crate::symbols::Class;

/// Colours have no other spelling that xcolor, MathJax and KaTeX share.
const COLOURS: [(&str, [u8; 3]); 10] = [
    ("black", [0, 0, 0]),
    ("gray", [128, 128, 128]),
    ("white", [255, 255, 255]),
    ("red", [255, 0, 0]),
    ("orange", [255, 128, 0]),
    ("olive", [128, 128, 0]),
    ("green", [0, 192, 0]),
    ("teal", [0, 128, 128]),
    ("blue", [0, 0, 255]),
    ("purple", [160, 0, 128]),
];

impl Dialect<'_> {
    pub fn set(self, effect: Effect, math: &Math) -> String {
        let inner =
            if matches!(effect, Effect::Hole(_)) { Dialect::default() } else { self }.write(math);
        let command = match effect {
            Effect::Group | Effect::Hole(_) | Effect::Class(Class::Ordinary) => {
                return format!("{{{inner}}}");
            }
            Effect::Size(size) => return format!("{{\\{}style {inner}}}", size.unwrap_or("text")),
            Effect::Colour(colour) => return format!("{{\\color{}{inner}}}", self.colour(colour)),
            Effect::Fenced(open, close) => return self.fenced(open, &inner, close),
            Effect::Tall(height) => {
                let sizes = [(2900, "Bigg"), (2300, "bigg"), (1700, "Big")];
                let size = sizes.iter().find(|size| height > size.0).map_or("big", |size| size.1);
                let [Atom::Run(_, sign)] = &math.0[..] else { return inner };
                return self
                    .delimiter(sign.chars().next())
                    .map_or(inner, |sign| format!("\\{size}{sign}"));
            }
            Effect::Class(Class::Binary) => "mathbin",
            Effect::Class(Class::Relation) => "mathrel",
            Effect::Operator { has_limits: true } => "operatorname*",
            Effect::Operator { .. } => "operatorname",
            Effect::Accent(command, _) => command,
            Effect::Invisible => "phantom",
            Effect::Strut => "vphantom",
            Effect::Cancelled if self.is_paper => "cancel",
            Effect::Cancelled => "not",
        };
        format!("\\{command}{{{inner}}}")
    }

    fn colour(self, colour @ [red, green, blue]: [u8; 3]) -> String {
        let distance = |(_, other): &&(&str, [u8; 3])| -> u32 {
            colour
                .iter()
                .zip(other)
                .map(|(one, other)| u32::from(one.abs_diff(*other)).pow(2))
                .sum()
        };
        match COLOURS.iter().min_by_key(distance) {
            Some((name, _)) if !self.is_paper => format!("{{{name}}}"),
            _ => format!("[RGB]{{{red},{green},{blue}}}"),
        }
    }

    /// A character that TeX can enlarge.
    fn delimiter(self, sign: Option<char>) -> Option<String> {
        sign.filter(|sign| "()[]{}⟨⟩⌈⌉⌊⌋|‖/".contains(*sign)).map(|sign| self.sign(sign))
    }

    fn fenced(self, open: Option<char>, inner: &str, close: Option<char>) -> String {
        // Stock LaTeX has no double brackets, so they are two single ones.
        let single = |sign: Option<char>| match sign? {
            '⟦' => Some('['),
            '⟧' => Some(']'),
            '⟪' => Some('⟨'),
            '⟫' => Some('⟩'),
            other => Some(other),
        };
        let side = |sign| self.delimiter(single(sign)).unwrap_or(".".into());
        let once = |inner: &str| format!("\\left{} {inner}\\right{}", side(open), side(close));
        if single(open) == open { once(inner) } else { once(&format!("\\!{}\\!", once(inner))) }
    }

    pub fn optional(self, math: &Math) -> String {
        if math.is_empty() { String::new() } else { format!("[{{{}}}]", self.write(math)) }
    }

    pub fn arrow(self, head: &str, above: &Math, below: &Math) -> String {
        let command = match head {
            "⟶" => "xrightarrow",
            "←" if self.is_tex => "xleftarrow",
            _ => return self.stack(&Math::symbol(head), above, below),
        };
        format!("\\{command}{}{{{}}}", self.optional(below), self.write(above))
    }

    pub fn stack(self, base: &Math, above: &Math, below: &Math) -> String {
        if let ([Atom::Arrow(head, label)], true) = (&base.0[..], above.is_empty()) {
            return self.arrow(head, label, below);
        }
        let scripts = [("underset", below), ("overset", above)];
        scripts
            .iter()
            .filter(|(_, script)| !script.is_empty())
            .fold(self.write(base), |inner, (command, script)| {
                format!("\\{command}{{{}}}{{{inner}}}", self.write(script))
            })
    }

    pub fn table(self, table: &Table) -> String {
        let bar = |boundary: usize| if table.lines_before.contains(&boundary) { "|" } else { "" };
        let column = |(index, column): (usize, &Column)| {
            let letter = match column {
                Column::Continued if self.is_paper => "@{}>{{}}l",
                Column::Left | Column::Continued => "l",
                Column::Centre => "c",
                Column::Right => "r",
            };
            format!("{letter}{}", bar(index + 1))
        };
        let columns: String = table.columns.iter().enumerate().map(column).collect();
        let rule =
            |boundary: usize| if table.lines_above.contains(&boundary) { "\\hline " } else { "" };
        let (size, gap) = if table.is_display { ("\\displaystyle ", "[0.6ex]") } else { ("", "") };
        let columns = if columns.is_empty() { "c" } else { &columns };
        let mut source = format!("\\begin{{array}}{{{}{columns}}}", bar(0));
        for (index, cells) in table.rows.iter().enumerate() {
            let cells: Vec<_> =
                cells.iter().map(|cell| format!("{size}{}", self.write(cell))).collect();
            source += &format!("{}{}\\\\{gap} ", rule(index), guarded(cells.join(" & ")));
        }
        source + rule(table.rows.len()) + "\\end{array}"
    }
}
