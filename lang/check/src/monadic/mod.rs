//! Monads, evaluators, components and languages.
//!
//! An evaluator is checked once, with `M` standing for any monad. A name that it calls and that
//! nothing defines is an operation, and the type that it is used at is recorded as a need. `with`
//! then checks those needs against one monad (`link`) and has the rules derived (`instance`).

mod block;
mod component;
mod crossing;
mod evaluator;
mod instance;
mod language;
mod link;
mod monad;
mod names;
mod query;
mod run;
mod stack;

use std::rc::Rc;

use derivant_base::{Name, Span, reachable};
use derivant_core::{Definition, Expr, ExprKind, Id, Key, Need, Space, Type};
use derivant_syntax::ast::{self, ComponentMember, StatementKind};

pub(crate) use block::do_block;
pub(crate) use crossing::{finish_query, finish_system};
pub(crate) use monad::own_type;
pub(crate) use names::{call, enter_function, leave_function, name, named_type};
pub(crate) use query::{claims, query, subject, system};

use crate::checker::Checker;
use crate::problem::NameProblem;
use crate::{Declaration, Declared};

/// What a body knows of the monad that its code runs in.
#[derive(Clone, Default)]
pub(crate) struct MonadUse {
    enclosing: Enclosing,
    needs: Vec<Need>,
    /// The operations of its own monad that an operation calls.
    calls: Vec<Name>,
    /// The written type of the function being checked.
    function: Option<Type>,
    /// The first thing in it that needs a monad.
    first_use: Option<ast::Ident>,
    /// The definitions of values that it uses.
    globals: Vec<(Id, Span)>,
}

#[derive(Clone, Default)]
enum Enclosing {
    /// A rule or a query, where there is no monad.
    #[default]
    Plain,
    /// A function, which may or may not turn out to need one.
    Function,
    /// A clause of the evaluator, or the arguments that a query gives to one.
    Evaluator(Option<Id>),
    Component(Rc<component::ComponentIds>),
    /// An operation of the monad, or `inner(…)` within one.
    Monad {
        own: Rc<monad::OwnMonad>,
        is_inner: bool,
    },
}

pub(crate) fn declared(statement: &ast::Statement) -> Vec<Declared> {
    match &statement.kind {
        StatementKind::Monad(ast::Monad { name, .. }) | StatementKind::MonadAlias { name, .. } => {
            vec![Declared::new(Space::Monad, *name)]
        }
        StatementKind::DerivedSystem { name, .. } | StatementKind::Language { name, .. } => {
            vec![Declared::new(Space::System, *name)]
        }
        StatementKind::Evaluator(evaluator) => {
            let is_extension = evaluator.is_extension && evaluator.parent.is_none();
            vec![Declared { is_extension, ..Declared::new(Space::System, evaluator.name) }]
        }
        StatementKind::Behaviour { name, .. } => vec![Declared::new(Space::Behaviour, *name)],
        StatementKind::Component(component) => {
            let behaviours = statements(component).flat_map(declared);
            std::iter::once(Declared::new(Space::Component, component.name))
                .chain(behaviours)
                .collect()
        }
        _ => Vec::new(),
    }
}

fn statements(component: &ast::Component) -> impl Iterator<Item = &ast::Statement> {
    component.members.iter().filter_map(|member| match member {
        ComponentMember::Statement(statement) => Some(&**statement),
        ComponentMember::Clause(_) => None,
    })
}

pub(crate) fn check_definition(checker: &mut Checker, declaration: &Declaration) {
    let Some(part) = declaration.parts.first() else { return };
    let Key { space, id } = declaration.key;
    match &part.statement.kind {
        StatementKind::Monad(written) => monad::check(checker, id, part, written),
        StatementKind::MonadAlias { stack, .. } => stack::check_alias(checker, id, part, stack),
        StatementKind::Evaluator(_) => evaluator::check(checker, declaration),
        StatementKind::DerivedSystem { evaluator, monad, .. } => {
            instance::check_derived(checker, id, part, *evaluator, monad);
        }
        StatementKind::Component(written) if space == Space::Behaviour => {
            let is_it = |it: &&ast::Statement| declared(it).iter().any(|it| it.name == id.name);
            if let Some(statement) = statements(written).find(is_it) {
                component::check_behaviour(checker, id, &part.metavars, statement);
            }
        }
        StatementKind::Behaviour { .. } => {
            component::check_behaviour(checker, id, &part.metavars, &part.statement);
        }
        StatementKind::Component(written) => component::check(checker, id, part, written),
        StatementKind::Language { components, monad, .. } => {
            language::check(checker, id, part, components, monad.as_ref());
        }
        _ => {}
    }
}

impl Checker<'_> {
    /// Checks all that a definition uses, so that it can be unfolded. False if anything is amiss,
    /// in which case the definition being checked fails too.
    fn complete_all(&mut self, key: Key) -> bool {
        let complete = |key| {
            self.complete(key);
            self.used_by(key)
        };
        reachable([key], complete).for_each(drop);
        let is_sound = !self.is_faulty(key) && !self.is_halted();
        if !is_sound {
            self.spoil();
        }
        is_sound
    }

    /// A definition that must be finished before the one being checked can be.
    fn require_acyclic(&mut self, key: Key, span: Span) -> Option<Definition> {
        self.require_or(key, NameProblem::CircularDefinition(key.id).at(span))
    }

    fn define_all(&mut self, definitions: Vec<(Key, Definition)>) {
        for (key, definition) in definitions {
            self.define(key, definition);
        }
    }

    /// Whether values of the type can hold computations, and so belong to one monad.
    fn mentions_monad(&self, ty: &Type) -> bool {
        self.scope.program.types_within(ty, Type::domain).any(Type::is_computation)
    }
}

fn system_key(id: Id) -> Key {
    Key { space: Space::System, id }
}

fn operation(name: impl Into<Name>, ty: Type, span: Span) -> Expr {
    Expr { kind: ExprKind::Operation(name.into()), ty, span }
}

fn pair(first: Expr, second: Expr) -> Expr {
    let span = first.span;
    Expr::pair(first, second, span)
}

fn computation(result: Type) -> Type {
    Type::Computation(Rc::new(result))
}
