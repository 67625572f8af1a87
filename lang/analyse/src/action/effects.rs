//! What running some code can do: fail, or call systems.

use std::cell::OnceCell;
use std::rc::Rc;

use derivant_core::binding::Conventions;
use derivant_core::walk::{self, Part};
use derivant_core::{
    Expr, ExprKind, GlobalKind, Id, Pattern, PatternKind, Primitive, Program, Reach, Rule, System,
    Type, VarInfo,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::running::{Fate, Running};
use crate::budget::Budget;
use crate::coverage::{Coverage, Tests};
use crate::shape::Shape;

/// The steps allowed for deciding whether some patterns cover their type.
const COVERAGE_STEPS: u64 = 100_000;

#[derive(Clone, Default)]
pub struct Effects {
    pub can_fail: bool,
    /// The systems that it can call.
    pub calls: Vec<Id>,
    /// The definitions that it can call, and whose effects are not counted yet.
    callees: Vec<(Id, Fate)>,
}

/// The functions that a system's rules build, and that call systems.
#[derive(Default)]
struct Closures {
    /// What they call, and so what calling a function that is not known may start.
    calls: Vec<Id>,
    /// The types at which they are members of goals, as continuations are.
    in_goals: Vec<Type>,
}

pub struct Analysis<'p> {
    pub program: &'p Program,
    budget: Budget,
    closures: Closures,
    /// Reads every grammar, and only a substitution needs it.
    conventions: OnceCell<Conventions>,
    of_global: FxHashMap<(Id, Fate), Rc<Effects>>,
}

impl<'p> Analysis<'p> {
    pub fn new(program: &'p Program, system: &System) -> Analysis<'p> {
        let (closures, conventions) = (Closures::of(program, system), OnceCell::new());
        Analysis {
            program,
            budget: Budget::new(),
            closures,
            conventions,
            of_global: FxHashMap::default(),
        }
    }

    /// The effects of some parts of a rule, with those of all that they call.
    pub fn effects(&mut self, rule: &'p Rule, parts: Vec<Part<'p>>) -> Effects {
        let mut effects = self.direct(&Running::of(parts, Fate::KEPT, &rule.premises), &rule.vars);
        let mut seen = FxHashSet::default();
        while let Some(callee) = effects.callees.pop() {
            if seen.insert(callee) {
                let further = self.of_global(callee);
                effects.can_fail |= further.can_fail;
                add_new(&mut effects.calls, &further.calls);
                effects.callees.extend(&further.callees);
            }
        }
        // Most definitions do nothing of note, and need not be followed again.
        if !effects.can_fail && effects.calls.is_empty() {
            self.of_global.extend(seen.into_iter().map(|callee| (callee, Rc::default())));
        }
        effects
    }

    fn of_global(&mut self, (id, fate): (Id, Fate)) -> Rc<Effects> {
        if let Some(known) = self.of_global.get(&(id, fate)) {
            return Rc::clone(known);
        }
        let effects = self.program.global(id).map(|global| {
            self.direct(&Running::of(vec![Part::Expr(&global.body)], fate, &[]), &global.vars)
        });
        Rc::clone(self.of_global.entry((id, fate)).or_insert(effects.unwrap_or_default().into()))
    }

    fn direct(&self, running: &Running, vars: &[VarInfo]) -> Effects {
        let can_fail = running.lambdas.iter().any(|it| !self.is_irrefutable(&it.parameter));
        let mut effects = Effects { can_fail, ..Effects::default() };
        for &(expr, fate) in &running.exprs {
            effects.can_fail = effects.can_fail || self.fails_itself(expr, vars);
            match expr.kind {
                ExprKind::Judge(ref call) => add_new(&mut effects.calls, &[call.system]),
                ExprKind::Global(id) if fate != Fate::KEPT && !self.is_constant(id) => {
                    effects.callees.push((id, fate));
                }
                _ => {}
            }
            if self.closures.may_run(expr, fate, vars) {
                add_new(&mut effects.calls, &self.closures.calls);
            }
        }
        effects
    }

    pub fn cover<'a>(&self, ty: &Type, patterns: impl IntoIterator<Item = &'a Pattern>) -> bool {
        let coverage = Coverage {
            program: self.program,
            budget: &self.budget,
            tests: Tests::Fail,
            at_most: 1,
        };
        let shapes = patterns.into_iter().map(Shape::of).collect();
        self.budget
            .within(COVERAGE_STEPS, || coverage.gaps(ty, shapes))
            .is_ok_and(|gaps| gaps.is_empty())
    }

