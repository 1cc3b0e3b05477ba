//! The typed view of a call.

mod arguments;
mod attribute;
mod numbers;

use arguments::Arguments;
pub use arguments::{Location, Pointer, Pointers};
pub use attribute::{Attribute, AttributeValue};
pub use numbers::Numbers;

use crate::Call;
use crate::names::*;

include!(concat!(env!("OUT_DIR"), "/op.rs"));

impl Call {
    /// The typed view. An argument that is missing or of the wrong kind reads as zero or as empty.
    #[inline]
    pub fn op(&self) -> Op<'_> {
        MAKERS[usize::from(MAKER_OF_FUNCTION[self.function.index()])](Arguments(self))
    }
}
