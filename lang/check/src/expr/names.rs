//! What a bare name means in an expression.

use derivant_base::{Name, Span};
use derivant_core::{Expr, ExprKind, Home, Id, Space, Type, Var};
use derivant_syntax::ast;

use super::built_in::{BUILT_IN_FUNCTIONS, BuiltIn};
use crate::infer::Body;
use crate::lookup::Lookup;
use crate::monadic;
use crate::problem::{Hint, NameProblem};

#[derive(Clone, Copy)]
pub(crate) enum Meaning {
    Local(Var),
    Global(Id),
    Tag,
    BuiltIn(BuiltIn),
    /// A definition that failed, as has been said.
    Broken,
    Missing,
}

impl Body<'_, '_> {
    /// Variables come first, then the user's values, then tags, then what is provided.
    pub fn meaning(&mut self, name: Name, span: Span, expected: &Type) -> Meaning {
        if let Some(var) = self.local(name) {
            return Meaning::Local(var);
        }
        let provided = match self.checker.find_value(name, span) {
            Lookup::Found(id) if id.home == Home::Prelude => Some(Meaning::Global(id)),
            Lookup::Found(id) => return Meaning::Global(id),
            Lookup::Broken => return Meaning::Broken,
            Lookup::Missing => BuiltIn::named(name).map(Meaning::BuiltIn),
        };
        let may_be_any_tag = provided.is_none() || self.is_unknown(expected);
        if self.has_tag(expected, name) || may_be_any_tag && self.is_tag(name) {
            return Meaning::Tag;
        }
        provided.unwrap_or(Meaning::Missing)
    }

    pub(super) fn name(&mut self, name: Name, span: Span, expected: &Type) -> Expr {
        let meaning = self.meaning(name, span, expected);
        if let Some(expr) = monadic::name(self, ast::Ident { name, span }, meaning, expected) {
            return expr;
        }
        match meaning {
            Meaning::Local(var) => {
                self.uses.push(var);
                let ty = self.variable_type(var, expected);
                self.typed(ExprKind::Var(var), span, &ty, expected)
            }
            Meaning::Global(id) => self.global(id, span, expected),
            Meaning::Tag => self.bare_tag(ast::Ident { name, span }, expected),
            Meaning::BuiltIn(built_in) => self.built_in_value(built_in, span, expected),
            Meaning::Broken => self.failed(span, expected),
            Meaning::Missing => self.unknown_name(name, span, expected),
        }
    }

    fn global(&mut self, id: Id, span: Span, expected: &Type) -> Expr {
        let ty = match &self.own {
            Some((own, ty)) if *own == id => ty.clone(),
            _ => {
                let ty = self.checker.global_type(id, span);
                self.instantiate(&ty)
            }
        };
        // `let empty = [];` does not say which kind of nothing it is, so each use does.
        if !self.could_be(&ty, expected) && self.checker.is_empty_literal(id) {
            return self.list(&[], span, expected);
        }
        let is_member = self.as_subset(expected).is_some_and(|subset| {
            !self.could_be(&ty, expected)
                && self
                    .checker
                    .constant(id)
                    .is_some_and(|value| self.checker.scope.program.is_member(&value, subset))
        });
        self.typed(ExprKind::Global(id), span, if is_member { expected } else { &ty }, expected)
    }

    pub fn unknown_name(&mut self, name: Name, span: Span, expected: &Type) -> Expr {
        if self.unbound.iter().all(|(reported, _)| *reported != name) {
            self.unbound.push((name, span));
            let hint = if self.is_trial() { None } else { self.advise_on(name, expected) };
            self.report(NameProblem::Undefined(name).at(span).hint(hint));
        }
        self.failed(span, expected)
    }

    fn advise_on(&mut self, name: Name, expected: &Type) -> Option<Hint> {
        if self.terminal_production(expected, name.as_str()).is_some() {
            return Some(Hint::IsProduction(name));
        }
        if self.as_category(expected).is_some() && self.is_keyword(expected, name) {
            return Some(Hint::IsTerminal(name));
        }
        let locals = self.locals.iter().map(|var| var.name);
        let others =
            self.checker.names_in(Space::Value).into_iter().chain(self.checker.scope.tags());
        let built_in = BUILT_IN_FUNCTIONS.iter().map(|(name, _)| Name::new(name));
        let meant = Hint::meant(name, locals)
            .or_else(|| Hint::meant(name, others.chain(built_in)))
            .or_else(|| Hint::meant(name, ["true", "false"].map(Name::new)));
        if self.checker.names_in(Space::System).contains(&name) && self.metavars.get(name).is_none()
        {
            return Some(Hint::IsSystem(name));
        }
        // Any two short names are close.
        if meant.is_some() && name.as_str().chars().count() > 2 {
            return meant;
        }
        if self.head(expected) == Type::Symbol {
            return Some(Hint::MayBeSymbol(name));
        }
        self.metavars.get(name).map(|_| Hint::OnlyDeclared(name))
    }
}
