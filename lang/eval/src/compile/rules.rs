//! From a rule to steps over terms.

use std::rc::Rc;

use derivant_core::{Expr, Inputs, Outputs, PremiseKind, Rule, Subgoal};

use super::lower::Lowerer;
use super::term::{Loop, Step, Term, TermKind};
use super::{Mode, UnitSource};
use crate::convention::Convention;
use crate::vm::op::Raised;

/// The outputs of a goal. Whether they are terminal is known only when the code runs.
pub(super) struct OutputTerms {
    pub action: Option<Term>,
    pub is_terminal: Option<Term>,
    pub value: Term,
}

impl Lowerer<'_> {
    /// Gives the rule's results, and for each premise that is a transition the call that it makes.
    pub fn rule(
        &mut self,
        (index, rule): (usize, &Rule),
        convention: &Convention,
        mode: Mode,
        arguments: &[Term],
    ) -> (Vec<Term>, Vec<Option<Term>>) {
        for (pattern, parts) in rule.conclusion.inputs.zip(&convention.group(arguments)) {
            let value = self.terms.tuple(parts);
            self.pattern(pattern, value);
        }
        let premise = |number| {
            let site = self.site_of_premise(convention.system, index, number);
            self.premise(rule, number, mode, site)
        };
        let calls = (0..rule.premises.len()).map(premise).collect();
        (self.conclusion(&rule.conclusion.outputs, convention), calls)
    }

    fn conclusion(&mut self, conclusion: &Outputs<Expr>, convention: &Convention) -> Vec<Term> {
        let mut results = Vec::new();
        if convention.has_action {
            results.push(match &conclusion.action {
                Some(action) => self.expr(action),
                None => self.raise(Raised::IllTyped, None),
            });
        }
        if convention.has_terminal {
            results.push(self.truth(conclusion.is_terminal));
        }
        results.extend(self.spread(&conclusion.value, convention.output));
        results
    }

    fn premise(
        &mut self,
        rule: &Rule,
        number: usize,
        mode: Mode,
        site: Option<Term>,
    ) -> Option<Term> {
        match &rule.premises[number].kind {
            PremiseKind::If(condition) => self.condition(condition, true),
            PremiseKind::Let(pattern, value) => {
                let value = self.expr(value);
                self.pattern(pattern, value);
            }
            PremiseKind::LetRec(name, lambda) => self.letrec(*name, lambda),
            PremiseKind::Subgoal(subgoal) if subgoal.is_steps => match mode {
                Mode::All => self.steps.push(Step::Defer),
                Mode::First => self.many_steps(subgoal, (rule, number)),
            },
            PremiseKind::Subgoal(subgoal) => {
                let convention = Convention::of(&self.library.program, subgoal.subject.system);
                let arguments = self.arguments(&convention, &subgoal.subject.inputs);
                let (call, results) = match mode {
                    Mode::First => self.first_result(&convention, &arguments, site),
                    Mode::All => self.each_result(&convention, &arguments),
                };
                let right = self.right_side(&results, &convention);
                self.match_right_side(subgoal, &right);
                return call;
            }
        }
        None
    }

    pub fn arguments(&mut self, convention: &Convention, inputs: &Inputs<Expr>) -> Vec<Term> {
        let fixed = self.fixed_arguments(convention, inputs);
        [fixed, self.spread(&inputs.configuration, convention.inputs.configuration)].concat()
    }

    /// Those that a step does not change.
    pub fn fixed_arguments(&mut self, convention: &Convention, inputs: &Inputs<Expr>) -> Vec<Term> {
        match (&inputs.antecedent, convention.inputs.antecedent) {
            (_, None) => Vec::new(),
            (Some(antecedent), Some(parts)) => self.spread(antecedent, parts),
            (None, Some(parts)) => vec![self.raise(Raised::IllTyped, None); parts],
        }
    }

    pub fn right_side(&mut self, results: &[Term], convention: &Convention) -> OutputTerms {
        let (first, output) = results.split_at(results.len() - convention.output);
        OutputTerms {
            action: first.first().copied().filter(|_| convention.has_action),
            is_terminal: first.last().copied().filter(|_| convention.has_terminal),
            value: self.terms.tuple(output),
        }
    }

    pub fn match_right_side(&mut self, premise: &Subgoal, right: &OutputTerms) {
        if let (Some(is_terminal), Some(wanted)) = (right.is_terminal, premise.ending()) {
            self.require_truth(is_terminal, wanted);
        }
        if let (Some(pattern), Some(action)) = (&premise.outputs.action, right.action) {
            self.pattern(pattern, action);
        }
        self.pattern(&premise.outputs.value, right.value);
    }

    /// Loops over the list of all the results of a call.
    fn each_result(
        &mut self,
        convention: &Convention,
        arguments: &[Term],
    ) -> (Option<Term>, Vec<Term>) {
        let unit = self.library.unit(UnitSource::System(convention.system, Mode::All));
        let list = self.terms.intern(TermKind::Call(unit.into(), arguments.into()));
        self.steps.push(Step::Goal(list));
        let cursor = self.terms.local();
        let results: Vec<Term> = (0..convention.results()).map(|_| self.terms.local()).collect();
        self.steps.push(Step::Loop(Rc::new(Loop {
            start: vec![(cursor, list)],
            check: vec![Step::Next(cursor, results.as_slice().into())],
            advance: Vec::new(),
            update: Vec::new(),
        })));
        (Some(list), results)
    }
}
