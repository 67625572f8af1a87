//! The operations of the register machine.

use derivant_base::Halt;
use derivant_core::{Ctor, FailureKind, Primitive, Selector, Value};

/// The most arguments of a call, and the most results.
pub(crate) const MOST_ARGUMENTS: usize = 8;

/// The most entries that one operation gives a map.
pub(crate) const MOST_UPDATES: usize = 4;

/// Numbers a piece of code that can be called.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct UnitId(pub u32);

/// How many values a piece of code takes and gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Signature {
    pub arguments: u32,
    pub results: u32,
}

impl Signature {
    /// A lambda takes its closure and its argument.
    pub const LAMBDA: Signature = Signature { arguments: 2, results: 1 };
}

/// Code that has yet to be verified, with the addresses that it will have.
pub(crate) struct Draft {
    pub registers: u32,
    pub lines: Vec<Line>,
}

pub(crate) struct Line {
    pub op: Op,
    /// Where to go if it fails.
    pub handler: u32,
    /// The address of the expression that it computes.
    pub origin: usize,
}

/// Where an operand comes from.
#[derive(Clone)]
#[repr(u32)]
pub(crate) enum Src {
    Register(u32),
    /// A field of the node in a register.
    Field(u32, Selector),
    Const(Value),
}

impl Src {
    pub fn register(&self) -> Option<u32> {
        match self {
            Src::Register(register) | Src::Field(register, _) => Some(*register),
            Src::Const(_) => None,
        }
    }
}

pub(crate) struct Binary {
    pub dst: u32,
    pub left: Src,
    pub right: Src,
}

/// Jumps if a comparison comes out as `when`.
pub(crate) struct Compare {
    pub left: Src,
    pub right: Src,
    pub when: bool,
    pub target: u32,
}

/// The callee's registers start at `top`, with its arguments.
pub(crate) struct Call {
    pub unit: UnitId,
    pub top: u32,
    pub is_goal: bool,
    /// The argument to look up among the terms that have code of their own.
    pub lookup: Option<u8>,
    pub arguments: Box<[Src]>,
}

pub(crate) struct Update {
    pub map: Src,
    /// Keys and values by turns.
    pub entries: Box<[Src]>,
    /// The only registers that could still show the old map.
    pub live: Box<[u32]>,
}

#[derive(Clone, Copy)]
pub(crate) struct Case {
    pub ctor: Ctor,
    pub target: u32,
}

#[repr(u8)]
pub(crate) enum Op {
    Set { dst: u32, src: Src },
    Add(Binary),
    Subtract(Binary),
    Multiply(Binary),
    Divide(Binary),
    Remainder(Binary),
    Relate(Primitive, Binary),
    Pair(Binary),
    Cons(Binary),
    Construct { dst: u32, ctor: Ctor, parts: Box<[Src]> },
    Closure { dst: u32, unit: UnitId, parts: Box<[Src]> },
    Update { dst: u32, update: Box<Update> },
    Builtin { dst: u32, builtin: Builtin, parts: Box<[Src]> },
    Jump(u32),
    // The cases are indexed as the constructors are.
    Switch { otherwise: u32, src: Src, cases: Box<[Case]> },
    IfCtor { when: bool, target: u32, src: Src, ctor: Ctor },
    IfCons { when: bool, target: u32, src: Src },
    IfSame(Compare),
    IfLess(Compare),
    Call { dst: u32, call: Call },
    TailCall(Call),
    Apply { dst: u32, function: Src, argument: Src, top: u32 },
    TailApply { function: Src, argument: Src },
    // Stores the results of a call that has several.
    Receive(Box<[u32]>),
    Return(Src),
    ReturnMany(Box<[Src]>),
    // Returns whatever has just been returned to this frame's first register.
    Relay,
    Fail { is_goal: bool },
    Raise(Raised, Src),
    // Lists of all the results of a goal. What they hold is kept until the run ends.
    NewList { dst: u32 },
    Collect { onward: u32, list: Src, results: Box<[Src]> },
    Next { cursor: u32, end: u32, results: Box<[u32]> },
    ReturnList(Src),
    // Spends fuel on a turn of a loop, after which only these registers are of use.
    Turn(Box<[u32]>),
    // Pays for goals that were solved without a call.
    Spend(u32),
    Fired(UnitId, usize),
    Signal(Signal),
}

