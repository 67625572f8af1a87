//! One rule for each way through the tree. What a way learns of a value goes into its pattern.

use std::rc::Rc;

use derivant_base::{deep, watch};
use derivant_core::{Expr, ExprKind, Inputs, Lambda, PatternKind, Primitive, Var};

use crate::build;
use crate::forms::substitute;
use crate::symbolic::{Call, Stop, Tree};

/// More rules than this are no use to a reader.
const MOST_RULES: usize = 1_000;

/// A rule whose patterns are still expressions, so that one substitution serves both.
pub(super) struct Draft {
    pub(super) clause: usize,
    pub(super) goal: Inputs<Expr>,
    pub(super) steps: Vec<Step>,
    pub(super) result: Expr,
    pub(super) choices: Vec<Choice>,
}

pub(super) enum Step {
    Call(Call, Expr),
    Let(Expr, Expr),
    LetRec(Var, Rc<Lambda>),
    If(Expr),
}

/// The way that a rule takes at a fork of the tree.
#[derive(Clone)]
pub(super) struct Choice {
    pub(super) branch: usize,
    /// The form that a value was found to have.
    pub(super) form: Option<Expr>,
    /// The code that gave the value, where it was computed.
    pub(super) test: Option<Expr>,
}

enum Event<'t> {
    Clause(usize),
    Let(Var, &'t Expr),
    LetRec(Var, &'t Rc<Lambda>),
    Call(Var, &'t Call),
    /// Whether the variable has the form, and whether it could have gone the other way.
    Split {
        var: Var,
        form: &'t Expr,
        holds: bool,
        is_fork: bool,
    },
    Either(usize),
}

pub(super) fn drafts(goal: &Inputs<Expr>, tree: &Tree) -> Result<Vec<Draft>, Stop> {
    let mut walk = Walk { goal, events: Vec::new(), drafts: Vec::new() };
    walk.tree(tree)?;
    Ok(walk.drafts)
}

struct Walk<'t> {
    goal: &'t Inputs<Expr>,
    events: Vec<Event<'t>>,
    drafts: Vec<Draft>,
}

impl<'t> Walk<'t> {
    fn tree(&mut self, tree: &'t Tree) -> Result<(), Stop> {
        match tree {
            Tree::Done(_) if self.drafts.len() == MOST_RULES => Err(Stop::TooLarge),
            Tree::Done(result) => {
                self.drafts.push(self.draft(result)?);
                Ok(())
            }
            Tree::Fail | Tree::Rest(_) => Ok(()),
            Tree::Clause(place, rest) => self.after(Event::Clause(*place), rest),
            Tree::Let(var, value, rest) => self.after(Event::Let(*var, value), rest),
            Tree::LetRec(var, function, rest) => self.after(Event::LetRec(*var, function), rest),
            Tree::Call(var, call, rest) => self.after(Event::Call(*var, call), rest),
            Tree::Split(var, form, yes, no) => {
                let event = |holds| Event::Split { var: *var, form, holds, is_fork: no.is_some() };
                self.after(event(true), yes)?;
                no.iter().try_for_each(|no| self.after(event(false), no))
            }
            Tree::Either(trees) => (trees.iter().enumerate())
                .try_for_each(|(branch, tree)| self.after(Event::Either(branch), tree)),
        }
    }

    fn after(&mut self, event: Event<'t>, rest: &'t Tree) -> Result<(), Stop> {
        self.events.push(event);
        deep(|| self.tree(rest))?;
        self.events.pop();
        Ok(())
    }

    /// The form that this way finds a variable to have.
    fn form_of(&self, wanted: Var) -> Option<&'t Expr> {
        self.events.iter().find_map(|event| match event {
            Event::Split { var, form, holds: true, .. } if *var == wanted => Some(*form),
            _ => None,
        })
    }

    fn code_of(&self, wanted: Var) -> Option<&'t Expr> {
        self.events.iter().find_map(|event| match event {
            Event::Let(var, code) if *var == wanted => Some(*code),
            _ => None,
        })
    }

    fn draft(&self, result: &Expr) -> Result<Draft, Stop> {
        let (goal, result) = (self.goal.clone(), result.clone());
        let mut draft = Draft { clause: 0, goal, steps: Vec::new(), result, choices: Vec::new() };
        for event in &self.events {
            match *event {
                Event::Clause(place) => draft.clause = place,
                Event::Let(var, value) => {
                    draft.steps.push(Step::Let(build::var(var), value.clone()))
                }
                Event::LetRec(var, it) => draft.steps.push(Step::LetRec(var, Rc::clone(it))),
                Event::Call(var, call) => {
                    draft.steps.push(Step::Call(call.clone(), build::var(var)))
                }
                Event::Either(branch) => {
                    draft.choices.push(Choice { branch, form: None, test: None })
                }
                Event::Split { is_fork: false, .. } => {}
                Event::Split { var, form: tested, holds, .. } => {
                    let form = self.form_of(var).cloned();
                    if form.is_none() {
                        draft.steps.push(Step::If(lacks_form(var, tested)));
                    }
                    let test = self.code_of(var).cloned();
                    draft.choices.push(Choice { branch: usize::from(!holds), form, test });
                }
            }
        }
        for event in &self.events {
            if let Event::Split { var, form, holds: true, .. } = *event {
                watch::poll().map_err(Stop::Halted)?;
                draft.exprs_mut().for_each(|part| substitute(part, var, form));
            }
        }
        Ok(draft)
    }
}

fn lacks_form(var: Var, form: &Expr) -> Expr {
    match &form.kind {
        ExprKind::Construct(ctor, fields) if !fields.is_empty() => {
            let fields = fields.iter().map(|_| build::wildcard()).collect();
            let test = build::pattern(PatternKind::Construct(*ctor, fields));
            build::not(build::is(build::var(var), test))
        }
        _ => build::primitive(Primitive::NotEqual, vec![build::var(var), form.clone()]),
    }
}

impl Draft {
    /// In the order in which the rule runs.
    pub(super) fn exprs_mut(&mut self) -> impl Iterator<Item = &mut Expr> {
        let steps = self.steps.iter_mut().flat_map(Step::exprs_mut);
        self.goal.iter_mut().chain(steps).chain([&mut self.result])
    }

    pub(super) fn calls(&self) -> impl DoubleEndedIterator<Item = (&Call, &Expr)> {
        self.steps.iter().filter_map(|step| match step {
            Step::Call(call, outcome) => Some((call, outcome)),
            _ => None,
        })
    }
}

impl Step {
    pub(super) fn exprs_mut(&mut self) -> Vec<&mut Expr> {
        match self {
            Step::Call(call, outcome) => call.subject.inputs.iter_mut().chain([outcome]).collect(),
            Step::Let(pattern, value) => vec![value, pattern],
            Step::LetRec(_, function) => vec![&mut Rc::make_mut(function).body],
            Step::If(condition) => vec![condition],
        }
    }
}
