//! `goal`, `apply`, `undo` and `qed`: a derivation built from its root, one rule at a time.

use std::rc::Rc;

use derivant_base::{Halt, Limits, Name};
use derivant_core::{Derivation, Goal, GoalState, Premise, Program, Rule, Target};
use derivant_eval::{Bindings, Machine, Next, defined};
use derivant_present::{Answer, Presenter, count};
use derivant_render::{Block, NodeState, Text, Tone, Tree, text};

use crate::fault::{Fault, Misuse};
use crate::{Marked, Proved, failed, hint, is_transition, passed, solve};

/// Every state is kept for `undo`, and nobody applies this many rules by hand.
const MOST_APPLICATIONS: usize = 500;

pub struct Attempt {
    program: Program,
    pub(crate) claim: Option<Target>,
    pub(crate) state: State,
    earlier: Vec<State>,
    /// How many hints were given since the last change.
    hints: usize,
}

#[derive(Clone)]
pub(crate) struct State {
    /// The rules in progress, the root's first.
    pub frames: Vec<Frame>,
    pub tip: Tip,
}

#[derive(Clone)]
pub(crate) struct Frame {
    /// Its goal, and the premises that are closed.
    pub node: Rc<Derivation>,
    pub rule: Rc<Rule>,
    pub bindings: Bindings,
    /// The premise that is being worked on.
    pub premise: usize,
}

/// What a rule's result must suit: the rules in progress below it, and the result that is claimed.
type Aim<'a> = (&'a [Frame], Option<&'a Target>);

#[derive(Clone)]
pub(crate) enum Tip {
    Open(Goal),
    Done(Rc<Derivation>, Target),
    /// The last frame's rule has turned out not to fit.
    DeadEnd(Misuse),
}

impl Attempt {
    pub fn new(program: Program, goal: Goal, claim: Option<Target>) -> Attempt {
        let state = State { frames: Vec::new(), tip: Tip::Open(goal) };
        Attempt { program, claim, state, earlier: Vec::new(), hints: 0 }
    }

    /// Whether this proves what the attempt set out to.
    pub fn is_settled_by(&self, proved: &Proved, machine: &mut Machine) -> bool {
        let first = self.earlier.first().unwrap_or(&self.state);
        matches!(&first.tip, Tip::Open(goal) if proved.settles(goal, self.claim.as_ref(), machine))
    }

    /// Applies the rule to the first open goal. A rule that plainly does not fit changes nothing.
    pub fn apply(&mut self, label: Name, limits: Limits) -> Result<Marked, Halt> {
        let refuse = |reason, why| {
            Ok(Marked { answer: failed("apply", reason, why, Vec::new()), proved: None })
        };
        let goal = match &self.state.tip {
            Tip::Open(goal) if self.earlier.len() < MOST_APPLICATIONS => goal.clone(),
            Tip::Open(_) => {
                return refuse(
                    "limit",
                    format!("the limit is {MOST_APPLICATIONS} rules by hand.").into(),
                );
            }
            Tip::Done(..) => {
                return refuse("extra-step", "no goal is open: the derivation is whole.".into());
            }
            Tip::DeadEnd(_) => {
                return refuse(
                    "dead-end",
                    text!["this is a dead end; ", Text::code("undo;"), " first."],
                );
            }
        };
        let machine = &mut Machine::new(self.program.clone(), limits);
        let rules = self.program.system(goal.system).into_iter().flat_map(|system| &system.rules);
        let mut fault = Fault::NoSuchRule(label);
        let mut choices = Vec::new();
        for rule in rules.filter(|rule| rule.label == label) {
            let Some(bindings) = machine.match_conclusion(rule, &goal)? else {
                if matches!(fault, Fault::NoSuchRule(_)) {
                    fault = Fault::Misapplied(Rc::clone(rule), Misuse::NoMatch);
                }
                continue;
            };
            let node = Rc::new(Derivation::open(goal.clone()));
            let mut frames = self.state.frames.clone();
            frames.push(Frame { node, rule: Rc::clone(rule), bindings, premise: 0 });
            match self.advance(frames, machine)? {
                State { frames, tip: Tip::DeadEnd(misuse) }
                    if frames.len() > self.state.frames.len() =>
                {
                    fault = Fault::Misapplied(Rc::clone(rule), misuse);
                }
                state => choices.push(state),
            }
        }
        let Some(state) = self.best(choices, machine)? else {
            let mut presenter = Presenter::new(&self.program);
            let why = text![
                "at ",
                presenter.goal(&goal),
                ", ",
                fault.explain(&goal, &self.program, &mut presenter)
            ];
            let blocks = fault.reminder(&goal, &self.program).into_iter().chain(presenter.legend());
            return Ok(Marked {
                answer: failed("apply", fault.reason(), why, blocks.collect()),
                proved: None,
            });
        };
        self.earlier.push(std::mem::replace(&mut self.state, state));
        self.hints = 0;
        Ok(Marked { answer: self.show("apply"), proved: self.proved() })
    }

