//! Copies into textures: from the read framebuffer, and from other images.

use fbscope_formats::{Call, Op, gl};
use fbscope_pixel::{BaseFormat, ComponentType, Format};
use fbscope_raster::{Rect, Region};

use super::Effect;
use super::arguments::Arguments;
use super::images::Shape;
use super::texture_images::sub_region;
use crate::gl::jobs::CopyJob;
use crate::gl::objects::{Level, TextureId, TextureTarget};
use crate::gl::{Enum, Job, Machine, Result, Setup, ensure, natural, rejection};
use crate::model::{Aspect, ImageRef};

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    use Op::*;
    let job = match op {
        CopyTexImage1D(..)
        | CopyTexImage2D(..)
        | CopyTextureImage1DEXT(..)
        | CopyTextureImage2DEXT(..)
        | CopyMultiTexImage1DEXT(..)
        | CopyMultiTexImage2DEXT(..)
        | CopyTexSubImage1D(..)
        | CopyTexSubImage2D(..)
        | CopyTexSubImage3D(..)
        | CopyTextureSubImage1D(..)
        | CopyTextureSubImage2D(..)
        | CopyTextureSubImage3D(..)
        | CopyTextureSubImage1DEXT(..)
        | CopyTextureSubImage2DEXT(..)
        | CopyTextureSubImage3DEXT(..)
        | CopyMultiTexSubImage1DEXT(..)
        | CopyMultiTexSubImage2DEXT(..)
        | CopyMultiTexSubImage3DEXT(..) => machine.copy_from_framebuffer(call)?,
        CopyImageSubData(..) => machine.copy_image(Arguments(call))?,
        _ => return Ok(Effect::Elsewhere),
    };
    Ok(Effect::Job(Job::Copy(Box::new(job))))
}

/// An image's texture and level number, unless it is a renderbuffer; the image; and the part copied.
type Side = (Option<(TextureId, u32)>, Level, Region);

fn aspects_of(format: Format) -> Vec<Aspect> {
    let base = format.base();
    let present = [base.is_color(), base.has_depth(), base.has_stencil()];
    Aspect::ALL.into_iter().zip(present).filter_map(|(aspect, present)| present.then_some(aspect)).collect()
}

impl Machine {
    fn copy_from_framebuffer(&mut self, call: &Call) -> Result<CopyJob> {
        let is_multisampled = self.setup(self.context.read_framebuffer.value).samples > 0;
        let image = self
            .image_argument(call)
            .map_err(|rejection| rejection.or_error(is_multisampled.then_some(gl::INVALID_OPERATION)));
        let (arguments, (id, face, number)) = (Arguments(call), image?);
        let setup = self.complete(self.context.read_framebuffer.value, call)?;
        self.check_single_sampled(&setup)?;
        let kind = self.objects.textures[id].kind();
        // A border's texels are dropped, as when they are uploaded.
        let border = [true, kind.dimensions() > 1 && kind != TextureTarget::D1Array, false]
            .map(|has| arguments.unsigned("border").min(1) * u32::from(has));
        let inner = || arguments.size().map(|size| [0, 1, 2].map(|axis| size[axis].wrapping_sub(2 * border[axis])));
        let (sources, target, region) = match arguments.get("internalformat") {
            Some(requested) => {
                ensure!(
                    arguments.signed("border") == 0 || self.device().is_compatibility(),
                    INVALID_VALUE,
                    "the border must be 0"
                );
                let format = self.texture_format(requested).ok().filter(|_| requested > 4);
                let format = format.ok_or_else(|| {
                    rejection!(INVALID_ENUM, "{} is no internal format to copy into", Enum(requested))
                })?;
                let sources = self.copy_sources(&setup, format, true)?;
                self.check_format_for_target(kind, format)?;
                self.check_mutable(id)?;
                let size = inner()?;
                self.check_texture_size(kind, number, size)?;
                let shape = self.granted(Shape::plain(format, requested, kind.arrange(size)), call);
                let level = self.allocate_level(id, number, face.unwrap_or(0), shape);
                (sources, level, level.region())
            }
            None => {
                let level = self.existing_level(id, face, number)?;
                let region = sub_region(kind, &level, arguments.offsets(), arguments.size()?)?;
                (self.copy_sources(&setup, level.format, false)?, level, region)
            }
        };
        let ([width, height, _], [x, y]) = (
            inner()?,
            [("x", 0), ("y", 1)].map(|(name, axis)| arguments.signed(name).saturating_add_unsigned(border[axis])),
        );
        Ok(CopyJob {
            source: sources[0].1,
            sources: sources.into_iter().map(|(picture, _)| picture).collect(),
            from: Rect::new(x, y, width as i32, height as i32).in_layer(0),
            texture: Some((id, number)),
            target,
            to: [region.rect.x, region.rect.y, region.layer as i32],
            raw: false,
            rows_to_layers: kind == TextureTarget::D1Array,
            accumulates: None,
        })
    }

