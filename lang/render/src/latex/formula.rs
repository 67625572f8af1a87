//! Formulas, in the commands that MathJax, KaTeX and stock LaTeX share.

use crate::math::{Atom, Mark, Style, visible};
use crate::symbols::{self, ALPHABETS, Class};
use crate::{Math, Tone};

/// How a character begins that LaTeX's fonts lack, and would otherwise drop without a word.
pub(crate) const CODE_POINT: &str = "\\texttt{[U+";

/// The source of one formula, with no dollar signs around it.
pub fn formula(math: &Math) -> String {
    let mut source = Source::default();
    source.atoms(&math.0);
    source.finish()
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Script {
    Sub,
    Sup,
    Prime,
}

/// A formula being written.
#[derive(Default)]
pub(crate) struct Source {
    text: String,
    /// What hangs on the last symbol; TeX refuses two of a kind.
    scripts: Vec<Script>,
}

impl Source {
    pub fn finish(self) -> String {
        self.text
    }

    pub fn push(&mut self, piece: &str) {
        let before_word = self.text.trim_end_matches(|c: char| c.is_ascii_alphabetic());
        let ends_in_command = before_word.len() < self.text.len() && before_word.ends_with('\\');
        if ends_in_command && piece.starts_with(char::is_alphanumeric) {
            self.text.push(' ');
        }
        self.text.push_str(piece);
        self.scripts.clear();
    }

    pub fn group(&mut self, inner: &str) {
        self.push(&format!("{{{inner}}}"));
    }

    pub fn script(&mut self, script: Script, index: &str) {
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
    pub fn character(&mut self, character: char) {
        if character == '′' {
            self.script(Script::Prime, "");
        } else if let Some(index) = symbols::from_subscript(character) {
            self.script(Script::Sub, &index.to_string());
        } else if let Some(index) = symbols::from_superscript(character) {
            self.script(Script::Sup, &index.to_string());
        } else {
            let code = || format!("{CODE_POINT}{:04X}]}}", u32::from(character));
            self.push(&spelling(character).unwrap_or_else(code));
        }
    }

    fn atoms(&mut self, atoms: &[Atom]) {
        let mut rest = atoms;
        while !rest.is_empty() {
            let taken = match rest {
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

    fn atom(&mut self, atom: &Atom) {
        match atom {
            Atom::Run(style, text) => self.run(*style, text),
            // KaTeX counts `\;` against its limit on macros, but not this.
            Atom::Space => self.push("\\ "),
            Atom::Sub(index) => self.script(Script::Sub, &formula(index)),
            Atom::Sup(index) => self.script(Script::Sup, &formula(index)),
            Atom::Arrow(head, label) if head == "⟶" => {
                self.group(&format!("\\xrightarrow{{{}}}", formula(label)));
            }
            Atom::Arrow(head, label) => {
                let head = formula(&Math::symbol(head));
                self.group(&format!("\\overset{{{}}}{{{head}}}", formula(label)));
            }
            Atom::Marked(mark, inner) => self.push(&marked(*mark, &formula(inner))),
            Atom::Tex(tex) => self.group(&tex.source),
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

/// Whether TeX itself spaces these characters as one infix sign.
fn is_operator(sign: &str) -> bool {
    let classes: Vec<Class> = sign.chars().map(symbols::class).collect();
    classes == [Class::Binary] || classes.iter().all(|class| *class == Class::Relation)
}

pub(crate) fn is_safe_in_text(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || " .,;:!?()[]/-+=*@'\"`<>|–—‘’“”«»§°".contains(character)
        || (('À'..='ž').contains(&character) && character.is_alphabetic())
}

fn in_font(style: Style, text: &str) -> String {
    let is_word = text.chars().all(|c| c.is_ascii_alphanumeric());
    let command = match style {
        Style::Variable if is_word && text.len() == 1 => return text.into(),
        Style::Variable if is_word => "mathit",
        Style::Name if is_word => "mathrm",
        Style::Keyword if is_word => "mathbf",
        Style::Variable => "textit",
        Style::Keyword => "textbf",
        Style::Code | Style::Quoted => "texttt",
        Style::Label => "textsf",
        Style::Name | Style::Symbol | Style::Words => "text",
    };
    // TeX would join `--`, `<<` and the like into one character, and two spaces into one.
    let mut source = format!("\\{command}{{");
    let mut previous = '\0';
    for character in text.chars() {
        if (character == previous && "-<>,'` ".contains(character))
            || character == '`' && previous != '\0'
        {
            source += &format!("}}\\{command}{{");
        }
        source.push(character);
        previous = character;
    }
    source + "}"
}

pub(crate) fn is_printable(character: char) -> bool {
    character.is_ascii()
        || symbols::from_subscript(character).or(symbols::from_superscript(character)).is_some()
        || spelling(character).is_some()
}

/// A character in math mode.
fn spelling(character: char) -> Option<String> {
    let fixed = match character {
        '{' | '}' | '#' | '%' | '&' | '$' | '_' => return Some(format!("\\{character}")),
        '\\' => "\\backslash",
        '^' => "{{}^{\\wedge}}",
        '~' => "{\\sim}",
        '"' | '\'' | '`' => return Some(in_font(Style::Code, &character.to_string())),
        _ if character.is_whitespace() => "\\;",
        _ if character.is_ascii_graphic() => return Some(character.into()),
        '−' => "-",
        '⟦' => "[\\![",
        '⟧' => "]\\!]",
        '⟪' => "\\langle\\!\\langle",
        '⟫' => "\\rangle\\!\\rangle",
        '≔' => ":=",
        '⩴' => "::=",
        '✗' => "\\times",
        '↺' => "\\circlearrowleft",
        '≢' => "\\not\\equiv",
        '⊄' => "\\not\\subset",
        '∖' => "\\mathbin{\\backslash}",
        'µ' => "\\mu",
        _ => return composed_spelling(character),
    };
    Some(fixed.into())
}

fn composed_spelling(character: char) -> Option<String> {
    if let Some(symbol) = symbols::by_character(character) {
        return Some(format!("\\{}", symbol.command));
    }
    if is_safe_in_text(character) {
        return Some(in_font(Style::Words, &character.to_string()));
    }
    if let Some(letter) = symbols::latin_twin(character) {
        return Some(format!("\\mathrm{{{letter}}}"));
    }
    ALPHABETS.iter().find_map(|alphabet| {
        alphabet.unstyled(character).map(|letter| format!("\\{}{{{letter}}}", alphabet.command))
    })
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
