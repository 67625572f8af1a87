//! The list of the results that derived rules give one at a time.
//!
//! A monad's own code builds its list in one piece, so one choice that fails takes all the others
//! with it. Among rules it takes none. The list here is made from the same tree as the rules, and
//! so holds just their results, in the order of the choices and with duplicates.

use derivant_base::{Name, Span, deep};
use derivant_core::{
    Expr, ExprKind, Home, Id, Inputs, Lambda, Pattern, PatternKind, Primitive, Rule, Signature,
    System, Type, Value, VarInfo,
};

use crate::build::{self, ANY, apply, bind, declare, judge, lambda, rule, var};
use crate::direct::declare_inputs;
use crate::rules::expression::as_pattern;
use crate::rules::is_total;
use crate::shape::unmarked;
use crate::symbolic::{Call, Run, Tree};
use crate::unfolding::{Part, Unfolding};

/// The system that lists what survives, given the one that lists the evaluator's whole outcome.
pub fn survivors_of(whole: Id) -> Id {
    Id { name: whole.name, home: Home::Within(Name::new(&format!("{:?} survivors", whole.home))) }
}

const LABEL: &str = "RESULTS";

/// The one rule that gives the list, where the evaluator's rules come from this run.
pub(crate) fn of_run(unfolding: &Unfolding, run: Run) -> Rule {
    let unknown = |ty: &Type| VarInfo {
        name: Name::new("_"),
        ty: unmarked(ty),
        tex: None,
        span: Span::default(),
    };
    let vars = run.unknowns.iter().map(|it| unknown(&it.ty)).collect();
    let mut lister = Lister { unfolding, vars };
    let list = lister.list(run.tree);
    rule(LABEL, lister.vars, Vec::new(), run.goal.map(as_pattern), list)
}

/// The same, where its one rule takes elements of the whole list.
pub(crate) fn of_whole(unfolding: &Unfolding, whole: Id, inputs: &Inputs<Type>) -> Rule {
    let mut vars = Vec::new();
    let inputs = declare_inputs(&inputs.map(|_| ANY), &mut vars);
    let list = declare(&mut vars, "vs", ANY);
    let call = judge(whole, inputs.map(|it| var(*it)));
    let output = attempt(unfolding, call, bind(list), var(list), nil());
    rule(LABEL, vars, Vec::new(), inputs.map(|it| bind(*it)), output)
}

/// Gives `[f()]` for a function `f`, or `[]` if that fails.
pub(crate) fn attempts(id: Id) -> System {
    let mut vars = Vec::new();
    let function = declare(&mut vars, "f", Type::function(Type::Unit, ANY));
    let value = singleton(apply(var(function), build::constant(Value::UNIT)));
    let rules = vec![
        rule("VALUE", vars.clone(), Vec::new(), Inputs::only(bind(function)), value),
        rule("NO-VALUE", Vec::new(), Vec::new(), Inputs::only(build::wildcard()), nil()),
    ];
    let signature = Signature::big_step(Inputs::only(vars[0].ty.clone()), Type::List(ANY.into()));
    build::system(id, signature, rules)
}

/// `then` with the value of `code` matched to the pattern, or `otherwise` if it has none.
fn attempt(unfolding: &Unfolding, code: Expr, value: Pattern, then: Expr, otherwise: Expr) -> Expr {
    let tried =
        judge(unfolding.request(Part::Attempt), Inputs::only(lambda(build::wildcard(), code)));
    on_list(tried, (value, build::wildcard()), then, otherwise)
}

fn on_list(list: Expr, (head, tail): (Pattern, Pattern), then: Expr, otherwise: Expr) -> Expr {
    let cons = build::pattern(PatternKind::Cons(head.into(), tail.into()));
    let arms = vec![(cons, then), (build::wildcard(), otherwise)];
    build::cases(list, Type::List(ANY.into()), arms)
}

fn nil() -> Expr {
    build::constant(Value::NIL)
}

fn singleton(element: Expr) -> Expr {
    build::primitive(Primitive::List, vec![element])
}

fn append(first: Expr, second: Expr) -> Expr {
    build::primitive(Primitive::Append, vec![first, second])
}

struct Lister<'u, 'a> {
    unfolding: &'u Unfolding<'a>,
    vars: Vec<VarInfo>,
}

impl Lister<'_, '_> {
    /// Code that never fails, and gives the results of all the ways through the tree.
    fn list(&mut self, tree: Tree) -> Expr {
        deep(|| match tree {
            Tree::Done(result) => singleton(result),
            Tree::Fail | Tree::Rest(_) => nil(),
            Tree::Clause(_, rest) => self.list(*rest),
            Tree::Let(name, value, rest) if is_total(&value) => {
                build::let_in(bind(name), value, self.list(*rest))
            }
            Tree::Let(name, value, rest) => {
                attempt(self.unfolding, value, bind(name), self.list(*rest), nil())
            }
            Tree::LetRec(name, function, rest) => {
                build::expr(ExprKind::LetRec(name, function, self.list(*rest).into()))
            }
            Tree::Call(element, call, rest) => {
                let [each, list, tail] =
                    ["each", "vs", "rest"].map(|name| declare(&mut self.vars, name, ANY));
                let both = append(self.list(*rest), apply(var(each), var(tail)));
                let body = on_list(var(list), (bind(element), bind(tail)), both, nil());
                let function = Lambda { parameter: bind(list), body };
                let all = apply(var(each), self.elements(call));
                build::expr(ExprKind::LetRec(each, function.into(), all.into()))
            }
            Tree::Split(name, form, yes, no) => {
                let no = no.map_or_else(nil, |no| self.list(*no));
                let arms = vec![(as_pattern(&form), self.list(*yes)), (build::wildcard(), no)];
                let ty = self.vars[name.index as usize].ty.clone();
                build::cases(var(name), ty, arms)
            }
            Tree::Either(trees) => {
                let lists = trees.into_iter().map(|tree| self.list(tree)).collect();
                build::nest(lists, append).unwrap_or_else(nil)
            }
        })
    }

    /// A premise gives each result of an evaluator, or each element of its input.
    fn elements(&self, call: Call) -> Expr {
        match self.unfolding.evaluator_of(call.subject.system) {
            Some(evaluator) => judge(self.unfolding.survivors(evaluator), call.subject.inputs),
            None => call.subject.inputs.configuration,
        }
    }
}
