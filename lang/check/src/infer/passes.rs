//! Three ways to decide what cannot be decided on sight.
//!
//! - A *trial* checks a small piece, notes how well it fits, and undoes everything.
//! - A form such as `[]` may *wait* for its type. The body is then run again, knowing what the
//!   last run learnt about it.
//! - Where only the rest of a rule can tell two readings apart, the body is run once for each
//!   *choice*.

use derivant_base::Span;
use derivant_core::{Type, VarInfo};
use rustc_hash::FxHashMap;

use super::Body;
use crate::Metavars;
use crate::checker::{Checker, name_span};
use crate::problem::{Complaint, ExprProblem};

/// How many expressions a trial looks at. It takes the rest on trust.
const TRIAL_SIZE: u32 = 200;
const MOST_PASSES: usize = 8;
const MOST_READINGS: usize = 64;
const MOST_CHOICES: usize = 16;

/// The state of one run over a body.
pub(super) struct Pass<'c> {
    /// What earlier runs learnt about the types of the forms that waited.
    learnt: &'c FxHashMap<Span, Type>,
    /// Whether nothing more will be learnt, so that no form may wait.
    is_last: bool,
    waiting: Vec<(Span, Type)>,
    choices: &'c mut Vec<Choice>,
    /// How much more the trial in progress may look at.
    trial: Option<u32>,
    /// How many liberties were taken with what is written. A reading that takes fewer is better.
    liberties: u32,
}

#[derive(Clone)]
struct Choice {
    span: Span,
    options: usize,
    taken: usize,
    /// The error to report if more than one option checks. With none, the first that does is used.
    ambiguity: Option<Complaint>,
}

struct Run<T> {
    result: T,
    vars: Vec<VarInfo>,
    complaints: Vec<Complaint>,
}

impl<T> Run<T> {
    fn errors(&self) -> usize {
        self.complaints.iter().filter(|it| it.is_error()).count()
    }
}

impl<'g> Checker<'g> {
    /// Checks one body. `work` may run several times, and only one run's complaints are kept.
    pub fn body<T>(
        &mut self,
        metavars: &Metavars,
        mut work: impl FnMut(&mut Body<'_, 'g>) -> T,
    ) -> (T, Vec<VarInfo>) {
        let mut choices = Vec::new();
        let mut best = self.run_until_settled(metavars, &mut choices, &mut work);
        let mut best_choices = choices.clone();
        for reading in 1.. {
            let doubts = || best_choices.iter().filter_map(|choice| choice.ambiguity.as_ref());
            let is_settled = best.errors() == 0 && doubts().next().is_none();
            if is_settled || !advance(&mut choices) || self.is_halted() {
                break;
            }
            if reading == MOST_READINGS || best_choices.len() > MOST_CHOICES {
                if let Some(doubt) = doubts().next() {
                    best.complaints = vec![doubt.clone()];
                }
                break;
            }
            let run = self.run_until_settled(metavars, &mut choices, &mut work);
            if run.errors() < best.errors() {
                (best, best_choices) = (run, choices.clone());
            } else if run.errors() == 0
                && let Some(ambiguity) = first_difference(&best_choices, &choices)
            {
                best.complaints.push(ambiguity.clone());
                break;
            }
        }
        self.complaints().append(&mut best.complaints);
        (best.result, best.vars)
    }

    fn run_until_settled<T>(
        &mut self,
        metavars: &Metavars,
        choices: &mut Vec<Choice>,
        work: &mut impl FnMut(&mut Body<'_, 'g>) -> T,
    ) -> Run<T> {
        let reported = self.complaints().len();
        let mut learnt = FxHashMap::default();
        let (mut is_last, mut passes) = (false, 1);
        loop {
            let waiting = Vec::new();
            let pass =
                Pass { learnt: &learnt, is_last, waiting, choices, trial: None, liberties: 0 };
            let mut body = Body::new(self, metavars, pass);
            let result = work(&mut body);
            if body.pass.waiting.is_empty() {
                let vars = body.finish();
                return Run { result, vars, complaints: self.complaints().split_off(reported) };
            }
            let types = body.pass.waiting.iter().map(|(span, ty)| (*span, body.known(ty)));
            // An error must be found again in the run that is kept, so it teaches nothing.
            let teaches =
                |ty: &Type| !matches!(ty, Type::Unknown(_)) && !ty.any(&|t| *t == Type::Error);
            let lessons: Vec<_> = types.filter(|(_, ty)| teaches(ty)).collect();
            passes += 1;
            is_last = lessons.is_empty() || passes >= MOST_PASSES;
            learnt.extend(lessons);
            self.complaints().truncate(reported);
        }
    }
}

/// Moves on to the next combination of options, if there is one.
fn advance(choices: &mut Vec<Choice>) -> bool {
    while let Some(last) = choices.last_mut() {
        last.taken += 1;
        if last.taken < last.options {
            return true;
        }
        choices.pop();
    }
    false
}

