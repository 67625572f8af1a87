//! What definitions answer with.

use std::collections::BTreeSet;

use derivant_base::{Diagnostic, Halt, Limits, Span, watch};
use derivant_core::{Definition, Global, GlobalKind, Home, Key, Program, Space, Type};
use derivant_eval::Machine;
use derivant_present::{Listed, announced, imported};
use derivant_unfold::is_monadic;

use super::stopped;
use crate::Output;
use crate::world::World;

/// Computes the `let`s among these definitions, and typesets them all.
pub(super) fn define(
    keys: &[(Key, Span)],
    world: &World,
    limits: Limits,
) -> Vec<Result<Output, Diagnostic>> {
    let program = &world.scope.program;
    let mut machine = Machine::new(program.clone(), limits);
    let mut errors = Vec::new();
    let mut listed = Vec::new();
    for &(key, statement) in keys.iter().filter(|(key, _)| program.get(*key).is_some()) {
        if watch::poll() == Err(Halt::Interrupted) {
            return Vec::new();
        }
        if let Some(Definition::Global(global)) = program.get(key)
            && global.kind == GlobalKind::Let
            && !awaits_monad(global, program)
            && let Err(stop) = machine.global(key.id)
        {
            errors.push(Err(stopped(&stop, &machine).at(global.body.span)));
        }
        let system = program.system(key.id).filter(|_| key.space == Space::System);
        let is_variant =
            system.is_some_and(|system| system.parent.is_some() && !system.is_derived());
        let is_in_parts = is_variant || world.ledger.current(key).len() > 1;
        listed.push(Listed { key, only: is_in_parts.then_some(statement) });
    }
    let document = announced(program, listed);
    let shown = (!document.is_empty()).then_some(Ok(Output::Definitions(document)));
    shown.into_iter().chain(errors).collect()
}

fn awaits_monad(global: &Global, program: &Program) -> bool {
    // The type is the cheaper test by far: the code may reach every other definition.
    program.types_within(&global.ty, Type::domain).any(Type::is_computation)
        && is_monadic(program, &global.body)
}

/// Names what an `import` brought. It shows no more, since a file may hold an exercise's answer.
pub(super) fn import(keys: &[Key]) -> Option<Output> {
    let mut seen = BTreeSet::new();
    let visible = keys.iter().filter(|key| key.id.home == Home::User && seen.insert(key.id.name));
    let document = imported(&Vec::from_iter(visible.map(|key| key.id.name)));
    (!document.is_empty()).then_some(Output::Definitions(document))
}
