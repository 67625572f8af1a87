//! Runs the generated parser on one phrase.

use std::ops::Range;

use derivant_base::Span;
use lalrpop_util::ParseError;

use crate::ast::{Expr, Ident};
use crate::build::{Builder, Tree};
use crate::feed::feed;
use crate::grammar::PhraseParser;
use crate::outline::{Ending, Phrase, PhraseRole};
use crate::problem::{Problem, Problems, SyntaxError};
use crate::token::{Token, TokenKind, Tokens};
use crate::{commas, explain};

struct PhraseError {
    error: SyntaxError,
    /// Whether the phrase stops short, and is right as far as it goes.
    is_cut_short: bool,
}

impl From<SyntaxError> for PhraseError {
    fn from(error: SyntaxError) -> PhraseError {
        PhraseError { is_cut_short: matches!(error.problem, Problem::Unclosed(_)), error }
    }
}

/// Reads a phrase and any label that it has as a rule or clause, or reports why it cannot.
pub fn read(
    tokens: &Tokens,
    phrase: &Phrase,
    problems: &mut Problems,
) -> Option<(Tree, Option<Ident>)> {
    if tokens.list[phrase.tokens.clone()].iter().any(|token| token.kind == TokenKind::Invalid) {
        return None;
    }
    let mut builder = Builder::new(tokens);
    let mut attempt = || -> Result<_, PhraseError> {
        let mut fed = feed(&mut builder, phrase.tokens.clone())?;
        let slip = match phrase.role {
            PhraseRole::Rule => explain::misdrawn_line(&fed),
            _ if tokens[phrase.tokens.start].is("prove") => explain::misjoined_premises(&fed),
            _ => None,
        };
        if let Some(error) = slip {
            return Err(error.into());
        }
        let is_member = matches!(phrase.role, PhraseRole::Rule | PhraseRole::Clause);
        let label = if is_member { take_label(&mut fed)? } else { None };
        let fed = commas::mend(fed, phrase.role, label.is_some(), problems)?;
        Ok((run(&mut builder, phrase, &fed)?, label.map(|span| builder.label(span))))
    };
    let failure = match attempt() {
        Ok(read) => return Some(read),
        Err(failure) => failure,
    };
    if !problems.should_stop() {
        let could_continue = failure.is_cut_short && phrase.ending == Ending::Text;
        problems.report_unless_continued(failure.error, could_continue);
    }
    None
}

/// Reads an expression within braces or backticks, and gives its depth too.
pub fn expression(
    builder: &mut Builder,
    tokens: Range<usize>,
) -> Result<(Expr, usize), SyntaxError> {
    let span = builder.tokens.span_of(&tokens);
    let fed = feed(builder, tokens.clone())?;
    let phrase = Phrase { role: PhraseRole::Expression, tokens, ending: Ending::Closed };
    match run(builder, &phrase, &fed).map_err(|failure| failure.error)? {
        Tree::Expr(expr) => Ok((expr, builder.depths.last().map_or(1, |&(_, depth)| depth))),
        _ => Err(Problem::NoExpression.at(span)),
    }
}

/// A label may come first, or stand at either end of the line.
fn take_label(fed: &mut Vec<Token>) -> Result<Option<Span>, SyntaxError> {
    let labels: Vec<Span> = fed
        .extract_if(.., |token| token.kind == TokenKind::Label)
        .map(|token| token.span)
        .collect();
    match labels[..] {
        [first, second, ..] => Err(Problem::SecondLabel { first }.at(second)),
        _ => Ok(labels.first().copied()),
    }
}

/// The made-up first token that tells the parser what to expect.
fn opening(phrase: &Phrase, fed: &[Token]) -> Option<&'static str> {
    // Where the text stops after several judgements, their line may be still to come.
    let mut after_arrow = fed.iter().skip_while(|token| !token.is_arrow());
    let is_above_line = phrase.ending == Ending::Text
        && after_arrow
            .find(|token| token.is(",") || token.is("\\\\"))
            .is_some_and(|token| token.is(","));
    match phrase.role {
        PhraseRole::Statement | PhraseRole::Header => None,
        PhraseRole::Rule if fed.first().is_some_and(|token| token.is("final")) => None,
        PhraseRole::Rule
            if is_above_line || fed.iter().any(|token| token.kind == TokenKind::Line) =>
        {
            Some("<inference>")
        }
        PhraseRole::Rule => Some("<rule>"),
        PhraseRole::Clause => Some("<clause>"),
        PhraseRole::Operation => Some("<operation>"),
        PhraseRole::Expression => Some("<expression>"),
    }
}

fn run(builder: &mut Builder, phrase: &Phrase, fed: &[Token]) -> Result<Tree, PhraseError> {
    let tokens = builder.tokens;
    let first = tokens[phrase.tokens.start].span;
    let before = Span { end: first.start, ..first };
    let opening = opening(phrase, fed).map(|mark| Token::synthetic(TokenKind::Sign(mark), before));
    let outcome = parse(builder, opening.iter().chain(fed));
    if let Some(error) = builder.error.take() {
        return Err(error.into());
    }
    let offset = match outcome {
        Ok(parsed) => return Ok(parsed),
        Err(ParseError::User { error }) => return Err(error.into()),
        Err(ParseError::UnrecognizedEof { .. }) => u32::MAX,
        Err(ParseError::UnrecognizedToken { token, .. } | ParseError::ExtraToken { token }) => {
            token.0
        }
        Err(ParseError::InvalidToken { location }) => location,
    };
    let at = fed.partition_point(|token| token.span.start < offset);
    // The parser may reduce before it gives up, and then forgets some of what could have come.
    // At a token that it does not know, it stops at once.
    let unknown = Token::synthetic(TokenKind::Invalid, tokens.beyond.span);
    let expected = match parse(builder, opening.iter().chain(&fed[..at]).chain([&unknown])) {
        Err(ParseError::UnrecognizedToken { expected, .. }) => expected,
        _ => Vec::new(),
    };
    builder.error = None;
    let error = explain::stumble(tokens, phrase, fed, at, &expected);
    Err(PhraseError { error, is_cut_short: at == fed.len() })
}

fn parse<'t>(
    builder: &mut Builder,
    input: impl Iterator<Item = &'t Token>,
) -> Result<Tree, ParseError<u32, TokenKind, SyntaxError>> {
    builder.depths.clear();
    let located = |token: &Token| (token.span.start, token.kind, token.span.end);
    PhraseParser::new()
        .parse(builder, input.map(|token| Builder::poll(token.span).map(|()| located(token))))
}
