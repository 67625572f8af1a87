use derivant_core::{Dependency, Id, Key, Space, Type};
use derivant_notation::{Splice, Tree, type_text};

use crate::fixture::{C, LAMBDA, Language, ML, structure, ty};

#[track_caller]
fn assert_readings(grammar: &[&str], cases: &[(&str, &str)]) {
    let language = Language::new(grammar);
    for (text, wanted) in cases {
        assert_eq!(structure(&language.term(text)), *wanted, "{text}");
    }
}

#[test]
fn precedence_holds_at_any_depth() {
    assert_readings(
        &ML,
        &[
            ("1 - 2 - 3 * 4", "‹‹1 - 2› - ‹3 * 4››"),
            ("a :: b :: c", "‹a :: ‹b :: c››"),
            ("1 + if a then b else c + d", "‹1 + ‹if a then b else ‹c + d›››"),
            ("1 + if a then b else c ; d", "‹‹1 + ‹if a then b else c›› ; d›"),
            ("a * fun x -> b + c", "‹a * ‹fun x -> ‹b + c›››"),
            ("f fun x -> x y", "‹f ‹fun x -> ‹x y›››"),
            ("a * b + c ! * d", "‹‹‹‹a * b› + c› !› * d›"),
            ("- f x * y", "‹‹- ‹f x›› * y›"),
            ("if a then if b then c else d", "‹if a then ‹if b then c else d››"),
            ("let x = a = b in x", "‹let x = ‹a = b› in x›"),
            ("let  rec f x = f x in f", "‹let rec f x = ‹f x› in f›"),
        ],
    );
}

#[test]
fn a_prefix_form_reaches_right_through_other_categories() {
    assert_readings(
        &ML,
        &[
            ("match a with x -> x + 1", "‹match a with ‹x -> ‹x + 1›››"),
            (
                "match a with 1 -> match b with 2 -> c | 3 -> d",
                "‹match a with ‹1 -> ‹match b with ‹‹2 -> c› | ‹3 -> d›››››",
            ),
        ],
    );
    let values = ["Exp = Val | Exp Exp @left 9", "Val = Symbol | 'λ' Symbol '.' Exp @right 0"];
    assert_readings(&values, &[("f λx. x y", "‹f ‹λ x . ‹x y›››"), ("((f)) (x)", "‹f x›")]);
}

#[test]
fn minus_is_a_sign_only_where_an_operand_can_start() {
    assert_readings(
        &ML,
        &[
            ("f -1", "‹f -1›"),
            ("f - 1", "‹f - 1›"),
            ("f-1", "‹f - 1›"),
            ("(f)-1", "‹f - 1›"),
            ("f -x", "‹f - x›"),
            ("2*-1", "‹2 * -1›"),
            ("- 1", "‹- 1›"),
        ],
    );
    assert_readings(
        &["Exp = Int | Exp '-' Exp @left 6"],
        &[("3 -1", "‹3 - 1›"), ("3--1", "‹3 - -1›")],
    );
}

#[test]
fn a_terminal_is_an_operand_only_where_it_ends_one() {
    let angles = ["Exp = Int | Exp '>' Exp @none 4 | Exp '-' Exp @left 6 | '<' Exp '>'"];
    assert_readings(&angles, &[("2>-1", "‹2 > -1›")]);
    assert_readings(&C, &[("a[0]-1;-1;", "‹‹‹‹a [ 0 ]› - 1› ;› ‹‹-1 ;› ››")]);
}

#[test]
fn c_like_programs() {
    assert_readings(
        &C,
        &[
            ("", ""),
            ("*p = a[1] * 2;", "‹‹‹‹* p› = ‹‹a [ 1 ]› * 2›› ;› ›"),
            ("f((x), g());", "‹‹‹f ( ‹x , ‹g (  )›› )› ;› ›"),
            ("(x++;) // done", "‹‹‹x ++› ;› ›"),
            (
                "if (a) while (b) if (c) x; /* nearest */ else y;",
                "‹‹if ( a ) ‹while ( b ) ‹if ( c ) ‹x ;› else ‹y ;›››› ›",
            ),
        ],
    );
}

