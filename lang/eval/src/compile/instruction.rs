//! Code over variables and labels, before it is given registers and addresses.

use derivant_core::{Ctor, Selector, Value};
use smallvec::SmallVec;

use super::term::{Callee, Term};
use crate::vm::op::{Builtin, Raised, UnitId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Label(usize);

pub(super) enum Operand {
    Variable(Term),
    Field(Term, Selector),
    Const(Value),
}

/// Each becomes the [`Op`](crate::vm::op::Op) of the same name.
pub(super) enum Action {
    Set,
    Build(Builtin),
    Jump,
    /// Has a target for each constructor, then one for any other.
    Switch(Vec<Ctor>),
    IfCtor(Ctor, bool),
    IfCons(bool),
    IfSame(bool),
    IfLess(bool),
    Call(Callee),
    TailCall(Callee),
    Apply,
    TailApply,
    Receive,
    Return,
    Fail {
        is_goal: bool,
    },
    Raise(Raised),
    NewList,
    Collect,
    Next,
    ReturnList,
    Turn,
    Spend(u32),
    Fired(UnitId, usize),
    Defer,
}

pub(super) struct Instruction {
    pub action: Action,
    pub sets: SmallVec<[Term; 2]>,
    pub reads: Vec<Operand>,
    pub targets: Vec<Label>,
    pub on_failure: Option<Label>,
    pub origin: usize,
}

pub(super) struct Listing {
    pub parameters: Vec<Term>,
    pub instructions: Vec<Instruction>,
    /// Every variable's index is below this.
    pub variables: usize,
    places: Vec<usize>,
}

impl Operand {
    pub fn variable(&self) -> Option<Term> {
        match self {
            Operand::Variable(variable) | Operand::Field(variable, _) => Some(*variable),
            Operand::Const(_) => None,
        }
    }
}

impl Instruction {
    pub fn falls_through(&self) -> bool {
        use Action::{
            Collect, Defer, Fail, Jump, Raise, Return, ReturnList, Switch, TailApply, TailCall,
        };
        !matches!(
            self.action,
            Jump | Collect
                | Switch(_)
                | TailCall(_)
                | TailApply
                | Return
                | ReturnList
                | Fail { .. }
                | Raise(_)
                | Defer
        )
    }

    /// Whether it can be left out when nothing reads what it sets.
    pub fn is_pure(&self) -> bool {
        match self.action {
            Action::Set => true,
            Action::Build(builtin) => builtin.is_pure(),
            _ => false,
        }
    }

    pub fn labels(&self) -> impl Iterator<Item = Label> {
        self.targets.iter().copied().chain(self.on_failure)
    }

    pub fn variables_read(&self) -> impl Iterator<Item = Term> {
        self.reads.iter().filter_map(Operand::variable)
    }
}

impl Listing {
    pub fn new(parameters: &[Term]) -> Listing {
        let parameters = parameters.to_vec();
        Listing { parameters, instructions: Vec::new(), variables: 0, places: Vec::new() }
    }

    pub fn label(&mut self) -> Label {
        self.places.push(0);
        Label(self.places.len() - 1)
    }

    /// Makes a label stand for the next instruction.
    pub fn place(&mut self, label: Label) {
        self.places[label.0] = self.instructions.len();
    }

    pub fn index_of(&self, label: Label) -> usize {
        self.places[label.0]
    }

    pub fn push(&mut self, action: Action, sets: &[Term], reads: Vec<Operand>) -> &mut Instruction {
        let (sets, targets) = (sets.into(), Vec::new());
        let instruction = Instruction { action, sets, reads, targets, on_failure: None, origin: 0 };
        self.instructions.push(instruction);
        self.last()
    }

    pub fn jump(&mut self, label: Label) {
        self.push(Action::Jump, &[], Vec::new()).targets.push(label);
    }

    pub fn last(&mut self) -> &mut Instruction {
        self.instructions.last_mut().expect("an instruction has been emitted")
    }
}
