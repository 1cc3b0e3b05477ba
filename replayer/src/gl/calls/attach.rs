//! Attaches textures and renderbuffers, and detaches those that are deleted.

use fbscope_formats::{Call, Op, gl};

use super::Effect;
use super::arguments::Arguments;
use crate::gl::objects::{Attachment, Detachment, FramebufferId, Object, TextureId, TextureTarget};
use crate::gl::{Enum, Machine, Notice, Result, Stamp, ensure, rejection};
use crate::model::AttachmentPoint;

/// How a call chooses the part of a texture.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// By a `textarget` of so many dimensions.
    Target(u32),
    Layer,
    Face,
    Whole,
}

pub fn handle<'a>(machine: &mut Machine, op: &Op<'a>, call: &'a Call) -> Result<Effect<'a>> {
    let form = match op {
        Op::FramebufferRenderbuffer(..)
        | Op::NamedFramebufferRenderbuffer(..)
        | Op::NamedFramebufferRenderbufferEXT(..) => None,
        Op::FramebufferTexture1D(..) | Op::NamedFramebufferTexture1DEXT(..) => Some(Form::Target(1)),
        Op::FramebufferTexture2D(..)
        | Op::NamedFramebufferTexture2DEXT(..)
        | Op::FramebufferTexture2DMultisampleEXT(..) => Some(Form::Target(2)),
        Op::FramebufferTexture3D(..) | Op::NamedFramebufferTexture3DEXT(..) => Some(Form::Target(3)),
        Op::FramebufferTextureLayer(..)
        | Op::NamedFramebufferTextureLayer(..)
        | Op::NamedFramebufferTextureLayerEXT(..) => Some(Form::Layer),
        Op::NamedFramebufferTextureFaceEXT(..) => Some(Form::Face),
        Op::FramebufferTexture(..) | Op::NamedFramebufferTexture(..) | Op::NamedFramebufferTextureEXT(..) => {
            Some(Form::Whole)
        }
        _ => return Ok(Effect::Elsewhere),
    };
    let arguments = Arguments(call);
    ensure!(
        arguments.get("framebuffer") != Some(0),
        INVALID_OPERATION,
        "nothing can be attached to the default framebuffer"
    );
    let id = machine.framebuffer_argument(call)?;
    let texture = machine.existing_texture(arguments.unsigned("texture")).ok().filter(|_| form == Some(Form::Layer));
    if machine.device().is_es()
        && texture.is_some_and(|texture| machine.objects.textures[texture].kind() == TextureTarget::Cube)
    {
        let rejection = rejection!(
            INVALID_OPERATION,
            "OpenGL ES does not attach a cube map's faces by layer, so nothing is attached"
        );
        machine.attachable_points(id, arguments.unsigned("attachment"))?;
        let ignored = machine.device().quirks.ignores_cube_layers_on_es;
        return machine
            .refuse_unless(ignored, rejection.fix("attach the face with glFramebufferTexture2D"))
            .map(|()| Effect::Done);
    }
    let attachment = match form {
        Some(form) => machine.texture_attachment(arguments, form),
        None => machine.renderbuffer_attachment(arguments),
    };
    let points = machine.attachable_points(id, arguments.unsigned("attachment"));
    let other_error = points.as_ref().err().map(|rejection| rejection.error);
    let result = attachment
        .map_err(|rejection| rejection.or_error(other_error))
        .and_then(|attachment| machine.attach(id, points.clone()?, attachment));
    if let (Err(_), Some(points)) = (&result, points.ok().or_else(|| meant_points(arguments.unsigned("attachment")))) {
        let framebuffer = &mut machine.objects.framebuffers[id];
        framebuffer.detached.extend(points.into_iter().map(|point| (point, Detachment::Refused(machine.now))));
    }
    machine.restructure();
    result.map(|()| Effect::Done)
}

/// The points that a program means where it passes a format or a buffer's name as the attachment.
fn meant_points(attachment: u32) -> Option<Vec<AttachmentPoint>> {
    match attachment {
        gl::COLOR => Some(vec![AttachmentPoint::Color(0)]),
        gl::DEPTH | gl::DEPTH_COMPONENT => Some(vec![AttachmentPoint::Depth]),
        gl::STENCIL | gl::STENCIL_INDEX => Some(vec![AttachmentPoint::Stencil]),
        gl::DEPTH_STENCIL | gl::DEPTH_STENCIL_ATTACHMENT => {
            Some(vec![AttachmentPoint::Depth, AttachmentPoint::Stencil])
        }
        _ => None,
    }
}

