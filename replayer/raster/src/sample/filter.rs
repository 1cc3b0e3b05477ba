//! Reads and filters the texels of one level.

use fbscope_glsl::Dimension;
use fbscope_pixel::number::{limit, round_small};
use fbscope_pixel::{ComponentType, Field};

use super::address::{self, Addressing, Axis};
use super::{Origin, Trace, Unit, cube};
use crate::lanes::{self, Lanes, Mask, Store, ZERO, each_lane, has, members, vectorised};
use crate::{CompareFunc, Filter, Location, Wrap};

/// A look-up within one level.
#[derive(Clone, Copy)]
pub struct Probe<'a> {
    pub level: usize,
    pub filter: Filter,
    pub coordinates: [&'a Lanes; 3],
    pub offsets: [&'a Lanes; 3],
    /// The layer, counted from the view's first, unless the texture is 3D.
    pub layer: &'a Lanes,
    pub compare: Option<&'a Lanes>,
    /// The set of the format's fields that are wanted.
    pub fields: u8,
    pub mask: Mask,
    pub width: usize,
    /// This level's share of each lane's result.
    pub share: &'a Lanes,
}

/// The up to four texels of one slice that each lane reads: low and high x in the low row, then in the high row.
pub struct Footprint {
    axes: [Axis; 3],
    pub indices: [Lanes; 4],
    /// The lanes in which each is the border.
    pub outside: [Mask; 4],
    words: [[Lanes; 4]; 4],
    /// One field of each, after [`Self::decode`].
    pub values: [Lanes; 4],
    spare: Lanes,
}

impl Footprint {
    pub const EMPTY: Self = Self {
        axes: [Axis::EMPTY; 3],
        indices: [Lanes::ZERO; 4],
        outside: [0; 4],
        words: [[Lanes::ZERO; 4]; 4],
        values: [Lanes::ZERO; 4],
        spare: Lanes::ZERO,
    };

    /// Filters the wanted fields into their entries of `out`.
    pub fn filter(&mut self, out: &mut [Lanes; 4], unit: &Unit<'_>, probe: &Probe<'_>, trace: &mut Trace) {
        self.locate(unit, probe);
        let ([across, up, _], volume) = (&self.axes, unit.axes() == 3);
        let linear =
            probe.filter == Filter::Linear && (volume || !unit.snaps || !address::on_centres(across, up, probe.mask));
        let taps = if linear { 4 } else { 1 };
        for slice in 0..if linear && volume { 2 } else { 1 } {
            self.index(unit, probe, slice, taps);
            self.read(unit, probe, taps);
            self.account(unit, probe, taps, trace, |tap, lane| {
                let share = |axis: usize, high: bool| {
                    let fraction = self.axes[axis].fraction.floats()[lane];
                    if !linear {
                        1.0
                    } else if high {
                        fraction
                    } else {
                        1.0 - fraction
                    }
                };
                let within = share(0, tap & 1 != 0) * share(1, tap & 2 != 0);
                probe.share.floats()[lane] * if volume { within * share(2, slice == 1) } else { within }
            });
            for field in members(probe.fields.into()) {
                if !linear {
                    decode_tap(&mut out[field], &self.words[0], self.outside[0], unit, probe, field);
                    continue;
                }
                if !unit.in_bytes {
                    self.decode(unit, probe, field, taps);
                }
                let ([x, y, z], filtered) = (&self.axes, if slice == 0 { &mut out[field] } else { &mut self.spare });
                if unit.in_bytes {
                    bilinear_bytes(filtered, &self.words, unit.codec.fields()[field].shift(), &x.fraction, &y.fraction);
                } else {
                    bilinear(filtered, &self.values, &x.fraction, &y.fraction, unit.snaps);
                }
                if slice == 1 {
                    blend_towards(&mut out[field], &self.spare, &z.fraction, Mask::MAX, unit.in_bytes);
                }
            }
        }
    }

    /// Finds the texels along each axis.
    pub fn locate(&mut self, unit: &Unit<'_>, probe: &Probe<'_>) {
        let (image, &Unit { in_bytes, snaps, .. }) = (unit.levels[probe.level], unit);
        let sizes = [image.width(), image.height(), image.layers()];
        for (number, axis) in self.axes.iter_mut().enumerate().take(unit.axes().max(2)) {
            let size = sizes[number];
            let scale = if unit.ty.dimension == Dimension::Rectangle { 1.0 } else { size as f32 };
            let mut how =
                Addressing { size, scale, wrap: unit.sampler.wrap[number], filter: probe.filter, in_bytes, snaps };
            if number >= unit.axes() {
                address::address(axis, &ZERO, &ZERO, Addressing { size: 1, wrap: Wrap::ClampToEdge, ..how });
                continue;
            }
            if unit.is_seamless() {
                how.wrap = if probe.filter == Filter::Linear { Wrap::ClampToBorder } else { Wrap::ClampToEdge };
            }
            address::address(axis, probe.coordinates[number], probe.offsets[number], how);
        }
    }

    /// Finds the index of each tap within the low or high slice.
    pub fn index(&mut self, unit: &Unit<'_>, probe: &Probe<'_>, slice: usize, taps: usize) {
        let shape = unit.levels[probe.level].shape();
        let [x, y, z] = &self.axes;
        let (layer, beyond) = if unit.axes() == 3 { (&z.texels[slice], z.outside[slice]) } else { (probe.layer, 0) };
        let start = shape.index(Location::new(0, 0, unit.first_layer));
        let strides = [shape.row_stride(), shape.layer_stride(), start].map(|stride| stride as u32);
        for tap in 0..taps {
            let (column, row) = (tap & 1, tap >> 1);
            address::index(&mut self.indices[tap], &x.texels[column], &y.texels[row], layer, strides);
            self.outside[tap] = x.outside[column] | y.outside[row] | beyond;
            if !unit.is_seamless() {
                continue;
            }
            for lane in members(std::mem::take(&mut self.outside[tap]) & probe.mask) {
                let side = |axis: &Axis, end: usize| if has(axis.outside[end], lane) { [-1.0, 1.0][end] } else { 0.0 };
                let (layer, texel) = (layer.0[lane], [x.texels[column].0[lane], y.texels[row].0[lane]]);
                let (face, x, y) = cube::neighbour(layer % 6, texel, [side(x, column), side(y, row)], shape.width);
                self.indices[tap].0[lane] = (start + shape.index(Location::new(x, y, layer - layer % 6 + face))) as u32;
            }
        }
    }

    /// Fetches the words that hold the wanted fields.
    pub fn read(&mut self, unit: &Unit<'_>, probe: &Probe<'_>, taps: usize) {
        let store = Store::of(unit.levels[probe.level]);
        let wanted = members(probe.fields.into()).last().map_or(0, |field| unit.codec.fields()[field].word() + 1);
        for (words, indices) in self.words.iter_mut().zip(&self.indices).take(taps) {
            store.read(&mut words[..wanted], indices, probe.width);
        }
    }

    /// Tells the trace what was read, given the weight of each tap in each lane.
    #[inline]
    pub fn account(
        &self,
        unit: &Unit<'_>,
        probe: &Probe<'_>,
        taps: usize,
        trace: &mut Trace,
        weight: impl Fn(usize, usize) -> f32,
    ) {
        if probe.mask & trace.live != 0 {
            trace.read_level(unit.index, probe.level);
        }
        if unit.marked || trace.watched != 0 {
            let (image, level) = (unit.levels[probe.level], probe.level);
            let origin = Origin { image, aspect: unit.aspect, sampler: Some(unit.index), level };
            for tap in 0..taps {
                trace.read(origin, probe.mask & !self.outside[tap], &self.indices[tap].0, |lane| weight(tap, lane));
            }
        }
    }

    /// Decodes one field of each tap.
    #[inline]
    pub fn decode(&mut self, unit: &Unit<'_>, probe: &Probe<'_>, field: usize, taps: usize) {
        for ((values, words), &outside) in self.values.iter_mut().zip(&self.words).zip(&self.outside).take(taps) {
            decode_tap(values, words, outside, unit, probe, field);
        }
    }
}

/// One field of one tap, with the border and any comparison applied.
#[inline(always)]
fn decode_tap(out: &mut Lanes, words: &[Lanes; 4], outside: Mask, unit: &Unit<'_>, probe: &Probe<'_>, field: usize) {
    let field = unit.codec.fields()[field];
    unit.codec.decode_field(out, words, field);
    if outside != 0 {
        unit.fill_border(out, field, outside);
    }
    if let Some(references) = probe.compare {
        compare(out, references, unit.sampler.compare_func, field.component_type == ComponentType::Unorm);
    }
}

impl Unit<'_> {
    #[inline(never)]
    fn fill_border(&self, out: &mut Lanes, field: Field, lanes: Mask) {
        lanes::copy(out, &Lanes::splat(self.border(field)), lanes);
    }

    fn is_seamless(&self) -> bool {
        self.sampler.seamless && self.ty.dimension == Dimension::Cube
    }
}

