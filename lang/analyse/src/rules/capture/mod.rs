//! `capture`: a rule opens a binder, and puts its body beside a value in which the name may be free.

mod holders;

use derivant_base::{Span, deep};
use derivant_core::walk::{self, Part};
use derivant_core::{
    Binder, Ctor, Expr, ExprKind, Pattern, PatternKind, Primitive, Program, Rule, Var,
};
use rustc_hash::FxHashSet;

use super::Subject;
use crate::problem::{CAPTURE, Capture, Problem};

pub(super) fn check<'p>(subject: &Subject<'_, 'p>) -> Vec<Problem<'p>> {
    let warning = |rule| {
        let all = openings(subject.solver.program, rule);
        all.iter().find_map(|it| it.clone().warning(rule, &all))
    };
    subject.rules_to_check(CAPTURE).filter_map(warning).collect()
}

/// A binder whose name a rule's patterns give to a variable.
#[derive(Clone)]
struct Opening<'p> {
    program: &'p Program,
    name: Var,
    span: Span,
    ctor: Ctor,
    binder: &'static Binder,
    /// The variables that hold something from its scope.
    inside: FxHashSet<Var>,
}

/// The variables that a value is made of, as far as the name can be free in them.
#[derive(Default)]
struct Mixture {
    inside: Vec<Var>,
    outside: Vec<Var>,
}

fn openings<'p>(program: &'p Program, rule: &Rule) -> Vec<Opening<'p>> {
    let mut found: Vec<Opening> = Vec::new();
    for pattern in walk::patterns(walk::of_rule(rule)) {
        let PatternKind::Construct(ctor, fields) = &pattern.kind else { continue };
        for binder in ctor.binders() {
            let Pattern { span, kind } = &fields[binder.name];
            let Some(name) = fields[binder.name].variable() else { continue };
            let inside = binder.scope.iter().flat_map(|hole| walk::bound(&fields[*hole]));
            match found.iter_mut().find(|earlier| earlier.name == name) {
                Some(earlier) => earlier.inside.extend(inside),
                None if matches!(kind, PatternKind::Bind(_)) => {
                    let inside = inside.collect();
                    found.push(Opening { program, name, span: *span, ctor: *ctor, binder, inside });
                }
                None => {}
            }
        }
    }
    found
}

