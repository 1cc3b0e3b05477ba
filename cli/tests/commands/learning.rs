//! `demo`, `learn` and `open`, as far as they need no window.

use crate::{Folder, assert_has};

#[test]
fn the_demo_prints_a_diagnosis_and_a_history() {
    let text = Folder::new().text("demo --no-window", 0);
    for part in ["cause: demo.ron:", "  fix: ", "written  glDraw"] {
        assert_has(&text, part);
    }
}

#[test]
fn every_lesson_is_listed_and_an_unknown_one_is_refused() {
    let folder = Folder::new();
    assert_eq!(folder.text("learn --list", 0).lines().count(), fbscope_lessons::all().len());
    let ran = folder.run("learn knitting");
    assert_eq!(ran.status, 2);
    assert_has(&ran.stderr, "there is no lesson knitting");
}

#[test]
fn open_names_a_bad_file_before_it_looks_for_a_display() {
    let ran = Folder::new().run("open missing.fbcap");
    assert_eq!(ran.status, 2);
    assert_has(&ran.stderr, "cannot open missing.fbcap");
}
