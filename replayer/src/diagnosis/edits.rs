//! Turns a fix into edits of the capture.

use fbscope_formats::{Call, Capture, Value};

use super::Sighting;
use crate::model::Edit;
use crate::rules::Change;

/// None of them, unless every change can be made.
pub fn resolve(sighting: &Sighting, capture: &Capture) -> Vec<Edit> {
    let edit = |change: &Change| {
        Some(match change {
            Change::Replace(stamp, text) => Edit::Replace { call: stamp.call, text: normalise(text)? },
            Change::BeforeSeen(text) => Edit::InsertBefore { call: sighting.seen.call, text: normalise(text)? },
            Change::After(stamp, text) => Edit::InsertAfter { call: stamp.call, text: normalise(text)? },
            Change::Arguments(stamp, arguments) => {
                // The new call goes without the old one's extras: what the driver granted or refused no longer holds.
                let old = capture.call(stamp.call).ok()?;
                let mut call = Call::new(old.function, old.args);
                for &(name, value) in arguments {
                    if let Some(argument) =
                        call.function.position(name).and_then(|position| call.args.get_mut(position))
                    {
                        *argument = Value::Int(value);
                    }
                }
                if let Some(pixels) = call.function.position("pixels").and_then(|position| call.args.get_mut(position))
                {
                    *pixels = Value::Null;
                }
                Edit::Replace { call: stamp.call, text: call.to_ron() }
            }
        })
    };
    sighting.violation.changes.iter().map(edit).collect::<Option<_>>().unwrap_or_default()
}

fn normalise(text: &str) -> Option<String> {
    Some(text.parse::<Call>().ok()?.to_ron())
}
