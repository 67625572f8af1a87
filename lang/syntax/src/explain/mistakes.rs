//! The mistakes that people make most, each with a message that names the cause.

use derivant_base::{Diagnostic, closest};

use super::{Stumble, missing_step_end, strangers};
use crate::outline::{Ending, Role};
use crate::problems::syntax_error;
use crate::token::{Kind, Token};
use crate::words::{RESERVED_WORDS, STATEMENT_WORDS};

type Recogniser = fn(&Stumble) -> Option<Diagnostic>;

/// The more particular come first.
const RECOGNISERS: &[Recogniser] = &[
    foreign_text,
    wrong_arrow,
    rule_shape,
    in_grammar,
    in_definition,
    wrong_operator,
    unfinished_form,
    in_query,
    misplaced_word,
];

pub fn recognise(stumble: &Stumble) -> Option<Diagnostic> {
    RECOGNISERS.iter().find_map(|recogniser| recogniser(stumble))
}

fn foreign_text(s: &Stumble) -> Option<Diagnostic> {
    let found = s.found();
    if found.kind == Kind::Terminal && s.statement() != "syntax" {
        let error = s.error("a terminal can stand only in a grammar or in braces");
        return Some(
            error.help("a string has double quotes, and a symbol or a program has backticks"),
        );
    }
    let is_comment = found.starts_line || !s.near(1).is_joined;
    strangers::comment(found, s.near(1))
        .filter(|_| is_comment && s.statement() != "syntax")
        .or_else(|| strangers::character(s.tokens, found))
}

fn wrong_arrow(s: &Stumble) -> Option<Diagnostic> {
    let wants_transition = s.expects("==>");
    let culprit = match s.found().mark() {
        "->" | "=>" if wants_transition => s.found(),
        "=" if wants_transition && s.phrase.role == Role::Header => {
            s.read().iter().rfind(|token| token.is("->"))?
        }
        "=" if wants_transition && s.phrase.role == Role::Clause => s.found(),
        "-->" if wants_transition && s.phrase.role == Role::Clause => s.found(),
        _ => return function_arrow(s),
    };
    let error = syntax_error(
        culprit.span,
        format!("`{}` is not the arrow of a transition", s.written(culprit)),
    );
    Some(match s.phrase.role {
        Role::Clause => error.help("a clause is written `pattern ==> computation;`"),
        _ if culprit.is("->") => error.help(
            "write `==>` for a big step or `-->` for a small one; `->` is for functions and maps",
        ),
        _ => error.help("write `==>` for a big step or `-->` for a small one"),
    })
}

fn function_arrow(s: &Stumble) -> Option<Diagnostic> {
    let written = s.written(s.found());
    let is_arrow = matches!(s.found().mark(), "->" | "=>" | "==>" | "-->");
    let head = s
        .read()
        .iter()
        .rfind(|token| matches!(token.mark(), "\\" | "." | "match" | "[" | "update["));
    if is_arrow && s.expects(".") && head.is_some_and(|token| token.is("\\")) {
        return Some(
            s.error(format!("a function's body follows `.`, not `{written}`"))
                .help("write `\\x . body`"),
        );
    }
    if s.found().is("->") && s.expects("arm|") && s.near(-1).ends_operand() {
        return Some(s.error("a `|` is missing before this case of the `match`"));
    }
    if s.found().is("=")
        && head.is_some_and(|token| token.is("update[") || token.is("["))
        && s.expects("->")
    {
        return Some(s.error("an entry of a map is written `key -> value`"));
    }
    if s.found().is("-->") && s.phrase.role == Role::Header {
        return None;
    }
    (is_arrow && s.expects("->")).then(|| s.error(format!("expected `->` here, not `{written}`")))
}