    /// Several rules may share a label; the student means one that works.
    fn best(&self, choices: Vec<State>, machine: &mut Machine) -> Result<Option<State>, Halt> {
        for state in choices.iter().filter(|_| choices.len() > 1) {
            if hint::can_finish(state, self.claim.as_ref(), machine)? {
                return Ok(Some(state.clone()));
            }
        }
        Ok(choices.into_iter().next())
    }

    pub fn undo(&mut self) -> Answer {
        self.hints = 0;
        match self.earlier.pop() {
            Some(state) => {
                self.state = state;
                self.show("undo")
            }
            None => {
                failed("undo", "extra-step", "no rule has been applied yet.".into(), Vec::new())
            }
        }
    }

    /// Each one since the last change gives more away.
    pub fn hint(&mut self, limits: Limits) -> Result<Answer, Halt> {
        self.hints += 1;
        hint::hint(self, self.hints, &mut Machine::new(self.program.clone(), limits))
    }

    /// Fails unless the derivation is whole.
    pub fn qed(&self) -> Answer {
        let answer = self.show("qed");
        match self.state.tip {
            Tip::Open(_) => {
                let tree = answer.document.blocks.into_iter().skip(1).collect();
                failed("qed", "open", "the derivation still has open goals.".into(), tree)
            }
            Tip::Done(..) | Tip::DeadEnd(_) => answer,
        }
    }

    fn proved(&self) -> Option<Proved> {
        let Tip::Done(root, target) = &self.state.tip else { return None };
        let (goal, target) = (root.goal.clone(), target.clone());
        Some(Proved { goal, target, is_reduction: false, steps: Vec::new() })
    }

    /// Works through the rules in progress as far as the next goal that the student must close.
    fn advance(&self, mut frames: Vec<Frame>, machine: &mut Machine) -> Result<State, Halt> {
        let mut closed: Option<(Derivation, Target)> = None;
        while let Some((frame, below)) = frames.split_last_mut() {
            if let Some((child, target)) = closed.take()
                && let Err(misuse) = frame.accept(child, &target, machine)?
            {
                return Ok(State { frames, tip: Tip::DeadEnd(misuse) });
            }
            let target = match frame.proceed((below, self.claim.as_ref()), machine)? {
                Ok(target) => target,
                Err(tip) => return Ok(State { frames, tip }),
            };
            let node = Derivation { state: GoalState::Closed(target.clone()), ..frame.tree() };
            if frames.len() == 1 {
                let is_claimed = self.claim.as_ref().map(|claim| machine.are_equal(claim, &target));
                return Ok(match is_claimed.unwrap_or(Ok(true))? {
                    true => State { frames: Vec::new(), tip: Tip::Done(Rc::new(node), target) },
                    false => State { frames, tip: Tip::DeadEnd(Misuse::Result) },
                });
            }
            frames.pop();
            closed = Some((node, target));
        }
        Ok(self.state.clone())
    }

    /// The derivation so far, and what is to be done next.
    pub fn show(&self, kind: &'static str) -> Answer {
        let mut presenter = Presenter::new(&self.program);
        let mut blocks = vec![Block::Tree(self.tree(&mut presenter))];
        let mut answer = match (&self.state.tip, self.state.frames.last()) {
            (Tip::DeadEnd(misuse), Some(frame)) => {
                let (goal, fault) =
                    (&frame.node.goal, Fault::Misapplied(Rc::clone(&frame.rule), misuse.clone()));
                let why = text![
                    "at ",
                    presenter.goal(goal),
                    ", ",
                    fault.explain(goal, &self.program, &mut presenter)
                ];
                blocks.push(Block::Note(text!["Go back with ", Text::code("undo;"), "."]));
                failed(kind, fault.reason(), why, blocks)
            }
            (Tip::Open(goal), _) => {
                let open =
                    1 + self.state.frames.iter().map(|frame| frame.later().count()).sum::<usize>();
                let summary = text![
                    count(open as u64, "goal"),
                    ". Which rule applies to ",
                    Presenter::in_full(&self.program).goal(goal),
                    "?"
                ];
                blocks.insert(0, Tone::Unfinished.banner_saying("open", summary));
                Answer::new(kind, blocks).with("outcome", "unfinished").with("open", open)
            }
            _ => {
                let nodes = count(self.earlier.len() as u64, "node");
                passed(kind, format!("a whole derivation, of {nodes}.").into(), blocks)
            }
        };
        answer.document.extend(presenter.legend());
        answer
    }

