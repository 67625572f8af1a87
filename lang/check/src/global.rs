//! `let`, `letrec` and `fun` as statements.

use std::cell::OnceCell;
use std::rc::Rc;

use derivant_base::{Name, Span};
use derivant_core::{
    Definition, Expr, ExprKind, Global, GlobalKind, Id, Key, Space, Type, Value, VarInfo,
};
use derivant_syntax::ast::{self, StatementKind};
use petgraph::graphmap::DiGraphMap;

use crate::checker::Checker;
use crate::expr::as_name;
use crate::infer::Body;
use crate::lookup::Lookup;
use crate::pattern::PatternMode;
use crate::problem::{Complaint, Hint, NameProblem};
use crate::{Part, declared, monadic};

fn value(id: Id) -> Key {
    Key { space: Space::Value, id }
}

impl Checker<'_> {
    pub fn check_global(&mut self, id: Id, part: &Part) {
        let statement = &part.statement;
        let kind = kind_of(statement);
        let ((mut body, ty, needs), mut vars) = self.body(&part.metavars, |body| {
            let written = body.written_type(statement);
            monadic::enter_function(body, written.as_ref());
            let (expr, ty) = body.global_value(id, statement, written);
            (body.finished(expr), body.known(&ty), monadic::leave_function(body))
        });
        let ty = if ty.any(&|part| *part == Type::Error) { Type::Error } else { ty };
        let mut generaliser = Generaliser::for_type(&ty);
        let ty = generaliser.apply(&ty, true);
        generaliser.apply_to_code(&mut body, &mut vars);
        let about = part.about(header_span(id, statement));
        let global = Global { id, about, kind, ty, vars, body, needs, value: OnceCell::new() };
        self.define(value(id), Definition::Global(Rc::new(global)));
    }

    /// As `find`, but a `let` does not see itself: in `let max = max(1, 2)` the call is the prelude's.
    pub fn find_value(&mut self, name: Name, span: Span) -> Lookup {
        let found = self.find(Space::Value, name, span);
        match found {
            Lookup::Found(id) if self.current() == Some(value(id)) && !self.is_function(id) => {
                self.find_key(value(Id::prelude(name)), span)
            }
            _ => found,
        }
    }

    /// The type of a value, from its header if that is complete, and else from its body.
    pub fn global_type(&mut self, id: Id, used_at: Span) -> Type {
        if let Some(ty) = self.header_of(id) {
            return ty;
        }
        if let Some(Definition::Global(global)) = self.require(value(id)) {
            return global.ty.clone();
        }
        if self.is_function(id) && !self.is_halted() {
            self.report(NameProblem::TypeNotKnownYet(id.name).at(used_at).hint(Hint::WriteTypes));
        }
        self.spoil();
        Type::Error
    }

    fn header_of(&mut self, id: Id) -> Option<Type> {
        let part = self.base_of(value(id))?;
        if let Some(known) = self.value_types.get(&id) {
            return known.clone();
        }
        let read = |body: &mut Body| body.written_type(&part.statement);
        let (ty, _) = self.on_behalf_of(value(id), |checker| {
            checker.silently(|checker| checker.body(&part.metavars, read))
        });
        let ty = ty.filter(|ty| !ty.any(&|part| matches!(part, Type::Unknown(_))));
        self.value_types.insert(id, ty.clone());
        ty
    }

    /// Whether a value is a `fun` or a `letrec`.
    pub fn is_function(&self, id: Id) -> bool {
        let kind = self.base_of(value(id)).map(|part| kind_of(&part.statement));
        let kind = kind.or_else(|| self.scope.program.global(id).map(|global| global.kind));
        kind.is_some_and(|kind| kind != GlobalKind::Let)
    }

    /// Whether a value was written `[]`, with nothing to say of what.
    pub fn is_empty_literal(&self, id: Id) -> bool {
        self.scope.program.global(id).is_some_and(|global| {
            matches!(global.body.kind, ExprKind::Const(_))
                && matches!(&global.ty, Type::List(element) if matches!(**element, Type::Parameter(_)))
        })
    }

    /// The value of a `let` that is written as a literal or as program text.
    pub fn constant(&mut self, id: Id) -> Option<Value> {
        let Definition::Global(global) = self.require(value(id))? else { return None };
        match &global.body.kind {
            ExprKind::Const(value) => Some(value.clone()),
            _ => None,
        }
    }

    /// Reports each `let` whose value would be needed to compute itself.
    pub fn reject_circular_values(&mut self) {
        let mut uses = DiGraphMap::<Id, ()>::new();
        for user in self.group.iter().map(|d| d.key).filter(|key| key.space == Space::Value) {
            for key in self.used_by(user) {
                if key.space == Space::Value && self.declaration(key).is_some() {
                    uses.add_edge(user.id, key.id, ());
                }
            }
        }
        for cycle in petgraph::algo::kosaraju_scc(&uses).iter().filter(|cycle| cycle.len() > 1) {
            let lets = cycle.iter().filter(|id| !self.is_function(**id));
            let parts = lets.filter_map(|id| Some((*id, self.base_of(value(*id))?)));
            let Some((id, part)) = parts.min_by_key(|(_, part)| part.order) else { continue };
            let others = cycle.iter().copied().filter(|other| *other != id).take(5).collect();
            let error = NameProblem::CircularValue(id, others).at(header_span(id, &part.statement));
            self.on_behalf_of(value(id), |checker| checker.report(error));
        }
    }
}

