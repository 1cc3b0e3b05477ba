/* Scenes whose pixels hang on the rules of rasterisation, each read back in the window,
 * in a texture and in a multisampled renderbuffer. Prints the name of each as it goes. */
#include "../cases/case.h"

static unsigned seed;

/* A place in the window, on a grid of so many steps to the pixel. */
static float somewhere(int steps)
{
    seed = seed * 1103515245 + 12345;
    return 4 + (float)((seed >> 8) % (56 * steps)) / steps;
}

static void scatter(GLenum mode, int vertices, int steps)
{
    glBegin(mode);
    for (int i = 0; i < vertices; i++) {
        float x = somewhere(steps), y = somewhere(steps);
        glColor3f(x / 64, 1, y / 64);
        glTexCoord2f(somewhere(9) / 20, somewhere(9) / 20);
        glVertex3f(x, y, somewhere(9) / 64 - 0.5f);
    }
    glEnd();
}

static void blend(void)
{
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
}

static void triangles_on_centres(void) { scatter(GL_TRIANGLES, 30, 2); }
static void quads(void) { scatter(GL_QUADS, 12, 2); scatter(GL_QUAD_STRIP, 6, 2); }
static void lines(void) { scatter(GL_LINES, 100, 97); }
static void lines_on_corners(void) { scatter(GL_LINES, 100, 1); }
static void lines_on_centres(void) { glTranslatef(0.5f, 0.5f, 0); scatter(GL_LINES, 100, 1); }
static void wide_lines(void) { glLineWidth(2.6f); scatter(GL_LINES, 40, 97); }
static void outlines(void) { glPolygonMode(GL_FRONT_AND_BACK, GL_LINE); scatter(GL_QUADS, 40, 97); }
static void points(void) { scatter(GL_POINTS, 400, 2); }
static void wide_points(void) { glPointSize(2.4f); scatter(GL_POINTS, 200, 2); }
static void sprites(void) { glEnable(GL_POINT_SPRITE); glPointSize(3); scatter(GL_POINTS, 200, 2); }

/* Drivers differ on these two when they multisample. */
static void stippled_lines(void)
{
    glDisable(GL_MULTISAMPLE);
    glEnable(GL_LINE_STIPPLE);
    glLineStipple(2, 0x1C47);
    scatter(GL_LINE_STRIP, 20, 97);
}

static void smooth_lines(void)
{
    glDisable(GL_MULTISAMPLE);
    blend();
    glEnable(GL_LINE_SMOOTH);
    glLineWidth(2);
    scatter(GL_LINES, 20, 97);
}

static void level_lines(void)
{
    glBegin(GL_LINES);
    for (int i = 0; i < 20; i++) {
        float across = 2 + 3 * i, from = somewhere(2), to = somewhere(2);
        glVertex2f(from, across), glVertex2f(to, across);
        glVertex2f(across, from), glVertex2f(across, to);
    }
    glEnd();
}

static void mipmaps(void)
{
    for (int level = 0; level < 8; level++) {
        const void *texels = solid(level * 36, level % 2 * 255, 0);
        glTexImage2D(GL_TEXTURE_2D, level, GL_RGBA8, 128 >> level, 128 >> level, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    }
    glEnable(GL_TEXTURE_2D);
    scatter(GL_TRIANGLES, 30, 97);
}

static void zoomed_pixels(void)
{
    GLubyte texels[9 * 9 * 4];
    for (unsigned i = 0; i < sizeof texels; i++)
        texels[i] = i * 37;
    for (int i = 0; i < 6; i++) {
        glRasterPos2f(somewhere(97), somewhere(97));
        glPixelZoom(i % 2 ? 2.3f : -1, i % 3 ? 1 : -3);
        glDrawPixels(9, 9, GL_RGBA, GL_UNSIGNED_BYTE, texels);
        glRasterPos2f(somewhere(2), somewhere(2));
        glBitmap(20, 20, 3, 3, 0, 0, texels);
    }
}

#define SCENE(name) { #name, name }
static const struct { const char *name; void (*draw)(void); } scenes[] = {
    SCENE(triangles_on_centres), SCENE(quads), SCENE(lines), SCENE(lines_on_corners), SCENE(lines_on_centres),
    SCENE(level_lines), SCENE(wide_lines), SCENE(stippled_lines), SCENE(smooth_lines), SCENE(outlines), SCENE(points),
    SCENE(wide_points), SCENE(sprites), SCENE(mipmaps), SCENE(zoomed_pixels),
};

int main(int argc, char **argv)
{
    static GLubyte pixels[64 * 64 * 4];
    begin(0, NULL, COMPAT);
    GLuint targets[] = { 0, new_fbo(new_texture(64, 64, NULL)), new_fbo(0) };
    add_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 4, 64, 64);
    for (unsigned scene = 0; scene < sizeof scenes / sizeof *scenes; scene++) {
        if (argc > 1 && strcmp(argv[1], scenes[scene].name))
            continue;
        puts(scenes[scene].name);
        for (int target = 0; target < 3; target++) {
            glBindFramebuffer(GL_FRAMEBUFFER, targets[target]);
            glClear(GL_COLOR_BUFFER_BIT);
            glLoadIdentity();
            glOrtho(0, 64, 0, 64, -1, 1);
            glPushAttrib(GL_ALL_ATTRIB_BITS);
            seed = scene;
            scenes[scene].draw();
            glPopAttrib();
            if (target == 2) {
                glBindFramebuffer(GL_DRAW_FRAMEBUFFER, targets[1]);
                glBlitFramebuffer(0, 0, 64, 64, 0, 0, 64, 64, GL_COLOR_BUFFER_BIT, GL_NEAREST);
                glBindFramebuffer(GL_FRAMEBUFFER, targets[1]);
            }
            glReadPixels(0, 0, 64, 64, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
        }
    }
    return end();
}
