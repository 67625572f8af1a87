use derivant_check::Scope;
use derivant_core::{Id, Value};

use crate::support::{Choices, count_cases, load};

#[test]
fn the_prelude_has_nothing_to_report() {
    let program = Scope::with_prelude().program;
    let keys: Vec<_> = program.iter().map(|(key, _)| key).collect();
    assert!(program.global(Id::prelude("map")).is_some());
    assert_eq!(derivant_analyse::analyse(&program, &keys), Ok(Vec::new()));
}

#[test]
fn loops_in_disguise_are_rejected() {
    let sources = [
        // A polymorphic function that feeds its callback's results back to it.
        "fun twice(g : a -> a, x : a) : a = g(g(x));
         fun f(xs : List[Int]) : List[Int] = match xs with [] -> [0] | _ :: rest -> twice(f, rest) end;",
        "fun on(g : a -> b, x : a) : b = g(x);  fun f(xs : List[Int]) : Int = on(f, xs);",
        "domain Box[a] = { Box : a -> Int };  domain D = { Fold : Box[D] };
         fun f(d : D) : Int = match d with Fold(Box(g)) -> g(d) end;",
        "domain A = { MkA : B -> Int };  domain B = { MkB : A };
         fun f(a : A) : Int = (a >> MkA)(MkB(a));",
        r"fun f(n : Int) : Int -> Int = \m . f(n)(m);",
        "fun f(a : Int, b : Int) : Int = if a < b then f(a + 1, b + 1) else 0;",
        "fun f(a : Int, b : Int) : Int = if a <= 0 then 0 else f(a - b, b);",
        "fun f(n : Int) : Int = let g = f in g(n);",
        r#"fun f(s : String) : Int = if s < "b" then f(s ++ "a") else 0;"#,
        "fun f(n : Int) : Int = letrec go : Int -> Int = \\i . if i <= 0 then f(n) else go(i - 1) in go(n);",
    ];
    for source in sources {
        assert_eq!(load(source).messages(), ["`f` is not shown to terminate"], "{source}");
    }
}

fn number(choices: &mut Choices) -> &'static str {
    choices.pick(&[
        "a", "b", "a - 1", "b - 1", "a - 1", "a + 1", "b + 1", "a / 2", "a - b", "a % b", "-a",
        "0", "2",
    ])
}

fn body(choices: &mut Choices, depth: usize, lists: &[&str]) -> String {
    match choices.below(if depth == 0 { 3 } else { 8 }) {
        0 => "0".into(),
        1 | 2 => {
            let callee = choices.pick(&["f", "f", "g"]);
            format!("{callee}({}, {}, {})", number(choices), number(choices), choices.pick(lists))
        }
        3 | 4 => {
            let empty = body(choices, depth - 1, lists);
            let longer = body(choices, depth - 1, &["xs", "rest", "rest", "0 :: rest"]);
            format!("match xs with [] -> {empty} | _ :: rest -> {longer} end")
        }
        _ => {
            let guard = choices.pick(&[
                "a <= 0",
                "b <= 0",
                "a == 0",
                "b == 0",
                "a >= b",
                "a > 3",
                "a < 1 | b < 1",
            ]);
            format!(
                "(if {guard} then {} else {})",
                body(choices, depth - 1, &["xs"]),
                body(choices, depth - 1, lists)
            )
        }
    }
}

#[test]
fn random_functions_that_are_accepted_terminate() {
    let accepted = count_cases(400, |choices| {
        let [f, g] = [3, 2].map(|depth| body(choices, depth, &["xs", "xs", "0 :: xs", "[]"]));
        let header = "(a : Int, b : Int, xs : List[Int]) : Int";
        let source = format!("fun f{header} = {f};\nfun g{header} = {g};");
        let loaded = load(&source);
        if !loaded.diagnostics().is_empty() {
            return false;
        }
        let mut machine = loaded.machine(10_000);
        let function = machine.global(Id::user("f")).ok().unwrap();
        for (a, b, length) in (0..100).map(|case| (case % 5 * 2 - 3, case / 5 % 5 - 2, case / 25)) {
            let list = Value::list((0..length).map(Value::int));
            let result =
                machine.apply(&function, &Value::tuple([Value::int(a), Value::int(b), list]));
            assert!(
                !matches!(result, Err(derivant_eval::Stop::Halted(_))),
                "{source}\nloops on {a}, {b}, {length}"
            );
        }
        f.contains("f(")
    });
    assert!(accepted > 10, "only {accepted} recursive functions were accepted");
}
