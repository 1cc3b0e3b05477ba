//! Registers: one 32-bit value for each of 64 lanes.

use std::ops::{Index, IndexMut};

use crate::kernel::Register;

/// The most vertices, primitives or fragments in one batch.
pub const LANES: usize = 64;

/// A set of lanes, lane 0 being the lowest bit.
pub type Mask = u64;

/// One scalar in every lane: the bits of a float or an integer, or 0 or 1 for a boolean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C, align(64))]
pub struct Lanes(pub [u32; LANES]);

impl Default for Lanes {
    fn default() -> Self {
        Self::ZERO
    }
}

/// The lanes of a mask, lowest first.
pub(super) fn lanes_of(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then_some(mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        lane
    })
}

impl Lanes {
    /// Zero in every lane.
    pub const ZERO: Self = Self::splat(0);

    /// The same bits in every lane.
    pub const fn splat(bits: u32) -> Self {
        Self([bits; LANES])
    }

    /// The lanes as floats.
    #[inline(always)]
    pub fn floats(&self) -> &[f32; LANES] {
        bytemuck::cast_ref(&self.0)
    }

    /// The lanes as floats, to write.
    #[inline(always)]
    pub fn floats_mut(&mut self) -> &mut [f32; LANES] {
        bytemuck::cast_mut(&mut self.0)
    }

    /// The lanes as signed integers.
    #[inline(always)]
    pub fn ints(&self) -> &[i32; LANES] {
        bytemuck::cast_ref(&self.0)
    }
}

/// A machine's registers, indexed by those of the kernel it was last prepared for.
#[derive(Clone, Debug, Default)]
pub struct Registers(pub(super) Vec<Lanes>);

impl Index<Register> for Registers {
    type Output = Lanes;

    #[inline(always)]
    fn index(&self, register: Register) -> &Lanes {
        &self.0[register.0 as usize]
    }
}

impl IndexMut<Register> for Registers {
    #[inline(always)]
    fn index_mut(&mut self, register: Register) -> &mut Lanes {
        &mut self.0[register.0 as usize]
    }
}
