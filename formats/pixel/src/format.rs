//! Internal formats: how GL stores an image.

use std::fmt;

use crate::client::{self, ClientFormat};
use crate::table::{ROWS, Row, Sizing};
use crate::{Channel, Field, Layout, Texel};

/// Which channels a format has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum BaseFormat {
    Red,
    Rg,
    Rgb,
    Rgba,
    Alpha,
    Luminance,
    LuminanceAlpha,
    Intensity,
    Depth,
    Stencil,
    DepthStencil,
}

impl BaseFormat {
    fn facts(self) -> (u32, &'static str, &'static [Channel]) {
        use Channel::*;
        match self {
            Self::Red => (0x1903, "GL_RED", &[Red]),
            Self::Rg => (0x8227, "GL_RG", &[Red, Green]),
            Self::Rgb => (0x1907, "GL_RGB", &[Red, Green, Blue]),
            Self::Rgba => (0x1908, "GL_RGBA", &[Red, Green, Blue, Alpha]),
            Self::Alpha => (0x1906, "GL_ALPHA", &[Alpha]),
            Self::Luminance => (0x1909, "GL_LUMINANCE", &[Luminance]),
            Self::LuminanceAlpha => (0x190A, "GL_LUMINANCE_ALPHA", &[Luminance, Alpha]),
            Self::Intensity => (0x8049, "GL_INTENSITY", &[Intensity]),
            Self::Depth => (0x1902, "GL_DEPTH_COMPONENT", &[Depth]),
            Self::Stencil => (0x1901, "GL_STENCIL_INDEX", &[Stencil]),
            Self::DepthStencil => (0x84F9, "GL_DEPTH_STENCIL", &[Depth, Stencil]),
        }
    }

    /// GL's number for it.
    pub fn gl(self) -> u32 {
        self.facts().0
    }

    /// GL's name for it.
    pub fn name(self) -> &'static str {
        self.facts().1
    }

    /// Its channels, in the order stored.
    pub fn channels(self) -> &'static [Channel] {
        self.facts().2
    }

    /// Whether it is neither depth nor stencil.
    #[inline]
    pub fn is_color(self) -> bool {
        !self.has_depth() && !self.has_stencil()
    }

    /// Whether it holds depth.
    #[inline]
    pub fn has_depth(self) -> bool {
        matches!(self, Self::Depth | Self::DepthStencil)
    }

    /// Whether it holds stencil.
    #[inline]
    pub fn has_stencil(self) -> bool {
        matches!(self, Self::Stencil | Self::DepthStencil)
    }

    /// Whether it is one of the alpha, luminance and intensity formats that core profiles dropped.
    pub fn is_legacy(self) -> bool {
        matches!(self, Self::Alpha | Self::Luminance | Self::LuminanceAlpha | Self::Intensity)
    }
}

/// How the bits of a channel are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ComponentType {
    /// 0 to 1 in equal steps.
    Unorm,
    /// -1 to 1 in equal steps.
    Snorm,
    /// Floating point.
    Float,
    /// A signed integer.
    Int,
    /// An unsigned integer.
    Uint,
}

impl ComponentType {
    /// What GL's component type queries answer.
    pub fn gl(self) -> u32 {
        match self {
            Self::Unorm => 0x8C17,
            Self::Snorm => 0x8F9C,
            Self::Float => client::FLOAT,
            Self::Int => client::INT,
            Self::Uint => client::UNSIGNED_INT,
        }
    }

    /// Whether texels hold integers rather than floats.
    #[inline]
    pub fn is_integer(self) -> bool {
        matches!(self, Self::Int | Self::Uint)
    }
}

/// The width of each channel, as GL's size queries give them: 0 where absent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub struct Bits {
    pub red: u8,
    pub green: u8,
    pub blue: u8,
    pub alpha: u8,
    pub luminance: u8,
    pub intensity: u8,
    pub depth: u8,
    pub stencil: u8,
}

impl Bits {
    fn of(&mut self, channel: Channel) -> &mut u8 {
        match channel {
            Channel::Red => &mut self.red,
            Channel::Green => &mut self.green,
            Channel::Blue => &mut self.blue,
            Channel::Alpha => &mut self.alpha,
            Channel::Luminance => &mut self.luminance,
            Channel::Intensity => &mut self.intensity,
            Channel::Depth => &mut self.depth,
            Channel::Stencil => &mut self.stencil,
        }
    }
}

