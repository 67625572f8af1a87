//! The definitions that every session starts with, written in the language itself.

use derivant_base::{Diagnostic, SourceId};
use derivant_core::{Id, Key};

use crate::{Declaration, Metavars, Part, Scope, check_definitions, declared};

/// Each file of the prelude: its source, its name and its text.
pub const PRELUDE: &[(SourceId, &str, &str)] = &[
    (SourceId(u32::MAX), "prelude/data.sem", include_str!("../prelude/data.sem")),
    (SourceId(u32::MAX - 1), "prelude/monads.sem", include_str!("../prelude/monads.sem")),
];

thread_local! {
    static CHECKED: Scope = check_prelude().0;
}

impl Scope {
    pub fn with_prelude() -> Scope {
        CHECKED.with(Scope::clone)
    }
}

fn check_prelude() -> (Scope, Vec<Diagnostic>) {
    let mut scope = Scope::default();
    let mut diagnostics = Vec::new();
    for (source, _, text) in PRELUDE {
        let parsed = derivant_syntax::parse(text, *source);
        diagnostics.extend(parsed.diagnostics);
        let mut metavars = Metavars::default();
        let mut group = Vec::new();
        for (order, statement) in (0..).zip(parsed.statements) {
            metavars.declare(&statement);
            let part = Part { statement, metavars: metavars.clone(), order, shadowed: Vec::new() };
            for declared in declared(&part.statement) {
                let key = Key { space: declared.space, id: Id::prelude(declared.name) };
                group.push(Declaration { key, parts: vec![part.clone()] });
            }
        }
        let answers = check_definitions(&mut scope, &group);
        diagnostics.extend(answers.into_iter().flat_map(|checked| checked.diagnostics));
    }
    (scope, diagnostics)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_prelude_checks() {
        assert_eq!(super::check_prelude().1, []);
    }
}
