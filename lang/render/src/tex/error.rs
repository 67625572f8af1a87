//! Why TeX could not be read, and the words for it.

use std::fmt::{self, Display};

use math_core::LatexError;

#[derive(Debug)]
pub enum TexError {
    TooLong,
    TooDeep,
    Runaway,
    Unclosed(char),
    LacksArgument {
        command: String,
    },
    ControlCharacter,
    ConverterFailed,
    /// By math-core, which was given `plain`.
    Refused {
        error: Box<LatexError>,
        plain: String,
    },
}

/// A clause.
impl Display for TexError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        use TexError::*;
        match self {
            TooLong => write!(f, "it is too long"),
            TooDeep => write!(f, "it is too deeply nested"),
            Runaway => write!(f, "it is too long or too deeply nested, or a macro calls itself"),
            Unclosed(opening) => write!(f, "a `{opening}` is never closed"),
            LacksArgument { command } => write!(f, "`{command}` lacks an argument"),
            ControlCharacter => write!(f, "it holds a control character"),
            ConverterFailed => write!(f, "the converter failed on it"),
            Refused { error, .. } => {
                let sentence = error.to_string().replace('"', "`");
                let mut rest = sentence.trim_end_matches('.').chars();
                let first = rest.next().unwrap_or(' ').to_lowercase();
                write!(f, "{first}{}", rest.as_str())
            }
        }
    }
}
