//! The definition of a monad or a transformer.
//!
//! Each operation is polymorphic in the monad's parameters too, unless its type fixes them.

use std::cell::RefCell;
use std::rc::Rc;

use derivant_base::{Name, Span};
use derivant_core::{
    Definition, Expr, Home, Id, Key, Layer, Monad, MonadKind, Need, Operation, Space, Type,
};
use derivant_syntax::ast;
use derivant_unfold::{INNER, all_parts, are_same, map_type, replace_inner};
use rustc_hash::{FxHashMap, FxHashSet};

use super::link::is_variable;
use super::{Enclosing, computation, operation};
use crate::checker::Checker;
use crate::global::Generaliser;
use crate::infer::Body;
use crate::problem::{Hint, Listed, MonadProblem, NameProblem};
use crate::{Metavars, Part};

/// What the operations of a monad know of it while they are checked.
pub(super) struct OwnMonad {
    /// With no operations yet. Its representation is `None` while that is being read.
    layer: Layer,
    is_read: bool,
    /// The type of each operation, once that is known.
    types: RefCell<FxHashMap<Name, Option<Type>>>,
}

pub(super) fn check(checker: &mut Checker, id: Id, part: &Part, written: &ast::Monad) {
    let Some(mut layer) = header(checker, id, &part.metavars, written) else { return };
    let define = |checker: &mut Checker, layer: &Layer| {
        let kind = MonadKind::Layer(Rc::new(layer.clone()));
        let monad = Monad {
            id,
            about: part.about(written.header),
            statement: part.statement.excerpt(),
            kind,
        };
        checker.define(Key { space: Space::Monad, id }, Definition::Monad(Rc::new(monad)));
    };
    // A function that an operation calls may name the monad in its type.
    define(checker, &layer);
    checker.reject_repeats(written.operations.iter().map(|it| it.name), Listed::Operation);
    if !part.statement.has_errors {
        require_operations(checker, written);
    }
    let own = Rc::new(OwnMonad { layer: layer.clone(), is_read: true, types: RefCell::default() });
    for function in &written.operations {
        let read = |body: &mut Body| own.declared_type(body, function);
        let (ty, _) = checker.silently(|checker| checker.body(&part.metavars, read));
        let is_whole = !ty.any(&|part| matches!(part, Type::Unknown(_)));
        own.types.borrow_mut().insert(function.name.name, is_whole.then_some(ty));
    }
    for function in &written.operations {
        layer.operations.push(check_operation(checker, &own, &part.metavars, function));
    }
    define(checker, &layer);
}

fn header(
    checker: &mut Checker,
    id: Id,
    metavars: &Metavars,
    written: &ast::Monad,
) -> Option<Layer> {
    checker.reject_repeats(written.parameters.iter().copied(), Listed::Parameter);
    let names: Vec<Name> = written.parameters.iter().map(|name| name.name).collect();
    let Some((&result, parameters)) = names.split_last() else {
        checker.report(MonadProblem::NoResultParameter(id).at(written.name.span));
        return None;
    };
    let inner = written
        .inner
        .map(|inner| Id { name: inner.name, home: Home::Within("a transformer".into()) });
    let (parameters, operations) = (parameters.to_vec(), Vec::new());
    let layer = Layer { id, parameters, result, inner, representation: Type::Error, operations };
    let own = Rc::new(OwnMonad { layer: layer.clone(), is_read: false, types: RefCell::default() });
    let (representation, _) = checker.body(metavars, |body| {
        own.enter(body);
        body.ty(&written.representation)
    });
    Some(Layer { representation, ..layer })
}

fn require_operations(checker: &mut Checker, written: &ast::Monad) {
    let names = || written.operations.iter().map(|operation| operation.name.name);
    for lacks in ["unit", "bind"].into_iter().chain(written.inner.map(|_| "lift")) {
        if names().all(|name| name.as_str() != lacks) {
            let (monad, called) =
                (written.name.name, names().find(|it| our_name(*it) == Some(lacks)));
            checker.report(MonadProblem::Incomplete { monad, lacks, called }.at(written.header));
        }
    }
}

/// `unit` and `bind`, for what other languages call them.
pub(super) fn our_name(name: Name) -> Option<&'static str> {
    match name.as_str() {
        "return" | "pure" | "ret" => Some("unit"),
        "flatMap" | "andThen" => Some("bind"),
        _ => None,
    }
}

