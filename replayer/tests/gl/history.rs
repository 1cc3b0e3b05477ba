//! Trails.

use fbscope_replayer::{Event, EventKind, Outcome, Trail};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::*;

fn trail_at(calls: &str, place: &Where, pixel: [u32; 2]) -> Trail {
    let mut session = session(calls);
    let place = session.locate(place).unwrap();
    session.history(place.call, place.image, pixel, true).unwrap()
}

fn trail(calls: &str) -> Trail {
    trail_at(calls, &Where::default(), [4, 3])
}

fn outcomes(trail: &Trail) -> Vec<Outcome> {
    trail.events.iter().map(|event| event.outcome).collect()
}

#[test]
fn an_incomplete_framebuffer_stops_only_what_aimed_at_the_pixel() {
    let depth = renderbuffer(1, "GL_DEPTH_ATTACHMENT", "GL_DEPTH_COMPONENT24", 0, 0);
    let trail = trail(&format!("{TARGET} glClear(GL_COLOR_BUFFER_BIT), {depth} glRectf(-1, -1, -0.5, -0.5), {COVER}"));
    assert_eq!(outcomes(&trail), [Outcome::Written, Outcome::Incomplete]);
    assert_eq!(trail.events[1].after, [0.0; 4]);
    assert!(trail.events[1].decision.as_ref().unwrap().text.contains("was allocated as 0×0"));
}

#[test]
fn a_refused_blit_is_an_event_only_within_its_rectangle() {
    let blit = |side| {
        format!(
            "glClear(GL_COLOR_BUFFER_BIT), glGenFramebuffers(1, [1]), glBindFramebuffer(GL_READ_FRAMEBUFFER, 1), glBlitFramebuffer(0, 0, 2, 2, 0, 0, {side}, {side}, GL_COLOR_BUFFER_BIT, GL_NEAREST),"
        )
    };
    assert_eq!(outcomes(&trail(&blit(2))), [Outcome::Written]);
    assert_eq!(outcomes(&trail(&blit(8))), [Outcome::Written, Outcome::Incomplete]);
}

#[test]
fn a_fragment_can_be_clipped_unrouted_or_uncovered() {
    let clipped = format!("{TARGET} glTranslatef(0, 0, 2), {COVER}");
    assert_eq!(outcomes(&trail(&clipped)), [Outcome::Clipped]);
    assert_eq!(outcomes(&trail(&format!("{TARGET} glDrawBuffer(GL_NONE), {COVER}"))), [Outcome::NotRouted]);
    let multisampled = renderbuffer(1, "GL_COLOR_ATTACHMENT0", "GL_RGBA8", 4, 8);
    let masked = |mask| {
        format!(
            "{TARGET} {multisampled} glClear(GL_COLOR_BUFFER_BIT), glEnable(GL_SAMPLE_MASK), glSampleMaski(0, {mask}), glRectf(-1, -1, 9, 1),"
        )
    };
    assert_eq!(outcomes(&trail(&masked(0))), [Outcome::Written, Outcome::Coverage]);
    let half = trail(&masked(3)).events.pop().unwrap();
    let samples: Vec<_> = half.samples.iter().map(|sample| sample.outcome).collect();
    assert_eq!(samples, [Outcome::Written, Outcome::Written, Outcome::Coverage, Outcome::Coverage]);
}

#[test]
fn two_triangles_that_share_a_pixel_each_add_their_samples() {
    let multisampled = renderbuffer(1, "GL_COLOR_ATTACHMENT0", "GL_RGBA8", 4, 8);
    let calls = format!("{TARGET} {multisampled} glClear(GL_COLOR_BUFFER_BIT), {COVER}");
    let events = trail_at(&calls, &Where::default(), [4, 4]).events;
    let halves: Vec<_> =
        events.iter().map(|event| [event.before[0], event.after[0]].map(|red| (red * 2.0).round())).collect();
    assert_eq!(halves, [[0.0, 0.0], [0.0, 1.0], [1.0, 2.0]]);
}

#[test]
fn a_failed_depth_test_names_the_values_and_the_writer() {
    let calls =
        format!("glClear(GL_DEPTH_BUFFER_BIT), glEnable(GL_DEPTH_TEST), {COVER} glTranslatef(0, 0, 0.5), {COVER}");
    let depth = Where { attachment: "depth".parse().ok(), ..Where::default() };
    let trail = trail_at(&calls, &depth, [4, 3]);
    assert_eq!(outcomes(&trail), [Outcome::Written, Outcome::Written, Outcome::DepthTest]);
    let decision = trail.events[2].decision.as_ref().unwrap();
    assert_eq!(decision.text, "0.75 LESS 0.50 failed; depth written by call 2");
    assert_eq!(decision.set_by[0].function, "glEnable");
}

