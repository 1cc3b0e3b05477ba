//! What `packaging/build` makes works away from the checkout.

use crate::workshop::*;

#[test]
fn both_packages_hold_a_binary_that_records() {
    let workshop = Workshop::with("capture/endings", GL);
    let mut build = workshop.command(concat!(env!("CARGO_MANIFEST_DIR"), "/../packaging/build"));
    succeed(build.env("FBSCOPE", FBSCOPE).env("PACKAGES", workshop.path("")));
    let unpack =
        "dpkg-deb -x *.deb deb && mkdir tar && tar -xf *.tar.gz -C tar --strip-components 1 && diff -r deb/usr tar";
    succeed(workshop.command("sh").args(["-c", unpack]));
    for file in ["man/man1/fbscope-run.1.gz", "bash-completion/completions/fbscope", "applications/fbscope.desktop"] {
        assert!(workshop.path("tar/share").join(file).metadata().unwrap().len() > 100, "{file}");
    }
    succeed(workshop.command("env").args(["tar/bin/fbscope", "run", "-q", "--", "./program", "return"]));
    assert_eq!(calls_of(&workshop.capture(), "eglSwapBuffers").len(), 2);
}
