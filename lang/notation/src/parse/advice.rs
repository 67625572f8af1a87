//! The annotations that would settle an ambiguity.

use derivant_core::Associativity;

use super::Text;
use super::forest::Ambiguity;
use super::problem::Remedy;
use crate::grammar::{Element, Production, Sort};

/// A production, and an annotation for it.
type Proposal<'a> = (&'a Production, Associativity, i64);

impl Text<'_> {
    /// `shown` is how the message writes each reading.
    pub(super) fn remedies(&self, readings: Ambiguity, shown: [&str; 2]) -> Option<Vec<Remedy>> {
        let [one, other] = readings.map(|reading| self.production(self.operator(reading)));
        self.annotations(one?, other?, shown)
            .or_else(|| self.annotations(other?, one?, [shown[1], shown[0]]))
    }

    /// Advice for when `later` is on top in the first reading, and `earlier` in the second. The
    /// reading that books would choose comes first.
    fn annotations(
        &self,
        later: &Production,
        earlier: &Production,
        shown: [&str; 2],
    ) -> Option<Vec<Remedy>> {
        let is_dangling = earlier.elements.len() < later.elements.len()
            && later.elements.starts_with(&earlier.elements);
        let (level, other_level) = (self.level(earlier), self.level(later));
        let advice = if is_dangling {
            let both = [earlier, later].map(|production| (production, Associativity::Right, level));
            [self.annotate(shown[1], &both), None]
        } else if !later.opens_left || earlier.elements.last()?.category().is_none() {
            return None;
        } else if later.ctor == earlier.ctor {
            let sides = [(shown[0], Associativity::Left), (shown[1], Associativity::Right)];
            sides.map(|(shown, side)| self.annotate(shown, &[(later, side, level)]))
        } else {
            // A form that ends in another category can only be made to reach further.
            let first = self
                .annotate(shown[0], &self.tighter(earlier, later, true))
                .filter(|_| earlier.opens_right);
            let second = self.annotate(shown[1], &self.tighter(later, earlier, false));
            if level >= other_level { [first, second] } else { [second, first] }
        };
        Some(advice.into_iter().flatten().collect())
    }

    /// Annotations under which `tight` takes the operand that it shares with `loose`.
    fn tighter<'p>(
        &self,
        tight: &'p Production,
        loose: &'p Production,
        is_first: bool,
    ) -> [Proposal<'p>; 2] {
        let side = |production: &Production| match production.precedence {
            Some(precedence) => precedence.associativity,
            None if production.opens_left => Associativity::Left,
            None => Associativity::Right,
        };
        let (mut high, mut low) = (self.level(tight), self.level(loose));
        let winning = if is_first { Associativity::Left } else { Associativity::Right };
        let wins_tie = side(tight) == winning && side(loose) == winning;
        if high < low || high == low && !wins_tie {
            if tight.precedence.is_some() {
                low = high.saturating_sub(1).max(0);
            } else {
                high = low.saturating_add(1);
            }
        }
        [(tight, side(tight), high), (loose, side(loose), low)]
    }

    /// A production's own level, or the one that it has by custom.
    fn level(&self, production: &Production) -> i64 {
        if let Some(precedence) = production.precedence {
            return precedence.level;
        }
        match production.elements[..] {
            [Element::Hole(_), Element::Terminal(terminal), Element::Hole(_)] => {
                match self.terminal(terminal) {
                    "*" | "/" | "%" | "×" | "mod" => 7,
                    "+" | "-" => 6,
                    "=" | "==" | "!=" | "<" | "<=" | ">" | ">=" | "≠" | "≤" | "≥" => 4,
                    "and" | "&&" | "∧" => 3,
                    "or" | "||" | "∨" => 2,
                    ";" => 1,
                    _ => 5,
                }
            }
            [Element::Terminal(_), Element::Hole(_)] => 8,
            // `if` and `while` end at a semicolon, but `λ` and `let` do not.
            [Element::Terminal(_), ..]
                if production.holes().all(|(_, sort)| sort != Sort::Symbol) =>
            {
                2
            }
            [Element::Terminal(_), ..] => 0,
            _ => 9,
        }
    }

    /// The annotations that are still missing, if any are.
    fn annotate(&self, reading: &str, proposals: &[Proposal]) -> Option<Remedy> {
        let missing = proposals.iter().filter(|(production, ..)| production.precedence.is_none());
        let annotations: Vec<_> =
            missing.map(|&(it, side, level)| (self.production_text(it), side, level)).collect();
        (!annotations.is_empty()).then(|| Remedy { reading: reading.into(), annotations })
    }
}
