//! Behaviours and components. A component is checked once, against only what it says it needs.

use std::rc::Rc;

use derivant_base::{Name, Span};
use derivant_core::{
    Behaviour, Clause, Component, Ctor, CtorInfo, Definition, Domain, DomainKind, Expr, ExprKind,
    Goal, Home, Id, Inputs, Key, Need, Signature, Space, Type,
};
use derivant_syntax::ast::{self, ComponentMember, StatementKind};
use derivant_unfold::{PASS, behaviour_union, check_format, root_of};

use super::{Enclosing, computation, evaluator, operation, statements};
use crate::checker::{Checker, about};
use crate::infer::Body;
use crate::lookup::Lookup;
use crate::problem::{Complaint, Listed, MonadProblem, NameProblem, Problem};
use crate::system::Header;
use crate::{Metavars, Part};

const TERM: &str = "Term";

/// What the clauses of a component know of it.
pub(super) struct ComponentIds {
    id: Id,
    terms: Id,
    behaviours: Id,
}

#[derive(Default)]
struct Needed {
    behaviours: Vec<Rc<Behaviour>>,
    components: Vec<Rc<Component>>,
    operations: Vec<ast::Ident>,
}

pub(super) fn check_behaviour(
    checker: &mut Checker,
    id: Id,
    metavars: &Metavars,
    statement: &ast::Statement,
) {
    let StatementKind::Behaviour { name, payload } = &statement.kind else { return };
    let term = Type::Parameter(TERM.into());
    let (mut observed, _) = checker.body(metavars, |body| {
        body.local_types.push((TERM.into(), term.clone()));
        let ty = payload.as_ref().map(|written| body.ty(written));
        ty.map(|ty| body.components(&ty)).unwrap_or_default()
    });
    let continues = observed.pop_if(|last| *last == term).is_some();
    if let Some(written) = payload
        && observed.iter().any(|ty| ty.any(&|part| *part == term) || checker.mentions_monad(ty))
    {
        checker.report(MonadProblem::BehaviourPayload.at(written.span));
    }
    let behaviour = Behaviour {
        id,
        about: about(&statement.notes, name.span),
        statement: statement.excerpt(),
        observed,
        continues,
    };
    checker.define(Key { space: Space::Behaviour, id }, Definition::Behaviour(Rc::new(behaviour)));
}

pub(super) fn check(checker: &mut Checker, id: Id, part: &Part, written: &ast::Component) {
    let within = |name: &str| Id {
        name: name.into(),
        home: Home::Within(Name::new(&format!("component {id:?}"))),
    };
    let ids = Rc::new(ComponentIds { id, terms: within(TERM), behaviours: within("Behaviour") });
    let types = [ids.terms, ids.behaviours].map(|id| (id.name, Type::named(id)));
    let mut metavars = part.metavars.clone();
    statements(written).for_each(|statement| metavars.declare(statement));

    let needed = needed(checker, written);
    let Some((terms, own_productions)) = terms(checker, &ids, &metavars, written, &needed) else {
        return;
    };
    let union = behaviour_union(ids.behaviours, &needed.behaviours, Some(&types[0].1));
    checker.define(Key { space: Space::Type, id: union.id }, Definition::Domain(Rc::new(union)));

    let [(_, input), (_, output)] = types.clone();
    let signature = Header::new(id, Signature::big_step(Inputs::only(input), output));
    let enter = |body: &mut Body| {
        body.local_types = types.to_vec();
        body.monadic.enclosing = Enclosing::Component(Rc::clone(&ids));
    };
    let mut clauses: Vec<Clause> = Vec::new();
    for member in &written.members {
        if let ComponentMember::Clause(clause) = member {
            clauses.push(evaluator::clause(checker, (part, &metavars), &signature, clause, &enter));
        }
    }
    if let Some(first) = clauses.first_mut() {
        let listed = needed.operations.iter().zip((0..u32::MAX).rev());
        first.needs.extend(listed.map(|(it, any)| Need {
            name: it.name,
            ty: Type::Unknown(any),
            span: it.span,
        }));
    }
    let component = Component {
        id,
        about: part.about(written.header),
        statement: part.statement.excerpt(),
        terms,
        own_productions,
        components: needed.components.iter().map(|other| other.id).collect(),
        behaviours: needed.behaviours,
        behaviour_type: ids.behaviours,
        clauses: clauses.into_iter().map(Rc::new).collect(),
    };
    let key = Key { space: Space::Component, id };
    if checker.complete_all(key) {
        enforce_format(checker, &ids, &component);
    }
    checker.define(key, Definition::Component(Rc::new(component)));
}

fn enforce_format(checker: &mut Checker, ids: &ComponentIds, component: &Component) {
    for clause in &component.clauses {
        for (violation, span) in check_format(&checker.scope.program, component, clause) {
            checker.report(MonadProblem::Format(violation).at(span));
        }
        // As a pattern, a behaviour that is not listed would be a variable and match any.
        for var in clause.vars.iter().filter(|var| var.ty == Type::named(ids.behaviours)) {
            let error = unlisted(checker, ids, ast::Ident { name: var.name, span: var.span });
            checker.complaints().extend(error);
        }
    }
    let roots: Vec<Ctor> =
        component.clauses.iter().filter_map(|it| root_of(&it.inputs.configuration)).collect();
    let own = &component.terms.variants()[..component.own_productions];
    if !checker.has_errors() {
        evaluator::warn_of_missing(checker, component.id, &component.about, own, &roots);
    }
}

