//! What an earlier cell can and cannot do to a cell with `set defaults`.

use derivant_session::Status;

use crate::harness::{Memory, Notebook};

const LANGUAGE: &str = "
    metavar e : Exp;  metavar n : Int;
    syntax Exp = n | 'neg' e;
    syntax Val <: Exp = n;
    system step : Exp --> Exp = final {n};
      [[ NEG ]]: {neg n} --> {(max(-n, -n))};
      [[ IN ]]: {neg e} --> {neg e'} \\\\ e --> e';
    end
    evaluator count : Exp ==> Int = {n} ==> unit(n); {neg e} ==> do tick(); count(e) end; end";

fn after(answer: &str) -> Notebook {
    let mut notebook = Notebook::with_files(Memory([("language", vec![LANGUAGE])].into()));
    notebook.define("given", "import \"language\";");
    notebook.define("answer", answer);
    notebook
}

fn test_cell(body: &str) -> String {
    format!("set defaults; import \"language\"; {body}")
}

#[test]
fn every_setting_goes_back() {
    let test = "check deterministic step; search `neg neg 1` in step; graph `neg neg 1` in step;";
    let fresh = after("").run(&test_cell(test)).text();
    for setting in ["fuel 1", "depth 1", "states 1", "memory 0", "tests 1", "seed 1"] {
        let mut notebook = after(&format!("set {setting};"));
        assert_ne!(
            notebook.run(&format!("import \"language\"; {test}")).text(),
            fresh,
            "{setting}"
        );
        assert_eq!(notebook.run(&test_cell(test)).text(), fresh, "{setting}");
    }
}

#[test]
fn a_name_that_the_test_relies_on_cannot_be_taken_over() {
    for (answer, test) in [
        ("fun free(e : Exp) : Int = 0;", "expect free(`1`) == 0;"),
        ("fun abs(n : Int) : Int = 0;", "let k = abs(1); expect k == 0;"),
        ("fun Some(n : Int) : Int = 0;", "expect Some(1) == Some(2);"),
        ("fun max(m : Int, n : Int) : Int = 0;", "expect `neg 1` --> `0` in step;"),
        ("fun tick() : M[Unit] = unit(());", "expect `neg 1` ==> 1 in count with Id;"),
        (
            "monad State[a] = a with unit(a) = a; bind(m, k) = k(m); tick() : State[Unit] = (); end",
            "expect `neg 1` ==> 1 in count with State;",
        ),
    ] {
        let mut notebook = after(answer);
        notebook.define("unguarded", &format!("import \"language\"; {test}"));
        let ran = notebook.run(&test_cell(test));
        assert_eq!(ran.status, Status::Failed, "{answer}");
        assert_eq!(ran.records()[0]["code"], "redefined", "{}", ran.text());
    }
}

#[test]
fn a_name_of_another_type_is_blamed_and_not_what_it_breaks() {
    for (answer, test) in [
        ("let tick = \"\";", "expect `neg 1` ==> 1 in count with Id;"),
        ("fun tick(n : Int) : Int = n;", ""),
        ("let unit = 1;", ""),
        ("let max = 1;", "expect `neg 1` --> `-1` in step;"),
        ("let abs = 1;", "let k = abs(1); expect k == 1;"),
        ("let free = 1;", "expect free(`1`) == ∅;"),
    ] {
        let ran = after(&format!("let min = 0;\n{answer}")).run(&test_cell(test));
        let codes = Vec::from_iter(ran.records().iter().map(|record| record["code"].clone()));
        assert_eq!(codes, ["redefined"], "{}", ran.text());
        assert!(ran.text().contains(answer), "{}", ran.text());
    }
    let ran = after("let free = 1;").run(&test_cell("expect 1 + true == 2;"));
    assert_ne!(ran.records()[0]["code"], "redefined");
}

#[test]
fn an_answer_may_use_any_name_that_the_test_does_not_rely_on() {
    let mut notebook = after(
        "let e = 1; let n = 2; let neg = 3; fun size(e : Exp) : Int = 7; let answer = size(`1`);",
    );
    notebook.define("test", &test_cell("expect answer == 7;"));
}

#[test]
fn a_narrower_metavariable_does_not_narrow_a_property() {
    let test = "check forall e . e =step=> e' implies e' is Val;";
    let mut notebook = after("metavar e' : Val;");
    assert_eq!(notebook.run(&format!("import \"language\"; {test}")).results(), ["holds"]);
    assert_eq!(notebook.run(&test_cell(test)).results(), ["fails"]);
}

#[test]
fn a_proof_outlives_importing_its_rules_again() {
    let rules = "let k = 1; let k = k + 1; system S : Int ==> Int = [[ R ]]: n ==> n + k; end";
    let mut notebook = Notebook::with_files(Memory([("rules", vec![rules])].into()));
    let test = "set defaults; import \"rules\"; expect proved 1 in S;";
    notebook.define("answer", &format!("{} prove 1 ==> 6 in S by R;", rules.replace("= 1", "= 4")));
    assert_eq!(notebook.run(test).results(), ["fails"]);
    notebook.define("answer", "import \"rules\"; prove 1 ==> 3 in S by R;");
    assert_eq!(notebook.run(test).results(), ["holds"]);
}

#[test]
fn a_let_takes_over_from_its_name_in_any_spelling() {
    let mut notebook = Notebook::new();
    notebook.define("first", "let k' = 1;");
    notebook.define("second", "let k′ = k′ + 1;");
    assert_eq!(notebook.value("k'"), "2");
}

#[test]
fn a_value_named_as_a_metavariable_is_not_part_of_the_rules() {
    // The parentheses are first tried as a function, in which `e` would be a value.
    let rules = "metavar e : Exp;  metavar x : Symbol;
        syntax Exp = x | 'λ' x '.' e @right 0 | e1 e2 @left 9;
        system S : Exp ==> Exp = [[ R ]]: {(λ x . e) e2} ==> e; end";
    let mut notebook = Notebook::with_files(Memory([("rules", vec![rules])].into()));
    notebook.define("answer", "import \"rules\"; prove `(λx. y) z` ==> `y` in S by R;");
    notebook.define("later", "let e : Exp = `z`;");
    notebook.define("test", "set defaults; import \"rules\"; expect proved `(λx. y) z` in S;");
}
