//! One inference rule, and what to say about a metavariable that has no value in it.

use derivant_base::{Diagnostic, Name, Span, closest};
use derivant_core::{Conclusion, Premise, Rule, Var, walk};
use derivant_syntax::ast::{self, ArrowKind};

use super::{Header, Left, Standing};
use crate::Part;
use crate::braces::Side;
use crate::checker::{Checker, about};
use crate::infer::Body;
use crate::metavars::bare_stem;
use crate::pattern::Mode;
use crate::wording::quoted_list;

impl Checker<'_> {
    /// A written rule as one rule, or as two if it passes on a result, such as the `γ` of
    /// `⟨S, s⟩ --> γ`, that may be terminal or not.
    pub(super) fn rules(&mut self, system: &Header, part: &Part, written: &ast::Rule) -> Vec<Rule> {
        let (rule, is_open) = self.rule(system, part, written, false);
        if !is_open {
            return vec![rule];
        }
        let reported = self.diagnostics().len();
        let (other, _) = self.rule(system, part, written, true);
        let checks = !self.diagnostics().split_off(reported).iter().any(Diagnostic::is_error);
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
            let explain = |body: &mut Body, error: &mut Diagnostic| {
                body.explain_unbound(&written.premises, error);
                body.explain_quoted(&written.conclusion.input, error);
            };
            let (premises, conclusion) = body.rewording(|body| body.rule(system, written), explain);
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
        let side = Side::Pattern(self.matching(Mode::Rule));
        let matched =
            |body: &mut Self, expr: &ast::Expr, ty: &_| body.pattern(expr, ty, Mode::Rule);
        let inputs = self.left(system, &Left::of(written), Standing::Conclusion, side, matched);
        let premises = self.premises(Some(system), &rule.premises);
        let outputs = self.right(
            system,
            &written.arrow,
            &written.output,
            Standing::Conclusion,
            Side::Expression,
            Self::check,
        );
        (premises, Conclusion { inputs, outputs, span: written.span })
    }

    fn check_concluding_arrow(&mut self, system: &Header, arrow: &ast::Arrow) {
        let id = system.id;
        let refusal = |message: String| Diagnostic::error("arrow", arrow.span, message);
        match arrow.kind {
            _ if system.is_unknown() => {}
            ArrowKind::Named(name) if name.name != id.name => self.report(
                refusal(format!(
                    "a rule of `{id}` cannot conclude a transition of `{}`",
                    name.name
                ))
                .help(format!("move the rule to `{}`, or use a plain arrow", name.name)),
            ),
            _ if arrow.is_closure => self.report(
                refusal("a rule concludes one step, not a sequence of them".into())
                    .help("leave out the `*`"),
            ),
            _ => self.check_arrow(system, arrow),
        }
    }

    /// Explains a name that has no value because the conclusion has it in backticks.
    fn explain_quoted(&mut self, input: &ast::Expr, error: &mut Diagnostic) {
        let unbound = self.unbound.iter().find(|(_, at)| *at == error.primary.span);
        let Some((name, _)) = unbound.filter(|_| error.code == "unknown-name") else { return };
        let is_apart = |letter: char| !letter.is_alphanumeric() && !"_'".contains(letter);
        let quoted = super::format::parts(input).iter().find(|part| match &part.kind {
            ast::ExprKind::Quotation(quoted) => {
                quoted.text.split(is_apart).any(|word| word == name.as_str())
            }
            _ => false,
        });
        if let Some(quoted) = quoted {
            *error = error
                .clone()
                .also(quoted.span, format!("in backticks, `{name}` is that very symbol"));
            error.help = vec!["to have metavariables in a term, write it in braces".into()];
        }
    }

    /// Improves on "not defined", now that all of the rule's variables are known.
    pub fn explain_unbound(&mut self, premises: &[ast::Premise], error: &mut Diagnostic) {
        let span = error.primary.span;
        let unbound = self.unbound.iter().find(|(_, at)| *at == span);
        let Some(&(name, _)) = unbound.filter(|_| error.code == "unknown-name") else { return };
        let premise_at =
            |span: Span| premises.iter().position(|premise| premise.span.contains(span));
        let binder = self.local(name).map(|var| self.info(var).span);
        if let Some(binder) = binder
            && let (Some(user), Some(giver)) = (premise_at(span), premise_at(binder))
        {
            *error = too_early(name, span, binder, user, giver);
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
        if !is_metavariable && !error.help.is_empty() {
            return;
        }
        error.message = format!("nothing in this rule gives `{name}` a value");
        error.help.clear();
        if let Some(suspect) = suspect {
            let label = format!("`{}` gets a value here, and is never used", suspect.name);
            *error = error.clone().also(self.info(*suspect).span, label);
            error.help.push(format!("did you mean `{}`?", suspect.name));
        } else if let Some(meant) =
            closest(name.as_str(), relatives.iter().map(|name| name.as_str()))
        {
            error.help.push(format!(
                "did you mean `{meant}`, or is a premise that gives `{name}` missing?"
            ));
        } else {
            // A pattern that could not be read binds all its words, terminals too.
            let sound = self.locals.iter().filter(|var| !self.is_error(&self.info(**var).ty));
            let known: Vec<Name> = sound.take(12).map(|var| var.name).collect();
            error.help.push(
                "a metavariable gets its value on the left of the conclusion's arrow, on the right \
                 of a premise's, or from `let`"
                    .into(),
            );
            error.help.extend(
                (!known.is_empty())
                    .then(|| format!("this rule has {}", quoted_list(&known, "and"))),
            );
        }
    }
}

/// The error for a name that the premise numbered `user` needs and only `giver` gives.
fn too_early(name: Name, used: Span, bound: Span, user: usize, giver: usize) -> Diagnostic {
    if user == giver {
        let message = format!("this premise needs `{name}` in order to compute `{name}`");
        return Diagnostic::error("premise-order", used, message)
            .also(bound, "it gets its value only here")
            .help("what a premise starts from must be known already; is another name meant?");
    }
    let (user, giver) = (user + 1, giver + 1);
    Diagnostic::error("premise-order", used, format!("`{name}` is used before it is computed"))
        .label(format!("premise {user} needs it"))
        .also(bound, format!("premise {giver} gives it"))
        .help(format!(
            "premises run in the order written: move premise {giver} before premise {user}"
        ))
}