fn first_difference<'a>(one: &'a [Choice], other: &[Choice]) -> Option<&'a Complaint> {
    let differing = one.iter().zip(other).find(|(one, other)| one.taken != other.taken);
    differing?.0.ambiguity.as_ref()
}

impl Body<'_, '_> {
    fn finish(mut self) -> Vec<VarInfo> {
        let mut vars = std::mem::take(&mut self.vars);
        let mut too_large = self.unknowns.overflowed_at();
        for var in &mut vars {
            if self.checker.is_halted() {
                break;
            }
            var.ty = self.known(&var.ty);
            too_large = too_large.or(self.unknowns.overflowed_at().map(|_| var.span));
        }
        if let Some(span) = too_large {
            let definition = self.checker.current().and_then(|key| self.checker.base_of(key));
            let span = definition.filter(|_| span == Span::default()).map_or(span, name_span);
            // What is built on a type that was too large is bound to be so again.
            match self.checker.current().is_some_and(|key| self.checker.uses_faulty(key)) {
                true => self.checker.spoil(),
                false => self.report(ExprProblem::TypeTooLarge.at(span)),
            }
        }
        vars
    }

    /// The head of the type of the form at `span`, or `None` if the form should wait for another
    /// run. A head that is still unknown will stay so, and the form must then choose for itself.
    pub fn wait_for(&mut self, span: Span, ty: &Type) -> Option<Type> {
        if self.is_unknown(ty)
            && let Some(learnt) = self.pass.learnt.get(&span)
        {
            let learnt = self.with_fresh_unknowns(learnt);
            self.subtype(&learnt, ty);
        }
        if self.is_unknown(ty) && !self.pass.is_last {
            self.pass.waiting.push((span, ty.clone()));
            return None;
        }
        Some(self.head(ty))
    }

    /// Has the body run again, if what is not yet known inside `ty` may be by the end of this run.
    pub fn learn_parts(&mut self, span: Span, ty: &Type) {
        if let Some(learnt) = self.pass.learnt.get(&span) {
            let learnt = self.with_fresh_unknowns(learnt);
            self.subtype(&learnt, ty);
        } else if !self.pass.is_last && self.known(ty).any(&|it| matches!(it, Type::Unknown(_))) {
            self.pass.waiting.push((span, ty.clone()));
        }
    }

    /// Picks one of several readings. Each is tried in its turn, unless an earlier one will do.
    pub fn choose(&mut self, span: Span, options: usize, ambiguity: Option<Complaint>) -> usize {
        if self.is_trial() {
            return 0;
        }
        if let Some(choice) = self.pass.choices.iter().find(|choice| choice.span == span) {
            return choice.taken.min(options - 1);
        }
        self.pass.choices.push(Choice { span, options, taken: 0, ambiguity });
        0
    }

    /// Does some work and undoes it. Gives its result, and the liberties taken if it had no error.
    pub fn trial<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> (T, Option<u32>) {
        let reported = self.checker.complaints().len();
        let (vars, locals, uses) = (self.vars.len(), self.locals.len(), self.uses.len());
        let (unbound, waiting) = (self.unbound.len(), self.pass.waiting.len());
        let (solved, liberties) = (self.unknowns.mark(), self.pass.liberties);
        let (monadic, narrowed) = (self.monadic.clone(), self.narrowed.len());
        let is_outermost = self.pass.trial.is_none();
        self.pass.trial.get_or_insert(TRIAL_SIZE);

        let was_trying = self.checker.set_trying(true);
        let result = work(self);
        self.checker.set_trying(was_trying);

        let complaints = self.checker.complaints().split_off(reported);
        // A name that means nothing is as wrong in one reading as in another.
        let fits = complaints.iter().all(|found| !found.is_error() || found.undefined().is_some());
        let taken = self.pass.liberties - liberties;
        if is_outermost {
            self.pass.trial = None;
        }
        self.monadic = monadic;
        self.narrowed.truncate(narrowed);
        self.pass.liberties = liberties;
        self.unknowns.undo(solved);
        self.pass.waiting.truncate(waiting);
        self.unbound.truncate(unbound);
        self.uses.truncate(uses);
        self.locals.truncate(locals);
        self.vars.truncate(vars);
        (result, fits.then_some(taken))
    }

    /// Whether complaints will be thrown away, so that finding advice is not worth any work.
    pub fn is_trial(&self) -> bool {
        self.pass.trial.is_some()
    }

    pub fn take_liberty(&mut self) {
        self.pass.liberties += 1;
    }

    /// Whether to look at one more expression or pattern.
    pub fn may_go_on(&mut self, span: Span) -> bool {
        self.unknowns.move_to(span);
        match &mut self.pass.trial {
            Some(0) => return false,
            Some(left) => *left -= 1,
            None => {}
        }
        self.unknowns.overflowed_at().is_none() && !self.checker.is_halted()
    }
}