#[test]
fn a_frame_that_builds_on_the_last_shows_the_write_before_it() {
    let first = format!("{TARGET} glClear(GL_COLOR_BUFFER_BIT), {COVER} glXSwapBuffers(1), glXSwapBuffers(1),");
    let frames = |calls: &str| trail(calls).events.iter().map(|event| event.frame).collect::<Vec<_>>();
    assert_eq!(frames(&format!("{first} glEnable(GL_BLEND), {COVER}")), [0, 2]);
    assert_eq!(frames(&format!("{first} {COVER}")), [2]);
}

#[test]
fn following_goes_through_a_fetch_a_mipmap_and_a_copy() {
    let calls = format!(
        "glClearColor(1, 0, 0, 1), glClear(GL_COLOR_BUFFER_BIT), glBindTexture(GL_TEXTURE_2D, 1),
        glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 0, 0, 8, 8, 0), glGenerateMipmap(GL_TEXTURE_2D),
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1), glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST), {SHOW}"
    );
    let (mut trail, mut steps) = (trail(&calls), Vec::new());
    while let Some(mut event) = trail.events.pop() {
        steps.push((event.kind, event.sources.len()));
        let Some(source) = event.sources.pop() else { break };
        trail = source;
    }
    assert_eq!(steps, [(EventKind::Draw, 1), (EventKind::Mipmap, 4), (EventKind::Copy, 1), (EventKind::Clear, 0)]);
}

/// The last event of a trail, of that event's first source, and so on.
fn chain(mut trail: Trail) -> Vec<Event> {
    let mut events = Vec::new();
    while let Some(mut event) = trail.events.pop() {
        let source = event.sources.first().cloned();
        event.sources.clear();
        events.push(event);
        let Some(source) = source else { break };
        trail = source;
    }
    events
}

#[test]
fn following_descends_a_whole_mipmap_chain_however_wide_it_fans() {
    let calls = format!(
        "{TARGET} glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 256, 256, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL),
        glClear(GL_COLOR_BUFFER_BIT), glGenerateMipmap(GL_TEXTURE_2D),
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 8), {SHOW}"
    );
    let kinds: Vec<_> = chain(trail(&calls)).iter().map(|event| event.kind).collect();
    assert_eq!(kinds, [&[EventKind::Draw][..], &[EventKind::Mipmap; 8], &[EventKind::Clear]].concat());
}

#[test]
fn a_pass_that_reads_its_own_pixels_shows_them_as_they_were_read() {
    let calls = "glClear(GL_COLOR_BUFFER_BIT), glColor3f(0, 1, 0), glRectf(-1, -1, -0.5, -0.5),
        glWindowPos2i(4, 3), glCopyPixels(0, 0, 4, 4, GL_COLOR),";
    let events = chain(trail(calls));
    assert_eq!((events[0].kind, &events[0].after[..]), (EventKind::Copy, &[0.0, 1.0, 0.0, 1.0][..]));
    assert_eq!(events[0].texels[0].value, events[0].after);
    assert_eq!(events[1].site.function, "glRectf");
}

#[test]
fn mipmaps_made_in_the_middle_of_a_pass_reach_its_later_draws() {
    let calls = format!(
        "glClear(GL_COLOR_BUFFER_BIT), glBindTexture(GL_TEXTURE_2D, 1),
        glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 2, 2, 0, GL_RED, GL_FLOAT, F32([1, 1, 1, 1])),
        glGenerateMipmap(GL_TEXTURE_2D), glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_BASE_LEVEL, 1), {SHOW}"
    );
    assert_eq!(chain(trail(&calls))[0].after, [1.0, 0.0, 0.0, 1.0]);
}

#[test]
fn what_reaches_no_buffer_at_all_is_an_event() {
    let both = format!("glClear(GL_COLOR_BUFFER_BIT), {COVER}");
    assert_eq!(outcomes(&trail(&format!("glEnable(GL_RASTERIZER_DISCARD), {both}"))), [Outcome::Culled; 2]);
    assert_eq!(outcomes(&trail(&format!("{TARGET} glDrawBuffer(GL_NONE), {both}"))), [Outcome::NotRouted; 2]);
}

