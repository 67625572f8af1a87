//! Tries parentheses out on the parser.

use derivant_base::Halt;

use super::emit::Writer;
use super::layout::TermPart;
use super::parentheses::{Hole, Phrase, Term};
use super::{Class, Token};
use crate::grammar::Sort;
use crate::parse::{Fits, PhraseId, PhraseKind, Phrases, Slot, read_back};

/// How many phrases may be read back, over all attempts, for one term.
const ALLOWANCE: usize = 100_000;

pub(super) struct Search<'a> {
    term: &'a Term<'a>,
    allowance: usize,
    pub grouped: Vec<bool>,
}

impl<'a> Search<'a> {
    pub fn new(term: &'a Term<'a>, grouped: Vec<bool>) -> Search<'a> {
        Search { term, allowance: ALLOWANCE, grouped }
    }

    pub fn is_spent(&self) -> bool {
        self.allowance < self.grouped.len()
    }

    /// Removes all of these that can go, by halving.
    pub fn remove(&mut self, phrases: &[usize]) {
        if phrases.is_empty() || self.is_spent() {
            return;
        }
        phrases.iter().for_each(|phrase| self.grouped[*phrase] = false);
        if self.reads_back() {
            return;
        }
        phrases.iter().for_each(|phrase| self.grouped[*phrase] = true);
        if phrases.len() > 1 {
            let (outer, inner) = phrases.split_at(phrases.len() / 2);
            self.remove(outer);
            self.remove(inner);
        }
    }

    pub fn reads_back(&mut self) -> bool {
        self.allowance = self.allowance.saturating_sub(self.grouped.len());
        self.try_reading().unwrap_or(false)
    }

    fn try_reading(&self) -> Result<bool, Halt> {
        let (mut writer, mut sorts) = (Writer::default(), Vec::new());
        self.write(&mut writer, 0, &mut sorts);
        let (mut text, mut slots, mut sorts) = (String::new(), Vec::new(), sorts.into_iter());
        for token in &writer.tokens {
            match token {
                Token::Text(class, piece) => {
                    let sort = (*class == Class::Ellipsis).then(|| sorts.next()).flatten();
                    let range = text.len()..text.len() + piece.len();
                    slots.extend(sort.map(|sort| Slot { range, fits: Fits::Only(sort) }));
                    text.push_str(piece);
                }
                Token::Space => text.push(' '),
                Token::Begin(_) | Token::End => {}
            }
        }
        let reading = read_back(self.term.grammar, &text, &slots)?;
        Ok(reading.is_some_and(|(phrases, root)| self.is_same(&phrases, root)))
    }

    /// Writes a splice, whose sort goes to `sorts`, for whatever is not program text.
    fn write(&self, writer: &mut Writer<'a>, phrase: usize, sorts: &mut Vec<Sort>) {
        let Term { nodes, grammar, phrases, .. } = *self.term;
        let mut holes = phrases[phrase].holes.iter();
        writer.pieces(&nodes[phrases[phrase].node], |writer, _, _| match holes.next() {
            Some(&Hole { phrase: Some(inner), .. }) => {
                writer.parenthesised(self.grouped[inner], Some(grammar), |writer| {
                    self.write(writer, inner, sorts)
                });
            }
            Some(&Hole {
                node,
                sort: Sort::Int | Sort::Symbol | Sort::String | Sort::Bool,
                ..
            }) if nodes[node].role == TermPart::Literal => {
                writer.pieces(&nodes[node], |_, _, _| ());
            }
            hole => {
                sorts.extend(hole.map(|hole| hole.sort));
                writer.text(Class::Ellipsis, "…");
            }
        });
    }

    fn is_same(&self, read: &Phrases, root: PhraseId) -> bool {
        let mut pending = vec![(0, root)];
        while let Some((phrase, other)) = pending.pop() {
            let Phrase { production, holes, .. } = &self.term.phrases[phrase];
            if read.get(other).kind != PhraseKind::Production(*production) {
                return false;
            }
            let pairs = holes.iter().zip(read.children(other));
            pending.extend(pairs.filter_map(|(hole, other)| Some((hole.phrase?, *other))));
        }
        true
    }
}
