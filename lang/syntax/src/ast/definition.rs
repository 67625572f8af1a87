//! Definitions and their members.

use std::rc::Rc;

use derivant_base::{Name, Span};

use super::{Binding, Expr, Ident, Notes, RecursiveBinding, Statement, Type};

/// `metavar n, v : Int @tex "…";`
#[derive(Clone, Debug)]
pub struct Metavar {
    pub stems: Vec<Stem>,
    pub ty: Type,
}

#[derive(Clone, Debug)]
pub struct Stem {
    pub name: Ident,
    /// Its own `@tex`, or else the one after the type.
    pub tex: Option<Text>,
}

/// The string after `@tex` or `@arrow`. Only `\\` and `\"` are escapes there.
#[derive(Clone, Debug)]
pub struct Text {
    pub text: Rc<str>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Domain {
    pub name: Ident,
    pub parameters: Vec<Ident>,
    pub body: DomainBody,
}

#[derive(Clone, Debug)]
pub enum DomainBody {
    Alias(Type),
    Union(Vec<Variant>),
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub tag: Ident,
    pub payload: Option<Type>,
}

#[derive(Clone, Debug)]
pub struct Syntax {
    pub name: Ident,
    /// The category after `<:`.
    pub superset: Option<Ident>,
    /// Whether `...` is among the alternatives.
    pub is_extension: bool,
    pub productions: Vec<Production>,
}

#[derive(Clone, Debug)]
pub struct Production {
    /// Empty for the empty production, which is written `''` or as nothing.
    pub symbols: Vec<Symbol>,
    pub annotations: Vec<Annotation>,
    pub doc: Option<Rc<str>>,
    /// Without the annotations.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Symbol {
    /// Trimmed, and never empty.
    Terminal(Name, Span),
    /// A domain, or a metavariable, which looks like a domain's name.
    Hole(Type),
}

#[derive(Clone, Debug)]
pub struct Annotation {
    pub kind: AnnotationKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum AnnotationKind {
    /// `@left 6`
    Precedence(Associativity, u32),
    /// `@bind f, x in e1, e2`
    Bind {
        binders: Vec<Ident>,
        scopes: Vec<Ident>,
    },
    /// `@var`
    Var,
    Tex(Text),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Associativity {
    Left,
    Right,
    None,
}

/// A `fun`, or an operation of a monad.
#[derive(Clone, Debug)]
pub struct Function {
    pub name: Ident,
    pub is_partial: bool,
    /// Those declared in brackets: `fun id[a](x : a)`.
    pub type_parameters: Vec<Ident>,
    pub parameters: Vec<Parameter>,
    pub result: Option<Type>,
    pub body: Expr,
    /// From its name to its result type.
    pub header: Span,
    /// The `///` comments of an operation. Those of a `fun` are on its statement.
    pub doc: Option<Rc<str>>,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub pattern: Expr,
    pub annotation: Option<Type>,
}

#[derive(Clone, Debug)]
pub struct System {
    pub name: Ident,
    /// The system that it `extends`.
    pub parent: Option<Ident>,
    /// A variant or an extension may leave it out.
    pub signature: Option<Signature>,
    /// The text of `@arrow`.
    pub arrow: Option<Text>,
    /// From `system` up to the `=`.
    pub header: Span,
    /// Whether its members start with `...`. A later `...` means nothing.
    pub is_extension: bool,
    pub finals: Vec<Final>,
    pub rules: Vec<Rule>,
}

/// `antecedent |- input ==> output`, or `… --action--> output | terminal`.
#[derive(Clone, Debug)]
pub struct Signature {
    pub antecedent: Option<Type>,
    pub input: Type,
    pub is_small_step: bool,
    pub action: Option<Type>,
    pub output: Type,
    pub terminal: Option<Type>,
    pub span: Span,
}

/// `final pattern if condition;`
#[derive(Clone, Debug)]
pub struct Final {
    pub pattern: Expr,
    pub condition: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub label: Option<Ident>,
    pub notes: Notes,
    pub premises: Vec<Premise>,
    pub conclusion: Judgement,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Judgement {
    /// The comma-separated parts before `|-`; empty if there is no `|-`.
    ///
    /// Among premises, `c, s |- …` may be a condition and a judgement. The parser takes a
    /// comparison or a logical operator for a condition; only types can tell for `p(x), s |- …`.
    pub antecedent: Vec<Expr>,
    pub input: Expr,
    pub arrow: Arrow,
    pub output: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Arrow {
    pub kind: ArrowKind,
    /// The `a` of `--a-->` or `=lts=a=>`.
    pub action: Option<Box<Expr>>,
    /// Whether a `*` follows it.
    pub is_closure: bool,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArrowKind {
    /// `==>`
    Big,
    /// `-->`
    Small,
    /// `=name=>`
    Named(Ident),
}

#[derive(Clone, Debug)]
pub struct Premise {
    pub kind: PremiseKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PremiseKind {
    Judgement(Judgement),
    /// With or without `if`.
    Condition(Expr),
    Let(Binding),
    LetRec(RecursiveBinding),
}

/// `monad name[parameters] over inner = representation with operations end`
#[derive(Clone, Debug)]
pub struct Monad {
    pub name: Ident,
    pub parameters: Vec<Ident>,
    pub inner: Option<Ident>,
    pub representation: Type,
    pub operations: Vec<Function>,
    /// From `monad` up to the `with`.
    pub header: Span,
}

/// `StateT[Int] over Exc`
#[derive(Clone, Debug)]
pub struct MonadStack {
    /// One or more, outermost first.
    pub layers: Vec<MonadLayer>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct MonadLayer {
    pub name: Ident,
    pub arguments: Vec<Type>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Evaluator {
    pub name: Ident,
    pub parent: Option<Ident>,
    pub signature: Option<Signature>,
    /// From `evaluator` up to the `=`.
    pub header: Span,
    /// Whether its clauses start with `...`.
    pub is_extension: bool,
    pub clauses: Vec<Clause>,
}

/// `[[ label ]]: antecedent |- pattern ==> body;`
#[derive(Clone, Debug)]
pub struct Clause {
    pub label: Option<Ident>,
    pub notes: Notes,
    pub antecedent: Vec<Expr>,
    pub pattern: Expr,
    pub body: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Component {
    pub name: Ident,
    pub needs: Vec<Ident>,
    /// From `component` up to the `=`.
    pub header: Span,
    pub members: Vec<ComponentMember>,
}

#[derive(Clone, Debug)]
pub enum ComponentMember {
    /// A `metavar`, `syntax` or `behaviour`.
    Statement(Rc<Statement>),
    Clause(Box<Clause>),
}
