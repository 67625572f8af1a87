//! Parses a cell and the files that it imports into runs of statements.

use std::rc::Rc;

use derivant_base::{Diagnostic, Span};
use derivant_syntax::ast::{Query, Statement, StatementKind};

use crate::problem::Problem;
use crate::source::{Source, Sources};
use crate::world::Conventions;

/// How the session reads an `import`, since it does no I/O itself.
pub trait Files {
    /// Reads `path`, relative to the file `from`. The error is a whole sentence.
    fn import(&mut self, path: &str, from: Option<&str>) -> Result<Imported, String>;
}

pub struct Imported {
    /// The same for every path to the file.
    pub name: String,
    pub cells: Vec<ImportedCell>,
    /// Whether it is not one of Derivant's kinds of file, so that no message may quote it.
    pub is_foreign: bool,
}

pub struct ImportedCell {
    pub text: String,
    pub first_line: usize,
}

/// A statement, with the `metavar` declarations in force where it stands.
#[derive(Clone)]
pub(crate) struct Written {
    pub statement: Rc<Statement>,
    pub conventions: Conventions,
}

/// Consecutive statements of one source, with no `import` among them.
pub(crate) struct Passage {
    pub source: Rc<Source>,
    pub statements: Vec<Written>,
    /// The statement of the running cell that brought it in.
    pub imported_at: Option<Span>,
    /// As [`Imported::is_foreign`].
    pub is_foreign: bool,
}

#[derive(Default)]
pub(crate) struct Loaded {
    pub passages: Vec<Passage>,
    pub diagnostics: Vec<Diagnostic>,
    /// Whether an import failed, so that checking would only complain of missing names.
    pub is_incomplete: bool,
    /// Whether the cell has `set defaults`, which keeps other cells from swaying it.
    pub is_test: bool,
}

pub(crate) const DEEPEST_IMPORT: usize = 100;

pub(crate) fn load(
    source: &Rc<Source>,
    conventions: Conventions,
    files: &mut dyn Files,
    sources: &mut Sources,
) -> Loaded {
    let (open, loaded) = (source.file.iter().cloned().collect(), Loaded::default());
    let mut loader = Loader { files, sources, open, finished: Vec::new(), loaded };
    loader.cell(source, &mut { conventions }, None, false);
    loader.loaded
}

struct Loader<'a> {
    files: &'a mut dyn Files,
    sources: &'a mut Sources,
    /// The files that are being read, outermost first.
    open: Vec<String>,
    /// The files that were read, each with the `metavar` declarations that it hands on.
    finished: Vec<(String, Conventions)>,
    loaded: Loaded,
}

impl Loader<'_> {
    fn cell(
        &mut self,
        source: &Rc<Source>,
        conventions: &mut Conventions,
        at: Option<Span>,
        is_foreign: bool,
    ) {
        let parsed = derivant_syntax::parse(&source.text, source.id);
        self.loaded.diagnostics.extend(parsed.diagnostics);
        let passage = |statements| Passage {
            source: Rc::clone(source),
            statements,
            imported_at: at,
            is_foreign,
        };
        let is_test = at.is_none()
            && (parsed.statements.iter()).any(|statement| {
                matches!(statement.kind, StatementKind::Query(Query::SetDefaults))
            });
        self.loaded.is_test |= is_test;
        let of_other_cells = is_test.then(|| conventions.clone());
        let mut statements = Vec::new();
        for statement in parsed.statements {
            if let StatementKind::Import { path, path_span } = &statement.kind {
                self.loaded.passages.push(passage(std::mem::take(&mut statements)));
                match self.import(path, source, at.unwrap_or(statement.span)) {
                    Ok(theirs) => {
                        if let Some(others) = &of_other_cells {
                            conventions.withdraw_narrower(others, &theirs);
                        }
                        conventions.adopt(&theirs);
                    }
                    Err(problem) => {
                        self.loaded.is_incomplete = true;
                        self.loaded.diagnostics.push(problem.at(*path_span));
                    }
                }
            } else {
                conventions.declare(&statement, source);
                statements.push(Written { statement, conventions: conventions.clone() });
            }
        }
        self.loaded.passages.push(passage(statements));
    }

    fn import(
        &mut self,
        path: &str,
        from: &Source,
        at: Span,
    ) -> Result<Conventions, Problem<'static>> {
        let file =
            self.files.import(path, from.file.as_deref()).map_err(Problem::UnreadableImport)?;
        if let Some(first) = self.open.iter().position(|open| *open == file.name) {
            return Err(Problem::ImportCycle([&self.open[first..], &[file.name]].concat()));
        }
        if self.open.len() >= DEEPEST_IMPORT {
            return Err(Problem::ImportsTooDeep);
        }
        if let Some((_, conventions)) = self.finished.iter().find(|(name, _)| *name == file.name) {
            return Ok(conventions.clone());
        }
        self.open.push(file.name.clone());
        // A file means the same wherever it is imported, so it sees none of our metavariables.
        let mut conventions = Conventions::default();
        for cell in &file.cells {
            let source = self.sources.add(&cell.text, Some(&file.name), cell.first_line);
            self.cell(&source, &mut conventions, Some(at), file.is_foreign);
        }
        self.open.pop();
        self.finished.push((file.name, conventions.clone()));
        Ok(conventions)
    }
}
