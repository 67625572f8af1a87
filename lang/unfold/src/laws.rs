//! The three monad laws, as claims about data that `check` can test.

use derivant_base::Name;
use derivant_core::{Claim, Expr, Origin, PremiseKind, Primitive, Type, Var};

use crate::build::{self, apply, lambda, operation, pair, var};
use crate::observe::Observer;
use crate::rules::stem_for;
use crate::unfolding::Unfolding;

/// The laws for results that are integers. `declare` adds a variable to the query.
///
/// Functions, whether computations or parts of one, are compared on arguments that are quantified too.
pub fn laws(unfolding: &Unfolding, declare: &mut dyn FnMut(Name, Type) -> Var) -> Vec<Claim> {
    let computation = unfolding.stack.computation(0, &Type::Int);
    let function = Type::function(Type::Int, computation.clone());
    let unit = || operation("unit");
    let bind = |computation, next| apply(operation("bind"), pair(computation, next));
    let mut declare = |name: &str, ty: &Type| declare(Name::new(name), ty.clone());

    let (a, k) = (declare("a", &Type::Int), declare("k", &function));
    let left_identity = [bind(apply(unit(), var(a)), var(k)), apply(var(k), var(a))];
    let first = claim(unfolding, "left identity", vec![a, k], left_identity, &mut declare);

    let m = declare("m", &computation);
    let right_identity = [bind(var(m), unit()), var(m)];
    let second = claim(unfolding, "right identity", vec![m], right_identity, &mut declare);

    let (m, k, h) = (declare("m", &computation), declare("k", &function), declare("h", &function));
    let a = declare("a", &Type::Int);
    let both = lambda(build::bind(a), bind(apply(var(k), var(a)), var(h)));
    let associativity = [bind(bind(var(m), var(k)), var(h)), bind(var(m), both)];
    vec![
        first,
        second,
        claim(unfolding, "associativity", vec![m, k, h], associativity, &mut declare),
    ]
}

fn claim(
    unfolding: &Unfolding,
    name: &str,
    mut quantified: Vec<Var>,
    sides: [Expr; 2],
    declare: &mut dyn FnMut(&str, &Type) -> Var,
) -> Claim {
    let shape = &unfolding.shape;
    let mut arguments: Vec<Var> = Vec::new();
    for (purpose, ty) in shape.purposes().zip(shape.arguments(&Type::Int)) {
        let mut name = stem_for(purpose).to_string();
        while quantified.iter().chain(&arguments).any(|other| other.name.as_str() == name) {
            name.push('\'');
        }
        arguments.push(declare(&name, &ty));
    }
    quantified.extend(&arguments);
    let results = ["left", "right"].map(|name| declare(name, &shape.outcome(&Type::Int)));
    let mut observer = Observer::new(unfolding.program, declare);
    let mut conjuncts = Vec::new();
    for (result, mut side) in results.into_iter().zip(sides) {
        unfolding.specialise(&mut side);
        let outcome = arguments.iter().copied().map(var).fold(side, apply);
        let seen = observer.outcome(outcome, &shape.marked_outcome(&Type::Int));
        conjuncts.push(PremiseKind::Let(build::bind(result), seen));
    }
    quantified.extend(observer.samples());
    conjuncts.push(PremiseKind::If(build::primitive(Primitive::Equal, results.map(var).into())));
    Claim {
        name: Some(name.into()),
        quantified,
        premises: Vec::new(),
        alternatives: vec![conjuncts.into_iter().map(|it| it.with(Origin::Derived)).collect()],
    }
}
