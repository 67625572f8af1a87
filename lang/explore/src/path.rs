//! A sequence of steps, of which only the two ends are kept, and how it is drawn.

use std::collections::VecDeque;

use derivant_core::{Derivation, Target, Value};
use derivant_present::Presenter;
use derivant_render::{Block, NodeState, Step, Trace};

use crate::space::Walker;

pub(crate) struct Path {
    start: Value,
    first: Vec<Link>,
    last: VecDeque<Link>,
    /// How many steps are kept at each end.
    kept: usize,
    pub end: Target,
    pub steps: u64,
}

struct Link {
    from: Value,
    to: Target,
}

impl Path {
    pub fn new(start: &Value, kept: usize) -> Path {
        let end = Target::only(start.clone());
        Path { start: start.clone(), first: Vec::new(), last: VecDeque::new(), kept, end, steps: 0 }
    }

    pub fn push(&mut self, to: Target) {
        let link = Link { from: std::mem::replace(&mut self.end, to.clone()).value, to };
        self.steps += 1;
        if self.first.len() < self.kept {
            self.first.push(link);
        } else {
            self.last.push_back(link);
            if self.last.len() > self.kept {
                self.last.pop_front();
            }
        }
    }

    /// The labels of its steps, if all are kept and there are labels.
    pub fn actions(&self) -> Option<Vec<&Value>> {
        let links = self.first.iter().chain(&self.last);
        let is_whole = (self.first.len() + self.last.len()) as u64 == self.steps;
        links.map(|link| link.to.action.as_ref()).collect::<Option<_>>().filter(|_| is_whole)
    }

    /// As [`Path::draw`], but its steps do not unfold.
    pub fn outline(
        &self,
        ending: NodeState,
        walker: &mut Walker,
        presenter: &mut Presenter,
    ) -> Block {
        self.draw_with(ending, false, walker, presenter)
    }

    /// `ending` marks the last configuration.
    pub fn draw(&self, ending: NodeState, walker: &mut Walker, presenter: &mut Presenter) -> Block {
        self.draw_with(ending, true, walker, presenter)
    }

    fn draw_with(
        &self,
        ending: NodeState,
        unfolds: bool,
        walker: &mut Walker,
        presenter: &mut Presenter,
    ) -> Block {
        let start = presenter.configuration(&self.start);
        let links = self.first.iter().chain(&self.last);
        let mut steps: Vec<_> = links.map(|link| link.draw(unfolds, walker, presenter)).collect();
        let skipped = self.steps - steps.len() as u64;
        if let Some(after_gap) = steps.get_mut(self.first.len()) {
            after_gap.skipped = skipped;
        }
        if let Some(last) = steps.last_mut() {
            last.state = ending;
        }
        Block::Trace(Trace { start, steps })
    }
}

impl Link {
    fn draw(&self, unfolds: bool, walker: &mut Walker, presenter: &mut Presenter) -> Step {
        let goal = walker.goal_at(&self.from);
        let derivation = walker.machine.derivation_of(&goal, &self.to).ok().flatten();
        let arrow = presenter.arrow(goal.system, self.to.action.as_ref());
        let target = presenter.changed(&self.from, &self.to.value);
        let rule = match derivation.as_ref().map(rule_names).unwrap_or_default()[..] {
            [outer, _, _, .., inner] => format!("{outer}, …, {inner}"),
            ref names => names.join(", "),
        };
        let mut detail = Vec::new();
        if let Some(tree) = derivation.filter(|_| unfolds) {
            // Paper leaves a step's derivation out, so its short names are its own.
            let mut presenter = Presenter::new(walker.machine.program());
            detail = presenter.derivation(&tree);
            detail.extend(presenter.legend());
        }
        Step { arrow, rule, target, detail, ..Step::default() }
    }
}

/// The rules of the step's own system, from the outermost to the one that did the work.
pub(crate) fn rule_names(derivation: &Derivation) -> Vec<&'static str> {
    let spine = std::iter::successors(Some(derivation), |node| {
        node.children.iter().rfind(|child| child.goal.system == derivation.goal.system)
    });
    spine.filter_map(|node| Some(node.rule.as_ref()?.label.as_str())).collect()
}
