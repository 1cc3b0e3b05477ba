//! Every lesson works and keeps its picture, and every exercise can be mended.

#[cfg(target_os = "linux")]
mod driver;

use fbscope_formats::{Call, Capture};
use fbscope_lessons::{DEMO, DEMO_PIXEL, all, final_picture, find};
use fbscope_replayer::{CheckOptions, Edit, Session, Severity, Where};

/// For each lesson: a checksum of its picture, and the first rule that its exercise breaks.
const EXPECTED: [(u32, Option<&str>); 15] = [
    (4120539553, Some("test-without-buffer")),
    (382561267, None),
    (1259706125, None),
    (3205010461, Some("stale-mipmaps")),
    (1774913170, Some("feedback-loop")),
    (973164764, Some("unsupported-combination")),
    (3440409335, None),
    (2393252468, Some("output-not-routed")),
    (4035919994, Some("call-rejected")),
    (1494127052, Some("test-without-buffer")),
    (3777690513, Some("sample-mismatch")),
    (486456714, Some("feedback-loop")),
    (518251351, Some("undefined-contents")),
    (1119244818, Some("missing-attachment")),
    (1388744254, Some("undefined-contents")),
];

fn session(text: &str) -> Session {
    Session::new(Capture::from_ron(text).unwrap())
}

fn faults(session: &mut Session) -> Vec<&'static str> {
    let findings = session.check(&CheckOptions::default()).unwrap().findings;
    findings.iter().filter(|finding| finding.severity != Severity::Note).map(|finding| finding.rule).collect()
}

#[test]
fn lessons_keep_their_pictures_and_exercises_their_faults() {
    let outcome = |lesson: &fbscope_lessons::Lesson| {
        let (mut working, mut broken) = (session(lesson.text), session(lesson.exercise));
        assert!(working.replay(None).unwrap().unsupported.is_empty(), "{}", lesson.name);
        assert!(lesson.is_mended(&mut working).unwrap() && !lesson.is_mended(&mut broken).unwrap(), "{}", lesson.name);
        (crc32fast::hash(&final_picture(&mut working).unwrap().to_rgba8()), faults(&mut broken).first().copied())
    };
    assert_eq!(all().iter().map(outcome).collect::<Vec<_>>(), EXPECTED);
}

#[test]
fn the_manuals_example_is_a_clean_lesson() {
    let example = include_str!("../../../docs/lessons.md").split("```").nth(1).unwrap().trim_start_matches("rust");
    assert_eq!(faults(&mut session(example)), [""; 0]);
}

#[test]
fn lessons_are_found_by_name_or_number() {
    assert_eq!(find("7").map(|lesson| lesson.name), Some("shadow-map"));
    assert_eq!(find("shadow-map"), find("7"));
    assert_eq!([find("0"), find("16"), find("shadow")], [None; 3]);
}

#[test]
fn the_demo_has_one_fault_which_its_fix_mends() {
    let mut demo = session(DEMO);
    assert_eq!(faults(&mut demo), ["sample-mismatch"]);
    let place = demo.locate(&Where::default()).unwrap();
    let trail = demo.history(place.call, place.image, DEMO_PIXEL, true).unwrap();
    assert!(trail.events.iter().flat_map(|event| &event.sources).any(|scene| scene.events.len() >= 3));

    let finding = demo.check(&CheckOptions::default()).unwrap().findings.remove(0);
    let [Edit::Replace { call, text }] = &finding.edits[..] else { panic!("{:?}", finding.edits) };
    let fixed = vec![text.parse::<Call>().unwrap()];
    let mended = demo.capture().splice(*call..(call.0 + 1).into(), fixed).unwrap();
    assert_eq!(faults(&mut Session::new(mended)), [""; 0]);
}
