//! `check`: the properties that are tested by counterexample.

use derivant_base::Diagnostic;
use derivant_core::{Claim, Property, Type, Var, walk};
use derivant_syntax::ast;

use crate::infer::Body;

impl Body<'_, '_> {
    pub(super) fn property(&mut self, check: &ast::Check) -> Option<Property> {
        match check {
            ast::Check::Deterministic(target) => {
                Some(Property::Deterministic(self.target(target).id))
            }
            ast::Check::Agrees(one, other) => {
                Some(Property::Agree(self.target(one).id, self.target(other).id))
            }
            ast::Check::Forall(claim) => Some(Property::Forall(self.claim(claim))),
            // `monadic::query` has answered this.
            ast::Check::Laws(_) => None,
        }
    }

    fn claim(&mut self, claim: &ast::Claim) -> Claim {
        self.checker.reject_repeats(claim.variables.iter().map(|(name, _)| *name), "variable");
        let quantified =
            claim.variables.iter().map(|(name, ty)| self.quantified(*name, ty.as_ref())).collect();
        let explain = |body: &mut Self, error: &mut Diagnostic| {
            body.explain_unbound(&claim.premises, error);
            if error.code == "unknown-name" && error.message.starts_with("nothing in this rule") {
                error.message = error.message.replace("this rule", "this property");
                error.help.retain(|help| help.starts_with("did you mean"));
                error.help.push("to try all its values, list it after `forall`".into());
            }
        };
        let check = |body: &mut Self| {
            let premises = body.premises(None, &claim.premises);
            let alternative = |written: &Vec<_>| body.scoped(|body| body.premises(None, written));
            (premises, claim.alternatives.iter().map(alternative).collect())
        };
        let (mut premises, mut alternatives): (_, Vec<_>) = self.rewording(check, explain);
        let all = premises.iter_mut().chain(alternatives.iter_mut().flatten());
        self.finish_types(all.flat_map(walk::of_premise_mut));
        Claim { name: claim.name.map(|name| name.name), quantified, premises, alternatives }
    }

    fn quantified(&mut self, name: ast::Ident, written: Option<&ast::Type>) -> Var {
        let ty = written.map(|ty| self.ty(ty)).or_else(|| self.metavar_type(name.name));
        let ty = ty.unwrap_or_else(|| {
            let message = format!("nothing says what `{}` ranges over", name.name);
            let help = format!("give it a type, as in `forall {} : Exp .`", name.name);
            self.report(Diagnostic::error("needs-type", name.span, message).help(help));
            Type::Error
        });
        self.bind(name.name, ty, name.span)
    }
}
