use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::math::{Column, Effect, Style};

fn tree(source: &str) -> Math {
    TexReader::for_notebook().read(source, true).unwrap().tree
}

fn refusal(source: &str) -> String {
    TexReader::for_notebook().read(source, true).err().unwrap().to_string()
}

#[test]
fn a_rule_is_a_fraction_and_a_label() {
    let rule = Atom::Fraction { above: Math::default(), below: Math::italic("n"), has_bar: true };
    assert_eq!(tree(r"\frac{}{n} \text{ NUM}").0, [rule, Atom::Run(Style::Words, " NUM".into())]);
}

#[test]
fn a_styled_name_is_one_word() {
    assert_eq!(tree(r"\mathit{hash}"), Math::italic("hash").set(Effect::Group));
}

#[test]
fn macros_last_for_the_notebook() {
    let mut reader = TexReader::for_notebook();
    let defined = r"\newcommand{\ev}[2][\sigma]{#1\vdash#2} \def\twice#1{#1#1} \DeclareMathOperator{\dom}{dom}";
    assert_eq!(reader.read(defined, false).unwrap().tree.0, []);
    let used = reader.read(r"\ev{e} \ev[s]x \twice y \dom f", true).unwrap().tree;
    assert_eq!(used, tree(r"\sigma \vdash e s \vdash x y y \operatorname{dom} f"));
}

#[test]
fn what_mathjax_allows_is_rewritten() {
    for (written, meant) in [
        (r"a \\[2pt] [b]", r"\begin{gather*} a \\ [b] \end{gather*}"),
        (r"\text{if $x$ is a_b}", r"{\text{if }{x}\text{ is a\_b}}"),
        (r"\begin{array}[t]{@{}l@{\ }r} a & b \end{array}", r"\begin{array}{lr} a & b \end{array}"),
        (r"\begin{split} a &= b \end{split}", r"\begin{aligned} a &= b \end{aligned}"),
        (
            r"\begin{matrix} \color{red} a & b \end{matrix}",
            r"\begin{matrix} {\color{red} a} & b \end{matrix}",
        ),
        (r"\text{a \to \hat{b}}", r"\text{a $\to$ $\hat b$}"),
        ("x_1^2_3 y^a'", "x_1^2{}_3 y^a{}'"),
        (r"\big. a \not\iff b", r"{} a \not\Longleftrightarrow b"),
        ("a % b }\nc", "a c"),
    ] {
        assert_eq!(tree(written), tree(meant), "{written}");
    }
}

#[test]
fn a_closing_line_starts_no_row() {
    let [Atom::Table(table)] =
        &tree(r"\begin{array}{|l|r} \hline a & b \\ \hline \end{array}").0[..]
    else {
        panic!("not a table")
    };
    assert_eq!((table.rows.len(), &table.columns[..]), (1, &[Column::Left, Column::Right][..]));
    assert_eq!((&table.lines_above[..], &table.lines_before[..]), (&[0, 1][..], &[0, 1][..]));
}

#[test]
fn what_cannot_be_converted_says_why() {
    assert_eq!(refusal(r"\input{x}"), r"unknown command `\input`");
    assert_eq!(refusal(r"\frac{a"), "a `{` is never closed");
    assert_eq!(refusal(r"\boxed"), r"`\boxed` lacks an argument");
    assert_eq!(refusal(r"\begin{matrix} a \over b & c \end{matrix}"), "the converter failed on it");
    assert_eq!(refusal(&r"\sqrt".repeat(10_000)), "it is too long");
    assert!(refusal(r"\def\a{\a\a} \a").contains("calls itself"));
    assert!(refusal(&format!("{}x{}", "{".repeat(300), "}".repeat(300))).contains("nested"));
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(8), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_formula_never_becomes_markup(pieces in prop::collection::vec(prop::sample::select(vec![
        r"\text{<script>}", r"\operatorname{<script>}", r"\mathrm{<script>}", r"\tag{<script>}",
        r"\color{<script>}", r"\def\a#1", r"\a", "{", "}", "_", "^", "#1", "$", "&", r"\\", "\"", "é",
    ]), 1..5)) {
        if let Ok(formula) = TexReader::for_notebook().read(&pieces.concat(), true) {
            prop_assert!(!formula.mathml.contains("<script"));
        }
    }
}