    /// The attachments that a copy into this format reads. There is at least one.
    fn copy_sources(&self, setup: &Setup, format: Format, allocates: bool) -> Result<Vec<(ImageRef, Level)>> {
        let sources = self.read_attachments(setup, &aspects_of(format))?;
        let source = sources[0].1;
        let refuse = |why: &str| {
            Err(rejection!(INVALID_OPERATION, "{} cannot be copied into {format}: {why}", source.format)
                .fix(format!(
                    "give the texture the read buffer's format, {}, or copy with a blit or a draw",
                    source.format
                ))
                .because([source.allocated]))
        };
        if format.is_integer() != source.format.is_integer() {
            return refuse("only one of them holds integers");
        }
        if !self.device().is_es() {
            return Ok(sources);
        }
        let (has, wants) = (source.format.bits(), format.bits());
        let channels = [
            (has.red, wants.red.max(wants.luminance)),
            (has.green, wants.green),
            (has.blue, wants.blue),
            (has.alpha, wants.alpha),
        ];
        let is_float = |format: Format| format.component_type() != ComponentType::Unorm;
        match format.base() {
            _ if format.gl() == gl::RGB9_E5 => refuse("OpenGL ES copies nothing into it"),
            base if !allocates && (base.is_color() || base.has_depth() && self.device().quirks.copies_depth_on_es) => {
                Ok(sources)
            }
            BaseFormat::Depth | BaseFormat::Stencil | BaseFormat::DepthStencil => {
                refuse("OpenGL ES copies only colour")
            }

            _ if channels.iter().any(|&(has, wants)| has == 0 && wants > 0) => refuse("OpenGL ES adds no channels"),
            _ if !format.is_sized() && source.format.gl() == gl::RGB10_A2 => refuse("it needs a sized format"),
            _ if format.is_srgb() != source.format.is_srgb() => refuse("only one of them is sRGB"),
            _ if is_float(format) != is_float(source.format)
                || (format.is_integer() && format.component_type() != source.format.component_type()) =>
            {
                refuse("their components are of different types")
            }
            _ if format.is_sized() && channels.iter().any(|&(has, wants)| wants > 0 && has != wants) => {
                refuse("their channels differ in size")
            }
            _ => Ok(sources),
        }
    }

    /// One side of `glCopyImageSubData`, whose parameters begin with `side`.
    fn copy_side(&mut self, arguments: Arguments<'_>, side: &str) -> Result<Side> {
        let argument = |name: &str| arguments.signed(&format!("{side}{name}"));
        let (name, target, number) = (argument("Name") as u32, argument("Target") as u32, argument("Level") as u32);
        let as_value = |mut rejection: Box<crate::gl::Rejection>| {
            rejection.error = gl::INVALID_VALUE;
            rejection
        };
        let (texture, level) = if target == gl::RENDERBUFFER {
            let id = self.named_renderbuffer(name, false).map_err(as_value)?;
            let storage = self.objects.renderbuffers[id].storage;
            ensure!(number == 0, INVALID_VALUE, "a renderbuffer has only level 0");
            (None, storage.ok_or_else(|| rejection!(INVALID_OPERATION, "renderbuffer {name} has no storage"))?)
        } else {
            let (kind, id) = (self.texture_target(target)?, self.existing_texture(name).map_err(as_value)?);
            let texture = &self.objects.textures[id];
            if let Err(flaw) = texture.base().and_then(|_| {
                if texture.sampling.uses_mipmaps() || number > 0 { texture.chain().map(drop) } else { Ok(()) }
            }) {
                let rejection = rejection!(INVALID_OPERATION, "{} is incomplete: {}", texture.title(), flaw.what);
                return Err(rejection
                    .fix("set its minification filter to GL_NEAREST, or allocate its mipmaps")
                    .because(flaw.causes));
            }
            ensure!(kind == texture.kind(), INVALID_ENUM, "{} is no {}", texture.title(), Enum(target));
            (Some((id, number)), self.existing_level(id, None, number).map_err(as_value)?)
        };
        let side_of = |name| natural(arguments.signed(name), name);
        let size = [side_of("srcWidth")?, side_of("srcHeight")?, side_of("srcDepth")?];
        let region = sub_region(TextureTarget::D2Array, &level, [argument("X"), argument("Y"), argument("Z")], size)?;
        Ok((texture, level, region))
    }

    fn copy_image(&mut self, arguments: Arguments<'_>) -> Result<CopyJob> {
        let ((_, source, from), (texture, target, to)) =
            (self.copy_side(arguments, "src")?, self.copy_side(arguments, "dst")?);
        let (one, other) = (source.format, target.format);
        let same_size = one.texel_bits() == other.texel_bits() && one.base().is_color() && other.base().is_color();
        if !(same_size || source.requested == target.requested || one.is_compressed() || other.is_compressed()) {
            let rejection = rejection!(
                INVALID_OPERATION,
                "the texels of {one} and {other} are not alike, and this call converts nothing"
            );
            return Err(rejection
                .fix("use glBlitFramebuffer, or equal formats")
                .because([target.allocated, source.allocated]));
        }
        ensure!(
            source.samples == target.samples,
            INVALID_OPERATION,
            "the source has {} samples and the destination {}",
            source.samples,
            target.samples
        );
        if one.is_compressed() != other.is_compressed() {
            self.note_unsupported("copies between compressed and plain images");
        }
        Ok(CopyJob {
            sources: vec![ImageRef { id: source.image, layer: from.layer, aspect: Aspect::main(one) }],
            source,
            from,
            texture,
            target,
            to: [to.rect.x, to.rect.y, to.layer as i32],
            raw: true,
            rows_to_layers: false,
            accumulates: None,
        })
    }
}
