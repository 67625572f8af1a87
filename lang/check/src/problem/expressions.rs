//! Expressions and patterns that do not check.

use derivant_base::{Diagnostic, Name, limits, problems};
use derivant_core::Type;

use super::ShownType;
use super::phrases::{error, name_or_this};

problems! {
    #[derive(Clone)]
    pub(crate) enum ExprProblem;

    Mismatch(mismatch: Mismatch) => mismatch.word("type-mismatch");
    // The second occurrence of a name in a pattern cannot have the value of the first.
    Repeated(mismatch: Mismatch) => mismatch.word("repeated-metavariable");
    NotAPair(ty: ShownType) => operand(&ty), says("only a pair can be projected");
    NotOrdered(ty: ShownType) => error("operand"),
        says("only integers, strings and symbols have an order"),
        label("these have type `{ty}`");
    NotJoinable(ty: ShownType) => operand(&ty), says("`++` joins two strings or two lists");
    NoMembers(ty: ShownType) => operand(&ty), says("only a set, a list or a map has members");
    NoVariables(ty: ShownType) => operand(&ty),
        says("this has no variables to replace"),
        help(match ty.0.expanded() {
            Type::Function(..) => "an update is written `f[k -> v]`",
            _ => "a variable is a production that is a bare symbol, or one marked `@var`",
        });
    NotAFunction { name: Option<Name>, ty: ShownType, is_term: bool, is_update: bool } =>
        error("not-a-function"),
        says(
            "{} is not a function or a map, so it cannot be {}",
            name_or_this(name),
            if is_update { "updated" } else { "applied" }
        ),
        label("it has type `{ty}`"),
        helps(match ty.0.expanded() {
            Type::List(_) => Some("`nth(xs, i)` gives an element of a list"),
            Type::Pair(..) => Some("take the tuple apart first: `let (a, b) = … in …`"),
            _ if is_update => is_term.then_some("substitution is written `e[x := v]`"),
            _ if is_term => Some("a term of the object language goes in braces: `{e1 e2}`"),
            _ => Some("is a comma or an operator missing after it?"),
        });
    NotComparable { is_function: bool } => error("not-comparable"),
        says(
            "{} cannot be compared, be a key, or be in a set",
            if is_function { "a function" } else { "a computation" }
        ),
        help("of functions, only finite maps such as `[k -> v]` can be");
    LetRecOfValue => error("letrec"),
        says("`letrec` can only define a function"),
        help("write it as a lambda, `\\x . …`, or use `let`");
    LetRecType(ty: ShownType) => error("letrec"),
        says("this is a function, but `{ty}` is no function type");
    MissingPayload(tag: Name, ty: ShownType) => error("payload"),
        says("`{tag}` holds a `{ty}`"),
        label("nothing is given"),
        help("write `{tag}(…)`");
    UnwantedPayload(tag: Name) => error("payload"),
        says("`{tag}` holds nothing"),
        help("write just `{tag}`");
    Hole => error("hole"), says("this `?` is still to be filled in");
    Wildcard => error("wildcard"),
        says("`_` has no value"),
        help("`_` belongs in patterns: on the left of a conclusion's arrow, or the right of a \
              premise's");
    TooManyParts => error("limit"),
        says("this has more parts than the limit of {}", limits::NESTING);
    TypeTooLarge => error("limit"),
        says("a type here grows past the limit of {} parts", limits::TYPE_NODES),
        help("a union, unlike an alias or a tuple, counts as one part however much it holds");
    Interrupted => error("interrupted"), says("checking was interrupted");
    OutOfMemory => error("limit"), says("checking this reached the memory limit");
}

fn operand(ty: &ShownType) -> Diagnostic {
    error("operand").label(format!("this has type `{ty}`"))
}

#[derive(Clone)]
pub(crate) struct Mismatch {
    pub culprit: Culprit,
    pub found: ShownType,
    pub wanted: ShownType,
}

/// What has the wrong type.
#[derive(Clone, Copy)]
pub(crate) enum Culprit {
    Expr(Option<Name>),
    Pattern,
    Function,
    /// It has no one type to show.
    BuiltIn(Name),
}

impl Mismatch {
    /// An unknown type agrees with any that it is not part of.
    pub fn is_circular(&self) -> bool {
        [&self.found, &self.wanted].iter().any(|ty| matches!(ty.0.expanded(), Type::Unknown(_)))
    }

    pub(super) fn word(self, code: &'static str) -> Diagnostic {
        let Mismatch { found, wanted, .. } = &self;
        let subject = match self.culprit {
            Culprit::Expr(name) => name_or_this(name),
            Culprit::Pattern => "this pattern".into(),
            Culprit::Function => "this function".into(),
            Culprit::BuiltIn(it) => {
                let text = format!("`{it}` is a built-in function, but `{wanted}` is needed here");
                return error(code).says(text);
            }
        };
        let text = match self.is_circular() {
            true => format!("{subject} would need a type that contains itself"),
            false => format!("{subject} has type `{found}`, but `{wanted}` is needed here"),
        };
        error(code).says(text).label(format!("expected `{wanted}`, found `{found}`"))
    }
}
