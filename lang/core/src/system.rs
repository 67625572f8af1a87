use std::rc::Rc;

use derivant_base::{Name, Span};

use crate::{Expr, Id, Lambda, Pattern, PatternKind, Type, Var, VarInfo};

/// What definitions and rules carry besides their meaning.
#[derive(Clone, Debug, Default)]
pub struct About {
    /// The header of a definition; the whole of a rule.
    pub span: Span,
    /// The Markdown of its `///` comments.
    pub doc: Option<Rc<str>>,
    /// The warning codes that `@allow` silences here.
    pub allow: Vec<Name>,
}

#[derive(Clone, Debug)]
pub struct System {
    pub id: Id,
    pub about: About,
    pub antecedent: Option<Type>,
    pub input: Type,
    pub output: Type,
    /// `None` for a big-step system.
    pub small_step: Option<SmallStep>,
    /// The text of `@arrow`.
    pub arrow: Option<Name>,
    /// In the order in which they are tried, inherited ones and extensions included.
    pub rules: Vec<Rc<Rule>>,
    /// The system that this one `extends`.
    pub parent: Option<Id>,
    /// Whether the rules were derived from an evaluator or from components.
    pub is_derived: bool,
}

#[derive(Clone, Debug, Default)]
pub struct SmallStep {
    /// The type of the labels on its arrows.
    pub action: Option<Type>,
    /// The type after `|`.
    pub terminal: Option<Type>,
    pub finals: Vec<Final>,
}

/// `final pattern;` or `final pattern if condition;`.
#[derive(Clone, Debug)]
pub struct Final {
    pub vars: Vec<VarInfo>,
    pub pattern: Pattern,
    pub condition: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Rule {
    /// As written, or its place in the system (`1`, `2` …) if it has none.
    pub label: Name,
    pub is_labelled: bool,
    pub about: About,
    pub vars: Vec<VarInfo>,
    pub premises: Vec<Premise>,
    pub conclusion: Transition<Pattern, Expr>,
}

/// `antecedent ⊢ input --action--> output`. A conclusion matches the left side and computes the
/// right; a premise does the opposite.
#[derive(Clone, Debug)]
pub struct Transition<Left, Right> {
    pub antecedent: Option<Left>,
    pub input: Left,
    pub action: Option<Right>,
    pub output: Right,
    /// Whether the output has the system's terminal type, not its configuration type.
    pub is_terminal: bool,
    pub span: Span,
}

impl Transition<Expr, Pattern> {
    /// Whether the step must be a last one, or must not be. `_` matches either kind.
    pub fn ending(&self) -> Option<bool> {
        (!matches!(self.output.kind, PatternKind::Wildcard)).then_some(self.is_terminal)
    }
}

#[derive(Clone, Debug)]
pub enum Premise {
    Transition(Id, Box<Transition<Expr, Pattern>>),
    /// `c -->* c'`: zero or more steps. Its action, if any, is the list of their labels.
    Steps(Id, Box<Transition<Expr, Pattern>>),
    If(Expr),
    Let(Pattern, Expr),
    LetRec(Var, Rc<Lambda>),
}
