//! Explains a transition that does not follow its system's format.

use derivant_base::{Diagnostic, Name};
use derivant_core::{Role, Type};
use derivant_syntax::ast;

use super::{Header, Left, Standing};
use crate::braces::Side;
use crate::expr::as_name;
use crate::infer::{Body, MISMATCH};
use crate::wording::{joined, sketch};

impl Body<'_, '_> {
    /// Checks one part, and words a mismatch of the whole part in terms of the system.
    pub(super) fn in_slot<T>(
        &mut self,
        system: &Header,
        slot: Role,
        written: &ast::Expr,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.rewording(check, |body, error| {
            if (error.code, error.primary.span) != (MISMATCH, written.span) {
                return;
            }
            let noun = match slot {
                Role::Antecedent => "antecedent",
                Role::Configuration => "configuration",
                Role::Action => "label",
                Role::Result | Role::Terminal => "result",
            };
            error.code = "transition-format";
            error.message = format!("this {noun} does not fit the transitions of `{}`", system.id);
            if slot == Role::Antecedent
                && let Some(antecedent) = body.likely_antecedent(system, parts(written))
            {
                error.help.push(format!("did you mean `{antecedent} |- …`?"));
            }
            error.help.push(format!("they all have the form  {}", body.format(system)));
        })
    }

    /// The error for an antecedent that is missing, or is there and should not be.
    pub(super) fn wrong_antecedent(
        &mut self,
        system: &Header,
        left: &Left,
        standing: Standing,
    ) -> Diagnostic {
        let id = system.id;
        let noun = match standing {
            Standing::Premise => "premise",
            Standing::Conclusion => "conclusion",
            Standing::Query => "goal",
        };
        let expected = format!("expected  {}", self.format(system));
        let Some(needed) = system.antecedent() else {
            let message =
                format!("this {noun} has an antecedent, but the transitions of `{id}` have none");
            return Diagnostic::error("unwanted-antecedent", left.span, message)
                .label(expected)
                .help("leave out `|-` and what comes before it, or add its type to the system's header");
        };
        let message =
            format!("this {noun} has no antecedent, but every transition of `{id}` needs one");
        let input = sketch(left.input);
        let help = match (self.likely_antecedent(system, &[]), self.head(needed)) {
            (Some(names), _) if standing == Standing::Premise => {
                format!("the rule has `{names}`; did you mean `{names} |- {input} …`?")
            }
            (_, Type::Function(..)) if standing == Standing::Query => {
                format!("to start from an empty `{}`, write `[] |- {input}`", self.show(needed))
            }
            _ => format!("put the `{}` first, and `|-` after it", self.show(needed)),
        };
        Diagnostic::error("missing-antecedent", left.span, message).label(expected).help(help)
    }

    /// An antecedent made of variables in scope, keeping those that were written.
    fn likely_antecedent(&mut self, system: &Header, written: &[ast::Expr]) -> Option<String> {
        let written: Vec<Name> = written.iter().filter_map(as_name).map(|name| name.name).collect();
        let mut names = Vec::new();
        for part in system.antecedent()?.written_components() {
            let mut candidates = self.variables_of_type(part);
            candidates.retain(|name| !names.contains(name));
            let kept = candidates.iter().find(|name| written.contains(name));
            names.push(*kept.or(candidates.last())?);
        }
        (names != written).then(|| joined(&names, ", "))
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
        found
            .into_iter()
            .filter(|(_, is_exact)| *is_exact == any_exact)
            .map(|(name, _)| name)
            .collect()
    }

    /// The error for a part that stands on the wrong side of `|-`, if one does.
    pub(super) fn misplaced_part(
        &mut self,
        system: &Header,
        left: &Left,
        side: Side,
    ) -> Option<Diagnostic> {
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
        let ((crowded, own), (proper, place)) = match before.len() > types_before.len() {
            true => ((before, &types_before), (&types_after, "configuration")),
            false => ((after, &types_after), (&types_before, "antecedent")),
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
        let subject = as_name(moved).map_or("this".into(), |name| format!("`{}`", name.name));
        let message =
            format!("in the transitions of `{}`, {subject} belongs in the {place}", system.id);
        let error = Diagnostic::error("misplaced-part", moved.span, message)
            .label(format!("expected  {}", self.format(system)));
        Some(error.help("every transition of a system has the same parts on each side of `|-`"))
    }
}

/// The items of a tuple. Anything else is its own only part.
pub(super) fn parts(expr: &ast::Expr) -> &[ast::Expr] {
    match &expr.kind {
        ast::ExprKind::Tuple(items) => items,
        _ => std::slice::from_ref(expr),
    }
}
