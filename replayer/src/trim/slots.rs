//! Which piece of state a call sets, from its function's name and parameters.

use std::hash::{DefaultHasher, Hash, Hasher};

use fbscope_formats::{Length, Meaning, Role, Shape, Value, gl};

use super::bindings::{Bindings, Selector};
use super::entry::{Entry, Object, Reads, Slot};

/// The parameters that say which piece of state is meant, rather than what it becomes.
const SELECTING: &str = "target pname cap array index face light location count first buf unit texunit attachment level \
    coord plane map name identifier list base shader shadertype pipeline stages attribindex bindingindex \
    uniformBlockIndex storageBlockIndex uniformBlockName maskNumber result xoffset yoffset zoffset";

/// The starts of the names of functions that leave nothing behind.
const FLEETING: &str = "Get Is Check Are Read Finish Flush Fence ClientWait Wait Delete DebugMessage Insert StringMarker \
    FrameTerminator Validate MemoryBarrier TextureBarrier BlendBarrier Dispatch Unknown Vertex2 Vertex3 Vertex4 Rect \
    ArrayElement DrawArrays DrawElements DrawRange MultiDraw Blit Invalidate Discard";

/// Queries that the replay of a capture without program interfaces learns locations from.
const LOCATING: [&str; 4] =
    ["GetUniformLocation", "GetAttribLocation", "GetUniformBlockIndex", "GetProgramResourceLocation"];

pub fn starts_with_any(stem: &str, starts: &str) -> bool {
    starts.split_ascii_whitespace().any(|start| stem.starts_with(start))
}

fn is_texture_call(stem: &str) -> bool {
    let rest = stem.trim_start_matches("Get").trim_start_matches("Compressed").trim_start_matches("Copy");
    starts_with_any(rest, "Tex MultiTex Generate EGLImageTargetTex")
        && !["TexEnv", "TexGen", "TexCoord"].iter().any(|it| stem.contains(it))
}

fn is_vertex_array_call(stem: &str) -> bool {
    let starts = "InterleavedArrays BindVertexBuffer VertexBinding VertexAttribBinding VertexAttribDivisor";
    stem.ends_with("Pointer")
        || stem.ends_with("Format")
        || stem.contains("ClientState")
        || stem.ends_with("ableVertexAttribArray")
        || starts_with_any(stem, starts)
}

/// The object that a call changes; none for the context. The entry comes to need the binding that says so.
pub fn subject(entry: &mut Entry, bindings: &Bindings) -> Option<Object> {
    let stem = entry.stem();
    let first = entry.call.params().next().filter(|(param, _)| matches!(param.meaning, Meaning::Object(_)));
    let selector = match entry.number("target") {
        _ if first.is_some() => {
            return first.filter(|(_, name)| name.as_i64() != 0).and(entry.objects.first().copied());
        }
        _ if matches!(stem, "ObjectLabel" | "LabelObjectEXT") => return entry.objects.first().copied(),
        _ if stem.starts_with("Uniform") => Selector::Program,
        _ if is_vertex_array_call(stem) => Selector::VertexArray,
        _ if stem.starts_with("DrawBuffer") => Selector::Target(gl::DRAW_FRAMEBUFFER),
        _ if stem == "ReadBuffer" => Selector::Target(gl::READ_FRAMEBUFFER),
        Some(target) if is_texture_call(stem) => bindings.of_target(entry, target, true),
        Some(target) if stem.contains("uffer") && !stem.starts_with("Bind") => bindings.of_target(entry, target, false),
        _ => return None,
    };
    bindings.object(entry, selector).inspect(|object| entry.objects.push(*object))
}

