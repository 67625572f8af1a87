//! What the writers give for ordinary input.

use derivant_render::*;
use insta::assert_snapshot;

use crate::samples::{arithmetic, grammar, grid, rules};

fn ordinary() -> Document {
    let comment = "Sums, **by value**: $a \\in \\mathbb{N}$.\n\n- one `x_1`\n- two <b>";
    vec![Block::Markdown(comment.into()), grammar(), rules(), Block::Tree(arithmetic())].into()
}

#[test]
fn in_plain_text() {
    let mut document = ordinary();
    document.push(Block::Graph(grid(2, true)));
    assert_snapshot!(plain(&document));
}

#[test]
fn in_latex() {
    assert_snapshot!(latex(&ordinary(), Page::default()));
}

#[test]
fn metavariables_need_no_annotation() {
    let names =
        ["sigma", "Gamma1", "e_1'", "e'1", "σ₁", "s''", "e_if", "envV", "is_even", "_", "x_", "in"];
    let shown = names.map(|name| Math::variable(name).to_string());
    assert_eq!(
        shown,
        ["σ", "Γ₁", "e₁'", "e₁'", "σ₁", "s''", "e_if", "envV", "is_even", "_", "x_", "in"]
    );
}
