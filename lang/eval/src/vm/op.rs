//! The operations of the register machine.

use derivant_base::Halt;
use derivant_core::{Ctor, FailureKind, Primitive, Value};

use crate::compile::UnitId;

/// Where an operand comes from.
#[derive(Clone)]
pub(crate) enum Src {
    Copy(u32),
    /// A register's last use. Moving the value out lets a map with one owner change in place.
    Take(u32),
    /// A field of the node in a register.
    Field(u32, u32),
    Const(Value),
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
    pub arguments: Box<[Src]>,
}

#[derive(Clone, Copy)]
pub(crate) struct Case {
    pub ctor: Ctor,
    pub target: u32,
}

/// `written` is how many registers an operation clears as it leaves its frame.
#[repr(u8)]
pub(crate) enum Op {
    Set {
        dst: u32,
        src: Src,
    },
    Add(Binary),
    Subtract(Binary),
    Multiply(Binary),
    Divide(Binary),
    Remainder(Binary),
    Relate(Primitive, Binary),
    Pair(Binary),
    Cons(Binary),
    Construct {
        dst: u32,
        ctor: Ctor,
        parts: Box<[Src]>,
    },
    Closure {
        dst: u32,
        unit: UnitId,
        parts: Box<[Src]>,
    },
    Update {
        dst: u32,
        parts: Box<[Src]>,
    },
    Builtin {
        dst: u32,
        builtin: Builtin,
        parts: Box<[Src]>,
    },
    Jump(u32),
    /// The cases are indexed as the constructors are.
    Switch {
        otherwise: u32,
        src: Src,
        cases: Box<[Case]>,
    },
    IfCtor {
        when: bool,
        target: u32,
        src: Src,
        ctor: Ctor,
    },
    IfCons {
        when: bool,
        target: u32,
        src: Src,
    },
    IfSame(Compare),
    IfLess(Compare),
    Call {
        dst: u32,
        call: Call,
    },
    TailCall {
        written: u32,
        call: Call,
    },
    Apply {
        dst: u32,
        top: u32,
        function: Src,
        argument: Src,
    },
    TailApply {
        written: u32,
        function: Src,
        argument: Src,
    },
    /// Stores the results of a call that has several.
    Receive(Box<[u32]>),
    Return {
        written: u32,
        src: Src,
    },
    ReturnMany {
        written: u32,
        srcs: Box<[Src]>,
    },
    Fail {
        is_goal: bool,
        written: u32,
    },
    Raise(Raised, Src),
    /// Spends fuel on a turn of a loop.
    Turn,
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
    /// Checks a `-->*` for a repeat, and gives what to remember from now on.
    Revisit,
    /// Fails unless the global has been computed.
    Recall(UnitId),
    Remember(UnitId),
}

impl Builtin {
    /// Whether it can be undefined on values of the right types.
    pub fn can_fail(self) -> bool {
        use Primitive::{Divide, Equal, NotEqual, Remainder};
        matches!(
            self,
            Builtin::Primitive(Divide | Remainder | Equal | NotEqual)
                | Builtin::Revisit
                | Builtin::Recall(_)
        )
    }

    pub fn is_pure(self) -> bool {
        matches!(
            self,
            Builtin::Pair
                | Builtin::Construct(_)
                | Builtin::Closure(_)
                | Builtin::Reverse
                | Builtin::Primitive(Primitive::Cons)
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
    /// The closure in `Vm::results` is new to this machine.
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
    use super::{Op, Signal, Src};

    /// Fails the current frame.
    pub const FAIL: u32 = 0;
    /// Where the first frame returns to.
    pub const ROOT: u32 = 2;
    /// Where a watched goal returns to, on the way to its caller.
    pub const WATCHED: u32 = 5;

    /// Each with its handler. A frame fails to the handler of the operation before its return.
    pub fn all() -> [(Op, u32); 9] {
        let fail = || Op::Fail { is_goal: false, written: 0 };
        [
            (fail(), FAIL),
            (fail(), ROOT + 1),
            (Op::Signal(Signal::Returned), FAIL),
            (Op::Signal(Signal::Failed), FAIL),
            (fail(), WATCHED + 2),
            (Op::Signal(Signal::Closed), FAIL),
            (Op::Return { src: Src::Take(0), written: 0 }, FAIL),
            (Op::Signal(Signal::Blocked), FAIL),
            (fail(), FAIL),
        ]
    }
}
