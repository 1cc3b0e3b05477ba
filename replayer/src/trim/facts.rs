//! What trimming needs to know about a function, worked out once from its name and parameters.

use std::sync::{LazyLock, OnceLock};

use fbscope_formats::{Function, Length, Meaning, Role, Shape, gl};

use super::bindings::Selector;
use super::entry::Reads;

/// The parameters that say which piece of state is meant, rather than what it becomes.
const SELECTING: &str = "target pname cap array index face light location count first buf unit texunit attachment level \
    coord plane map name identifier list base shader shadertype pipeline stages attribindex bindingindex \
    uniformBlockIndex storageBlockIndex uniformBlockName maskNumber result xoffset yoffset zoffset";

/// The starts of the names of functions that leave nothing behind.
const FLEETING: &str = "Get Is Check Are ReadPixels ReadnPixels Finish Flush Fence ClientWait Wait Delete DebugMessage \
    Insert StringMarker FrameTerminator Validate MemoryBarrier TextureBarrier BlendBarrier Dispatch Unknown Vertex2 \
    Vertex3 Vertex4 Rect ArrayElement DrawArrays DrawElements DrawRange MultiDraw Blit Invalidate Discard";

/// Queries that the replay of a capture without program interfaces learns locations from.
const LOCATING: &str = "GetUniformLocation GetAttribLocation GetUniformBlockIndex GetProgramResourceLocation \
    GetSubroutine";

/// The starts of the names of functions that open and close something.
const PAIRS: [(&str, &str); 5] = [
    ("BeginQuery", "EndQuery"),
    ("BeginConditionalRender", "EndConditionalRender"),
    ("BeginTransformFeedback", "EndTransformFeedback"),
    ("PushDebugGroup", "PopDebugGroup"),
    ("PushGroupMarker", "PopGroupMarker"),
];

/// What a function does to the current matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MatrixAction {
    Push,
    Pop,
    Load,
    Multiply,
}

/// How the calls of a function relate to others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Creates,
    Deletes,
    Matrix(MatrixAction),
    PushesAttributes {
        of_client: bool,
    },
    PopsAttributes {
        of_client: bool,
    },
    /// With a number for the kind of thing, such as a query or a debug group.
    Opens(usize),
    Closes(usize),
    Maps,
    FlushesMapping,
    Unmaps,
    Other,
}

/// Where the object that a function changes is found.
#[derive(Clone, Copy, Debug)]
pub enum Subject {
    Context,
    /// It is the first object that the call names.
    Named,
    Bound(Selector),
    AtTarget {
        is_texture: bool,
    },
}

#[derive(Debug)]
pub struct Facts {
    /// The name of the core function, without `gl`.
    pub stem: &'static str,
    pub kind: Kind,
    pub subject: Subject,
    /// A bit for each value that says which piece of state is set.
    pub selecting: u32,
    /// What names the texture unit whose state it sets.
    pub unit: Option<Selector>,
    /// A further binding that its effect, or the diagnosis of it, depends on.
    pub consults: Option<Selector>,
    pub reads: Reads,
    pub reads_matrices: bool,
    pub unpacks_pixels: bool,
    pub fills_buffer: bool,
    pub attaches: bool,
    /// Whether it sets state even when it also paints.
    pub allocates: bool,
    pub is_fleeting: bool,
}

fn starts_with_any(stem: &str, starts: &str) -> bool {
    starts.split_ascii_whitespace().any(|start| stem.starts_with(start))
}

impl Facts {
    pub fn of(function: Function) -> &'static Self {
        static TABLE: LazyLock<Vec<OnceLock<Facts>>> =
            LazyLock::new(|| Function::all().map(|_| OnceLock::new()).collect());
        TABLE[function.index()].get_or_init(|| Self::work_out(function))
    }

    fn work_out(function: Function) -> Self {
        let stem = function.canonical().name().trim_start_matches("gl");
        let has = |parameter| function.position(parameter).is_some();
        let is_pixels = |length| matches!(length, Length::Image | Length::Compressed | Length::Bitmap);
        Self {
            stem,
            kind: kind(function, stem),
            subject: subject(function, stem),
            selecting: selecting(function, stem),
            unit: match stem {
                "TexCoordPointer" | "InterleavedArrays" | "EnableClientState" | "DisableClientState" => {
                    Some(Selector::ClientActiveTexture)
                }
                "Enable" | "Disable" => Some(Selector::ActiveTexture),
                _ => starts_with_any(stem, "TexEnv TexGen").then_some(Selector::ActiveTexture),
            },
            consults: match stem {
                _ if stem.ends_with("Pointer") || stem == "InterleavedArrays" => {
                    Some(Selector::Target(gl::ARRAY_BUFFER))
                }
                _ => starts_with_any(stem, "Viewport Scissor").then_some(Selector::Target(gl::DRAW_FRAMEBUFFER)),
            },
            reads: match stem {
                "LinkProgram" | "CompileShader" => Reads::Objects,
                _ if stem.starts_with("Copy") && stem.contains("Buffer") => Reads::Everything,
                _ => Reads::Nothing,
            },
            reads_matrices: starts_with_any(stem, "Light TexGen ClipPlane RasterPos"),
            unpacks_pixels: function.params().iter().any(|param| !param.is_output && is_pixels(param.length)),
            fills_buffer: starts_with_any(stem, "Buffer NamedBuffer") && has("data"),
            attaches: has("attachment"),
            allocates: starts_with_any(stem, "Generate CallList") || (stem.contains("Image") && has("internalformat")),
            is_fleeting: starts_with_any(stem, FLEETING) && !starts_with_any(stem, LOCATING),
        }
    }
}