/// Exact where both ends are the same.
#[inline(always)]
fn lerp(from: f32, to: f32, share: f32) -> f32 {
    from + share * (to - from)
}

vectorised! {
    /// With `snaps`, a lane on a texel's centre gets just what it would in a batch that read one texel.
    fn bilinear(out: &mut Lanes, corners: &[Lanes; 4], across: &Lanes, up: &Lanes, snaps: bool) {
        let [a, b, c, d] = [corners[0].floats(), corners[1].floats(), corners[2].floats(), corners[3].floats()];
        let (across, up) = (across.floats(), up.floats());
        each_lane!(float out, |lane| {
            let mixed = lerp(lerp(a[lane], b[lane], across[lane]), lerp(c[lane], d[lane], across[lane]), up[lane]);
            if snaps & (across[lane] == 0.0) & (up[lane] == 0.0) { a[lane] } else { mixed }
        });
    }
}

/// Between two bytes by so many 256ths, with halves rounded up.
#[inline(always)]
fn lerp_bytes(from: i32, to: i32, share: i32) -> i32 {
    from.wrapping_add(share.wrapping_mul(to.wrapping_sub(from)).wrapping_add(128) >> 8)
}

vectorised! {
    /// Filters the byte at bit `shift` of each corner's first word.
    fn bilinear_bytes(out: &mut Lanes, corners: &[[Lanes; 4]; 4], shift: u32, across: &Lanes, up: &Lanes) {
        let byte = |corner: usize, lane: usize| (corners[corner][0].0[lane] >> (shift & 31) & 0xFF) as i32;
        each_lane!(float out, |lane| {
            let (across, up) = (round_small(across.floats()[lane] * 256.0), round_small(up.floats()[lane] * 256.0));
            let low = lerp_bytes(byte(0, lane), byte(1, lane), across);
            lerp_bytes(low, lerp_bytes(byte(2, lane), byte(3, lane), across), up) as f32 * (1.0 / 255.0)
        });
    }
}

