//! What the tests against a driver cannot show: OpenGL ES 1, a GPU's anisotropic filter, and refusals.

use fbscope_replayer::{DEFAULT_TOLERANCE, TexelState};

use crate::*;

#[test]
fn fixed_point_calls_are_scaled_except_for_their_enums() {
    let calls = format!(
        "glClearColorx(0, 0, 65536, 65536), glClear(GL_COLOR_BUFFER_BIT), glTranslatex(65536, 0, 0), glColor4x(65536, 0, 0, 65536),
         glEnable(GL_FOG), glFogx(GL_FOG_MODE, 9729), glFogx(GL_FOG_START, -49152), glFogx(GL_FOG_END, 16384),
         glFogxv(GL_FOG_COLOR, [0, 65536, 0, 0]), {COVER}"
    );
    assert_eq!([pixel(&calls, 1, 1), pixel(&calls, 6, 1)], [[0, 0, 255, 255], [64, 191, 0, 255]]);
}

#[test]
fn opengl_es_1_has_no_depth_textures() {
    let calls = "eglCreateContext(1, 0), eglMakeCurrent(1, 1, 1, driver: (api: Es, version: (1, 1))),
        glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_STENCIL, 4, 4, 0, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, NULL, error: GL_INVALID_VALUE),";
    let report = session(calls).replay(Some(DEFAULT_TOLERANCE)).unwrap();
    assert_eq!((report.compared.errors, report.mismatches.len()), (1, 0));
}

#[test]
fn anisotropic_filtering_keeps_the_detail_that_runs_along_the_longer_side() {
    let stripes = |anisotropy: u32| {
        let calls = format!(
            "glBindTexture(GL_TEXTURE_2D, 1), glPixelStorei(GL_UNPACK_ALIGNMENT, 1),
             glTexImage2D(GL_TEXTURE_2D, 0, GL_LUMINANCE8, 2, 2, 0, GL_LUMINANCE, GL_UNSIGNED_BYTE, [0, 200, 0, 200]),
             glGenerateMipmap(GL_TEXTURE_2D), glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_ANISOTROPY, {anisotropy}),
             glMatrixMode(GL_TEXTURE), glScalef(4, 16, 1), {SHOW}"
        );
        [0, 1].map(|x| pixel(&calls, x, 3)[0])
    };
    assert_eq!([stripes(1), stripes(4)], [[100, 100], [0, 200]]);
}

#[test]
fn what_is_accumulated_from_undefined_pixels_is_undefined() {
    let calls = "glColor3f(1, 0, 0), glRectf(-1, -1, 0, 1), glAccum(GL_LOAD, 0.4), glClear(GL_COLOR_BUFFER_BIT), glAccum(GL_RETURN, 0.5),";
    assert_eq!(pixel(calls, 1, 1), [51, 0, 0, 51]);
    assert_eq!([1, 6].map(|x| picture(calls).state(x, 1)), [TexelState::Defined, TexelState::Undefined]);
}

#[test]
fn an_assembly_program_that_cannot_be_translated_is_named_and_marked() {
    let text = b"!!ARBfp1.0 DDX result.color, fragment.color; END";
    let calls = format!(
        "glProgramStringARB(GL_FRAGMENT_PROGRAM_ARB, GL_PROGRAM_FORMAT_ASCII_ARB, {}, U8({text:?})), glEnable(GL_FRAGMENT_PROGRAM_ARB), {COVER}",
        text.len()
    );
    assert_eq!(session(&calls).replay(None).unwrap().unsupported[0].what, "an assembly program: the instruction `DDX`");
    assert_eq!(picture(&calls).state(0, 0), TexelState::Unsupported);
}

#[test]
fn samplers_of_two_types_on_one_unit_explain_a_refused_draw() {
    let program = fragment_program(
        "uniform sampler2D a; uniform samplerCube b; void main() { gl_FragColor = texture2D(a, vec2(0)) + textureCube(b, vec3(1)); }",
    );
    let mismatches = |unit: u32| {
        let calls = format!(
            r#"{program} glUniform1i("b", {unit}), glDrawArrays(GL_POINTS, 0, 1, error: GL_INVALID_OPERATION),"#
        );
        session(&calls).replay(Some(DEFAULT_TOLERANCE)).unwrap().mismatches.len()
    };
    assert_eq!([mismatches(0), mismatches(1)], [0, 1]);
}

#[test]
fn the_switches_of_a_framebuffer_are_compared_when_asked_for() {
    let calls = "glPushAttrib(GL_COLOR_BUFFER_BIT), glEnable(GL_FRAMEBUFFER_SRGB), glPopAttrib(),
        glIsEnabled(GL_FRAMEBUFFER_SRGB, result: false), glIsEnabled(GL_MULTISAMPLE, result: false),";
    let report = session(calls).replay(Some(DEFAULT_TOLERANCE)).unwrap();
    assert_eq!((report.compared.queries, report.mismatches.len()), (2, 1));
}