fn kind(function: Function, stem: &str) -> Kind {
    let mut params = function.params().iter().chain(function.result());
    let names_objects = params.any(|param| matches!(param.meaning, Meaning::Object(_)));
    let of_client = stem.ends_with("ClientAttrib");
    // The matrix functions of direct state access start with `Matrix`.
    match stem.trim_start_matches("Matrix") {
        "PushMatrix" | "PushEXT" => Kind::Matrix(MatrixAction::Push),
        "PopMatrix" | "PopEXT" => Kind::Matrix(MatrixAction::Pop),
        "PushAttrib" | "PushClientAttrib" => Kind::PushesAttributes { of_client },
        "PopAttrib" | "PopClientAttrib" => Kind::PopsAttributes { of_client },
        action if action == "LoadName" || starts_with_any(action, "Multi Generate") => Kind::Other,
        action if action.starts_with("Load") => Kind::Matrix(MatrixAction::Load),
        action if starts_with_any(action, "Translate Rotate Scale Ortho Frustum Mult") => {
            Kind::Matrix(MatrixAction::Multiply)
        }
        _ if names_objects && starts_with_any(stem, "Gen Create") => Kind::Creates,
        _ if names_objects && stem.starts_with("Delete") => Kind::Deletes,
        _ if starts_with_any(stem, "MapBuffer MapNamedBuffer") => Kind::Maps,
        _ if stem.starts_with("FlushMapped") => Kind::FlushesMapping,
        _ if stem.starts_with("Unmap") => Kind::Unmaps,
        _ if let Some(pair) = PAIRS.iter().position(|pair| stem.starts_with(pair.0)) => Kind::Opens(pair),
        _ => PAIRS.iter().position(|pair| stem.starts_with(pair.1)).map_or(Kind::Other, Kind::Closes),
    }
}

fn subject(function: Function, stem: &str) -> Subject {
    let action = stem.trim_start_matches("Get").trim_start_matches("Compressed").trim_start_matches("Copy");
    let is_of_unit = ["TexEnv", "TexGen", "TexCoord"].iter().any(|part| stem.contains(part));
    let is_of_array =
        ["Pointer", "Format", "ClientState", "ableVertexAttribArray"].iter().any(|end| stem.ends_with(end))
            || starts_with_any(
                stem,
                "InterleavedArrays BindVertexBuffer VertexBinding VertexAttribBinding VertexAttribDivisor",
            );
    match function.params().first().map(|param| param.meaning) {
        Some(Meaning::Object(_)) => Subject::Named,
        _ if matches!(stem, "ObjectLabel" | "LabelObjectEXT") => Subject::Named,
        _ if stem.starts_with("Uniform") => Subject::Bound(Selector::Program),
        _ if is_of_array => Subject::Bound(Selector::VertexArray),
        _ if stem.starts_with("DrawBuffer") => Subject::Bound(Selector::Target(gl::DRAW_FRAMEBUFFER)),
        _ if stem == "ReadBuffer" => Subject::Bound(Selector::Target(gl::READ_FRAMEBUFFER)),
        _ if function.position("target").is_none() || stem.starts_with("Bind") || is_of_unit => Subject::Context,
        _ if starts_with_any(action, "Tex MultiTex Generate EGLImageTargetTex") => {
            Subject::AtTarget { is_texture: true }
        }
        _ if stem.contains("uffer") => Subject::AtTarget { is_texture: false },
        _ => Subject::Context,
    }
}

fn selecting(function: Function, stem: &str) -> u32 {
    // These are not known to replace an earlier call unless all their numbers are the same.
    let by_every_number = function.role() == Role::Untyped || stem.contains("SubImage") || stem.contains("SubData");
    let selects = |param: &fbscope_formats::Param| {
        SELECTING.split_ascii_whitespace().any(|name| name == param.name)
            || (by_every_number && param.shape == Shape::Scalar)
    };
    let params = (0..).zip(function.params().iter().chain(function.result()));
    params.filter(|(_, param)| selects(param) && stem != "BindVertexArray").map(|(position, _)| 1 << position).sum()
}
