//! The members of a subset of a syntactic category.

use derivant_base::{deep, reachable, watch};

use crate::{Ctor, DomainKind, Id, Pattern, PatternKind, Program, Value};

/// One way to be a member of a subset: a production, and the subset that each hole is kept to.
pub type Case = (Ctor, Vec<Option<Id>>);

impl Program {
    pub fn is_subset(&self, id: Id) -> bool {
        self.parent_of(id).is_some()
    }

    /// What a subset is a subset of. Anything else has no parent.
    pub fn parent_of(&self, id: Id) -> Option<Id> {
        match self.domain(id)?.kind {
            DomainKind::Subset { parent, .. } => Some(parent),
            _ => None,
        }
    }

    /// A subset, then the subsets around it, then their category. Any other domain stands alone.
    pub fn ancestry(&self, id: Id) -> Vec<Id> {
        let mut chain = vec![id];
        while let Some(parent) = chain.last().and_then(|last| self.parent_of(*last))
            && !chain.contains(&parent)
        {
            chain.push(parent);
        }
        chain
    }

    /// The category that a subset lies in. Anything else is its own root.
    pub fn root_of(&self, id: Id) -> Id {
        self.ancestry(id).pop().unwrap_or(id)
    }

    /// The cases of a subset, with those of the subsets that it includes.
    pub fn cases_of(&self, subset: Id) -> Vec<Case> {
        let restriction = |hole: &Pattern| match hole.kind {
            PatternKind::Member(id, _) => Some(id),
            _ => None,
        };
        let mut found = Vec::new();
        let mut subsets = vec![subset];
        let mut next = 0;
        while let Some(domain) = subsets.get(next).and_then(|id| self.domain(*id)) {
            next += 1;
            let DomainKind::Subset { cases, .. } = &domain.kind else { continue };
            for case in cases {
                match &case.kind {
                    PatternKind::Construct(ctor, holes) => {
                        found.push((*ctor, holes.iter().map(restriction).collect()));
                    }
                    PatternKind::Member(id, _) if !subsets.contains(id) => subsets.push(*id),
                    _ => {}
                }
            }
        }
        found
    }

    /// Whether members stay members under substitution: no variable stands where it matters.
    pub fn survives_substitution(&self, subset: Id) -> bool {
        let bounds = |id| self.cases_of(id).into_iter().flat_map(|case| case.1).flatten();
        let mut cases = reachable([subset], bounds).flat_map(|id| self.cases_of(id));
        !cases.any(|(ctor, _)| ctor.is_variable())
    }

    /// False too if the cell is being stopped.
    pub fn is_member(&self, value: &Value, subset: Id) -> bool {
        let Some((ctor, fields)) = value.as_construct() else { return false };
        self.cases_of(subset).iter().filter(|(other, _)| *other == ctor).any(|(_, bounds)| {
            let is_within = |(field, bound): (&Value, &Option<Id>)| {
                bound.is_none_or(|bound| {
                    watch::poll().is_ok() && deep(|| self.is_member(field, bound))
                })
            };
            fields.iter().zip(bounds).all(is_within)
        })
    }
}
