//! The sRGB transfer function (GL 4.6, sections 8.24 and 17.3.7).

use std::sync::LazyLock;

use crate::Texel;
use crate::number::{limit, to_unorm};

const LINEAR_SLOPE: f32 = 12.92;
const LINEAR_END: f32 = 0.003_130_8;

/// A least-squares fit of the curve to x, its square, fourth and eighth roots, and 1. Square roots are exact on every
/// CPU and vectorise, where a power is neither.
const FIT: [f32; 5] = [-0.020588, 0.654649, 0.688903, -0.319323, -0.003711];

static LINEAR: LazyLock<[f32; 256]> = LazyLock::new(|| {
    std::array::from_fn(|code| {
        let encoded = code as f64 / 255.0;
        let linear = if encoded <= 0.04045 { encoded / 12.92 } else { ((encoded + 0.055) / 1.055).powf(2.4) };
        linear as f32
    })
});

/// The linear value of each 8-bit code.
pub fn linear_table() -> &'static [f32; 256] {
    &LINEAR
}

/// The encoded form of a linear value, within a fiftieth of an 8-bit step.
#[inline(always)]
pub fn from_linear(linear: f32) -> f32 {
    let x = limit(linear, 0.0, 1.0);
    let square = x.sqrt();
    let fourth = square.sqrt();
    let curve = FIT[0] * x + FIT[1] * square + FIT[2] * fourth + FIT[3] * fourth.sqrt() + FIT[4];
    if x < LINEAR_END { x * LINEAR_SLOPE } else { curve }
}

/// The linear colour of a texel stored in 8-bit sRGB.
pub fn decode(texel: Texel) -> Texel {
    on_colour(texel, |encoded| LINEAR[to_unorm(encoded, 8) as usize])
}

/// The sRGB colour of a linear texel.
pub fn encode(texel: Texel) -> Texel {
    on_colour(texel, from_linear)
}

fn on_colour(texel: Texel, convert: impl Fn(f32) -> f32) -> Texel {
    let [red, green, blue, alpha] = texel.floats();
    Texel::from_floats([convert(red), convert(green), convert(blue), alpha])
}
