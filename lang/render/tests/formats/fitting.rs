//! Nothing runs off the page or over the size limit.

use derivant_base::limits::OUTPUT_BYTES;
use derivant_render::*;

use crate::samples::{everywhere, grammar, grid, math, node, rules, staircase};

fn widest(plain: &str) -> usize {
    plain.lines().map(|line| line.chars().count()).max().unwrap_or(0)
}

#[test]
fn a_split_tree_loses_no_node_and_defines_every_name() {
    let plain = plain(&vec![Block::Tree(staircase(30))].into());
    assert!(widest(&plain) <= 100);
    assert_eq!(plain.matches("WHILE-TT").count(), 30);
    assert_eq!(plain.matches("MUL").count(), 30);
    let names = plain.split_whitespace().filter(|word| word.starts_with('D')).count();
    assert!(names > 0);
    assert_eq!(names, 2 * plain.matches(" = ").count());
}

#[test]
fn a_tall_tree_splits_on_a_short_page() {
    let chain = (0..40).fold(node("x", "END", vec![]), |above, _| node("x", "STEP", vec![above]));
    let document = Document::from(vec![Block::Tree(chain)]);
    let parts = |height| typst(&document, Page { width: 42.0, height }).lines().count();
    assert_eq!(parts(500.0), 1);
    assert_eq!(parts(58.0), 3);
}

#[test]
fn long_text_wraps_in_every_block() {
    for words in ["word ".repeat(60), "w".repeat(300)] {
        let mut document = everywhere(&words);
        document.blocks.retain(|block| !matches!(block, Block::Listing(_)));
        assert!(widest(&plain(&document)) <= 100, "{}", plain(&document));
    }
}

#[test]
fn a_bundle_stays_within_the_limit() {
    let many_rules =
        Block::Rules(vec![Rule { conclusion: math("a + b"), ..Rule::default() }; 5_000]);
    let wide = node("x", "ALL", vec![staircase(20); 40]);
    for document in
        [everywhere(&"<\\".repeat(20_000)), vec![many_rules].into(), vec![Block::Tree(wide)].into()]
    {
        let bundle = bundle(&document);
        assert!(bundle.plain.ends_with("parts are left out."));
        assert!(bundle.entries().iter().map(|(_, data)| data.len()).sum::<usize>() <= OUTPUT_BYTES);
    }
}

#[test]
fn formats_suit_the_document() {
    let formats = |blocks: Vec<Block>| -> Vec<_> {
        bundle(&blocks.into()).entries().iter().map(|entry| entry.0).collect()
    };
    assert_eq!(formats(vec![Block::Listing("x".into())]), ["text/plain"]);
    assert_eq!(
        formats(vec![Block::Markdown("x".into()), grammar(), rules()]),
        ["text/plain", "text/latex"]
    );
    assert_eq!(formats(vec![Block::Tree(staircase(1))]), ["text/plain", "text/latex", "text/html"]);
}

#[test]
fn graphs_are_drawn_unless_too_tangled() {
    let is_drawn = |graph| html(&vec![Block::Graph(graph)].into()).contains("<img");
    assert!(is_drawn(grid(12, true)));
    let mut complete = grid(12, false);
    complete.edges = (0..144 * 144)
        .map(|pair| Edge { from: pair / 144, to: pair % 144, ..Edge::default() })
        .collect();
    assert!(!is_drawn(complete));
}

#[test]
fn any_small_graph_can_be_laid_out() {
    let mut seed = 1_usize;
    let mut below = |bound: usize| {
        seed = (seed * 48_271) % 0x7fff_ffff;
        seed % bound
    };
    for _ in 0..100 {
        let count = 1 + below(9);
        let states = (0..count)
            .map(|_| State { label: math(&"x ".repeat(below(12))), ..State::default() })
            .collect();
        let edge =
            |_| Edge { from: below(count), to: below(count), label: math(&"a".repeat(below(3))) };
        let graph = Graph { states, edges: (0..2 * count).map(edge).collect() };
        let source = typst(&vec![Block::Graph(graph)].into(), Page::default());
        assert_eq!(source.matches("dv-box").count(), count);
        assert!(!source.contains("NaN") && !source.contains("inf"));
    }
}

#[test]
fn no_display_overflows_the_buffer_of_mathjax() {
    let greek = Block::Paragraph(math(&"α ⊑ β ⟷ ".repeat(400)).into());
    let latex = latex(&vec![greek, Block::Tree(staircase(30))].into(), Page::default());
    assert!(latex.split("$$").all(|display| display.len() < 5_000));
}

#[test]
fn a_graph_with_long_cycles_gives_up_its_labels_to_a_key() {
    let mut graph = grid(12, true);
    graph.edges.extend((84..144).map(|from| Edge { from, to: 0, label: math("reset") }));
    let html = html(&vec![Block::Graph(graph)].into());
    assert!(html.contains("<img"));
    assert_eq!(html.matches("reset").count(), 60);
}

#[test]
fn wrapped_code_has_one_pair_of_backticks() {
    let plain = plain(&vec![Block::Paragraph(Text::code("Print(a) ".repeat(40)))].into());
    assert_eq!(plain.matches('`').count(), 2);
    assert_eq!(plain.matches("Print(a)").count(), 40);
}
