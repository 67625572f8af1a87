//! Explains ambiguous text: both readings of its smallest piece.

use derivant_base::Halt;

use super::forest::Ambiguity;
use super::lower::Lowering;
use super::phrase::{PhraseId, PhraseKind};
use super::{Problem, Text, TextError};
use crate::Printer;
use crate::grammar::Production;

const READING_LENGTH: usize = 70;

impl Text<'_> {
    pub(super) fn explain_ambiguity(&self, readings: Ambiguity) -> TextError {
        let mut readings = self.narrow(readings);
        // The reading whose first operand is the longer comes first: `(1 - 2) - 3`.
        readings.sort_by_key(|reading| {
            let first = self.phrases.children(self.operator(*reading)).first();
            std::cmp::Reverse(first.map(|child| self.phrases.get(*child).tokens.len()))
        });
        let range = self.range(&self.phrases.get(readings[0]).tokens);
        let piece = self.source.text[range.clone()].into();
        let problem = match readings.map(|reading| self.bracketed(reading)) {
            [Err(halt), _] | [_, Err(halt)] => return self.halted(halt),
            [Ok(first), Ok(second)] if first == second => Problem::DerivedTwice {
                piece,
                derivations: readings.map(|reading| self.derivation(reading)),
                has_splice: readings.iter().any(|reading| self.phrases.get(*reading).has_splice),
            },
            [Ok(first), Ok(second)] => {
                let remedies = self.remedies(readings, [&first, &second]).unwrap_or_default();
                Problem::Ambiguous { piece, readings: [first, second], remedies }
            }
        };
        problem.at(self.span(&range))
    }

    /// Goes down to where the readings part.
    fn narrow(&self, mut readings: Ambiguity) -> Ambiguity {
        loop {
            let [one, other] = readings.map(|reading| self.phrases.get(reading));
            let pairs =
                self.phrases.children(readings[0]).iter().zip(self.phrases.children(readings[1]));
            let mut differing =
                pairs.filter(|(a, b)| self.phrases.get(**a).shape != self.phrases.get(**b).shape);
            match (differing.next(), differing.next()) {
                (Some((&a, &b)), None) if one.kind == other.kind => readings = [a, b],
                _ => return readings,
            }
        }
    }

    fn bracketed(&self, reading: PhraseId) -> Result<String, Halt> {
        let value = Lowering::new(self).value(reading)?;
        Ok(Printer::new(self.program).budget(READING_LENGTH).explicit().value(&value).to_string())
    }

    pub(super) fn production(&self, phrase: PhraseId) -> Option<&Production> {
        let PhraseKind::Production(index) = self.phrases.get(phrase).kind else { return None };
        Some(&self.grammar.productions[index])
    }

    /// The phrase under any chain productions.
    pub(super) fn operator(&self, mut phrase: PhraseId) -> PhraseId {
        while self.production(phrase).is_some_and(Production::is_chain) {
            phrase = self.phrases.children(phrase)[0];
        }
        phrase
    }

    /// The steps of `Exp ::= Val ::= Int`, for readings that look alike.
    fn derivation(&self, mut phrase: PhraseId) -> Vec<String> {
        const LONGEST: usize = 5;
        let mut steps = Vec::new();
        while let Some(production) = self.production(phrase).filter(|_| steps.len() < LONGEST) {
            if steps.is_empty() {
                steps.push(production.ctor.owner.to_string());
            }
            steps.push(self.production_text(production));
            if !production.is_chain() {
                break;
            }
            phrase = self.phrases.children(phrase)[0];
        }
        steps
    }
}
