//! Mistakes in separating the premises of a `prove`.

use crate::problem::{Problem, SyntaxError};
use crate::token::{Token, TokenKind};

/// Finds a comma, or nothing, where a `;` should stand. The parser would stumble only later.
pub fn misjoined_premises(proof: &[Token]) -> Option<SyntaxError> {
    let mut brackets = 0_usize;
    // Whether the premise being read could end here.
    let mut is_whole = false;
    for pair in proof.windows(2) {
        let [previous, token] = pair else { continue };
        if brackets == 0 && is_whole && token.is(",") {
            return Some(Problem::CommaInProof.at(token.span));
        }
        let ends_premise =
            previous.kind == TokenKind::Label || previous.ends_operand() && !previous.is("}");
        if brackets == 0 && is_whole && ends_premise && token.starts_line && token.starts_operand()
        {
            return Some(Problem::PremiseWithoutSemicolon.at(previous.span));
        }
        let starts_premise = matches!(previous.mark(), "block{" | ";" | "}");
        match token.mark() {
            "block{" | ";" => is_whole = false,
            "}" => is_whole = true,
            _ if starts_premise => is_whole = token.is("?"),
            _ => is_whole |= token.is_arrow(),
        }
        if token.opens() && !token.is("block{") {
            brackets += 1;
        } else if token.closes() && !token.is("}") {
            brackets = brackets.saturating_sub(1);
        }
    }
    None
}
