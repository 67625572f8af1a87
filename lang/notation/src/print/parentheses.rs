//! Chooses the fewest parentheses with which a term reads back as itself.
//!
//! Precedence settles nearly all of them. Since any context-free grammar is allowed, the result is
//! then read back with the parser, and if that fails the parser is asked which others are needed.

use std::rc::Rc;

use derivant_base::{Halt, deep};
use smallvec::SmallVec;

use super::layout::{Fragment, Layout, Level, Listener, Piece, TermPart};
use super::read_back::Search;
use super::spacing::is_word;
use crate::grammar::{Context, Element, Grammar, Production, Sort, Verdict, is_signed};

impl Layout<'_> {
    pub fn group_terms(&mut self) -> Result<(), Halt> {
        for root in 0..self.nodes.len() {
            self.listener.poll()?;
            let TermPart::Term(ctor) = self.nodes[root].role else { continue };
            if self.nodes[root].grammar.is_some() {
                continue;
            }
            let Ok(grammar) = Grammar::of(self.printer.program, Some(ctor.owner)) else { continue };
            let Some(production) = grammar.production_of(ctor) else { continue };
            let phrases = self.claim(&grammar, root, production);
            let Layout { nodes, listener, .. } = &*self;
            let term = Term { nodes, grammar: &grammar, phrases: &phrases, listener };
            let grouped = term.choose(self.printer.is_explicit);
            for (phrase, is_grouped) in phrases.iter().zip(grouped).rev() {
                self.nodes[phrase.node].is_grouped = is_grouped;
                if grammar.productions[phrase.production].is_chain() {
                    let inner =
                        phrase.holes[0].phrase.map(|inner| self.nodes[phrases[inner].node].level);
                    self.nodes[phrase.node].level = inner.unwrap_or(Level::Atom);
                }
            }
        }
        Ok(())
    }

    /// Whether a child was grouped together with its parent.
    pub fn is_same_term(&self, parent: usize, child: usize) -> bool {
        let [parent, child] = [parent, child].map(|node| self.nodes[node].grammar.as_ref());
        parent.zip(child).is_some_and(|(parent, child)| Rc::ptr_eq(parent, child))
    }

    /// Lists the nodes of the term at `root`, parents first.
    fn claim(&mut self, grammar: &Rc<Grammar>, root: usize, production: usize) -> Vec<Phrase> {
        let mut phrases = vec![Phrase { node: root, production, holes: Vec::new() }];
        let mut next = 0;
        while let Some(&Phrase { node, production, .. }) = phrases.get(next) {
            self.nodes[node].grammar = Some(Rc::clone(grammar));
            let holes = grammar.productions[production].holes().zip(self.nodes[node].children());
            let holes = holes.map(|((place, sort), node)| {
                let production = match (sort, self.nodes[node].role) {
                    (Sort::Category(_), TermPart::Term(ctor)) => grammar.production_of(ctor),
                    _ => None,
                };
                let phrase = production.map(|production| {
                    phrases.push(Phrase { node, production, holes: Vec::new() });
                    phrases.len() - 1
                });
                Hole { place, sort, node, phrase }
            });
            phrases[next].holes = holes.collect();
            next += 1;
        }
        phrases
    }
}

pub(super) struct Phrase {
    pub node: usize,
    pub production: usize,
    pub holes: Vec<Hole>,
}

pub(super) struct Hole {
    pub place: usize,
    pub sort: Sort,
    pub node: usize,
    /// `None` for a literal, a metavariable or anything else that is not a production.
    pub phrase: Option<usize>,
}

pub(super) struct Term<'a> {
    pub nodes: &'a [Fragment<'a>],
    pub grammar: &'a Grammar,
    pub phrases: &'a [Phrase],
    listener: &'a Listener,
}

/// The fewest parentheses that a phrase needs inside it, in each context that it has been met in.
/// There are at most four: each of its neighbours is there, or is cut off by a parenthesis.
type Costs = Vec<SmallVec<[(Context, usize); 1]>>;

