//! Substitution, against a nameless implementation that shares no code with it.

use std::collections::BTreeSet;

use derivant_base::Name;
use derivant_core::binding::Conventions;
use derivant_core::{Ctor, Id, Value};
use fastrand::Rng;

use crate::fixture::{LAMBDA, Language, structure, ty};

const SYSTEM_F: [&str; 2] = [
    "Exp = Symbol @var | Exp Exp | Exp '[' Type ']' | 'λ' Symbol ':' Type '.' Exp @bind 0:2:Exp \
     | 'Λ' Symbol '.' Exp @bind 0:1:Type | 'let' Symbol '=' Exp 'in' Exp @bind 0:2:Exp \
     | 'rec' Symbol Symbol '=' Exp 'in' Exp @bind 0:2,3:Exp @bind 1:2:Exp \
     | 'open' Symbol Symbol 'in' Exp @bind 0:2:Type @bind 1:2:Exp",
    "Type = Symbol @var | Type '->' Type | '∀' Symbol '.' Type @bind 0:1:Type",
];

fn substitute(language: &Language, term: &Value, name: Name, by: &Value) -> Option<Value> {
    Conventions::of(&language.program).substitute((term, &Value::UNIT), name, by).ok()?
}

fn free(language: &Language, term: &Value) -> Option<Vec<Name>> {
    Conventions::of(&language.program).free(term).ok()
}

/// Bound variables are indices, so substitution is plain replacement.
#[derive(Clone, Debug, PartialEq)]
enum Nameless {
    Free(Id, Name),
    Bound(usize),
    Node(Ctor, Vec<Nameless>),
}

fn nameless(term: &Value, scope: &[(Id, Name)]) -> Nameless {
    let (ctor, fields) = term.as_construct().expect("a term");
    let name = |hole: usize| fields[hole].as_symbol().expect("a name");
    if ctor.is_variable() {
        let index = scope.iter().rev().position(|bound| *bound == (ctor.owner, name(0)));
        return index.map_or(Nameless::Free(ctor.owner, name(0)), Nameless::Bound);
    }
    let holes = (0..fields.len()).filter(|hole| fields[*hole].as_symbol().is_none()).map(|hole| {
        let binders = ctor.binders().iter().filter(|binder| binder.scope.contains(&hole));
        let bound = binders.map(|binder| (binder.sorts[0], name(binder.name)));
        nameless(&fields[hole], &scope.iter().copied().chain(bound).collect::<Vec<_>>())
    });
    Nameless::Node(ctor, holes.collect())
}

fn replace(term: &Nameless, variable: &Nameless, by: &Nameless) -> Nameless {
    match term {
        Nameless::Node(ctor, holes) => {
            Nameless::Node(*ctor, holes.iter().map(|hole| replace(hole, variable, by)).collect())
        }
        _ if term == variable => by.clone(),
        _ => term.clone(),
    }
}

fn free_names(term: &Nameless) -> BTreeSet<Name> {
    match term {
        Nameless::Free(_, name) => [*name].into(),
        Nameless::Bound(_) => BTreeSet::new(),
        Nameless::Node(_, holes) => holes.iter().flat_map(free_names).collect(),
    }
}

/// Substitution that keeps every binder's name, and so may capture.
fn graft(term: &Value, shape: &Nameless, variable: &Nameless, by: &Value) -> Value {
    let Nameless::Node(ctor, holes) = shape else {
        return if shape == variable { by } else { term }.clone();
    };
    let mut holes = holes.iter();
    let fields = term.parts().iter().map(|field| match field.as_symbol() {
        Some(_) => field.clone(),
        None => graft(field, holes.next().expect("a hole"), variable, by),
    });
    Value::construct(*ctor, fields)
}

#[test]
fn substitution_agrees_with_the_nameless_one_and_renames_only_when_it_must() {
    let language = Language::new(&SYSTEM_F);
    let mut rng = Rng::with_seed(4);
    let mut renamed = 0;
    for _ in 0..3_000 {
        let sort = ["Exp", "Type"][rng.usize(..2)];
        let term = language.generate(&language.ty, 4, &mut rng).unwrap();
        let by = language.generate(&ty(sort), 1, &mut rng).unwrap();
        let name = Name::new(["x", "y"][rng.usize(..2)]);
        let (shape, variable) = (nameless(&term, &[]), Nameless::Free(Id::user(sort), name));
        let wanted = replace(&shape, &variable, &nameless(&by, &[]));

        let result = substitute(&language, &term, name, &by).unwrap();
        assert_eq!(
            nameless(&result, &[]),
            wanted,
            "{}[{name} := {}]",
            structure(&term),
            structure(&by)
        );
        assert_eq!(free(&language, &result).unwrap(), Vec::from_iter(free_names(&wanted)));

        let grafted = graft(&term, &shape, &variable, &by);
        if nameless(&grafted, &[]) == wanted {
            assert_eq!(structure(&result), structure(&grafted));
        } else {
            assert_ne!(result, grafted);
            renamed += 1;
        }
    }
    assert!(renamed > 200, "only {renamed} cases needed renaming");
}

#[test]
fn new_names_are_readable_and_unchanged_parts_are_shared() {
    let language = Language::new(&LAMBDA);
    let term = language.term("(λy. y) (λy. x y y1)");
    let result = substitute(&language, &term, "x".into(), &language.term("y")).unwrap();
    assert_eq!(language.print(&result), "(λy. y) λy2. y y2 y1");
    assert!(result.parts()[0].is_identical(&term.parts()[0]));
    assert_eq!(
        ["z", "y", "y1"].map(|like| Conventions::of(&language.program)
            .fresh(like.into(), &term)
            .unwrap()
            .as_str()),
        ["z", "y2", "y2"]
    );
}

#[test]
fn substitution_reaches_into_data() {
    let language = Language::new(&LAMBDA);
    let around = |term: Value| {
        Value::tuple([
            Value::list([term.clone()]),
            Value::set([term.clone()]),
            Value::map([(Value::int(1), term)]),
        ])
    };
    let result =
        substitute(&language, &around(language.term("λy. x")), "x".into(), &language.term("y"));
    assert_eq!(result.unwrap(), around(language.term("λz. y")));
}

#[test]
fn deep_and_heavily_shared_terms() {
    let language = Language::new(&LAMBDA);
    let under_y = |body| language.make(1, [Value::symbol("y".into()), body]);
    let deep = (0..100_000).fold(language.term("x y"), |body, _| under_y(body));
    let shared = (0..200)
        .fold(language.term("x y"), |half, _| language.make(2, [under_y(half.clone()), half]));
    for term in [deep, under_y(shared)] {
        for name in ["z", "y"] {
            let result = substitute(&language, &term, "x".into(), &language.term(name)).unwrap();
            assert_eq!(free(&language, &result).unwrap(), [Name::new(name)]);
        }
    }
}
