//! A run of numbers of one C type, read as any other.

use crate::{Scalar, Value};

/// Numbers of one C type. Every reader converts, and gives 0 past the end.
#[derive(Clone, Copy, Debug)]
pub struct Numbers<'a> {
    storage: Storage<'a>,
    scalar: Scalar,
    is_pure_integer: bool,
}

#[derive(Clone, Copy, Debug)]
enum Storage<'a> {
    Separate(&'a [Value]),
    /// Little-endian elements, in one run followed by another.
    Packed([&'a [u8]; 2]),
}

impl<'a> Numbers<'a> {
    /// The numbers that little-endian `bytes` hold.
    pub fn packed(scalar: Scalar, bytes: &'a [u8]) -> Self {
        Self::pair(scalar, [bytes, &[]])
    }

    pub(super) fn pair(scalar: Scalar, runs: [&'a [u8]; 2]) -> Self {
        Self { storage: Storage::Packed(runs), scalar, is_pure_integer: false }
    }

    pub(super) fn separate(scalar: Scalar, values: &'a [Value]) -> Self {
        Self { storage: Storage::Separate(values), scalar, is_pure_integer: false }
    }

    pub(super) fn pure_integer(self) -> Self {
        Self { is_pure_integer: true, ..self }
    }

    /// How many numbers there are.
    #[inline]
    pub fn len(&self) -> usize {
        match self.storage {
            Storage::Separate(values) => values.len(),
            Storage::Packed([first, second]) => (first.len() + second.len()) >> self.scalar.size().trailing_zeros(),
        }
    }

    /// Whether there are none, as in an output that was not recorded.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The C type that the program used.
    #[inline]
    pub fn scalar(&self) -> Scalar {
        self.scalar
    }

    /// Whether the program gave floats or doubles.
    #[inline]
    pub fn is_float(&self) -> bool {
        self.scalar.is_float()
    }

    /// Whether they came through an `Iiv` or `Iuiv` function, which keeps integers unconverted.
    pub fn is_pure_integer(&self) -> bool {
        self.is_pure_integer
    }

    /// The bits of a packed element.
    fn bits(&self, [first, second]: [&[u8]; 2], index: usize) -> u64 {
        let size = self.scalar.size();
        let start = index.saturating_mul(size);
        let rest = if start < first.len() { &first[start..] } else { second.get(start - first.len()..).unwrap_or(&[]) };
        match (size, rest) {
            (4, [a, b, c, d, ..]) => u32::from_le_bytes([*a, *b, *c, *d]).into(),
            _ => rest.get(..size).map_or(0, |bytes| bytes.iter().rfold(0, |bits, byte| bits << 8 | u64::from(*byte))),
        }
    }

    /// One number, in the form that a scalar argument has.
    pub fn value(&self, index: usize) -> Value {
        match self.storage {
            Storage::Separate(values) => values.get(index).cloned().unwrap_or(Value::Int(0)),
            Storage::Packed(runs) => Value::from_bits(self.scalar, self.bits(runs, index)),
        }
    }

    /// One number; a float is rounded to the nearest integer.
    #[inline]
    pub fn i64(&self, index: usize) -> i64 {
        match self.storage {
            Storage::Separate(values) => values.get(index).map_or(0, Value::as_i64),
            Storage::Packed(_) => self.value(index).as_i64(),
        }
    }

    /// One number, wrapped as C converts it.
    #[inline]
    pub fn i32(&self, index: usize) -> i32 {
        self.i64(index) as i32
    }

    /// One number, wrapped as C converts it.
    #[inline]
    pub fn u32(&self, index: usize) -> u32 {
        self.i64(index) as u32
    }

    /// One number.
    #[inline]
    pub fn f64(&self, index: usize) -> f64 {
        match self.storage {
            Storage::Separate(values) => values.get(index).map_or(0.0, Value::as_f64),
            Storage::Packed(_) => self.value(index).as_f64(),
        }
    }

    /// One number.
    #[inline]
    pub fn f32(&self, index: usize) -> f32 {
        self.f64(index) as f32
    }

    /// One number as a colour component: the range of an integer type maps to 0..=1 or -1..=1.
    pub fn normalized(&self, index: usize) -> f32 {
        if self.is_float() {
            return self.f32(index);
        }
        let magnitude_bits = 8 * self.scalar.size() - usize::from(self.scalar.is_signed());
        (self.f64(index) / (u64::MAX >> (64 - magnitude_bits)) as f64).max(-1.0) as f32
    }

    /// All the numbers, as [`i32`](Self::i32) reads them.
    pub fn i32s(self) -> impl ExactSizeIterator<Item = i32> + 'a {
        (0..self.len()).map(move |index| self.i32(index))
    }

    /// All the numbers, as [`u32`](Self::u32) reads them.
    pub fn u32s(self) -> impl ExactSizeIterator<Item = u32> + 'a {
        (0..self.len()).map(move |index| self.u32(index))
    }

    /// All the numbers, as [`f32`](Self::f32) reads them.
    pub fn f32s(self) -> impl ExactSizeIterator<Item = f32> + 'a {
        (0..self.len()).map(move |index| self.f32(index))
    }

    /// The first `N` numbers.
    pub fn floats<const N: usize>(&self) -> [f32; N] {
        std::array::from_fn(|index| self.f32(index))
    }
}
