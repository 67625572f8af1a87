//! Picks the term out of the chart's derivations, or finds the smallest piece that has two.
//!
//! Derivations that give the same term are not ambiguous. Of the rest, those with the lowest cost
//! count: a cost is paid for a grouping parenthesis, so that the grammar's own come first; for a
//! literal that could be a terminal; and for wrapping a splice of unknown type in a chain.

use std::ops::Range;

use derivant_base::{Halt, deep, watch};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::chart::{Chart, Link, NONE};
use super::phrase::{PhraseId, PhraseKind, Phrases};
use super::recognise::Token;
use super::scanner::{Fits, Scanner};
use super::table::{Action, Dotted, Symbol};
use crate::grammar::{Lexeme, Sort};

/// Two different terms for the same tokens.
pub(super) type Ambiguity = [PhraseId; 2];

/// The phrases for the holes of a rule so far or, once it is complete, its one phrase.
type Parts = SmallVec<[PhraseId; 4]>;

#[derive(Clone, Default)]
struct Reading {
    cost: u32,
    parts: Parts,
    /// Other parts that are as good. They become an ambiguity when the rule is complete.
    rival: Option<Box<Parts>>,
    ambiguity: Option<Ambiguity>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum LinkMode {
    Best,
    /// Only first links. This stands in for a node that is met again inside itself.
    First,
}

const UNSEEN: u32 = NONE;
const UNDER_WAY: u32 = NONE - 1;

pub(super) struct Forest<'a> {
    chart: &'a Chart<'a>,
    scanner: Scanner<'a>,
    tokens: &'a [Token],
    pub phrases: Phrases,
    readings: Vec<Reading>,
    /// Each node's place in `readings`.
    best: Vec<u32>,
    first: FxHashMap<u32, Reading>,
    empties: FxHashMap<(usize, u32, LinkMode), Reading>,
}

