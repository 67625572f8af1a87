//! Evaluators, their variants, and calls of them.

use std::rc::Rc;

use derivant_base::{Name, Span};
use derivant_core::walk::PartMut;
use derivant_core::{
    About, Clause, Ctor, Definition, Evaluator, Expr, ExprKind, Goal, Home, Id, Inputs, Matcher,
    Pattern, PatternKind, Role, Signature, Sketch, Space, Type, Variant,
};
use derivant_syntax::ast::{self, StatementKind};
use derivant_unfold::root_of;

use super::{Enclosing, computation, system_key};
use crate::braces::Side;
use crate::checker::{Checker, about};
use crate::expr::{Meaning, lambda, tuple_of};
use crate::infer::Body;
use crate::lookup::Lookup;
use crate::pattern::PatternMode;
use crate::problem::{MonadProblem, SystemProblem};
use crate::system::{Header, Left, Standing};
use crate::{Declaration, Metavars, Part};

fn parts(declaration: &Declaration) -> impl Iterator<Item = (&Part, &ast::Evaluator)> {
    declaration.parts.iter().filter_map(|part| match &part.statement.kind {
        StatementKind::Evaluator(evaluator) => Some((part, evaluator)),
        _ => None,
    })
}

pub(super) fn check(checker: &mut Checker, declaration: &Declaration) {
    let id = declaration.key.id;
    let Some((base, written)) = parts(declaration).next() else { return };
    let parent = written.parent.and_then(|name| parent(checker, id, name));
    let signature = own_signature(checker, declaration, parent.as_deref());
    let mut clauses = parent.as_ref().map(|parent| parent.clauses.clone()).unwrap_or_default();
    for (part, written) in parts(declaration) {
        let check = |it| {
            Rc::new(clause(checker, (part, &part.metavars), &signature, it, &|body| {
                body.monadic.enclosing = Enclosing::Evaluator(Some(id));
            }))
        };
        let own: Vec<_> = written.clauses.iter().map(check).collect();
        clauses.retain(|old| !own.iter().any(|new| replaces(new, old)));
        clauses.splice(0..0, own);
    }
    let ancestors = parent.iter().flat_map(|it| std::iter::once(it.id).chain(it.ancestors.clone()));
    let evaluator = Evaluator {
        id,
        about: base.about(written.header),
        statements: parts(declaration).map(|(part, _)| part.statement.excerpt()).collect(),
        signature: Signature::clone(&signature),
        ancestors: ancestors.collect(),
        clauses,
    };
    // What a variant lacks, its parent lacks too.
    if parent.is_none() && !checker.is_faulty(declaration.key) {
        warn_of_missing_clauses(checker, &evaluator);
    }
    checker.define(declaration.key, Definition::Evaluator(Rc::new(evaluator)));
}

fn parent(checker: &mut Checker, id: Id, name: ast::Ident) -> Option<Rc<Evaluator>> {
    let parent = checker.resolve(Space::System, name.name, name.span)?;

    let circular = SystemProblem::ExtendsItself(id).at(name.span);
    if let Definition::Evaluator(evaluator) = checker.require_or(system_key(parent), circular)? {
        return Some(evaluator);
    }
    checker.report(SystemProblem::ExtendsSystem(id, parent).at(name.span));
    None
}

fn own_signature(
    checker: &mut Checker,
    declaration: &Declaration,
    parent: Option<&Evaluator>,
) -> Header {
    let id = declaration.key.id;
    let mut own = parent.map(|parent| Header::new(id, parent.signature.clone()));
    for (part, written) in parts(declaration) {
        let Some(header) = &written.signature else { continue };
        let signature = checker.written_signature(id, &part.metavars, header);
        let known = own.get_or_insert_with(|| signature.clone()).clone();
        let (agrees, _) =
            checker.body(&part.metavars, |body| body.same_signature(&known, &signature));
        if header.is_small_step {
            checker.report(SystemProblem::SmallStepEvaluator.at(header.span));
        } else if !agrees {
            checker.report(SystemProblem::OtherEvaluatorType(known).at(header.span));
        }
    }
    own.unwrap_or_else(|| {
        if let Some((_, written)) = parts(declaration).next().filter(|it| it.1.parent.is_none()) {
            checker.report(SystemProblem::EvaluatorNeedsType(id).at(written.header));
        }
        Header::unknown()
    })
}

pub(super) fn signature_of(evaluator: &Evaluator) -> Header {
    Header::new(evaluator.id, evaluator.signature.clone())
}

