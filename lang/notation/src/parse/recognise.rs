//! Feeds the chart one token at a time.

use std::ops::Range;

use derivant_base::Halt;
use smallvec::SmallVec;

use super::chart::{Chart, Item};
use super::forest::{Ambiguity, Forest};
use super::numerals;
use super::phrase::{PhraseId, Phrases};
use super::scanner::{Candidate, Scanner};
use super::table::{Sought, Symbol};
use crate::grammar::{Lexeme, Sort};

pub(super) struct Token {
    pub range: Range<usize>,
    /// A terminal, if the token can be both that and a literal.
    pub lexeme: Lexeme,
}

/// Where the text stopped making sense.
pub(super) struct Stuck {
    pub at: usize,
    pub found: Option<Candidate>,
    pub expected: Vec<Lexeme>,
    /// The sorts of phrase that are due there.
    pub phrases: Vec<Sort>,
}

pub(super) enum Outcome {
    Read(PhraseId),
    Ambiguous(Ambiguity),
    Stuck(Stuck),
    /// There were too many derivations to go on, though none was seen to give a different term.
    Swamped,
}

pub(super) struct Attempt {
    pub outcome: Outcome,
    pub tokens: Vec<Token>,
    pub phrases: Phrases,
}

/// Harmless ambiguity, such as whose parentheses these are, stays within so much for each token.
const EXTRA_LINKS_PER_TOKEN: usize = 32;

/// Gives up on ambiguous text after about `patience` redundant derivations.
pub(super) fn attempt(scanner: Scanner, sort: Sort, patience: usize) -> Result<Attempt, Halt> {
    let first = attempt_with(scanner, sort, patience, &[])?;
    let operators = numerals::false_signs(scanner, &first)?;
    if operators.is_empty() {
        return Ok(first);
    }
    let second = attempt_with(scanner, sort, patience, &operators)?;
    Ok(if matches!(second.outcome, Outcome::Stuck(_)) { first } else { second })
}

fn attempt_with(
    scanner: Scanner,
    sort: Sort,
    patience: usize,
    operators: &[usize],
) -> Result<Attempt, Halt> {
    let grammar = scanner.grammar;
    let mut table = grammar.table.borrow_mut();
    let start = table.number(grammar, Sought::Start(sort));
    let chart = Chart::new(grammar, &mut table, start)?;
    let mut driver = Driver { scanner, operators, chart, tokens: Vec::new(), scanned: Vec::new() };
    let ending = driver.run(patience)?;
    let mut forest = Forest::new(&driver.chart, scanner, &driver.tokens);
    let outcome = match ending {
        Ending::Accepted => forest.read_whole()?.map_or_else(Outcome::Ambiguous, Outcome::Read),
        Ending::Swamped => forest.latest_ambiguity()?.map_or(Outcome::Swamped, Outcome::Ambiguous),
        Ending::Stuck(stuck) => Outcome::Stuck(stuck),
    };
    let phrases = forest.phrases;
    Ok(Attempt { outcome, tokens: driver.tokens, phrases })
}

enum Ending {
    Accepted,
    Swamped,
    Stuck(Stuck),
}

struct Driver<'a> {
    scanner: Scanner<'a>,
    /// The places, in order, at which a minus is a sign only if it can be nothing else.
    operators: &'a [usize],
    chart: Chart<'a>,
    tokens: Vec<Token>,
    /// The items that took the newest token.
    scanned: Vec<Item>,
}

impl Driver<'_> {
    fn run(&mut self, patience: usize) -> Result<Ending, Halt> {
        let mut at = self.scanner.skip_blanks(0);
        let mut is_after_comment = true;
        loop {
            let mut candidates = self.scanner.candidates(at, self.touches_operand(at));
            if self.operators.binary_search(&at).is_ok() {
                candidates.sort_by_key(|candidate| candidate.lexeme == Lexeme::Literal(Sort::Int));
            }
            let comment_end = self.scanner.comment_end(at);
            if comment_end.is_some() {
                candidates.retain(|candidate| candidate.end >= at + 2);
            }
            let bit = |candidate: &Candidate| self.scanner.grammar.bit(candidate.lexeme);
            let bits: SmallVec<[usize; 4]> = candidates.iter().map(bit).collect();
            if is_after_comment {
                self.chart.redo_set(&self.scanned, Some(&bits))?;
            } else {
                self.chart.push_set(&self.scanned, Some(&bits))?;
            }
            if self.chart.extra_links() > patience + EXTRA_LINKS_PER_TOKEN * self.tokens.len() {
                return Ok(Ending::Swamped);
            }
            let taken = self.take(at, &candidates);
            is_after_comment = taken.is_none();
            at = match (taken, comment_end) {
                (Some(Candidate { lexeme: Lexeme::End, .. }), _) => break,
                (Some(Candidate { end, .. }), _) | (None, Some(end)) => {
                    self.scanner.skip_blanks(end)
                }
                (None, None) => {
                    return self.stuck(at, candidates.first().copied()).map(Ending::Stuck);
                }
            };
        }
        self.chart.push_set(&self.scanned, None)?;
        Ok(Ending::Accepted)
    }

    /// Whether the last token ends just here, and ends a phrase that is not a statement.
    fn touches_operand(&self, at: usize) -> bool {
        let is_finished = |item: &Item| self.chart.table.place(item.dotted + 1).next.is_none();
        self.tokens.last().is_some_and(|last| last.range.end == at)
            && !self.scanner.text[..at].ends_with([';', ','])
            && self.scanned.iter().any(is_finished)
    }

    fn waiters(&self, lexeme: Lexeme) -> impl Iterator<Item = Item> {
        let symbol = Symbol::Token(self.scanner.grammar.bit(lexeme) as u32);
        self.chart.waiters(self.chart.position(), symbol)
    }

    /// Takes the longest candidate that is wanted, in every way that it is wanted.
    fn take(&mut self, at: usize, candidates: &[Candidate]) -> Option<Candidate> {
        let taken =
            *candidates.iter().find(|candidate| self.waiters(candidate.lexeme).next().is_some())?;
        let mut scanned = std::mem::take(&mut self.scanned);
        scanned.clear();
        for candidate in candidates.iter().filter(|candidate| candidate.end == taken.end) {
            scanned.extend(self.waiters(candidate.lexeme));
        }
        self.scanned = scanned;
        self.tokens.push(Token { range: at..taken.end, lexeme: taken.lexeme });
        Some(taken)
    }

    fn stuck(&mut self, at: usize, found: Option<Candidate>) -> Result<Stuck, Halt> {
        self.chart.redo_set(&self.scanned, None)?;
        let grammar = self.scanner.grammar;
        let literals = [Sort::Int, Sort::Symbol, Sort::String, Sort::Bool].map(Lexeme::Literal);
        // The grammar's own terminals say more than the parentheses, which are numbered first.
        let count = grammar.lexicon.terminals.len();
        let terminals = (2..count).chain(0..2).map(Lexeme::Terminal);
        let all =
            literals.into_iter().chain(terminals).chain([Lexeme::Splice(Sort::Other), Lexeme::End]);
        let expected = all.filter(|lexeme| self.waiters(*lexeme).next().is_some()).collect();
        let mut phrases = Vec::new();
        for (symbol, _) in self.chart.in_progress() {
            if let Symbol::Nonterminal(number) = symbol {
                let sort = self.chart.table.nonterminal(*number).sort;
                if !phrases.contains(&sort) {
                    phrases.push(sort);
                }
            }
        }
        Ok(Stuck { at, found, expected, phrases })
    }
}
