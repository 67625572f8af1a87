//! What stands above the line of a rule, or in a property.

use std::rc::Rc;

use derivant_base::Span;

use crate::{Expr, Lambda, Outputs, Pattern, PatternKind, Subject, Var, walk};

#[derive(Clone, Debug)]
pub struct Premise {
    pub kind: PremiseKind,
    pub origin: Origin,
}

#[derive(Clone, Debug)]
pub enum PremiseKind {
    Subgoal(Box<Subgoal>),
    If(Expr),
    Let(Pattern, Expr),
    LetRec(Var, Rc<Lambda>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Written,
    /// Worked out from an evaluator, and shown as if it had been written.
    Derived,
    /// Added to make what was written run. Rules and trees are shown without it.
    Generated,
}

/// A judgement as a premise. It computes the inputs, and matches the outputs.
#[derive(Clone, Debug)]
pub struct Subgoal {
    pub subject: Subject,
    pub outputs: Outputs<Pattern>,
    /// `c -->* c'`: zero or more steps. Its action, if any, is the list of their labels.
    pub is_steps: bool,
    pub span: Span,
}

impl Subgoal {
    /// Whether the step must be a last one, or must not be. `_` matches either kind.
    pub fn ending(&self) -> Option<bool> {
        let Outputs { value, is_terminal, .. } = &self.outputs;
        (!matches!(value.kind, PatternKind::Wildcard)).then_some(*is_terminal)
    }
}

impl PremiseKind {
    pub fn with(self, origin: Origin) -> Premise {
        Premise { kind: self, origin }
    }
}

impl Premise {
    pub fn is_shown(&self) -> bool {
        self.origin != Origin::Generated
    }

    pub fn subgoal(&self) -> Option<&Subgoal> {
        if let PremiseKind::Subgoal(subgoal) = &self.kind { Some(subgoal) } else { None }
    }

    /// The subgoal, unless it stands for many steps.
    pub fn transition(&self) -> Option<&Subgoal> {
        self.subgoal().filter(|subgoal| !subgoal.is_steps)
    }

    pub fn is_steps(&self) -> bool {
        self.subgoal().is_some_and(|subgoal| subgoal.is_steps)
    }

    pub fn condition(&self) -> Option<&Expr> {
        if let PremiseKind::If(condition) = &self.kind { Some(condition) } else { None }
    }

    /// What it evaluates, and then what it matches. A `letrec` does neither.
    pub fn flow(&self) -> (Vec<&Expr>, Vec<&Pattern>) {
        match &self.kind {
            PremiseKind::Subgoal(it) => {
                (it.subject.inputs.iter().collect(), it.outputs.iter().collect())
            }
            PremiseKind::If(condition) => (vec![condition], Vec::new()),
            PremiseKind::Let(pattern, value) => (vec![value], vec![pattern]),
            PremiseKind::LetRec(..) => Default::default(),
        }
    }

    /// The variables that it gives a value to.
    pub fn bound(&self) -> Vec<Var> {
        match self.kind {
            PremiseKind::LetRec(name, _) => vec![name],
            _ => self.flow().1.into_iter().flat_map(walk::bound).collect(),
        }
    }
}
