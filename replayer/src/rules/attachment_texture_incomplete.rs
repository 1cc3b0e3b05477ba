//! A level above the base needs its texture's mipmaps complete, and a cube face needs its cube complete.
//!
//! OpenGL ES 3 and WebGL 2 demand both of a texture without immutable storage, and the attached level must lie
//! between the base and maximum levels. WebGL 1 demands the complete cube. Desktop drivers differ: Mesa demands the
//! mipmaps. `glTexStorage2D` makes a texture that satisfies all of them.
//!
//! ```c
//! // Faulty: a 64×64 texture has levels 0 to 6, and only 0 to 2 exist.
//! for (int level = 0; level < 3; level++)
//!     glTexImage2D(GL_TEXTURE_2D, level, GL_RGBA8, 64 >> level, 64 >> level, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
//! glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, chain, 1);
//!
//! // Corrected: say where the chain ends.
//! glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 2);
//! ```
//!
//! Specification: OpenGL ES 3.0, section 4.4.4.1; OpenGL 4.5, section 9.4.1.

use fbscope_formats::gl;

use super::{Change, Rule, Violation};
use crate::device::Profile;
use crate::gl::objects::{Flaw, Texture, TextureTarget};
use crate::gl::{Attached, Enum, FramebufferView};

pub static RULE: Rule = Rule::error("attachment-texture-incomplete", include_str!("attachment_texture_incomplete.rs"));

pub fn check(view: FramebufferView<'_>) -> Option<Violation> {
    Violation::merge(view.images().filter_map(|(attached, _)| {
        let texture = view.texture(attached).filter(|texture| !texture.immutable)?;
        let violation = cube(view, attached, texture).or_else(|| level(view, attached, texture))?;
        Some(violation.status(gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT).at(attached).because([attached.attachment.by]))
    }))
}

fn cube(view: FramebufferView<'_>, attached: &Attached, texture: &Texture) -> Option<Violation> {
    let device = view.device;
    let for_one_face = (device.es(3, 0) || device.is_webgl()) && !device.quirks.accepts_incomplete_cubes;
    if texture.kind() != TextureTarget::Cube || !(for_one_face || attached.attachment.layered) {
        return None;
    }
    let of_base = || texture.base().err().filter(|_| attached.attachment.layered);
    let Flaw { what, causes, .. } = texture.cube_flaw(attached.attachment.level).or_else(of_base)?;
    let detail = format!("{} is no complete cube: {what}", view.describe(attached));
    let fix = "allocate all six faces, with one size and format, before rendering to any of them";
    Some(Violation::new(&RULE, detail, fix.into()).because(causes))
}

fn level(view: FramebufferView<'_>, attached: &Attached, texture: &Texture) -> Option<Violation> {
    let (device, level, (base, max)) = (view.device, attached.attachment.level, texture.level_bounds());
    let object = view.describe(attached);
    if device.is_es() && !device.es(3, 0) && device.profile.is_some() && level > 0 {
        let detail = format!("{object} is attached by level {level}, and {} renders only to level 0", device.name());
        let violation = Violation::new(&RULE, detail, "render to level 0 of a texture of that size".into());
        return Some(violation.lifted_by("OES_fbo_render_mipmap".to_owned()));
    }
    let left_to_driver = matches!(device.profile, Some(Profile::Gl3 | Profile::Gl4));
    if level == base || !(device.es(3, 0) || device.quirks.demands_complete_mipmaps || left_to_driver) {
        return None;
    }
    let lifted_by = left_to_driver.then(|| "a driver that does not ask for complete mipmaps (Mesa does)".to_owned());
    if (level < base || level > max) && !device.quirks.ignores_level_range {
        let detail = format!("{object} is attached by level {level}, outside its levels {base} to {max}");
        let fix = format!("set GL_TEXTURE_BASE_LEVEL and GL_TEXTURE_MAX_LEVEL to include level {level}");
        let bound = if level < base { texture.base_level.by } else { texture.max_level.by };
        return Some(Violation::new(&RULE, detail, fix).because([bound]).lifted_by(lifted_by));
    }
    let Flaw { what, causes, sound_to } = texture.chain().err().filter(|_| level > base)?;
    let detail = format!("{object} is attached by level {level}, which needs complete mipmaps, and {what}");
    let last = sound_to.filter(|&last| last >= level);
    let fix = match last {
        Some(last) => format!("glTexParameteri({}, GL_TEXTURE_MAX_LEVEL, {last})", Enum(texture.kind().gl())),
        None => "allocate every level first, with glTexStorage2D or glGenerateMipmap".into(),
    };
    let change = last.map(|last| format!("glTextureParameteri({}, GL_TEXTURE_MAX_LEVEL, {last})", texture.name));
    Some(Violation::new(&RULE, detail, fix).because(causes).lifted_by(lifted_by).change(change.map(Change::BeforeSeen)))
}
