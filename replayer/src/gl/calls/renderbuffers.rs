//! Renderbuffer names and storage.

use fbscope_formats::{Call, Op, gl};
use fbscope_pixel::Format;

use super::Effect;
use super::arguments::{Arguments, listed};
use super::images::Shape;
use crate::device::{Holder, Support};
use crate::gl::objects::{Object, Owner, Renderbuffer, RenderbufferId};
use crate::gl::{Answer, Enum, Machine, Reason, Result, ensure, natural, rejection};
use crate::model::Aspect;

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    match *op {
        Op::GenRenderbuffers(count, names) | Op::CreateRenderbuffers(count, names) => {
            for name in listed(count, names)? {
                machine.new_renderbuffer(name, matches!(op, Op::CreateRenderbuffers(..)));
            }
        }
        Op::BindRenderbuffer(target, name) => machine.bind_renderbuffer(target, name.0, call.function.is_ext())?,
        Op::DeleteRenderbuffers(count, names) => {
            listed(count, names)?.for_each(|name| machine.delete_renderbuffer(name))
        }
        Op::IsRenderbuffer(name, _) => {
            return Ok(Effect::Answer(Answer::Value(machine.named_renderbuffer(name.0, false).is_ok().into())));
        }
        Op::EGLImageTargetRenderbufferStorageOES(..) => {
            let id = machine.renderbuffer_argument(call)?;
            let level = machine.external_image(Object::Renderbuffer(id));
            machine.objects.renderbuffers[id].storage = Some(level);
            return Ok(Effect::Unjudged);
        }
        _ if allocates(op) => {
            let id = machine.renderbuffer_argument(call)?;
            machine.allocate_renderbuffer(id, call)?;
        }
        _ => return Ok(Effect::Elsewhere),
    }
    Ok(Effect::Done)
}

pub fn allocates(op: &Op<'_>) -> bool {
    matches!(
        op,
        Op::RenderbufferStorage(..)
            | Op::RenderbufferStorageMultisample(..)
            | Op::NamedRenderbufferStorage(..)
            | Op::NamedRenderbufferStorageEXT(..)
            | Op::NamedRenderbufferStorageMultisample(..)
            | Op::NamedRenderbufferStorageMultisampleEXT(..)
    )
}

impl Machine {
    fn new_renderbuffer(&mut self, name: u32, exists: bool) -> RenderbufferId {
        let renderbuffer =
            Renderbuffer { name: name.into(), exists, created: Some(self.now), ..Renderbuffer::default() };
        let id = self.objects.renderbuffers.insert(renderbuffer);
        self.names_mut().renderbuffers.insert(name, id);
        id
    }

    fn bind_renderbuffer(&mut self, target: u32, name: u32, is_ext: bool) -> Result {
        ensure!(target == gl::RENDERBUFFER, INVALID_ENUM, "{} is not GL_RENDERBUFFER", Enum(target));
        if name != 0 && !self.names().renderbuffers.contains_key(&name) && !is_ext && !self.device().is_es() {
            let rejection =
                rejection!(INVALID_OPERATION, "renderbuffer {name} was never generated, or has been deleted");
            let tolerated = self.device().is_compatibility() && self.device().quirks.binds_any_name;
            self.refuse_unless(tolerated, rejection.fix("bind a name from glGenRenderbuffers"))?;
        }
        self.context.renderbuffer = (name != 0).then(|| self.named_renderbuffer(name, true)).transpose()?;
        Ok(())
    }

    fn delete_renderbuffer(&mut self, name: u32) {
        let Some(id) = self.names_mut().renderbuffers.remove(&name) else { return };
        self.context.renderbuffer.take_if(|bound| *bound == id);
        self.objects.renderbuffers[id].deleted = Some(self.now);
        self.release(self.objects.renderbuffers[id].storage);
        self.detach_deleted(Object::Renderbuffer(id));
    }

    pub(super) fn named_renderbuffer(&mut self, name: u32, creates: bool) -> Result<RenderbufferId> {
        match self.names().renderbuffers.get(&name).copied() {
            Some(id) if creates || self.objects.renderbuffers[id].exists => {
                self.objects.renderbuffers[id].exists = true;
                Ok(id)
            }
            None if creates && name != 0 => Ok(self.new_renderbuffer(name, true)),
            Some(id) => {
                let rejection = rejection!(
                    INVALID_OPERATION,
                    "renderbuffer {name} was generated but never bound, so it does not exist yet"
                );
                Err(rejection
                    .fix("bind it and give it storage first")
                    .because([self.objects.renderbuffers[id].created]))
            }
            None => Err(rejection!(
                INVALID_OPERATION,
                "there is no renderbuffer {name}: it was never generated, or has been deleted"
            )
            .fix("pass a renderbuffer's name; a texture is attached with glFramebufferTexture2D")),
        }
    }

