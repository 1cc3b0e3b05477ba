//! The warnings that follow texels: undefined contents, and stale mipmaps and resolves.

use crate::*;

#[test]
fn undefined_texels_matter_only_where_they_show() {
    let half = format!("{TARGET} glRectf(-1, -1, 0, 1),");
    assert_clean(&format!("{half} glReadPixels(0, 0, 4, 8, GL_RGBA, GL_UNSIGNED_BYTE, NULL),"));
    assert_fault(&format!("{half} {SHOW}"), "undefined-contents", "glTexImage2D");
    let discard = "glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, [GL_COLOR_ATTACHMENT0]),";
    assert_fault(&format!("{TARGET} {CLEAR} {discard} {SHOW}"), "undefined-contents", "glInvalidateFramebuffer");
}

#[test]
fn undefined_depth_spreads_to_colour() {
    let depth = renderbuffer(1, "GL_DEPTH_ATTACHMENT", "GL_DEPTH_COMPONENT24", 0, 8);
    let calls = format!("{TARGET} {depth} {CLEAR} glEnable(GL_DEPTH_TEST), {COVER} glDisable(GL_DEPTH_TEST), {SHOW}");
    assert_fault(&calls, "undefined-contents", "glRenderbufferStorageMultisample");
}

#[test]
fn a_resolve_is_stale_only_if_drawing_changed_the_picture_since() {
    let multisampled = renderbuffer(1, "GL_COLOR_ATTACHMENT0", "GL_RGBA8", 4, 8);
    let resolve = "glBlitNamedFramebuffer(2, 1, 0, 0, 8, 8, 0, 0, 8, 8, GL_COLOR_BUFFER_BIT, GL_NEAREST),";
    let drawn = format!("{TARGET} glBindFramebuffer(GL_FRAMEBUFFER, 2), {multisampled} {CLEAR} {COVER} {resolve}");
    assert_fault(&format!("{drawn} glColor3f(1, 0, 0), {COVER} {SHOW}"), "stale-resolve", "glBlitNamedFramebuffer");
    assert_clean(&format!("{drawn} {COVER} {SHOW}"));
    assert_clean(&format!("{drawn} glColor3f(1, 0, 0), {COVER} {resolve} {SHOW}"));
}

#[test]
fn a_shader_may_sample_unwritten_texels_and_ignore_them() {
    let mixed = |weight| {
        let program = fragment_program(&format!(
            "#version 120
            uniform sampler2D history; uniform float weight = {weight};
            void main() {{ gl_FragColor = mix(vec4(0.5), texture2D(history, vec2(0.5)), weight); }}"
        ));
        format!("{TARGET} {program} {SHOW}")
    };
    assert_clean(&mixed("0.0"));
    assert_fault(&mixed("0.1"), "undefined-contents", "glTexImage2D");
}

#[test]
fn colour_written_through_masks_counts_as_written() {
    let masked = |mask| format!("{TARGET} glColorMask({mask}), {COVER} glColorMask(1, 1, 1, 1), {SHOW}");
    assert_clean(&masked("1, 1, 1, 0"));
    assert_fault(&masked("1, 0, 0, 1"), "undefined-contents", "glTexImage2D");
}

#[test]
fn the_texture_that_was_never_attached_is_no_second_finding() {
    let detached = "glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 0, 0),";
    assert_fault(&format!("{TARGET} {detached} {CLEAR} {SHOW}"), "missing-attachment", "glFramebufferTexture2D");
}

#[test]
fn a_clear_makes_a_resolve_stale_only_in_a_later_frame() {
    let multisampled = renderbuffer(1, "GL_COLOR_ATTACHMENT0", "GL_RGBA8", 4, 8);
    let resolve = "glBlitNamedFramebuffer(2, 1, 0, 0, 8, 8, 0, 0, 8, 8, GL_COLOR_BUFFER_BIT, GL_NEAREST),";
    let resolved = format!("{TARGET} glBindFramebuffer(GL_FRAMEBUFFER, 2), {multisampled} {COVER} {resolve}");
    assert_clean(&format!("{resolved} {CLEAR} {SHOW}"));
    assert_fault(&format!("{resolved} glXSwapBuffers(1), {CLEAR} {SHOW}"), "stale-resolve", "glBlitNamedFramebuffer");
}

#[test]
fn a_level_is_stale_if_it_was_made_from_the_base() {
    let read = "glGetTexImage(GL_TEXTURE_2D, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL),";
    let generated = format!("{TARGET} {CLEAR} glGenerateMipmap(GL_TEXTURE_2D),");
    assert_fault(&format!("{generated} {COVER} {read}"), "stale-mipmaps", "glGenerateMipmap");
    let level_1 = format!(
        "{generated} glBindFramebuffer(GL_FRAMEBUFFER, 2), glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, 1, 1),"
    );
    let redraw = format!("glBindFramebuffer(GL_FRAMEBUFFER, 1), {COVER} {read}");
    let shrink = "glBlitNamedFramebuffer(1, 2, 0, 0, 8, 8, 0, 0, 4, 4, GL_COLOR_BUFFER_BIT, GL_LINEAR),";
    assert_fault(&format!("{level_1} {shrink} {redraw}"), "stale-mipmaps", "glBlitNamedFramebuffer");
    assert_clean(&format!("{level_1} {CLEAR} {redraw}"));
}
