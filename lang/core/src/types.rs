use std::rc::Rc;

use derivant_base::{Name, deep};

use crate::{Id, Mark};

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
    /// A type that unfolding follows through a monad. It is an alias to everything else.
    Marked(Mark, Rc<Type>),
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
    /// Stands where generated code has no use for a type.
    pub const ANY: Type = Type::Unknown(u32::MAX);

    pub fn pair(first: Type, second: Type) -> Type {
        Type::Pair(Rc::new(first), Rc::new(second))
    }

    pub fn function(parameter: Type, result: Type) -> Type {
        Type::Function(Rc::new(parameter), Rc::new(result))
    }

    /// Pairs nested to the right; `Unit` if there are no parts.
    pub fn tuple(parts: Vec<Type>) -> Type {
        let nested = parts.into_iter().rev().reduce(|second, first| Type::pair(first, second));
        nested.unwrap_or(Type::Unit)
    }

    /// A domain without parameters.
    pub fn named(id: Id) -> Type {
        Type::Named(id, Rc::new([]))
    }

    /// The union, category or subset that it names.
    pub fn domain(&self) -> Option<Id> {
        if let Type::Named(id, _) = self.expanded() { Some(*id) } else { None }
    }

    pub fn is_function(&self) -> bool {
        matches!(self.expanded(), Type::Function(..))
    }

    pub fn is_computation(&self) -> bool {
        matches!(self.expanded(), Type::Computation(_))
    }

    /// `a -> b -> c` as `[a, b]` and `c`.
    pub fn uncurried(&self) -> (Vec<&Type>, &Type) {
        let (mut parameters, mut rest) = (Vec::new(), self);
        while let Type::Function(parameter, result) = rest.expanded() {
            parameters.push(&**parameter);
            rest = result;
        }
        (parameters, rest)
    }

    pub fn mentions(&self, parameter: Name) -> bool {
        self.any(&|part| *part == Type::Parameter(parameter))
    }

    /// The type behind any aliases at its head.
    pub fn expanded(&self) -> &Type {
        let mut current = self;
        while let Type::Alias(_, _, meaning) | Type::Marked(_, meaning) = current {
            current = meaning;
        }
        current
    }

    /// The types directly inside. Those of an alias are its arguments and its meaning.
    pub fn parts(&self) -> impl Iterator<Item = &Type> {
        let (list, first, second): (&[Type], _, _) = match self {
            Type::Pair(a, b) | Type::Function(a, b) => (&[], Some(&**a), Some(&**b)),
            Type::List(a) | Type::Set(a) | Type::Computation(a) | Type::Marked(_, a) => {
                (&[], Some(&**a), None)
            }
            Type::Named(_, arguments) => (arguments, None, None),
            Type::Alias(_, arguments, meaning) => (arguments, Some(&**meaning), None),
            _ => (&[], None, None),
        };
        list.iter().chain(first).chain(second)
    }

    /// The same type with each of its [`parts`](Type::parts) changed.
    pub fn map_parts(&self, mut change: impl FnMut(&Type) -> Type) -> Type {
        let mut change = |part: &Type| deep(|| change(part));
        match self {
            Type::Pair(a, b) => Type::pair(change(a), change(b)),
            Type::Function(a, b) => Type::function(change(a), change(b)),
            Type::List(a) => Type::List(Rc::new(change(a))),
            Type::Set(a) => Type::Set(Rc::new(change(a))),
            Type::Computation(a) => Type::Computation(Rc::new(change(a))),
            Type::Marked(mark, a) => Type::Marked(*mark, Rc::new(change(a))),
            Type::Named(id, arguments) if !arguments.is_empty() => {
                Type::Named(*id, arguments.iter().map(change).collect())
            }
            Type::Alias(id, arguments, meaning) => {
                let arguments = arguments.iter().map(&mut change).collect();
                Type::Alias(*id, arguments, Rc::new(change(meaning)))
            }
            _ => self.clone(),
        }
    }

    /// Whether this type, or any inside it, passes the test.
    pub fn any(&self, test: &impl Fn(&Type) -> bool) -> bool {
        test(self) || self.parts().any(|part| deep(|| part.any(test)))
    }

    /// Puts `arguments` in the place of `parameters`.
    pub fn substitute(&self, parameters: &[Name], arguments: &[Type]) -> Type {
        match self {
            _ if parameters.is_empty() => self.clone(),
            Type::Parameter(name) => {
                let given = parameters.iter().zip(arguments).find(|(known, _)| *known == name);
                given.map_or(self, |(_, argument)| argument).clone()
            }
            _ => self.map_parts(|part| part.substitute(parameters, arguments)),
        }
    }
}
