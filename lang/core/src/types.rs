use std::rc::Rc;

use derivant_base::Name;

use crate::Id;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    Bool,
    String,
    Symbol,
    Unit,
    /// `A * B * C` is `A * (B * C)`.
    Pair(Rc<Type>, Rc<Type>),
    /// Functions, and so finite maps too.
    Function(Rc<Type>, Rc<Type>),
    List(Rc<Type>),
    Set(Rc<Type>),
    /// A union with its arguments, a syntactic category, or a subset of one.
    Named(Id, Rc<[Type]>),
    /// An alias as the user wrote it, kept for messages, and what it stands for.
    Alias(Id, Rc<[Type]>, Rc<Type>),
    /// A parameter of a polymorphic definition.
    Parameter(Name),
    /// `M[a]`: a computation in whichever monad an evaluator is run with.
    Computation(Rc<Type>),
    /// Still to be inferred. In checked code, one that nothing constrained.
    Unknown(u32),
    /// Stands where an error was reported, and agrees with everything.
    Error,
}

impl Type {
    /// The type behind any aliases at its head.
    pub fn expanded(&self) -> &Type {
        let mut current = self;
        while let Type::Alias(_, _, meaning) = current {
            current = meaning;
        }
        current
    }
}
