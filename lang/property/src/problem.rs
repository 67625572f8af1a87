//! Why a property cannot be tested, and the one place that puts it into words.

use derivant_base::{Diagnostic, Halt, Limits, Span, problems};
use derivant_core::{Id, Type};
use derivant_notation::type_text;

const CHECK: Diagnostic = Diagnostic::coded("check");
const UNLIKE: &str = "these systems cannot be compared";

problems! {
    pub enum Untestable, given limits: &Limits;

    Halted(halt: Halt) => halt.diagnostic(Span::default(), limits);
    NotASystem(id: Id) => CHECK, says("`{id}` is not a system");
    NoSmallValues(ty: Type) => CHECK,
        says("`{}` has no values that are small enough to try", type_text(&ty));
    UnsharedInput { system: Id, input: Type, other: Id } => CHECK,
        says("{UNLIKE}: `{system}` starts from a value of `{}`, and `{other}` does not",
            type_text(&input));
    UnlikeResults(ends: Box<[(Id, Type); 2]>) => CHECK,
        says("{UNLIKE}: {}",
            ends.map(|(id, ty)| format!("`{id}` ends in `{}`", type_text(&ty))).join(", and "));
}
