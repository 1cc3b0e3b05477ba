//! The `.ron` file: one call a line, which a person can read and write.
//!
//! What is written is valid RON. What is read may also borrow from C: `A | B`, `;`, `NULL`, `1.0f`.

mod encoding;
mod read;
mod scanner;
mod values;
mod write;

pub(crate) use encoding::{decode, is_ron};
pub(crate) use read::read;
pub(crate) use write::Encoder;

use crate::{Call, ContextId, Role, Scalar};

const VERSION: u64 = 1;

/// The context of calls before any names another.
const FIRST_CONTEXT: ContextId = ContextId(1);

/// The names that give untyped memory its element type, as in `F32([0, 1])`.
const ELEMENT_TYPES: [(&str, Scalar); 8] = [
    ("U8", Scalar::U8),
    ("I8", Scalar::I8),
    ("U16", Scalar::U16),
    ("I16", Scalar::I16),
    ("U32", Scalar::U32),
    ("I32", Scalar::I32),
    ("F32", Scalar::F32),
    ("F64", Scalar::F64),
];

/// The context that a call has unless it names one: that of the call before, or the one that it makes current.
fn implied_context(call: &Call, before: ContextId) -> ContextId {
    match (call.function.role(), call.args.first()) {
        (Role::MakeCurrent, Some(context)) => ContextId(context.as_i64() as u32),
        _ => before,
    }
}

fn options() -> ::ron::Options {
    ::ron::Options::default()
        .with_default_extension(::ron::extensions::Extensions::IMPLICIT_SOME)
        .with_recursion_limit(crate::limits::NESTING)
}
