//! From the tree of a symbolic run to rules that read as a person would write them.

mod draft;
pub(crate) mod expression;
pub(crate) mod labels;
mod naming;
mod simplify;
mod subsets;

use derivant_base::watch;
use derivant_core::walk::PartMut;
use derivant_core::{
    About, Conclusion, Evaluator, Expr, ExprKind, Id, Origin, Outputs, Pattern, PatternKind,
    Premise, PremiseKind, Rule, Type, VarInfo,
};

use self::draft::{Draft, Step};
use self::expression::as_pattern;
pub(crate) use self::naming::stem_for;
pub(crate) use self::simplify::is_total;
use crate::build;
use crate::language::steps::Steps;
use crate::symbolic::{Run, Stop};
use crate::unfolding::Unfolding;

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
        let own = self.unfolding.rules_id(self.evaluator.id);
        let outputs = self.outputs(own, &draft.goal.configuration, draft.result);
        let mut inputs = draft.goal.map(as_pattern);
        let premises = draft.steps.into_iter().map(|step| self.premise(step));
        let premises = premises.filter(|it| !moves_into(it, &mut inputs.configuration)).collect();
        let conclusion = Conclusion { inputs, outputs, span: about.span };
        let about = About { doc: None, ..about };
        Rule { label: label.into(), is_labelled: true, about, vars, premises, conclusion }
    }

    fn premise(&self, step: Step) -> Premise {
        let kind = match step {
            Step::Call(call, outcome) => {
                let from = call.subject.configuration();
                let outputs = self.outputs(call.subject.system, from, outcome);
                let mut outputs = outputs.map(as_pattern);
                ignore_known(&mut outputs.value, from);
                return build::subgoal(call.subject, outputs);
            }
            Step::Let(pattern, value) => PremiseKind::Let(as_pattern(&pattern), value),
            Step::LetRec(name, function) => PremiseKind::LetRec(name, function),
            Step::If(condition) => PremiseKind::If(condition),
        };
        kind.with(Origin::Derived)
    }

    fn outputs(&self, system: Id, from: &Expr, outcome: Expr) -> Outputs<Expr> {
        match self.steps.filter(|_| system == self.unfolding.rules_id(self.evaluator.id)) {
            Some(steps) => steps.step(self.unfolding, from, &outcome, &self.output),
            None => Outputs::only(outcome),
        }
    }
}

/// A step that fails keeps the state that it started with; that is nothing for a premise to bind.
fn ignore_known(result: &mut Pattern, input: &Expr) {
    PartMut::Pattern(result).rewrite(&mut |node| {
        if let PartMut::Pattern(part) = node
            && match part.kind {
                PatternKind::Bind(var) => input.occurrences(var) > 0,
                _ => matches!(part.kind, PatternKind::Equal(_)),
            }
        {
            part.kind = PatternKind::Wildcard;
        }
    });
}

/// Writes a condition `v is Val` into the pattern that binds `v`, if `pattern` does.
fn moves_into(premise: &Premise, pattern: &mut Pattern) -> bool {
    let Some(ExprKind::Is(value, test)) = premise.condition().map(|it| &it.kind) else {
        return false;
    };
    let (Some(var), PatternKind::Member(subset, _)) = (value.variable(), &test.kind) else {
        return false;
    };
    let mut is_moved = false;
    PartMut::Pattern(pattern).rewrite(&mut |node| {
        if let PartMut::Pattern(part) = node
            && matches!(part.kind, PatternKind::Bind(bound) if bound == var)
        {
            part.kind = PatternKind::Member(*subset, Box::new(part.clone()));
            is_moved = true;
        }
    });
    is_moved
}
