//! The code, message, labels and help of each problem.

use derivant_base::{Diagnostic, Halt, Limits, Span, limits, listed};
use derivant_core::{Associativity, Type};

use super::{Hint, Problem, Remedy, TextError, Wanted};
use crate::parse::numerals;
use crate::type_text;

impl TextError {
    pub fn diagnostic(self) -> Diagnostic {
        word(self.problem, self.span).helps(self.hints.into_iter().map(hint))
    }
}

fn word(problem: Problem, span: Span) -> Diagnostic {
    use Problem::*;
    let coded = |code, message: &str| Diagnostic::error(code, span, message);
    let error = |message: &str| coded("program-syntax", message);
    let ambiguous = |piece: &str, [first, second]: [String; 2]| {
        let piece = excerpt(piece);
        let piece = if piece.is_empty() { "the empty text here".into() } else { quoted(&piece) };
        let message = format!("{piece} is ambiguous: it can be read as {first} or {second}");
        coded("ambiguous", &message).label("this has two readings")
    };
    match problem {
        Halted(Halt::Memory) => coded("limit", "reading this text reached the memory limit"),
        Halted(halt) => halt.diagnostic(span, &Limits::default()),
        NotSyntax(ty) => {
            error(&format!("expected a value of {}, but this is program text", named(&ty))).help(
                "backticks hold a symbol, or a term of a category that is declared with `syntax`",
            )
        }
        NoGrammar => error("there is no grammar to read this text with")
            .help("declare one first, such as `syntax Exp = Int | Exp '+' Exp @left 6;`"),
        UnclosedComment => error("this comment is never closed"),
        UnclosedString => error("this string is never closed"),
        Unexpected(it) => {
            let (category, found) = (named(&it.category), excerpt(&it.found));
            let (what, place) = match (it.is_at_start, it.is_at_end) {
                (true, true) => (format!("this {category} is empty"), ""),
                (false, true) => {
                    (format!("this {category} ends too soon, after `{found}`"), " after this")
                }
                (true, false) => (format!("a term of {category} cannot start with `{found}`"), ""),
                _ => (format!("`{found}` cannot come here in a term of {category}"), ""),
            };
            let rest = choices(&it.wanted).map(|wanted| format!(": expected {wanted}"));
            let label = choices(&it.due).map(|due| format!("expected {due}{place}"));
            error(&(what + &rest.unwrap_or_default()))
                .label(label.unwrap_or_default())
                .also(it.open_bracket, "this is still open")
        }
        TooManyReadings => coded("ambiguous", "this text has too many readings to try")
            .help("give its operators a precedence, such as `@left 6`"),
        Ambiguous { piece, readings, remedies } => {
            let or = if remedies.is_empty() { "" } else { "or " };
            ambiguous(&piece, readings.map(|reading| quoted(&reading)))
                .helps(remedies.into_iter().map(remedy))
                .help(format!("{or}add parentheses to the text, to say which is meant"))
        }
        DerivedTwice { piece, derivations, has_splice } => {
            let way = |steps: Vec<String>| match steps[..] {
                [] => "the spliced value itself".into(),
                _ => quoted(&steps.join(" ::= ")),
            };
            let remove_one = "neither parentheses nor precedence can tell these apart: \
                remove one of the productions, or give it a terminal of its own";
            ambiguous(&piece, derivations.map(way))
                .help(remove_one)
                .helps(has_splice.then_some("or state the type of the splice: `$(e : T)`"))
        }
        SeveralCategories { text, categories } => {
            let names = listed(categories.iter().take(6).map(named), "or");
            let example = |ty| format!("say which: (`{}` : {})", excerpt(&text), type_text(ty));
            coded("ambiguous", &format!("this text is ambiguous: its category could be {names}"))
                .helps(categories.first().map(example))
        }
        NotInSubset(subset) => {
            coded("not-in-subset", &format!("this is not a member of the subset `{subset}`"))
                .label(format!("no production of `{subset}` matches it"))
        }
        SpliceTooDeep => {
            let most = limits::NESTING;
            coded("limit", &format!("a splice may be at most {most} levels deep in program text"))
                .help("name part of the program with `let`, and splice that in")
        }
        TouchingNumeral { numeral, name } => touching_numeral(&numeral, &name, span),
    }
}

/// The warning for a numeral and a name that were read as two things with nothing between them.
fn touching_numeral(numeral: &str, name: &str, span: Span) -> Diagnostic {
    let (numeral, name) = (excerpt(numeral), excerpt(name));
    let message = format!(
        "`{numeral}{name}` is read as two things: the number `{numeral}` and the name `{name}`"
    );
    let in_decimal = numerals::meant(&numeral, &name)
        .map(|number| format!("a number is written in decimal digits alone: write `{number}`"));
    Diagnostic::warning("touching-numeral", span, message).helps(in_decimal).help(format!(
        "if two things are meant, put a space or an operator between them: `{numeral} {name}`"
    ))
}

fn hint(hint: Hint) -> String {
    use Hint::*;
    match hint {
        PrintedSign { sign, tab_name } => {
            format!("this grammar writes `{sign}`; type `\\{tab_name}` and press Tab")
        }
        TypedSign(sign) => format!("this grammar writes `{sign}`"),
        SpliceType { splice, ty } => format!("`{}` has the type {}", excerpt(&splice), named(&ty)),
        UnknownToken { token, category } => {
            format!("no production that {} uses has `{}`", named(&category), excerpt(&token))
        }
        KeywordAsName(word) => format!("`{word}` is a word of the grammar, so it cannot be a name"),
        DoesNotChain(it) => format!("`{it}` is `@none`, so it does not chain: add parentheses"),
        SameLevel(first, second) => format!(
            "`{first}` and `{second}` have the same level and do not associate: add parentheses"
        ),
        Misspelt { meant } => format!("did you mean `{meant}`?"),
        ReadAsName { name, meant } => {
            format!("`{name}` was read as a name; did you mean `{meant}`?")
        }
        OtherCategory { found, expected } => {
            let (found, expected) = (named(&found), named(&expected));
            format!("this text is a term of {found}, but {expected} is expected here")
        }
        NearestCategory(ty) => format!(
            "no category fits this text, and {} comes nearest; to choose one, write (`…` : Category)",
            named(&ty)
        ),
    }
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
    let choice = |wanted: &Wanted| match wanted {
        Wanted::End => "the end of the text".into(),
        Wanted::Terminal(terminal) => quoted(terminal),
        Wanted::Splice => "a splice such as `$v`".into(),
        Wanted::Number => "a number".into(),
        Wanted::Name => "a name".into(),
        Wanted::String => "a string".into(),
        Wanted::TruthValue => "a truth value".into(),
        Wanted::Term(category) => format!("a term of `{category}`"),
    };
    let mut items: Vec<String> = wanted.iter().map(choice).collect();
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

/// Text for a message: on one line, and short.
fn excerpt(text: &str) -> String {
    const LONGEST: usize = 60;
    let mut chars =
        text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let start: String = chars.by_ref().take(LONGEST).collect();
    if chars.next().is_some() { start + "…" } else { start }
}
