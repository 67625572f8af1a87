//! Spells characters in commands that pdfLaTeX, XeLaTeX and LuaLaTeX all know.

use std::collections::HashMap;
use std::sync::LazyLock;

use derivant_render::Math;
use unicode_normalization::UnicodeNormalization;

use crate::formula::{Converter, Font, Item};
use crate::listing::visible;

/// Commands of amsmath and amssymb that prose may use, beyond those that outputs are written in.
const COMMANDS: &str = "\
    approxeq backsim barwedge because beth between bigcirc bigodot bigstar bigtriangledown \
    bigtriangleup biguplus blacklozenge blacktriangle blacktriangledown boxdot boxminus bumpeq \
    circeq circlearrowright circledast circledcirc complement curlyvee curlywedge curvearrowleft \
    curvearrowright dashleftarrow dashrightarrow ddots digamma doteqdot downdownarrows \
    downharpoonleft downharpoonright eqsim geqq geqslant ggg gtrdot gtrless hslash iiint iint Im \
    imath intercal jmath leftarrowtail leftharpoondown leftleftarrows leftrightarrows \
    leftrightharpoons leftrightsquigarrow leqq leqslant lessdot lessgtr lll llcorner Lleftarrow \
    looparrowright lrcorner Lsh measuredangle mho oint pitchfork precapprox preccurlyeq precsim Re \
    rightleftarrows Rsh Subset subseteqq succcurlyeq succsim Supset supsetneq triangledown \
    twoheadleftarrow ulcorner Updownarrow upharpoonleft upharpoonright upuparrows urcorner varkappa \
    veebar Vvdash Box Cap Cup Bbbk Bumpeq Finv Game backepsilon backprime backsimeq circleddash \
    curlyeqprec curlyeqsucc daleth diagdown diagup divideontimes doublebarwedge eqcirc eqslantgtr \
    eqslantless fallingdotseq gimel gtrapprox gneq gneqq leftthreetimes lessapprox lneq lneqq \
    looparrowleft precnsim rightthreetimes risingdotseq sphericalangle subsetneqq succapprox \
    succnsim supseteqq supsetneqq";

/// In math mode.
pub fn sign(character: char) -> String {
    spelling(character).unwrap_or_else(|| format!("\\text{{{}}}", unknown(character)))
}

fn spelling(character: char) -> Option<String> {
    let known = derivant_render::latex_formula(&Math::symbol(character.to_string()));
    if !known.contains("[U+") {
        // Alone it is braced, which would take away a sign's spaces.
        let bare = known.strip_prefix('{').and_then(|rest| rest.strip_suffix('}'));
        return Some(bare.filter(|bare| !bare.contains(['{', '}'])).unwrap_or(&known).into());
    }
    if let Some(command) = commands().get(&character) {
        return Some(format!("\\{command}"));
    }
    if let Some((font, letter)) = Font::of(character) {
        let letter = spelling(letter)?;
        return Some(if font == Font::Italic {
            letter
        } else {
            format!("\\boldsymbol{{{letter}}}")
        });
    }
    match character.nfd().collect::<Vec<_>>()[..] {
        ['∶'] => Some(":".into()),
        ['∷'] => Some("::".into()),
        ['≕'] => Some("=:".into()),
        ['≝'] => Some("\\overset{\\text{def}}{=}".into()),
        ['≟'] => Some("\\overset{?}{=}".into()),
        [negated, '\u{338}'] => Some(format!("\\not {}", spelling(negated)?)),
        _ => None,
    }
}

fn commands() -> &'static HashMap<char, &'static str> {
    static BY_CHARACTER: LazyLock<HashMap<char, &str>> = LazyLock::new(|| {
        let mut converter = Converter::new();
        let entry = |command| match converter.convert(&format!("\\{command}"), false).ok()?.tree[..]
        {
            [Item::Symbol(character)] => Some((character, command)),
            _ => None,
        };
        COMMANDS.split(' ').filter_map(entry).collect()
    });
    &BY_CHARACTER
}

fn unknown(character: char) -> String {
    format!("\\unicode{{{character}}}{{{:04X}}}", u32::from(character))
}

/// In text mode.
pub fn text(text: &str) -> String {
    let mut source = String::new();
    for character in text.chars().map(visible) {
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
                source += &spelling(character).map_or_else(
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
pub fn code(source: &str) -> String {
    source.split(' ').map(text).collect::<Vec<_>>().join("\\ ")
}