/// The texture unit whose state a call sets, if it sets any.
fn unit(entry: &mut Entry, bindings: &Bindings, subject: Option<Object>) -> u32 {
    let stem = entry.stem();
    if matches!(stem, "TexCoordPointer" | "InterleavedArrays") || stem.ends_with("ClientState") {
        bindings.unit(entry, Selector::ClientActiveTexture)
    } else if subject.is_none()
        && (matches!(stem, "Enable" | "Disable" | "BindTexture") || starts_with_any(stem, "TexEnv TexGen"))
    {
        bindings.unit(entry, Selector::ActiveTexture)
    } else {
        0
    }
}

/// Whether a call's effect depends on a parameter's whole value, since it is not known to replace an earlier one's.
fn selects_by_everything(entry: &Entry) -> bool {
    entry.call.function.role() == Role::Untyped || entry.stem().contains("SubImage") || entry.stem().contains("SubData")
}

/// `scope` stands for whatever else sets the call apart.
pub fn slot(entry: &mut Entry, bindings: &Bindings, subject: Option<Object>, scope: impl Hash) -> Slot {
    let mut hasher = DefaultHasher::new();
    let context = subject.is_none().then_some(entry.call.context);
    (entry.call.function.canonical(), context, unit(entry, bindings, subject), entry.is_refused, scope)
        .hash(&mut hasher);
    let (function, by_everything) = (entry.call.function, selects_by_everything(entry));
    for (param, value) in function.params().iter().chain(function.result()).zip(&entry.call.args) {
        let is_bound = entry.stem() == "BindVertexArray";
        if !is_bound
            && (SELECTING.split_ascii_whitespace().any(|name| name == param.name)
                || (by_everything && param.shape == Shape::Scalar))
        {
            match value {
                Value::Int(number) => number.hash(&mut hasher),
                other => other.as_text().hash(&mut hasher),
            }
        }
    }
    Slot { object: subject, key: hasher.finish() }
}

/// Says what a call that selects, creates, deletes and nests nothing does to `subject`.
pub fn describe(entry: &mut Entry, bindings: &Bindings, subject: Option<Object>, scope: u64) {
    let (stem, params) = (entry.stem(), entry.call.function.params());
    let unpacks = params
        .iter()
        .any(|it| !it.is_output && matches!(it.length, Length::Image | Length::Compressed | Length::Bitmap));
    if (unpacks && bindings.consult_unpacking(entry)) || (stem.starts_with("Copy") && stem.contains("Buffer")) {
        entry.reads = Reads::Everything;
    } else if matches!(stem, "LinkProgram" | "CompileShader") {
        entry.reads = Reads::Objects;
    }
    if stem.ends_with("Pointer") || stem == "InterleavedArrays" {
        bindings.consult(entry, Selector::Target(gl::ARRAY_BUFFER));
    } else if starts_with_any(stem, "Viewport Scissor") {
        // Diagnosis asks which framebuffer these were meant for.
        bindings.consult(entry, Selector::Target(gl::DRAW_FRAMEBUFFER));
    }

    let bytes = |name| entry.call.arg(name).map(|value| value.as_i64().max(0) as u64);
    let is_data = stem.trim_start_matches("Named").starts_with("Buffer") && entry.call.arg("data").is_some();
    if let Some(buffer) = subject.filter(|_| is_data && !entry.is_refused) {
        let part = bytes("offset").zip(bytes("size")).map(|(offset, size)| offset..offset.saturating_add(size));
        entry.fills = Some(Box::new((buffer, part.clone().unwrap_or(0..u64::MAX))));
        if part.is_some() {
            return;
        }
    }
    let allocates = starts_with_any(stem, "Generate CallList")
        || (stem.contains("Image") && entry.call.arg("internalformat").is_some());
    let is_fleeting = starts_with_any(stem, FLEETING) && stem != "ReadBuffer" && !LOCATING.contains(&stem);
    if entry.paint.is_some() && !allocates {
        entry.patches = (entry.reads == Reads::Nothing).then(|| slot(entry, bindings, subject, scope));
    } else if !is_fleeting && (!entry.is_refused || subject.is_some()) {
        entry.sets = Some(slot(entry, bindings, subject, scope));
    }
}
