//! Texture and sampler names, bindings and parameters.

use fbscope_formats::{Call, Numbers, Op, gl};
use fbscope_pixel::Format;
use fbscope_raster::Swizzle;

use super::Effect;
use super::arguments::{Arguments, listed};
use crate::gl::context::ImageBinding;
use crate::gl::objects::{Object, Sampler, Texture, TextureId, TextureTarget};
use crate::gl::{Enum, Machine, Result, Set, ensure, known, natural, rejection};

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    match *op {
        Op::BindTexture(target, name) => machine.bind_texture(machine.context.active_unit, target, name.0)?,
        Op::ActiveTexture(unit) => machine.context.active_unit = machine.unit_named(unit)?,
        Op::BindMultiTextureEXT(unit, target, name) => {
            machine.bind_texture(machine.unit_named(unit)?, target, name.0)?
        }
        Op::BindTextureUnit(unit, name) => machine.bind_texture_unit(unit, name.0)?,
        Op::BindTextures(first, count, names) => {
            for offset in 0..natural(count, "count")? {
                machine.bind_texture_unit(first.saturating_add(offset), names.u32(offset as usize))?;
            }
        }
        Op::GenTextures(count, names) => {
            for name in listed(count, names)? {
                machine.new_texture(name);
            }
        }
        Op::CreateTextures(target, count, names) => {
            let target = machine.texture_target(target)?;
            for name in listed(count, names)? {
                let id = machine.new_texture(name);
                machine.objects.textures[id].set_target(target);
            }
        }
        Op::DeleteTextures(count, names) => listed(count, names)?.for_each(|name| machine.delete_texture(name)),
        Op::TexParameter(_, name, values)
        | Op::TextureParameter(_, name, values)
        | Op::TextureParameterEXT(_, _, name, values)
        | Op::MultiTexParameterEXT(_, _, name, values) => {
            let (id, face) = machine.texture_argument(call)?;
            ensure!(face.is_none(), INVALID_ENUM, "parameters belong to the whole cube map, not to a face");
            return machine.set_texture_parameter(id, name, values);
        }
        Op::TextureBarrier => machine.context.texture_barrier = Some(machine.now),
        _ => return handle_samplers_and_images(machine, op),
    }
    Ok(Effect::Done)
}

fn handle_samplers_and_images<'a>(machine: &mut Machine, op: &Op<'a>) -> Result<Effect<'a>> {
    match *op {
        Op::GenSamplers(count, names) | Op::CreateSamplers(count, names) => {
            for name in listed(count, names)? {
                let id = machine.objects.samplers.insert(Sampler::default());
                machine.names_mut().samplers.insert(name, id);
            }
        }
        Op::DeleteSamplers(count, names) => {
            for name in listed(count, names)? {
                let id = machine.names_mut().samplers.remove(&name);
                machine
                    .context
                    .units
                    .iter_mut()
                    .filter(|unit| unit.sampler.value == id)
                    .for_each(|unit| unit.sampler.value = None);
            }
        }
        Op::BindSampler(unit, name) => machine.bind_sampler(unit, name.0)?,
        Op::BindSamplers(first, count, names) => {
            for offset in 0..natural(count, "count")? {
                machine.bind_sampler(first.saturating_add(offset), names.u32(offset as usize))?;
            }
        }
        Op::SamplerParameter(sampler, name, values) => {
            let id = machine.names().samplers.get(&sampler.0).copied();
            let id = id.ok_or_else(|| rejection!(INVALID_OPERATION, "there is no sampler {sampler}"))?;
            machine.objects.samplers[id].sampling.set(name, values, machine.now)?;
        }
        Op::BindImageTexture(unit, name, level, layered, layer, access, format) => {
            machine.bind_image(unit, name.0, level as u32, (!layered).then_some(layer as u32), Format::from_gl(format));
            machine.context.image_units.entry(unit).and_modify(|unit| unit.writable = access != gl::READ_ONLY);
        }
        Op::BindImageTextures(first, count, names) => {
            for offset in 0..natural(count, "count")?.min(1024) {
                machine.bind_image(first.saturating_add(offset), names.u32(offset as usize), 0, None, None);
            }
        }
        _ => return Ok(Effect::Elsewhere),
    }
    Ok(Effect::Unjudged)
}

