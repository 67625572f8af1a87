//! The workloads as a person would code them directly in Rust: the limit for rules.
//! Usage: rustc -O by_hand.rs && ./by_hand loop|fib|race|reduce|monadic N
use std::{collections::HashSet, hint::black_box, rc::Rc};

type Name = u32;

enum Exp {
    Num(i64),
    Var(Name),
    Op(char, Rc<Exp>, Rc<Exp>),
    If(Rc<Exp>, Rc<Exp>, Rc<Exp>),
    Rec(Name, Name, Rc<Exp>),
    App(Rc<Exp>, Rc<Exp>),
}

enum Stm {
    Assign(Name, Rc<Exp>),
    Seq(Box<Stm>, Box<Stm>),
    While(Rc<Exp>, Box<Stm>),
}

#[derive(Clone)]
enum Val {
    Int(i64),
    Closure(Rc<(Env, Name, Name, Rc<Exp>)>),
}

#[derive(Clone)]
struct Env(Option<Rc<(Name, Val, Env)>>);

#[derive(Clone, PartialEq, Eq, Hash)]
enum Proc {
    Idle(i64),
    Holding(i64, i64),
    Par(Rc<Proc>, Rc<Proc>),
}

fn apply(op: char, m: i64, n: i64) -> i64 {
    match op {
        '+' => m + n,
        '-' => m - n,
        '*' => m * n,
        '%' => m.rem_euclid(n),
        _ => i64::from(m < n),
    }
}

fn arith(e: &Exp, state: &[(Name, i64)]) -> i64 {
    match e {
        Exp::Num(n) => *n,
        Exp::Var(x) => state.iter().find(|b| b.0 == *x).unwrap().1,
        Exp::Op(op, a, b) => apply(*op, arith(a, state), arith(b, state)),
        _ => unreachable!(),
    }
}

fn exec(s: &Stm, state: &mut [(Name, i64)]) {
    match s {
        Stm::Assign(x, e) => state.iter_mut().find(|b| b.0 == *x).unwrap().1 = arith(e, state),
        Stm::Seq(p, q) => {
            exec(p, state);
            exec(q, state);
        }
        Stm::While(b, p) => {
            while arith(b, state) != 0 {
                exec(p, state);
            }
        }
    }
}

fn int(e: &Exp, env: &Env) -> i64 {
    let Val::Int(n) = eval(e, env) else { unreachable!() };
    n
}

fn eval(e: &Exp, env: &Env) -> Val {
    match e {
        Exp::Num(n) => Val::Int(*n),
        Exp::Var(x) => {
            let mut binding = env.0.as_ref().unwrap();
            while binding.0 != *x {
                binding = binding.2.0.as_ref().unwrap();
            }
            binding.1.clone()
        }
        Exp::Op(op, a, b) => Val::Int(apply(*op, int(a, env), int(b, env))),
        Exp::If(c, a, b) => eval(if int(c, env) != 0 { a } else { b }, env),
        Exp::Rec(f, x, body) => Val::Closure(Rc::new((env.clone(), *f, *x, body.clone()))),
        Exp::App(a, b) => {
            let Val::Closure(c) = eval(a, env) else { unreachable!() };
            let own = Env(Some(Rc::new((c.1, Val::Closure(c.clone()), c.0.clone()))));
            eval(&c.3, &Env(Some(Rc::new((c.2, eval(b, env), own)))))
        }
    }
}

fn step(p: &Proc, cell: i64, emit: &mut dyn FnMut(Proc, i64)) {
    match p {
        Proc::Idle(0) => {}
        Proc::Idle(k) => emit(Proc::Holding(*k, cell), cell),
        Proc::Holding(k, v) => emit(Proc::Idle(k - 1), v + 1),
        Proc::Par(l, r) => {
            step(l, cell, &mut |l, c| emit(Proc::Par(Rc::new(l), r.clone()), c));
            step(r, cell, &mut |r, c| emit(Proc::Par(l.clone(), Rc::new(r)), c));
        }
    }
}

enum Term {
    Num(i64),
    Var(Name),
    Add(Rc<Term>, Rc<Term>),
    IfLess([Rc<Term>; 4]),
    Lam(Name, Rc<Term>),
    App(Rc<Term>, Rc<Term>),
}

/// Only closed values are substituted here, so this need not guard against capture.
fn substitute(t: &Rc<Term>, x: Name, v: &Rc<Term>) -> Rc<Term> {
    let go = |t| substitute(t, x, v);
    match &**t {
        Term::Var(y) if *y == x => v.clone(),
        Term::Add(a, b) => Rc::new(Term::Add(go(a), go(b))),
        Term::App(a, b) => Rc::new(Term::App(go(a), go(b))),
        Term::IfLess(parts) => Rc::new(Term::IfLess(parts.each_ref().map(go))),
        Term::Lam(y, body) if *y != x => Rc::new(Term::Lam(*y, go(body))),
        _ => t.clone(),
    }
}

