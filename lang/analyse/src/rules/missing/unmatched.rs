//! The goals that no rule's conclusion matches, less those that are stuck on purpose.

use derivant_base::deep;
use derivant_core::walk;
use derivant_core::{Ctor, ExprKind, Field, Primitive, Program, Type};
use rustc_hash::FxHashSet;

use super::annotations::Annotations;
use super::outcomes::is_spelt_as_exception;
use crate::budget::Flow;
use crate::coverage::{Coverage, Gap, Tests};
use crate::rules::{Subject, TEXTBOOK};
use crate::shape::{Head, Shape};
use crate::solver::{State, Term};
use crate::types;

/// How many gaps are looked for in one member of a goal.
const MAX_GAPS: usize = 200;

pub(super) struct Unmatched<'s, 'p> {
    /// The goals, with metavariables.
    pub case: String,
    pub state: State<'s, 'p>,
    pub goal: Term,
}

pub(super) fn goals<'s, 'p>(subject: &Subject<'s, 'p>) -> Vec<Unmatched<'s, 'p>> {
    let mut found = Vec::new();
    // What was found before the budget ran out still stands.
    let _ = search(subject, &mut found);
    found
}

fn search<'s, 'p>(subject: &Subject<'s, 'p>, found: &mut Vec<Unmatched<'s, 'p>>) -> Flow {
    let (system, solver) = (subject.system, subject.solver);
    let coverage = Coverage {
        program: solver.program,
        budget: &solver.budget,
        tests: Tests::Pass,
        at_most: MAX_GAPS,
    };
    let finals =
        subject.finals().iter().map(|last| Shape::pair(Shape::Any, Shape::of(&last.pattern)));
    let shapes: Vec<_> =
        system.rules.iter().map(|rule| Shape::of_goal(rule)).chain(finals).collect();
    let ty = types::of_goal(system);
    let rows: Vec<_> = shapes.iter().map(|shape| members(shape, &ty)).collect();
    let (state, goal) = subject.any_goal(TEXTBOOK);
    let mut report = |gap: &Gap, term: Term| -> Flow {
        let mut state = state.fork()?;
        state.fall_into(&gap.with_literals(), term)?;
        let case = state.sketch_goal(system, goal);
        if !matches!(gap, Gap::Any) && found.iter().all(|known| known.case != case) {
            found.push(Unmatched { case, state, goal });
        }
        Ok(())
    };
    let mut has_gaps = false;
    // Each member is judged alone: most combinations of them are meant to have no rule.
    for (place, (ty, term)) in ty.members().into_iter().zip(state.members(goal)?).enumerate() {
        let column = rows.iter().map(|row| row[place].clone());
        let column = match system.is_small_step() {
            true => column.flat_map(|shape| outermost(solver.program, &shape, 0)).collect(),
            false => column.collect(),
        };
        let gaps = coverage.gaps(ty, column)?;
        has_gaps |= !gaps.is_empty();
        let mut intended = None;
        for gap in gaps {
            if !intended.get_or_insert_with(|| Intended::new(subject, ty)).holds(&gap) {
                report(&gap, term)?;
            }
        }
    }
    // But a table with one entry missing is an oversight.
    if !has_gaps
        && !system.is_small_step()
        && let [gap] = &*coverage.gaps(&ty, shapes)?
    {
        report(gap, goal)?;
    }
    Ok(())
}

/// What a shape demands of each member of a tuple of this type.
fn members<'p>(shape: &Shape<'p>, ty: &Type) -> Vec<Shape<'p>> {
    match (shape, ty.expanded()) {
        (Shape::Built(Head::Pair, halves), Type::Pair(first, second)) => {
            deep(|| [members(&halves[0], first), members(&halves[1], second)].concat())
        }
        (_, Type::Pair(..)) => vec![Shape::Any; ty.members().len()],
        _ => vec![shape.clone()],
    }
}

/// The productions that a shape mentions at its top. Deeper gaps in a small-step system are
/// mostly terms that are stuck because they are ill-typed.
fn outermost<'p>(program: &'p Program, shape: &Shape<'p>, depth: usize) -> Vec<Shape<'p>> {
    const MAX_DEPTH: usize = 4;
    let inner = |shape: &Shape<'p>| outermost(program, shape, depth + 1);
    match shape {
        _ if depth > MAX_DEPTH => vec![Shape::Any],
        Shape::Member(subset, _) => {
            Shape::of_subset(program, *subset).iter().flat_map(inner).collect()
        }
        Shape::Built(Head::Cons, fields) => {
            let list = |first| Shape::Built(Head::Cons, [first, Shape::Any].into());
            inner(&fields[0]).into_iter().map(list).collect()
        }
        Shape::Built(head, _) => vec![Shape::headed(head.clone())],
        _ => vec![Shape::Any],
    }
}

