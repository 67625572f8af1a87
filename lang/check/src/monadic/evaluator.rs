//! Evaluators, their variants, and calls of them.

use std::rc::Rc;

use derivant_base::{Diagnostic, Name, Span, deep};
use derivant_core::{
    Clause, Definition, Evaluator, Expr, ExprKind, Home, Id, Lambda, Pattern, PatternKind, Space,
    Type, Var,
};
use derivant_syntax::ast::{self, StatementKind};
use derivant_unfold::root_of;

use super::{Place, computation, system_key};
use crate::braces::Side;
use crate::checker::{Checker, about};
use crate::expr::{Meaning, tuple_of};
use crate::infer::Body;
use crate::lookup::Lookup;
use crate::pattern::Mode;
use crate::system::{Left, Role, Signature};
use crate::wording::quoted_list;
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
            Rc::new(clause(checker, &part.metavars, &signature, it, &|body| {
                body.monadic.place = Place::Evaluator(Some(id));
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
        statements: parts(declaration).map(|(part, _)| part.statement.span).collect(),
        antecedent: signature.antecedent,
        input: signature.input,
        output: signature.output,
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
    let error = |message: String| Diagnostic::error("cannot-extend", name.span, message);
    match checker.require(system_key(parent)) {
        Some(Definition::Evaluator(evaluator)) => return Some(evaluator),
        Some(_) => checker.report(
            error(format!("`{parent}` is a system, not an evaluator"))
                .help(format!("a variant of a system is `system {id} extends {parent} = … end`")),
        ),
        None if checker.cycle_through(system_key(parent)).is_empty() => checker.spoil(),
        None => checker.report(error(format!("`{id}` extends itself"))),
    }
    None
}

fn own_signature(
    checker: &mut Checker,
    declaration: &Declaration,
    parent: Option<&Evaluator>,
) -> Signature {
    let id = declaration.key.id;
    let mut own = parent.map(|parent| Signature { id, ..signature_of(parent) });
    for (part, written) in parts(declaration) {
        let Some(header) = &written.signature else { continue };
        let signature = checker.written_signature(id, &part.metavars, header);
        let error = |message: &str| Diagnostic::error("signature", header.span, message);
        let known = own.get_or_insert_with(|| signature.clone()).clone();
        let (differs, _) = checker.body(&part.metavars, |body| {
            (!body.same_signature(&known, &signature)).then(|| body.format(&known))
        });
        if header.is_small_step {
            let help = "an evaluator gives a result, with `==>`; components take small steps";
            checker.report(error("an evaluator cannot take small steps").help(help));
        } else if let Some(known) = differs {
            checker.report(
                error("this type differs from the one that it adds to")
                    .help(format!("that is  {known}")),
            );
        }
    }
    own.unwrap_or_else(|| {
        if let Some((_, written)) = parts(declaration).next().filter(|it| it.1.parent.is_none()) {
            let message = format!("there is no evaluator `{id}` yet, so this one needs its type");
            let help = format!("for example, `evaluator {id} : Term ==> Int = …`");
            checker.report(Diagnostic::error("signature", written.header, message).help(help));
        }
        Signature::unknown()
    })
}

pub(super) fn signature_of(evaluator: &Evaluator) -> Signature {
    let Evaluator { id, antecedent, input, output, .. } = evaluator.clone();
    Signature { id, antecedent, input, output, small_step: None }
}

/// Checks one clause of an evaluator or a component. `enter` says which.
pub(super) fn clause(
    checker: &mut Checker,
    metavars: &Metavars,
    signature: &Signature,
    written: &ast::Clause,
    enter: &dyn Fn(&mut Body),
) -> Clause {
    // A clause that has no use for the antecedent may leave it out.
    let antecedent = signature.antecedent.clone().filter(|_| !written.antecedent.is_empty());
    let signature = Signature { antecedent, ..signature.clone() };
    let (((antecedent, pattern), body, needs), vars) = checker.body(metavars, |body| {
        enter(body);
        let (left, matching) =
            (Left::new(&written.antecedent, &written.pattern), body.matching(Mode::Arm));
        let read = |body: &mut Body, written: &ast::Expr, ty: &Type| {
            let pattern = body.subpattern(written, ty, matching);
            body.aligned(pattern)
        };
        let sides = body.left(&signature, &left, Role::Conclusion, Side::Pattern(matching), read);
        let code = body.computation(&written.body, &computation(signature.output.clone()));
        (sides, code, body.take_needs())
    });
    let (label, about) =
        (written.label.map(|label| label.name), about(&written.notes, written.span));
    Clause { label, about, vars, antecedent, pattern, body, needs }
}

/// Whether the new clause takes every goal that the old one took.
fn replaces(new: &Clause, old: &Clause) -> bool {
    let anything = Pattern { kind: PatternKind::Wildcard, span: Span::default() };
    let left = |clause: &'_ Clause| clause.antecedent.clone().unwrap_or_else(|| anything.clone());
    covers(&left(new), &left(old)) && covers(&new.pattern, &old.pattern)
}

fn covers(new: &Pattern, old: &Pattern) -> bool {
    use PatternKind::{Bind, Cons, Const, Construct, Member, Pair, Wildcard};
    deep(|| match (&new.kind, &old.kind) {
        (Wildcard | Bind(_), _) => true,
        (Const(a), Const(b)) => a == b,
        (Pair(a, b), Pair(c, d)) | (Cons(a, b), Cons(c, d)) => covers(a, c) && covers(b, d),
        (Pair(a, b), Wildcard | Bind(_)) => covers(a, old) && covers(b, old),
        (Member(one, a), Member(other, b)) if one == other => covers(a, b),
        (_, Member(_, inner)) => covers(new, inner),
        (Construct(one, these), Construct(other, those)) => {
            one == other && these.iter().zip(those).all(|(this, that)| covers(this, that))
        }
        (Construct(ctor, fields), Const(value)) => {
            value.ctor() == Some(*ctor)
                && fields.iter().all(|it| matches!(it.kind, Wildcard | Bind(_)))
        }
        _ => false,
    })
}

fn warn_of_missing_clauses(checker: &mut Checker, evaluator: &Evaluator) {
    let roots: Option<Vec<_>> = evaluator.clauses.iter().map(|it| root_of(&it.pattern)).collect();
    let (Some(roots), Type::Named(id, _)) = (roots, evaluator.input.expanded()) else { return };
    let Some(domain) = checker.domain(*id) else { return };
    if let Some(warning) =
        missing_clauses(checker, evaluator.id, &evaluator.about, domain.variants(), &roots)
    {
        checker.report(warning);
    }
}

/// The warning that some of the productions are not among the `roots` of any clause.
pub(super) fn missing_clauses(
    checker: &Checker,
    id: Id,
    about: &derivant_core::About,
    variants: &[derivant_core::Variant],
    roots: &[derivant_core::Ctor],
) -> Option<Diagnostic> {
    const CODE: &str = "missing-case";
    let printer = derivant_notation::Printer::new(&checker.scope.program);
    let missing = variants.iter().filter(|variant| !roots.contains(&variant.ctor));
    let missing: Vec<String> =
        missing.take(5).map(|it| printer.production(it).to_string()).collect();
    (!missing.is_empty() && !about.allow.contains(&CODE.into())).then(|| {
        let message = format!("`{id}` has no clause for {}", quoted_list(&missing, "or"));
        Diagnostic::warning(CODE, about.span, message).help("a term of that form will be blocked")
    })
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
fn header(checker: &mut Checker, id: Id) -> Option<Signature> {
    let key = system_key(id);
    let Some((part, written)) = checker.declaration(key).and_then(|it| parts(it).next()) else {
        return derivant_unfold::evaluator(&checker.scope.program, id).map(signature_of);
    };
    if let Some(known) = checker.signatures.get(&id) {
        return known.clone();
    }
    checker.signatures.insert(id, None);
    let read = |checker: &mut Checker| match (written.parent, &written.signature) {
        (Some(parent), _) => {
            let parent = checker.resolve(Space::System, parent.name, parent.span)?;
            Some(Signature { id, ..header(checker, parent)? })
        }
        (None, written) => Some(checker.written_signature(id, &part.metavars, written.as_ref()?)),
    };
    let signature = checker.on_behalf_of(key, |checker| checker.silently(read));
    checker.signatures.insert(id, signature.clone());
    signature
}

/// The evaluator that a name means here, if it means one.
pub(super) fn named(
    body: &mut Body,
    name: ast::Ident,
    meaning: Meaning,
    expected: &Type,
) -> Option<Signature> {
    let is_own = match body.monadic.place {
        Place::Evaluator(Some(id)) => family(body.checker, id).contains(&name.name),
        Place::Evaluator(None) | Place::Function => false,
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
        Lookup::Broken => return Some(Signature::unknown()),
        _ => return None,
    };
    body.use_monad(name.name, name.span);
    Some(header(body.checker, id).unwrap_or_else(|| {
        body.checker.spoil();
        Signature::unknown()
    }))
}

/// `eval(t)`; with an antecedent, `eval(env, t)` or `eval(env)(t)`.
pub(super) fn call(
    body: &mut Body,
    signature: &Signature,
    arguments: &[&ast::Expr],
    span: Span,
    expected: &Type,
) -> Expr {
    let written: Vec<ast::Expr> = match arguments {
        [ast::Expr { kind: ast::ExprKind::Tuple(items), .. }] => items.clone(),
        _ => arguments.iter().map(|argument| (*argument).clone()).collect(),
    };
    let place = match &signature.antecedent {
        None if signature.is_unknown() => written.len() - 1,
        None => 0,
        Some(antecedent) if written.len() == 1 && !body.is_computation(expected) => {
            return partial(body, signature, antecedent, &written[0], span, expected);
        }
        Some(antecedent) => {
            let (left, right) =
                (body.components(antecedent).len(), body.components(&signature.input).len());
            let places = [1, written.len() - 1, left, written.len().saturating_sub(right)];
            let mut places =
                places.into_iter().filter(|place| (1..written.len()).contains(place)).peekable();
            let first = places.peek().copied().unwrap_or(0);
            let fits = |place: &usize| {
                let (before, after) = (tuple_of(&written[..*place]), tuple_of(&written[*place..]));
                before.is_some_and(|it| body.fits(&it, antecedent))
                    && after.is_some_and(|it| body.fits(&it, &signature.input))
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
    if antecedent.is_empty() && signature.antecedent.is_some() {
        let message = format!("this call has no antecedent, but `{}` needs one", signature.id);
        let error = Diagnostic::error("missing-antecedent", span, message)
            .label(format!("expected  {}", body.format(signature)))
            .help(format!("give it first, as in `{}(env, …)`", signature.id));
        return body.fail(error, expected);
    }
    let antecedent = tuple_of(antecedent)
        .map(|it| body.check(&it, signature.antecedent.as_ref().unwrap_or(&Type::Error)));
    let input = body.check(&input, &signature.input);
    let call = ExprKind::Judge(signature.id, antecedent.map(Box::new), Box::new(input));
    body.typed(call, span, &computation(signature.output.clone()), expected)
}

/// `eval(env)`, a function of the term.
fn partial(
    body: &mut Body,
    signature: &Signature,
    antecedent: &Type,
    written: &ast::Expr,
    span: Span,
    expected: &Type,
) -> Expr {
    let antecedent = body.check(written, antecedent);
    let input = parameter(body, "t", &signature.input, span);
    let call = ExprKind::Judge(signature.id, Some(antecedent.into()), used(input, span).into());
    let ty = Type::function(signature.input.clone(), computation(signature.output.clone()));
    body.typed(lambda(bound(input, span), call), span, &ty, expected)
}

/// `eval` by itself, a function of the antecedent and the term.
pub(super) fn as_function(
    body: &mut Body,
    signature: &Signature,
    span: Span,
    expected: &Type,
) -> Expr {
    let input = parameter(body, "t", &signature.input, span);
    let (mut pattern, mut from, mut antecedent) =
        (bound(input, span), signature.input.clone(), None);
    if let Some(ty) = &signature.antecedent {
        let var = parameter(body, "env", ty, span);
        pattern =
            Pattern { kind: PatternKind::Pair(bound(var, span).into(), pattern.into()), span };
        (from, antecedent) = (Type::pair(ty.clone(), from), Some(used(var, span).into()));
    }
    let call = ExprKind::Judge(signature.id, antecedent, used(input, span).into());
    let ty = Type::function(from, computation(signature.output.clone()));
    body.typed(lambda(pattern, call), span, &ty, expected)
}

fn parameter(body: &mut Body, name: &str, ty: &Type, span: Span) -> Var {
    body.scoped(|body| body.bind(name.into(), ty.clone(), span))
}

fn bound(var: Var, span: Span) -> Pattern {
    Pattern { kind: PatternKind::Bind(var), span }
}

fn used(var: Var, span: Span) -> Expr {
    Expr { kind: ExprKind::Var(var), span }
}

fn lambda(parameter: Pattern, body: ExprKind) -> ExprKind {
    ExprKind::Lambda(Rc::new(Lambda { body: Expr { kind: body, span: parameter.span }, parameter }))
}