/// A block compression scheme: S3TC is BC1 to 3, RGTC and LATC are BC4 and 5, BPTC is BC6 and 7.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Codec {
    Bc1,
    Bc1Alpha,
    Bc2,
    Bc3,
    Bc4,
    Bc5,
    Bc6,
    Bc6Signed,
    Bc7,
    Etc2,
    Etc2Punchthrough,
    Etc2Alpha,
    EacR,
    EacRg,
}

/// The unit of a compressed format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    /// How it is decoded.
    pub codec: Codec,
    /// Texels across.
    pub width: u32,
    /// Texels up.
    pub height: u32,
    /// Its size.
    pub bytes: usize,
}

impl Block {
    /// The size of an image in such blocks, or `None` on overflow.
    pub fn image_bytes(self, width: u32, height: u32, depth: u32) -> Option<usize> {
        [width.div_ceil(self.width), height.div_ceil(self.height), depth]
            .into_iter()
            .try_fold(self.bytes, |bytes, count| bytes.checked_mul(count as usize))
    }
}

/// An internal format, with the bits that its storage really has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Format {
    row: u16,
    layout: Layout,
}

impl Format {
    /// The format that GL calls `internal_format`, with the bits its name asks for.
    pub fn from_gl(internal_format: u32) -> Option<Self> {
        ROWS.iter().position(|row| row.gl == internal_format).map(Self::nominal)
    }

    /// The format with this name, with or without `GL_`.
    pub fn from_name(name: &str) -> Option<Self> {
        ROWS.iter().position(|row| row.name == name || row.name.strip_prefix("GL_") == Some(name)).map(Self::nominal)
    }

