//! Each warning's condition, from both sides.

use crate::*;

const CLEAR: &str = "glClear(GL_COLOR_BUFFER_BIT),";

#[test]
fn a_feedback_loop_depends_on_the_levels_that_can_be_sampled() {
    let level_1 = format!(
        "{TARGET} {CLEAR} glGenerateMipmap(GL_TEXTURE_2D), glEnable(GL_TEXTURE_2D), glViewport(0, 0, 4, 4),
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 1, 1),"
    );
    let mipmapped =
        format!("{level_1} glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR),");
    assert_clean(&format!("{level_1} {COVER}"));
    assert_fault(&format!("{mipmapped} {COVER}"), "feedback-loop", "glBindTexture");
    assert_clean(&format!("{mipmapped} glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 0), {COVER}"));
}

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
fn a_scissor_set_for_the_clear_is_intended() {
    let scissor =
        format!("{TARGET} {CLEAR} glEnable(GL_SCISSOR_TEST), glScissor(0, 0, 4, 4), glClearColor(1, 0, 0, 1),");
    assert_clean(&format!("{scissor} {CLEAR} {COVER} glDisable(GL_SCISSOR_TEST), {SHOW}"));
    assert_fault(&format!("{scissor} {COVER} {CLEAR} glDisable(GL_SCISSOR_TEST), {SHOW}"), "masked-clear", "glScissor");
    assert_clean(&format!("{scissor} {COVER} {CLEAR} glDisable(GL_SCISSOR_TEST), {CLEAR} {SHOW}"));
}

#[test]
fn a_viewport_may_be_a_part_of_its_target() {
    assert_clean(&format!("{TARGET} glViewport(4, 0, 4, 4), {COVER}"));
    assert_fault(&format!("{TARGET} glViewport(4, 0, 8, 8), {COVER}"), "viewport-mismatch", "glViewport");
    let grown = "glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 16, 16, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL),";
    assert_fault(
        &format!("{TARGET} glViewport(0, 0, 8, 8), {COVER} {grown} {COVER}"),
        "viewport-mismatch",
        "glViewport",
    );
}

#[test]
fn a_test_without_a_buffer_is_harmless_until_it_would_hide_something() {
    let tested = format!("{TARGET} glEnable(GL_DEPTH_TEST), {COVER}");
    assert_clean(&format!("{tested} {COVER}"));
    assert_fault(&format!("{tested} glTranslatef(0, 0, 0.5), {COVER}"), "test-without-buffer", "glEnable");
    let stencil = format!("{TARGET} glEnable(GL_STENCIL_TEST), glStencilFunc(GL_EQUAL, 1, 255), {COVER}");
    assert_fault(&stencil, "test-without-buffer", "glEnable");
}

#[test]
fn a_large_depth_buffer_crops_nothing() {
    let depth = |side| renderbuffer(1, "GL_DEPTH_ATTACHMENT", "GL_DEPTH_COMPONENT24", 0, side);
    assert_clean(&format!("{TARGET} {} {COVER}", depth(16)));
    assert_fault(
        &format!("{TARGET} {} {COVER}", depth(4)),
        "attachment-size-differs",
        "glRenderbufferStorageMultisample",
    );
}

#[test]
fn an_unrouted_output_matters_when_its_image_is_read() {
    let second = renderbuffer(1, "GL_COLOR_ATTACHMENT1", "GL_RGBA8", 0, 8);
    let program = fragment_program("void main() { gl_FragData[0] = vec4(1); gl_FragData[1] = vec4(1); }");
    let drawn = format!("{TARGET} {second} {program} {COVER}");
    let read = "glReadBuffer(GL_COLOR_ATTACHMENT1), glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, NULL),";
    assert_clean(&drawn);
    assert_fault(&format!("{drawn} {read}"), "output-not-routed", "glFramebufferRenderbuffer");
    assert_clean(&format!("{drawn} glDrawBuffers(2, [GL_NONE, GL_COLOR_ATTACHMENT1]), {COVER} {read}"));
}

/// So many frames that each make a framebuffer, and then do `rest`. The calls of all frames share their lines.
fn frames(count: u32, rest: &str) -> String {
    let frame = |name| {
        format!(
            "glGenFramebuffers(1, [{name}]), glBindFramebuffer(GL_FRAMEBUFFER, {name}), {}",
            rest.replace('#', &format!("{name}"))
        )
    };
    (1..=count).map(|name| frame(name) + "glXSwapBuffers(1),").collect()
}

#[test]
fn ten_frames_in_a_row_make_a_leak_or_churn() {
    assert_clean(&frames(9, ""));
    assert_fault(&frames(10, ""), "framebuffer-leak", "glGenFramebuffers");
    assert_fault(&frames(10, "glDeleteFramebuffers(1, [#]),"), "framebuffer-churn", "glGenFramebuffers");
    let again = format!(
        "glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 8, 8, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL), {CLEAR} glXSwapBuffers(1),"
    );
    assert_fault(&format!("{TARGET}\n{}", again.repeat(11)), "framebuffer-churn", "glTexImage2D");
    let anew = format!(
        "glDeleteRenderbuffers(1, [1]), {} glXSwapBuffers(1),",
        renderbuffer(1, "GL_COLOR_ATTACHMENT0", "GL_RGBA8", 0, 8)
    );
    assert_fault(&format!("{TARGET} {}", anew.repeat(11)), "framebuffer-churn", "glRenderbufferStorageMultisample");
}

#[test]
fn a_fault_late_in_a_long_capture_is_still_rasterised() {
    let large = "glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 1024, 1024, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL),";
    let frames = format!("{CLEAR} glXSwapBuffers(1),").repeat(40);
    let fault = "glViewport(0, 0, 1024, 1024), glEnable(GL_STENCIL_TEST), glStencilFunc(GL_NEVER, 0, 0), glRectf(0, 0, 0.1, 0.1),";
    assert_eq!(
        assert_fault(&format!("{TARGET} {large}\n{frames}\n{fault}"), "test-without-buffer", "glEnable").frame,
        40
    );
}
