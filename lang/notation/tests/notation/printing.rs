use derivant_core::{Type, Value};
use derivant_notation::{Class, Group, Part, Printer, Token, Tokens, Tuple, type_text};

use crate::fixture::{C, LAMBDA, Language, ML};

#[track_caller]
fn assert_stable(grammar: &[&str], texts: &[&str]) {
    let language = Language::new(grammar);
    for text in texts {
        assert_eq!(language.print(&language.term(text)), *text);
    }
}

#[test]
fn terms_are_spaced_as_in_a_book() {
    assert_stable(&LAMBDA, &["(λx. x y) λy. y", "f (g x) (λx. x) y"]);
    assert_stable(&ML, &["f -1 (a, b) ()", "- 1 - -x", "- -1", "x!; let rec f x = x in f"]);
    assert_stable(&C, &["if (a[1] < f(x, y)) { x++; return g(); } else { }", "a / *p;"]);
    assert_stable(&["P = 'nil' | Symbol '.' P @right 5 | P '+' P @left 3"], &["a.(b.nil + c.nil)"]);
    assert_stable(&["E = Int | '{' E ',' E '}' | '<' E '>' | E '.' Int"], &["{<1>, 2}.1"]);
    assert_stable(&["T = 'Con' Int | 'Div' T T | '!' Symbol"], &["Div (Div (Con 1) !a) (Con 0)"]);
}

#[test]
fn parentheses_stay_only_where_they_are_needed() {
    assert_stable(
        &ML,
        &[
            "a * (fun x -> x) + 1",
            "if a then (if b then c) else d",
            "f (-x)",
            "[(a; b); c]",
            "match a with 1 -> (match b with 2 -> c) | 3 -> d",
            "a * (b! :: fun x -> x) + c",
        ],
    );
    assert_stable(
        &["Exp = Int | Exp '-' Exp | 'not' Exp"],
        &["(1 - 2) - 3", "1 - not 2", "not (1 - 2)"],
    );
    let dangling = ["S = 'x' | 'if' S | 'if' S 'else' S"];
    assert_stable(&dangling, &["if (if x) else x", "if (if x else x)"]);
}

#[test]
fn data() {
    let language = Language::new(&LAMBDA);
    let symbol = |name: &str| Value::symbol(name.into());
    let map = Value::map([(symbol("y"), Value::int(-6)), (symbol("x"), Value::int(1))]);
    let numbers = || [2, 1].map(Value::int);
    let all = Value::tuple([
        map,
        Value::list(numbers()),
        Value::set(numbers()),
        Value::string("a\"\n"),
        Value::UNIT,
    ]);
    assert_eq!(language.print(&all), r#"([x ↦ 1, y ↦ -6], [2, 1], {1, 2}, "a\"\n", ())"#);

    let configuration =
        Value::pair(language.term("f x"), Value::map([(symbol("x"), Value::bool(true))]));
    let printer = Printer::new(&language.program);
    assert_eq!(
        printer.part(Part::Value(&configuration), Tuple::Angle).to_string(),
        "⟨f x, [x ↦ true]⟩"
    );
    assert_eq!(printer.source().value(&configuration).to_string(), "(`f x`, [`x` -> true])");
}

#[test]
fn types() {
    let pair = Type::pair(Type::pair(Type::Int, Type::Bool), Type::List(Type::Int.into()));
    let function = Type::function(Type::function(Type::Symbol, Type::Int), pair);
    assert_eq!(type_text(&function), "(Symbol -> Int) -> (Int * Bool) * List[Int]");
}

fn outline(tokens: &Tokens) -> String {
    let piece = |token: &Token| match token {
        Token::Text(_, text) => text.clone(),
        Token::Space => " ".into(),
        Token::Begin(Group::Marked) => "<*".into(),
        Token::Begin(Group::Template(tex)) => format!("<{tex}:"),
        Token::Begin(Group::Hole { index, .. }) => format!("<{index}:"),
        Token::End => ">".into(),
    };
    tokens.0.iter().map(piece).collect()
}

#[test]
fn marks_names_and_templates() {
    let language = Language::new(&LAMBDA);
    let term = Value::tuple([Value::int(1), Value::int(2), language.term("f (g x) λy. y")]);
    let printer = Printer::new(&language.program);
    assert_eq!(outline(&printer.mark(&[1, 1, 0, 1]).value(&term)), "(1, 2, f (<*g x>) λy. y)");

    let inner = language.term("g x");
    let name = |value: &Value| {
        (*value == inner).then(|| Tokens(vec![Token::Text(Class::Symbol, "e₁".into())]))
    };
    assert_eq!(printer.names(&name).value(&term).to_string(), "(1, 2, f e₁ λy. y)");

    let fractions = Language::new(&["Exp = Int | Exp '/' Exp @left 7 @tex frac"]);
    let tokens = Printer::new(&fractions.program).value(&fractions.term("1 / 2"));
    assert_eq!(outline(&tokens), "<frac:<0:1> / <1:2>>");
}

#[test]
fn the_deepest_parts_are_elided_first() {
    let language = Language::new(&ML);
    let short = |value: &Value| Printer::new(&language.program).budget(20).value(value).to_string();
    assert_eq!(short(&Value::list((1..100).map(Value::int))), "[1, 2, 3, 4, 5, 6, 7, …]");
    assert_eq!(
        short(&language.term("1 + 2 + 3 + 4 + 5 + 6 + 7 + 8 + 9 + 10")),
        "… + 5 + 6 + 7 + 8 + 9 + 10"
    );
    assert_eq!(short(&Value::string("a".repeat(99))), format!("\"{}…\"", "a".repeat(24)));
}
