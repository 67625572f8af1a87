//! Reports the faults of an imported file at the `import`.

use std::collections::BTreeSet;

use derivant_base::{Diagnostic, Span};

use crate::load::Passage;
use crate::problem::{Problem, in_file};

/// Moves a fault in an imported file to the `import`, and shows the file's line second.
pub(crate) fn blame_import(mut diagnostic: Diagnostic, passages: &[Passage]) -> Diagnostic {
    let inner = diagnostic.primary.clone();
    if let Some((passage, import)) = imported(inner.span, passages) {
        diagnostic.message = in_file(&passage.source, inner.span, &diagnostic.message);
        diagnostic.primary.span = import;
        diagnostic.primary.text.clear();
        diagnostic.secondary.insert(0, inner);
    }
    diagnostic
}

/// A file of another kind may be anything that the process can read, and a message may reach a
/// student. So a fault in one is told by its line alone, in place of all else that could quote it.
pub(crate) fn withhold_foreign_text(
    mut diagnostics: Vec<Diagnostic>,
    passages: &[Passage],
) -> Vec<Diagnostic> {
    let foreign = |span| imported(span, passages).filter(|(passage, _)| passage.is_foreign);
    let errors = diagnostics.iter().filter(|found| found.is_error());
    let spans = errors.map(|error| error.primary.span).filter(|span| foreign(*span).is_some());
    if let Some(span) = spans.min()
        && let Some((passage, import)) = foreign(span)
    {
        return vec![Problem::FaultInForeignFile(&passage.source, span).at(import)];
    }
    diagnostics.retain(|found| foreign(found.primary.span).is_none());
    for diagnostic in &mut diagnostics {
        diagnostic.secondary.retain(|label| foreign(label.span).is_none());
    }
    diagnostics
}

/// Puts `causes` in place of the errors of the statements that they point at, and of the files
/// that those import.
pub(crate) fn blame_instead(
    causes: Vec<Diagnostic>,
    diagnostics: &mut Vec<Diagnostic>,
    passages: &[Passage],
) {
    let statements: BTreeSet<Span> = causes.iter().map(|cause| cause.primary.span).collect();
    diagnostics.retain(|found| {
        let span = found.primary.span;
        let span = imported(span, passages).map_or(span, |(_, import)| import);
        !found.is_error() || !statements.iter().any(|statement| statement.contains(span))
    });
    diagnostics.extend(causes);
}

/// The imported passage that holds the span, and the statement that brought it in.
fn imported(span: Span, passages: &[Passage]) -> Option<(&Passage, Span)> {
    let passage = passages.iter().find(|passage| passage.source.id == span.source)?;
    Some((passage, passage.imported_at?))
}
