//! Functions: which are unfolded, and which stay as calls.
//!
//! Operations and functions that use them are unfolded; the user's plain functions are left as
//! they are written. A recursive function is unfolded only while the argument that it takes apart
//! is known.

use std::rc::Rc;

use derivant_base::{Name, preorder, reachable};
use derivant_core::walk::Part;
use derivant_core::{Expr, ExprKind, Goal, Id, Lambda, Pattern, PatternKind, Type, Var};

use super::value::{Callee, Code, Delayed, Env, Head, Invocation, Path, Sym};
use super::{Call, Machine, Out, Stop, Then, Tree};
use crate::build::{self, ANY};
use crate::direct::inner_code;
use crate::reach::{can_reach, evaluator};
use crate::unfolding::Obstacle;

const MOST_UNFOLDINGS: u32 = 64;

/// The way to one part of a tuple: at each pair, which half.
pub(super) type Halves = Vec<usize>;

impl<'a> Machine<'_, 'a> {
    pub(super) fn global(&self, id: Id, is_users: bool, path: Path<'a>, then: Then<'_, 'a>) -> Out {
        let Some(global) = self.program.global(id) else { return Ok(Tree::Fail) };
        let callee = Callee::Global(id, is_users);
        let is_open = self.unfolding.is_monadic(id) && !self.is_recursive(&callee);
        match global.body.kind {
            ExprKind::Lambda(_) => then(path, Sym::Function(callee)),
            _ if is_open => {
                let code = Code { vars: &global.vars, level: 0, is_users };
                self.evaluate(&global.body, &Env::new(code), path, then)
            }
            _ => self.compute(self.name_of(id), path, then),
        }
    }

    pub(super) fn apply_all(
        &self,
        function: Sym<'a>,
        arguments: &[Sym<'a>],
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        let Some((first, later)) = arguments.split_first() else { return then(path, function) };
        self.apply(function, first.clone(), path, &|path, it| self.apply_all(it, later, path, then))
    }

    pub(super) fn apply(
        &self,
        function: Sym<'a>,
        argument: Sym<'a>,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        self.force(function, path, &|path, function| match &function {
            Sym::Call(call) => {
                let mut call = Invocation::clone(call);
                call.arguments.push(argument.clone());
                self.invoke(call, path, then)
            }
            Sym::Function(callee) if self.unfolds(callee, &argument) => {
                self.before_bind(callee, &argument, path, &|path, ()| {
                    self.unfold(callee, &argument, path, then)
                })
            }
            _ => self.leave(&function, &argument, path, then),
        })
    }

    fn unfolds(&self, callee: &Callee<'a>, argument: &Sym<'a>) -> bool {
        let is_code = |part: &Sym| match part {
            Sym::Function(Callee::Global(id, _)) => self.unfolding.is_monadic(*id),
            Sym::Function(Callee::Closure(lambda, ..)) => self.mentions_monad(&lambda.body),
            _ => !matches!(part, Sym::Unknown(_) | Sym::Const(_)),
        };
        match callee {
            Callee::Global(id, true) => self.unfolding.is_monadic(*id) || argument.holds(&is_code),
            _ => true,
        }
    }

    fn mentions_monad(&self, code: &Expr) -> bool {
        crate::reach::is_monadic(self.program, code)
    }

    /// Runs the computation that is given to `bind`. Where computations are bare values, it would
    /// otherwise be handed on as one, and run late or never.
    fn before_bind(
        &self,
        callee: &Callee<'a>,
        argument: &Sym<'a>,
        path: Path<'a>,
        then: Then<'_, 'a, ()>,
    ) -> Out {
        let is_bind = matches!(callee, Callee::Operation(_, name) if name.as_str() == "bind");
        match part_at(argument, &[0], &path) {
            Some(computation) if is_bind && !self.enumerates => {
                self.force(computation, path, &|path, _| then(path, ()))
            }
            _ => then(path, ()),
        }
    }

    fn unfold(
        &self,
        callee: &Callee<'a>,
        argument: &Sym<'a>,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        if path.is_probing && matches!(callee, Callee::Closure(_, env, _) if env.code.is_users) {
            // What the evaluator does with an element is no matter for a probe.
            let is_marker =
                |part: &Sym| matches!(part, Sym::Tail(_) | Sym::Recursion(_) | Sym::Element(_));
            if argument.holds(&is_marker) {
                return Err(Stop::NotElementwise);
            }
            return then(path, Sym::Unknown(self.unknown(ANY)));
        }
        if !self.is_recursive(callee) {
            return self.enter(callee, argument.clone(), path, then);
        }
        if let Some(result) = self.on_tail(callee, argument, &path)? {
            return then(path, result);
        }
        if self.enumerates && self.definition(callee).is_some_and(|(_, env)| !env.code.is_users) {
            return then(path, self.delay(Delayed::Apply(callee.clone(), argument.clone())));
        }
        self.recurse(callee, argument, path, then)
    }

    pub(super) fn definition(&self, callee: &Callee<'a>) -> Option<(&'a Lambda, Env<'a>)> {
        let (body, code) = match callee {
            Callee::Closure(lambda, env, None) => return Some((lambda, env.clone())),
            Callee::Closure(lambda, env, Some(name)) => {
                return Some((lambda, env.with(*name, Sym::Function(callee.clone()))));
            }
            Callee::Global(id, is_users) => {
                let global = self.program.global(*id)?;
                (&global.body, Code { vars: &global.vars, level: 0, is_users: *is_users })
            }
            Callee::Operation(level, name) => {
                let (_, operation) = self.unfolding.stack.operation(*level, *name)?;
                (&operation.body, Code { vars: &operation.vars, level: *level, is_users: false })
            }
        };
        let ExprKind::Lambda(lambda) = &body.kind else { return None };
        Some((lambda, Env::new(code)))
    }

    pub(super) fn enter(
        &self,
        callee: &Callee<'a>,
        argument: Sym<'a>,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        let Some((lambda, env)) = self.definition(callee) else { return Ok(Tree::Fail) };
        let matched = |path, env| self.evaluate(&lambda.body, &env, path, then);
        self.matches(&lambda.parameter, argument, env, path, &matched, &|_, ()| Ok(Tree::Fail))
    }

    pub(super) fn recurse(
        &self,
        callee: &Callee<'a>,
        argument: &Sym<'a>,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        let leave = |path| self.leave(&Sym::Function(callee.clone()), argument, path, then);
        let examined =
            self.examined(callee).and_then(|(place, _)| part_at(argument, &place, &path));
        match examined {
            Some(examined) if path.unfoldings < MOST_UNFOLDINGS => {
                self.force(examined, path, &|mut path, examined| {
                    if !matches!(examined, Sym::Const(_) | Sym::Node(..)) {
                        return leave(path);
                    }
                    path.unfoldings += 1;
                    self.enter(callee, argument.clone(), path, then)
                })
            }
            _ => leave(path),
        }
    }

    /// Leaves an application for run time.
    fn leave(
        &self,
        function: &Sym<'a>,
        argument: &Sym<'a>,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        let is_monads = matches!(function, Sym::Function(callee)
            if self.definition(callee).is_some_and(|(_, env)| !env.code.is_users));
        self.reify(function, path, &|path, function| {
            self.reify(argument, path, &|path, argument| {
                let is_rule = !(self.is_whole || path.is_nested || path.is_probing);
                if is_monads && is_rule && hides_calls(&argument) {
                    self.unfolding.meet(Obstacle::RecursiveBind);
                }
                self.compute(build::apply(function.clone(), argument), path, then)
            })
        })
    }

    /// The part of its argument that a function starts by matching on, and its type.
    pub(super) fn examined(&self, callee: &Callee<'a>) -> Option<(Halves, &'a Type)> {
        let (lambda, env) = self.definition(callee)?;
        let ExprKind::Match(scrutinee, ..) = &lambda.body.kind else { return None };
        scrutinee.exprs().filter_map(Expr::variable).find_map(|var| {
            let ty = env.code.vars.get(var.index as usize)?.ty.expanded();
            Some((place_of(var, &lambda.parameter)?, ty))
        })
    }

    fn is_recursive(&self, callee: &Callee<'a>) -> bool {
        match *callee {
            Callee::Closure(_, _, name) => name.is_some(),
            Callee::Global(id, _) => self.program.global(id).is_some_and(|global| {
                let is_itself = |part: &Expr| matches!(part.kind, ExprKind::Global(it) if it == id);
                can_reach(self.program, &global.body, is_itself)
            }),
            Callee::Operation(level, name) => {
                let called = |name| self.operations_called(level, name);
                reachable(called(name), called).any(|other| other == name)
            }
        }
    }

    /// The operations of its own level that an operation calls.
    fn operations_called(&self, level: usize, name: Name) -> impl Iterator<Item = Name> {
        let body = self.unfolding.stack.operation(level, name).map(|(_, it)| Part::Expr(&it.body));
        let own = preorder(body, |part| match part.expr().and_then(inner_code) {
            Some(_) => Vec::new(),
            None => part.children(),
        });
        own.filter_map(|it| {
            if let ExprKind::Operation(name) = it.expr()?.kind { Some(name) } else { None }
        })
    }

    /// A call of an evaluator is made once it has all the monad's arguments.
    pub(super) fn invoke(&self, call: Invocation<'a>, path: Path<'a>, then: Then<'_, 'a>) -> Out {
        if call.arguments.len() < self.unfolding.shape.purposes().len() {
            then(path, Sym::Call(Rc::new(call)))
        } else if self.enumerates {
            then(path, self.delay(Delayed::Call(call)))
        } else {
            self.emit_call(&call, false, path, then)
        }
    }

    /// Goes on with the call's outcome or, if `is_element`, with any one element of it.
    pub(super) fn emit_call(
        &self,
        call: &Invocation<'a>,
        is_element: bool,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        let Some(called) = evaluator(self.program, call.evaluator) else { return Ok(Tree::Fail) };
        let pair = |first, second| Sym::node(Head::Pair, [first, second]);
        let arranged =
            self.unfolding.shape.arrange(call.inputs.clone(), call.arguments.clone(), pair);
        self.reify_all(&Vec::from_iter(arranged.iter().cloned()), path, &|path, inputs| {
            let Some(inputs) = arranged.refill(inputs) else { return Ok(Tree::Fail) };
            let is_premise = !path.is_nested && is_element == self.enumerates;
            let is_whole = self.is_whole || !is_premise;
            let unfolding = self.unfolding;
            let system =
                if is_whole { unfolding.whole(called.id) } else { unfolding.rules(called.id) };
            let output = unfolding.output(called, is_whole);
            if is_premise {
                self.premise(Call { subject: Goal { system, inputs }, output }, path, then)
            } else {
                self.compute(Expr { ty: output, ..build::judge(system, inputs) }, path, then)
            }
        })
    }

    pub(super) fn premise(&self, call: Call, path: Path<'a>, then: Then<'_, 'a>) -> Out {
        let var = self.unknown(call.output.clone());
        let result = Sym::Unknown(var);
        let rest =
            self.spell_out(&result, &call.output, path, &|path, ()| then(path, result.clone()));
        Ok(Tree::Call(var, call, Box::new(rest?)))
    }
}

/// Whether a function in the code calls an evaluator.
fn hides_calls(code: &Expr) -> bool {
    let functions = code.exprs().filter(|part| matches!(part.kind, ExprKind::Lambda(_)));
    functions.flat_map(Expr::exprs).any(|part| matches!(part.kind, ExprKind::Judge(..)))
}

fn place_of(var: Var, pattern: &Pattern) -> Option<Halves> {
    match &pattern.kind {
        PatternKind::Bind(bound) if *bound == var => Some(Vec::new()),
        PatternKind::Pair(first, second) => {
            [first, second].iter().enumerate().find_map(|(half, it)| {
                let rest = derivant_base::deep(|| place_of(var, it))?;
                Some(std::iter::once(half).chain(rest).collect())
            })
        }
        _ => None,
    }
}

pub(super) fn part_at<'a>(tuple: &Sym<'a>, place: &[usize], path: &Path<'a>) -> Option<Sym<'a>> {
    place.iter().try_fold(path.resolve(tuple.clone()), |tuple, half| {
        Some(path.resolve(tuple.open()?.1.get(*half)?.clone()))
    })
}
