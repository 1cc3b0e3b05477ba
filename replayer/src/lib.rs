//! The software GL, and all that fbscope learns with it. It needs no GL, GPU, display or file system.
//!
//! A [`Session`] answers questions about one capture with plain data: its outline, the attachment tree or the state at
//! a call, an image, a pixel's history, the findings. A [`Checker`] finds the same findings in calls as they arrive.

mod device;
mod diagnosis;
mod diff;
pub mod edit;
mod error;
mod gl;
mod history;
mod model;
mod rules;
mod session;
mod trim;
mod verify;

pub use device::Profile;
pub use diagnosis::Checker;
pub use diff::{Comparison, Contrast, Difference, DifferenceImage, DifferenceKind, diff};
pub use error::{Error, Result};
pub use model::*;
pub use rules::{rule, rules};
pub use session::{Progress, Session};
pub use trim::{Keep, Trimmer, trim};

/// The tolerance of the verify rule, in 255ths, unless the user gives another.
pub const DEFAULT_TOLERANCE: u32 = 3;
