//! Goes through trees and graphs of any depth, without recursion.

use std::hash::Hash;

use rustc_hash::FxHashSet;

/// The roots and all that is inside them, from left to right, and each before its parts.
pub fn preorder<T: Clone, I: IntoIterator<Item = T>>(
    roots: impl IntoIterator<Item = T>,
    mut inside: impl FnMut(T) -> I,
) -> impl Iterator<Item = T> {
    let mut pending = Vec::from_iter(roots);
    pending.reverse();
    std::iter::from_fn(move || {
        let (item, later) = (pending.pop()?, pending.len());
        pending.extend(inside(item.clone()));
        pending[later..].reverse();
        Some(item)
    })
}

/// The starts and all that they lead to, each once.
pub fn reachable<T: Copy + Eq + Hash, I: IntoIterator<Item = T>>(
    starts: impl IntoIterator<Item = T>,
    mut next: impl FnMut(T) -> I,
) -> impl Iterator<Item = T> {
    let mut seen = FxHashSet::default();
    let mut waiting = Vec::from_iter(starts.into_iter().filter(|it| seen.insert(*it)));
    std::iter::from_fn(move || {
        let item = waiting.pop()?;
        waiting.extend(next(item).into_iter().filter(|it| seen.insert(*it)));
        Some(item)
    })
}