#[test]
fn the_grammars_own_parentheses_come_first() {
    let layered = ["Exp = Exp '+' Atom | Atom", "Atom = Int | '(' Exp ')'"];
    assert_readings(&layered, &[("((1)) + 2", "‹‹( ‹( 1 )› )› + 2›")]);
    let calls = ["Exp = Symbol | Exp Exp @left 9 | Exp '(' Exp ')' @left 9"];
    assert_readings(&calls, &[("f(x)", "‹f ( x )›"), ("(f) x", "‹f x›")]);
}

#[test]
fn terminals_are_any_text() {
    let odd = ["Exp = 'b(' Exp ')' | '()' | 'ϵv' | 'zero?' Exp | Symbol | Exp '//' Exp @left 1"];
    assert_readings(&odd, &[("b(b) // ( ) // zero? ϵv", "‹‹‹b( b )› // ()› // ‹zero? ϵv››")]);
    assert_readings(&odd, &[("// only here a comment\n ϵvx", "ϵvx")]);
    assert_readings(&["Bin = '0' | '1' | Bin '0' | Bin '1'"], &[("101", "‹‹1 0› 1›")]);
    assert_readings(&LAMBDA, &[("λx'.fλy.y", "‹λ x' . ‹f ‹λ y . y›››")]);
    assert_readings(&ML, &[("iffy (* a (* nested *) comment *) true", "‹iffy true›")]);
}

#[test]
fn pasted_text_gives_the_clean_result() {
    let language = Language::new(&ML);
    let pasted = "\u{feff}cafe\u{301}\u{a0}x’\u{200b} − “a”\r\n\t";
    assert_eq!(language.term(pasted), language.term("café x' - \"a\""));
    assert_eq!(language.term("fun x –> −1"), language.term("fun x -> -1"));
    let text = "e\u{301}\u{200b} + then";
    assert_eq!(&text[language.error(text).primary.span.range()], "then");
}

#[test]
fn hidden_left_recursion_and_empty_productions() {
    let hidden = ["S = Opt S 'b' | 'a'", "Opt = "];
    assert_readings(&hidden, &[("a b b", "‹ ‹ a b› b›")]);
    let palindromes = ["P =  | 'a' P 'a' | 'b' P 'b'"];
    assert_readings(&palindromes, &[("abba", "‹a ‹b  b› a›")]);
    assert_eq!(Language::new(&palindromes).error("abab").code, "program-syntax");
}

#[test]
fn ambiguity_is_reported_at_its_smallest() {
    let language = Language::new(&["Exp = Int | Exp '-' Exp | Exp ';' Exp @right 1 | '[' Exp ']'"]);
    let text = "[0]; [0]; [0]; [1 - 2 - 3 - 4]";
    let error = language.error(text);
    assert_eq!(&text[error.primary.span.range()], "1 - 2 - 3");
    assert_eq!(
        error.message,
        "`1 - 2 - 3` is ambiguous: it can be read as `(1 - 2) - 3` or `1 - (2 - 3)`"
    );
    assert_eq!(error.help[0], "for `(1 - 2) - 3`, write `Exp '-' Exp @left 6` in the grammar");
}

#[test]
fn following_the_advice_gives_the_reading_it_names() {
    let productions = [
        "Exp '-' Exp",
        "Exp '+' Exp",
        "Exp '*' Exp @left 7",
        "Exp ';' Exp @right 1",
        "Exp Exp",
        "'λ' Symbol '.' Exp",
        "'not' Exp",
        "Exp '!'",
        "'if' Exp 'then' Exp",
        "'if' Exp 'then' Exp 'else' Exp",
    ];
    let texts = [
        "a - b - c",
        "a - b + c",
        "a * b - c",
        "a - b * c",
        "a + b; c",
        "f x y",
        "f x + y",
        "λx. a * b",
        "λx. f x",
        "not a + b",
        "not a !",
        "if a then b; c",
        "if a then if b then c else d",
    ];
    let with = |productions: &[&str]| {
        Language::new(&[format!("Exp = Symbol | {}", productions.join(" | "))])
    };
    let language = with(&productions);
    for text in texts {
        let help = language.error(text).help;
        assert!(help.len() > 1, "{text}");
        for advice in &help[..help.len() - 1] {
            let quoted: Vec<&str> = advice.split('`').skip(1).step_by(2).collect();
            let annotated = |plain| {
                quoted
                    .iter()
                    .copied()
                    .find(|new| new.starts_with(&format!("{plain} @")))
                    .unwrap_or(plain)
            };
            let mended = with(&productions.map(annotated));
            assert_eq!(
                structure(&mended.term(text)),
                structure(&language.term(quoted[0])),
                "{advice}"
            );
        }
    }
}

