//! The built-in operations that have no code of their own in the inner loop.

use std::mem::take;

use derivant_base::{Halt, Name, watch};
use derivant_core::{FailureKind, Primitive, Set, Value, View};
use smallvec::SmallVec;

use super::op::Builtin;
use super::{ILL_TYPED, Settings, Trap, arithmetic};
use crate::compile::Library;

pub(super) fn builtin(
    builtin: Builtin,
    parts: &mut [Value],
    library: &Library,
    settings: &Settings,
) -> Result<Value, Trap> {
    let cell = |unit| library.global(unit).map(|global| &global.value).ok_or(ILL_TYPED);
    match (builtin, parts) {
        (Builtin::Reverse | Builtin::Labels, [list]) => reverse(take(list)),
        (Builtin::Align(number), [value, name]) => {
            Ok(library.conventions().align(value, library.alignment(number), name.as_symbol())?)
        }
        (Builtin::Primitive(operation), parts) => primitive(operation, parts, library, settings),
        (Builtin::Recall(unit), []) => {
            cell(unit)?.get().cloned().ok_or(Trap::Undefined(FailureKind::Bottom))
        }
        (Builtin::Remember(unit), [value]) => Ok(cell(unit)?.get_or_init(|| take(value)).clone()),
        (Builtin::Revisit, [ends, forgets, ..])
            if [&ends, &forgets].iter().any(|it| it.as_bool() == Some(true)) =>
        {
            Ok(Value::EMPTY_MAP)
        }
        (Builtin::Revisit, [_, _, from, to, memory, count]) => {
            revisit(take(from), to, take(memory), count, settings)
        }
        _ => Err(ILL_TYPED),
    }
}

/// A careful run remembers every configuration of a `-->*`. Any other remembers only the one at
/// the last power of two, as in Brent's algorithm, and so notices a repeat later.
fn revisit(
    from: Value,
    to: &Value,
    memory: Value,
    count: &Value,
    &Settings { is_careful, identity, .. }: &Settings,
) -> Result<Value, Trap> {
    // Keys are equal up to renaming, so the hash keeps other spellings apart.
    let key = |it: &Value| Value::pair(Value::int(identity.digest(it).into()), it.clone());
    let is_milestone = count.as_small().is_some_and(|count| count.count_ones() == 1);
    let memory = match (is_careful, is_milestone) {
        (true, _) => memory.updated(key(&from), from),
        (false, true) => from,
        (false, false) => memory,
    };
    let earlier = if is_careful { memory.lookup(&key(to)) } else { Some(&memory) };
    let is_repeat = earlier.is_some_and(|earlier| identity.same(earlier, to));
    if is_repeat { Err(Trap::Revisit) } else { Ok(memory) }
}

#[inline(always)]
pub(super) fn holds(relation: Primitive, order: std::cmp::Ordering) -> bool {
    match relation {
        Primitive::Equal => order.is_eq(),
        Primitive::NotEqual => order.is_ne(),
        Primitive::Less => order.is_lt(),
        Primitive::LessOrEqual => order.is_le(),
        Primitive::Greater => order.is_gt(),
        _ => order.is_ge(),
    }
}

/// One of the four orderings.
pub(super) fn order(relation: Primitive, left: &Value, right: &Value) -> Result<bool, Trap> {
    if left.address().is_some() {
        watch::poll()?;
    }
    match (left.view(), right.view()) {
        (View::Int(_) | View::Big(_), View::Int(_) | View::Big(_))
        | (View::String(_), View::String(_))
        | (View::Symbol(_), View::Symbol(_)) => Ok(holds(relation, left.cmp(right))),
        _ => Err(ILL_TYPED),
    }
}

