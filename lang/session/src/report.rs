//! The one place where a diagnostic becomes text.

use std::ops::Range;
use std::rc::Rc;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use derivant_base::{Diagnostic, Label, Severity};
use serde_json::{Value, json};

use crate::source::{Source, Sources};

/// A diagnostic, ready to show.
#[derive(Clone, Debug)]
pub struct Report {
    pub severity: Severity,
    pub code: &'static str,
    pub message: String,
    pub help: Vec<String>,
    pub file: Option<String>,
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
    /// The message with the source that it points at.
    pub plain: String,
    /// The same in colour.
    pub ansi: String,
}

/// For one cell. More would bury the first, which is usually the cause.
pub(crate) const MOST_REPORTS: usize = 100;
/// How much of a message, or of the source around a label, is worth showing.
const LONGEST_TEXT: usize = 4_000;

impl Report {
    pub(crate) fn new(diagnostic: &Diagnostic, sources: &Sources) -> Report {
        let source = sources.get(diagnostic.primary.span.source);
        let (line, column) =
            source.as_ref().map_or((1, 1), |source| source.position(diagnostic.primary.span));
        let message = shortened(&diagnostic.message);
        let (plain, ansi) = if diagnostic.severity == Severity::Note {
            let note = format!("note[{}]: line {line}: {message}", diagnostic.code);
            (note.clone(), note)
        } else {
            let excerpts = excerpts(diagnostic, sources);
            let report = [annotate(diagnostic, &excerpts)];
            let render = |renderer: Renderer| renderer.term_width(120).render(&report);
            (render(Renderer::plain()), render(styled()))
        };
        Report {
            severity: diagnostic.severity,
            code: diagnostic.code,
            message,
            help: diagnostic.help.iter().map(|help| shortened(help)).collect(),
            file: source.and_then(|source| source.file.clone()),
            line,
            column,
            plain,
            ansi,
        }
    }

    pub fn record(&self) -> Value {
        let kind = if self.severity == Severity::Error { "error" } else { "warning" };
        json!({
            "kind": kind, "code": self.code, "message": self.message, "help": self.help,
            "file": self.file, "line": self.line, "column": self.column,
        })
    }
}

fn styled() -> Renderer {
    use annotate_snippets::renderer::{Effects, Style};
    // Notebooks put errors on pale or on dark red, and no colour reads well on both.
    let (bold, plain) = (Style::from(Effects::BOLD), Style::new());
    Renderer::styled()
        .error(bold)
        .warning(bold)
        .help(bold)
        .emphasis(bold)
        .line_num(plain)
        .context(plain)
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(LONGEST_TEXT) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

/// A stretch of one source and the labels in it, so that a huge cell costs no more than a small one.
struct Excerpt<'a> {
    source: Rc<Source>,
    range: Range<usize>,
    labels: Vec<(AnnotationKind, &'a Label)>,
}

fn excerpts<'a>(diagnostic: &'a Diagnostic, sources: &Sources) -> Vec<Excerpt<'a>> {
    let secondary = diagnostic.secondary.iter().map(|label| (AnnotationKind::Context, label));
    let mut excerpts: Vec<Excerpt> = Vec::new();
    for (kind, label) in
        [(AnnotationKind::Primary, &diagnostic.primary)].into_iter().chain(secondary)
    {
        let Some(source) = sources.get(label.span.source) else { continue };
        let start = label.span.start as usize;
        let holder = excerpts
            .iter_mut()
            .find(|excerpt| excerpt.source.id == source.id && excerpt.range.contains(&start));
        match holder {
            Some(excerpt) => excerpt.labels.push((kind, label)),
            None => {
                let range = window(&source.text, start);
                excerpts.push(Excerpt { source, range, labels: vec![(kind, label)] });
            }
        }
    }
    excerpts
}

/// The text around `offset`, starting on a line of its own where one is near.
fn window(text: &str, offset: usize) -> Range<usize> {
    let offset = text.floor_char_boundary(offset);
    let earliest = text.floor_char_boundary(offset.saturating_sub(LONGEST_TEXT));
    let start = match text[earliest..offset].find('\n') {
        Some(newline) if earliest > 0 => earliest + newline + 1,
        _ => earliest,
    };
    start..text.floor_char_boundary(offset + LONGEST_TEXT)
}

fn annotate<'a>(diagnostic: &'a Diagnostic, excerpts: &'a [Excerpt]) -> Group<'a> {
    let title = if diagnostic.is_error() {
        Level::ERROR.primary_title(shortened(&diagnostic.message))
    } else {
        // A warning shows its code, which is what `@allow` takes.
        Level::WARNING.primary_title(shortened(&diagnostic.message)).id(diagnostic.code)
    };
    let help = diagnostic.help.iter().map(|help| Level::HELP.message(shortened(help)));
    title.elements(excerpts.iter().map(snippet)).elements(help)
}

fn snippet<'a>(excerpt: &'a Excerpt) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let Excerpt { source, range, labels } = excerpt;
    let text = &source.text[range.clone()];
    let within =
        |offset: u32| text.floor_char_boundary((offset as usize).saturating_sub(range.start));
    let annotations = labels.iter().map(|(kind, label)| {
        let note = (!label.text.is_empty()).then(|| shortened(&label.text));
        let start = within(label.span.start);
        kind.span(start..within(label.span.end).max(start)).label(note)
    });
    let first_line = source.first_line + source.text[..range.start].matches('\n').count();
    Snippet::source(text)
        .line_start(first_line)
        .path(source.file.as_deref())
        .annotations(annotations)
}
