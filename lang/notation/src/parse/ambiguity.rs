//! Explains ambiguous text: both readings of its smallest piece.

use derivant_base::{Diagnostic, Halt};

use super::forest::Ambiguity;
use super::lower::Lowering;
use super::phrase::{Kind, PhraseId};
use super::{Failure, Text, excerpt, halted};
use crate::Printer;
use crate::grammar::Production;

const READING_LENGTH: usize = 70;

impl Text<'_> {
    pub(super) fn explain_ambiguity(&self, readings: Ambiguity) -> Failure {
        self.ambiguity_error(self.narrow(readings))
            .map_or_else(|halt| halted(halt, self.input.span), Box::new)
    }

    fn ambiguity_error(&self, mut readings: Ambiguity) -> Result<Diagnostic, Halt> {
        // The reading whose first operand is the longer comes first: `(1 - 2) - 3`.
        readings.sort_by_key(|reading| {
            let first = self.phrases.children(self.operator(*reading)).first();
            std::cmp::Reverse(first.map(|child| self.phrases.get(*child).tokens.len()))
        });
        let range = self.range(&self.phrases.get(readings[0]).tokens);
        let piece = match excerpt(&self.source.text[range.clone()]) {
            piece if piece.is_empty() => "the empty text here".into(),
            piece => format!("`{piece}`"),
        };
        let [first, second] = [self.bracketed(readings[0])?, self.bracketed(readings[1])?];
        let (ways, help) = if first == second {
            let [first, second] = readings.map(|reading| self.derivation(reading));
            (format!("{first} or {second}"), self.remove_one(readings))
        } else {
            (format!("`{first}` or `{second}`"), self.advice(readings, [&first, &second]))
        };
        let message = format!("{piece} is ambiguous: it can be read as {ways}");
        let mut error = Diagnostic::error("ambiguous", self.span(&range), message)
            .label("this has two readings");
        error.help = help;
        Ok(error)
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
        let Kind::Production(index) = self.phrases.get(phrase).kind else { return None };
        Some(&self.grammar.productions[index])
    }

    /// The phrase under any chain productions.
    pub(super) fn operator(&self, mut phrase: PhraseId) -> PhraseId {
        while self.production(phrase).is_some_and(Production::is_chain) {
            phrase = self.phrases.children(phrase)[0];
        }
        phrase
    }

    /// "`Exp ::= Val ::= Int`", for readings that look alike.
    fn derivation(&self, mut phrase: PhraseId) -> String {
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
        if steps.is_empty() {
            "the spliced value itself".into()
        } else {
            format!("`{}`", steps.join(" ::= "))
        }
    }

    fn remove_one(&self, readings: Ambiguity) -> Vec<String> {
        let mut help = vec![
            "neither parentheses nor precedence can tell these apart: remove one of the productions, or give it a terminal of its own".into(),
        ];
        if readings.iter().any(|reading| self.phrases.get(*reading).has_splice) {
            help.push("or state the type of the splice: `$(e : T)`".into());
        }
        help
    }
}