fn primitive(
    primitive: Primitive,
    parts: &mut [Value],
    library: &Library,
    settings: &Settings,
) -> Result<Value, Trap> {
    watch::poll()?;
    Ok(match (primitive, parts) {
        (Primitive::Negate, [number]) => match number.as_small() {
            Some(small) => Value::int(-small),
            None => arithmetic::calculate(Primitive::Subtract, &Value::int(0), number, settings)?,
        },
        (Primitive::Not, [truth]) => Value::bool(!truth.as_bool().ok_or(ILL_TYPED)?),
        (Primitive::Append, [left, right]) => append(left, take(right), settings)?,
        (Primitive::List, elements) => Value::list(elements.iter_mut().map(take)),
        (Primitive::Domain, [function]) => {
            let keys = function.as_function().ok_or(ILL_TYPED)?.entries().map(|(key, _)| key);
            insert_all(Value::EMPTY_SET, keys)?
        }
        (Primitive::Remove, [function, key]) => take(function).without(key),
        (Primitive::SetOfList, [list]) => {
            insert_all(Value::EMPTY_SET, list.as_list().ok_or(ILL_TYPED)?)?
        }
        (Primitive::Elements, [elements]) => prepend(set(elements)?.iter(), Value::NIL)?,
        (Primitive::Member, [element, among]) => Value::bool(match among.view() {
            View::Set(set) => set.contains(element),
            View::List(mut list) => list.any(|other| other == element),
            _ => return Err(ILL_TYPED),
        }),
        (Primitive::Union, [left, right]) => {
            let is_left_larger = set(left)?.len() >= set(right)?.len();
            let (large, small) = if is_left_larger { (left, right) } else { (right, left) };
            insert_all(take(large), set(small)?.iter())?
        }
        (Primitive::Intersection, [left, right]) => {
            let (left, right) = (set(left)?, set(right)?);
            let (small, large) =
                if left.len() <= right.len() { (left, right) } else { (right, left) };
            insert_all(Value::EMPTY_SET, small.iter().filter(|element| large.contains(element)))?
        }
        (Primitive::Difference, [left, right]) => difference(take(left), set(right)?)?,
        (Primitive::Subset, [left, right]) => {
            let right = set(right)?;
            Value::bool(set(left)?.iter().all(|element| right.contains(element)))
        }
        (Primitive::Text, [value]) => {
            Value::string(derivant_notation::text(&library.program, value)?)
        }
        (Primitive::SymbolOfText, [text]) => {
            Value::symbol(Name::new(text.as_str().ok_or(ILL_TYPED)?))
        }
        (Primitive::Substitute, [term, name, replacement, bounds @ ..]) => {
            let term = (&*term, &bounds.first().cloned().unwrap_or_default());
            let result = library.conventions().substitute(term, symbol(name)?, replacement)?;
            result.ok_or_else(|| Trap::Undefined(FailureKind::Misfit(take(replacement))))?
        }
        (Primitive::Free, [term]) => {
            Value::set(library.conventions().free(term)?.into_iter().map(Value::symbol))
        }
        (Primitive::Fresh, [like, among]) => {
            Value::symbol(library.conventions().fresh(symbol(like)?, among)?)
        }
        _ => return Err(ILL_TYPED),
    })
}

fn set(value: &Value) -> Result<Set<'_>, Trap> {
    value.as_set().ok_or(ILL_TYPED)
}

fn symbol(value: &Value) -> Result<Name, Trap> {
    value.as_symbol().ok_or(ILL_TYPED)
}

fn insert_all<'a>(
    set: Value,
    mut elements: impl Iterator<Item = &'a Value>,
) -> Result<Value, Halt> {
    elements.try_fold(set, |set, element| watch::poll().map(|()| set.inserted(element.clone())))
}

fn difference(left: Value, right: Set) -> Result<Value, Trap> {
    if set(&left)?.len() <= right.len() {
        let kept = set(&left)?.iter().filter(|element| !right.contains(element));
        return Ok(insert_all(Value::EMPTY_SET, kept)?);
    }
    let without = |set: Value, element| watch::poll().map(|()| set.without(element));
    Ok(right.iter().try_fold(left, without)?)
}

fn append(left: &Value, right: Value, settings: &Settings) -> Result<Value, Trap> {
    match (left.view(), right.view()) {
        (View::String(""), View::String(_)) => Ok(right),
        (View::String(_), View::String("")) => Ok(left.clone()),
        (View::String(left), View::String(right)) => {
            if left.len() + right.len() > settings.text_bytes {
                return Err(Halt::TextSize.into());
            }
            watch::reserve(left.len() + right.len())?;
            Ok(Value::string([left, right].concat()))
        }
        (View::List(_), View::List(rest)) if rest.is_empty() => Ok(left.clone()),
        (View::List(elements), View::List(_)) => Ok(prepend(elements, right)?),
        _ => Err(ILL_TYPED),
    }
}

fn prepend<'a>(elements: impl Iterator<Item = &'a Value>, rest: Value) -> Result<Value, Halt> {
    let elements: Result<SmallVec<[&Value; 8]>, Halt> =
        elements.map(|element| watch::poll().map(|()| element)).collect();
    let cons = |rest, element: &Value| watch::poll().map(|()| Value::cons(element.clone(), rest));
    elements?.into_iter().try_rfold(rest, cons)
}

fn reverse(list: Value) -> Result<Value, Trap> {
    let elements = list.as_list().ok_or(ILL_TYPED)?;
    if elements.clone().nth(1).is_none() {
        return Ok(list);
    }
    Ok(elements.fold(Value::NIL, |reversed, element| Value::cons(element.clone(), reversed)))
}