/// Checks one clause of an evaluator or a component. `enter` says which.
pub(super) fn clause(
    checker: &mut Checker,
    (part, metavars): (&Part, &Metavars),
    signature: &Header,
    written: &ast::Clause,
    enter: &dyn Fn(&mut Body),
) -> Clause {
    // A clause that has no use for the antecedent may leave it out.
    let mut inputs = signature.inputs().clone();
    inputs.antecedent.take_if(|_| written.antecedent.is_empty());
    let signature =
        Header::new(signature.id, Signature::big_step(inputs, signature.result().clone()));
    let ((inputs, body, needs), vars) = checker.body(metavars, |body| {
        enter(body);
        let (left, matching) =
            (Left::new(&written.antecedent, &written.pattern), body.matching(PatternMode::Arm));
        let read = |body: &mut Body, written: &ast::Expr, ty: &Type| {
            let pattern = body.subpattern(written, ty, matching);
            body.aligned(pattern)
        };
        let mut inputs =
            body.left(&signature, &left, Standing::Conclusion, Side::Pattern(matching), read);
        let code = body.computation(&written.body, &computation(signature.result().clone()));
        body.finish_types(inputs.iter_mut().map(PartMut::Pattern));
        (inputs, body.finished(code), body.take_needs())
    });
    let (label, about) =
        (written.label.map(|label| label.name), about(&written.notes, written.span));
    let text = part.statement.excerpt().part(written.span).into();
    Clause { label, about, text, vars, inputs, body, needs }
}

/// Whether the new clause takes every goal that the old one took.
fn replaces(new: &Clause, old: &Clause) -> bool {
    let covers = |role| {
        let old = old.inputs.get(role).map_or(Sketch::Any, Sketch::Pattern);
        new.inputs.get(role).is_none_or(|new| Matcher::SHALLOW.matches(new, old) == Some(true))
    };
    Role::ALL.into_iter().all(covers)
}

fn warn_of_missing_clauses(checker: &mut Checker, evaluator: &Evaluator) {
    let roots: Option<Vec<_>> =
        evaluator.clauses.iter().map(|it| root_of(&it.inputs.configuration)).collect();
    let (Some(roots), Type::Named(id, _)) = (roots, evaluator.signature.configuration().expanded())
    else {
        return;
    };
    let Some(domain) = checker.domain(*id) else { return };
    warn_of_missing(checker, evaluator.id, &evaluator.about, domain.variants(), &roots);
}

/// Warns if some of the productions are not among the `roots` of any clause.
pub(super) fn warn_of_missing(
    checker: &mut Checker,
    id: Id,
    about: &About,
    variants: &[Variant],
    roots: &[Ctor],
) {
    let printer = derivant_notation::Printer::new(&checker.scope.program);
    let missing = variants.iter().filter(|variant| !roots.contains(&variant.ctor));
    let missing: Vec<_> = missing.take(5).map(|it| printer.production(it).to_string()).collect();
    let is_complete = missing.is_empty();
    let warning = MonadProblem::MissingClauses(id, missing).at(about.span).warning();
    if !is_complete && !warning.is_allowed_by(about) {
        checker.report(warning);
    }
}

/// The names by which an evaluator's clauses call it.
pub(super) fn family(checker: &Checker, id: Id) -> Vec<Name> {
    let written = checker.declaration(system_key(id)).and_then(|it| parts(it).next());
    let parent = written.and_then(|(_, written)| written.parent).map(|parent| parent.name);
    let parent =
        parent.and_then(|it| derivant_unfold::evaluator(&checker.scope.program, Id::user(it)));
    let ancestors = parent.into_iter().flat_map(|it| it.ancestors.iter().chain([&it.id]));
    ancestors.chain([&id]).map(|id| id.name).collect()
}

pub(super) fn is_evaluator(checker: &Checker, id: Id) -> bool {
    match checker.declaration(system_key(id)) {
        Some(declaration) => parts(declaration).next().is_some(),
        None => derivant_unfold::evaluator(&checker.scope.program, id).is_some(),
    }
}

/// An evaluator's signature, which its clauses need not be checked to know.
fn header(checker: &mut Checker, id: Id) -> Option<Header> {
    let key = system_key(id);
    let Some((part, written)) = checker.declaration(key).and_then(|it| parts(it).next()) else {
        return derivant_unfold::evaluator(&checker.scope.program, id).map(signature_of);
    };
    checker.read_header(id, part, (written.signature.as_ref(), written.parent), header)
}

