//! The line of a program's source that a call site names.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};

const MAX_SOURCE_BYTES: u64 = 16 << 20;
const MAX_LINE_CHARACTERS: usize = 200;

/// The line of source, if its file is on this machine. The capture names the file, so nothing but a regular file of
/// moderate size is opened.
pub fn source_line(path: &str, line: u32) -> Option<String> {
    let index = line.checked_sub(1)?;
    let size =
        fs::metadata(path).ok().filter(|found| found.is_file() && (1..=MAX_SOURCE_BYTES).contains(&found.len()))?.len();
    let bytes = BufReader::new(File::open(path).ok()?.take(size)).split(b'\n').nth(index as usize)?.ok()?;
    let text = String::from_utf8_lossy(&bytes).replace('\t', "    ");
    Some(text.trim_end().chars().take(MAX_LINE_CHARACTERS).collect()).filter(|line: &String| !line.is_empty())
}
