//! Makes outcomes comparable: each function in one gives way to its result on a sample argument.

use derivant_base::deep;
use derivant_core::{
    Expr, ExprKind, Lambda, Pattern, PatternKind, Primitive, Program, Type, Value, Var,
};

use crate::build::{self, ANY, apply, bind, pair, pair_pattern, var};
use crate::shape::{holds_result, unmarked};
use crate::types::{are_same, mentions_computation};

/// A domain that holds itself at ever larger types would need walks without end.
const MOST_WALKS: usize = 100;

pub(crate) struct Observer<'o> {
    program: &'o Program,
    declare: &'o mut dyn FnMut(&str, &Type) -> Var,
    /// One argument for each type that a function takes.
    samples: Vec<(Type, Var)>,
    /// The recursive functions that are in scope, by the type that each walks.
    walks: Vec<(Type, Var)>,
    walks_made: usize,
}

impl<'o> Observer<'o> {
    pub(crate) fn new(
        program: &'o Program,
        declare: &'o mut dyn FnMut(&str, &Type) -> Var,
    ) -> Observer<'o> {
        Observer { program, declare, samples: Vec::new(), walks: Vec::new(), walks_made: 0 }
    }

    /// What can be seen of an outcome, whose type has marks.
    pub(crate) fn outcome(&mut self, outcome: Expr, ty: &Type) -> Expr {
        self.walks_made = 0;
        self.value(outcome, ty)
    }

    /// The variables that the caller must quantify.
    pub(crate) fn samples(self) -> impl Iterator<Item = Var> {
        self.samples.into_iter().map(|(_, sample)| sample)
    }

    fn value(&mut self, value: Expr, ty: &Type) -> Expr {
        if !self.program.types_within(ty, Type::domain).any(is_code) {
            return value;
        }
        deep(|| match ty.expanded() {
            Type::Function(argument, result) if is_code(ty.expanded()) => {
                let sample = self.sample(argument);
                self.value(apply(value, sample), result)
            }
            Type::Pair(a, b) => {
                let ([first, second], [seen, rest]) = self.two([a, b]);
                build::let_in(pair_pattern(first, second), value, pair(seen, rest))
            }
            Type::List(_) | Type::Named(..) => self.walk(value, ty.expanded()),
            _ => value,
        })
    }

    fn sample(&mut self, ty: &Type) -> Expr {
        if *ty.expanded() == Type::Unit {
            return build::constant(Value::UNIT);
        }
        if let Some((_, sample)) = self.samples.iter().find(|(known, _)| are_same(known, ty)) {
            return var(*sample);
        }
        let name = format!("input{}", "'".repeat(self.samples.len()));
        let sample = (self.declare)(&name, &unmarked(ty));
        self.samples.push((ty.clone(), sample));
        var(sample)
    }

    /// A pattern for a part, and what can be seen of it.
    fn part(&mut self, ty: &Type) -> (Pattern, Expr) {
        let part = (self.declare)("part", &ANY);
        (bind(part), self.value(var(part), ty))
    }

    fn two(&mut self, types: [&Type; 2]) -> ([Pattern; 2], [Expr; 2]) {
        let [(a, first), (b, second)] = types.map(|ty| self.part(ty));
        ([a, b], [first, second])
    }

    fn walk(&mut self, value: Expr, ty: &Type) -> Expr {
        if let Some((_, walk)) = self.walks.iter().find(|(known, _)| are_same(known, ty)) {
            return apply(var(*walk), value);
        }
        self.walks_made += 1;
        if self.walks_made > MOST_WALKS {
            return build::constant(Value::UNIT);
        }
        let [walk, whole] = ["walk", "whole"].map(|name| (self.declare)(name, &ANY));
        self.walks.push((ty.clone(), walk));
        let mut arms = self.arms(ty);
        self.walks.pop();
        arms.push((build::wildcard(), var(whole)));
        let body = build::cases(var(whole), unmarked(ty), arms);
        let function = Lambda { parameter: bind(whole), body };
        build::expr(ExprKind::LetRec(walk, function.into(), apply(var(walk), value).into()))
    }

    fn arms(&mut self, ty: &Type) -> Vec<(Pattern, Expr)> {
        let program = self.program;
        match ty {
            Type::List(element) => {
                let ([head, tail], seen) = self.two([element, ty]);
                let cons = build::pattern(PatternKind::Cons(head.into(), tail.into()));
                vec![(cons, build::primitive(Primitive::Cons, seen.into()))]
            }
            Type::Named(id, _) => {
                let arm = |ctor| {
                    let fields = program.field_types(ctor, ty);
                    let (parts, seen) = fields.iter().map(|field| self.part(field)).unzip();
                    let pattern = build::pattern(PatternKind::Construct(ctor, parts));
                    (pattern, build::construct(ctor, seen))
                };
                program.ctors(*id).map(arm).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// A store is a finite map, which is compared as it is. A function into `M` is never generated.
fn is_code(ty: &Type) -> bool {
    let Type::Function(key, value) = ty else { return false };
    let is_store = *key.expanded() == Type::Symbol
        && !holds_result(value)
        && !value.any(&|part| matches!(part, Type::Parameter(_)));
    !is_store && !mentions_computation(ty)
}
