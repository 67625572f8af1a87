//! What names mean where there is a monad: operations, evaluators, and the type `M`.

use std::rc::Rc;

use derivant_base::{Name, Span, closest};
use derivant_core::{
    Definition, Expr, ExprKind, Home, Id, Key, MonadKind, Need, Space, Type, Value,
};
use derivant_syntax::ast;
use derivant_unfold::{Stack, is_monadic, terms_id};

use super::{Enclosing, component, computation, evaluator, monad, operation, stack, system_key};
use crate::expr::{Meaning, constant};
use crate::infer::Body;
use crate::lookup::Lookup;
use crate::problem::{Hint, MonadProblem, NameProblem};

/// A bare name that is no variable, if a monad gives it its meaning.
pub(crate) fn name(
    body: &mut Body,
    name: ast::Ident,
    meaning: Meaning,
    expected: &Type,
) -> Option<Expr> {
    let span = name.span;
    match (&body.monadic.enclosing, meaning) {
        (_, Meaning::Local(_) | Meaning::Broken) => return None,
        (Enclosing::Plain, Meaning::Global(id)) => return needs_monad(body, id, span, expected),
        (Enclosing::Plain, Meaning::Missing) => return stray_operation(body, name, expected),
        (Enclosing::Plain, _) => return None,
        (Enclosing::Component(ids), _) => {
            if let Some(found) = component::call(body, &Rc::clone(ids), name, &[], span, expected) {
                return Some(found);
            }
        }
        _ => {}
    }
    if let Some(signature) = evaluator::named(body, name, meaning, expected) {
        return Some(evaluator::as_function(body, &signature, span, expected));
    }
    let Some(ty) = operation_type(body, name, meaning, expected) else {
        if let Meaning::Global(id) = meaning {
            body.monadic.globals.push((id, span));
        }
        return None;
    };
    // `get` may stand for `get()`.
    if body.is_computation(expected)
        && let Some((parameter, result)) = body.as_function(&ty)
        && body.subtype(&Type::Unit, &parameter)
    {
        let nothing = constant(Value::UNIT, Type::Unit, span);
        let get = operation(name.name, Type::function(parameter, result), span);
        return Some(body.coerce(Expr::apply(get, nothing, span), expected));
    }
    Some(body.coerce(operation(name.name, ty, span), expected))
}

/// `name(argument)…`, if a monad gives the name its meaning.
pub(crate) fn call(
    body: &mut Body,
    name: ast::Ident,
    arguments: &[&ast::Expr],
    span: Span,
    expected: &Type,
) -> Option<Expr> {
    let special = match body.monadic.enclosing.clone() {
        Enclosing::Plain => return None,
        Enclosing::Component(ids) => component::call(body, &ids, name, arguments, span, expected),
        Enclosing::Monad { own, is_inner } => {
            monad::inner(body, &own, is_inner, name, arguments, expected)
        }
        Enclosing::Function | Enclosing::Evaluator(_) => None,
    };
    if special.is_some() {
        return special;
    }
    let meaning = body.meaning(name.name, name.span, expected);
    if let Some(signature) = evaluator::named(body, name, meaning, expected) {
        return Some(evaluator::call(body, &signature, arguments, span, expected));
    }
    let ty = operation_type(body, name, meaning, expected)?;
    Some(body.apply_to(operation(name.name, ty, name.span), arguments, span, expected))
}

/// The type of a name as an operation, if it is one here.
fn operation_type(
    body: &mut Body,
    name: ast::Ident,
    meaning: Meaning,
    expected: &Type,
) -> Option<Type> {
    if let Enclosing::Monad { own, is_inner: false } = body.monadic.enclosing.clone() {
        // In `raise(e) = raise(e)`, the second is the tag.
        let is_tag = body.has_tag(expected, name.name);
        return if is_tag { None } else { monad::own_operation(body, &own, name) };
    }
    let is_wanted = body.is_computation(expected);
    let is_free = match meaning {
        Meaning::Missing => true,
        Meaning::Tag | Meaning::BuiltIn(_) => is_wanted,
        Meaning::Global(id) => is_wanted && id.home == Home::Prelude && !gives_anything(body, id),
        Meaning::Local(_) | Meaning::Broken => false,
    };
    let is_tag =
        matches!(meaning, Meaning::Tag) && name.name.as_str().starts_with(char::is_uppercase);
    if !is_free || is_tag {
        return None;
    }
    let (wrap, a, b) = (body.computations(), body.fresh(), body.fresh());
    let ty = match name.name.as_str() {
        "unit" => Type::function(a.clone(), wrap(a)),
        "bind" => {
            let next = Type::function(a.clone(), wrap(b.clone()));
            Type::function(Type::pair(wrap(a), next), wrap(b))
        }
        _ if is_wanted || body.is_in_monad() && body.may_give_computation(expected) => {
            body.monadic.needs.push(Need { name: name.name, ty: a.clone(), span: name.span });
            a
        }
        _ => return None,
    };
    body.use_monad(name.name, name.span);
    Some(ty)
}

