//! Walks a function's body along every path, noting its recursive calls and the cases it misses.

mod patterns;

use derivant_base::{Name, Span, deep};
use derivant_core::walk::{self, Part};
use derivant_core::{
    Expr, ExprKind, Global, GlobalKind, Id, Lambda, PremiseKind, Primitive, Rule, Type, Var,
};
use rustc_hash::FxHashMap;

use super::callback::GenericCall;
use super::measure::{Bound, Call, Function, Path, arity};
use super::size_change;
use crate::budget::Flow;
use crate::problem::{Doubt, Ground};
use crate::shape::{Head, Shape};
use crate::solver::{Assumptions, Env, Op, Solver, State, Term, passed};

/// How many earlier arms of a `match` are remembered to have failed.
const MAX_EARLIER_ARMS: usize = 16;

pub struct Scan<'s, 'p> {
    solver: &'s Solver<'p>,
    /// The definitions that call one another, by their places.
    cycle: FxHashMap<Id, usize>,
    /// The definition being walked, then the local functions around this point.
    frames: Vec<Frame<'s, 'p>>,
    /// The `fun` being walked, which must cover its cases.
    total: Option<Name>,
    doubts: Vec<Doubt>,
}

#[derive(Default)]
struct Frame<'s, 'p> {
    /// The local function, and how many arguments it takes before its body runs.
    local: Option<(Var, usize)>,
    /// Its place in the cycle.
    caller: usize,
    parameters: Vec<Term>,
    calls: Vec<Call<'s, 'p>>,
}

struct Callee {
    /// The frame whose recursion it takes part in.
    frame: usize,
    /// Its place in the cycle.
    place: usize,
    arity: usize,
}

impl<'s, 'p> Scan<'s, 'p> {
    fn new(solver: &'s Solver<'p>) -> Scan<'s, 'p> {
        Scan {
            solver,
            cycle: FxHashMap::default(),
            frames: Vec::new(),
            total: None,
            doubts: Vec::new(),
        }
    }

    fn start(&self) -> Path<'s, 'p> {
        let assumptions = Assumptions { opaque_calls: true, ..Assumptions::default() };
        Path { state: State::new(self.solver, assumptions), bounds: Vec::new() }
    }

