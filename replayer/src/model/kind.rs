//! A coarse sorting of calls, for filtering and stepping through a list of them.

use fbscope_formats::{Function, Role};

/// What a call is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CallKind {
    /// It writes pixels: a draw, clear, blit or copy, or the generation of mipmaps.
    Draw,
    /// It sets up or asks about a framebuffer or renderbuffer.
    Framebuffer,
    Texture,
    /// It concerns shaders, programs or their uniforms.
    Shader,
    /// It belongs to the window system.
    Window,
    Other,
}

/// Patterns for a name after its `gl`; the first row that matches decides. `^` and `$` tie a pattern to an end.
const PATTERNS: &[(CallKind, &str)] = &[
    (CallKind::Framebuffer, "DrawBuffer ReadBuffer"),
    (CallKind::Other, "^ClearBufferData ^ClearBufferSubData ^ClearNamedBuffer"),
    (CallKind::Draw, "^Draw ^MultiDraw ^Clear$ ^ClearBuffer ^ClearNamed ^ClearTex ^Blit ^End$ ^CallList ^Rect ^Bitmap"),
    (CallKind::Draw, "^CopyTex ^CopyImage ^CopyPixels ^GenerateMipmap ^GenerateTextureMipmap"),
    (CallKind::Framebuffer, "Framebuffer Renderbuffer ^ReadPixels ^Viewport ^Scissor"),
    (CallKind::Texture, "Tex Sampler"),
    (CallKind::Shader, "Shader Program Uniform"),
];

fn matches(name: &str, pattern: &str) -> bool {
    match pattern.strip_prefix('^') {
        Some(start) => start.strip_suffix('$').map_or_else(|| name.starts_with(start), |whole| name == whole),
        None => name.contains(pattern),
    }
}

impl CallKind {
    /// The kind of every call of this function.
    pub fn of(function: Function) -> Self {
        if !matches!(function.role(), Role::Typed | Role::Untyped | Role::Unknown) {
            return Self::Window;
        }
        let name = function.canonical().name().trim_start_matches("gl");
        let row = PATTERNS.iter().find(|(_, patterns)| patterns.split(' ').any(|pattern| matches(name, pattern)));
        row.map_or(Self::Other, |(kind, _)| *kind)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn calls_that_only_sound_like_draws_are_not_draws() {
        let kind = |name| CallKind::of(Function::named(name).unwrap());
        for name in ["glDrawArrays", "glClear", "glClearBufferfv", "glBlitFramebufferEXT", "glEnd"] {
            assert_eq!(kind(name), CallKind::Draw, "{name}");
        }
        for name in ["glDrawBuffers", "glClearColor", "glClearBufferData", "glEndQuery"] {
            assert_ne!(kind(name), CallKind::Draw, "{name}");
        }
    }
}