/// Whether a function's result may have any type, as that of `head` may.
fn gives_anything(body: &mut Body, id: Id) -> bool {
    let ty = body.checker.scope.program.global(id).map(|global| &global.ty);
    matches!(ty, Some(Type::Function(_, result)) if matches!(**result, Type::Parameter(_)))
}

/// Refuses a value that cannot be computed without a monad.
fn needs_monad(body: &mut Body, id: Id, span: Span, expected: &Type) -> Option<Expr> {
    body.is_monadic_global(id, span).then(|| {
        // What failed may be the derived system that would have given the monad.
        if body.checker.has_errors() {
            return body.failed(span, expected);
        }
        body.fail(MonadProblem::StrayValue(id).at(span), expected)
    })
}

/// Refuses an operation of one of the user's monads where there is no monad.
fn stray_operation(body: &mut Body, name: ast::Ident, expected: &Type) -> Option<Expr> {
    let ast::Ident { name, span } = name;
    let is_users = |monad: &Name| {
        let key = Key { space: Space::Monad, id: Id::user(*monad) };
        body.checker.declaration(key).is_some() || body.checker.scope.program.get(key).is_some()
    };
    let is_stray = stack::providers(body.checker, name).iter().any(is_users);
    is_stray.then(|| body.fail(MonadProblem::StrayOperation(name).at(span), expected))
}

pub(crate) fn enter_function(body: &mut Body, ty: Option<&Type>) {
    body.monadic.enclosing = Enclosing::Function;
    body.monadic.function = ty.cloned();
}

pub(crate) fn leave_function(body: &mut Body) -> Vec<Need> {
    let ty = body.monadic.function.clone().or_else(|| Some(body.own.as_ref()?.1.clone()));
    let ty = body.known(&ty.unwrap_or(Type::Error));
    let needs = body.take_needs();
    // What is left unknown in the type will be generalised, which a need cannot follow.
    let is_open = |part: &Type| matches!(part, Type::Unknown(_)) && ty.any(&|own| own == part);
    if let Some(Need { name, span, .. }) = needs.iter().find(|need| need.ty.any(&is_open)) {
        body.report(MonadProblem::TypeDependsOnNeed(*name, body.show(&ty)).at(*span));
    }
    let globals = std::mem::take(&mut body.monadic.globals);
    if body.monadic.first_use.is_none() && globals.is_empty()
        || ty.any(&|part| *part == Type::Error)
        || body.checker.mentions_monad(&ty)
    {
        return needs;
    }
    let first = body.monadic.first_use.or_else(|| {
        let (id, span) =
            globals.into_iter().find(|(id, span)| body.is_monadic_global(*id, *span))?;
        Some(ast::Ident { name: id.name, span })
    });
    if let Some(ast::Ident { name, span }) = first {
        body.report(MonadProblem::TypeWithoutMonad(name, body.show(&ty)).at(span));
    }
    needs
}

/// `M[a]`, the computations of a named monad, or the terms of a language.
pub(crate) fn named_type(
    body: &mut Body,
    name: Name,
    arguments: &[Type],
    span: Span,
) -> Option<Type> {
    if name.as_str() == "M" {
        let is_right = body.has_arguments(name, 1, arguments, span);
        return Some(if is_right { computation(arguments[0].clone()) } else { Type::Error });
    }
    let space = if arguments.is_empty() { Space::System } else { Space::Monad };
    let id = match body.checker.find(space, name, span) {
        Lookup::Found(id) => id,
        Lookup::Broken => return Some(Type::Error),
        Lookup::Missing => return None,
    };
    if space == Space::System {
        return language_type(body, id, span);
    }
    let Some(Definition::Monad(monad)) = body.checker.require_acyclic(Key { space, id }, span)
    else {
        return Some(Type::Error);
    };
    let (result, written) = arguments.split_last()?;
    let layers = match &monad.kind {
        MonadKind::Layer(layer) if layer.inner.is_none() => {
            if !body.has_arguments(name, layer.parameters.len() + 1, arguments, span) {
                return Some(Type::Error);
            }
            vec![(Rc::clone(layer), written.to_vec())]
        }
        MonadKind::Stack(layers)
            if layers.iter().all(|(layer, given)| given.len() == layer.parameters.len())
                && layers.last().is_some_and(|(layer, _)| layer.inner.is_none())
                && written.is_empty() =>
        {
            layers.clone()
        }
        _ => return None,
    };
    Some(Type::Alias(id, arguments.into(), Stack::new(layers).computation(0, result).into()))
}

fn language_type(body: &mut Body, id: Id, span: Span) -> Option<Type> {
    let key = system_key(id);
    let written = body.checker.base_of(key).map(|part| &part.statement.kind);
    if written.is_some_and(|kind| !matches!(kind, ast::StatementKind::Language { .. })) {
        return None;
    }
    match body.checker.require_acyclic(key, span) {
        Some(Definition::Language(_)) => Some(Type::named(terms_id(id))),
        Some(_) => None,
        None => Some(Type::Error),
    }
}

