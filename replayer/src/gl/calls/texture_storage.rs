//! Allocates images: immutable and multisample storage, views, buffer textures and generated mipmaps.

use std::sync::Arc;

use fbscope_formats::{Call, Op, gl};
use fbscope_pixel::{Bits, Format};
use fbscope_raster::Image;

use super::Effect;
use super::arguments::Arguments;
use crate::device::{Holder, Support};
use crate::gl::jobs::MipmapJob;
use crate::gl::objects::{BufferRange, Level, Object, Owner, Refusal, Storage, TextureId, TextureTarget};
use crate::gl::{Enum, Job, Machine, Notice, Reason, Rejection, Result, ensure, natural, rejection};
use crate::model::Aspect;

/// What an allocation asks for.
#[derive(Clone, Copy)]
pub struct Shape {
    pub format: Format,
    pub requested: u32,
    /// Width, height and layers.
    pub size: [u32; 3],
    pub samples: u32,
    pub requested_samples: u32,
    pub fixed_locations: bool,
    pub compressed: bool,
}

impl Shape {
    pub fn plain(format: Format, requested: u32, size: [u32; 3]) -> Self {
        Self {
            format,
            requested,
            size,
            samples: 0,
            requested_samples: 0,
            fixed_locations: true,
            compressed: format.is_compressed(),
        }
    }

    fn describes(&self, level: &Level) -> bool {
        (self.format, self.size, self.samples)
            == (level.format, [level.width, level.height, level.layers], level.samples)
    }
}

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    match *op {
        _ if allocates(op) && TextureTarget::is_proxy(Arguments(call).unsigned("target")) => {
            return Ok(Effect::Unjudged);
        }
        _ if allocates(op) => machine.allocate_storage(call)?,
        Op::GenerateMipmap(..)
        | Op::GenerateTextureMipmap(..)
        | Op::GenerateTextureMipmapEXT(..)
        | Op::GenerateMultiTexMipmapEXT(..) => {
            return Ok(machine.generate_mipmaps(call)?.map_or(Effect::Done, |job| Effect::Job(Job::Mipmap(job))));
        }
        Op::TextureView(name, target, original, format, first_level, levels, first_layer, layers) => {
            let view = machine.names().textures.get(&name.0).copied();
            if let (Some(view), Some(format), None) = (view, Format::from_gl(format), call.extras().error) {
                let (target, original) = (machine.texture_target(target)?, machine.existing_texture(original.0)?);
                machine.make_view(view, target, original, format, [first_level, levels, first_layer, layers]);
            }
            return Ok(Effect::Unjudged);
        }
        Op::TexBuffer(..)
        | Op::TexBufferRange(..)
        | Op::TextureBuffer(..)
        | Op::TextureBufferRange(..)
        | Op::TextureBufferEXT(..) => {
            let ((id, _), arguments) = (machine.texture_argument(call)?, Arguments(call));
            let buffer = machine.names().buffers.get(&arguments.unsigned("buffer")).copied();
            let size = if arguments.has("size") { arguments.wide("size") as usize } else { usize::MAX };
            let range = buffer.map(|buffer| BufferRange { buffer, offset: arguments.wide("offset") as usize, size });
            machine.objects.textures[id].buffer = range.zip(Format::from_gl(arguments.unsigned("internalformat")));
            return Ok(Effect::Unjudged);
        }
        Op::EGLImageTargetTexture2DOES(..) => {
            let (id, _) = machine.texture_argument(call)?;
            let level = machine.external_image(Object::Texture(id));
            machine.objects.textures[id].set_level(0, 0, level);
            return Ok(Effect::Unjudged);
        }
        _ => return Ok(Effect::Elsewhere),
    }
    Ok(Effect::Done)
}

