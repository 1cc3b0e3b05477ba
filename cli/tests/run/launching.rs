//! The ways that programs start one another, and what cannot be recorded.

use std::fs;

use crate::workshop::*;

fn frame_counts(workshop: &Workshop) -> Vec<(bool, usize)> {
    let count = |name: String| (name == "capture.fbcap", calls_of(&workshop.open(&name), "eglSwapBuffers").len());
    let mut counts: Vec<_> = workshop.captures().into_iter().map(count).collect();
    counts.sort_unstable();
    counts
}

#[test]
fn each_process_gets_a_capture_and_the_busiest_gets_the_name() {
    for (how, counts) in [("fork", [(false, 2), (true, 7)]), ("exec", [(false, 2), (true, 9)])] {
        let workshop = Workshop::with("capture/endings", GL);
        workshop.fbscope(&format!("run -q -- ./program {how}")).status().unwrap();
        assert_eq!(frame_counts(&workshop), counts, "{how}");
    }
}

#[test]
fn a_launcher_may_change_folder_and_leave_the_program_running() {
    let workshop = Workshop::with("capture/endings", GL);
    succeed(workshop.fbscope("run -q -- sh -c").arg("mkdir sub; cd sub; (sleep 0.2; ../program return 4) &"));
    assert_eq!(frame_counts(&workshop), [(true, 4)]);
}

#[test]
fn another_preloaded_library_keeps_working() {
    let workshop = Workshop::with("capture/endings", GL);
    workshop.compile("capture/overlay", "overlay.so", &["-shared", "-fPIC"]);
    let mut run = workshop.fbscope("run -q -- ./program _exit");
    assert_eq!(status_and_stderr(run.env("LD_PRELOAD", workshop.path("overlay.so"))).0, 4);
    assert_eq!(calls_of(&workshop.capture(), "glLineWidth")[0].to_string(), "glLineWidth(8.0)");
}

#[test]
fn a_cache_folder_with_a_space_is_avoided() {
    let workshop = Workshop::with("capture/endings", GL);
    succeed(workshop.fbscope("run -q -- ./program return").env("XDG_CACHE_HOME", workshop.path("my cache")));
    assert_eq!(frame_counts(&workshop), [(true, 2)]);
}

#[test]
fn each_failure_has_its_own_message_and_spares_an_older_capture() {
    let workshop = Workshop::new();
    fs::write(workshop.path("capture.fbcap"), "older").unwrap();
    fs::write(workshop.path("main.c"), "int main(void) { return 5; }").unwrap();
    succeed(workshop.command("cc").args(["-static", "main.c", "-o", "static"]));
    fs::write(workshop.path("start.s"), ".globl _start\n_start: mov $1, %eax; int $0x80").unwrap();
    succeed(workshop.command("cc").args(["-m32", "-nostdlib", "-static", "start.s", "-o", "narrow"]));
    for (arguments, status, message) in [
        ("run -- false", 1, "made no GL context"),
        ("run -- ./absent", 2, "no such program"),
        ("run -- static", 2, "put ./ before it"),
        ("run -- ./main.c", 2, "Permission denied"),
        ("run -o absent/a.fbcap -- true", 2, "cannot write absent/a.fbcap"),
        ("run -- ./static", 5, "statically linked"),
    ] {
        let (found, stderr) = status_and_stderr(&mut workshop.fbscope(arguments));
        assert!(found == status && stderr.contains(message), "{arguments}: {found} {stderr}");
    }
    assert!(status_and_stderr(&mut workshop.fbscope("run -- ./narrow")).1.contains("32-bit"));
    assert_eq!(fs::read(workshop.path("capture.fbcap")).unwrap(), b"older");
}
