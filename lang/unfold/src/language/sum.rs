//! Puts components' syntax, behaviours and clauses side by side.

use std::rc::Rc;

use derivant_base::deep;
use derivant_core::walk::PartMut;
use derivant_core::{
    About, Behaviour, Clause, Component, Ctor, CtorInfo, Definition, Domain, DomainKind, Evaluator,
    ExprKind, Field, Id, Inputs, Key, PatternKind, Signature, Stem, Type, Value, Variant, View,
};

use super::{PASS, behaviour_union, global_definition, tag_name, terms_id, within};
use crate::build::{self, ANY, apply, bind, declare, lambda, pair_pattern, var};
use crate::types::map_type;

pub(super) struct Sum<'a> {
    id: Id,
    components: &'a [Rc<Component>],
    pub(super) behaviours: Vec<Rc<Behaviour>>,
    pub(super) terms: Rc<Domain>,
    pub(super) behaviour: Rc<Domain>,
}

impl<'a> Sum<'a> {
    pub(super) fn new(id: Id, components: &'a [Rc<Component>]) -> Sum<'a> {
        let mut behaviours: Vec<Rc<Behaviour>> = Vec::new();
        for behaviour in components.iter().flat_map(|component| &component.behaviours) {
            if behaviours.iter().all(|known| known.id != behaviour.id) {
                behaviours.push(Rc::clone(behaviour));
            }
        }
        let terms = terms(terms_id(id), components);
        let union = within(id, "a behaviour");
        let behaviour = behaviour_union(union, &behaviours, Some(&Type::named(terms.id)));
        Sum { id, components, behaviours, terms: terms.into(), behaviour: behaviour.into() }
    }

    /// The evaluator that gives a term's behaviour.
    pub(super) fn evaluator(&self) -> Evaluator {
        let clauses = self.components.iter().flat_map(|component| {
            component.clauses.iter().map(|clause| Rc::new(self.adopt(component, clause)))
        });
        Evaluator {
            id: within(self.id, "its step"),
            about: About::default(),
            statements: Vec::new(),
            signature: Signature::big_step(
                Inputs::only(Type::named(self.terms.id)),
                Type::named(self.behaviour.id),
            ),
            ancestors: Vec::new(),
            clauses: clauses.collect(),
        }
    }

    /// A component's clause, over the whole language's terms and behaviours.
    fn adopt(&self, component: &Component, clause: &Clause) -> Clause {
        let ty = |ty: &Type| {
            map_type(ty, &mut |part| match part {
                Type::Named(id, _) if *id == component.terms.id => Some(Type::named(self.terms.id)),
                Type::Named(id, _) if *id == component.behaviour_type => {
                    Some(Type::named(self.behaviour.id))
                }
                _ => None,
            })
        };
        let ctor = |ctor: Ctor| {
            let (variants, is_same): (_, fn(Ctor, Ctor) -> bool) = match ctor.owner {
                id if id == component.terms.id => (self.terms.variants(), |a, b| a.form == b.form),
                id if id == component.behaviour_type => {
                    (self.behaviour.variants(), |a, b| tag_name(a) == tag_name(b))
                }
                _ => return ctor,
            };
            variants.iter().map(|it| it.ctor).find(|it| is_same(*it, ctor)).unwrap_or(ctor)
        };
        let mut change = |node: PartMut| match node {
            PartMut::Expr(code) => match &mut code.kind {
                ExprKind::Const(value) => *value = map_ctors(value, &ctor),
                ExprKind::Construct(own, _) | ExprKind::Payload(_, own) => *own = ctor(*own),
                ExprKind::Judge(call) if call.system == component.terms.id => {
                    call.system = within(self.id, "its step");
                }
                ExprKind::Operation(name) if name.as_str() == PASS => {
                    code.kind = ExprKind::Global(within(self.id, PASS));
                }
                _ => {}
            },
            PartMut::Pattern(pattern) => match &mut pattern.kind {
                PatternKind::Const(value) => *value = map_ctors(value, &ctor),
                PatternKind::Construct(own, _) => *own = ctor(*own),
                _ => {}
            },
        };
        let mut clause = clause.clone();
        PartMut::Pattern(&mut clause.inputs.configuration).rewrite(&mut change);
        PartMut::Expr(&mut clause.body).rewrite(&mut change);
        clause.body.rewrite(&mut |code| code.ty = ty(&code.ty));
        clause.vars.iter_mut().for_each(|info| info.ty = ty(&info.ty));
        clause
    }

    /// `pass(b, wrap)`: the same behaviour, with `wrap` around the term that goes on.
    pub(super) fn pass(&self) -> (Key, Definition) {
        let mut vars = Vec::new();
        let mut fresh = || declare(&mut vars, "_", ANY);
        let (given, wrap) = (fresh(), fresh());
        let mut arms = Vec::new();
        for (behaviour, variant) in self.behaviours.iter().zip(self.behaviour.variants()) {
            if behaviour.continues {
                let (observed, next): (Vec<_>, _) =
                    (behaviour.observed.iter().map(|_| fresh()).collect(), fresh());
                let before = observed.iter().copied().chain([next]).map(bind).collect();
                let after = observed.into_iter().map(var).chain([apply(var(wrap), var(next))]);
                let before = build::nest(before, pair_pattern).into_iter().collect();
                let after = build::nest(after.collect(), build::pair).into_iter().collect();
                let pattern = build::pattern(PatternKind::Construct(variant.ctor, before));
                arms.push((pattern, build::construct(variant.ctor, after)));
            }
        }
        arms.push((build::wildcard(), var(given)));
        let behaviour = Type::named(self.behaviour.id);
        let wrapped = build::cases(var(given), behaviour.clone(), arms);
        let body = apply(build::operation("unit"), wrapped);
        let ty = Type::function(ANY, Type::Computation(behaviour.into()));
        let function = lambda(pair_pattern(bind(given), bind(wrap)), body);
        global_definition(build::function(within(self.id, PASS), ty, vars, function))
    }
}

fn terms(id: Id, components: &[Rc<Component>]) -> Domain {
    let stem = |name: &str| Stem { name: name.into(), tex: None };
    let mut variants: Vec<Variant> = Vec::new();
    for component in components {
        for own in component.terms.variants().iter().take(component.own_productions) {
            let index = build::index(variants.len());
            let mut variant = own.clone();
            variant.ctor = Ctor::new(CtorInfo { owner: id, index, form: own.ctor.form.clone() });
            let is_term =
                |field: &&mut Field| *field.ty.expanded() == Type::named(component.terms.id);
            let subterms: Vec<&mut Field> = variant.fields.iter_mut().filter(is_term).collect();
            let is_only = subterms.len() == 1;
            for (number, field) in (1..).zip(subterms) {
                let name = if is_only { "t".into() } else { format!("t{number}") };
                *field = Field { ty: Type::named(id), written: Some(stem(&name)) };
            }
            variants.push(variant);
        }
    }
    Domain {
        id,
        about: About::default(),
        parameters: Vec::new(),
        metavariables: vec![stem("t")],
        kind: DomainKind::Category(variants),
    }
}

fn map_ctors(value: &Value, change: &dyn Fn(Ctor) -> Ctor) -> Value {
    let part = |part: &Value| deep(|| map_ctors(part, change));
    match value.view() {
        View::Pair(first, second) => Value::pair(part(first), part(second)),
        View::List(elements) => Value::list(elements.map(part)),
        View::Construct(ctor, fields) => Value::construct(change(ctor), fields.iter().map(part)),
        _ => value.clone(),
    }
}
