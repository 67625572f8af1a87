//! What a cell shows, both in a file and on the wire.

use serde_json::{Map, Value};

/// One output in several formats, keyed by MIME type.
pub type Bundle = Map<String, Value>;

pub enum Shown {
    Display(Bundle),
    /// Becomes the cell's `execute_result` if it comes last and the cell succeeds.
    Result(Bundle),
}

/// Why a cell failed. Front ends show only the traceback; graders log the name and message.
#[derive(Clone)]
pub struct Failure {
    pub name: String,
    pub message: String,
    pub traceback: Vec<String>,
}

impl Failure {
    pub fn new(name: &str, message: &str) -> Failure {
        Failure { name: name.into(), message: message.into(), traceback: vec![message.into()] }
    }

    pub fn interrupted() -> Failure {
        Failure::new("Interrupted", "the cell was interrupted")
    }
}
