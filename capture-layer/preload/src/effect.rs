//! What the layer must do about each function, beside recording it.

use std::sync::LazyLock;

use fbscope_registry::Function;

/// Why a function matters to the layer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    None,
    GetError,
    Begin,
    End,
    NewList,
    EndList,
    /// Draws from vertex arrays.
    DrawArrays,
    ArrayElement,
    /// Draws without them.
    Draw,
    Clear,
    Blit,
    /// Reads buffers, but does not draw.
    ReadBuffers,
    ArrayPointer,
    ArrayState,
    BindFramebuffer,
    BindRenderbuffer,
    /// Asks for names of framebuffers or renderbuffers.
    Generate,
    /// Changes which images a framebuffer writes.
    Attach,
    CheckStatus,
    Allocate,
    DeleteImages,
    /// Discards what a pass drew.
    EndPass,
    /// Reads the framebuffer, which ends a pass too.
    ReadPixels,
    ReadTexture,
    Flush,
    Finish,
    Viewport,
    Link,
    ProgramBinary,
    Map,
    FlushMapping,
    Unmap,
    DeleteBuffers,
}

/// Names of core functions without `gl`, where `*` stands for any text. The first match counts.
const EFFECTS: &[(Effect, &str)] = &[
    (Effect::None, "Get*Pointer* GetFramebuffer* GetNamedFramebuffer* Clear*BufferData* Clear*BufferSubData*"),
    (Effect::GetError, "GetError"),
    (Effect::Begin, "Begin"),
    (Effect::End, "End"),
    (Effect::NewList, "NewList"),
    (Effect::EndList, "EndList"),
    (Effect::DrawArrays, "*DrawArrays* *DrawElements* DrawRangeElements* DrawTransformFeedback*"),
    (Effect::ArrayElement, "ArrayElement"),
    (Effect::Draw, "Rect* CallList CallLists DrawPixels CopyPixels Bitmap Accum EvalMesh* DrawTex*"),
    (Effect::Clear, "Clear ClearBuffer* ClearNamedFramebuffer*"),
    (Effect::Blit, "Blit*Framebuffer"),
    (Effect::ArrayPointer, "*Pointer *PointerEXT InterleavedArrays"),
    (Effect::ArrayState, "*ClientState* *ableVertex*Array* BindVertexArray* PopClientAttrib VertexAttribDivisor"),
    (Effect::BindFramebuffer, "BindFramebuffer"),
    (Effect::BindRenderbuffer, "BindRenderbuffer"),
    (Effect::Generate, "GenFramebuffers CreateFramebuffers GenRenderbuffers CreateRenderbuffers"),
    (Effect::Attach, "*FramebufferTexture* *FramebufferRenderbuffer* *DrawBuffer* DeleteFramebuffers"),
    (Effect::CheckStatus, "Check*FramebufferStatus*"),
    (Effect::Allocate, "*TexImage1D* *TexImage2D* *TexImage3D* *TextureImage1D* *TextureImage2D* *TextureImage3D*"),
    (Effect::Allocate, "TexStorage* TextureStorage* *RenderbufferStorage*"),
    (Effect::DeleteImages, "DeleteTextures DeleteRenderbuffers"),
    (Effect::EndPass, "Invalidate*Framebuffer* DiscardFramebufferEXT"),
    (Effect::ReadPixels, "ReadPixels ReadnPixels"),
    (Effect::ReadTexture, "GetTexImage GetnTexImage GetTextureImage* GetTextureSubImage GetMultiTexImageEXT"),
    (Effect::ReadBuffers, "*SubImage* Copy*BufferSubData Get*BufferSubData* DispatchCompute* MemoryBarrier*"),
    (Effect::Flush, "Flush"),
    (Effect::Finish, "Finish"),
    (Effect::Viewport, "Viewport"),
    (Effect::Link, "LinkProgram CreateShaderProgramv"),
    (Effect::ProgramBinary, "ProgramBinary"),
    (Effect::Map, "MapBuffer MapBufferRange MapNamedBuffer*"),
    (Effect::FlushMapping, "FlushMapped*BufferRange*"),
    (Effect::Unmap, "Unmap*Buffer UnmapNamedBufferEXT BufferData NamedBufferData*"),
    (Effect::DeleteBuffers, "DeleteBuffers"),
];

/// Engines wrap these rare calls, so that their immediate site says little.
const SET_UP: &str = "GenFramebuffers CreateFramebuffers *ReadBuffer Generate*Mipmap";

fn glob(pattern: &str, name: &str) -> bool {
    let Some((head, rest)) = pattern.split_once('*') else { return pattern == name };
    let Some(name) = name.strip_prefix(head) else { return false };
    (0..=name.len()).any(|skipped| glob(rest, &name[skipped..]))
}

/// How one function is handled.
#[derive(Clone, Copy)]
pub struct Handling {
    pub effect: Effect,
    pub records_stack: bool,
}

impl Handling {
    #[inline]
    pub fn of(function: Function) -> Self {
        type Table = Vec<std::sync::OnceLock<Handling>>;
        static TABLE: LazyLock<Table> = LazyLock::new(|| Function::all().map(|_| Default::default()).collect());
        *TABLE[function.index()].get_or_init(|| Self::look_up(&function.canonical().name()[2..]))
    }

    fn look_up(stem: &str) -> Self {
        let matches = |patterns: &str| patterns.split(' ').any(|pattern| glob(pattern, stem));
        let effect = EFFECTS.iter().find(|(_, patterns)| matches(patterns)).map_or(Effect::None, |row| row.0);
        let is_set_up =
            matches!(effect, Effect::Attach | Effect::CheckStatus | Effect::Allocate | Effect::DeleteImages);
        Self { effect, records_stack: is_set_up || matches(SET_UP) }
    }
}
