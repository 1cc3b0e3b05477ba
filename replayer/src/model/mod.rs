//! The plain data that the replayer hands to front ends. Field names are the JSON's.

mod finding;
mod kind;
mod outline;
mod picture;
mod place;
mod report;
mod site;
mod state;
mod trail;
mod tree;
pub mod words;

pub use finding::{CheckOptions, Diagnosis, Edit, Finding, MatrixRow, RuleInfo, Severity, Verdict};
pub use kind::CallKind;
pub use outline::{DebugGroup, Frame, Outline, Pass, PassImage, PassKind};
pub use picture::{Picture, SampleType, TexelState};
pub(crate) use picture::{numbers, tidy};
pub use place::{Aspect, AttachmentPoint, ImageId, ImageRef, Moment, Place, Where};
pub use report::{Compared, Mismatch, MismatchKind, ReplayReport, Unsupported};
pub(crate) use site::Sites;
pub use site::{CallSite, Caller};
pub use state::{Rectangle, ShaderText, StateGroup, StateItem, StateView};
pub use trail::{Decision, Event, EventKind, Fragment, NamedValue, Outcome, SampleEvent, TexelFetch, Trail};
pub use tree::{AttachmentNode, ChecklistItem, Completeness, FramebufferNode, ImageNode, Tree};
