//! The parts of the machine that other crates build on.

use derivant_base::Halt;
use derivant_core::{FailureKind, Id, Origin, PremiseKind, QueryKind, Value};
use derivant_eval::{Interner, Stop, Wanted};

use crate::support::{Spec, summary};

#[test]
fn sibling_rules_evaluate_a_shared_premise_once() {
    let spec = Spec::new(
        r#"syntax Term = 'num' Int | 'stuck' | Term '/' Term;
        domain M = { Return : Int + Raise : String };
        system eval : Term ==> M =
          [[ NUM ]]: {'num' n} ==> Return(n);
          [[ ZERO ]]: {a '/' b} ==> Raise("zero") \\ a ==> Return(m), b ==> Return(n), if n == 0;
          [[ RIGHT ]]: {a '/' b} ==> Raise(e) \\ b ==> Raise(e);
          [[ LEFT ]]: {a '/' b} ==> Raise(e) \\ a ==> Raise(e);
          [[ DIV ]]: {a '/' b} ==> Return(m / n) \\ b ==> Return(n), a ==> Return(m), if n != 0;
        end
        letrec nest : Int * Term -> Term =
          \(k, t) . if k == 0 then t else nest(k - 1, {{'num' 1} '/' {t '/' {'num' 1}}});"#,
    );
    for (leaf, outcome) in
        [("'num' 1", "Return(1)"), ("'num' 0", r#"Raise("zero")"#), ("'stuck'", "blocked")]
    {
        let evaluation = spec.evaluate(&format!("nest(100, {{{leaf}}}) in eval"));
        assert_eq!((summary(&evaluation.outcome).as_str(), evaluation.goals), (outcome, 401));
    }
    let mut machine = spec.machine();
    assert_eq!(machine.results(&spec.goal("nest(100, {'num' 1}) in eval")).items.len(), 1);
    assert!(machine.spent() < 2_000, "{}", machine.spent());
}

#[test]
fn search_is_fair_to_a_rule_after_an_endless_condition() {
    let mut spec = Spec::new(
        r"letrec spin : Int -> Bool = \n . spin(n + 1);
        system S : Int ==> Int =
          [[ SPIN ]]: 0 ==> 0 \\ if spin(0);
          [[ DEEPER ]]: n ==> r \\ n + 1 ==> r;
          [[ FAR ]]: 300 ==> 7;
        end",
    );
    spec.limits.fuel = 400_000;
    let target = spec.machine().results(&spec.goal("0 in S"));
    assert_eq!((target.items[0].value.as_int(), target.halt), (Some(7), Some(Halt::Fuel)));
    assert_eq!(summary(&spec.machine().outcome(&spec.goal("1 in S"), &|_| false)), "7");
}

#[test]
fn a_failure_names_the_part_of_the_expression_and_its_innermost_cause() {
    let spec = Spec::new("letrec inverse : Int -> Int = \\n . 1 / n;");
    let Err(Stop::Undefined(failure)) = spec.compute("1 + inverse(1) + inverse(0)") else {
        panic!()
    };
    assert!(matches!(failure.kind, FailureKind::DivisionByZero));
    assert_eq!(failure.expr.unwrap().span.range().len(), "inverse(0)".len());
}

#[test]
fn ill_typed_values_are_a_failure() {
    let spec = Spec::new("fun next(m : Int, n : Int) : Int = m + n;");
    let mut machine = spec.machine();
    let next = machine.global(Id::user("next")).unwrap();
    for (function, argument) in [(&next, Value::string("one")), (&Value::int(1), Value::UNIT)] {
        let result = machine.apply(function, &argument);
        assert!(
            matches!(result, Err(Stop::Undefined(it)) if matches!(it.kind, FailureKind::IllTyped))
        );
    }
}

#[test]
fn a_closure_runs_on_any_machine() {
    let spec = Spec::new("let add_three = let k = 1 + 2 in \\n : Int . n + k;");
    let closure = spec.compute("add_three").unwrap();
    let mut machines = [spec.machine(), spec.machine()];
    for turn in 0..4 {
        let result = machines[turn % 2].apply(&closure, &Value::int(4));
        assert_eq!(result.ok(), Some(Value::int(7)));
    }
}

#[test]
fn solving_finds_every_way_and_the_rules_that_fired() {
    let spec = Spec::new(
        r"system S : Int --> Int =
          [[ HALF ]]: n --> n / 2 \\ if n > 0, if n % 2 == 0;
          [[ LESS ]]: n --> n - 3 \\ if n > 2;
          [[ NEVER ]]: n --> 0 \\ if n < 0;
        end",
    );
    let QueryKind::Expect(steps) = spec.query("expect 8 -->* _ in S;") else { panic!() };
    let mut machine = spec.machine();
    machine.track_rules();
    let system = steps.subject.system;
    let premises = machine.prepare(&[PremiseKind::Subgoal(steps).with(Origin::Written)]);
    let all = machine.solve(&premises, &[], Wanted { derivations: true, ..Wanted::ALL });
    let lengths: Vec<usize> = all.items.iter().map(|it| it.derivations[0].children.len()).collect();
    assert_eq!(lengths, [0, 1, 1, 2, 2], "8 reaches 8, 4, 5, 2 and 1");
    assert_eq!(machine.solve(&premises, &[], Wanted::FIRST).items.len(), 1);
    assert_eq!([0, 1, 2].map(|rule| machine.has_fired(system, rule)), [true, true, false]);
}

#[test]
fn interned_values_share_their_parts() {
    derivant_core::keep_no_spare_nodes();
    let state =
        |number| Value::pair(Value::list([Value::int(1), Value::int(2)]), Value::int(number));
    let mut interner = Interner::default();
    let [first, second] = [1, 2].map(|number| interner.intern(state(number)));
    assert_eq!((&first, &second), (&state(1), &state(2)));
    assert!(first.parts()[0].is_identical(&second.parts()[0]));
}
