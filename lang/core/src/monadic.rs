//! Monads, evaluators and components as they are checked, before any is unfolded into rules.
//!
//! Their code is ordinary core code with two additions. `ExprKind::Operation` is an operation of
//! the monad, and `ExprKind::Judge`, naming an evaluator, is the computation that a call gives.

use std::rc::Rc;

use derivant_base::{Excerpt, Name, Span};

use crate::{About, Domain, Expr, Id, Inputs, Pattern, Signature, Subject, System, Type, VarInfo};

/// What a part of a computation's type is there for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    Result,
    /// An argument of the computation, by number, or the same state coming back.
    Argument(usize),
}

/// One use of an operation by code that does not know its monad.
#[derive(Clone, Debug)]
pub struct Need {
    pub name: Name,
    /// The needs of one clause or function share their `Type::Unknown`s.
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Monad {
    pub id: Id,
    pub about: About,
    /// Its whole text.
    pub statement: Excerpt,
    pub kind: MonadKind,
}

#[derive(Clone, Debug)]
pub enum MonadKind {
    Layer(Rc<Layer>),
    /// A name for a stack: its layers, outermost first, with the arguments that were written.
    Stack(Vec<(Rc<Layer>, Vec<Type>)>),
    /// What a derived system was made from. It has no name of its own.
    Applied {
        layers: Vec<(Rc<Layer>, Vec<Type>)>,
        evaluator: Id,
    },
}

/// A monad or a transformer that is defined by its operations.
#[derive(Clone, Debug)]
pub struct Layer {
    pub id: Id,
    /// All but the last, which is `result`.
    pub parameters: Vec<Name>,
    pub result: Name,
    /// For a transformer, the opaque type that stands for the monad under it.
    pub inner: Option<Id>,
    pub representation: Type,
    pub operations: Vec<Operation>,
}

#[derive(Clone, Debug)]
pub struct Operation {
    pub name: Name,
    pub span: Span,
    /// With `Type::Computation` for the layer itself.
    pub ty: Type,
    /// What its type says that the layer's parameters are, as in `tick() : State[Int, Unit]`.
    pub instances: Vec<Vec<Type>>,
    pub vars: Vec<VarInfo>,
    /// A lambda.
    pub body: Expr,
    /// What it needs of the monad under a transformer.
    pub needs: Vec<Need>,
    /// The operations of its own monad that it calls.
    pub calls: Vec<Name>,
}

#[derive(Clone, Debug)]
pub struct Evaluator {
    pub id: Id,
    pub about: About,
    /// Its text, and that of its extensions.
    pub statements: Vec<Excerpt>,
    /// Its result is that of its computations.
    pub signature: Signature,
    /// What it extends, nearest first.
    pub ancestors: Vec<Id>,
    /// The first that matches is taken. Inherited ones are shared with the parent.
    pub clauses: Vec<Rc<Clause>>,
}

#[derive(Clone, Debug)]
pub struct Clause {
    pub label: Option<Name>,
    pub about: About,
    /// As it was written.
    pub text: Rc<str>,
    pub vars: Vec<VarInfo>,
    /// Only those that the clause mentions.
    pub inputs: Inputs<Pattern>,
    pub body: Expr,
    pub needs: Vec<Need>,
}

/// One thing that a term can be seen to do.
#[derive(Clone, Debug)]
pub struct Behaviour {
    pub id: Id,
    pub about: About,
    pub statement: Excerpt,
    /// What an observer sees of it.
    pub observed: Vec<Type>,
    /// Whether its payload ends with the term that goes on.
    pub continues: bool,
}

#[derive(Clone, Debug)]
pub struct Component {
    pub id: Id,
    pub about: About,
    pub statement: Excerpt,
    /// The `Term` that it knows: its own productions, then those of the components that it needs.
    pub terms: Rc<Domain>,
    pub own_productions: usize,
    pub components: Vec<Id>,
    pub behaviours: Vec<Rc<Behaviour>>,
    /// The union of `behaviours` that its clauses are written with.
    pub behaviour_type: Id,
    pub clauses: Vec<Rc<Clause>>,
}

#[derive(Clone, Debug)]
pub struct Language {
    pub id: Id,
    pub about: About,
    /// The category of its terms.
    pub terms: Id,
    pub system: Rc<System>,
    /// The function from a term to its meaning, which is built from those of its subterms.
    pub fold: Id,
    /// The system in which a meaning takes the steps that it holds.
    pub meanings: Id,
    /// How many states stand beside the term in a configuration.
    pub states: usize,
}

#[derive(Clone, Debug)]
pub enum MonadicQuery {
    /// `evaluate … with` a list: `whole` gives the list, and `each` a derivation for each element.
    Results { whole: Subject, each: Subject },
    /// The same for a computation by itself: `survivors` gives the list if `whole` fails.
    Choices { whole: Expr, survivors: Subject },
    /// `unfold` or `fold`: the behaviour tree of `term`, which is reached from `start`.
    Behaviour { is_fold: bool, term: Expr, start: Subject },
    /// The clauses that a variant changed in its parent.
    Changes { parent: Id, variant: Id },
    /// `show` of a stack: its type, and each operation with its type and the layer that gives it.
    Stack { name: String, ty: Type, operations: Vec<(Name, Type, Name)> },
}
