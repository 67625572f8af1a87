use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::Arc;

use derivant_base::watch::{self, Signals};
use derivant_base::{Diagnostic, Halt, Limits, Span};
use derivant_core::{Home, Key};
use derivant_render::Document;

use crate::load::{Files, load};
use crate::plan::{Plan, Step, plan};
use crate::problem::Problem;
use crate::query::Interpreter;
use crate::report::MOST_REPORTS;
use crate::slips::Slips;
use crate::source::{Source, Sources};
use crate::world::{CellId, World};
use crate::{Completions, Output, Report, Status, editor};

#[derive(Clone, Copy, Debug)]
pub struct Cell<'a> {
    pub text: &'a str,
    /// Running the same id again replaces what it defined. With none, the cell is a new one.
    pub id: Option<&'a str>,
    /// The file that holds it, for messages and for `import`.
    pub file: Option<&'a str>,
    /// The line of that file on which it starts, from 1.
    pub first_line: usize,
    /// Whether to define and check, but run nothing.
    pub check_only: bool,
}

impl<'a> Cell<'a> {
    pub fn new(text: &'a str) -> Cell<'a> {
        Cell { text, id: None, file: None, first_line: 1, check_only: false }
    }
}

pub struct Session {
    world: World,
    sources: Sources,
    files: Box<dyn Files>,
    signals: Arc<Signals>,
    interpreter: Interpreter,
    last_checked: BTreeSet<Key>,
}

impl Session {
    pub fn new(files: Box<dyn Files>, signals: Arc<Signals>, limits: Limits) -> Session {
        // Checking the prelude must not be stopped by an interrupt meant for a cell.
        watch::begin(&Arc::default(), &Limits::default());
        Session {
            world: World::new(),
            sources: Sources::default(),
            files,
            signals,
            interpreter: Interpreter::new(limits),
            last_checked: BTreeSet::new(),
        }
    }

    /// Runs a cell, handing each output to `sink` as soon as it is ready.
    pub fn run(&mut self, cell: &Cell, sink: &mut dyn FnMut(Output)) -> Status {
        let source = self.sources.add(cell.text, cell.file, cell.first_line);
        let start = Span::new(source.id, 0..0);
        let mut has_failed = false;
        let mut sink = |output: Output| {
            has_failed |= output.is_failure();
            sink(output);
        };
        let mut slips = Slips::new(&mut sink);
        let ended = guarded(|| self.run_source(cell, &source, &mut slips));
        slips.release();
        let problem = match ended {
            Ok(Ok(())) => None,
            Ok(Err(Halt::Interrupted)) => return Status::Interrupted,
            Ok(Err(halt)) => Some(Problem::Halted(halt, self.interpreter.limits)),
            Err(fault) => {
                self.interpreter.restart();
                Some(Problem::Panicked(fault))
            }
        };
        if let Some(problem) = problem {
            sink(Output::Report(Report::new(&problem.at(start), &self.sources)));
        }
        if has_failed { Status::Failed } else { Status::Ok }
    }

    /// Forgets what these cells defined.
    pub fn delete(&mut self, ids: &[&str], sink: &mut dyn FnMut(Output)) {
        let mut world = self.world.clone();
        let cells = ids.iter().map(|id| CellId::Given((*id).into()));
        let touched: Vec<_> = cells.flat_map(|cell| world.ledger.retract(&cell)).collect();
        // A front end tells of a deletion only once, so no interrupt may drop it.
        watch::begin(&Arc::default(), &Limits::default());
        if let Ok(Ok(findings)) = guarded(|| world.update(&touched)) {
            self.commit(world, findings.into_keys().collect()).into_iter().for_each(sink);
        }
    }

    /// `cursor` counts bytes.
    pub fn complete(&self, text: &str, cursor: usize) -> Completions {
        watch::begin(&self.signals, &self.interpreter.limits);
        guarded(|| editor::complete(&self.world, text, cursor)).unwrap_or_default()
    }

    pub fn inspect(&self, text: &str, cursor: usize) -> Option<Document> {
        watch::begin(&self.signals, &self.interpreter.limits);
        guarded(|| editor::inspect(&self.world, text, cursor)).ok()?
    }

    /// The names that the last accepted cell, or deletion, caused to be checked.
    pub fn last_checked(&self) -> impl Iterator<Item = &str> {
        self.last_checked.iter().map(|key| key.id.name.as_str())
    }

