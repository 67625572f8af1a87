//! A cell with `set defaults` is a test, so no other cell may change what it says.
//!
//! It may use a student's answer by name. It may not be given the student's `State` or `free` in
//! place of the provided one, and the files that it imports may use nothing of the student's.

use derivant_base::{Diagnostic, Span};
use derivant_core::Key;

use crate::plan::{Action, Step};
use crate::world::{CellId, World};

/// An error for each definition of another cell that has a say in this one. `world` is as the
/// cell leaves it.
pub(crate) fn intrusions(cell: &CellId, steps: &[Step], world: &World) -> Vec<Diagnostic> {
    let is_foreign =
        |key: Key, world: &World| world.ledger.current(key).iter().any(|entry| entry.cell != *cell);
    let mut errors = Vec::new();
    for step in steps {
        let uses: Vec<(Key, Span)> = match &step.action {
            Action::Import(keys) => {
                let uses = keys.iter().flat_map(|key| world.used_by(*key).chain([*key]));
                let foreign = uses.filter(|key| is_foreign(*key, world));
                errors.extend(foreign.map(|key| in_import(key, step.span)));
                continue;
            }
            Action::Define(keys) => (keys.iter())
                .flat_map(|&(key, span)| step.world.used_by(key).map(move |used| (used, span)))
                .collect(),
            Action::Ask(query) => query.uses.iter().map(|used| (*used, step.span)).collect(),
        };
        let hiding = uses.into_iter().filter(|(key, _)| {
            is_foreign(*key, &step.world) && step.world.scope.is_hidden_by(*key)
        });
        errors.extend(hiding.map(|(key, span)| in_statement(key, span)));
    }
    errors
}

fn in_import(key: Key, span: Span) -> Diagnostic {
    let message = format!("another cell defines `{}`, which changes what this file means", key.id);
    error(key, span, message)
        .help("if the file is meant to use it, define it in a file that this cell imports")
}

fn in_statement(key: Key, span: Span) -> Diagnostic {
    error(
        key,
        span,
        format!("another cell defines `{}`, which hides the one that is meant here", key.id),
    )
}

fn error(key: Key, span: Span, message: String) -> Diagnostic {
    let help = format!(
        "a cell with `set defaults` does not allow that: give your `{}` another name, and run its cell again",
        key.id
    );
    Diagnostic::error("redefined", span, message).help(help)
}
