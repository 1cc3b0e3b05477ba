//! Conversions between floats and the narrow numbers that formats store.
//!
//! The normalised ones have no branch on the value, so that loops over them vectorise.

use half::f16;

/// Adding this leaves a float of magnitude below 2^22 rounded to an integer in the low bits of the sum.
const ROUNDER: f32 = 12_582_912.0;
const HALF_MANTISSA_BITS: u32 = 10;
const EXPONENT_BITS: u32 = 5;
const SHARED_MANTISSA_BITS: i32 = 9;
const SHARED_BIAS: i32 = 15;
const SHARED_LARGEST: f32 = 65_408.0;

/// The largest unsigned integer of `bits` bits.
#[inline(always)]
pub const fn mask(bits: u32) -> u32 {
    ((1u64 << bits) - 1) as u32
}

/// `value` limited to `low..=high`; NaN gives `low`.
#[inline(always)]
pub fn limit(value: f32, low: f32, high: f32) -> f32 {
    let raised = if value > low { value } else { low };
    if raised < high { raised } else { high }
}

/// The nearest integer, ties to even, to a value of magnitude below 2^22.
#[inline(always)]
pub fn round_small(value: f32) -> i32 {
    (value + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()).cast_signed()
}

/// The signed integer in the low `bits` bits.
#[inline(always)]
pub fn sign_extend(raw: u32, bits: u32) -> i32 {
    (raw << (32 - bits)).cast_signed() >> (32 - bits)
}

/// The float that an unsigned normalised number stands for.
#[inline(always)]
pub fn from_unorm(raw: u32, bits: u32) -> f32 {
    raw as f32 / mask(bits) as f32
}

/// The nearest unsigned normalised number.
#[inline(always)]
pub fn to_unorm(value: f32, bits: u32) -> u32 {
    let unit = limit(value, 0.0, 1.0);
    if bits <= 16 {
        round_small(unit * mask(bits) as f32).cast_unsigned()
    } else {
        (f64::from(unit) * f64::from(mask(bits)) + (1u64 << 52) as f64).to_bits() as u32
    }
}

/// The float that a signed normalised number stands for.
#[inline(always)]
pub fn from_snorm(raw: u32, bits: u32) -> f32 {
    limit(sign_extend(raw, bits) as f32 / mask(bits - 1) as f32, -1.0, 1.0)
}

/// The nearest signed normalised number.
#[inline(always)]
pub fn to_snorm(value: f32, bits: u32) -> u32 {
    let unit = if value.is_nan() { 0.0 } else { limit(value, -1.0, 1.0) };
    let rounded = if bits <= 16 {
        round_small(unit * mask(bits - 1) as f32)
    } else {
        (f64::from(unit) * f64::from(mask(bits - 1))).round() as i32
    };
    rounded.cast_unsigned() & mask(bits)
}

/// The value of a float of 10, 11, 16 or 32 bits.
#[inline(always)]
pub fn from_float(raw: u32, bits: u32) -> f32 {
    match bits {
        32 => f32::from_bits(raw),
        16 => f16::from_bits(raw as u16).to_f32_const(),
        _ => f16::from_bits((raw << (HALF_MANTISSA_BITS + EXPONENT_BITS - bits)) as u16).to_f32_const(),
    }
}

/// A float of 10, 11, 16 or 32 bits. The two narrowest have no sign, and round towards zero.
#[inline(always)]
pub fn to_float(value: f32, bits: u32) -> u32 {
    match bits {
        32 => value.to_bits(),
        16 => f16::from_f32_const(value).to_bits().into(),
        _ if value.is_nan() => mask(bits),
        _ => {
            let finite = if value == f32::INFINITY { value } else { limit(value, 0.0, f16::MAX.to_f32_const()) };
            u32::from(f16::from_f32_const(finite).to_bits()) >> (HALF_MANTISSA_BITS + EXPONENT_BITS - bits)
        }
    }
}

fn power_of_two(exponent: i32) -> f32 {
    f32::from_bits(((exponent + 127) as u32) << 23)
}

/// The colour in a word of `RGB9_E5`.
pub fn from_shared_exponent(word: u32) -> [f32; 3] {
    let scale = power_of_two((word >> 27) as i32 - SHARED_BIAS - SHARED_MANTISSA_BITS);
    [0, 9, 18].map(|shift| ((word >> shift) & mask(9)) as f32 * scale)
}

/// The nearest word of `RGB9_E5` (GL 4.6, section 8.5.2).
pub fn to_shared_exponent(colour: [f32; 3]) -> u32 {
    let colour = colour.map(|value| limit(value, 0.0, SHARED_LARGEST));
    let largest = colour[0].max(colour[1]).max(colour[2]);
    let mantissa =
        |value: f32, exponent: i32| (value * power_of_two(SHARED_BIAS + SHARED_MANTISSA_BITS - exponent) + 0.5) as u32;
    let mut exponent = ((largest.to_bits() >> 23) as i32 - 127).max(-SHARED_BIAS - 1) + 1 + SHARED_BIAS;
    if mantissa(largest, exponent) > mask(9) {
        exponent += 1;
    }
    let [red, green, blue] = colour.map(|value| mantissa(value, exponent));
    red | green << 9 | blue << 18 | (exponent as u32) << 27
}
