//! Derived systems and languages follow the definitions that they come from.

use crate::harness::Notebook;

const COUNTER: &str = "monad Count[a] = Int -> a * Int with
  unit(a) = \\s . (a, s);
  bind(m, k) = \\s . let (a, s') = m(s) in k(a)(s');
  tick() = \\s . ((), s + 1);
end";

fn counting() -> Notebook {
    let mut notebook = Notebook::new();
    notebook.define("syntax", "syntax Term = Int | Term '+' Term @left 6;");
    notebook.define("monad", COUNTER);
    notebook.define("add", "fun add(a : Int, b : Int) : M[Int] = do tick(); unit(a + b) end;");
    notebook.define(
        "eval",
        "evaluator eval : Term ==> Int =
           {n} ==> unit(n);
           {t + u} ==> do a <- eval(t); b <- eval(u); add(a, b) end;
         end",
    );
    notebook.define("system", "system C = eval with Count;");
    notebook
}

#[test]
fn derived_rules_follow_the_monad_and_the_helpers() {
    let mut notebook = counting();
    assert_eq!(notebook.value("(`1 + 2`, 0) in C"), "(3, 1)");
    notebook.define("monad", &COUNTER.replace("s + 1", "s + 10"));
    assert_eq!(notebook.value("(`1 + 2`, 0) in C"), "(3, 10)");
    notebook.define("add", "fun add(a : Int, b : Int) : M[Int] = unit(a * b);");
    assert_eq!(notebook.value("(`1 + 2`, 0) in C"), "(2, 0)");
}

#[test]
fn a_derived_system_breaks_while_its_monad_lacks_an_operation() {
    let mut notebook = counting();
    notebook.define("monad", &COUNTER.replace("tick", "tock"));
    assert_eq!(notebook.value("(`1 + 2`, 0) in C"), "error");
    notebook.define("monad", COUNTER);
    assert_eq!(notebook.value("(`1 + 2`, 0) in C"), "(3, 1)");
}

#[test]
fn clauses_for_later_syntax_reach_variants_and_derived_systems() {
    let mut notebook = counting();
    notebook.define("variant", "evaluator twice extends eval = {n} ==> unit(2 * n); end");
    notebook.define(
        "more",
        "syntax Term = ... | 'neg' Term @right 9;
         evaluator eval = ... {neg t} ==> do a <- eval(t); unit(-a) end; end",
    );
    assert_eq!(notebook.value("(`neg 1 + 3`, 0) in C"), "(2, 1)");
    assert_eq!(notebook.value("`neg 1 + 3` in twice with Count from 0"), "(4, 1)");
}

#[test]
fn a_language_and_its_terms_follow_its_components() {
    let component = |value: i32| {
        format!(
            "component Zero needs Value = syntax Term = ... | 'zero'; {{zero}} ==> unit(Value({value})); end"
        )
    };
    let mut notebook = Notebook::new();
    notebook.define("component", &component(0));
    notebook.define("language", "language L = Num + Add + Zero;");
    notebook.define("term", "let t : L = `zero + 1`;");
    assert_eq!(notebook.run("unfold t in L; fold t in L;").results(), ["Value(1)", "Value(1)"]);
    notebook.define("component", &component(5));
    notebook.define("language", "language L = Zero + Add + Num;");
    assert_eq!(notebook.run("unfold t in L; fold t in L;").results(), ["Value(6)", "Value(6)"]);
}

#[test]
fn a_definition_answers_with_what_was_learnt() {
    let mut notebook = counting();
    let mut answer = |cell: &str| notebook.run(cell).text();
    let monad = answer(COUNTER);
    assert!(monad.contains("tick : Unit → M[Unit]") && !monad.contains("bind"), "{monad}");
    let variant = answer("evaluator loud extends eval = {n} ==> do out(\"n\"); unit(n) end; end");
    assert!(variant.contains("loud : Term ⇓ M[Int]") && variant.contains("out : "), "{variant}");
    let component = answer(
        "component Zero needs Value = syntax Term = ... | 'zero'; {zero} ==> unit(Value(0)); end",
    );
    assert!(component.contains("brings 1 production, and needs `Value`"), "{component}");
    let language = answer("language ZP = Put + Seq + Num + Add + Ifz;");
    assert!(language.contains("::=") && language.contains("`show ZP;` lists"), "{language}");
}
