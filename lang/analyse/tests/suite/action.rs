use derivant_analyse::action_types;
use derivant_core::Id;

use crate::support::load;

fn actions(source: &str, system: &str) -> Vec<String> {
    let program = load(source).program;
    let system = program.system(Id::user(system)).expect("the source defines it");
    action_types(&program, system).iter().map(ToString::to_string).collect()
}

#[test]
fn the_lambda_calculus_has_the_action_types_of_the_dops_paper() {
    let source = r"
        syntax Exp = Symbol | 'λ' Symbol '.' Exp | Exp Exp;
        domain Vlu = { Clos : Env * Symbol * Exp };
        domain Env = Symbol -> Vlu;
        system E : Env |- Exp ==> Vlu =
          [[ VAR ]]: e |- {x} ==> e(x);
          [[ LAM ]]: e |- {'λ' x '.' a} ==> Clos(e, x, a);
          [[ APP ]]: e |- {a b} ==> z \\ e |- a ==> Clos(e', x, a'), e |- b ==> y, e'[x -> y] |- a' ==> z;
        end";
    let expected = [
        "starts no sub-evaluation; can block on an undefined value",
        "starts no sub-evaluation; cannot block",
        "evaluates 3 times in E; cannot block",
    ];
    assert_eq!(actions(source, "E"), expected);
}

#[test]
fn each_way_to_block_is_told_apart() {
    let source = r"
        fun half(n : Int) : Int = n / 2;
        fun share(n : Int) : Int = 100 / n;
        system down : Int --> Int = n --> n - 1 \\ if n > 0; end
        system A : Int ==> Int =
          n ==> half(n);
          n ==> share(n);
          n ==> m \\ n =down=>* 0, n - 1 ==> k, k ==> m;
          n ==> 1 / m \\ n =down=> m, if m < 9;
        end";
    let expected = [
        "starts no sub-evaluation; cannot block",
        "starts no sub-evaluation; can block on an undefined value",
        "evaluates any number of times in down, then twice in A; can block on a premise's result",
        "evaluates in down; can block on a condition or an undefined value",
    ];
    assert_eq!(actions(source, "A"), expected);
}
