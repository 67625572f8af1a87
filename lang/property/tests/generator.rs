//! `check` itself is tested through the session, in `tests/cases/properties`.

use std::collections::HashSet;

use derivant_base::{Limits, SourceId};
use derivant_check::{Declaration, Metavars, Part, Scope, check_definitions, declared};
use derivant_core::{Id, Key, Program, Type, Value};
use derivant_eval::Machine;
use derivant_property::Generator;

fn program(text: &str) -> Program {
    let mut scope = Scope::with_prelude();
    let declarations =
        derivant_syntax::parse(text, SourceId(1)).statements.into_iter().map(|statement| {
            let name = &declared(&statement)[0];
            let key = Key { space: name.space, id: Id::user(name.name) };
            Declaration {
                key,
                parts: vec![Part {
                    statement,
                    metavars: Metavars::default(),
                    order: 0,
                    shadowed: Vec::new(),
                }],
            }
        });
    for checked in check_definitions(&mut scope, &declarations.collect::<Vec<_>>()) {
        assert_eq!(checked.diagnostics, []);
    }
    scope.program
}

fn named(name: &str) -> Type {
    Type::named(Id::user(name))
}

#[test]
fn trees_are_listed_once_each_and_counted_by_the_catalan_numbers() {
    let mut generator = Generator::new(&program("syntax T = 'leaf' | T T;"), 0);
    for (inner, catalan) in [1, 1, 2, 5, 14, 42, 132].into_iter().enumerate() {
        let trees: Vec<Value> = generator.exhaustive(&named("T"), 2 * inner + 1).collect();
        assert_eq!((trees.len(), trees.iter().collect::<HashSet<_>>().len()), (catalan, catalan));
        assert_eq!(generator.exhaustive(&named("T"), 2 * inner).count(), 0);
    }
}

#[test]
fn a_subset_gives_exactly_its_members() {
    let program = program(
        "syntax E = 'zero' | 'succ' E | 'pair' E E | 'pred' E;
         syntax N <: E = 'zero' | 'succ' N;  syntax V <: E = N | 'pair' V V;",
    );
    let mut machine = Machine::new(program.clone(), Limits::default());
    let mut is_member = |value: &Value| machine.is_member(Id::user("V"), value).unwrap();
    let mut generator = Generator::new(&program, 0);
    let members: HashSet<Value> =
        generator.exhaustive(&named("E"), 6).filter(&mut is_member).collect();
    assert_eq!(generator.exhaustive(&named("V"), 6).collect::<HashSet<_>>(), members);
    assert!(members.len() > 10);
    assert!((0..200).all(|size| is_member(&generator.random(&named("V"), size % 20).unwrap())));
}

#[test]
fn the_seed_decides_the_values() {
    let program = program(
        "domain Env = Symbol -> V;  domain V = { number : Int + closure : Env * List[V] };",
    );
    let values = |seed| {
        let mut generator = Generator::new(&program, seed);
        (0..50).map(|size| generator.random(&named("V"), size).unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(values(1), values(1));
    assert_ne!(values(1), values(2));
}

#[test]
fn domains_without_end_are_cut_off() {
    let doubling = (1..=200)
        .map(|level| format!("domain D{level} = {{ d{level} : D{0} * D{0} }};", level - 1));
    let text = doubling.collect::<String>()
        + "domain D0 = Bool;  domain Nest[a] = { here : a + deeper : Nest[List[a]] };";
    let mut generator = Generator::new(&program(&text), 0);
    assert!(generator.random(&named("D4"), 0).is_some());
    assert!(generator.random(&named("D200"), 0).is_none());
    assert!(generator.random(&Type::Named(Id::user("Nest"), [Type::Int].into()), 20).is_some());
}
