//! Where a draw's vertices come from, and how they join up.

use crate::state::gl_enum;

gl_enum! {
    /// How vertices make primitives.
    Mode {
        Points = 0 "POINTS", Lines = 1 "LINES", LineLoop = 2 "LINE_LOOP", LineStrip = 3 "LINE_STRIP",
        Triangles = 4 "TRIANGLES", TriangleStrip = 5 "TRIANGLE_STRIP", TriangleFan = 6 "TRIANGLE_FAN",
        Quads = 7 "QUADS", QuadStrip = 8 "QUAD_STRIP", Polygon = 9 "POLYGON", LinesAdjacency = 10 "LINES_ADJACENCY",
        LineStripAdjacency = 11 "LINE_STRIP_ADJACENCY", TrianglesAdjacency = 12 "TRIANGLES_ADJACENCY",
        TriangleStripAdjacency = 13 "TRIANGLE_STRIP_ADJACENCY",
    }
}

gl_enum! {
    /// The type of an index.
    IndexType { U8 = 0x1401 "UNSIGNED_BYTE", U16 = 0x1403 "UNSIGNED_SHORT", U32 = 0x1405 "UNSIGNED_INT" }
}

impl IndexType {
    /// The size of an index.
    pub fn bytes(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::U16 => 2,
            Self::U32 => 4,
        }
    }
}

/// The vertices of one instance.
#[derive(Clone, Copy, Debug)]
pub enum Elements<'a> {
    Range {
        first: u32,
        count: u32,
    },
    /// Every whole index in `bytes`. `restart` is compared before `base_vertex` is added.
    Indexed {
        bytes: &'a [u8],
        ty: IndexType,
        base_vertex: i32,
        restart: Option<u32>,
    },
}

gl_enum! {
    /// The type of an attribute's components in memory.
    AttributeType {
        Float = 0x1406 "FLOAT", Byte = 0x1400 "BYTE", UnsignedByte = 0x1401 "UNSIGNED_BYTE", Short = 0x1402 "SHORT",
        UnsignedShort = 0x1403 "UNSIGNED_SHORT", Int = 0x1404 "INT", UnsignedInt = 0x1405 "UNSIGNED_INT",
        Double = 0x140A "DOUBLE", HalfFloat = 0x140B "HALF_FLOAT", HalfFloatOes = 0x8D61 "HALF_FLOAT_OES",
        Fixed = 0x140C "FIXED", Int2101010 = 0x8D9F "INT_2_10_10_10_REV",
        UnsignedInt2101010 = 0x8368 "UNSIGNED_INT_2_10_10_10_REV",
        UnsignedInt10f11f11f = 0x8C3B "UNSIGNED_INT_10F_11F_11F_REV",
    }
}

/// How one vertex's attribute lies in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AttributeFormat {
    pub ty: AttributeType,
    /// 1 to 4 components.
    pub size: u8,
    /// The size was `GL_BGRA`.
    pub bgra: bool,
    pub normalized: bool,
    /// From `glVertexAttribIPointer`: it stays an integer.
    pub integer: bool,
}

impl AttributeFormat {
    /// So many floats.
    pub const fn floats(size: u8) -> Self {
        Self { ty: AttributeType::Float, size, bgra: false, normalized: false, integer: false }
    }

    /// The size of one vertex's attribute, which is the stride of a tightly packed array.
    pub fn bytes(self) -> usize {
        use AttributeType::*;
        let size = usize::from(self.size.min(4));
        match self.ty {
            Byte | UnsignedByte => size,
            Short | UnsignedShort | HalfFloat | HalfFloatOes => 2 * size,
            Float | Int | UnsignedInt | Fixed => 4 * size,
            Double => 8 * size,
            Int2101010 | UnsignedInt2101010 | UnsignedInt10f11f11f => 4,
        }
    }
}

/// The values of one attribute.
#[derive(Clone, Copy, Debug)]
pub enum AttributeSource<'a> {
    /// The same for every vertex: the bits of floats or integers.
    Current([u32; 4]),
    /// Element n is at byte `offset + n * stride`; one that is not wholly within `bytes` reads as zero. `offset` is
    /// negative where `bytes` lacks the start of the array. A `stride` of 0 repeats one element.
    Array { bytes: &'a [u8], offset: i64, stride: u32, format: AttributeFormat, divisor: u32 },
}

/// An attribute and the location it feeds.
#[derive(Clone, Copy, Debug)]
pub struct VertexInput<'a> {
    pub location: u32,
    pub source: AttributeSource<'a>,
}