impl Term<'_> {
    fn production(&self, phrase: usize) -> &Production {
        &self.grammar.productions[self.phrases[phrase].production]
    }

    fn is_compound(&self, phrase: usize) -> bool {
        self.production(phrase).elements.len() > 1
    }

    /// Which phrases get parentheses.
    fn choose(&self, is_explicit: bool) -> Vec<bool> {
        let signed = self.signed_operands();
        let candidates: Vec<usize> = (1..self.phrases.len())
            .filter(|phrase| self.is_compound(*phrase) || signed[*phrase])
            .collect();
        if candidates.is_empty() {
            return vec![false; self.phrases.len()];
        }
        let arguments = self.arguments();
        let (mut grouped, mut doubtful) = self.by_precedence(&arguments);
        for phrase in (0..grouped.len()).filter(|phrase| signed[*phrase]) {
            doubtful.extend((!grouped[phrase]).then_some(phrase));
            grouped[phrase] = true;
        }
        let mut search = Search::new(self, grouped.clone());
        if search.is_spent() || search.reads_back() {
            search.remove(&doubtful);
            return search.grouped;
        }
        candidates.iter().for_each(|phrase| search.grouped[*phrase] = true);
        if !search.reads_back() {
            return if is_explicit { search.grouped } else { grouped };
        }
        let optional = candidates.into_iter().filter(|phrase| !arguments[*phrase]);
        let (likely, unlikely): (Vec<_>, Vec<_>) = optional.partition(|phrase| grouped[*phrase]);
        search.remove(&unlikely);
        search.remove(&likely);
        search.grouped
    }

    /// The negative numbers whose sign might be read as a minus of more: `(-2) ^ 2`.
    fn signed_operands(&self) -> Vec<bool> {
        let is_negative = |mut phrase: usize| loop {
            let first = self.phrases[phrase].holes.first();
            match first.filter(|_| self.production(phrase).passes_sign()) {
                Some(&Hole { phrase: Some(inner), .. }) => phrase = inner,
                Some(&Hole { node, sort: Sort::Int, .. }) => {
                    let Fragment { role, pieces, .. } = &self.nodes[node];
                    break *role == TermPart::Literal
                        && matches!(pieces.first(), Some(Piece::Text(_, text)) if is_signed(text));
                }
                _ => break false,
            }
        };
        let mut signed = vec![false; self.phrases.len()];
        for (index, phrase) in self.phrases.iter().enumerate() {
            if let Some(first) = phrase.holes.first().and_then(|hole| hole.phrase) {
                signed[first] = self.grammar.binds_tighter_than_minus(self.production(index))
                    && is_negative(first);
            }
        }
        signed
    }

    /// The phrases that are bracketed for the reader's sake: `Div (Con 1) (Con 0)`.
    fn arguments(&self) -> Vec<bool> {
        let mut arguments = vec![false; self.phrases.len()];
        for (index, phrase) in self.phrases.iter().enumerate() {
            let production = self.production(index);
            let [Element::Terminal(head), holes @ ..] = &production.elements[..] else { continue };
            let own = |hole: &Element| hole.category() == Some(production.category);
            if holes.len() == phrase.holes.len()
                && holes.windows(2).any(|pair| pair.iter().all(own))
                && is_word(&self.grammar.lexicon.terminals[*head].text)
            {
                for inner in phrase.holes.iter().filter_map(|hole| hole.phrase) {
                    arguments[inner] = self.nodes[self.phrases[inner].node].is_spaced();
                }
            }
        }
        arguments
    }

    /// Also lists the parentheses that guard against a reading which may not exist.
    fn by_precedence(&self, forced: &[bool]) -> (Vec<bool>, Vec<usize>) {
        let mut costs = vec![SmallVec::new(); self.phrases.len()];
        let (mut grouped, mut doubtful) = (forced.to_vec(), Vec::new());
        let mut contexts = vec![Context::default(); self.phrases.len()];
        for phrase in 0..self.phrases.len() {
            grouped[phrase] = self.best(phrase, contexts[phrase], forced, &mut costs).0;
            if grouped[phrase]
                && !forced[phrase]
                && !self.grammar.surely_conflicts(self.phrases[phrase].production, contexts[phrase])
            {
                doubtful.push(phrase);
            }
            let context = if grouped[phrase] { Context::default() } else { contexts[phrase] };
            for (inner, context) in self.inner_contexts(phrase, context) {
                contexts[inner] = context;
            }
        }
        (grouped, doubtful)
    }

    fn inner_contexts(
        &self,
        phrase: usize,
        context: Context,
    ) -> impl Iterator<Item = (usize, Context)> {
        let Phrase { production, holes, .. } = &self.phrases[phrase];
        holes.iter().filter_map(move |hole| {
            Some((hole.phrase?, self.grammar.hole_context(*production, hole.place, context)))
        })
    }

    /// Whether to group a phrase, and the parentheses that it then has in all.
    fn best(
        &self,
        phrase: usize,
        context: Context,
        forced: &[bool],
        costs: &mut Costs,
    ) -> (bool, usize) {
        let verdict = self.grammar.verdict(self.phrases[phrase].production, context);
        let bare = (verdict == Verdict::Allowed && !forced[phrase])
            .then(|| self.cost(phrase, context, forced, costs));
        if let Some(bare @ (0 | 1)) = bare {
            return (false, bare);
        }
        let grouped = 1 + self.cost(phrase, Context::default(), forced, costs);
        bare.filter(|bare| *bare <= grouped).map_or((true, grouped), |bare| (false, bare))
    }

    fn cost(&self, phrase: usize, context: Context, forced: &[bool], costs: &mut Costs) -> usize {
        if let Some((_, cost)) = costs[phrase].iter().find(|(known, _)| *known == context) {
            return *cost;
        }
        if self.listener.poll().is_err() {
            return 0;
        }
        let inner = self.inner_contexts(phrase, context);
        let cost =
            inner.map(|(inner, context)| deep(|| self.best(inner, context, forced, costs).1)).sum();
        costs[phrase].push((context, cost));
        cost
    }
}
