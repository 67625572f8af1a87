use std::rc::Rc;

use derivant_base::{Name, Span};

use crate::{Ctor, Id, Subject, Type, Value};

/// A local variable. `index` is its place in the `vars` of the enclosing rule, definition or
/// query; no two binders there share one, inside lambdas either.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var {
    pub index: u32,
    pub name: Name,
}

#[derive(Clone, Debug)]
pub struct VarInfo {
    pub name: Name,
    pub ty: Type,
    /// The `@tex` of its metavariable's stem.
    pub tex: Option<Name>,
    /// Where it is bound.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// As the checker found it. Code that is generated later has [`Type::ANY`] where it is not known.
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// Literals, `[]`, and program text without splices, however large.
    Const(Value),
    Var(Var),
    Global(Id),
    Pair(Box<Expr>, Box<Expr>),
    Construct(Ctor, Vec<Expr>),
    Primitive(Primitive, Vec<Expr>),
    Lambda(Rc<Lambda>),
    /// Also looks a key up in a map. `f(a, b)` applies `f` to a pair, and `f()` to `()`.
    Apply(Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Fails if the pattern does not match.
    Let(Box<Pattern>, Box<Expr>, Box<Expr>),
    LetRec(Var, Rc<Lambda>, Box<Expr>),
    /// The scrutinee, and the arms in order. Fails if none matches.
    Match(Box<Expr>, Vec<(Pattern, Expr)>),
    /// `e is cons`, `e is {_ '+' _}`, `e is Val`.
    Is(Box<Expr>, Box<Pattern>),
    /// `e >> cons`: the fields, as a tuple if there are several. Fails on another constructor.
    Payload(Box<Expr>, Ctor),
    Bottom,
    /// `unit`, `bind` or another operation of a monad not yet chosen. Never evaluated.
    Operation(Name),
    /// The result of a big-step system on its inputs. It is how an evaluator calls itself
    /// where no premise can stand; the call is a child in the tree.
    Judge(Box<Subject>),
}

#[derive(Clone, Debug)]
pub struct Lambda {
    pub parameter: Pattern,
    pub body: Expr,
}

/// Built-in operations. Arguments are in the order written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Negate,
    Not,
    /// Short-circuits, as does `Or`.
    And,
    Or,
    Equal,
    NotEqual,
    /// The four orderings compare integers, strings or symbols.
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// `++`, on two strings or two lists.
    Append,
    First,
    Second,
    /// `x :: xs`.
    Cons,
    /// `[a, b, c]`, of any length.
    List,
    /// `f[k -> v]`.
    Update,
    /// `dom(f)`: the set of keys that updates have given a function.
    Domain,
    /// `remove(f, k)`: the function without its update for `k`.
    Remove,
    /// `set(xs)`.
    SetOfList,
    /// `elements(s)`: a sorted list.
    Elements,
    /// `member(x, s)`, `x ∈ s`, on a set or a list.
    Member,
    Union,
    Intersection,
    Difference,
    Subset,
    /// `text(v)`.
    Text,
    /// `symbol(s)`: the symbol that a string spells.
    SymbolOfText,
    /// `e[x := v]`: replaces the variables of the category that `v` belongs to. A fourth argument
    /// is the constant [`bounds`](crate::binding::bounds) of the type of `e`.
    Substitute,
    /// `free(e)`: a set of symbols.
    Free,
    /// `fresh(x, v)`: a symbol like `x` that occurs nowhere in the value `v`.
    Fresh,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

/// Patterns match from left to right.
#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    /// The first occurrence of a variable.
    Bind(Var),
    Const(Value),
    /// Matches the value of an expression over what is bound so far. A second occurrence of a
    /// variable is this.
    Equal(Box<Expr>),
    Pair(Box<Pattern>, Box<Pattern>),
    Construct(Ctor, Vec<Pattern>),
    /// A list that is not empty; the empty one is a `Const`.
    Cons(Box<Pattern>, Box<Pattern>),
    /// Matches members of the subset only.
    Member(Id, Box<Pattern>),
    /// Matches once the binders in these places, which have one variable, are given one name.
    Aligned(Rc<[Path]>, Box<Pattern>),
}

/// The way to a part of a value, or of a pattern for it: which field to take at each level.
pub type Path = Vec<usize>;

impl Pattern {
    /// The pattern inside any that only qualify it.
    pub fn bare(&self) -> &Pattern {
        let mut pattern = self;
        while let PatternKind::Member(_, inner) | PatternKind::Aligned(_, inner) = &pattern.kind {
            pattern = inner;
        }
        pattern
    }

    /// The pattern for one of the [`parts`](Value::parts) of a value that matches.
    pub fn field(&self, place: usize) -> Option<&Pattern> {
        match &self.bare().kind {
            PatternKind::Pair(first, rest) | PatternKind::Cons(first, rest) => {
                [first, rest].get(place).map(|field| &***field)
            }
            PatternKind::Construct(_, fields) => fields.get(place),
            _ => None,
        }
    }

    pub fn fields(&self) -> Vec<&Pattern> {
        (0..).map_while(|place| self.field(place)).collect()
    }

    /// Whether some part of it matches only after binders are renamed.
    pub fn renames(&self) -> bool {
        crate::walk::patterns(vec![crate::walk::Part::Pattern(self)])
            .any(|part| matches!(part.kind, PatternKind::Aligned(..)))
    }

    /// The name that aligned binders must take, unless this pattern is the one that finds it.
    pub fn given_name(&self, places: &[Path]) -> Option<&Expr> {
        let mut path = places.first()?.iter();
        match &path.try_fold(self, |whole, field| whole.field(*field))?.kind {
            PatternKind::Equal(name) => Some(name),
            _ => None,
        }
    }

    /// The variable that this pattern binds or repeats, if it is no more than that.
    pub fn variable(&self) -> Option<Var> {
        match &self.kind {
            PatternKind::Bind(var) => Some(*var),
            PatternKind::Equal(expr) => expr.variable(),
            _ => None,
        }
    }
}

/// `\x . \y . e` is two functions, one inside the other.
pub fn curried(outermost: Option<&Lambda>) -> impl Iterator<Item = &Lambda> {
    std::iter::successors(outermost, |outer| outer.body.lambda())
}

impl ExprKind {
    /// As an expression that has no place in any source.
    pub fn generated(self, ty: Type) -> Expr {
        Expr { kind: self, ty, span: Span::default() }
    }
}

impl Expr {
    pub fn pair(first: Expr, second: Expr, span: Span) -> Expr {
        let ty = Type::pair(first.ty.clone(), second.ty.clone());
        Expr { kind: ExprKind::Pair(Box::new(first), Box::new(second)), ty, span }
    }

    pub fn apply(function: Expr, argument: Expr, span: Span) -> Expr {
        let ty = match function.ty.expanded() {
            Type::Function(_, result) => Type::clone(result),
            _ => Type::ANY,
        };
        Expr { kind: ExprKind::Apply(Box::new(function), Box::new(argument)), ty, span }
    }

    pub fn lambda(&self) -> Option<&Lambda> {
        if let ExprKind::Lambda(lambda) = &self.kind { Some(lambda) } else { None }
    }

    pub fn variable(&self) -> Option<Var> {
        if let ExprKind::Var(var) = self.kind { Some(var) } else { None }
    }
}
