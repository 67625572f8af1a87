//! The quantities that a recursion may be wearing down, and how one call changes them.

use derivant_base::{Name, Span, deep};
use derivant_core::walk::{self, Part};
use derivant_core::{
    Expr, ExprKind, Global, GlobalKind, Lambda, Primitive, Program, Type, curried,
};

use crate::budget::Flow;
use crate::shape::Head;
use crate::solver::{Env, Op, State, Term};

/// How many integer parameters, and how many guards, of one function are measured.
const MAX_INTEGERS: usize = 6;
const MAX_GUARDS: usize = 6;
/// An integer that a guard keeps above this is bounded.
const FLOOR: i64 = -(1 << 61);

/// What holds at some point in a function's body.
pub struct Path<'s, 'p> {
    pub state: State<'s, 'p>,
    pub bounds: Vec<Bound>,
}

/// A value that is no larger than another, though it is not one of its fields: an element of a
/// list, or a result of a function.
#[derive(Clone, Copy)]
pub struct Bound {
    pub part: Term,
    pub whole: Term,
    pub is_strict: bool,
}

impl<'s, 'p> Path<'s, 'p> {
    pub fn fork(&self) -> Flow<Path<'s, 'p>> {
        Ok(Path { state: self.state.fork()?, bounds: self.bounds.clone() })
    }
}

pub struct Function<'p> {
    pub name: Name,
    /// `\x . \y . e` has two, and a constant none.
    pub lambdas: Vec<&'p Lambda>,
    /// The type of each one's parameter.
    pub types: Vec<Type>,
    /// The variables that it captures.
    pub env: Env<'p>,
}

pub struct Call<'s, 'p> {
    pub caller: usize,
    pub callee: usize,
    pub parameters: Vec<Term>,
    /// There may be fewer than the callee takes, or more.
    pub arguments: Vec<Term>,
    pub span: Span,
    pub path: Path<'s, 'p>,
}

/// A quantity that depends on a function's arguments, which are numbered with tuples taken apart.
#[derive(Clone, Copy)]
pub enum Measure<'p> {
    /// The number of constructors in one argument, or in all.
    Size(Option<usize>),
    Value(usize),
    Negation(usize),
    Magnitude(usize),
    Difference(usize, usize),
    /// How far one side of a comparison is above the other.
    Margin(&'p Expr, &'p Expr),
}

/// How a measure of the callee's arguments compares with one of the caller's. It is no larger.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Change {
    pub is_smaller: bool,
    /// Whether the caller's is above a fixed bound.
    pub is_bounded: bool,
}

impl Change {
    pub fn is_descent(self) -> bool {
        self.is_smaller && self.is_bounded
    }
}

