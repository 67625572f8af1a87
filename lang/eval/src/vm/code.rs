//! All the code of one machine. Nothing gets in without passing the verifier.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use derivant_base::Halt;

use super::op::{Draft, Line, MOST_ARGUMENTS, Op, Signal, Signature, UnitId, stub};
use super::verify::{Rejection, verify};

/// Numbers the code of an expression, which only the driver can enter.
#[derive(Clone, Copy)]
pub(crate) struct ExpressionId(usize);

pub(crate) struct VerifiedCode {
    identity: u64,
    ops: Vec<Op>,
    /// For each operation, where to go if it fails.
    handlers: Vec<u32>,
    origins: Vec<usize>,
    /// Where each unit starts. Its signature never changes, since its callers rely on that.
    units: Vec<(u32, Signature)>,
    expressions: Vec<(Range<u32>, Signature)>,
    /// The most registers that one frame needs.
    widest: usize,
}

impl VerifiedCode {
    pub(super) fn new() -> VerifiedCode {
        static MADE: AtomicU64 = AtomicU64::new(1);
        let mut code = VerifiedCode {
            identity: MADE.fetch_add(1, Relaxed),
            ops: Vec::new(),
            handlers: Vec::new(),
            origins: Vec::new(),
            units: Vec::new(),
            expressions: Vec::new(),
            widest: MOST_ARGUMENTS,
        };
        stub::all().into_iter().for_each(|(op, handler)| code.push(op, handler, 0));
        code
    }

    /// A unit that asks to be compiled when it is first entered.
    pub fn declare(&mut self, signature: Signature) -> UnitId {
        let unit = UnitId(self.units.len() as u32);
        self.units.push((self.end(), signature));
        self.push(Op::Signal(Signal::Compile(unit)), stub::FAIL, 0);
        unit
    }

    pub fn define(&mut self, unit: UnitId, draft: Draft) -> Result<(), Halt> {
        self.units[unit.0 as usize].0 = self.append(draft, self.unit(unit).1)?.start;
        Ok(())
    }

    pub fn add_expression(&mut self, draft: Draft, arguments: usize) -> Result<ExpressionId, Halt> {
        let signature = Signature { arguments: arguments as u32, results: 1 };
        let addresses = self.append(draft, signature)?;
        self.expressions.push((addresses, signature));
        Ok(ExpressionId(self.expressions.len() - 1))
    }

    /// Bad code is a bug in the compiler, and the session reports the panic as an internal error.
    fn append(&mut self, draft: Draft, signature: Signature) -> Result<Range<u32>, Halt> {
        let start = self.end();
        match verify(&draft, signature, self) {
            Ok(()) => {}
            Err(Rejection::Halted(halt)) => return Err(halt),
            Err(flaw) => panic!("the compiler made unsound code: {flaw:?}"),
        }
        self.widest = self.widest.max(draft.registers as usize + MOST_ARGUMENTS);
        for Line { op, handler, origin } in draft.lines {
            self.push(op, handler, origin);
        }
        Ok(start..self.end())
    }

    fn push(&mut self, op: Op, handler: u32, origin: usize) {
        assert!(self.end() < u32::MAX, "an address has 32 bits");
        self.ops.push(op);
        self.handlers.push(handler);
        self.origins.push(origin);
    }

    /// Drops an expression's code, unless something has been put after it.
    pub(super) fn discard(&mut self, expression: ExpressionId) {
        let Range { start, end } = self.expressions[expression.0].0;
        if end == self.end() {
            self.expressions.truncate(expression.0);
            self.ops.truncate(start as usize);
            self.handlers.truncate(start as usize);
            self.origins.truncate(start as usize);
        }
    }

    /// No other machine's code has the same.
    #[inline]
    pub fn identity(&self) -> u64 {
        self.identity
    }

    /// The address that the next operation will have.
    pub fn end(&self) -> u32 {
        self.ops.len() as u32
    }

    pub fn origin(&self, address: u32) -> usize {
        self.origins[address as usize]
    }

    #[inline]
    pub(super) fn ops(&self) -> &[Op] {
        &self.ops
    }

    #[inline]
    pub(super) fn handler(&self, address: u32) -> u32 {
        self.handlers[address as usize]
    }

    pub(super) fn widest(&self) -> usize {
        self.widest
    }

    pub(super) fn signature(&self, unit: UnitId) -> Option<Signature> {
        self.units.get(unit.0 as usize).map(|(_, signature)| *signature)
    }

    /// Where a unit starts, and its signature.
    #[inline]
    pub(super) fn unit(&self, unit: UnitId) -> (u32, Signature) {
        self.units[unit.0 as usize]
    }

    pub(super) fn expression(&self, expression: ExpressionId) -> (u32, Signature) {
        let (addresses, signature) = &self.expressions[expression.0];
        (addresses.start, *signature)
    }
}