fn needed(checker: &mut Checker, written: &ast::Component) -> Needed {
    checker.reject_repeats(written.needs.iter().copied(), Listed::Need);
    let declared = statements(written).filter_map(|statement| match statement.kind {
        StatementKind::Behaviour { name, .. }
            if written.needs.iter().all(|it| it.name != name.name) =>
        {
            Some(name)
        }
        _ => None,
    });
    let mut needed = Needed::default();
    for need @ ast::Ident { name, span } in written.needs.iter().copied().chain(declared) {
        let mut found = [Space::Behaviour, Space::Component]
            .map(|space| (space, checker.find(space, name, span)));
        found.sort_by_key(|(_, lookup)| match lookup {
            Lookup::Broken => 0,
            Lookup::Found(id) => 1 + u8::from(id.home == Home::Prelude),
            Lookup::Missing => 3,
        });
        match found[0] {
            (space, Lookup::Found(id)) => match checker.require_acyclic(Key { space, id }, span) {
                Some(Definition::Behaviour(behaviour)) => needed.behaviours.push(behaviour),
                Some(Definition::Component(component)) => needed.components.push(component),
                _ => {}
            },
            (_, Lookup::Missing) if name.as_str().starts_with(char::is_lowercase) => {
                needed.operations.push(need)
            }
            (_, Lookup::Missing) => {
                let components = checker.names_in(Space::Component);
                let mut error = checker.unknown(Space::Behaviour, name, span, &components);
                if let Problem::Name(NameProblem::Unknown(_, _, other)) = error.problem {
                    error.problem = Problem::Name(NameProblem::UnknownNeed(name, other));
                }
                checker.report(error);
            }
            (_, Lookup::Broken) => {}
        }
    }
    needed
}

/// Defines the component's `Term`, and says how many of its productions are the component's own.
fn terms(
    checker: &mut Checker,
    ids: &ComponentIds,
    metavars: &Metavars,
    written: &ast::Component,
    needed: &Needed,
) -> Option<(Rc<Domain>, usize)> {
    let (id, term) = (ids.terms, Type::named(ids.terms));

    let mut productions = Vec::new();
    for statement in statements(written) {
        let StatementKind::Syntax(syntax) = &statement.kind else { continue };
        if syntax.name.name != id.name || syntax.superset.is_some() {
            checker.report(MonadProblem::OtherCategory.at(syntax.name.span));
            return None;
        }
        productions.extend(syntax.productions.iter().map(|production| (metavars, production)));
    }
    checker.category(
        id,
        &productions,
        about(&ast::Notes::default(), written.header),
        &[(id.name, term.clone())],
    );
    let own = Rc::clone(checker.scope.program.domain(id)?);
    let mut variants = own.variants().to_vec();
    for variant in &variants {
        let is_nested = |ty: &Type| *ty.expanded() != term && ty.any(&|part| *part == term);
        if !variant.ctor.binders().is_empty() || variant.fields.iter().any(|it| is_nested(&it.ty)) {
            checker.report(MonadProblem::HigherOrder.at(variant.about.span));
        }
    }
    for other in &needed.components {
        for borrowed in &other.terms.variants()[..other.own_productions] {
            let mut variant = borrowed.clone();
            let index = u32::try_from(variants.len()).unwrap_or(u32::MAX);
            variant.ctor =
                Ctor::new(CtorInfo { owner: id, index, form: borrowed.ctor.form.clone() });
            let is_term = |ty: &Type| *ty.expanded() == Type::named(other.terms.id);
            let subterms = variant.fields.iter_mut().filter(|it| is_term(&it.ty));
            subterms.for_each(|it| it.ty = term.clone());
            variants.push(variant);
        }
    }
    let terms = Rc::new(Domain { kind: DomainKind::Category(variants), ..Domain::clone(&own) });
    checker.define(Key { space: Space::Type, id }, Definition::Domain(Rc::clone(&terms)));
    Some((terms, own.variants().len()))
}

/// The error for a behaviour that exists, but that the component does not say it needs.
fn unlisted(
    checker: &mut Checker,
    ids: &ComponentIds,
    ast::Ident { name, span }: ast::Ident,
) -> Option<Complaint> {
    let exists = matches!(checker.find(Space::Behaviour, name, span), Lookup::Found(_));
    exists.then(|| MonadProblem::UnlistedBehaviour(ids.id, name).at(span))
}

/// `step(p)`, `pass(b, wrap)`, or a behaviour with its payload. A bare name has no `arguments`.
pub(super) fn call(
    body: &mut Body,
    ids: &ComponentIds,
    name: ast::Ident,
    arguments: &[&ast::Expr],
    span: Span,
    expected: &Type,
) -> Option<Expr> {
    let (term, behaviour) = (Type::named(ids.terms), Type::named(ids.behaviours));
    let stepped = computation(behaviour.clone());
    match (name.name.as_str(), arguments) {
        ("step", [subterm]) => {
            let inputs = Inputs::only(body.check(subterm, &term));
            let call = ExprKind::Judge(Box::new(Goal { system: ids.terms, inputs }));
            Some(body.typed(call, span, &stepped, expected))
        }
        ("step", _) => Some(body.fail(MonadProblem::StepArguments.at(span), expected)),
        (PASS, _) => {
            let ty =
                Type::function(Type::pair(behaviour, Type::function(term.clone(), term)), stepped);
            Some(body.apply_to(operation(PASS, ty, name.span), arguments, span, expected))
        }
        (_, [] | [_]) if body.has_tag(&behaviour, name.name) => {
            let is_meant = body.is_unknown(expected) || body.is_computation(expected);
            is_meant.then(|| {
                let built = body.tagged(name, arguments.first().copied(), span, &behaviour);
                body.coerce(Expr { ty: behaviour, ..built }, expected)
            })
        }
        _ if body.head(expected) == behaviour => {
            let error = unlisted(body.checker, ids, name)?;
            Some(body.fail(error, expected))
        }
        _ => None,
    }
}
