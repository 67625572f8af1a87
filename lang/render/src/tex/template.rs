//! `@tex`: a formula with holes, which may define nothing and is no table.

use std::cell::RefCell;
use std::collections::HashMap;

use super::tokens::Tokens;
use super::{Formula, TemplateError, TexError, TexReader};
use crate::Math;
use crate::math::{Atom, STOREY};
use crate::symbols::{self, ALPHABETS, Symbol};

pub(super) const LONGEST: usize = 2_000;
pub(super) const DEEPEST: usize = 20;
/// A template that repeats a hole doubles in size with every level of a term.
const HEAVIEST: usize = 4_000;
const DEEPEST_HOLE: usize = 8 * STOREY;
const HOLES: usize = 9;
/// math-core carries each hole through as a private character, from this one on. The holes come
/// again for each alphabet.
const FIRST_HOLE: u32 = 0xF0000;

const FILE_COMMANDS: &str = "input include includegraphics openin openout read write immediate \
    special usepackage require href url verbatiminput lstinputlisting InputIfFileExists directlua";
const DEFINING_COMMANDS: &str = "def gdef edef xdef let futurelet newcommand renewcommand \
    providecommand newenvironment DeclareMathOperator csname catcode global expandafter";
const TABLE_COMMANDS: &str = "begin end \\ cr tag label substack";

/// Checks the text of a `@tex` on something with this many holes.
pub fn validate_tex(source: &str, holes: usize) -> Result<(), TemplateError> {
    read(source, holes).map(drop)
}

impl Math {
    /// Typesets `template` with `holes` for `#1`, `#2` and so on. `written` is what plain text
    /// shows, and what every format shows if the template is not valid.
    pub fn tex(template: &str, holes: &[Math], written: Math) -> Math {
        let uses = template.matches('#').count();
        if holes.iter().any(|hole| uses * hole.weight() > HEAVIEST || hole.depth() > DEEPEST_HOLE) {
            return written;
        }
        let Some((mut tree, names)) = remembered(template, holes.len()) else { return written };
        let hole =
            |number: usize| match (holes.get(number % HOLES), (number / HOLES).checked_sub(1)) {
                (Some(hole), Some(alphabet)) => {
                    hole.respelt(|letter| ALPHABETS[alphabet].styled(letter).into())
                }
                (hole, _) => hole.cloned().unwrap_or_default(),
            };
        tree.0.iter_mut().for_each(|atom| atom.fill(&hole));
        Atom::tex(tree, written.to_string(), names).into()
    }
}

/// A term uses the same few templates over and over.
fn remembered(template: &str, holes: usize) -> Option<(Math, Vec<Symbol>)> {
    const MOST_KEPT: usize = 500;
    type Read = Option<(Math, Vec<Symbol>)>;
    thread_local!(static KEPT: RefCell<HashMap<(String, usize), Read>> = RefCell::default());
    KEPT.with_borrow_mut(|kept| {
        if kept.len() > MOST_KEPT {
            kept.clear();
        }
        let read = || read(template, holes).ok().map(|it| (it.tree.clone(), it.names()));
        kept.entry((template.into(), holes)).or_insert_with(read).clone()
    })
}

fn stand_in(hole: usize) -> char {
    char::from_u32(FIRST_HOLE + hole as u32).unwrap_or_default()
}

pub(super) fn hole_of(stand_in: char) -> Option<usize> {
    let hole = u32::from(stand_in).checked_sub(FIRST_HOLE)? as usize;
    (hole < HOLES * (ALPHABETS.len() + 1)).then_some(hole)
}

fn read(template: &str, holes: usize) -> Result<Formula, TemplateError> {
    let mut source = with_stand_ins(template, holes)?;
    // An alphabet has to wait for the letters of a hole.
    for (alphabet, number) in ALPHABETS.iter().zip(1..) {
        for hole in 0..HOLES {
            let written = format!("\\{}{{{}}}", alphabet.command, stand_in(hole));
            source = source.replace(&written, &format!("{{{}}}", stand_in(number * HOLES + hole)));
        }
    }
    TexReader::for_output(source.len()).read(&source, false).map_err(explained)
}

