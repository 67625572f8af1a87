//! Statements that ask for an answer.

use derivant_base::Span;

use super::{Arrow, Expr, Ident, Judgement, MonadStack, Premise, Type};

/// Numbers that do not fit in 64 bits are read as the largest that does.
#[derive(Clone, Debug)]
pub enum Query {
    /// `evaluate e;`
    Compute(Expr),
    /// `evaluate computation with monad from start;`
    Run {
        computation: Expr,
        monad: MonadStack,
        start: Vec<Expr>,
    },
    Evaluate(Subject),
    Search(Subject),
    Derive {
        subject: Subject,
        replay: Option<u64>,
    },
    Next(u64),
    Back(u64),
    Finish,
    Resumption,
    Focus(Focus),
    /// `expect b;`
    ExpectTrue(Expr),
    Expect(Judgement, Target),
    ExpectBlocked(Subject),
    ExpectDiverges(Subject),
    ExpectProved(Goal),
    /// `expect written rules in name;`
    ExpectWritten(Ident),
    /// `show` or `latex`.
    Show {
        what: Shown,
        as_latex: bool,
    },
    /// `set fuel 1000;`. The setting's name has not been checked.
    Set(Ident, u64),
    SetDefaults,
    Trace(Subject),
    Graph(Subject),
    /// `bisimilar` or, if `by_traces`, `equivalent traces`.
    Equivalent {
        by_traces: bool,
        antecedent: Vec<Expr>,
        left: Expr,
        right: Expr,
        target: Target,
    },
    Check(Check),
    Compare {
        antecedent: Vec<Expr>,
        input: Expr,
        targets: Vec<Target>,
    },
    Changes(Target),
    Unfold(Subject),
    Fold(Subject),
    Prove(Proof),
    Reduce {
        antecedent: Vec<Expr>,
        start: Expr,
        steps: Vec<WrittenStep>,
        target: Target,
    },
    Goal(Goal),
    Apply(Ident),
    Hint,
    Undo,
    Qed,
    Problem {
        target: Target,
        seed: Expr,
        size: u64,
    },
}

/// `antecedent |- input in target`
#[derive(Clone, Debug)]
pub struct Subject {
    /// The comma-separated parts before `|-`; empty if there is no `|-`.
    pub antecedent: Vec<Expr>,
    pub input: Expr,
    pub target: Target,
    pub span: Span,
}

/// What follows `in`: `name with monad from start`.
#[derive(Clone, Debug)]
pub struct Target {
    pub name: Ident,
    pub monad: Option<MonadStack>,
    /// One for each `from`.
    pub start: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Focus {
    /// Children are numbered from 1; `root` is the empty path.
    Path(Vec<usize>),
    Parent,
    Blocked,
}

#[derive(Clone, Debug)]
pub enum Shown {
    Latest,
    /// `show A;`, `show A [ADD];`, `show safe with Exc;`
    Definition {
        target: Target,
        label: Option<Ident>,
    },
    /// `show StateT[Int] over Exc;`: a stack that is more than one name.
    Monad(MonadStack),
    Result(Box<Query>),
}

#[derive(Clone, Debug)]
pub enum Check {
    Deterministic(Target),
    Laws(MonadStack),
    Agrees(Target, Target),
    Forall(Claim),
}

#[derive(Clone, Debug)]
pub struct Claim {
    pub name: Option<Ident>,
    /// `x, y : T` gives both the type. With none, a `metavar` must give it.
    pub variables: Vec<(Ident, Option<Type>)>,
    pub premises: Vec<Premise>,
    /// Separated by `or`; each is a conjunction.
    pub alternatives: Vec<Vec<Premise>>,
}

/// `s |- e in A` or `s |- e ==> v in A`.
#[derive(Clone, Debug)]
pub struct Goal {
    pub subject: Subject,
    pub result: Option<(Arrow, Expr)>,
}

#[derive(Clone, Debug)]
pub enum Proof {
    /// `?`
    Open(Span),
    Node(Box<ProofNode>),
}

#[derive(Clone, Debug)]
pub struct ProofNode {
    /// Its output may be a `Hole`.
    pub judgement: Judgement,
    pub target: Option<Target>,
    /// `None` where `by` is missing or is followed by `?`.
    pub rule: Option<Ident>,
    pub children: Vec<Proof>,
    /// Without the children.
    pub span: Span,
}

/// `--> result by rule`, in `reduce`.
#[derive(Clone, Debug)]
pub struct WrittenStep {
    pub arrow: Arrow,
    /// May be a `Hole`.
    pub result: Expr,
    pub rule: Option<Ident>,
    pub span: Span,
}
