//! Checks a whole cell before any of it runs.

use std::collections::BTreeSet;
use std::rc::Rc;

use derivant_base::{Diagnostic, Halt, Span, watch};
use derivant_check::{check_query, declared};
use derivant_core::{Home, Key, Query, QueryKind};
use derivant_syntax::ast::StatementKind;

use crate::blame::{blame_import, blame_instead, withhold_foreign_text};
use crate::isolation::{intrusions, spoilers};
use crate::load::{Loaded, Passage};
use crate::report::MOST_REPORTS;
use crate::segment::{Item, enter, segment};
use crate::world::{CellId, Conventions, Findings, World};

/// Something that the cell does, and the world as it is at that point.
pub(crate) struct Step {
    pub span: Span,
    pub action: Action,
    pub world: Rc<World>,
}

impl Step {
    pub fn is_exercise(&self) -> bool {
        matches!(&self.action, Action::Ask(query) if matches!(query.kind, QueryKind::Exercise(_)))
    }
}

pub(crate) enum Action {
    /// Consecutive definitions, each with its statement.
    Define(Vec<(Key, Span)>),
    Import(Vec<Key>),
    Ask(Box<Query>),
}

pub(crate) struct Plan {
    /// The world after the cell, or `None` if its definitions do not check.
    pub world: Option<World>,
    pub steps: Vec<Step>,
    /// In source order.
    pub diagnostics: Vec<Diagnostic>,
    /// Every definition that was checked.
    pub checked: BTreeSet<Key>,
}

/// `world` no longer holds what the cell wrote before; `retracted` names that.
pub(crate) fn plan(
    cell: &CellId,
    loaded: &Loaded,
    world: World,
    retracted: Vec<Key>,
) -> Result<Plan, Halt> {
    let mut planner = Planner {
        cell,
        world,
        touched: retracted,
        steps: Vec::new(),
        diagnostics: loaded.diagnostics.clone(),
        checked: BTreeSet::new(),
        is_test: loaded.is_test,
        is_rejected: false,
        query_errors: 0,
    };
    let is_in_query = |diagnostic: &Diagnostic| {
        let mut statements = loaded.passages.iter().flat_map(|passage| &passage.statements);
        statements.any(|written| {
            written.statement.span.contains(diagnostic.primary.span)
                && matches!(written.statement.kind, StatementKind::Query(_))
        })
    };
    planner.is_rejected = loaded.diagnostics.iter().any(|d| d.is_error() && !is_in_query(d));
    if !loaded.is_incomplete {
        for passage in &loaded.passages {
            planner.passage(passage)?;
        }
    }
    if loaded.is_test {
        let causes = intrusions(cell, &planner.steps, &planner.world);
        blame_instead(causes, &mut planner.diagnostics, &loaded.passages);
    }
    Ok(planner.finish(loaded))
}

struct Planner<'a> {
    cell: &'a CellId,
    world: World,
    /// Names whose entries have changed since the program was last brought up to date.
    touched: Vec<Key>,
    steps: Vec<Step>,
    diagnostics: Vec<Diagnostic>,
    checked: BTreeSet<Key>,
    is_test: bool,
    is_rejected: bool,
    query_errors: usize,
}

