use crate::harness::Notebook;

fn notebook() -> Notebook {
    let mut notebook = Notebook::new();
    notebook.define(
        "a",
        "metavar count : Int;
         domain Answer = { Yes + Nope };
         /// Counts *down*.
         system Timer : Int ==> Int = [[ TICK-DOWN ]]: count ==> count - 1; end
         /// Twice as much.
         fun double(n : Int) : Int = 2 * n;",
    );
    notebook
}

/// What the text becomes with each completion at its end.
fn completed(text: &str) -> Vec<String> {
    let found = notebook().session.complete(text, text.len());
    found.matches.iter().map(|word| format!("{}{word}", &text[..found.range.start])).collect()
}

#[test]
fn completes_names_labels_and_symbols() {
    assert_eq!(completed("evaluate dou"), ["evaluate double"]);
    assert_eq!(completed("evaluate Nop"), ["evaluate Nope"]);
    assert_eq!(completed("evaluate 1 in "), ["evaluate 1 in Timer"]);
    assert_eq!(completed("apply TICK-"), ["apply TICK-DOWN"]);
    assert_eq!(completed("let quota = 1; quo"), ["let quota = 1; quota"]);
    assert_eq!(completed("σ \\vdash"), ["σ ⊢"]);
    assert_eq!(completed("\\vd"), ["\\vdash"]);
    assert_eq!(completed("@ri"), ["@right"]);
}

#[test]
fn a_cursor_inside_a_character_or_past_the_end_is_clamped() {
    let session = notebook().session;
    assert_eq!(session.complete("douσ", 4).matches, ["double"]);
    assert_eq!(session.complete("dou", 99).range, 0..3);
}

#[test]
fn inspects_definitions_rules_tags_and_metavariables() {
    let session = notebook().session;
    let inspect =
        |text: &str| session.inspect(text, text.len()).map(|found| derivant_render::plain(&found));
    for (text, wanted) in [
        ("double", "Twice as much."),
        ("double", "Int → Int"),
        ("Timer", "is deterministic"),
        ("apply TICK-DOWN", "cannot block"),
        ("Nope", "Answer"),
        ("count2", "metavar count : Int"),
    ] {
        let found = inspect(text).unwrap_or_default();
        assert!(found.contains(wanted), "{text}: {found}");
    }
    assert_eq!(inspect("unheard"), None);
}
