//! Follows allocations: records the storage that the driver granted, and keeps the sizes that snapshots need.
//!
//! Sizes are kept rather than asked for, since ES before 3.1 cannot be asked about a texture.

use std::collections::BTreeMap;

use fbscope_registry::gl;
use fbscope_wire::{Kind, Messages};
use rustc_hash::FxHashMap;

use crate::arguments::Call;
use crate::context::{Api, Context};
use crate::driver::{answer, get};
use crate::memory;
use crate::process::lock;

/// Each texture target with its binding and its proxy.
const TARGETS: [(u32, u32, u32); 10] = [
    (gl::TEXTURE_1D, gl::TEXTURE_BINDING_1D, gl::PROXY_TEXTURE_1D),
    (gl::TEXTURE_2D, gl::TEXTURE_BINDING_2D, gl::PROXY_TEXTURE_2D),
    (gl::TEXTURE_3D, gl::TEXTURE_BINDING_3D, gl::PROXY_TEXTURE_3D),
    (gl::TEXTURE_1D_ARRAY, gl::TEXTURE_BINDING_1D_ARRAY, gl::PROXY_TEXTURE_1D_ARRAY),
    (gl::TEXTURE_2D_ARRAY, gl::TEXTURE_BINDING_2D_ARRAY, gl::PROXY_TEXTURE_2D_ARRAY),
    (gl::TEXTURE_RECTANGLE, gl::TEXTURE_BINDING_RECTANGLE, gl::PROXY_TEXTURE_RECTANGLE),
    (gl::TEXTURE_CUBE_MAP, gl::TEXTURE_BINDING_CUBE_MAP, gl::PROXY_TEXTURE_CUBE_MAP),
    (gl::TEXTURE_CUBE_MAP_ARRAY, gl::TEXTURE_BINDING_CUBE_MAP_ARRAY, gl::PROXY_TEXTURE_CUBE_MAP_ARRAY),
    (gl::TEXTURE_2D_MULTISAMPLE, gl::TEXTURE_BINDING_2D_MULTISAMPLE, gl::PROXY_TEXTURE_2D_MULTISAMPLE),
    (
        gl::TEXTURE_2D_MULTISAMPLE_ARRAY,
        gl::TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY,
        gl::PROXY_TEXTURE_2D_MULTISAMPLE_ARRAY,
    ),
];

/// The sizes that a grant lists, as asked of a texture and of a renderbuffer.
const SIZES: [(u32, Option<u32>); 9] = [
    (gl::TEXTURE_RED_SIZE, Some(gl::RENDERBUFFER_RED_SIZE)),
    (gl::TEXTURE_GREEN_SIZE, Some(gl::RENDERBUFFER_GREEN_SIZE)),
    (gl::TEXTURE_BLUE_SIZE, Some(gl::RENDERBUFFER_BLUE_SIZE)),
    (gl::TEXTURE_ALPHA_SIZE, Some(gl::RENDERBUFFER_ALPHA_SIZE)),
    (gl::TEXTURE_LUMINANCE_SIZE, None),
    (gl::TEXTURE_INTENSITY_SIZE, None),
    (gl::TEXTURE_DEPTH_SIZE, Some(gl::RENDERBUFFER_DEPTH_SIZE)),
    (gl::TEXTURE_STENCIL_SIZE, Some(gl::RENDERBUFFER_STENCIL_SIZE)),
    (gl::TEXTURE_SAMPLES, Some(gl::RENDERBUFFER_SAMPLES)),
];

pub fn is_proxy(target: u32) -> bool {
    TARGETS.iter().any(|row| row.2 == target)
}

/// One level of a texture, or a renderbuffer.
#[derive(Clone, Copy, Default, Hash)]
pub struct Image {
    pub target: u32,
    pub internal_format: u32,
    pub width: u32,
    pub height: u32,
    pub layers: u32,
}

/// The allocated levels of each object, by `GL_TEXTURE` or `GL_RENDERBUFFER` and name.
#[derive(Default)]
pub struct Images(FxHashMap<(u32, u32), BTreeMap<u32, Image>>);

impl Images {
    /// A level that no call allocated by itself is a mipmap of the one below.
    pub fn get(&self, kind: u32, name: u32, level: u32) -> Option<Image> {
        let (below, image) = self.0.get(&(kind, name))?.range(..=level).next_back()?;
        let shrink = |size: u32| size.checked_shr(level - below).unwrap_or(0).max(1);
        let layers = if image.target == gl::TEXTURE_3D { shrink(image.layers) } else { image.layers };
        Some(Image { width: shrink(image.width), height: shrink(image.height), layers, ..*image })
    }
}

/// The texture level that a call names, in any of GL's ways.
pub struct Level {
    texture: Option<u32>,
    unit: Option<u32>,
    target: Option<u32>,
    level: u32,
}

impl Level {
    pub fn of(call: &Call) -> Self {
        let level = call.u32("level").or(call.u32("lod")).unwrap_or(0);
        Self { texture: call.u32("texture"), unit: call.u32("texunit"), target: call.u32("target"), level }
    }

