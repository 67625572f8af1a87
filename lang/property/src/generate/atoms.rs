//! The integers, symbols and strings that generated values are made of.

use derivant_base::Name;
use derivant_core::{Value, View};

/// Each is a value and its cost: 0 for the simplest, which exhaustive cases use freely.
pub(crate) struct Atoms {
    pub integers: Vec<(Value, usize)>,
    pub symbols: Vec<(Value, usize)>,
    pub strings: Vec<(Value, usize)>,
}

/// Brings out overflow.
pub(crate) const HUGE_INTEGER: i64 = i64::MAX;
/// What a constant from the rules costs: it is tried about as often as 3 or -2.
const CONSTANT_COST: usize = 2;
/// Every integer up to this size is tried, and only a few beyond it.
pub(crate) const SMALL_INTEGER: u8 = 32;
const MOST_INTEGERS: usize = 128;
const MOST_NAMES: usize = 6;

impl Default for Atoms {
    fn default() -> Atoms {
        let near_zero = (0..SMALL_INTEGER)
            .flat_map(|cost: u8| [-i64::from(cost), i64::from(cost) + 1].map(|n| (n, cost.into())));
        let mut integers: Vec<(i64, usize)> =
            near_zero.chain([(100, 12), (-100, 12), (1_000, 13), (HUGE_INTEGER, 14)]).collect();
        integers.sort_by_key(|&(n, cost)| (cost, n < 0));
        Atoms {
            integers: integers.into_iter().map(|(n, cost)| (Value::int(n), cost)).collect(),
            symbols: [("x", 0), ("y", 0), ("z", 1)]
                .map(|(name, cost)| (Value::symbol(Name::new(name)), cost))
                .into(),
            strings: [("", 0), ("a", 0), ("b", 1), ("ab", 2)]
                .map(|(text, cost)| (Value::string(text), cost))
                .into(),
        }
    }
}

impl Atoms {
    /// Adds a constant that the rules mention and, for an integer, its neighbours.
    pub fn learn(&mut self, constant: &Value) {
        match constant.view() {
            View::Int(n) => {
                for near in [n, n.saturating_sub(1), n.saturating_add(1)] {
                    add(&mut self.integers, Value::int(near), MOST_INTEGERS);
                }
            }
            View::Symbol(_) => add(&mut self.symbols, constant.clone(), MOST_NAMES),
            View::String(_) => add(&mut self.strings, constant.clone(), MOST_NAMES),
            _ => {}
        }
    }
}

fn add(pool: &mut Vec<(Value, usize)>, value: Value, most: usize) {
    match pool.iter().position(|(known, _)| *known == value) {
        Some(known) => pool[known].1 = pool[known].1.min(CONSTANT_COST),
        None if pool.len() < most => pool.push((value, CONSTANT_COST)),
        None => {}
    }
}
