//! What can be reached from a definition: the code that it may run, and the data that it may hold.

use std::rc::Rc;

use derivant_base::preorder;
use rustc_hash::FxHashSet;

use crate::walk::{self, Part};
use crate::{ExprKind, Global, Id, Program, Rule, System, Type};

/// Systems and globals, each once.
#[derive(Default)]
pub struct Reach<'p> {
    pub systems: Vec<&'p Rc<System>>,
    pub globals: Vec<&'p Rc<Global>>,
}

impl<'p> Reach<'p> {
    /// The systems, and all that they or the other code call or mention.
    pub fn of(program: &'p Program, mut systems: Vec<Id>, mut code: Vec<Part<'p>>) -> Reach<'p> {
        let mut reach = Reach::default();
        let (mut seen_systems, mut seen_globals) = (FxHashSet::default(), FxHashSet::default());
        while !systems.is_empty() || !code.is_empty() {
            for expr in walk::exprs(std::mem::take(&mut code)) {
                systems.extend(walk::judged(expr));
                if let ExprKind::Global(id) = expr.kind
                    && let Some(global) = program.global(id).filter(|_| seen_globals.insert(id))
                {
                    reach.globals.push(global);
                    code.push(Part::Expr(&global.body));
                }
            }
            let new = systems.pop().filter(|id| seen_systems.insert(*id));
            if let Some(system) = new.and_then(|id| program.system(id)) {
                reach.systems.push(system);
                code.extend(walk::of_system(system));
                let subgoals = system.rules.iter().flat_map(|rule| rule.subgoals());
                systems.extend(subgoals.map(|subgoal| subgoal.subject.system));
            }
        }
        reach
    }

    pub fn rules(&self) -> impl Iterator<Item = &'p Rule> {
        self.systems.iter().flat_map(|system| &system.rules).map(|rule| &**rule)
    }
}

impl Program {
    /// A type and its parts, without aliases, and likewise what each domain holds that `opens` gives.
    pub fn types_within<'a>(
        &'a self,
        ty: &'a Type,
        opens: impl Fn(&Type) -> Option<Id>,
    ) -> impl Iterator<Item = &'a Type> {
        let mut seen = FxHashSet::default();
        preorder([ty.expanded()], move |ty| {
            let domain = opens(ty).filter(|id| seen.insert(*id));
            let held = domain.into_iter().flat_map(|id| self.held_types(id));
            ty.parts().chain(held).map(Type::expanded)
        })
    }

    /// Whether the type, or a type whose values its values can hold, passes the test. A subset is
    /// taken to hold all that its category does.
    pub fn reaches(&self, ty: &Type, test: impl Fn(&Type) -> bool) -> bool {
        let wider = |ty: &Type| ty.domain().map_or(Vec::new(), |id| self.ancestry(id).split_off(1));
        self.types_within(ty, |ty| self.owner(ty))
            .any(|ty| test(ty) || wider(ty).into_iter().any(|id| test(&Type::named(id))))
    }
}
