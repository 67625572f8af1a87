//! How a goal is called, and code that is special to one term.
//!
//! With the term a constant, it is known which rules can apply to each of its parts. Where just
//! one can, its steps stand in place of the call. An expression of the object language thus turns
//! into straight code, in which nothing is matched and few intermediate values are built.

use std::mem::take;
use std::rc::Rc;

use derivant_base::deep;
use derivant_core::{Id, Matcher, Pattern, PatternKind, Premise, Rule, Sketch, Subject};
use rustc_hash::FxHashMap;

use super::lower::Lowerer;
use super::term::{Callee, Origin, Step, Term, TermKind};
use super::{Mode, UnitId, UnitSource};
use crate::convention::Convention;

/// The most goals of one unit that are solved in line.
const MOST_IN_LINE: usize = 64;

/// What a system's unit knows about the goal that it is working on.
#[derive(Default)]
pub(super) struct GoalContext {
    /// The unit's own term: a parameter, or in a special unit a constant.
    subject: Option<Term>,
    /// The goal whose rule is being put in line.
    site: Option<Term>,
    /// Whether each site is in line, which must be alike for the premises that share it.
    is_in_line: FxHashMap<Term, bool>,
    /// The results of the goals that the unit's current rule has put in line.
    pub solved: FxHashMap<Term, Vec<Term>>,
}

impl Lowerer<'_> {
    /// Gives what the unit's rules are to take as their arguments.
    pub fn enter_unit(
        &mut self,
        unit: UnitId,
        convention: &Convention,
        parameters: &[Term],
    ) -> Vec<Term> {
        let mut arguments = parameters.to_vec();
        if let Some(subject) = convention.subject.map(usize::from) {
            if let Some(term) = self.library.get(unit).term.clone() {
                arguments[subject] = self.terms.constant(term);
            }
            self.context.subject = Some(arguments[subject]);
        }
        arguments
    }

    fn is_special(&self) -> bool {
        self.context.subject.is_some_and(|subject| self.terms.value(subject).is_some())
    }

    pub fn site_of_premise(&mut self, system: Id, rule: usize, premise: usize) -> Option<Term> {
        let call = self.library.call_of(system, rule, premise).filter(|_| self.is_special())?;
        Some(self.terms.intern(TermKind::Site(self.context.site, call.index())))
    }

    /// The goal's term, if it is the unit's own or a part of that.
    fn part_of_subject(&self, convention: &Convention, arguments: &[Term]) -> Option<Term> {
        let term = arguments[usize::from(convention.subject?)];
        (Some(self.terms.whole(term)) == self.context.subject).then_some(term)
    }

    /// False if the goal's term is a constant that the rule's conclusion does not match.
    pub fn may_apply(&self, rule: &Rule, convention: &Convention, arguments: &[Term]) -> bool {
        let known = convention.subject.map(usize::from).and_then(|subject| {
            let width = convention.inputs.configuration;
            let place = subject + width - convention.arguments();
            let pattern = part(&rule.conclusion.inputs.configuration, place, width)?;
            Matcher::SHALLOW.matches(pattern, Sketch::Value(self.terms.value(arguments[subject])?))
        });
        known.unwrap_or(true)
    }

    /// A premise: gives its call, unless it is put in line, and its results.
    pub fn first_result(
        &mut self,
        convention: &Convention,
        arguments: &[Term],
        site: Option<Term>,
    ) -> (Option<Term>, Vec<Term>) {
        if let Some(results) = site.and_then(|site| self.in_line(convention, arguments, site)) {
            return (None, results);
        }
        let call = self.call(convention, arguments, site);
        self.steps.push(Step::Goal(call));
        (Some(call), self.terms.outputs(call, convention.results()))
    }

    /// A call of a system from an expression.
    pub fn judge(&mut self, call: &Subject, origin: Origin) -> Term {
        let convention = Convention::of(&self.library.program, call.system);
        let arguments = self.arguments(&convention, &call.inputs);
        let site = self.terms.intern(TermKind::Site(self.context.site, origin.0));
        let call = self.call(&convention, &arguments, Some(site));
        self.steps.push(Step::Eval(call, origin));
        let outputs = self.terms.outputs(call, convention.results());
        self.right_side(&outputs, &convention).value
    }

    fn call(&mut self, convention: &Convention, arguments: &[Term], site: Option<Term>) -> Term {
        let part = self.part_of_subject(convention, arguments);
        let known = part.and_then(|part| self.terms.value(part));
        let callee = match known.and_then(|term| self.library.special_unit(convention.system, term))
        {
            Some(unit) => Callee { unit, site, lookup: None },
            None => {
                let unit = self.library.unit(UnitSource::System(convention.system, Mode::First));
                // A part of the unit's term recurs only when that does, which is looked up itself.
                let is_proper_part = part.is_some() && part != self.context.subject;
                Callee { unit, site, lookup: convention.subject.filter(|_| !is_proper_part) }
            }
        };
        self.terms.intern(TermKind::Call(callee, arguments.into()))
    }

    fn in_line(
        &mut self,
        convention: &Convention,
        arguments: &[Term],
        site: Term,
    ) -> Option<Vec<Term>> {
        if let Some(results) = self.context.solved.get(&site) {
            return Some(results.clone());
        }
        let (index, rule) = self.only_rule(convention, arguments)?;
        let has_room = self.context.is_in_line.len() < MOST_IN_LINE;
        if !*self.context.is_in_line.entry(site).or_insert(has_room) {
            return None;
        }
        self.steps.push(Step::Open(site));
        let outer = (take(&mut self.variables), self.context.site.replace(site));
        let (results, _) = deep(|| self.rule((index, &rule), convention, Mode::First, arguments));
        (self.variables, self.context.site) = outer;
        self.context.solved.insert(site, results.clone());
        Some(results)
    }

    /// The one rule that can apply to a part of the unit's term, if it can be put in line.
    fn only_rule(&self, convention: &Convention, arguments: &[Term]) -> Option<(usize, Rc<Rule>)> {
        self.part_of_subject(convention, arguments)
            .filter(|_| self.library.can_specialise(convention.system))?;
        let rules = self.library.program.system(convention.system)?.rules.iter().enumerate();
        let mut rules = rules.filter(|(_, rule)| self.may_apply(rule, convention, arguments));
        let (index, rule) = rules.next()?;
        let loops = rule.premises.iter().any(Premise::is_steps);
        (rules.next().is_none() && !loops).then(|| (index, Rc::clone(rule)))
    }
}

/// The pattern for one of the `count` parts of a tuple, if it has its own.
fn part(pattern: &Pattern, index: usize, count: usize) -> Option<&Pattern> {
    match (&pattern.kind, index) {
        _ if count == 1 => Some(pattern),
        (PatternKind::Pair(first, _), 0) => Some(first),
        (PatternKind::Pair(_, rest), _) => part(rest, index - 1, count - 1),
        _ => None,
    }
}
