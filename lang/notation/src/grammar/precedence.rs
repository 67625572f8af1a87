//! What `@left`, `@right` and `@none` mean. The parser and the printer both ask here.
//!
//! Two productions compete when an operand lies between them, as `b` does in `a * λx. b + c`,
//! however deep either sits. So each phrase has a [`Context`]: the operators just before and just
//! after it, which its left and right edges hand down until a parenthesis or terminal ends them.

use std::cmp::Ordering;

use derivant_core::{Associativity, Precedence};

use super::{Element, Grammar, Production};

/// A production as its competitors see it. The operators of one level are all alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Operator {
    pub(super) category: usize,
    pub(super) precedence: Option<Precedence>,
    is_infix: bool,
    is_pure: bool,
    /// Whether it is no production, but speaks for the operators of several levels.
    is_stand_in: bool,
}

impl Operator {
    pub(super) fn stand_in(category: usize, level: i64) -> Operator {
        let precedence = Some(Precedence { level, associativity: Associativity::None });
        Operator { category, precedence, is_infix: true, is_pure: true, is_stand_in: true }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Context {
    pub before: Option<Before>,
    pub after: Option<After>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Before {
    pub(super) operator: Operator,
    pub(super) is_juxtaposition: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum After {
    Operator(Operator),
    /// An operator of this category that a form further out, such as `match … with Arms`, must
    /// take in if the phrase ends with an operand for it.
    Claimed(usize),
    /// An `else`, which this production would take if the phrase ended with it.
    Continuation(usize),
}

/// Which of two operators takes the operand between them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Earlier,
    Later,
    /// Their annotations allow no reading without parentheses.
    Neither,
    /// One has no annotation.
    Either,
}

/// Whether a production may stand in a context without parentheses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Verdict {
    Forbidden,
    /// It may, but the text then has another reading too.
    Ambiguous,
    Allowed,
}

impl Production {
    fn operator(&self) -> Operator {
        let is_infix = self.opens_left && self.opens_right;
        Operator {
            category: self.category,
            precedence: self.precedence,
            is_infix,
            is_pure: self.is_pure(),
            is_stand_in: false,
        }
    }

    /// Whether the phrases at its edges are of its own category.
    fn is_pure(&self) -> bool {
        let mut edges = self.elements.first().into_iter().chain(self.elements.last());
        edges.all(|edge| edge.category().is_none_or(|category| category == self.category))
    }

    pub fn order(&self, later: &Production) -> Order {
        order(self.operator(), later.operator())
    }
}

fn order(earlier: Operator, later: Operator) -> Order {
    let (Some(left), Some(right)) = (earlier.precedence, later.precedence) else {
        return Order::Either;
    };
    let by = |associativity| match associativity {
        Associativity::Left => Order::Earlier,
        Associativity::Right => Order::Later,
        Associativity::None => Order::Neither,
    };
    let (first, second) = (by(left.associativity), by(right.associativity));
    match left.level.cmp(&right.level) {
        Ordering::Greater => Order::Earlier,
        Ordering::Less => Order::Later,
        Ordering::Equal if first == second => first,
        Ordering::Equal if earlier.is_infix && later.is_infix => Order::Neither,
        Ordering::Equal if earlier.is_infix || first == Order::Neither => second,
        Ordering::Equal => first,
    }
}

fn verdict(order: Order, needed: Order) -> Verdict {
    match order {
        Order::Either => Verdict::Ambiguous,
        _ if order == needed => Verdict::Allowed,
        _ => Verdict::Forbidden,
    }
}

impl Grammar {
    pub fn verdict(&self, production: usize, context: Context) -> Verdict {
        let left = context.before.map(|before| self.left_verdict(production, before));
        let right = context.after.map(|after| self.right_verdict(production, after));
        left.into_iter().chain(right).min().unwrap_or(Verdict::Allowed)
    }

    /// Whether a verdict against a production needs no second opinion. The other reading of
    /// ambiguous text may be ruled out by an annotation, or by the category of an operand.
    pub fn surely_conflicts(&self, index: usize, context: Context) -> bool {
        let production = &self.productions[index];
        let is_plain =
            |operator: Operator| operator.category == production.category && operator.is_pure;
        match self.verdict(index, context) {
            Verdict::Ambiguous => {
                !self.categories[production.category].is_annotated
                    && production.is_pure()
                    && context.before.is_none_or(|before| is_plain(before.operator))
                    && context.after.is_none_or(
                        |after| matches!(after, After::Operator(later) if is_plain(later)),
                    )
            }
            verdict => verdict == Verdict::Forbidden,
        }
    }

    fn left_verdict(&self, index: usize, before: Before) -> Verdict {
        let production = &self.productions[index];
        if production.is_tail && before.is_juxtaposition {
            return Verdict::Forbidden;
        }
        let operand = production.elements.first().filter(|_| production.opens_left);
        if !self.takes(operand, before.operator.category) {
            return Verdict::Allowed;
        }
        verdict(order(before.operator, production.operator()), Order::Later)
    }

    fn right_verdict(&self, index: usize, after: After) -> Verdict {
        let production = &self.productions[index];
        let last = production.elements.last().filter(|_| !production.is_chain());
        match after {
            After::Continuation(short) if short == index => Verdict::Forbidden,
            After::Claimed(category) if self.takes(last, category) => Verdict::Forbidden,
            After::Operator(later) if self.takes(last, later.category) => {
                let order = order(production.operator(), later);
                if production.opens_right {
                    verdict(order, Order::Earlier)
                } else if production.precedence.is_some() && order != Order::Earlier {
                    // A form from another category reaches as far right as it can.
                    Verdict::Forbidden
                } else {
                    Verdict::Ambiguous
                }
            }
            _ => Verdict::Allowed,
        }
    }

    fn takes(&self, element: Option<&Element>, category: usize) -> bool {
        let hole = element.and_then(|element| element.category());
        hole.is_some_and(|hole| self.includes(hole, category))
    }

    /// The context of the hole at `place` in a production that stands in `context`.
    pub fn hole_context(&self, index: usize, place: usize, context: Context) -> Context {
        let production = &self.productions[index];
        let Some(hole) = production.elements[place].category() else { return Context::default() };
        let after = self.after_hole(production, place, context.after);
        let can_matter = |after: &After| {
            self.categories[hole].endings.contains(match *after {
                After::Operator(operator) => operator.category,
                After::Claimed(category) => category,
                After::Continuation(short) => self.productions[short].category,
            })
        };
        Context {
            before: before_hole(production, place, context.before),
            after: after.filter(can_matter),
        }
    }

    fn after_hole(
        &self,
        production: &Production,
        place: usize,
        outer: Option<After>,
    ) -> Option<After> {
        if place == 0 && production.opens_left {
            return Some(After::Operator(production.operator()));
        }
        if place + 1 < production.elements.len() {
            let ends_here = |short: &&usize| self.productions[**short].elements.len() == place + 1;
            return production.continues.iter().find(ends_here).copied().map(After::Continuation);
        }
        match outer? {
            After::Operator(later)
                if !production.opens_right
                    && self.are_kin(production.category, later.category)
                    && order(production.operator(), later) == Order::Later =>
            {
                Some(After::Claimed(later.category))
            }
            after => Some(after),
        }
    }

    /// The productions that may be the operator after a phrase in this context, if that is known.
    pub fn operators_after(&self, context: Context) -> Option<impl Iterator<Item = &Production>> {
        let Some(After::Operator(operator)) = context.after else { return None };
        let productions = self.productions_in(operator.category);
        let alike = productions.iter().filter(move |p| p.opens_left && p.operator() == operator);
        (!operator.is_stand_in).then_some(alike)
    }
}

fn before_hole(production: &Production, place: usize, outer: Option<Before>) -> Option<Before> {
    if place == 0 {
        return outer.filter(|_| production.opens_left || production.is_chain());
    }
    (place + 1 == production.elements.len() && production.opens_right).then(|| Before {
        operator: production.operator(),
        is_juxtaposition: place == 1 && production.opens_left && production.precedence.is_some(),
    })
}