fn rule_shape(s: &Stumble) -> Option<Diagnostic> {
    if s.phrase.role != Role::Rule || s.statement() == "final" {
        return None;
    }
    let found = s.found();
    let line = s.read().iter().position(|token| token.kind == Kind::Line);
    let conclusion = &s.read()[line.map_or(0, |line| line + 1)..];
    let has_arrow = conclusion.iter().any(Token::is_arrow);
    let is_level = !s.expects(")") && !s.expects("]");
    Some(match found.mark() {
        ";" if s.expects("Line") => {
            Diagnostic::error("missing-comma", found.span, "premises are separated by commas")
                .label("write `,` here, or nothing before the line")
        }
        "\\\\" if line.is_some() => s.error("this rule has a line, so its premises go above that"),
        "\\" if has_arrow && line.is_none() => {
            s.error("the premises follow two backslashes, `\\\\`")
        }
        "," if has_arrow && is_level && s.near(-1).ends_operand() && line.is_some() => s
            .error("a rule has one conclusion")
            .help("premises and side conditions go above the line, and `;` ends the rule"),
        "," if has_arrow && is_level && s.expects("\\\\") => s
            .error("nothing says which of these judgements is the conclusion")
            .help("draw a line of `---` above it, or write `conclusion \\\\ premise, premise`"),
        _ if s.is_at_end() && s.near(-1).kind == Kind::Line => {
            s.error("no conclusion follows this rule's line")
        }
        _ if s.is_at_end()
            && s.expects("then")
            && line.is_some()
            && conclusion.first()?.is("if") =>
        {
            syntax_error(
                conclusion[0].span,
                "a side condition goes above the line, with the premises",
            )
        }
        _ if s.is_at_end() && s.expects("==>") => {
            let span = conclusion.first()?.span.to(s.near(-1).span);
            syntax_error(span, "this judgement has no arrow")
                .help("write `input ==> result`, or `-->` for a small step")
        }
        _ => return None,
    })
}

fn in_grammar(s: &Stumble) -> Option<Diagnostic> {
    if s.statement() != "syntax" {
        return None;
    }
    let (found, previous) = (s.found(), s.near(-1));
    if matches!(previous.mark(), "@left" | "@right" | "@none") {
        let message = format!("`{}` needs a level, a whole number from 0 up", previous.mark());
        return Some(
            s.error(message).help("higher binds tighter: `@left 6` for `+`, and `@left 7` for `*`"),
        );
    }
    if !s.expects("Terminal") && s.expects("@var") && found.starts_operand() {
        return Some(
            s.error("annotations come last in a production")
                .help("a `|` may be missing before this"),
        );
    }
    let written = s.written(found).trim_matches('"');
    let is_short = !s.is_at_end() && written.len() <= 40 && !written.contains(['\n', '`']);
    (s.expects("Terminal") && is_short && !found.mark().starts_with('@')).then(|| {
        s.error("a terminal is written in single quotes").help(format!("write `'{written}'`"))
    })
}

fn in_definition(s: &Stumble) -> Option<Diagnostic> {
    let found = s.found();
    let is_union = s.read().iter().any(|token| token.is("block{"));
    let (message, help) = match (s.statement(), found.mark()) {
        ("domain", "|" | ",") if is_union && s.expects("+") => {
            ("the tags of a union are separated by `+`", "as in `{ nil + cons : Int * List }`")
        }
        ("domain", "|" | "+") if !is_union => {
            ("a union has tags, and is written in braces", "as in `{ int : Int + bool : Bool }`")
        }
        ("domain", "call(" | "(" | "") if is_union && s.expects(":") && !s.is_at_end() => {
            ("a tag's domain follows a colon", "as in `{ nil + cons : Int * List }`")
        }
        ("system" | "evaluator", _)
            if s.phrase.role == Role::Header && s.is_at_end() && s.expects("=") =>
        {
            ("a header ends with `=`", "as in `system A : State |- Exp ==> Int =`")
        }
        ("system", _) if s.phrase.role == Role::Statement && s.expects("with") => (
            "a system that is derived from an evaluator needs a monad",
            "write `system E = eval with Id;` or, for a variant, `system E extends S = … end`",
        ),
        ("monad", "=") if s.near(-1).is_name() && s.at == 2 => {
            ("a monad has a parameter for its result", "as in `monad Id[a] = a with … end`")
        }
        ("monad", "with") if s.phrase.role == Role::Header => {
            ("a monad has a parameter for its result", "as in `monad Id[a] = a with … end`")
        }
        ("fun" | "partial", "") if s.expects("call(") && found.is_name() => (
            "a function's parameters go in parentheses",
            "as in `fun add(m : Int, n : Int) : Int = m + n;`",
        ),
        ("fun" | "partial", "->") if s.near(-1).is(")") => (
            "a function's result follows a colon",
            "as in `fun add(m : Int, n : Int) : Int = m + n;`",
        ),
        ("letrec", "" | "call(") if s.at == 2 && !s.is_at_end() => (
            "`letrec` takes a name, its domain and a function",
            "as in `letrec f : Int -> Int = \\n . …;`",
        ),
        (_, ":=" | "==") if s.expects("=") => {
            ("a definition is written with `=`", "as in `let x = 1;`")
        }
        _ => return None,
    };
    Some(s.error(message).help(help))
}

