//! Calls that build on earlier ones or come in pairs: matrices, attribute stacks, queries, groups and mappings.

use fbscope_formats::gl;
use rustc_hash::FxHashMap;

use super::bindings::{Bindings, Selector};
use super::entry::{Entry, Object, Serial, tie};
use super::slots::starts_with_any;

/// The starts of the names of functions that multiply the current matrix.
const MATRIX_CHANGES: &str = "Translate Rotate Scale Ortho Frustum Mult";

/// The starts of the names of functions that open and close something.
const PAIRS: [(&str, &str); 5] = [
    ("BeginQuery", "EndQuery"),
    ("BeginConditionalRender", "EndConditionalRender"),
    ("BeginTransformFeedback", "EndTransformFeedback"),
    ("PushDebugGroup", "PopDebugGroup"),
    ("PushGroupMarker", "PopGroupMarker"),
];

#[derive(Default)]
struct MatrixStack {
    /// The last call that made the top matrix.
    top: Option<Serial>,
    /// Each open push, with the top before it.
    pushes: Vec<(Serial, Option<Serial>)>,
}

struct PushedAttributes {
    by: Serial,
    mask: u32,
    bindings: Bindings,
}

#[derive(Default)]
pub struct Nesting {
    /// By mode and texture unit.
    matrices: FxHashMap<(u32, u32), MatrixStack>,
    /// The server's stack and the client's.
    attributes: [Vec<PushedAttributes>; 2],
    /// By position in `PAIRS`, and target.
    pairs: FxHashMap<(usize, u32), Vec<Serial>>,
    mappings: FxHashMap<Object, Serial>,
}

/// Makes the entry and the call that it closes need each other.
fn close(entry: &mut Entry, entries: &mut [Entry], opener: Serial) {
    entry.needs.push(opener);
    tie(entries, opener, entry.serial);
}

impl Nesting {
    /// The calls that make the current matrices, and open the current queries and groups.
    pub fn current(&self) -> impl Iterator<Item = Serial> {
        let innermost = self.pairs.values().filter_map(|open| open.last().copied());
        self.matrices.values().filter_map(|stack| stack.top).chain(innermost)
    }

    /// Every call that a later one may come to need.
    pub fn calls_in_use(&self) -> impl Iterator<Item = Serial> {
        let pushed = self.attributes.iter().flatten();
        let saved =
            pushed.flat_map(|pushed| pushed.bindings.0.values().map(|selection| selection.by).chain([pushed.by]));
        self.current().chain(saved).chain(self.mappings.values().copied())
    }

    /// The masks of the open attribute pushes, which the entry comes to need. State set within them may be undone, so
    /// it replaces only what was set within the same masks.
    pub fn scope(&self, entry: &mut Entry) -> u64 {
        entry.needs.extend(self.attributes.iter().filter_map(|stack| stack.last()).map(|pushed| pushed.by));
        self.attributes
            .iter()
            .flatten()
            .fold(0, |hash: u64, pushed| hash.wrapping_mul(0x1_0000_01B3).wrapping_add(u64::from(pushed.mask) + 1))
    }

    /// Notes a call of these kinds, and says whether it was one.
    pub fn follow(&mut self, entry: &mut Entry, entries: &mut [Entry], bindings: &mut Bindings) -> bool {
        self.follow_matrix(entry, entries, bindings)
            || self.follow_attributes(entry, entries, bindings)
            || self.follow_pair(entry, entries)
    }

    fn follow_matrix(&mut self, entry: &mut Entry, entries: &mut [Entry], bindings: &Bindings) -> bool {
        // The functions of direct state access name the mode themselves.
        let direct = entry.stem().strip_prefix("Matrix").filter(|rest| *rest != "Mode");
        let action = direct.unwrap_or(entry.stem());
        let (pushes, pops) = (matches!(action, "PushMatrix" | "PushEXT"), matches!(action, "PopMatrix" | "PopEXT"));
        let loads = action.starts_with("Load") && action != "LoadName";
        if !(pushes || pops || loads || (starts_with_any(action, MATRIX_CHANGES) && !action.starts_with("Multi"))) {
            return false;
        }
        let mode = match direct.and_then(|_| entry.number("mode")) {
            Some(mode) => mode,
            None => bindings.consult(entry, Selector::MatrixMode).map_or(gl::MODELVIEW, |mode| mode.value),
        };
        let unit = if mode == gl::TEXTURE { bindings.unit(entry, Selector::ActiveTexture) } else { 0 };
        let stack = self.matrices.entry((mode, unit)).or_default();
        if pops && let Some((push, below)) = stack.pushes.pop() {
            close(entry, entries, push);
            stack.top = below;
            return true;
        }
        entry.needs.extend(if loads { stack.pushes.last().map(|(push, _)| *push) } else { stack.top });
        if pushes {
            stack.pushes.push((entry.serial, stack.top));
        }
        stack.top = Some(entry.serial);
        true
    }

    fn follow_attributes(&mut self, entry: &mut Entry, entries: &mut [Entry], bindings: &mut Bindings) -> bool {
        let is_client = entry.stem().ends_with("ClientAttrib");
        match entry.stem() {
            "PushAttrib" | "PushClientAttrib" => {
                self.scope(entry);
                let (by, mask) = (entry.serial, entry.number("mask").unwrap_or(0));
                self.attributes[usize::from(is_client)].push(PushedAttributes { by, mask, bindings: bindings.clone() });
            }
            "PopAttrib" | "PopClientAttrib" => {
                let Some(pushed) = self.attributes[usize::from(is_client)].pop() else { return true };
                close(entry, entries, pushed.by);
                let is_restored = |selector: &Selector| selector.is_restored_by(is_client, pushed.mask);
                bindings.0.retain(|selector, _| !is_restored(selector));
                bindings.0.extend(pushed.bindings.0.iter().filter(|(selector, _)| is_restored(selector)));
            }
            _ => return false,
        }
        true
    }

    fn follow_pair(&mut self, entry: &mut Entry, entries: &mut [Entry]) -> bool {
        let stem = entry.stem();
        let Some(pair) = PAIRS.iter().position(|(opens, closes)| stem.starts_with(opens) || stem.starts_with(closes))
        else {
            return false;
        };
        let open = self.pairs.entry((pair, entry.number("target").unwrap_or(0))).or_default();
        if stem.starts_with(PAIRS[pair].0) {
            entry.needs.extend(open.last().copied());
            open.push(entry.serial);
        } else if let Some(opener) = open.pop() {
            close(entry, entries, opener);
        }
        true
    }

    /// Notes a call that maps, flushes or unmaps a buffer. What was written travels apart from these, as cargo.
    pub fn follow_mapping(&mut self, entry: &mut Entry, entries: &mut [Entry], buffer: Object) {
        if entry.stem().starts_with("Map") {
            self.mappings.insert(buffer, entry.serial);
        } else if entry.stem().starts_with("Flush") {
            entry.needs.extend(self.mappings.get(&buffer).copied());
        } else if let Some(opener) = self.mappings.remove(&buffer) {
            close(entry, entries, opener);
        }
    }

    pub fn forget(&mut self, buffer: Object) {
        self.mappings.remove(&buffer);
    }
}
