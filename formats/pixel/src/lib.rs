//! Pixel formats, and the layout of pixels in a program's memory.
//!
//! A [`Format`] is how GL stores an image and a [`ClientFormat`] is how a program hands pixels over. Both come down to
//! a [`Layout`] of bit fields, which turns bytes into a [`Texel`] and back.

mod client;
mod format;
mod layout;
pub mod number;
pub mod srgb;
mod store;
mod table;
mod texel;

pub use client::{ClientFormat, ClientFormatError};
pub use format::{BaseFormat, Bits, Block, Codec, ComponentType, Format};
pub use layout::{Channel, Field, Layout};
pub use store::{Addressing, PixelStore};
pub use texel::Texel;
