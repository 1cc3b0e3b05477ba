//! GL's enumerations for the fixed stages.

/// Declares an enumeration with GL's number and name for each variant. The first is the default.
macro_rules! gl_enum {
    ($(#[$doc:meta])* $name:ident { $first:ident = $first_gl:literal $first_text:literal
        $(, $variant:ident = $gl:literal $text:literal)* $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub enum $name { #[default] $first, $($variant),* }

        impl $name {
            /// The value that GL numbers so.
            pub fn from_gl(gl: u32) -> Option<Self> {
                match gl { $first_gl => Some(Self::$first), $($gl => Some(Self::$variant),)* _ => None }
            }

            /// GL's number for it.
            pub fn gl(self) -> u32 {
                match self { Self::$first => $first_gl, $(Self::$variant => $gl),* }
            }
        }

        /// GL's name for it, without `GL_`.
        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.pad(match self { Self::$first => $first_text, $(Self::$variant => $text),* })
            }
        }
    };
}
pub(crate) use gl_enum;

gl_enum! {
    /// The comparison of an alpha, stencil, depth or shadow test.
    CompareFunc {
        Always = 0x0207 "ALWAYS", Never = 0x0200 "NEVER", Less = 0x0201 "LESS", Equal = 0x0202 "EQUAL",
        LessEqual = 0x0203 "LEQUAL", Greater = 0x0204 "GREATER", NotEqual = 0x0205 "NOTEQUAL",
        GreaterEqual = 0x0206 "GEQUAL",
    }
}

gl_enum! {
    /// The faces that are culled.
    Face { Back = 0x0405 "BACK", Front = 0x0404 "FRONT", FrontAndBack = 0x0408 "FRONT_AND_BACK" }
}

gl_enum! {
    /// How a polygon is drawn.
    PolygonMode { Fill = 0x1B02 "FILL", Line = 0x1B01 "LINE", Point = 0x1B00 "POINT" }
}

gl_enum! {
    /// What a stencil test does to the stored index.
    StencilOp {
        Keep = 0x1E00 "KEEP", Zero = 0 "ZERO", Replace = 0x1E01 "REPLACE", Increment = 0x1E02 "INCR",
        Decrement = 0x1E03 "DECR", Invert = 0x150A "INVERT", IncrementWrap = 0x8507 "INCR_WRAP",
        DecrementWrap = 0x8508 "DECR_WRAP",
    }
}

gl_enum! {
    /// How blending joins its two terms.
    BlendEquation {
        Add = 0x8006 "FUNC_ADD", Subtract = 0x800A "FUNC_SUBTRACT", ReverseSubtract = 0x800B "FUNC_REVERSE_SUBTRACT",
        Min = 0x8007 "MIN", Max = 0x8008 "MAX",
        Multiply = 0x9294 "MULTIPLY",
        Screen = 0x9295 "SCREEN",
        Overlay = 0x9296 "OVERLAY",
        Darken = 0x9297 "DARKEN",
        Lighten = 0x9298 "LIGHTEN",
        ColorDodge = 0x9299 "COLORDODGE",
        ColorBurn = 0x929A "COLORBURN",
        HardLight = 0x929B "HARDLIGHT",
        SoftLight = 0x929C "SOFTLIGHT",
        Difference = 0x929E "DIFFERENCE",
        Exclusion = 0x92A0 "EXCLUSION",
        Hue = 0x92AD "HSL_HUE",
        Saturation = 0x92AE "HSL_SATURATION",
        Color = 0x92AF "HSL_COLOR",
        Luminosity = 0x92B0 "HSL_LUMINOSITY",
    }
}

gl_enum! {
    /// What a term of blending is multiplied by.
    BlendFactor {
        One = 1 "ONE", Zero = 0 "ZERO",
        SrcColor = 0x0300 "SRC_COLOR", OneMinusSrcColor = 0x0301 "ONE_MINUS_SRC_COLOR",
        SrcAlpha = 0x0302 "SRC_ALPHA", OneMinusSrcAlpha = 0x0303 "ONE_MINUS_SRC_ALPHA",
        DstAlpha = 0x0304 "DST_ALPHA", OneMinusDstAlpha = 0x0305 "ONE_MINUS_DST_ALPHA",
        DstColor = 0x0306 "DST_COLOR", OneMinusDstColor = 0x0307 "ONE_MINUS_DST_COLOR",
        SrcAlphaSaturate = 0x0308 "SRC_ALPHA_SATURATE",
        ConstantColor = 0x8001 "CONSTANT_COLOR", OneMinusConstantColor = 0x8002 "ONE_MINUS_CONSTANT_COLOR",
        ConstantAlpha = 0x8003 "CONSTANT_ALPHA", OneMinusConstantAlpha = 0x8004 "ONE_MINUS_CONSTANT_ALPHA",
        Src1Color = 0x88F9 "SRC1_COLOR", OneMinusSrc1Color = 0x88FA "ONE_MINUS_SRC1_COLOR",
        Src1Alpha = 0x8589 "SRC1_ALPHA", OneMinusSrc1Alpha = 0x88FB "ONE_MINUS_SRC1_ALPHA",
    }
}

gl_enum! {
    /// A bitwise operation on the fragment's colour and the stored one.
    LogicOp {
        Copy = 0x1503 "COPY", Clear = 0x1500 "CLEAR", And = 0x1501 "AND", AndReverse = 0x1502 "AND_REVERSE",
        AndInverted = 0x1504 "AND_INVERTED", Noop = 0x1505 "NOOP", Xor = 0x1506 "XOR", Or = 0x1507 "OR",
        Nor = 0x1508 "NOR", Equiv = 0x1509 "EQUIV", Invert = 0x150A "INVERT", OrReverse = 0x150B "OR_REVERSE",
        CopyInverted = 0x150C "COPY_INVERTED", OrInverted = 0x150D "OR_INVERTED", Nand = 0x150E "NAND",
        Set = 0x150F "SET",
    }
}
