//! Why a property cannot be tested, and the one place that puts it into words.

use derivant_base::{Diagnostic, Halt, Limits, Span};
use derivant_core::{Id, Type};
use derivant_notation::type_text;

pub enum Untestable {
    Halted(Halt),
    NotASystem(Id),
    NoSmallValues(Type),
    UnsharedInput { system: Id, input: Type, other: Id },
    UnlikeResults(Box<[(Id, Type); 2]>),
}

impl Untestable {
    pub fn diagnostic(self, span: Span, limits: &Limits) -> Diagnostic {
        let unlike = |reason: String| format!("these systems cannot be compared: {reason}");
        let message = match self {
            Self::Halted(halt) => return halt.diagnostic(span, limits),
            Self::NotASystem(id) => format!("`{id}` is not a system"),
            Self::NoSmallValues(ty) => {
                format!("`{}` has no values that are small enough to try", type_text(&ty))
            }
            Self::UnsharedInput { system, input, other } => unlike(format!(
                "`{system}` starts from a value of `{}`, and `{other}` does not",
                type_text(&input)
            )),
            Self::UnlikeResults(ends) => unlike(
                ends.map(|(id, ty)| format!("`{id}` ends in `{}`", type_text(&ty))).join(", and "),
            ),
        };
        Diagnostic::error("check", span, message)
    }
}