    /// The renderbuffer that a call names, or else the bound one.
    pub(super) fn renderbuffer_argument(&mut self, call: &Call) -> Result<RenderbufferId> {
        let arguments = Arguments(call);
        if let Some(name) = arguments.get("renderbuffer") {
            return self.named_renderbuffer(name, arguments.creates());
        }
        let target = arguments.unsigned("target");
        ensure!(target == gl::RENDERBUFFER, INVALID_ENUM, "{} is not GL_RENDERBUFFER", Enum(target));
        self.context.renderbuffer.ok_or_else(|| {
            rejection!(INVALID_OPERATION, "no renderbuffer is bound").fix("call glBindRenderbuffer first")
        })
    }

    /// An internal format that can be rendered to, as renderbuffers and multisample textures need.
    pub(super) fn renderable_format(&self, requested: u32, holder: Holder) -> Result<Format> {
        let device = self.device();
        let format = Format::from_gl(requested).filter(|_| requested > 4);
        let allowed = |format: &Format| {
            let named_well = !format.is_compressed()
                && (!device.is_es() || format.is_sized() && !device.is_foreign(*format) && requested != gl::RGB16);
            let is_lacking = format.is_srgb()
                && (format.base().is_legacy() || !format.is_sized() && device.quirks.lacks_unsized_srgb_storage);
            named_well
                && !is_lacking
                && device.allocates(*format)
                && device.renders(*format, Aspect::main(*format), holder) == Support::Yes
        };
        let is_tolerated =
            requested == gl::RGB9_E5 && !device.is_es() && device.quirks.allocates_shared_exponent_renderbuffers;
        format.filter(|format| is_tolerated || allowed(format)).ok_or_else(|| {
            let nearest = format.and_then(|format| device.nearest_renderable(format, Aspect::main(format), holder));
            let rejection =
                rejection!(INVALID_ENUM, "{} is no internal format that {} renders to", Enum(requested), device.name());
            rejection
                .or_error(gl::INVALID_VALUE)
                .fix(format!("use a sized, renderable format such as {}", nearest.map_or("GL_RGBA8", Format::name)))
        })
    }

    /// Checks a number of samples against the limits for a format.
    pub(super) fn check_samples(&self, samples: u32, format: Format, holder: Holder, call: &Call) -> Result {
        let device = self.device();
        let name = match holder {
            _ if format.is_integer() && device.has_multisample_textures() => gl::MAX_INTEGER_SAMPLES,
            Holder::Renderbuffer => gl::MAX_SAMPLES,
            Holder::Texture if format.base().is_color() => gl::MAX_COLOR_TEXTURE_SAMPLES,
            Holder::Texture => gl::MAX_DEPTH_TEXTURE_SAMPLES,
        };
        let limit = if format.is_integer() && device.is_es() && !device.es(3, 1) { 0 } else { device.limit(name) };
        let by_format = device.gl(4, 2) || device.es(3, 0) || device.has("ARB_internalformat_query");
        if samples > limit {
            let mut rejection =
                rejection!(INVALID_OPERATION, "{samples} samples are more than {}, which is {limit}", Enum(name));
            if name == gl::MAX_SAMPLES && !by_format {
                rejection.error = gl::INVALID_VALUE;
            }
            return Err(rejection.fix(format!("ask for at most {limit} samples")));
        }
        // The limit for each format is the driver's choice, and shows only in its answer to this call.
        if samples > 1
            && by_format
            && call.extras().error == Some(gl::INVALID_OPERATION)
            && !device.must_multisample(format)
        {
            let rejection =
                rejection!(INVALID_OPERATION, "the driver has no storage of {samples} samples for {format}");
            return Err(rejection.fix("ask glGetInternalformativ for GL_SAMPLES of this format"));
        }
        Ok(())
    }

    fn allocate_renderbuffer(&mut self, id: RenderbufferId, call: &Call) -> Result {
        let arguments = Arguments(call);
        let requested = arguments.unsigned("internalformat");
        let format = self.renderable_format(requested, Holder::Renderbuffer)?;
        let (size @ [width, height, _], limit) = (arguments.size()?, self.device().limit(gl::MAX_RENDERBUFFER_SIZE));
        ensure!(
            width.max(height) <= limit,
            INVALID_VALUE,
            "{width}×{height} is beyond GL_MAX_RENDERBUFFER_SIZE, which is {limit}"
        );
        let samples = natural(arguments.signed("samples"), "samples")?;
        self.check_samples(samples, format, Holder::Renderbuffer, call)?;
        let shape = self.granted(Shape { requested_samples: samples, ..Shape::plain(format, requested, size) }, call);
        let object = Object::Renderbuffer(id);
        let level = self.new_image(Owner { object, level: 0 }, shape, Reason::Allocated);
        let renderbuffer = &mut self.objects.renderbuffers[id];
        renderbuffer.refused = None;
        let old = renderbuffer.storage.replace(level);
        self.note_replaced(object, old, &level);
        Ok(())
    }
}
