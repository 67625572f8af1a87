//! Whether a system is known to give at most one result for each goal.
//!
//! The argument is by induction on derivations, over the system and all that it calls at once:
//! if premises have one result each, so has the conclusion, unless two rules disagree on a goal.

use derivant_core::walk;
use derivant_core::{Id, PatternKind, Premise, Program, Reach, Rule};

use super::{Subject, overlap};
use crate::solver::{Assumptions, Op, Solver};

const HYPOTHESIS: Assumptions =
    Assumptions { unique_results: true, finite_maps: false, opaque_calls: false };

/// Whether no goal of the system, or of one that it calls, has two results. `false` means only
/// that this was not shown.
pub fn is_deterministic(program: &Program, system: Id) -> bool {
    let solver = Solver::new(program);
    let holds = |system| {
        let subject = Subject::new(&solver, system);
        subject.within_budget(|| rules_agree(&subject))
    };
    let reach = Reach::of(program, vec![system], Vec::new());
    !reach.systems.is_empty() && reach.systems.into_iter().all(|system| holds(system))
}

/// The solver takes the parts of a renamed binder for those of the original, which is no proof.
fn renames(program: &Program, rule: &Rule) -> bool {
    let mut code = walk::of_rule(rule);
    let functions = Reach::of(program, Vec::new(), code.clone()).globals;
    code.extend(functions.iter().map(|global| walk::Part::Expr(&global.body)));
    walk::patterns(code).any(|pattern| matches!(pattern.kind, PatternKind::Aligned(..)))
}

fn rules_agree(subject: &Subject) -> bool {
    let rules = &subject.system.rules;
    rules.iter().enumerate().all(|(place, rule)| {
        // A run of steps may stop at several places, so such a rule can disagree with itself.
        let has_steps = rule.premises.iter().any(Premise::is_steps);
        overlap::rivals(subject, place)
            .is_ok_and(|rivals| rivals.into_iter().all(|rival| agree(subject, rival, rule)))
            && (!has_steps || agree(subject, rule, rule))
    })
}

fn agree<'p>(subject: &Subject<'_, 'p>, first: &'p Rule, second: &'p Rule) -> bool {
    let (state, goal) = subject.any_goal(HYPOTHESIS);
    ![first, second].iter().any(|rule| renames(subject.solver.program, rule))
        && state.rules_out(|state| {
            let targets = [state.close(first, goal)?, state.close(second, goal)?];
            state.assume(Op::Distinct, &targets, true);
            Ok(())
        })
}
