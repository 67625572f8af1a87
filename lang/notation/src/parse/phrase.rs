//! Parse trees, in an arena, so that depth costs no stack.

use std::ops::Range;

use crate::grammar::Sort;

pub(crate) type PhraseId = u32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum PhraseKind {
    Literal(Sort),
    /// Which splice.
    Splice(usize),
    Production(usize),
}

pub(crate) struct Phrase {
    pub kind: PhraseKind,
    pub tokens: Range<u32>,
    /// A hash of the term, whatever parentheses it was written with.
    pub shape: u64,
    pub has_splice: bool,
    children: Range<u32>,
}

#[derive(Default)]
pub(crate) struct Phrases {
    phrases: Vec<Phrase>,
    children: Vec<PhraseId>,
}

fn mix(hash: u64, part: u64) -> u64 {
    let mut word = (hash.rotate_left(23) ^ part).wrapping_add(0x9e37_79b9_7f4a_7c15);
    word = (word ^ word >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    word = (word ^ word >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    word ^ word >> 31
}

impl Phrases {
    pub fn get(&self, id: PhraseId) -> &Phrase {
        &self.phrases[id as usize]
    }

    pub fn children(&self, id: PhraseId) -> &[PhraseId] {
        let range = &self.get(id).children;
        &self.children[range.start as usize..range.end as usize]
    }

    pub(super) fn add(
        &mut self,
        kind: PhraseKind,
        tokens: Range<u32>,
        children: &[PhraseId],
    ) -> PhraseId {
        let own = match kind {
            PhraseKind::Production(production) => mix(0, production as u64),
            PhraseKind::Literal(_) | PhraseKind::Splice(_) => mix(u64::MAX, tokens.start.into()),
        };
        let shape = children.iter().fold(own, |shape, child| mix(shape, self.get(*child).shape));
        let has_splice = matches!(kind, PhraseKind::Splice(_))
            || children.iter().any(|c| self.get(*c).has_splice);
        let start = self.children.len() as u32;
        self.children.extend(children);
        let children = start..self.children.len() as u32;
        self.phrases.push(Phrase { kind, tokens, shape, has_splice, children });
        self.phrases.len() as PhraseId - 1
    }
}