impl<'a> Forest<'a> {
    pub fn new(chart: &'a Chart<'a>, scanner: Scanner<'a>, tokens: &'a [Token]) -> Forest<'a> {
        let (phrases, readings, first, empties) = Default::default();
        let best = vec![UNSEEN; chart.nodes.len()];
        Forest { chart, scanner, tokens, phrases, readings, best, first, empties }
    }

    /// The chart must have taken the end of the text.
    pub fn read_whole(&mut self) -> Result<Result<PhraseId, Ambiguity>, Halt> {
        let mut reading = Reading::default();
        // In this order the parts of a node are mostly read before it, so recursion stays shallow.
        for node in self.chart.used_by_last()?.ones() {
            reading = self.node(node as u32, LinkMode::Best)?;
        }
        Ok(reading.ambiguity.map_or(Ok(reading.parts[0]), Err))
    }

    /// An ambiguity from an unfinished chart.
    pub fn latest_ambiguity(&mut self) -> Result<Option<Ambiguity>, Halt> {
        for node in (0..self.chart.nodes.len() as u32).rev() {
            if let Some(ambiguity) = self.node(node, LinkMode::Best)?.ambiguity {
                return Ok(Some(ambiguity));
            }
        }
        Ok(None)
    }

    fn node(&mut self, node: u32, mode: LinkMode) -> Result<Reading, Halt> {
        watch::poll()?;
        let state = self.best[node as usize];
        if mode == LinkMode::First || state == UNDER_WAY {
            if let Some(known) = self.first.get(&node) {
                return Ok(known.clone());
            }
            let link = self.chart.first_link(node);
            let reading = deep(|| self.link(node, link, LinkMode::First))?;
            return Ok(self.first.entry(node).or_insert(reading).clone());
        }
        if state != UNSEEN {
            return Ok(self.readings[state as usize].clone());
        }
        self.best[node as usize] = UNDER_WAY;
        let reading = deep(|| self.best_link(node))?;
        self.best[node as usize] = self.readings.len() as u32;
        self.readings.push(reading.clone());
        Ok(reading)
    }

    fn best_link(&mut self, node: u32) -> Result<Reading, Halt> {
        let mut link = self.chart.first_link(node);
        let mut best = self.link(node, link, LinkMode::Best)?;
        while link.next != NONE {
            link = self.chart.links[link.next as usize];
            let other = self.link(node, link, LinkMode::Best)?;
            if other.cost < best.cost {
                best = other;
            } else if other.cost == best.cost {
                self.merge(&mut best, other, self.chart.table.place(link.dotted).next.is_none());
            }
        }
        Ok(best)
    }

    fn merge(&self, best: &mut Reading, other: Reading, is_complete: bool) {
        best.ambiguity = self.smaller(best.ambiguity, other.ambiguity);
        let shape = |id: &PhraseId| self.phrases.get(*id).shape;
        if best.parts.iter().map(shape).eq(other.parts.iter().map(shape)) {
            best.rival = best.rival.take().or(other.rival);
        } else if is_complete {
            best.ambiguity = self.smaller(best.ambiguity, Some([best.parts[0], other.parts[0]]));
        } else {
            best.rival = Some(Box::new(other.parts));
        }
    }

    fn smaller(&self, one: Option<Ambiguity>, other: Option<Ambiguity>) -> Option<Ambiguity> {
        one.into_iter().chain(other).min_by_key(|[phrase, _]| {
            let tokens = &self.phrases.get(*phrase).tokens;
            (tokens.len(), tokens.start)
        })
    }

    fn link(&mut self, node: u32, link: Link, mode: LinkMode) -> Result<Reading, Halt> {
        let chart = self.chart;
        let (origin, end) = (chart.nodes[node as usize].origin, chart.nodes[node as usize].end);
        let mut child = match link.child {
            NONE => self.bare_symbol(link.dotted - 1, end, mode)?,
            child => self.node(child, mode)?,
        };
        let mut shortcut = chart.shortcuts.get(link.shortcut as usize);
        while let Some(skipped) = shortcut.filter(|shortcut| shortcut.parent != NONE) {
            let item = skipped.item;
            child = self.step(item.dotted, item.node, child, item.origin..end, mode)?;
            shortcut = chart.shortcuts.get(skipped.parent as usize);
        }
        self.step(link.dotted - 1, link.previous, child, origin..end, mode)
    }

    /// The reading of a rule once `child` has been taken for the symbol at `dotted`.
    fn step(
        &mut self,
        dotted: Dotted,
        previous: u32,
        child: Reading,
        tokens: Range<u32>,
        mode: LinkMode,
    ) -> Result<Reading, Halt> {
        watch::poll()?;
        let after = self.chart.table.place(dotted + 1);
        let mut reading = Reading::default();
        if previous == NONE {
            for empty in after.rule..dotted {
                let empty = self.bare_symbol(empty, tokens.start, mode)?;
                self.extend(&mut reading, &empty);
            }
        } else {
            reading = self.node(previous, mode)?;
        }
        self.extend(&mut reading, &child);
        if after.next.is_none() {
            reading = self.complete(after.action, reading, tokens);
        }
        Ok(reading)
    }

    fn extend(&self, reading: &mut Reading, child: &Reading) {
        reading.cost = reading.cost.saturating_add(child.cost);
        reading.parts.extend_from_slice(&child.parts);
        if let Some(rival) = &mut reading.rival {
            rival.extend_from_slice(&child.parts);
        }
        reading.ambiguity = self.smaller(reading.ambiguity, child.ambiguity);
    }

    fn complete(&mut self, action: Action, reading: Reading, tokens: Range<u32>) -> Reading {
        let token = &self.tokens[tokens.start as usize..];
        let (kind, is_costly) = match action {
            Action::Pass => (None, false),
            Action::Group => (None, true),
            Action::Literal(sort) => {
                (Some(PhraseKind::Literal(sort)), matches!(token[0].lexeme, Lexeme::Terminal(_)))
            }
            Action::Splice => {
                (self.scanner.slot_at(token[0].range.start).map(PhraseKind::Splice), false)
            }
            Action::Build(index) => {
                let is_chain = self.scanner.grammar.productions[index].is_chain();
                let wraps_splice = is_chain && self.is_untyped_splice(reading.parts[0]);
                (Some(PhraseKind::Production(index)), wraps_splice)
            }
        };
        let mut build = |parts: &Parts| {
            kind.map_or_else(|| parts[0], |kind| self.phrases.add(kind, tokens.clone(), parts))
        };
        let phrase = build(&reading.parts);
        let own = reading.rival.map(|rival| [phrase, build(&rival)]);
        Reading {
            cost: reading.cost.saturating_add(is_costly.into()),
            parts: Parts::from_slice(&[phrase]),
            rival: None,
            ambiguity: self.smaller(reading.ambiguity, own),
        }
    }

    fn is_untyped_splice(&self, phrase: PhraseId) -> bool {
        let kind = self.phrases.get(phrase).kind;
        matches!(kind, PhraseKind::Splice(slot) if self.scanner.slots[slot].fits == Fits::Anywhere)
    }

    /// The reading of a symbol that has no node: a token, or a nonterminal that is empty here.
    fn bare_symbol(&mut self, dotted: Dotted, at: u32, mode: LinkMode) -> Result<Reading, Halt> {
        let table = &self.chart.table;
        match table.place(dotted).next {
            Some(Symbol::Nonterminal(number)) => {
                self.empty(table.nonterminal(number).sort, at, mode)
            }
            _ => Ok(Reading::default()),
        }
    }

    fn empty(&mut self, sort: Sort, at: u32, mode: LinkMode) -> Result<Reading, Halt> {
        let grammar = self.scanner.grammar;
        let Sort::Category(category) = sort else { return Ok(Reading::default()) };
        let Some(usual) = grammar.categories[category].empty else { return Ok(Reading::default()) };
        if let Some(known) = self.empties.get(&(category, at, mode)) {
            return Ok(known.clone());
        }
        watch::poll()?;
        let mut reading = deep(|| self.empty_by(usual, at, mode))?;
        if mode == LinkMode::Best {
            let mut others =
                grammar.categories[category].productions.clone().filter(|index| *index != usual);
            if let Some(other) = others.find(|index| grammar.may_be_empty(*index)) {
                let other = self.empty_by(other, at, LinkMode::First)?;
                self.merge(&mut reading, other, true);
            }
        }
        Ok(self.empties.entry((category, at, mode)).or_insert(reading).clone())
    }

    fn empty_by(&mut self, production: usize, at: u32, mode: LinkMode) -> Result<Reading, Halt> {
        let mut reading = Reading::default();
        for (_, sort) in self.scanner.grammar.productions[production].holes() {
            let child = self.empty(sort, at, mode)?;
            self.extend(&mut reading, &child);
        }
        Ok(self.complete(Action::Build(production), reading, at..at))
    }
}
