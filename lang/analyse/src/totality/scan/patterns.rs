//! The patterns in a function's body: what they compute, and the cases that they miss.

use derivant_base::Span;
use derivant_core::{Pattern, PatternKind, Primitive, Type};

use super::Scan;
use crate::budget::{Flow, Stop};
use crate::coverage::{Coverage, Gap, Tests};
use crate::problem::{Doubt, Ground};
use crate::shape::{Head, Shape};
use crate::solver::{Env, Op, Term};
use crate::totality::measure::{Bound, Path};

/// How many missing cases of one `match` are looked at.
const MAX_GAPS: usize = 50;

/// How a part of a pattern stands to the binders that matching gives one name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Names {
    AsGiven,
    /// A binder inside it may be renamed.
    Aligned,
    /// It is under such a binder, and so matches a copy of the part that is only as large.
    Renamed,
}

impl<'s, 'p> Scan<'s, 'p> {
    /// Assumes that the term matches, and walks each expression in the pattern where it runs:
    /// after the tests to its left, and before its own.
    pub(super) fn pattern(
        &mut self,
        pattern: &'p Pattern,
        term: Term,
        path: &mut Path<'s, 'p>,
        env: &mut Env<'p>,
    ) -> Flow {
        let mut pending = vec![(pattern, term, Names::AsGiven)];
        while let Some((pattern, mut term, mut names)) = pending.pop() {
            let head = match &pattern.kind {
                PatternKind::Wildcard
                | PatternKind::Bind(_)
                | PatternKind::Const(_)
                | PatternKind::Equal(_) => {
                    if names == Names::Renamed {
                        let part = path.state.fresh();
                        path.bounds.push(Bound { part, whole: term, is_strict: false });
                        term = part;
                    }
                    if let PatternKind::Equal(expr) = &pattern.kind {
                        let value = self.expr(expr, path, env)?;
                        path.state.assume(Op::Primitive(Primitive::Equal), &[term, value], true);
                    } else {
                        path.state.matching(pattern, term, env)?;
                    }
                    continue;
                }
                PatternKind::Member(subset, inner) => {
                    path.state.assume(Op::InSubset(*subset), &[term], true);
                    pending.push((inner, term, names));
                    continue;
                }
                PatternKind::Aligned(_, inner) => {
                    pending.push((inner, term, names.max(Names::Aligned)));
                    continue;
                }
                PatternKind::Pair(..) => Head::Pair,
                PatternKind::Cons(..) => Head::Cons,
                PatternKind::Construct(ctor, _) => Head::Ctor(*ctor),
            };
            if names == Names::Aligned && head.binds() {
                names = Names::Renamed;
            }
            let fields = pattern.fields().into_iter().zip(path.state.open(term, &head)?);
            pending.extend(fields.map(|(field, part)| (field, part, names)).rev());
        }
        Ok(())
    }

    pub(super) fn cover(
        &mut self,
        pattern: &'p Pattern,
        term: Term,
        ty: &Type,
        path: &Path<'s, 'p>,
    ) -> Flow {
        self.covers(vec![Shape::of(pattern)], term, ty, pattern.span, path)
    }

    /// Notes the values that the term can have on this path and that none of the shapes matches.
    pub(super) fn covers(
        &mut self,
        shapes: Vec<Shape<'p>>,
        term: Term,
        ty: &Type,
        span: Span,
        path: &Path<'s, 'p>,
    ) -> Flow {
        let Some(name) = self.total else { return Ok(()) };
        let (program, budget) = (self.solver.program, &self.solver.budget);
        let gaps =
            Coverage { program, budget, tests: Tests::Fail, at_most: MAX_GAPS }.gaps(ty, shapes)?;
        let is_possible = |gap: &&Gap| !path.state.rules_out(|state| state.fall_into(gap, term));
        let mut cases = Vec::new();
        for gap in gaps.iter().filter(is_possible) {
            let mut state = self.start().state;
            let example = state.fresh();
            state.fall_into(&gap.with_literals(), example)?;
            cases.push(state.sketch(example));
        }
        if !cases.is_empty() {
            self.doubts.push(Doubt { name, span, ground: Ground::Uncovered(cases) });
        } else if gaps.len() >= MAX_GAPS {
            return Err(Stop::Exhausted);
        }
        Ok(())
    }
}
