//! Types.

use derivant_core::Type;

use super::Class;
use super::layout::{Layout, Level, Setting};

impl<'a> Layout<'a> {
    pub fn ty(&mut self, ty: &'a Type, setting: Setting<'a>) {
        let one = std::slice::from_ref::<Type>;
        let (name, arguments): (&str, &[Type]) = match ty {
            Type::Pair(first, second) => {
                let levels = [Level::Product, Level::Atom, Level::Product];
                return self.infix(setting.choose("*", "×"), levels, [&**first, second], setting);
            }
            Type::Function(from, to) => {
                let levels = [Level::Open, Level::Product, Level::Open];
                return self.infix(setting.choose("->", "→"), levels, [&**from, to], setting);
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
        if !arguments.is_empty() {
            self.bracket("[");
            self.types(arguments, setting);
            self.bracket("]");
        }
    }

    pub fn types(&mut self, types: impl IntoIterator<Item = &'a Type>, setting: Setting<'a>) {
        for (index, ty) in types.into_iter().enumerate() {
            if index > 0 {
                self.comma();
            }
            self.child(ty, Level::Open, setting);
        }
    }
}
