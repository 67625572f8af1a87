//! Types and expressions. Patterns are expressions too: the checker tells them apart.

use std::ops::Range;
use std::rc::Rc;

use derivant_base::{Diagnostic, Name, Span};
use num_bigint::BigInt;

use super::Ident;

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// `Int`, `a`, `Result[Int]`.
    Named(Ident, Vec<Type>),
    /// `A * B * C` is `A * (B * C)`.
    Pair(Box<Type>, Box<Type>),
    Function(Box<Type>, Box<Type>),
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// Includes any parentheses around it.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Name(Name),
    /// `_`
    Wildcard,
    /// `?`, which exercises use for what is still to be found.
    Hole,
    /// Never negative: `-1` is a `Unary`.
    Int(BigInt),
    Bool(bool),
    String(Rc<str>),
    /// `()`
    Unit,
    Quotation(Rc<Quotation>),
    Braces(Rc<Braces>),
    /// `(a, b, c)` or `⟨a, b, c⟩`: two or more.
    Tuple(Vec<Expr>),
    /// `[a, b]`, and `[]`, which may also be a map or a set.
    List(Vec<Expr>),
    /// `[k -> v, …]`: one or more.
    Map(Vec<(Expr, Expr)>),
    /// `∅`
    EmptySet,
    /// `nil{}`, or `cons{|h, t|}`, whose payload is a `Tuple`.
    Tagged(Ident, Option<Box<Expr>>),
    /// `f x` and `f(x)`. The argument of `f(a, b)` is a `Tuple`, and that of `f()` is `Unit`.
    Apply(Box<Expr>, Box<Expr>),
    /// `f[k -> v, …]`: one or more.
    Update(Box<Expr>, Vec<(Expr, Expr)>),
    /// `term[variable := value]`
    Substitute {
        term: Box<Expr>,
        variable: Box<Expr>,
        value: Box<Expr>,
    },
    /// `\parameter : annotation . body`
    Lambda {
        parameter: Box<Expr>,
        annotation: Option<Box<Type>>,
        body: Box<Expr>,
    },
    /// `-|D|`
    Bottom(Box<Type>),
    /// `e is cons`
    Is(Box<Expr>, Shape),
    /// `e >> cons`
    Payload(Box<Expr>, Shape),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
    /// `(e : T)`
    Annotated(Box<Expr>, Box<Type>),
    If {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Let(Box<Binding>, Box<Expr>),
    LetRec(Box<RecursiveBinding>, Box<Expr>),
    Match(Box<Expr>, Vec<Arm>),
    /// `do step; …; result end`
    Do(Vec<DoStep>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Not,
    /// `(<)`
    First,
    /// `(>)`
    Second,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// `∈`
    Member,
    /// `∉`
    NotMember,
    /// `⊆`
    Subset,
    /// `::`
    Cons,
    /// `++`
    Append,
    /// `∪`
    Union,
    /// `∩`
    Intersection,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// What follows `is` or `>>`.
#[derive(Clone, Debug)]
pub enum Shape {
    Tag(Ident),
    Production(Rc<Braces>),
}

/// `pattern : annotation = value`, after `let`.
#[derive(Clone, Debug)]
pub struct Binding {
    pub pattern: Expr,
    pub annotation: Option<Type>,
    pub value: Expr,
}

/// `name : annotation = value`, after `letrec`.
#[derive(Clone, Debug)]
pub struct RecursiveBinding {
    pub name: Ident,
    pub annotation: Option<Type>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Expr,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub enum DoStep {
    /// `pattern <- computation`
    Bind(Expr, Expr),
    Let(Binding),
    Run(Expr),
}

/// Text of the object language, between backticks.
#[derive(Clone, Debug)]
pub struct Quotation {
    /// Exactly as in the source, so that an offset in it is an offset from `span.start`.
    pub text: Rc<str>,
    /// The text without its backticks.
    pub span: Span,
    pub splices: Vec<Splice>,
}

/// `$name` or `$(expr)`.
#[derive(Clone, Debug)]
pub struct Splice {
    /// Its bytes in the quotation's text, from the `$`.
    pub range: Range<usize>,
    pub expr: Expr,
}

/// One production in braces, still to be read against the user's grammar.
#[derive(Clone, Debug)]
pub struct Braces {
    pub items: Vec<Item>,
    /// Includes the braces.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
    /// Whether it follows the item or bracket before it with no space between.
    pub is_joined: bool,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    /// Any word, `true`, `if` and `_` included. A leading `λ` is punctuation, not part of it.
    Word(Name),
    /// Text in single quotes, trimmed.
    Terminal(Name),
    /// One character: `:=` is two items, the second joined. Typeset dashes are `-`.
    Punctuation(char),
    Int(BigInt),
    String(Rc<str>),
    Quotation(Rc<Quotation>),
    Braces(Rc<Braces>),
    Group(Box<Group>),
    /// `nil{}` or `cons{|h, t|}`.
    Tagged(Box<Expr>),
}

/// Parentheses in braces: an expression, or the terminals `(` and `)` around more items.
#[derive(Clone, Debug)]
pub struct Group {
    /// Without the parentheses.
    pub items: Vec<Item>,
    /// The group as an expression, or the error to report if it has to be one.
    pub expr: Result<Expr, Diagnostic>,
}
