//! Runs monadic code as it is written: operations become functions, and calls stay in expressions.
//!
//! It serves the functions that cannot be unfolded, and evaluators with too many cases for rules.

use std::rc::Rc;

use derivant_base::{Name, Span, deep};
use derivant_core::{
    About, Clause, Evaluator, Expr, ExprKind, Global, Id, Pattern, PatternKind, Premise, Primitive,
    Rule, System, Transition, Type, Value, Var, VarInfo,
};

use crate::build::{self, ANY, apply, bind, declare, judge, lambda, pair, pair_pattern, var};
use crate::reach::evaluator;
use crate::rules::labels;
use crate::shape::{Role, unmarked};
use crate::stack::INNER;
use crate::unfolding::{Part, Unfolding};
use crate::visit::{NodeMut, rewrite_vars};

/// Specialises code that is written for the given level of the stack.
pub(crate) fn translate(unfolding: &Unfolding, code: &mut Expr, level: usize, caller: Option<Id>) {
    Translator { unfolding, caller }.node(NodeMut::Expr(code), level);
}

/// The `e` of `inner(e)`.
pub(crate) fn inner_code(code: &Expr) -> Option<&Expr> {
    let ExprKind::Apply(function, argument) = &code.kind else { return None };
    matches!(function.kind, ExprKind::Operation(name) if name.as_str() == INNER)
        .then_some(&**argument)
}

struct Translator<'u, 'a> {
    unfolding: &'u Unfolding<'a>,
    caller: Option<Id>,
}

impl Translator<'_, '_> {
    fn node(&self, node: NodeMut, level: usize) {
        let NodeMut::Expr(code) = node else { return self.parts(node, level) };
        if let Some(inner) = inner_code(code) {
            *code = inner.clone();
            return self.node(NodeMut::Expr(code), level + 1);
        }
        self.parts(NodeMut::Expr(code), level);
        let Translator { unfolding, caller } = *self;
        let is_plain = unfolding.shape.roles().len() == 0;
        match &mut code.kind {
            ExprKind::Operation(name) => {
                code.kind = ExprKind::Global(unfolding.request(Part::Operation(level, *name)));
            }
            ExprKind::Global(id) if unfolding.is_monadic(*id) => {
                *id = unfolding.request(Part::Function(*id, caller));
            }
            ExprKind::Judge(id, ..) if unfolding.program.system(*id).is_some() => {}
            ExprKind::Judge(id, ..) if is_plain => {
                *id = unfolding.whole(unfolding.dispatch(caller, *id));
            }
            ExprKind::Judge(id, antecedent, input) => {
                let function = unfolding.request(Part::Caller(unfolding.dispatch(caller, *id)));
                let argument = joined((antecedent.take().map(|it| *it), Expr::clone(input)), pair);
                code.kind = apply(build::global(function), argument).kind;
            }
            _ => {}
        }
    }

    fn parts(&self, node: NodeMut, level: usize) {
        for part in node.parts() {
            deep(|| self.node(part, level));
        }
    }
}

pub(crate) fn function(
    unfolding: &Unfolding,
    id: Id,
    original: Id,
    caller: Option<Id>,
) -> Option<Global> {
    let original = unfolding.program.global(original)?;
    let mut body = original.body.clone();
    translate(unfolding, &mut body, 0, caller);
    Some(build::function(id, original.ty.clone(), original.vars.clone(), body))
}

pub(crate) fn operation(unfolding: &Unfolding, id: Id, level: usize, name: Name) -> Option<Global> {
    let (_, operation) = unfolding.stack.operation(level, name)?;
    let mut body = operation.body.clone();
    translate(unfolding, &mut body, level, None);
    Some(build::function(id, operation.ty.clone(), operation.vars.clone(), body))
}

/// Variables for the two sides of a call, and for the arguments of its computation.
struct Parameters {
    antecedent: Option<Var>,
    input: Var,
    arguments: Vec<Var>,
}

