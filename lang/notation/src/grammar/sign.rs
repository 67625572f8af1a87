//! Where a minus that touches a digit is not the number's sign: `-2^2` is read as `-x^2` is.

use super::{Element, Grammar, Order, Production, Sort, fold};

pub(crate) fn is_signed(numeral: &str) -> bool {
    numeral.chars().next().map(fold) == Some('-')
}

impl Production {
    /// Whether a sign before its first hole is the sign of all of it, as in `n` and `n '.' n`.
    pub fn passes_sign(&self) -> bool {
        self.is_chain() || self.elements.first() == Some(&Element::Hole(Sort::Int))
    }
}

impl Grammar {
    pub(super) fn find_negations(&mut self) {
        let is_minus = |element: &Element| {
            matches!(*element, Element::Terminal(terminal)
                if self.lexicon.terminals[terminal].text.chars().map(fold).eq(['-']))
        };
        // The minus may also be one of a category of operators.
        let is_alone = |it: &&Production| matches!(&it.elements[..], [only] if is_minus(only));
        let operators: Vec<_> =
            self.productions.iter().filter(is_alone).map(|it| it.category).collect();
        let holds_minus = |hole: usize| operators.iter().any(|own| self.includes(hole, *own));
        let is_negation = |index: &usize| {
            let production = &self.productions[*index];
            matches!(&production.elements[..], [sign, Element::Hole(Sort::Category(_))]
                if is_minus(sign) || !production.opens_left && sign.category().is_some_and(holds_minus))
        };
        self.negations = (0..self.productions.len()).filter(is_negation).collect();
    }

    /// Whether a prefix minus before the production takes all of it, and not just its first hole:
    /// by their levels, or because that hole is of a category that has no such minus.
    pub fn binds_tighter_than_minus(&self, production: &Production) -> bool {
        let [Element::Hole(Sort::Category(first)), _, ..] = production.elements[..] else {
            return false;
        };
        self.negations.iter().map(|index| &self.productions[*index]).any(|negation| {
            let operand = negation.elements[1].category();
            operand.is_some_and(|operand| self.includes(operand, production.category))
                && (!self.includes(first, negation.category)
                    || negation.order(production) == Order::Later)
        })
    }
}
