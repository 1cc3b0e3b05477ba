//! Completeness rules and refused calls, beyond what the sample programs show.

use fbscope_replayer::{Profile, Severity};

use crate::*;

const ASK: &str = "glCheckFramebufferStatus(GL_FRAMEBUFFER),";

#[test]
fn independent_faults_are_all_reported() {
    let depth = renderbuffer(1, "GL_DEPTH_ATTACHMENT", "GL_RGBA8", 4, 8);
    let rules: Vec<_> = faults(&format!("{TARGET} {depth} {CLEAR}")).iter().map(|finding| finding.rule).collect();
    assert_eq!(rules, ["attachment-not-renderable", "sample-mismatch"]);
}

#[test]
fn refused_calls_fold_into_one_finding() {
    let depth = renderbuffer(1, "GL_DEPTH_ATTACHMENT", "GL_DEPTH_COMPONENT24", 0, 0);
    let calls = format!("{TARGET} {depth} {ASK} {CLEAR} {COVER} {COVER}");
    let finding = assert_fault(&calls, "attachment-no-storage", "glRenderbufferStorageMultisample");
    assert_eq!((finding.count, finding.refused), (4, 3));
}

#[test]
fn a_probe_is_a_note_only_if_the_program_goes_on_to_draw() {
    let probe = format!("{TARGET} {} {ASK}", renderbuffer(1, "GL_DEPTH_ATTACHMENT", "GL_DEPTH_COMPONENT24", 4, 8));
    assert_fault(&probe, "sample-mismatch", "glRenderbufferStorageMultisample");
    let fallback = renderbuffer(2, "GL_DEPTH_ATTACHMENT", "GL_DEPTH_COMPONENT24", 0, 8);
    let findings = findings_under(&[], &format!("{probe} {fallback} {CLEAR}"));
    assert_eq!((findings.len(), findings[0].severity), (1, Severity::Note));
}

#[test]
fn states_passed_through_while_attaching_are_no_finding() {
    let steps = "glGenRenderbuffers(1, [1]), glBindRenderbuffer(GL_RENDERBUFFER, 1),
        glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, 1),
        glRenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT24, 8, 8),";
    assert!(findings_under(&[], &format!("{TARGET} {steps} {ASK} {CLEAR}")).is_empty());
}

#[test]
fn deletion_detaches_only_from_the_bound_framebuffer() {
    assert_fault(&format!("{TARGET} glDeleteTextures(1, [1]), {CLEAR}"), "missing-attachment", "glDeleteTextures");
    let unbound =
        "glBindFramebuffer(GL_FRAMEBUFFER, 0), glDeleteTextures(1, [1]), glBindFramebuffer(GL_FRAMEBUFFER, 1),";
    assert_fault(&format!("{TARGET} {unbound} {CLEAR}"), "deleted-attachment", "glDeleteTextures");
}

#[test]
fn a_refused_attach_absorbs_the_missing_attachment() {
    let calls = format!(
        "glGenTextures(1, [1]), glGenFramebuffers(1, [1]), glBindFramebuffer(GL_FRAMEBUFFER, 1),
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, 1, 0), {CLEAR}"
    );
    assert_eq!(assert_fault(&calls, "call-rejected", "glFramebufferTexture2D").error, Some("GL_INVALID_OPERATION"));
}

#[test]
fn a_refused_allocation_is_the_cause_of_its_missing_storage() {
    let depth = renderbuffer(1, "GL_DEPTH_ATTACHMENT", "GL_DEPTH_COMPONENT24", 64, 8);
    let finding =
        assert_fault(&format!("{TARGET} {depth} {CLEAR}"), "attachment-no-storage", "glRenderbufferStorageMultisample");
    assert!(finding.message.contains("64 samples are more than GL_MAX_SAMPLES, which is 8"), "{}", finding.message);
}

#[test]
fn a_generic_compressed_format_is_renderable_only_if_the_driver_left_it_plain() {
    let granted = |granted: &str| {
        format!(
            "{TARGET} glTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGBA, 8, 8, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL, granted: ({granted})), {CLEAR}"
        )
    };
    assert_fault(&granted("compressed: Some(33779)"), "attachment-not-renderable", "glTexImage2D");
    assert_clean(&granted("red: 8"));
}

#[test]
fn a_refused_resize_of_a_target_is_an_error() {
    let resize =
        "glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 8, 8), glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 16, 16),";
    assert_fault(&format!("{TARGET} {resize}"), "call-rejected", "glTexStorage2D");
    assert_clean(&format!("glBindTexture(GL_TEXTURE_2D, 1), {resize}"));
}