impl Opening<'_> {
    fn warning<'p>(mut self, rule: &'p Rule, all: &[Opening]) -> Option<Problem<'p>> {
        let (opened, mut meetings) = (self.inside.clone(), Vec::new());
        for premise in rule.premises.iter().filter(|it| it.condition().is_none()) {
            let (given, results) = premise.flow();
            let mut mixture = Mixture::default();
            given.iter().for_each(|expr| self.mix(expr, &mut mixture, &mut meetings));
            if !mixture.inside.is_empty() {
                self.inside.extend(results.into_iter().flat_map(walk::bound));
            }
            let is_call = premise.subgoal().is_some();
            meetings.extend((is_call && !self.is_handed_over(given)).then_some(mixture));
        }
        for result in rule.conclusion.outputs.iter() {
            self.mix(result, &mut Mixture::default(), &mut meetings);
        }
        let may_be_free = |var: &&Var| {
            let ty = &rule.vars[var.index as usize].ty;
            holders::may_hold(self.program, ty, self.ctor.owner, self.binder)
        };
        let met = meetings.iter().filter(|it| it.inside.iter().any(|var| may_be_free(&var)));
        let others = met.flat_map(|meeting| &meeting.outside).filter(may_be_free);
        let in_order = |vars: &mut dyn Iterator<Item = &Var>| {
            let mut vars: Vec<Var> = vars.copied().collect();
            vars.sort_by_key(|var| var.index);
            vars.dedup();
            vars
        };
        let others = in_order(&mut others.filter(|var| !self.is_guarded(**var, rule)));
        let bodies = in_order(&mut opened.iter().filter(may_be_free));
        // Another binder round the same body may have the same name, or the new one.
        let is_rival = |other: &&Opening| {
            other.name != self.name
                && !other.inside.is_disjoint(&opened)
                && other.binder.sorts.iter().any(|sort| self.binder.sorts.contains(sort))
        };
        let rivals: Vec<Var> = all.iter().filter(is_rival).map(|other| other.name).collect();
        (!others.is_empty()).then(|| self.explain(rule, [&bodies, &others, &rivals]))
    }

    /// Whether a call is given the name and the body, as a substitution written by hand is. What
    /// it calls can then avoid capture.
    fn is_handed_over(&self, arguments: Vec<&Expr>) -> bool {
        let members = arguments.into_iter().flat_map(Expr::members);
        let given = Vec::from_iter(members.filter_map(Expr::variable));
        given.contains(&self.name) && given.iter().any(|var| self.inside.contains(var))
    }

    /// Adds an expression's variables. What it puts under the binder again is a meeting of its own.
    fn mix(&self, expr: &Expr, mixture: &mut Mixture, meetings: &mut Vec<Mixture>) {
        let is_name = |expr: &Expr| expr.variable() == Some(self.name);
        deep(|| match &expr.kind {
            ExprKind::Var(var) if self.inside.contains(var) => mixture.inside.push(*var),
            ExprKind::Var(var) => mixture.outside.push(*var),
            ExprKind::Primitive(Primitive::Substitute, operands) if is_name(&operands[1]) => {
                // In `e[y := v][x := w]`, the second substitution reaches into `v`.
                let mut under = Mixture::default();
                self.mix(&operands[0], &mut under, meetings);
                meetings.push(under);
                self.mix(&operands[2], mixture, meetings);
            }
            ExprKind::Apply(..) if self.is_handed_over(walk::spine(expr).1) => {
                let mut given = Mixture::default();
                walk::spine(expr).1.iter().for_each(|it| self.mix(it, &mut given, meetings));
                mixture.outside.extend(given.outside);
            }
            ExprKind::Construct(ctor, _) if self.is_closure(*ctor) => {}
            // These give names, and no terms.
            ExprKind::Primitive(Primitive::Fresh | Primitive::Free, _) => {}
            ExprKind::Construct(ctor, fields) => {
                let again = ctor.binders().iter().find(|binder| is_name(&fields[binder.name]));
                let mut under = Mixture::default();
                for (hole, field) in fields.iter().enumerate() {
                    let is_under = again.is_some_and(|binder| binder.scope.contains(&hole));
                    self.mix(field, if is_under { &mut under } else { &mut *mixture }, meetings);
                }
                meetings.extend(again.map(|_| under));
            }
            _ => {
                let parts = Part::Expr(expr).children().into_iter().filter_map(Part::expr);
                parts.for_each(|part| self.mix(part, mixture, meetings));
            }
        });
    }

    fn is_closure(&self, ctor: Ctor) -> bool {
        self.program.variant(ctor).is_some_and(|it| holders::is_closure(self.program, it))
    }

    /// Whether a premise tests the name against this value, or in a way that is not understood.
    fn is_guarded(&self, other: Var, rule: &Rule) -> bool {
        let names_its_subject = |test: &Expr| {
            matches!(test.kind, ExprKind::Primitive(Primitive::NotEqual | Primitive::Free, _))
        };
        rule.premises.iter().any(|premise| {
            let used = walk::used(premise.flow().0.into_iter().map(Part::Expr).collect());
            let names_both = used.contains(&other);
            used.contains(&self.name)
                && match premise.condition() {
                    Some(test) => names_both || !test.exprs().any(names_its_subject),
                    None => {
                        premise.transition().is_some()
                            && names_both
                            && used.is_disjoint(&self.inside)
                    }
                }
        })
    }

    fn explain<'p>(&self, rule: &'p Rule, vars: [&[Var]; 3]) -> Problem<'p> {
        let [bodies, outsiders, rivals] = vars.map(<[Var]>::to_vec);
        let variable = holders::variable(self.program, self.ctor.owner, self.binder);
        let (name, span) = (self.name.name, self.span);
        Problem::Capture(rule, Capture { name, span, variable, bodies, outsiders, rivals })
    }
}
