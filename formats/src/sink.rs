//! Whatever takes calls as they come.

use crate::{Call, Result, Site};

/// Takes a stream of calls: a file being written, a trimmer, a live checker.
pub trait Sink {
    /// Adds a call site. Sites are numbered from 1 in the order given, and come before the calls that use them.
    fn site(&mut self, site: &Site) -> Result<()>;

    /// Adds the next call.
    fn call(&mut self, call: &Call) -> Result<()>;
}
