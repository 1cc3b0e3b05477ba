//! Plays each lesson on the real driver, by turning its calls into a C program.

use std::process::Command;

use fbscope_formats::{Call, Capture, Meaning, Numbers, Param, Shape, Value};
use fbscope_lessons::{all, final_picture};
use fbscope_replayer::Session;

/// The name that the driver gave to the object that the lesson calls `name`.
fn object(param: &Param, name: i64) -> Option<String> {
    let Meaning::Object(kind) = param.meaning else { return None };
    Some(format!("names[{}][{name}]", kind as usize))
}

fn expression(param: &Param, value: &Value) -> String {
    match value {
        Value::Text(name) if param.name == "location" => format!("location({name:?})"),
        Value::Text(text) if param.shape == Shape::Source => format!("(const char *[]){{{text:?}}}"),
        Value::Text(text) => format!("{text:?}"),
        Value::Bytes(bytes) => {
            let numbers = Numbers::packed(param.scalar, bytes);
            let elements: Vec<_> = (0..numbers.len()).map(|index| expression(param, &numbers.value(index))).collect();
            // The names that a lesson generates together are consecutive.
            match (param.is_output, param.shape) {
                (true, _) => format!("&{}", elements[0]),
                (_, Shape::Array) => format!("(GLuint[]){{{}}}", elements.join(", ")),
                _ => format!("(GLubyte[]){{{}}}", elements.join(", ")),
            }
        }
        Value::Int(number) => object(param, *number).unwrap_or_else(|| number.to_string()),
        other => other.as_f64().to_string(),
    }
}

fn statement(call: &Call) -> String {
    let arguments: Vec<_> = call.params().map(|(param, value)| expression(param, value)).collect();
    let made = call.function.result().zip(call.result()).and_then(|(param, name)| object(param, name.as_i64()));
    format!("{}{}({});\n", made.map(|name| name + " = ").unwrap_or_default(), call.function, arguments.join(", "))
}

fn drawn_by_driver(capture: &Capture) -> Vec<u8> {
    let calls = capture.chunks().flat_map(|chunk| chunk.unwrap().calls.to_vec());
    let statements: String = calls
        .filter(|call| !matches!(call.function.name(), "glObjectLabel" | "eglSwapBuffers"))
        .map(|call| statement(&call))
        .collect();
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("calls.h"), statements).unwrap();
    let player = concat!(env!("CARGO_MANIFEST_DIR"), "/programs/lesson_player.c");
    let script = "cc -I. \"$0\" -o player -lEGL -lGL && ./player";
    let output = Command::new("sh").args(["-c", script, player]).current_dir(&folder).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

#[test]
fn the_driver_draws_the_same_pictures() {
    for lesson in all() {
        let capture = Capture::from_ron(lesson.text).unwrap();
        let theirs = drawn_by_driver(&capture);
        let ours = final_picture(&mut Session::new(capture)).unwrap().to_rgba8();
        assert_eq!(ours.len(), theirs.len());
        let is_alike = |(a, b): &(&[u8], &[u8])| a.iter().zip(*b).all(|(a, b)| a.abs_diff(*b) <= 3);
        let alike = ours.chunks(4).zip(theirs.chunks(4)).filter(is_alike).count() as f64 / (ours.len() / 4) as f64;
        println!("{}: {:.2}% of pixels within 3/255", lesson.name, 100.0 * alike);
        assert!(alike >= 0.99, "{}", lesson.name);
    }
}