/// Also refuses what a formula in Markdown may hold and a `@tex` may not.
fn with_stand_ins(template: &str, holes: usize) -> Result<String, TemplateError> {
    use TemplateError::*;
    if template.len() > LONGEST {
        return Err(TooLong);
    }
    let (mut tokens, mut source, mut depth) = (Tokens(template), String::new(), 0_usize);
    let is_control = |c: char| c.is_control() && !c.is_whitespace() || hole_of(c).is_some();
    while let Some(token) = tokens.next() {
        match token {
            "#" => {
                source.push(stand_in(hole(tokens.next(), holes)?));
                continue;
            }
            "{" if depth == DEEPEST => return Err(TooDeep),
            "{" => depth += 1,
            "}" => depth = depth.checked_sub(1).ok_or(Unpaired("}", "{"))?,
            "$" => return Err(Dollar),
            "%" | "&" => return Err(Unescaped(token.into())),
            "\\" => return Err(EndsInBackslash),
            "^" | "_" if Tokens(tokens.0.trim_start()).next() == Some("\\left") => {
                return Err(BareScript(token.into()));
            }
            _ if token.contains(is_control) => return Err(ControlCharacter),
            _ => token.strip_prefix('\\').map_or(Ok(()), allowed)?,
        }
        source += token;
    }
    // math-core allows no script or formula in the name of an operator.
    let source = source.replace("\\operatorname{", "\\mathrm{");
    if depth == 0 { Ok(source) } else { Err(Unpaired("{", "}")) }
}

/// Counted from 0.
fn hole(digit: Option<&str>, holes: usize) -> Result<usize, TemplateError> {
    let number = digit.and_then(|it| it.parse().ok()).ok_or(TemplateError::UnnumberedHole)?;
    let hole = (1..=holes).position(|hole| hole == number);
    hole.ok_or(TemplateError::NoSuchHole { number, holes })
}

fn allowed(name: &str) -> Result<(), TemplateError> {
    let is_in = |list: &str| list.split(' ').any(|known| known == name);
    match name {
        _ if is_in(FILE_COMMANDS) => Err(TemplateError::ReachesFiles(name.into())),
        _ if is_in(DEFINING_COMMANDS) => Err(TemplateError::DefinesMacros(name.into())),
        _ if is_in(TABLE_COMMANDS) => Err(TemplateError::Unknown(name.into())),
        _ => Ok(()),
    }
}

fn explained(cause: TexError) -> TemplateError {
    use TemplateError::*;
    let (error, plain) = match &cause {
        TexError::Refused(error, plain) => (error, plain),
        TexError::LacksArgument { command } => return LacksArgument(command.clone()),
        _ => return Unreadable(cause),
    };
    let (before, rest) = plain.split_at(plain.floor_char_boundary(error.0.start));
    // math-core keeps the kinds of its errors to itself, but has a fixed label for each.
    match error.label() {
        "unknown command" => {
            Unknown(Tokens(rest).next().and_then(|it| it.get(1..)).unwrap_or("").into())
        }
        "expected a delimiter here" => LacksBracket(last_command(before).into()),
        "expected a relation" => LacksRelation,
        "a group was never closed" => Unpaired("\\left", "\\right"),
        "no matching opening for this" if rest.starts_with("\\right") => {
            Unpaired("\\right", "\\left")
        }
        "expected an argument here" | "unexpected bound" | "no matching opening for this" => {
            LacksArgument(last_command(before).into())
        }
        _ => Unreadable(cause),
    }
}

/// The last command or script mark that is in no closed group, and is no sign.
fn last_command(source: &str) -> &str {
    let (mut last, mut outer) = ("", Vec::new());
    for token in Tokens(source) {
        let is_command =
            token.strip_prefix('\\').is_some_and(|name| symbols::by_command(name).is_none());
        match token {
            "{" => outer.push(last),
            "}" => last = outer.pop().unwrap_or(last),
            _ if is_command || matches!(token, "_" | "^") => last = token,
            _ => {}
        }
    }
    last
}
