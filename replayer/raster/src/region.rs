//! Rectangles, boxes and single places within an image.

use std::ops::Range;

/// A rectangle of pixels, from its bottom left corner. A side of zero or less makes it empty.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Rect {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

impl Rect {
    /// The rectangle with that corner and size.
    pub const fn new(x: i32, y: i32, width: i32, height: i32) -> Self {
        Self { x, y, width, height }
    }

    /// The rectangle of that size at the origin.
    pub fn sized(width: u32, height: u32) -> Self {
        Self::new(0, 0, width.try_into().unwrap_or(i32::MAX), height.try_into().unwrap_or(i32::MAX))
    }

    /// The rectangle of those columns and rows.
    pub fn spanning(columns: Range<i32>, rows: Range<i32>) -> Self {
        let length = |range: &Range<i32>| range.end.saturating_sub(range.start).max(0);
        Self::new(columns.start, rows.start, length(&columns), length(&rows))
    }

    /// Its columns.
    pub fn columns(self) -> Range<i32> {
        self.x..self.x.saturating_add(self.width.max(0))
    }

    /// Its rows.
    pub fn rows(self) -> Range<i32> {
        self.y..self.y.saturating_add(self.height.max(0))
    }

    /// Whether it has no pixel.
    pub fn is_empty(self) -> bool {
        self.width <= 0 || self.height <= 0
    }

    /// How many pixels it has.
    pub fn area(self) -> u64 {
        self.width.max(0) as u64 * self.height.max(0) as u64
    }

    /// Whether it has that pixel.
    pub fn contains(self, x: i32, y: i32) -> bool {
        self.columns().contains(&x) && self.rows().contains(&y)
    }

    /// Whether it has every pixel of `other`.
    pub fn covers(self, other: Self) -> bool {
        self.intersect(other).area() == other.area()
    }

    /// The pixels in both.
    pub fn intersect(self, other: Self) -> Self {
        let common = |a: Range<i32>, b: Range<i32>| a.start.max(b.start)..a.end.min(b.end);
        Self::spanning(common(self.columns(), other.columns()), common(self.rows(), other.rows()))
    }

    /// The smallest rectangle around both.
    pub fn union(self, other: Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return if self.is_empty() { other } else { self };
        }
        let hull = |a: Range<i32>, b: Range<i32>| a.start.min(b.start)..a.end.max(b.end);
        Self::spanning(hull(self.columns(), other.columns()), hull(self.rows(), other.rows()))
    }

    /// This rectangle of one layer.
    pub fn in_layer(self, layer: u32) -> Region {
        Region { rect: self, layer, layers: 1 }
    }
}

/// A rectangle in a run of layers. What lies outside the image it is used on is ignored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Region {
    pub rect: Rect,
    /// The first layer.
    pub layer: u32,
    pub layers: u32,
}

impl Region {
    pub(crate) fn layer_range(self) -> Range<u32> {
        self.layer..self.layer.saturating_add(self.layers)
    }
}

/// One sample of one texel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location {
    pub x: u32,
    pub y: u32,
    pub layer: u32,
    pub sample: u32,
}

impl Location {
    /// The first sample of a texel.
    pub const fn new(x: u32, y: u32, layer: u32) -> Self {
        Self { x, y, layer, sample: 0 }
    }
}
