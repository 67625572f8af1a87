//! Finds the commas that are missing between premises. The parser would take the next premise for
//! an argument of the last, and stumble later or not at all.

use derivant_base::Span;

use crate::outline::PhraseRole;
use crate::problem::{Problem, Problems, SyntaxError};
use crate::token::{Token, TokenKind};

/// Spaces between two operands that suggest they are not a function and its argument.
const WIDE_GAP: u32 = 2;

/// Reports each missing comma and supplies it.
pub fn mend(
    fed: Vec<Token>,
    role: PhraseRole,
    is_labelled: bool,
    problems: &mut Problems,
) -> Result<Vec<Token>, SyntaxError> {
    let position = |test: fn(&Token) -> bool| fed.iter().position(test);
    let premises = match (role, position(|token| token.kind == TokenKind::Line)) {
        (PhraseRole::Rule, Some(line)) => 0..line,
        (PhraseRole::Rule, None) => {
            position(|token| token.is("\\\\")).unwrap_or(fed.len())..fed.len()
        }
        (PhraseRole::Statement, _) => match position(|token| token.is("forall")) {
            Some(forall) => forall..fed.len(),
            None => return Ok(fed),
        },
        _ => return Ok(fed),
    };
    let mut mended: Vec<Token> = Vec::with_capacity(fed.len());
    let mut seams = seams(&fed).into_iter().peekable();
    for (index, token) in fed.into_iter().enumerate() {
        if seams.next_if_eq(&index).is_some() {
            let end = mended[mended.len() - 1].span;
            if !premises.contains(&index) {
                let has_line = index > premises.end;
                return Err(Problem::AfterConclusion { end, has_line, is_labelled }.at(token.span));
            }
            problems.report(Problem::MissingComma { next: token.span }.at(end));
            mended.push(Token::synthetic(TokenKind::Sign(","), Span { start: end.end, ..end }));
        }
        mended.push(token);
    }
    Ok(mended)
}

/// The indexes of the tokens at which one judgement or condition runs into the next.
fn seams(fed: &[Token]) -> Vec<usize> {
    let mut seams = Vec::new();
    let mut depth = 0_usize;
    // The arrow or comparison whose right side we are in, and the widest gap there so far.
    let mut relation: Option<&Token> = None;
    let mut widest: Option<(u32, usize)> = None;
    for (index, token) in fed.iter().enumerate().skip(1) {
        let previous = &fed[index - 1];
        if previous.opens() || matches!(previous.mark(), "do" | "match") {
            depth += 1;
        } else if previous.closes() || previous.is("end") {
            depth = depth.saturating_sub(1);
        }
        if depth > 0 {
            continue;
        }
        let is_apart = previous.ends_operand() && token.starts_expression() && !token.is("\\");
        if is_apart && matches!(token.mark(), "if" | "let" | "letrec" | "!") && !fed[0].is("final")
        {
            seams.push(index);
            (relation, widest) = (None, None);
        } else if is_apart {
            let gap =
                if token.starts_line { u32::MAX } else { token.span.start - previous.span.end };
            widest = widest.max(Some((gap, index)));
        } else if token.marks_judgement() || token.is("--") || is_comparison(token) {
            if let (Some(relation), Some((gap, seam))) = (relation, widest)
                && (gap >= WIDE_GAP || !is_comparison(relation) && !is_comparison(token))
            {
                seams.push(seam);
            }
            (relation, widest) =
                ((token.is_arrow() || is_comparison(token)).then_some(token), None);
        } else if ends_relation(token) {
            (relation, widest) = (token.is("=>").then_some(token), None);
        }
    }
    seams
}

fn is_comparison(token: &Token) -> bool {
    matches!(token.mark(), "=" | "==" | "!=" | "<" | "<=" | ">" | ">=" | "∈" | "∉" | "⊆" | "is")
}

fn ends_relation(token: &Token) -> bool {
    token.kind == TokenKind::Line
        || matches!(token.mark(), "," | ";" | "&" | "|" | "=>" | "\\\\" | "then" | "else" | "in")
        || matches!(token.mark(), "\\" | "or" | "implies" | "." | "if" | "let")
}
