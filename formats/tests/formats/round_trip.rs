//! Nothing is lost between `.ron` and `.fbcap`, but for what is asked.

use fbscope_formats::{CallIndex, Capture, Omit, Value};

use crate::calls_of;

pub const VARIED: &str = r##"(
    program: "/home/zoë/game", arguments: ["--key", "secret"], window: (8, 4), api: Core,
    lesson: (title: "First"),
    calls: [
        glClearColor(0, 0.5, 1.0f, -0.0, note: "Blue"),
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT, (error: GL_INVALID_OPERATION)),
        glCreateShader(GL_VERTEX_SHADER, result: 3),
        glShaderSource(3, 1, r#"void main() {
            // "é"
        }"#),
        glBufferData(GL_ARRAY_BUFFER, 8, [1, 2], GL_STATIC_DRAW),
        glMultiDrawElements(GL_POINTS, [1, 2], GL_UNSIGNED_BYTE, [4, [1, 2]], 2),
        glFinish(),
        eglMakeCurrent(2, 1, 1, driver: (api: Es, version: (3, 0), limits: {3379: [64]}), surfaces: [(id: 1)]),
        glUniform1f("depth", 1e-7),
        glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, [1, 2, 3, 4], snapshots: [(width: 1)]),
        eglSwapBuffers(1, context: 7),
        glFinish(),
        glGenTextures(2, [5, 6]),
    ],
)"##;

fn saved(capture: &Capture, name: &str, omit: Omit) -> Capture {
    let folder = tempfile::tempdir().unwrap();
    capture.save(folder.path().join(name), omit).unwrap();
    Capture::from_bytes(std::fs::read(folder.path().join(name)).unwrap()).unwrap()
}

#[test]
fn both_kinds_keep_everything() {
    let original = Capture::from_named_ron("varied.ron", VARIED).unwrap();
    let text = saved(&original, "a.ron", Omit::default());
    for copy in [&text, &saved(&text, "b.fbcap", Omit::default())] {
        assert_eq!(calls_of(copy), calls_of(&original));
        assert_eq!((copy.info(), copy.sites()), (original.info(), original.sites()));
        assert_eq!(copy.frame_ends(), [6, 10, 12].map(CallIndex));
    }
}

#[test]
fn calls_read_like_c() {
    let calls = calls_of(&Capture::from_ron(VARIED).unwrap());
    assert_eq!(calls[0].to_string(), "glClearColor(0.0, 0.5, 1.0, -0.0)");
    assert_eq!(calls[1].to_string(), "glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)");
    assert_eq!(calls[2].to_string(), "glCreateShader(GL_VERTEX_SHADER) = 3");
    assert_eq!(calls[12].to_string(), "glGenTextures(2, {5, 6})");
    for call in calls {
        assert_eq!(call.to_ron().parse::<fbscope_formats::Call>().unwrap().args, call.args);
    }
}

#[test]
fn pictures_and_private_matter_can_be_left_out() {
    let original = Capture::from_named_ron("/home/zoë/varied.ron", VARIED).unwrap();
    let bare = saved(&original, "a.fbcap", Omit { pictures: true, private: true });
    let read = bare.call(CallIndex(9)).unwrap();
    assert_eq!((&read.args[6], &read.extras), (&Value::Null, &None));
    assert_eq!(bare.site(read.site).to_string(), "varied.ron:16");
    assert_eq!((bare.info().program.as_str(), bare.info().arguments.len()), ("game", 0));
}

#[test]
fn splicing_moves_calls_and_frame_ends() {
    let long = Capture::from_ron(&"glFlush(), glFlush(), eglSwapBuffers(1),".repeat(4000)).unwrap();
    let new = vec!["glFinish()".parse().unwrap()];
    let spliced = long.splice(CallIndex(4094)..CallIndex(4097), new.clone()).unwrap();
    let mut expected = calls_of(&long);
    expected.splice(4094..4097, new);
    assert_eq!(calls_of(&spliced), expected);
    assert_eq!(spliced.frame_ends(), Capture::from_calls(Default::default(), vec![], expected).frame_ends());
}
