//! Every way of running generated systems agrees with the reference interpreter.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap, HashSet};

use derivant_core::{Derivation, Focus, Goal, GoalState, Outcome, QueryKind, Target};
use derivant_eval::{Machine, Stepper};

use crate::generate::{SYNTAX, for_cases};
use crate::reference::Reference;
use crate::support::{Spec, last_branch, outline};

/// More cases can be asked for with this variable.
fn cases(usual: u32) -> u32 {
    std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(usual)
}

fn result(outcome: &Outcome) -> Option<&Target> {
    if let Outcome::Complete(target) = outcome { Some(target) } else { None }
}

fn labels(tree: &Derivation) -> Option<Vec<String>> {
    Some(tree.labels()?.iter().map(ToString::to_string).collect())
}

#[test]
fn expressions_agree_with_the_reference() {
    let spec = Spec::new(SYNTAX);
    let defined = RefCell::new([0, 0]);
    for_cases(cases(400), |generator| {
        let text = generator.arithmetic(4);
        let QueryKind::Compute(expr) = spec.query(&format!("evaluate {text};")) else {
            panic!("{text}")
        };
        let expected = Reference(spec.program()).value(&expr, &HashMap::new());
        defined.borrow_mut()[usize::from(expected.is_some())] += 1;
        assert_eq!(spec.machine().compute(&expr, &[]).ok(), expected, "{text}");
    });
    assert!(defined.borrow().iter().all(|count| *count >= 40), "{defined:?}");
}

#[test]
fn evaluating_stepping_and_searching_agree_with_the_reference() {
    let kinds = RefCell::new(BTreeMap::new());
    for_cases(cases(80), |generator| {
        let source = generator.systems();
        let spec = Spec::new(&source);
        let mut machine = spec.machine();
        for _ in 0..8 {
            let text = generator.goal();
            let case =
                Case { spec: &spec, goal: spec.goal(&text), about: format!("{text}\n{source}") };
            for kind in [case.check_evaluation(&mut machine), case.check_search(&mut machine)] {
                *kinds.borrow_mut().entry(kind).or_insert(0) += 1;
            }
        }
    });
    for kind in ["complete", "blocked", "diverges", "only by search", "several results"] {
        assert!(kinds.borrow().get(kind).is_some_and(|count| *count >= 3), "{kind}: {kinds:?}");
    }
}

struct Case<'a> {
    spec: &'a Spec,
    goal: Goal,
    about: String,
}

