//! Mistakes in separating the premises of a `prove`.

use derivant_base::Diagnostic;

use crate::problems::syntax_error;
use crate::token::{Kind, Token};

/// Finds a comma, or nothing, where a `;` should stand. The parser would stumble only later.
pub fn misjoined_premises(proof: &[Token]) -> Option<Diagnostic> {
    let mut brackets = 0_usize;
    // Whether the premise being read could end here.
    let mut is_whole = false;
    for pair in proof.windows(2) {
        let [previous, token] = pair else { continue };
        if brackets == 0 && is_whole && token.is(",") {
            let error = syntax_error(token.span, "the premises of a `prove` are separated by `;`");
            return Some(error.label("write `;` here"));
        }
        let ends_premise =
            previous.kind == Kind::Label || previous.ends_operand() && !previous.is("}");
        if brackets == 0 && is_whole && ends_premise && token.starts_line && token.starts_operand()
        {
            let message = "a `;` is missing after this premise";
            return Some(
                Diagnostic::error("missing-semicolon", previous.span, message)
                    .label("add `;` after this"),
            );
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
