//! Where the pixels of an image lie in a program's memory (GL 4.6, section 8.4.4.1).

use std::ops::Range;

use crate::{ClientFormat, Texel};

/// The `glPixelStore` parameters of one direction, pack or unpack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub struct PixelStore {
    pub swap_bytes: bool,
    pub lsb_first: bool,
    pub row_length: u32,
    pub image_height: u32,
    pub skip_pixels: u32,
    pub skip_rows: u32,
    pub skip_images: u32,
    pub alignment: u32,
}

impl Default for PixelStore {
    fn default() -> Self {
        Self { alignment: 4, ..Self::TIGHT }
    }
}

impl PixelStore {
    /// Rows that follow each other with no padding.
    pub const TIGHT: Self = Self {
        swap_bytes: false,
        lsb_first: false,
        row_length: 0,
        image_height: 0,
        skip_pixels: 0,
        skip_rows: 0,
        skip_images: 0,
        alignment: 1,
    };

    /// The parameters as calls on one- and two-dimensional images see them: without those for a third dimension.
    pub fn flat(self) -> Self {
        Self { image_height: 0, skip_images: 0, ..self }
    }

    /// The bytes, counted from the pointer passed, from an image's first pixel to the end of its last; `None` on
    /// overflow. Use [`Self::flat`] first unless the call is three-dimensional.
    pub fn span(&self, format: ClientFormat, width: u32, height: u32, depth: u32) -> Option<Range<usize>> {
        self.addressing(format, width, height, depth).map(|addressing| addressing.span())
    }

    /// Where each pixel of an image lies; `None` on overflow.
    pub fn addressing(&self, format: ClientFormat, width: u32, height: u32, depth: u32) -> Option<Addressing> {
        let pixel_bits = if format.is_bitmap() { 1 } else { 8 * format.pixel_bytes() };
        let bits = |pixels: u32| (pixels as usize).checked_mul(pixel_bits);
        let given_or = |given: u32, own: u32| if given > 0 { given } else { own };
        let row_bytes = bits(given_or(self.row_length, width))?.div_ceil(8);
        let row_stride = row_bytes.checked_next_multiple_of(self.alignment.max(1) as usize)?;
        let image_stride = row_stride.checked_mul(given_or(self.image_height, height) as usize)?;
        let offset = |rows: u32, images: u32| {
            row_stride.checked_mul(rows as usize)?.checked_add(image_stride.checked_mul(images as usize)?)
        };
        let skipped = bits(self.skip_pixels)?;
        let first_bit = skipped % 8;
        let span = if width == 0 || height == 0 || depth == 0 {
            0..0
        } else {
            let start = offset(self.skip_rows, self.skip_images)?.checked_add(skipped / 8)?;
            let last_row = bits(width)?.checked_add(first_bit)?.div_ceil(8);
            start..start.checked_add(offset(height - 1, depth - 1)?)?.checked_add(last_row)?
        };
        let swap_bytes = self.swap_bytes && format.element_bytes() > 1;
        Some(Addressing { format, span, row_stride, image_stride, first_bit, swap_bytes, lsb_first: self.lsb_first })
    }
}

/// The place of each pixel of one image. Coordinates must lie within that image.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Addressing {
    format: ClientFormat,
    span: Range<usize>,
    row_stride: usize,
    image_stride: usize,
    first_bit: usize,
    swap_bytes: bool,
    lsb_first: bool,
}

impl Addressing {
    /// From the first pixel to the end of the last.
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// The offset of the first pixel of a row.
    #[inline]
    pub fn row(&self, y: u32, z: u32) -> usize {
        self.span.start + y as usize * self.row_stride + z as usize * self.image_stride
    }

    /// Whether a row is whole pixels just as the format's layout has them: neither bits nor byte-swapped.
    pub fn is_plain(&self) -> bool {
        !self.swap_bytes && !self.format.is_bitmap()
    }

    fn bit(&self, x: u32, y: u32, z: u32) -> (usize, u8) {
        let position = self.first_bit + x as usize;
        let bit = if self.lsb_first { 1 << (position % 8) } else { 0x80 >> (position % 8) };
        (self.row(y, z) + position / 8, bit)
    }

    fn pixel(&self, x: u32, y: u32, z: u32) -> Range<usize> {
        let start = self.row(y, z) + x as usize * self.format.pixel_bytes();
        start..start + self.format.pixel_bytes()
    }

    fn swap(&self, pixel: &mut [u8]) {
        if self.swap_bytes {
            pixel.chunks_exact_mut(self.format.element_bytes()).for_each(<[u8]>::reverse);
        }
    }

    /// One pixel; zero if `bytes` ends before it. A bit is given as a stencil index.
    pub fn read(&self, bytes: &[u8], x: u32, y: u32, z: u32) -> Texel {
        let mut pixel = [0; 16];
        if self.format.is_bitmap() {
            let (offset, bit) = self.bit(x, y, z);
            pixel[0] = bytes.get(offset).is_some_and(|byte| byte & bit != 0).into();
        } else if let Some(source) = bytes.get(self.pixel(x, y, z)) {
            pixel[..source.len()].copy_from_slice(source);
            self.swap(&mut pixel);
        }
        self.format.unpack(&pixel)
    }

    /// Stores one pixel, unless `bytes` ends before it.
    pub fn write(&self, bytes: &mut [u8], x: u32, y: u32, z: u32, texel: Texel) {
        if self.format.is_bitmap() {
            let (offset, bit) = self.bit(x, y, z);
            if let Some(byte) = bytes.get_mut(offset) {
                *byte = if texel.stencil() & 1 == 1 { *byte | bit } else { *byte & !bit };
            }
        } else if let Some(pixel) = bytes.get_mut(self.pixel(x, y, z)) {
            self.format.pack(texel, pixel);
            self.swap(pixel);
        }
    }
}
