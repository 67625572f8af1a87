//! Names that are not in use.

use derivant_base::{Halt, Name, watch};
use rustc_hash::FxHashSet;

use crate::Value;

/// `like` if that symbol occurs nowhere in `value`, and otherwise the first of `x1`, `x2` …
/// that does not.
pub fn fresh(like: Name, value: &Value) -> Result<Name, Halt> {
    Supply::avoiding(&[value])?.take(like)
}

pub(super) struct Supply {
    used: FxHashSet<Name>,
}

impl Supply {
    pub(super) fn avoiding(values: &[&Value]) -> Result<Supply, Halt> {
        let mut used = FxHashSet::default();
        let mut seen = FxHashSet::default();
        let mut pending = values.to_vec();
        while let Some(value) = pending.pop() {
            watch::poll()?;
            used.extend(value.as_symbol());
            if value.address().is_some_and(|address| !value.is_shared() || seen.insert(address)) {
                pending.extend(value.parts());
            }
        }
        Ok(Supply { used })
    }

    pub(super) fn take(&mut self, like: Name) -> Result<Name, Halt> {
        let is_decoration = |c: char| c.is_numeric() || c == '\'';
        let stem = like.as_str().trim_end_matches(is_decoration);
        let stem = if stem.is_empty() { "x" } else { stem };
        let (mut name, mut number) = (like, 0_u64);
        while !self.used.insert(name) {
            watch::poll()?;
            number += 1;
            name = Name::new(&format!("{stem}{number}"));
        }
        Ok(name)
    }
}
