//! The numbers that identify objects, contexts, calls and call sites, each as its own type.

use std::fmt;

use serde::{Deserialize, Serialize};

macro_rules! identifiers {
    ($($(#[$doc:meta])* $name:ident($number:ty);)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(pub $number);

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }

        impl From<$number> for $name {
            fn from(number: $number) -> Self {
                Self(number)
            }
        }
    )*};
}

identifiers! {
    /// GL's name of a texture.
    TextureName(u32);
    /// GL's name of a buffer.
    BufferName(u32);
    /// GL's name of a framebuffer; 0 is the window.
    FramebufferName(u32);
    /// GL's name of a renderbuffer.
    RenderbufferName(u32);
    /// GL's name of a program.
    ProgramName(u32);
    /// GL's name of a shader.
    ShaderName(u32);
    /// GL's name of a sampler.
    SamplerName(u32);
    /// GL's name of a query.
    QueryName(u32);
    /// GL's name of a vertex array.
    VertexArrayName(u32);
    /// A context, counted from 1; 0 is none.
    ContextId(u32);
    /// A window or pbuffer, counted from 1.
    SurfaceId(u32);
    /// A call's position in its capture, counted from 0.
    CallIndex(u64);
    /// A position in a capture's table of call sites; 0 is the unknown site.
    SiteId(u32);
}
