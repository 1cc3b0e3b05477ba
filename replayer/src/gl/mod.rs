//! The software GL's state machine.
//!
//! A call runs in two steps. Its handler in [`calls`] validates it and changes state; if it touches texels it returns
//! a [`Job`]. A [`Listener`] then runs the job, skips it, or runs it under observation.

mod calls;
mod compiler;
mod context;
mod garbage;
pub mod jobs;
pub mod legacy;
mod machine;
mod marks;
pub mod objects;
mod pipeline;
mod refusal;
mod rejection;
mod render;
mod setup;
mod snapshot;
mod stamp;
mod status;
mod table;
mod texture_use;
mod transfer;

pub use compiler::{Compiler, stage_name};
pub use context::Context;
pub use jobs::Job;
pub use machine::{Answer, Listener, Machine, Notice, Outcome};
pub use marks::{Marks, Origin, Reason};
pub use pipeline::Pipeline;
pub use rejection::{Enum, Rejection, Result, error_name, known, natural};
pub(crate) use rejection::{ensure, rejection};
pub use render::{Render, Setting};
pub use setup::{Attached, FramebufferView, Setup, status_name};
pub use snapshot::Recorded;
pub use stamp::{Set, Stamp, latest_first};
pub use texture_use::TextureUse;
