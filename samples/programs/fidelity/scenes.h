/* Draws a list of scenes, each in a fresh context, and reads every one back. An argument picks one by name. */
#include "../cases/case.h"

#define SCENE(name) { #name, name }
struct scene { const char *name; void (*draw)(void); };

static void read_back(void)
{
    static GLubyte pixels[64 * 64 * 4];
    glReadPixels(0, 0, 64, 64, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
}

static int draw_scenes(int argc, char **argv, int kind, const struct scene *scenes, size_t count)
{
    begin(0, NULL, kind);
    for (const struct scene *scene = scenes; scene < scenes + count; scene++) {
        if (argc > 1 && strcmp(argv[1], scene->name))
            continue;
        enter_context(new_context(EGL_NO_CONTEXT));
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
        scene->draw();
        read_back();
        if (glGetError() != GL_NO_ERROR)
            die(scene->name);
    }
    return end();
}
