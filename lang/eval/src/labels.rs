//! What a `-->*` premise asks of the labels of its steps.

use derivant_core::walk::{self, Part};
use derivant_core::{Expr, ExprKind, Pattern, PatternKind, Primitive, Rule, Subgoal, Var};

pub(crate) struct Labels<'p> {
    /// The patterns for the first labels, one each.
    pub first: Vec<&'p Pattern>,
    /// A constant or an expression for all the later ones, which fixes the number of steps.
    pub rest: Option<&'p Pattern>,
    /// Whether the configuration can be matched before the list of labels is made.
    pub come_last: bool,
    /// The pattern for all the later ones, whatever it is.
    pub others: &'p Pattern,
    whole: &'p Pattern,
    output: &'p Pattern,
    names: Vec<Var>,
}

impl<'p> Labels<'p> {
    /// `None` if the premise ignores them.
    pub fn of(premise: &'p Subgoal) -> Option<Labels<'p>> {
        let whole = premise
            .outputs
            .action
            .as_ref()
            .filter(|it| !matches!(it.kind, PatternKind::Wildcard))?;
        let (mut first, mut rest) = (Vec::new(), whole);
        while let PatternKind::Cons(head, tail) = &rest.kind {
            first.push(&**head);
            rest = tail;
        }
        let names: Vec<Var> = walk::bound(whole).collect();
        let is_known = |it| !reads(vec![Part::Pattern(it)], &names);
        let is_fixed = matches!(rest.kind, PatternKind::Const(_) | PatternKind::Equal(_));
        let others = rest;
        let (rest, output) = ((is_fixed && is_known(rest)).then_some(rest), &premise.outputs.value);
        Some(Labels { first, rest, come_last: is_known(output), others, whole, output, names })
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