fn wrong_operator(s: &Stumble) -> Option<Diagnostic> {
    let found = s.found();
    let is_after_operand = s.expects("is");
    let touches = |token: &Token, mark| token.is(mark) && token.is_joined;
    Some(match found.mark() {
        "=" if is_after_operand && touches(s.near(1), "<") => s.error("\"at most\" is written `<=`"),
        "=" if is_after_operand && s.expects("==>") && s.near(1).is_name() && s.fed.get(s.at + 2).is_some_and(|token| token.is("=>")) => {
            s.error("another system's arrow has no spaces in it").help(format!("write `={}=>`", s.near(1).word()))
        }
        "=" if s.expects("<-") => s
            .error("a step of `do` does not define with `=`")
            .help("write `x <- computation`, or `let x = value`"),
        "=" if is_after_operand => {
            let error = s.error("`=` defines, and does not compare").help("to compare, write `==`");
            let may_define = s.expects("==>") && s.phrase.role == Role::Rule;
            if may_define { error.help("to name a value, write `let` before the name") } else { error }
        }
        "=" if touches(found, "=") && s.near(-1).is("/") => s.error("\"not equal\" is written `!=`"),
        ">" if touches(found, ">") && s.near(-1).is("<") => s.error("\"not equal\" is written `!=`"),
        "|-" if s.expects(")") => s
            .error("`|-` belongs to a judgement, and cannot stand inside parentheses")
            .help("a call of an evaluator gives its antecedent first, with a comma: `eval(env, e)`"),
        "&&" => s.error("\"and\" is written with one `&`"),
        "||" => s.error("\"or\" is written with one `|`"),
        "<" if s.expects("true") && !is_after_operand => s.error("a tuple is written `(a, b)` or `⟨a, b⟩`"),
        "==" | "!=" | "<" | "<=" | ">" | ">=" if is_after_operand && !s.expects("=") && !s.expects("->") => {
            s.error("comparisons do not chain").help("write `a < b & b < c`, or add parentheses")
        }
        "." if s.near(-1).kind == Kind::Number && s.near(1).kind == Kind::Number => s.error("numbers are whole: there are no fractions"),
        "arm|" if s.expects("->") => s.error("each case of a `match` has one pattern, and then `->`"),
        "<-" if s.near(-1).starts_line && s.near(-2).ends_operand() => {
            missing_step_end(s.near(-2))
        }
        "<-" => s.error("`<-` binds a result only as a step of `do … end`"),
        ":" if is_after_operand && s.expects("==>") => s
            .error("a judgement is written with an arrow, even where a book has a colon")
            .help("write `==>`, and put `@arrow \":\"` on the system's header to typeset it as a colon"),
        ":" if is_after_operand => s.error("an annotation needs parentheses around it").help("write `(expression : Domain)`"),
        "\\" | "if" | "let" if is_after_operand && !found.starts_line => s.error("as an argument, this needs parentheses around it"),
        _ => return None,
    })
}

