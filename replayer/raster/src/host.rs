//! What running shaders reach: textures, blocks, images and buffers.

use fbscope_glsl::{
    Buffer, Fetch, Host, ImageAccess, ImageOp, Lod, NoResources, Program, Registers, Sample, TextureInfo,
    TextureRequest,
};
use fbscope_pixel::{Format, Texel};

use crate::image::read_words;
use crate::lanes::{Lanes, Mask};
use crate::sample::{self, Trace, Unit, Workspace};
use crate::vertex::Emitter;
use crate::{BufferRange, Image, ImageUnit, Location, Storage};

/// The images and buffers that shaders write. A draw that has them runs on one thread.
pub struct Writable<'a, 'b> {
    pub program: &'a Program,
    pub storage: &'a mut Storage<'b>,
    /// By their place in `Targets::images`; `None` for an attachment.
    pub images: Vec<Option<&'a mut Image>>,
}

/// What a [`Host`] asks of [`Writable`], without its lifetimes.
pub trait Effects {
    fn image_info(&self, image: usize) -> Option<TextureInfo>;
    fn image(&mut self, access: &ImageAccess) -> Option<[u32; 4]>;
    fn buffer(&mut self, buffer: Buffer) -> Option<&mut [u8]>;
}

/// The surroundings of one machine.
pub struct Resources<'a> {
    pub units: &'a [Option<Unit<'a>>],
    pub uniform_blocks: &'a [&'a [u8]],
    pub workspace: &'a mut Workspace,
    pub trace: Trace,
    pub effects: Option<&'a mut dyn Effects>,
    pub emitter: Option<&'a mut Emitter>,
}

impl Host for Resources<'_> {
    fn sample(&mut self, request: &Sample<'_>, result: &mut [Lanes; 4]) {
        match self.units.get(request.texture.sampler) {
            Some(Some(unit)) => unit.sample(result, request, self.workspace, &mut self.trace),
            _ => NoResources.sample(request, result),
        }
    }

    fn gather(
        &mut self,
        request: &TextureRequest<'_>,
        component: usize,
        compare: Option<&Lanes>,
        result: &mut [Lanes; 4],
    ) {
        let sample = Sample { texture: *request, lod: Lod::Implicit, compare };
        match self.units.get(request.sampler) {
            Some(Some(unit)) => unit.gather(result, &sample, component, self.workspace, &mut self.trace),
            _ => NoResources.gather(request, component, compare, result),
        }
    }

    fn fetch(&mut self, request: &Fetch<'_>, result: &mut [Lanes; 4]) {
        match self.units.get(request.texture.sampler) {
            Some(Some(unit)) => unit.fetch(result, request, self.workspace, &mut self.trace),
            _ => NoResources.fetch(request, result),
        }
    }

    fn query_lod(&mut self, request: &TextureRequest<'_>, result: &mut [Lanes; 4]) {
        match self.units.get(request.sampler) {
            Some(Some(unit)) => unit.query_lod(result, request, self.workspace),
            _ => NoResources.query_lod(request, result),
        }
    }

    fn texture_info(&self, sampler: usize, level: i32) -> TextureInfo {
        self.units.get(sampler).and_then(Option::as_ref).map(|unit| unit.info(level)).unwrap_or_default()
    }

    fn image_info(&self, image: usize) -> TextureInfo {
        self.effects.as_ref().and_then(|effects| effects.image_info(image)).unwrap_or_default()
    }

    fn image(&mut self, access: &ImageAccess) -> [u32; 4] {
        self.effects.as_mut().and_then(|effects| effects.image(access)).unwrap_or_default()
    }

    fn uniform_block(&self, block: usize) -> &[u8] {
        self.uniform_blocks.get(block).copied().unwrap_or_default()
    }

    fn buffer(&mut self, buffer: Buffer) -> &mut [u8] {
        self.effects.as_mut().and_then(|effects| effects.buffer(buffer)).unwrap_or_default()
    }

    fn emit_vertex(&mut self, registers: &Registers, mask: Mask) {
        if let Some(emitter) = &mut self.emitter {
            emitter.emit_vertex(registers, mask);
        }
    }

    fn end_primitive(&mut self, mask: Mask) {
        if let Some(emitter) = &mut self.emitter {
            emitter.end_primitive(mask);
        }
    }
}