    /// The doubts of each of some definitions that call one another.
    pub fn functions(solver: &'s Solver<'p>, cycle: &[&'p Global]) -> Vec<Vec<Doubt>> {
        let mut scan = Scan::new(solver);
        scan.cycle = cycle.iter().enumerate().map(|(place, global)| (global.id, place)).collect();
        let (mut functions, mut calls, mut doubts) = (Vec::new(), Vec::new(), Vec::new());
        for (caller, global) in cycle.iter().enumerate() {
            let (name, env) = (global.id.name, Env::new(&global.vars));
            let function = Function::new(name, global.body.lambda(), &global.ty, env);
            scan.total = (global.kind == GlobalKind::Fun).then_some(name);
            scan.frames = vec![Frame { caller, ..Frame::default() }];
            let body = function.lambdas.last().map_or(&global.body, |last| &last.body);
            if passed(scan.enter(&function, body, scan.start())).is_err() {
                scan.doubts.push(Doubt { name, span: global.about.span, ground: Ground::TooLarge });
            }
            functions.push(function);
            calls.extend(scan.frames.drain(..).take(1).flat_map(|frame| frame.calls));
            doubts.push(std::mem::take(&mut scan.doubts));
        }
        if let Some((caller, doubt)) = size_change::doubt(&functions, &calls, false) {
            doubts[caller].insert(0, doubt);
        }
        doubts
    }

    /// The doubts of the local functions in a rule.
    pub fn rule(solver: &'s Solver<'p>, rule: &'p Rule) -> Vec<Doubt> {
        let mut scan = Scan::new(solver);
        // A rule too large to walk gets no warning.
        let _ = scan.parts_of(rule);
        scan.doubts
    }

    fn parts_of(&mut self, rule: &'p Rule) -> Flow {
        let (mut path, mut env) = (self.start(), Env::new(&rule.vars));
        for (index, var) in (0..).zip(&rule.vars) {
            let term = path.state.any(&var.ty);
            path.state.bind(&mut env, Var { index, name: var.name }, term)?;
        }
        let mut parts: Vec<_> = rule.conclusion.outputs.iter().rev().map(Part::Expr).collect();
        parts.extend(rule.conclusion.inputs.iter().map(Part::Pattern));
        for premise in &rule.premises {
            match &premise.kind {
                PremiseKind::LetRec(var, lambda) => self.local(*var, lambda, &path, &env)?,
                _ => parts.extend(walk::of_premise(premise)),
            }
        }
        parts.into_iter().try_for_each(|part| {
            self.aside(&path, &env, |scan, path, env| match part {
                Part::Expr(expr) => scan.expr(expr, path, env).map(drop),
                Part::Pattern(pattern) => scan.pattern(pattern, path.state.fresh(), path, env),
            })
        })
    }

    /// Walks the body of the innermost frame's function, on any arguments.
    fn enter(&mut self, function: &Function<'p>, body: &'p Expr, mut path: Path<'s, 'p>) -> Flow {
        let mut env = function.env.clone();
        for (lambda, ty) in function.lambdas.iter().zip(&function.types) {
            let parameter = path.state.any(ty);
            self.cover(&lambda.parameter, parameter, ty, &path)?;
            if let Some(frame) = self.frames.last_mut() {
                frame.parameters.push(parameter);
            }
            self.pattern(&lambda.parameter, parameter, &mut path, &mut env)?;
        }
        self.expr(body, &mut path, &mut env).map(drop)
    }

    fn local(&mut self, var: Var, lambda: &'p Lambda, path: &Path<'s, 'p>, env: &Env<'p>) -> Flow {
        let function =
            Function::new(var.name, Some(lambda), env.ty(var).unwrap_or(&Type::ANY), env.clone());
        let body = function.lambdas.last().map_or(&lambda.body, |last| &last.body);
        self.frames.push(Frame { local: Some((var, function.lambdas.len())), ..Frame::default() });
        let outcome = passed(path.fork().and_then(|path| self.enter(&function, body, path)));
        let calls = self.frames.pop().map_or(Vec::new(), |frame| frame.calls);
        self.doubts.extend(size_change::doubt(&[function], &calls, true).map(|(_, doubt)| doubt));
        outcome
    }

    /// Does some walking whose assumptions do not hold afterwards.
    fn aside(
        &mut self,
        path: &Path<'s, 'p>,
        env: &Env<'p>,
        walk: impl FnOnce(&mut Self, &mut Path<'s, 'p>, &mut Env<'p>) -> Flow,
    ) -> Flow {
        passed(walk(self, &mut path.fork()?, &mut env.clone()))
    }

    fn expr(&mut self, expr: &'p Expr, path: &mut Path<'s, 'p>, env: &mut Env<'p>) -> Flow<Term> {
        path.state.spend(1)?;
        deep(|| match &expr.kind {
            ExprKind::Var(_) | ExprKind::Global(_) | ExprKind::Apply(..) => {
                self.application(expr, path, env)
            }
            ExprKind::Lambda(lambda) => {
                self.lambda(lambda, &[], path, env)?;
                path.state.evaluate(expr, env)
            }
            ExprKind::Let(pattern, value, body) => {
                let value = self.expr(value, path, env)?;
                self.cover(pattern, value, &Type::ANY, path)?;
                self.pattern(pattern, value, path, env)?;
                self.expr(body, path, env)
            }
            ExprKind::LetRec(var, lambda, body) => {
                self.local(*var, lambda, path, env)?;
                self.expr(body, path, env)
            }
            ExprKind::If(..)
            | ExprKind::Match(..)
            | ExprKind::Primitive(Primitive::And | Primitive::Or, _) => {
                self.conditional(expr, &mut path.fork()?, &mut env.clone())?;
                path.state.evaluate(expr, env)
            }
            ExprKind::Is(tested, pattern) => {
                self.aside(path, env, |scan, path, env| {
                    let tested = scan.expr(tested, path, env)?;
                    scan.pattern(pattern, tested, path, env)
                })?;
                path.state.evaluate(expr, env)
            }
            ExprKind::Const(_) => path.state.evaluate(expr, env),
            _ => {
                let operands = Part::Expr(expr).children().into_iter().filter_map(Part::expr);
                let operands = operands
                    .map(|operand| self.expr(operand, path, env))
                    .collect::<Flow<Vec<_>>>()?;
                if let ExprKind::Payload(_, ctor) = expr.kind {
                    self.covers(
                        vec![Shape::headed(Head::Ctor(ctor))],
                        operands[0],
                        &Type::ANY,
                        expr.span,
                        path,
                    )?;
                }
                path.state.combine(expr, &operands)
            }
        })
    }

    fn conditional(&mut self, expr: &'p Expr, path: &mut Path<'s, 'p>, env: &mut Env<'p>) -> Flow {
        match &expr.kind {
            ExprKind::If(condition, yes, no) => {
                let condition = self.expr(condition, path, env)?;
                [(true, yes), (false, no)].into_iter().try_for_each(|(truth, branch)| {
                    self.aside(path, env, |scan, path, env| {
                        path.state.decide(condition, truth)?;
                        scan.expr(branch, path, env).map(drop)
                    })
                })
            }
            ExprKind::Primitive(connective, operands) => {
                let goes_on = *connective == Primitive::And;
                passed(operands.iter().try_for_each(|operand| {
                    let outcome = self.expr(operand, path, env)?;
                    path.state.decide(outcome, goes_on)
                }))
            }
            ExprKind::Match(scrutinee, arms) => {
                let term = self.expr(scrutinee, path, env)?;
                let shapes = arms.iter().map(|(pattern, _)| Shape::of(pattern)).collect();
                let keyword = Span { end: scrutinee.span.end.max(expr.span.start), ..expr.span };
                self.covers(shapes, term, &scrutinee.ty, keyword, path)?;
                for (place, (pattern, body)) in arms.iter().enumerate() {
                    self.aside(path, env, |scan, path, env| {
                        scan.pattern(pattern, term, path, env)?;
                        scan.expr(body, path, env).map(drop)
                    })?;
                    if place < MAX_EARLIER_ARMS && !pattern.renames() {
                        path.state.assume(
                            Op::Mismatch(Shape::of(pattern), env.clone()),
                            &[term],
                            true,
                        );
                    }
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Walks a lambda's body on these arguments, and on any for the rest.
    fn lambda(
        &mut self,
        lambda: &'p Lambda,
        arguments: &[Term],
        path: &Path<'s, 'p>,
        env: &Env<'p>,
    ) -> Flow {
        self.aside(path, env, |scan, path, env| {
            let argument = arguments.first().copied().unwrap_or_else(|| path.state.fresh());
            scan.cover(&lambda.parameter, argument, &Type::ANY, path)?;
            scan.pattern(&lambda.parameter, argument, path, env)?;
            match (&lambda.body.kind, arguments) {
                (ExprKind::Lambda(inner), [_, rest @ ..]) => {
                    deep(|| scan.lambda(inner, rest, path, env))
                }
                _ => scan.expr(&lambda.body, path, env).map(drop),
            }
        })
    }

    /// The function that a name stands for, if it takes part in a recursion.
    fn recursion(&self, expr: &Expr) -> Option<Callee> {
        match expr.kind {
            ExprKind::Global(id) => {
                let place = *self.cycle.get(&id)?;
                Some(Callee { frame: 0, place, arity: arity(self.solver.program.global(id)?) })
            }
            ExprKind::Var(var) => self.frames.iter().enumerate().find_map(|(frame, own)| {
                let (_, arity) = own.local.filter(|(local, _)| *local == var)?;
                Some(Callee { frame, place: 0, arity })
            }),
            _ => None,
        }
    }

    fn note_call(
        &mut self,
        function: &Expr,
        arguments: Vec<Term>,
        span: Span,
        path: &Path<'s, 'p>,
    ) -> Flow {
        let Some(Callee { frame, place: callee, .. }) = self.recursion(function) else {
            return Ok(());
        };
        let Frame { caller, parameters, calls, .. } = &mut self.frames[frame];
        let (caller, parameters) = (*caller, parameters.clone());
        calls.push(Call { caller, callee, parameters, arguments, span, path: path.fork()? });
        Ok(())
    }

    /// A name, with the arguments that it is applied to, if any.
    fn application(
        &mut self,
        expr: &'p Expr,
        path: &mut Path<'s, 'p>,
        env: &mut Env<'p>,
    ) -> Flow<Term> {
        let (function, arguments) = walk::spine(expr);
        let recursion = self.recursion(function);
        let (mut term, given) = if let (ExprKind::Global(id), None) = (&function.kind, &recursion)
            && let Some(global) = self.solver.program.global(*id)
            && let Some(call) = GenericCall::new(global, &arguments)
        {
            self.generic_call(&call, path, env)?;
            (path.state.fresh(), call.given)
        } else if let ExprKind::Var(_) | ExprKind::Global(_) = function.kind {
            (path.state.evaluate(function, env)?, 0)
        } else {
            (self.expr(function, path, env)?, 0)
        };
        // In `f(a)(b)` the body of `f` may run before `b` does, and so whether or not `b` fails.
        let arguments = &arguments[given..];
        let taken = recursion.map_or(0, |callee| callee.arity.min(arguments.len()));
        let values = arguments[..taken].iter().map(|argument| self.expr(argument, path, env));
        let mut values = values.collect::<Flow<Vec<_>>>()?;
        self.note_call(function, values.clone(), expr.span, path)?;
        for argument in &arguments[taken..] {
            values.push(self.expr(argument, path, env)?);
        }
        for value in values {
            let result = path.state.call(term, value);
            path.bounds.push(Bound { part: result, whole: term, is_strict: false });
            term = result;
        }
        Ok(term)
    }

    fn generic_call(
        &mut self,
        call: &GenericCall<'p>,
        path: &mut Path<'s, 'p>,
        env: &mut Env<'p>,
    ) -> Flow {
        let mut values = Vec::new();
        for (expr, ty) in &call.arguments {
            let is_callback = !ty.uncurried().0.is_empty()
                && (matches!(expr.kind, ExprKind::Lambda(_)) || self.recursion(expr).is_some());
            values.push(if is_callback { None } else { Some(self.expr(expr, path, env)?) });
        }
        for ((expr, ty), _) in
            call.arguments.iter().zip(&values).filter(|(_, value)| value.is_none())
        {
            let mut path = path.fork()?;
            let parameters = ty.uncurried().0.into_iter();
            let arguments: Vec<_> =
                parameters.map(|ty| self.passed_by(call, &values, ty, &mut path)).collect();
            match &expr.kind {
                ExprKind::Lambda(lambda) => self.lambda(lambda, &arguments, &path, env)?,
                _ => self.note_call(expr, arguments, expr.span, &path)?,
            }
        }
        Ok(())
    }

    /// What a polymorphic function may pass to a callback, as a value of this type.
    fn passed_by(
        &self,
        call: &GenericCall<'p>,
        values: &[Option<Term>],
        ty: &Type,
        path: &mut Path<'s, 'p>,
    ) -> Term {
        if let Type::Pair(first, second) = ty.expanded() {
            let halves =
                deep(|| [first, second].map(|half| self.passed_by(call, values, half, path)));
            return path.state.built(Head::Pair, &halves);
        }
        let part = path.state.fresh();
        if let Type::Parameter(name) = ty.expanded()
            && let Some(source) = call.source(self.solver.program, *name)
            && let Some(whole) = values[source.argument]
        {
            path.bounds.push(Bound { part, whole, is_strict: source.is_container });
        }
        part
    }
}
