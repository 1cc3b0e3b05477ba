//! Reads texels from 64 scattered places.

use super::{LANES, Lanes, each_lane, vectorised};
use crate::Image;

/// Sets the first `width` lanes, a multiple of 16, to the words at their indices; beyond the end, to the last word.
#[inline]
#[allow(unsafe_code)]
fn gather(out: &mut Lanes, words: &[u32], indices: &Lanes, width: usize) {
    let Some(last) = words.len().checked_sub(1) else { return };
    let (last, width) = (last.min(i32::MAX as usize) as u32, width.min(LANES));
    #[cfg(target_arch = "x86_64")]
    if super::instruction_set() == super::InstructionSet::Avx512 {
        // SAFETY: the CPU has AVX-512, and `last` is an index of `words` that fits an `i32`.
        return unsafe { gather_avx512(out, words, indices, last, width) };
    }
    for (word, &index) in out.0[..width].iter_mut().zip(&indices.0) {
        *word = words[index.min(last) as usize];
    }
}

/// # Safety
/// `last` is an index of `words`, and at most `i32::MAX`.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f")]
#[allow(unsafe_code)]
unsafe fn gather_avx512(out: &mut Lanes, words: &[u32], indices: &Lanes, last: u32, width: usize) {
    use std::arch::x86_64::{__m512i, _mm512_i32gather_epi32, _mm512_min_epu32, _mm512_set1_epi32};
    let groups = out.0.as_chunks_mut::<16>().0.iter_mut().zip(indices.0.as_chunks::<16>().0);
    for (out, indices) in groups.take(width.div_ceil(16)) {
        // SAFETY: 16 words and a vector are the same 64 plain bytes, and no index is above `last`.
        unsafe {
            let indices =
                _mm512_min_epu32(std::mem::transmute::<[u32; 16], __m512i>(*indices), _mm512_set1_epi32(last as i32));
            *out =
                std::mem::transmute::<__m512i, [u32; 16]>(_mm512_i32gather_epi32::<4>(indices, words.as_ptr().cast()));
        }
    }
}

/// The texels of an image, ready to be gathered.
#[derive(Clone, Copy)]
pub struct Store<'a> {
    words: &'a [u32],
    /// The bytes from one texel to the next: 0 if the image is all one texel.
    stride: u32,
}

impl<'a> Store<'a> {
    #[inline]
    pub fn of(image: &'a Image) -> Self {
        if image.data.is_empty() {
            Self { words: &image.blank, stride: 0 }
        } else {
            Self { words: &image.data, stride: image.layout().bytes() as u32 }
        }
    }

    /// Reads those words of each indexed texel whose bit is set in `wanted`. `spare` is working memory.
    #[inline]
    pub fn read(self, out: &mut [Lanes; 4], indices: &Lanes, wanted: u8, width: usize, spare: &mut Lanes) {
        let places = if self.stride == 4 {
            indices
        } else {
            first_words(spare, indices, self.stride);
            spare
        };
        for (word, out) in out.iter_mut().enumerate().filter(|(word, _)| wanted >> word & 1 != 0) {
            gather(out, self.words.get(word..).unwrap_or_default(), places, width);
        }
        if matches!(self.stride, 1 | 2) {
            shift_down(&mut out[0], indices, self.stride);
        }
    }
}

vectorised! {
    fn first_words(out: &mut Lanes, indices: &Lanes, stride: u32) {
        each_lane!(out, |lane| indices.0[lane].wrapping_mul(stride) >> 2);
    }
}

vectorised! {
    /// Moves texels that are smaller than a word to the bottom of it.
    fn shift_down(words: &mut Lanes, indices: &Lanes, stride: u32) {
        let bits = stride * 8;
        each_lane!(words, |lane| words.0[lane] >> (indices.0[lane].wrapping_mul(bits) & 31));
    }
}