/// Which terms are meant to have no rule.
struct Intended<'p> {
    program: &'p Program,
    /// Whether the rules work on closed terms, with nowhere to look a variable up.
    is_closed: bool,
    /// Whether it takes small steps and does not say what is final.
    may_rest: bool,
    /// The heads that its small-step rules wait for.
    awaited: FxHashSet<Head>,
    annotations: Annotations<'p>,
}

impl<'p> Intended<'p> {
    /// `terms` is the type of one member of the goal.
    fn new(subject: &Subject<'_, 'p>, terms: &Type) -> Intended<'p> {
        let (system, program) = (subject.system, subject.solver.program);
        let substitutes = || {
            let mut exprs = system.rules.iter().flat_map(|rule| walk::exprs(walk::of_rule(rule)));
            exprs.any(|expr| matches!(expr.kind, ExprKind::Primitive(Primitive::Substitute, _)))
        };
        let is_closed = !has_environment(program, &types::of_goal(system))
            || system.signature.inputs().antecedent.is_none() && substitutes();
        let may_rest = system.may_rest_anywhere();
        let rules = system.rules.iter().filter(|_| system.is_small_step());
        let awaited = rules
            .flat_map(|rule| demanded(program, &Shape::of(&rule.conclusion.inputs.configuration)));
        let annotations = Annotations::new(program, system, terms);
        Intended { program, is_closed, may_rest, awaited: awaited.collect(), annotations }
    }

    fn holds(&self, gap: &Gap) -> bool {
        match gap {
            Gap::Built(Head::Ctor(ctor), fields) => {
                self.is_closed && self.is_variable(*ctor)
                    || self.is_value(*ctor)
                    || self.annotations.explain(*ctor, fields)
                    || fields
                        .iter()
                        .any(|field| matches!(field, Gap::Built(..)) && self.holds(field))
            }
            Gap::Built(Head::Cons | Head::Pair, fields) => {
                fields.iter().any(|field| self.holds(field))
            }
            Gap::Built(..) | Gap::Other(_) => self.may_rest,
            Gap::Any => false,
        }
    }

    fn is_variable(&self, ctor: Ctor) -> bool {
        let can_bind = |fields: &[Field]| {
            fields.iter().any(|field| *field.ty.expanded() == Type::Symbol)
                && fields.iter().any(|field| self.program.owner(&field.ty) == Some(ctor.owner))
        };
        let variants = self.program.variants(ctor.owner);
        (ctor.is_variable() || types::is_bare_symbol(self.program, ctor))
            && variants
                .iter()
                .any(|variant| !variant.ctor.binders().is_empty() || can_bind(&variant.fields))
    }

    /// A constant such as `nil` or `skip`, or a form that some rule waits for, such as `λx. e` or
    /// `error`.
    fn is_value(&self, ctor: Ctor) -> bool {
        let head = Head::Ctor(ctor);
        let is_constant =
            self.program.fields(ctor).iter().all(|it| self.program.category(&it.ty).is_none());
        let is_awaited = self.awaited.contains(&head);
        self.may_rest && (is_constant || is_awaited) || is_awaited && is_spelt_as_exception(ctor)
    }
}

/// Whether a goal holds symbols anywhere but in its terms.
fn has_environment(program: &Program, goal: &Type) -> bool {
    let union = |ty: &Type| program.owner(ty).filter(|_| program.category(ty).is_none());
    program.types_within(goal, union).any(|ty| *ty == Type::Symbol)
}

/// Every head in a shape, and at the top of the subsets that it mentions.
fn demanded<'p>(program: &'p Program, shape: &Shape<'p>) -> Vec<Head> {
    match shape {
        Shape::Built(head, fields) => {
            fields.iter().flat_map(|field| demanded(program, field)).chain([head.clone()]).collect()
        }
        Shape::Member(..) => {
            outermost(program, shape, 0).iter().flat_map(Shape::heads).cloned().collect()
        }
        _ => Vec::new(),
    }
}
