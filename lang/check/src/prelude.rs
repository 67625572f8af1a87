//! The definitions that every session starts with, written in the language itself.

use derivant_base::{Diagnostic, SourceId};
use derivant_core::Home;

use crate::{Declaration, Metavars, Scope, check_definitions};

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
        let group =
            Declaration::of_each(&parsed.statements, &mut Metavars::default(), Home::Prelude);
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
