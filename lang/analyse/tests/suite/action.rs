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

#[test]
fn a_closure_calls_where_it_is_applied() {
    let source = r"
        syntax Exp = Symbol | 'λ' Symbol '.' Exp | Exp Exp;
        domain Value = { Fun : Value -> M[Value] };
        evaluator eval : (Symbol -> Value) |- Exp ==> Value =
          env |- {x} ==> unit(env(x));
          env |- {'λ' x '.' e} ==> unit(Fun(\a . eval(env[x -> a], e)));
          env |- {e1 e2} ==> do Fun(f) <- eval(env, e1); a <- eval(env, e2); f(a) end;
        end";
    let expected = [
        "starts no sub-evaluation; can block on an undefined value",
        "starts no sub-evaluation; cannot block",
        "evaluates twice in E, then any number of times in E; can block on an undefined value",
    ];
    for monad in ["Id", "State", "Reader"] {
        let source = format!("{source} system E = eval with {monad};");
        assert_eq!(actions(&source, "E"), expected, "{monad}");
    }
}

#[test]
fn a_delayed_computation_calls_where_it_is_run() {
    let source = r"
        syntax Exp = Symbol | Int | 'let' Symbol '=' Exp 'in' Exp;
        evaluator eval : (Symbol -> M[Int]) |- Exp ==> Int =
          env |- {x} ==> env(x);
          {n} ==> unit(n + 0);
          env |- {'let' x '=' e1 'in' e2} ==> eval(env[x -> eval(env, e1)], e2);
        end
        system E = eval with Id;";
    let expected = [
        "evaluates any number of times in E; can block on an undefined value",
        "starts no sub-evaluation; cannot block",
        "evaluates in E; cannot block",
    ];
    assert_eq!(actions(source, "E"), expected);
}

#[test]
fn a_closure_blocks_only_the_rule_that_calls_it() {
    let source = r"
        domain Value = { Fun : Int -> Int + All : List[Int] };
        fun share(n : Int) : Int = 100 / n;
        fun divider(n : Int) : Value = Fun(\m . m / n);
        system A : Int ==> Value =
          0 ==> Fun(\m . 1 / m);
          1 ==> Fun(share);
          n ==> divider(n);
          n ==> All(map(\m . 1 / m, [n]));
          n ==> All(map(share, [n]));
        end";
    let can_block: Vec<_> =
        actions(source, "A").iter().map(|it| it.contains("can block")).collect();
    assert_eq!(can_block, [false, false, false, true, true]);
}

#[test]
fn a_substitution_can_be_undefined_only_where_a_hole_may_not_fit() {
    let action = |more: &str| {
        let source = format!(
            "metavar x : Symbol;  metavar e : Exp;
             syntax Exp = x | 'λ' x '.' e @bind x in e | e1 e2 {more};
             syntax Atom <: Exp = x;
             system beta : Exp --> Exp = {{{{λ x . e1}} e2}} --> e1[x := e2]; end"
        );
        actions(&source, "beta").concat()
    };
    assert_eq!(action(""), "starts no sub-evaluation; cannot block");
    for narrow in ["| x ':=' e", "| 'force' Atom"] {
        assert_eq!(action(narrow), "starts no sub-evaluation; can block on an undefined value");
    }
}
