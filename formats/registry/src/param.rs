//! What is known about a parameter or a return value.

/// A parameter or a return value.
#[derive(Clone, Copy, Debug)]
pub struct Param {
    /// The name in the registry.
    pub name: &'static str,
    /// The C type of the value, or of each element behind a pointer.
    pub scalar: Scalar,
    /// Whether it is a value or a pointer, and to what.
    pub shape: Shape,
    /// What its numbers stand for.
    pub meaning: Meaning,
    /// How much lies behind a pointer.
    pub length: Length,
    /// Whether GL writes through the pointer.
    pub is_output: bool,
}

impl Param {
    pub(crate) const fn new(
        name: &'static str,
        scalar: Scalar,
        shape: Shape,
        meaning: Meaning,
        length: Length,
        is_output: bool,
    ) -> Self {
        Self { name, scalar, shape, meaning, length, is_output }
    }
}

/// A C number type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Bool,
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
    /// A pointer that is never followed: a sync object, a callback, a mapping.
    Handle,
}

impl Scalar {
    /// The size in bytes.
    #[inline]
    pub fn size(self) -> usize {
        match self {
            Self::Bool | Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 | Self::Handle => 8,
        }
    }

    /// Whether it is `float` or `double`.
    #[inline]
    pub fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// Whether it is a signed integer.
    #[inline]
    pub fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64)
    }

    /// The integer of this type that the low bits of `bits` hold.
    #[inline]
    pub fn extend(self, bits: u64) -> i64 {
        let unused = 64 - 8 * self.size();
        if self.is_signed() { ((bits << unused) as i64) >> unused } else { ((bits << unused) >> unused) as i64 }
    }
}

/// Whether a parameter is a value or a pointer, and to what.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// One number.
    Scalar,
    /// A pointer to numbers.
    Array,
    /// A string.
    Text,
    /// An array of strings that GL reads as one.
    Source,
    /// An array of strings.
    Texts,
    /// An untyped pointer, which may be an offset into a buffer.
    Memory,
    /// An array of untyped pointers.
    Memories,
}

/// What a parameter's numbers stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Meaning {
    Number,
    /// The name of an object.
    Object(ObjectKind),
    Enum,
    /// An enum or a number, as another argument decides.
    Setting,
    /// A primitive type.
    Primitive,
    /// An enum among which are `GL_ZERO` and `GL_ONE`.
    Factor,
    /// An error code.
    Error,
    /// A mask whose bits have no names here.
    Bits,
    ClearMask,
    AttribMask,
    ClientAttribMask,
    /// Flags of a buffer's storage or mapping.
    Access,
}

impl Meaning {
    /// Whether values are unions of bits.
    pub fn is_mask(self) -> bool {
        matches!(self, Self::Bits | Self::ClearMask | Self::AttribMask | Self::ClientAttribMask | Self::Access)
    }
}

/// A name space of GL objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ObjectKind {
    Texture,
    Buffer,
    Framebuffer,
    Renderbuffer,
    Program,
    Shader,
    Sampler,
    Query,
    VertexArray,
}

/// How much lies behind a pointer. Numbers that are not counts are positions of other parameters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    /// Not known, so a call that passes data here is marked as unencoded.
    Unknown,
    /// Only the address matters.
    Address,
    /// So many elements.
    Fixed(u8),
    /// A parameter's value times a count.
    Counted(u8, u8),
    /// The [`value_count`](crate::value_count) of a parameter.
    ByEnum(u8),
    /// A string that ends in a zero byte.
    Terminated,
    /// A string of a parameter's length, or terminated if that is not positive.
    Text(u8),
    /// Pixels of the call's size, format and type.
    Image,
    /// Pixels of a whole texture level.
    Level,
    /// `imageSize` bytes of compressed pixels.
    Compressed,
    /// A whole compressed texture level.
    CompressedLevel,
    /// One pixel of the call's format and type.
    Texel,
    /// One bit for each pixel of the call's size, or of a stipple pattern.
    Bitmap,
    /// The indices of a draw.
    Indices,
    /// The commands of an indirect draw.
    Indirect,
    /// The names given to `glCallLists`.
    Lists,
    /// The control points of an evaluator.
    ControlPoints,
}