impl Body<'_, '_> {
    /// Makes the type of a computation here from that of its result.
    pub(super) fn computations(&mut self) -> Box<dyn Fn(Type) -> Type> {
        match self.monadic.enclosing.clone() {
            Enclosing::Monad { own, is_inner } => own.computations(self, is_inner),
            _ => Box::new(computation),
        }
    }

    pub(super) fn is_computation(&self, ty: &Type) -> bool {
        match &self.monadic.enclosing {
            Enclosing::Monad { own, is_inner } => own.is_computation(self, ty, *is_inner),
            _ => matches!(self.head(ty), Type::Computation(_)),
        }
    }

    /// Whether the type is still open to being a computation, or a function that gives one.
    fn may_give_computation(&self, ty: &Type) -> bool {
        let mut result = ty.clone();
        while let Type::Function(_, next) = self.head(&result) {
            result = Type::clone(&next);
        }
        self.is_computation(&result) || self.is_unknown(&result) || self.is_error(&result)
    }

    pub(super) fn is_in_monad(&self) -> bool {
        match (&self.monadic.enclosing, &self.monadic.function) {
            (Enclosing::Plain, _) => false,
            (Enclosing::Function, Some(ty)) if self.checker.mentions_monad(&self.known(ty)) => true,
            (Enclosing::Function, _) => self.monadic.first_use.is_some(),
            _ => true,
        }
    }

    pub(super) fn use_monad(&mut self, name: impl Into<Name>, span: Span) {
        self.monadic.first_use.get_or_insert(ast::Ident { name: name.into(), span });
    }

    pub(super) fn use_operation(&mut self, name: Name) {
        let is_own = matches!(self.monadic.enclosing, Enclosing::Monad { is_inner: false, .. });
        if is_own && !self.monadic.calls.contains(&name) {
            self.monadic.calls.push(name);
        }
    }

    fn is_monadic_global(&mut self, id: Id, span: Span) -> bool {
        let key = Key { space: Space::Value, id };
        if id.home == Home::Prelude || self.checker.current() == Some(key) {
            return false;
        }
        let ty = self.checker.global_type(id, span);
        self.checker.mentions_monad(&ty)
            && self.checker.complete_all(key)
            && is_monadic(&self.checker.scope.program, &ExprKind::Global(id).generated(ty))
    }

    pub(super) fn apply_to(
        &mut self,
        mut function: Expr,
        arguments: &[&ast::Expr],
        span: Span,
        expected: &Type,
    ) -> Expr {
        for (place, argument) in arguments.iter().enumerate() {
            let Some((from, to)) = self.as_function(&function.ty) else {
                let problem = MonadProblem::NotApplicable(self.show(&function.ty));
                return self.fail(problem.at(argument.span), expected);
            };
            if place + 1 == arguments.len() && !self.is_unknown(expected) {
                self.subtype(&to, expected);
            }
            let argument = self.check(argument, &from);
            let so_far = function.span.to(argument.span);
            function = Expr { ty: to, ..Expr::apply(function, argument, so_far) };
        }
        self.coerce(Expr { span, ..function }, expected)
    }

    pub(super) fn has_arguments(
        &mut self,
        name: Name,
        takes: usize,
        given: &[Type],
        span: Span,
    ) -> bool {
        if given.len() != takes {
            self.report(NameProblem::TakesTypes { name, takes, given: None }.at(span));
        }
        given.len() == takes
    }

    /// The operations that the body has used. What cannot be one is a name that is not defined.
    pub(super) fn take_needs(&mut self) -> Vec<Need> {
        let mut needs = std::mem::take(&mut self.monadic.needs);
        needs.retain_mut(|need| {
            need.ty = self.known(&need.ty);
            let is_operation = matches!(need.ty.expanded(), Type::Function(..))
                && self.may_give_computation(&need.ty);
            if is_operation {
                self.doubt_spelling(need);
            } else {
                self.unknown_name(need.name, need.span, &need.ty);
            }
            is_operation
        });
        needs
    }

    fn doubt_spelling(&mut self, need: &Need) {
        let own = match self.monadic.enclosing {
            Enclosing::Evaluator(Some(id)) => evaluator::family(self.checker, id),
            Enclosing::Component(_) => vec!["step".into(), "pass".into()],
            _ => Vec::new(),
        };
        let known = own.iter().map(|name| name.as_str()).chain(["unit", "bind"]);
        if let Some(meant) =
            monad::our_name(need.name).or_else(|| closest(need.name.as_str(), known))
            && stack::providers(self.checker, need.name).is_empty()
        {
            let warning = MonadProblem::UnknownOperation(need.name).at(need.span).warning();
            self.report(warning.hint(Hint::Meant(meant.into())));
        }
    }
}