#[test]
fn cycles_are_ambiguous() {
    for grammar in [&["A = A | 'x'"][..], &["A = B | 'x'", "B = A"], &["A =  | A A | 'x'"]] {
        assert_eq!(Language::new(grammar).error("x").code, "ambiguous", "{grammar:?}");
    }
    let unused = ["A = 'x' | 'y' B", "B = B | 'z'"];
    assert_readings(&unused, &[("x", "x")]);
}

fn splice_types(tree: &Tree, found: &mut Vec<(usize, String)>) {
    match tree {
        Tree::Const(_) => {}
        Tree::Splice { index, expected } => found.push((*index, type_text(expected))),
        Tree::Construct(_, holes) => holes.iter().for_each(|hole| splice_types(hole, found)),
    }
}

#[test]
fn a_splice_takes_the_widest_type_unless_its_own_is_known() {
    let language = Language::new(&ML);
    let splices = [(4..6, None), (10..12, Some(Type::Int)), (15..17, None)]
        .map(|(range, ty)| Splice { range, ty });
    let reading = language.read("fun $x -> $n + $e", &splices, Some(&language.ty)).unwrap();
    let mut found = Vec::new();
    splice_types(&reading.tree, &mut found);
    assert_eq!(found, [(0, "Symbol".into()), (1, "Int".into()), (2, "Exp".into())]);
}

#[test]
fn text_without_a_type_needs_one_reading() {
    let language = Language::new(&[
        "Stm = Exp | 'do' Stm | '!' Int",
        "Exp = Int | Exp '+' Exp",
        "Other = '!' Int",
    ]);
    let read =
        |text| language.read(text, &[], None).map(|reading| reading.ty).map_err(|error| error.code);
    assert_eq!(read("do"), Ok(Type::Symbol));
    assert_eq!(read("1 + 2"), Ok(ty("Exp")));
    assert_eq!(read("do 1"), Ok(ty("Stm")));
    assert_eq!(read("! 1"), Err("ambiguous"));
    assert_eq!(read("do do"), Err("program-syntax"));
}

#[test]
fn depends_on_the_categories_it_reaches_and_follows_their_changes() {
    let before = Language::new(&["A = 'a' B", "B = 'old'", "C = 'c'"]);
    let text =
        derivant_notation::ProgramText { text: "a old", span: Default::default(), splices: &[] };
    let dependencies =
        derivant_notation::parse(&before.program, &text, Some(&before.ty)).dependencies;
    let key = |name| Key { space: Space::Type, id: Id::user(name) };
    assert_eq!(dependencies, ["A", "B"].map(key).map(Dependency::Definition));

    let mut after = Language { program: before.program.clone(), ty: before.ty.clone() };
    let new = Language::new(&["B = 'new'"]).program.get(key("B")).unwrap().clone();
    after.program.insert(key("B"), new);
    assert!(after.parse("a old").is_err() && after.parse("a new").is_ok());
}

#[test]
fn a_sign_that_the_grammar_spells_differently() {
    let language = Language::new(&["T = Symbol | 'λ' Symbol '.' T @right 0 | T '->' T @right 1"]);
    let help = |text| language.error(text).help;
    assert_eq!(help(r"\x. x"), [r"this grammar writes `λ`; type `\lambda` and press Tab"]);
    assert_eq!(help("a → b"), ["this grammar writes `->`"]);
}
