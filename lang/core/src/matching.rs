//! Whether a pattern matches something that is known only in part, without running any code.

use derivant_base::deep;

use crate::{Ctor, DomainKind, Expr, ExprKind, Id, Pattern, PatternKind, Program, Value};

/// Some values, given by what they have in common.
#[derive(Clone, Copy)]
pub enum Sketch<'a> {
    Any,
    Value(&'a Value),
    /// All that it may evaluate to.
    Expr(&'a Expr),
    /// All that it matches.
    Pattern(&'a Pattern),
}

/// The outermost form of a value that has parts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Head {
    Pair,
    Cons,
    Ctor(Ctor),
}

impl<'a> Sketch<'a> {
    fn value(self) -> Option<&'a Value> {
        match self {
            Sketch::Value(value) | Sketch::Expr(Expr { kind: ExprKind::Const(value), .. }) => {
                Some(value)
            }
            Sketch::Pattern(pattern) => match &pattern.bare().kind {
                PatternKind::Const(value) => Some(value),
                _ => None,
            },
            Sketch::Any | Sketch::Expr(_) => None,
        }
    }

    /// The outermost form that all the values have, if it is one with parts.
    pub fn head(self) -> Option<Head> {
        if let Some(value) = self.value() {
            let pair = || value.as_pair().map(|_| Head::Pair);
            let cons = || value.as_cons().map(|_| Head::Cons);
            return value.ctor().map(Head::Ctor).or_else(pair).or_else(cons);
        }
        match self {
            Sketch::Expr(Expr { kind: ExprKind::Pair(..), .. }) => Some(Head::Pair),
            Sketch::Expr(Expr { kind: ExprKind::Construct(ctor, _), .. }) => {
                Some(Head::Ctor(*ctor))
            }
            Sketch::Pattern(pattern) => match pattern.bare().kind {
                PatternKind::Pair(..) => Some(Head::Pair),
                PatternKind::Cons(..) => Some(Head::Cons),
                PatternKind::Construct(ctor, _) => Some(Head::Ctor(ctor)),
                _ => None,
            },
            _ => None,
        }
    }

    /// One of the parts under the [`head`](Self::head).
    fn part(self, place: usize) -> Sketch<'a> {
        let part = match (self.value(), self) {
            (Some(value), _) => value.parts().get(place).map(Sketch::Value),
            (_, Sketch::Expr(expr)) => match &expr.kind {
                ExprKind::Pair(a, b) => Some(Sketch::Expr(if place == 0 { a } else { b })),
                ExprKind::Construct(_, fields) => fields.get(place).map(Sketch::Expr),
                _ => None,
            },
            (_, Sketch::Pattern(pattern)) => pattern.field(place).map(Sketch::Pattern),
            _ => None,
        };
        part.unwrap_or(Sketch::Any)
    }
}

/// Says `Some(true)` if a pattern matches all of a sketch's values, and `Some(false)` if none.
/// `None` promises nothing.
#[derive(Clone, Copy)]
pub struct Matcher<'p> {
    /// Where subsets are defined. Without it they are not looked into, so the work is bounded by
    /// the size of the pattern.
    pub program: Option<&'p Program>,
}

impl Matcher<'_> {
    pub const SHALLOW: Matcher<'static> = Matcher { program: None };

    pub fn matches(self, pattern: &Pattern, sketch: Sketch) -> Option<bool> {
        self.within(pattern, sketch, &mut Vec::new())
    }

    /// `open` has the subsets that this very sketch is being tried against, which may name each other.
    fn within(self, pattern: &Pattern, sketch: Sketch, open: &mut Vec<Id>) -> Option<bool> {
        let own = Sketch::Pattern(pattern);
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Bind(_) => Some(true),
            PatternKind::Equal(_) | PatternKind::Aligned(..) => None,
            PatternKind::Member(subset, inner) => deep(|| {
                all([self.belongs(sketch, *subset, open), self.within(inner, sketch, open)])
            }),
            PatternKind::Const(wanted) => match sketch.value() {
                Some(value) => Some(value == wanted),
                None if own.head() != Some(sketch.head()?) => Some(false),
                None => wanted.parts().is_empty().then_some(true),
            },
            PatternKind::Pair(..) | PatternKind::Cons(..) | PatternKind::Construct(..) => {
                let (wanted, found) = (own.head(), sketch.head());
                // Whatever has the type of a pair is one.
                if wanted != found && wanted != Some(Head::Pair) {
                    return (found.is_some() || sketch.value().is_some()).then_some(false);
                }
                let fields = (0..).map_while(|place| Some((pattern.field(place)?, place)));
                deep(|| all(fields.map(|(field, place)| self.matches(field, sketch.part(place)))))
            }
        }
    }

    fn belongs(self, sketch: Sketch, subset: Id, open: &mut Vec<Id>) -> Option<bool> {
        if let Sketch::Pattern(Pattern { kind: PatternKind::Member(own, _), .. }) = sketch
            && *own == subset
        {
            return Some(true);
        }
        let domain = self.program?.domain(subset).filter(|_| !open.contains(&subset))?;
        let DomainKind::Subset { cases, .. } = &domain.kind else { return None };
        open.push(subset);
        let fits_none = all(cases.iter().map(|case| self.within(case, sketch, open).map(|it| !it)));
        open.pop();
        fits_none.map(|it| !it)
    }
}

fn all(answers: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
    let mut so_far = Some(true);
    for answer in answers {
        match answer {
            Some(false) => return answer,
            None => so_far = None,
            Some(true) => {}
        }
    }
    so_far
}
