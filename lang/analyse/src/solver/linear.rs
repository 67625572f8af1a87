//! Finds contradictions among linear facts about integers, by Fourier–Motzkin elimination.
//!
//! Strings and symbols under `<` are treated as unknown integers, which any finite order fits in.

use std::collections::BTreeMap;

use derivant_core::Primitive;
use num_bigint::BigInt;
use num_integer::Integer;

use super::state::Fact;
use super::{Op, State, Term};
use crate::budget::{Budget, Flow, Stop};

/// Past this many inequalities, no contradiction is looked for.
const MAX_INEQUALITIES: usize = 400;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variable {
    Term(Term),
    /// The quotient that goes with the remainder in this fact.
    Quotient(usize),
}

/// A constant plus multiples of variables. Operations give `None` where a factor grows too large;
/// a constraint that is dropped for that reason can only hide a contradiction.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Sum {
    /// None is zero or `i128::MIN`, so each can be negated.
    factors: BTreeMap<Variable, i128>,
    constant: BigInt,
}

impl Sum {
    fn constant(constant: BigInt) -> Sum {
        Sum { factors: BTreeMap::new(), constant }
    }

    fn variable(variable: Variable) -> Sum {
        Sum { factors: BTreeMap::from([(variable, 1)]), constant: BigInt::ZERO }
    }

    fn of(parts: &[(i128, &Sum)]) -> Option<Sum> {
        let mut total = Sum::default();
        for (times, part) in parts {
            total.constant += &part.constant * *times;
            for (variable, factor) in &part.factors {
                let sum = total.factors.entry(*variable).or_default();
                *sum =
                    sum.checked_add(times.checked_mul(*factor)?).filter(|sum| *sum != i128::MIN)?;
            }
        }
        total.factors.retain(|_, factor| *factor != 0);
        Some(total)
    }

    fn factor(&self, variable: Variable) -> i128 {
        self.factors.get(&variable).copied().unwrap_or(0)
    }

    /// An inequality over the integers stays true when it is divided through and rounded.
    fn tightened(mut self) -> Sum {
        let divisor = self.factors.values().fold(0, |divisor: i128, factor| divisor.gcd(factor));
        if divisor > 1 {
            self.factors.values_mut().for_each(|factor| *factor /= divisor);
            self.constant = self.constant.div_floor(&divisor.into());
        }
        self
    }
}

#[derive(Default)]
struct Constraints {
    zero: Vec<Sum>,
    not_negative: Vec<Sum>,
}

impl State<'_, '_> {
    pub(super) fn check_arithmetic(&self) -> Flow {
        let mut constraints = Constraints::default();
        for (place, fact) in self.facts.iter().enumerate().filter(|(_, fact)| fact.is_open) {
            self.translate(place, fact, &mut constraints);
        }
        constraints.eliminate_equations(&self.solver.budget)?;
        eliminate_inequalities(constraints.not_negative, &self.solver.budget)
    }

    fn sum(&self, term: Term) -> Sum {
        match self.int(term) {
            Some(number) => Sum::constant(number),
            None => Sum::variable(Variable::Term(self.find(term))),
        }
    }

    fn translate(&self, place: usize, fact: &Fact, constraints: &mut Constraints) {
        use Primitive::{Add, Divide, Less, Multiply, Negate, Remainder, Subtract};
        let Op::Primitive(
            primitive @ (Add | Subtract | Multiply | Divide | Remainder | Negate | Less),
        ) = fact.op
        else {
            return;
        };
        let (Some(&first), Some(&last)) = (fact.args.first(), fact.args.last()) else { return };
        let (a, b, result) = (&self.sum(first), &self.sum(last), &self.sum(fact.result));
        let one = &Sum::constant(1.into());
        let as_factor = |term| i128::try_from(self.int(term)?).ok();
        let mut zero = |parts: &[(i128, &Sum)]| constraints.zero.extend(Sum::of(parts));
        let mut at_least_zero = |parts: &[_]| constraints.not_negative.extend(Sum::of(parts));
        match (primitive, as_factor(first), as_factor(last)) {
            (Add, ..) => zero(&[(1, a), (1, b), (-1, result)]),
            (Subtract, ..) => zero(&[(1, a), (-1, b), (-1, result)]),
            (Negate, ..) => zero(&[(1, a), (1, result)]),
            (Multiply, Some(times), _) => zero(&[(times, b), (-1, result)]),
            (Multiply, _, Some(times)) => zero(&[(times, a), (-1, result)]),
            (Divide, _, Some(divisor @ 1..)) => {
                at_least_zero(&[(1, a), (-divisor, result)]);
                at_least_zero(&[(divisor, result), (divisor - 1, one), (-1, a)]);
            }
            (Remainder, _, Some(divisor @ 1..)) => {
                let quotient = &Sum::variable(Variable::Quotient(place));
                zero(&[(divisor, quotient), (1, result), (-1, a)]);
                at_least_zero(&[(1, result)]);
                at_least_zero(&[(divisor - 1, one), (-1, result)]);
            }
            (Less, ..) => match self.truth(fact.result) {
                Some(true) => at_least_zero(&[(1, b), (-1, a), (-1, one)]),
                Some(false) => at_least_zero(&[(1, a), (-1, b)]),
                None => {}
            },
            _ => {}
        }
    }
}

impl Constraints {
    fn eliminate_equations(&mut self, budget: &Budget) -> Flow {
        while let Some(equation) = self.zero.pop() {
            budget.spend(1 + self.zero.len() + self.not_negative.len())?;
            let unit = equation.factors.iter().rev().find(|(_, factor)| factor.abs() == 1);
            let Some((&variable, &sign)) = unit else {
                self.not_negative.extend(Sum::of(&[(-1, &equation)]));
                self.not_negative.push(equation);
                continue;
            };
            let substitute = |sum: Sum| match sum.factor(variable) {
                0 => Some(sum),
                factor => Sum::of(&[(1, &sum), (-sign * factor, &equation)]),
            };
            for sums in [&mut self.zero, &mut self.not_negative] {
                *sums = std::mem::take(sums).into_iter().filter_map(substitute).collect();
            }
        }
        Ok(())
    }
}

fn eliminate_inequalities(mut sums: Vec<Sum>, budget: &Budget) -> Flow {
    loop {
        sums = sums.into_iter().map(Sum::tightened).collect();
        if sums.iter().any(|sum| sum.factors.is_empty() && sum.constant < BigInt::ZERO) {
            return Err(Stop::Contradiction);
        }
        // Of bounds that differ only in their constant, the tightest sorts first.
        sums.sort();
        sums.dedup_by(|later, earlier| later.factors == earlier.factors);
        let last = sums.iter().filter_map(|sum| sum.factors.keys().next_back()).max();
        let Some(&variable) = last.filter(|_| sums.len() <= MAX_INEQUALITIES) else {
            return Ok(());
        };
        let (bounds, rest): (Vec<_>, _) =
            sums.into_iter().partition(|sum| sum.factor(variable) != 0);
        let (lower, upper): (Vec<_>, Vec<_>) =
            bounds.iter().partition(|sum| sum.factor(variable) > 0);
        sums = rest;
        budget.spend(sums.len() + 4 * lower.len() * upper.len())?;
        for low in lower {
            let combine = |high: &&Sum| {
                Sum::of(&[(-high.factor(variable), low), (low.factor(variable), high)])
            };
            sums.extend(upper.iter().filter_map(combine));
        }
    }
}
