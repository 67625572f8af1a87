//! The code, message, labels and help of each problem.

use derivant_base::{Diagnostic, Limits, Span, limits};

use super::naming::{character, character_help, choices, describe, look_alike_help, noun};
use super::{MOST_ERRORS, Opening, Problem, SyntaxError};
use crate::outline::PhraseRole;

const ABOVE_THE_LINE: &str =
    "premises and side conditions go above the line, and `;` ends the rule";
const LIKE_A_UNION: &str = "as in `{ nil + cons : Int * List }`";
const LIKE_A_FUNCTION: &str = "as in `fun add(m : Int, n : Int) : Int = m + n;`";
const USE_AN_ARROW: &str = "write `==>` for a big step or `-->` for a small one";

impl SyntaxError {
    /// `text` is the whole text that was read.
    pub fn diagnostic(self, text: &str) -> Diagnostic {
        word(self.problem, self.span, text).helps(self.look_alike.map(look_alike_help))
    }
}

fn word(problem: Problem, span: Span, text: &str) -> Diagnostic {
    use Problem::*;
    let written = |span: Span| text.get(span.range()).unwrap_or_default();
    let this = written(span);
    let coded = |code, message: &str| Diagnostic::error(code, span, message);
    let error = |message: &str| coded("syntax", message);
    let limit = |message: String| coded("limit", &message);
    let unclosed = |what: &str| coded("unclosed", &format!("this {what} is never closed"));
    let semicolon = |place: &str| {
        coded("missing-semicolon", &format!("a `;` is missing {place}")).label("add `;` after this")
    };
    match problem {
        Halted(halt) => halt.diagnostic(span, &Limits::default()),
        CellTooLarge => {
            limit(format!("this cell is larger than the limit of {} MB", limits::CELL_BYTES >> 20))
                .help("split it into smaller ones")
        }
        TooManyErrors => limit(format!("reading stopped here, after {MOST_ERRORS} errors")),
        TooDeep => limit(format!("this nests deeper than the limit of {} levels", limits::NESTING))
            .help("name some of its parts with `let`, or write a long program in backticks"),
        TooManyGroups => error("too many parentheses in these braces"),
        IntegerTooLarge => {
            limit(format!("this number is past the limit of {} bits", limits::INTEGER_BITS))
        }

        Unclosed(Opening::Comment) => unclosed("comment").help("end it with `*/`"),
        Unclosed(Opening::Splice) => unclosed("splice").help("end it with `)`"),
        Unclosed(Opening::Backtick) => {
            unclosed("backtick").help("program text and symbols have a backtick at each end")
        }
        Unclosed(Opening::String) => unclosed("string").help("end it with `\"` on the same line"),
        Unclosed(Opening::Terminal) => {
            unclosed("terminal").help("end it with `'` on the same line")
        }
        Unclosed(Opening::Bracket { closer, due_before: Some(other) }) => {
            unclosed(&format!("`{this}`")).also(other, format!("expected `{closer}` before this"))
        }
        Unclosed(Opening::Bracket { closer, due_before: None }) => {
            unclosed(&format!("`{this}`")).help(format!("add the missing `{closer}`"))
        }
        UnopenedBracket => coded("unclosed", &format!("this `{this}` closes nothing"))
            .help("remove it, or add the bracket that opens it"),
        MarkdownFence => error("this fence belongs to Markdown, not to a cell")
            .help("delete this line and the one that matches it"),
        HtmlEscape { meant } => error("this text holds escapes from HTML")
            .label(format!("write `{meant}`"))
            .help("copy it from the page, and not from the page's source"),
        ForeignComment { opener } => {
            error(&format!("`{opener}` does not start a comment")).help("write `// …` or `/* … */`")
        }
        ForeignCharacter { found, is_garbled } => {
            error(&format!("{} means nothing here", character(found)))
                .help(character_help(found, is_garbled))
        }
        BadCodePoint => error("the `\\u{…}` in this string is not a character")
            .help("write its code in hexadecimal, as in `\\u{3bb}` for λ"),
        AllowWithoutCode => {
            error("`@allow` needs a warning's code").help("for example, `@allow overlap, unused`")
        }
        AllowAtEnd => error("no statement or rule follows this `@allow`"),
        StrayTerminal => error("a terminal can stand only in a grammar or in braces")
            .help("a string has double quotes, and a symbol or a program has backticks"),
        ReservedWord(word) => error(&format!("`{word}` is a reserved word, and cannot be a name")),

        Unexpected { found, wanted, role, meant } => {
            let found = describe(found, text);
            let unexpected = if wanted.is_empty() {
                error(&format!("{found} cannot continue this {}", noun(role)))
                    .help("if that is complete, end it with `;`")
            } else {
                error(&format!("expected {}, but found {found}", choices(&wanted)))
            };
            unexpected.helps(meant.map(|meant| format!("did you mean `{meant}`?")))
        }
        CutShort { last, wanted } => {
            error(&format!("expected {} after {}", choices(&wanted), describe(last, text)))
        }

        MisspeltStatement { found, meant } => error(&format!("no statement starts with `{found}`"))
            .help(format!("did you mean `{meant}`?")),
        NoStatement(first) => error(&format!("no statement starts with {}", describe(first, text))),
        StrayEnd => error("this `end` closes nothing")
            .help("remove it, or look for an earlier `end` too many"),
        StrayBar => error("this `|` continues nothing")
            .help("a `;` ends a grammar, so put it after the last production only"),
        StrayJudgement => error("a judgement alone is not a statement")
            .help("to test it, write `expect` before it"),
        StrayRule => error("this rule is not in a system")
            .help("put it between `system Name : Input ==> Output =` and `end`"),
        StrayDefinition => error("a definition starts with a keyword").help(
            "write `let` before a value, `domain` before a domain, or `syntax` before a grammar",
        ),
        StrayExpression => error("an expression alone is not a statement")
            .help("to see its value, write `evaluate` before it"),
        MagicCommand => error("Derivant has no magic or shell commands"),
        StatementInBlock { statement, block } => {
            error(&format!("`{statement}` cannot stand inside this {block}"))
                .help("move it out, or put `end` before it")
        }
        MissingSemicolon(role) => semicolon(&format!("at the end of this {}", noun(role))),
        BlockWithoutEnd { block, name, last } => {
            coded("missing-end", &format!("the {block} `{name}` has no `end`"))
                .also(last, "add `end` after this")
        }
        EndTakenBy(form) => coded("missing-end", &format!("this `{form}` has no `end`"))
            .help("add `end` after its last part"),

        MissingLevel { annotation } => {
            error(&format!("`{annotation}` needs a level, a whole number from 0 up"))
                .help("higher binds tighter: `@left 6` for `+`, and `@left 7` for `*`")
        }
        SymbolAfterAnnotation => {
            error("annotations come last in a production").help("a `|` may be missing before this")
        }
        UnquotedTerminal(terminal) => error("a terminal is written in single quotes")
            .help(format!("write `'{}'`", written(terminal).trim_matches('"'))),
        UnionSeparator => error("the tags of a union are separated by `+`").help(LIKE_A_UNION),
        UnionWithoutBraces => error("a union has tags, and is written in braces")
            .help("as in `{ int : Int + bool : Bool }`"),
        PayloadWithoutColon => error("a tag's domain follows a colon").help(LIKE_A_UNION),
        HeaderWithoutEquals => {
            error("a header ends with `=`").help("as in `system A : State |- Exp ==> Int =`")
        }
        SystemWithoutMonad => error("a system that is derived from an evaluator needs a monad")
            .help(
                "write `system E = eval with Id;` or, for a variant, `system E extends S = … end`",
            ),
        MonadWithoutParameter => error("a monad has a parameter for its result")
            .help("as in `monad Id[a] = a with … end`"),
        BareParameters => error("a function's parameters go in parentheses").help(LIKE_A_FUNCTION),
        ArrowBeforeResult => error("a function's result follows a colon").help(LIKE_A_FUNCTION),
        MalformedLetrec => error("`letrec` takes a name, its domain and a function")
            .help("as in `letrec f : Int -> Int = \\n . …;`"),
        DefinitionWithoutEquals => {
            error("a definition is written with `=`").help("as in `let x = 1;`")
        }

        WrongTransitionArrow { arrow, role } => {
            error(&format!("`{this}` is not the arrow of a transition")).help(match (role, arrow) {
                (PhraseRole::Clause, _) => "a clause is written `pattern ==> computation;`".into(),
                (_, "->") => format!("{USE_AN_ARROW}; `->` is for functions and maps"),
                _ => USE_AN_ARROW.into(),
            })
        }
        SpacedNamedArrow { system } => {
            error("another system's arrow has no spaces in it").help(format!("write `={system}=>`"))
        }
        ColonForArrow => {
            error("a judgement is written with an arrow, even where a book has a colon").help(
                "write `==>`, and put `@arrow \":\"` on the system's header \
                 to typeset it as a colon",
            )
        }
        MissingArrow => error("this judgement has no arrow")
            .help("write `input ==> result`, or `-->` for a small step"),
        TurnstileInParentheses => error(
            "`|-` belongs to a judgement, and cannot stand inside parentheses",
        )
        .help("a call of an evaluator gives its antecedent first, with a comma: `eval(env, e)`"),
        ShortLine => error("a rule's line is three dashes or more, `---`"),
        BareLabel => error("a rule's label goes in square brackets"),
        SecondLabel { first } => error("this rule already has a label").also(first, "here"),
        MissingComma { next } => {
            let last = if this.len() <= 20 { format!("`{this}`") } else { "this".into() };
            coded("missing-comma", "a comma is missing between two premises")
                .label(format!("add `,` after {last}"))
                .also(next, "the next premise starts here")
        }
        SemicolonBetweenPremises => coded("missing-comma", "premises are separated by commas")
            .label("write `,` here, or nothing before the line"),
        PremisesBelowLine => error("this rule has a line, so its premises go above that"),
        ConditionBelowLine => error("a side condition goes above the line, with the premises"),
        SingleBackslash => error("the premises follow two backslashes, `\\\\`"),
        NoConclusion => error("no conclusion follows this rule's line"),
        SecondConclusion => error("a rule has one conclusion").help(ABOVE_THE_LINE),
        UnmarkedConclusion => error("nothing says which of these judgements is the conclusion")
            .help("draw a line of `---` above it, or write `conclusion \\\\ premise, premise`"),
        AfterConclusion { end, has_line, is_labelled } => {
            let help = match (has_line, is_labelled) {
                (true, _) => ABOVE_THE_LINE,
                (_, true) => "put `\\\\` before its premises, or `;` before the next rule",
                _ => {
                    "draw a line of `---` between premises and conclusion, \
                     or put `;` before the next rule"
                }
            };
            error("the rule's conclusion has ended, but more follows it")
                .also(end, "the conclusion ends here")
                .help(help)
        }

        NoExpression => error("expected an expression"),
        NoShape => error("expected a tag, or a production in braces"),
        Unfinished { opener, missing, last } => {
            let code = if missing == "end" { "missing-end" } else { "syntax" };
            coded(code, &format!("this `{opener}` has no `{missing}`"))
                .also(last, format!("expected `{missing}` after this"))
        }
        ArrowForDot(arrow) => {
            error(&format!("a function's body follows `.`, not `{}`", written(arrow)))
                .help("write `\\x . body`")
        }
        WrongArrow(arrow) => error(&format!("expected `->` here, not `{}`", written(arrow))),
        EqualsInEntry => error("an entry of a map is written `key -> value`"),
        EqualsInStep => error("a step of `do` does not define with `=`")
            .help("write `x <- computation`, or `let x = value`"),
        EqualsForComparison { may_define } => error("`=` defines, and does not compare")
            .help("to compare, write `==`")
            .helps(may_define.then_some("to name a value, write `let` before the name")),
        ReversedAtMost => error("\"at most\" is written `<=`"),
        ForeignNotEqual => error("\"not equal\" is written `!=`"),
        DoubledAnd => error("\"and\" is written with one `&`"),
        DoubledOr => error("\"or\" is written with one `|`"),
        AngledTuple => error("a tuple is written `(a, b)` or `⟨a, b⟩`"),
        ChainedComparison => {
            error("comparisons do not chain").help("write `a < b & b < c`, or add parentheses")
        }
        Fraction => error("numbers are whole: there are no fractions"),
        BareAnnotation => {
            error("an annotation needs parentheses around it").help("write `(expression : Domain)`")
        }
        BareArgument => error("as an argument, this needs parentheses around it"),
        CaseWithoutBar => error("a `|` is missing before this case of the `match`"),
        CaseWithoutArrow => error("each case of a `match` has one pattern, and then `->`"),
        SemicolonBetweenCases => {
            error("the cases of a `match` are separated by `|` alone").label("remove this")
        }
        StepWithoutSemicolon => semicolon("between two steps of `do`"),
        BindOutsideDo => error("`<-` binds a result only as a step of `do … end`"),
        DoWithoutResult => error("this `do` ends with a binding, so it has no result")
            .help("add a last step, such as `unit(x)`"),

        MalformedCheck => error("this is not a form of `check`").help(
            "write `check deterministic S;`, `check A agrees B;`, `check laws M;` \
             or `check name: forall x : T . …;`",
        ),
        MalformedSetting => {
            error("a setting is a name and a whole number").help("as in `set fuel 1000;`")
        }
        NotTwoTerms => error("expected two terms to compare, with a comma between"),
        ResultInQuery(query) => error(&format!(
            "`{query}` finds the result, so it takes only what is left of the arrow"
        ))
        .help("to test a result, write `expect` and the whole judgement"),
        QueryWithoutSystem(query) => {
            error(&format!("this `{query}` does not say which system to use"))
                .help("add `in` and the system's name")
        }
        ConditionInProof => error("each premise of a `prove` is a judgement or `?`")
            .help("side conditions are checked for you, and are not written"),
        CommaInProof => {
            error("the premises of a `prove` are separated by `;`").label("write `;` here")
        }
        PremiseWithoutSemicolon => semicolon("after this premise"),
    }
}
