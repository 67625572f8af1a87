//! Formulas, in the commands that MathJax, KaTeX and stock LaTeX share.

use super::characters::{self, CODE_POINT, in_font, is_safe_in_text, spelling, text_font};
use crate::math::{Atom, Mark, Style, visible};
use crate::symbols::{self, Class, Symbol};
use crate::{Math, Tone};

/// The source of one formula, with no dollar signs around it.
pub(super) fn formula(math: &Math) -> String {
    Dialect::default().write(math)
}

#[derive(Clone, Copy, Default)]
pub(super) struct Dialect<'a> {
    /// Whether spacing is left to TeX.
    pub is_tex: bool,
    /// Whether it may use what only a handout's preamble gives.
    pub is_paper: bool,
    pub names: &'a [Symbol],
}

impl Dialect<'_> {
    pub fn write(self, math: &Math) -> String {
        let mut source = Source { dialect: self, text: String::new(), scripts: Vec::new() };
        source.atoms(&math.0);
        source.text
    }

    pub fn sign(self, character: char) -> String {
        // LaTeX has no `\lt` or `\gt`, and the math font of nbconvert's template no `\setminus`.
        let is_named = |name: &&Symbol| name.character == character && !"<>∖".contains(character);
        match self.names.iter().find(is_named) {
            Some(name) => format!("\\{}", name.command),
            None if self.is_paper => characters::on_paper(character)
                .unwrap_or_else(|| format!("\\text{{{}}}", characters::unknown(character))),
            None => spelling(character)
                .unwrap_or_else(|| format!("{CODE_POINT}{:04X}]}}", u32::from(character))),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Script {
    Sub,
    Sup,
    Prime,
}

/// A formula being written.
struct Source<'a> {
    dialect: Dialect<'a>,
    text: String,
    /// What hangs on the last symbol; TeX refuses two of a kind.
    scripts: Vec<Script>,
}

impl Source<'_> {
    fn push(&mut self, piece: &str) {
        let before_word = self.text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let ends_in_command = before_word.len() < self.text.len() && before_word.ends_with('\\');
        if ends_in_command && piece.starts_with(char::is_alphanumeric) {
            self.text.push(' ');
        }
        self.text.push_str(piece);
        self.scripts.clear();
    }

    fn group(&mut self, inner: &str) {
        self.push(&format!("{{{inner}}}"));
    }

    fn script(&mut self, script: Script, index: &str) {
        let clashes = |earlier: &Script| match script {
            Script::Sub => *earlier == Script::Sub,
            Script::Sup => *earlier != Script::Sub,
            Script::Prime => *earlier != Script::Sub && !self.text.ends_with('\''),
        };
        let has_no_base = self.text.is_empty() || self.text.ends_with([' ', ';', ',', ':', '!']);
        if has_no_base || self.scripts.iter().any(clashes) {
            self.push("{}");
        }
        self.text += &match script {
            Script::Sub => format!("_{{{index}}}"),
            Script::Sup => format!("^{{{index}}}"),
            Script::Prime => "'".into(),
        };
        self.scripts.push(script);
    }

    /// With the spacing that TeX gives it.
    fn character(&mut self, character: char) {
        if character == '′' {
            self.script(Script::Prime, "");
        } else if let Some(index) = symbols::from_subscript(character) {
            self.script(Script::Sub, &index.to_string());
        } else if let Some(index) = symbols::from_superscript(character) {
            self.script(Script::Sup, &index.to_string());
        } else {
            let sign = self.dialect.sign(character);
            self.push(&sign);
        }
    }

    fn atoms(&mut self, atoms: &[Atom]) {
        let mut rest = atoms;
        while !rest.is_empty() {
            let taken = match rest {
                [atom, ..] if self.dialect.is_tex => {
                    self.tex_atom(atom);
                    1
                }
                [Atom::Space, Atom::Run(Style::Symbol, sign), Atom::Space, _, ..]
                    if !self.text.is_empty() && is_operator(sign) =>
                {
                    self.push(" ");
                    sign.chars().for_each(|character| self.character(character));
                    self.push(" ");
                    3
                }
                [Atom::Run(Style::Symbol, comma), Atom::Space, ..] if comma == "," => {
                    self.push(", ");
                    2
                }
                [Atom::Run(Style::Words, _), ..] => self.sentence(rest),
                _ => {
                    self.atom(&rest[0]);
                    1
                }
            };
            rest = &rest[taken..];
        }
    }

    /// Writes leading words and their spaces as one run, and says how many atoms that took.
    fn sentence(&mut self, atoms: &[Atom]) -> usize {
        let words: Vec<&str> = atoms
            .iter()
            .map_while(|atom| match atom {
                Atom::Run(Style::Words, word) => Some(word.as_str()),
                Atom::Space => Some(" "),
                _ => None,
            })
            .collect();
        self.run(Style::Words, &words.concat());
        words.len()
    }

    fn tex_atom(&mut self, atom: &Atom) {
        match atom {
            Atom::Space => {}
            // With nothing to hang on, a prime is in a script already.
            Atom::Run(Style::Symbol, primes) if atom.is_script() && self.text.is_empty() => {
                self.push(&"\\prime".repeat(primes.chars().count()));
            }
            Atom::Run(Style::Symbol, signs) => {
                if signs.len() > 2 && signs.ends_with('\u{338}') {
                    self.push("\\not");
                    signs.chars().take(1).for_each(|sign| self.character(sign));
                } else {
                    signs.chars().for_each(|sign| self.character(sign));
                }
            }
            Atom::Run(_, space) if space == " " => self.push("\\ "),
            Atom::Run(style, text) if self.dialect.is_paper && !is_math_word(*style, text) => {
                let words = format!("\\{}{{{}}}", text_font(*style), characters::code(text));
                self.push(&if *style == Style::BoldItalic {
                    format!("\\textit{{{words}}}")
                } else {
                    words
                });
            }
            Atom::Arrow(head, label) => {
                self.push(&self.dialect.arrow(head, label, &Math::default()))
            }
            _ => self.atom(atom),
        }
    }

    fn atom(&mut self, atom: &Atom) {
        let dialect = self.dialect;
        let tex = Dialect { is_tex: true, ..dialect };
        match atom {
            Atom::Run(style, text) => self.run(*style, text),
            // KaTeX counts `\;` against its limit on macros, but not this.
            Atom::Space => self.push("\\ "),
            Atom::Sub(index) => self.script(Script::Sub, &dialect.write(index)),
            Atom::Sup(index) => self.script(Script::Sup, &dialect.write(index)),
            Atom::Arrow(head, label) => self.group(&dialect.arrow(head, label, &Math::default())),
            Atom::Marked(mark, inner) => self.push(&marked(*mark, &dialect.write(inner))),
            Atom::Tex(read) => {
                self.group(&Dialect { names: &read.names, ..tex }.write(&read.shown))
            }
            Atom::Kern(width) => self.push(&kern(*width)),
            Atom::Set(effect, inner) => self.push(&tex.set(*effect, inner)),
            Atom::Stack { base, above, below } => self.push(&tex.stack(base, above, below)),
            Atom::Fraction { above, below, has_bar } => {
                let command = if *has_bar { "\\frac" } else { "\\genfrac{}{}{0pt}{}" };
                self.push(&format!("{command}{{{}}}{{{}}}", tex.write(above), tex.write(below)));
            }
            Atom::Root { body, index } => {
                self.push(&format!("\\sqrt{}{{{}}}", tex.optional(index), tex.write(body)));
            }
            Atom::Table(table) => self.push(&tex.table(table)),
        }
    }

    fn run(&mut self, style: Style, text: &str) {
        let text = visible(text);
        let mut rest = text.as_ref();
        while let Some(first) = rest.chars().next() {
            let is_text =
                |c: char| is_safe_in_text(c) && (style != Style::Symbol || c.is_alphabetic());
            let length = rest.find(|c| !is_text(c)).unwrap_or(rest.len());
            if length > 0 {
                self.push(&in_font(style, &rest[..length]));
            } else if symbols::class(first) != Class::Ordinary
                || matches!(first, ',' | ';' | '!' | '?')
            {
                self.push("{");
                self.character(first);
                self.push("}");
            } else {
                self.character(first);
            }
            rest = &rest[length.max(first.len_utf8())..];
        }
    }
}

