//! Turns results into values that are equal when the results should count as the same.

use derivant_base::{Halt, deep};
use derivant_core::{Type, Value, View};
use derivant_eval::{Machine, Stop};

use crate::generate::Generator;

/// How many arguments two functions are compared on.
const ARGUMENTS: usize = 6;
/// Functions that give functions are followed this far.
const MOST_CALLS: usize = 3;

/// How a value reads without the productions that only wrap it: `3`, `{3}` and `{# 3}` are alike.
pub fn spelling(machine: &Machine, mut value: &Value) -> Result<Value, Halt> {
    while let Some((ctor, [only])) = value.as_construct()
        && ctor
            .production()
            .is_some_and(|production| production.items.len() == 1 || only.ctor().is_none())
    {
        value = only;
    }
    derivant_notation::text(machine.program(), value).map(Value::string)
}

pub struct Observer(pub Generator);

impl Observer {
    /// The value with each function in it replaced by a table of what it gives on small arguments.
    pub fn tabulate(
        &mut self,
        machine: &mut Machine,
        ty: &Type,
        value: &Value,
    ) -> Result<Value, Halt> {
        self.within(machine, ty, value, MOST_CALLS)
    }

    fn within(
        &mut self,
        machine: &mut Machine,
        ty: &Type,
        value: &Value,
        calls: usize,
    ) -> Result<Value, Halt> {
        if !value.has_closures() {
            return Ok(value.clone());
        }
        derivant_base::watch::poll()?;
        let fields = value
            .ctor()
            .and_then(|ctor| machine.program().variant(ctor))
            .map(|it| it.fields.clone());
        let parameters = value
            .ctor()
            .and_then(|ctor| machine.program().domain(ctor.owner))
            .map(|it| it.parameters.clone());
        let mut part = |ty: &Type, part: &Value| deep(|| self.within(machine, ty, part, calls));
        match (ty.expanded(), value.view()) {
            (Type::Pair(left, right), View::Pair(first, second)) => {
                Ok(Value::pair(part(left, first)?, part(right, second)?))
            }
            (Type::List(ty), View::List(all)) => {
                all.map(|it| part(ty, it)).collect::<Result<Vec<_>, _>>().map(Value::list)
            }
            (Type::Named(_, arguments), View::Construct(ctor, all)) => {
                let parameters = parameters.unwrap_or_default();
                let types = fields
                    .iter()
                    .flatten()
                    .map(|field| field.ty.substitute(&parameters, arguments));
                let all = types
                    .zip(all)
                    .map(|(ty, field)| part(&ty, field))
                    .collect::<Result<Vec<_>, _>>()?;
                Ok(Value::construct(ctor, all))
            }
            (Type::Function(parameter, result), View::Function(_)) if calls > 0 => {
                self.graph(machine, (parameter, result), value, calls - 1)
            }
            _ => Ok(Value::UNIT),
        }
    }

    fn graph(
        &mut self,
        machine: &mut Machine,
        (parameter, result): (&Type, &Type),
        function: &Value,
        calls: usize,
    ) -> Result<Value, Halt> {
        let keys = function
            .as_function()
            .into_iter()
            .flat_map(|it| it.entries())
            .map(|(key, _)| key.clone());
        let mut table = Value::EMPTY_MAP;
        for (place, argument) in
            (0..).zip(self.0.samples(parameter, ARGUMENTS).into_iter().chain(keys))
        {
            match machine.apply(function, &argument) {
                Ok(value) => {
                    let key = if argument.has_closures() { Value::int(place) } else { argument };
                    table = table.updated(key, self.within(machine, result, &value, calls)?);
                }
                Err(Stop::Undefined(_)) => {}
                Err(Stop::Halted(halt)) => return Err(halt),
            }
        }
        Ok(table)
    }
}