    /// Every known format.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..ROWS.len()).map(Self::nominal)
    }

    fn nominal(row: usize) -> Self {
        Self::with_widths(row, ROWS[row].bits)
    }

    fn with_widths(index: usize, widths: [u8; 4]) -> Self {
        let row = &ROWS[index];
        let mut fields = [None; 4];
        let mut end = 0u8;
        for ((slot, &channel), bits) in fields.iter_mut().zip(row.base.channels()).zip(widths) {
            let offset = if end % 32 + bits > 32 { end.next_multiple_of(32) } else { end };
            let component_type = if channel == Channel::Stencil { ComponentType::Uint } else { row.component_type };
            *slot = Some(Field { channel, component_type, offset, bits });
            end = offset + bits;
        }
        let bytes = usize::from(end.div_ceil(8)).next_power_of_two();
        Self { row: index as u16, layout: Layout::new(fields.into_iter().flatten(), bytes) }
    }

    #[inline]
    fn row(self) -> &'static Row {
        &ROWS[usize::from(self.row)]
    }

    /// The same format stored with the bits that a driver chose. Widths that make no sense for it are ignored, as are
    /// those of channels it lacks.
    pub fn with_granted(self, mut granted: Bits) -> Self {
        if self.is_compressed() || self.is_srgb() || self.layout.has_shared_exponent() {
            return self;
        }
        let mut widths = [0; 4];
        for (width, field) in widths.iter_mut().zip(self.layout.fields()) {
            let bits = match *granted.of(field.channel) {
                0 if matches!(field.channel, Channel::Luminance | Channel::Intensity) => granted.red,
                bits => bits,
            };
            let sensible = match field.component_type {
                ComponentType::Float if field.channel == Channel::Depth => bits == 32,
                ComponentType::Float => matches!(bits, 10 | 11 | 16 | 32),
                ComponentType::Snorm | ComponentType::Int => (2..=32).contains(&bits),
                ComponentType::Unorm | ComponentType::Uint => (1..=32).contains(&bits),
            };
            *width = if sensible { bits } else { field.bits };
        }
        Self::with_widths(self.row.into(), widths)
    }

    /// The sized format that OpenGL ES gives this one when it is specified with `client` pixels (ES 3.2, table 8.10).
    pub fn effective(self, client: ClientFormat) -> Self {
        let Some(first) = client.layout().fields().first().filter(|_| !self.is_sized()) else { return self };
        let mut widths = [0; 4];
        for (width, &channel) in widths.iter_mut().zip(self.base().channels()) {
            *width = client.layout().field(channel).unwrap_or(*first).bits;
        }
        if first.channel == Channel::Depth && first.component_type == ComponentType::Unorm {
            widths[0] = widths[0].min(24);
        }
        self.sized_like(first.component_type, widths, self.is_srgb())
            .or_else(|| self.sized_like(self.component_type(), self.row().bits, self.is_srgb()))
            .unwrap_or(self)
    }

    fn sized_like(self, component_type: ComponentType, bits: [u8; 4], srgb: bool) -> Option<Self> {
        let wanted = (Sizing::Sized, self.base(), component_type, bits, srgb);
        ROWS.iter()
            .position(|row| (row.sizing, row.base, row.component_type, row.bits, row.srgb) == wanted)
            .map(Self::nominal)
    }

    /// The same storage without sRGB encoding.
    pub fn linear(self) -> Self {
        if self.is_srgb() {
            self.sized_like(self.component_type(), self.row().bits, false).unwrap_or(self)
        } else {
            self
        }
    }

    /// GL's number for it.
    pub fn gl(self) -> u32 {
        self.row().gl
    }

    /// GL's name for it, such as `GL_RGBA8`.
    pub fn name(self) -> &'static str {
        self.row().name
    }

    /// Which channels it has.
    #[inline]
    pub fn base(self) -> BaseFormat {
        self.row().base
    }

    /// How its colour or depth is stored; for stencil alone, an unsigned integer.
    #[inline]
    pub fn component_type(self) -> ComponentType {
        self.row().component_type
    }

    /// The width of each channel.
    pub fn bits(self) -> Bits {
        let mut bits = Bits::default();
        for field in self.layout.fields() {
            *bits.of(field.channel) = field.bits;
        }
        bits
    }

    /// Whether its colours are sRGB-encoded.
    #[inline]
    pub fn is_srgb(self) -> bool {
        self.row().srgb
    }

    /// Whether it is a colour format of integers.
    #[inline]
    pub fn is_integer(self) -> bool {
        self.base().is_color() && self.component_type().is_integer()
    }

    /// Whether its name settles its size, as immutable storage demands.
    pub fn is_sized(self) -> bool {
        matches!(self.row().sizing, Sizing::Sized | Sizing::Blocks(_))
    }

    /// Whether it is compressed, by a named scheme or one that the driver picks.
    pub fn is_compressed(self) -> bool {
        matches!(self.row().sizing, Sizing::Generic | Sizing::Blocks(_))
    }

    /// The block of a named compression scheme.
    pub fn block(self) -> Option<Block> {
        use Codec::*;
        let Sizing::Blocks(codec) = self.row().sizing else { return None };
        let bytes = if matches!(codec, Bc1 | Bc1Alpha | Bc4 | Etc2 | Etc2Punchthrough | EacR) { 8 } else { 16 };
        Some(Block { codec, width: 4, height: 4, bytes })
    }

    /// How a texel is stored here: padded to a power of two bytes, and decoded if the format is compressed.
    #[inline]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The bits of a texel without padding, by which views and raw copies are compatible.
    pub fn texel_bits(self) -> u32 {
        if self.layout.has_shared_exponent() {
            return 32;
        }
        self.layout.fields().iter().map(|field| u32::from(field.bits)).sum()
    }

    /// A texel as `ReadPixels` and `GetTexImage` see it: luminance and intensity in red alone.
    #[inline]
    pub fn read_back(self, texel: Texel) -> Texel {
        match self.base() {
            BaseFormat::Luminance | BaseFormat::LuminanceAlpha => Texel([texel.0[0], 0, 0, texel.0[3]]),
            BaseFormat::Intensity => Texel([texel.0[0], 0, 0, self.layout.absent().0[3]]),
            _ => texel,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl fmt::Debug for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let widths: Vec<u8> = self.layout.fields().iter().map(|field| field.bits).collect();
        write!(formatter, "{}{widths:?}", self.name())
    }
}