fn allocates(op: &Op<'_>) -> bool {
    use Op::*;
    matches!(
        op,
        TexStorage1D(..)
            | TexStorage2D(..)
            | TexStorage3D(..)
            | TextureStorage1D(..)
            | TextureStorage2D(..)
            | TextureStorage3D(..)
    ) || matches!(op, TextureStorage1DEXT(..) | TextureStorage2DEXT(..) | TextureStorage3DEXT(..))
        || matches!(
            op,
            TexImage2DMultisample(..)
                | TexImage3DMultisample(..)
                | TexStorage2DMultisample(..)
                | TexStorage3DMultisample(..)
        )
        || matches!(op, TextureStorage2DMultisample(..) | TextureStorage3DMultisample(..))
        || matches!(op, TextureStorage2DMultisampleEXT(..) | TextureStorage3DMultisampleEXT(..))
}

/// How many of width, height and depth a call takes.
pub fn dimensions_of(arguments: Arguments<'_>) -> u32 {
    1 + u32::from(arguments.has("height")) + u32::from(arguments.has("depth") || arguments.has("zoffset"))
}

impl Machine {
    /// A shape with the bits and samples that the driver chose for it.
    pub(super) fn granted(&self, shape: Shape, call: &Call) -> Shape {
        let assumed = self.device().samples_for(shape.requested_samples);
        let Some(granted) = call.extras().granted.filter(|_| !shape.size.contains(&0)) else {
            return Shape { samples: assumed, ..shape };
        };
        let fbscope_formats::Granted { red, green, blue, alpha, luminance, intensity, depth, stencil, .. } = granted;
        let bits = Bits { red, green, blue, alpha, luminance, intensity, depth, stencil };
        let samples = if shape.requested_samples > 0 { u32::from(granted.samples).min(32) } else { 0 };
        Shape { format: shape.format.with_granted(bits), samples, compressed: granted.compressed.is_some(), ..shape }
    }

    /// A new image whose texels are all undefined.
    pub(super) fn new_image(&mut self, owner: Owner, shape: Shape, reason: Reason) -> Level {
        let Shape {
            format,
            requested,
            size: [width, height, layers],
            samples,
            requested_samples,
            fixed_locations,
            compressed,
        } = shape;
        let pixels = Arc::new(Image::new(format, width, height, layers, samples));
        let image = self.objects.images.insert(Storage {
            pixels,
            owner,
            written: None,
            rendered: None,
            needs: None,
            restored: None,
        });
        let mark = self.mark_for(reason, image);
        self.pixels_mut(image).mark_all(Some(mark));
        self.restructure();
        let allocated = Some(self.now);
        Level {
            image,
            format,
            requested,
            width,
            height,
            first_layer: 0,
            layers,
            samples,
            requested_samples,
            fixed_locations,
            compressed,
            allocated,
        }
    }

    /// A stand-in for an image from outside GL, whose size and texels the capture does not hold.
    pub(super) fn external_image(&mut self, object: Object) -> Level {
        self.note_unsupported("external images");
        let viewport = self.context.render.state.viewport.rect();
        let size = [viewport.width, viewport.height, 1].map(|side| side.clamp(1, 4096) as u32);
        let format = Format::from_gl(gl::RGBA8).expect("RGBA8 is a format");
        self.new_image(Owner { object, level: 0 }, Shape::plain(format, gl::RGBA8, size), Reason::Unsupported)
    }

    /// Counts an image as garbage, which hastens the next sweep.
    pub(super) fn release(&mut self, level: Option<Level>) {
        self.released += level.map_or(0, |level| self.objects.images[level.image].pixels.memory());
    }

    pub(super) fn note_replaced(&mut self, object: Object, old: Option<Level>, new: &Level) {
        self.release(old);
        let same = |old: &Level| {
            (old.format, old.width, old.height, old.samples) == (new.format, new.width, new.height, new.samples)
        };
        if old.filter(same).is_some_and(|old| self.objects.images[old.image].rendered.is_some()) {
            self.notices.push(Notice::Reallocated(self.objects.title(object)));
        }
    }

