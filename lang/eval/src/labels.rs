//! What a `-->*` premise asks of the labels of its steps.

use std::borrow::Cow;

use derivant_core::walk::{self, Part};
use derivant_core::{
    Expr, ExprKind, Outputs, Pattern, PatternKind, Primitive, Rule, Subgoal, Type, Value, Var,
};

pub(crate) struct Labels<'p> {
    /// The patterns for the first labels, one each.
    pub first: Vec<&'p Pattern>,
    /// The pattern for all the later ones.
    pub rest: &'p Pattern,
    /// Whether the configuration can be matched before the list of labels is made.
    pub come_last: bool,
    whole: &'p Pattern,
    output: &'p Pattern,
    names: Vec<Var>,
}

impl<'p> Labels<'p> {
    /// `None` if the premise ignores them.
    pub fn of(premise: &'p Subgoal) -> Option<Labels<'p>> {
        let Outputs { action, value: output, .. } = &premise.outputs;
        let whole = action.as_ref().filter(|it| !matches!(it.kind, PatternKind::Wildcard))?;
        let (mut first, mut rest) = (Vec::new(), whole);
        while let PatternKind::Cons(head, tail) = &rest.kind {
            first.push(&**head);
            rest = tail;
        }
        let names: Vec<Var> = walk::bound(whole).collect();
        let come_last = !reads(vec![Part::Pattern(output)], &names);
        Some(Labels { first, rest, come_last, whole, output, names })
    }

    /// What the later labels must be, if that is known beforehand and so fixes the number of steps.
    pub fn known_rest(&self) -> Option<Cow<'p, Expr>> {
        let constant = |value: &Value| ExprKind::Const(value.clone()).generated(Type::ANY);
        match &self.rest.kind {
            PatternKind::Const(rest) => Some(Cow::Owned(constant(rest))),
            PatternKind::Equal(rest) if !reads(vec![Part::Expr(rest)], &self.names) => {
                Some(Cow::Borrowed(rest))
            }
            _ => None,
        }
    }

    /// Whether the rule, whose premise this is, may fail with some labels and not with others. A
    /// configuration that repeats is then no dead end, if the premise could have stopped since.
    pub fn are_tested(&self, rule: &Rule, premise: usize) -> bool {
        let later = rule.premises[premise + 1..].iter().flat_map(walk::of_premise).collect();
        let mut results = rule.conclusion.outputs.iter().flat_map(Expr::exprs);
        !matches!(self.whole.kind, PatternKind::Bind(_))
            || !self.come_last
            || reads(later, &self.names)
            || results.any(|it| !only_builds(it) && reads(vec![Part::Expr(it)], &self.names))
    }

    /// The pattern for the configuration, if it can be tried alone and is never undefined.
    pub fn stops(&self) -> Option<&'p Pattern> {
        let mut computed = walk::exprs(vec![Part::Pattern(self.output)]);
        (self.come_last && computed.all(only_builds)).then_some(self.output)
    }
}

fn reads(code: Vec<Part>, names: &[Var]) -> bool {
    walk::exprs(code).filter_map(Expr::variable).any(|var| names.contains(&var))
}

fn only_builds(expr: &Expr) -> bool {
    use ExprKind::{Const, Construct, Pair, Var};
    use Primitive::{Append, Cons, List};
    matches!(expr.kind, Const(_) | Var(_) | Pair(..) | Construct(..))
        || matches!(expr.kind, ExprKind::Primitive(Append | Cons | List, _))
}
