//! How a system is shown follows its form and its premises' origins, and how it runs does not.

use std::rc::Rc;

use derivant_base::{Limits, SourceId};
use derivant_check::{Declaration, Metavars, Scope, check_definitions};
use derivant_core::{
    Definition, Goal, Home, Id, Inputs, JudgementForm, Origin, Piece, Role, System, Value,
};
use derivant_eval::Machine;
use derivant_present::{Listed, Presenter, definitions};

const SOURCE: &str = "system Sum : Int |- Int ==> Int =
  [[ ZERO ]]: m |- 0 ==> m;
  [[ MORE ]]: m |- n ==> k + 1 \\\\ if n > 0, m |- n - 1 ==> k;
end";

/// The rules and the derivation of `5 |- 1`, after a change to the system.
fn shown(change: impl Fn(&mut System)) -> [String; 2] {
    let (mut scope, id) = (Scope::with_prelude(), Id::user("Sum"));
    let parsed = derivant_syntax::parse(SOURCE, SourceId(1));
    let group = Declaration::of_each(&parsed.statements, &mut Metavars::default(), Home::User);
    check_definitions(&mut scope, &group);
    let mut system = System::clone(scope.program.system(id).expect("it checks"));
    change(&mut system);
    scope.program.insert(group[0].key, Definition::System(Rc::new(system)));

    let inputs = Inputs { antecedent: Some(Value::int(5)), configuration: Value::int(1) };
    let mut machine = Machine::new(scope.program.clone(), Limits::default());
    let derivation = machine.evaluate(&Goal { system: id, inputs }, &|_| true).derivation;
    let tree = Presenter::new(&scope.program).derivation(&derivation).into();
    [definitions(&scope.program, &[Listed::whole(group[0].key)]), tree]
        .map(|document| derivant_render::plain(&document))
}

#[test]
fn headers_rules_and_trees_follow_the_form() {
    let [rules, tree] = shown(|system| {
        let [m, n, k] = [Role::Antecedent, Role::Configuration, Role::Result].map(Piece::Slots);
        let left = vec![n, Piece::Sign("⊕"), m];
        system.signature.form = JudgementForm { left, arrow: "≡".into(), right: vec![k] };
    });
    assert!(rules.contains("Int ⊕ Int ≡ Int") && rules.contains("0 ⊕ m ≡ m"), "{rules}");
    assert!(tree.contains("1 ⊕ 5 ≡ 6") && tree.contains("0 ⊕ 5 ≡ 5"), "{tree}");
}

#[test]
fn generated_premises_run_and_are_not_shown() {
    let [rules, tree] = shown(|_| {});
    assert!(rules.contains("n > 0") && tree.contains("1 > 0") && tree.contains("ZERO"));
    let [rules, tree] = shown(|system| {
        let premises = &mut Rc::make_mut(&mut system.rules[1]).premises;
        premises.iter_mut().for_each(|premise| premise.origin = Origin::Generated);
    });
    assert!(!rules.contains("n > 0") && rules.matches('⊢').count() == 3, "{rules}");
    assert!(
        tree.contains("5 ⊢ 1 ⇓ 6") && !tree.contains("1 > 0") && !tree.contains("ZERO"),
        "{tree}"
    );
}
