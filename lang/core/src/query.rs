use derivant_base::{Name, Span};

use crate::{Expr, Id, Key, Outputs, Premise, Program, Subgoal, Subject, Var, VarInfo};

/// A checked statement that asks for an answer.
#[derive(Clone, Debug)]
pub struct Query {
    pub kind: QueryKind,
    pub span: Span,
    pub vars: Vec<VarInfo>,
    /// What it runs against: the session's program, and any system derived for this query.
    pub program: Program,
    /// The definitions that checking it looked up, whether or not they were found.
    pub uses: Vec<Key>,
}

#[derive(Clone, Debug)]
pub enum QueryKind {
    Compute(Expr),
    Evaluate(Subject),
    Search(Subject),
    Derive {
        subject: Subject,
        replay: Option<u64>,
    },
    Next(u64),
    Back(u64),
    Finish,
    Focus(Focus),
    Resumption,
    ExpectTrue(Expr),
    /// `expect s |- e ==> v in A`
    Expect(Box<Subgoal>),
    ExpectBlocked(Subject),
    ExpectDiverges(Subject),
    /// Holds if the system owes nothing to an evaluator or to components.
    ExpectWritten(Id),
    /// `show` or, as source, `latex`.
    Show {
        what: Shown,
        as_latex: bool,
    },
    /// What a variant changed in its parent.
    Changes {
        parent: Id,
        variant: Id,
    },
    /// One term under several variants, each with its caption.
    Compare(Vec<(String, QueryKind)>),
    Set(Setting, u64),
    SetDefaults,
    Trace(Subject),
    Graph(Subject),
    Equivalent {
        relation: Equivalence,
        left: Subject,
        right: Subject,
    },
    Check(Property),
    Exercise(Exercise),
    Monadic(crate::MonadicQuery),
}

#[derive(Clone, Debug)]
pub enum Focus {
    /// Children are numbered from 1; the empty path is the root.
    Path(Vec<usize>),
    Parent,
    Blocked,
}

#[derive(Clone, Debug)]
pub enum Shown {
    /// Every definition of the name, in whichever space.
    Definitions(Vec<Key>),
    /// The rules of a system that have this label.
    Rules(Id, Name),
    Result(Box<QueryKind>),
    /// The last answer.
    Latest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    Fuel,
    Depth,
    States,
    Memory,
    Tests,
    Seed,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equivalence {
    Bisimilar,
    Traces,
}

#[derive(Clone, Debug)]
pub enum Property {
    Deterministic(Id),
    Agree(Id, Id),
    Forall(Claim),
    /// The three laws of the named monad.
    Laws(Name, Vec<Claim>),
}

/// For all values of `quantified` and all ways to meet `premises`, some alternative holds.
#[derive(Clone, Debug)]
pub struct Claim {
    pub name: Option<Name>,
    pub quantified: Vec<Var>,
    pub premises: Vec<Premise>,
    /// Each is a conjunction, whose new variables are existential.
    pub alternatives: Vec<Vec<Premise>>,
}

#[derive(Clone, Debug)]
pub enum Exercise {
    Prove(Proof),
    /// A reduction sequence written by hand.
    Reduce {
        start: Subject,
        steps: Vec<Option<WrittenStep>>,
    },
    Goal {
        subject: Subject,
        target: Option<WrittenTarget>,
    },
    Apply(Name),
    Undo,
    Hint,
    Qed,
    /// Holds if this goal was proved or reduced by hand earlier.
    ExpectProved {
        subject: Subject,
        target: Option<WrittenTarget>,
        /// Whether it has an arrow without a `*`, and so asks for the derivation of one step.
        is_one_step: bool,
    },
    Problem {
        system: Id,
        seed: Expr,
        size: u64,
    },
}

pub type WrittenTarget = Outputs<Expr>;

#[derive(Clone, Debug)]
pub struct WrittenStep {
    pub target: WrittenTarget,
    pub rule: Option<Name>,
    pub span: Span,
}

/// A derivation written by hand.
#[derive(Clone, Debug)]
pub enum Proof {
    /// `?`
    Open(Span),
    Node {
        subject: Box<Subject>,
        /// `None` where the result is `?`.
        target: Option<Box<WrittenTarget>>,
        /// `None` where `by` is missing or is followed by `?`.
        rule: Option<Name>,
        children: Vec<Proof>,
        span: Span,
    },
}
