//! Patterns in one uniform form, in which a constant is a constructor like any other.

use std::rc::Rc;

use derivant_core::{
    Ctor, DomainKind, Expr, Id, Path, Pattern, PatternKind, Program, Rule, Value, Var, View,
};
use num_bigint::BigInt;

/// Anything deeper is left opaque, so that shapes are safe to recurse over.
const MAX_DEPTH: usize = 100;
/// How many nodes of one constant are looked at.
pub const CONSTANT_NODES: usize = 200;

/// The outermost constructor of a value. Values with different heads are different.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    /// A value with no parts: a literal, or an empty list, set or map.
    Atom(Value),
    Pair,
    Cons,
    Ctor(Ctor),
    /// The right side of a transition: its action, then its output.
    Target {
        is_terminal: bool,
    },
}

impl Head {
    pub const UNIT: Head = Head::Atom(Value::UNIT);

    pub fn truth(truth: bool) -> Head {
        Head::Atom(Value::bool(truth))
    }

    pub fn int(number: impl Into<BigInt>) -> Head {
        Head::Atom(Value::big(number.into()))
    }

    pub fn arity(&self) -> usize {
        match self {
            Head::Atom(_) => 0,
            Head::Pair | Head::Cons | Head::Target { .. } => 2,
            Head::Ctor(ctor) => ctor.arity(),
        }
    }

    /// Whether values with this head can be equal, by renaming, though their fields differ.
    pub fn binds(&self) -> bool {
        matches!(self, Head::Ctor(ctor) if !ctor.binders().is_empty())
    }

    /// The head and fields of a value, unless it is a set or function with something in it.
    pub fn of(value: &Value) -> Option<(Head, Vec<&Value>)> {
        if let Some((first, rest)) = value.as_cons() {
            return Some((Head::Cons, vec![first, rest]));
        }
        match value.view() {
            View::Pair(first, second) => Some((Head::Pair, vec![first, second])),
            View::Construct(ctor, fields) => Some((Head::Ctor(ctor), fields.iter().collect())),
            View::Set(set) if !set.is_empty() => None,
            View::Function(map) if !map.is_empty() || map.closure().is_some() => None,
            _ => Some((Head::Atom(value.clone()), Vec::new())),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Shape<'p> {
    Any,
    Bind(Var),
    Equal(&'p Expr),
    /// May match anything, and may fail on anything.
    Opaque,
    Built(Head, Rc<[Shape<'p>]>),
    Member(Id, Rc<Shape<'p>>),
}

impl<'p> Shape<'p> {
    pub fn of(pattern: &'p Pattern) -> Shape<'p> {
        Shape::at(pattern, 0)
    }

    /// The goals that a rule's conclusion matches: pairs of an antecedent and a configuration.
    pub fn of_goal(rule: &'p Rule) -> Shape<'p> {
        let antecedent = rule.conclusion.inputs.antecedent.as_ref().map_or(Shape::Any, Shape::of);
        Shape::pair(antecedent, Shape::of(&rule.conclusion.inputs.configuration))
    }

    /// The alternatives that make up a subset.
    pub fn of_subset(program: &'p Program, subset: Id) -> Vec<Shape<'p>> {
        match program.domain(subset).map(|domain| &domain.kind) {
            Some(DomainKind::Subset { cases, .. }) => cases.iter().map(Shape::of).collect(),
            _ => vec![Shape::Opaque],
        }
    }

    pub fn pair(first: Shape<'p>, second: Shape<'p>) -> Shape<'p> {
        Shape::Built(Head::Pair, Rc::new([first, second]))
    }

    /// Every value with this head.
    pub fn headed(head: Head) -> Shape<'p> {
        let fields = vec![Shape::Any; head.arity()];
        Shape::Built(head, fields.into())
    }

    /// The shape behind any demands for membership.
    pub fn bare(&self) -> &Shape<'p> {
        match self {
            Shape::Member(_, inner) => inner.bare(),
            _ => self,
        }
    }

    /// Every head that it tests for.
    pub fn heads(&self) -> Vec<&Head> {
        match self.bare() {
            Shape::Built(head, fields) => {
                std::iter::once(head).chain(fields.iter().flat_map(Shape::heads)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn at(pattern: &'p Pattern, depth: usize) -> Shape<'p> {
        if depth > MAX_DEPTH {
            return Shape::Opaque;
        }
        let inner = |pattern| Shape::at(pattern, depth + 1);
        match &pattern.kind {
            PatternKind::Wildcard => Shape::Any,
            PatternKind::Bind(var) => Shape::Bind(*var),
            PatternKind::Const(value) => Shape::constant(value, &mut { CONSTANT_NODES }),
            PatternKind::Equal(expr) => Shape::Equal(expr),
            PatternKind::Pair(first, second) => Shape::pair(inner(first), inner(second)),
            PatternKind::Cons(first, rest) => {
                Shape::Built(Head::Cons, Rc::new([inner(first), inner(rest)]))
            }
            PatternKind::Construct(ctor, fields) => {
                Shape::Built(Head::Ctor(*ctor), fields.iter().map(inner).collect())
            }
            PatternKind::Member(subset, member) => Shape::Member(*subset, Rc::new(inner(member))),
            // The fields of a renamed binder are taken to be those of the original, as they are
            // in size and in form. Only a name that is given, or bound twice over, may not fit.
            PatternKind::Aligned(places, whole) => {
                let is_within = |inner: &Path, outer: &Path| {
                    inner != outer && inner.starts_with(&outer[..outer.len() - 1])
                };
                let nests = places.iter().any(|a| places.iter().any(|b| is_within(a, b)));
                let (is_given, shape) = (whole.given_name(places).is_some(), inner(whole));
                let name = if is_given || nests { Shape::Opaque } else { Shape::Any };
                let repeats = places.iter().skip(usize::from(!is_given));
                repeats.fold(shape, |shape, place| shape.with(place, &name))
            }
        }
    }

    /// The same shape with another at one place.
    fn with(&self, place: &[usize], new: &Shape<'p>) -> Shape<'p> {
        match (self, place) {
            (_, []) => new.clone(),
            (Shape::Member(subset, inner), _) => {
                Shape::Member(*subset, inner.with(place, new).into())
            }
            (Shape::Built(head, fields), [field, rest @ ..]) => {
                let mut fields = fields.to_vec();
                fields[*field] = fields[*field].with(rest, new);
                Shape::Built(head.clone(), fields.into())
            }
            _ => self.clone(),
        }
    }

    fn constant(value: &Value, nodes: &mut usize) -> Shape<'p> {
        let Some((head, fields)) = Head::of(value).filter(|_| *nodes > 0) else {
            return Shape::Opaque;
        };
        *nodes -= 1;
        let binds = head.binds();
        let field = |field| if binds { Shape::Opaque } else { Shape::constant(field, nodes) };
        Shape::Built(head, fields.into_iter().map(field).collect())
    }
}
