//! The metalanguage as written. Nothing here knows what a name means.
//!
//! No tree is deeper than [`derivant_base::limits::NESTING`]. Names are in Unicode form NFC, with
//! every kind of prime written `'`.

mod definition;
mod expr;
mod query;

use std::rc::Rc;

use derivant_base::{Excerpt, Name, Span};

pub use definition::*;
pub use expr::*;
pub use query::*;

/// A name or a rule's label, and where it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

/// What may accompany a statement or a rule.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    /// The Markdown of the `///` comments before it.
    pub doc: Option<Rc<str>>,
    /// The codes after `@allow`.
    pub allow: Vec<Ident>,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    /// From its first word to its `;` or `end`.
    pub span: Span,
    pub text: Rc<str>,
    pub notes: Notes,
    /// Whether a syntax error was reported in it. It is then `Broken`, or lacks some members.
    pub has_errors: bool,
}

impl Statement {
    pub fn excerpt(&self) -> Excerpt {
        Excerpt { span: self.span, text: Rc::clone(&self.text) }
    }
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Import {
        path: Rc<str>,
        path_span: Span,
    },
    Metavar(Metavar),
    Domain(Domain),
    Syntax(Syntax),
    Let(Binding),
    LetRec(RecursiveBinding),
    Fun(Function),
    System(System),
    /// `system E = safe with Exc;`
    DerivedSystem {
        name: Ident,
        evaluator: Ident,
        monad: MonadStack,
    },
    Monad(Monad),
    /// `monad SE = StateT[Int] over Exc;`
    MonadAlias {
        name: Ident,
        stack: MonadStack,
    },
    Evaluator(Evaluator),
    Behaviour {
        name: Ident,
        payload: Option<Type>,
    },
    Component(Component),
    Language {
        name: Ident,
        components: Vec<Ident>,
        monad: Option<MonadStack>,
    },
    Query(Query),
    /// A statement that could not be read. Its error has been reported.
    Broken(Broken),
}

/// What a statement that could not be read was going to define.
#[derive(Clone, Debug, Default)]
pub struct Broken {
    /// `None` for a query, or for text that is no statement.
    pub kind: Option<DefinitionKind>,
    pub names: Vec<Ident>,
    /// The tags of a union.
    pub tags: Vec<Ident>,
    /// Whether it starts with `...`.
    pub is_extension: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DefinitionKind {
    Metavar,
    Domain,
    Syntax,
    /// `let`, `letrec` or `fun`.
    Value,
    System,
    Monad,
    Evaluator,
    Behaviour,
    Component,
    Language,
}
