//! Long, deep and hostile input. Each would take minutes, or the stack, if handled naively.

use std::sync::Arc;

use derivant_base::watch::{self, Signals};
use derivant_base::{Halt, Limits};
use derivant_core::Value;
use derivant_notation::{Printer, Splice, text};

use crate::fixture::{C, LAMBDA, Language, ML};

const LONG: usize = 50_000;

fn spine_length(mut term: &Value, hole: usize) -> usize {
    let mut length = 0;
    while let [_, _] = term.parts() {
        (term, length) = (&term.parts()[hole], length + 1);
    }
    length
}

#[test]
fn long_chains_of_operators() {
    let language = Language::new(&ML);
    for (sign, hole) in [(" - ", 0), (" ; ", 1)] {
        let term = language.term(&vec!["x"; LONG + 1].join(sign));
        assert_eq!(spine_length(&term, hole), LONG);
    }
}

#[test]
fn long_right_recursion_that_lookahead_cannot_settle() {
    let language = Language::new(&["Program = Stm ';' Int", "Stm = Symbol | Stm ';' Stm @right 1"]);
    let source = "x; ".repeat(LONG) + "1";
    let term = language.term(&source);
    assert_eq!(spine_length(&term, 0), 2);
    assert_eq!(language.print(&term), source);
    assert_eq!(spine_length(&Language::new(&C).term(&"x;".repeat(LONG / 5)), 1), LONG / 5);
}

#[test]
fn deep_parentheses() {
    let language = Language::new(&LAMBDA);
    let source = format!("{}x{}", "(".repeat(200_000), ")".repeat(200_000));
    assert_eq!(language.term(&source), language.term("x"));
}

#[test]
fn wild_ambiguity() {
    let language = Language::new(&["S = 'a' | S S | S S S | S S S S"]);
    let error = language.error(&"a ".repeat(LONG));
    assert!(error.message.starts_with("`a a a` is ambiguous"), "{}", error.message);
}

#[test]
fn a_splice_may_not_be_arbitrarily_deep() {
    let language = Language::new(&LAMBDA);
    let source = format!("$f{}", " x".repeat(3_000));
    let error = language
        .read(&source, &[Splice { range: 0..2, ty: None }], Some(&language.ty))
        .unwrap_err();
    assert_eq!(error.code, "limit");
}

#[test]
fn huge_values_are_elided_or_refused() {
    let language = Language::new(&LAMBDA);
    let shared =
        (0..200).fold(language.term("x"), |half, _| language.make(2, [half.clone(), half]));
    let deep =
        (0..1_000_000).fold(Value::UNIT, |inner, _| Value::pair(Value::NIL, Value::list([inner])));
    for value in [&shared, &deep] {
        let tokens = Printer::new(&language.program).value(value);
        assert!(tokens.is_elided() && tokens.to_string().chars().count() < 2_000);
    }
    assert_eq!(text(&language.program, &shared), Err(Halt::TextSize));
    let wide = Printer::new(&language.program).budget(5_000).value(&shared).to_string();
    assert!(wide.len() < 4 * 5_000, "an output's budget allows four bytes a character");
}

#[test]
fn an_interrupt_stops_the_parser_but_leaves_something_to_show() {
    let language = Language::new(&LAMBDA);
    let term = language.term("f (g x)");
    let signals = Arc::new(Signals::default());
    watch::begin(&signals, &Limits::default());
    signals.interrupt();
    assert_eq!(language.error("f x").code, "interrupted");
    assert_eq!(language.print(&term), "f (g x)");
    signals.reset();
}

#[test]
fn every_error_in_garbled_text_points_into_it() {
    let fragments: Vec<&str> =
        "x 1 - − ( ) (* *) /* */ // \" “ \\ \u{301} \u{200b} \u{a0} \n λ é ' ; + if then let rec $v . , 😀".split(' ').chain([" "; 5]).collect();
    let odd =
        ["A =  | A A | String | Symbol '//' | 'λ' B '/*' | '−' Int", "B = A | Bool | 'let~rec'"];
    let mut rng = fastrand::Rng::with_seed(5);
    for language in [&ML[..], &C, &LAMBDA, &odd].map(Language::new) {
        for round in 0..500 {
            let text: String =
                (0..rng.usize(..7)).map(|_| fragments[rng.usize(..fragments.len())]).collect();
            let splice = |(at, _)| Splice { range: at..at + 2, ty: None };
            let splices: Vec<Splice> = text.match_indices("$v").map(splice).collect();
            if let Err(error) =
                language.read(&text, &splices, Some(&language.ty).filter(|_| round % 4 > 0))
            {
                assert!(text.get(error.primary.span.range()).is_some(), "{text:?}: {error:?}");
            }
        }
    }
}

#[test]
fn hundreds_of_precedence_levels() {
    const LEVELS: usize = 200;
    let operators = (0..LEVELS).map(|level| format!(" | E 'o{level}' E @left {level}"));
    let grammar =
        format!("E = Int | '-' E @right 50 | E '!' @left 90{}", String::from_iter(operators));
    let language = Language::new(&[grammar]);
    let operations = (0..LEVELS).map(|step| format!(" o{} 1", step * 37 % LEVELS));
    let source = format!("1{}", String::from_iter(operations));
    let term = language.term(&source);
    assert_eq!(term.parts()[0], language.term("1"), "`o0` is the loosest");
    assert_eq!(language.print(&term), source);
}
