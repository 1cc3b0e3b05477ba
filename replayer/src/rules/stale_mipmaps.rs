//! A texture's smaller levels are older than what was rendered to its base level, and are sampled.
//!
//! Rendering changes only the attached level. The picture is right close up and shows its old self from afar until the
//! mipmaps are generated again. It warns only when a texel that is really read differs from a fresh one.
//!
//! ```c
//! // Faulty
//! render_screen();
//! draw_world();
//!
//! // Corrected
//! render_screen();
//! glBindTexture(GL_TEXTURE_2D, screen);
//! glGenerateMipmap(GL_TEXTURE_2D);
//! draw_world();
//! ```
//!
//! Specification: ARB_framebuffer_object, section 3.8.8.

use fbscope_formats::CallIndex;
use rustc_hash::FxHashMap;

use super::{Change, Rule, Violation};
use crate::DEFAULT_TOLERANCE;
use crate::diagnosis::{Scene, Watcher};
use crate::gl::objects::TextureTarget;
use crate::gl::{Enum, Job, TextureUse};
use crate::model::ImageId;

pub static RULE: Rule = Rule::warning("stale-mipmaps", include_str!("stale_mipmaps.rs"));

/// For each base image, the write after which its levels were last compared.
#[derive(Default)]
pub struct Watch(FxHashMap<ImageId, CallIndex>);

impl Watcher for Watch {
    fn before(&mut self, scene: &mut Scene<'_>, job: &Job<'_>) {
        let Some(pipeline) = job.pipeline().filter(|_| scene.rasterises) else { return };
        for used in pipeline.textures.iter().filter(|used| used.reached && used.levels.len() > 1) {
            // A draw into one of the texture's own levels is how mipmaps are rendered by hand.
            if !pipeline
                .setup
                .attached
                .iter()
                .any(|attached| attached.reference().and_then(|image| used.level_of(image)).is_some())
            {
                self.compare(scene, used);
            }
        }
    }
}

impl Watch {
    fn compare(&mut self, scene: &mut Scene<'_>, used: &TextureUse) -> Option<()> {
        let (images, texture) = (&scene.machine.objects.images, &scene.machine.objects.textures[used.id]);
        let base = &images[used.levels[0].image];
        let written = base
            .written
            .filter(|&written| base.rendered == Some(written) || written.function.name().contains("Copy"))?;
        let is_stale = |image: ImageId| {
            images[image].rendered.is_none() && images[image].written.is_some_and(|own| own.call < written.call)
        };
        let stale: Vec<_> = used.levels[1..].iter().map(|level| (level.image, is_stale(level.image))).collect();
        if stale.iter().all(|(_, is_stale)| !is_stale)
            || self.0.insert(used.levels[0].image, written.call) == Some(written.call)
        {
            return None;
        }
        let made = texture.mipmaps_made.or(images[used.levels[1].image].written);
        let detail = format!(
            "{} is sampled from mipmaps that are older than the picture rendered to its level {}",
            texture.title(),
            used.base
        );
        let fix = format!("glGenerateMipmap({}) after each rendering to it", Enum(texture.kind().gl()));
        let change = Change::BeforeSeen(format!("glGenerateTextureMipmap({})", texture.name));
        let (mut fresh, volume) = (base.pixels.clone(), texture.kind() == TextureTarget::D3);
        let mark =
            scene.watch(Violation::new(&RULE, detail, fix).because([made, Some(written)]).change(change), None)?;
        for (image, is_stale) in stale {
            fresh = fresh.downsample(volume).0.into();
            if is_stale {
                scene.machine.pixels_mut(image).mark_differing(
                    used.aspect.raster(),
                    fresh.region(),
                    &fresh,
                    DEFAULT_TOLERANCE,
                    mark,
                );
            }
        }
        Some(())
    }
}
