//! Prolog's arithmetic. A floating-point number is the atom that spells it.

use super::primitive::{atom, text_of};
use super::{Outcome, solved};
use crate::engine::fault::Fault;
use crate::program::spell_float;
use crate::signature::Sort;
use crate::store::{NodeId, Store};

#[derive(Clone, Copy)]
pub(super) enum Number {
    Integer(i64),
    Float(f64),
}

pub(super) fn arithmetic<'p>(store: &mut Store, [operator, a, b, result]: [NodeId; 4]) -> Outcome<'p> {
    let value = match (text_of(store, operator), as_number(store, store.sort(a)), as_number(store, store.sort(b))) {
        (Some(operator), Some(Number::Integer(a)), Some(Number::Integer(b))) => on_integers(&operator, a, b),
        (Some(operator), Some(a), Some(b)) => on_floats(&operator, a.as_float(), b.as_float()),
        _ => Err(Fault::Uninstantiated),
    };
    let sort = match value? {
        Number::Integer(int) => Sort::Int(int),
        Number::Float(float) => atom(store, &spell_float(float)),
    };
    solved(store.narrow(result, sort))
}

pub(super) fn as_number(store: &Store, sort: Sort) -> Option<Number> {
    match sort {
        Sort::Int(int) => Some(Number::Integer(int)),
        Sort::Str(symbol) => {
            let text = store.signature().text(symbol);
            text.contains('.').then(|| text.parse().ok().map(Number::Float))?
        }
        Sort::Type(_) => None,
    }
}

impl Number {
    fn as_float(self) -> f64 {
        match self {
            Number::Integer(int) => int as f64,
            Number::Float(float) => float,
        }
    }
}

fn on_integers(operator: &str, a: i64, b: i64) -> Result<Number, Fault> {
    let value = match operator {
        "+" => a.checked_add(b),
        "-" => a.checked_sub(b),
        "*" => a.checked_mul(b),
        "/" | "//" | "rem" | "mod" | "div" if b == 0 => return Err(Fault::Division),
        "/" if a.checked_rem(b).is_some_and(|rest| rest != 0) => return on_floats(operator, a as f64, b as f64),
        "/" | "//" => a.checked_div(b),
        "rem" => a.checked_rem(b),
        "mod" => a.checked_rem(b).map(|rest| if rest != 0 && (rest < 0) != (b < 0) { rest + b } else { rest }),
        "div" => a.checked_div(b).map(|quotient| quotient - i64::from(a % b != 0 && (a < 0) != (b < 0))),
        "**" | "^" if b < 0 => return on_floats(operator, a as f64, b as f64),
        "**" | "^" => u32::try_from(b).ok().and_then(|b| a.checked_pow(b)),
        ">>" => u32::try_from(b).ok().map(|b| a >> b.min(63)),
        "<<" => u32::try_from(b).ok().and_then(|b| a.checked_mul(2i64.checked_pow(b)?)),
        "/\\" => Some(a & b),
        "\\/" => Some(a | b),
        "xor" => Some(a ^ b),
        "floor" => Some(a),
        "min" => Some(a.min(b)),
        "max" => Some(a.max(b)),
        "compare" => Some(a.cmp(&b) as i64),
        _ => return Err(Fault::Uninstantiated),
    };
    value.map(Number::Integer).ok_or(Fault::Overflow)
}

fn on_floats(operator: &str, a: f64, b: f64) -> Result<Number, Fault> {
    let value = match operator {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" if b == 0.0 => return Err(Fault::Division),
        "/" => a / b,
        "**" | "^" => a.powf(b),
        "floor" if a.abs() < i64::MAX as f64 => return Ok(Number::Integer(a.floor() as i64)),
        "floor" => return Err(Fault::Overflow),
        "min" => a.min(b),
        "max" => a.max(b),
        "compare" => return Ok(Number::Integer(i64::from(a > b) - i64::from(a < b))),
        _ => return Err(Fault::Uninstantiated),
    };
    if value.is_finite() { Ok(Number::Float(value)) } else { Err(Fault::Infinite) }
}
