//! The session's own errors as data, and the one place that puts them into words.

use derivant_base::{Diagnostic, Halt, Limits, Name, Span, count, joined, problems};
use derivant_core::{Failure, Id, Program, Space};
use derivant_exercise::LARGEST_PROBLEM;
use derivant_present::failure;

use crate::load::DEEPEST_IMPORT;
use crate::source::Source;

const IMPORT: Diagnostic = Diagnostic::coded("import");
const NO_ANSWER: Diagnostic = Diagnostic::coded("no-answer");
const NO_DERIVATION: Diagnostic = Diagnostic::coded("no-derivation");
const NO_NODE: Diagnostic = Diagnostic::coded("no-such-node");
const NO_PROBLEM: Diagnostic = Diagnostic::coded("no-problem");

problems! {
    /// A `&'static str` is the keyword of a statement.
    pub(crate) enum Problem<'a>;

    Halted(halt: Halt, limits: Limits) => halt.diagnostic(Span::default(), &limits);
    Panicked(fault: String) => Diagnostic::coded("internal"),
        says("Derivant failed on this cell: {fault}"),
        help("the fault is in Derivant, not in your cell; your definitions are safe");

    // Definitions and imports
    DefinedTwice { name: Name, space: Space, first: Span } => Diagnostic::coded("defined-twice"),
        says("`{name}` is defined twice in this cell"),
        label("defined again here"),
        also(first, "first defined here"),
        help(match space {
            Space::Type => "to add productions to a category, start them with `... |`",
            Space::System => "to add rules, start them with `...`; for a variant, use `extends`",
            _ => "give one of them another name",
        });
    Intrusion { name: Id, is_in_import: bool, definitions: Vec<Span> } =>
        definitions.into_iter().fold(Diagnostic::coded("redefined"), |it, at| {
            it.also(at, "it is defined here")
        }),
        says("another cell defines `{name}`, which {}", match is_in_import {
            true => "changes what this file means",
            false => "hides the one that is meant here",
        }),
        help("a cell with `set defaults` does not allow that: give your `{name}` another name, \
              and run its cell again"),
        helps(is_in_import.then_some(
            "if the file is meant to use it, define it in a file that this cell imports"
        ));
    UnreadableImport(reason: String) => IMPORT, says(reason);
    ImportCycle(files: Vec<String>) => IMPORT,
        says("these files import one another in a cycle: {}",
            joined(files.iter().map(|file| base_name(file)), " → "));
    ImportsTooDeep => IMPORT, says("imports are nested past the limit of {DEEPEST_IMPORT} files");
    FaultInForeignFile(source: &'a Source, at: Span) => IMPORT,
        says(in_file(source, at, "this does not check as Derivant")),
        help("only Derivant's own .sem, .md and .ipynb files are quoted; if this one holds \
              definitions, end its name in .sem to see the fault");

    // Queries
    Undefined(program: &'a Program, cause: &'a Failure) => Diagnostic::coded("undefined"),
        says("this has no value: {}", failure(program, cause));
    SetHasNoAnswer => NO_ANSWER, says("`set` has no answer to show");
    NoEarlierAnswer => NO_ANSWER, says("there is no earlier answer to show");
    NoDerivation(statement: &'static str) => NO_DERIVATION,
        says("`{statement}` needs a derivation, and none has been begun"),
        help("begin one with `derive`, as in `derive s |- e in A;`");
    StaleDerivation { changed: Id, restart: &'static str } => Diagnostic::coded("stale-derivation"),
        says("the rules of `{changed}` have changed since this derivation began"),
        help("run its `{restart}` again to start over with the new rules");
    NothingToFocusOn => NO_DERIVATION, says("there is no derivation to focus on yet"),
        help("run an `evaluate … in …` or a `derive` first");
    NoSuchChild { parent: &'a [usize], children: usize } => NO_NODE,
        says("there is no such node: {} has {}",
            if parent.is_empty() { "the root".into() } else { format!("node {}", joined(parent, ".")) },
            count(children as u64, "premise")),
        help("premises are numbered from 1, left to right; side conditions do not count");
    RootHasNoParent => NO_NODE, says("the root has no parent");
    NothingBlocked => NO_NODE, says("no goal is blocked in the derivation as it stands"),
        help("after `derive`, run `finish;` to take it to its end");
    NoGoal(statement: &'static str) => Diagnostic::coded("no-goal"),
        says("`{statement}` needs a goal, and none has been stated"),
        help("state one first, as in `goal s |- e in A;`");
    SizeOutOfRange => NO_PROBLEM, says("the size of a problem is from 1 to {LARGEST_PROBLEM}");
    NoneOfSize { system: Id, size: u64 } => NO_PROBLEM,
        says("no problem of size {size} was found for `{system}`"),
        help("some sizes do not occur; try one smaller or one larger");
}

impl Problem<'_> {
    pub fn at(self, span: Span) -> Diagnostic {
        self.word().at(span)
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
