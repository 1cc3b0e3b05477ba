//! The value of one texel, whatever its format.

use crate::ComponentType;

/// Four words, each the bits of a float or an integer, as the format decides.
///
/// Colours are red, green, blue, alpha. Depth is a float in word 0, and stencil an integer in word 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Texel(pub [u32; 4]);

impl Texel {
    /// A colour of a normalised or floating-point format.
    #[inline]
    pub fn from_floats(values: [f32; 4]) -> Self {
        Self(values.map(f32::to_bits))
    }

    /// A colour of a signed integer format.
    #[inline]
    pub fn from_ints(values: [i32; 4]) -> Self {
        Self(values.map(i32::cast_unsigned))
    }

    /// A depth and a stencil index.
    #[inline]
    pub fn from_depth_stencil(depth: f32, stencil: u32) -> Self {
        Self([depth.to_bits(), stencil, 0, 0])
    }

    /// The words as floats.
    #[inline]
    pub fn floats(self) -> [f32; 4] {
        self.0.map(f32::from_bits)
    }

    /// The words as signed integers.
    #[inline]
    pub fn ints(self) -> [i32; 4] {
        self.0.map(u32::cast_signed)
    }

    /// The depth of a depth or depth-stencil texel.
    #[inline]
    pub fn depth(self) -> f32 {
        f32::from_bits(self.0[0])
    }

    /// The index of a stencil or depth-stencil texel.
    #[inline]
    pub fn stencil(self) -> u32 {
        self.0[1]
    }

    /// The numbers that a colour of the given type stands for.
    pub fn numbers(self, of: ComponentType) -> [f64; 4] {
        match of {
            ComponentType::Int => self.ints().map(f64::from),
            ComponentType::Uint => self.0.map(f64::from),
            _ => self.floats().map(f64::from),
        }
    }

    /// The nearest colour of type `to` to this colour of type `from`.
    #[inline]
    pub fn convert(self, from: ComponentType, to: ComponentType) -> Self {
        if from == to || !(from.is_integer() || to.is_integer()) {
            return self;
        }
        let numbers = self.numbers(from);
        match to {
            ComponentType::Int => Self::from_ints(numbers.map(|number| number as i32)),
            ComponentType::Uint => Self(numbers.map(|number| number as u32)),
            _ => Self::from_floats(numbers.map(|number| number as f32)),
        }
    }
}
