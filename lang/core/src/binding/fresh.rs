//! Names that are not in use.

use derivant_base::{Halt, Name, watch};
use rustc_hash::FxHashSet;

use super::Conventions;
use crate::Value;

impl Conventions {
    /// The first of `like`, `x1`, `x2` … that occurs nowhere in `value`, and is no terminal.
    pub fn fresh(&self, like: Name, value: &Value) -> Result<Name, Halt> {
        self.avoiding(&[value])?.take(like)
    }

    pub(super) fn avoiding(&self, values: &[&Value]) -> Result<Supply<'_>, Halt> {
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
        Ok(Supply { used, words: &self.words })
    }
}

pub(super) struct Supply<'c> {
    used: FxHashSet<Name>,
    words: &'c FxHashSet<Name>,
}

impl Supply<'_> {
    pub(super) fn is_used(&self, name: Name) -> bool {
        self.used.contains(&name)
    }

    pub(super) fn take(&mut self, like: Name) -> Result<Name, Halt> {
        let is_decoration = |c: char| c.is_numeric() || c == '\'';
        let stem = like.as_str().trim_end_matches(is_decoration);
        let stem = if stem.is_empty() { "x" } else { stem };
        let (mut name, mut number) = (like, 0_u64);
        while self.words.contains(&name) || !self.used.insert(name) {
            watch::poll()?;
            number += 1;
            name = Name::new(&format!("{stem}{number}"));
        }
        Ok(name)
    }
}
