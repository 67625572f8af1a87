//! Whatever the checker accepts never meets a type error at run time, and gives a value of the
//! type that the checker said.

mod parts;
mod phrases;

use derivant_base::{Diagnostic, Limits, SourceId};
use derivant_check::{Declaration, Metavars, Scope, check_definitions};
use derivant_core::{
    Cause, Derivation, FailureKind, Global, Goal, Home, Id, Inputs, Outcome, Program, Type, Value,
    View,
};
use derivant_eval::{Machine, Stop};
use phrases::Phrases;

#[derive(Clone)]
struct Notebook {
    scope: Scope,
    metavars: Metavars,
}

impl Notebook {
    fn new() -> Notebook {
        let empty = Notebook { scope: Scope::with_prelude(), metavars: Metavars::default() };
        empty.with(include_str!("preamble.sem")).expect("the preamble checks")
    }

    /// The notebook with more definitions, if they check.
    fn with(&self, text: &str) -> Option<Notebook> {
        let mut next = self.clone();
        let parsed = derivant_syntax::parse(text, SourceId(1));
        let group = Declaration::of_each(&parsed.statements, &mut next.metavars, Home::User);
        let answers = check_definitions(&mut next.scope, &group);
        let mut found = answers.iter().flat_map(|a| &a.diagnostics).chain(&parsed.diagnostics);
        let is_accepted = group.iter().all(|d| next.scope.program.get(d.key).is_some());
        assert_eq!(is_accepted, !found.any(Diagnostic::is_error), "no error explains {text}");
        is_accepted.then_some(next)
    }

    fn machine(&self) -> Machine {
        Machine::new(self.scope.program.clone(), Limits { fuel: 1000, ..Limits::default() })
    }
}

/// Whether a value has a type, judged from the value alone.
fn inhabits(machine: &mut Machine, value: &Value, ty: &Type) -> bool {
    match (value.view(), ty.expanded()) {
        (View::Unit, Type::Unit)
        | (View::Bool(_), Type::Bool)
        | (View::Int(_) | View::Big(_), Type::Int)
        | (View::String(_), Type::String)
        | (View::Symbol(_), Type::Symbol) => true,
        (View::Pair(a, b), Type::Pair(s, t)) => inhabits(machine, a, s) && inhabits(machine, b, t),
        (View::List(mut items), Type::List(t)) => items.all(|item| inhabits(machine, item, t)),
        (View::Set(items), Type::Set(t)) => items.iter().all(|item| inhabits(machine, item, t)),
        (View::Function(map), Type::Function(_, t)) => {
            map.entries().all(|(_, held)| inhabits(machine, held, t))
        }
        (View::Construct(ctor, fields), Type::Named(id, arguments)) => {
            let program: Program = machine.program().clone();
            let parameters = &program.domain(ctor.owner).expect("it is defined").parameters;
            let declared = &program.variant(ctor).expect("it is current").fields;
            (ctor.owner == *id || machine.is_member(*id, value) == Ok(true))
                && fields.iter().zip(declared).all(|(field, declared)| {
                    inhabits(machine, field, &declared.ty.substitute(parameters, arguments))
                })
        }
        _ => false,
    }
}

/// Checks and computes an expression. Gives `None` if it is rejected, and else its value, if any.
fn compute(notebook: &Notebook, expression: &str) -> Option<Option<Value>> {
    let notebook = notebook.with(&format!("let it = {expression};"))?;
    let Global { ty, vars, body, .. } = &**notebook.scope.program.global(Id::user("it"))?;
    let mut types = vars.iter().map(|var| &var.ty).chain([ty]).chain(body.exprs().map(|it| &it.ty));
    assert!(!types.any(|ty| ty.any(&|part| *part == Type::Error)), "{expression} hides an error");
    let mut machine = notebook.machine();
    parts::check(&mut machine, body, expression);
    match machine.global(Id::user("it")) {
        Ok(value) => {
            assert!(inhabits(&mut machine, &value, ty), "{expression} is {value:?}, not a {ty:?}");
            Some(Some(value))
        }
        Err(Stop::Undefined(failure)) => {
            assert!(!matches!(failure.kind, FailureKind::IllTyped), "{expression} is ill typed");
            Some(None)
        }
        Err(Stop::Halted(_)) => Some(None),
    }
}

/// Tries so many expressions, and gives the values of those that are accepted.
fn grow(notebook: &Notebook, phrases: &mut Phrases, tries: usize) -> Vec<Value> {
    let mut values = Vec::new();
    for _ in 0..tries {
        let expression = phrases.expression();
        if let Some(value) = compute(notebook, &expression) {
            values.extend(value);
            phrases.keep(expression);
        }
    }
    values
}

fn is_ill_typed(derivation: &Derivation) -> bool {
    let mut causes = derivation.rejected.iter().map(|rejection| &rejection.cause);
    causes.any(
        |cause| matches!(cause, Cause::Undefined(f) if matches!(f.kind, FailureKind::IllTyped)),
    ) || derivation.children.iter().any(is_ill_typed)
}

#[test]
fn accepted_expressions_are_well_typed() {
    let values = grow(&Notebook::new(), &mut Phrases::new(1), 4000);
    assert!(values.len() > 700, "only {} expressions had a value", values.len());
}

#[test]
fn accepted_systems_are_well_typed() {
    let (notebook, mut phrases) = (Notebook::new(), Phrases::new(2));
    let mut inputs = grow(&notebook, &mut phrases, 800);
    inputs.dedup();
    let mut completed = 0;
    for _ in 0..2000 {
        let text = format!("system S : {} end", phrases.system());
        let Some(notebook) = notebook.with(&text) else { continue };
        let system = notebook.scope.program.system(Id::user("S")).expect("it was accepted");
        let mut machine = notebook.machine();
        // A function's entries say too little about its type for it to be an input.
        let mut fitting =
            inputs.iter().filter(|input| !input.has_closures()).cloned().collect::<Vec<_>>();
        let ty = system.signature.configuration();
        fitting.retain(|input| {
            !ty.any(&|ty| matches!(ty, Type::Function(..))) && inhabits(&mut machine, input, ty)
        });
        for input in fitting.into_iter().take(12) {
            let goal = Goal { system: system.id, inputs: Inputs::only(input) };
            let evaluation = machine.evaluate(&goal, &|_| true);
            assert!(!is_ill_typed(&evaluation.derivation), "{text} is ill typed on {goal:?}");
            if let Outcome::Complete(target) = evaluation.outcome {
                let ty = system.signature.outcome(target.is_terminal);
                assert!(inhabits(&mut machine, &target.value, ty), "{text} gives {target:?}");
                completed += 1;
            }
        }
    }
    assert!(completed > 150, "only {completed} goals had a derivation");
}
