//! Files as people type and save them.

use fbscope_formats::{CallIndex, Capture, escape};

use crate::calls_of;

const PLAIN: &str = "glObjectLabel(GL_TEXTURE, 1, -1, \"scène\"),\nglShaderSource(1, 1, \"a\nb\"),\nglLineWidth(1.0)";

#[test]
fn every_way_of_saving_gives_the_same_calls() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{}", PLAIN.replace('\n', "\r\n"));
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(PLAIN, u16::to_le_bytes),
        marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
        PLAIN.replace('\n', "\r").into_bytes(),
        PLAIN.replace(", ", ",\t").replace("1.0)", "1,),").into_bytes(),
        PLAIN.replace("),\n", "); // so\n").replace("1.0", "/* a /* b */ */ 1.f").into_bytes(),
        format!("Capture(calls: [{PLAIN}],)").into_bytes(),
    ];
    let expected = calls_of(&Capture::from_ron(PLAIN).unwrap());
    assert_eq!(expected[0].args[3].as_text(), "scène");
    for bytes in variants {
        let capture = Capture::from_bytes(bytes).unwrap();
        assert_eq!(calls_of(&capture), expected);
        assert_eq!(capture.site(capture.call(CallIndex(2)).unwrap().site).line, Some(4));
    }
}

#[test]
fn a_mistake_gets_its_place_and_a_suggestion() {
    for (text, message) in [
        (
            "glFlush(),\n  glReadBuffer(GL_COLOR_ATACHMENT0)",
            "2:16: unknown enum GL_COLOR_ATACHMENT0; did you mean GL_COLOR_ATTACHMENT0?",
        ),
        ("glEnable(DEPTH_TEST)", "1:10: unknown enum DEPTH_TEST; did you mean GL_DEPTH_TEST?"),
        ("glBindFrameBuffer(0, 0)", "1:1: unknown function glBindFrameBuffer; did you mean glBindFramebuffer?"),
        ("glViewport(0, 0, 8)", "1:1: `height` is missing: it is glViewport(x, y, width, height)"),
        ("glLineWidth(0,5)", "1:15: too many arguments: it is glLineWidth(width)"),
        ("glViewport(0, 0, 8.5, 8)", "1:18: expected a whole number, found 8.5"),
        ("glColor3ub(0, 0, 256)", "1:18: 256 does not fit in 8 bits"),
        ("glGenTextures(1, 5)", "1:18: expected a list in [ ] for `textures`, found `5`"),
        ("glFlush(not: \"a\")", "1:9: unknown field not; did you mean note?"),
        ("glFlush(note: “a”)", "1:15: expected a value, found `“`: use straight quotes"),
        ("api: Core,\nwindwo: (1, 1)", "2:1: unknown field windwo; did you mean window?"),
        ("glShaderSource(1, 1, \"a)", "1:22: this string never ends"),
        ("(calls: [glFlush(),", "1:20: expected `]`, found the end of the text"),
        (
            "glBufferData(GL_ELEMENT_ARRAY_BUFFER, 2, [1], 0)",
            "1:42: say what this list holds, as in U16([0, 1, 2]) or F32([0.5])",
        ),
    ] {
        assert_eq!(Capture::from_ron(text).unwrap_err().to_string(), message);
    }
}

#[test]
fn a_legacy_code_page_is_refused_where_it_shows() {
    let error = Capture::from_bytes(b"glFlush(),\nglFlush(note: \"sc\xE8ne\")".to_vec()).unwrap_err();
    assert_eq!(error.to_string(), "2:18: this character is not UTF-8: save the file as UTF-8");
}

#[test]
fn text_cannot_command_a_terminal() {
    assert_eq!(escape("é\x1b[2J\n\u{202e}"), "é\\u{1b}[2J\\n\\u{202e}");
    let call = Capture::from_ron("glPushGroupMarkerEXT(0, \"\\u{1b}[2J\")").unwrap().call(CallIndex(0)).unwrap();
    assert_eq!(call.to_string(), "glPushGroupMarkerEXT(0, \"\\u{1b}[2J\")");
}