impl Parameters {
    fn declare(unfolding: &Unfolding, evaluator: &Evaluator, vars: &mut Vec<VarInfo>) -> Self {
        Parameters {
            antecedent: evaluator.antecedent.clone().map(|ty| declare(vars, "env", ty)),
            input: declare(vars, "t", evaluator.input.clone()),
            arguments: declare_arguments(unfolding, evaluator, vars),
        }
    }

    fn arranged<T>(
        &self,
        unfolding: &Unfolding,
        one: fn(Var) -> T,
        pair: fn(T, T) -> T,
    ) -> (Option<T>, T) {
        let arguments = self.arguments.iter().copied().map(one).collect();
        unfolding.shape.arrange((self.antecedent.map(one), one(self.input)), arguments, pair)
    }
}

fn declare_arguments(
    unfolding: &Unfolding,
    evaluator: &Evaluator,
    vars: &mut Vec<VarInfo>,
) -> Vec<Var> {
    let typed = unfolding.shape.roles().zip(unfolding.shape.arguments(&evaluator.output));
    typed
        .map(|(role, ty)| {
            let mut name = crate::rules::stem_for(role).to_string();
            while vars.iter().any(|other| other.name.as_str() == name) {
                name.push('\'');
            }
            declare(vars, name.as_str(), ty)
        })
        .collect()
}

/// `\(env, t) . \s . ` the result of the system on them.
pub(crate) fn caller(unfolding: &Unfolding, id: Id, called: Id) -> Option<Global> {
    let evaluator = evaluator(unfolding.program, called)?;
    let mut vars = Vec::new();
    let parameters = Parameters::declare(unfolding, evaluator, &mut vars);
    let (antecedent, input) = parameters.arranged(unfolding, var, pair);
    let call = judge(unfolding.whole(called), antecedent, input);
    let body = parameters.arguments.iter().rev().fold(call, |body, it| lambda(bind(*it), body));
    let sides = joined((parameters.antecedent.map(bind), bind(parameters.input)), pair_pattern);
    let ty = Type::function(ANY, Type::Computation(evaluator.output.clone().into()));
    Some(build::function(id, ty, vars, lambda(sides, body)))
}

/// One rule for each clause.
pub(crate) fn rules(unfolding: &Unfolding, evaluator: &Evaluator) -> Vec<Rule> {
    let clauses = &evaluator.clauses;
    (0..clauses.len())
        .map(|at| clause_rule(unfolding, evaluator, &clauses[at], &clauses[..at]))
        .collect()
}

fn clause_rule(
    unfolding: &Unfolding,
    evaluator: &Evaluator,
    clause: &Clause,
    earlier: &[Rc<Clause>],
) -> Rule {
    let root = labels::root_of(&clause.pattern);
    let may_overlap = |other: &&Rc<Clause>| {
        root.zip(labels::root_of(&other.pattern)).is_none_or(|(own, other)| own == other)
    };
    let rivals: Vec<_> = earlier.iter().filter(may_overlap).collect();
    let mut label = labels::base(unfolding.program, clause);
    let mut vars = clause.vars.clone();
    let mut premises = Vec::new();
    let (sides, arguments) = if rivals.is_empty() {
        (sides_of(evaluator, clause), declare_arguments(unfolding, evaluator, &mut vars))
    } else {
        label = format!("{label}-{}", rivals.len() + 1);
        let Parameters { antecedent, input, arguments } =
            Parameters::declare(unfolding, evaluator, &mut vars);
        let goal = joined((antecedent.map(var), var(input)), pair);
        for rival in rivals {
            let mut pattern = joined(sides_of(evaluator, rival), pair_pattern);
            let offset = build::index(vars.len());
            rewrite_vars(NodeMut::Pattern(&mut pattern), &mut |var| var.index += offset);
            vars.extend(rival.vars.iter().cloned());
            let matches = build::expr(ExprKind::Is(goal.clone().into(), pattern.into()));
            premises.push(Premise::If(build::primitive(Primitive::Not, vec![matches])));
        }
        premises.push(Premise::Let(joined(sides_of(evaluator, clause), pair_pattern), goal));
        ((antecedent.map(bind), bind(input)), arguments)
    };
    let mut body = clause.body.clone();
    translate(unfolding, &mut body, 0, Some(evaluator.id));
    let given = unfolding.shape.roles().zip(&arguments).map(|(role, it)| match role {
        Role::Nothing => build::constant(Value::UNIT),
        _ => var(*it),
    });
    let output = given.fold(body, apply);
    let arguments = arguments.into_iter().map(bind).collect();
    let sides = unfolding.shape.arrange(sides, arguments, pair_pattern);
    Rule { about: clause.about.clone(), ..rule(&label, vars, premises, sides, output) }
}

