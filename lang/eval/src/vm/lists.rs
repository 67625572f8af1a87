//! The lists in which a run collects all the results of each goal.
//!
//! They share one vector, which only grows. A list is the index of its head, `[next, last]`, and
//! each result is `[next, part, part …]`; a `next` that is not a number ends the list.

use derivant_core::Value;

use super::registers::Word;

#[derive(Default)]
pub(super) struct Lists<'a>(Vec<Word<'a>>);

#[inline(always)]
fn link(index: usize) -> Word<'static> {
    Word::small(Value::small(index as i64).unwrap_or_default())
}

#[inline(always)]
fn index(link: &Value) -> Option<usize> {
    link.as_small().map(|index| index as usize)
}

impl<'a> Lists<'a> {
    pub fn clear(&mut self, capacity: usize) {
        self.0.clear();
        self.0.shrink_to(capacity);
    }

    #[inline]
    pub fn start(&mut self) -> Word<'a> {
        let head = self.0.len();
        self.0.extend([Word::UNIT, link(head)]);
        link(head)
    }

    #[inline]
    pub fn push(&mut self, list: &Value, parts: impl Iterator<Item = Word<'a>>) {
        let (Some(head), new) = (index(list), self.0.len()) else { return };
        let last = std::mem::replace(&mut self.0[head + 1], link(new));
        if let Some(last) = index(&last) {
            self.0[last] = link(new);
        }
        self.0.push(Word::UNIT);
        parts.for_each(|part| self.0.push(part));
    }

    /// The result after a head or another result, and the words from its first part on.
    #[inline]
    pub fn next(&self, cursor: &Value) -> Option<(Word<'a>, &[Word<'a>])> {
        let next = index(&self.0[index(cursor)?])?;
        Some((link(next), &self.0[next + 1..]))
    }

    /// The parts of every result in turn.
    pub fn all(&self, list: &Value, parts: usize) -> impl Iterator<Item = &Value> {
        let results = std::iter::successors(self.next(list), |(cursor, _)| self.next(cursor));
        results.flat_map(move |(_, words)| words[..parts].iter().map(|word| &**word))
    }
}
