use std::sync::Arc;

use derivant_base::watch::{self, Signals};
use derivant_base::{Halt, Limits};

use crate::support::load;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

fn many_rules(count: usize) -> String {
    let productions = lines(count, |k| format!(" | 'op{k}' Exp"));
    let rules = lines(count, |k| {
        format!("{{'op{k}' e}} ==> 0 \\\\ e ==> 0; {{'op{k}' e}} ==> n \\\\ e ==> n, if n != 0;\n")
    });
    format!(
        "syntax Exp = '#' Int{productions} | 'last'; system S : Exp ==> Int = {{'#' n}} ==> n; {rules} end"
    )
}

#[test]
fn two_thousand_rules_are_analysed_to_the_end() {
    let loaded = load(&many_rules(1000));
    assert_eq!(loaded.messages(), ["`S` has no rule for `last`"]);
    assert!(loaded.is_deterministic("S"));
}

#[test]
fn an_interrupt_stops_the_analysis() {
    let (loaded, signals) = (load(&many_rules(50)), Arc::new(Signals::default()));
    watch::begin(&signals, &Limits::default());
    signals.interrupt();
    assert_eq!(derivant_analyse::analyse(&loaded.program, &loaded.keys), Err(Halt::Interrupted));
    assert!(!loaded.is_deterministic("S"));
}

#[test]
fn too_many_pairs_of_rules_give_no_false_claim() {
    let rules = lines(500, |k| format!("n ==> {k} \\\\ if n * 2 == {};\n", 2 * k));
    assert!(
        !load(&format!("system S : Int ==> Int = {rules} 499 ==> 0; end")).is_deterministic("S")
    );
}

#[test]
fn a_term_that_doubles_two_hundred_times_is_not_walked() {
    let lets = lines(200, |k| format!("let t{} = {{t{k} '+' t{k}}}, ", k + 1));
    let rule = format!("t0 ==> n \\\\ {lets} t200 ==> n;");
    let loaded = load(&format!(
        "syntax T = 'a' | T '+' T; system S : T ==> Int = {rule} {rule} {{'a'}} ==> 0; end"
    ));
    assert!(!loaded.is_deterministic("S"));
    assert!(loaded.diagnostics().iter().all(|diagnostic| !diagnostic.is_error()));
}

#[test]
fn a_long_function_with_many_branches_is_accepted() {
    let lets = lines(300, |k| format!("let x{k} = if n > {k} then 1 else 0 in "));
    let source = format!("fun f(n : Int) : Int = {lets} if n <= 0 | x7 > 5 then 0 else f(n - 1);");
    assert_eq!(load(&source).messages(), [""; 0]);
}

#[test]
fn a_long_cycle_of_functions_is_accepted() {
    let source = lines(200, |k| {
        format!(
            "fun f{k}(xs : List[Int]) : Int = match xs with [] -> 0 | _ :: r -> f{}(r) end;\n",
            (k + 1) % 200
        )
    });
    assert_eq!(load(&source).messages(), [""; 0]);
}

#[test]
fn a_function_with_many_integers_is_accepted() {
    let source = "fun f(a : Int, b : Int, c : Int, d : Int, e : Int, g : Int) : Int =
        if a <= 0 then 0
        else if b < c then f(a - 1, b + 1, c, d, e, g) + f(a - 1, c, b, e, d, g)
        else if d > e then f(a - 1, b, c, d - 1, e, g + 1)
        else f(a - 2, g, b, c, d, e);";
    assert_eq!(load(source).messages(), [""; 0]);
}
