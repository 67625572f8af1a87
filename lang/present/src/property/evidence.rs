//! Shows why a case fails.

use derivant_base::{Halt, Name};
use derivant_core::{Id, Value, VarInfo};
use derivant_property::{Evidence, Refutation, Shortfall, Support, SystemEnd, UnmetPremise};
use derivant_render::{Block, Math, NodeState, Text, text};

use crate::Presenter;
use crate::definitions::equation;
use crate::explore::trace::run_and_legend;

fn led_by(lead: impl Into<Text>, blocks: Vec<Block>) -> Vec<Block> {
    [Block::Paragraph(lead.into())].into_iter().chain(blocks).collect()
}

impl Presenter<'_> {
    pub(super) fn evidence(&mut self, evidence: &Evidence, vars: &[VarInfo]) -> Vec<Block> {
        match evidence {
            Evidence::TwoResults(system, [one, other]) => {
                let noun = if self.program.is_small_step(*system) { "step" } else { "result" };
                let one = led_by(format!("One {noun}:"), self.support(one));
                [one, led_by(format!("Another {noun}:"), self.support(other))].concat()
            }
            Evidence::Disagreement(sides) => {
                sides.iter().flat_map(|(system, end)| self.system_end(*system, end)).collect()
            }
            Evidence::Refutation(Refutation { premises, met, sides, alternatives }) => {
                let trees = met.derivations.iter().flat_map(|tree| self.derivation(tree)).collect();
                let mut blocks = match premises {
                    _ if met.derivations.is_empty() => Vec::from_iter(self.equations(&met.bound)),
                    1 => led_by("The premise holds:", trees),
                    _ => led_by("The premises hold:", trees),
                };
                blocks.extend(sides.map(|defined| match defined {
                    1 => Block::Paragraph("Only one of its two sides is defined.".into()),
                    _ => Block::Paragraph("Its two sides differ:".into()),
                }));
                for (index, (met, unmet)) in alternatives.iter().enumerate() {
                    let owner = match (alternatives.len(), index) {
                        (1, _) => "The conclusion",
                        (_, 0) => "One alternative",
                        _ => "Another",
                    };
                    blocks.extend(self.equations(&met.bound));
                    blocks.extend(met.derivations.iter().flat_map(|tree| self.derivation(tree)));
                    blocks.extend(unmet.iter().flat_map(|it| self.unmet(owner, it, vars)));
                }
                blocks
            }
        }
    }

    fn support(&mut self, support: &Support) -> Vec<Block> {
        match support {
            Support::Derivation(tree) => self.derivation(tree),
            Support::Judgement(goal, it) => vec![Block::Formula(self.judgement(goal, Some(it)))],
            Support::Run(run) => vec![self.run(run, NodeState::Closed)],
        }
    }

    fn system_end(&mut self, system: Id, end: &SystemEnd) -> Vec<Block> {
        let (says, blocks) = match end {
            SystemEnd::Result { value, is_extra, has_others, support } => {
                let verb = if *is_extra && *has_others { " can give " } else { " gives " };
                let others = if !is_extra && *has_others { ", among others" } else { "" };
                (text![verb, self.configuration(value), others, ":"], self.support(support))
            }
            SystemEnd::Stuck(run, why) => {
                let run = vec![self.run(run, NodeState::Closed)];
                (text![" gets stuck:"], [run, self.derivation(why)].concat())
            }
            SystemEnd::Loop(run) => {
                let run = self.run(run, NodeState::Closed);
                (text![" never ends, but goes round a loop:"], vec![run])
            }
            SystemEnd::NoResult(why) => (text![" has no result:"], self.derivation(why)),
            SystemEnd::Unfinished(halt, limits) => {
                let cause = match halt {
                    Halt::IntegerSize => "an integer keeps growing".into(),
                    Halt::TextSize => "a string keeps growing".into(),
                    _ => halt.describe(limits),
                };
                (text![" does not finish: ", cause, "."], Vec::new())
            }
        };
        led_by(text![Text::code(system.to_string()), says], blocks)
    }

    fn equations(&mut self, bound: &[(Name, Value)]) -> Option<Block> {
        let line = |(name, value): &(Name, Value)| {
            equation(Math::variable(name.as_str()), "=", self.value(value))
        };
        (!bound.is_empty()).then(|| Block::Equations(bound.iter().map(line).collect()))
    }

    /// `owner` is what the premise is part of, as the subject of a sentence.
    fn unmet(&mut self, owner: &str, unmet: &UnmetPremise, vars: &[VarInfo]) -> Vec<Block> {
        // No system is the claim's own, so every arrow names its system.
        let wanted = self.premise(Id::user(""), &unmet.premise, vars, &unmet.bindings);
        let (words, blocks) = match &unmet.shortfall {
            Shortfall::Undefined => (", which is undefined.", Vec::new()),
            Shortfall::Mismatch => (", which does not match.", Vec::new()),
            Shortfall::False => (", which is false.", Vec::new()),
            Shortfall::UndefinedGoal => (", whose left side is undefined.", Vec::new()),
            Shortfall::OtherRun(trace) => {
                let (_, run) = run_and_legend(self.program, trace);
                (", but no run gets there. The first run is:", run)
            }
            Shortfall::NoDerivation(why) => (", which has no derivation:", self.derivation(why)),
            Shortfall::OtherResults(all) => {
                (", but the rules give:", all.iter().flat_map(|it| self.support(it)).collect())
            }
        };
        led_by(text![owner, " needs ", wanted, words], blocks)
    }
}