fn sides_of(evaluator: &Evaluator, clause: &Clause) -> (Option<Pattern>, Pattern) {
    let antecedent = || clause.antecedent.clone().unwrap_or_else(build::wildcard);
    (evaluator.antecedent.is_some().then(antecedent), clause.pattern.clone())
}

fn joined<T>((antecedent, input): (Option<T>, T), pair: fn(T, T) -> T) -> T {
    match antecedent {
        Some(antecedent) => pair(antecedent, input),
        None => input,
    }
}

/// The one rule of a list monad that was not unfolded: any element of the whole list is a result.
pub(crate) fn each(unfolding: &Unfolding, evaluator: &Evaluator) -> Rule {
    let mut vars = Vec::new();
    let parameters = Parameters::declare(unfolding, evaluator, &mut vars);
    let element = declare(&mut vars, "v", unmarked(&unfolding.output(evaluator, false)));
    let (antecedent, input) = parameters.arranged(unfolding, var, pair);
    let list = judge(unfolding.whole(evaluator.id), antecedent, input);
    let premise = premise(unfolding.request(Part::Member), (None, list), bind(element));
    let sides = parameters.arranged(unfolding, bind, pair_pattern);
    rule("EACH", vars, vec![premise], sides, var(element))
}

const HOLDS: &str = "∋";

/// Whether this is the system that gives each element of a list.
pub fn is_membership(system: &System) -> bool {
    system.is_derived && system.arrow == Some(Name::new(HOLDS))
}

/// `xs ∋ x`
pub(crate) fn member(id: Id) -> System {
    let element = Type::Parameter(Name::new("a"));
    let list = Type::List(element.clone().into());
    let mut vars = Vec::new();
    let head = declare(&mut vars, "x", element.clone());
    let tail = declare(&mut vars, "xs", list.clone());
    let later = declare(&mut vars, "y", element.clone());
    let cons = build::pattern(PatternKind::Cons(Box::new(bind(head)), Box::new(bind(tail))));
    let in_tail = vec![premise(id, (None, var(tail)), bind(later))];
    let rules = [
        rule("HEAD", vars[..2].to_vec(), Vec::new(), (None, cons.clone()), var(head)),
        rule("TAIL", vars, in_tail, (None, cons), var(later)),
    ];
    System {
        id,
        about: About::default(),
        antecedent: None,
        input: list,
        output: element,
        small_step: None,
        arrow: Some(Name::new(HOLDS)),
        rules: rules.map(Rc::new).into(),
        parent: None,
        is_derived: true,
    }
}

fn premise(system: Id, sides: (Option<Expr>, Expr), output: Pattern) -> Premise {
    Premise::Transition(system, Box::new(transition(sides, output)))
}

fn transition<L, R>((antecedent, input): (Option<L>, L), output: R) -> Transition<L, R> {
    Transition {
        antecedent,
        input,
        action: None,
        output,
        is_terminal: false,
        span: Span::default(),
    }
}

pub(crate) fn rule(
    label: &str,
    vars: Vec<VarInfo>,
    premises: Vec<Premise>,
    sides: (Option<Pattern>, Pattern),
    output: Expr,
) -> Rule {
    let conclusion = transition(sides, output);
    Rule {
        label: label.into(),
        is_labelled: true,
        about: About::default(),
        vars,
        premises,
        conclusion,
    }
}