impl<'p> Function<'p> {
    pub fn new(name: Name, lambda: Option<&'p Lambda>, ty: &Type, env: Env<'p>) -> Function<'p> {
        let lambdas: Vec<_> = curried(lambda).collect();
        let mut types: Vec<_> = ty.uncurried().0.into_iter().cloned().collect();
        types.resize(lambdas.len(), Type::ANY);
        Function { name, lambdas, types, env }
    }

    fn members(&self) -> impl Iterator<Item = (usize, &Type)> {
        self.types.iter().flat_map(Type::members).enumerate()
    }

    pub fn sizes(&self) -> Vec<Measure<'p>> {
        let places = self.members().filter(|(_, ty)| !is_flat(ty)).map(|(place, _)| Some(place));
        places.chain([None]).map(Measure::Size).collect()
    }

    pub fn numbers(&self, program: &Program) -> Vec<Measure<'p>> {
        let integers = self.members().filter(|(_, ty)| *ty.expanded() == Type::Int);
        let places: Vec<_> = integers.map(|(place, _)| place).take(MAX_INTEGERS).collect();
        let mut measures = Vec::new();
        for &place in &places {
            measures.extend([
                Measure::Value(place),
                Measure::Negation(place),
                Measure::Magnitude(place),
            ]);
            let others = places.iter().filter(|other| **other != place);
            measures.extend(others.map(|other| Measure::Difference(place, *other)));
        }
        let body = self.lambdas.last().map(|last| Part::Expr(&last.body));
        let guards =
            walk::exprs(body.into_iter().collect()).filter_map(|expr| guard(program, expr));
        // Strings can be compared too, but between two of them there is no end of others.
        let guards = guards.filter(|sides| sides.iter().any(|side| self.is_integer(side)));
        let margins = guards
            .take(MAX_GUARDS)
            .flat_map(|[a, b]| [Measure::Margin(a, b), Measure::Margin(b, a)]);
        measures.into_iter().chain(margins).collect()
    }

    fn is_integer(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Var(var) => self.env.ty(*var).is_some_and(|ty| *ty.expanded() == Type::Int),
            ExprKind::Const(value) => value.as_big().is_some(),
            ExprKind::Primitive(..) => true,
            _ => false,
        }
    }

    /// Arguments for each parameter, and the same with tuples taken apart.
    pub fn spread(&self, state: &mut State<'_, 'p>, given: &[Term]) -> Flow<Arguments> {
        let (mut wholes, mut members) = (Vec::new(), Vec::new());
        for (place, ty) in self.types.iter().enumerate() {
            let whole = given.get(place).copied().unwrap_or_else(|| state.any(ty));
            let mut pending = vec![(whole, ty)];
            while let Some((term, ty)) = pending.pop() {
                if let Type::Pair(first, second) = ty.expanded() {
                    let halves = state.open(term, &Head::Pair)?;
                    pending.extend([(halves[1], &**second), (halves[0], &**first)]);
                } else {
                    state.describe(term, ty, None);
                    members.push(term);
                }
            }
            wholes.push(whole);
        }
        Ok(Arguments { wholes, members })
    }
}

pub struct Arguments {
    wholes: Vec<Term>,
    pub members: Vec<Term>,
}

/// One end of a call.
#[derive(Clone, Copy)]
pub struct Reading<'a, 'p> {
    pub function: &'a Function<'p>,
    pub arguments: &'a Arguments,
    pub measure: Measure<'p>,
}

/// How many arguments a definition takes, one after another, before its body runs.
pub fn arity(global: &Global) -> usize {
    curried(global.body.lambda()).count()
}

fn is_flat(ty: &Type) -> bool {
    matches!(ty.expanded(), Type::Int | Type::Bool | Type::String | Type::Symbol | Type::Unit)
}

/// The sides of a comparison that is made of sums and calls, unless it is of a variable with a
/// number that [`FLOOR`] covers.
fn guard<'p>(program: &Program, expr: &'p Expr) -> Option<[&'p Expr; 2]> {
    use Primitive::{Add, Greater, GreaterOrEqual, Less, LessOrEqual, Multiply, Negate, Subtract};
    let ExprKind::Primitive(Less | LessOrEqual | Greater | GreaterOrEqual, sides) = &expr.kind
    else {
        return None;
    };
    let is_plain = |part: &Expr| match &part.kind {
        ExprKind::Apply(function, _) => matches!(function.kind, ExprKind::Global(id)
            if program.global(id).is_some_and(|global| global.kind != GlobalKind::Let)),
        ExprKind::Primitive(primitive, _) => {
            matches!(primitive, Add | Subtract | Multiply | Negate)
        }
        ExprKind::Var(_) | ExprKind::Const(_) | ExprKind::Global(_) | ExprKind::Pair(..) => true,
        _ => false,
    };
    let [left, right] = &sides[..] else { return None };
    let is_near = |number: i64| FLOOR < number && number < -FLOOR;
    let is_simple = matches!((&left.kind, &right.kind), (ExprKind::Var(_), ExprKind::Const(bound))
        if bound.as_big().is_none() || bound.as_int().is_some_and(is_near));
    (!is_simple && walk::exprs(vec![Part::Expr(left), Part::Expr(right)]).all(is_plain))
        .then_some([left, right])
}

/// A number of constructors, plus the sizes of some unknowns.
#[derive(Default)]
struct Size {
    constructors: isize,
    unknowns: Vec<Term>,
}