    fn tree(&self, presenter: &mut Presenter) -> Tree {
        let State { frames, tip } = &self.state;
        let open = match tip {
            Tip::Done(root, _) => return presenter.tree(root),
            Tip::Open(goal) => Some(Derivation::open(goal.clone())),
            Tip::DeadEnd(_) => None,
        };
        let root = frames.iter().rev().fold(open, |above, frame| {
            let mut node = frame.tree();
            node.children.extend(above);
            Some(node)
        });
        let Some(root) = root else { return Tree::default() };
        let mut tree = presenter.tree(&root);
        tree.conclusion = presenter.judgement(&root.goal, self.claim.as_ref());
        let mut node = &mut tree;
        for (depth, frame) in frames.iter().enumerate() {
            let Frame { rule, bindings, .. } = frame;
            if matches!(tip, Tip::DeadEnd(_)) && depth + 1 == frames.len() {
                node.state = NodeState::Wrong;
                break;
            }
            let above = frame.node.children.len();
            // A very tall tree is drawn with a gap, above which nothing is added.
            if node.label.is_none() || node.premises.len() != above + 1 {
                break;
            }
            node.premises.extend(frame.later().map(|premise| {
                let later =
                    presenter.premise(frame.node.goal.system, premise, &rule.vars, bindings);
                Tree { state: NodeState::Open, ..Tree::leaf(later) }
            }));
            node = &mut node.premises[above];
            node.is_newest = matches!(tip, Tip::Open(_)) && depth + 1 == frames.len();
        }
        tree
    }
}

impl Frame {
    fn tree(&self) -> Derivation {
        Derivation {
            rule: Some(Rc::clone(&self.rule)),
            bindings: self.bindings.clone(),
            ..(*self.node).clone()
        }
    }

    /// The transitions that wait behind the one being worked on.
    fn later(&self) -> impl Iterator<Item = &Premise> {
        self.rule.premises.iter().skip(self.premise + 1).filter(is_transition)
    }

    /// Takes the derivation of the premise that is being worked on.
    fn accept(
        &mut self,
        child: Derivation,
        target: &Target,
        machine: &mut Machine,
    ) -> Result<Result<(), Misuse>, Halt> {
        Rc::make_mut(&mut self.node).children.push(child);
        if let Some(premise) = self.rule.premises.get(self.premise).and_then(Premise::subgoal)
            && !machine.match_target(premise, target, &mut self.bindings)?
        {
            return Ok(Err(Misuse::PremiseResult(self.premise, target.clone())));
        }
        self.premise += 1;
        Ok(Ok(()))
    }

    /// Goes on to the rule's result, or to what stands in the way of it.
    fn proceed(&mut self, aim: Aim, machine: &mut Machine) -> Result<Result<Target, Tip>, Halt> {
        let rule = Rc::clone(&self.rule);
        let misuse = loop {
            match machine.next_subgoal(&rule.premises, &mut self.premise, &mut self.bindings)? {
                Next::Subgoal(steps) if steps.is_steps => match self.take_steps(aim, machine)? {
                    Ok(()) => {}
                    Err(misuse) => break misuse,
                },
                Next::Subgoal(step) => {
                    match defined(machine.goal(&step.subject, &self.bindings))? {
                        Ok(goal) => return Ok(Err(Tip::Open(goal))),
                        Err(_) => break Misuse::Undefined,
                    }
                }
                Next::Failed(_) => break Misuse::Condition(self.premise, self.bindings.clone()),
                Next::Conclusion => match defined(machine.conclude(&rule, &self.bindings))? {
                    Ok(target) => return Ok(Ok(target)),
                    Err(_) => break Misuse::Undefined,
                },
            }
        };
        Ok(Err(Tip::DeadEnd(misuse)))
    }

    /// A `-->*` premise is no goal for the student: it goes as far as suits the premises after it
    /// and, if any way does, the rest of the derivation.
    fn take_steps(
        &mut self,
        (below, claim): Aim,
        machine: &mut Machine,
    ) -> Result<Result<(), Misuse>, Halt> {
        let found = solve(machine, &self.rule.premises[self.premise..], &self.bindings)?;
        let mut chosen = 0;
        for (place, way) in found.items.iter().enumerate().filter(|_| found.items.len() > 1) {
            if let Ok(result) = defined(machine.conclude(&self.rule, &way.bindings))?
                && hint::leads_to_claim(below, result, claim, machine)?
            {
                chosen = place;
                break;
            }
        }
        let way = found.items.into_iter().nth(chosen);
        let steps = way.and_then(|way| way.derivations.into_iter().next());
        match steps.map(|steps| (steps.state.clone(), steps)) {
            Some((GoalState::Closed(end), steps)) => self.accept(steps, &end, machine),
            _ => found.halt.map_or(Ok(Err(Misuse::Underivable(self.premise))), Err),
        }
    }
}
