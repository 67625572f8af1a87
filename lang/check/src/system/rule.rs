//! One inference rule, and what to say about a metavariable that has no value in it.

use derivant_base::{Name, Span};
use derivant_core::{Conclusion, Premise, Rule, Var, walk};
use derivant_syntax::ast::{self, ArrowKind};

use super::{Header, Left, Standing};
use crate::Part;
use crate::braces::Side;
use crate::checker::{Checker, about};
use crate::infer::Body;
use crate::metavars::bare_stem;
use crate::pattern::PatternMode;
use crate::problem::{Complaint, Hint, NameProblem, Problem, SystemProblem};

impl Checker<'_> {
    /// A written rule as one rule, or as two if it passes on a result, such as the `γ` of
    /// `⟨S, s⟩ --> γ`, that may be terminal or not.
    pub(super) fn rules(&mut self, system: &Header, part: &Part, written: &ast::Rule) -> Vec<Rule> {
        let (rule, is_open) = self.rule(system, part, written, false);
        if !is_open {
            return vec![rule];
        }
        let reported = self.complaints().len();
        let (other, _) = self.rule(system, part, written, true);
        let checks = !self.complaints().split_off(reported).iter().any(Complaint::is_error);
        let differs = other.conclusion.outputs.is_terminal != rule.conclusion.outputs.is_terminal;
        if checks && differs { vec![rule, other] } else { vec![rule] }
    }

    fn rule(
        &mut self,
        system: &Header,
        part: &Part,
        written: &ast::Rule,
        ends: bool,
    ) -> (Rule, bool) {
        let ((rule, is_open), vars) = self.body(&part.metavars, |body| {
            body.endings.are_terminal = ends;
            let explain = |body: &mut Body, error: &mut Complaint| {
                body.explain_unbound(&written.premises, error);
                body.explain_quoted(&written.conclusion.input, error);
            };
            let (premises, conclusion) = body.amending(|body| body.rule(system, written), explain);
            let mut rule = Rule {
                label: written.label.map_or_else(|| Name::new(""), |label| label.name),
                is_labelled: written.label.is_some(),
                about: about(&written.notes, written.span),
                vars: Vec::new(),
                premises,
                conclusion,
            };
            body.finish_types(walk::of_rule_mut(&mut rule));
            (rule, body.endings.any_is_open)
        });
        (Rule { vars, ..rule }, is_open)
    }
}

impl Body<'_, '_> {
    fn rule(&mut self, system: &Header, rule: &ast::Rule) -> (Vec<Premise>, Conclusion) {
        let written = &rule.conclusion;
        self.check_concluding_arrow(system, &written.arrow);
        let side = Side::Pattern(self.matching(PatternMode::Rule));
        let matched =
            |body: &mut Self, expr: &ast::Expr, ty: &_| body.pattern(expr, ty, PatternMode::Rule);
        let inputs = self.left(system, &Left::of(written), Standing::Conclusion, side, matched);
        let premises = self.premises(Some(system), &rule.premises);
        let (arrow, side) = (&written.arrow, Side::Expression);
        let outputs =
            self.right(system, arrow, &written.output, Standing::Conclusion, side, Self::check);
        (premises, Conclusion { inputs, outputs, span: written.span })
    }

    fn check_concluding_arrow(&mut self, system: &Header, arrow: &ast::Arrow) {
        match arrow.kind {
            _ if system.is_unknown() => {}
            ArrowKind::Named(name) if name.name != system.id.name => {
                self.report(SystemProblem::ConcludesOther(system.id, name.name).at(arrow.span))
            }
            _ if arrow.is_closure => self.report(SystemProblem::ConcludesSteps.at(arrow.span)),
            _ => self.check_arrow(system, arrow),
        }
    }

    /// The name that an error is about, if that has no value.
    fn unbound_name(&self, error: &Complaint) -> Option<Name> {
        let Problem::Name(NameProblem::Undefined(name) | NameProblem::NotInRule(name)) =
            error.problem
        else {
            return None;
        };
        self.unbound.contains(&(name, error.span)).then_some(name)
    }

    /// Explains a name that has no value because the conclusion has it in backticks.
    fn explain_quoted(&mut self, input: &ast::Expr, error: &mut Complaint) {
        let Some(name) = self.unbound_name(error) else { return };
        let is_apart = |letter: char| !letter.is_alphanumeric() && !"_'".contains(letter);
        let quoted = super::format::parts(input).iter().find(|part| match &part.kind {
            ast::ExprKind::Quotation(quoted) => {
                quoted.text.split(is_apart).any(|word| word == name.as_str())
            }
            _ => false,
        });
        if let Some(quoted) = quoted {
            error.related.push((quoted.span, Hint::IsQuoted(name)));
            error.hints = vec![Hint::UseBraces];
        }
    }

    /// Improves on "not defined", now that all of the rule's variables are known.
    pub fn explain_unbound(&mut self, premises: &[ast::Premise], error: &mut Complaint) {
        let Some(name) = self.unbound_name(error) else { return };
        let premise_at =
            |span: Span| premises.iter().position(|premise| premise.span.contains(span));
        if let Some(bound) = self.local(name).map(|var| self.info(var).span)
            && let (Some(user), Some(giver)) = (premise_at(error.span), premise_at(bound))
        {
            let problem = match user == giver {
                true => NameProblem::NeedsItself(name, bound),
                false => {
                    NameProblem::UsedTooEarly { name, bound, user: user + 1, giver: giver + 1 }
                }
            };
            *error = problem.at(error.span);
            return;
        }
        let is_like = |var: &&Var| bare_stem(var.name) == bare_stem(name);
        let unused: Vec<Var> =
            self.locals.iter().filter(|var| !self.uses.contains(var)).copied().collect();
        let computed = |var: &&Var| premise_at(self.info(**var).span).is_some();
        let suspect =
            unused.iter().filter(is_like).find(computed).or_else(|| unused.iter().find(is_like));
        let relatives: Vec<Name> = self.locals.iter().filter(is_like).map(|var| var.name).collect();
        let is_metavariable = self.metavars.get(name).is_some() || !relatives.is_empty();
        if !is_metavariable && !error.hints.is_empty() {
            return;
        }
        error.problem = Problem::Name(NameProblem::NotInRule(name));
        if let Some(suspect) = suspect {
            error.related.push((self.info(*suspect).span, Hint::NeverUsed(suspect.name)));
            error.hints = vec![Hint::Meant(suspect.name)];
        } else if let Some(Hint::Meant(meant)) = Hint::meant(name, relatives) {
            error.hints = vec![Hint::MeantOrMissing(meant, name)];
        } else {
            // A pattern that could not be read binds all its words, terminals too.
            let sound = self.locals.iter().filter(|var| !self.is_error(&self.info(**var).ty));
            let known: Vec<Name> = sound.take(12).map(|var| var.name).collect();
            error.hints = vec![Hint::WhereValuesComeFrom];
            error.hints.extend((!known.is_empty()).then_some(Hint::RuleHas(known)));
        }
    }
}
