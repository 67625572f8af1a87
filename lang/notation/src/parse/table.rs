//! The grammar with its precedence unfolded into plain context-free rules, as they are needed.

use std::rc::Rc;

use derivant_base::{Halt, watch};
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::grammar::{Context, Element, Grammar, Lexeme, Lexicon, Production, Sort, Verdict};

/// A rule with a place in it. Adding one moves the place past the next symbol.
pub(super) type Dotted = u32;

/// What a nonterminal derives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Sought {
    /// The whole text.
    Start(Sort),
    /// A phrase of a category that may stand in a context.
    Open(usize, Context),
    /// A phrase that may stand in any context.
    Closed(Sort),
}

/// A nonterminal by its number, or a lexeme by its bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Symbol {
    Nonterminal(u32),
    Token(u32),
}

/// What a rule makes of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Action {
    Pass,
    Group,
    Literal(Sort),
    Splice,
    Build(usize),
}

#[derive(Clone, Copy)]
pub(super) struct RulePlace {
    pub next: Option<Symbol>,
    pub nonterminal: u32,
    pub action: Action,
    pub rule: Dotted,
}

pub(super) struct Nonterminal {
    pub sought: Sought,
    pub sort: Sort,
    pub is_nullable: bool,
    pub follow: FixedBitSet,
    rules: Option<Rc<[Dotted]>>,
}

/// The rules that may start at a position, by the symbol that each waits for. Positions that want
/// the same nonterminals share one, so the chart never holds these items.
pub(super) type Prediction = FxHashMap<Symbol, SmallVec<[Dotted; 4]>>;

#[derive(Default)]
pub(crate) struct Table {
    pub(super) places: Vec<RulePlace>,
    pub(super) nonterminals: Vec<Nonterminal>,
    numbers: FxHashMap<Sought, u32>,
    predictions: FxHashMap<Vec<u32>, Rc<Prediction>>,
}

const MOST_PREDICTIONS: usize = 4096;

fn is_closed(production: &Production) -> bool {
    let ends_in_phrase = production.elements.last().is_some_and(|last| last.category().is_some());
    !(production.opens_left || production.is_tail || ends_in_phrase)
}

impl Table {
    pub(super) fn place(&self, dotted: Dotted) -> RulePlace {
        self.places[dotted as usize]
    }

    pub(super) fn nonterminal(&self, number: u32) -> &Nonterminal {
        &self.nonterminals[number as usize]
    }

    pub(super) fn is_nullable(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Nonterminal(number) if self.nonterminal(number).is_nullable)
    }

    pub(super) fn number(&mut self, grammar: &Grammar, sought: Sought) -> u32 {
        *self.numbers.entry(sought).or_insert_with(|| {
            self.nonterminals.push(Nonterminal::new(grammar, sought));
            self.nonterminals.len() as u32 - 1
        })
    }

    /// `wanted` is sorted.
    pub(super) fn predict(
        &mut self,
        grammar: &Grammar,
        wanted: &[u32],
    ) -> Result<Rc<Prediction>, Halt> {
        if let Some(known) = self.predictions.get(wanted) {
            return Ok(Rc::clone(known));
        }
        let mut prediction = Prediction::default();
        let mut seen: FxHashSet<u32> = wanted.iter().copied().collect();
        let mut pending = wanted.to_vec();
        while let Some(number) = pending.pop() {
            watch::poll()?;
            for &rule in self.rules(grammar, number).iter() {
                for dotted in rule.. {
                    let Some(next) = self.place(dotted).next else { break };
                    prediction.entry(next).or_default().push(dotted);
                    if let Symbol::Nonterminal(inner) = next
                        && seen.insert(inner)
                    {
                        pending.push(inner);
                    }
                    if !self.is_nullable(next) {
                        break;
                    }
                }
            }
        }
        if self.predictions.len() >= MOST_PREDICTIONS {
            self.predictions.clear();
        }
        Ok(Rc::clone(self.predictions.entry(wanted.to_vec()).or_insert(Rc::new(prediction))))
    }

    fn rules(&mut self, grammar: &Grammar, number: u32) -> Rc<[Dotted]> {
        if let Some(rules) = &self.nonterminal(number).rules {
            return Rc::clone(rules);
        }
        let mut rules = Vec::new();
        for (action, symbols) in self.alternatives(grammar, number) {
            let rule = self.places.len() as Dotted;
            for next in symbols.into_iter().map(Some).chain([None]) {
                self.places.push(RulePlace { next, nonterminal: number, action, rule });
            }
            rules.push(rule);
        }
        Rc::clone(self.nonterminals[number as usize].rules.insert(rules.into()))
    }

    fn alternatives(&mut self, grammar: &Grammar, number: u32) -> Vec<(Action, Vec<Symbol>)> {
        let token = |lexeme| Symbol::Token(grammar.bit(lexeme) as u32);
        let anywhere = Context::default();
        let Nonterminal { sought, sort, .. } = *self.nonterminal(number);
        let (mut alternatives, context) = match sought {
            Sought::Start(_) => {
                let whole = self.hole(grammar, sort, anywhere);
                return vec![(Action::Pass, vec![whole, token(Lexeme::End)])];
            }
            Sought::Open(_, context) => {
                let closed = Symbol::Nonterminal(self.number(grammar, Sought::Closed(sort)));
                (vec![(Action::Pass, vec![closed])], Some(context))
            }
            Sought::Closed(_) => {
                let [open, close] =
                    [Lexicon::OPEN, Lexicon::CLOSE].map(|t| token(Lexeme::Terminal(t)));
                let alternatives = vec![
                    (Action::Group, vec![open, self.hole(grammar, sort, anywhere), close]),
                    (Action::Literal(sort), vec![token(Lexeme::Literal(sort))]),
                    (Action::Splice, vec![token(Lexeme::Splice(sort))]),
                ];
                (alternatives, None)
            }
        };
        let Sort::Category(category) = sort else { return alternatives };
        for index in grammar.categories[category].productions.clone() {
            let production = &grammar.productions[index];
            let belongs = is_closed(production) == context.is_none();
            let context = context.unwrap_or_default();
            if belongs && grammar.verdict(index, context) != Verdict::Forbidden {
                let symbols =
                    production.elements.iter().enumerate().map(|(place, element)| match *element {
                        Element::Terminal(terminal) => token(Lexeme::Terminal(terminal)),
                        Element::Hole(sort) => {
                            self.hole(grammar, sort, grammar.lean_context(index, place, context))
                        }
                    });
                alternatives.push((Action::Build(index), symbols.collect()));
            }
        }
        alternatives
    }

    fn hole(&mut self, grammar: &Grammar, sort: Sort, context: Context) -> Symbol {
        let sought = match sort {
            Sort::Category(category) => Sought::Open(category, context),
            _ => Sought::Closed(sort),
        };
        Symbol::Nonterminal(self.number(grammar, sought))
    }
}

impl Nonterminal {
    fn new(grammar: &Grammar, sought: Sought) -> Nonterminal {
        let (sort, context) = match sought {
            Sought::Start(sort) | Sought::Closed(sort) => (sort, None),
            Sought::Open(category, context) => (Sort::Category(category), Some(context)),
        };
        let mut follow = grammar.follow(sort).clone();
        if let Some(operators) = context.and_then(|context| grammar.operators_after(context)) {
            follow.clear();
            operators.for_each(|operator| grammar.add_next(operator, 0, &mut follow));
        }
        let is_nullable = context.is_some() && grammar.is_nullable(Element::Hole(sort));
        Nonterminal { sought, sort, is_nullable, follow, rules: None }
    }
}
