//! An attached layer or slice must lie within its image.
//!
//! The attaching call checks the layer only against the driver's limit, so a layer past the texture's own end raises
//! no error. Layers count from 0, and the slices of a 3D texture halve with each level.
//!
//! ```c
//! // Faulty, for a texture of 3 layers
//! for (int layer = 1; layer <= 3; layer++)
//!     glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, array, 0, layer);
//!
//! // Corrected
//! for (int layer = 0; layer < 3; layer++)
//!     glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, array, 0, layer);
//! ```
//!
//! Specification: ARB_framebuffer_object, section 4.4.4.1.

use fbscope_formats::gl;

use super::{Change, Rule, Violation};
use crate::gl::{FramebufferView, latest_first};

pub static RULE: Rule = Rule::error("attachment-layer-out-of-range", include_str!("attachment_layer_out_of_range.rs"));

pub fn check(view: FramebufferView<'_>) -> Option<Violation> {
    let is_checked = |samples| samples == 0 || !view.device.quirks.ignores_multisample_layer_range;
    let beyond = view
        .images()
        .filter(|(attached, level)| attached.layer_in_level() >= level.layers && is_checked(level.samples));
    Violation::merge(beyond.map(|(attached, level)| {
        let (layer, last) = (attached.attachment.layer, level.layers - 1);
        let detail =
            format!("{} is attached by layer {layer}, but its layers are 0 to {last}", view.describe(attached));
        let fix = format!("attach a layer from 0 to {last}, or allocate {} layers", u64::from(layer) + 1);
        let arguments = vec![("layer", last.into()), ("zoffset", last.into())];
        Violation::new(&RULE, detail, fix)
            .status(gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT)
            .at(attached)
            .because(latest_first([attached.attachment.by, level.allocated]).into_iter().map(Some))
            .change(attached.attachment.by.map(|by| Change::Arguments(by, arguments)))
    }))
}
