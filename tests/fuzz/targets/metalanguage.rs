//! Any text can be parsed and highlighted, and every span lies on its characters.

#![no_main]

use derivant_base::{Diagnostic, SourceId};
use derivant_syntax::{Completeness, completeness, highlight, parse};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let parsed = parse(text, SourceId(1));
    let statements = parsed.statements.iter().map(|statement| statement.span);
    let labels = parsed.diagnostics.iter().flat_map(|d| d.secondary.iter().chain([&d.primary]));
    let pieces = highlight(text).into_iter().map(|piece| piece.range);
    let spans = statements.chain(labels.map(|label| label.span));
    for range in spans.map(|span| span.range()).chain(pieces) {
        assert!(text.get(range.clone()).is_some(), "{range:?} is not a piece of the text");
    }
    if completeness(text) == Completeness::Complete {
        assert!(!parsed.diagnostics.iter().any(Diagnostic::is_error), "complete, but has errors");
    }
});
