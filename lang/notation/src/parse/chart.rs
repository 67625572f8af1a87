//! Earley's recogniser, which keeps every derivation as a shared forest.
//!
//! It looks one token ahead, steps over empty phrases as in Aycock and Horspool's "Practical Earley
//! Parsing", and takes right recursion in linear time as in Leo's "A general context-free parsing
//! algorithm running in linear time on every LR(k) grammar without using lookahead".

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::rc::Rc;

use derivant_base::{Halt, watch};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::table::{Dotted, Prediction, Symbol, Table};
use crate::grammar::Grammar;

/// Stands for no node, link or shortcut.
pub(super) const NONE: u32 = u32::MAX;

/// The start of a rule over some tokens or, once the rule is complete, its nonterminal over them.
pub(super) struct ForestNode {
    pub origin: u32,
    pub end: u32,
    /// The first of a list. It never leads round a cycle.
    pub link: u32,
}

/// One way to derive a node: a shorter start of the rule, and then one symbol.
#[derive(Clone, Copy)]
pub(super) struct Link {
    /// The place after the symbol.
    pub dotted: Dotted,
    /// `NONE` if everything before the symbol is empty.
    pub previous: u32,
    /// `NONE` for a token or an empty phrase.
    pub child: u32,
    /// If there is one, `child` lies at the foot of this chain of skipped completions.
    pub shortcut: u32,
    pub next: u32,
}

/// A rule in progress.
#[derive(Clone, Copy)]
pub(super) struct Item {
    pub dotted: Dotted,
    pub origin: u32,
    /// `NONE` if it is only predicted.
    pub node: u32,
}

/// An item that alone waits for a nonterminal, and is complete once it has it.
#[derive(Clone, Copy)]
pub(super) struct Shortcut {
    pub item: Item,
    /// The one that its completion sets off.
    pub parent: u32,
    top: u32,
}

struct EarleySet {
    waiting: Range<usize>,
    prediction: Rc<Prediction>,
}

pub(super) struct Chart<'a> {
    pub grammar: &'a Grammar,
    pub table: &'a mut Table,
    pub nodes: Vec<ForestNode>,
    pub links: Vec<Link>,
    pub shortcuts: Vec<Shortcut>,
    sets: Vec<EarleySet>,
    /// Sorted by symbol within each set.
    waiting: Vec<(Symbol, Item)>,
    shortcut_for: FxHashMap<(u32, u32), u32>,
    /// The nodes of the set being built, by whether they are complete, what they are, and origin.
    current: FxHashMap<(bool, u32, u32), u32>,
    /// The numbers of nodes and links before the newest set.
    checkpoint: (usize, usize),
}

/// The bits of the lexemes that may come next; `None` for any.
pub(super) type Lookahead<'a> = Option<&'a [usize]>;

