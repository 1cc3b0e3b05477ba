//! Where a call was made, and the line of source there.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use fbscope_replayer::{CallSite, Caller};

const MAX_SOURCE_BYTES: u64 = 16 << 20;
const MAX_LINE_CHARACTERS: usize = 200;

/// A path below the current folder is shown from there.
pub fn short_path(file: &str) -> &str {
    let here = std::env::current_dir().ok().filter(|here| here.parent().is_some());
    here.and_then(|here| Path::new(file).strip_prefix(here).ok()?.to_str()).unwrap_or(file)
}

fn file_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

fn describe(file: Option<&str>, line: Option<u32>, module: Option<&str>, symbol: Option<&str>) -> Option<String> {
    match (file.map(short_path), line, symbol, module.map(file_name)) {
        (Some(file), Some(line), ..) => Some(format!("{file}:{line}")),
        (_, _, Some(symbol), Some(module)) => Some(format!("{symbol} in {module}")),
        (file, _, symbol, _) => symbol.or(file).map(String::from),
    }
}

/// Such as `src/scene.c:17`, or without debug information `draw_scene in libgame.so`.
pub fn location(site: &CallSite) -> Option<String> {
    describe(site.file.as_deref(), site.line, site.module.as_deref(), site.symbol.as_deref())
}

pub fn caller(caller: &Caller) -> Option<String> {
    let place = describe(caller.file.as_deref(), caller.line, caller.module.as_deref(), caller.symbol.as_deref())?;
    Some(match (&caller.symbol, caller.line) {
        (Some(symbol), Some(_)) => format!("{place}  {symbol}"),
        _ => place,
    })
}

/// Such as `src/scene.c:17  glClear, call 412`.
pub fn call(site: &CallSite) -> String {
    match (location(site), &site.module) {
        (Some(place), _) => format!("{place}  {}, call {}", site.function, site.call),
        (None, Some(module)) => format!("{} in {}, call {}", site.function, file_name(module), site.call),
        (None, None) => format!("{}, call {}", site.function, site.call),
    }
}

/// The line of source, if its file is on this machine. The capture names the file, so nothing but a regular file of
/// moderate size is opened.
pub fn source_line(site: &CallSite) -> Option<String> {
    let (path, index) = (site.file.as_ref()?, site.line?.checked_sub(1)?);
    let size =
        fs::metadata(path).ok().filter(|found| found.is_file() && (1..=MAX_SOURCE_BYTES).contains(&found.len()))?.len();
    let bytes = BufReader::new(File::open(path).ok()?.take(size)).split(b'\n').nth(index as usize)?.ok()?;
    let text = String::from_utf8_lossy(&bytes).replace('\t', "    ");
    Some(text.trim_end().chars().take(MAX_LINE_CHARACTERS).collect()).filter(|line: &String| !line.is_empty())
}
