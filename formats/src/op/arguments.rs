//! Reads a call's uniform values as the types that `Op` promises.

use super::Numbers;
use crate::{Call, Scalar, Shape, Value};

/// An untyped pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pointer<'a> {
    /// A null pointer, which is also offset 0 where a buffer is bound.
    Null,
    /// An offset into a bound buffer, or an address whose data is recorded elsewhere or not at all.
    Offset(u64),
    /// The memory from the pointer on, as the program laid it out.
    Bytes(&'a [u8]),
}

impl<'a> From<&'a Value> for Pointer<'a> {
    fn from(value: &'a Value) -> Self {
        match value {
            Value::Bytes(bytes) => Self::Bytes(bytes),
            Value::Text(text) => Self::Bytes(text.as_bytes()),
            Value::Int(offset) if *offset != 0 => Self::Offset(*offset as u64),
            _ => Self::Null,
        }
    }
}

/// An array of pointers or of strings.
#[derive(Clone, Copy, Debug)]
pub struct Pointers<'a>(&'a [Value]);

impl<'a> Pointers<'a> {
    /// How many there are.
    pub fn len(self) -> usize {
        self.0.len()
    }

    /// Whether there are none.
    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    /// One pointer; null past the end.
    pub fn get(self, index: usize) -> Pointer<'a> {
        self.0.get(index).map_or(Pointer::Null, Pointer::from)
    }

    /// One string; empty past the end.
    pub fn text(self, index: usize) -> &'a str {
        self.0.get(index).map_or("", Value::as_text)
    }
}

/// Which uniform a call sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Location<'a> {
    /// The driver's location.
    Number(i32),
    /// The uniform's name, as a hand-written file may give it.
    Name(&'a str),
}

#[derive(Clone, Copy)]
pub(super) struct Arguments<'a>(pub &'a Call);

impl<'a> Arguments<'a> {
    fn value(self, position: usize) -> &'a Value {
        self.0.args.get(position).unwrap_or(&Value::Null)
    }

    pub fn has(self, position: usize) -> bool {
        position < self.0.args.len()
    }

    pub fn bool(self, position: usize) -> bool {
        self.i64(position) != 0
    }

    pub fn i32(self, position: usize) -> i32 {
        self.i64(position) as i32
    }

    pub fn u32(self, position: usize) -> u32 {
        self.i64(position) as u32
    }

    pub fn i64(self, position: usize) -> i64 {
        self.value(position).as_i64()
    }

    pub fn u64(self, position: usize) -> u64 {
        self.i64(position) as u64
    }

    pub fn f32(self, position: usize) -> f32 {
        self.f64(position) as f32
    }

    pub fn f64(self, position: usize) -> f64 {
        self.value(position).as_f64()
    }

    /// A context or a surface, of which zero is none.
    pub fn id(self, position: usize) -> Option<u32> {
        Some(self.u32(position)).filter(|id| *id != 0)
    }

    pub fn text(self, position: usize) -> &'a str {
        self.value(position).as_text()
    }

    pub fn pointer(self, position: usize) -> Pointer<'a> {
        self.value(position).into()
    }

    pub fn pointers(self, position: usize) -> Pointers<'a> {
        match self.value(position) {
            Value::List(values) => Pointers(values),
            _ => Pointers(&[]),
        }
    }

    pub fn location(self, position: usize) -> Location<'a> {
        match self.value(position) {
            Value::Text(name) => Location::Name(name),
            value => Location::Number(value.as_i64() as i32),
        }
    }

    fn scalar(self, position: usize) -> Scalar {
        self.0.function.params()[position].scalar
    }

    pub fn array(self, position: usize) -> Numbers<'a> {
        Numbers::packed(self.scalar(position), self.value(position).as_bytes())
    }

    /// The array at `first`, or else the scalars from there on.
    pub fn rest(self, first: usize) -> Numbers<'a> {
        if self.0.function.params()[first].shape == Shape::Array {
            self.array(first)
        } else {
            Numbers::separate(self.scalar(first), self.0.args.get(first..).unwrap_or_default())
        }
    }

    /// The four coordinates of `glRect*`, whose vector forms take two arrays.
    pub fn corners(self) -> Numbers<'a> {
        match &self.0.args[..] {
            [first, second] => Numbers::pair(self.scalar(0), [first.as_bytes(), second.as_bytes()]),
            values => Numbers::separate(self.scalar(0), values),
        }
    }
}
