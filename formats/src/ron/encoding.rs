//! Turns a text file into a string, however an editor saved it.

use std::borrow::Cow;

use super::scanner::Scanner;
use crate::Result;

/// The size of a code unit, whether it is big-endian, and the length of the byte-order mark.
fn sniff(bytes: &[u8]) -> (usize, bool, usize) {
    match bytes {
        [0xEF, 0xBB, 0xBF, ..] => (1, false, 3),
        [0xFF, 0xFE, 0, 0, ..] => (4, false, 4),
        [0, 0, 0xFE, 0xFF, ..] => (4, true, 4),
        [0xFF, 0xFE, ..] => (2, false, 2),
        [0xFE, 0xFF, ..] => (2, true, 2),
        [1..=0x7F, 0, 1..=0x7F, 0, ..] => (2, false, 0),
        [0, 1..=0x7F, 0, 1..=0x7F, ..] => (2, true, 0),
        _ => (1, false, 0),
    }
}

/// The text, with U+FFFD for what is not of its encoding.
fn decode_lossily(bytes: &[u8]) -> Cow<'_, str> {
    let (size, is_big_endian, mark) = sniff(bytes);
    let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
    let units = bytes[mark..]
        .chunks(size)
        .map(|unit| if is_big_endian { unit.iter().fold(0, append) } else { unit.iter().rfold(0, append) });
    match size {
        1 => String::from_utf8_lossy(&bytes[mark..]),
        2 => String::from_utf16_lossy(&units.map(|unit| unit as u16).collect::<Vec<_>>()).into(),
        _ => units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect(),
    }
}

/// Decodes UTF-8, UTF-16 or UTF-32. A legacy code page cannot be told from another, so it is refused.
pub(crate) fn decode<'a>(name: &str, bytes: &'a [u8]) -> Result<Cow<'a, str>> {
    let text = decode_lossily(bytes);
    match (sniff(bytes), str::from_utf8(bytes)) {
        ((1, _, mark), Err(error)) => {
            let message = "this character is not UTF-8: save the file as UTF-8";
            Err(Scanner::new(name, &text).error_at(error.valid_up_to() - mark, message))
        }
        _ => Ok(text),
    }
}

/// Whether a file that starts so is meant as RON: text that opens with a comment, a bracket, a field or a call.
pub(crate) fn is_ron(head: &[u8]) -> bool {
    let text = decode_lossily(head);
    let text = text.trim_start_matches(|first: char| first.is_whitespace() || first == '\u{feff}');
    let rest = text.trim_start_matches(|first: char| first.is_ascii_alphanumeric() || first == '_');
    let opens_well = if rest.len() < text.len() {
        rest.trim_start().starts_with(['(', ':'])
    } else {
        ["//", "/*", "#![", "(", "["].iter().any(|opening| text.starts_with(opening))
    };
    opens_well && !text.chars().take(64).any(|next| next.is_control() && !next.is_whitespace() && next != '\x1a')
}
