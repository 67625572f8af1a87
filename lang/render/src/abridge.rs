//! Cuts a document down, so that an output stays small whatever it was asked to show.

use derivant_base::deep;

use crate::math::Atom;
use crate::{Block, Document, Inline, Math, Text, Tree};

/// Browsers flatten elements that nest much deeper than this many levels of a tree do.
const DEEPEST_TREE: usize = 60;
/// What a node, row or rule weighs besides its text.
const ITEM: usize = 24;

/// Gives each block about `weight` characters, and the whole document four times that.
pub fn abridged(document: &Document, weight: usize) -> Document {
    let mut shortened = Document::new();
    let (mut spent, mut is_cut) = (0, false);
    for block in &document.blocks {
        if spent > 4 * weight {
            is_cut = true;
            break;
        }
        let mut block = block.clone();
        let mut budget = Budget { left: weight, is_cut: false };
        budget.block(&mut block);
        spent += weight - budget.left + ITEM;
        is_cut |= budget.is_cut;
        shortened.push(block);
    }
    if is_cut {
        shortened.push(Block::Note(
            "This output is too large to show whole, so parts are left out.".into(),
        ));
    }
    shortened
}

struct Budget {
    left: usize,
    is_cut: bool,
}

impl Budget {
    fn each<T>(&mut self, items: &mut Vec<T>, mut trim: impl FnMut(&mut Budget, &mut T)) {
        items.retain_mut(|item| {
            if self.left == 0 {
                self.is_cut = true;
                return false;
            }
            trim(self, item);
            self.left = self.left.saturating_sub(ITEM);
            true
        });
    }

    fn string(&mut self, text: &mut String) {
        if text.len() > self.left.max(ITEM) {
            text.truncate(text.floor_char_boundary(self.left));
            text.push('…');
            self.is_cut = true;
        }
        self.left = self.left.saturating_sub(text.len());
    }

    fn math(&mut self, math: &mut Math) {
        // A short formula is worth finishing.
        let mut room = self.left.max(4 * ITEM);
        self.left = self.left.saturating_sub(math.weight());
        let kept = math.0.iter().take_while(|atom| {
            room.checked_sub(atom.weight()).inspect(|rest| room = *rest).is_some()
        });
        let kept = kept.count();
        if let Some(next) = math.0.split_off(kept).into_iter().next() {
            if let Atom::Run(style, text) = next {
                math.push(Math::run(style, &text[..text.floor_char_boundary(room)]));
            }
            math.push(Math::symbol("…"));
            self.is_cut = true;
        }
    }

    fn text(&mut self, text: &mut Text) {
        self.each(&mut text.0, |budget, inline| match inline {
            Inline::Math(math) => budget.math(math),
            Inline::Words(words)
            | Inline::Strong(words)
            | Inline::Emphasis(words)
            | Inline::Code(words)
            | Inline::Label(words) => budget.string(words),
        });
    }

    fn tree(&mut self, tree: &mut Tree, depth: usize) {
        self.math(&mut tree.conclusion);
        tree.label.iter_mut().for_each(|label| self.string(label));
        self.each(&mut tree.conditions, Budget::math);
        let premises = tree.premises.len();
        if depth == DEEPEST_TREE {
            tree.premises.clear();
        }
        self.each(&mut tree.premises, |budget, premise| deep(|| budget.tree(premise, depth + 1)));
        if tree.premises.len() < premises {
            tree.elided.get_or_insert_default();
            self.is_cut = true;
        }
    }

    fn blocks(&mut self, blocks: &mut Vec<Block>) {
        self.each(blocks, Budget::block);
    }

    fn block(&mut self, block: &mut Block) {
        match block {
            Block::Heading(text) | Block::Paragraph(text) | Block::Note(text) => self.text(text),
            Block::Markdown(source) | Block::Listing(source) => self.string(source),
            Block::Banner(banner) => self.text(&mut banner.text),
            Block::Formula(math) => self.math(math),
            Block::Equations(equations) => self.each(equations, |budget, equation| {
                budget.math(&mut equation.left);
                budget.each(&mut equation.alternatives, |budget, alternative| {
                    budget.math(&mut alternative.form);
                    alternative.remark.iter_mut().for_each(|remark| budget.string(remark));
                });
            }),
            Block::Rules(rules) => self.each(rules, |budget, rule| {
                budget.math(&mut rule.conclusion);
                rule.label.iter_mut().for_each(|label| budget.string(label));
                budget.each(&mut rule.premises, Budget::math);
            }),
            Block::Tree(tree) => self.tree(tree, 0),
            Block::Legend(entries) => self.each(entries, |budget, entry| budget.math(&mut entry.1)),
            Block::Fold(summary, body) => {
                self.text(summary);
                self.blocks(body);
            }
            Block::Table(_, rows) => self.each(rows, |budget, row| budget.each(row, Budget::text)),
            Block::Columns(columns) => {
                self.each(columns, |budget, column| budget.blocks(&mut column.1))
            }
            Block::List(items) => self.each(items, Budget::text),
            Block::Replay(replay) => {
                self.blocks(&mut replay.printed);
                self.each(&mut replay.frames, Budget::blocks);
            }
            Block::Trace(trace) => {
                self.math(&mut trace.start);
                self.each(&mut trace.steps, |budget, step| {
                    budget.math(&mut step.target);
                    budget.math(&mut step.arrow);
                    budget.string(&mut step.rule);
                });
                trace.steps.iter_mut().for_each(|step| self.blocks(&mut step.detail));
            }
            Block::Graph(graph) => {
                graph.states.iter_mut().for_each(|state| self.math(&mut state.label));
                graph.edges.iter_mut().for_each(|edge| self.math(&mut edge.label));
            }
        }
    }
}
