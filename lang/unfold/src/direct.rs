//! Runs monadic code as it is written: operations become functions, and calls stay in expressions.
//!
//! It serves the functions that cannot be unfolded, and evaluators with too many cases for rules.

use std::rc::Rc;

use derivant_base::{Name, deep};
use derivant_core::walk::PartMut;
use derivant_core::{
    Clause, Evaluator, Expr, ExprKind, Global, Goal, Id, Inputs, Origin, Outputs, Pattern,
    PatternKind, Premise, PremiseKind, Rule, RuleSource, Signature, System, Type, Value, Var,
    VarInfo,
};

use crate::build::{self, ANY, apply, bind, declare, judge, lambda, pair, pair_pattern, rule, var};
use crate::reach::evaluator;
use crate::rules::labels;
use crate::shape::{Purpose, unmarked};
use crate::stack::INNER;
use crate::unfolding::{Part, Unfolding};

/// Specialises code that is written for the given level of the stack.
pub(crate) fn translate(unfolding: &Unfolding, code: &mut Expr, level: usize, caller: Option<Id>) {
    Translator { unfolding, caller }.node(PartMut::Expr(code), level);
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
    fn node(&self, node: PartMut, level: usize) {
        let PartMut::Expr(code) = node else { return self.parts(node, level) };
        if let Some(inner) = inner_code(code) {
            *code = inner.clone();
            return self.node(PartMut::Expr(code), level + 1);
        }
        self.parts(PartMut::Expr(code), level);
        let Translator { unfolding, caller } = *self;
        let is_plain = unfolding.shape.purposes().len() == 0;
        match &mut code.kind {
            ExprKind::Operation(name) => {
                code.kind = ExprKind::Global(unfolding.request(Part::Operation(level, *name)));
            }
            ExprKind::Global(id) if unfolding.is_monadic(*id) => {
                *id = unfolding.request(Part::Function(*id, caller));
            }
            ExprKind::Judge(call) if unfolding.program.system(call.system).is_some() => {}
            ExprKind::Judge(call) if is_plain => {
                call.system = unfolding.whole(unfolding.dispatch(caller, call.system));
            }
            ExprKind::Judge(call) => {
                let called = unfolding.dispatch(caller, call.system);
                let function = build::global(unfolding.request(Part::Caller(called)));
                code.kind = apply(function, call.inputs.clone().joined(pair)).kind;
            }
            _ => {}
        }
    }

    fn parts(&self, node: PartMut, level: usize) {
        for part in node.children() {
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

/// Variables for the inputs of a call, and for the arguments of its computation.
struct Parameters {
    inputs: Inputs<Var>,
    arguments: Vec<Var>,
}

impl Parameters {
    fn declare(unfolding: &Unfolding, evaluator: &Evaluator, vars: &mut Vec<VarInfo>) -> Self {
        let inputs = declare_inputs(evaluator.signature.inputs(), vars);
        Parameters { inputs, arguments: declare_arguments(unfolding, evaluator, vars) }
    }

    fn arranged<T>(
        &self,
        unfolding: &Unfolding,
        one: fn(Var) -> T,
        pair: fn(T, T) -> T,
    ) -> Inputs<T> {
        let arguments = self.arguments.iter().copied().map(one).collect();
        unfolding.shape.arrange(self.inputs.map(|it| one(*it)), arguments, pair)
    }
}

pub(crate) fn declare_inputs(types: &Inputs<Type>, vars: &mut Vec<VarInfo>) -> Inputs<Var> {
    let antecedent = types.antecedent.clone().map(|ty| declare(vars, "env", ty));
    Inputs { antecedent, configuration: declare(vars, "t", types.configuration.clone()) }
}

fn declare_arguments(
    unfolding: &Unfolding,
    evaluator: &Evaluator,
    vars: &mut Vec<VarInfo>,
) -> Vec<Var> {
    let typed =
        unfolding.shape.purposes().zip(unfolding.shape.arguments(evaluator.signature.result()));
    typed
        .map(|(purpose, ty)| {
            let mut name = crate::rules::stem_for(purpose).to_string();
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
    let call = judge(unfolding.whole(called), parameters.arranged(unfolding, var, pair));
    let body = parameters.arguments.iter().rev().fold(call, |body, it| lambda(bind(*it), body));
    let sides = parameters.inputs.map(|it| bind(*it)).joined(pair_pattern);
    let ty = Type::function(ANY, Type::Computation(evaluator.signature.result().clone().into()));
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
    let root = labels::root_of(&clause.inputs.configuration);
    let may_overlap = |other: &&Rc<Clause>| {
        root.zip(labels::root_of(&other.inputs.configuration))
            .is_none_or(|(own, other)| own == other)
    };
    let rivals: Vec<_> = earlier.iter().filter(may_overlap).collect();
    let mut label = labels::base(unfolding.program, clause);
    let mut vars = clause.vars.clone();
    let mut premises = Vec::new();
    let (sides, arguments) = if rivals.is_empty() {
        (sides_of(evaluator, clause), declare_arguments(unfolding, evaluator, &mut vars))
    } else {
        label = format!("{label}-{}", rivals.len() + 1);
        let Parameters { inputs, arguments } = Parameters::declare(unfolding, evaluator, &mut vars);
        let goal = inputs.map(|it| var(*it)).joined(pair);
        for rival in rivals {
            let mut pattern = sides_of(evaluator, rival).joined(pair_pattern);
            let offset = build::index(vars.len());
            PartMut::Pattern(&mut pattern).rewrite_vars(&mut |var| var.index += offset);
            vars.extend(rival.vars.iter().cloned());
            let fails = build::not(build::is(goal.clone(), pattern));
            premises.push(PremiseKind::If(fails).with(Origin::Derived));
        }
        let own = sides_of(evaluator, clause).joined(pair_pattern);
        premises.push(PremiseKind::Let(own, goal).with(Origin::Derived));
        (inputs.map(|it| bind(*it)), arguments)
    };
    let mut body = clause.body.clone();
    translate(unfolding, &mut body, 0, Some(evaluator.id));
    let given = unfolding.shape.purposes().zip(&arguments).map(|(purpose, it)| match purpose {
        Purpose::Nothing => build::constant(Value::UNIT),
        _ => var(*it),
    });
    let output = given.fold(body, apply);
    let arguments = arguments.into_iter().map(bind).collect();
    let sides = unfolding.shape.arrange(sides, arguments, pair_pattern);
    Rule { about: clause.about.clone(), ..rule(&label, vars, premises, sides, output) }
}

/// The clause's patterns, with `_` for an input that it leaves out.
fn sides_of(evaluator: &Evaluator, clause: &Clause) -> Inputs<Pattern> {
    let any = evaluator.signature.inputs().map(|_| build::wildcard());
    let written = clause.inputs.clone();
    Inputs { antecedent: written.antecedent.or(any.antecedent), ..written }
}

/// The one rule of a list monad that was not unfolded: any element of the whole list is a result.
pub(crate) fn each(unfolding: &Unfolding, evaluator: &Evaluator) -> Rule {
    let mut vars = Vec::new();
    let parameters = Parameters::declare(unfolding, evaluator, &mut vars);
    let element = declare(&mut vars, "v", unmarked(&unfolding.output(evaluator, false)));
    let list = judge(unfolding.whole(evaluator.id), parameters.arranged(unfolding, var, pair));
    let premise = holds(unfolding.request(Part::Member), list, element);
    let sides = parameters.arranged(unfolding, bind, pair_pattern);
    rule("EACH", vars, vec![premise], sides, var(element))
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
    let (cons, in_tail) = (Inputs::only(cons), vec![holds(id, var(tail), later)]);
    let rules = vec![
        rule("HEAD", vars[..2].to_vec(), Vec::new(), cons.clone(), var(head)),
        rule("TAIL", vars, in_tail, cons, var(later)),
    ];
    let mut signature = Signature::big_step(Inputs::only(list), element);
    signature.form.arrow = Name::new("∋");
    System { source: RuleSource::Membership, ..build::system(id, signature, rules) }
}

fn holds(member: Id, list: Expr, element: Var) -> Premise {
    build::subgoal(
        Goal { system: member, inputs: Inputs::only(list) },
        Outputs::only(bind(element)),
    )
}
