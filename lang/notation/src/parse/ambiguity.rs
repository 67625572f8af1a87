//! Explains ambiguous text: both readings of the smallest piece, and what would settle it.

use derivant_base::{Diagnostic, Halt};
use derivant_core::{Associativity, Precedence};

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

    fn production(&self, phrase: PhraseId) -> Option<&Production> {
        let Kind::Production(index) = self.phrases.get(phrase).kind else { return None };
        Some(&self.grammar.productions[index])
    }

    /// The phrase under any chain productions.
    fn operator(&self, mut phrase: PhraseId) -> PhraseId {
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

    fn advice(&self, readings: Ambiguity, shown: [&str; 2]) -> Vec<String> {
        let tops = readings.map(|reading| self.production(self.operator(reading)));
        let mut help = Vec::new();
        if let [Some(one), Some(other)] = tops {
            help = self
                .annotations(one, other, shown)
                .or_else(|| self.annotations(other, one, [shown[1], shown[0]]))
                .unwrap_or_default();
        }
        let opening = if help.is_empty() { "" } else { "or " };
        help.push(format!("{opening}add parentheses to the text, to say which is meant"));
        help
    }

    /// Advice for when `later` is on top in the first reading, and `earlier` in the second.
    fn annotations(
        &self,
        later: &Production,
        earlier: &Production,
        shown: [&str; 2],
    ) -> Option<Vec<String>> {
        let levels = self.grammar.productions.iter().filter(|p| p.category == later.category);
        let levels: Vec<i64> = levels.filter_map(|p| Some(p.precedence?.level)).collect();
        let lowest = levels.iter().min().map_or(0, |lowest| below(*lowest));
        let middle = levels.iter().max().map_or(5, |highest| highest.saturating_add(1));
        if earlier.elements.len() < later.elements.len()
            && later.elements.starts_with(&earlier.elements)
        {
            let both =
                [(earlier, Associativity::Right, lowest), (later, Associativity::Right, lowest)];
            return self.annotate(shown[1], &both).map(|advice| vec![advice]);
        }
        if !later.opens_left || earlier.elements.last()?.category().is_none() {
            return None;
        }
        let level =
            |production: &Production| production.precedence.map(|precedence| precedence.level);
        let usual = |production: &Production| match production.opens_left {
            true => Associativity::Left,
            false => Associativity::Right,
        };
        let advice = if later.ctor == earlier.ctor {
            let sides = [(shown[0], Associativity::Left), (shown[1], Associativity::Right)];
            sides.map(|(shown, side)| self.annotate(shown, &[(later, side, middle)]))
        } else {
            [(shown[0], earlier, later), (shown[1], later, earlier)].map(|(shown, tight, loose)| {
                let (high, low) = match (level(tight), level(loose)) {
                    (Some(high), _) if !loose.opens_left => (high, lowest.min(below(high))),
                    (Some(high), _) => (high, below(high)),
                    (None, Some(low)) => (low.saturating_add(1), low),
                    (None, None) if !loose.opens_left => (middle, lowest),
                    (None, None) => (middle.saturating_add(1), middle),
                };
                self.annotate(shown, &[(tight, usual(tight), high), (loose, usual(loose), low)])
            })
        };
        // A form that ends in another category can only be made to reach further.
        let usable = advice.into_iter().skip(usize::from(!earlier.opens_right));
        Some(usable.flatten().collect())
    }

    /// Names the annotations that are still missing, if any are.
    fn annotate(
        &self,
        reading: &str,
        wanted: &[(&Production, Associativity, i64)],
    ) -> Option<String> {
        let missing = wanted.iter().filter(|(production, ..)| production.precedence.is_none());
        let written: Vec<String> = missing
            .map(|&(production, associativity, level)| {
                format!(
                    "`{} {}`",
                    self.production_text(production),
                    annotation(Precedence { level, associativity })
                )
            })
            .collect();
        (!written.is_empty())
            .then(|| format!("for `{reading}`, write {} in the grammar", written.join(" and ")))
    }
}

/// Levels are not negative, and a prefix form needs no more than a tie.
fn below(level: i64) -> i64 {
    level.saturating_sub(1).max(0)
}

fn annotation(Precedence { level, associativity }: Precedence) -> String {
    match associativity {
        Associativity::Left => format!("@left {level}"),
        Associativity::Right => format!("@right {level}"),
        Associativity::None => format!("@none {level}"),
    }
}
