//! What a piece of code can come to call.

use derivant_base::{Span, preorder};
use derivant_core::walk::Part;
use derivant_core::{
    Definition, Evaluator, Expr, ExprKind, Id, Key, Need, Premise, Program, Space, Var, walk,
};
use rustc_hash::FxHashSet;

pub fn evaluator(program: &Program, id: Id) -> Option<&Evaluator> {
    match program.get(Key { space: Space::System, id })? {
        Definition::Evaluator(evaluator) => Some(evaluator),
        _ => None,
    }
}

/// The evaluator that a call by the name `called` reaches: a variant stands in for its ancestors.
pub(crate) fn dispatch(program: &Program, variants: [Option<Id>; 2], called: Id) -> Id {
    let extends = |id: &Id| {
        *id == called || evaluator(program, *id).is_some_and(|it| it.ancestors.contains(&called))
    };
    variants.into_iter().flatten().find(extends).unwrap_or(called)
}

/// Everything that running an evaluator or some expressions can come to run.
#[derive(Default)]
pub struct Reach<'a> {
    /// One group for each clause and function.
    pub needs: Vec<&'a [Need]>,
    pub evaluators: Vec<&'a Evaluator>,
}

impl<'a> Reach<'a> {
    pub fn of(program: &'a Program, root: Option<Id>, code: &[&'a Expr]) -> Reach<'a> {
        let mut reach = Reach::default();
        let mut seen = FxHashSet::default();
        let mut bodies: Vec<(Option<Id>, &Expr)> = code.iter().map(|body| (root, *body)).collect();
        let mut called: Vec<Id> = root.into_iter().collect();
        loop {
            for id in called.drain(..) {
                if seen.insert((Space::System, None, id))
                    && let Some(found) = evaluator(program, id)
                {
                    reach.evaluators.push(found);
                    reach.needs.extend(found.clauses.iter().map(|clause| &clause.needs[..]));
                    bodies.extend(found.clauses.iter().map(|clause| (Some(id), &clause.body)));
                }
            }
            let Some((caller, body)) = bodies.pop() else { return reach };
            for part in body.exprs() {
                called.extend(walk::judged(part).map(|id| dispatch(program, [caller, root], id)));
                if let ExprKind::Global(id) = part.kind
                    && seen.insert((Space::Value, caller, id))
                    && let Some(global) = program.global(id)
                {
                    reach.needs.push(&global.needs);
                    bodies.push((caller, &global.body));
                }
            }
        }
    }
}

/// Whether some part of `code`, or of a function that it can call, passes the test.
pub(crate) fn can_reach(program: &Program, code: &Expr, test: impl Fn(&Expr) -> bool) -> bool {
    let mut seen = FxHashSet::default();
    let parts = preorder([Part::Expr(code)], |part| match part {
        Part::Expr(Expr { kind: ExprKind::Global(id), .. }) if seen.insert(*id) => {
            Vec::from_iter(program.global(*id).map(|global| Part::Expr(&global.body)))
        }
        _ => part.children(),
    });
    parts.filter_map(Part::expr).any(test)
}

/// Whether the code cannot run until a monad is chosen.
pub fn is_monadic(program: &Program, code: &Expr) -> bool {
    let is_open = |part: &Expr| match &part.kind {
        ExprKind::Operation(_) => true,
        ExprKind::Judge(call) => program.system(call.system).is_none(),
        _ => false,
    };
    can_reach(program, code, is_open)
}

/// The variables that one premise binds and a later transition is given, and those transitions.
pub fn handed_on(premises: &[Premise]) -> Vec<(Var, Span)> {
    let mut bound = FxHashSet::default();
    let mut handed = Vec::new();
    for premise in premises {
        if let Some(subgoal) = premise.subgoal() {
            let given =
                subgoal.subject.inputs.iter().flat_map(Expr::exprs).filter_map(Expr::variable);
            handed.extend(given.filter(|var| bound.contains(var)).map(|var| (var, subgoal.span)));
        }
        bound.extend(premise.flow().1.into_iter().flat_map(walk::bound));
    }
    handed
}
