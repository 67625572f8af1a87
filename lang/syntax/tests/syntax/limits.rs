use derivant_base::limits::{CELL_BYTES, NESTING};
use derivant_base::{Limits, SourceId, watch};
use derivant_syntax::{completeness, highlight, parse};
use proptest::prelude::*;

fn codes(text: &str) -> Vec<&'static str> {
    parse(text, SourceId(1)).diagnostics.iter().map(|error| error.code).collect()
}

/// Statements that nest `levels` deep, each in its own way.
fn nests(levels: usize) -> Vec<String> {
    let around = |open: &str, close: &str| {
        format!("evaluate {}x{};", open.repeat(levels), close.repeat(levels))
    };
    vec![
        around("(", ")"),
        around("[", "]"),
        around("{", "}"),
        around("f(", ")"),
        around("t{|", "|}"),
        around("1 + ", ""),
        around("1 :: ", ""),
        around("!", ""),
        around("f ", ""),
        around("\\x . ", ""),
        around("match ", " with _ -> 1 end"),
        format!("evaluate {{{}x{}}};", "(".repeat(levels), ")".repeat(levels)),
        format!("evaluate ({}x);", "x, ".repeat(levels)),
        format!("evaluate do {}x end;", "x; ".repeat(levels)),
        format!("domain D = {}D;", "D -> ".repeat(levels)),
        format!("prove {}?{};", "a ==> b by R { ".repeat(levels), "}".repeat(levels)),
    ]
}

#[test]
fn nesting_is_limited() {
    for text in nests(NESTING - 10) {
        assert_eq!(codes(&text), [""; 0], "for {}", &text[..30]);
    }
    for text in nests(3 * NESTING) {
        assert_eq!(codes(&text), ["limit"], "for {}", &text[..30]);
    }
}

#[test]
fn a_heap_of_parentheses_is_one_error() {
    let open = "(".repeat(200_000);
    assert_eq!(codes(&format!("evaluate {open}1{}; evaluate 2;", ")".repeat(200_000))), ["limit"]);
    assert_eq!(codes(&format!("evaluate {open}")), ["limit"]);
}

#[test]
fn groups_and_braces_within_each_other_are_read_once() {
    assert_eq!(codes(&format!("evaluate {}x{};", "{((".repeat(300), "))}".repeat(300))), [""; 0]);
}

#[test]
fn sizes_are_limited() {
    assert_eq!(codes(&" ".repeat(CELL_BYTES + 1)), ["limit"]);
    assert_eq!(codes(&format!("evaluate {};", "9".repeat(400_000))), ["limit"]);
    assert_eq!(codes(&"#;".repeat(1_000)).last(), Some(&"limit"));
    let digits = "1234567890".repeat(500);
    assert_eq!(crate::sketch::read_expr(&digits), digits);
}

#[test]
fn an_interrupt_stops_reading() {
    let signals = std::sync::Arc::new(watch::Signals::default());
    watch::begin(&signals, &Limits::default());
    signals.interrupt();
    assert_eq!(codes("evaluate 1;"), ["interrupted"]);
    signals.reset();
}

fn pieces() -> Vec<&'static str> {
    let long = [
        "system S : A ==> B =",
        "evaluator e =",
        "monad M[a] = a with",
        "component C =",
        "[[ L ]]:",
        "@allow a",
        "\n",
        "\n  ",
    ];
    let short = r#"end ; ; , x f 1 ( ) [ ] { } {| |} | |- ==> --> -- =s=> =s= => --- [L] \\ \ . : = -> <- ` $( $x ' " ‘ ’ λ —
        // /* /// @left @tex ... ? let in if then else do match with final evaluate syntax domain fun check forall prove by
        show expect apply reduce problem seed from é"#;
    short.split_whitespace().chain(long).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3_000, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_is_read_with_spans_inside_it(pieces in prop::collection::vec((prop::sample::select(pieces()), any::<bool>()), 0..24)) {
        let text: String = pieces.iter().map(|(piece, is_spaced)| format!("{piece}{}", if *is_spaced { " " } else { "" })).collect();
        let parsed = parse(&text, SourceId(1));
        for error in &parsed.diagnostics {
            for label in error.secondary.iter().chain([&error.primary]) {
                prop_assert!(text.get(label.span.range()).is_some());
            }
        }
        prop_assert!(!parsed.diagnostics.is_empty() || parsed.statements.iter().all(|statement| !statement.has_errors));
        prop_assert_eq!(parsed.diagnostics.is_empty(), completeness(&text) == derivant_syntax::Completeness::Complete);
        prop_assert!(highlight(&text).windows(2).all(|pair| pair[0].range.end <= pair[1].range.start));
    }
}