/// An operation that makes a value from others.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Builtin {
    Pair,
    Construct(Ctor),
    Closure(UnitId),
    Primitive(Primitive),
    Reverse,
    /// The labels of a `-->*` in order, which costs fuel for each.
    Labels,
    /// Renames the binders at the places that the library has under this number.
    Align(u32),
    /// Checks a `-->*` for a repeat, and gives what to remember from now on.
    Revisit,
    /// Fails unless the global has been computed.
    Recall(UnitId),
    Remember(UnitId),
}

impl Builtin {
    /// Whether it can be undefined on values of the right types.
    pub fn can_fail(self) -> bool {
        use Primitive::{Divide, Equal, NotEqual, Remainder, Substitute};
        matches!(
            self,
            Builtin::Primitive(Divide | Remainder | Equal | NotEqual | Substitute)
                | Builtin::Revisit
                | Builtin::Recall(_)
        )
    }

    /// Whether it can be left out when its value is not used.
    pub fn is_pure(self) -> bool {
        use Primitive::{Cons, Greater, GreaterOrEqual, Less, LessOrEqual, Not, Update};
        matches!(
            self,
            Builtin::Pair
                | Builtin::Construct(_)
                | Builtin::Closure(_)
                | Builtin::Reverse
                | Builtin::Labels
                | Builtin::Primitive(
                    Cons | Update | Not | Less | LessOrEqual | Greater | GreaterOrEqual
                )
        )
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Raised {
    Bottom,
    NoMatch,
    IllTyped,
}

impl Raised {
    pub fn about(self, value: Value) -> FailureKind {
        match self {
            Raised::Bottom => FailureKind::Bottom,
            Raised::NoMatch => FailureKind::NoMatch(value),
            Raised::IllTyped => FailureKind::IllTyped,
        }
    }
}

/// Why the inner loop has handed control back.
#[derive(Clone, Copy)]
pub(crate) enum Signal {
    /// A frame is ready to run, but its kind has used up its allowance. Only goals name a unit.
    Entered {
        goal: Option<UnitId>,
        is_tail: bool,
    },
    Compile(UnitId),
    /// The closure in `Vm::unlinked` is new to this machine.
    Link,
    /// A watched goal has closed, or has failed.
    Closed,
    Blocked,
    /// A `-->*` has come back to a configuration.
    Revisit,
    Defer,
    Returned,
    Failed,
    Halt(Halt),
}

/// The code that every machine starts with.
pub(crate) mod stub {
    use super::{Op, Signal};

    /// Fails the current frame.
    pub const FAIL: u32 = 0;
    /// Where the first frame returns to.
    pub const ROOT: u32 = 2;
    /// Returns what is in the first register, or in the outputs.
    pub const RELAY: u32 = 6;
    /// Where a watched goal returns to, on the way to its caller.
    pub const WATCHED: u32 = 5;

    /// Each with its handler. A frame fails to the handler of the operation before its return.
    pub fn all() -> [(Op, u32); 9] {
        let fail = || Op::Fail { is_goal: false };
        [
            (fail(), FAIL),
            (fail(), ROOT + 1),
            (Op::Signal(Signal::Returned), FAIL),
            (Op::Signal(Signal::Failed), FAIL),
            (fail(), WATCHED + 2),
            (Op::Signal(Signal::Closed), FAIL),
            (Op::Relay, FAIL),
            (Op::Signal(Signal::Blocked), FAIL),
            (fail(), FAIL),
        ]
    }
}