impl Machine {
    /// The points that an enum names on a framebuffer object.
    pub(super) fn attachment_points(&self, attachment: u32) -> Result<Vec<AttachmentPoint>> {
        let device = self.device();
        match attachment {
            gl::DEPTH_ATTACHMENT => Ok(vec![AttachmentPoint::Depth]),
            gl::STENCIL_ATTACHMENT => Ok(vec![AttachmentPoint::Stencil]),
            gl::DEPTH_STENCIL_ATTACHMENT if !device.is_es() || device.es(3, 0) => {
                Ok(vec![AttachmentPoint::Depth, AttachmentPoint::Stencil])
            }
            gl::COLOR_ATTACHMENT0..=gl::COLOR_ATTACHMENT31 => {
                let (index, limit) = (attachment - gl::COLOR_ATTACHMENT0, device.limit(gl::MAX_COLOR_ATTACHMENTS));
                ensure!(
                    index < limit,
                    INVALID_OPERATION,
                    "{} is past GL_MAX_COLOR_ATTACHMENTS, which is {limit}",
                    Enum(attachment)
                );
                Ok(vec![AttachmentPoint::Color(index as u8)])
            }
            _ => Err(rejection!(
                INVALID_ENUM,
                "{} is no attachment point of a framebuffer object on {}",
                Enum(attachment),
                device.name()
            )
            .fix("pass GL_COLOR_ATTACHMENT0, GL_DEPTH_ATTACHMENT or GL_STENCIL_ATTACHMENT")),
        }
    }

    fn attachable_points(&self, id: FramebufferId, attachment: u32) -> Result<Vec<AttachmentPoint>> {
        if self.objects.framebuffers[id].is_default() {
            let rejection =
                rejection!(INVALID_OPERATION, "the default framebuffer is bound, and nothing can be attached to it");
            let binding = [self.context.draw_framebuffer, self.context.read_framebuffer]
                .into_iter()
                .find(|binding| binding.value == id);
            return Err(rejection
                .fix("bind the framebuffer object to that target first")
                .because([binding.and_then(|binding| binding.by)]));
        }
        self.attachment_points(attachment)
    }

    fn attach(&mut self, id: FramebufferId, points: Vec<AttachmentPoint>, attachment: Option<Attachment>) -> Result {
        if let (Some(Attachment { object: Object::Renderbuffer(renderbuffer), .. }), 2) = (attachment, points.len())
            && let Some(storage) =
                self.objects.renderbuffers[renderbuffer].storage.filter(|storage| storage.requested != gl::RGB9_E5)
            && storage.format.base() != fbscope_pixel::BaseFormat::DepthStencil
            && self.device().quirks.refuses_unpacked_depth_stencil
        {
            let rejection = rejection!(
                INVALID_OPERATION,
                "GL_DEPTH_STENCIL_ATTACHMENT needs a packed format, and this one is {}",
                storage.format
            );
            return Err(rejection
                .fix("allocate it as GL_DEPTH24_STENCIL8, or attach it at one point")
                .because([storage.allocated]));
        }
        if let (Some(attachment), Some(deleted)) =
            (attachment, points.first().and_then(|&point| self.deletion_at(id, point)))
        {
            let allocated = match attachment.object {
                Object::Texture(texture) => {
                    self.objects.textures[texture].level(0, 0).and_then(|level| level.allocated)
                }
                Object::Renderbuffer(renderbuffer) => {
                    self.objects.renderbuffers[renderbuffer].storage.and_then(|level| level.allocated)
                }
            };
            self.notices.push(Notice::Replaced { framebuffer: id, allocated, deleted });
        }
        let framebuffer = &mut self.objects.framebuffers[id];
        for point in points {
            if let Some(attachment) = attachment {
                framebuffer.attachments.insert(point, attachment);
                framebuffer.detached.remove(&point);
            } else {
                framebuffer.attachments.remove(&point);
                framebuffer.detached.insert(point, Detachment::Zero(self.now));
            }
        }
        Ok(())
    }

    /// The call that deleted the object which is, or was last, at an attachment point.
    fn deletion_at(&self, id: FramebufferId, point: AttachmentPoint) -> Option<Stamp> {
        let framebuffer = &self.objects.framebuffers[id];
        match (
            framebuffer.attachments.get(&point).map(|attachment| attachment.object),
            framebuffer.detached.get(&point),
        ) {
            (Some(Object::Texture(texture)), _) => self.objects.textures[texture].deleted,
            (Some(Object::Renderbuffer(renderbuffer)), _) => self.objects.renderbuffers[renderbuffer].deleted,
            (None, Some(Detachment::Deleted(by, _))) => Some(*by),
            (None, _) => None,
        }
    }

    fn renderbuffer_attachment(&mut self, arguments: Arguments<'_>) -> Result<Option<Attachment>> {
        let (target, name) = (arguments.unsigned("renderbuffertarget"), arguments.unsigned("renderbuffer"));
        ensure!(target == gl::RENDERBUFFER, INVALID_ENUM, "{} is not GL_RENDERBUFFER", Enum(target));
        if name == 0 {
            return Ok(None);
        }
        Ok(Some(Attachment::of(Object::Renderbuffer(self.named_renderbuffer(name, false)?), Some(self.now))))
    }