fn check_operation(
    checker: &mut Checker,
    own: &Rc<OwnMonad>,
    metavars: &Metavars,
    written: &ast::Function,
) -> Operation {
    let name = written.name.name;
    let ((mut body, ty, mut needs, calls), mut vars) = checker.body(metavars, |body| {
        let ty = own.declared_type(body, written);
        if own.types.borrow().get(&name).is_some_and(Option::is_none) {
            body.own = Some((Id::user(name), ty.clone()));
        }
        let code = body.function(written, &ty);
        body.monadic.enclosing = Enclosing::Monad { own: Rc::clone(own), is_inner: true };
        let calls = std::mem::take(&mut body.monadic.calls);
        (body.finished(code), body.known(&ty), body.take_needs(), calls)
    });
    let mut generaliser = Generaliser::for_type(&ty);
    let ty = generaliser.apply(&ty, true);
    generaliser.apply_to_code(&mut body, &mut vars);
    for Need { ty, .. } in &mut needs {
        *ty =
            replace_inner(&own.layer, &generaliser.apply(ty, false), &|it| computation(it.clone()));
    }
    own.types.borrow_mut().insert(name, Some(ty.clone()));
    let (ty, instances) = own.abstracted(&ty);
    Operation { name, span: written.header, ty, instances, vars, body, needs, calls }
}

impl OwnMonad {
    fn enter(self: &Rc<OwnMonad>, body: &mut Body) {
        body.monadic.enclosing = Enclosing::Monad { own: Rc::clone(self), is_inner: false };
        body.type_parameters =
            self.layer.parameters.iter().copied().chain([self.layer.result]).collect();
    }

    /// Tells the monad's own name from a domain's of the same spelling.
    fn alias(&self) -> Id {
        Id { name: self.layer.id.name, home: Home::Within("a monad".into()) }
    }

    fn applied(&self, arguments: &[Type]) -> Type {
        let Layer { parameters, result, representation, .. } = &self.layer;
        let names: Vec<Name> = parameters.iter().copied().chain([*result]).collect();
        Type::Alias(
            self.alias(),
            arguments.into(),
            representation.substitute(&names, arguments).into(),
        )
    }

    fn with(self: &Rc<OwnMonad>, arguments: Vec<Type>) -> Box<dyn Fn(Type) -> Type> {
        let own = Rc::clone(self);
        Box::new(move |result| own.applied(&[&arguments[..], &[result]].concat()))
    }

    fn inner(&self, result: Type) -> Type {
        self.layer.inner.map_or(Type::Error, |inner| Type::Named(inner, [result].into()))
    }

    pub(super) fn computations(
        self: Rc<OwnMonad>,
        body: &mut Body,
        is_inner: bool,
    ) -> Box<dyn Fn(Type) -> Type> {
        if is_inner {
            return Box::new(move |result| self.inner(result));
        }
        self.with(self.layer.parameters.iter().map(|_| body.fresh()).collect())
    }

    pub(super) fn is_computation(&self, body: &Body, ty: &Type, is_inner: bool) -> bool {
        match (body.known(ty), body.head(ty)) {
            (_, Type::Named(id, _)) if is_inner => Some(id) == self.layer.inner,
            (Type::Alias(id, ..), _) => !is_inner && id == self.alias(),
            _ => false,
        }
    }

    /// The type that an operation must have, with unknowns for what is left to be inferred.
    fn declared_type(self: &Rc<OwnMonad>, body: &mut Body, written: &ast::Function) -> Type {
        self.enter(body);
        let (header, function) = (body.header_type(written), Type::function);
        let wrap = self.with(self.layer.parameters.iter().copied().map(Type::Parameter).collect());
        let a = Type::Parameter(self.layer.result);
        let mut others = ["b", "c", "d"]
            .map(Name::new)
            .into_iter()
            .chain((1..).map(|n| Name::new(&format!("b{n}"))));
        let is_free =
            |name: &Name| *name != self.layer.result && !self.layer.parameters.contains(name);
        let b = others.find(is_free).map_or(Type::Error, Type::Parameter);
        if let ("bind", Type::Parameter(name)) = (written.name.name.as_str(), &b) {
            body.type_parameters.push(*name);
        }
        let required = match written.name.name.as_str() {
            "unit" => function(a.clone(), wrap(a)),
            "bind" => function(Type::pair(wrap(a.clone()), function(a, wrap(b.clone()))), wrap(b)),
            "lift" if self.layer.inner.is_some() => function(self.inner(a.clone()), wrap(a)),
            _ if written.result.is_none() => {
                let result = Rc::clone(self).computations(body, false)(body.fresh());
                function(body.as_function(&header).map_or(Type::Error, |it| it.0), result)
            }
            _ => return header,
        };
        // A header may spell a required type with parameters of other names.
        let general = body.instantiate(&header);
        let is_spelt_out = !header.any(&|part| matches!(part, Type::Unknown(_)));
        let is_general_enough = is_spelt_out && body.could_be(&general, &required);
        if is_general_enough { header } else { renamed(body, required, &header) }
    }

    /// The type with `M` for the monad itself, and the arguments that the monad has there.
    fn abstracted(&self, ty: &Type) -> (Type, Vec<Vec<Type>>) {
        let mut instances = Vec::new();
        let ty = self.abstract_into(&self.respelt(ty), &mut instances);
        instances.dedup();
        (ty, instances)
    }

