//! From a rule to steps over terms.

use std::rc::Rc;

use derivant_core::{Expr, Pattern, Premise, Rule, Transition};

use super::lower::Lowerer;
use super::term::{Loop, Node, Step, Term};
use super::{Mode, Source};
use crate::layout::Layout;
use crate::vm::op::Raised;

/// The right side of a transition.
pub(super) struct Right {
    pub action: Option<Term>,
    pub is_terminal: Option<Term>,
    pub value: Term,
}

impl Lowerer<'_> {
    /// Gives the rule's results, and for each premise that is a transition the call that it makes.
    pub fn rule(
        &mut self,
        (index, rule): (usize, &Rule),
        layout: &Layout,
        mode: Mode,
        arguments: &[Term],
    ) -> (Vec<Term>, Vec<Option<Term>>) {
        let (antecedent, input) = arguments.split_at(layout.antecedent);
        let sides = [rule.conclusion.antecedent.as_ref(), Some(&rule.conclusion.input)];
        for (pattern, parts) in sides.into_iter().zip([antecedent, input]) {
            let value = self.terms.tuple(parts);
            pattern.inspect(|pattern| self.pattern(pattern, value));
        }
        let premise = |number| {
            let site = self.site_of_premise(layout.system, index, number);
            self.premise(rule, number, mode, site)
        };
        let calls = (0..rule.premises.len()).map(premise).collect();
        (self.conclusion(&rule.conclusion, layout), calls)
    }

    fn conclusion(&mut self, conclusion: &Transition<Pattern, Expr>, layout: &Layout) -> Vec<Term> {
        let mut results = Vec::new();
        if layout.has_action {
            results.push(match &conclusion.action {
                Some(action) => self.expr(action),
                None => self.raise(Raised::IllTyped, None),
            });
        }
        if layout.has_terminal {
            results.push(self.truth(conclusion.is_terminal));
        }
        results.extend(self.spread(&conclusion.output, layout.output));
        results
    }

    fn premise(
        &mut self,
        rule: &Rule,
        number: usize,
        mode: Mode,
        site: Option<Term>,
    ) -> Option<Term> {
        match &rule.premises[number] {
            Premise::If(condition) => self.condition(condition, true),
            Premise::Let(pattern, value) => {
                let value = self.expr(value);
                self.pattern(pattern, value);
            }
            Premise::LetRec(name, lambda) => self.letrec(*name, lambda),
            Premise::Steps(..) if mode == Mode::All => self.steps.push(Step::Defer),
            Premise::Steps(system, transition) => {
                self.many_steps(*system, transition, (rule, number))
            }
            Premise::Transition(system, transition) => {
                let layout = Layout::of(&self.library.program, *system);
                let arguments =
                    self.arguments(&layout, transition.antecedent.as_ref(), &transition.input);
                let (call, results) = match mode {
                    Mode::First => self.first_result(&layout, &arguments, site),
                    Mode::All => self.each_result(&layout, &arguments),
                };
                let right = self.right_side(&results, &layout);
                self.match_right_side(transition, &right);
                return call;
            }
        }
        None
    }

    pub fn arguments(
        &mut self,
        layout: &Layout,
        antecedent: Option<&Expr>,
        input: &Expr,
    ) -> Vec<Term> {
        [self.antecedent(antecedent, layout), self.spread(input, layout.input)].concat()
    }

    pub fn antecedent(&mut self, antecedent: Option<&Expr>, layout: &Layout) -> Vec<Term> {
        match (antecedent, layout.antecedent) {
            (_, 0) => Vec::new(),
            (Some(antecedent), parts) => self.spread(antecedent, parts),
            (None, parts) => vec![self.raise(Raised::IllTyped, None); parts],
        }
    }

    pub fn right_side(&mut self, results: &[Term], layout: &Layout) -> Right {
        let (first, output) = results.split_at(results.len() - layout.output);
        Right {
            action: first.first().copied().filter(|_| layout.has_action),
            is_terminal: first.last().copied().filter(|_| layout.has_terminal),
            value: self.terms.tuple(output),
        }
    }

    pub fn match_right_side(&mut self, premise: &Transition<Expr, Pattern>, right: &Right) {
        if let (Some(is_terminal), Some(wanted)) = (right.is_terminal, premise.ending()) {
            self.require_truth(is_terminal, wanted);
        }
        if let (Some(pattern), Some(action)) = (&premise.action, right.action) {
            self.pattern(pattern, action);
        }
        self.pattern(&premise.output, right.value);
    }

    /// Loops over the list of all the results of a call.
    fn each_result(&mut self, layout: &Layout, arguments: &[Term]) -> (Option<Term>, Vec<Term>) {
        let unit = self.library.unit(Source::System(layout.system, Mode::All));
        let list = self.terms.intern(Node::Call(unit.into(), arguments.into()));
        self.steps.push(Step::Goal(list));
        let cursor = self.terms.local();
        let results: Vec<Term> = (0..layout.results()).map(|_| self.terms.local()).collect();
        self.steps.push(Step::Loop(Rc::new(Loop {
            start: vec![(cursor, list)],
            check: vec![Step::Next(cursor, results.as_slice().into())],
            advance: Vec::new(),
            update: Vec::new(),
        })));
        (Some(list), results)
    }
}