    /// `glGetTexLevelParameteriv`.
    pub fn get(&self, pname: u32) -> u32 {
        let face = self.target.map(|it| if it == gl::TEXTURE_CUBE_MAP { gl::TEXTURE_CUBE_MAP_POSITIVE_X } else { it });
        answer(|out| match (self.texture, self.unit, face) {
            (Some(name), _, Some(face)) => real!(glGetTextureLevelParameterivEXT(name, face, self.level, pname, out)),
            (Some(name), _, None) => real!(glGetTextureLevelParameteriv(name, self.level, pname, out)),
            (_, Some(unit), Some(face)) => real!(glGetMultiTexLevelParameterivEXT(unit, face, self.level, pname, out)),
            _ => real!(glGetTexLevelParameteriv(face.unwrap_or(0), self.level, pname, out)),
        })
    }

    /// The texture's target, with faces counted as their cube.
    fn texture_target(&self) -> u32 {
        match self.target {
            Some(gl::TEXTURE_CUBE_MAP_POSITIVE_X..=gl::TEXTURE_CUBE_MAP_NEGATIVE_Z) => gl::TEXTURE_CUBE_MAP,
            Some(target) => target,
            None => answer(|out| real!(glGetTextureParameteriv(self.texture.unwrap_or(0), gl::TEXTURE_TARGET, out))),
        }
    }

    /// Whether the call names all six faces at once.
    pub fn is_whole_cube(&self, context: &Context) -> bool {
        let image = self.texture.and_then(|name| lock(&context.shared.images).get(gl::TEXTURE, name, self.level));
        self.target.is_none() && image.is_some_and(|image| image.target == gl::TEXTURE_CUBE_MAP)
    }

    fn name(&self) -> u32 {
        let binding = TARGETS.iter().find(|row| row.0 == self.texture_target()).map_or(0, |row| row.1);
        self.texture.unwrap_or_else(|| match self.unit {
            Some(unit) => answer(|out| real!(glGetIntegerIndexedvEXT(binding, unit.wrapping_sub(gl::TEXTURE0), out))),
            None => get(binding),
        })
    }
}

fn renderbuffer_parameter(call: &Call, pname: u32) -> u32 {
    answer(|out| match call.u32("renderbuffer") {
        Some(name) if call.function.is_ext() => real!(glGetNamedRenderbufferParameterivEXT(name, pname, out)),
        Some(name) => real!(glGetNamedRenderbufferParameteriv(name, pname, out)),
        None => real!(glGetRenderbufferParameteriv(gl::RENDERBUFFER, pname, out)),
    })
}

pub fn note_allocation(out: &mut Messages, context: &Context, call: &Call) {
    if context.is_in_list || call.u32("target").is_some_and(is_proxy) {
        return;
    }
    let level = Level::of(call);
    let (object, target, sizes, compressed) = context.quietly(|| {
        if call.stem().contains("Renderbuffer") {
            let name = call.u32("renderbuffer").unwrap_or_else(|| get(gl::RENDERBUFFER_BINDING));
            let sizes = SIZES.map(|(_, pname)| pname.map_or(0, |pname| renderbuffer_parameter(call, pname)));
            return ((gl::RENDERBUFFER, name), gl::RENDERBUFFER, sizes, 0);
        }
        let can_ask = context.is_at_least((1, 1), (3, 1));
        let is_known = |in_core: bool| can_ask && (in_core || context.api == Api::Compatibility);
        let sizes = SIZES.map(|(pname, in_core)| if is_known(in_core.is_some()) { level.get(pname) } else { 0 });
        let is_compressed = can_ask && level.get(gl::TEXTURE_COMPRESSED) != 0;
        let compressed = if is_compressed { level.get(gl::TEXTURE_INTERNAL_FORMAT) } else { 0 };
        ((gl::TEXTURE, level.name()), level.texture_target(), sizes, compressed)
    });
    if sizes.iter().any(|size| *size != 0) {
        out.message(Kind::Granted, |out| _ = out.u32s(sizes).u32(compressed));
    }
    let [width, height, depth] = ["width", "height", "depth"].map(|name| call.u32(name).unwrap_or(1));
    let (height, layers) = match target {
        gl::TEXTURE_1D_ARRAY => (1, height),
        gl::TEXTURE_CUBE_MAP => (height, 6),
        _ => (height, depth),
    };
    let internal_format = call.u32("internalformat").or(call.u32("internalFormat")).unwrap_or(0);
    let mut images = lock(&context.shared.images);
    let levels = images.0.entry(object).or_default();
    if levels.get(&level.level).is_some_and(|old| (old.width, old.height) != (width, height)) {
        // The smaller levels will be made again, perhaps by `glGenerateMipmap`.
        levels.split_off(&level.level);
    }
    levels.insert(level.level, Image { target, internal_format, width, height, layers });
}

pub fn note_deletion(context: &Context, call: &Call) {
    let kind = if call.stem() == "DeleteTextures" { gl::TEXTURE } else { gl::RENDERBUFFER };
    let mut images = lock(&context.shared.images);
    for name in memory::numbers(call.words[1] as usize, call.size("n").unwrap_or(0), size_of::<u32>()) {
        images.0.remove(&(kind, name as u32));
    }
}
