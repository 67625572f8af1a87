//! The register machine that runs compiled rules and functions.
//!
//! `execute` is the inner loop, which knows nothing of limits, loops or trees. It runs for an
//! allowance of goals and calls, then signals to `driver`, which sees to all of those. To watch
//! every goal, the driver just allows none.
//!
//! The loop checks neither addresses nor registers, which borrow their values from `storage`. That
//! is sound because it only runs `code` that has passed `verify`.

mod arithmetic;
mod code;
mod driver;
mod execute;
mod hot;
mod lists;
mod lookout;
pub(crate) mod op;
mod operations;
mod primitives;
mod registers;
mod storage;
mod verify;

use derivant_base::{Halt, limits};
use derivant_core::{FailureKind, Goal, Identity, Program, Target, Value};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use self::code::{ExpressionId, VerifiedCode};
pub(crate) use self::driver::{Ending, Entry, Fuel};
use self::hot::HotTerms;
use self::storage::Storage;
use crate::compile::UnitId;
use crate::equality::Comparer;

/// A caller that is waiting.
#[derive(Clone, Copy)]
struct Frame {
    resume: u32,
    base: u32,
    dst: u32,
    /// How many values were being kept alive when it made the call.
    kept: u32,
}

#[derive(Default)]
pub(crate) struct Vm {
    /// The identity of the only code that it runs.
    code: u64,
    storage: Storage,
    frames: Vec<Frame>,
    pc: u32,
    base: u32,
    /// How many more calls, and how many more goals, the loop may enter by itself.
    allowed: [i32; 2],
    hot: HotTerms,
    /// Why the operation that is ending has no value.
    fault: Option<Trap>,
    unlinked: Value,
    /// What a run has returned: for `Mode::All`, each result's parts in turn.
    pub results: Vec<Value>,
    /// Goals whose results are given, and which are not evaluated when an expression calls them.
    pub given: FxHashMap<Goal, Option<Target>>,
    /// The latest failure, and the outermost operation that it has reached.
    pub failure: Option<FailureKind>,
    pub failed_at: u32,
    pub settings: Settings,
    /// The rules that have closed a goal, here or in search, each with its system's general unit.
    pub fired: FxHashSet<(UnitId, usize)>,
    pub comparer: Comparer,
}

impl Vm {
    pub fn new(program: Program) -> (Vm, VerifiedCode) {
        let code = VerifiedCode::new();
        (Vm { code: code.identity(), comparer: Comparer::new(program), ..Vm::default() }, code)
    }

    /// Drops code that was compiled for one use. Having the machine proves that it is not running.
    pub fn discard(&mut self, code: &mut VerifiedCode, expression: ExpressionId) {
        assert_eq!(code.identity(), self.code);
        code.discard(expression);
    }
}

/// What the built-in operations need to know about the run.
#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub integer_bits: u64,
    pub text_bytes: usize,
    /// Whether a `-->*` must stop at its very first repeat.
    is_careful: bool,
    /// When a goal or a configuration repeats an earlier one.
    pub identity: Identity,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            integer_bits: limits::INTEGER_BITS,
            text_bytes: limits::TEXT_BYTES,
            is_careful: false,
            identity: Identity::Spelling,
        }
    }
}

/// Why an operation has no value.
enum Trap {
    Undefined(FailureKind),
    Halt(Halt),
    Revisit,
    Unlinked(Value),
}

const ILL_TYPED: Trap = Trap::Undefined(FailureKind::IllTyped);

impl From<Halt> for Trap {
    fn from(halt: Halt) -> Trap {
        Trap::Halt(halt)
    }
}
