use std::cmp::Ordering;
use std::collections::BTreeMap;

use derivant_base::Name;
use num_bigint::BigInt;

use super::{Value, View};
use crate::{Binder, Ctor, CtorInfo, Form, Id, Item, Production};

fn production(index: u32, holes: usize, customise: impl FnOnce(&mut Production)) -> Ctor {
    let mut production = Production { items: vec![Item::Hole; holes], ..Production::default() };
    customise(&mut production);
    Ctor::new(CtorInfo { owner: Id::user("Term"), index, form: Form::Production(production) })
}

fn symbol(name: &str) -> Value {
    Value::symbol(Name::new(name))
}

fn var(name: &str) -> Value {
    Value::construct(production(0, 1, |it| it.is_variable = true), [symbol(name)])
}

fn binding(index: u32, holes: usize) -> Ctor {
    let binder = Binder { name: 0, scope: vec![holes - 1], sorts: vec![Id::user("Term")] };
    production(index, holes, |it| it.binders = vec![binder])
}

fn lambda(name: &str, body: Value) -> Value {
    Value::construct(binding(1, 2), [symbol(name), body])
}

fn apply(function: Value, argument: Value) -> Value {
    Value::construct(production(2, 2, |_| {}), [function, argument])
}

fn let_in(name: &str, value: Value, body: Value) -> Value {
    Value::construct(binding(3, 3), [symbol(name), value, body])
}

fn assert_same(left: &Value, right: &Value) {
    assert_eq!(left.cmp(right), Ordering::Equal);
    assert_eq!(left, right);
    assert_eq!(left.digest(), right.digest());
}

fn assert_different(left: &Value, right: &Value) {
    assert_ne!(left, right);
    assert_ne!(left.cmp(right), Ordering::Equal);
    assert_eq!(left.cmp(right), right.cmp(left).reverse());
}

/// A small generator, so that the tests are the same in every run.
fn numbers(mut state: u64) -> impl FnMut(u64) -> u64 {
    move |below| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) % below
    }
}

#[test]
fn integers_have_one_form_on_both_sides_of_the_word() {
    let edge = 1_i64 << 62;
    let ascending = [i64::MIN, -edge - 1, -edge, -1, 0, edge - 1, edge, i64::MAX];
    for number in ascending {
        assert_same(&Value::int(number), &Value::big(BigInt::from(number)));
        assert_eq!(Value::int(number).as_int(), Some(number));
        assert_eq!(Value::int(number).as_small().is_some(), (-edge..edge).contains(&number));
    }
    assert!(ascending.map(Value::int).is_sorted());
}

#[test]
fn each_kind_views_as_itself() {
    let one = || Value::int(1);
    let all = Value::list([
        Value::UNIT,
        Value::bool(true),
        Value::string("a"),
        symbol("x"),
        Value::tuple([one(), one(), one()]),
        Value::NIL,
        Value::set([Value::int(2), one(), one()]),
        Value::map([(symbol("y"), one()), (symbol("x"), Value::EMPTY_MAP)]),
    ]);
    let printed = r#"[(), true, "a", `x`, (1, (1, 1)), [], {1, 2}, [`x` ↦ [], `y` ↦ 1]]"#;
    assert_eq!(format!("{all:?}"), printed);
    assert!(matches!(Value::EMPTY_SET.view(), View::Set(set) if set.is_empty()));
}

#[test]
fn a_map_agrees_with_a_model_and_its_old_versions_stay() {
    let mut random = numbers(1);
    let (mut map, mut model) = (Value::EMPTY_MAP, BTreeMap::new());
    let mut history = Vec::new();
    for round in 0..4_000 {
        let key = random(60) as i64;
        // It grows and shrinks by turns, through the size at which its form changes.
        if random(10) < if round / 400 % 2 == 0 { 8 } else { 1 } {
            map = map.updated(Value::int(key), Value::int(round));
            model.insert(key, round);
        } else {
            map = map.without(&Value::int(key));
            model.remove(&key);
        }
        if random(8) == 0 {
            history.push((map.clone(), model.clone()));
        }
    }
    for (map, model) in history {
        let entries = || model.iter().map(|(key, value)| (Value::int(*key), Value::int(*value)));
        let function = map.as_function().unwrap();
        assert_eq!(function.len(), model.len());
        assert!(function.entries().map(|(key, value)| (key.clone(), value.clone())).eq(entries()));
        for key in 0..60 {
            assert_eq!(
                function.get(&Value::int(key)).and_then(Value::as_int),
                model.get(&key).copied()
            );
        }
        assert_same(&map, &Value::map(entries().rev()));
        let updates = [[61, 1], [7, 2], [61, 3]].map(|entry| entry.map(Value::int));
        let one_by_one = entries().chain(updates.clone().map(|[key, value]| (key, value)));
        assert_same(&map.with_entries(&updates), &Value::map(one_by_one));
    }
}

