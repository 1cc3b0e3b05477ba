//! The known departures of drivers from the specification. Replay follows them; any other is a mismatch.

use fbscope_formats::Driver;

/// What a driver does that its specification does not say.
#[derive(Clone, Copy, Debug, Default)]
pub struct Quirks {
    /// Framebuffer names belong to the share group, not to the context.
    pub shares_framebuffers: bool,
    /// A compatibility context binds framebuffer and renderbuffer names that it never generated.
    pub binds_any_name: bool,
    /// A face can be rendered to while the other faces of its cube are missing or differ.
    pub accepts_incomplete_cubes: bool,
    /// A level above the base can be rendered to only while the whole mipmap chain is complete.
    pub demands_complete_mipmaps: bool,
    /// A level outside the base and maximum levels can be rendered to.
    pub ignores_level_range: bool,
    /// Depth is blitted between formats that differ only in having stencil, and stencil likewise.
    pub compares_blit_formats_by_aspect: bool,
    /// Desktop GL before 4.4 resolves into another colour format.
    pub resolves_between_formats: bool,
    /// Attaching a renderbuffer without both aspects at `GL_DEPTH_STENCIL_ATTACHMENT` is an error.
    pub refuses_unpacked_depth_stencil: bool,
    /// `glFramebufferTexture1D` and `2D` take an array texture, and attach its first layer.
    pub attaches_arrays_by_target: bool,
    /// ES blits a texture onto itself if it is attached in two places.
    pub blits_a_texture_onto_itself: bool,
    /// `glGenerateMipmap` takes a texture of stencil alone.
    pub generates_stencil_mipmaps: bool,
    /// `GL_RGB9_E5` can be asked for as a renderbuffer, which then has no storage to render to.
    pub allocates_shared_exponent_renderbuffers: bool,
    /// On ES, `glFramebufferTextureLayer` with a cube map does nothing, and raises no error.
    pub ignores_cube_layers_on_es: bool,
    /// ES allocates immutable textures in formats that only desktop GL has, and renders to them.
    pub has_desktop_formats_on_es: bool,
    /// ES copies depth into an existing texture.
    pub copies_depth_on_es: bool,
    /// A layer past the end of a multisample array leaves the framebuffer complete.
    pub ignores_multisample_layer_range: bool,
    /// The attached layer is reported only for 3D textures and 2D arrays, and is 0 for the others.
    pub reports_fewer_layers: bool,
    /// Renderbuffers and multisample textures take only the sized sRGB formats.
    pub lacks_unsized_srgb_storage: bool,
    /// ES takes pixels that its table of formats and types does not pair with the internal format.
    pub accepts_more_es_uploads: bool,
    /// There is no multisampling with two samples, so a request for them gets four.
    pub lacks_two_samples: bool,
    /// The colours of an sRGB window are accumulated as linear ones even while `GL_FRAMEBUFFER_SRGB` is off.
    pub always_accumulates_linearly: bool,
    /// Anisotropic filtering weighs the texels within an ellipse, whatever the filters.
    pub filters_in_ellipses: bool,
    /// `glReadPixels` of a multisampled window gives each pixel's first sample.
    pub reads_first_sample: bool,
    /// `shared` and `packed` blocks are laid out as `std430`.
    pub packs_shared_blocks: bool,
}

const MESA: Quirks = Quirks {
    shares_framebuffers: true,
    binds_any_name: true,
    accepts_incomplete_cubes: true,
    demands_complete_mipmaps: true,
    ignores_level_range: true,
    compares_blit_formats_by_aspect: true,
    resolves_between_formats: true,
    refuses_unpacked_depth_stencil: true,
    attaches_arrays_by_target: true,
    blits_a_texture_onto_itself: true,
    generates_stencil_mipmaps: true,
    allocates_shared_exponent_renderbuffers: true,
    ignores_cube_layers_on_es: true,
    has_desktop_formats_on_es: true,
    copies_depth_on_es: true,
    ignores_multisample_layer_range: true,
    reports_fewer_layers: true,
    lacks_unsized_srgb_storage: true,
    accepts_more_es_uploads: true,
    always_accumulates_linearly: true,
    lacks_two_samples: false,
    filters_in_ellipses: false,
    reads_first_sample: false,
    packs_shared_blocks: false,
};

/// Each driver, by a word of its `GL_RENDERER` or `GL_VERSION`. The first that fits counts.
const DRIVERS: &[(&str, Quirks)] = &[
    (
        "llvmpipe",
        Quirks {
            lacks_two_samples: true,
            filters_in_ellipses: true,
            reads_first_sample: true,
            packs_shared_blocks: true,
            ..MESA
        },
    ),
    ("Mesa", MESA),
];

impl Quirks {
    pub fn of(driver: &Driver) -> Self {
        let fits = |word: &str| driver.renderer.contains(word) || driver.version_string.contains(word);
        DRIVERS.iter().find(|(word, _)| fits(word)).map(|row| row.1).unwrap_or_default()
    }
}
