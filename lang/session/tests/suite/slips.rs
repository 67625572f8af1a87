//! When a wrong `apply` or `undo` fails its cell.

use derivant_session::{Cell, Status};

use crate::harness::Notebook;

const RULES: &str = "syntax Exp = Int | Exp '+' Exp @left 6 | Exp 'or' Exp @left 2;
    system E : Exp ==> Int @allow overlap =
    [[ NUM ]]: {n} ==> n;
    [[ ADD ]]: {a + b} ==> m + n \\\\ a ==> m, b ==> n;
    [[ LEFT ]]: {a or b} ==> n \\\\ a ==> n;
    [[ RIGHT ]]: {a or b} ==> n \\\\ b ==> n;
    end";
const GOAL: &str = "goal `1 or 2` ==> 2 in E;";
const DEAD_END: &str = "apply LEFT; apply NUM;";
const FINISH: &str = "apply RIGHT; apply NUM;";

fn with_goal() -> Notebook {
    let mut notebook = Notebook::new();
    notebook.define("rules", RULES);
    notebook.define("goal", GOAL);
    notebook
}

#[test]
fn a_slip_that_is_put_right_is_shown_and_does_not_fail_the_cell() {
    for text in [
        format!("{DEAD_END} undo; undo; {FINISH} qed;"),
        format!("{DEAD_END} evaluate 1; let k = 1; hint; apply NUM; undo; undo; {FINISH}"),
        format!("{DEAD_END} undo;"),
        format!("apply ADD; {FINISH} qed;"),
        format!("apply NOWHERE; undo; {FINISH} qed;"),
        format!("{DEAD_END} prove `1 or 2` ==> 2 in E by RIGHT {{ `2` ==> 2 by NUM }} qed;"),
    ] {
        let ran = with_goal().run(&text);
        assert_eq!(ran.status, Status::Ok, "{text}\n{}", ran.text());
        let mut records = ran.records();
        records.retain(|record| record["outcome"] == "fails");
        assert!(!records.is_empty() && records.iter().all(|it| it["tolerated"] == true), "{text}");
    }
}

#[test]
fn any_other_failure_still_fails_the_cell() {
    for text in [
        DEAD_END.to_owned(),
        format!("{DEAD_END} hint; apply NUM;"),
        format!("{DEAD_END} undo; qed;"),
        format!("{DEAD_END} undo; apply NUM;"),
        format!("{DEAD_END} {GOAL} {FINISH} qed;"),
        format!("{DEAD_END} problem in E seed 1 size 1; apply NUM; qed;"),
        format!("{DEAD_END} expect false; undo; undo; {FINISH}"),
        format!("qed; {FINISH} qed;"),
        format!("{FINISH} apply NUM;"),
        "undo;".to_owned(),
    ] {
        assert_eq!(with_goal().run(&text).status, Status::Failed, "{text}");
    }
}

#[test]
fn answers_keep_their_order() {
    let ran = with_goal().run("apply ADD; evaluate 7; apply RIGHT; evaluate 8; apply ADD;");
    assert_eq!(ran.results(), ["fails", "7", "unfinished", "8", "fails"]);
}

#[test]
fn a_slip_that_stands_is_shown_before_the_rest_of_the_cell_runs() {
    let mut notebook = with_goal();
    let signals = std::sync::Arc::clone(&notebook.signals);
    let cell = Cell::new("apply ADD; evaluate 7;");
    assert_eq!(notebook.session.run(&cell, &mut |_| signals.interrupt()), Status::Interrupted);
}
