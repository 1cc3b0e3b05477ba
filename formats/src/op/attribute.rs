//! The current vertex attributes that immediate mode sets.

use std::array;

use half::f16;

use super::Numbers;
use crate::gl;

/// What `glVertex`, `glColor`, `glVertexAttrib` and their like set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Attribute {
    Vertex,
    Normal,
    Color,
    SecondaryColor,
    FogCoord,
    EdgeFlag,
    Index,
    /// The coordinates of a texture unit, counted from 0.
    TexCoord(u32),
    Generic(u32),
    RasterPos,
    WindowPos,
}

/// An attribute's value, normalised or unpacked as its function demands, and filled up from (0, 0, 0, 1).
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum AttributeValue {
    Float([f32; 4]),
    Int([i32; 4]),
    Uint([u32; 4]),
}

fn filled<T: From<bool>>(count: usize, component: impl Fn(usize) -> T) -> [T; 4] {
    array::from_fn(|index| if index < count { component(index) } else { T::from(index == 3) })
}

impl AttributeValue {
    pub(super) fn plain(numbers: Numbers) -> Self {
        Self::Float(filled(numbers.len(), |index| numbers.f32(index)))
    }

    pub(super) fn normalized(numbers: Numbers) -> Self {
        Self::Float(filled(numbers.len(), |index| numbers.normalized(index)))
    }

    pub(super) fn integer(numbers: Numbers) -> Self {
        if numbers.scalar().is_signed() {
            Self::Int(filled(numbers.len(), |index| numbers.i32(index)))
        } else {
            Self::Uint(filled(numbers.len(), |index| numbers.u32(index)))
        }
    }

    /// The first `size` components of a word of the packed type `kind`.
    pub(super) fn unpack(kind: u32, size: u8, normalized: bool, word: u32) -> Self {
        if kind == gl::UNSIGNED_INT_10F_11F_11F_REV {
            // These floats are halves without the sign and the last bits of the mantissa.
            let halves = [(word & 0x7FF) << 4, (word >> 11 & 0x7FF) << 4, word >> 22 << 5];
            return Self::Float(filled(3, |index| f16::from_bits(halves[index] as u16).to_f32()));
        }
        let is_signed = kind == gl::INT_2_10_10_10_REV;
        Self::Float(filled(size.into(), |index| {
            let bits = if index == 3 { 2 } else { 10 };
            let top = word << (32 - 10 * index - bits);
            let value = if is_signed { (top as i32 >> (32 - bits)) as f32 } else { (top >> (32 - bits)) as f32 };
            let largest = ((1 << (bits - usize::from(is_signed))) - 1) as f32;
            if normalized { (value / largest).max(-1.0) } else { value }
        }))
    }
}
