//! A pixel as little-endian bit fields, and its conversion to and from a [`Texel`].

use crate::number::{self, mask};
use crate::{ComponentType, Texel};

/// What a field of a pixel holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Channel {
    Red,
    Green,
    Blue,
    Alpha,
    Luminance,
    Intensity,
    Depth,
    Stencil,
}

impl Channel {
    /// The words of a [`Texel`] that the channel fills. It is stored from the first.
    #[inline]
    pub fn words(self) -> std::ops::Range<usize> {
        match self {
            Self::Red | Self::Depth => 0..1,
            Self::Green | Self::Stencil => 1..2,
            Self::Blue => 2..3,
            Self::Alpha => 3..4,
            Self::Luminance => 0..3,
            Self::Intensity => 0..4,
        }
    }
}

/// One channel of a pixel. It never crosses a 32-bit boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    /// What it holds.
    pub channel: Channel,
    /// How its bits are read.
    pub component_type: ComponentType,
    /// Its lowest bit, counted from the start of the pixel.
    pub offset: u8,
    /// Its width.
    pub bits: u8,
}

impl Field {
    /// Which 32-bit word of the pixel holds the field.
    #[inline(always)]
    pub fn word(self) -> usize {
        usize::from(self.offset / 32) % 4
    }

    /// The field's lowest bit within its word.
    #[inline(always)]
    pub fn shift(self) -> u32 {
        u32::from(self.offset % 32)
    }

    /// The field's bits within its word.
    #[inline(always)]
    pub fn mask(self) -> u32 {
        mask(self.bits.into()) << self.shift()
    }

    /// The texel word for the field within `word`.
    #[inline(always)]
    pub fn decode(self, word: u32) -> u32 {
        let bits = u32::from(self.bits);
        let raw = (word >> self.shift()) & mask(bits);
        match self.component_type {
            ComponentType::Unorm => number::from_unorm(raw, bits).to_bits(),
            ComponentType::Snorm => number::from_snorm(raw, bits).to_bits(),
            ComponentType::Float if self.channel == Channel::Stencil => number::from_float(raw, bits) as u32,
            ComponentType::Float => number::from_float(raw, bits).to_bits(),
            ComponentType::Int => number::sign_extend(raw, bits).cast_unsigned(),
            ComponentType::Uint => raw,
        }
    }

    /// The field, in place within its word, for a texel word. Colours saturate and stencil indices wrap.
    #[inline(always)]
    pub fn encode(self, value: u32) -> u32 {
        let bits = u32::from(self.bits);
        let index = self.channel == Channel::Stencil;
        let raw = match self.component_type {
            ComponentType::Unorm => number::to_unorm(f32::from_bits(value), bits),
            ComponentType::Snorm => number::to_snorm(f32::from_bits(value), bits),
            ComponentType::Float if index => number::to_float(value as f32, bits),
            ComponentType::Float => number::to_float(f32::from_bits(value), bits),
            ComponentType::Int if index => value & mask(bits - 1),
            ComponentType::Int => {
                let largest = mask(bits - 1).cast_signed();
                value.cast_signed().min(largest).max(!largest).cast_unsigned() & mask(bits)
            }
            ComponentType::Uint if index => value & mask(bits),
            ComponentType::Uint => value.min(mask(bits)),
        };
        raw << self.shift()
    }
}

/// The fields of a pixel of at most 16 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    fields: [Field; 4],
    count: u8,
    bytes: u8,
}

impl Layout {
    const UNUSED: Field = Field { channel: Channel::Red, component_type: ComponentType::Uint, offset: 0, bits: 0 };

    pub(crate) fn new(given: impl IntoIterator<Item = Field>, bytes: usize) -> Self {
        let mut layout = Self { fields: [Self::UNUSED; 4], count: 0, bytes: bytes as u8 };
        for (slot, field) in layout.fields.iter_mut().zip(given) {
            *slot = field;
            layout.count += 1;
        }
        layout
    }

    /// The channels present.
    #[inline]
    pub fn fields(&self) -> &[Field] {
        &self.fields[..usize::from(self.count)]
    }

    /// The field of one channel.
    #[inline]
    pub fn field(&self, channel: Channel) -> Option<Field> {
        self.fields().iter().copied().find(|field| field.channel == channel)
    }

    /// The size of a pixel.
    #[inline]
    pub fn bytes(&self) -> usize {
        self.bytes.into()
    }

    /// Whether the fields are mantissas that share an exponent, which they cannot be converted without.
    #[inline]
    pub fn has_shared_exponent(&self) -> bool {
        self.fields[0].component_type == ComponentType::Float && self.fields[0].bits == 9
    }

    /// What absent channels read as: zero, and an alpha of one.
    #[inline]
    pub fn absent(&self) -> Texel {
        match self.fields[0] {
            Field { channel: Channel::Depth | Channel::Stencil, .. } => Texel::default(),
            field if field.component_type.is_integer() => Texel([0, 0, 0, 1]),
            _ => Texel::from_floats([0.0, 0.0, 0.0, 1.0]),
        }
    }

    /// The texel in a pixel's words. Luminance and intensity are replicated; sRGB stays encoded.
    #[inline]
    pub fn decode_words(&self, words: [u32; 4]) -> Texel {
        if self.has_shared_exponent() {
            let [red, green, blue] = number::from_shared_exponent(words[0]);
            return Texel::from_floats([red, green, blue, 1.0]);
        }
        let mut texel = self.absent();
        for field in self.fields() {
            texel.0[field.channel.words()].fill(field.decode(words[field.word()]));
        }
        texel
    }

    /// The words of the nearest pixel to a texel. Luminance and intensity come from red.
    #[inline]
    pub fn encode_words(&self, texel: Texel) -> [u32; 4] {
        let mut words = [0; 4];
        if self.has_shared_exponent() {
            let [red, green, blue, _] = texel.floats();
            words[0] = number::to_shared_exponent([red, green, blue]);
            return words;
        }
        for field in self.fields() {
            words[field.word()] |= field.encode(texel.0[field.channel.words().start]);
        }
        words
    }

    /// The texel in the pixel that `bytes` begins with. Missing bytes count as zero.
    #[inline]
    pub fn decode(&self, bytes: &[u8]) -> Texel {
        let mut words = [0u32; 4];
        let length = self.bytes().min(bytes.len());
        bytemuck::bytes_of_mut(&mut words)[..length].copy_from_slice(&bytes[..length]);
        self.decode_words(words)
    }

    /// Writes a pixel at the start of `bytes`, as far as it fits.
    #[inline]
    pub fn encode(&self, texel: Texel, bytes: &mut [u8]) {
        let length = self.bytes().min(bytes.len());
        bytes[..length].copy_from_slice(&bytemuck::bytes_of(&self.encode_words(texel))[..length]);
    }

    /// The texel as it would read after being stored.
    pub fn quantise(&self, texel: Texel) -> Texel {
        self.decode_words(self.encode_words(texel))
    }

    /// The bits of a pixel that are written when only the chosen texel words may change.
    #[inline]
    pub fn write_mask(&self, enabled: [bool; 4]) -> [u32; 4] {
        if self.fields().iter().all(|field| enabled[field.channel.words().start]) {
            return [u32::MAX; 4];
        }
        let mut words = [0; 4];
        for field in self.fields().iter().filter(|field| enabled[field.channel.words().start]) {
            words[field.word()] |= field.mask();
        }
        words
    }
}