/// Lends the effects for a while.
pub fn lend<'a>(effects: &'a mut Option<&mut dyn Effects>) -> Option<&'a mut dyn Effects> {
    effects.as_mut().map(|effects| &mut **effects as &mut dyn Effects)
}

impl Writable<'_, '_> {
    fn bytes(&mut self, range: &BufferRange) -> Option<&mut [u8]> {
        let buffer = self.storage.buffers.get_mut(range.buffer)?;
        let end = range.range.end.min(buffer.len());
        buffer.get_mut(range.range.start..end)
    }
}

impl Effects for Writable<'_, '_> {
    fn image_info(&self, image: usize) -> Option<TextureInfo> {
        let ty = self.program.images.get(image)?.ty;
        match self.storage.image_units.get(image)? {
            ImageUnit::Unbound => None,
            ImageUnit::Image(binding, _) => {
                let image = self.images.get(binding.image)?.as_deref()?;
                let layers = binding.layers.min(image.layers().saturating_sub(binding.layer));
                Some(TextureInfo {
                    size: sample::size_of(ty, image, layers),
                    levels: 1,
                    samples: image.samples() as i32,
                })
            }
            ImageUnit::Buffer(BufferRange { buffer, range }, format) => {
                let bytes = range.end.min(self.storage.buffers.get(*buffer)?.len()).saturating_sub(range.start);
                Some(TextureInfo { size: [(bytes / format.layout().bytes()) as i32, 0, 0], levels: 1, samples: 0 })
            }
        }
    }

    fn image(&mut self, access: &ImageAccess) -> Option<[u32; 4]> {
        let [x, y, z] = access.coords.map(i32::cast_unsigned);
        match self.storage.image_units.get(access.image)?.clone() {
            ImageUnit::Unbound => None,
            ImageUnit::Image(binding, format) => {
                let one_row = self.program.images.get(access.image)?.ty.dimension == fbscope_glsl::Dimension::D1;
                let (y, layer) = if one_row { (0, y) } else { (y, z) };
                let image = self.images.get_mut(binding.image)?.as_deref_mut().filter(|_| layer < binding.layers)?;
                let at =
                    Location { x, y, layer: binding.layer.checked_add(layer)?, sample: access.sample.cast_unsigned() };
                let index = image.index(at)?;
                let (old, new) = apply(access.op, image.viewed_as(Some(format)), image.words(index));
                if let Some(words) = new.filter(|_| image.back()) {
                    image.store(index, words);
                }
                Some(old)
            }
            ImageUnit::Buffer(range, format) => {
                let size = format.layout().bytes();
                let texel = self.bytes(&range)?.chunks_exact_mut(size).nth(x as usize)?;
                let (old, new) = apply(access.op, format, read_words(texel, 0, size));
                if let Some(words) = new {
                    texel.copy_from_slice(&bytemuck::bytes_of(&words)[..size]);
                }
                Some(old)
            }
        }
    }

    fn buffer(&mut self, buffer: Buffer) -> Option<&mut [u8]> {
        let range = match buffer {
            Buffer::Storage(block) => self.storage.blocks.get(block)?.clone()?,
            Buffer::AtomicCounters(binding) => {
                self.storage.atomic_counters.iter().find(|entry| entry.0 == binding)?.1.clone()
            }
        };
        self.bytes(&range)
    }
}

/// The texel that stored words hold, and the words that the operation leaves in their place.
fn apply(op: ImageOp, format: Format, words: [u32; 4]) -> ([u32; 4], Option<[u32; 4]>) {
    let old = format.layout().decode_words(words).0;
    let new = match op {
        ImageOp::Load => None,
        ImageOp::Store(texel) => Some(texel),
        ImageOp::Atomic { op, value, compare } => Some([op.apply(old[0], value, compare), old[1], old[2], old[3]]),
    };
    (old, new.map(|texel| format.layout().encode_words(Texel(texel))))
}
