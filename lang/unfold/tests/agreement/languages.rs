//! A term takes the same steps by a language's rules as its meaning does.

use std::collections::BTreeSet;

use derivant_core::{Definition, Goal, Id, Key, Space, Value};
use derivant_eval::Machine;

use crate::support::{Generator, checked, machine, text};

const NEXT: &str = r#"
component Next needs Value =
  syntax Term = ... | 'next' | 'twice' Term | 'stop';
  {next}    ==> do tick(); n <- get(); r <- ask(); unit(Value(n + r)) end;
  {twice p} ==> local(\r . r + 1, do out("!"); step(p); step(p) end);
  {stop}    ==> raise("stopped");
end
"#;

/// The behaviour tree, with its branches in order and none twice.
fn tree(machine: &mut Machine, goal: &Goal) -> String {
    let mut steps = Vec::new();
    machine.successors(goal, &mut steps).expect("a small term");
    let branch = |step: derivant_core::Target| {
        let rest = match step.is_terminal {
            true => text(machine.program(), &step.value),
            false => tree(machine, &goal.at(step.value)),
        };
        format!("{}.({rest})", text(machine.program(), &step.action.expect("a label")))
    };
    Vec::from_iter(steps.into_iter().map(branch).collect::<BTreeSet<_>>()).join(" + ")
}

fn agree(sum: &str) {
    let program = checked(&format!("{NEXT} language L = {sum};"));
    let Some(Definition::Language(language)) =
        program.get(Key { space: Space::System, id: Id::user("L") })
    else {
        panic!("{sum} is no language");
    };
    let (mut generator, mut machine) = (Generator::new(&program), machine(&program));
    let fold = machine.global(language.fold).expect("a function");
    let mut trees = BTreeSet::new();
    for size in (0..4).cycle().take(300) {
        let goal = generator.goal(&language.system, size);
        let mut meaning = |term: &Value| machine.apply(&fold, term).expect("a meaning");
        let input = match goal.configuration().as_pair() {
            Some((term, state)) => Value::pair(meaning(term), state.clone()),
            None => meaning(goal.configuration()),
        };
        let folded = tree(&mut machine, &Goal { system: language.meanings, ..goal.at(input) });
        assert_eq!(
            tree(&mut machine, &goal),
            folded,
            "{sum}: {}",
            text(&program, goal.configuration())
        );
        assert_ne!(folded, "", "every term does something");
        trees.insert(folded);
    }
    assert!(trees.len() > 10, "{sum}: only {} behaviours were seen", trees.len());
}

#[test]
fn fold_and_unfold_agree() {
    agree("Put + Seq + Alt with List");
    agree("Put + Seq + Throw + Catch + Num + Add + Ifz");
    agree("Put + Seq + Alt + Throw + Catch + Num + Add + Ifz with List");
}

#[test]
fn fold_and_unfold_agree_in_stacks() {
    let sum = "Put + Seq + Alt + Num + Add + Next";
    agree(&format!("{sum} with StateT over ExcT over ReaderT over OutputT over List"));
    agree(&format!("{sum} with OutputT over ReaderT over ExcT over StateT over List"));
}
