//! Checks a group of definitions, each when it is first needed.

use std::cell::Cell;
use std::rc::Rc;

use derivant_base::{Diagnostic, Halt, Name, Span, deep, watch};
use derivant_core::{About, Definition, Dependency, Home, Id, Key, Space, Type};
use derivant_syntax::ast::{self, StatementKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::system::Header;
use crate::{Declared, Metavars, Scope, declared, monadic, wording};

/// A statement, with what was in force where it stands.
#[derive(Clone, Debug)]
pub struct Part {
    pub statement: Rc<ast::Statement>,
    pub metavars: Metavars,
    /// Grows with the statement's place in the session.
    pub order: u64,
    /// The value names that mean a shadowed definition here.
    pub shadowed: Vec<(Name, Id)>,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub key: Key,
    /// The base, then its `...` extensions in order.
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub struct Checked {
    pub key: Key,
    pub diagnostics: Vec<Diagnostic>,
    /// Every lookup that checking it made, whether or not anything was found.
    pub dependencies: Vec<Dependency>,
}

/// Checks definitions that may refer to one another, and adds to `scope` those with no error of
/// their own. The answers are in the order of `group`.
pub fn check_definitions(scope: &mut Scope, group: &[Declaration]) -> Vec<Checked> {
    let mut checker = Checker::new(scope.clone(), group);
    checker.check_domains();
    for declaration in group {
        checker.complete(declaration.key);
    }
    checker.reject_circular_values();
    checker.commit(scope)
}

pub(crate) struct Checker<'g> {
    /// A working copy. It holds the group's faulty definitions too, so that using one is no error.
    pub scope: Scope,
    pub group: &'g [Declaration],
    places: FxHashMap<Key, usize>,
    /// One for each declaration, and a last one for a query.
    records: Vec<Record>,
    /// The declarations being checked, each waiting for the next.
    active: Vec<usize>,
    /// The shadowed names of the statement being checked.
    pub shadowed: &'g [(Name, Id)],
    /// The headers of the group's systems and values, read before their bodies.
    pub signatures: FxHashMap<Id, Option<Header>>,
    pub value_types: FxHashMap<Id, Option<Type>>,
    /// How many times every name in the session has been read, to find a suggestion.
    pub searches: Cell<u32>,
    halt: Option<Halt>,
}

#[derive(Default)]
struct Record {
    is_started: bool,
    /// Whether it used something that failed, about which nothing more needs saying.
    is_spoilt: bool,
    /// Whether a reading is being tried out, to be thrown away.
    is_trying: bool,
    diagnostics: Vec<Diagnostic>,
    dependencies: FxHashSet<Dependency>,
    companions: Vec<Key>,
}

impl Record {
    fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

impl<'g> Checker<'g> {
    pub fn new(mut scope: Scope, group: &'g [Declaration]) -> Checker<'g> {
        for declaration in group {
            scope.remove(declaration.key);
            announce_tags(&mut scope, declaration);
        }
        Checker {
            scope,
            group,
            places: group.iter().enumerate().map(|(place, d)| (d.key, place)).collect(),
            records: std::iter::repeat_with(Record::default).take(group.len() + 1).collect(),
            active: Vec::new(),
            shadowed: &[],
            signatures: FxHashMap::default(),
            value_types: FxHashMap::default(),
            searches: Cell::new(0),
            halt: None,
        }
    }

    fn place(&self) -> usize {
        self.active.last().copied().unwrap_or(self.group.len())
    }

    fn record(&mut self) -> &mut Record {
        let place = self.place();
        &mut self.records[place]
    }

    /// The definition being checked; `None` in a query.
    pub fn current(&self) -> Option<Key> {
        self.group.get(self.place()).map(|declaration| declaration.key)
    }

    /// What has been reported so far about the definition being checked.
    pub fn diagnostics(&mut self) -> &mut Vec<Diagnostic> {
        &mut self.record().diagnostics
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics().push(diagnostic);
    }

    pub fn depend(&mut self, dependency: Dependency) {
        let record = self.record();
        record.dependencies.insert(match dependency {
            Dependency::Definition(key) if record.is_trying && key.space == Space::Value => {
                Dependency::Tried(key)
            }
            _ => dependency,
        });
    }

    /// Says whether a reading is being tried out from now on, and gives whether one was.
    pub fn set_trying(&mut self, is_trying: bool) -> bool {
        std::mem::replace(&mut self.record().is_trying, is_trying)
    }

    pub fn dependencies_of(&self, key: Key) -> impl Iterator<Item = Dependency> {
        let place = self.places.get(&key);
        place.into_iter().flat_map(|place| &self.records[*place].dependencies).copied()
    }

    /// The definitions that what is being checked has looked up so far, in order.
    pub fn looked_up(&mut self) -> Vec<Key> {
        let mut keys: Vec<_> =
            self.record().dependencies.iter().filter_map(|used| used.definition()).collect();
        keys.sort();
        keys
    }

    /// Fails the definition being checked, for a reason that has been reported elsewhere.
    pub fn spoil(&mut self) {
        self.record().is_spoilt = true;
    }

    pub fn is_spoilt(&mut self) -> bool {
        self.record().is_spoilt
    }

    /// Whether the cell was interrupted or ran out of memory. Work then winds down.
    pub fn is_halted(&mut self) -> bool {
        self.halt = self.halt.or_else(|| watch::poll().err());
        self.halt.is_some()
    }

    pub fn declaration(&self, key: Key) -> Option<&'g Declaration> {
        self.places.get(&key).map(|place| &self.group[*place])
    }

    /// The definition, checked now if need be. While it is itself being checked, this is whatever
    /// it has defined so far.
    pub fn require(&mut self, key: Key) -> Option<Definition> {
        self.depend(Dependency::Definition(key));
        self.complete(key);
        self.scope.program.get(key).cloned()
    }

    /// The definitions that wait on one another, if `key` is among those being checked.
    pub fn cycle_through(&self, key: Key) -> Vec<Key> {
        let keys = self.active.iter().map(|place| self.group[*place].key);
        keys.skip_while(|active| *active != key).collect()
    }

    /// Adds a definition to the working scope. One under another key than that being checked
    /// comes and goes with it.
    pub fn define(&mut self, key: Key, definition: Definition) {
        if Some(key) != self.current() && !self.record().companions.contains(&key) {
            self.record().companions.push(key);
        }
        self.scope.insert(key, definition);
    }

    /// Whether the definition, or anything in the group that it used, has an error.
    pub fn is_faulty(&self, key: Key) -> bool {
        let mut seen = FxHashSet::from_iter([key]);
        let mut waiting = vec![key];
        while let Some(key) = waiting.pop() {
            if self.places.get(&key).is_some_and(|place| self.has_failed(*place)) {
                return true;
            }
            for dependency in self.dependencies_of(key) {
                if let Dependency::Definition(used) = dependency
                    && seen.insert(used)
                {
                    waiting.push(used);
                }
            }
        }
        false
    }

    /// Whether anything else in the group that the definition used has an error.
    pub fn uses_faulty(&self, key: Key) -> bool {
        self.dependencies_of(key).any(
            |used| matches!(used, Dependency::Definition(used) if used != key && self.is_faulty(used)),
        )
    }

    fn has_failed(&self, place: usize) -> bool {
        let record = &self.records[place];
        let is_unread = self.group[place].parts.iter().any(|part| part.statement.has_errors);
        is_unread || record.is_spoilt || record.has_errors()
    }

    /// Works on one of the group's definitions: reports and dependencies are then its own.
    pub fn on_behalf_of<T>(&mut self, key: Key, work: impl FnOnce(&mut Self) -> T) -> T {
        let Some(&place) = self.places.get(&key) else { return work(self) };
        let shadowed = self.group[place].parts.first().map_or(&[][..], |part| &part.shadowed);
        let outer = std::mem::replace(&mut self.shadowed, shadowed);
        self.active.push(place);
        let result = deep(|| work(self));
        self.active.pop();
        self.shadowed = outer;
        result
    }

    /// Does work whose faults will be reported when it is done again in its own turn.
    pub fn silently<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let reported = self.diagnostics().len();
        let result = work(self);
        self.diagnostics().truncate(reported);
        result
    }

    /// Checks one of the group's definitions, unless that has begun.
    pub fn complete(&mut self, key: Key) {
        let Some(&place) = self.places.get(&key) else { return };
        if !std::mem::replace(&mut self.records[place].is_started, true) && !self.is_halted() {
            let declaration = &self.group[place];
            self.on_behalf_of(key, |checker| checker.check_declaration(declaration));
        }
    }

    fn check_declaration(&mut self, declaration: &'g Declaration) {
        let Some(base) = declaration.parts.first() else { return };
        if declaration.is_unreadable() || !self.extensions_agree(declaration) {
            return self.spoil();
        }
        let id = declaration.key.id;
        match &base.statement.kind {
            StatementKind::Domain(domain) => self.check_domain(id, base, domain),
            StatementKind::Syntax(_) => self.check_syntax(declaration),
            StatementKind::Let(_) | StatementKind::LetRec(_) | StatementKind::Fun(_) => {
                self.check_global(id, base);
            }
            StatementKind::System(_) => self.check_system(declaration),
            _ => monadic::check_definition(self, declaration),
        }
    }

    /// Whether each `...` extends a definition of its own kind. One that does not is reported.
    fn extensions_agree(&mut self, declaration: &Declaration) -> bool {
        let [base, extensions @ ..] = &declaration.parts[..] else { return true };
        let kind = |part: &Part| std::mem::discriminant(&part.statement.kind);
        let Some(odd) = extensions.iter().find(|part| kind(part) != kind(base)) else {
            return true;
        };
        let name = declaration.key.id;
        let message = format!("`...` cannot add to `{name}`, which is another kind of definition");
        let error = Diagnostic::error("cannot-extend", name_span(odd), message)
            .also(name_span(base), format!("`{name}` is defined here"));
        self.report(match base.statement.kind {
            StatementKind::DerivedSystem { .. } | StatementKind::Language { .. } => error
                .help(format!("make a variant instead: `system {name}2 extends {name} = … end`")),
            _ => error.help("to replace it, leave out the `...`"),
        });
        false
    }

    /// The error that stands for all others once work has been stopped.
    pub fn halt_diagnostic(&self, span: Span) -> Option<Diagnostic> {
        Some(match self.halt? {
            Halt::Interrupted => Diagnostic::error("interrupted", span, "checking was interrupted"),
            _ => Diagnostic::error("limit", span, "checking this reached the memory limit"),
        })
    }

    fn commit(self, scope: &mut Scope) -> Vec<Checked> {
        let first = self.group.first().and_then(|declaration| declaration.parts.first());
        let halt = first.and_then(|part| self.halt_diagnostic(name_span(part)));
        let mut answers = Vec::new();
        for (place, declaration) in self.group.iter().enumerate() {
            let (key, record) = (declaration.key, &self.records[place]);
            scope.remove(key);
            announce_tags(scope, declaration);
            if halt.is_none() && !self.has_failed(place) {
                for made in record.companions.iter().chain([&key]) {
                    if let Some(definition) = self.scope.program.get(*made) {
                        scope.insert(*made, definition.clone());
                    }
                }
                scope.set_companions(key, &record.companions);
            }
            let mut dependencies = Vec::from_iter(record.dependencies.iter().copied());
            dependencies.sort();
            let diagnostics = match &halt {
                Some(halt) => vec![halt.clone()],
                None => tidy(record.diagnostics.clone()),
            };
            answers.push(Checked { key, diagnostics, dependencies });
        }
        answers
    }
}

impl Declaration {
    /// The group that some statements make, if none of them extends or shadows another.
    pub fn of_each(
        statements: &[Rc<ast::Statement>],
        metavars: &mut Metavars,
        home: Home,
    ) -> Vec<Declaration> {
        let mut group = Vec::new();
        for (order, statement) in (0..).zip(statements) {
            metavars.declare(statement);
            let part = Part {
                statement: Rc::clone(statement),
                metavars: metavars.clone(),
                order,
                shadowed: Vec::new(),
            };
            group.extend(declared(statement).into_iter().map(
                |Declared { space, name, .. }| Declaration {
                    key: Key { space, id: Id { name, home } },
                    parts: vec![part.clone()],
                },
            ));
        }
        group
    }

    pub(crate) fn is_unreadable(&self) -> bool {
        self.parts.iter().any(|part| matches!(part.statement.kind, StatementKind::Broken(_)))
    }
}

impl Part {
    pub(crate) fn about(&self, span: Span) -> About {
        about(&self.statement.notes, span)
    }
}

pub(crate) fn about(notes: &ast::Notes, span: Span) -> About {
    About {
        span,
        doc: notes.doc.clone(),
        allow: notes.allow.iter().map(|code| code.name).collect(),
    }
}

/// Puts diagnostics in the order of the source, each once.
pub(crate) fn tidy(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span);
    diagnostics.dedup();
    for Diagnostic { message, primary, secondary, help, .. } in &mut diagnostics {
        let labels = secondary.iter_mut().chain([primary]).map(|label| &mut label.text);
        labels.chain(help).chain([message]).for_each(wording::agree_articles);
    }
    diagnostics
}

/// Where a statement names what it defines.
pub(crate) fn name_span(part: &Part) -> Span {
    declared(&part.statement).first().map_or(part.statement.span, |declared| declared.span)
}

/// Indexes a union's tags before it is checked, so that they lead to it even if it fails.
fn announce_tags(scope: &mut Scope, declaration: &Declaration) {
    if declaration.key.space == Space::Type {
        let declared = declaration.parts.iter().flat_map(|part| declared(&part.statement));
        scope.set_tags(declaration.key.id, declared.flat_map(|declared| declared.tags).collect());
    }
}