fn reduce(t: &Term) -> Rc<Term> {
    let is_value = |t: &Term| matches!(t, Term::Num(_) | Term::Lam(..));
    let number = |t: &Term| if let Term::Num(n) = t { *n } else { unreachable!() };
    Rc::new(match t {
        Term::App(a, b) if !is_value(a) => Term::App(reduce(a), b.clone()),
        Term::App(a, b) if !is_value(b) => Term::App(a.clone(), reduce(b)),
        Term::App(a, b) => {
            let Term::Lam(x, body) = &**a else { unreachable!() };
            return substitute(body, *x, b);
        }
        Term::Add(a, b) if !is_value(a) => Term::Add(reduce(a), b.clone()),
        Term::Add(a, b) if !is_value(b) => Term::Add(a.clone(), reduce(b)),
        Term::Add(a, b) => Term::Num(number(a) + number(b)),
        Term::IfLess([m, n, a, b]) => return if number(m) < number(n) { a } else { b }.clone(),
        _ => unreachable!(),
    })
}

#[derive(Clone)]
enum Meaning {
    Num(i64),
    Fun(Rc<dyn Fn(Meaning, &mut i64) -> Result<Meaning, &'static str>>),
}

#[derive(Clone)]
struct Scope(Option<Rc<(Name, Meaning, Scope)>>);

fn interpret(t: &Term, scope: &Scope, count: &mut i64) -> Result<Meaning, &'static str> {
    let mut number = |t| match interpret(t, scope, count)? {
        Meaning::Num(n) => Ok(n),
        Meaning::Fun(_) => Err("not a number"),
    };
    match t {
        Term::Num(n) => Ok(Meaning::Num(*n)),
        Term::Var(x) => {
            let mut bindings = std::iter::successors(scope.0.as_ref(), |b| b.2.0.as_ref());
            Ok(bindings.find(|b| b.0 == *x).unwrap().1.clone())
        }
        Term::Add(a, b) => Ok(Meaning::Num(number(a)? + number(b)?)),
        Term::IfLess([m, n, a, b]) => {
            interpret(if number(m)? < number(n)? { a } else { b }, scope, count)
        }
        Term::Lam(x, body) => {
            let (x, body, scope) = (*x, body.clone(), scope.clone());
            Ok(Meaning::Fun(Rc::new(move |a, count| {
                interpret(&body, &Scope(Some(Rc::new((x, a, scope.clone())))), count)
            })))
        }
        Term::App(a, b) => {
            let (f, a) = (interpret(a, scope, count)?, interpret(b, scope, count)?);
            *count += 1;
            let Meaning::Fun(f) = f else { return Err("not a function") };
            f(a, count)
        }
    }
}

fn lambda_workload(name: &str, size: i64) -> i64 {
    let num = |n| Rc::new(Term::Num(n));
    let var = |x| Rc::new(Term::Var(x));
    let lam = |x, body| Rc::new(Term::Lam(x, body));
    let app = |a, b| Rc::new(Term::App(a, b));
    let add = |a, b| Rc::new(Term::Add(a, b));
    let (f, x, y, own, k) = (0, 1, 2, 3, 4);
    let fib = |callee: Rc<Term>| {
        let call = |less| app(callee.clone(), add(var(k), num(less)));
        lam(own, lam(k, Rc::new(Term::IfLess([var(k), num(2), var(k), add(call(-1), call(-2))]))))
    };
    if name == "monadic" {
        let (fib, mut count) = (fib(app(var(own), var(own))), 0);
        let program = app(app(fib.clone(), fib), num(size));
        assert!(interpret(black_box(&program), &Scope(None), &mut count).is_ok());
        return count;
    }
    let half = lam(x, app(var(f), lam(y, app(app(var(x), var(x)), var(y)))));
    let mut term = black_box(app(app(lam(f, app(half.clone(), half)), fib(var(own))), num(size)));
    loop {
        match *term {
            Term::Num(n) => return n,
            _ => term = reduce(&term),
        }
    }
}

fn main() {
    let args: Vec<String> = std::env::args().collect();
    let size: i64 = args[2].parse().unwrap();
    let num = |n| Rc::new(Exp::Num(n));
    let var = |x| Rc::new(Exp::Var(x));
    let op = |o, a, b| Rc::new(Exp::Op(o, a, b));
    let app = |a, b| Rc::new(Exp::App(a, b));
    let answer = match args[1].as_str() {
        "loop" => {
            let (i, t, n) = (0, 1, 2);
            let add = Stm::Assign(t, op('+', var(t), op('%', op('*', var(i), var(i)), num(7))));
            let next = Stm::Assign(i, op('+', var(i), num(1)));
            let body = Stm::Seq(Box::new(add), Box::new(next));
            let mut state = [(i, 0), (t, 0), (n, size)];
            exec(black_box(&Stm::While(op('<', var(i), var(n)), Box::new(body))), &mut state);
            state[1].1
        }
        "fib" => {
            let (f, n) = (0, 1);
            let call = |k| app(var(f), op('-', var(n), num(k)));
            let body = Exp::If(op('<', var(n), num(2)), var(n), op('+', call(1), call(2)));
            int(black_box(&app(Rc::new(Exp::Rec(f, n, Rc::new(body))), num(size))), &Env(None))
        }
        name @ ("reduce" | "monadic") => lambda_workload(name, size),
        _ => {
            let thread = Rc::new(Proc::Idle(size));
            let pair = Rc::new(Proc::Par(thread.clone(), thread));
            let mut todo = vec![(Proc::Par(pair.clone(), pair), 0)];
            let mut seen: HashSet<_> = todo.iter().cloned().collect();
            while let Some((p, cell)) = todo.pop() {
                step(&p, cell, &mut |q, c| {
                    if seen.insert((q.clone(), c)) {
                        todo.push((q, c));
                    }
                });
            }
            seen.len() as i64
        }
    };
    println!("{answer}");
}
