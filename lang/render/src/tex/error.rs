//! Why TeX could not be read, and the words for it.

use derivant_base::{closest, phrases};
use math_core::LatexError;

use super::template::{DEEPEST, LONGEST};
use crate::symbols;

phrases! {
    /// Each is a clause.
    #[derive(Debug)]
    pub enum TexError;

    TooLong => "it is too long";
    TooDeep => "it is too deeply nested";
    Runaway => "it is too long or too deeply nested, or a macro calls itself";
    Unclosed(opening: char) => "a `{opening}` is never closed";
    LacksArgument { command: String } => "`{command}` lacks an argument";
    ControlCharacter => "it holds a control character";
    ConverterFailed => "the converter failed on it";
    // By math-core, which was given the plain source.
    Refused(error: Box<LatexError>, _plain: String) => "{}", as_clause(error);
}

phrases! {
    /// What is wrong with a `@tex`. A name is that of a command, without its backslash.
    #[derive(Debug)]
    pub enum TemplateError;

    TooLong => "a `@tex` may be at most {LONGEST} bytes long";
    TooDeep => "a `@tex` may nest at most {DEEPEST} deep";
    Unpaired(found: &'static str, missing: &'static str) =>
        "this `@tex` has a `{found}` with no `{missing}`";
    Dollar => "a `@tex` is a formula already, so leave out the `$`";
    Unescaped(sign: String) => "write `\\{sign}` for a `{sign}` in `@tex`";
    EndsInBackslash => "this `@tex` ends in a backslash";
    BareScript(mark: String) => "`{mark}` in this `@tex` needs braces around its argument";
    ControlCharacter => "this `@tex` holds a control character";
    UnnumberedHole => "`#` in `@tex` needs the number of a hole; write `\\#` for the sign";
    NoSuchHole { number: usize, holes: usize } => "this `@tex` uses `#{number}`, but {}", match holes {
        0 => "there are no holes".into(),
        1 => "the only hole is `#1`".into(),
        _ => format!("the holes are `#1` to `#{holes}`"),
    };
    ReachesFiles(name: String) => "`\\{name}` is not allowed in `@tex`: it can reach files";
    DefinesMacros(name: String) => "`\\{name}` is not allowed in `@tex`: it can define macros";
    Unknown(name: String) => "`\\{name}` is not among the commands that `@tex` allows{}",
        closest(name, symbols::commands())
            .map_or(String::new(), |near| format!("; did you mean `\\{near}`?"));
    LacksArgument(command: String) => "`{command}` in this `@tex` lacks an argument";
    LacksBracket(command: String) => "`{command}` in this `@tex` needs a bracket after it";
    LacksRelation => "`\\not` in this `@tex` needs a relation after it, such as `\\in`";
    Unreadable(cause: TexError) => "this `@tex` cannot be read: {cause}";
}

fn as_clause(error: &LatexError) -> String {
    let sentence = error.to_string().replace('"', "`");
    let mut rest = sentence.trim_end_matches('.').chars();
    format!("{}{}", rest.next().unwrap_or(' ').to_lowercase(), rest.as_str())
}
