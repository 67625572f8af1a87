//! An evaluator with a monad.

use std::rc::Rc;

use derivant_base::{Halt, Severity, Span};
use derivant_core::{
    About, Definition, Evaluator, Expr, Home, Id, Key, Monad, MonadKind, Space, System, Type,
};
use derivant_syntax::ast;
use derivant_unfold::{Purpose, Reach, Shape, Stack, Unfolded, Unfolding};

use super::link::Link;
use super::stack::Layers;
use super::system_key;
use crate::Part;
use crate::checker::{Checker, name_span};
use crate::infer::Body;
use crate::problem::{Complaint, MonadProblem, Needer};

/// A monad whose arguments may still be unknown.
pub(super) struct Instance {
    pub(super) evaluator: Option<Rc<Evaluator>>,
    pub(super) stack: Stack,
    /// The monad as it is written, and where.
    pub(super) name: String,
    pub(super) span: Span,
}

/// `system E = safe with Exc;`
pub(super) fn check_derived(
    checker: &mut Checker,
    id: Id,
    part: &Part,
    name: ast::Ident,
    monad: &ast::MonadStack,
) {
    let (settled, _) = checker.body(&part.metavars, |body| {
        let evaluator = body.evaluator(name);
        let instance = body.instance(evaluator.clone(), monad).filter(|_| evaluator.is_some())?;
        Some((evaluator?.id, body.settled_layers(&instance), instance))
    });
    let Some((evaluator, layers, instance)) = settled else { return };
    let (program, stack) = (checker.scope.program.clone(), Stack::new(layers.clone()));
    let unfolding = Unfolding::new(&program, &stack, id, Some(evaluator));
    unfolding.rules(evaluator);
    let about = part.about(name_span(part));
    checker.adopt(unfolding.finish(), &instance, &about);
    if let Some(system) =
        checker.scope.program.system(id).map(|it| System { about, ..System::clone(it) })
    {
        checker.define(system_key(id), Definition::System(Rc::new(system)));
        checker.record_origin(id, layers, evaluator);
    }
}

fn origin_key(system: Id) -> Key {
    Key { space: Space::Monad, id: Id { name: system.name, home: Home::Within(system.name) } }
}

impl Checker<'_> {
    fn record_origin(&mut self, system: Id, layers: Layers, evaluator: Id) {
        let (key, kind) = (origin_key(system), MonadKind::Applied { layers, evaluator });
        let monad =
            Monad { id: key.id, about: About::default(), statement: Default::default(), kind };
        self.define(key, Definition::Monad(Rc::new(monad)));
    }

    /// The monad and the evaluator that a system was derived from.
    pub(super) fn origin(&self, system: Id) -> Option<(&Layers, Id)> {
        match self.scope.program.get(origin_key(system))? {
            Definition::Monad(monad) => match &monad.kind {
                MonadKind::Applied { layers, evaluator } => Some((layers, *evaluator)),
                _ => None,
            },
            _ => None,
        }
    }

    /// Defines what was unfolded, and says so if that is not all rules.
    pub(super) fn adopt(
        &mut self,
        unfolded: Result<Unfolded, Halt>,
        instance: &Instance,
        about: &About,
    ) {
        let Ok(Unfolded { definitions, obstacle }) = unfolded else {
            self.is_halted();
            return self.spoil();
        };
        self.define_all(definitions);
        let (Some(obstacle), Some(evaluator)) = (obstacle, &instance.evaluator) else { return };
        let note = MonadProblem::NoRules(evaluator.id, instance.name.clone(), obstacle);
        let note = Complaint { severity: Severity::Note, ..note.at(instance.span) };
        self.complaints().extend((!note.is_allowed_by(about)).then_some(note));
    }
}

impl Body<'_, '_> {
    /// The evaluator of this name, with all that it uses checked.
    pub(super) fn evaluator(&mut self, name: ast::Ident) -> Option<Rc<Evaluator>> {
        let key = system_key(self.checker.resolve(Space::System, name.name, name.span)?);
        let Definition::Evaluator(found) = self.checker.require_acyclic(key, name.span)? else {
            self.report(MonadProblem::NotAnEvaluator(name.name).at(name.span));
            return None;
        };
        self.checker.complete_all(key).then_some(found)
    }

    /// The monad, if it has all that the evaluator needs.
    pub(super) fn instance(
        &mut self,
        evaluator: Option<Rc<Evaluator>>,
        monad: &ast::MonadStack,
    ) -> Option<Instance> {
        let (stack, name) = (self.stack(monad)?, self.stack_name(monad));
        let mut instance = Instance { evaluator, stack, name, span: monad.span };
        if let Some(stack) = self.delayed(&instance) {
            let plain = std::mem::replace(&mut instance.stack, stack);
            if !self.trial(|body| body.link(&instance, &[])).0 {
                instance.stack = plain;
            }
        }
        self.link(&instance, &[]).then_some(instance)
    }

    /// Meets the needs of the evaluator, and of `code` that has been checked in this body.
    pub(super) fn link(&mut self, instance: &Instance, code: &[&Expr]) -> bool {
        let (program, root) =
            (self.checker.scope.program.clone(), instance.evaluator.as_ref().map(|it| it.id));
        let who = root.map_or(Needer::Query, Needer::Definition);
        let mut link = Link::new(self, &instance.stack, &instance.name, instance.span);
        for needs in Reach::of(&program, root, code).needs {
            link.meet_checked(self, who, needs);
        }
        for need in self.take_needs() {
            link.meet(self, who, 0, &need);
        }
        link.is_sound()
    }

    /// Where an evaluator keeps computations for later, as call by name does, and the monad's
    /// computations would run as soon as they were made: the monad under the prelude's `Delay`.
    fn delayed(&mut self, instance: &Instance) -> Option<Stack> {
        let program = &self.checker.scope.program;
        let is_computation = |ty: &Type| matches!(ty.expanded(), Type::Computation(_));
        let keeps = |ty: &Type| match ty {
            Type::Function(key, value) if is_computation(value) => {
                is_computation(key) || matches!(key.expanded(), Type::Symbol | Type::String)
            }
            _ => ty.parts().any(is_computation),
        };
        let reach = Reach::of(program, Some(instance.evaluator.as_ref()?.id), &[]);
        let mut types = reach
            .evaluators
            .iter()
            .flat_map(|it| it.signature.inputs().iter().chain([it.signature.result()]));
        if Shape::of(program, &instance.stack).purposes().len() > 0
            || !types.any(|ty| program.types_within(ty, Type::domain).any(keeps))
        {
            return None;
        }
        let key = Key { space: Space::Monad, id: Id::prelude("Delay") };
        let Definition::Monad(delay) = program.get(key)? else { return None };
        let MonadKind::Layer(delay) = &delay.kind else { return None };
        let layers = instance.stack.layers().map(|(it, given)| (Rc::clone(it), given.to_vec()));
        Some(Stack::new(std::iter::once((Rc::clone(delay), Vec::new())).chain(layers).collect()))
    }

    /// An argument that nothing decides is an integer or, for an answer type, the result's type.
    pub(super) fn settled_layers(&self, instance: &Instance) -> Layers {
        let shape = Shape::of(&self.checker.scope.program, &instance.stack);
        let has_answer = shape.purposes().any(|it| it == Purpose::Continuation);
        let evaluator = instance.evaluator.as_ref().filter(|_| has_answer);
        self.settled(&instance.stack, evaluator.map_or(&Type::Int, |it| it.signature.result()))
    }
}
