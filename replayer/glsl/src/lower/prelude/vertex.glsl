// The built-in inputs of the vertex stage.

in int gl_VertexID, gl_InstanceID, gl_BaseVertex, gl_BaseInstance, gl_DrawID;
in int gl_InstanceIDARB, gl_InstanceIDEXT, gl_BaseVertexARB, gl_BaseInstanceARB, gl_DrawIDARB;
in vec4 gl_Vertex, gl_Color, gl_SecondaryColor;
in vec4 gl_MultiTexCoord0, gl_MultiTexCoord1, gl_MultiTexCoord2, gl_MultiTexCoord3;
in vec4 gl_MultiTexCoord4, gl_MultiTexCoord5, gl_MultiTexCoord6, gl_MultiTexCoord7;
in vec3 gl_Normal;
in float gl_FogCoord;
