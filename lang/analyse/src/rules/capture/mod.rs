//! `capture`: a rule opens a binder, and puts its body beside a value in which the name may be free.

mod holders;

use derivant_base::{Diagnostic, Span, deep};
use derivant_core::walk::{self, Part};
use derivant_core::{
    Binder, Ctor, Expr, ExprKind, Item, Pattern, PatternKind, Premise, Primitive, Rule, Var,
};
use rustc_hash::FxHashSet;

use super::Subject;
use crate::words::{listed, rule_name};

const CODE: &str = "capture";

pub(super) fn check(subject: &Subject) -> Vec<Diagnostic> {
    let warning = |rule| openings(rule).into_iter().find_map(|it| it.warning(subject, rule));
    subject.rules_to_check(CODE).filter_map(warning).collect()
}

/// A binder whose name a rule's patterns give to a variable.
struct Opening {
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

fn openings(rule: &Rule) -> Vec<Opening> {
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
                    found.push(Opening { name, span: *span, ctor: *ctor, binder, inside });
                }
                None => {}
            }
        }
    }
    found
}

impl Opening {
    fn warning(mut self, subject: &Subject, rule: &Rule) -> Option<Diagnostic> {
        let (opened, mut meetings) = (self.inside.clone(), Vec::new());
        for premise in &rule.premises {
            let (given, results): (Vec<&Expr>, Vec<&Pattern>) = match premise {
                Premise::Transition(_, step) | Premise::Steps(_, step) => {
                    (walk::left(step).collect(), walk::right(step).collect())
                }
                Premise::Let(pattern, value) => (vec![value], vec![pattern]),
                Premise::If(_) | Premise::LetRec(..) => continue,
            };
            let mut mixture = Mixture::default();
            given.iter().for_each(|expr| self.mix(expr, &mut mixture, &mut meetings));
            if !mixture.inside.is_empty() {
                self.inside.extend(results.into_iter().flat_map(walk::bound));
            }
            meetings.extend((!matches!(premise, Premise::Let(..))).then_some(mixture));
        }
        for result in walk::right(&rule.conclusion) {
            self.mix(result, &mut Mixture::default(), &mut meetings);
        }
        let may_be_free = |var: &&Var| {
            let ty = &rule.vars[var.index as usize].ty;
            holders::may_hold(subject.solver.program, ty, self.ctor.owner, self.binder)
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
        (!others.is_empty()).then(|| self.explain(subject, rule, &bodies, &others))
    }

    /// Adds an expression's variables. What it puts under the binder again is a meeting of its own.
    fn mix(&self, expr: &Expr, mixture: &mut Mixture, meetings: &mut Vec<Mixture>) {
        let is_name = |expr: &Expr| expr.variable() == Some(self.name);
        deep(|| match &expr.kind {
            ExprKind::Var(var) if self.inside.contains(var) => mixture.inside.push(*var),
            ExprKind::Var(var) => mixture.outside.push(*var),
            ExprKind::Primitive(Primitive::Substitute, operands) if is_name(&operands[1]) => {
                self.mix(&operands[2], mixture, meetings);
            }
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

    /// Whether a premise tests the name: against this value, or against more than another name.
    fn is_guarded(&self, other: Var, rule: &Rule) -> bool {
        rule.premises.iter().any(|premise| {
            let used = walk::used(walk::of_premise(premise));
            used.contains(&self.name)
                && match premise {
                    Premise::If(Expr {
                        kind: ExprKind::Primitive(Primitive::NotEqual, _), ..
                    }) => used.contains(&other),
                    Premise::If(_) => true,
                    Premise::Transition(..) => {
                        used.contains(&other) && used.is_disjoint(&self.inside)
                    }
                    _ => false,
                }
        })
    }

    fn explain(
        &self,
        subject: &Subject,
        rule: &Rule,
        bodies: &[Var],
        others: &[Var],
    ) -> Diagnostic {
        let (name, other) = (self.name.name, others[0]);
        let is_taken = |new: &String| rule.vars.iter().any(|var| var.name.as_str() == new);
        let mut primed = (1..).map(|primes| format!("{name}{}", "'".repeat(primes)));
        let new = primed.find(|new| !is_taken(new)).unwrap_or_default();
        let variable = holders::variable(subject.solver.program, self.ctor.owner, self.binder);
        let replacement = variable.map_or(new.clone(), |ctor| {
            let items = ctor
                .production()
                .iter()
                .flat_map(|it| &it.items)
                .map(|item| match item {
                    Item::Terminal(word) => format!("'{word}'"),
                    Item::Hole => new.clone(),
                })
                .collect::<Vec<_>>();
            format!("({{{}}} : {})", items.join(" "), ctor.owner)
        });
        let names =
            |vars: &[Var]| vars.iter().map(|var| var.name.as_str()).collect::<Vec<_>>().join(", ");
        let (outside, all) = (names(others), names(&[others, bodies].concat()));
        let renamed = bodies.iter().map(|Var { name: body, .. }| {
            format!("`{body}[{name} := {replacement}]` for `{body}`")
        });
        let changes: Vec<String> =
            [format!("`{new}` for `{name}`")].into_iter().chain(renamed).collect();
        let message = format!(
            "{} opens the binder of `{name}` beside `{}`, where that name may be free",
            rule_name(rule),
            other.name
        );
        Diagnostic::warning(CODE, self.span, message)
            .also(rule.vars[other.index as usize].span, "a free variable in here would be captured")
            .help(format!("to refuse such terms, add the condition `{name} ∉ free({outside})`"))
            .help(format!(
                "to rename the binder instead, start with `let {new} = fresh({name}, ({all}))`, and \
                 then write {}",
                listed(&changes, "and")
            ))
    }
}
