//! The typed GL call and the files that hold calls.

mod call;
mod data;
mod error;
mod extras;
mod info;
pub mod limits;
mod names;
mod op;

pub use call::{Args, Call, Value};
pub use data::{Blob, Bytes};
pub use error::{Error, Result, SyntaxError};
pub use extras::{Api, Driver, Extras, Granted, Interface, Snapshot, Surface};
pub use fbscope_registry::{
    Function, Length, Meaning, ObjectKind, Param, Role, Scalar, Shape, enum_name, enum_names, enum_value, gl,
    value_count,
};
pub use info::{Ending, InFlight, Info, Lesson, Site};
pub use names::*;
pub use op::{Attribute, AttributeValue, Location, Numbers, Op, Pointer, Pointers};
