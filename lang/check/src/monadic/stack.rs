//! Monads as `with` names them: `State[Int]`, `StateT over Exc`.

use std::rc::Rc;

use derivant_base::{Name, joined};
use derivant_core::{Definition, Id, Key, Layer, Monad, MonadKind, Space, Type};
use derivant_syntax::ast::{self, StatementKind};
use derivant_unfold::{Stack, map_type};

use crate::Part;
use crate::checker::{Checker, name_span};
use crate::infer::Body;
use crate::problem::{Hint, MonadProblem};

pub(super) type Layers = Vec<(Rc<Layer>, Vec<Type>)>;

/// `monad SE = StateT[Int] over Exc;`
pub(super) fn check_alias(checker: &mut Checker, id: Id, part: &Part, written: &ast::MonadStack) {
    let (Some(layers), _) = checker.body(&part.metavars, |body| body.layers(written)) else {
        return;
    };
    let (about, statement) = (part.about(name_span(part)), part.statement.excerpt());
    let monad = Monad { id, about, statement, kind: MonadKind::Stack(layers) };
    checker.define(Key { space: Space::Monad, id }, Definition::Monad(Rc::new(monad)));
}

/// The monads that define an operation. This reads the whole session, so it is for messages only.
pub(super) fn providers(checker: &Checker, operation: Name) -> Vec<Name> {
    let defines = |id: Id| {
        let key = Key { space: Space::Monad, id };
        let written = checker.base_of(key).map(|part| &part.statement.kind);
        match (written, checker.scope.program.get(key)) {
            (Some(StatementKind::Monad(monad)), _) => {
                Some(monad.operations.iter().any(|it| it.name.name == operation))
            }
            (_, Some(Definition::Monad(monad))) => Some(matches!(&monad.kind,
                MonadKind::Layer(layer) if layer.operations.iter().any(|it| it.name == operation))),
            _ => None,
        }
    };
    let mut names = checker.names_in(Space::Monad);
    names.retain(|name| {
        defines(Id::user(*name)).or_else(|| defines(Id::prelude(*name))) == Some(true)
    });
    names
}

impl Body<'_, '_> {
    /// The layers, with the arguments that are written for them.
    fn layers(&mut self, written: &ast::MonadStack) -> Option<Layers> {
        let mut layers = Layers::new();
        for (place, layer) in written.layers.iter().enumerate() {
            layers.extend(self.layer(layer)?);
            let is_transformer = layers.last()?.0.inner.is_some();
            if !is_transformer && place + 1 < written.layers.len() {
                let name = layer.name.name;

                let transformer = Name::new(&format!("{name}T"));
                let is_known = self.checker.names_in(Space::Monad).contains(&transformer);
                let hint = if is_known { Hint::Meant } else { Hint::DefineTransformer };
                self.report(MonadProblem::OverMonad(name).at(layer.span).hint(hint(transformer)));
                return None;
            }
        }
        if !Stack::is_within_limits(layers.iter().map(|(layer, _)| &**layer)) {
            self.report(MonadProblem::TooManyLayers.at(written.span));
            return None;
        }
        Some(layers)
    }

    fn layer(&mut self, written: &ast::MonadLayer) -> Option<Layers> {
        let ast::Ident { name, span } = written.name;
        let key = Key { space: Space::Monad, id: self.checker.resolve(Space::Monad, name, span)? };
        let Definition::Monad(monad) = self.checker.require_acyclic(key, span)? else {
            return None;
        };
        let arguments: Vec<Type> = written.arguments.iter().map(|it| self.ty(it)).collect();
        let takes = match &monad.kind {
            _ if !self.checker.complete_all(key) => return None,
            MonadKind::Layer(layer) if [0, layer.parameters.len()].contains(&arguments.len()) => {
                return Some(vec![(Rc::clone(layer), arguments)]);
            }
            MonadKind::Layer(layer) => layer.parameters.len(),
            MonadKind::Stack(layers) if arguments.is_empty() => return Some(layers.clone()),
            MonadKind::Stack(_) | MonadKind::Applied { .. } => 0,
        };
        self.report(MonadProblem::LayerArguments(name, takes).at(written.span));
        None
    }

    /// A whole monad, with an unknown for each argument that is not written.
    pub(super) fn stack(&mut self, written: &ast::MonadStack) -> Option<Stack> {
        let mut layers = self.layers(written)?;
        if let Some((last, _)) = layers.last().filter(|(layer, _)| layer.inner.is_some()) {
            let problem = MonadProblem::NothingUnder(last.id, self.stack_name(written));
            self.report(problem.at(written.span));
            return None;
        }
        for (layer, arguments) in &mut layers {
            arguments.resize_with(layer.parameters.len(), || self.fresh());
        }
        Some(Stack::new(layers))
    }

    /// The stack as it has been inferred. An argument that nothing decides becomes `otherwise`.
    pub(super) fn settled(&self, stack: &Stack, otherwise: &Type) -> Layers {
        let settle = |ty: &Type| {
            map_type(&self.known(ty), &mut |part| {
                matches!(part, Type::Unknown(_)).then(|| otherwise.clone())
            })
        };
        let layer = |(layer, arguments): (&Rc<Layer>, &[Type])| {
            (Rc::clone(layer), arguments.iter().map(settle).collect())
        };
        stack.layers().map(layer).collect()
    }

    pub(super) fn stack_name(&mut self, written: &ast::MonadStack) -> String {
        let mut layers = Vec::new();
        for ast::MonadLayer { name, arguments, .. } in &written.layers {
            let types: Vec<Type> = arguments.iter().map(|it| self.ty(it)).collect();
            let shown = self.show_all(&types);
            let brackets = (!shown.is_empty()).then(|| format!("[{}]", joined(&shown, ", ")));
            layers.push(format!("{}{}", name.name, brackets.unwrap_or_default()));
        }
        joined(&layers, " over ")
    }
}