#[test]
fn a_default_size_stands_in_for_attachments() {
    let width = "glGenFramebuffers(1, [1]), glBindFramebuffer(GL_FRAMEBUFFER, 1),
        glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, 8),";
    assert_fault(&format!("{width} {COVER}"), "missing-attachment", "glFramebufferParameteri");
    let sized = format!("{width} glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_HEIGHT, 8), {COVER}");
    assert_clean(&sized);
    let severities = [Profile::Gl3, Profile::Gl4].map(|profile| findings_under(&[profile], &sized)[0].severity);
    assert_eq!(severities, [Severity::Error, Severity::Note]);
}

#[test]
fn an_image_beyond_the_framebuffer_limits_is_too_large() {
    let context = "glXMakeCurrent(1, 1, 1, driver: (version: (4, 6), limits: {37653: [4]})),";
    assert_fault(&format!("{context} {TARGET} {CLEAR}"), "attachment-too-large", "glTexImage2D");
}

#[test]
fn ext_entry_points_create_the_names_that_they_bind() {
    assert_fault("glBindFramebuffer(GL_FRAMEBUFFER, 7),", "call-rejected", "glBindFramebuffer");
    assert_clean("glBindFramebufferEXT(GL_FRAMEBUFFER, 7),");
}

#[test]
fn only_ext_framebuffers_are_shared() {
    let used_elsewhere = |suffix: &str| {
        format!(
            "glXCreateContext(1, 0), glXCreateContext(2, 1), glXMakeCurrent(1, 1, 1),
            glGenFramebuffers{suffix}(1, [1]), glBindFramebuffer{suffix}(GL_FRAMEBUFFER, 1),
            glXMakeCurrent(2, 1, 1, context: 2), glBindFramebuffer{suffix}(GL_FRAMEBUFFER, 1),"
        )
    };
    assert_fault(&used_elsewhere(""), "framebuffer-not-shared", "glBindFramebuffer");
    assert_clean(&used_elsewhere("EXT"));
}

#[test]
fn the_drivers_unsupported_is_adopted_and_explained() {
    let color = renderbuffer(1, "GL_COLOR_ATTACHMENT1", "GL_RGB32F", 0, 8);
    let calls =
        format!("{TARGET} {color} glCheckFramebufferStatus(GL_FRAMEBUFFER, result: GL_FRAMEBUFFER_UNSUPPORTED),");
    let finding = assert_fault(&calls, "unsupported-combination", "glRenderbufferStorageMultisample");
    assert_eq!(finding.fix, "glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA32F, 8, 8)");
}

#[test]
fn a_format_that_the_driver_calls_unsupported_has_that_status() {
    let target = format!("{TARGET} glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGB9_E5, 8, 8),");
    assert_fault(&format!("{target} {ASK}"), "attachment-not-renderable", "glTexStorage2D");
    let answered = format!("{target} glCheckFramebufferStatus(GL_FRAMEBUFFER, result: GL_FRAMEBUFFER_UNSUPPORTED),");
    let finding = assert_fault(&answered, "unsupported-combination", "glTexStorage2D");
    assert_eq!(finding.status, Some("GL_FRAMEBUFFER_UNSUPPORTED"));
}

#[test]
fn a_probe_absorbs_its_refused_allocation() {
    let depth = |name, samples| renderbuffer(name, "GL_DEPTH_ATTACHMENT", "GL_DEPTH_COMPONENT24", samples, 8);
    assert_clean(&format!("{TARGET} {} {ASK} {} {ASK} {CLEAR}", depth(1, 64), depth(2, 0)));
}

#[test]
fn the_odd_attachment_is_the_one_outvoted() {
    let [second, depth] = [(1, "GL_COLOR_ATTACHMENT1", "GL_RGBA8"), (2, "GL_DEPTH_ATTACHMENT", "GL_DEPTH_COMPONENT24")]
        .map(|(name, point, format)| renderbuffer(name, point, format, 4, 8));
    assert_fault(&format!("{TARGET} {second} {depth} {ASK}"), "sample-mismatch", "glTexImage2D");
}

#[test]
fn a_refused_attach_absorbs_the_test_that_lacks_its_buffer() {
    let depth = renderbuffer(1, "GL_DEPTH_COMPONENT", "GL_DEPTH_COMPONENT24", 0, 8);
    let calls = format!("{TARGET} {depth} glEnable(GL_DEPTH_TEST), {COVER} glTranslatef(0, 0, 0.5), {COVER}");
    assert_fault(&calls, "call-rejected", "glFramebufferRenderbuffer");
}
