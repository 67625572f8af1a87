//! Rules, premises and arrows.

use std::borrow::Cow;

use derivant_core::{
    self as core, Id, Inputs, Outputs, Piece, Premise, PremiseKind, Program, Role, RuleSource,
    Signature, Type, Value, VarInfo,
};
use derivant_notation::{Part, Tuple};
use derivant_render::{Math, Rule};

use crate::Presenter;

pub fn rule(program: &Program, system: Id, rule: &core::Rule) -> Rule {
    let mut presenter = Presenter::in_full(program);
    let shown = rule.premises.iter().filter(|premise| premise.is_shown());
    let premises = shown.map(|premise| presenter.premise(system, premise, &rule.vars, &[]));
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
        let head = match system.map_or("⇓", |system| system.signature.form.arrow.as_str()) {
            "->" => "→",
            "-->" => "⟶",
            "=>" => "⇒",
            "==>" => "⟹",
            "~>" => "⇝",
            "|->" => "↦",
            "->>" => "↠",
            other => other,
        };
        let star = if self.is_steps { Math::symbol("*") } else { Math::default() };
        // `∋` says enough by itself, and a derived system's name is `evaluator with Monad`.
        let is_plain = system.is_some_and(|system| system.source == RuleSource::Membership);
        let name =
            self.system.name.as_str().split(' ').next().filter(|_| self.is_named && !is_plain);
        let name = Math::name(name.unwrap_or_default());
        Math::arrow(head, action.unwrap_or_default()).sup(star).sub(name)
    }
}

/// One side of a judgement's form, with what `fill` gives for its slots.
pub(crate) fn side(pieces: &[Piece], mut fill: impl FnMut(Role) -> Option<Math>) -> Math {
    pieces.iter().fold(Math::default(), |so_far, piece| match *piece {
        Piece::Sign(sign) => so_far.spaced(Math::symbol(sign)),
        Piece::Slots(role) => so_far.spaced(fill(role).unwrap_or_default()),
    })
}

/// How the slots of a role are bracketed, if there are several.
pub(crate) fn brackets(role: Role) -> Tuple {
    match role {
        Role::Antecedent => Tuple::Bare,
        Role::Action => Tuple::Round,
        Role::Configuration | Role::Result | Role::Terminal => Tuple::Angle,
    }
}

/// The system's signature. One that is gone is shown as if its inputs were all that there is to it.
pub(crate) fn signature<'p, T>(
    program: &'p Program,
    id: Id,
    inputs: &Inputs<T>,
) -> Cow<'p, Signature> {
    let unknown = || Cow::Owned(Signature::big_step(inputs.map(|_| Type::ANY), Type::ANY));
    program.system(id).map_or_else(unknown, |system| Cow::Borrowed(&system.signature))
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
        match &premise.kind {
            PremiseKind::Subgoal(it) => {
                let used = it.subject.system;
                let arrow = Arrow { system: used, is_named: used != system, is_steps: it.is_steps };
                let sides = (it.subject.inputs.map(Part::Expr), it.outputs.map(Part::Pattern));
                self.transition(arrow, sides, vars, bindings)
            }
            PremiseKind::If(condition) => show(Part::Expr(condition)),
            PremiseKind::Let(pattern, value) => {
                show(Part::Pattern(pattern)).infix("=", show(Part::Expr(value)))
            }
            PremiseKind::LetRec(name, lambda) => {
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
        let core::Conclusion { inputs, outputs, .. } = &rule.conclusion;
        let sides = (inputs.map(Part::Pattern), outputs.map(Part::Expr));
        self.transition(Arrow::of(system), sides, &rule.vars, bindings)
    }

    fn transition(
        &self,
        arrow: Arrow,
        (inputs, outputs): (Inputs<Part>, Outputs<Part>),
        vars: &[VarInfo],
        bindings: &[Option<Value>],
    ) -> Math {
        let fill = |role| {
            let part = inputs.get(role).or(outputs.get(role))?;
            Some(self.instance(*part, brackets(role), vars, bindings))
        };
        let form = &signature(self.program, arrow.system, &inputs).form;
        side(&form.left, fill)
            .spaced(arrow.draw(self.program, fill(Role::Action)))
            .spaced(side(&form.right, fill))
    }
}