impl Planner<'_> {
    fn passage(&mut self, passage: &Passage) -> Result<(), Halt> {
        let segmented = segment(passage, &mut self.world);
        self.reject(segmented.errors);
        self.touched.extend(segmented.recalled);
        for segment in &segmented.segments {
            self.touched.extend(enter(segment, passage, self.cell, &mut self.world));
            if segment.is_empty() && passage.imported_at.is_some() {
                continue;
            }
            let findings = self.world.update(&std::mem::take(&mut self.touched))?;
            self.take_findings(findings, passage);
            self.schedule(segment, passage)?;
        }
        // A `metavar` may name a category that is defined anywhere in its cell.
        for item in segmented.segments.iter().flatten() {
            if !item.is_query() && declared(&item.part.statement).is_empty() {
                self.reject(check_query(&self.world.scope, &item.part).1);
            }
        }
        watch::poll()
    }

    fn reject(&mut self, diagnostics: Vec<Diagnostic>) {
        self.is_rejected |= diagnostics.iter().any(Diagnostic::is_error);
        self.diagnostics.extend(diagnostics);
    }

    /// Keeps what concerns this cell. A fault in another cell's text only breaks that definition.
    fn take_findings(&mut self, findings: Findings, passage: &Passage) {
        for (key, diagnostics) in findings {
            self.checked.insert(key);
            let entries = self.world.ledger.current(key);
            let (ours, theirs): (Vec<_>, Vec<_>) =
                entries.iter().partition(|entry| entry.source.id == passage.source.id);
            let Some(ours) = ours.first() else { continue };
            for mut diagnostic in diagnostics {
                let span = diagnostic.primary.span;
                let is_theirs = theirs.iter().any(|entry| entry.part.statement.span.contains(span));
                if diagnostic.is_error() && !is_theirs {
                    self.reject(vec![diagnostic]);
                } else if !diagnostic.is_error() && passage.imported_at.is_none() {
                    // A gap in a system concerns whoever extends it as well.
                    if let StatementKind::System(extension) = &ours.part.statement.kind
                        && is_theirs
                        && diagnostic.code == "missing-case"
                    {
                        diagnostic.primary.span = extension.header;
                    }
                    if diagnostic.primary.span.source == passage.source.id {
                        self.diagnostics.push(diagnostic);
                    }
                }
            }
        }
    }

    fn schedule(&mut self, segment: &[Item], passage: &Passage) -> Result<(), Halt> {
        let world = Rc::new(self.world.clone());
        for item in segment {
            watch::poll()?;
            let span = passage.imported_at.unwrap_or(item.part.statement.span);
            let keys = item.defines.iter().map(|(key, _)| *key);
            let last = self.steps.last_mut();
            let action = if passage.imported_at.is_some() {
                if let Some(Step { action: Action::Import(earlier), span: at, .. }) = last
                    && *at == span
                {
                    earlier.extend(keys);
                    continue;
                }
                Action::Import(keys.collect())
            } else if item.is_query() {
                // Suggesting names is slow, and no more errors would be shown.
                if self.query_errors > MOST_REPORTS {
                    continue;
                }
                let (query, mut diagnostics) = check_query(&world.scope, &item.part);
                if self.is_test && query.is_none() {
                    blame_instead(spoilers(self.cell, &item.part, &world)?, &mut diagnostics, &[]);
                }
                self.query_errors += diagnostics.iter().filter(|found| found.is_error()).count();
                self.diagnostics.extend(diagnostics);
                let Some(query) = query else { continue };
                Action::Ask(Box::new(query))
            } else {
                let keys = keys.map(|key| (key, span));
                if let Some(Step { action: Action::Define(earlier), world: theirs, .. }) = last
                    && Rc::ptr_eq(theirs, &world)
                {
                    earlier.extend(keys);
                    continue;
                }
                Action::Define(keys.collect())
            };
            self.steps.push(Step { span, action, world: Rc::clone(&world) });
        }
        Ok(())
    }

    fn finish(mut self, loaded: &Loaded) -> Plan {
        let passages = &loaded.passages;
        let mut declared = Conventions::default();
        for passage in passages {
            passage.statements.iter().for_each(|w| declared.declare(&w.statement, &passage.source));
        }
        if declared.metavars.stems().next().is_some() {
            self.world.ledger.add_conventions(self.cell, declared);
        }
        for key in self.checked.iter().rev().filter(|key| matches!(key.id.home, Home::Shadowed(_)))
        {
            self.world.release(*key);
        }
        let diagnostics = withhold_foreign_text(self.diagnostics, passages);
        let mut diagnostics: Vec<_> =
            diagnostics.into_iter().map(|found| blame_import(found, passages)).collect();
        diagnostics.sort_by(|a, b| (a.primary.span, &a.message).cmp(&(b.primary.span, &b.message)));
        diagnostics.dedup();
        // Using what this very cell got wrong is no second mistake.
        let is_echo = |diagnostic: &Diagnostic| diagnostic.code == "broken-definition";
        if self.is_rejected && diagnostics.iter().any(|found| found.is_error() && !is_echo(found)) {
            diagnostics.retain(|diagnostic| !is_echo(diagnostic));
        }
        let world = (!self.is_rejected).then_some(self.world);
        Plan { world, steps: self.steps, diagnostics, checked: self.checked }
    }
}
