//! The two sides of a judgement, of whatever they are made: values, expressions, patterns or types.
//!
//! The [slots](crate::Slot) of one role travel together, as a tuple. Code that treats all inputs
//! alike, or all outputs, should iterate over them and name no role.

use std::hash::{Hash, Hasher};

use crate::{Expr, Id, Identity, Role, Value};

/// What a judgement is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Inputs<T> {
    pub antecedent: Option<T>,
    pub configuration: T,
}

/// What a judgement gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Outputs<T> {
    pub action: Option<T>,
    pub value: T,
    /// Whether `value` fills the terminal slots, and not those of a result.
    pub is_terminal: bool,
}

/// A system with its inputs.
#[derive(Clone, Debug)]
pub struct Goal<T = Value> {
    pub system: Id,
    pub inputs: Inputs<T>,
}

/// A goal that is still to be computed.
pub type Subject = Goal<Expr>;
/// What a goal leads to.
pub type Target = Outputs<Value>;

impl<T> Inputs<T> {
    pub fn only(configuration: T) -> Inputs<T> {
        Inputs { antecedent: None, configuration }
    }

    pub fn get(&self, role: Role) -> Option<&T> {
        match role {
            Role::Antecedent => self.antecedent.as_ref(),
            Role::Configuration => Some(&self.configuration),
            Role::Action | Role::Result | Role::Terminal => None,
        }
    }

    /// In the order in which they are computed and matched.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + Clone {
        self.antecedent.iter().chain([&self.configuration])
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.antecedent.iter_mut().chain([&mut self.configuration])
    }

    /// Pairs those of the same role. One that either side lacks is left out.
    pub fn zip<'a, 'b, U>(&'a self, other: &'b Inputs<U>) -> impl Iterator<Item = (&'a T, &'b U)> {
        let antecedents = self.antecedent.iter().zip(&other.antecedent);
        antecedents.chain([(&self.configuration, &other.configuration)])
    }

    pub fn map<'a, U>(&'a self, mut change: impl FnMut(&'a T) -> U) -> Inputs<U> {
        let antecedent = self.antecedent.as_ref().map(&mut change);
        Inputs { antecedent, configuration: change(&self.configuration) }
    }

    pub fn try_map<'a, U, E>(
        &'a self,
        mut change: impl FnMut(&'a T) -> Result<U, E>,
    ) -> Result<Inputs<U>, E> {
        let antecedent = self.antecedent.as_ref().map(&mut change).transpose()?;
        Ok(Inputs { antecedent, configuration: change(&self.configuration)? })
    }

    /// Puts items, in order, in the places of these. `None` if there are too few.
    pub fn refill<U>(&self, items: impl IntoIterator<Item = U>) -> Option<Inputs<U>> {
        let mut items = items.into_iter();
        self.try_map(|_| items.next().ok_or(())).ok()
    }

    /// All of them as one tuple.
    pub fn joined(self, pair: impl FnOnce(T, T) -> T) -> T {
        match self.antecedent {
            Some(antecedent) => pair(antecedent, self.configuration),
            None => self.configuration,
        }
    }
}

impl<T> Outputs<T> {
    pub fn only(value: T) -> Outputs<T> {
        Outputs { action: None, value, is_terminal: false }
    }

    /// `value` answers for a result as well as for a terminal configuration.
    pub fn get(&self, role: Role) -> Option<&T> {
        match role {
            Role::Action => self.action.as_ref(),
            Role::Result | Role::Terminal => Some(&self.value),
            Role::Antecedent | Role::Configuration => None,
        }
    }

    /// In the order in which they are computed and matched.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = &T> + Clone {
        self.action.iter().chain([&self.value])
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.action.iter_mut().chain([&mut self.value])
    }

    /// Pairs those of the same role. One that either side lacks is left out.
    pub fn zip<'a, 'b, U>(&'a self, other: &'b Outputs<U>) -> impl Iterator<Item = (&'a T, &'b U)> {
        self.action.iter().zip(&other.action).chain([(&self.value, &other.value)])
    }

    pub fn map<'a, U>(&'a self, mut change: impl FnMut(&'a T) -> U) -> Outputs<U> {
        let action = self.action.as_ref().map(&mut change);
        Outputs { action, value: change(&self.value), is_terminal: self.is_terminal }
    }

    pub fn try_map<'a, U, E>(
        &'a self,
        mut change: impl FnMut(&'a T) -> Result<U, E>,
    ) -> Result<Outputs<U>, E> {
        let action = self.action.as_ref().map(&mut change).transpose()?;
        Ok(Outputs { action, value: change(&self.value)?, is_terminal: self.is_terminal })
    }
}

impl<T: Clone> Goal<T> {
    pub fn configuration(&self) -> &T {
        &self.inputs.configuration
    }

    /// The same goal at another configuration, such as one that a step has led to.
    pub fn at(&self, configuration: T) -> Goal<T> {
        let inputs = Inputs { antecedent: self.inputs.antecedent.clone(), configuration };
        Goal { system: self.system, inputs }
    }

    /// Where no steps at all lead.
    pub fn unmoved(&self) -> Outputs<T> {
        Outputs::only(self.configuration().clone())
    }
}

/// Rules can read a bound name, so two goals are equal only if they are spelt alike. An
/// [`Identity`] may allow more.
impl PartialEq for Goal {
    fn eq(&self, other: &Goal) -> bool {
        Identity::Spelling.same_goal(self, other)
    }
}

impl Eq for Goal {}

impl Hash for Goal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.inputs.iter().for_each(|value| state.write_u32(Identity::Spelling.digest(value)));
    }
}
