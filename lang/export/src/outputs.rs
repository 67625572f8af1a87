//! What a notebook shows for each output of a session.

use derivant_base::{Severity, limits};
use derivant_notebook::{Bundle, Failure, Shown};
use derivant_render::{Block, Document, Page};
use derivant_session::{Output, Report};
use pulldown_cmark_escape::escape_html;

// Colours that read on light and dark themes, in CSS that survives the sanitiser.
const REMARK_STYLE: &str = "margin: 0.3em 0; font-family: Menlo, Consolas, monospace; \
    font-size: 90%; line-height: 1.35; white-space: pre-wrap";
const WARNING_STYLE: &str = "border-left: 3px solid #d9a23b; padding-left: 0.8em";
const NOTICE_STYLE: &str = "border-left: 3px solid #5b8fc7; padding-left: 0.8em";
const QUIET_STYLE: &str = "color: #85888c";
/// A report goes out in several formats, and escaping can make its HTML six times as long.
const REPORT_BYTES: usize = limits::OUTPUT_BYTES / 8;
/// The longest report that is also given as LaTeX: about a page.
const LATEX_BYTES: usize = 4_000;

/// Presents one cell. Its errors are gathered into a single failure, which comes last.
#[derive(Default)]
pub struct Presenter {
    failure: Option<Failure>,
    traceback_bytes: usize,
    left_out: u64,
    /// nbgrader reads a test cell's result as its score if it is a number, so it is given none.
    is_graded: bool,
}

impl Presenter {
    pub fn new(is_graded: bool) -> Presenter {
        Presenter { is_graded, ..Presenter::default() }
    }

    pub fn show(&mut self, output: Output) -> Option<Shown> {
        match output {
            Output::Definitions(document) => Some(Shown::Display(bundle(&document))),
            Output::Answer(answer) => {
                if let Some(message) = &answer.failure {
                    self.fail("Failed", message, &format!("\x1b[1mfailed:\x1b[0m {message}"));
                }
                let shown = if self.is_graded { Shown::Display } else { Shown::Result };
                Some(shown(bundle(&answer.document)))
            }
            Output::Report(report) => self.report(&report),
            Output::Note(note) => Some(remark(&format!("note: {note}"), NOTICE_STYLE)),
        }
    }

    /// Warnings avoid the standard error stream: it shows in red, and nbgrader fails a cell for it.
    fn report(&mut self, report: &Report) -> Option<Shown> {
        match report.severity {
            Severity::Warning => Some(remark(&report.plain, WARNING_STYLE)),
            Severity::Note => Some(remark(&report.plain, QUIET_STYLE)),
            Severity::Error => {
                self.fail("Error", &report.message, &report.ansi);
                None
            }
        }
    }

    fn fail(&mut self, name: &str, message: &str, text: &str) {
        let text = clipped(text);
        self.traceback_bytes += text.len();
        match &mut self.failure {
            None => {
                let (name, message) = (name.into(), clipped(message));
                self.failure = Some(Failure { name, message, traceback: vec![text] });
            }
            Some(_) if self.traceback_bytes > REPORT_BYTES => self.left_out += 1,
            Some(failure) => failure.traceback.extend([String::new(), text]),
        }
    }

    pub fn finish(self, is_interrupted: bool) -> Option<Failure> {
        let mut failure = self.failure;
        if is_interrupted {
            let said = Failure::interrupted();
            let traceback = failure.map_or(said.traceback, |failure| failure.traceback);
            failure = Some(Failure { traceback, ..said });
        }
        if let Some(failure) = failure.as_mut().filter(|_| self.left_out > 0) {
            let more = derivant_base::count(self.left_out, "more error");
            failure.traceback.extend([String::new(), format!("… and {more}")]);
        }
        failure
    }
}

pub fn bundle(document: &Document) -> Bundle {
    keyed(derivant_render::bundle(document).entries())
}

fn remark(text: &str, style: &str) -> Shown {
    let text = clipped(text);
    // JupyterLab breaks the lines of a `pre` in mid-word.
    let mut html = format!(r#"<div class="mathjax_ignore" style="{REMARK_STYLE}; {style}">"#);
    // Writing to a string cannot fail.
    let _ = escape_html(&mut html, &text);
    let mut formats = vec![("text/html", html + "</div>")];
    // nbconvert's PDF drops characters such as λ from plain text.
    if !text.is_ascii() && text.len() <= LATEX_BYTES {
        let listing = vec![Block::Listing(text.clone())].into();
        formats.push(("text/latex", derivant_render::latex(&listing, Page::default())));
    }
    formats.push(("text/plain", text));
    Shown::Display(keyed(formats))
}

fn keyed(formats: Vec<(&str, String)>) -> Bundle {
    formats.into_iter().map(|(format, text)| (format.into(), text.into())).collect()
}

fn clipped(text: &str) -> String {
    let text = text.trim_end();
    match text.floor_char_boundary(REPORT_BYTES) {
        end if end == text.len() => text.into(),
        end => format!("{}…", &text[..end]),
    }
}
