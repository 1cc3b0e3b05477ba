//! Reads attachments back from the driver, and leaves every piece of state as it was.

use fbscope_pixel::ClientFormat;
use fbscope_registry::gl;
use fbscope_wire::Kind;

use crate::context::{Api, Context};
use crate::dispatch::Output;
use crate::driver::{answer, clear_errors, get, get_or, is_enabled};
use crate::images::Image;
use crate::memory::LARGEST_DATA;
use crate::process::lock;
use crate::scratch::{Scratch, detach};

/// An attachment point with an image.
pub struct Attachment {
    pub point: u32,
    pub image: Image,
    pub is_layered: bool,
    /// Its bit of `glClear`.
    buffer: u32,
    name: u32,
    level: u32,
}

fn parameter(point: u32, pname: u32) -> u32 {
    answer(|out| real!(glGetFramebufferAttachmentParameteriv(gl::FRAMEBUFFER, point, pname, out)))
}

/// The images of the draw framebuffer that drawing to `buffers` reaches.
pub fn attachments(context: &Context, framebuffer: u32, buffers: u32) -> Vec<Attachment> {
    let first = if context.api == Api::Es { gl::DRAW_BUFFER0 } else { gl::DRAW_BUFFER };
    let first = get_or(first, if framebuffer == 0 { gl::BACK } else { gl::COLOR_ATTACHMENT0 });
    let colors = [first].into_iter().chain((1..get(gl::MAX_DRAW_BUFFERS)).map(|index| get(gl::DRAW_BUFFER0 + index)));
    let points = colors.filter(|point| *point != gl::NONE).map(|point| (point, gl::COLOR_BUFFER_BIT));
    let others = [(gl::DEPTH_ATTACHMENT, gl::DEPTH_BUFFER_BIT), (gl::STENCIL_ATTACHMENT, gl::STENCIL_BUFFER_BIT)];
    let describe = if framebuffer == 0 { window_attachment } else { object_attachment };
    let wanted = points.chain(others).filter(|(_, buffer)| buffers & buffer != 0);
    wanted.filter_map(|(point, buffer)| describe(context, point, buffer)).collect()
}

fn window_attachment(context: &Context, point: u32, buffer: u32) -> Option<Attachment> {
    let surface = context.draw_surface.as_ref()?;
    let point = match point {
        gl::DEPTH_ATTACHMENT => (surface.format.depth > 0).then_some(gl::DEPTH)?,
        gl::STENCIL_ATTACHMENT => (surface.format.stencil > 0).then_some(gl::STENCIL)?,
        gl::BACK | gl::BACK_LEFT if surface.format.is_double_buffered => gl::BACK_LEFT,
        _ => gl::FRONT_LEFT,
    };
    let image = Image {
        width: surface.width,
        height: surface.height,
        internal_format: surface.format.color_format(),
        ..Image::default()
    };
    Some(Attachment { point, image, is_layered: false, buffer, name: 0, level: 0 })
}

fn object_attachment(context: &Context, point: u32, buffer: u32) -> Option<Attachment> {
    let kind = Some(parameter(point, gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE)).filter(|kind| *kind != gl::NONE)?;
    let of_texture = |pname| if kind == gl::TEXTURE { parameter(point, pname) } else { 0 };
    let (name, level) = (
        parameter(point, gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME),
        of_texture(gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL),
    );
    let image = lock(&context.shared.images).get(kind, name, level)?;
    let is_layered = image.layers > 1 && of_texture(gl::FRAMEBUFFER_ATTACHMENT_LAYERED) != 0;
    Some(Attachment { point, image, is_layered, buffer, name, level })
}

