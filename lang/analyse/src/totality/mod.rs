//! `not-total`: whether functions terminate, and whether a `fun` covers its cases.

mod callback;
mod measure;
mod negative;
mod scan;
mod size_change;

use derivant_base::Span;
use derivant_core::walk;
use derivant_core::{Expr, ExprKind, Global, GlobalKind, Id, Key, PremiseKind, Space, System};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::problem::{Doubt, Ground, NOT_TOTAL, Problem};
use crate::solver::Solver;
use crate::{allows, rules, types};
use negative::Negative;
use scan::Scan;

/// The steps allowed for one set of mutually recursive functions, and for each part of them.
const STEPS: u64 = 5_000_000;
const STEPS_PER_EXPR: u64 = 2_000;

/// What is known of a group's functions, and of those that they rely on.
pub struct Totality<'s, 'p> {
    solver: &'s Solver<'p>,
    doubts: FxHashMap<Id, Vec<Doubt>>,
    /// Those that are not shown to terminate. A `fun` is never one: it has an error of its own.
    doubtful: FxHashSet<Id>,
}

impl<'s, 'p> Totality<'s, 'p> {
    pub fn of(solver: &'s Solver<'p>, group: &[Key]) -> Totality<'s, 'p> {
        let mut totality =
            Totality { solver, doubts: FxHashMap::default(), doubtful: FxHashSet::default() };
        let mut negative = Negative::new(solver.program);
        for cycle in cycles(solver, group) {
            let size: usize = cycle.iter().map(|global| global.body.exprs().count()).sum();
            let steps = STEPS + STEPS_PER_EXPR * size as u64;
            solver.budget.within(steps, || totality.add(&cycle, &mut negative));
        }
        totality
    }

