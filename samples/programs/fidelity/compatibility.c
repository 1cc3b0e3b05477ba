/* The corners of the compatibility profile that older programs still use. */
#include "scenes.h"

static GLubyte noise[64 * 64 * 4];

static void light(void)
{
    glEnable(GL_LIGHTING);
    glEnable(GL_LIGHT0);
}

static void evaluators(void)
{
    static const GLfloat surface[3][3][3] = {
        { { -0.9f, -0.9f, 0 }, { -0.7f, 0, 0.8f }, { -0.9f, 0.7f, 0 } },
        { { 0, -0.6f, 0.5f }, { 0, 0, -0.9f }, { 0, 0.9f, 0.4f } },
        { { 0.9f, -0.9f, 0 }, { 0.6f, 0, 0.7f }, { 0.8f, 0.9f, 0 } } };
    static const GLdouble colours[] = { 1, 0, 0, 1, 0, 0, 1, 1 };
    light();
    glEnable(GL_AUTO_NORMAL);
    glMap2f(GL_MAP2_VERTEX_3, 0, 1, 9, 3, 2, 4, 3, 3, **surface);
    glEnable(GL_MAP2_VERTEX_3);
    glMapGrid2f(6, 0, 1, 5, 2, 4);
    glEvalMesh2(GL_FILL, 0, 6, 0, 5);
    glDisable(GL_LIGHTING);
    glMap1f(GL_MAP1_VERTEX_3, 0, 1, 12, 3, **surface);
    glMap1d(GL_MAP1_COLOR_4, 0, 1, 4, 2, colours);
    glEnable(GL_MAP1_VERTEX_3);
    glEnable(GL_MAP1_COLOR_4);
    glPointSize(5);
    glBegin(GL_POINTS);
    for (int step = 0; step < 7; step++)
        glEvalCoord1f(step / 6.5f);
    glVertex2f(0.5f, -0.5f);
    glEnd();
}

static void materials_by_vertex(void)
{
    light();
    glBegin(GL_TRIANGLE_STRIP);
    for (int i = 0; i < 6; i++) {
        glMaterialfv(GL_FRONT, i == 4 ? GL_EMISSION : GL_DIFFUSE, (GLfloat[]){ i % 2, i % 3 / 2.0f, i / 5.0f, 1 });
        glVertex2f(i / 2 - 1, i % 2 * 2 - 1);
    }
    glEnd();
    glRectf(0, 0, 0.5f, 0.5f);
}

static void load_assembly(GLenum target, GLuint name, const char *text)
{
    glBindProgramARB(target, name);
    glProgramStringARB(target, GL_PROGRAM_FORMAT_ASCII_ARB, strlen(text), text);
    glEnable(target);
}

static void assembly_programs(void)
{
    load_assembly(GL_VERTEX_PROGRAM_ARB, 1,
        "!!ARBvp1.0\n# A comment.\n"
        "PARAM mvp[4] = { state.matrix.mvp }; PARAM table[] = { program.env[1..2], { .5, 1., -2e-1 }, 0.25 };\n"
        "ATTRIB at = vertex.position; OUTPUT placed = result.position; ADDRESS index; TEMP t, u;\n"
        "DP4 placed.x, mvp[0], at; DP4 placed.y, mvp[1], at; DP4 placed.z, mvp[2], at; DP4 placed.w, mvp[3], at;\n"
        "MAD t, at, 0.5, 0.5; ARL index.x, t.x; MOV result.texcoord[0], t;\n"
        "SWZ u, table[index.x + 1], -z, y, 1, x; ADD result.color, u, vertex.attrib[3].wzyx; END");
    load_assembly(GL_FRAGMENT_PROGRAM_ARB, 2,
        "!!ARBfp1.0 TEMP texel; SUB texel, fragment.position, 9; KIL texel.xyxy;\n"
        "TXP texel, fragment.texcoord[0], texture[0], 2D; CMP texel.g, -texel.r, texel.b, 0;\n"
        "LRP_SAT result.color, program.local[2].x, texel, fragment.color; END");
    glProgramEnvParameter4fARB(GL_VERTEX_PROGRAM_ARB, 2, 1, 0.2f, -0.7f, 1);
    glProgramLocalParameter4dvARB(GL_FRAGMENT_PROGRAM_ARB, 2, (GLdouble[]){ 0.4, 0, 0, 0 });
    glVertexAttrib4f(3, 0, 0, 0.1f, 0.2f);
    glBindTexture(GL_TEXTURE_2D, new_texture(4, 4, noise));
    glScalef(0.75f, 0.5f, 1);
    glRectf(-1, -1, 1, 1);
}

