//! Each problem, with its code, message, labels and help.
//!
//! A `String` in one is in the object language: a piece of the text, a term or a production.

use derivant_base::{
    Diagnostic, Halt, Limits, Severity, Span, excerpt, limits, listed, phrases, problems,
};
use derivant_core::{Associativity, Id, Type};

use super::{Remedy, Unexpected};
use crate::parse::numerals;
use crate::type_text;

const SYNTAX: Diagnostic = Diagnostic::coded("program-syntax");
const AMBIGUOUS: Diagnostic = Diagnostic::coded("ambiguous");
const LIMIT: Diagnostic = Diagnostic::coded("limit");

problems! {
    #[derive(Clone, Debug)]
    pub enum Problem;

    Halted(halt: Halt) => match halt {
        Halt::Memory => LIMIT.says("reading this text reached the memory limit"),
        _ => halt.diagnostic(Span::default(), &Limits::default()),
    };
    NotSyntax(ty: Type) => SYNTAX,
        says("expected a value of {}, but this is program text", named(&ty)),
        help("backticks hold a symbol, or a term of a category that is declared with `syntax`");
    NoGrammar => SYNTAX, says("there is no grammar to read this text with"),
        help("declare one first, such as `syntax Exp = Int | Exp '+' Exp @left 6;`");
    UnclosedComment => SYNTAX, says("this comment is never closed");
    UnclosedString => SYNTAX, says("this string is never closed");
    Unexpected(it: Unexpected) => unexpected(&it);
    TooManyReadings => AMBIGUOUS, says("this text has too many readings to try"),
        help("give its operators a precedence, such as `@left 6`");
    Ambiguous { piece: String, readings: [String; 2], remedies: Vec<Remedy> } =>
        ambiguous(&piece, readings.map(|reading| quoted(&reading))),
        helps(remedies.iter().cloned().map(remedy)),
        help("{}add parentheses to the text, to say which is meant",
            if remedies.is_empty() { "" } else { "or " });
    // The readings print alike. Each is given as its category and then a chain of productions.
    DerivedTwice { piece: String, derivations: [Vec<String>; 2], has_splice: bool } =>
        ambiguous(&piece, derivations.map(|steps| match steps[..] {
            [] => "the spliced value itself".into(),
            _ => quoted(&steps.join(" ::= ")),
        })),
        help("neither parentheses nor precedence can tell these apart: \
              remove one of the productions, or give it a terminal of its own"),
        helps(has_splice.then_some("or state the type of the splice: `$(e : T)`"));
    SeveralCategories { text: String, categories: Vec<Type> } => AMBIGUOUS,
        says("this text is ambiguous: its category could be {}",
            listed(categories.iter().take(6).map(named), "or")),
        helps(categories.first().map(|ty| {
            format!("say which: (`{}` : {})", brief(&text), type_text(ty))
        }));
    NotInSubset(subset: Id) => Diagnostic::coded("not-in-subset"),
        says("this is not a member of the subset `{subset}`"),
        label("no production of `{subset}` matches it");
    SpliceTooDeep => LIMIT,
        says("a splice may be at most {} levels deep in program text", limits::NESTING),
        help("name part of the program with `let`, and splice that in");
    TouchingNumeral { numeral: String, name: String } =>
        touching_numeral(&brief(&numeral), &brief(&name)), severity(Severity::Warning);
}

