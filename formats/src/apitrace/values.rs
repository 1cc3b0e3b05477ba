//! Gives a trace's untyped values the forms that their parameters call for.

use super::events::{Datum, Traced};
use crate::{Call, Function, Param, Scalar, Shape, Value};

fn number(scalar: Scalar, datum: &Datum) -> Value {
    let value = match datum {
        Datum::Float(number) => Value::Float(*number),
        Datum::Double(number) => Value::Double(*number),
        other => Value::Int(other.integer()),
    };
    Value::from_bits(scalar, value.to_bits(scalar))
}

fn text(bytes: &[u8]) -> Value {
    Value::Text(String::from_utf8_lossy(bytes).into())
}

fn bytes_of(datum: &Datum) -> &[u8] {
    if let Datum::Text(bytes) | Datum::Blob(bytes) = datum { bytes } else { &[] }
}

fn value(param: &Param, shape: Shape, datum: &Datum) -> Value {
    let each = |shape| Value::List(datum.elements().iter().map(|element| value(param, shape, element)).collect());
    match (shape, datum) {
        (Shape::Scalar, _) => number(param.scalar, datum),
        (_, Datum::Null) => Value::Null,
        (Shape::Source, _) => text(&datum.elements().iter().flat_map(bytes_of).copied().collect::<Vec<_>>()),
        (Shape::Texts, _) => each(Shape::Text),
        (Shape::Memories, _) => each(Shape::Memory),
        (Shape::Text, Datum::Text(bytes) | Datum::Blob(bytes)) => text(bytes),
        (_, Datum::Text(bytes) | Datum::Blob(bytes)) => Value::Bytes(bytes[..].into()),
        (Shape::Array, Datum::List(values)) => {
            Value::array(param.scalar, values.iter().map(|it| number(param.scalar, it)))
        }
        (Shape::Memory, Datum::Pointer(_) | Datum::Integer(_)) => Value::Int(datum.integer()),
        _ => Value::Null,
    }
}

/// The call of a GL function, with no context or site.
pub(super) fn call(function: Function, traced: &Traced) -> Call {
    let arguments = function.params().iter().enumerate().map(|(position, param)| (param, traced.argument(position)));
    let result = function.result().zip(traced.result.as_ref());
    Call::new(function, arguments.chain(result).map(|(param, datum)| value(param, param.shape, datum)))
}
