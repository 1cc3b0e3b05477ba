/* Makes the calls in calls.h on the real driver, and prints the window's pixels from the top row down. */
#include "cases/case.h"

enum { WIDTH = 384, HEIGHT = 256 };

/* By kind of object and by the lesson's name for it. */
static GLuint names[9][128];

static GLint location(const char *name)
{
    GLint program;
    glGetIntegerv(GL_CURRENT_PROGRAM, &program);
    return glGetUniformLocation(program, name);
}

int main(void)
{
    const EGLint size[] = { EGL_WIDTH, WIDTH, EGL_HEIGHT, HEIGHT, EGL_NONE };
    begin(0, NULL, CORE45);
    case_surface = eglCreatePbufferSurface(case_display, case_config, size);
    eglMakeCurrent(case_display, case_surface, case_surface, new_context(EGL_NO_CONTEXT));

#include "calls.h"

    static GLubyte row[WIDTH][4];
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    for (int y = HEIGHT - 1; y >= 0; y--) {
        glReadPixels(0, y, WIDTH, 1, GL_RGBA, GL_UNSIGNED_BYTE, row);
        fwrite(row, sizeof row, 1, stdout);
    }
    if (glGetError() != GL_NO_ERROR)
        die("a call raised a GL error");
    return 0;
}
