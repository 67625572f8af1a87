//! Turns results into values that are equal when the results should count as the same.

use derivant_base::{Halt, deep, watch};
use derivant_core::{Type, Value, View};
use derivant_eval::{Machine, Stop};

use crate::generate::Generator;

/// How many arguments two functions are compared on.
const ARGUMENTS: usize = 6;
/// Functions that give functions are followed this far.
const MOST_CALLS: usize = 3;

pub type Observed = Result<Value, Halt>;

/// How a value reads without the productions that only wrap it: `3`, `{3}` and `{# 3}` are alike.
pub fn spelling(machine: &Machine, mut value: &Value) -> Observed {
    while let Some((ctor, [only])) = value.as_construct()
        && ctor
            .production()
            .is_some_and(|production| production.items.len() == 1 || only.ctor().is_none())
    {
        value = only;
    }
    derivant_notation::text(machine.program(), value).map(Value::string)
}

pub struct Observer<'a> {
    pub machine: &'a mut Machine,
    pub arguments: &'a mut Generator,
}

impl Observer<'_> {
    /// The value with each function in it replaced by a table of what it gives on small arguments.
    pub fn tabulate(&mut self, ty: &Type, value: &Value) -> Observed {
        self.within(ty, value, MOST_CALLS)
    }

    fn within(&mut self, ty: &Type, value: &Value, calls: usize) -> Observed {
        if !value.has_closures() {
            return Ok(value.clone());
        }
        watch::poll()?;
        let fields = value.ctor().map(|ctor| self.machine.program().field_types(ctor, ty));
        let mut part = |ty: &Type, part: &Value| deep(|| self.within(ty, part, calls));
        match (ty.expanded(), value.view()) {
            (Type::Pair(left, right), View::Pair(first, second)) => {
                Ok(Value::pair(part(left, first)?, part(right, second)?))
            }
            (Type::List(ty), View::List(all)) => {
                all.map(|it| part(ty, it)).collect::<Result<Vec<_>, _>>().map(Value::list)
            }
            (Type::Named(..), View::Construct(ctor, all)) => {
                let all = fields.iter().flatten().zip(all).map(|(ty, field)| part(ty, field));
                Ok(Value::construct(ctor, all.collect::<Result<Vec<_>, _>>()?))
            }
            (Type::Function(parameter, result), View::Function(_)) if calls > 0 => {
                self.table(parameter, result, value, calls - 1)
            }
            _ => Ok(Value::UNIT),
        }
    }

    fn table(&mut self, from: &Type, to: &Type, function: &Value, calls: usize) -> Observed {
        let entries = function.as_function().into_iter().flat_map(|it| it.entries());
        let samples = self.arguments.samples(from, ARGUMENTS).into_iter();
        let mut table = Value::EMPTY_MAP;
        for (place, argument) in (0..).zip(samples.chain(entries.map(|(key, _)| key.clone()))) {
            match self.machine.apply(function, &argument) {
                Ok(value) => {
                    let key = if argument.has_closures() { Value::int(place) } else { argument };
                    table = table.updated(key, self.within(to, &value, calls)?);
                }
                Err(Stop::Undefined(_)) => {}
                Err(Stop::Halted(halt)) => return Err(halt),
            }
        }
        Ok(table)
    }
}