vectorised! {
    /// Moves the lanes of `mask` by their share towards `to`.
    pub fn blend_towards(values: &mut Lanes, to: &Lanes, shares: &Lanes, mask: Mask, in_bytes: bool) {
        each_lane!(float values, |lane| {
            let (from, to, share) = (values.floats()[lane], to.floats()[lane], shares.floats()[lane]);
            let steps = round_small((share * 256.0).floor());
            let byte = lerp_bytes(round_small(from * 255.0), round_small(to * 255.0), steps);
            let blended = if in_bytes { byte as f32 * (1.0 / 255.0) } else { lerp(from, to, share) };
            if has(mask, lane) { blended } else { from }
        });
    }
}

vectorised! {
    fn compare(depths: &mut Lanes, references: &Lanes, func: CompareFunc, normalised: bool) {
        let [less, equal, greater] = func.accepts();
        let (low, high) = if normalised { (0.0, 1.0) } else { (f32::NEG_INFINITY, f32::INFINITY) };
        each_lane!(float depths, |lane| {
            let (reference, depth) = (limit(references.floats()[lane], low, high), depths.floats()[lane]);
            let passes = (reference < depth) & less | (reference == depth) & equal | (reference > depth) & greater;
            if passes { 1.0 } else { 0.0 }
        });
    }
}