static void two_sided_stencil(void)
{
    glEnable(GL_STENCIL_TEST);
    glEnable(GL_STENCIL_TEST_TWO_SIDE_EXT);
    glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
    ((PFNGLACTIVESTENCILFACEEXTPROC)eglGetProcAddress("glActiveStencilFaceEXT"))(GL_BACK);
    glStencilOp(GL_KEEP, GL_KEEP, GL_INVERT);
    glRectf(-1, -1, 0.5f, 0.5f);
    glRectf(1, -0.5f, -0.5f, 1);
    glReadPixels(0, 0, 64, 64, GL_STENCIL_INDEX, GL_UNSIGNED_BYTE, (GLubyte[64 * 64]){ 0 });
}

static void colour_indices(void)
{
    glPixelMapfv(GL_PIXEL_MAP_I_TO_R, 4, (GLfloat[]){ 0, 0.3f, 1, 0.6f });
    glPixelMapfv(GL_PIXEL_MAP_I_TO_B, 2, (GLfloat[]){ 1, 0 });
    glEnable(GL_DEPTH_CLAMP);
    glRasterPos3f(-1, -1, 3);
    glDrawPixels(40, 40, GL_COLOR_INDEX, GL_UNSIGNED_BYTE, noise);
}

static void stipple_from_a_buffer(void)
{
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 9);
    glBufferData(GL_PIXEL_UNPACK_BUFFER, 256, noise, GL_STATIC_DRAW);
    glPolygonStipple((const GLubyte *)8);
    glEnable(GL_POLYGON_STIPPLE);
    glRectf(-1, -1, 1, 1);
}

static void copy_with_a_border(void)
{
    glDrawPixels(64, 64, GL_RGBA, GL_UNSIGNED_BYTE, noise);
    plain_sampling();
    glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 3, 5, 10, 10, 1);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, (GLubyte[10 * 10 * 4]){ 0 });
}

static void state_within_a_primitive(void)
{
    glBegin(GL_TRIANGLES);
    glColorMask(GL_FALSE, GL_TRUE, GL_FALSE, GL_TRUE);
    glVertex2f(-1, -1);
    glVertex2f(1, -1);
    glVertex2f(0, 1);
    glEnd();
    print_error();
}

static void anisotropy(void)
{
    glBindTexture(GL_TEXTURE_2D, new_texture(64, 64, noise));
    glGenerateMipmap(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
    glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_MAX_ANISOTROPY, 8);
    glEnable(GL_TEXTURE_2D);
    glBegin(GL_TRIANGLES);
    glTexCoord2f(0, 0), glVertex2f(-1, -0.9f);
    glTexCoord2f(1, 0), glVertex2f(0.9f, -0.3f);
    glTexCoord2f(0, 1), glVertex2f(-0.9f, -0.3f);
    glEnd();
}

int main(int argc, char **argv)
{
    static const struct scene scenes[] = {
        SCENE(evaluators), SCENE(materials_by_vertex), SCENE(assembly_programs), SCENE(two_sided_stencil),
        SCENE(colour_indices), SCENE(stipple_from_a_buffer), SCENE(copy_with_a_border),
        SCENE(state_within_a_primitive), SCENE(anisotropy) };
    for (unsigned i = 0, seed = 1; i < sizeof noise; i++)
        noise[i] = (seed = seed * 1103515245 + 12345) >> 16;
    return draw_scenes(argc, argv, COMPAT, scenes, sizeof scenes / sizeof *scenes);
}