impl Machine {
    fn new_texture(&mut self, name: u32) -> TextureId {
        let id = self.objects.textures.insert(Texture::new(name.into(), Some(self.now)));
        self.names_mut().textures.insert(name, id);
        id
    }

    pub(super) fn unit_named(&self, unit: u32) -> Result<usize> {
        let index = unit.wrapping_sub(gl::TEXTURE0);
        ensure!(
            index < self.device().limit(gl::MAX_COMBINED_TEXTURE_IMAGE_UNITS),
            INVALID_ENUM,
            "{} is no texture unit",
            Enum(unit)
        );
        Ok(index as usize)
    }

    pub(super) fn texture_target(&self, target: u32) -> Result<TextureTarget> {
        let known = TextureTarget::from_gl(target).filter(|known| known.exists_on(self.device()));
        known.ok_or_else(|| {
            rejection!(INVALID_ENUM, "{} is no texture target of {}", Enum(target), self.device().name())
        })
    }

    /// The texture of this name, made and given this target if need be.
    fn texture_as(&mut self, name: u32, target: TextureTarget) -> Result<TextureId> {
        let id = match self.names().textures.get(&name) {
            _ if name == 0 => return Ok(self.context.blank_unit.textures[target as usize].value),
            Some(&id) => id,
            None if self.device().is_core() => {
                return Err(rejection!(INVALID_OPERATION, "texture {name} was never generated, or has been deleted"));
            }
            None => self.new_texture(name),
        };
        match self.objects.textures[id].target {
            None => self.objects.textures[id].set_target(target),
            Some(own) => {
                let title = || self.objects.textures[id].title();
                ensure!(
                    own == target,
                    INVALID_OPERATION,
                    "{} is a {}, not a {}",
                    title(),
                    Enum(own.gl()),
                    Enum(target.gl())
                );
            }
        }
        Ok(id)
    }

    fn bind_texture(&mut self, unit: usize, target: u32, name: u32) -> Result {
        let target = self.texture_target(target)?;
        let id = self.texture_as(name, target)?;
        self.context.unit_mut(unit).textures[target as usize] = Set::new(id, self.now);
        Ok(())
    }

    fn bind_texture_unit(&mut self, unit: u32, name: u32) -> Result {
        let limit = self.device().limit(gl::MAX_COMBINED_TEXTURE_IMAGE_UNITS);
        ensure!(unit < limit, INVALID_VALUE, "unit {unit} is past the {limit} that there are");
        if name == 0 {
            self.context.unit_mut(unit as usize).textures = self.context.blank_unit.textures;
            return Ok(());
        }
        let target = self.objects.textures[self.existing_texture(name)?].kind();
        self.bind_texture(unit as usize, target.gl(), name)
    }

    fn bind_sampler(&mut self, unit: u32, name: u32) -> Result {
        let limit = self.device().limit(gl::MAX_COMBINED_TEXTURE_IMAGE_UNITS);
        ensure!(unit < limit, INVALID_VALUE, "unit {unit} is past the {limit} that there are");
        let id = self.names().samplers.get(&name).copied();
        ensure!(id.is_some() || name == 0, INVALID_OPERATION, "there is no sampler {name}");
        self.context.unit_mut(unit as usize).sampler = Set::new(id, self.now);
        Ok(())
    }

    /// Without a format the texture's own is taken.
    fn bind_image(&mut self, unit: u32, name: u32, level: u32, layer: Option<u32>, format: Option<Format>) {
        let binding = self.existing_texture(name).ok().and_then(|texture| {
            let own = &self.objects.textures[texture];
            let format =
                format.or(own.level(0, 0).map(|level| level.format)).or(own.buffer.map(|(_, format)| format))?;
            Some(ImageBinding { texture, level, layer, format, writable: true })
        });
        match binding {
            Some(binding) => self.context.image_units.insert(unit, binding),
            None => self.context.image_units.remove(&unit),
        };
    }

    fn delete_texture(&mut self, name: u32) {
        let Some(id) = self.names_mut().textures.remove(&name) else { return };
        let context = &mut *self.context;
        for unit in &mut context.units {
            for (bound, default) in
                unit.textures.iter_mut().zip(context.blank_unit.textures).filter(|(bound, _)| bound.value == id)
            {
                *bound = Set::new(default.value, self.now);
            }
        }
        context.image_units.retain(|_, unit| unit.texture != id);
        self.objects.textures[id].deleted = Some(self.now);
        let levels: Vec<_> = self.objects.textures[id].images().map(|(_, level)| *level).collect();
        levels.into_iter().for_each(|level| self.release(Some(level)));
        self.detach_deleted(Object::Texture(id));
    }

