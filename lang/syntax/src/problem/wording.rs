//! Each problem, with its code, message, labels and help.

use derivant_base::{Diagnostic, Halt, Limits, Span, limits, problems};

use super::naming::{character, character_help, choices, describe, noun};
use super::{MOST_ERRORS, Opening, Wanted};
use crate::outline::PhraseRole;
use crate::token::Token;

const SYNTAX: Diagnostic = Diagnostic::coded("syntax");
const LIMIT: Diagnostic = Diagnostic::coded("limit");
const UNCLOSED: Diagnostic = Diagnostic::coded("unclosed");
const MISSING_END: Diagnostic = Diagnostic::coded("missing-end");
const MISSING_COMMA: Diagnostic = Diagnostic::coded("missing-comma");

const ABOVE_THE_LINE: &str =
    "premises and side conditions go above the line, and `;` ends the rule";
const LIKE_A_UNION: &str = "as in `{ nil + cons : Int * List }`";
const LIKE_A_FUNCTION: &str = "as in `fun add(m : Int, n : Int) : Int = m + n;`";
const USE_AN_ARROW: &str = "write `==>` for a big step or `-->` for a small one";

problems! {
    /// A `&'static str` is a word or sign of the language. The user's own text is held by its span,
    /// and `this` is what the problem points at.
    pub enum Problem, given this: &str, text: &str;

    // Limits
    Halted(halt: Halt) => halt.diagnostic(Span::default(), &Limits::default());
    CellTooLarge => LIMIT,
        says("this cell is larger than the limit of {} MB", limits::CELL_BYTES >> 20),
        help("split it into smaller ones");
    TooManyErrors => LIMIT, says("reading stopped here, after {MOST_ERRORS} errors");
    TooDeep => LIMIT, says("this nests deeper than the limit of {} levels", limits::NESTING),
        help("name some of its parts with `let`, or write a long program in backticks");
    TooManyGroups => SYNTAX, says("too many parentheses in these braces");
    IntegerTooLarge => LIMIT, says("this number is past the limit of {} bits", limits::INTEGER_BITS);

    // Characters and tokens
    Unclosed(opening: Opening) => unclosed(opening, this);
    UnopenedBracket => UNCLOSED, says("this `{this}` closes nothing"),
        help("remove it, or add the bracket that opens it");
    MarkdownFence => SYNTAX, says("this fence belongs to Markdown, not to a cell"),
        help("delete this line and the one that matches it");
    HtmlEscape { meant: char } => SYNTAX, says("this text holds escapes from HTML"),
        label("write `{meant}`"),
        help("copy it from the page, and not from the page's source");
    ForeignComment { opener: &'static str } => SYNTAX, says("`{opener}` does not start a comment"),
        help("write `// …` or `/* … */`");
    ForeignCharacter { found: char, is_garbled: bool } => SYNTAX,
        says("{} means nothing here", character(found)),
        help(character_help(found, is_garbled));
    BadCodePoint => SYNTAX, says("the `\\u{{…}}` in this string is not a character"),
        help("write its code in hexadecimal, as in `\\u{{3bb}}` for λ");
    AllowWithoutCode => SYNTAX, says("`@allow` needs a warning's code"),
        help("for example, `@allow overlap, unused`");
    AllowAtEnd => SYNTAX, says("no statement or rule follows this `@allow`");
    StrayTerminal => SYNTAX, says("a terminal can stand only in a grammar or in braces"),
        help("a string has double quotes, and a symbol or a program has backticks");
    ReservedWord(word: &'static str) => SYNTAX,
        says("`{word}` is a reserved word, and cannot be a name");

    // Where no likely cause is known. Nothing is wanted if the phrase could as well end there.
    Unexpected { found: Token, wanted: Vec<Wanted>, role: PhraseRole, meant: Option<String> } =>
        unexpected(&describe(found, text), &wanted, role),
        helps(meant.map(|meant| format!("did you mean `{meant}`?")));
    CutShort { last: Token, wanted: Vec<Wanted> } => SYNTAX,
        says("expected {} after {}", choices(&wanted), describe(last, text));

    // Statements
    MisspeltStatement { found: &'static str, meant: &'static str } => SYNTAX,
        says("no statement starts with `{found}`"),
        help("did you mean `{meant}`?");
    NoStatement(first: Token) => SYNTAX, says("no statement starts with {}", describe(first, text));
    StrayEnd => SYNTAX, says("this `end` closes nothing"),
        help("remove it, or look for an earlier `end` too many");
    StrayBar => SYNTAX, says("this `|` continues nothing"),
        help("a `;` ends a grammar, so put it after the last production only");
    StrayJudgement => SYNTAX, says("a judgement alone is not a statement"),
        help("to test it, write `expect` before it");
    StrayRule => SYNTAX, says("this rule is not in a system"),
        help("put it between `system Name : Input ==> Output =` and `end`");
    StrayDefinition => SYNTAX, says("a definition starts with a keyword"),
        help("write `let` before a value, `domain` before a domain, or `syntax` before a grammar");
    StrayExpression => SYNTAX, says("an expression alone is not a statement"),
        help("to see its value, write `evaluate` before it");
    MagicCommand => SYNTAX, says("Derivant has no magic or shell commands");
    StatementInBlock { statement: &'static str, block: &'static str } => SYNTAX,
        says("`{statement}` cannot stand inside this {block}"),
        help("move it out, or put `end` before it");
    MissingSemicolon(role: PhraseRole) => semicolon(&format!("at the end of this {}", noun(role)));
    BlockWithoutEnd { block: &'static str, name: &'static str, last: Option<Span> } => MISSING_END,
        says("the {block} `{name}` has no `end`"),
        also(last, "add `end` after this");
    EndTakenBy(form: &'static str) => MISSING_END, says("this `{form}` has no `end`"),
        help("add `end` after its last part");

    // Definitions
    MissingLevel { annotation: &'static str } => SYNTAX,
        says("`{annotation}` needs a level, a whole number from 0 up"),
        help("higher binds tighter: `@left 6` for `+`, and `@left 7` for `*`");
    SymbolAfterAnnotation => SYNTAX, says("annotations come last in a production"),
        help("a `|` may be missing before this");
    UnquotedTerminal(terminal: Span) => SYNTAX, says("a terminal is written in single quotes"),
        help("write `'{}'`", written(terminal, text).trim_matches('"'));
    UnionSeparator => SYNTAX, says("the tags of a union are separated by `+`"), help(LIKE_A_UNION);
    UnionWithoutBraces => SYNTAX, says("a union has tags, and is written in braces"),
        help("as in `{{ int : Int + bool : Bool }}`");
    PayloadWithoutColon => SYNTAX, says("a tag's domain follows a colon"), help(LIKE_A_UNION);
    HeaderWithoutEquals => SYNTAX, says("a header ends with `=`"),
        help("as in `system A : State |- Exp ==> Int =`");
    SystemWithoutMonad => SYNTAX, says("a system that is derived from an evaluator needs a monad"),
        help("write `system E = eval with Id;` or, for a variant, `system E extends S = … end`");
    MonadWithoutParameter => SYNTAX, says("a monad has a parameter for its result"),
        help("as in `monad Id[a] = a with … end`");
    BareParameters => SYNTAX, says("a function's parameters go in parentheses"),
        help(LIKE_A_FUNCTION);
    ArrowBeforeResult => SYNTAX, says("a function's result follows a colon"), help(LIKE_A_FUNCTION);
    MalformedLetrec => SYNTAX, says("`letrec` takes a name, its domain and a function"),
        help("as in `letrec f : Int -> Int = \\n . …;`");
    DefinitionWithoutEquals => SYNTAX, says("a definition is written with `=`"),
        help("as in `let x = 1;`");

    // Rules
    WrongTransitionArrow { arrow: &'static str, role: PhraseRole } => SYNTAX,
        says("`{this}` is not the arrow of a transition"),
        help(match (role, arrow) {
            (PhraseRole::Clause, _) => "a clause is written `pattern ==> computation;`".into(),
            (_, "->") => format!("{USE_AN_ARROW}; `->` is for functions and maps"),
            _ => USE_AN_ARROW.into(),
        });
    SpacedNamedArrow { system: &'static str } => SYNTAX,
        says("another system's arrow has no spaces in it"),
        help("write `={system}=>`");
    ColonForArrow => SYNTAX,
        says("a judgement is written with an arrow, even where a book has a colon"),
        help("write `==>`, and put `@arrow \":\"` on the system's header to typeset it as a colon");
    MissingArrow => SYNTAX, says("this judgement has no arrow"),
        help("write `input ==> result`, or `-->` for a small step");
    TurnstileInParentheses => SYNTAX,
        says("`|-` belongs to a judgement, and cannot stand inside parentheses"),
        help("a call of an evaluator gives its antecedent first, with a comma: `eval(env, e)`");
    ShortLine => SYNTAX, says("a rule's line is three dashes or more, `---`");
    BareLabel => SYNTAX, says("a rule's label goes in square brackets");
    SecondLabel { first: Span } => SYNTAX, says("this rule already has a label"), also(first, "here");
    MissingComma { next: Span } => MISSING_COMMA, says("a comma is missing between two premises"),
        label("add `,` after {}", if this.len() <= 20 { format!("`{this}`") } else { "this".into() }),
        also(next, "the next premise starts here");
    SemicolonBetweenPremises => MISSING_COMMA, says("premises are separated by commas"),
        label("write `,` here, or nothing before the line");
    PremisesBelowLine => SYNTAX, says("this rule has a line, so its premises go above that");
    ConditionBelowLine => SYNTAX, says("a side condition goes above the line, with the premises");
    SingleBackslash => SYNTAX, says("the premises follow two backslashes, `\\\\`");
    NoConclusion => SYNTAX, says("no conclusion follows this rule's line");
    SecondConclusion => SYNTAX, says("a rule has one conclusion"), help(ABOVE_THE_LINE);
    UnmarkedConclusion => SYNTAX, says("nothing says which of these judgements is the conclusion"),
        help("draw a line of `---` above it, or write `conclusion \\\\ premise, premise`");
    AfterConclusion { end: Span, has_line: bool, is_labelled: bool } => SYNTAX,
        says("the rule's conclusion has ended, but more follows it"),
        also(end, "the conclusion ends here"),
        help(match (has_line, is_labelled) {
            (true, _) => ABOVE_THE_LINE,
            (_, true) => "put `\\\\` before its premises, or `;` before the next rule",
            _ => "draw a line of `---` between premises and conclusion, \
                  or put `;` before the next rule",
        });

    // Expressions
    NoExpression => SYNTAX, says("expected an expression");
    NoShape => SYNTAX, says("expected a tag, or a production in braces");
    Unfinished { opener: &'static str, missing: &'static str, last: Span } =>
        if missing == "end" { MISSING_END } else { SYNTAX },
        says("this `{opener}` has no `{missing}`"),
        also(last, "expected `{missing}` after this");
    ArrowForDot(arrow: Span) => SYNTAX,
        says("a function's body follows `.`, not `{}`", written(arrow, text)),
        help("write `\\x . body`");
    WrongArrow(arrow: Span) => SYNTAX, says("expected `->` here, not `{}`", written(arrow, text));
    EqualsInEntry => SYNTAX, says("an entry of a map is written `key -> value`");
    EqualsInStep => SYNTAX, says("a step of `do` does not define with `=`"),
        help("write `x <- computation`, or `let x = value`");
    EqualsForComparison { may_define: bool } => SYNTAX, says("`=` defines, and does not compare"),
        help("to compare, write `==`"),
        helps(may_define.then_some("to name a value, write `let` before the name"));
    ReversedAtMost => SYNTAX, says("\"at most\" is written `<=`");
    ForeignNotEqual => SYNTAX, says("\"not equal\" is written `!=`");
    DoubledAnd => SYNTAX, says("\"and\" is written with one `&`");
    DoubledOr => SYNTAX, says("\"or\" is written with one `|`");
    AngledTuple => SYNTAX, says("a tuple is written `(a, b)` or `⟨a, b⟩`");
    ChainedComparison => SYNTAX, says("comparisons do not chain"),
        help("write `a < b & b < c`, or add parentheses");
    Fraction => SYNTAX, says("numbers are whole: there are no fractions");
    BareAnnotation => SYNTAX, says("an annotation needs parentheses around it"),
        help("write `(expression : Domain)`");
    BareArgument => SYNTAX, says("as an argument, this needs parentheses around it");
    CaseWithoutBar => SYNTAX, says("a `|` is missing before this case of the `match`");
    CaseWithoutArrow => SYNTAX, says("each case of a `match` has one pattern, and then `->`");
    SemicolonBetweenCases => SYNTAX, says("the cases of a `match` are separated by `|` alone"),
        label("remove this");
    StepWithoutSemicolon => semicolon("between two steps of `do`");
    BindOutsideDo => SYNTAX, says("`<-` binds a result only as a step of `do … end`");
    DoWithoutResult => SYNTAX, says("this `do` ends with a binding, so it has no result"),
        help("add a last step, such as `unit(x)`");

    // Queries
    MalformedCheck => SYNTAX, says("this is not a form of `check`"),
        help("write `check deterministic S;`, `check A agrees B;`, `check laws M;` \
              or `check name: forall x : T . …;`");
    MalformedSetting => SYNTAX, says("a setting is a name and a whole number"),
        help("as in `set fuel 1000;`");
    NotTwoTerms => SYNTAX, says("expected two terms to compare, with a comma between");
    ResultInQuery(query: &'static str) => SYNTAX,
        says("`{query}` finds the result, so it takes only what is left of the arrow"),
        help("to test a result, write `expect` and the whole judgement");
    QueryWithoutSystem(query: &'static str) => SYNTAX,
        says("this `{query}` does not say which system to use"),
        help("add `in` and the system's name");
    ConditionInProof => SYNTAX, says("each premise of a `prove` is a judgement or `?`"),
        help("side conditions are checked for you, and are not written");
    CommaInProof => SYNTAX, says("the premises of a `prove` are separated by `;`"),
        label("write `;` here");
    PremiseWithoutSemicolon => semicolon("after this premise");
}

pub fn written(span: Span, text: &str) -> &str {
    text.get(span.range()).unwrap_or_default()
}

fn unclosed(opening: Opening, this: &str) -> Diagnostic {
    let error = |what: &str| UNCLOSED.says(format!("this {what} is never closed"));
    match opening {
        Opening::Comment => error("comment").help("end it with `*/`"),
        Opening::Splice => error("splice").help("end it with `)`"),
        Opening::Backtick => {
            error("backtick").help("program text and symbols have a backtick at each end")
        }
        Opening::String => error("string").help("end it with `\"` on the same line"),
        Opening::Terminal => error("terminal").help("end it with `'` on the same line"),
        Opening::Bracket { closer, due_before } => error(&format!("`{this}`"))
            .also(due_before, format!("expected `{closer}` before this"))
            .helps(due_before.is_none().then(|| format!("add the missing `{closer}`"))),
    }
}

fn unexpected(found: &str, wanted: &[Wanted], role: PhraseRole) -> Diagnostic {
    if wanted.is_empty() {
        let message = format!("{found} cannot continue this {}", noun(role));
        return SYNTAX.says(message).help("if that is complete, end it with `;`");
    }
    SYNTAX.says(format!("expected {}, but found {found}", choices(wanted)))
}

fn semicolon(place: &str) -> Diagnostic {
    let message = format!("a `;` is missing {place}");
    Diagnostic::coded("missing-semicolon").says(message).label("add `;` after this")
}
