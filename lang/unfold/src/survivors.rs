//! The list of the results that derived rules give one at a time.
//!
//! A monad's own code builds its list in one piece, so one choice that fails takes all the others
//! with it. Among rules it takes none. The list here is made from the same tree as the rules, and
//! so holds just their results, in the order of the choices and with duplicates.

use derivant_base::{Name, Span, deep};
use derivant_core::{
    About, Expr, ExprKind, Home, Id, Lambda, Pattern, PatternKind, Primitive, Rule, System, Type,
    Value, VarInfo,
};

use crate::build::{self, ANY, apply, bind, declare, judge, lambda, var};
use crate::direct::rule;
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
    let sides = (run.goal.0.as_ref().map(as_pattern), as_pattern(&run.goal.1));
    rule(LABEL, lister.vars, Vec::new(), sides, list)
}

/// The same, where its one rule takes elements of the whole list.
pub(crate) fn of_whole(unfolding: &Unfolding, whole: Id, has_antecedent: bool) -> Rule {
    let mut vars = Vec::new();
    let antecedent = has_antecedent.then(|| declare(&mut vars, "env", ANY));
    let (input, list) = (declare(&mut vars, "t", ANY), declare(&mut vars, "vs", ANY));
    let call = judge(whole, antecedent.map(var), var(input));
    let output = attempt(unfolding, call, bind(list), var(list), nil());
    rule(LABEL, vars, Vec::new(), (antecedent.map(bind), bind(input)), output)
}

/// Gives `[f()]` for a function `f`, or `[]` if that fails.
pub(crate) fn attempts(id: Id) -> System {
    let mut vars = Vec::new();
    let function = declare(&mut vars, "f", Type::function(Type::Unit, ANY));
    let value = singleton(apply(var(function), build::constant(Value::UNIT)));
    let rules = [
        rule("VALUE", vars.clone(), Vec::new(), (None, bind(function)), value),
        rule("NO-VALUE", Vec::new(), Vec::new(), (None, build::wildcard()), nil()),
    ];
    System {
        id,
        about: About::default(),
        antecedent: None,
        input: vars[0].ty.clone(),
        output: Type::List(ANY.into()),
        small_step: None,
        arrow: None,
        rules: rules.map(Into::into).into(),
        parent: None,
        is_derived: true,
    }
}

/// `then` with the value of `code` matched to the pattern, or `otherwise` if it has none.
fn attempt(unfolding: &Unfolding, code: Expr, value: Pattern, then: Expr, otherwise: Expr) -> Expr {
    let tried = judge(unfolding.request(Part::Attempt), None, lambda(build::wildcard(), code));
    on_list(tried, (value, build::wildcard()), then, otherwise)
}

fn on_list(list: Expr, (head, tail): (Pattern, Pattern), then: Expr, otherwise: Expr) -> Expr {
    let cons = build::pattern(PatternKind::Cons(head.into(), tail.into()));
    let arms = vec![(cons, then), (build::wildcard(), otherwise)];
    build::expr(ExprKind::Match(list.into(), Type::List(ANY.into()), arms))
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
                build::expr(ExprKind::Match(var(name).into(), ty, arms))
            }
            Tree::Either(trees) => {
                let lists = trees.into_iter().map(|tree| self.list(tree)).collect();
                build::nest(lists, append).unwrap_or_else(nil)
            }
        })
    }

    /// A premise gives each result of an evaluator, or each element of its input.
    fn elements(&self, call: Call) -> Expr {
        match self.unfolding.evaluator_of(call.system) {
            Some(evaluator) => {
                judge(self.unfolding.survivors(evaluator), call.antecedent, call.input)
            }
            None => call.input,
        }
    }
}
