//! Ways to point at a moment of a capture and at an image in it.

use std::fmt;
use std::str::FromStr;

use fbscope_formats::{CallIndex, FramebufferName};
use serde::{Serialize, Serializer};

/// Where an image is attached. The window's one colour buffer in use is `Color(0)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum AttachmentPoint {
    Color(u8),
    Depth,
    Stencil,
}

impl AttachmentPoint {
    /// Which part of the attached image the point uses.
    pub fn aspect(self) -> Aspect {
        match self {
            Self::Color(_) => Aspect::Color,
            Self::Depth => Aspect::Depth,
            Self::Stencil => Aspect::Stencil,
        }
    }

    /// The command line's word for it: `color0`, `depth` or `stencil`.
    pub fn word(self) -> String {
        match self {
            Self::Color(index) => format!("color{index}"),
            Self::Depth => "depth".into(),
            Self::Stencil => "stencil".into(),
        }
    }
}

impl fmt::Display for AttachmentPoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Color(index) => f.pad(&format!("COLOR_ATTACHMENT{index}")),
            Self::Depth => f.pad("DEPTH_ATTACHMENT"),
            Self::Stencil => f.pad("STENCIL_ATTACHMENT"),
        }
    }
}

impl FromStr for AttachmentPoint {
    type Err = String;

    /// Reads the command line's `color0`, `depth` and `stencil`.
    fn from_str(text: &str) -> Result<Self, String> {
        let lower = text.to_ascii_lowercase();
        match (lower.as_str(), lower.strip_prefix("color").map(str::parse)) {
            ("depth", _) => Ok(Self::Depth),
            ("stencil", _) => Ok(Self::Stencil),
            (_, Some(Ok(index))) => Ok(Self::Color(index)),
            _ => Err("an attachment is color0, color1 and so on, depth or stencil".into()),
        }
    }
}

impl Serialize for AttachmentPoint {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.word())
    }
}

/// A part of a texel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Aspect {
    Color,
    Depth,
    Stencil,
}

impl Aspect {
    pub(crate) const ALL: [Self; 3] = [Self::Color, Self::Depth, Self::Stencil];

    /// `colour`, `depth` or `stencil`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Color => "colour",
            Self::Depth => "depth",
            Self::Stencil => "stencil",
        }
    }

    pub(crate) fn raster(self) -> fbscope_raster::Aspect {
        match self {
            Self::Color => fbscope_raster::Aspect::Color,
            Self::Depth => fbscope_raster::Aspect::Depth,
            Self::Stencil => fbscope_raster::Aspect::Stencil,
        }
    }

    /// The aspect that sampling an image of this format reads.
    pub(crate) fn main(format: fbscope_pixel::Format) -> Self {
        match format.base() {
            base if base.has_depth() => Self::Depth,
            base if base.has_stencil() => Self::Stencil,
            _ => Self::Color,
        }
    }
}

/// One allocation of a texture level, renderbuffer or window buffer. Unlike GL's names it is never reused, and every
/// replay of a capture gives the same ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct ImageId(pub(crate) u32);

/// A two-dimensional picture within an image. A cube's faces are its layers 0 to 5.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct ImageRef {
    pub id: ImageId,
    pub layer: u32,
    pub aspect: Aspect,
}

/// A moment of the capture. State and images are always those *after* a call.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Moment {
    /// The end of the last frame that drew anything.
    #[default]
    LastDrawn,
    EndOfFrame(u64),
    Call(CallIndex),
}

/// The command line's WHERE.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Where {
    pub moment: Moment,
    /// GL's number or a label; by default the framebuffer last drawn to.
    pub framebuffer: Option<String>,
    /// By default colour 0, or the first attachment of a framebuffer that has none there.
    pub attachment: Option<AttachmentPoint>,
    /// A layer of a layered attachment.
    pub layer: Option<u32>,
}

/// What a [`Where`] comes to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Place {
    pub call: CallIndex,
    pub frame: u64,
    pub framebuffer: FramebufferName,
    /// Such as `framebuffer 2 "scene"` or `the window`.
    pub title: String,
    pub attachment: AttachmentPoint,
    /// As GL names it there: `COLOR_ATTACHMENT0`, or `BACK` in the window.
    pub point_name: String,
    pub image: ImageRef,
}