impl<'p> Path<'_, 'p> {
    /// `None` if the later reading may be larger than the earlier.
    pub fn change(&self, old: Reading<'_, 'p>, new: Reading<'_, 'p>) -> Flow<Option<Change>> {
        if let (Measure::Size(_), Measure::Size(_)) = (old.measure, new.measure) {
            return self.change_of_size(old.terms(), new.terms());
        }
        let never = |compare: fn(&mut State<'_, 'p>, Term, Term)| {
            self.state.rules_out(|state| {
                let (old, new) = (old.number(state)?, new.number(state)?);
                compare(state, old, new);
                Ok(())
            })
        };
        if !never(|state, old, new| state.less(old, new, true)) {
            return self.state.spend(1).map(|()| None);
        }
        let is_smaller = never(|state, old, new| state.less(new, old, false));
        let is_bounded = never(|state, old, _| {
            let floor = state.atom(Head::int(FLOOR));
            state.less(old, floor, true);
        });
        Ok(Some(Change { is_smaller, is_bounded }))
    }

    fn change_of_size(&self, old: &[Term], new: &[Term]) -> Flow<Option<Change>> {
        let (mut before, mut after) = (Size::default(), Size::default());
        old.iter().try_for_each(|term| self.add_size(*term, None, &mut before))?;
        new.iter().try_for_each(|term| self.add_size(*term, Some(&before), &mut after))?;
        for unknown in after.unknowns {
            self.state.spend(before.unknowns.len() / 8)?;
            let Some(place) = before.unknowns.iter().position(|own| *own == unknown) else {
                return Ok(None);
            };
            before.unknowns.swap_remove(place);
        }
        let change =
            Change { is_smaller: after.constructors < before.constructors, is_bounded: true };
        Ok((after.constructors <= before.constructors).then_some(change))
    }

    /// Adds a term's size or, if it is to be compared with a `rival`, a bound on it.
    fn add_size(&self, term: Term, rival: Option<&Size>, size: &mut Size) -> Flow {
        for part in self.state.subterms(term)? {
            if let Some((head, _)) = self.state.view(part) {
                size.constructors += isize::from(matches!(head, Head::Ctor(_) | Head::Cons));
            } else if !self.state.unknown(part).is_some_and(|unknown| is_flat(&unknown.ty)) {
                match rival
                    .filter(|rival| !rival.unknowns.contains(&part))
                    .map(|_| self.bound(part))
                {
                    Some(Ok(Some(bound))) => {
                        size.constructors -= isize::from(bound.is_strict);
                        deep(|| self.add_size(bound.whole, rival, size))?;
                    }
                    Some(Err(stop)) => return Err(stop),
                    Some(Ok(None)) | None => size.unknowns.push(part),
                }
            }
        }
        Ok(())
    }

    fn bound(&self, unknown: Term) -> Flow<Option<Bound>> {
        for bound in &self.bounds {
            if self.state.subterms(bound.part)?.contains(&unknown) {
                return Ok(Some(*bound));
            }
        }
        Ok(None)
    }
}

impl<'a, 'p> Reading<'a, 'p> {
    fn terms(self) -> &'a [Term] {
        match self.measure {
            Measure::Size(Some(place)) => &self.arguments.members[place..=place],
            _ => &self.arguments.members,
        }
    }

    fn number(self, state: &mut State<'_, 'p>) -> Flow<Term> {
        let members = &self.arguments.members;
        Ok(match self.measure {
            Measure::Size(_) => state.fresh(),
            Measure::Value(place) => members[place],
            Measure::Negation(place) => state.primitive(Primitive::Negate, &[members[place]]),
            Measure::Magnitude(place) => state.apply(Op::Magnitude, &[members[place]]),
            Measure::Difference(high, low) => {
                state.primitive(Primitive::Subtract, &[members[high], members[low]])
            }
            Measure::Margin(high, low) => {
                let mut env = self.function.env.clone();
                for (lambda, argument) in self.function.lambdas.iter().zip(&self.arguments.wholes) {
                    state.matching(&lambda.parameter, *argument, &mut env)?;
                }
                let sides = [state.suppose(high, &mut env)?, state.suppose(low, &mut env)?];
                state.primitive(Primitive::Subtract, &sides)
            }
        })
    }
}
