//! Equality and hashing that tell apart terms which differ only in their bound names.

use rustc_hash::FxHashSet;

use super::Value;

/// How many nodes a hash looks at for names, and a comparison before it looks out for sharing.
const PLAIN_VISITS: u32 = 200;

impl Value {
    /// Whether the two are equal, and their binders have the same names too.
    #[inline]
    pub fn is_spelt_like(&self, other: &Value) -> bool {
        self.is_identical(other)
            || self == other && (!self.has_binders() || names_agree(self, other))
    }

    /// As [`Value::digest`], with the names of the first binders and variables mixed in.
    #[inline]
    pub(crate) fn spelt_digest(&self) -> u32 {
        let mut hash = self.digest();
        if self.has_binders() {
            mix_names(self, &mut hash, &mut { PLAIN_VISITS });
        }
        hash
    }
}

/// Compares two values that are equal up to renaming.
fn names_agree(left: &Value, right: &Value) -> bool {
    let (mut pending, mut seen, mut visits) = (vec![(left, right)], FxHashSet::default(), 0_u32);
    while let Some((left, right)) = pending.pop() {
        visits = visits.saturating_add(1);
        let may_recur = visits > PLAIN_VISITS && (left.is_shared() || right.is_shared());
        if left.is_identical(right) || may_recur && !seen.insert((left.bits(), right.bits())) {
            continue;
        }
        if left.has_binders() && left.shape() == right.shape() {
            pending.extend(left.parts().iter().zip(right.parts()));
        } else if left != right {
            return false;
        }
    }
    true
}

fn mix_names(node: &Value, hash: &mut u32, visits: &mut u32) {
    for part in node.parts() {
        let Some(left) = visits.checked_sub(1) else { return };
        *visits = left;
        if part.has_binders() {
            mix_names(part, hash, visits);
        } else {
            *hash = (hash.rotate_left(5) ^ part.digest()).wrapping_mul(0x2c1b_3c6d);
        }
    }
}
