//! Turns return addresses into files, lines and function names.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ffi::OsStr;
use std::fs::File;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use addr2line::Loader;
use fbscope_formats::Site;
use object::{Object, ObjectSymbol, ReadCache, SymbolKind};

/// What one executable or library says about its code.
#[derive(Default)]
struct Module {
    debug: Option<Loader>,
    /// By address.
    functions: Vec<(Range<u64>, String)>,
}

impl Module {
    fn load(path: &Path) -> Option<Self> {
        let contents = ReadCache::new(File::open(path).ok()?);
        let file = object::File::parse(&contents).ok()?;
        let symbols = file.symbols().chain(file.dynamic_symbols()).filter(|it| it.kind() == SymbolKind::Text);
        let mut functions: Vec<_> = symbols
            .filter_map(|it| Some((it.address()..it.address().checked_add(it.size())?, it.name().ok()?.to_owned())))
            .collect();
        functions.sort_by_key(|(range, _)| (range.start, range.end));
        let debug_file =
            if file.has_debug_symbols() { Some(path.to_owned()) } else { separate_debug_file(path, &file) };
        Some(Self { debug: debug_file.and_then(|path| Loader::new(path).ok()), functions })
    }

    /// The place of an address, then each place that it was inlined into.
    fn places(&self, address: u64) -> Vec<Site> {
        let mut places = Vec::new();
        let mut frames = self.debug.as_ref().and_then(|debug| debug.find_frames(address).ok());
        while let Some(frame) = frames.as_mut().and_then(|frames| frames.next().ok()?) {
            places.push(Site {
                file: frame.location.as_ref().and_then(|location| location.file).map(str::to_owned),
                line: frame.location.and_then(|location| location.line),
                symbol: frame.function.and_then(|function| function.demangle().ok().map(Cow::into_owned)),
                ..Site::default()
            });
        }
        if places.is_empty() {
            places.push(Site::default());
        }
        if let Some(outermost) = places.last_mut().filter(|place| place.symbol.is_none()) {
            let before = &self.functions[..self.functions.partition_point(|(range, _)| range.start <= address)];
            let holder = before.last().filter(|(range, _)| range.contains(&address));
            outermost.symbol = holder.map(|(_, name)| addr2line::demangle_auto(name.into(), None).into_owned());
        }
        places
    }
}

/// Where a distribution or `objcopy` put a stripped module's debug information.
fn separate_debug_file<'a>(path: &Path, file: &impl Object<'a>) -> Option<PathBuf> {
    let by_build_id = file.build_id().ok().flatten().and_then(<[u8]>::split_first).map(|(first, rest)| {
        let rest: String = rest.iter().map(|byte| format!("{byte:02x}")).collect();
        PathBuf::from(format!("/usr/lib/debug/.build-id/{first:02x}/{rest}.debug"))
    });
    let by_link = file.gnu_debuglink().ok().flatten().map(|(name, _)| path.with_file_name(OsStr::from_bytes(name)));
    // The C library's is large, often installed, and never where a fault lies.
    let is_libc = path.file_name().is_some_and(|name| name.as_bytes().starts_with(b"libc.so"));
    by_build_id.into_iter().chain(by_link).find(|candidate| !is_libc && candidate.is_file())
}

#[derive(Default)]
pub struct Symbols(HashMap<PathBuf, Module>);

impl Symbols {
    /// The site of a stack of return addresses, each with its module, innermost first.
    pub fn site(&mut self, stack: &[(&Path, u64)]) -> Site {
        let mut places = Vec::new();
        for (path, address) in stack {
            let module = self.0.entry(path.into()).or_insert_with(|| Module::load(path).unwrap_or_default());
            let name = Some(path.to_string_lossy().into_owned());
            // A return address is that of the instruction after the call, which may belong to the next line.
            let found = module.places(address.saturating_sub(1));
            places.extend(found.into_iter().map(|place| Site { module: name.clone(), ..place }));
        }
        if let Some(main) = places.iter().position(|place| place.symbol.as_deref() == Some("main")) {
            places.truncate(main + 1);
        }
        let mut places = places.into_iter();
        places.next().map(|site| Site { callers: places.collect(), ..site }).unwrap_or_default()
    }
}
