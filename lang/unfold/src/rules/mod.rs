//! From the tree of a symbolic run to rules that read as a person would write them.

mod draft;
pub(crate) mod expression;
pub(crate) mod labels;
mod naming;
mod simplify;
mod subsets;

use derivant_base::{Span, watch};
use derivant_core::{
    About, Evaluator, Expr, ExprKind, Id, Pattern, PatternKind, Premise, Rule, Transition, Type,
    VarInfo,
};

use self::draft::{Draft, Step};
use self::expression::as_pattern;
pub(crate) use self::naming::stem_for;
pub(crate) use self::simplify::is_total;
use crate::language::steps::Steps;
use crate::symbolic::{Run, Stop};
use crate::unfolding::Unfolding;
use crate::visit::{NodeMut, as_var, occurrences};

/// The right side of a transition, as expressions.
pub(crate) struct Right {
    pub(crate) action: Option<Expr>,
    pub(crate) output: Expr,
    pub(crate) is_terminal: bool,
}

pub(crate) fn of(
    unfolding: &Unfolding,
    evaluator: &Evaluator,
    is_whole: bool,
    run: Run,
) -> Result<Vec<Rule>, Stop> {
    let mut drafts = draft::drafts(&run.goal, &run.tree)?;
    for draft in &mut drafts {
        watch::poll().map_err(Stop::Halted)?;
        simplify::draft(draft);
    }
    drafts.retain_mut(|draft| subsets::settle(unfolding.program, draft));
    let namer = naming::Namer::new(unfolding, &run.unknowns);
    let writer = Writer {
        unfolding,
        evaluator,
        steps: unfolding.steps.filter(|_| !is_whole),
        output: unfolding.output(evaluator, is_whole),
    };
    let mut rules = Vec::new();
    for (label, mut draft) in labels::assign(unfolding, evaluator, is_whole, drafts) {
        watch::poll().map_err(Stop::Halted)?;
        let vars = namer.rename(&mut draft);
        rules.push(writer.rule(&label, vars, draft));
    }
    Ok(rules)
}

/// Fails as [`of`] does if the run has too many rules to list.
pub(crate) fn count(run: &Run) -> Result<usize, Stop> {
    Ok(draft::drafts(&run.goal, &run.tree)?.len())
}

/// Turns drafts into rules: big steps, or a language's small ones.
struct Writer<'a> {
    unfolding: &'a Unfolding<'a>,
    evaluator: &'a Evaluator,
    steps: Option<&'a Steps>,
    /// With marks.
    output: Type,
}

impl Writer<'_> {
    fn rule(&self, label: &str, vars: Vec<VarInfo>, draft: Draft) -> Rule {
        let about = self.evaluator.clauses[draft.clause].about.clone();
        let (antecedent, input) = draft.goal;
        let own = self.unfolding.rules_id(self.evaluator.id);
        let Right { action, output, is_terminal } = self.right(own, &input, draft.result);
        let mut conclusion = Transition {
            antecedent: antecedent.as_ref().map(as_pattern),
            input: as_pattern(&input),
            action,
            output,
            is_terminal,
            span: about.span,
        };
        let premises = draft.steps.into_iter().map(|step| self.premise(step));
        let premises = premises.filter(|it| !moves_into(it, &mut conclusion.input)).collect();
        let about = About { doc: None, ..about };
        Rule { label: label.into(), is_labelled: true, about, vars, premises, conclusion }
    }

    fn premise(&self, step: Step) -> Premise {
        match step {
            Step::Call(call, outcome) => {
                let right = self.right(call.system, &call.input, outcome);
                let transition = Transition {
                    action: right.action.as_ref().map(as_pattern),
                    output: result_pattern(&right.output, &call.input),
                    is_terminal: right.is_terminal,
                    antecedent: call.antecedent,
                    input: call.input,
                    span: Span::default(),
                };
                Premise::Transition(call.system, Box::new(transition))
            }
            Step::Let(pattern, value) => Premise::Let(as_pattern(&pattern), value),
            Step::LetRec(name, function) => Premise::LetRec(name, function),
            Step::If(condition) => Premise::If(condition),
        }
    }

    fn right(&self, system: Id, from: &Expr, outcome: Expr) -> Right {
        match self.steps.filter(|_| system == self.unfolding.rules_id(self.evaluator.id)) {
            Some(steps) => steps.step(self.unfolding, from, &outcome, &self.output),
            None => Right { action: None, output: outcome, is_terminal: false },
        }
    }
}

/// A step that fails keeps the state that it started with; that is nothing for a premise to bind.
fn result_pattern(output: &Expr, input: &Expr) -> Pattern {
    let mut pattern = as_pattern(output);
    NodeMut::Pattern(&mut pattern).rewrite(&mut |node| {
        if let NodeMut::Pattern(part) = node
            && match part.kind {
                PatternKind::Bind(var) => occurrences(input, var) > 0,
                _ => matches!(part.kind, PatternKind::Equal(_)),
            }
        {
            part.kind = PatternKind::Wildcard;
        }
    });
    pattern
}

/// Writes a condition `v is Val` into the pattern that binds `v`, if `pattern` does.
fn moves_into(premise: &Premise, pattern: &mut Pattern) -> bool {
    let Premise::If(Expr { kind: ExprKind::Is(value, test), .. }) = premise else { return false };
    let (Some(var), PatternKind::Member(subset, _)) = (as_var(value), &test.kind) else {
        return false;
    };
    let mut is_moved = false;
    NodeMut::Pattern(pattern).rewrite(&mut |node| {
        if let NodeMut::Pattern(part) = node
            && matches!(part.kind, PatternKind::Bind(bound) if bound == var)
        {
            part.kind = PatternKind::Member(*subset, Box::new(part.clone()));
            is_moved = true;
        }
    });
    is_moved
}