    fn abstract_into(&self, ty: &Type, instances: &mut Vec<Vec<Type>>) -> Type {
        map_type(ty, &mut |part| match part {
            Type::Alias(id, arguments, _) if *id == self.alias() => {
                let (result, others) = arguments.split_last()?;
                instances.push(others.to_vec());
                Some(computation(self.abstract_into(result, instances)))
            }
            _ => None,
        })
    }

    /// Puts the monad's name where an operation's type spells out the computation that it gives.
    fn respelt(&self, ty: &Type) -> Type {
        let Type::Function(parameter, result) = ty else { return ty.clone() };
        let given = match &**result {
            Type::Alias(id, ..) if *id == self.alias() => Type::clone(result),
            _ => {
                let parameters = self.layer.parameters.iter().copied().map(Type::Parameter);
                let with = |it: &Type| {
                    self.applied(&parameters.clone().chain([it.clone()]).collect::<Vec<_>>())
                };
                let mut candidates = all_parts(result).map(with);
                match candidates.find(|it| are_same(it, result)) {
                    Some(found) => found,
                    None => return ty.clone(),
                }
            }
        };
        let is_bare = matches!(self.layer.representation.expanded(), Type::Parameter(_));

        let mut respell = |part: &Type| match part {
            Type::Alias(..) => Some(part.clone()),
            _ => (!is_bare && are_same(part, &given)).then(|| given.clone()),
        };
        Type::function(map_type(parameter, &mut respell), given.clone())
    }
}

/// The required type, with the parameters that a partly written header uses in their places.
fn renamed(body: &mut Body, required: Type, header: &Type) -> Type {
    let open = body.instantiate(&required);
    let is_fit = !body.could_be(header, &required) && body.subtype(header, &open);
    let found = body.known(&open);
    let parameters =
        |ty: &Type| FxHashSet::from_iter(all_parts(ty).filter(|it| is_variable(it)).cloned()).len();
    if is_fit && parameters(&found) == parameters(&required) {
        Generaliser::for_type(&found).apply(&found, true)
    } else {
        required
    }
}

/// Inside a monad, its own name and that of the monad under it. They come before any domain.
pub(crate) fn own_type(
    body: &mut Body,
    name: Name,
    arguments: &[Type],
    span: Span,
) -> Option<Type> {
    let Enclosing::Monad { own, .. } = body.monadic.enclosing.clone() else { return None };
    let layer = &own.layer;
    if layer.inner.is_some_and(|inner| inner.name == name) {
        let is_right = body.has_arguments(name, 1, arguments, span);
        return Some(if is_right { own.inner(arguments[0].clone()) } else { Type::Error });
    }
    if !own.is_read || name != layer.id.name || arguments.is_empty() {
        return None;
    }
    // `State[a]` is short for `State[s, a]`.
    let implied =
        layer.parameters.iter().filter(|_| arguments.len() == 1).copied().map(Type::Parameter);
    let arguments: Vec<Type> = implied.chain(arguments.iter().cloned()).collect();
    let is_right = body.has_arguments(name, layer.parameters.len() + 1, &arguments, span);
    Some(if is_right { own.applied(&arguments) } else { Type::Error })
}

/// The type of one of the monad's operations, where another calls it.
pub(super) fn own_operation(body: &mut Body, own: &OwnMonad, name: ast::Ident) -> Option<Type> {
    let known = own.types.borrow().get(&name.name)?.clone();
    body.use_operation(name.name);
    Some(match (known, &body.own) {
        (Some(ty), _) => body.instantiate(&ty),
        (None, Some((id, ty))) if id.name == name.name => ty.clone(),
        (None, _) => {
            let problem = NameProblem::TypeNotKnownYet(name.name);
            body.report(problem.at(name.span).hint(Hint::DefineEarlier));
            Type::Error
        }
    })
}

/// `inner(e)`: code whose operations are those of the monad under a transformer.
pub(super) fn inner(
    body: &mut Body,
    own: &Rc<OwnMonad>,
    is_inner: bool,
    name: ast::Ident,
    arguments: &[&ast::Expr],
    expected: &Type,
) -> Option<Expr> {
    let (first, later) = arguments.split_first()?;
    if name.name.as_str() != INNER || own.layer.inner.is_none() {
        return None;
    }
    let span = name.span.to(first.span);
    if is_inner {
        return Some(body.fail(MonadProblem::InnerTwice.at(span), expected));
    }
    let ty = if later.is_empty() { expected.clone() } else { body.fresh() };
    let within = Enclosing::Monad { own: Rc::clone(own), is_inner: true };
    let outer = std::mem::replace(&mut body.monadic.enclosing, within);
    let inner = operation(INNER, Type::function(ty.clone(), ty.clone()), name.span);
    let code = Expr::apply(inner, body.check(first, &ty), span);
    body.monadic.enclosing = outer;
    Some(body.apply_to(code, later, later.last().map_or(span, |it| span.to(it.span)), expected))
}
