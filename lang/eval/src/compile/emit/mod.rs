//! From steps to instructions, with sibling rules merged into one decision graph.
//!
//! When a step fails, control goes straight to the first later alternative that what is known
//! does not refute, and that one reuses what has been computed. An alternative is emitted once for
//! each way in which the goals that it can share may stand, so no test is needed to share one.

mod choice;

use derivant_base::{Halt, deep, watch};

use self::choice::Choice;
use super::instruction::{Action, Instruction, Label, Listing, Operand};
use super::knowledge::Knowledge;
use super::term::{Alternative, Callee, Loop, Origin, Step, Term, TermKind, Terms, Test};
use super::{Library, Mode};
use crate::vm::op::Raised;

/// Where a failure leads.
#[derive(Clone, Copy)]
enum Route {
    To(Label),
    /// To a later alternative of this entry of `choices`.
    Onward(usize),
}

/// What becomes of an alternative's results.
#[derive(Clone, Copy)]
enum Sink {
    /// Returned. A last call replaces this frame if it is of the kind that `Tail` allows.
    Return(Tail),
    /// Added to this list, after which the search for more goes on.
    Collect(Term),
    Assign(Term, Label),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tail {
    Never,
    Functions,
    Goals,
}

pub(super) struct Emitter<'a> {
    library: &'a Library,
    terms: Terms,
    listing: Listing,
    known: Knowledge,
    choices: Vec<Choice>,
    /// Where an unmet requirement leads, and where an undefined expression does.
    unmet: Route,
    undefined: Route,
    /// Goals opened in line since the last payment, and the ways out that must pay for some.
    unpaid: u32,
    detours: Vec<(Label, u32, Label)>,
    /// The unit fails.
    failure: Label,
}