phrases! {
    /// A likely cause of text that does not parse.
    #[derive(Clone, Debug)]
    pub enum Hint;

    PrintedSign { sign: &'static str, tab_name: &'static str } =>
        "this grammar writes `{sign}`; type `\\{tab_name}` and press Tab";
    TypedSign(sign: &'static str) => "this grammar writes `{sign}`";
    SpliceType { splice: String, ty: Type } => "`{}` has the type {}", brief(splice), named(ty);
    UnknownToken { token: String, category: Type } =>
        "no production that {} uses has `{}`", named(category), brief(token);
    KeywordAsName(word: String) => "`{word}` is a word of the grammar, so it cannot be a name";
    DoesNotChain(it: String) => "`{it}` is `@none`, so it does not chain: add parentheses";
    SameLevel(first: String, second: String) =>
        "`{first}` and `{second}` have the same level and do not associate: add parentheses";
    Misspelt { meant: String } => "did you mean `{meant}`?";
    ReadAsName { name: String, meant: String } =>
        "`{name}` was read as a name; did you mean `{meant}`?";
    OtherCategory { found: Type, expected: Type } =>
        "this text is a term of {}, but {} is expected here", named(found), named(expected);
    NearestCategory(ty: Type) => "no category fits this text, and {} comes nearest; \
        to choose one, write (`…` : Category)", named(ty);
}

phrases! {
    /// Something that could have come next.
    #[derive(Clone, Debug)]
    pub enum Wanted;

    End => "the end of the text";
    Terminal(terminal: String) => "`{terminal}`";
    Splice => "a splice such as `$v`";
    Number => "a number";
    Name => "a name";
    String => "a string";
    TruthValue => "a truth value";
    Term(category: Id) => "a term of `{category}`";
}

fn unexpected(it: &Unexpected) -> Diagnostic {
    let (category, found) = (named(&it.category), brief(&it.found));
    let (what, place) = match (it.is_at_start, it.is_at_end) {
        (true, true) => (format!("this {category} is empty"), ""),
        (false, true) => (format!("this {category} ends too soon, after `{found}`"), " after this"),
        (true, false) => (format!("a term of {category} cannot start with `{found}`"), ""),
        _ => (format!("`{found}` cannot come here in a term of {category}"), ""),
    };
    let rest = choices(&it.wanted).map(|wanted| format!(": expected {wanted}"));
    let label = choices(&it.due).map(|due| format!("expected {due}{place}"));
    let error = SYNTAX.says(what + &rest.unwrap_or_default()).label(label.unwrap_or_default());
    error.also(it.open_bracket, "this is still open")
}

fn ambiguous(piece: &str, [first, second]: [String; 2]) -> Diagnostic {
    let piece = brief(piece);
    let piece = if piece.is_empty() { "the empty text here".into() } else { quoted(&piece) };
    let message = format!("{piece} is ambiguous: it can be read as {first} or {second}");
    AMBIGUOUS.says(message).label("this has two readings")
}

/// For a numeral and a name that were read as two things with nothing between them.
fn touching_numeral(numeral: &str, name: &str) -> Diagnostic {
    let message = format!(
        "`{numeral}{name}` is read as two things: the number `{numeral}` and the name `{name}`"
    );
    let in_decimal = numerals::meant(numeral, name)
        .map(|number| format!("a number is written in decimal digits alone: write `{number}`"));
    Diagnostic::coded("touching-numeral").says(message).helps(in_decimal).help(format!(
        "if two things are meant, put a space or an operator between them: `{numeral} {name}`"
    ))
}

fn remedy(Remedy { reading, annotations }: Remedy) -> String {
    let written = annotations.into_iter().map(|(production, side, level)| {
        let side = if side == Associativity::Left { "left" } else { "right" };
        format!("`{production} @{side} {level}`")
    });
    format!("for `{reading}`, write {} in the grammar", listed(written, "and"))
}

fn choices(wanted: &[Wanted]) -> Option<String> {
    const MOST_LISTED: usize = 12;
    let mut items = Vec::from_iter(wanted.iter().map(Wanted::to_string));
    // The last few close what is open, so they are kept.
    if items.len() > MOST_LISTED {
        items.splice(MOST_LISTED - 4..items.len() - 3, ["…".into()]);
    }
    (!items.is_empty()).then(|| listed(items, "or"))
}

fn quoted(text: &str) -> String {
    format!("`{text}`")
}

fn named(ty: &Type) -> String {
    quoted(&type_text(ty))
}

/// On one line, and short.
fn brief(text: &str) -> String {
    excerpt(text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars())).skip(1))
}
