//! Explains a transition that does not follow its system's format.

use derivant_base::Name;
use derivant_core::{Role, Type};
use derivant_syntax::ast;

use super::{Header, Left, Standing};
use crate::braces::Side;
use crate::expr::as_name;
use crate::infer::Body;
use crate::problem::{Complaint, Hint, Problem, SystemProblem, sketch};

impl Body<'_, '_> {
    /// Checks one part, and puts a mismatch of the whole part in terms of the system.
    pub(super) fn in_slot<T>(
        &mut self,
        system: &Header,
        slot: Role,
        written: &ast::Expr,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.amending(check, |body, error| {
            let Some(mismatch) = error.mismatch().filter(|_| error.span == written.span) else {
                return;
            };
            error.problem =
                Problem::System(SystemProblem::Misfit(slot, system.id, mismatch.clone()));
            if slot == Role::Antecedent {
                let names = body.likely_antecedent(system, parts(written));
                error.hints.extend(names.map(Hint::MeantAntecedent));
            }
            error.hints.push(Hint::Format(system.clone()));
        })
    }

    /// The error for an antecedent that is missing, or is there and should not be.
    pub(super) fn wrong_antecedent(
        &mut self,
        system: &Header,
        left: &Left,
        standing: Standing,
    ) -> Complaint {
        let Some(needed) = system.antecedent() else {
            return SystemProblem::UnwantedAntecedent(system.clone(), standing).at(left.span);
        };
        let (input, shown) = (sketch(left.input), self.show(needed));
        let hint = match (self.likely_antecedent(system, &[]), self.head(needed), standing) {
            (Some(names), _, Standing::Premise) => Hint::RuleHasAntecedent(names, input),
            (_, Type::Function(..), Standing::Query) => Hint::StartEmpty(shown, input),
            _ => Hint::PutFirst(shown),
        };
        SystemProblem::MissingAntecedent(system.clone(), standing).at(left.span).hint(hint)
    }

    /// An antecedent made of variables in scope, keeping those that were written.
    fn likely_antecedent(&mut self, system: &Header, written: &[ast::Expr]) -> Option<Vec<Name>> {
        let written: Vec<Name> = written.iter().filter_map(as_name).map(|name| name.name).collect();
        let mut names = Vec::new();
        for part in system.antecedent()?.written_components() {
            let mut candidates = self.variables_of_type(part);
            candidates.retain(|name| !names.contains(name));
            let kept = candidates.iter().find(|name| written.contains(name));
            names.push(*kept.or(candidates.last())?);
        }
        (names != written).then_some(names)
    }

    /// The variables in scope that have a type: under that very name, if any do.
    pub(super) fn variables_of_type(&mut self, ty: &Type) -> Vec<Name> {
        let mut found = Vec::new();
        for var in self.locals.clone() {
            let own = self.known(&self.info(var).ty);
            if !self.is_unknown(&own) && !self.is_error(&own) && self.could_be(&own, ty) {
                found.push((var.name, own == *ty));
            }
        }
        let any_exact = found.iter().any(|(_, is_exact)| *is_exact);
        found.retain(|(_, is_exact)| *is_exact == any_exact);
        found.into_iter().map(|(name, _)| name).collect()
    }

    /// The error for a part that stands on the wrong side of `|-`, if one does.
    pub(super) fn misplaced_part(
        &mut self,
        system: &Header,
        left: &Left,
        side: Side,
    ) -> Option<Complaint> {
        let before = match left.antecedent {
            [only] => parts(only),
            several => several,
        };
        let after = parts(left.input);
        let types_before = system.antecedent().map(Type::written_components).unwrap_or_default();
        let types_after = system.configuration().written_components();
        if system.is_unknown()
            || before.len() == types_before.len()
            || before.len() + after.len() != types_before.len() + types_after.len()
        {
            return None;
        }
        let ((crowded, own), (proper, role)) = match before.len() > types_before.len() {
            true => ((before, &types_before), (&types_after, Role::Configuration)),
            false => ((after, &types_after), (&types_before, Role::Antecedent)),
        };
        let fits_as_it_is = self.fit(left.input, system.configuration(), side).is_some()
            && crate::expr::tuple_of(left.antecedent)
                .zip(system.antecedent())
                .is_some_and(|(written, ty)| self.fit(&written, ty, side).is_some());
        if fits_as_it_is {
            return None;
        }
        let mut suits = |part: &ast::Expr, types: &[&Type]| {
            types.iter().any(|ty| self.fit(part, ty, side).is_some())
        };
        let movable: Vec<&ast::Expr> = crowded.iter().filter(|part| suits(part, proper)).collect();
        let moved = *movable.iter().find(|part| !suits(part, own)).or(movable.last())?;
        let name = as_name(moved).map(|it| it.name);
        Some(SystemProblem::Misplaced(system.clone(), name, role).at(moved.span))
    }
}

/// The items of a tuple. Anything else is its own only part.
pub(super) fn parts(expr: &ast::Expr) -> &[ast::Expr] {
    match &expr.kind {
        ast::ExprKind::Tuple(items) => items,
        _ => std::slice::from_ref(expr),
    }
}
