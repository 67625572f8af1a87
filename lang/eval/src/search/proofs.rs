//! What a search has found, and the derivations of it.

use std::rc::Rc;

use derivant_base::Halt;
use derivant_core::{Derivation, Goal, GoalState, Outcome, Rule, System, Target, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::steps::LabelWord;
use crate::index::growth;
use crate::parts::Next;
use crate::tree::{Draft, LazyTree, TOP, WHOLE, select};
use crate::{Bindings, FocusError, Machine};

/// More results than this stay in the order in which they were found.
const MOST_SORTED: usize = 10_000;

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Inquiry {
    Rules,
    /// Where zero or more steps lead; with a word, by which labels too.
    Steps(Option<Rc<LabelWord>>),
}

#[derive(PartialEq, Eq)]
pub(super) struct Question {
    pub goal: Goal,
    pub kind: Inquiry,
    /// The only result that is of use, if there is one.
    pub wanted: Option<Value>,
}

pub(super) struct Table {
    pub question: Question,
    pub system: Option<Rc<System>>,
    pub depth: u32,
    /// The size of the derivation around the premise that first asked.
    pub base: u32,
    pub answers: SmallVec<[u32; 2]>,
    /// The waiters that have had every answer so far.
    pub idle: SmallVec<[u32; 2]>,
}

/// The answers that a rule's premises have had so far, as the last of a chain of links.
pub(crate) type Trail = Option<u32>;

pub(super) struct Answer {
    pub table: u32,
    pub target: Target,
    pub rule: u32,
    pub trail: Trail,
    pub size: u32,
    /// The length of a sequence of steps.
    pub steps: u32,
    pub time: u32,
}

/// The results are the answers of the first table.
#[derive(Default)]
pub(crate) struct Proofs {
    pub(super) tables: Vec<Table>,
    pub(super) answers: Vec<Answer>,
    links: Vec<(Trail, u32)>,
    /// The ways found to meet the query's premises.
    pub solutions: Vec<(Bindings, Trail)>,
    pub halt: Option<Halt>,
}

impl Proofs {
    pub fn len(&self) -> usize {
        self.tables.first().map_or(0, |table| table.answers.len())
    }

    pub(super) fn growth(&self) -> usize {
        growth::<Table>(self.tables.len(), self.tables.capacity())
            + growth::<Answer>(self.answers.len(), self.answers.capacity())
            + growth::<(Trail, u32)>(self.links.len(), self.links.capacity())
    }

    fn result(&self, index: usize) -> usize {
        self.tables[0].answers[index] as usize
    }

    /// A rule of a table's system.
    pub(super) fn rule(&self, owner: Option<(u32, u32)>) -> Option<&Rc<Rule>> {
        let (table, rule) = owner?;
        self.tables[table as usize].system.as_ref()?.rules.get(rule as usize)
    }

    pub fn targets(&self) -> impl Iterator<Item = &Target> {
        (0..self.len()).map(|index| self.target(index))
    }

    fn target(&self, index: usize) -> &Target {
        &self.answers[self.result(index)].target
    }

    /// Complete, with the first result.
    pub fn outcome(&self) -> Outcome {
        Outcome::Complete(self.target(0).clone())
    }

    pub(super) fn link(&mut self, trail: Trail, answer: u32) -> Trail {
        self.links.push((trail, answer));
        Some(self.links.len() as u32 - 1)
    }

    fn backwards(&self, trail: Trail) -> impl Iterator<Item = usize> {
        let links = std::iter::successors(trail, |link| self.links[*link as usize].0);
        links.map(|link| self.links[link as usize].1 as usize)
    }

    fn on(&self, trail: Trail) -> Vec<usize> {
        let mut answers: Vec<usize> = self.backwards(trail).collect();
        answers.reverse();
        answers
    }

    /// An answer as a premise sees it, with the labels of a sequence of steps in order.
    pub(super) fn delivered(&self, answer: u32) -> Target {
        let Answer { table, target, .. } = &self.answers[answer as usize];
        let mut target = target.clone();
        if let (Inquiry::Steps(_), Some(labels)) =
            (&self.tables[*table as usize].question.kind, &mut target.action)
        {
            let last_first = labels.as_list().into_iter().flatten();
            *labels = last_first.fold(Value::NIL, |rest, label| Value::cons(label.clone(), rest));
        }
        target
    }

    /// Puts steps, and an evaluator's results, in the order of the rules that begin their
    /// derivations. Any others read best as they were found, which is shortest first.
    pub(super) fn sort_results(&mut self) {
        let system = self.tables.first().and_then(|table| table.system.as_ref());
        let has_order = system.is_some_and(|system| system.is_small_step() || system.is_derived());
        if !has_order || self.halt.is_some() || !(2..=MOST_SORTED).contains(&self.len()) {
            return;
        }
        let mut results = std::mem::take(&mut self.tables[0].answers);
        results.sort_by_cached_key(|result| {
            let mut pending = vec![*result as usize];
            let rules = std::iter::from_fn(|| {
                let answer = &self.answers[pending.pop()?];
                if self.tables[answer.table as usize].question.kind == Inquiry::Rules {
                    pending.extend(self.backwards(answer.trail));
                }
                Some(answer.rule)
            });
            rules.take(32).collect::<Vec<u32>>()
        });
        self.tables[0].answers = results;
    }

    pub fn derivation(&self, machine: &mut Machine, index: usize) -> Derivation {
        self.tree(machine, self.result(index))
    }

    /// A result's derivation with nothing but its conclusion.
    pub fn root(&self, index: usize) -> Derivation {
        let goal = self.tables[0].question.goal.clone();
        let state = GoalState::Closed(self.target(index).clone());
        Derivation { state, is_elided: true, ..Derivation::open(goal) }
    }

    pub fn derivations_on(&self, machine: &mut Machine, trail: Trail) -> Vec<Derivation> {
        self.on(trail).into_iter().map(|answer| self.tree(machine, answer)).collect()
    }

    /// The part of the first result's derivation that lies at a path.
    pub fn focus(&self, machine: &mut Machine, path: &[usize]) -> Result<Derivation, FocusError> {
        let mut answer = self.result(0);
        for (depth, number) in path.iter().enumerate() {
            let children = self.on(self.answers[answer].trail);
            let child = number.checked_sub(1).and_then(|index| children.get(index));
            answer = *child.ok_or(FocusError::NoSuchChild { depth, children: children.len() })?;
        }
        Ok(self.tree(machine, answer))
    }

    /// All of a small derivation, or the top of a large one.
    fn tree(&self, machine: &mut Machine, answer: usize) -> Derivation {
        let mut reader = ProofTree { proofs: self, machine, drafts: FxHashMap::default() };
        let whole = select(&mut reader, answer, WHOLE, None);
        if whole.overflows { select(&mut reader, answer, TOP, None).tree } else { whole.tree }
    }

    fn draft(&self, machine: &mut Machine, id: usize) -> Draft {
        let Answer { table, rule, trail, .. } = self.answers[id];
        let Question { goal, kind, .. } = &self.tables[table as usize].question;
        let mut draft = Draft::leaf(goal.clone(), GoalState::Closed(self.delivered(id as u32)));
        draft.children = self.on(trail);
        draft.node.is_steps = *kind != Inquiry::Rules;
        if let Some(rule) = self.rule(Some((table, rule))).filter(|_| *kind == Inquiry::Rules) {
            draft.node.bindings = self.rebind(machine, rule, &draft).unwrap_or_default();
            draft.node.rule = Some(Rc::clone(rule));
        }
        draft
    }

    /// Works out again what a rule bound, which costs less than keeping it for every answer.
    fn rebind(&self, machine: &mut Machine, rule: &Rule, draft: &Draft) -> Option<Bindings> {
        let mut bindings = machine.begin().conclusion_bindings(rule, &draft.node.goal).ok()??;
        let mut targets = draft.children.iter().map(|child| self.delivered(*child as u32));
        let mut place = 0;
        while let Next::Subgoal(it) =
            machine.advance(&rule.premises, &mut place, &mut bindings).ok()?
        {
            machine.right_side(it, &targets.next()?, &mut bindings).ok()?;
            place += 1;
        }
        (place == rule.premises.len()).then_some(bindings)
    }
}

struct ProofTree<'a> {
    proofs: &'a Proofs,
    machine: &'a mut Machine,
    drafts: FxHashMap<usize, Draft>,
}

impl LazyTree for ProofTree<'_> {
    fn draft(&mut self, id: usize) -> &Draft {
        self.drafts.entry(id).or_insert_with(|| self.proofs.draft(self.machine, id))
    }
}
