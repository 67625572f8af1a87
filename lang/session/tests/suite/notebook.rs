//! What running, editing and deleting cells does to a session.

use derivant_session::Status;

use crate::harness::Notebook;

const GRAMMAR: &str = "syntax Exp = Int | Exp '+' Exp @left 6;";
const RULES: &str = "system E : Exp ==> Int =
    [[ NUM ]]: {n} ==> n;
    [[ ADD ]]: {a + b} ==> m + n \\\\ a ==> m, b ==> n;
    end";
const DOUBLING: &str = "syntax Exp = ... | 'twice' Exp @right 9;
    system E : Exp ==> Int = ... [[ TWICE ]]: {twice a} ==> 2 * n \\\\ a ==> n; end";

fn arithmetic() -> Notebook {
    let mut notebook = Notebook::new();
    notebook.define("grammar", GRAMMAR);
    notebook.define("rules", RULES);
    notebook.define("doubling", DOUBLING);
    notebook
}

fn checked(notebook: &Notebook) -> Vec<&str> {
    notebook.session.last_checked().collect()
}

#[test]
fn a_cell_that_does_not_check_changes_nothing() {
    let mut notebook = Notebook::new();
    notebook.define("a", "let x = 1;");
    assert_eq!(
        notebook.run_as("a", "let x = 2; let y = 3; let z = nowhere;").status,
        Status::Failed
    );
    assert_eq!(notebook.run_as("a", "let x = 2; let y = ;").status, Status::Failed);
    assert_eq!(notebook.value("x"), "1");
    assert_eq!(notebook.value("y"), "error");
}

#[test]
fn a_failed_query_keeps_the_definitions() {
    let mut notebook = Notebook::new();
    assert_eq!(notebook.run("let x = 1; expect x == 2; evaluate x;").results(), ["fails", "1"]);
    assert_eq!(notebook.run("let y = 2; evaluate y; evaluate nowhere;").results(), ["error"]);
    assert_eq!(notebook.value("x + y"), "3");
}

#[test]
fn an_interrupt_keeps_the_definitions() {
    let mut notebook = Notebook::new();
    let signals = std::sync::Arc::clone(&notebook.signals);
    let text = "let x = 1; partial fun spin(n : Int) : Int = spin(n + 1); evaluate spin(0);";
    let status =
        notebook.session.run(&derivant_session::Cell::new(text), &mut |_| signals.interrupt());
    assert_eq!(status, Status::Interrupted);
    signals.reset();
    assert_eq!(notebook.value("x"), "1");
}

#[test]
fn running_a_cell_again_replaces_what_it_defined() {
    let mut notebook = Notebook::new();
    notebook.define("a", "let x = 1; let gone = 2;");
    notebook.define("b", "let y = x + 1;");
    notebook.define("a", "let x = 10;");
    assert_eq!(notebook.value("y"), "11");
    assert_eq!(notebook.value("gone"), "error");
}

#[test]
fn other_cells_extensions_outlast_an_edit() {
    let mut notebook = arithmetic();
    notebook.define("rules", &RULES.replace("m + n", "m * n"));
    assert_eq!(notebook.value("`twice 3 + 4` in E"), "24");
    notebook.delete("doubling");
    assert_eq!(notebook.value("`twice 3` in E"), "error");
    assert_eq!(notebook.value("`3 + 4` in E"), "12");
}

#[test]
fn another_cell_takes_over_without_the_extensions_until_the_first_runs_again() {
    let mut notebook = arithmetic();
    notebook.define("rival", &RULES.replace("m + n", "m - n"));
    assert_eq!(notebook.value("`3 + 4` in E"), "-1");
    assert_eq!(notebook.value("`twice 3` in E"), "blocked");
    notebook.define("rules", RULES);
    assert_eq!(notebook.value("`twice 3 + 4` in E"), "10");
}

#[test]
fn deleting_the_cell_that_took_over_restores_the_one_before() {
    let mut notebook = Notebook::new();
    notebook.define("a", "let x = 1;");
    notebook.define("b", "let x = 2;");
    notebook.delete("b");
    assert_eq!(notebook.value("x"), "1");
}

