//! Text as it arrives from papers and word processors.

use derivant_syntax::ast::StatementKind;

use crate::sketch::{read_expr, read_rules, statements};

#[test]
fn the_quotes_of_saioc_and_huttel() {
    assert_eq!(
        read_expr("empty[‘x‘ -> 5] {{’#’ 3} ’+’ {‘x‘}}"),
        "(empty[`x` -> 5] {{'#' 3} '+' {`x`}})"
    );
    assert_eq!(
        read_rules(
            "...\n\n[[ COMP ]]: ({S1 ’;’ S2 ’then ’}, s) ==> s’’ \\\\\n\n(S1, s) ==> s’,\n\n(S2, s’) ==> s’’;\n\n..."
        ),
        ["[COMP] <S1, s> <big> s'; <S2, s'> <big> s'' / <{S1 ';' S2 'then'}, s> <big> s''"]
    );
}

#[test]
fn an_extension_may_trail_off_without_an_end() {
    let extension = "system S : A ==> B =\n...\n[[ R ]]: a ==> b;\n...";
    assert_eq!(statements(extension).len(), 1);
    assert_eq!(statements(&format!("{extension}\n\nevaluate a in S")).len(), 2);
}

#[test]
fn smart_quotes() {
    assert_eq!(
        read_expr("{a ‘+’ b ‘λ’ ‘x’‘} “text” s′ s″"),
        "((({a '+' b 'λ' `x’`} \"text\") s') s'')"
    );
    assert_eq!(read_expr("\"a “b” c\""), "\"a “b” c\"");
}

#[test]
fn spaces_of_every_kind() {
    let text =
        "\u{feff}let\u{a0}x\u{200b}y\t=\u{2009}1;\r\n// note\r/// Doc\r\nlet z = 2;\u{200b}\r\n";
    let read = statements(text);
    assert_eq!(read.len(), 2);
    assert_eq!(read[1].notes.doc.as_deref(), Some("Doc"));
    assert_eq!(&text[read[1].span.range()], "let z = 2;");
    assert!(
        matches!(&read[0].kind, StatementKind::Let(it) if crate::sketch::expr(&it.pattern) == "xy")
    );
}

#[test]
fn typeset_dashes() {
    assert_eq!(
        read_expr("a − b – {c − d ‘−’} [k −> −|T|]"),
        "((a Subtract b) Subtract {c - d '-'}[k -> -|T|])"
    );
    for line in ["———", "—", "−−−−", "—-", "______", "–––"] {
        assert_eq!(
            read_rules(&format!("s |− a —> b\n{line} [IF–1]\nc —a—> d;")),
            ["[IF-1] s |- a <small> b / c <small:a> d"]
        );
    }
}

#[test]
fn accents_compose_and_ligatures_open() {
    assert_eq!(
        read_expr("cafe\u{301} {'e\u{301}'} \"e\u{301}\" ﬁx σ₁"),
        read_expr("café {'é'} \"é\" fix σ₁")
    );
    assert_eq!(read_expr("a =\u{338} b"), "(a NotEqual b)");
}
