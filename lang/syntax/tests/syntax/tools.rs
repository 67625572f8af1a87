//! What editors and consoles use.

use derivant_syntax::Completeness::{Complete, Incomplete, Invalid};
use derivant_syntax::{completeness, highlight, is_name, word_at};

#[test]
fn completeness_waits_only_for_what_more_text_could_mend() {
    let header = "system S : A ==> B =";
    for text in ["", "// note", "evaluate 1", "let x = 1; next;", &format!("{header} a ==> b; end")]
    {
        assert_eq!(completeness(text), Complete, "for {text}");
    }
    let open = [
        "evaluate (1 +",
        "let x =",
        "syntax E =",
        "evaluate `a\nb",
        "/* a",
        "system S :",
        "prove a ==> b by R {\n ?;",
        "fun f(x) = match x with _ -> 1",
    ];
    let rules = [
        "",
        "\n a ==> b;",
        "\n a ==> b",
        "\n a ==> b,",
        "\n a ==> b, c ==> d",
        "\n a ==> b\n --- [R]",
    ]
    .map(|rest| format!("{header}{rest}"));
    for text in open.into_iter().chain(rules.iter().map(String::as_str)) {
        assert_eq!(completeness(text), Incomplete, "for {text}");
    }
    for text in ["evaluate 1 +;", "evaluate )", "1 + 1", "evaluate \"a", "let = 1; let x ="] {
        assert_eq!(completeness(text), Invalid, "for {text}");
    }
}

#[test]
fn words_are_keywords_only_where_they_act_as_such() {
    let text = "trace trace({if 'a'}, `b`) in from from 1; apply IF-1; // c";
    let pieces = highlight(text)
        .into_iter()
        .map(|piece| format!("{}:{:?}", &text[piece.range], piece.class));
    assert_eq!(
        pieces.filter(|piece| !piece.ends_with("Punctuation")).collect::<Vec<_>>().join(" "),
        "trace:Keyword trace:Name if:Name 'a':Terminal `b`:Program in:Keyword from:Name from:Keyword 1:Number \
         apply:Keyword IF-1:Label // c:Comment"
    );
}

#[test]
fn the_word_at_a_cursor() {
    let text = "expect σ₁' =run=> 1 in A";
    let at = |cursor| word_at(text, cursor).map(|word| &text[word.range]);
    assert_eq!(
        [at(7), at(13), at(16), at(21), at(99)],
        [Some("σ₁'"), Some("σ₁'"), Some("run"), None, None]
    );
    assert_eq!(["s'", "next", "if", "a b", ""].map(is_name), [true, true, false, false, false]);
}
