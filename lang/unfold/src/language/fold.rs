//! The compositional reading of a language, in which no term ever takes a step.
//!
//! A meaning is a function from `()` to a computation of a behaviour, and what goes on in that
//! behaviour is again a meaning. The rule format lets the same clauses combine meanings: `step(p)`
//! asks a meaning for its behaviour, and a production is applied to meanings.

use std::rc::Rc;

use derivant_core::{
    About, Clause, Definition, Evaluator, Expr, ExprKind, Id, Inputs, Key, PatternKind, Type, Value,
};

use super::sum::Sum;
use super::{evaluator_definition, global_definition, within};
use crate::build::{self, ANY, apply, bind, declare, global, lambda, var};
use crate::forms::{as_construct, as_pair};

pub(super) struct Fold {
    pub(super) definitions: Vec<(Key, Definition)>,
    /// From a term to its meaning.
    pub(super) function: Id,
    /// The evaluator that gives a meaning's behaviour.
    pub(super) meanings: Id,
}

impl Fold {
    pub(super) fn new(language: Id, sum: &Sum, step: &Evaluator) -> Fold {
        let [function, algebra, layer, meanings] =
            ["fold", "combine", "its layer", "its meanings"].map(|name| within(language, name));
        let over_meanings = |clause: &Rc<Clause>| {
            let mut clause = Clause::clone(clause);
            clause.body.rewrite(&mut |code| on_meanings(code, step.id, sum.terms.id, algebra));
            Rc::new(clause)
        };
        let clauses = step.clauses.iter().map(over_meanings).collect();
        let definitions = vec![
            evaluator_definition(Evaluator { id: layer, clauses, ..step.clone() }),
            evaluator_definition(Evaluator { id: meanings, clauses: vec![ask()], ..step.clone() }),
            combine(algebra, layer),
            fold(function, algebra, sum),
        ];
        Fold { definitions, function, meanings }
    }
}

fn behaviour_of(meaning: Expr) -> Expr {
    apply(meaning, build::constant(Value::UNIT))
}

/// Changes one part of a clause, whose own parts have been changed.
fn on_meanings(code: &mut Expr, step: Id, terms: Id, algebra: Id) {
    match &code.kind {
        ExprKind::Judge(call) if call.system == step => {
            *code = behaviour_of(call.configuration().clone())
        }
        ExprKind::Construct(ctor, _) if ctor.owner == terms => {
            *code = apply(global(algebra), code.clone());
        }
        ExprKind::Const(value) => {
            // A constant may hold terms, which have to be combined like any other.
            let list = value.as_cons().map(|(head, tail)| {
                let parts = [head, tail].map(|part| build::constant(part.clone()));
                build::primitive(derivant_core::Primitive::Cons, parts.into())
            });
            let spelt = as_construct(code).map(|(ctor, fields)| build::construct(ctor, fields));
            let spelt = spelt.or_else(|| as_pair(code).map(|(a, b)| build::pair(a, b)));
            if let Some(spelt) = spelt.or(list) {
                *code = spelt;
                code.rewrite(&mut |part| on_meanings(part, step, terms, algebra));
            }
        }
        _ => {}
    }
}

/// `m ==> m(())`
fn ask() -> Rc<Clause> {
    let mut vars = Vec::new();
    let meaning = declare(&mut vars, "m", ANY);
    Rc::new(Clause {
        label: None,
        about: About::default(),
        text: "".into(),
        vars,
        inputs: Inputs::only(bind(meaning)),
        body: behaviour_of(var(meaning)),
        needs: Vec::new(),
    })
}

/// From one production over meanings to its meaning.
fn combine(id: Id, layer: Id) -> (Key, Definition) {
    let mut vars = Vec::new();
    let production = declare(&mut vars, "layer", ANY);
    let meaning = lambda(build::wildcard(), build::judge(layer, Inputs::only(var(production))));
    global_definition(build::function(id, ANY, vars, lambda(bind(production), meaning)))
}

fn fold(id: Id, algebra: Id, sum: &Sum) -> (Key, Definition) {
    let mut vars = Vec::new();
    let term_type = Type::named(sum.terms.id);
    let term = declare(&mut vars, "t", term_type.clone());
    let mut arms = Vec::new();
    for variant in sum.terms.variants() {
        let (mut patterns, mut folded) = (Vec::new(), Vec::new());
        for field in &variant.fields {
            let part = declare(&mut vars, "x", field.ty.clone());
            patterns.push(bind(part));
            folded.push(if field.ty == term_type {
                apply(global(id), var(part))
            } else {
                var(part)
            });
        }
        let pattern = build::pattern(PatternKind::Construct(variant.ctor, patterns));
        arms.push((pattern, apply(global(algebra), build::construct(variant.ctor, folded))));
    }
    let body = build::cases(var(term), term_type, arms);
    global_definition(build::function(id, ANY, vars, lambda(bind(term), body)))
}
