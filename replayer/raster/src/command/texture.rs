//! A texture as one sampler of a program sees it.

use fbscope_pixel::Format;

use crate::state::gl_enum;
use crate::{CompareFunc, Image};

gl_enum! {
    /// How texels within a level are filtered.
    Filter { Linear = 0x2601 "LINEAR", Nearest = 0x2600 "NEAREST" }
}

gl_enum! {
    /// A minification filter.
    MipFilter {
        NearestMipmapLinear = 0x2702 "NEAREST_MIPMAP_LINEAR", Nearest = 0x2600 "NEAREST", Linear = 0x2601 "LINEAR",
        NearestMipmapNearest = 0x2700 "NEAREST_MIPMAP_NEAREST", LinearMipmapNearest = 0x2701 "LINEAR_MIPMAP_NEAREST",
        LinearMipmapLinear = 0x2703 "LINEAR_MIPMAP_LINEAR",
    }
}

impl MipFilter {
    /// The filter within a level.
    pub fn within_level(self) -> Filter {
        match self {
            Self::Nearest | Self::NearestMipmapNearest | Self::NearestMipmapLinear => Filter::Nearest,
            Self::Linear | Self::LinearMipmapNearest | Self::LinearMipmapLinear => Filter::Linear,
        }
    }

    /// The filter between levels; `None` if only the base level is read.
    pub fn between_levels(self) -> Option<Filter> {
        match self {
            Self::Nearest | Self::Linear => None,
            Self::NearestMipmapNearest | Self::LinearMipmapNearest => Some(Filter::Nearest),
            Self::NearestMipmapLinear | Self::LinearMipmapLinear => Some(Filter::Linear),
        }
    }
}

gl_enum! {
    /// What lies beyond a texture's edge.
    Wrap {
        Repeat = 0x2901 "REPEAT", Clamp = 0x2900 "CLAMP", ClampToEdge = 0x812F "CLAMP_TO_EDGE",
        ClampToBorder = 0x812D "CLAMP_TO_BORDER", MirroredRepeat = 0x8370 "MIRRORED_REPEAT",
        MirrorClamp = 0x8742 "MIRROR_CLAMP_EXT", MirrorClampToEdge = 0x8743 "MIRROR_CLAMP_TO_EDGE",
        MirrorClampToBorder = 0x8912 "MIRROR_CLAMP_TO_BORDER_EXT",
    }
}

gl_enum! {
    /// Where a component of a look-up's result comes from.
    Swizzle {
        Red = 0x1903 "RED", Green = 0x1904 "GREEN", Blue = 0x1905 "BLUE", Alpha = 0x1906 "ALPHA", Zero = 0 "ZERO",
        One = 1 "ONE",
    }
}

impl Swizzle {
    /// Each component from itself.
    pub const IDENTITY: [Self; 4] = [Self::Red, Self::Green, Self::Blue, Self::Alpha];
}

/// The state of a sampler object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sampler {
    pub min_filter: MipFilter,
    pub mag_filter: Filter,
    /// s, t, r.
    pub wrap: [Wrap; 3],
    /// The bits of floats or integers, as the texture's format has them.
    pub border: [u32; 4],
    pub min_lod: f32,
    pub max_lod: f32,
    /// With the texture unit's bias added.
    pub lod_bias: f32,
    /// `GL_TEXTURE_COMPARE_MODE` is not `GL_NONE`.
    pub compare: bool,
    pub compare_func: CompareFunc,
    /// `GL_TEXTURE_SRGB_DECODE_EXT` is `GL_DECODE_EXT`.
    pub srgb_decode: bool,
    /// Cube maps are filtered across faces; always so in ES 3.
    pub seamless: bool,
    /// Above 1, look-ups in two dimensions follow the shape of the pixel on the texture.
    pub max_anisotropy: f32,
    /// They weigh all texels within an ellipse, as llvmpipe does, and do not probe along a line as GPUs do.
    pub elliptical: bool,
}

impl Default for Sampler {
    fn default() -> Self {
        Self {
            min_filter: MipFilter::NearestMipmapLinear,
            mag_filter: Filter::Linear,
            wrap: [Wrap::Repeat; 3],
            border: [0; 4],
            min_lod: -1000.0,
            max_lod: 1000.0,
            lod_bias: 0.0,
            compare: false,
            compare_func: CompareFunc::LessEqual,
            srgb_decode: true,
            seamless: false,
            max_anisotropy: 1.0,
            elliptical: false,
        }
    }
}

/// Where a texture's texels are.
#[derive(Clone, Debug, Default)]
pub enum Texels<'a> {
    /// It reads as (0, 0, 0, 1).
    #[default]
    Incomplete,
    /// From the base level to the last that may be read. A cube is six layers, a 3D texture's slices are layers, and
    /// a 1D array is layers of one row.
    Levels(Vec<&'a Image>),
    /// A buffer texture.
    Buffer(&'a [u8], Format),
}

/// A texture with its sampler. Its shape is that of the sampler's type in the program.
#[derive(Clone, Debug)]
pub struct Texture<'a> {
    pub texels: Texels<'a>,
    pub sampler: Sampler,
    /// The format of a view. One whose texels have another size than the images' is ignored.
    pub view: Option<Format>,
    /// A view's first layer.
    pub layer: u32,
    /// A view's layers; cut to those that exist.
    pub layers: u32,
    pub swizzle: [Swizzle; 4],
    /// `GL_DEPTH_TEXTURE_MODE`: `GL_RED`, `GL_LUMINANCE`, `GL_INTENSITY` or `GL_ALPHA`.
    pub depth_mode: fbscope_pixel::BaseFormat,
    /// `GL_DEPTH_STENCIL_TEXTURE_MODE` is `GL_STENCIL_INDEX`.
    pub read_stencil: bool,
}

impl Default for Texture<'_> {
    fn default() -> Self {
        Self {
            texels: Texels::Incomplete,
            sampler: Sampler::default(),
            view: None,
            layer: 0,
            layers: u32::MAX,
            swizzle: Swizzle::IDENTITY,
            depth_mode: fbscope_pixel::BaseFormat::Red,
            read_stencil: false,
        }
    }
}
