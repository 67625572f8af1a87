//! From a rule to steps over terms.

use std::rc::Rc;

use derivant_core::{Expr, Id, Pattern, PatternKind, Premise, Primitive, Rule, Transition, Value};

use super::lower::Lowerer;
use super::term::{Loop, Node, Step, Term};
use super::{Mode, Source};
use crate::layout::Layout;
use crate::vm::op::{Builtin, Raised};

/// The right side of a transition.
struct Right {
    action: Option<Term>,
    is_terminal: Option<Term>,
    value: Term,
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
        let premise = |(number, premise)| {
            let site = self.site_of_premise(layout.system, index, number);
            self.premise(premise, mode, site)
        };
        let calls = rule.premises.iter().enumerate().map(premise).collect();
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

    fn premise(&mut self, premise: &Premise, mode: Mode, site: Option<Term>) -> Option<Term> {
        match premise {
            Premise::If(condition) => self.condition(condition, true),
            Premise::Let(pattern, value) => {
                let value = self.expr(value);
                self.pattern(pattern, value);
            }
            Premise::LetRec(name, lambda) => self.letrec(*name, lambda),
            Premise::Steps(..) if mode == Mode::All => self.steps.push(Step::Defer),
            Premise::Steps(system, transition) => self.many_steps(*system, transition),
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

    fn antecedent(&mut self, antecedent: Option<&Expr>, layout: &Layout) -> Vec<Term> {
        match (antecedent, layout.antecedent) {
            (_, 0) => Vec::new(),
            (Some(antecedent), parts) => self.spread(antecedent, parts),
            (None, parts) => vec![self.raise(Raised::IllTyped, None); parts],
        }
    }

    fn right_side(&mut self, results: &[Term], layout: &Layout) -> Right {
        let (first, output) = results.split_at(results.len() - layout.output);
        Right {
            action: first.first().copied().filter(|_| layout.has_action),
            is_terminal: first.last().copied().filter(|_| layout.has_terminal),
            value: self.terms.tuple(output),
        }
    }

    fn match_right_side(&mut self, premise: &Transition<Expr, Pattern>, right: &Right) {
        if let Some(is_terminal) = right.is_terminal {
            self.require_truth(is_terminal, premise.is_terminal);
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

    /// Loops over the configurations that first successors lead to, until one recurs.
    fn many_steps(&mut self, system: Id, premise: &Transition<Expr, Pattern>) {
        let layout = Layout::of(&self.library.program, system);
        let antecedent = self.antecedent(premise.antecedent.as_ref(), &layout);
        let start = self.expr(&premise.input);
        let [value, is_terminal, labels, count, saved] = [(); 5].map(|()| self.terms.local());
        let [no, nil, one] = [Value::bool(false), Value::NIL, Value::int(1)];
        let [no, nil, one] = [no, nil, one].map(|value| self.terms.constant(value));
        let none = self.terms.constant(Value::EMPTY_SET);
        let has_labels = wants_labels(premise);

        let (advance, update) = self.block(|this| {
            this.require_truth(is_terminal, false);
            let arguments = [antecedent, this.terms.spread(value, layout.input)].concat();
            let unit = this.library.unit(Source::System(system, Mode::First));
            let call = this.terms.intern(Node::Call(unit.into(), arguments.into()));
            this.steps.push(Step::Goal(call));
            let results = this.terms.outputs(call, layout.results());
            let next = this.right_side(&results, &layout);
            let ends = next.is_terminal.unwrap_or(no);
            let next_saved = this.build(Builtin::Revisit, &[ends, value, next.value, saved, count]);
            let next_count = this.build(Builtin::Primitive(Primitive::Add), &[count, one]);
            let mut update = vec![(saved, next_saved), (count, next_count), (is_terminal, ends)];
            if let Some(action) = next.action.filter(|_| has_labels) {
                let longer = this.build(Builtin::Primitive(Primitive::Cons), &[action, labels]);
                update.push((labels, longer));
            }
            update.push((value, next.value));
            update
        });
        let start =
            vec![(value, start), (is_terminal, no), (labels, nil), (count, one), (saved, none)];
        self.steps.push(Step::Loop(Rc::new(Loop { start, check: Vec::new(), advance, update })));

        let action = has_labels.then(|| self.build(Builtin::Reverse, &[labels]));
        self.match_right_side(premise, &Right { action, is_terminal: Some(is_terminal), value });
    }
}

/// Whether a `-->*` premise looks at the labels of its steps.
pub(crate) fn wants_labels(premise: &Transition<Expr, Pattern>) -> bool {
    premise.action.as_ref().is_some_and(|action| !matches!(action.kind, PatternKind::Wildcard))
}