/// A client format and type that hold an attachment's values in full, and that the context must accept.
fn client_format(context: &Context, attachment: &Attachment) -> (u32, u32) {
    let of_object = |pname| if attachment.name == 0 { 0 } else { parameter(attachment.point, pname) };
    let (kind, is_es) = (of_object(gl::FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE), context.api == Api::Es);
    let bits = |pnames: &[u32]| pnames.iter().map(|pname| of_object(*pname)).max().unwrap_or(0);
    match attachment.buffer {
        gl::STENCIL_BUFFER_BIT => (gl::STENCIL_INDEX, gl::UNSIGNED_BYTE),
        gl::DEPTH_BUFFER_BIT => {
            let of_window = context.draw_surface.as_ref().filter(|_| attachment.name == 0).map(|it| it.format.depth);
            match (kind, of_window.unwrap_or_else(|| bits(&[gl::FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE]))) {
                (gl::FLOAT, _) => (gl::DEPTH_COMPONENT, gl::FLOAT),
                (_, ..=16) => (gl::DEPTH_COMPONENT, gl::UNSIGNED_SHORT),
                _ => (gl::DEPTH_COMPONENT, gl::UNSIGNED_INT),
            }
        }
        _ => match (kind, bits(&[gl::FRAMEBUFFER_ATTACHMENT_RED_SIZE, gl::FRAMEBUFFER_ATTACHMENT_ALPHA_SIZE])) {
            (gl::INT | gl::UNSIGNED_INT, _) => (gl::RGBA_INTEGER, kind),
            (gl::FLOAT, ..=16) if !is_es => (gl::RGBA, gl::HALF_FLOAT),
            (gl::FLOAT, _) => (gl::RGBA, gl::FLOAT),
            (gl::SIGNED_NORMALIZED, bits) => (gl::RGBA, if bits > 8 { gl::SHORT } else { gl::BYTE }),
            (_, 10) => (gl::RGBA, gl::UNSIGNED_INT_2_10_10_10_REV),
            (_, 9..) => (gl::RGBA, gl::UNSIGNED_SHORT),
            _ => (gl::RGBA, gl::UNSIGNED_BYTE),
        },
    }
}

/// Changes to GL's state, which are undone in reverse when this is dropped.
#[derive(Default)]
struct Changes(Vec<Box<dyn FnOnce()>>);

impl Drop for Changes {
    fn drop(&mut self) {
        self.0.drain(..).rev().for_each(|undo| undo());
    }
}

impl Changes {
    /// Gives the state `pname` a value through `set`. State that the context lacks is left alone.
    fn set(&mut self, pname: u32, value: u32, set: impl Fn(u32) -> u64 + 'static) {
        let old = get_or(pname, value);
        if old != value {
            set(value);
            self.afterwards(move || _ = set(old));
        }
    }

    fn disable(&mut self, capability: u32) {
        if is_enabled(capability) {
            real!(glDisable(capability));
            self.afterwards(move || _ = real!(glEnable(capability)));
        }
    }

    fn bind_for_reading(&mut self, name: u32) {
        self.set(gl::READ_FRAMEBUFFER_BINDING, name, |name| real!(glBindFramebuffer(gl::READ_FRAMEBUFFER, name)));
    }

    fn bind_for_drawing(&mut self, name: u32) {
        self.set(gl::DRAW_FRAMEBUFFER_BINDING, name, |name| real!(glBindFramebuffer(gl::DRAW_FRAMEBUFFER, name)));
    }

    fn read_from(&mut self, buffer: u32) {
        self.set(gl::READ_BUFFER, buffer, |buffer| real!(glReadBuffer(buffer)));
    }

    fn afterwards(&mut self, undo: impl FnOnce() + 'static) {
        self.0.push(Box::new(undo));
    }

