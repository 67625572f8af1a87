//! Types.

use derivant_core::Type;

use super::Class;
use super::layout::{Layout, Level, Setting};

impl<'a> Layout<'a> {
    pub fn ty(&mut self, ty: &'a Type, setting: Setting<'a>) {
        let one = std::slice::from_ref::<Type>;
        let (name, arguments): (&str, &[Type]) = match ty {
            Type::Pair(first, second) => {
                self.node().level = Level::Product;
                self.child(&**first, Level::Atom, setting);
                self.spaced(Class::Operator, setting.choose("*", "×"));
                return self.child(&**second, Level::Product, setting);
            }
            Type::Function(parameter, result) => {
                self.node().level = Level::Open;
                self.child(&**parameter, Level::Product, setting);
                self.spaced(Class::Operator, setting.choose("->", "→"));
                return self.child(&**result, Level::Open, setting);
            }
            Type::Marked(_, ty) => return self.ty(ty, setting),
            Type::Parameter(name) => return self.text(Class::Metavariable(None), name.as_str()),
            Type::Unknown(_) | Type::Error => return self.text(Class::Symbol, "_"),
            Type::Int => ("Int", &[]),
            Type::Bool => ("Bool", &[]),
            Type::String => ("String", &[]),
            Type::Symbol => ("Symbol", &[]),
            Type::Unit => ("Unit", &[]),
            Type::List(element) => ("List", one(element)),
            Type::Set(element) => ("Set", one(element)),
            Type::Computation(result) => ("M", one(result)),
            Type::Named(id, arguments) | Type::Alias(id, arguments, _) => {
                (id.name.as_str(), arguments)
            }
        };
        self.text(Class::Domain, name);
        for (index, argument) in arguments.iter().enumerate() {
            if index == 0 {
                self.bracket("[");
            } else {
                self.comma();
            }
            self.child(argument, Level::Open, setting);
        }
        if !arguments.is_empty() {
            self.bracket("]");
        }
    }
}
