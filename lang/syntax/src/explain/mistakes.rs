//! The mistakes that people make most, told from where the parser stumbled.

use derivant_base::closest;

use super::{Stumble, strangers};
use crate::outline::{Ending, PhraseRole};
use crate::problem::Problem::*;
use crate::problem::SyntaxError;
use crate::token::{Token, TokenKind};
use crate::words::{RESERVED_WORDS, STATEMENT_WORDS};

/// The more particular come first.
const RECOGNISERS: &[fn(&Stumble) -> Option<SyntaxError>] = &[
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

pub(super) fn recognise(stumble: &Stumble) -> Option<SyntaxError> {
    RECOGNISERS.iter().find_map(|recogniser| recogniser(stumble))
}

fn foreign_text(s: &Stumble) -> Option<SyntaxError> {
    let found = s.found();
    if found.kind == TokenKind::Terminal && s.statement() != "syntax" {
        return Some(s.error(StrayTerminal));
    }
    let is_comment = found.starts_line || !s.near(1).is_joined;
    strangers::comment(found, s.near(1))
        .filter(|_| is_comment && s.statement() != "syntax")
        .or_else(|| strangers::character(s.tokens, found))
}

fn wrong_arrow(s: &Stumble) -> Option<SyntaxError> {
    let role = s.phrase.role;
    let culprit = match (s.found().mark(), role) {
        _ if !s.expects("==>") => return function_arrow(s),
        ("->" | "=>", _) | ("=" | "-->", PhraseRole::Clause) => s.found(),
        ("=", PhraseRole::Header) => s.read().iter().rfind(|token| token.is("->"))?,
        _ => return function_arrow(s),
    };
    Some(WrongTransitionArrow { arrow: culprit.mark(), role }.at(culprit.span))
}

fn function_arrow(s: &Stumble) -> Option<SyntaxError> {
    let found = s.found();
    let is_arrow = matches!(found.mark(), "->" | "=>" | "==>" | "-->");
    let mut marks = s.read().iter().map(Token::mark);
    let head = marks.rfind(|&mark| matches!(mark, "\\" | "." | "match" | "[" | "update["));
    Some(s.error(match found.mark() {
        _ if is_arrow && s.expects(".") && head == Some("\\") => ArrowForDot(found.span),
        "->" if s.expects("arm|") && s.near(-1).ends_operand() => CaseWithoutBar,
        "=" if matches!(head, Some("update[" | "[")) && s.expects("->") => EqualsInEntry,
        "-->" if s.phrase.role == PhraseRole::Header => return None,
        _ if is_arrow && s.expects("->") => WrongArrow(found.span),
        _ => return None,
    }))
}

fn rule_shape(s: &Stumble) -> Option<SyntaxError> {
    if s.phrase.role != PhraseRole::Rule || s.statement() == "final" {
        return None;
    }
    let (found, previous) = (s.found(), s.near(-1));
    let line = s.read().iter().position(|token| token.kind == TokenKind::Line);
    let conclusion = &s.read()[line.map_or(0, |line| line + 1)..];
    let has_arrow = conclusion.iter().any(Token::is_arrow);
    let has_concluded = has_arrow && !s.expects(")") && !s.expects("]");
    Some(match found.mark() {
        ";" if s.expects("Line") => SemicolonBetweenPremises.at(found.span),
        "\\\\" if line.is_some() => s.error(PremisesBelowLine),
        "\\" if has_arrow && line.is_none() => s.error(SingleBackslash),
        "," if has_concluded && previous.ends_operand() && line.is_some() => {
            s.error(SecondConclusion)
        }
        "," if has_concluded && s.expects("\\\\") => s.error(UnmarkedConclusion),
        _ if !s.is_at_end() => return None,
        _ if previous.kind == TokenKind::Line => s.error(NoConclusion),
        _ if s.expects("then") && line.is_some() && conclusion.first()?.is("if") => {
            ConditionBelowLine.at(conclusion[0].span)
        }
        _ if s.expects("==>") => MissingArrow.at(conclusion.first()?.span.to(previous.span)),
        _ => return None,
    })
}

fn in_grammar(s: &Stumble) -> Option<SyntaxError> {
    let found = s.found();
    let written = s.tokens.text_of(found.span).trim_matches('"');
    let is_short = !s.is_at_end() && written.len() <= 40 && !written.contains(['\n', '`']);
    let could_be_terminal = is_short && !found.mark().starts_with('@');
    Some(s.error(match s.near(-1).mark() {
        _ if s.statement() != "syntax" => return None,
        annotation @ ("@left" | "@right" | "@none") => MissingLevel { annotation },
        _ if s.expects("Terminal") => could_be_terminal.then_some(UnquotedTerminal(found.span))?,
        _ if s.expects("@var") && found.starts_operand() => SymbolAfterAnnotation,
        _ => return None,
    }))
}

fn in_definition(s: &Stumble) -> Option<SyntaxError> {
    let (found, is_header) = (s.found(), s.phrase.role == PhraseRole::Header);
    let is_union = s.read().iter().any(|token| token.is("block{"));
    Some(s.error(match (s.statement(), found.mark()) {
        ("domain", "|" | ",") if is_union && s.expects("+") => UnionSeparator,
        ("domain", "|" | "+") if !is_union => UnionWithoutBraces,
        ("domain", "call(" | "(" | "") if is_union && s.expects(":") && !s.is_at_end() => {
            PayloadWithoutColon
        }
        ("system" | "evaluator", _) if is_header && s.is_at_end() && s.expects("=") => {
            HeaderWithoutEquals
        }
        ("system", _) if s.phrase.role == PhraseRole::Statement && s.expects("with") => {
            SystemWithoutMonad
        }
        ("monad", "=") if s.near(-1).is_name() && s.at == 2 => MonadWithoutParameter,
        ("monad", "with") if is_header => MonadWithoutParameter,
        ("fun" | "partial", "") if s.expects("call(") && found.is_name() => BareParameters,
        ("fun" | "partial", "->") if s.near(-1).is(")") => ArrowBeforeResult,
        ("letrec", "" | "call(") if s.at == 2 && !s.is_at_end() => MalformedLetrec,
        (_, ":=" | "==") if s.expects("=") => DefinitionWithoutEquals,
        _ => return None,
    }))
}

fn wrong_operator(s: &Stumble) -> Option<SyntaxError> {
    let (previous, found, next) = (s.near(-1), s.found(), s.near(1));
    let is_after_operand = s.expects("is");
    let wants_arrow = is_after_operand && s.expects("==>");
    let could_chain = is_after_operand && !s.expects("=") && !s.expects("->");
    Some(s.error(match found.mark() {
        "=" if is_after_operand && next.is("<") && next.is_joined => ReversedAtMost,
        "=" if wants_arrow && next.is_name() && s.near(2).is("=>") => {
            SpacedNamedArrow { system: next.word() }
        }
        "=" if s.expects("<-") => EqualsInStep,
        "=" if is_after_operand => {
            EqualsForComparison { may_define: wants_arrow && s.phrase.role == PhraseRole::Rule }
        }
        "=" if found.is_joined && previous.is("/") => ForeignNotEqual,
        ">" if found.is_joined && previous.is("<") => ForeignNotEqual,
        "|-" if s.expects(")") => TurnstileInParentheses,
        "&&" => DoubledAnd,
        "||" => DoubledOr,
        "<" if s.expects("true") && !is_after_operand => AngledTuple,
        "==" | "!=" | "<" | "<=" | ">" | ">=" if could_chain => ChainedComparison,
        "." if previous.kind == TokenKind::Number && next.kind == TokenKind::Number => Fraction,
        "arm|" if s.expects("->") => CaseWithoutArrow,
        "<-" if previous.starts_line && s.near(-2).ends_operand() => {
            return Some(StepWithoutSemicolon.at(s.near(-2).span));
        }
        "<-" => BindOutsideDo,
        ":" if wants_arrow => ColonForArrow,
        ":" if is_after_operand => BareAnnotation,
        "\\" | "if" | "let" if is_after_operand && !found.starts_line => BareArgument,
        _ => return None,
    }))
}

/// A form with several keywords that stops before its last one.
fn unfinished_form(s: &Stumble) -> Option<SyntaxError> {
    let found = s.found();
    if found.is(";") && s.expects("arm|") && matches!(s.near(1).mark(), "|" | "arm|" | "end") {
        return Some(s.error(SemicolonBetweenCases));
    }
    let stops = s.is_at_end()
        || found.closes()
        || matches!(found.mark(), ";" | "," | "end" | "else" | "then" | "in")
        || found.kind == TokenKind::Line;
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
    Some(Unfinished { opener: opener.mark(), missing, last: s.near(-1).span }.at(opener.span))
}

fn in_query(s: &Stumble) -> Option<SyntaxError> {
    let (query, found) = (s.statement(), s.found());
    Some(s.error(match query {
        _ if s.phrase.role != PhraseRole::Statement => return None,
        "check" if s.at <= 2 || s.near(-1).is_name() && s.expects("agrees") => MalformedCheck,
        "prove" if s.expects("==>") && matches!(found.mark(), ";" | "}") && !s.is_at_end() => {
            return Some(ConditionInProof.at(s.near(-1).span));
        }
        "set" => MalformedSetting,
        "evaluate" | "search" | "derive" | "trace" | "graph" if found.is_arrow() => {
            ResultInQuery(query)
        }
        _ if s.is_at_end() && s.expects("in") && s.phrase.ending != Ending::Missing => {
            QueryWithoutSystem(query)
        }
        _ => return None,
    }))
}

fn misplaced_word(s: &Stumble) -> Option<SyntaxError> {
    let (previous, word) = (s.near(-1), s.found().word());
    if s.is_at_end() {
        return None;
    }
    let wants_name = s.expects("Word") && (!s.expects("true") || s.near(1).is("="));
    if RESERVED_WORDS.contains(&word) && wants_name {
        return Some(s.error(ReservedWord(word)));
    }
    let could_end = s.phrase.role == PhraseRole::Statement && previous.ends_operand();
    if STATEMENT_WORDS.contains(&word) && could_end {
        return Some(MissingSemicolon(PhraseRole::Statement).at(previous.span));
    }
    let is_keyword = |terminal: &&str| terminal.bytes().all(|byte| byte.is_ascii_lowercase());
    let meant = closest(word, s.expected.iter().map(String::as_str).filter(is_keyword));
    Some(s.unexpected(meant.filter(|_| s.found().is_name())))
}