    /// Makes `glReadPixels` give stored values, tightly packed, in the layer's memory.
    fn pack_plainly(&mut self, api: Api) {
        self.set(gl::PIXEL_PACK_BUFFER_BINDING, 0, |name| real!(glBindBuffer(gl::PIXEL_PACK_BUFFER, name)));
        let invert = if api == Api::Es { gl::PACK_REVERSE_ROW_ORDER_ANGLE } else { gl::PACK_INVERT_MESA };
        let zeroed = [gl::PACK_ROW_LENGTH, gl::PACK_SKIP_PIXELS, gl::PACK_SKIP_ROWS, invert];
        let swap = Some((gl::PACK_SWAP_BYTES, 0)).filter(|_| api != Api::Es);
        for (pname, value) in zeroed.map(|pname| (pname, 0)).into_iter().chain(swap).chain([(gl::PACK_ALIGNMENT, 1)]) {
            self.set(pname, value, move |value| real!(glPixelStorei(pname, value)));
        }
        if api != Api::Es {
            self.set(gl::CLAMP_READ_COLOR, 0, |value| real!(glClampColor(gl::CLAMP_READ_COLOR, value)));
        }
        if api == Api::Compatibility {
            real!(glPushAttrib(gl::PIXEL_MODE_BIT));
            if get(gl::ATTRIB_STACK_DEPTH) < get(gl::MAX_ATTRIB_STACK_DEPTH) || !clear_errors() {
                self.afterwards(|| _ = real!(glPopAttrib()));
                reset_pixel_transfer();
            }
        }
    }

    /// Makes one layer of a layered attachment the read framebuffer's only image, at `point`.
    fn select_layer(&mut self, scratch: &mut Scratch, attachment: &Attachment, point: u32, layer: u32) {
        let Attachment { name, level, .. } = *attachment;
        self.bind_for_reading(scratch.framebuffer(0));
        self.afterwards(move || detach(gl::READ_FRAMEBUFFER, point));
        if attachment.image.target == gl::TEXTURE_CUBE_MAP {
            let face = gl::TEXTURE_CUBE_MAP_POSITIVE_X + layer;
            real!(glFramebufferTexture2D(gl::READ_FRAMEBUFFER, point, face, name, level));
        } else {
            real!(glFramebufferTextureLayer(gl::READ_FRAMEBUFFER, point, name, level, layer));
        }
    }

    /// Resolves the read framebuffer into another, which takes its place.
    fn resolve(&mut self, scratch: &mut Scratch, attachment: &Attachment, point: u32) {
        let Image { internal_format, width, height, .. } = attachment.image;
        let (renderbuffer, framebuffer) = (scratch.renderbuffer(), scratch.framebuffer(attachment.is_layered.into()));
        self.set(gl::RENDERBUFFER_BINDING, renderbuffer, |name| real!(glBindRenderbuffer(gl::RENDERBUFFER, name)));
        real!(glRenderbufferStorage(gl::RENDERBUFFER, internal_format, width, height));
        self.afterwards(|| _ = real!(glRenderbufferStorage(gl::RENDERBUFFER, gl::RGBA4, 0, 0)));
        self.bind_for_drawing(framebuffer);
        self.afterwards(move || detach(gl::DRAW_FRAMEBUFFER, point));
        real!(glFramebufferRenderbuffer(gl::DRAW_FRAMEBUFFER, point, gl::RENDERBUFFER, renderbuffer));
        self.disable(gl::SCISSOR_TEST);
        self.disable(gl::RASTERIZER_DISCARD);
        self.disable(gl::FRAMEBUFFER_SRGB);
        clear_errors();
        real!(glBlitFramebuffer(0, 0, width, height, 0, 0, width, height, attachment.buffer, gl::NEAREST));
        // After a refused blit the multisampled image stays, and reading it fails.
        if !clear_errors() {
            self.bind_for_reading(framebuffer);
        }
    }
}

fn reset_pixel_transfer() {
    let scales = [gl::RED_SCALE, gl::GREEN_SCALE, gl::BLUE_SCALE, gl::ALPHA_SCALE, gl::DEPTH_SCALE];
    let biases = [gl::RED_BIAS, gl::GREEN_BIAS, gl::BLUE_BIAS, gl::ALPHA_BIAS, gl::DEPTH_BIAS];
    let switches = [gl::MAP_COLOR, gl::MAP_STENCIL, gl::INDEX_SHIFT, gl::INDEX_OFFSET];
    for pname in scales.into_iter().chain(biases).chain(switches) {
        real!(glPixelTransferi(pname, u32::from(scales.contains(&pname))));
    }
}

