//! Validates each call and changes state. Each file handles one family of entry points.

mod accumulation;
mod arguments;
mod assembly;
mod attach;
mod attribute_stack;
mod blit;
mod buffer_selection;
mod buffers;
mod capabilities;
mod clears;
mod debug;
mod draws;
mod evaluators;
mod fixed_function;
mod fixed_point;
mod framebuffer_queries;
mod framebuffers;
mod images;
mod immediate;
mod lists;
mod mipmaps;
mod pixel_rectangles;
mod programs;
mod queries;
mod reads;
mod renderbuffers;
mod state;
mod subroutines;
mod texture_copies;
mod texture_images;
mod texture_storage;
mod textures;
mod uniforms;
mod unsupported;
mod vertex_arrays;
mod viewports;
mod window;

pub use attribute_stack::{SavedAttributes, SavedClientAttributes};
use fbscope_formats::{Call, Op};
pub use immediate::Immediate;
pub use lists::{List, Recording};

use super::{Answer, Job, Machine, Result};

/// What a valid call comes to.
pub enum Effect<'a> {
    Done,
    /// Done, but the replayer does not know all of the call's errors.
    Unjudged,
    /// The call is not of this handler's family.
    Elsewhere,
    Answer(Answer),
    Job(Job<'a>),
    /// Display lists to execute.
    Lists(Vec<u32>),
    /// The call is another form of this one.
    Instead(Box<Call>),
}

type Handler = for<'a> fn(&mut Machine, &Op<'a>, &'a Call) -> Result<Effect<'a>>;

/// The families that leave a prepared pipeline valid, or drop it themselves. The most frequent come first.
const KEEP_PIPELINE: &[Handler] = &[
    uniforms::handle,
    draws::handle,
    immediate::handle,
    vertex_arrays::handle,
    fixed_function::handle_matrices,
    buffers::handle,
    lists::handle,
    framebuffer_queries::handle,
];

const CHANGE_PIPELINE: &[Handler] = &[
    textures::handle,
    capabilities::handle,
    state::handle,
    programs::handle,
    framebuffers::handle,
    clears::handle,
    fixed_function::handle,
    attach::handle,
    buffer_selection::handle,
    renderbuffers::handle,
    blit::handle,
    reads::handle,
    texture_images::handle,
    texture_storage::handle,
    texture_copies::handle,
    pixel_rectangles::handle,
    attribute_stack::handle,
    queries::handle,
    debug::handle,
    assembly::handle,
    accumulation::handle,
    evaluators::handle,
    subroutines::handle,
    fixed_point::handle,
    window::handle,
    unsupported::handle,
];

impl Machine {
    pub(super) fn dispatch<'a>(&mut self, call: &'a Call) -> Result<Effect<'a>> {
        let op = call.op();
        if self.context.id.0 == 0 {
            return window::handle(self, &op, call);
        }
        if self.refuse_within_primitive(&op, call) {
            return Ok(Effect::Unjudged);
        }
        for (position, handle) in KEEP_PIPELINE.iter().chain(CHANGE_PIPELINE).enumerate() {
            if position == KEEP_PIPELINE.len() {
                self.pipeline = None;
            }
            match handle(self, &op, call) {
                Ok(Effect::Elsewhere) => {}
                Err(rejection) => {
                    self.note_refused_allocation(call, &rejection);
                    return Err(rejection);
                }
                effect => return effect,
            }
        }
        Ok(Effect::Unjudged)
    }
}
