//! Checks what some code needs against the operations that a monad has.

use derivant_base::{Name, Span};
use derivant_core::{Need, Operation, Type};
use derivant_unfold::{Stack, map_type, replace_inner};
use rustc_hash::{FxHashMap, FxHashSet};

use super::stack::providers;
use crate::global::Generaliser;
use crate::infer::Body;
use crate::problem::{Complaint, Hint, MonadProblem, Needer};

pub(super) struct Link<'a> {
    stack: &'a Stack,
    /// The monad as it is written, and where.
    name: &'a str,
    span: Span,
    /// The operations whose own needs have been met, and those that were complained of.
    entered: FxHashSet<(usize, Name)>,
    refused: FxHashSet<Name>,
}

/// The new unknowns that stand for the parameters and unknowns of some checked code.
type Renewal = FxHashMap<Type, Type>;

pub(super) fn is_variable(ty: &Type) -> bool {
    matches!(ty, Type::Unknown(_) | Type::Parameter(_))
}

impl<'a> Link<'a> {
    pub(super) fn new(body: &mut Body, stack: &'a Stack, name: &'a str, span: Span) -> Link<'a> {
        let (entered, refused) = Default::default();
        let mut link = Link { stack, name, span, entered, refused };
        for level in 0..stack.layers().len() {
            for name in ["unit", "bind", "lift"] {
                link.enter(body, level, name.into());
            }
        }
        link
    }

    pub(super) fn is_sound(&self) -> bool {
        self.refused.is_empty()
    }

    /// Meets the needs of one clause or function that was checked earlier.
    pub(super) fn meet_checked(&mut self, body: &mut Body, who: Needer, needs: &[Need]) {
        let mut renewal = Renewal::default();
        for need in needs {
            let ty = body.refresh(&need.ty, &|it| matches!(it, Type::Unknown(_)), &mut renewal);
            self.meet(body, who, 0, &Need { ty, ..need.clone() });
        }
    }

    /// Meets a need whose type belongs to this body. `who` is for messages.
    pub(super) fn meet(&mut self, body: &mut Body, who: Needer, level: usize, need: &Need) {
        let Some((origin, operation)) = self.definition(level, need.name) else {
            let error = self.missing(body, who, level, need);
            return self.refuse(body, need, error);
        };
        let mut renewal = Renewal::default();
        let given = self.instance(body, origin, operation, &mut renewal);
        let expand = |ty: &Type| self.expanded(level, ty);
        let fits = given.as_ref().is_some_and(|given| {
            body.subtype(given, &need.ty)
                || level == origin
                    && body.subtype(&expand(&body.known(given)), &expand(&body.known(&need.ty)))
        });
        if fits {
            return self.meet_within(body, origin, operation, &mut renewal);
        }
        let (name, (layer, arguments)) = (need.name, self.stack.layer(origin));
        let problem = if let Some(given) = given {
            let types = [&need.ty, &given].map(|ty| body.show(ty));
            let (monad, at) = (self.name.into(), operation.span);
            MonadProblem::OperationType { who, name, monad, types, at }
        } else {
            let own = body.show_all(operation.instances.iter().take(1).flatten());
            let given = body.show_all(arguments);
            MonadProblem::OtherInstance { who, name, id: layer.id, own, given }
        };
        self.refuse(body, need, problem.at(self.span));
    }

    /// The type of an operation, to be shown, if it suits the arguments that its monad has here.
    pub(super) fn offered(&self, body: &mut Body, level: usize, name: Name) -> Option<Type> {
        let (origin, operation) = self.definition(level, name)?;
        let ty = self.instance(body, origin, operation, &mut Renewal::default())?;
        let ty = body.known(&ty);
        Some(Generaliser::for_type(&ty).apply(&ty, true))
    }

    /// The operation as it is written, and its level.
    fn definition(&self, level: usize, name: Name) -> Option<(usize, &'a Operation)> {
        let (origin, _) = self.stack.operation(level, name)?;
        self.stack.operation(origin, name)
    }

    /// The operation's type in this stack, unless it is for other arguments of its monad.
    fn instance(
        &self,
        body: &mut Body,
        level: usize,
        operation: &Operation,
        renewal: &mut Renewal,
    ) -> Option<Type> {
        let (layer, arguments) = self.stack.layer(level);
        for (own, given) in operation.instances.iter().flat_map(|it| it.iter().zip(arguments)) {
            let own = body.refresh(own, &is_variable, renewal);
            if !(body.subtype(&own, given) && body.subtype(given, &own)) {
                return None;
            }
        }
        let ty = body.refresh(&operation.ty, &is_variable, renewal);
        Some(replace_inner(layer, &ty, &|result| self.stack.computation(level + 1, result)))
    }

    fn enter(&mut self, body: &mut Body, level: usize, name: Name) {
        if let Some((origin, operation)) = self.definition(level, name)
            && self.entered.insert((origin, name))
        {
            let mut renewal = Renewal::default();
            self.instance(body, origin, operation, &mut renewal);
            self.meet_within(body, origin, operation, &mut renewal);
        }
    }

    /// Meets what an operation needs of the monad under its own.
    fn meet_within(
        &mut self,
        body: &mut Body,
        level: usize,
        operation: &Operation,
        renewal: &mut Renewal,
    ) {
        let who = Needer::Operation(operation.name, self.stack.layer(level).0.id);
        for need in &operation.needs {
            let ty = body.refresh(&need.ty, &is_variable, renewal);
            self.meet(body, who, level + 1, &Need { ty, ..need.clone() });
        }
        for called in &operation.calls {
            self.enter(body, level, *called);
        }
    }

    /// The type with each `M[a]` spelt out, as an operation may have been written.
    fn expanded(&self, level: usize, ty: &Type) -> Type {
        map_type(ty, &mut |part| match part {
            Type::Computation(result) => {
                Some(self.stack.computation(level, &self.expanded(level, result)))
            }
            _ => None,
        })
    }

    fn refuse(&mut self, body: &mut Body, need: &Need, mut error: Complaint) {
        if self.refused.insert(need.name) {
            error.related.push((need.span, Hint::UsedHere(need.name)));
            body.report(error);
        }
    }

    fn missing(&self, body: &Body, who: Needer, level: usize, need: &Need) -> Complaint {
        let (name, levels) = (need.name, self.stack.layers().len());
        let monad = (level == 0).then(|| self.name.into());
        if let Some(below) =
            (level + 1..levels).find(|it| self.stack.operation(*it, name).is_some())
        {
            let [above, below] = [below - 1, below].map(|level| self.stack.layer(level).0.id);
            return MonadProblem::HiddenOperation { who, name, monad, above, below }.at(self.span);
        }
        let operations = self.stack.operations(level).map(|(_, it)| it.name);
        let hint = match providers(body.checker, name) {
            others if !others.is_empty() => Hint::OperationOf(others),
            _ => Hint::meant(name, operations).unwrap_or(Hint::DefineOperation(name)),
        };
        MonadProblem::MissingOperation(who, name, monad).at(self.span).hint(hint)
    }
}
