use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

fn tree(source: &str) -> Vec<Item> {
    Converter::new().convert(source, true).unwrap().tree
}

fn refusal(source: &str) -> String {
    Converter::new().convert(source, true).err().unwrap()
}

#[test]
fn a_rule_is_a_fraction_and_a_label() {
    let rule = Item::Fraction { above: vec![], below: vec![Item::Symbol('n')], has_bar: true };
    assert_eq!(tree(r"\frac{}{n} \text{ NUM}"), [rule, Item::Text(Font::Upright, " NUM".into())]);
}

#[test]
fn a_styled_name_is_one_word() {
    assert_eq!(
        tree(r"\mathit{hash}"),
        [Item::Group(vec![Item::Word(Font::Italic, "hash".into())])]
    );
}

#[test]
fn macros_last_for_the_notebook() {
    let mut converter = Converter::new();
    let defined = r"\newcommand{\ev}[2][\sigma]{#1\vdash#2} \def\twice#1{#1#1} \DeclareMathOperator{\dom}{dom}";
    assert_eq!(converter.convert(defined, false).unwrap().tree, []);
    let used = converter.convert(r"\ev{e} \ev[s]x \twice y \dom f", true).unwrap().tree;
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
        ("a % b }\nc", "a c"),
    ] {
        assert_eq!(tree(written), tree(meant), "{written}");
    }
}

#[test]
fn a_closing_line_starts_no_row() {
    let [Item::Table(table)] = &tree(r"\begin{array}{|l|r} \hline a & b \\ \hline \end{array}")[..]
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
        if let Ok(formula) = Converter::new().convert(&pieces.concat(), true) {
            prop_assert!(!formula.mathml.contains("<script"));
        }
    }
}
