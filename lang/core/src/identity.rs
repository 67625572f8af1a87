//! When two goals, results or states count as one.

use crate::{Goal, Target, Value};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Identity {
    /// Always safe.
    #[default]
    Spelling,
    /// Up to the names of bound variables, for rules that [cannot tell](crate::binding::is_blind).
    Renaming,
}

impl Identity {
    #[inline]
    pub fn same(self, left: &Value, right: &Value) -> bool {
        match self {
            Identity::Spelling => left.is_spelt_like(right),
            Identity::Renaming => left == right,
        }
    }

    pub fn all_same(self, left: &[Value], right: &[Value]) -> bool {
        left.len() == right.len() && left.iter().zip(right).all(|(a, b)| self.same(a, b))
    }

    pub fn same_goal(self, left: &Goal, right: &Goal) -> bool {
        left.system == right.system && left.inputs.zip(&right.inputs).all(|(a, b)| self.same(a, b))
    }

    pub fn same_target(self, left: &Target, right: &Target) -> bool {
        left.is_terminal == right.is_terminal
            && left.action.is_some() == right.action.is_some()
            && left.zip(right).all(|(a, b)| self.same(a, b))
    }

    /// A hash that values which count as one have in common.
    #[inline]
    pub fn digest(self, value: &Value) -> u32 {
        match self {
            Identity::Spelling => value.spelt_digest(),
            Identity::Renaming => value.digest(),
        }
    }

    pub fn key(self, value: Value) -> Identified {
        Identified(value, self)
    }
}

/// A value as the key of a table that goes by an [`Identity`].
#[derive(Clone, Debug, Eq)]
pub struct Identified(Value, Identity);

impl PartialEq for Identified {
    fn eq(&self, other: &Identified) -> bool {
        self.1.same(&self.0, &other.0)
    }
}

impl std::hash::Hash for Identified {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_u32(self.1.digest(&self.0));
    }
}
