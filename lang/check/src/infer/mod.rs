//! Inference within one rule, function or query.

mod coerce;
mod mismatch;
mod passes;
mod settle;
mod subset;
mod unify;
mod written;

use derivant_base::{Name, Span};
use derivant_core::{Id, Type, Var, VarInfo};

pub(crate) use coerce::Alternative;

pub(crate) use written::{BUILT_IN_TYPES, FIXED_TYPES};

use crate::checker::Checker;
use crate::problem::{Complaint, ShownType};
use crate::system::Endings;
use crate::{Metavars, monadic};

/// One run over a rule, a function or a query: its variables and what is known of their types.
pub(crate) struct Body<'c, 'g> {
    pub checker: &'c mut Checker<'g>,
    pub metavars: &'c Metavars,
    pub type_parameters: Vec<Name>,
    /// Names of types that come before any domain's.
    pub local_types: Vec<(Name, Type)>,
    /// The function being defined, while its type is still being inferred.
    pub own: Option<(Id, Type)>,
    pub monadic: monadic::MonadUse,
    pub vars: Vec<VarInfo>,
    /// The variables in scope, innermost last.
    pub locals: Vec<Var>,
    /// The variables that a test such as `e is Val` has shown to be in a subset.
    narrowed: Vec<(Var, Id)>,
    /// The variables that a pattern has taken from a binder.
    pub binder_names: Vec<Var>,
    /// Each use of a variable.
    pub uses: Vec<Var>,
    /// The first use of each name that means nothing.
    pub unbound: Vec<(Name, Span)>,
    pub endings: Endings,
    unknowns: unify::Unknowns,
    pass: passes::Pass<'c>,
}

impl<'c, 'g> Body<'c, 'g> {
    fn new(checker: &'c mut Checker<'g>, metavars: &'c Metavars, pass: passes::Pass<'c>) -> Self {
        Body {
            checker,
            metavars,
            type_parameters: Vec::new(),
            local_types: Vec::new(),
            own: None,
            monadic: Default::default(),
            vars: Vec::new(),
            locals: Vec::new(),
            narrowed: Vec::new(),
            binder_names: Vec::new(),
            uses: Vec::new(),
            unbound: Vec::new(),
            endings: Endings::default(),
            unknowns: unify::Unknowns::default(),
            pass,
        }
    }

    pub fn report(&mut self, complaint: Complaint) {
        self.checker.report(complaint);
    }

    /// Does some work, and lets `amend` change each complaint that it reports.
    pub fn amending<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> T,
        mut amend: impl FnMut(&mut Self, &mut Complaint),
    ) -> T {
        let before = self.checker.complaints().len();
        let result = work(self);
        for mut complaint in self.checker.complaints().split_off(before) {
            if !self.is_trial() {
                amend(self, &mut complaint);
            }
            self.report(complaint);
        }
        result
    }

    /// Brings a new variable into scope.
    pub fn bind(&mut self, name: Name, ty: Type, span: Span) -> Var {
        let var = Var { index: u32::try_from(self.vars.len()).unwrap_or(u32::MAX), name };
        let tex = self.metavars.get(name).and_then(|metavar| metavar.tex);
        self.vars.push(VarInfo { name, ty, tex, span });
        self.locals.push(var);
        var
    }

    /// Does work whose variables go out of scope after it.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (outer, narrowed) = (self.locals.len(), self.narrowed.len());
        let result = work(self);
        self.locals.truncate(outer);
        self.narrowed.truncate(narrowed);
        result
    }

    pub fn local(&self, name: Name) -> Option<Var> {
        self.locals.iter().rev().find(|var| var.name == name).copied()
    }

    pub fn is_local(&self, name: Name) -> bool {
        self.local(name).is_some()
    }

    pub fn info(&self, var: Var) -> &VarInfo {
        &self.vars[var.index as usize]
    }

    /// A type as a message shows it.
    pub fn show(&self, ty: &Type) -> ShownType {
        ShownType(self.known(ty))
    }

    pub fn show_all<'t>(&self, types: impl IntoIterator<Item = &'t Type>) -> Vec<ShownType> {
        types.into_iter().map(|ty| self.show(ty)).collect()
    }
}
