//! A cell with `set defaults` is a test, so no other cell may change what it says.
//!
//! It may use a student's answer by name. It may not be given the student's `State` or `free` in
//! place of the provided one, and the files that it imports may use nothing of the student's.

use derivant_base::{Diagnostic, Halt, Span, watch};
use derivant_check::{Part, check_query};
use derivant_core::Key;

use crate::plan::{Action, Step};
use crate::problem::Problem;
use crate::world::{CellId, World};

fn is_foreign(key: Key, cell: &CellId, world: &World) -> bool {
    world.ledger.current(key).iter().any(|entry| entry.cell != *cell)
}

fn is_hiding(key: Key, cell: &CellId, world: &World) -> bool {
    is_foreign(key, cell, world) && world.scope.is_hidden_by(key)
}

/// An error for each definition of another cell that has a say in this one. `world` is as the
/// cell leaves it.
pub(crate) fn intrusions(cell: &CellId, steps: &[Step], world: &World) -> Vec<Diagnostic> {
    let mut errors = Vec::new();
    for step in steps {
        let uses: Vec<(Key, Span)> = match &step.action {
            Action::Import(keys) => {
                let uses = keys.iter().flat_map(|key| world.used_by(*key).chain([*key]));
                let foreign = uses.filter(|key| is_foreign(*key, cell, world));
                errors.extend(foreign.map(|key| error(key, step.span, true, cell, world)));
                continue;
            }
            Action::Define(keys) => (keys.iter())
                .flat_map(|&(key, span)| step.world.used_by(key).map(move |used| (used, span)))
                .collect(),
            Action::Ask(query) => query.uses.iter().map(|used| (*used, step.span)).collect(),
        };
        let hiding = uses.into_iter().filter(|(key, _)| is_hiding(*key, cell, &step.world));
        errors.extend(hiding.map(|(key, span)| error(key, span, false, cell, &step.world)));
    }
    errors
}

/// The same for a query that does not check, and so has no list of what it uses: the definitions
/// without which it would check.
pub(crate) fn spoilers(
    cell: &CellId,
    query: &Part,
    world: &World,
) -> Result<Vec<Diagnostic>, Halt> {
    let (mut scope, mut hiding) = (world.scope.clone(), Vec::new());
    for (key, _) in world.scope.program.iter() {
        watch::poll()?;
        if is_hiding(key, cell, world) {
            scope.remove(key);
            hiding.push(key);
        }
    }
    let Some(meant) = check_query(&scope, query).0 else { return Ok(Vec::new()) };
    let mut errors = Vec::new();
    for &key in &hiding {
        watch::poll()?;
        let mut scope = world.scope.clone();
        hiding.iter().filter(|other| **other != key).for_each(|other| scope.remove(*other));
        if check_query(&scope, query).0.is_none() {
            errors.push(error(key, meant.span, false, cell, world));
        }
    }
    Ok(errors)
}

fn error(key: Key, span: Span, is_in_import: bool, cell: &CellId, world: &World) -> Diagnostic {
    let entries = world.ledger.current(key);
    let theirs = entries.iter().filter(|entry| entry.cell != *cell);
    let definitions = theirs.map(|entry| entry.part.statement.span).collect();
    Problem::Intrusion { name: key.id, is_in_import, definitions }.at(span)
}
