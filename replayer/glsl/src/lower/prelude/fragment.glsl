// The built-in inputs and outputs of the fragment stage.

in vec4 gl_FragCoord, gl_Color, gl_SecondaryColor, gl_TexCoord[8];
in vec2 gl_PointCoord, gl_SamplePosition;
in float gl_FogFragCoord, gl_ClipDistance[8], gl_CullDistance[8];
in int gl_PrimitiveID, gl_Layer, gl_ViewportIndex, gl_SampleID, gl_SampleMaskIn[1], gl_NumSamples;
in bool gl_FrontFacing;

layout(location = 0) out vec4 gl_FragColor, gl_FragData[8];
layout(location = 0, index = 1) out vec4 gl_SecondaryFragColorEXT, gl_SecondaryFragDataEXT[1];
out float gl_FragDepth, gl_FragDepthEXT;
out int gl_SampleMask[1];
out int gl_FragStencilRefARB, gl_FragStencilRefAMD;
in vec4 gl_LastFragData[8], gl_LastFragColorARM;
// Not of the language: from the fragment to each of its pixel's samples, for `interpolateAtSample`.
in vec2 gl_ToSample[16];