    fn add(&mut self, cycle: &[&'p Global], negative: &mut Negative<'p>) {
        let mut doubts = Scan::functions(self.solver, cycle);
        for (global, doubts) in cycle.iter().zip(&mut doubts) {
            doubts.extend(negative.doubt(global));
        }
        share_recursion_doubt(cycle, &mut doubts);
        let may_loop = doubts.iter().flatten().any(Doubt::may_loop)
            || cycle.iter().any(|global| self.doubtful_use(global).is_some());
        for (global, doubts) in cycle.iter().zip(doubts) {
            let is_function = match global.kind {
                GlobalKind::Fun => false,
                GlobalKind::Let => types::holds_function(self.solver.program, &global.ty),
                GlobalKind::LetRec | GlobalKind::PartialFun => true,
            };
            if may_loop && is_function {
                self.doubtful.insert(global.id);
            }
            self.doubts.insert(global.id, doubts);
        }
    }

    fn doubtful_use(&self, global: &Global) -> Option<(Id, Span)> {
        uses(global).find(|(id, _)| *id != global.id && self.doubtful.contains(id))
    }

    pub fn of_global(&self, global: &'p Global) -> Vec<Problem<'p>> {
        if global.kind == GlobalKind::PartialFun {
            return Vec::new();
        }
        let mut doubts = self.doubts.get(&global.id).cloned().unwrap_or_default();
        let is_partial = |id| {
            self.solver.program.global(id).is_some_and(|used| used.kind == GlobalKind::PartialFun)
        };
        let name = global.id.name;
        if global.kind == GlobalKind::Fun
            && let Some((id, span)) = uses(global).find(|(id, _)| is_partial(*id))
        {
            doubts = vec![Doubt { name, span, ground: Ground::UsesPartial(id.name) }];
        }
        if global.kind == GlobalKind::Let {
            doubts.retain(Doubt::is_local);
        } else if !doubts.iter().any(Doubt::may_loop) {
            let doubtful = self.doubtful_use(global);
            doubts.extend(doubtful.map(|(id, span)| Doubt {
                name,
                span,
                ground: Ground::UsesDoubtful(id.name),
            }));
        }
        let wanted = match global.kind {
            GlobalKind::Fun => doubts.len(),
            _ => usize::from(!allows(&global.about, NOT_TOTAL)),
        };
        doubts
            .into_iter()
            .take(wanted)
            .map(|doubt| Problem::NotTotal(doubt, Some(global)))
            .collect()
    }

    /// The warnings for the `letrec`s in a system's rules.
    pub fn of_system(&self, system: &'p System) -> Vec<Problem<'p>> {
        let inherited = rules::inherited(self.solver, system);
        let rules = system.rules.iter().filter(|rule| {
            let is_letrec = |expr: &Expr| matches!(expr.kind, ExprKind::LetRec(..));
            let has_letrec =
                rule.premises.iter().any(|premise| matches!(premise.kind, PremiseKind::LetRec(..)))
                    || walk::exprs(walk::of_rule(rule)).any(is_letrec);
            has_letrec
                && !inherited.contains(&rule.about.span)
                && !allows(&rule.about, NOT_TOTAL)
                && !allows(&system.about, NOT_TOTAL)
        });
        let doubts = rules
            .flat_map(|rule| self.solver.budget.within(STEPS, || Scan::rule(self.solver, rule)));
        doubts.map(|doubt| Problem::NotTotal(doubt, None)).collect()
    }
}

/// A loop through several functions casts doubt on those that call the one that is blamed.
fn share_recursion_doubt(cycle: &[&Global], doubts: &mut [Vec<Doubt>]) {
    let is_blamed = |doubts: &Vec<Doubt>| {
        doubts.iter().any(|doubt| matches!(doubt.ground, Ground::Recursion { is_local: false, .. }))
    };
    let Some(blamed) = doubts.iter().position(is_blamed).map(|place| cycle[place].id) else {
        return;
    };
    for (global, doubts) in cycle.iter().zip(doubts).filter(|(global, _)| global.id != blamed) {
        let call = uses(global).find(|(id, _)| *id == blamed);
        let ground = Ground::UsesDoubtful(blamed.name);
        doubts.extend(call.map(|(_, span)| Doubt { name: global.id.name, span, ground }));
    }
}

fn uses(global: &Global) -> impl Iterator<Item = (Id, Span)> {
    global.body.exprs().filter_map(|expr| match expr.kind {
        ExprKind::Global(id) => Some((id, expr.span)),
        _ => None,
    })
}

/// The group's definitions and all that they rely on, as sets that call one another, callees
/// first. An earlier `fun` is left out: it has passed already.
fn cycles<'p>(solver: &Solver<'p>, group: &[Key]) -> Vec<Vec<&'p Global>> {
    let program = solver.program;
    let ids: Vec<_> =
        group.iter().filter(|key| key.space == Space::Value).map(|key| key.id).collect();
    let in_group: FxHashSet<_> = ids.iter().copied().collect();
    let mut graph = DiGraph::<&Global, ()>::new();
    let (mut nodes, mut pending) = (FxHashMap::default(), Vec::new());
    let mut node = |graph: &mut DiGraph<_, _>, pending: &mut Vec<_>, global: &'p Global| {
        *nodes.entry(global.id).or_insert_with(|| {
            let node = graph.add_node(global);
            pending.push(node);
            node
        })
    };
    for global in ids.iter().filter_map(|id| program.global(*id)) {
        if global.kind != GlobalKind::PartialFun {
            node(&mut graph, &mut pending, global);
        }
    }
    while let Some(caller) = pending.pop()
        && solver.budget.spend(16).is_ok()
    {
        for callee in uses(graph[caller]).filter_map(|(id, _)| program.global(id)) {
            if callee.kind != GlobalKind::Fun || in_group.contains(&callee.id) {
                let callee = node(&mut graph, &mut pending, callee);
                graph.add_edge(caller, callee, ());
            }
        }
    }
    let in_order = |mut cycle: Vec<_>| {
        cycle.sort_unstable();
        cycle.into_iter().map(|node| graph[node]).collect()
    };
    kosaraju_scc(&graph).into_iter().map(in_order).collect()
}