#[test]
fn what_no_longer_checks_is_named_and_cannot_be_used() {
    let mut notebook = Notebook::new();
    notebook.define("a", "let x = 1;");
    notebook.define("b", "let y = x + 1;");
    notebook.define("c", "let z = y + 1;");
    let note = notebook.define("a", "let x = true;").text();
    assert!(
        note.contains("`y` no longer checks") && note.contains("`z` no longer checks"),
        "{note}"
    );
    let error = notebook.run("evaluate z;").text();
    assert!(error.starts_with("error") && error.contains("`y`"), "{error}");
    assert!(notebook.define("a", "let x = 5;").text().contains("`z` checks again"));
    assert_eq!(notebook.value("z"), "7");
    assert!(notebook.delete("a").text().contains("`y` no longer checks"));
}

#[test]
fn a_fault_in_another_cells_extension_does_not_refuse_the_edit() {
    let mut notebook = arithmetic();
    let as_text = "system E : Exp ==> String = [[ NUM ]]: {n} ==> text(n); end";
    assert!(notebook.define("rules", as_text).text().contains("`E` no longer checks"));
    notebook.delete("doubling");
    assert_eq!(notebook.value("`3` in E"), "\"3\"");
}

#[test]
fn only_what_depends_on_a_change_is_checked_again() {
    let mut notebook = arithmetic();
    notebook.define("x", "let x = 1; let other = 0;");
    notebook.define("y", "let y = x + 1;");
    notebook.define("z", "let z = other;");
    notebook.define("x", "let x = 2; let other = 0;");
    assert_eq!(checked(&notebook), ["other", "x", "y"]);
    notebook.define("grammar", &format!("// A comment.\n{GRAMMAR}"));
    assert_eq!(checked(&notebook), ["Exp"]);
    notebook.define("grammar", &GRAMMAR.replace("@left", "@right"));
    assert_eq!(checked(&notebook), ["Exp", "E"]);
}

#[test]
fn a_query_sees_the_definitions_as_they_stand_at_its_place() {
    let mut notebook = arithmetic();
    let ran = notebook.run(
        "evaluate `3 + 4` in E;
         system E : Exp ==> Int = ... [[ ADD ]]: {a + b} ==> 0; end
         evaluate `3 + 4` in E;",
    );
    assert_eq!(ran.results(), ["7", "0"]);
}

#[test]
fn a_let_shadows_the_one_before_it() {
    let mut notebook = Notebook::new();
    let ran =
        notebook.define("a", "let x = 1; let y = x; evaluate x; let x = x + 1; evaluate (x, y);");
    assert_eq!(ran.results(), ["1", "(2, 1)"]);
    for _ in 0..2 {
        notebook.define("b", "let x = x * 10;");
        assert_eq!(notebook.value("(x, y)"), "(20, 1)");
    }
    for _ in 0..3 {
        notebook.run("let x = x + 1;");
    }
    assert_eq!(notebook.value("x"), "23");
}

#[test]
fn a_metavar_declared_again_leaves_earlier_rules_alone() {
    let mut notebook = Notebook::new();
    notebook.define("a", "metavar v : Int;");
    notebook.define("b", "let k = 1;");
    notebook.define("c", "system S : Int ==> Int = [[ R ]]: v ==> v + k; end");
    notebook.define("d", "metavar v : Bool;");
    notebook.define("b", "let k = 2;");
    assert_eq!(notebook.value("1 in S"), "3");
    assert_eq!(
        notebook.run("system T : Int ==> Int = [[ R ]]: v ==> 0; end").status,
        Status::Failed
    );
    notebook.delete("d");
    notebook.define("e", "system T : Int ==> Int = [[ R ]]: v ==> 0; end");
}

#[test]
fn a_proof_stands_only_under_the_rules_that_it_used() {
    let mut notebook = arithmetic();
    notebook.define("honest", "prove `1` ==> 1 in E by NUM;");
    notebook.define(
        "cheat",
        "system E : Exp ==> Int = ... [[ ANY ]]: e ==> 7; end prove `2` ==> 7 in E by ANY;",
    );
    let test = format!("{RULES} {DOUBLING} expect proved `1` in E; expect proved `2` in E;");
    notebook.delete("doubling");
    assert_eq!(notebook.run(&test).results(), ["holds", "fails"]);
}

#[test]
fn a_derivation_says_when_its_rules_have_changed() {
    let mut notebook = arithmetic();
    notebook.define("derive", "derive `1 + 2` in E;");
    notebook.define("other", "let unrelated = 1;");
    notebook.define("rules", RULES);
    assert_eq!(notebook.define("next", "next;").records()[0]["step"], 2);
    notebook.define("grammar", &GRAMMAR.replace("@left", "@right"));
    assert_eq!(notebook.run("next;").records()[0]["code"], "stale-derivation");
}