/// Records the `buffers` of a framebuffer, by default the one bound for drawing.
pub fn take(output: &mut Output, context: &Context, framebuffer: Option<u32>, buffers: u32) {
    let framebuffer = framebuffer.unwrap_or_else(|| get(gl::FRAMEBUFFER_BINDING));
    let mut changes = Changes::default();
    changes.bind_for_drawing(framebuffer);
    changes.bind_for_reading(framebuffer);
    changes.pack_plainly(context.api);
    let is_multisampled = get(gl::SAMPLES) > 0;
    for attachment in attachments(context, framebuffer, buffers) {
        let (format, kind) = client_format(context, &attachment);
        let [width, height] = readable_size(context, framebuffer, &attachment);
        for layer in 0..if attachment.is_layered { attachment.image.layers } else { 1 } {
            let _selection = select(context, &attachment, layer, is_multisampled);
            let header = [context.id, framebuffer, attachment.point, layer, width, height, format, kind];
            read(output, header, is_multisampled);
        }
    }
    unsettle_textures();
}

/// Depth and stencil can be read only in the area that all attachments share.
fn readable_size(context: &Context, framebuffer: u32, attachment: &Attachment) -> [u32; 2] {
    let others = if attachment.buffer == gl::COLOR_BUFFER_BIT { 0 } else { u32::MAX };
    let own = [attachment.image.width, attachment.image.height];
    let images = attachments(context, framebuffer, others).into_iter().map(|other| other.image);
    images.fold(own, |[width, height], image| [width.min(image.width), height.min(image.height)])
}

/// Reading makes Mesa work out which bound textures are complete, and `glTexStorage2D` does not make it think again,
/// so a texture that was bound before a snapshot and allocated after it would sample as black. A changed filter does.
fn unsettle_textures() {
    let filter: u32 = answer(|out| real!(glGetTexParameteriv(gl::TEXTURE_2D, gl::TEXTURE_MAG_FILTER, out)));
    for filter in [if filter == gl::LINEAR { gl::NEAREST } else { gl::LINEAR }, filter] {
        real!(glTexParameteri(gl::TEXTURE_2D, gl::TEXTURE_MAG_FILTER, filter));
    }
}

/// Makes `glReadPixels` read one layer of an attachment. It resolves a window's depth and stencil by itself.
fn select(context: &Context, attachment: &Attachment, layer: u32, is_multisampled: bool) -> Changes {
    let (mut changes, is_color) = (Changes::default(), attachment.buffer == gl::COLOR_BUFFER_BIT);
    let own_point = if is_color { gl::COLOR_ATTACHMENT0 } else { attachment.point };
    if attachment.is_layered {
        changes.select_layer(&mut context.scratch.borrow_mut(), attachment, own_point, layer);
    } else if is_color {
        changes.read_from(if attachment.name == 0 && context.api == Api::Es { gl::BACK } else { attachment.point });
    }
    if is_multisampled && (attachment.name != 0 || is_color) {
        changes.resolve(&mut context.scratch.borrow_mut(), attachment, own_point);
    }
    changes
}

fn read(output: &mut Output, header: [u32; 8], is_resolved: bool) {
    let [.., width, height, format, kind] = header;
    let length = ClientFormat::new(format, kind).map_or(0, |it| it.pixel_bytes() * width as usize * height as usize);
    if length == 0 || length > LARGEST_DATA || output.messages.bytes.try_reserve(length).is_err() {
        return;
    }
    let before = output.messages.bytes.len();
    clear_errors();
    output.messages.message(Kind::Snapshot, |out| {
        out.u32s(header).u32(is_resolved.into()).counted(|out| {
            let start = out.bytes.len();
            out.bytes.resize(start + length, 0);
            real!(glReadPixels(0, 0, width, height, format, kind, out.bytes[start..].as_mut_ptr()));
        });
    });
    if clear_errors() { output.messages.bytes.truncate(before) } else { output.send() }
}
