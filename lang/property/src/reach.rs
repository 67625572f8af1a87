//! What a property can get to: the systems whose rules could fire, and the constants worth trying.

use std::rc::Rc;

use derivant_core::walk::{self, Part};
use derivant_core::{ExprKind, Id, PatternKind, Premise, Program, System, Value};
use rustc_hash::FxHashSet;

use crate::generate::Atoms;

/// A constant may be a whole program, of which only the start is looked at.
const NODES_PER_CONSTANT: usize = 200;

#[derive(Default)]
pub struct Reachable {
    /// In the order in which they are first mentioned.
    pub systems: Vec<Rc<System>>,
    pub atoms: Atoms,
    globals: FxHashSet<Id>,
}

impl Reachable {
    pub fn of<'p>(
        program: &Program,
        systems: &[Id],
        premises: impl Iterator<Item = &'p Premise>,
    ) -> Reachable {
        let mut reach = Reachable::default();
        systems.iter().for_each(|&system| reach.add_system(program, system));
        for premise in premises {
            reach.scan(program, std::slice::from_ref(premise), walk::of_premise(premise));
        }
        let mut scanned = 0;
        while let Some(system) = reach.systems.get(scanned).cloned() {
            for rule in &system.rules {
                reach.scan(program, &rule.premises, walk::of_rule(rule));
            }
            scanned += 1;
        }
        reach
    }

    fn add_system(&mut self, program: &Program, id: Id) {
        if !self.systems.iter().any(|known| known.id == id) {
            self.systems.extend(program.system(id).cloned());
        }
    }

    fn scan<'p>(&mut self, program: &'p Program, premises: &[Premise], mut pending: Vec<Part<'p>>) {
        for subgoal in premises.iter().filter_map(Premise::subgoal) {
            self.add_system(program, subgoal.subject.system);
        }
        while let Some(part) = pending.pop() {
            pending.extend(part.children());
            match part {
                Part::Expr(expr) => match &expr.kind {
                    ExprKind::Const(value) => self.learn(value),
                    ExprKind::Judge(call) => self.add_system(program, call.system),
                    ExprKind::Global(id) if self.globals.insert(*id) => {
                        pending.extend(program.global(*id).map(|global| Part::Expr(&global.body)));
                    }
                    _ => {}
                },
                Part::Pattern(pattern) => {
                    if let PatternKind::Const(value) = &pattern.kind {
                        self.learn(value);
                    }
                }
            }
        }
    }

    fn learn(&mut self, constant: &Value) {
        let mut pending = vec![constant];
        for _ in 0..NODES_PER_CONSTANT {
            let Some(value) = pending.pop() else { break };
            self.atoms.learn(value);
            pending.extend(value.parts());
        }
    }
}
