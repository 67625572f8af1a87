//! Checks a group of definitions, each when it is first needed.

use std::cell::Cell;
use std::rc::Rc;

use derivant_base::{Diagnostic, Halt, Name, Span, deep, reachable, watch};
use derivant_core::{About, Definition, Dependency, Home, Id, Key, Space, Type};
use derivant_syntax::ast::{self, StatementKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::problem::{Complaint, ExprProblem, NameProblem, worded};
use crate::system::Header;
use crate::{Declared, Metavars, Scope, declared, monadic};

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
    complaints: Vec<Complaint>,
    dependencies: FxHashSet<Dependency>,
    companions: Vec<Key>,
}

impl Record {
    fn has_errors(&self) -> bool {
        self.complaints.iter().any(Complaint::is_error)
    }

    fn looked_up(&self) -> Vec<Key> {
        let mut keys =
            Vec::from_iter(self.dependencies.iter().filter_map(|used| used.definition()));
        keys.sort();
        keys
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
    pub fn complaints(&mut self) -> &mut Vec<Complaint> {
        &mut self.record().complaints
    }

    pub fn has_errors(&mut self) -> bool {
        self.record().has_errors()
    }

    pub fn report(&mut self, complaint: Complaint) {
        self.complaints().push(complaint);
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

    /// The definitions that one of the group's has looked up so far, in order.
    pub fn used_by(&self, key: Key) -> Vec<Key> {
        self.places.get(&key).map(|place| self.records[*place].looked_up()).unwrap_or_default()
    }

    /// The definitions that what is being checked has looked up so far, in order.
    pub fn looked_up(&mut self) -> Vec<Key> {
        self.record().looked_up()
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

    /// The statement that begins one of the group's definitions.
    pub fn base_of(&self, key: Key) -> Option<&'g Part> {
        self.declaration(key)?.parts.first()
    }

    /// The definition, checked now if need be. While it is itself being checked, this is whatever
    /// it has defined so far.
    pub fn require(&mut self, key: Key) -> Option<Definition> {
        self.depend(Dependency::Definition(key));
        self.complete(key);
        self.scope.program.get(key).cloned()
    }

    /// As [`require`](Self::require), and if there is none, the definition being checked fails.
    /// `circular` is what to say if that is because they wait on one another.
    pub fn require_or(&mut self, key: Key, circular: Complaint) -> Option<Definition> {
        let found = self.require(key);
        match found {
            Some(_) => {}
            None if self.cycle_through(key).is_empty() => self.spoil(),
            None => self.report(circular),
        }
        found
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
        let has_failed = |key| self.places.get(&key).is_some_and(|place| self.has_failed(*place));
        reachable([key], |key| self.used_by(key)).any(has_failed)
    }

    /// Whether anything else in the group that the definition used has an error.
    pub fn uses_faulty(&self, key: Key) -> bool {
        self.used_by(key).into_iter().any(|used| used != key && self.is_faulty(used))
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
        let reported = self.complaints().len();
        let result = work(self);
        self.complaints().truncate(reported);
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
        use StatementKind::{DerivedSystem, Language};
        let is_derived = matches!(base.statement.kind, DerivedSystem { .. } | Language { .. });
        let (id, base) = (declaration.key.id, name_span(base));
        self.report(NameProblem::ExtendsOtherKind { id, base, is_derived }.at(name_span(odd)));
        false
    }

    /// The error that stands for all others once work has been stopped.
    pub fn halt_complaint(&self, span: Span) -> Option<Complaint> {
        Some(match self.halt? {
            Halt::Interrupted => ExprProblem::Interrupted.at(span),
            _ => ExprProblem::OutOfMemory.at(span),
        })
    }

    fn commit(self, scope: &mut Scope) -> Vec<Checked> {
        let first = self.group.first().and_then(|declaration| declaration.parts.first());
        let halt = first.and_then(|part| self.halt_complaint(name_span(part)));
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
            let diagnostics =
                worded(halt.as_ref().map_or(&record.complaints[..], std::slice::from_ref));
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
