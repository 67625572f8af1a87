//! Behaviours and components. A component is checked once, against only what it says it needs.

use std::rc::Rc;

use derivant_base::{Diagnostic, Name, Span};
use derivant_core::{
    Behaviour, Clause, Component, Ctor, CtorInfo, Definition, Domain, DomainKind, Expr, ExprKind,
    Goal, Home, Id, Inputs, Key, Need, Signature, Space, Type,
};
use derivant_syntax::ast::{self, ComponentMember, StatementKind};
use derivant_unfold::{PASS, behaviour_union, check_format, root_of};

use super::stack::in_a_cycle;
use super::{Place, computation, evaluator, operation, statements};
use crate::checker::{Checker, about};
use crate::infer::Body;
use crate::lookup::Lookup;
use crate::system::Header;
use crate::{Metavars, Part};

const TERM: &str = "Term";

/// What the clauses of a component know of it.
pub(super) struct Setting {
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
        let error = Diagnostic::error(
            "behaviour",
            written.span,
            "a behaviour holds data, and then at most one `Term`",
        )
        .help("the data is what an observer sees, and the term is what goes on: `Symbol * Term`");
        checker.report(error);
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
    let setting = Rc::new(Setting { id, terms: within(TERM), behaviours: within("Behaviour") });
    let types = [setting.terms, setting.behaviours].map(|id| (id.name, Type::named(id)));
    let mut metavars = part.metavars.clone();
    statements(written).for_each(|statement| metavars.declare(statement));

    let needed = needed(checker, written);
    let Some((terms, own_productions)) = terms(checker, &setting, &metavars, written, &needed)
    else {
        return;
    };
    let union = behaviour_union(setting.behaviours, &needed.behaviours, Some(&types[0].1));
    checker.define(Key { space: Space::Type, id: union.id }, Definition::Domain(Rc::new(union)));

    let [(_, input), (_, output)] = types.clone();
    let signature = Header { id, signature: Signature::big_step(Inputs::only(input), output) };
    let enter = |body: &mut Body| {
        body.local_types = types.to_vec();
        body.monadic.place = Place::Component(Rc::clone(&setting));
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
        behaviour_type: setting.behaviours,
        clauses: clauses.into_iter().map(Rc::new).collect(),
    };
    let key = Key { space: Space::Component, id };
    if checker.complete_all(key) {
        enforce_format(checker, &setting, &component);
    }
    checker.define(key, Definition::Component(Rc::new(component)));
}

fn enforce_format(checker: &mut Checker, setting: &Setting, component: &Component) {
    for clause in &component.clauses {
        for violation in check_format(&checker.scope.program, component, clause) {
            checker.report(violation);
        }
        // As a pattern, a behaviour that is not listed would be a variable and match any.
        for var in clause.vars.iter().filter(|var| var.ty == Type::named(setting.behaviours)) {
            if let Some(error) =
                unlisted(checker, setting, ast::Ident { name: var.name, span: var.span })
            {
                checker.report(error);
            }
        }
    }
    let roots: Vec<Ctor> =
        component.clauses.iter().filter_map(|it| root_of(&it.inputs.configuration)).collect();
    let own = &component.terms.variants()[..component.own_productions];
    if !checker.diagnostics().iter().any(Diagnostic::is_error)
        && let Some(warning) =
            evaluator::missing_clauses(checker, component.id, &component.about, own, &roots)
    {
        checker.report(warning);
    }
}

fn needed(checker: &mut Checker, written: &ast::Component) -> Needed {
    checker.reject_repeats(written.needs.iter().copied(), "need");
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
            (space, Lookup::Found(id)) => match checker.require(Key { space, id }) {
                Some(Definition::Behaviour(behaviour)) => needed.behaviours.push(behaviour),
                Some(Definition::Component(component)) => needed.components.push(component),
                _ => drop(in_a_cycle(checker, Key { space, id }, span)),
            },
            (_, Lookup::Missing) if name.as_str().starts_with(char::is_lowercase) => {
                needed.operations.push(need)
            }
            (_, Lookup::Missing) => {
                let components = checker.names_in(Space::Component);
                let others: Vec<&str> = components.iter().map(|name| name.as_str()).collect();
                let mut error = checker.unknown(Space::Behaviour, name, span, &others);
                error.message = format!("there is no behaviour or component named `{name}`");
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
    setting: &Setting,
    metavars: &Metavars,
    written: &ast::Component,
    needed: &Needed,
) -> Option<(Rc<Domain>, usize)> {
    let (id, term) = (setting.terms, Type::named(setting.terms));
    let refusal = |span, message: &str| Diagnostic::error("component", span, message);
    let mut productions = Vec::new();
    for statement in statements(written) {
        let StatementKind::Syntax(syntax) = &statement.kind else { continue };
        if syntax.name.name != id.name || syntax.superset.is_some() {
            let error = refusal(syntax.name.span, "a component adds productions to `Term` only");
            checker.report(error.help("define other categories outside it"));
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
            let error = refusal(variant.about.span, "a component's production is first-order");
            checker.report(
                error.help("it binds no names, and each of its holes is one `Term` or holds none"),
            );
        }
    }
    for other in &needed.components {
        for borrowed in &other.terms.variants()[..other.own_productions] {
            let mut variant = borrowed.clone();
            let index = u32::try_from(variants.len()).unwrap_or(u32::MAX);
            variant.ctor =
                Ctor::new(CtorInfo { owner: id, index, form: borrowed.ctor.form.clone() });
            let is_term = |ty: &Type| *ty.expanded() == Type::named(other.terms.id);
            variant
                .fields
                .iter_mut()
                .filter(|it| is_term(&it.ty))
                .for_each(|it| it.ty = term.clone());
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
    setting: &Setting,
    ast::Ident { name, span }: ast::Ident,
) -> Option<Diagnostic> {
    matches!(checker.find(Space::Behaviour, name, span), Lookup::Found(_)).then(|| {
        let message = format!(
            "`{}` uses the behaviour `{name}`, but does not say that it needs it",
            setting.id
        );
        let help = format!("list it in the header: `component {} needs {name}`", setting.id);
        Diagnostic::error("missing-need", span, message).help(help)
    })
}

/// A bare `step`, `pass` or behaviour.
pub(super) fn name(
    body: &mut Body,
    setting: &Setting,
    name: ast::Ident,
    expected: &Type,
) -> Option<Expr> {
    call(body, setting, name, &[], name.span, expected)
}

/// `step(p)`, `pass(b, wrap)`, or a behaviour with its payload.
pub(super) fn call(
    body: &mut Body,
    setting: &Setting,
    name: ast::Ident,
    arguments: &[&ast::Expr],
    span: Span,
    expected: &Type,
) -> Option<Expr> {
    let (term, behaviour) = (Type::named(setting.terms), Type::named(setting.behaviours));
    let stepped = computation(behaviour.clone());
    match (name.name.as_str(), arguments) {
        ("step", [subterm]) => {
            let inputs = Inputs::only(body.check(subterm, &term));
            let call = ExprKind::Judge(Box::new(Goal { system: setting.terms, inputs }));
            Some(body.typed(call, span, &stepped, expected))
        }
        ("step", _) => {
            let error =
                Diagnostic::error("rule-format", span, "`step` must be applied to one subterm");
            Some(body.fail(error, expected))
        }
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
            let error = unlisted(body.checker, setting, name)?;
            Some(body.fail(error, expected))
        }
        _ => None,
    }
}
