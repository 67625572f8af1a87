//! Types as the user writes them.

use std::rc::Rc;

use derivant_base::{Name, Span, deep};
use derivant_core::{DomainKind, Id, Key, Space, Type};
use derivant_syntax::ast::{self, StatementKind, TypeKind};

use super::Body;
use crate::lookup::Lookup;
use crate::monadic;
use crate::problem::{Hint, NameProblem};

/// The built-in types that literals have, which no domain may replace.
pub(crate) const FIXED_TYPES: [&str; 4] = ["Int", "Bool", "String", "Symbol"];
pub(crate) const BUILT_IN_TYPES: [&str; 7] =
    ["Int", "Bool", "String", "Symbol", "Unit", "List", "Set"];

impl Body<'_, '_> {
    pub fn ty(&mut self, written: &ast::Type) -> Type {
        self.whole_type(written, false)
    }

    /// A type in a function's header, where a new lower-case name is a type parameter.
    pub fn signature_type(&mut self, written: &ast::Type) -> Type {
        self.whole_type(written, true)
    }

    pub fn optional_type(&mut self, written: Option<&ast::Type>) -> Type {
        match written {
            Some(written) => self.ty(written),
            None => self.fresh(),
        }
    }

    /// The type that a `metavar` declaration gives a name.
    pub fn metavar_type(&mut self, name: Name) -> Option<Type> {
        let Some(written) = &self.metavars.get(name)?.ty else {
            self.checker.spoil();
            return Some(Type::Error);
        };
        let parameters = std::mem::take(&mut self.type_parameters);
        let ty = self.ty(written);
        self.type_parameters = parameters;
        Some(ty)
    }

    fn whole_type(&mut self, written: &ast::Type, is_open: bool) -> Type {
        self.unknowns.move_to(written.span);
        let ty = self.type_part(written, is_open);
        if self.is_small_enough(&ty) { ty } else { Type::Error }
    }

    fn type_part(&mut self, written: &ast::Type, is_open: bool) -> Type {
        let mut part = |written| deep(|| self.type_part(written, is_open));
        match &written.kind {
            TypeKind::Pair(first, second) => Type::pair(part(first), part(second)),
            TypeKind::Function(from, to) => Type::function(part(from), part(to)),
            TypeKind::Named(name, arguments) => {
                let arguments: Vec<Type> = arguments.iter().map(part).collect();
                self.named_type(name.name, &arguments, written.span)
                    .unwrap_or_else(|| self.undefined_type(*name, is_open && arguments.is_empty()))
            }
        }
    }

    /// The type that a name stands for, if it stands for any.
    pub fn named_type(&mut self, name: Name, arguments: &[Type], span: Span) -> Option<Type> {
        let local = self.local_types.iter().rev().find(|(known, _)| *known == name);
        let parameter = self.type_parameters.contains(&name).then_some(Type::Parameter(name));
        if let Some(ty) = parameter.or_else(|| local.map(|(_, ty)| ty.clone())) {
            return Some(self.applied(name, 0, arguments, span, |_| ty));
        }
        let simple = match name.as_str() {
            "Int" => Type::Int,
            "Bool" => Type::Bool,
            "String" => Type::String,
            "Symbol" => Type::Symbol,
            _ => return self.defined_type(name, arguments, span),
        };
        Some(self.applied(name, 0, arguments, span, |_| simple))
    }

    fn defined_type(&mut self, name: Name, arguments: &[Type], span: Span) -> Option<Type> {
        if let Some(ty) = monadic::own_type(self, name, arguments, span) {
            return Some(ty);
        }
        let element = |arguments: &[Type]| Rc::new(arguments[0].clone());
        Some(match (self.checker.find(Space::Type, name, span), name.as_str()) {
            (Lookup::Found(id), _) => self.domain_type(id, arguments, span),
            (Lookup::Broken, _) => Type::Error,
            (_, "Unit") => self.applied(name, 0, arguments, span, |_| Type::Unit),
            (_, "List") => self.applied(name, 1, arguments, span, |a| Type::List(element(a))),
            (_, "Set") => self.applied(name, 1, arguments, span, |a| Type::Set(element(a))),
            _ => monadic::named_type(self, name, arguments, span)?,
        })
    }

    fn domain_type(&mut self, id: Id, arguments: &[Type], span: Span) -> Type {
        let key = Key { space: Space::Type, id };
        let named = |arguments: &[Type]| Type::Named(id, arguments.into());
        // Unions and categories may be recursive, so they are not checked on the way to naming them.
        match self.checker.base_of(key).map(|part| &part.statement.kind) {
            Some(StatementKind::Syntax(_)) => {
                return self.applied(id.name, 0, arguments, span, named);
            }
            Some(StatementKind::Domain(domain))
                if matches!(domain.body, ast::DomainBody::Union(_)) =>
            {
                return self.applied(id.name, domain.parameters.len(), arguments, span, named);
            }
            _ => {}
        }
        let Some(domain) = self.checker.domain(id) else {
            self.checker.reject_alias_cycle(key);
            return Type::Error;
        };
        self.applied(id.name, domain.parameters.len(), arguments, span, |_| match &domain.kind {
            DomainKind::Alias(meaning) => {
                let meaning = meaning.expanded().substitute(&domain.parameters, arguments);
                Type::Alias(id, arguments.into(), Rc::new(meaning))
            }
            _ => named(arguments),
        })
    }

    /// Builds a type, if it was given as many arguments as it takes.
    fn applied(
        &mut self,
        name: Name,
        takes: usize,
        arguments: &[Type],
        span: Span,
        build: impl FnOnce(&[Type]) -> Type,
    ) -> Type {
        if arguments.len() == takes {
            let is_small = arguments.iter().all(|argument| self.is_small_enough(argument));
            return if is_small { build(arguments) } else { Type::Error };
        }
        let problem = match takes {
            0 => NameProblem::TakesNoTypes(name),
            _ => NameProblem::TakesTypes { name, takes, given: Some(arguments.len()) },
        };
        self.report(problem.at(span));
        Type::Error
    }

    fn undefined_type(&mut self, name: ast::Ident, may_be_parameter: bool) -> Type {
        let text = name.name.as_str();
        let is_miscased = BUILT_IN_TYPES.iter().any(|known| known.eq_ignore_ascii_case(text));
        if may_be_parameter && text.starts_with(char::is_lowercase) && !is_miscased {
            self.type_parameters.push(name.name);
            return Type::Parameter(name.name);
        }
        let built_in = BUILT_IN_TYPES.map(Name::new);
        let mut error = self.checker.unknown(Space::Type, name.name, name.span, &built_in);
        error.hints = match text {
            "Nat" | "Num" | "Number" | "Z" | "N" | "ℤ" | "ℕ" => {
                vec![Hint::NumbersAreInt(name.name)]
            }
            "Var" | "Id" | "Ident" | "Identifier" | "Name" => vec![Hint::NamesAreSymbol(name.name)],
            _ => error.hints,
        };
        self.report(error);
        Type::Error
    }
}