    fn texture_attachment(&mut self, arguments: Arguments<'_>, form: Form) -> Result<Option<Attachment>> {
        let name = arguments.unsigned("texture");
        if name == 0 {
            return Ok(None);
        }
        let id = self.existing_texture(name).map_err(|mut rejection| {
            rejection.error = if form == Form::Whole { gl::INVALID_VALUE } else { gl::INVALID_OPERATION };
            rejection
        })?;
        let (texture, device) = (&self.objects.textures[id], self.device());
        let (kind, title) = (texture.kind(), texture.title());
        let layer = match form {
            Form::Target(dimensions) => {
                let face = self.check_texture_target(id, arguments.unsigned("textarget"), dimensions)?;
                if dimensions == 3 { arguments.signed("zoffset") } else { face }
            }
            Form::Face => self.check_texture_target(id, arguments.unsigned("face"), 2)?,
            Form::Layer => {
                ensure!(
                    kind.has_layers(),
                    INVALID_OPERATION,
                    "{title} is a {}, which has no layers to attach",
                    Enum(kind.gl())
                );
                arguments.signed("layer")
            }
            Form::Whole => {
                let attachable = !matches!(kind, TextureTarget::Buffer | TextureTarget::External);
                ensure!(attachable, INVALID_OPERATION, "{title} is a {}, which cannot be attached", Enum(kind.gl()));
                0
            }
        };
        let layers = kind.max_layers(device);
        ensure!((layer as u32) < layers, INVALID_VALUE, "layer {layer} is outside 0 to {}", layers.saturating_sub(1));
        let (level, levels) = (
            arguments.signed("level"),
            if texture.immutable { texture.level_count() } else { kind.max_levels(device) },
        );
        ensure!(
            (level as u32) < levels,
            INVALID_VALUE,
            "level {level} is outside the levels 0 to {} that {title} can have",
            levels.saturating_sub(1)
        );
        Ok(Some(Attachment {
            level: level as u32,
            layer: layer as u32,
            layered: form == Form::Whole && kind.has_layers(),
            implicit_samples: device.samples_for(arguments.unsigned("samples").min(32)),
            ..Attachment::of(Object::Texture(id), Some(self.now))
        }))
    }

    /// Checks a `textarget` against the call and the texture, and gives the cube face that it names.
    fn check_texture_target(&self, id: TextureId, target: u32, dimensions: u32) -> Result<i32> {
        let (texture, face) = (&self.objects.textures[id], TextureTarget::face(target));
        let kind = face.map(|_| TextureTarget::Cube).or(TextureTarget::from_gl(target));
        let Some(kind) = kind.filter(|kind| !matches!(kind, TextureTarget::Buffer | TextureTarget::External)) else {
            return Err(rejection!(INVALID_ENUM, "{} is no texture target that can be attached", Enum(target)));
        };
        let first_layer = self.device().quirks.attaches_arrays_by_target;
        let suits = match kind {
            TextureTarget::Cube => face.is_some() && dimensions == 2,
            TextureTarget::CubeArray => false,
            TextureTarget::D1Array | TextureTarget::D2Array | TextureTarget::MultisampleArray => {
                first_layer && dimensions + 1 == kind.dimensions()
            }
            _ => dimensions == kind.dimensions(),
        };
        let own = Enum(texture.kind().gl());
        let fix = match texture.kind() {
            TextureTarget::Cube => {
                "pass one face, such as GL_TEXTURE_CUBE_MAP_POSITIVE_X, or use glFramebufferTexture".into()
            }
            own if own.has_layers() => {
                "attach one layer with glFramebufferTextureLayer, or all with glFramebufferTexture".into()
            }
            _ => format!("pass {own} as the texture target"),
        };
        if !suits || !kind.exists_on(self.device()) {
            return Err(rejection!(INVALID_OPERATION, "this call cannot attach a {}", Enum(target)).fix(fix));
        }
        if kind != texture.kind() {
            let rejection =
                rejection!(INVALID_OPERATION, "{} is a {own}, and the call says {}", texture.title(), Enum(target));
            return Err(rejection.fix(fix).because([texture.images().next().and_then(|(_, level)| level.allocated)]));
        }
        Ok(face.unwrap_or(0) as i32)
    }

    /// Takes a deleted object off the bound framebuffers. Others keep it.
    pub(super) fn detach_deleted(&mut self, object: Object) {
        self.teardown.get_or_insert(self.now.call);
        for id in [self.context.draw_framebuffer.value, self.context.read_framebuffer.value] {
            let attachments = &self.objects.framebuffers[id].attachments;
            let points: Vec<_> = attachments
                .iter()
                .filter(|(_, attachment)| attachment.object == object)
                .map(|(&point, _)| point)
                .collect();
            for point in points {
                let why = Detachment::Deleted(self.now, self.objects.title(object));
                let framebuffer = &mut self.objects.framebuffers[id];
                framebuffer.attachments.remove(&point);
                framebuffer.detached.insert(point, why);
            }
        }
        self.restructure();
    }
}
