//! From a pixel to its origin, and the replayed picture against the recorded one.

use egui::{Key, Modifiers};
use fbscope_formats::{Bytes, CallIndex, Capture, ContextId, Snapshot, gl};
use fbscope_inspector::Start;

use crate::SCENE;
use crate::window::Window;

#[test]
fn a_pixel_leads_back_to_the_texel_that_it_came_from() {
    let mut window = Window::on(SCENE);
    window.click_picture(0.21, 0.79);
    window.sees("The back buffer at 1,1");
    window.sees("glBlitFramebuffer, call 15");

    window.click("texture 5 \"scene\" at 1,1");
    window.sees("Texture 5 \"scene\" at 1,1");
    window.sees("2 events");
    window.sees("glClear, call 12");

    window.click("← Back");
    window.sees("The back buffer at 1,1");
    window.press(Modifiers::ALT, Key::ArrowRight);
    window.sees("Texture 5 \"scene\" at 1,1");
}

#[test]
fn a_flip_leaves_the_coordinates_those_of_gl() {
    let mut window = Window::on(SCENE);
    window.click_picture(0.21, 0.21);
    window.sees("1,6  (1, 0, 0, 1)");
    window.click("Show");
    window.click("Flip Y");
    window.press(Modifiers::NONE, Key::Escape);
    window.click_picture(0.21, 0.21);
    window.sees("1,1  (0, 1, 0, 1)");
}

/// The scene, on a driver that is said to have left the whole window red.
fn with_red_snapshot() -> Capture {
    let capture = Capture::from_ron(SCENE).unwrap();
    let mut blit = capture.call(CallIndex(15)).unwrap();
    blit.extras_mut().snapshots.push(Snapshot {
        context: ContextId(1),
        point: gl::BACK_LEFT,
        width: 8,
        height: 8,
        format: gl::RGBA,
        data_type: gl::UNSIGNED_BYTE,
        data: Bytes([255, 0, 0, 255].repeat(64).into()).into(),
        ..Snapshot::default()
    });
    capture.splice(CallIndex(15)..CallIndex(16), vec![blit]).unwrap()
}

#[test]
fn the_replayed_picture_is_set_against_the_recorded_one() {
    let mut window = Window::new(Start::File("scene.fbcap".into(), with_red_snapshot()));
    window.sees("16 of 64 pixels differ");
    window.click_picture(0.21, 0.79);
    window.sees("1,1  (0, 1, 0, 1)");
    window.click("Recorded");
    window.sees("1,1  (1, 0, 0, 1)");
    window.click("Difference");
    window.sees("1,1  (0, 1, 0, 1)  recorded (1, 0, 0, 1)");

    window.click("COLOR_ATTACHMENT0 of framebuffer 2");
    window.sees("The driver left no snapshot of texture 5");
}

#[test]
fn a_picture_is_saved_as_png_and_exr() {
    let mut window = Window::on(SCENE);
    for name in ["picture.png", "picture.exr"] {
        window.click("Show");
        window.click("Save as PNG or EXR…");
        window.choose(name);
        let saved = image::open(window.path(name)).unwrap().into_rgba8();
        assert_eq!([saved[(0, 0)].0, saved[(0, 7)].0], [[255, 0, 0, 255], [0, 255, 0, 255]], "{name}");
    }
}

#[test]
fn levels_layers_and_undefined_texels_can_be_looked_at() {
    let mut window = Window::on(
        "glGenTextures(1, [1]) glBindTexture(GL_TEXTURE_2D_ARRAY, 1)
        glTexStorage3D(GL_TEXTURE_2D_ARRAY, 2, GL_RGBA8, 8, 8, 3)
        glGenFramebuffers(1, [1]) glBindFramebuffer(GL_FRAMEBUFFER, 1)
        glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, 1, 0, 2)
        glClear(GL_COLOR_BUFFER_BIT)",
    );
    window.lacks("undefined");
    window.click("Level");
    window.click("level 1");
    window.sees("16 pixels undefined");
    window.click("Unpin");
    window.fill("Layer", "1");
    window.press(Modifiers::NONE, Key::Enter);
    window.sees("64 pixels undefined");
}
