//! A `-->*` premise: a loop over the configurations that first successors lead to.

use std::rc::Rc;

use derivant_core::{Goal, Primitive, Rule, Subgoal, Value};

use super::lower::Lowerer;
use super::rules::OutputTerms;
use super::term::{Holder, Loop, Step, Term, TermKind, Test};
use super::{Mode, UnitSource};
use crate::convention::Convention;
use crate::labels::Labels;
use crate::vm::op::Builtin;

impl Lowerer<'_> {
    /// It ends when a configuration recurs, or after as many steps as the premise has labels.
    pub fn many_steps(&mut self, premise: &Subgoal, (rule, number): (&Rule, usize)) {
        let Goal { system, inputs } = &premise.subject;
        let (convention, wanted) =
            (Convention::of(&self.library.program, *system), Labels::of(premise));
        let fixed = self.fixed_arguments(&convention, inputs);
        let first = self.expr(&inputs.configuration);
        let [value, is_terminal, labels, count, memory] = [(); 5].map(|()| self.terms.local());
        let [no, nil, one, none] =
            [Value::bool(false), Value::NIL, Value::int(1), Value::EMPTY_MAP]
                .map(|value| self.terms.constant(value));
        let to_go = wanted.as_ref().and_then(|wanted| self.one_for_each_step(wanted));
        let tested = wanted.as_ref().filter(|wanted| wanted.are_tested(rule, number));

        let (advance, update) = self.block(|this| {
            this.require_truth(is_terminal, false);
            to_go.inspect(|_| this.steps.push(Step::Require(Test::Cons(memory), true)));
            let next = this.step(&convention, &fixed, value);
            let ends = next.is_terminal.unwrap_or(no);
            let mut update = if to_go.is_some() {
                vec![(memory, this.terms.field(memory, Holder::Cons, 1))]
            } else {
                let forgets = tested.map_or(no, |it| this.could_stop_at(value, premise, it));
                let parts = [ends, forgets, value, next.value, memory, count];
                let next_memory = this.build(Builtin::Revisit, &parts);
                let next_count = this.build(Builtin::Primitive(Primitive::Add), &[count, one]);
                vec![(memory, next_memory), (count, next_count)]
            };
            if let Some(action) = next.action.filter(|_| wanted.is_some()) {
                let longer = this.build(Builtin::Primitive(Primitive::Cons), &[action, labels]);
                update.push((labels, longer));
            }
            update.extend([(is_terminal, ends), (value, next.value)]);
            update
        });
        let mut start = vec![(value, first), (is_terminal, no), (labels, nil), (count, one)];
        start.push((memory, to_go.unwrap_or(none)));
        self.steps.push(Step::Loop(Rc::new(Loop { start, check: Vec::new(), advance, update })));

        to_go.inspect(|_| self.steps.push(Step::Require(Test::Cons(memory), false)));
        let mut end = OutputTerms { action: None, is_terminal: Some(is_terminal), value };
        if wanted.as_ref().is_none_or(|wanted| wanted.come_last) {
            self.match_right_side(premise, &end);
        }
        if wanted.is_some() {
            end.action = Some(self.build(Builtin::Labels, &[labels]));
            self.match_right_side(premise, &end);
        }
    }

    fn step(&mut self, convention: &Convention, fixed: &[Term], from: Term) -> OutputTerms {
        let arguments = [fixed, &self.terms.spread(from, convention.inputs.configuration)].concat();
        let unit = self.library.unit(UnitSource::System(convention.system, Mode::First));
        let call = self.terms.intern(TermKind::Call(unit.into(), arguments.into()));
        self.steps.push(Step::Goal(call));
        let results = self.terms.outputs(call, convention.results());
        self.right_side(&results, convention)
    }

    /// A list as long as the sequence must be, if the labels fix that.
    fn one_for_each_step(&mut self, labels: &Labels) -> Option<Term> {
        let rest = self.expr(labels.known_rest()?.as_ref());
        let unit = self.terms.constant(Value::UNIT);
        let longer = |rest, _| self.build(Builtin::Primitive(Primitive::Cons), &[unit, rest]);
        Some(labels.first.iter().fold(rest, longer))
    }

    /// Whether other labels might have let the premise stop at a configuration that goes on.
    fn could_stop_at(&mut self, value: Term, premise: &Subgoal, labels: &Labels) -> Term {
        match labels.stops() {
            Some(pattern) if !premise.outputs.is_terminal => {
                self.holds(|this| this.pattern(pattern, value))
            }
            _ => self.truth(!premise.outputs.is_terminal),
        }
    }
}