#[test]
fn an_update_in_place_forgets_the_hash() {
    let map = Value::map([(symbol("x"), Value::int(1))]);
    let (address, _) = (map.address(), map.digest());
    let map = map.updated(symbol("x"), Value::int(2));
    assert_eq!(map.address(), address);
    assert_same(&map, &Value::map([(symbol("x"), Value::int(2))]));
}

#[test]
fn only_bound_names_do_not_matter() {
    assert_same(&lambda("x", var("x")), &lambda("y", var("y")));
    assert_same(&let_in("x", var("x"), var("x")), &let_in("y", var("x"), var("y")));
    assert_same(&lambda("x", lambda("x", var("x"))), &lambda("a", lambda("b", var("b"))));
    assert_different(&lambda("x", var("y")), &lambda("y", var("y")));
    assert_different(&lambda("x", var("y")), &lambda("x", var("z")));
    assert_different(&let_in("x", var("x"), var("x")), &let_in("y", var("y"), var("y")));
    assert_different(&lambda("x", lambda("y", var("x"))), &lambda("x", lambda("y", var("y"))));

    let shared = apply(var("x"), var("x"));
    assert_different(&lambda("x", shared.clone()), &lambda("y", shared));
}

fn nameless(term: &Value, bound: &[Value]) -> String {
    match term.as_construct() {
        Some((ctor, [name])) if ctor.is_variable() => {
            let index = bound.iter().rev().position(|other| other == name);
            index.map_or(format!("{name:?}"), |index| index.to_string())
        }
        Some((ctor, [name, body])) if !ctor.binders().is_empty() => {
            format!("λ{}", nameless(body, &[bound, std::slice::from_ref(name)].concat()))
        }
        _ => {
            format!("({} {})", nameless(&term.parts()[0], bound), nameless(&term.parts()[1], bound))
        }
    }
}

#[test]
fn terms_with_sharing_compare_as_their_nameless_forms_do() {
    let mut random = numbers(2);
    let mut terms = vec![var("x"), var("y")];
    while terms.len() < 250 {
        let among = terms.len().min(25) as u64;
        let [first, second] = [(); 2].map(|()| terms[random(among) as usize].clone());
        terms.push(match random(3) {
            0 => apply(first, second),
            name => lambda(["x", "y"][name as usize - 1], first),
        });
    }
    terms.sort();
    let forms: Vec<String> = terms.iter().map(|term| nameless(term, &[])).collect();
    for left in 0..terms.len() {
        for right in left..terms.len() {
            assert!(terms[left] <= terms[right]);
            let check = if forms[left] == forms[right] { assert_same } else { assert_different };
            check(&terms[left], &terms[right]);
        }
    }
}

#[test]
fn a_million_levels_need_no_stack() {
    let nest = |leaf| (0..1_000_000).fold(leaf, |inner, _| Value::pair(inner, Value::UNIT));
    let one = nest(Value::int(1));
    assert_same(&one, &nest(Value::int(1)));
    assert!(one < nest(Value::int(2)));
    assert!(format!("{one:?}").len() < 2_000);
}

#[test]
fn deep_binders_need_no_stack() {
    let nest = |name: &str| {
        let (binder, bound) = (binding(1, 2), symbol(name));
        (0..100_000).fold(var(name), |body, _| Value::construct(binder, [bound.clone(), body]))
    };
    assert_same(&nest("x"), &nest("y"));
}

#[test]
fn shared_nodes_are_visited_once() {
    let double = |leaf: Value| (0..200).fold(leaf, |half, _| apply(half.clone(), half));
    assert_same(&double(var("x")), &double(var("x")));
    assert_different(&double(var("x")), &double(var("y")));
    assert_same(&lambda("x", double(var("x"))), &lambda("y", double(var("y"))));
    assert!(format!("{:?}", double(var("x"))).len() < 3_000);

    let fork = |left, right| {
        let leaf = lambda(left, var(left));
        (0..200).fold(leaf, |half, _| apply(lambda(left, half.clone()), lambda(right, half)))
    };
    assert_same(&fork("a", "b"), &fork("c", "d"));
}

#[test]
fn hashes_of_a_growing_term_do_not_repeat() {
    let ctor = production(2, 2, |_| {});
    let grow = |part: fn(&Value) -> Value| {
        let next = move |term: &Value| Some(Value::construct(ctor, [term.clone(), part(term)]));
        let digests = std::iter::successors(Some(var("x")), next).map(|term| term.digest());
        digests.take(60_000).collect::<std::collections::HashSet<_>>().len()
    };
    assert_eq!([grow(|_| Value::UNIT), grow(Value::clone)], [60_000; 2]);
}
