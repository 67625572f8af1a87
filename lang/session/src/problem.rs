//! The session's own errors as data, and the one place that puts them into words.

use derivant_base::{Diagnostic, Halt, Limits, Name, Span, count, joined};
use derivant_core::{Failure, Id, Program, Space};
use derivant_exercise::LARGEST_PROBLEM;
use derivant_present::failure;

use crate::load::DEEPEST_IMPORT;
use crate::source::Source;

/// A `&'static str` is the keyword of a statement.
pub(crate) enum Problem<'a> {
    Halted(Halt, Limits),
    Panicked(String),

    DefinedTwice { name: Name, space: Space, first: Span },
    Intrusion { name: Id, is_in_import: bool, definitions: Vec<Span> },
    UnreadableImport(String),
    ImportCycle(Vec<String>),
    ImportsTooDeep,
    FaultInForeignFile(&'a Source, Span),

    Undefined(&'a Program, &'a Failure),
    SetHasNoAnswer,
    NoEarlierAnswer,
    NoDerivation(&'static str),
    StaleDerivation { changed: Id, restart: &'static str },
    NothingToFocusOn,
    NoSuchChild { parent: &'a [usize], children: usize },
    RootHasNoParent,
    NothingBlocked,
    NoGoal(&'static str),
    ProblemSize,
    NoProblem { system: Id, size: u64 },
}

impl Problem<'_> {
    pub fn at(self, span: Span) -> Diagnostic {
        use Problem::*;
        let error = |code, message: &str| Diagnostic::error(code, span, message);
        let import = |message: String| error("import", &message);
        let no_node = |message: &str| error("no-such-node", message);
        match self {
            Halted(halt, limits) => halt.diagnostic(span, &limits),
            Panicked(fault) => error("internal", &format!("Derivant failed on this cell: {fault}"))
                .help("the fault is in Derivant, not in your cell; your definitions are safe"),

            DefinedTwice { name, space, first } => {
                let help = match space {
                    Space::Type => "to add productions to a category, start them with `... |`",
                    Space::System => {
                        "to add rules, start them with `...`; for a variant, use `extends`"
                    }
                    _ => "give one of them another name",
                };
                let twice =
                    error("defined-twice", &format!("`{name}` is defined twice in this cell"));
                twice.label("defined again here").also(first, "first defined here").help(help)
            }
            Intrusion { name, is_in_import, definitions } => {
                let effect = match is_in_import {
                    true => "changes what this file means",
                    false => "hides the one that is meant here",
                };
                let error = error("redefined", &format!("another cell defines `{name}`, which {effect}"))
                    .help(format!("a cell with `set defaults` does not allow that: give your `{name}` another name, and run its cell again"))
                    .helps(is_in_import.then_some("if the file is meant to use it, define it in a file that this cell imports"));
                definitions.into_iter().fold(error, |it, at| it.also(at, "it is defined here"))
            }
            UnreadableImport(reason) => import(reason),
            ImportCycle(files) => {
                let circle = joined(files.iter().map(|file| base_name(file)), " → ");
                import(format!("these files import one another in a cycle: {circle}"))
            }
            ImportsTooDeep => {
                import(format!("imports are nested past the limit of {DEEPEST_IMPORT} files"))
            }
            FaultInForeignFile(source, at) => {
                let help = "only Derivant's own .sem, .md and .ipynb files are quoted; if this one \
                            holds definitions, end its name in .sem to see the fault";
                import(in_file(source, at, "this does not check as Derivant")).help(help)
            }

            Undefined(program, cause) => {
                error("undefined", &format!("this has no value: {}", failure(program, cause)))
            }
            SetHasNoAnswer => error("no-answer", "`set` has no answer to show"),
            NoEarlierAnswer => error("no-answer", "there is no earlier answer to show"),
            NoDerivation(statement) => {
                let message = format!("`{statement}` needs a derivation, and none has been begun");
                let help = "begin one with `derive`, as in `derive s |- e in A;`";
                error("no-derivation", &message).help(help)
            }
            StaleDerivation { changed, restart } => {
                let message =
                    format!("the rules of `{changed}` have changed since this derivation began");
                let help = format!("run its `{restart}` again to start over with the new rules");
                error("stale-derivation", &message).help(help)
            }
            NothingToFocusOn => error("no-derivation", "there is no derivation to focus on yet")
                .help("run an `evaluate … in …` or a `derive` first"),
            NoSuchChild { parent, children } => {
                let (path, premises) = (joined(parent, "."), count(children as u64, "premise"));
                let node = if path.is_empty() { "the root".into() } else { format!("node {path}") };
                let help =
                    "premises are numbered from 1, left to right; side conditions do not count";
                no_node(&format!("there is no such node: {node} has {premises}")).help(help)
            }
            RootHasNoParent => no_node("the root has no parent"),
            NothingBlocked => no_node("no goal is blocked in the derivation as it stands")
                .help("after `derive`, run `finish;` to take it to its end"),
            NoGoal(statement) => {
                error("no-goal", &format!("`{statement}` needs a goal, and none has been stated"))
                    .help("state one first, as in `goal s |- e in A;`")
            }
            ProblemSize => error(
                "no-problem",
                &format!("the size of a problem is from 1 to {LARGEST_PROBLEM}"),
            ),
            NoProblem { system, size } => {
                error("no-problem", &format!("no problem of size {size} was found for `{system}`"))
                    .help("some sizes do not occur; try one smaller or one larger")
            }
        }
    }
}

/// A message about an imported file, for a reader who sees only the `import`.
pub(crate) fn in_file(source: &Source, span: Span, message: &str) -> String {
    let file = base_name(source.file.as_deref().unwrap_or_default());
    format!("in {file}, line {}: {message}", source.position(span).0)
}

fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}
