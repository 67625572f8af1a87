//! `@tex`.

use derivant_render::*;

fn document(template: &str) -> Document {
    let holes = [Math::variable("a"), Math::code("%")];
    vec![Block::Formula(Math::tex(template, &holes, Math::words("as written")))].into()
}

fn shown(template: &str) -> String {
    html(&document(template)).split('<').filter_map(|tag| Some(tag.split_once('>')?.1)).collect()
}

#[test]
fn refusals_name_the_cause() {
    let cases = [
        ("\\input{x}", "it can reach files"),
        ("\\def\\x{y}", "it can define macros"),
        ("\\csname input\\endcsname", "it can define macros"),
        ("\\sqcupp", "did you mean `\\sqcup`?"),
        ("\\begin{array}", "not among the commands"),
        ("^^5cinput", "lacks an argument"),
        ("\\frac{#1}", "lacks an argument"),
        ("{x", "`{` with no `}`"),
        ("x}", "`}` with no `{`"),
        ("\\left( x", "no `\\right`"),
        ("\\left x \\right)", "needs a bracket"),
        ("\\not{}", "needs a relation"),
        ("x^\\left( y", "needs braces"),
        ("$x$", "leave out the `$`"),
        ("50%", "write `\\%`"),
        ("#3", "the holes are `#1` to `#2`"),
        ("x\\", "ends in a backslash"),
        (&"{".repeat(100), "nest at most"),
    ];
    for (source, cause) in cases {
        let error = validate_tex(source, 2).unwrap_err();
        assert!(error.contains(cause), "{source}: {error}");
        assert_eq!(shown(source), "as written");
    }
}

#[test]
fn latex_gets_commands_that_every_engine_knows() {
    let source = |template| latex(&document(template), Page::default());
    assert_eq!(source("\\frac{#1}{#2}"), "$${\\frac{{a}}{{\\%}}}$$");
    assert_eq!(source("\\llbracket #1 \\rrbracket"), "$${[\\![{a}]\\!]}$$");
    assert_eq!(source("x \\lt y"), "$${x<y}$$");
    assert_eq!(source("\\mathsf{λ} x_1_2"), "$${{\\lambda}x_{1}{}_{2}}$$");
}

#[test]
fn other_formats_look_commands_up() {
    assert_eq!(shown("#1 \\sqcup #2"), "a ⊔ %");
    assert_eq!(shown("\\lambda #1.\\, -#2"), "λa. − %");
    assert_eq!(shown("\\mathbb{N} \\to \\text{if so}"), "ℕ → if so");
    assert_eq!(shown("\\frac{#1 + 1}{2}"), "(a + 1)/2");
    assert_eq!(shown("\\frac{(#1 + 1)}{2}"), "(a + 1)/2");
    assert_eq!(plain(&document("#1 \\sqcup #2")), "as written");
}

#[test]
fn a_template_that_repeats_its_hole_stays_small() {
    let nested = (0..200).fold(Math::variable("x"), |inner, _| {
        Math::tex("#1 #1", std::slice::from_ref(&inner), inner.clone().within("(", ")"))
    });
    assert!(html(&vec![Block::Formula(nested)].into()).len() < 100_000);
}
