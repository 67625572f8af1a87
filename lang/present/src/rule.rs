//! Rules, premises and arrows.

use derivant_core::{
    self as core, Expr, Id, Pattern, Premise, Program, Transition, Value, VarInfo,
};
use derivant_notation::{Part, Tuple};
use derivant_render::{Math, Rule};

use crate::Presenter;

pub fn rule(program: &Program, system: Id, rule: &core::Rule) -> Rule {
    let mut presenter = Presenter::in_full(program);
    let premises =
        rule.premises.iter().map(|premise| presenter.premise(system, premise, &rule.vars, &[]));
    Rule {
        label: rule.is_labelled.then(|| rule.label.to_string()),
        premises: premises.collect(),
        conclusion: presenter.conclusion(system, rule, &[]),
        change: None,
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Arrow {
    pub system: Id,
    /// Whether it stands among another system's arrows, and so bears its system's name.
    pub is_named: bool,
    pub is_steps: bool,
}

impl Arrow {
    pub fn of(system: Id) -> Arrow {
        Arrow { system, is_named: false, is_steps: false }
    }

    pub fn draw(self, program: &Program, action: Option<Math>) -> Math {
        let system = program.system(self.system);
        let usual =
            if system.is_some_and(|system| system.small_step.is_some()) { "⟶" } else { "⇓" };
        let head =
            system.and_then(|system| system.arrow).map_or(usual, |arrow| match arrow.as_str() {
                "->" => "→",
                "-->" => "⟶",
                "=>" => "⇒",
                "==>" => "⟹",
                "~>" => "⇝",
                "|->" => "↦",
                "->>" => "↠",
                other => other,
            });
        let star = if self.is_steps { Math::symbol("*") } else { Math::default() };
        // A derived system's own arrow says enough, and its name is `evaluator with Monad`.
        let is_plain = system.is_some_and(|system| system.is_derived && system.arrow.is_some());
        let name =
            self.system.name.as_str().split(' ').next().filter(|_| self.is_named && !is_plain);
        let name = Math::name(name.unwrap_or_default());
        Math::arrow(head, action.unwrap_or_default()).sup(star).sub(name)
    }
}

pub(crate) fn turnstile(antecedent: Option<Math>, input: Math) -> Math {
    match antecedent {
        Some(antecedent) => antecedent.infix("⊢", input),
        None => input,
    }
}

impl Presenter<'_> {
    /// A premise of a rule of `system`. Variables that have a value are shown as that value.
    pub fn premise(
        &mut self,
        system: Id,
        premise: &Premise,
        vars: &[VarInfo],
        bindings: &[Option<Value>],
    ) -> Math {
        let show = |part| self.instance(part, Tuple::Round, vars, bindings);
        match premise {
            Premise::Transition(used, transition) | Premise::Steps(used, transition) => {
                let is_steps = matches!(premise, Premise::Steps(..));
                let arrow = Arrow { system: *used, is_named: *used != system, is_steps };
                self.transition(arrow, transition, vars, bindings)
            }
            Premise::If(condition) => show(Part::Expr(condition)),
            Premise::Let(pattern, value) => {
                show(Part::Pattern(pattern)).infix("=", show(Part::Expr(value)))
            }
            Premise::LetRec(name, lambda) => {
                let parameter = show(Part::Pattern(&lambda.parameter)).within("(", ")");
                Math::variable(name.name.as_str())
                    .then(parameter)
                    .infix("=", show(Part::Expr(&lambda.body)))
            }
        }
    }

    pub(crate) fn conclusion(
        &self,
        system: Id,
        rule: &core::Rule,
        bindings: &[Option<Value>],
    ) -> Math {
        self.transition(Arrow::of(system), &rule.conclusion, &rule.vars, bindings)
    }

    fn transition(
        &self,
        arrow: Arrow,
        transition: &Transition<impl Side, impl Side>,
        vars: &[VarInfo],
        bindings: &[Option<Value>],
    ) -> Math {
        let show = |part, tuple| self.instance(part, tuple, vars, bindings);
        let antecedent = transition.antecedent.as_ref().map(|side| show(side.part(), Tuple::Bare));
        let left = turnstile(antecedent, show(transition.input.part(), Tuple::Angle));
        let action = transition.action.as_ref().map(|side| show(side.part(), Tuple::Round));
        left.spaced(arrow.draw(self.program, action))
            .spaced(show(transition.output.part(), Tuple::Angle))
    }
}

trait Side {
    fn part(&self) -> Part<'_>;
}

impl Side for Expr {
    fn part(&self) -> Part<'_> {
        Part::Expr(self)
    }
}

impl Side for Pattern {
    fn part(&self) -> Part<'_> {
        Part::Pattern(self)
    }
}
