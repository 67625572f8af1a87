//! Figures 4 to 6 of Stoughton's paper on Dops, and what stepping says about rules.

use derivant_core::{Cause, FailureKind, Focus, RulePart, StepKind};
use derivant_eval::{FocusError, Stepper};

use crate::support::{Spec, outline, summary};

const LAMBDA: &str = r"
metavar x : Symbol;  metavar a, b : Exp;
syntax Exp = x | 'λ' x '.' a @right 0 | a b @left 9;
domain Vlu = { Clos : Env * Symbol * Exp };
domain Env = Symbol -> Vlu;
system E : Env |- Exp ==> Vlu =
  [[ VAR ]]: e |- {x} ==> e(x);
  [[ LAM ]]: e |- {λ x . a} ==> Clos(e, x, a);
  [[ APP ]]: e |- {a b} ==> z \\ e |- a ==> Clos(e', x, a'), e |- b ==> y, e'[x -> y] |- a' ==> z;
end";

const CHOICE: &str = r"
syntax Exp = 'num' Int | 'if' Exp Exp Exp;
system E : Exp ==> Int =
  [[ NUM ]]: {'num' n} ==> n;
  [[ ZERO ]]: {'if' c a b} ==> v \\ c ==> 0, a ==> v;
  [[ OTHER ]]: {'if' c a b} ==> v \\ c ==> n, if n != 0, b ==> v;
end";

fn state(stepper: &Stepper) -> (u64, String) {
    (stepper.step(), outline(&stepper.derivation()))
}

#[test]
fn figure_4_grows_one_step_at_a_time() {
    let mut stepper = Spec::new(LAMBDA).derive("[] |- `(λv0. v0) (λv0. v0)` in E");
    let trees = [
        "?1",
        "APP?1(?2)",
        "APP?1(LAM2-3)",
        "APP?1(LAM2-3, ?4)",
        "APP?1(LAM2-3, LAM4-5)",
        "APP?1(LAM2-3, LAM4-5, ?6)",
        "APP?1(LAM2-3, LAM4-5, VAR6-7)",
        "APP1-8(LAM2-3, LAM4-5, VAR6-7)",
    ];
    for (step, tree) in (1..).zip(trees) {
        assert_eq!(state(&stepper), (step, tree.into()));
        assert_eq!(summary(&stepper.outcome()) == "growing", step < 8);
        assert_eq!(matches!(stepper.newest().kind, StepKind::Opened), [1, 2, 4, 6].contains(&step));
        stepper.next(1);
    }
    assert_eq!(stepper.step(), 8);
    stepper.back(3);
    assert_eq!(state(&stepper), (5, trees[4].into()));
    stepper.back(99);
    assert_eq!(stepper.step(), 1);
}

#[test]
fn figure_5_is_blocked_at_an_unbound_variable() {
    let mut stepper = Spec::new(LAMBDA).derive("[] |- `(λv0. v1) (λv0. v0)` in E");
    stepper.finish();
    assert_eq!(state(&stepper), (6, "APP?1(LAM2-3, LAM4-5, !6)".into()));
    let stuck = stepper.focus(&Focus::Blocked).unwrap();
    assert_eq!(stuck.path, Some(vec![3]));
    let rejection = &stuck.derivation.rejected[0];
    let Cause::Undefined(failure) = &rejection.cause else { panic!("{rejection:?}") };
    assert_eq!((rejection.rule.label.as_str(), rejection.at), ("VAR", RulePart::Result));
    assert!(matches!(&failure.kind, FailureKind::NoEntry(key) if format!("{key:?}") == "`v1`"));
    assert_eq!(stepper.focus(&Focus::Parent).unwrap().path, Some(Vec::new()));
    assert_eq!(stepper.focus(&Focus::Parent).err(), Some(FocusError::AtRoot));
}

#[test]
fn figure_6_ends_at_the_first_repeat() {
    let mut stepper = Spec::new(LAMBDA).derive("[] |- `(λv0. v0 v0) (λv0. v0 v0)` in E");
    stepper.next(500);
    assert_eq!(summary(&stepper.outcome()), "diverges");
    assert_eq!(state(&stepper), (11, "APP?1(LAM2-3, LAM4-5, APP@6(VAR7-8, VAR9-10, @11))".into()));
}

#[test]
fn the_resumption_has_what_is_bound_and_what_remains() {
    let mut stepper = Spec::new(LAMBDA).derive("[] |- `(λv0. v0) (λv0. v0)` in E");
    for (bound, next_premise) in [(3, 0), (6, 1), (6, 1), (7, 2), (7, 2), (8, 3)] {
        stepper.next(1);
        let resumption = stepper.resumption().unwrap();
        assert_eq!(resumption.rule.label.as_str(), "APP");
        assert_eq!(resumption.bindings.iter().flatten().count(), bound);
        assert_eq!(resumption.next_premise, next_premise);
    }
    stepper.next(1);
    assert!(stepper.resumption().is_none());
}

#[test]
fn an_abandoned_rule_is_named_and_its_premise_is_not_derived_again() {
    let mut stepper = Spec::new(CHOICE).derive("{'if' {'num' 1} {'num' 2} {'num' 1}} in E");
    stepper.next(2);
    assert_eq!(state(&stepper), (3, "ZERO?1(NUM2-3)".into()));
    assert!(stepper.newest().abandoned.is_empty());
    stepper.next(1);
    assert_eq!(state(&stepper), (4, "OTHER?1(NUM2-3, ?4)".into()));
    let [(_, why)] = &stepper.newest().abandoned[..] else { panic!("one rule is abandoned") };
    assert_eq!((why.rule.label.as_str(), why.at), ("ZERO", RulePart::Premise(0)));
    assert!(matches!(&why.cause, Cause::Mismatch(found) if found.value.as_int() == Some(1)));
    stepper.next(1);
    assert!(stepper.newest().abandoned.is_empty());
}

#[test]
fn the_last_step_may_be_a_search() {
    let spec = Spec::new(
        r"system coin : Int ==> Int = [[ HEADS ]]: n ==> 0; [[ TAILS ]]: n ==> 1; end
          system S : Int ==> Int = [[ WIN ]]: n ==> 7 \\ n =coin=> 1; end",
    );
    let mut stepper =
        Stepper::new(spec.program().clone(), spec.limits, spec.goal("0 in S"), Box::new(|_| false));
    stepper.next(2);
    assert_eq!((summary(&stepper.outcome()).as_str(), stepper.by_search()), ("growing", false));
    stepper.next(1);
    assert_eq!((summary(&stepper.outcome()).as_str(), stepper.by_search()), ("7", true));
    assert_eq!(state(&stepper), (4, "WIN1-4(TAILS)".into()));
    assert_eq!(outline(&stepper.focus(&Focus::Path(vec![1])).unwrap().derivation), "TAILS");
}