/// A form with several keywords that stops before its last one.
fn unfinished_form(s: &Stumble) -> Option<Diagnostic> {
    let found = s.found();
    if found.is(";")
        && !s.is_at_end()
        && s.expects("arm|")
        && s.near(1).is("|") | s.near(1).is("arm|") | s.near(1).is("end")
    {
        return Some(
            s.error("the cases of a `match` are separated by `|` alone").label("remove this"),
        );
    }
    let stops = s.is_at_end()
        || found.closes()
        || matches!(found.mark(), ";" | "," | "end" | "else" | "then" | "in")
        || found.kind == Kind::Line;
    let missing = ["end", "else", "then", "with", "in"]
        .into_iter()
        .find(|word| s.expects(word) && !(*word == "with" && s.expects("in")))?;
    let openers: &[&str] = match missing {
        "end" => &["match", "do"],
        "else" | "then" => &["if"],
        "with" => &["match"],
        _ => &["let", "letrec"],
    };
    let mut closed = 0;
    let opener = s.read().iter().rfind(|token| {
        closed += i32::from(token.is(missing)) - i32::from(openers.contains(&token.mark()));
        closed < 0
    });
    let opener = opener.filter(|_| stops)?;
    let code = if missing == "end" { "missing-end" } else { "syntax" };
    let error = Diagnostic::error(
        code,
        opener.span,
        format!("this `{}` has no `{missing}`", opener.mark()),
    );
    Some(error.also(s.near(-1).span, format!("expected `{missing}` after this")))
}

fn in_query(s: &Stumble) -> Option<Diagnostic> {
    let statement = s.statement();
    if s.phrase.role != Role::Statement {
        return None;
    }
    if statement == "check" && (s.at <= 2 || s.near(-1).is_name() && s.expects("agrees")) {
        return Some(s.error("this is not a form of `check`").help(
            "write `check deterministic S;`, `check A agrees B;`, `check laws M;` or `check name: forall x : T . …;`",
        ));
    }
    if statement == "prove"
        && s.expects("==>")
        && matches!(s.found().mark(), ";" | "}")
        && !s.is_at_end()
    {
        let error =
            syntax_error(s.near(-1).span, "each premise of a `prove` is a judgement or `?`");
        return Some(error.help("side conditions are checked for you, and are not written"));
    }
    if statement == "set" {
        return Some(
            s.error("a setting is a name and a whole number").help("as in `set fuel 1000;`"),
        );
    }
    if s.found().is_arrow()
        && matches!(statement, "evaluate" | "search" | "derive" | "trace" | "graph")
    {
        let error = s.error(format!(
            "`{statement}` finds the result, so it takes only what is left of the arrow"
        ));
        return Some(error.help("to test a result, write `expect` and the whole judgement"));
    }
    (s.is_at_end() && s.expects("in") && s.phrase.ending != Ending::Missing).then(|| {
        s.error(format!("this `{statement}` does not say which system to use"))
            .help("add `in` and the system's name")
    })
}

fn misplaced_word(s: &Stumble) -> Option<Diagnostic> {
    let found = s.found();
    let word = found.word();
    if s.is_at_end() {
        return None;
    }
    if RESERVED_WORDS.contains(&word)
        && s.expects("Word")
        && (!s.expects("true") || s.near(1).is("="))
    {
        return Some(s.error(format!("`{word}` is a reserved word, and cannot be a name")));
    }
    if STATEMENT_WORDS.contains(&word)
        && s.phrase.role == Role::Statement
        && s.near(-1).ends_operand()
    {
        let message = "a `;` is missing at the end of this statement";
        return Some(
            Diagnostic::error("missing-semicolon", s.near(-1).span, message)
                .label("add `;` after this"),
        );
    }
    let keywords = s
        .expected
        .iter()
        .map(String::as_str)
        .filter(|terminal| terminal.bytes().all(|byte| byte.is_ascii_lowercase()));
    let meant = closest(word, keywords).filter(|_| found.is_name())?;
    Some(s.unexpected().help(format!("did you mean `{meant}`?")))
}