    /// A texture that has been bound or created.
    pub(super) fn existing_texture(&self, name: u32) -> Result<TextureId> {
        match self.names().textures.get(&name).map(|&id| (id, &self.objects.textures[id])) {
            Some((id, texture)) if texture.target.is_some() => Ok(id),
            Some((_, texture)) => Err(rejection!(
                INVALID_OPERATION,
                "texture {name} was generated but never bound, so it does not exist yet"
            )
            .fix("bind it and allocate it first, or make it with glCreateTextures")
            .because([texture.created])),
            None => Err(rejection!(
                INVALID_OPERATION,
                "there is no texture {name}: it was never generated, or has been deleted"
            )
            .fix("pass a texture's name; a renderbuffer is attached with glFramebufferRenderbuffer")),
        }
    }

    /// The texture that a call names or finds bound, with the cube face if it names one.
    pub(super) fn texture_argument(&mut self, call: &Call) -> Result<(TextureId, Option<usize>)> {
        let arguments = Arguments(call);
        let Some(target) = arguments.get("target") else {
            return Ok((self.existing_texture(arguments.unsigned("texture"))?, None));
        };
        let face = TextureTarget::face(target);
        let target = if face.is_some() { TextureTarget::Cube } else { self.texture_target(target)? };
        let id = match (arguments.get("texture"), arguments.get("texunit")) {
            (Some(name), _) => self.texture_as(name, target)?,
            (_, Some(unit)) => self.context.unit(self.unit_named(unit)?).textures[target as usize].value,
            _ => self.context.unit(self.context.active_unit).textures[target as usize].value,
        };
        Ok((id, face))
    }

    pub(super) fn level_argument(&self, arguments: Arguments<'_>, kind: TextureTarget) -> Result<u32> {
        let (level, count) = (arguments.signed("level"), kind.max_levels(self.device()));
        ensure!(
            (level as u32) < count,
            INVALID_VALUE,
            "level {level} is outside the levels 0 to {} of a {}",
            count - 1,
            Enum(kind.gl())
        );
        Ok(level as u32)
    }

    fn set_texture_parameter<'a>(&mut self, id: TextureId, name: u32, values: Numbers<'_>) -> Result<Effect<'a>> {
        let (now, value) = (self.now, values.u32(0));
        let texture = &mut self.objects.textures[id];
        let kind = texture.kind();
        match name {
            gl::TEXTURE_BASE_LEVEL | gl::TEXTURE_MAX_LEVEL => {
                let is_base = name == gl::TEXTURE_BASE_LEVEL;
                ensure!(
                    kind.has_mipmaps() || !is_base || value == 0,
                    INVALID_OPERATION,
                    "a {} has only level 0",
                    Enum(kind.gl())
                );
                let level = Set::new(natural(values.i32(0), "the level")?, now);
                *if is_base { &mut texture.base_level } else { &mut texture.max_level } = level;
                self.restructure();
            }
            gl::TEXTURE_SWIZZLE_R..=gl::TEXTURE_SWIZZLE_A => {
                texture.swizzle[(name - gl::TEXTURE_SWIZZLE_R) as usize] =
                    known(Swizzle::from_gl, value, "swizzle")?.gl();
            }
            gl::TEXTURE_SWIZZLE_RGBA => texture.swizzle = std::array::from_fn(|index| values.u32(index)),
            gl::DEPTH_TEXTURE_MODE => texture.depth_mode = value,
            gl::DEPTH_STENCIL_TEXTURE_MODE => texture.samples_stencil = value == gl::STENCIL_INDEX,
            gl::GENERATE_MIPMAP => texture.automatic_mipmaps = value != 0,
            _ if kind.is_multisample() => {}
            gl::TEXTURE_MIN_FILTER if !kind.has_mipmaps() && !matches!(value, gl::NEAREST | gl::LINEAR) => {}
            _ => texture.sampling.set(name, values, now)?,
        }
        Ok(Effect::Unjudged)
    }
}
