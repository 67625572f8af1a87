//! Derivations that are too large to keep.

use derivant_core::{Derivation, Focus, GoalState};
use derivant_eval::FocusError;

use crate::support::{Spec, last_branch, outline, summary};

/// `count` counts down in its last premise and `climb` in its first; both get stuck below 0.
const COUNTERS: &str = r"
system pred : Int ==> Int = [[ PRED ]]: n ==> n - 1; end
system count : Int * Int ==> Int =
  [[ MORE ]]: (n, end_) ==> r \\ if n > 0, n =pred=> m, (m, end_) ==> r;
  [[ DONE ]]: (0, end_) ==> 10 / end_;
end
system climb : Int * Int ==> Int =
  [[ UP ]]: (n, end_) ==> r + 1 \\ if n > 0, (n - 1, end_) ==> r, r =pred=> _;
  [[ BASE ]]: (0, end_) ==> 10 / end_;
end
system wheel : Int * Int * Int ==> Int =
  [[ TURN ]]: (n, low, high) ==> r \\ (if n == high then low else n + 1, low, high) ==> r;
end
system tree : Int ==> Int =
  [[ LEAF ]]: 0 ==> 1;
  [[ FORK ]]: n ==> a + b \\ if n > 0, n - 1 ==> a, n =pred=> m, m ==> b;
end
system detour : Int ==> Int =
  [[ LONG ]]: n ==> 0 \\ (5000, 1) =count=> 0;
  [[ SHORT ]]: n ==> r \\ if n > 0, n - 1 ==> r;
  [[ HOME ]]: 0 ==> 42;
end
system tick : Int --> Int = [[ TICK ]]: n --> n - 1 \\ if n > 0; end
system run : Int ==> Int = [[ RUN ]]: n ==> m \\ n =tick=>* m, if m < 3; end";

fn size(node: &Derivation) -> usize {
    1 + node.children.iter().map(size).sum::<usize>()
}

fn input(node: &Derivation) -> String {
    format!("{:?}", node.goal.configuration())
}

#[test]
fn a_tree_is_whole_up_to_a_thousand_nodes() {
    let spec = Spec::new(COUNTERS);
    let labels = |goal| spec.evaluate(goal).derivation.labels().map(|labels| labels.len());
    assert_eq!(labels("(499, 1) in count"), Some(999));
    assert_eq!(labels("(500, 1) in count"), None);
    assert_eq!(labels("1000 in run"), Some(999));
    assert!(size(&spec.evaluate("14 in tree").derivation) <= 1_000);
}

#[test]
fn abandoned_work_does_not_crowd_out_a_small_tree() {
    let evaluation = Spec::new(COUNTERS).evaluate("12 in detour");
    assert_eq!(summary(&evaluation.outcome), "42");
    assert_eq!(evaluation.derivation.labels().map(|labels| labels.len()), Some(13));
}

#[test]
fn last_premises_take_no_depth() {
    let mut spec = Spec::new(COUNTERS);
    spec.limits.depth = 10;
    assert_eq!(summary(&spec.evaluate("(100000, 1) in count").outcome), "10");
    assert_eq!(summary(&spec.evaluate("(9, 1) in climb").outcome), "19");
    assert_eq!(summary(&spec.evaluate("(10, 1) in climb").outcome), "Depth");
}

#[test]
fn fuel_is_exact() {
    let mut spec = Spec::new(COUNTERS);
    spec.limits.fuel = 20_001;
    assert_eq!(summary(&spec.evaluate("(10000, 1) in count").outcome), "10");
    spec.limits.fuel = 20_000;
    assert_eq!(summary(&spec.evaluate("(10000, 1) in count").outcome), "Fuel");
}

#[test]
fn a_deep_blocked_goal_is_shown_with_its_reasons() {
    let spec = Spec::new(COUNTERS);
    for goal in ["(50000, 0) in count", "(50000, 0) in climb"] {
        let evaluation = spec.evaluate(goal);
        let (depth, stuck) = *last_branch(&evaluation.derivation).last().unwrap();
        assert!(matches!(stuck.state, GoalState::Blocked));
        assert_eq!((depth, input(stuck).as_str(), stuck.rejected.len()), (50_000, "(0, 0)", 2));

        let mut stepper = spec.evaluated(goal);
        let focused = stepper.focus(&Focus::Blocked).unwrap();
        assert_eq!((focused.depth, outline(&focused.derivation).as_str()), (50_000, "!"));
        let parent = stepper.focus(&Focus::Parent).unwrap();
        assert_eq!((parent.depth, input(&parent.derivation).as_str()), (49_999, "(1, 0)"));
    }
}

#[test]
fn a_long_loop_is_shown_at_its_earliest_repeat() {
    let evaluation = Spec::new(COUNTERS).evaluate("(0, 20000, 29999) in wheel");
    assert_eq!(summary(&evaluation.outcome), "diverges");
    let mut marked = last_branch(&evaluation.derivation);
    marked.retain(|(_, node)| matches!(node.state, GoalState::Repeated));
    let marked: Vec<_> = marked.into_iter().map(|(depth, node)| (depth, input(node))).collect();
    let goal = "(20000, (20000, 29999))".to_string();
    assert_eq!(marked, [(20_000, goal.clone()), (30_000, goal)]);
}

#[test]
fn a_repeat_within_the_fuel_is_found() {
    let mut spec = Spec::new(COUNTERS);
    spec.limits.fuel = 901;
    assert_eq!(summary(&spec.evaluate("(0, 0, 899) in wheel").outcome), "diverges");
    assert_eq!(summary(&spec.evaluate("(0, 0, 900) in wheel").outcome), "Fuel");
}

#[test]
fn focus_reaches_any_node() {
    let spec = Spec::new(COUNTERS);
    let mut stepper = spec.evaluated("15 in tree");
    let focused = stepper.focus(&Focus::Path([3, 1].repeat(7))).unwrap();
    assert_eq!(outline(&focused.derivation), "FORK(LEAF, PRED, LEAF)");
    let missing = stepper.focus(&Focus::Path(vec![3, 3, 2, 1])).err();
    assert_eq!(missing, Some(FocusError::NoSuchChild { depth: 3, children: 0 }));
    assert_eq!(stepper.focus(&Focus::Blocked).err(), Some(FocusError::NotStuck));

    let mut stepper = spec.evaluated("(30000, 1) in count");
    let focused = stepper.focus(&Focus::Path(vec![2; 29_999])).unwrap();
    assert_eq!(outline(&focused.derivation), "MORE(PRED, DONE)");

    let mut stepper = spec.evaluated("20000 in run");
    let focused = stepper.focus(&Focus::Path(vec![1, 15_000])).unwrap().derivation;
    assert_eq!((outline(&focused).as_str(), input(&focused).as_str()), ("TICK", "5001"));
}

#[test]
fn any_step_of_a_long_derivation_can_be_reached() {
    let mut stepper = Spec::new(COUNTERS).derive("(20000, 1) in count");
    stepper.finish();
    assert_eq!(stepper.step(), 80_002);
    stepper.back(10_000);
    let tree = stepper.derivation();
    let branch = last_branch(&tree);
    let newest = branch.iter().find(|(_, node)| node.closed == Some(70_002)).unwrap();
    assert_eq!((newest.0, input(newest.1).as_str()), (10_000, "(10000, 1)"));
    assert_eq!(stepper.resumption().unwrap().next_premise, 3);
}