impl<'a> Chart<'a> {
    pub fn new(grammar: &'a Grammar, table: &'a mut Table, start: u32) -> Result<Chart<'a>, Halt> {
        let sets = vec![EarleySet { waiting: 0..0, prediction: table.predict(grammar, &[start])? }];
        let (nodes, links, shortcuts, waiting, shortcut_for, current) = Default::default();
        let checkpoint = (0, 0);
        Ok(Chart {
            grammar,
            table,
            nodes,
            links,
            shortcuts,
            sets,
            waiting,
            shortcut_for,
            current,
            checkpoint,
        })
    }

    /// The number of tokens taken.
    pub fn position(&self) -> u32 {
        self.sets.len() as u32 - 1
    }

    /// How many derivations there are beyond one for each node.
    pub fn extra_links(&self) -> usize {
        self.links.len() - self.nodes.len()
    }

    pub fn first_link(&self, node: u32) -> Link {
        self.links[self.nodes[node as usize].link as usize]
    }

    /// The newest node, and those that it is derived from.
    pub fn used_by_last(&self) -> Result<FixedBitSet, Halt> {
        let mut used = FixedBitSet::with_capacity(self.nodes.len());
        let mut used_shortcuts = FixedBitSet::with_capacity(self.shortcuts.len());
        let mut pending = vec![self.nodes.len() as u32 - 1];
        while let Some(node) = pending.pop() {
            if node == NONE || used.put(node as usize) {
                continue;
            }
            watch::poll()?;
            let mut next = self.nodes[node as usize].link;
            while let Some(link) = self.links.get(next as usize) {
                pending.extend([link.previous, link.child]);
                let mut shortcut = link.shortcut;
                while shortcut != NONE && !used_shortcuts.put(shortcut as usize) {
                    pending.push(self.shortcuts[shortcut as usize].item.node);
                    shortcut = self.shortcuts[shortcut as usize].parent;
                }
                next = link.next;
            }
        }
        Ok(used)
    }

    pub fn waiters(&self, position: u32, symbol: Symbol) -> impl Iterator<Item = Item> {
        let set = &self.sets[position as usize];
        let all = &self.waiting[set.waiting.clone()];
        let started = all[all.partition_point(|(next, _)| *next < symbol)..].iter();
        let started = started.take_while(move |(next, _)| *next == symbol).map(|(_, item)| *item);
        let predicted = set.prediction.get(&symbol).into_iter().flatten();
        started.chain(predicted.map(move |&dotted| Item { dotted, origin: position, node: NONE }))
    }

    /// The rules that are under way at the newest position.
    pub fn in_progress(&self) -> &[(Symbol, Item)] {
        self.sets.last().map_or(&[], |set| &self.waiting[set.waiting.clone()])
    }

    /// Adds the set in which `scanned` have taken their token.
    pub fn push_set(&mut self, scanned: &[Item], lookahead: Lookahead) -> Result<(), Halt> {
        self.checkpoint = (self.nodes.len(), self.links.len());
        // Clearing costs as much as the largest set so far.
        if self.current.capacity() > 8 * self.current.len().max(64) {
            self.current = FxHashMap::default();
        }
        self.current.clear();
        let first_waiting = self.waiting.len();
        for &item in scanned {
            self.advance(item, NONE, NONE, lookahead);
        }
        let mut node = self.checkpoint.0 as u32;
        while (node as usize) < self.nodes.len() {
            watch::poll()?;
            self.process(node, lookahead);
            node += 1;
        }
        self.waiting[first_waiting..].sort_by_key(|(symbol, _)| *symbol);
        let mut wanted: SmallVec<[u32; 16]> = (self.waiting[first_waiting..].iter())
            .map_while(|(symbol, _)| match symbol {
                Symbol::Nonterminal(number) => Some(*number),
                Symbol::Token(_) => None,
            })
            .collect();
        wanted.dedup();
        let prediction = self.table.predict(self.grammar, &wanted)?;
        self.sets.push(EarleySet { waiting: first_waiting..self.waiting.len(), prediction });
        Ok(())
    }

    /// Builds the newest set again for a different lookahead.
    pub fn redo_set(&mut self, scanned: &[Item], lookahead: Lookahead) -> Result<(), Halt> {
        let Some(set) = self.sets.pop_if(|_| !scanned.is_empty()) else { return Ok(()) };
        self.waiting.truncate(set.waiting.start);
        self.nodes.truncate(self.checkpoint.0);
        self.links.truncate(self.checkpoint.1);
        self.push_set(scanned, lookahead)
    }

    fn process(&mut self, node: u32, lookahead: Lookahead) {
        let (origin, dotted) = (self.nodes[node as usize].origin, self.first_link(node).dotted);
        let place = self.table.place(dotted);
        if let Some(next) = place.next {
            let item = Item { dotted, origin, node };
            self.waiting.push((next, item));
            if self.table.is_nullable(next) {
                self.advance(item, NONE, NONE, lookahead);
            }
            return;
        }
        let shortcut = self.shortcut(origin, place.nonterminal);
        if shortcut != NONE {
            let top = self.shortcuts[self.shortcuts[shortcut as usize].top as usize];
            return self.advance(top.item, node, shortcut, lookahead);
        }
        let waiters = self.waiters(origin, Symbol::Nonterminal(place.nonterminal));
        let viable: SmallVec<[Item; 16]> =
            waiters.filter(|item| self.is_viable(item.dotted + 1, lookahead)).collect();
        for item in viable {
            self.advance(item, node, NONE, None);
        }
    }

    fn is_viable(&self, dotted: Dotted, lookahead: Lookahead) -> bool {
        let Some(bits) = lookahead else { return true };
        let place = self.table.place(dotted);
        let allowed = match place.next {
            Some(Symbol::Token(bit)) => return bits.contains(&(bit as usize)),
            Some(next) if self.table.is_nullable(next) => return true,
            Some(Symbol::Nonterminal(next)) => {
                self.grammar.first(self.table.nonterminal(next).sort)
            }
            None => &self.table.nonterminal(place.nonterminal).follow,
        };
        bits.iter().any(|bit| allowed.contains(*bit))
    }

    fn advance(&mut self, item: Item, child: u32, shortcut: u32, lookahead: Lookahead) {
        let dotted = item.dotted + 1;
        if !self.is_viable(dotted, lookahead) {
            return;
        }
        let place = self.table.place(dotted);
        let key = match place.next {
            Some(_) => (false, dotted, item.origin),
            None => (true, place.nonterminal, item.origin),
        };
        let link = self.links.len() as u32;
        let next = match self.current.entry(key) {
            Entry::Occupied(known) => {
                let first = self.nodes[*known.get() as usize].link;
                std::mem::replace(&mut self.links[first as usize].next, link)
            }
            Entry::Vacant(new) => {
                new.insert(self.nodes.len() as u32);
                let end = self.sets.len() as u32;
                self.nodes.push(ForestNode { origin: item.origin, end, link });
                NONE
            }
        };
        self.links.push(Link { dotted, previous: item.node, child, shortcut, next });
    }

    fn shortcut(&mut self, mut position: u32, mut nonterminal: u32) -> u32 {
        let mut path = SmallVec::<[((u32, u32), Item); 4]>::new();
        let mut parent = NONE;
        while let Some(item) = self.sole_waiter(position, nonterminal) {
            if let Some(known) = self.shortcut_for.get(&(position, nonterminal)) {
                parent = *known;
                break;
            }
            path.push(((position, nonterminal), item));
            (position, nonterminal) = (item.origin, self.table.place(item.dotted).nonterminal);
        }
        for (key, item) in path.into_iter().rev() {
            let own = self.shortcuts.len() as u32;
            let top = self.shortcuts.get(parent as usize).map_or(own, |parent| parent.top);
            self.shortcuts.push(Shortcut { item, parent, top });
            self.shortcut_for.insert(key, own);
            parent = own;
        }
        parent
    }

    fn sole_waiter(&self, position: u32, nonterminal: u32) -> Option<Item> {
        let mut waiters = self.waiters(position, Symbol::Nonterminal(nonterminal));
        let item = waiters.next()?;
        (waiters.next().is_none() && self.table.place(item.dotted + 1).next.is_none())
            .then_some(item)
    }
}