    fn run_source(
        &mut self,
        cell: &Cell,
        source: &Rc<Source>,
        slips: &mut Slips,
    ) -> Result<(), Halt> {
        // A memory limit set low for a query must leave room to check the cell that raises it.
        let memory = self.interpreter.limits.memory.max(Limits::default().memory);
        watch::begin(&self.signals, &Limits { memory, ..self.interpreter.limits });
        let mut world = self.world.clone();
        let id =
            cell.id.map_or_else(|| CellId::Anonymous(world.tick()), |id| CellId::Given(id.into()));
        let retracted = world.ledger.retract(&id);
        let conventions = world.ledger.conventions().clone();
        let loaded = load(source, conventions, &mut *self.files, &mut self.sources);
        watch::poll()?;
        let Plan { world, mut steps, diagnostics, checked } = plan(&id, &loaded, world, retracted)?;
        let notes = world.map(|world| self.commit(world, checked)).unwrap_or_default();
        if cell.check_only || diagnostics.iter().any(Diagnostic::is_error) {
            steps.clear();
        }

        let are_too_many = diagnostics.len() > MOST_REPORTS;
        let mut diagnostics = most_important(diagnostics).into_iter().peekable();
        let report = |diagnostic| Output::Report(Report::new(&diagnostic, &self.sources));
        let last_exercise = steps.iter().rposition(Step::is_exercise);
        for (index, step) in steps.iter().enumerate() {
            while let Some(earlier) =
                diagnostics.next_if(|d| d.primary.span.start < step.span.start)
            {
                slips.pass(report(earlier));
            }
            watch::begin(&self.signals, &self.interpreter.limits);
            let outputs = self.interpreter.perform(step, steps.get(index + 1));
            if self.signals.is_interrupted() {
                return Err(Halt::Interrupted);
            }
            outputs.into_iter().for_each(|output| slips.pass(output.unwrap_or_else(report)));
            if Some(index) == last_exercise {
                slips.release();
            }
        }
        diagnostics.map(report).chain(notes).for_each(|output| slips.pass(output));
        if are_too_many {
            slips.pass(Output::Note(format!("only the first {MOST_REPORTS} messages are shown")));
        }
        Ok(())
    }

    /// Makes `world` the session's, and tells what that broke and what it mended.
    fn commit(&mut self, world: World, checked: BTreeSet<Key>) -> Vec<Output> {
        let (mut broken, mut mended) = (Vec::new(), Vec::new());
        for &key in checked.iter().filter(|key| key.id.home == Home::User) {
            match (self.world.why_broken(key), world.why_broken(key)) {
                (before, Some(cause)) if before != Some(cause) => {
                    broken.push(format!("`{}` no longer checks: {cause}", key.id));
                }
                (Some(_), None) if world.ledger.defines(key) => {
                    mended.push(format!("`{}` checks again", key.id));
                }
                _ => {}
            }
        }
        self.world = world;
        self.last_checked = checked;
        [broken, mended].into_iter().filter(|lines| !lines.is_empty()).map(note).collect()
    }
}

fn note(mut lines: Vec<String>) -> Output {
    const MOST_LINES: usize = 20;
    if lines.len() > MOST_LINES {
        let rest = lines.split_off(MOST_LINES).len();
        lines.push(format!("and so for {rest} more"));
    }
    Output::Note(lines.join("\n"))
}

/// At most [`MOST_REPORTS`], in their order; errors take the places first.
fn most_important(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
    let mut warnings = 0;
    diagnostics.retain(|diagnostic| {
        warnings += usize::from(!diagnostic.is_error());
        diagnostic.is_error() || errors + warnings <= MOST_REPORTS
    });
    diagnostics.truncate(MOST_REPORTS);
    diagnostics
}

/// Runs `work` with room for the nesting limit on the stack, and turns a panic into its message.
fn guarded<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    let outcome = stacker::maybe_grow(64 << 20, 256 << 20, || catch_unwind(AssertUnwindSafe(work)));
    outcome.map_err(|panic| {
        let text = panic.downcast_ref::<&str>().map(|text| (*text).to_owned());
        text.or_else(|| panic.downcast_ref::<String>().cloned()).unwrap_or_default()
    })
}
