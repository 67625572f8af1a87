use crate::support::load;

macro_rules! case {
    ($name:literal) => {
        include_str!(concat!("../../../../tests/cases/analyses/", $name, ".sem"))
    };
}

#[test]
fn textbook_systems_are_known_to_be_deterministic() {
    let cases: [(&str, &[&str]); 11] = [
        (case!("while-natural"), &["ns"]),
        (case!("while-structural"), &["sos", "toSkip", "run"]),
        (case!("arithmetic"), &["step", "types"]),
        (case!("stlc"), &["step", "T", "big"]),
        (case!("values"), &["byFunction", "byJudgement"]),
        (case!("closures"), &["E"]),
        (case!("conditions"), &["sign", "range", "collatz", "compare", "has", "seen"]),
        (case!("machine"), &["cek"]),
        (case!("stack-machine"), &["am"]),
        (case!("references"), &["step", "sub"]),
        (case!("lambda"), &["byName", "rightToLeft", "normalOrder"]),
    ];
    for (source, systems) in cases {
        let loaded = load(source);
        for system in systems {
            assert!(loaded.is_deterministic(system), "{system}");
        }
    }
    assert!(!load(case!("ccs")).is_deterministic("ccs"));
}

#[test]
fn rules_may_overlap_if_they_agree() {
    let source = r"system min : Int * Int ==> Int = (a, b) ==> a \\ if a <= b; (a, b) ==> b \\ if b <= a; end";
    assert!(load(source).is_deterministic("min"));
}

#[test]
fn hidden_choices_are_not_missed() {
    let common = r"
        syntax Exp = Symbol @var | 'λ' x '.' e @bind x in e;
        system coin : Int ==> Bool = n ==> true; n ==> false; end
        system down : Int --> Int = n --> n - 1 \\ if n > 0; end";
    let systems = [
        // The choice is made in a system that it calls.
        r"Int ==> Int = n ==> 0 \\ n =coin=> true; n ==> 1 \\ n =coin=> false;",
        // A run of steps can stop anywhere.
        r"Int ==> Int = n ==> m \\ n =down=>* m;",
        // Equal terms can have different bound names.
        r"Exp * Exp ==> Symbol = ({'λ' x '.' a}, b) ==> x \\ if {'λ' x '.' a} == b; (a, {'λ' y '.' b}) ==> y;",
        // A function can be defined outside its `dom`.
        r"(Int -> Int) ==> Int = f ==> f(0); f ==> 0 \\ if 0 ∉ dom(f);",
        // There are strings between any two.
        r#"String ==> Int = s ==> 0 \\ if s > "a"; s ==> 1 \\ if s < "b";"#,
    ];
    for system in systems {
        let source =
            format!("metavar x : Symbol; metavar e : Exp; {common} system S : {system} end");
        assert!(!load(&source).is_deterministic("S"), "{system}");
    }
}
