//! `check`: the properties that are tested by counterexample.

use derivant_core::{Claim, Property, Type, Var, walk};
use derivant_syntax::ast;

use crate::infer::Body;
use crate::problem::{Complaint, Hint, Listed, NameProblem, Problem};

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
        self.checker
            .reject_repeats(claim.variables.iter().map(|(name, _)| *name), Listed::Variable);
        let quantified =
            claim.variables.iter().map(|(name, ty)| self.quantified(*name, ty.as_ref())).collect();
        let explain = |body: &mut Self, error: &mut Complaint| {
            body.explain_unbound(&claim.premises, error);
            if let Problem::Name(NameProblem::NotInRule(name)) = error.problem {
                error.restate(NameProblem::NotInProperty(name));
                error.hints.push(Hint::Quantify);
            }
        };
        let check = |body: &mut Self| {
            let premises = body.premises(None, &claim.premises);
            let alternative = |written: &Vec<_>| body.scoped(|body| body.premises(None, written));
            (premises, claim.alternatives.iter().map(alternative).collect())
        };
        let (mut premises, mut alternatives): (_, Vec<_>) = self.amending(check, explain);
        let all = premises.iter_mut().chain(alternatives.iter_mut().flatten());
        self.finish_types(all.flat_map(walk::of_premise_mut));
        Claim { name: claim.name.map(|name| name.name), quantified, premises, alternatives }
    }

    fn quantified(&mut self, name: ast::Ident, written: Option<&ast::Type>) -> Var {
        let ty = written.map(|ty| self.ty(ty)).or_else(|| self.metavar_type(name.name));
        let ty = ty.unwrap_or_else(|| {
            self.report(NameProblem::NoRange(name.name).at(name.span));
            Type::Error
        });
        self.bind(name.name, ty, name.span)
    }
}
