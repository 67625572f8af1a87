//! Spells characters and words in commands that every engine knows.

use unicode_normalization::UnicodeNormalization;

use crate::listing::pictured;
use crate::math::Style;
use crate::symbols::{self, ALPHABETS};

/// How a character begins that LaTeX's fonts lack, and would otherwise drop without a word.
pub(crate) const CODE_POINT: &str = "\\texttt{[U+";

pub(crate) fn is_safe_in_text(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || " .,;:!?()[]/-+=*@'\"`<>|–—‘’“”«»§°".contains(character)
        || (('À'..='ž').contains(&character) && character.is_alphabetic())
}

pub(super) fn in_font(style: Style, text: &str) -> String {
    let is_word = text.chars().all(|c| c.is_ascii_alphanumeric());
    let command = match style {
        Style::Variable if is_word && text.len() == 1 => return text.into(),
        Style::Variable if is_word => "mathit",
        Style::Name if is_word => "mathrm",
        Style::Keyword if is_word => "mathbf",
        Style::Sans if is_word => "mathsf",
        Style::BoldItalic if is_word => "boldsymbol",
        // MathJax and KaTeX have no small capitals.
        Style::SmallCaps => "text",
        _ => text_font(style),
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

pub(super) fn text_font(style: Style) -> &'static str {
    match style {
        Style::Variable => "textit",
        Style::Keyword | Style::BoldItalic => "textbf",
        Style::Code | Style::Quoted => "texttt",
        Style::Label | Style::Sans => "textsf",
        Style::SmallCaps => "textsc",
        Style::Name | Style::Symbol | Style::Words => "text",
    }
}

pub(crate) fn is_printable(character: char) -> bool {
    character.is_ascii()
        || symbols::from_subscript(character).or(symbols::from_superscript(character)).is_some()
        || spelling(character).is_some()
}

/// A character in math mode.
pub(super) fn spelling(character: char) -> Option<String> {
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
        '∶' => ":",
        '∷' => "::",
        '≕' => "=:",
        '≝' => "\\overset{\\text{def}}{=}",
        '≟' => "\\overset{?}{=}",
        '𝔞'..='𝔷' => return Some(format!("\\mathfrak{{{}}}", character.nfkc())),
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
    if let Some((style, letter)) = symbols::face(character) {
        let letter = spelling(letter)?;
        return Some(if style == Style::Variable {
            letter
        } else {
            format!("\\boldsymbol{{{letter}}}")
        });
    }
    if let Some(sign) = negated(character) {
        return Some(format!("\\not {}", spelling(sign)?));
    }
    ALPHABETS.iter().find_map(|alphabet| {
        alphabet.unstyled(character).map(|letter| format!("\\{}{{{letter}}}", alphabet.command))
    })
}

/// In math mode, with the packages of a handout.
pub(super) fn on_paper(character: char) -> Option<String> {
    let script = |mark, index: Option<char>| Some(format!("{{}}{mark}{{{}}}", index?));
    (character == '′')
        .then(|| "{}'".into())
        .or_else(|| script('_', symbols::from_subscript(character)))
        .or_else(|| script('^', symbols::from_superscript(character)))
        .or_else(|| spelling(character))
        .or_else(|| Some(format!("\\{}", symbols::on_paper(character)?.command)))
        .or_else(|| Some(format!("\\not {}", on_paper(negated(character)?)?)))
}

fn negated(character: char) -> Option<char> {
    match character.nfd().collect::<Vec<_>>()[..] {
        [sign, '\u{338}'] => Some(sign),
        _ => None,
    }
}

/// In text mode, in a handout, which tries other fonts.
pub(super) fn unknown(character: char) -> String {
    format!("\\unicode{{{character}}}{{{:04X}}}", u32::from(character))
}

/// In text mode, in a handout.
pub(super) fn text(text: &str) -> String {
    let mut source = String::new();
    for character in text.chars().map(pictured) {
        // TeX would join `--`, `<<`, `,,` and the like into one character.
        if "-<>,".contains(character) && source.ends_with(character) {
            source += "\\/";
        }
        match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => source.extend(['\\', character]),
            // After `\\` or `\item`, these would be read as part of the command.
            '[' | ']' | '*' => source.extend(['{', character, '}']),
            '\\' => source += "\\textbackslash{}",
            '^' => source += "\\textasciicircum{}",
            '~' => source += "\\textasciitilde{}",
            '`' => source += "\\textasciigrave{}",
            '\'' => source += "\\textquotesingle{}",
            '"' => source += "\\textquotedbl{}",
            '\u{A0}' => source.push('~'),
            _ if is_in_text_fonts(character) => source.push(character),
            _ => {
                source += &on_paper(character).map_or_else(
                    || unknown(character),
                    |math| format!("\\ensuremath{{{{{math}}}}}"),
                )
            }
        }
    }
    source
}

fn is_in_text_fonts(character: char) -> bool {
    let is_latin = ('À'..='ž').contains(&character) && !"×÷ĦħĸĿŀŉŦŧ".contains(character);
    character.is_ascii() || is_latin || "–—‘’“”„«»§¶°£€©®…¡¿".contains(character)
}

/// Text in which every space counts.
pub(super) fn code(source: &str) -> String {
    source.split(' ').map(text).collect::<Vec<_>>().join("\\ ")
}
