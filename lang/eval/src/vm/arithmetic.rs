//! Integers of any size. Division rounds down.

use derivant_base::{Halt, watch};
use derivant_core::{FailureKind, Primitive, Value};
use num_integer::Integer;
use num_traits::Zero;

use super::{ILL_TYPED, Settings, Trap};

/// For a positive divisor only, where rounding down is Euclid's division.
#[inline]
pub(super) fn divide(dividend: i64, divisor: i64) -> Option<i64> {
    (divisor > 0).then(|| dividend.div_euclid(divisor))
}

#[inline]
pub(super) fn remainder(dividend: i64, divisor: i64) -> Option<i64> {
    (divisor > 0).then(|| dividend.rem_euclid(divisor))
}

#[cold]
pub(super) fn calculate(
    operation: Primitive,
    left: &Value,
    right: &Value,
    settings: &Settings,
) -> Result<Value, Trap> {
    watch::poll()?;
    let (left, right) = left.as_big().zip(right.as_big()).ok_or(ILL_TYPED)?;
    let result = match operation {
        Primitive::Add => left + right,
        Primitive::Subtract => left - right,
        Primitive::Multiply if left.is_zero() || right.is_zero() => return Ok(Value::int(0)),
        Primitive::Multiply if left.bits() + right.bits() > settings.integer_bits + 1 => {
            return Err(Halt::IntegerSize.into());
        }
        Primitive::Multiply => left * right,
        _ if right.is_zero() => return Err(Trap::Undefined(FailureKind::DivisionByZero)),
        Primitive::Divide => left.div_floor(&right),
        Primitive::Remainder => left.mod_floor(&right),
        _ => return Err(ILL_TYPED),
    };
    if result.bits() > settings.integer_bits {
        return Err(Halt::IntegerSize.into());
    }
    Ok(Value::big(result))
}
