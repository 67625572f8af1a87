//! What can be said of definitions before they run: warnings about rules, whether a system is
//! deterministic, whether a function is total, and each rule's action type.
//!
//! Nothing here runs the user's program. Questions go to a `solver`, which executes rules on
//! unknown values within a budget; when that runs out, the answer is "not known".

mod action;
mod budget;
mod coverage;
mod index;
mod problem;
mod rules;
mod shape;
mod solver;
mod totality;
mod types;

use derivant_base::{Diagnostic, Halt};
use derivant_core::{About, Definition, Key, Program};

pub use action::{ActionType, Blocking, SubEvaluation, action_types};
pub use rules::is_deterministic;

use problem::Problem;
use solver::Solver;
use totality::Totality;

/// The diagnostics of definitions that have just been checked, for each one that has any.
///
/// An error means that a `fun` is not total. It fails only when the cell is stopped.
pub fn analyse(program: &Program, group: &[Key]) -> Result<Vec<(Key, Vec<Diagnostic>)>, Halt> {
    let solver = Solver::new(program);
    let totality = Totality::of(&solver, group);
    let mut found = Vec::new();
    for &key in group {
        let problems = match program.get(key) {
            Some(Definition::Global(global)) => totality.of_global(global),
            Some(Definition::System(system)) if !system.is_derived() => {
                let mut warnings = rules::warnings(&solver, system);
                warnings.extend(totality.of_system(system));
                warnings
            }
            _ => continue,
        };
        solver.budget.halt()?;
        let mut diagnostics: Vec<_> = problems.into_iter().map(Problem::word).collect();
        diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span);
        if !diagnostics.is_empty() {
            found.push((key, diagnostics));
        }
    }
    Ok(found)
}

/// Whether `@allow` names this code here.
fn allows(about: &About, code: &str) -> bool {
    about.allow.iter().any(|allowed| allowed.as_str() == code)
}
