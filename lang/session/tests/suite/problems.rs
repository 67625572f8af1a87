//! Problems are fresh for each seed, the same for one seed, and solved by following the hints.

use std::collections::BTreeSet;

use crate::harness::Notebook;

const RULES: &str = "
    metavar a : Exp;  metavar n, v : Int;  metavar x : Symbol;
    syntax Exp = n | x | '-' a @right 8 | a1 '/' a2 @left 7;
    system A : (Symbol -> Int) |- Exp ==> Int =
      [[ NUM ]]: s |- {n} ==> n;
      [[ VAR ]]: s |- {x} ==> s(x);
      [[ NEG ]]: s |- {- a} ==> 0 - v \\\\ s |- a ==> v;
      [[ DIV ]]: s |- {a1 / a2} ==> v1 / v2 \\\\ s |- a1 ==> v1, s |- a2 ==> v2, if v2 != 0;
    end";

#[test]
fn a_problem_has_its_size_and_can_be_solved() {
    let mut notebook = Notebook::new();
    notebook.define("rules", RULES);
    let mut goals = BTreeSet::new();
    for seed in 0..6 {
        let ask = format!("problem in A seed {seed} size 6;");
        let goal = notebook.define("problem", &ask).records()[0]["goal"].clone();
        assert_eq!(notebook.define("problem", &ask).records()[0]["goal"], goal);
        for _ in 0..6 {
            assert_eq!(notebook.run("qed;").results(), ["fails"]);
            let rule = notebook.run("hint; hint; hint;").records()[2]["rule"].clone();
            notebook.define("step", &format!("apply {};", rule.as_str().expect("a label")));
        }
        let goal = goal.as_str().expect("source text").to_owned();
        assert_eq!(
            notebook.run(&format!("qed; expect proved {goal} in A;")).results(),
            ["holds"; 2]
        );
        goals.insert(goal);
    }
    assert_eq!(goals.len(), 6);
}
