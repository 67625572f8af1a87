//! Prepares a phrase for the generated parser, settling what one token of lookahead cannot.

use std::ops::Range;

use derivant_base::Span;

use crate::brackets;
use crate::build::Builder;
use crate::problem::{Problem, SyntaxError};
use crate::token::{Token, TokenKind, Tokens};

/// What the token being fed is directly inside.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Enclosure {
    Brackets,
    Match,
    /// A step of `do` that could still turn out to be `pattern <- …`.
    DoPattern,
    DoComputation,
}

/// The tokens of `range` as the grammar wants them, with braces and backticks already read.
pub fn feed(builder: &mut Builder, range: Range<usize>) -> Result<Vec<Token>, SyntaxError> {
    let tokens = builder.tokens;
    let mut fed: Vec<Token> = Vec::new();
    let mut frames = Vec::new();
    let mut index = range.start;
    while index < range.end {
        let mut token = tokens[index];
        let previous = fed.last().copied().unwrap_or(tokens.beyond);
        let mut next = index + 1;
        Builder::poll(token.span)?;
        if (token.opens() || token.closes()) && token.partner.is_none() {
            let unpaired = |other: &Token| other.opens() && other.partner.is_none();
            let innermost =
                tokens.level(index..range.end).filter(|&at| unpaired(&tokens[at])).last();
            let culprit = innermost.filter(|_| token.opens()).unwrap_or(index);
            return Err(brackets::unpaired(tokens, culprit, &range));
        }
        // A bar that leads the first production's line is layout, and not an empty production.
        if token.is("|") && token.starts_line && previous.is("=") && fed[0].is("syntax") {
            index = next;
            continue;
        }
        if token.kind == TokenKind::Label || token.is("{") {
            next = tokens.skip(index);
            token.span = tokens.span_of(&(index..next));
        }
        let starts_call = token.is_name() && tokens[next].is("(") && tokens[next].is_joined;
        let is_in_do =
            matches!(frames.last(), Some(Enclosure::DoPattern | Enclosure::DoComputation));
        if is_in_do && token.starts_line && starts_call && previous.is(")") {
            return Err(Problem::StepWithoutSemicolon.at(previous.span));
        }
        token.kind = match token.mark() {
            "{" if previous.is_name() && next == index + 2 => TokenKind::Sign("{}"),
            _ if token.is("{") || token.kind == TokenKind::Quotation => {
                builder.nest(index)?;
                TokenKind::Nested(index)
            }
            "(" if previous.ends_operand() && token.is_joined => TokenKind::Sign("call("),
            "[" if previous.ends_operand() && holds_update(tokens, index) => {
                TokenKind::Sign("update[")
            }
            "|" if frames.last() == Some(&Enclosure::Match) && starts_arm(tokens, index) => {
                TokenKind::Sign("arm|")
            }
            // `x<-1` compares with a negative number.
            "<-" if frames.last() != Some(&Enclosure::DoPattern)
                && tokens.text_of(token.span).starts_with('<')
                && tokens[next].is_joined =>
            {
                let span = Span { end: token.span.start + 1, ..token.span };
                fed.push(Token { kind: TokenKind::Sign("<"), span, ..token });
                token.span.start = span.end;
                TokenKind::Sign("-")
            }
            _ => token.kind,
        };
        track(&mut frames, &token);
        fed.push(token);
        index = next;
    }
    Ok(fed)
}

fn track(frames: &mut Vec<Enclosure>, token: &Token) {
    let top = frames.last_mut();
    match (token.mark(), top) {
        _ if token.opens() => frames.push(Enclosure::Brackets),
        ("match", _) => frames.push(Enclosure::Match),
        ("do", _) => frames.push(Enclosure::DoPattern),
        _ if token.closes() || token.is("end") => drop(frames.pop()),
        (";", Some(top @ Enclosure::DoComputation)) => *top = Enclosure::DoPattern,
        ("<-" | "if" | "let" | "\\", Some(top @ Enclosure::DoPattern)) => {
            *top = Enclosure::DoComputation
        }
        _ => {}
    }
}

/// Tells `f[k -> v]` and `e[x := v]` from a function applied to a list.
fn holds_update(tokens: &Tokens, open: usize) -> bool {
    let inside = open + 1..tokens.skip(open);
    let first = tokens.find(inside, |token| matches!(token.mark(), "->" | ":=" | "\\" | "match"));
    first.is_some_and(|index| matches!(tokens[index].mark(), "->" | ":="))
}

/// Tells the bar before `pattern ->` from the bar that means "or".
fn starts_arm(tokens: &Tokens, bar: usize) -> bool {
    let in_pattern = |token: &Token| {
        token.starts_operand() && !matches!(token.mark(), "match" | "do")
            || matches!(token.mark(), "::" | "-" | "{|")
            || token.is("|") && tokens[bar].starts_line && !token.starts_line
    };
    let stop = tokens.find(bar + 1..tokens.len(), |token| !in_pattern(token));
    stop.is_some_and(|index| index > bar + 1 && matches!(tokens[index].mark(), "->" | "=>"))
        && !tokens[bar + 1].is("|")
}
