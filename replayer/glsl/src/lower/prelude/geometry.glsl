// The built-in inputs of the geometry stage.

in int gl_PrimitiveIDIn, gl_InvocationID;
in gl_PerVertex {
    vec4 gl_Position, gl_ClipVertex, gl_FrontColor, gl_BackColor, gl_FrontSecondaryColor, gl_BackSecondaryColor;
    vec4 gl_TexCoord[8];
    float gl_PointSize, gl_FogFragCoord, gl_ClipDistance[8], gl_CullDistance[8];
} gl_in[];