impl Case<'_> {
    fn check_evaluation(&self, machine: &mut Machine) -> &'static str {
        let (reference, about, mut budget) = (Reference(self.spec.program()), &self.about, 5_000);
        let expected = reference.first(&self.goal, &[], &mut budget);
        if budget == 0 {
            return "too long";
        }
        let evaluation = machine.evaluate(&self.goal, &|_| true);
        let (outcome, tree) = (&evaluation.outcome, &evaluation.derivation);
        assert_eq!(result(outcome), expected.as_ref().map(|(target, _)| target), "{about}");
        let without_tree = machine.outcome(&self.goal, &|_| true);
        assert_eq!(format!("{without_tree:?}"), format!("{outcome:?}"), "{about}");
        assert!(reference.is_valid(tree), "{}\n{about}", outline(tree));
        self.check_stepping(outcome, tree);

        let branch = last_branch(tree);
        let marked = |state: fn(&GoalState) -> bool| {
            branch.iter().map(|(_, node)| *node).filter(move |node| state(&node.state))
        };
        match expected {
            Some((_, expected)) => {
                assert!(
                    expected.len() > 900 || labels(tree) == Some(expected),
                    "{}\n{about}",
                    outline(tree)
                );
                "complete"
            }
            None if matches!(outcome, Outcome::Diverges) => {
                let end = marked(|state| matches!(state, GoalState::Repeated)).next_back();
                assert_eq!(
                    end.map(|end| count_repeated(tree, &end.goal)),
                    Some(2),
                    "{}\n{about}",
                    outline(tree)
                );
                "diverges"
            }
            None => {
                let stuck: Vec<_> = marked(|state| matches!(state, GoalState::Blocked)).collect();
                assert_eq!(stuck.len(), 1, "{}\n{about}", outline(tree));
                let rules =
                    &self.spec.program().system(stuck[0].goal.system).expect("it exists").rules;
                assert_eq!(stuck[0].rejected.len(), rules.len(), "{about}");
                "blocked"
            }
        }
    }

    fn check_stepping(&self, outcome: &Outcome, tree: &Derivation) {
        let (program, about) = (self.spec.program(), &self.about);
        let mut stepper =
            Stepper::new(program.clone(), self.spec.limits, self.goal.clone(), Box::new(|_| true));
        while matches!(stepper.outcome(), Outcome::Unfinished(None)) && stepper.step() < 30 {
            let step = stepper.step();
            assert_eq!(stepper.newest().number, step, "{about}");
            assert!(
                shows_step(&stepper.derivation(), step),
                "{step}: {}\n{about}",
                outline(&stepper.derivation())
            );
            assert!(Reference(program).is_valid(&stepper.derivation()), "{about}");
            stepper.next(1);
            assert_eq!(stepper.step(), step + 1, "{about}");
        }
        stepper.finish();
        assert_eq!(format!("{:?}", stepper.outcome()), format!("{outcome:?}"), "{about}");
        assert_eq!(labels(&stepper.derivation()), labels(tree), "{about}");

        let (mut path, mut node) = (Vec::new(), tree);
        while let Some(child) = node.children.first() {
            (node, path) = (child, [path, vec![1]].concat());
            let focused =
                stepper.focus(&Focus::Path(path.clone())).expect("the node exists").derivation;
            assert_eq!((&focused.goal, labels(&focused)), (&node.goal, labels(node)), "{about}");
        }
        assert_eq!(stepper.focus(&Focus::Blocked).is_ok(), result(outcome).is_none(), "{about}");
    }

    fn check_search(&self, machine: &mut Machine) -> &'static str {
        let (reference, about) = (Reference(self.spec.program()), &self.about);
        let expected = reference.all(&self.goal);
        let (found, results) = (machine.search(&self.goal), machine.results(&self.goal));
        assert_eq!((found.halt, results.halt), (None, None), "{about}");
        assert_eq!(
            (found.items.len(), results.items.len()),
            (expected.len(), expected.len()),
            "{about}"
        );
        assert_eq!(HashSet::from_iter(results.items), expected, "{about}");
        for (target, tree) in &found.items {
            assert!(
                expected.contains(target) && reference.is_valid(tree),
                "{}\n{about}",
                outline(tree)
            );
            let again =
                machine.derivation_of(&self.goal, target).ok().flatten().expect("it has one");
            assert!(matches!(&again.state, GoalState::Closed(it) if it == target), "{about}");
            assert!(reference.is_valid(&again), "{about}");
        }
        let evaluation = machine.evaluate(&self.goal, &|_| false);
        assert_eq!(
            result(&evaluation.outcome).map(|it| expected.contains(it)),
            expected.iter().next().map(|_| true),
            "{about}"
        );
        match expected.len() {
            _ if evaluation.by_search => "only by search",
            0 | 1 => "at most one result",
            _ => "several results",
        }
    }
}

fn count_repeated(node: &Derivation, goal: &Goal) -> usize {
    let own = matches!(node.state, GoalState::Repeated) && node.goal == *goal;
    node.children.iter().map(|child| count_repeated(child, goal)).sum::<usize>() + usize::from(own)
}

fn shows_step(node: &Derivation, step: u64) -> bool {
    [node.opened, node.closed].contains(&Some(step))
        || node.children.iter().any(|it| shows_step(it, step))
}

/// Each repeats a goal until its term has code of its own, and then gives the result once more.
const REPEATERS: &str = r"
system TryA : T * Int ==> Int = [[ A ]]: (t, k) ==> 3 * i + j \\ (t, k) =A=> (i, j); [[ NOT-A ]]: _ ==> -1; end
system TryB : T * Int ==> Int = [[ B ]]: (t, k) ==> j \\ k |- t =B=> j; [[ NOT-B ]]: _ ==> -1; end
system Repeat : Int * T * Int ==> Int * Int =
  [[ LAST ]]: (0, t, k) ==> (a, b) \\ (t, k) =TryA=> a, (t, k) =TryB=> b;
  [[ AGAIN ]]: (n, t, k) ==> r \\ (t, k) =TryA=> _, (t, k) =TryB=> _, (n - 1, t, k) ==> r;
end";

#[test]
fn code_for_one_term_gives_the_same_results_from_as_many_goals() {
    let compared = RefCell::new(0);
    for_cases(cases(40), |generator| {
        let source = generator.well_founded_systems() + REPEATERS;
        let spec = Spec::new(&source);
        for _ in 0..3 {
            let subject = generator.term_and_number();
            let [once, often] =
                [0, 800].map(|times| spec.evaluate(&format!("({times}, {subject}) in Repeat")));
            assert_eq!(result(&once.outcome), result(&often.outcome), "{subject}\n{source}");
            assert_eq!(once.goals * 801, often.goals, "{subject}\n{source}");
            *compared.borrow_mut() += u32::from(once.goals > 7);
        }
    });
    assert!(*compared.borrow() >= 20, "{compared:?}");
}
