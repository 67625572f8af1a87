//! Forgets the parts of a context that can forbid nothing, so that the parser has few contexts.
//!
//! In `a * b + c`, every infix operator in `b` beats `*`, and so beats `+` too. The `+` matters
//! only to a prefix form, which may stand in `b` whatever its level. So all the levels between two
//! prefix forms are alike there, and one stands in for them. Postfix forms mirror this. Otherwise
//! each pair of levels would be a context, and the tables would grow with the cube of their number.

use derivant_core::Precedence;

use super::precedence::{After, Before, Operator};
use super::{Context, Grammar};

/// The levels of a category's prefix and postfix forms, sorted.
#[derive(Default)]
pub(super) struct UnaryLevels {
    prefix: Vec<i64>,
    postfix: Vec<i64>,
}

impl Grammar {
    pub(super) fn find_unary_levels(&mut self) {
        for category in 0..self.categories.len() {
            self.categories[category].unary_levels = self.unary_levels(category);
        }
    }

    /// `None` if a context can travel in a way that levels do not order: past an operator with no
    /// annotation, or through another category.
    fn unary_levels(&self, category: usize) -> Option<UnaryLevels> {
        let mut levels = UnaryLevels::default();
        for production in self.productions_in(category) {
            let edges = [production.elements.first(), production.elements.last()];
            let [first, last] = edges.map(|edge| edge?.category());
            let is_kin = |other| other != category && self.are_kin(other, category);
            let leads_back = |other: usize| {
                other != category && self.categories[other].endings.contains(category)
            };
            if first.is_some_and(is_kin)
                || last
                    .is_some_and(|last| production.is_chain() || is_kin(last) || leads_back(last))
            {
                return None;
            }
            let level = production.precedence.map(|precedence| precedence.level);
            match (production.opens_left, production.opens_right) {
                (false, true) => levels.prefix.push(level?),
                (true, false) => levels.postfix.push(level?),
                (true, true) if level.is_none() => return None,
                _ => {}
            }
        }
        levels.prefix.sort_unstable();
        levels.postfix.sort_unstable();
        Some(levels)
    }

    /// A context that allows the same phrases as [`Grammar::hole_context`] does.
    pub fn lean_context(&self, index: usize, place: usize, outer: Context) -> Context {
        let Context { mut before, mut after } = self.hole_context(index, place, outer);
        // An operator with no annotation forbids nothing after it.
        before = before.filter(|before| before.operator.precedence.is_some());
        let production = &self.productions[index];
        let category = production.category;
        if let Some(levels) = &self.categories[category].unary_levels
            && let Some(Precedence { level, .. }) = production.precedence
        {
            let looser = |operator: Operator| {
                let own = operator.precedence?.level;
                (operator.category == category && own < level).then_some(own)
            };
            if let Some(Before { operator, is_juxtaposition: false }) = before
                && place == 0
                && let Some(own) = looser(operator)
            {
                before = stand_in(operator, own, &levels.postfix)
                    .map(|operator| Before { operator, is_juxtaposition: false });
            }
            if let Some(After::Operator(operator)) = after
                && production.opens_right
                && let Some(own) = looser(operator)
            {
                after = stand_in(operator, own, &levels.prefix).map(After::Operator);
            }
        }
        Context { before, after }
    }
}

/// The loosest operator that forbids the same unary forms as this one does, if it forbids any.
fn stand_in(operator: Operator, level: i64, unary: &[i64]) -> Option<Operator> {
    match unary.binary_search(&level) {
        Ok(_) => Some(operator),
        Err(0) => None,
        Err(above) => Some(Operator::stand_in(operator.category, unary[above - 1] + 1)),
    }
}