    /// Gives a texture a new image at one level and face. The faces of a cube that agree share an image of six layers.
    pub(super) fn allocate_level(&mut self, id: TextureId, number: u32, face: usize, shape: Shape) -> Level {
        let (texture, object) = (&self.objects.textures[id], Object::Texture(id));
        let old = texture.level(number, face).copied();
        let owner = Owner { object, level: number };
        let level = if texture.kind() == TextureTarget::Cube {
            let sibling =
                (0..6).filter_map(|face| texture.level(number, face)).find(|other| shape.describes(other)).copied();
            let whole = sibling.unwrap_or_else(|| {
                self.new_image(owner, Shape { size: [shape.size[0], shape.size[1], 6], ..shape }, Reason::Allocated)
            });
            let level = Level {
                first_layer: face as u32,
                layers: 1,
                requested: shape.requested,
                allocated: Some(self.now),
                ..whole
            };
            if old.is_some_and(|old| old.image == level.image) {
                self.mark_region(Reason::Allocated, level.image, level.region());
            }
            level
        } else {
            self.new_image(owner, shape, Reason::Allocated)
        };
        let texture = &mut self.objects.textures[id];
        texture.set_level(number, face, level);
        texture.refused.take_if(|refusal| refusal.level == number);
        self.note_replaced(object, old, &level);
        self.restructure();
        level
    }

    /// Remembers a refused allocation on its object, where it explains the storage that is missing.
    pub(in crate::gl) fn note_refused_allocation(&mut self, call: &Call, rejection: &Rejection) {
        let op = call.op();
        let refusal = |by| {
            let (level, error) = (Arguments(call).unsigned("level"), rejection.error);
            Some(Refusal { by, level, error, reason: rejection.reason.clone(), fix: rejection.fix.clone() })
        };
        if super::renderbuffers::allocates(&op)
            && let Ok(id) = self.renderbuffer_argument(call)
        {
            self.objects.renderbuffers[id].refused = refusal(self.now);
        } else if (allocates(&op) || super::texture_images::allocates(&op))
            && let Ok((id, _)) = self.texture_argument(call)
        {
            self.objects.textures[id].refused = refusal(self.now);
        } else {
            return;
        }
        self.restructure();
    }

    /// Checks a call's width, height and depth against a target's limits.
    pub(super) fn check_texture_size(&self, kind: TextureTarget, level: u32, size: [u32; 3]) -> Result {
        let ([width, height, layers], device) = (kind.arrange(size), self.device());
        let limit = kind.max_size(device) >> level;
        ensure!(
            width.max(height) <= limit,
            INVALID_VALUE,
            "{width}×{height} is beyond the limit of {limit} for level {level}"
        );
        let limit = if kind == TextureTarget::D3 { limit } else { kind.max_layers(device) };
        ensure!(layers <= limit, INVALID_VALUE, "{layers} layers are beyond the limit of {limit}");
        let is_cube = matches!(kind, TextureTarget::Cube | TextureTarget::CubeArray);
        ensure!(
            !is_cube || width == height,
            INVALID_VALUE,
            "a cube's faces must be square, and these are {width}×{height}"
        );
        ensure!(
            kind != TextureTarget::CubeArray || layers % 6 == 0,
            INVALID_VALUE,
            "{layers} layers are no whole number of cubes"
        );
        Ok(())
    }

    /// Checks that a target can have a format.
    pub(super) fn check_format_for_target(&self, kind: TextureTarget, format: Format) -> Result {
        let allowed = match kind {
            TextureTarget::D3 => format.base().is_color(),
            TextureTarget::D1 | TextureTarget::D1Array | TextureTarget::Rectangle => format.block().is_none(),
            _ => true,
        };
        ensure!(allowed, INVALID_OPERATION, "a {} cannot be {format}", Enum(kind.gl()));
        Ok(())
    }

    pub(super) fn check_mutable(&self, id: TextureId) -> Result {
        let texture = &self.objects.textures[id];
        if !texture.immutable {
            return Ok(());
        }
        Err(rejection!(INVALID_OPERATION, "{} has immutable storage, which cannot be allocated again", texture.title())
            .fix("delete the texture, make a new one and attach that")
            .because([texture.level(0, 0).and_then(|level| level.allocated)]))
    }