impl<'a> Emitter<'a> {
    pub fn new(library: &'a Library, terms: Terms, parameters: &[Term]) -> Emitter<'a> {
        let mut listing = Listing::new(parameters);
        let failure = listing.label();
        let mut known = Knowledge::default();
        parameters.iter().for_each(|parameter| known.compute(*parameter));
        let (unmet, undefined) = (Route::To(failure), Route::To(failure));
        Emitter {
            library,
            terms,
            listing,
            known,
            choices: Vec::new(),
            unmet,
            undefined,
            unpaid: 0,
            detours: Vec::new(),
            failure,
        }
    }

    /// Code that returns the results of the first alternative to succeed, or a list of them all.
    pub fn unit(mut self, all: Vec<Alternative>, mode: Mode, tail: Tail) -> Result<Listing, Halt> {
        if mode == Mode::First {
            self.choose(all.into(), Sink::Return(tail), self.failure, true)?;
        } else {
            let (found, done) = (self.terms.local(), self.listing.label());
            self.emit(Action::NewList, &[found], &[])?;
            self.known.compute(found);
            self.choose(all.into(), Sink::Collect(found), done, true)?;
            self.listing.place(done);
            self.emit(Action::ReturnList, &[], &[found])?;
        }
        self.listing.place(self.failure);
        self.emit(Action::Fail { is_goal: tail == Tail::Goals }, &[], &[])?;
        self.listing.variables = self.terms.len();
        Ok(self.listing)
    }

    fn alternative(&mut self, alternative: &Alternative, sink: Sink) -> Result<(), Halt> {
        let Alternative { steps, results } = alternative;
        let (earlier, last) = steps.split_at(steps.len().saturating_sub(1));
        if !self.steps(earlier)? {
            return Ok(());
        }
        if let (Sink::Return(tail), [last]) = (sink, last)
            && self.tail(last, results, tail)?
        {
            return Ok(());
        }
        if !self.steps(last)? {
            return Ok(());
        }
        self.pay();
        match sink {
            Sink::Return(_) => drop(self.emit(Action::Return, &[], results)?),
            Sink::Assign(term, end) => {
                self.assign(term, results[0])?;
                self.listing.jump(end);
            }
            Sink::Collect(found) => {
                self.emit(Action::Collect, &[], &[&[found], &results[..]].concat())?;
                let onward = self.edge(self.unmet, |_, _| {});
                self.listing.last().targets.push(onward);
            }
        }
        Ok(())
    }

    /// Emits a last step so that it gives the unit's results itself, if it can.
    fn tail(&mut self, step: &Step, results: &[Term], tail: Tail) -> Result<bool, Halt> {
        let term = match (step, tail) {
            (Step::Eval(term, _), Tail::Functions) | (Step::Goal(term), Tail::Goals) => *term,
            _ => return Ok(false),
        };
        let mut after_failure = self.known.clone();
        after_failure.goals.push((term, false));
        let is_last_hope = match self.undefined {
            Route::To(label) => label == self.failure,
            Route::Onward(depth) => self.next_alternative(depth, &after_failure).is_none(),
        };
        if !is_last_hope || self.known.has(term) || self.known.has_failed(term) {
            return Ok(false);
        }
        match self.terms.node(term).clone() {
            TermKind::Call(callee, arguments)
                if self.library.is_goal(callee.unit) == (tail == Tail::Goals)
                    && self.terms.outputs(term, self.library.results(callee.unit)) == results =>
            {
                self.pay();
                self.emit(Action::TailCall(callee), &[], &arguments)?;
            }
            TermKind::Apply(function, argument) if results == [term] => {
                self.emit(Action::TailApply, &[], &[function, argument])?;
            }
            TermKind::Cases(arms) if results == [term] => {
                self.choose(arms, Sink::Return(tail), self.failure, false)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Says whether control can reach their end.
    fn steps(&mut self, steps: &[Step]) -> Result<bool, Halt> {
        for step in steps {
            watch::poll()?;
            if !self.step(step)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn step(&mut self, step: &Step) -> Result<bool, Halt> {
        match *step {
            Step::Goal(goal) if self.known.has_failed(goal) => return self.give_up(),
            Step::Eval(term, origin) => self.compute(term, origin)?,
            Step::Goal(goal) => self.compute(goal, Origin::default())?,
            Step::Open(site) if self.known.has(site) => {}
            Step::Open(site) => {
                self.known.compute(site);
                self.known.goals.push((site, true));
                self.unpaid += 1;
            }
            Step::Require(test, wanted) => return self.require(test, wanted),
            Step::Assert(test, wanted, value, origin) => {
                let fits = self.listing.label();
                self.branch(test, wanted)?.targets.push(fits);
                let before = self.known.clone();
                self.raise(Raised::NoMatch, value, origin)?;
                self.listing.place(fits);
                self.known = before;
                self.known.learn(test, wanted, &self.terms);
            }
            Step::Raise(raised, about, origin) => {
                self.raise(raised, about, origin)?;
                return Ok(false);
            }
            Step::Loop(ref turns) => return self.start_loop(turns),
            Step::Next(cursor, ref results) => {
                let end = self.edge(self.unmet, |_, _| {});
                self.emit(Action::Next, &[&[cursor], &results[..]].concat(), &[cursor])?
                    .targets
                    .push(end);
                results.iter().for_each(|result| self.known.compute(*result));
            }
            Step::Defer => {
                self.emit(Action::Defer, &[], &[])?;
                return Ok(false);
            }
            Step::Fired(unit, rule) => drop(self.emit(Action::Fired(unit, rule), &[], &[])?),
        }
        Ok(true)
    }

    /// Emits a step that is known to fail, so that control does not reach its end.
    fn give_up(&mut self) -> Result<bool, Halt> {
        let label = self.edge(self.unmet, |_, _| {});
        self.listing.jump(label);
        Ok(false)
    }

    fn raise(&mut self, raised: Raised, about: Term, origin: Origin) -> Result<(), Halt> {
        self.emit(Action::Raise(raised), &[], &[about])?;
        self.may_fail(origin, None);
        Ok(())
    }

    /// Gives the last instruction somewhere to go when it has no value.
    fn may_fail(&mut self, origin: Origin, term: Option<Term>) {
        let label = self
            .edge(self.undefined, |known, _| known.goals.extend(term.map(|term| (term, false))));
        let last = self.listing.last();
        (last.on_failure, last.origin) = (Some(label), origin.0);
    }

    fn require(&mut self, test: Test, wanted: bool) -> Result<bool, Halt> {
        if let Some(truth) = self.known.decide(test, &self.terms) {
            return if truth == wanted { Ok(true) } else { self.give_up() };
        }
        if !(wanted && self.switch(test)?) {
            self.branch(test, !wanted)?;
            let target = self.edge(self.unmet, |known, terms| known.learn(test, !wanted, terms));
            self.listing.last().targets.push(target);
        }
        self.known.learn(test, wanted, &self.terms);
        Ok(true)
    }

    /// A jump, still without its target, that is taken if the test comes out as `when`.
    fn branch(&mut self, test: Test, when: bool) -> Result<&mut Instruction, Halt> {
        match test {
            Test::Ctor(term, ctor) => self.emit(Action::IfCtor(ctor, when), &[], &[term]),
            Test::Cons(term) => self.emit(Action::IfCons(when), &[], &[term]),
            Test::Same(left, right) => self.emit(Action::IfSame(when), &[], &[left, right]),
            Test::Less(left, right) => self.emit(Action::IfLess(when), &[], &[left, right]),
        }
    }

    fn start_loop(&mut self, turns: &Loop) -> Result<bool, Halt> {
        self.pay();
        for (local, value) in &turns.start {
            self.assign(*local, *value)?;
        }
        let again = self.listing.label();
        if turns.update.is_empty() {
            self.listing.place(again);
        } else {
            let (turn, before) = (self.listing.label(), self.known.clone());
            self.listing.jump(turn);
            self.listing.place(again);
            if self.steps(&turns.advance)? {
                for (local, value) in &turns.update {
                    self.assign(*local, *value)?;
                }
                self.emit(Action::Turn, &[], &[])?;
            }
            self.listing.place(turn);
            self.known = before;
        }
        let goes_on = self.steps(&turns.check)?;
        (self.unmet, self.undefined) = (Route::To(again), Route::To(again));
        Ok(goes_on)
    }

    fn assign(&mut self, variable: Term, value: Term) -> Result<(), Halt> {
        self.emit(Action::Set, &[variable], &[value])?;
        self.known.compute(variable);
        Ok(())
    }

    /// Puts a term in a register of its own.
    fn compute(&mut self, term: Term, origin: Origin) -> Result<(), Halt> {
        if self.known.has(term) {
            return Ok(());
        }
        match self.terms.node(term).clone() {
            TermKind::Local(_) | TermKind::Output(..) | TermKind::Site(..) => {}
            TermKind::Const(..) | TermKind::Field(..) => self.assign(term, term)?,
            TermKind::Build(builtin, parts) => {
                self.emit(Action::Build(builtin), &[term], &parts)?.origin = origin.0;
                if builtin.can_fail() {
                    self.may_fail(origin, Some(term));
                }
            }
            TermKind::Apply(function, argument) => {
                self.emit(Action::Apply, &[term], &[function, argument])?;
                self.may_fail(origin, Some(term));
            }
            TermKind::Call(callee @ Callee { unit, .. }, arguments) => {
                self.emit(Action::Call(callee), &[term], &arguments)?;
                if self.library.can_fail(unit) {
                    self.may_fail(origin, Some(term));
                }
                self.receive(term, self.library.results(unit))?;
                self.known.goals.extend(self.library.is_goal(unit).then_some((term, true)));
            }
            TermKind::Cases(arms) => {
                let (end, before) = (self.listing.label(), self.known.clone());
                self.choose(arms, Sink::Assign(term, end), self.failure, false)?;
                self.listing.place(end);
                self.known = before;
            }
        }
        self.known.compute(term);
        Ok(())
    }

    fn receive(&mut self, call: Term, results: usize) -> Result<(), Halt> {
        if results > 1 {
            let outputs = self.terms.outputs(call, results);
            self.emit(Action::Receive, &outputs, &[])?;
            outputs.iter().for_each(|output| self.known.compute(*output));
        }
        Ok(())
    }

    fn operand(&mut self, term: Term) -> Result<Operand, Halt> {
        if let Some(value) = self.terms.value(term) {
            return Ok(Operand::Const(value.clone()));
        }
        match *self.terms.node(term) {
            TermKind::Field(of, holder, index) if !self.known.has(term) => {
                deep(|| self.compute(of, Origin::default()))?;
                Ok(Operand::Field(of, holder.selector(index)))
            }
            _ => {
                deep(|| self.compute(term, Origin::default()))?;
                Ok(Operand::Variable(term))
            }
        }
    }

    fn emit(
        &mut self,
        action: Action,
        sets: &[Term],
        reads: &[Term],
    ) -> Result<&mut Instruction, Halt> {
        let reads = reads.iter().map(|term| self.operand(*term)).collect::<Result<_, _>>()?;
        Ok(self.listing.push(action, sets, reads))
    }
}
