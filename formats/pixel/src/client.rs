//! The `format` and `type` with which a program hands over or asks for pixels (GL 4.6, section 8.4.4).

use crate::Channel::{self, *};
use crate::{ComponentType, Field, Layout, Texel};

const BYTE: u32 = 0x1400;
const UNSIGNED_BYTE: u32 = 0x1401;
const SHORT: u32 = 0x1402;
const UNSIGNED_SHORT: u32 = 0x1403;
pub(crate) const INT: u32 = 0x1404;
pub(crate) const UNSIGNED_INT: u32 = 0x1405;
pub(crate) const FLOAT: u32 = 0x1406;
const HALF_FLOAT: u32 = 0x140B;
const HALF_FLOAT_OES: u32 = 0x8D61;
const BITMAP: u32 = 0x1A00;
const UNSIGNED_INT_24_8: u32 = 0x84FA;
const FLOAT_32_UNSIGNED_INT_24_8_REV: u32 = 0x8DAD;
const COLOR_INDEX: u32 = 0x1900;

/// Why a format and type describe no pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs)]
pub enum ClientFormatError {
    #[error("{0:#06x} is not a pixel format")]
    UnknownFormat(u32),
    #[error("{0:#06x} is not a pixel type")]
    UnknownType(u32),
    /// `GL_BITMAP` without indices, or `GL_DEPTH_STENCIL` without one of its two types.
    #[error("pixel format {format:#06x} does not take type {ty:#06x}")]
    TypeNotAccepted { format: u32, ty: u32 },
    #[error("pixel type {ty:#06x} does not fit the components of format {format:#06x}")]
    Mismatch { format: u32, ty: u32 },
}

impl ClientFormatError {
    /// Whether GL raises `GL_INVALID_ENUM`; otherwise it raises `GL_INVALID_OPERATION`.
    pub fn is_invalid_enum(self) -> bool {
        !matches!(self, Self::Mismatch { .. })
    }

    /// The number of the error that GL raises.
    pub fn gl(self) -> u32 {
        if self.is_invalid_enum() { 0x0500 } else { 0x0502 }
    }
}

/// The channels of a `format`, and whether they are integers. Colour indices travel as stencil indices do.
fn channels(format: u32) -> Option<(&'static [Channel], bool)> {
    Some(match format {
        COLOR_INDEX | 0x1901 => (&[Stencil], true),
        0x1902 => (&[Depth], false),
        0x84F9 => (&[Depth, Stencil], false),
        0x1903 | 0x8D94 => (&[Red], format == 0x8D94),
        0x1904 | 0x8D95 => (&[Green], format == 0x8D95),
        0x1905 | 0x8D96 => (&[Blue], format == 0x8D96),
        0x1906 | 0x8D97 => (&[Alpha], format == 0x8D97),
        0x8227 | 0x8228 => (&[Red, Green], format == 0x8228),
        0x1907 | 0x8C40 | 0x8D98 => (&[Red, Green, Blue], format == 0x8D98),
        0x1908 | 0x8C42 | 0x8D99 => (&[Red, Green, Blue, Alpha], format == 0x8D99),
        0x80E0 | 0x8D9A => (&[Blue, Green, Red], format == 0x8D9A),
        0x80E1 | 0x8D9B => (&[Blue, Green, Red, Alpha], format == 0x8D9B),
        0x8000 => (&[Alpha, Blue, Green, Red], false),
        0x1909 | 0x8D9C => (&[Luminance], format == 0x8D9C),
        0x190A | 0x8D9D => (&[Luminance, Alpha], format == 0x8D9D),
        _ => return None,
    })
}