/// The evaluator that a name means here, if it means one.
pub(super) fn named(
    body: &mut Body,
    name: ast::Ident,
    meaning: Meaning,
    expected: &Type,
) -> Option<Header> {
    let is_own = match body.monadic.enclosing {
        Enclosing::Evaluator(Some(id)) => family(body.checker, id).contains(&name.name),
        Enclosing::Evaluator(None) | Enclosing::Function => false,
        _ => return None,
    };
    let is_free = match meaning {
        Meaning::Missing => true,
        Meaning::Local(_) | Meaning::Broken => false,
        Meaning::Global(id) if id.home != Home::Prelude => is_own && body.is_computation(expected),
        _ => body.is_computation(expected) || is_own && !matches!(meaning, Meaning::Tag),
    };
    let id = match is_free.then(|| body.checker.find(Space::System, name.name, name.span))? {
        Lookup::Found(id) if is_evaluator(body.checker, id) => id,
        Lookup::Broken => return Some(Header::unknown()),
        _ => return None,
    };
    body.use_monad(name.name, name.span);
    Some(header(body.checker, id).unwrap_or_else(|| {
        body.checker.spoil();
        Header::unknown()
    }))
}

/// `eval(t)`; with an antecedent, `eval(env, t)` or `eval(env)(t)`.
pub(super) fn call(
    body: &mut Body,
    signature: &Header,
    arguments: &[&ast::Expr],
    span: Span,
    expected: &Type,
) -> Expr {
    let written: Vec<ast::Expr> = match arguments {
        [ast::Expr { kind: ast::ExprKind::Tuple(items), .. }] => items.clone(),
        _ => arguments.iter().map(|argument| (*argument).clone()).collect(),
    };
    let place = match signature.antecedent() {
        None if signature.is_unknown() => written.len() - 1,
        None => 0,
        Some(antecedent) if written.len() == 1 && !body.is_computation(expected) => {
            return partial(body, signature, antecedent, &written[0], span, expected);
        }
        Some(antecedent) => {
            let left = body.components(antecedent).len();
            let right = body.components(signature.configuration()).len();
            let places = [1, written.len() - 1, left, written.len().saturating_sub(right)];
            let mut places =
                places.into_iter().filter(|place| (1..written.len()).contains(place)).peekable();
            let first = places.peek().copied().unwrap_or(0);
            let fits = |place: &usize| {
                let (before, after) = (tuple_of(&written[..*place]), tuple_of(&written[*place..]));
                before.is_some_and(|it| body.fits(&it, antecedent))
                    && after.is_some_and(|it| body.fits(&it, signature.configuration()))
            };
            if written.len() == 2 {
                first
            } else {
                places.find(fits).unwrap_or(left.min(written.len() - 1))
            }
        }
    };
    let (antecedent, input) = written.split_at(place);
    let Some(input) = tuple_of(input) else { return body.failed(span, expected) };
    if antecedent.is_empty() && signature.antecedent().is_some() {
        let error = SystemProblem::CallWithoutAntecedent(signature.clone()).at(span);
        return body.fail(error, expected);
    }
    let antecedent = tuple_of(antecedent)
        .map(|it| body.check(&it, signature.antecedent().unwrap_or(&Type::Error)));
    let inputs =
        Inputs { antecedent, configuration: body.check(&input, signature.configuration()) };
    body.coerce(judged(signature, inputs, span), expected)
}

/// `eval(env)`, a function of the term.
fn partial(
    body: &mut Body,
    signature: &Header,
    antecedent: &Type,
    written: &ast::Expr,
    span: Span,
    expected: &Type,
) -> Expr {
    let antecedent = Some(body.check(written, antecedent));
    let (pattern, configuration) = body.parameter("t", signature.configuration(), span);
    let from = configuration.ty.clone();
    let call = judged(signature, Inputs { antecedent, configuration }, span);
    body.coerce(lambda(pattern, from, call), expected)
}

/// `eval` by itself, a function of all its inputs.
pub(super) fn as_function(
    body: &mut Body,
    signature: &Header,
    span: Span,
    expected: &Type,
) -> Expr {
    let configuration = body.parameter("t", signature.configuration(), span);
    let antecedent = signature.antecedent().map(|ty| body.parameter("env", ty, span));
    let parameters = Inputs { antecedent, configuration };
    let pair =
        |a: Pattern, b: Pattern| Pattern { kind: PatternKind::Pair(a.into(), b.into()), span };
    let pattern = parameters.map(|it| it.0.clone()).joined(pair);
    let call = judged(signature, parameters.map(|it| it.1.clone()), span);
    body.coerce(lambda(pattern, signature.inputs().clone().joined(Type::pair), call), expected)
}

fn judged(evaluator: &Header, inputs: Inputs<Expr>, span: Span) -> Expr {
    let kind = ExprKind::Judge(Box::new(Goal { system: evaluator.id, inputs }));
    Expr { kind, ty: computation(evaluator.result().clone()), span }
}
