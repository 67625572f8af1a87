//! Phrases that many answers share.

use derivant_base::{Halt, Limits, limits};
use derivant_core::{Failure, Program, Value};
use derivant_notation::Printer;
use derivant_render::{Text, text};

use crate::Presenter;

/// A clause that names the limit, then a sentence on how to raise it.
pub fn halted(halt: Halt, limits: &Limits) -> Text {
    let remedy = halt
        .remedy(limits)
        .map(|remedy| text![" To allow more, write ", Text::code(remedy), " first."]);
    text![halt.describe(limits), ".", remedy.unwrap_or_default()]
}

/// A clause that says why an expression has no value.
pub fn failure(program: &Program, failure: &Failure) -> String {
    Presenter::in_full(program).failure(failure).to_string()
}

/// A value as JSON records have it.
pub fn printed(program: &Program, value: &Value) -> String {
    Printer::new(program).budget(limits::OUTPUT_BYTES / 4).value(value).to_string()
}