    /// Whether the expression can fail though its parts, and the definitions it names, do not.
    fn fails_itself(&self, expr: &Expr, vars: &[VarInfo]) -> bool {
        match &expr.kind {
            ExprKind::Bottom | ExprKind::Payload(..) => true,
            ExprKind::Primitive(Primitive::Divide | Primitive::Remainder, operands) => {
                !matches!(operands.last().map(|divisor| &divisor.kind), Some(ExprKind::Const(value)) if value.as_int() != Some(0))
            }
            ExprKind::Primitive(Primitive::Substitute, operands) => {
                let conventions = self.conventions.get_or_init(|| Conventions::of(self.program));
                conventions.may_misfit(operands, vars)
            }
            ExprKind::Apply(function, _) => match function.kind {
                ExprKind::Global(id) => self.is_constant(id),
                ExprKind::Lambda(_) => false,
                _ => true,
            },
            ExprKind::Match(value, arms) => {
                !self.cover(&value.ty, arms.iter().map(|(pattern, _)| pattern))
            }
            ExprKind::Let(pattern, ..) => !self.is_irrefutable(pattern),
            _ => false,
        }
    }

    /// A `let` has its value already. If that is a function, any use of it may fail.
    fn is_constant(&self, id: Id) -> bool {
        self.program.global(id).is_none_or(|global| global.kind == GlobalKind::Let)
    }

    fn is_irrefutable(&self, pattern: &Pattern) -> bool {
        matches!(pattern.kind, PatternKind::Bind(_)) || self.cover(&Type::ANY, [pattern])
    }
}

fn add_new(known: &mut Vec<Id>, systems: &[Id]) {
    for system in systems {
        if !known.contains(system) {
            known.push(*system);
        }
    }
}

impl Closures {
    /// Looks through the system, and through the systems and definitions that it relies on.
    fn of(program: &Program, system: &System) -> Closures {
        let (mut closures, reach) =
            (Closures::default(), Reach::of(program, vec![system.id], vec![]));
        let bodies = reach.globals.iter().map(|global| Part::Expr(&global.body));
        let code = reach.rules().flat_map(walk::of_rule).chain(bodies);
        let mut parts: Vec<_> = code.map(|part| (part, false)).collect();
        let mut goals: Vec<_> =
            reach.rules().flat_map(Rule::subgoals).map(|it| &it.subject).collect();
        while let Some((part, mut is_in_function)) = parts.pop() {
            match part.expr().map(|expr| &expr.kind) {
                Some(ExprKind::Lambda(_)) => is_in_function = true,
                Some(ExprKind::Judge(call)) => {
                    goals.push(call);
                    add_new(&mut closures.calls, is_in_function.then_some(call.system).as_slice());
                }
                _ => {}
            }
            parts.extend(part.children().into_iter().map(|child| (child, is_in_function)));
        }
        for goal in goals {
            let ty = program.system(goal.system).map(|called| called.signature.configuration());
            ty.inspect(|ty| closures.note_members(goal.configuration(), ty));
        }
        closures
    }

    fn note_members(&mut self, goal: &Expr, ty: &Type) {
        for (member, ty) in goal.typed_members(ty) {
            let calls =
                member.lambda().is_some() && member.exprs().any(|it| walk::judged(it).is_some());
            if calls && !self.in_goals.contains(ty.expanded()) {
                self.in_goals.push(ty.expanded().clone());
            }
        }
    }

    /// Whether the expression may be one of these functions, and is called. The types tell that
    /// from looking a key up in a map.
    fn may_run(&self, expr: &Expr, fate: Fate, vars: &[VarInfo]) -> bool {
        let mut ty = match (&expr.kind, fate) {
            (ExprKind::Var(var), _) => vars.get(var.index as usize).map_or(&Type::ANY, |it| &it.ty),
            (ExprKind::Payload(..) | ExprKind::Primitive(..) | ExprKind::Judge(..), _) => {
                &Type::ANY
            }
            _ => return false,
        };
        let count = match fate {
            Fate::Applied(count) => count,
            Fate::Passed => {
                let is_lookup = |key: &Type| *key.expanded() == Type::Symbol;
                return matches!(ty.expanded(), Type::Function(key, result)
                    if result.is_computation() && !is_lookup(key));
            }
        };
        for _ in 0..count {
            match ty.expanded() {
                function if self.in_goals.contains(function) => return true,
                Type::Function(_, result) if !result.is_computation() => ty = result,
                _ => return true,
            }
        }
        false
    }
}
