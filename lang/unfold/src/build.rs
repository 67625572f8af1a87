//! Short ways to write generated code, which has no place in any source.

use std::rc::Rc;

use derivant_base::{Name, Span};
use derivant_core::walk::PartMut;
use derivant_core::{
    About, Conclusion, Ctor, Expr, ExprKind, Global, GlobalKind, Goal, Id, Inputs, Lambda, Origin,
    Outputs, Pattern, PatternKind, Premise, PremiseKind, Primitive, Rule, RuleSource, Signature,
    Subgoal, Subject, System, Type, Value, Var, VarInfo, walk,
};

use crate::shape::unmarked;

pub(crate) const ANY: Type = Type::ANY;

pub(crate) fn expr(kind: ExprKind) -> Expr {
    kind.generated(ANY)
}

pub(crate) fn pattern(kind: PatternKind) -> Pattern {
    Pattern { kind, span: Span::default() }
}

pub(crate) fn var(var: Var) -> Expr {
    expr(ExprKind::Var(var))
}

pub(crate) fn constant(value: Value) -> Expr {
    expr(ExprKind::Const(value))
}

pub(crate) fn global(id: Id) -> Expr {
    expr(ExprKind::Global(id))
}

pub(crate) fn operation(name: impl Into<Name>) -> Expr {
    expr(ExprKind::Operation(name.into()))
}

pub(crate) fn pair(first: Expr, second: Expr) -> Expr {
    Expr::pair(first, second, Span::default())
}

pub(crate) fn construct(ctor: Ctor, fields: Vec<Expr>) -> Expr {
    expr(ExprKind::Construct(ctor, fields))
}

pub(crate) fn primitive(primitive: Primitive, arguments: Vec<Expr>) -> Expr {
    expr(ExprKind::Primitive(primitive, arguments))
}

pub(crate) fn apply(function: Expr, argument: Expr) -> Expr {
    Expr::apply(function, argument, Span::default())
}

pub(crate) fn lambda(parameter: Pattern, body: Expr) -> Expr {
    let ty = Type::function(ANY, body.ty.clone());
    ExprKind::Lambda(Rc::new(Lambda { parameter, body })).generated(ty)
}

pub(crate) fn let_in(pattern: Pattern, value: Expr, body: Expr) -> Expr {
    let ty = body.ty.clone();
    ExprKind::Let(Box::new(pattern), Box::new(value), Box::new(body)).generated(ty)
}

pub(crate) fn cases(scrutinee: Expr, ty: Type, arms: Vec<(Pattern, Expr)>) -> Expr {
    expr(ExprKind::Match(Box::new(Expr { ty, ..scrutinee }), arms))
}

pub(crate) fn is(value: Expr, pattern: Pattern) -> Expr {
    ExprKind::Is(Box::new(value), Box::new(pattern)).generated(Type::Bool)
}

pub(crate) fn not(test: Expr) -> Expr {
    ExprKind::Primitive(Primitive::Not, vec![test]).generated(Type::Bool)
}

pub(crate) fn judge(system: Id, inputs: Inputs<Expr>) -> Expr {
    expr(ExprKind::Judge(Box::new(Goal { system, inputs })))
}

pub(crate) fn bind(var: Var) -> Pattern {
    pattern(PatternKind::Bind(var))
}

pub(crate) fn wildcard() -> Pattern {
    pattern(PatternKind::Wildcard)
}

pub(crate) fn pair_pattern(first: Pattern, second: Pattern) -> Pattern {
    pattern(PatternKind::Pair(Box::new(first), Box::new(second)))
}

/// Nests the parts to the right, as a tuple does.
pub(crate) fn nest<T>(parts: Vec<T>, pair: impl Fn(T, T) -> T) -> Option<T> {
    parts.into_iter().rev().reduce(|rest, part| pair(part, rest))
}

/// Adds a variable to those of a definition.
pub(crate) fn declare(vars: &mut Vec<VarInfo>, name: impl Into<Name>, ty: Type) -> Var {
    let var = Var { index: index(vars.len()), name: name.into() };
    vars.push(VarInfo { name: var.name, ty, tex: None, span: Span::default() });
    var
}

pub(crate) fn index(count: usize) -> u32 {
    u32::try_from(count).unwrap_or(u32::MAX)
}

/// Takes the marks off the types in finished code, and gives each variable's uses a type.
fn finish(code: PartMut, vars: &[VarInfo]) {
    code.rewrite_exprs(&mut |part| {
        let declared = part.variable().and_then(|var| vars.get(var.index as usize));
        part.ty = unmarked(declared.filter(|_| part.ty == ANY).map_or(&part.ty, |it| &it.ty));
    });
}

pub(crate) fn subgoal(subject: Subject, outputs: Outputs<Pattern>) -> Premise {
    let subgoal = Subgoal { subject, outputs, is_steps: false, span: Span::default() };
    PremiseKind::Subgoal(Box::new(subgoal)).with(Origin::Derived)
}

pub(crate) fn rule(
    label: &str,
    vars: Vec<VarInfo>,
    premises: Vec<Premise>,
    inputs: Inputs<Pattern>,
    result: Expr,
) -> Rule {
    let conclusion = Conclusion { inputs, outputs: Outputs::only(result), span: Span::default() };
    let about = About::default();
    Rule { label: label.into(), is_labelled: true, about, vars, premises, conclusion }
}

pub(crate) fn system(id: Id, signature: Signature, rules: Vec<Rule>) -> System {
    let finished = |mut rule: Rule| {
        let vars = std::mem::take(&mut rule.vars);
        walk::of_rule_mut(&mut rule).into_iter().for_each(|code| finish(code, &vars));
        Rc::new(Rule { vars, ..rule })
    };
    System {
        rules: rules.into_iter().map(finished).collect(),
        source: RuleSource::Derived,
        ..System::new(id, About::default(), signature)
    }
}

pub(crate) fn function(id: Id, ty: Type, vars: Vec<VarInfo>, mut body: Expr) -> Global {
    finish(PartMut::Expr(&mut body), &vars);
    let is_lambda = matches!(body.kind, ExprKind::Lambda(_));
    Global {
        id,
        about: About::default(),
        kind: if is_lambda { GlobalKind::PartialFun } else { GlobalKind::Let },
        ty,
        vars,
        body,
        needs: Vec::new(),
        value: std::cell::OnceCell::new(),
    }
}
