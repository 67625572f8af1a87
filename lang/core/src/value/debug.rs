//! A short rendering for programmers. Users see values as the notation crate prints them.

use std::fmt::{self, Debug, Formatter};

use super::{Value, View};
use crate::{Form, Item};

const MOST_NODES: u32 = 200;

impl Debug for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        Printer { f, remaining: MOST_NODES }.value(self)
    }
}

struct Printer<'a, 'f> {
    f: &'a mut Formatter<'f>,
    remaining: u32,
}

impl Printer<'_, '_> {
    fn value(&mut self, value: &Value) -> fmt::Result {
        let Some(remaining) = self.remaining.checked_sub(1) else { return self.f.write_str("…") };
        self.remaining = remaining;
        match value.view() {
            View::Unit => self.f.write_str("()"),
            View::Bool(truth) => write!(self.f, "{truth}"),
            View::Int(number) => write!(self.f, "{number}"),
            View::Big(number) => write!(self.f, "{number}"),
            View::String(text) => write!(self.f, "{text:?}"),
            View::Symbol(name) => write!(self.f, "`{name}`"),
            View::Pair(..) => self.sequence("(", value.parts().iter(), ")", Self::value),
            View::List(list) => self.sequence("[", list, "]", Self::value),
            View::Set(set) => self.sequence("{", set.iter(), "}", Self::value),
            View::Construct(ctor, fields) => match &ctor.form {
                Form::Tag { name, .. } if fields.is_empty() => write!(self.f, "{name}"),
                Form::Tag { name, .. } => {
                    self.sequence(&format!("{name}("), fields.iter(), ")", Self::value)
                }
                Form::Production(production) => self.term(&production.items, fields),
            },
            View::Function(function) => {
                let open = if function.closure().is_some() { "λ[" } else { "[" };
                self.sequence(open, function.entries(), "]", |printer, (key, value)| {
                    printer.value(key)?;
                    printer.f.write_str(" ↦ ")?;
                    printer.value(value)
                })
            }
        }
    }

    fn term(&mut self, items: &[Item], fields: &[Value]) -> fmt::Result {
        let mut fields = fields.iter();
        for (index, item) in items.iter().enumerate() {
            self.f.write_str(if index == 0 { "{" } else { " " })?;
            match item {
                Item::Terminal(text) => write!(self.f, "{text}")?,
                Item::Hole => fields.next().map_or(Ok(()), |field| self.value(field))?,
            }
        }
        self.f.write_str(if items.is_empty() { "{}" } else { "}" })
    }

    fn sequence<T>(
        &mut self,
        open: &str,
        items: impl Iterator<Item = T>,
        close: &str,
        print: impl Fn(&mut Self, T) -> fmt::Result,
    ) -> fmt::Result {
        self.f.write_str(open)?;
        for (index, item) in items.enumerate() {
            self.f.write_str(if index == 0 { "" } else { ", " })?;
            let is_last = self.remaining == 0;
            print(self, item)?;
            if is_last {
                break;
            }
        }
        self.f.write_str(close)
    }
}