/// Whether a math font will do, as for a variable or for `\mathbf{if}`.
fn is_math_word(style: Style, text: &str) -> bool {
    let is_letter = |c: char| c.is_ascii_alphanumeric() || ('α'..='ϵ').contains(&c);
    style != Style::SmallCaps && text.chars().all(is_letter)
}

fn kern(width: i32) -> String {
    let command = match width {
        -167 => "\\!",
        167 => "\\,",
        222 => "\\:",
        278 => "\\;",
        1000 => "\\quad",
        2000 => "\\qquad",
        _ => return format!("\\hspace{{{:.2}em}}", width as f32 / 1000.0),
    };
    command.into()
}

/// Whether TeX itself spaces these characters as one infix sign.
fn is_operator(sign: &str) -> bool {
    let classes: Vec<Class> = sign.chars().map(symbols::class).collect();
    classes == [Class::Binary] || classes.iter().all(|class| *class == Class::Relation)
}

pub(super) fn colour(tone: Tone) -> &'static str {
    match tone {
        Tone::Complete | Tone::Holds => "teal",
        Tone::Blocked => "orange",
        Tone::Diverges => "violet",
        Tone::Unfinished => "blue",
        Tone::Fails => "red",
    }
}

fn marked(mark: Mark, inner: &str) -> String {
    match mark {
        Mark::Changed => format!("\\underline{{{inner}}}"),
        Mark::Quiet => format!("{{\\color{{gray}}{inner}}}"),
        Mark::Wrong => marked(Mark::Toned(Tone::Fails), inner),
        Mark::Toned(tone) => format!("{{\\color{{{}}}{inner}}}", colour(tone)),
    }
}
