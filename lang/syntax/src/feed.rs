//! Prepares a phrase for the generated parser, settling what one token of lookahead cannot.

use std::ops::Range;

use derivant_base::Span;

use crate::brackets;
use crate::build::Builder;
use crate::problem::{Problem, SyntaxError};
use crate::token::{Kind, Token, Tokens};

/// What the token being fed is directly inside.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Frame {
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
        if token.kind == Kind::Label || token.is("{") {
            next = tokens.skip(index);
            token.span = tokens.span_of(&(index..next));
        }
        let starts_call = token.is_name() && tokens[next].is("(") && tokens[next].is_joined;
        let is_in_do = matches!(frames.last(), Some(Frame::DoPattern | Frame::DoComputation));
        if is_in_do && token.starts_line && starts_call && previous.is(")") {
            return Err(Problem::StepWithoutSemicolon.at(previous.span));
        }
        token.kind = match token.mark() {
            "{" if previous.is_name() && next == index + 2 => Kind::Sign("{}"),
            "{" => Kind::Nested(builder.braces(index)?),
            "" if token.kind == Kind::Quotation => Kind::Nested(builder.quotation(index)?),
            "(" if previous.ends_operand() && token.is_joined => Kind::Sign("call("),
            "[" if previous.ends_operand() && holds_update(tokens, index) => Kind::Sign("update["),
            "|" if frames.last() == Some(&Frame::Match) && starts_arm(tokens, index) => {
                Kind::Sign("arm|")
            }
            "<-" if frames.last() != Some(&Frame::DoPattern) => {
                // `x<-1` compares with a negative number.
                let middle = token.span.start + 1;
                if tokens.text_of(token.span).starts_with('<') && tokens[next].is_joined {
                    fed.push(Token {
                        kind: Kind::Sign("<"),
                        span: Span { end: middle, ..token.span },
                        ..token
                    });
                    token.span.start = middle;
                    Kind::Sign("-")
                } else {
                    token.kind
                }
            }
            _ => token.kind,
        };
        track(&mut frames, &token);
        fed.push(token);
        index = next;
    }
    Ok(fed)
}

fn track(frames: &mut Vec<Frame>, token: &Token) {
    let top = frames.last_mut();
    match (token.mark(), top) {
        _ if token.opens() => frames.push(Frame::Brackets),
        ("match", _) => frames.push(Frame::Match),
        ("do", _) => frames.push(Frame::DoPattern),
        _ if token.closes() || token.is("end") => drop(frames.pop()),
        (";", Some(top @ Frame::DoComputation)) => *top = Frame::DoPattern,
        ("<-" | "if" | "let" | "\\", Some(top @ Frame::DoPattern)) => *top = Frame::DoComputation,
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
