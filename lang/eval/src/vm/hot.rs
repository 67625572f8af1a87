//! Finds the terms that are evaluated again and again, such as the bodies of loops and functions.

use derivant_core::Value;

use crate::compile::{Library, UnitId};

const SLOTS: usize = 512;
/// A term gets code of its own after twice this many goals.
const OFTEN: u32 = 150;

#[derive(Clone, Default)]
struct HotSlot {
    address: usize,
    general: UnitId,
    /// The unit to call: `general`, until the term has its own.
    unit: UnitId,
    /// Goes up for this term and down for any other, which takes the slot at 0.
    votes: u32,
    /// Short-lived terms often have one address in turn, so the votes start again once a term is
    /// kept alive here, and its address cannot be reused.
    held: Option<Value>,
}

#[derive(Default)]
pub(super) struct HotTerms {
    /// Empty until a run is long enough to gain.
    slots: Vec<HotSlot>,
    is_active: bool,
    /// A slot whose term is due for code of its own.
    due: Option<usize>,
}

impl HotTerms {
    /// Special code does not report its goals, so it may not be `active` while they are watched.
    pub fn tend(&mut self, library: &mut Library, active: bool) {
        self.is_active = active;
        if active && self.slots.is_empty() {
            self.slots.resize(SLOTS, HotSlot::default());
        }
        if let Some(slot) = self.due.take().map(|index| &mut self.slots[index])
            && let (Some(term), Some(convention)) = (&slot.held, library.convention(slot.general))
        {
            let unit = library.special_unit(convention.system, term).unwrap_or(slot.general);
            // Calls of the general unit were verified, and this one is to stand in for it.
            assert!(library.code.signature(unit) == library.code.signature(slot.general));
            slot.unit = unit;
        }
    }

    /// The unit that is to solve a goal of `general` about a term.
    #[inline]
    pub fn unit_for(&mut self, general: UnitId, term: &Value) -> UnitId {
        let Some(address) = term.address().filter(|_| self.is_active) else { return general };
        let index = address.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (usize::BITS - SLOTS.ilog2());
        let Some(slot) = self.slots.get_mut(index) else { return general };
        if slot.address != address || slot.general != general {
            match slot.votes.checked_sub(1) {
                Some(votes) => slot.votes = votes,
                None => *slot = HotSlot { address, general, unit: general, votes: 1, held: None },
            }
            return general;
        }
        if slot.votes < OFTEN {
            slot.votes += 1;
        } else if slot.held.is_none() {
            (slot.held, slot.votes) = (Some(term.clone()), 1);
        } else if slot.unit == general {
            self.due = Some(index);
        }
        slot.unit
    }
}