    fn allocate_storage(&mut self, call: &Call) -> Result {
        let arguments = Arguments(call);
        let ((id, face), requested) = (self.texture_argument(call)?, arguments.unsigned("internalformat"));
        let (kind, samples) =
            (self.objects.textures[id].kind(), arguments.get("samples").map(|samples| samples as i32));
        let fits = face.is_none()
            && kind.dimensions() == dimensions_of(arguments)
            && kind.is_multisample() == samples.is_some();
        if !fits || kind == TextureTarget::Buffer {
            let error = if arguments.has("target") { gl::INVALID_ENUM } else { gl::INVALID_OPERATION };
            return Err(Rejection::new(
                error,
                format!("{} does not allocate a {}", call.function.name(), Enum(kind.gl())),
            ));
        }
        let immutable = call.function.name().contains("Storage");
        ensure!(
            samples.is_none_or(|samples| samples > 0),
            INVALID_VALUE,
            "a multisample texture needs at least 1 sample"
        );
        let format = match samples {
            Some(_) => self.renderable_format(requested, Holder::Texture)?,
            None => self.texture_format(requested).ok().filter(|format| format.is_sized()).ok_or_else(|| {
                rejection!(INVALID_ENUM, "{} is no sized internal format", Enum(requested))
                    .fix("use a sized format, such as GL_RGBA8")
            })?,
        };
        if immutable && !format.is_sized() {
            return Err(rejection!(INVALID_ENUM, "{format} is no sized internal format").or_error(gl::INVALID_VALUE));
        }
        self.check_samples(samples.unwrap_or(0) as u32, format, Holder::Texture, call)?;
        let (size, levels) =
            (arguments.size()?, natural(arguments.get("levels").map_or(1, |levels| levels as i32), "levels")?);
        ensure!(!immutable || !size.contains(&0), INVALID_VALUE, "immutable storage cannot be {}×{}", size[0], size[1]);
        ensure!(levels > 0, INVALID_VALUE, "immutable storage needs at least 1 level");
        let most = kind.chain_length(kind.arrange(size)).min(kind.max_levels(self.device()));
        ensure!(
            levels <= most,
            INVALID_OPERATION,
            "{levels} levels are more than the {most} of a {}×{} texture",
            size[0],
            size[1]
        );
        ensure!(
            !immutable || self.objects.textures[id].name.0 != 0,
            INVALID_OPERATION,
            "no texture is bound to {}",
            Enum(kind.gl())
        );
        let size_error = self.check_texture_size(kind, 0, size).err().map(|rejection| rejection.error);
        self.check_mutable(id)
            .and(self.check_format_for_target(kind, format))
            .map_err(|rejection| rejection.or_error(size_error))?;
        self.check_texture_size(kind, 0, size)?;

        let shape = Shape {
            requested_samples: samples.unwrap_or(0) as u32,
            fixed_locations: arguments.get("fixedsamplelocations") != Some(0),
            ..Shape::plain(format, requested, kind.arrange(size))
        };
        let shape = self.granted(shape, call);
        if immutable {
            self.objects.textures[id].clear_levels();
        }
        for (level, face) in (0..levels).flat_map(|level| (0..kind.faces()).map(move |face| (level, face))) {
            let size = if level == 0 { shape.size } else { kind.shrink(shape.size, level) };
            self.allocate_level(id, level, face, Shape { size, ..shape });
        }
        self.objects.textures[id].immutable = immutable;
        Ok(())
    }

    fn make_view(
        &mut self,
        view: TextureId,
        target: TextureTarget,
        original: TextureId,
        format: Format,
        part: [u32; 4],
    ) {
        let [first_level, levels, first_layer, layers] = part;
        let original = self.objects.textures[original].clone();
        let view = &mut self.objects.textures[view];
        view.set_target(target);
        view.immutable = true;
        for (number, level) in
            (0..levels).map_while(|number| Some((number, original.whole_level(first_level.checked_add(number)?)?)))
        {
            let format = if format.gl() == level.format.gl() { level.format } else { format };
            let layers = if target == TextureTarget::D3 {
                level.layers
            } else {
                layers.min(level.layers.saturating_sub(first_layer))
            };
            let first_layer = level.first_layer.saturating_add(first_layer);
            for face in 0..target.faces() {
                let (first_layer, layers) =
                    (first_layer.saturating_add(face as u32), if target.faces() > 1 { 1 } else { layers });
                view.set_level(number, face, Level { format, requested: format.gl(), first_layer, layers, ..level });
            }
        }
        self.restructure();
    }