#[test]
fn an_image_store_is_an_event() {
    let program = fragment_program(
        "#version 420
        layout(rgba8) writeonly uniform image2D target;
        void main() { imageStore(target, ivec2(7) - ivec2(gl_FragCoord.xy), vec4(1)); }",
    );
    let calls = format!(
        "{TARGET} glClear(GL_COLOR_BUFFER_BIT), glBindFramebuffer(GL_FRAMEBUFFER, 0),
        glBindImageTexture(0, 1, 0, false, 0, GL_WRITE_ONLY, GL_RGBA8), {program} {COVER} glUseProgram(0), {SHOW}"
    );
    let store = &chain(trail(&calls))[1];
    assert_eq!((store.site.function, &store.before[..], &store.after[..]), ("glRectf", &[0.0; 4][..], &[1.0; 4][..]));
}

#[test]
fn depth_is_followed_into_a_texture_only_where_that_can_decide_it() {
    let sources = |state: &str| {
        let calls = format!(
            "{TARGET} glClear(GL_COLOR_BUFFER_BIT), glEnable(GL_DEPTH_TEST), glDepthFunc(GL_ALWAYS), {state} {SHOW}"
        );
        let depth = Where { attachment: "depth".parse().ok(), ..Where::default() };
        trail_at(&calls, &depth, [4, 3]).events.pop().unwrap().sources.len()
    };
    assert_eq!([sources(""), sources("glEnable(GL_ALPHA_TEST), glAlphaFunc(GL_LESS, 0.5),")], [0, 1]);
}

/// One call that draws, clears or changes how those are done.
fn step() -> impl Strategy<Value = String> {
    let unit = || (-6..=6).prop_map(|sixths| f64::from(sixths) / 5.0);
    let capability =
        prop::sample::select(vec!["BLEND", "DEPTH_TEST", "STENCIL_TEST", "SCISSOR_TEST", "CULL_FACE", "ALPHA_TEST"]);
    prop_oneof![
        4 => [unit(), unit(), unit(), unit(), unit()].prop_map(|[x, y, z, u, v]| {
            format!("glBegin(GL_TRIANGLES), glVertex3f({x}, {y}, {z}), glVertex3f({u}, 2, 0), glVertex3f(-2, {v}, {x}), glEnd(),")
        }),
        2 => [unit(), unit(), unit()].prop_map(|[red, green, alpha]| format!("glColor4f({red}, {green}, 0.5, {alpha}),")),
        2 => (capability, any::<bool>()).prop_map(|(name, on)| format!("gl{}able(GL_{name}),", if on { "En" } else { "Dis" })),
        1 => any::<[bool; 2]>().prop_map(|[red, alpha]| format!("glColorMask({red}, true, true, {alpha}),")),
        1 => Just("glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT),".into()),
        1 => Just("glXSwapBuffers(1),".into()),
        1 => Just("glWindowPos2i(4, 0), glCopyPixels(0, 0, 4, 8, GL_COLOR),".into()),
    ]
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_trail_ends_in_the_replayed_pixel(
        steps in prop::collection::vec(step(), 1..16),
        samples in prop::sample::select(vec![0, 4]),
        attachment in prop::sample::select(vec!["color0", "depth", "stencil"]),
        pixel in [0..8u32, 0..8u32],
    ) {
        let color = renderbuffer(1, "GL_COLOR_ATTACHMENT0", "GL_RGBA8", samples, 8);
        let depth = renderbuffer(2, "GL_DEPTH_STENCIL_ATTACHMENT", "GL_DEPTH24_STENCIL8", samples, 8);
        let calls = format!(
            "{TARGET} {color} {depth} glClearColor(0, 0, 1, 1), glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT),
            glScissor(2, 2, 4, 4), glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA), glAlphaFunc(GL_GREATER, 0.3),
            glStencilFunc(GL_GEQUAL, 1, 255), glStencilOp(GL_INVERT, GL_DECR, GL_INCR), {}",
            steps.concat()
        );
        let trail = trail_at(&calls, &Where { attachment: attachment.parse().ok(), ..Where::default() }, pixel);
        let last = &trail.events.last().unwrap().after;
        // A resolve and a mean of samples may round to neighbouring steps.
        let slack = if samples > 0 && attachment == "color0" { 1.01 / 255.0 } else { 0.0 };
        prop_assert!(last.iter().zip(&trail.value).all(|(own, replayed)| (own - replayed).abs() <= slack), "{trail:#?}");
    }
}
