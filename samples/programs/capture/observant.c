/* Prints all that it can see of GL while it draws to a multisampled target with unusual state.
 * Under capture it must print the same. */
#include "../cases/case.h"
#include <dlfcn.h>

static void GLAPIENTRY hear(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length,
                            const GLchar *message, const void *user)
{
    GLint bound = 0;
    glGetIntegerv(GL_FRAMEBUFFER_BINDING, &bound);
    printf("heard %s with framebuffer %d\n", message, bound);
}

static void print_state(void)
{
    static const GLenum names[] = { GL_DRAW_FRAMEBUFFER_BINDING, GL_READ_FRAMEBUFFER_BINDING, GL_RENDERBUFFER_BINDING,
                                    GL_READ_BUFFER, GL_PIXEL_PACK_BUFFER_BINDING, GL_PACK_ALIGNMENT, GL_PACK_ROW_LENGTH,
                                    GL_SCISSOR_TEST, GL_RED_SCALE, GL_ATTRIB_STACK_DEPTH, GL_CLAMP_READ_COLOR,
                                    GL_CLIENT_ACTIVE_TEXTURE, GL_DEBUG_OUTPUT, GL_NUM_EXTENSIONS };
    for (size_t i = 0; i < sizeof names / sizeof names[0]; i++) {
        GLint value = -1;
        glGetIntegerv(names[i], &value);
        printf("%d ", value);
    }
    print_error();
}

int main(void)
{
    begin(0, NULL, COMPAT);
    printf("absent: %d %d\n", !dlsym(RTLD_DEFAULT, "glNoSuchThing"), !eglGetProcAddress("eglNoSuchThing"));
    glDebugMessageCallback(hear, NULL);
    glEnable(GL_DEBUG_OUTPUT);
    glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);

    GLuint pack;
    glGenBuffers(1, &pack);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, pack);
    glPixelStorei(GL_PACK_ROW_LENGTH, 100);
    glPixelTransferf(GL_RED_SCALE, 2);
    glScissor(0, 0, 8, 4);
    glEnable(GL_SCISSOR_TEST);

    for (int round = 0; round < 3; round++) {
        GLuint fbo = new_fbo(0), colour = add_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 4, 8, 8);
        printf("framebuffer %u, renderbuffer %u\n", fbo, colour);
        glReadBuffer(GL_NONE);
        clear_colour(0.25f, 0, 1);
        glEnable(0x1234); /* The error must outlast the snapshot. */
        glLineWidth(-1);
        glFinish();
        print_state();
    }

    glBegin(GL_POINTS);
    glVertex2f(0, 0);
    glEnd();
    print_error();
    glBegin(0x1234);
    print_error();
    return end();
}
