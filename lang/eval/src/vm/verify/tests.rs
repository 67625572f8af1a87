use derivant_core::{Selector, Value};

use super::Rejection::{
    BreaksSignature, LeavesTheCode, OutsideTheFrame, ReadsLostValue, ReadsUnwritten, Reserved,
};
use super::*;
use crate::vm::op::Src::Register;
use crate::vm::op::{UnitId, Update};

/// The units that `code` declares. Each takes one argument.
const SINGLE: UnitId = UnitId(0);
const DOUBLE: UnitId = UnitId(1);
const ONE_TO_ONE: Signature = Signature { arguments: 1, results: 1 };
const UNIT: Src = Src::Const(Value::UNIT);

fn code() -> VerifiedCode {
    let mut code = VerifiedCode::new();
    code.declare(ONE_TO_ONE);
    code.declare(Signature { arguments: 1, results: 2 });
    code
}

/// The address of a draft's operation.
fn at(index: u32) -> u32 {
    code().end() + index
}

/// With three registers.
fn draft(ops: impl IntoIterator<Item = Op>) -> Draft {
    let lines = ops.into_iter().map(|op| Line { op, handler: stub::FAIL, origin: 0 });
    Draft { registers: 3, lines: lines.collect() }
}

fn flaw(ops: impl IntoIterator<Item = Op>) -> Option<Rejection> {
    verify(&draft(ops), ONE_TO_ONE, &code()).err()
}

fn call(unit: UnitId, top: u32) -> Call {
    Call { unit, top, is_goal: false, lookup: None, arguments: [UNIT].into() }
}

fn set(dst: u32) -> Op {
    Op::Set { dst, src: UNIT }
}

fn give(register: u32) -> Op {
    Op::Return(Register(register))
}

fn branch(index: u32) -> Op {
    Op::IfCons { when: true, target: at(index), src: UNIT }
}

#[test]
fn control_stays_within_the_code() {
    assert_eq!(flaw([Op::Jump(at(1)), give(0)]), None);
    assert_eq!(flaw([]), Some(LeavesTheCode));
    assert_eq!(flaw([set(1)]), Some(LeavesTheCode));
    assert_eq!(flaw([branch(2), give(0)]), Some(LeavesTheCode));
    assert_eq!(flaw([Op::Jump(stub::RELAY)]), Some(LeavesTheCode));
    let mut handled = draft([give(0)]);
    handled.lines[0].handler = at(1);
    assert_eq!(verify(&handled, ONE_TO_ONE, &code()), Err(LeavesTheCode));
    assert_eq!(flaw([Op::Relay]), Some(Reserved));
    assert_eq!(flaw([Op::Signal(Signal::Returned)]), Some(Reserved));
}

#[test]
fn registers_lie_within_the_frame() {
    assert_eq!(flaw([set(2), give(2)]), None);
    assert_eq!(flaw([set(3), give(0)]), Some(OutsideTheFrame));
    assert_eq!(flaw([Op::Return(Src::Field(3, Selector::of_pair(0)))]), Some(OutsideTheFrame));
    assert_eq!(flaw([Op::Call { dst: 0, call: call(SINGLE, 4) }, give(0)]), Some(OutsideTheFrame));
}

#[test]
fn calls_and_returns_fit_their_signatures() {
    let calling = |unit| Op::Call { dst: 0, call: call(unit, 1) };
    let receive = || Op::Receive([1, 2].into());
    let tail = |call| flaw([Op::TailCall(call)]);
    assert_eq!(flaw([calling(DOUBLE), receive(), give(2)]), None);
    assert_eq!(tail(Call { lookup: Some(0), ..call(SINGLE, 0) }), None);
    for found in [
        tail(call(UnitId(2), 0)),
        tail(call(DOUBLE, 0)),
        tail(Call { arguments: [].into(), ..call(SINGLE, 0) }),
        tail(Call { lookup: Some(1), ..call(SINGLE, 0) }),
        flaw([calling(DOUBLE), give(0)]),
        flaw([calling(SINGLE), receive(), give(1)]),
        flaw([calling(SINGLE), Op::Receive([1].into()), give(1)]),
        flaw([receive(), give(1)]),
        flaw([branch(2), calling(DOUBLE), receive(), give(1)]),
        flaw([Op::ReturnMany([UNIT, UNIT].into())]),
        verify(&draft([give(0)]), Signature { arguments: 1, results: 2 }, &code()).err(),
    ] {
        assert_eq!(found, Some(BreaksSignature));
    }
}

#[test]
fn a_register_is_written_on_every_way_to_a_read() {
    assert_eq!(flaw([give(1)]), Some(ReadsUnwritten));
    assert_eq!(flaw([branch(2), set(1), give(1)]), Some(ReadsUnwritten));
    assert_eq!(flaw([Op::Jump(at(2)), give(1), Op::Jump(at(1))]), Some(ReadsUnwritten));
    assert_eq!(flaw([Op::Turn([0, 1].into()), give(0)]), Some(ReadsUnwritten));
    let mut failing = draft([Op::Call { dst: 1, call: call(SINGLE, 2) }, give(1)]);
    failing.lines[0].handler = at(1);
    assert_eq!(verify(&failing, ONE_TO_ONE, &code()), Err(ReadsUnwritten));
}

#[test]
fn a_value_is_not_read_once_it_may_be_gone() {
    let calling = |unit, top| Op::Call { dst: 1, call: call(unit, top) };
    let update = |key, live: &[u32]| {
        let update = Update { map: Register(0), entries: [key, UNIT].into(), live: live.into() };
        Op::Update { dst: 1, update: Box::new(update) }
    };
    assert_eq!(flaw([calling(SINGLE, 1), give(0)]), None);
    assert_eq!(flaw([update(UNIT, &[]), give(1)]), None);
    assert_eq!(flaw([update(Register(0), &[0]), Op::Turn([0].into()), give(0)]), None);
    for found in [
        flaw([calling(SINGLE, 0), give(0)]),
        flaw([calling(DOUBLE, 0), Op::Receive([0, 2].into()), give(1)]),
        flaw([update(UNIT, &[]), give(0)]),
        flaw([update(Register(0), &[]), give(1)]),
        flaw([Op::Turn([].into()), give(0)]),
        flaw([Op::Set { dst: 1, src: Register(0) }, Op::Turn([1].into()), Op::Jump(at(0))]),
    ] {
        assert_eq!(found, Some(ReadsLostValue));
    }
}

#[test]
#[should_panic(expected = "unsound code: ReadsUnwritten")]
fn bad_code_is_never_installed() {
    let _ = code().define(SINGLE, draft([give(1)]));
}