impl Body<'_, '_> {
    /// The type that a statement writes for its value, with unknowns for what it leaves out.
    fn written_type(&mut self, statement: &ast::Statement) -> Option<Type> {
        let annotation = match &statement.kind {
            StatementKind::Fun(function) => return Some(self.header_type(function)),
            StatementKind::LetRec(binding) => binding.annotation.as_ref(),
            StatementKind::Let(binding) => {
                as_name(&binding.pattern).and(binding.annotation.as_ref())
            }
            _ => None,
        };
        Some(self.signature_type(annotation?))
    }

    fn global_value(
        &mut self,
        id: Id,
        statement: &ast::Statement,
        written: Option<Type>,
    ) -> (Expr, Type) {
        let ty = written.unwrap_or_else(|| self.fresh());
        if ty.any(&|part| matches!(part, Type::Unknown(_))) {
            self.own = Some((id, ty.clone()));
        }
        let expr = match &statement.kind {
            StatementKind::Fun(function) => self.function(function, &ty),
            StatementKind::LetRec(binding) => self.recursive_value(&binding.value, &ty),
            StatementKind::Let(binding) if as_name(&binding.pattern).is_some() => {
                let advise = |_: &mut Self, error: &mut Complaint| {
                    if error.undefined() == Some(id.name) {
                        error.hints = vec![Hint::LetIsNotRecursive];
                    }
                };
                self.amending(|body| body.check(&binding.value, &ty), advise)
            }
            StatementKind::Let(binding) => self.one_of_several(id.name, statement, binding, &ty),
            _ => self.failed(statement.span, &ty),
        };
        (expr, ty)
    }

    /// One of the names in `let (a, b) = …;`.
    fn one_of_several(
        &mut self,
        name: Name,
        statement: &ast::Statement,
        binding: &ast::Binding,
        ty: &Type,
    ) -> Expr {
        let (pattern, value) = self.binding(binding, PatternMode::Binder);
        let span = header_span(Id::user(name), statement);
        let Some(var) = self.local(name) else {
            return self.fail(NameProblem::TagDefined(name).at(span), ty);
        };
        let own = self.info(var).ty.clone();
        let result = Box::new(self.typed(ExprKind::Var(var), span, &own, ty));
        Expr {
            kind: ExprKind::Let(Box::new(pattern), Box::new(value), result),
            ty: ty.clone(),
            span: statement.span,
        }
    }
}

fn kind_of(statement: &ast::Statement) -> GlobalKind {
    match &statement.kind {
        StatementKind::Fun(function) if function.is_partial => GlobalKind::PartialFun,
        StatementKind::Fun(_) => GlobalKind::Fun,
        StatementKind::LetRec(_) => GlobalKind::LetRec,
        _ => GlobalKind::Let,
    }
}

fn header_span(id: Id, statement: &ast::Statement) -> Span {
    if let StatementKind::Fun(function) = &statement.kind {
        return function.header;
    }
    let own = declared(statement).into_iter().find(|declared| declared.name == id.name);
    own.map_or(statement.span, |declared| declared.span)
}

/// Makes type parameters of the unknowns that nothing constrained.
pub(crate) struct Generaliser {
    taken: Vec<Name>,
    made: Vec<(u32, Name)>,
}

impl Generaliser {
    pub fn for_type(ty: &Type) -> Generaliser {
        let parameter = |part: &Type| if let Type::Parameter(it) = part { Some(*it) } else { None };
        Generaliser {
            taken: derivant_unfold::all_parts(ty).filter_map(parameter).collect(),
            made: Vec::new(),
        }
    }

    pub fn apply(&mut self, ty: &Type, may_add: bool) -> Type {
        match ty {
            Type::Unknown(unknown) => match self.made.iter().find(|(known, _)| known == unknown) {
                Some((_, name)) => Type::Parameter(*name),
                None if may_add => {
                    let name = self.unused_name();
                    self.made.push((*unknown, name));
                    Type::Parameter(name)
                }
                None => ty.clone(),
            },
            Type::Alias(_, arguments, _) if arguments.is_empty() => ty.clone(),
            _ => ty.map_parts(|part| self.apply(part, may_add)),
        }
    }

    pub fn apply_to_code(&mut self, code: &mut Expr, vars: &mut [VarInfo]) {
        if !self.made.is_empty() {
            vars.iter_mut().for_each(|var| var.ty = self.apply(&var.ty, false));
            code.rewrite(&mut |part| part.ty = self.apply(&part.ty, false));
        }
    }

    fn unused_name(&mut self) -> Name {
        let letters = ('a'..='z').map(String::from);
        let numbered = (self.taken.len()..).map(|number| format!("a{number}"));
        let mut names = letters.chain(numbered).map(|text| Name::new(&text));
        let name = names.find(|name| !self.taken.contains(name)).unwrap_or_else(|| "a".into());
        self.taken.push(name);
        name
    }
}