/// How a `type` lays out components.
#[derive(Clone, Copy)]
enum Packing {
    /// One element of this many bits for each.
    Elements(ComponentType, u8),
    /// Integers of these widths in one element, the first in the highest bits.
    HighFirst(&'static [u8]),
    /// Integers of these widths in one element, the first in the lowest bits.
    LowFirst(&'static [u8]),
    /// Floats of these widths in a word, the first in the lowest bits.
    Floats(&'static [u8]),
    DepthStencil,
    Bitmap,
}

fn packing(ty: u32) -> Option<Packing> {
    use Packing::*;
    Some(match ty {
        BYTE => Elements(ComponentType::Snorm, 8),
        UNSIGNED_BYTE => Elements(ComponentType::Unorm, 8),
        SHORT => Elements(ComponentType::Snorm, 16),
        UNSIGNED_SHORT => Elements(ComponentType::Unorm, 16),
        INT => Elements(ComponentType::Snorm, 32),
        UNSIGNED_INT => Elements(ComponentType::Unorm, 32),
        HALF_FLOAT | HALF_FLOAT_OES => Elements(ComponentType::Float, 16),
        FLOAT => Elements(ComponentType::Float, 32),
        0x8032 => HighFirst(&[3, 3, 2]),
        0x8362 => LowFirst(&[3, 3, 2]),
        0x8363 => HighFirst(&[5, 6, 5]),
        0x8364 => LowFirst(&[5, 6, 5]),
        0x8033 => HighFirst(&[4, 4, 4, 4]),
        0x8365 => LowFirst(&[4, 4, 4, 4]),
        0x8034 => HighFirst(&[5, 5, 5, 1]),
        0x8366 => LowFirst(&[5, 5, 5, 1]),
        0x8035 => HighFirst(&[8, 8, 8, 8]),
        0x8367 => LowFirst(&[8, 8, 8, 8]),
        0x8036 => HighFirst(&[10, 10, 10, 2]),
        0x8368 => LowFirst(&[10, 10, 10, 2]),
        0x8C3B => Floats(&[11, 11, 10]),
        0x8C3E => Floats(&[9, 9, 9]),
        UNSIGNED_INT_24_8 | FLOAT_32_UNSIGNED_INT_24_8_REV => DepthStencil,
        BITMAP => Bitmap,
        _ => return None,
    })
}

fn packed(channels: &[Channel], widths: &[u8], component_type: ComponentType, high_first: bool) -> (Layout, u8) {
    let total = widths.iter().sum::<u8>().next_multiple_of(8);
    let fields = channels.iter().zip(widths).scan(0, |used, (&channel, &bits)| {
        *used += bits;
        Some(Field { channel, component_type, offset: if high_first { total - *used } else { *used - bits }, bits })
    });
    (Layout::new(fields, usize::from(total / 8)), total / 8)
}

fn depth_stencil(ty: u32) -> Layout {
    let (component_type, depth_offset, bits, stencil_offset, bytes) = match ty {
        UNSIGNED_INT_24_8 => (ComponentType::Unorm, 8, 24, 0, 4),
        _ => (ComponentType::Float, 0, 32, 32, 8),
    };
    let depth = Field { channel: Depth, component_type, offset: depth_offset, bits };
    let stencil = Field { channel: Stencil, component_type: ComponentType::Uint, offset: stencil_offset, bits: 8 };
    Layout::new([depth, stencil], bytes)
}

/// A valid pair of `format` and `type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ClientFormat {
    format: u32,
    ty: u32,
    layout: Layout,
    element_bytes: u8,
}

impl ClientFormat {
    /// Checks a `format` and `type` against each other.
    pub fn new(format: u32, ty: u32) -> Result<Self, ClientFormatError> {
        let (channels, integer) = channels(format).ok_or(ClientFormatError::UnknownFormat(format))?;
        let packing = packing(ty).ok_or(ClientFormatError::UnknownType(ty))?;
        let unsigned = if integer { ComponentType::Uint } else { ComponentType::Unorm };
        // Three packed components are always red, green and blue in that order.
        let fits = |widths: &[u8]| widths.len() == channels.len() && (widths.len() == 4 || channels[0] == Red);
        let (layout, element_bytes) = match (packing, channels) {
            (Packing::DepthStencil, [Depth, Stencil]) => (depth_stencil(ty), 4),
            (Packing::Bitmap, [Stencil]) => packed(channels, &[1], unsigned, false),
            (Packing::Bitmap, _) | (Packing::Elements(..), [Depth, Stencil]) => {
                return Err(ClientFormatError::TypeNotAccepted { format, ty });
            }
            (Packing::Elements(kind, bits), _) if kind != ComponentType::Float || !integer || channels == [Stencil] => {
                let component_type = match kind {
                    ComponentType::Unorm => unsigned,
                    ComponentType::Snorm if integer => ComponentType::Int,
                    _ => kind,
                };
                (packed(channels, &[bits; 4][..channels.len()], component_type, false).0, bits / 8)
            }
            (Packing::HighFirst(widths), _) if fits(widths) => packed(channels, widths, unsigned, true),
            (Packing::LowFirst(widths), _) if fits(widths) => packed(channels, widths, unsigned, false),
            (Packing::Floats(widths), _) if fits(widths) && !integer => {
                packed(channels, widths, ComponentType::Float, false)
            }
            _ => return Err(ClientFormatError::Mismatch { format, ty }),
        };
        Ok(Self { format, ty, layout, element_bytes })
    }

    /// GL's number for the `format`.
    pub fn format(self) -> u32 {
        self.format
    }

    /// GL's number for the `type`.
    pub fn ty(self) -> u32 {
        self.ty
    }

    /// The fields of a pixel. A bitmap's pixel is taken as a byte holding 0 or 1.
    #[inline]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// The size of a pixel; see [`Self::is_bitmap`] for the exception.
    #[inline]
    pub fn pixel_bytes(self) -> usize {
        self.layout.bytes()
    }

    /// The size of the unit that is byte-swapped, and to which buffer offsets must be aligned.
    pub fn element_bytes(self) -> usize {
        self.element_bytes.into()
    }

    /// How its first component is stored.
    #[inline]
    pub fn component_type(self) -> ComponentType {
        self.layout.fields()[0].component_type
    }

    /// Whether pixels are single bits.
    pub fn is_bitmap(self) -> bool {
        self.ty == BITMAP
    }

    /// Whether pixels are colour indices, which unpack where a stencil index would.
    pub fn is_color_index(self) -> bool {
        self.format == COLOR_INDEX
    }

    /// Whether pixels hold depth.
    pub fn has_depth(self) -> bool {
        self.layout.field(Depth).is_some()
    }

    /// Whether pixels hold stencil.
    pub fn has_stencil(self) -> bool {
        self.layout.field(Stencil).is_some() && !self.is_color_index()
    }

    /// Whether pixels hold neither depth nor stencil.
    pub fn is_color(self) -> bool {
        !self.has_depth() && !self.has_stencil()
    }

    /// Whether the format is one of the `_INTEGER` ones.
    pub fn is_integer(self) -> bool {
        self.layout.field(Stencil).is_none() && self.component_type().is_integer()
    }

    /// The pixel that `bytes` begins with.
    #[inline]
    pub fn unpack(&self, bytes: &[u8]) -> Texel {
        self.layout.decode(bytes)
    }

    /// Writes a pixel at the start of `bytes`. Luminance is taken from red.
    #[inline]
    pub fn pack(&self, texel: Texel, bytes: &mut [u8]) {
        self.layout.encode(texel, bytes);
    }
}
