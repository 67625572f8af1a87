//! Total functions, as closures that print the way a person would write them.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use derivant_base::{Name, Span};
use derivant_core::{
    Code, CodeInfo, Expr, ExprKind, Lambda, Pattern, PatternKind, Primitive, Type, Value, Var,
};

// Sharing code lets the evaluator compile it once, and not once for every case.
thread_local! {
    /// By the number of entries.
    static CASES: RefCell<Vec<Code>> = const { RefCell::new(Vec::new()) };
    static PROBE: Code = probe_code();
}

/// `λx. if x == key then value else … default`
pub fn cases(entries: Vec<[Value; 2]>, default: Value) -> Value {
    let count = entries.len();
    let captured: Vec<Value> = entries.into_iter().flatten().chain([default]).collect();
    CASES.with_borrow_mut(|codes| {
        codes.extend((codes.len()..=count).map(cases_code));
        Value::closure(&codes[count], captured.into_iter())
    })
}

/// `λf. table(f(sample))`
pub fn probe(sample: Value, table: Value) -> Value {
    PROBE.with(|code| Value::closure(code, [sample, table].into_iter()))
}

fn cases_code(entries: usize) -> Code {
    let captured: Vec<Var> =
        (1..).take(2 * entries + 1).map(|index| variable(index, "value")).collect();
    let x = variable(0, "x");
    let body =
        captured.chunks_exact(2).rev().fold(read(captured[2 * entries]), |otherwise, entry| {
            let test = expr(ExprKind::Primitive(Primitive::Equal, vec![read(x), read(entry[0])]));
            expr(ExprKind::If(test.into(), read(entry[1]).into(), otherwise.into()))
        });
    code(if entries == 0 { PatternKind::Wildcard } else { PatternKind::Bind(x) }, body, captured)
}

fn probe_code() -> Code {
    let (f, sample, table) = (variable(0, "f"), variable(1, "sample"), variable(2, "table"));
    let call =
        |function, argument: Expr| expr(ExprKind::Apply(read(function).into(), argument.into()));
    code(PatternKind::Bind(f), call(table, call(f, read(sample))), vec![sample, table])
}

fn variable(index: u32, name: &str) -> Var {
    Var { index, name: Name::new(name) }
}

fn read(var: Var) -> Expr {
    expr(ExprKind::Var(var))
}

fn expr(kind: ExprKind) -> Expr {
    kind.generated(Type::ANY)
}

fn code(parameter: PatternKind, body: Expr, captured: Vec<Var>) -> Code {
    let lambda =
        Rc::new(Lambda { parameter: Pattern { kind: parameter, span: Span::default() }, body });
    Code::new(CodeInfo {
        lambda,
        captured,
        own_name: None,
        global: None,
        compiled: Cell::default(),
    })
}