    fn generate_mipmaps(&mut self, call: &Call) -> Result<Option<MipmapJob>> {
        let (id, face) = self.texture_argument(call)?;
        let (texture, device) = (&self.objects.textures[id], self.device());
        if face.is_some() || !texture.kind().has_mipmaps() {
            let error = if Arguments(call).has("target") { gl::INVALID_ENUM } else { gl::INVALID_OPERATION };
            return Err(Rejection::new(
                error,
                format!(
                    "mipmaps cannot be generated for a {}",
                    Enum(Arguments(call).get("target").unwrap_or(texture.kind().gl()))
                ),
            ));
        }
        let (base, max) = texture.level_bounds();
        if base >= if texture.immutable && texture.max_level.by.is_none() { u32::MAX } else { max } {
            return Ok(None);
        }
        let is_empty = texture.level(base, 0).is_some_and(Level::is_empty) && texture.kind() != TextureTarget::Cube;
        let first = match texture.base() {
            Err(_) if is_empty => texture.level(base, 0).copied(),
            Err(flaw) => {
                return Err(rejection!(INVALID_OPERATION, "{} is incomplete: {}", texture.title(), flaw.what)
                    .because(flaw.causes));
            }
            Ok(first) => Some(first),
        };
        let Some(Level { format, requested, allocated, .. }) = first else { return Ok(None) };
        let renders = device.renders(format, Aspect::Color, Holder::Texture) == Support::Yes
            && !matches!(requested, gl::RGB16F | gl::RGB16)
            && !device.is_foreign(format);
        let is_unsized_color =
            matches!(requested, gl::RGB | gl::RGBA | gl::BGRA | gl::ALPHA | gl::LUMINANCE | gl::LUMINANCE_ALPHA);
        let has_stencil =
            format.base().has_stencil() && (format.base().has_depth() || !device.quirks.generates_stencil_mipmaps);
        if format.is_integer() || has_stencil || (device.is_es() && !renders && !is_unsized_color) {
            let rejection = rejection!(INVALID_OPERATION, "{} cannot generate mipmaps for {format}", device.name());
            return Err(rejection
                .fix("use a format that can be filtered and rendered to, or draw each level")
                .because([allocated]));
        }
        Ok(self.allocate_mipmaps(id))
    }

    /// Gives a texture the levels that generation fills.
    pub(in crate::gl) fn allocate_mipmaps(&mut self, id: TextureId) -> Option<MipmapJob> {
        let texture = &self.objects.textures[id];
        let (first, (base, max), kind) = (texture.base().ok()?, texture.level_bounds(), texture.kind());
        let size = [first.width, first.height, if kind == TextureTarget::Cube { 1 } else { first.layers }];
        let last = max.min(base + kind.chain_length(size) - 1).min(kind.max_levels(self.device()) - 1);
        for (number, face) in (base + 1..=last).flat_map(|number| (0..kind.faces()).map(move |face| (number, face))) {
            let shape = Shape {
                compressed: first.compressed,
                ..Shape::plain(first.format, first.requested, kind.shrink(size, number - base))
            };
            if !self.objects.textures[id].level(number, face).is_some_and(|level| shape.describes(level)) {
                self.allocate_level(id, number, face, shape);
            }
        }
        let texture = &mut self.objects.textures[id];
        texture.mipmaps_made = Some(self.now);
        let levels = (base..=last).filter_map(|number| texture.whole_level(number)).collect();
        Some(MipmapJob { texture: id, levels, volume: kind == TextureTarget::D3 })
    }
}
