use derivant_present::Answer;
use derivant_render::Document;

use crate::Report;

/// One thing that a cell has to say.
#[derive(Clone, Debug)]
pub enum Output {
    /// What it defined, typeset.
    Definitions(Document),
    Answer(Answer),
    Report(Report),
    /// A remark about the session, such as what no longer checks.
    Note(String),
}

impl Output {
    pub fn is_failure(&self) -> bool {
        match self {
            Output::Answer(answer) => answer.failure.is_some(),
            Output::Report(report) => report.severity == derivant_base::Severity::Error,
            Output::Definitions(_) | Output::Note(_) => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Ok,
    /// There was an error, or an `expect`, a `check` or an exercise failed.
    Failed,
    Interrupted,
}
