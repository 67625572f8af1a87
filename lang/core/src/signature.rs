//! What a system's judgements consist of, and how they are shown.

use derivant_base::Name;

use crate::{Inputs, Type, Value};

/// One thing that a judgement relates: in `Env |- Stm * Store --> …` each of the three types.
#[derive(Clone, Debug)]
pub struct Slot {
    pub ty: Type,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Input,
    Output,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// An input that stays the same from step to step.
    Antecedent,
    /// An input that the judgement is about, and that a step changes.
    Configuration,
    /// The label of a step.
    Action,
    /// A result, or the next configuration.
    Result,
    /// What a last step gives in place of a configuration.
    Terminal,
}

impl Slot {
    pub fn mode(&self) -> Mode {
        match self.role {
            Role::Antecedent | Role::Configuration => Mode::Input,
            Role::Action | Role::Result | Role::Terminal => Mode::Output,
        }
    }
}

/// How a judgement is shown. Nothing else depends on it.
#[derive(Clone, Debug)]
pub struct JudgementForm {
    pub left: Vec<Piece>,
    /// The sign that bears a step's label, the `*` of many steps, and the name of the system.
    pub arrow: Name,
    pub right: Vec<Piece>,
}

#[derive(Clone, Copy, Debug)]
pub enum Piece {
    Sign(&'static str),
    /// The slots of a role, as a tuple.
    Slots(Role),
}

#[derive(Clone, Debug)]
pub struct Signature {
    slots: Vec<Slot>,
    /// The tuple of each role's slots, under the aliases that the header used.
    inputs: Inputs<Type>,
    action: Option<Type>,
    result: Type,
    terminal: Option<Type>,
    is_small_step: bool,
    pub form: JudgementForm,
}

impl Signature {
    pub fn big_step(inputs: Inputs<Type>, result: Type) -> Signature {
        Signature::new(inputs, None, result, None, false)
    }

    pub fn small_step(
        inputs: Inputs<Type>,
        action: Option<Type>,
        next: Type,
        terminal: Option<Type>,
    ) -> Signature {
        Signature::new(inputs, action, next, terminal, true)
    }

    fn new(
        inputs: Inputs<Type>,
        action: Option<Type>,
        result: Type,
        terminal: Option<Type>,
        is_small_step: bool,
    ) -> Signature {
        let turnstile = [Piece::Slots(Role::Antecedent), Piece::Sign("⊢")];
        let before = inputs.antecedent.iter().flat_map(|_| turnstile);
        let form = JudgementForm {
            left: before.chain([Piece::Slots(Role::Configuration)]).collect(),
            arrow: Name::new(if is_small_step { "⟶" } else { "⇓" }),
            right: vec![Piece::Slots(Role::Result)],
        };
        let slots = Vec::new();
        let bare = Signature { slots, inputs, action, result, terminal, is_small_step, form };
        let slots = Role::ALL.into_iter().flat_map(|role| {
            let types = bare.type_of(role).into_iter().flat_map(Type::components);
            types.map(move |ty| Slot { ty: ty.clone(), role })
        });
        Signature { slots: slots.collect(), ..bare }
    }

    /// The inputs, then the outputs.
    pub fn slots(&self) -> &[Slot] {
        &self.slots
    }

    /// The type of all the slots of a role together, if there are any.
    pub fn type_of(&self, role: Role) -> Option<&Type> {
        match role {
            Role::Antecedent | Role::Configuration => self.inputs.get(role),
            Role::Action => self.action(),
            Role::Result => Some(self.result()),
            Role::Terminal => self.terminal(),
        }
    }

    pub fn inputs(&self) -> &Inputs<Type> {
        &self.inputs
    }

    pub fn configuration(&self) -> &Type {
        &self.inputs.configuration
    }

    pub fn action(&self) -> Option<&Type> {
        self.action.as_ref()
    }

    pub fn result(&self) -> &Type {
        &self.result
    }

    pub fn terminal(&self) -> Option<&Type> {
        self.terminal.as_ref()
    }

    /// The type of the `value` of a judgement's [`Outputs`](crate::Outputs).
    pub fn outcome(&self, is_terminal: bool) -> &Type {
        self.terminal().filter(|_| is_terminal).unwrap_or(&self.result)
    }

    /// Whether a result is a configuration, from which another step may start.
    pub fn is_small_step(&self) -> bool {
        self.is_small_step
    }

    /// The inputs with every tuple among them opened, so that it does not show how they are grouped.
    pub fn input_members(&self) -> impl Iterator<Item = &Type> {
        let inputs = self.slots.iter().filter(|slot| slot.mode() == Mode::Input);
        inputs.flat_map(|slot| slot.ty.members())
    }

    /// A value for each of the [`input_members`](Self::input_members).
    pub fn split_inputs(&self, inputs: &Inputs<Value>) -> Vec<Value> {
        self.inputs.zip(inputs).flat_map(|(ty, value)| ty.split(value)).collect()
    }

    /// Undoes [`split_inputs`](Self::split_inputs).
    pub fn join_inputs(&self, mut members: impl Iterator<Item = Value>) -> Inputs<Value> {
        self.inputs.map(|ty| ty.join(&mut members))
    }
}

impl Role {
    pub const ALL: [Role; 5] =
        [Role::Antecedent, Role::Configuration, Role::Action, Role::Result, Role::Terminal];
}
