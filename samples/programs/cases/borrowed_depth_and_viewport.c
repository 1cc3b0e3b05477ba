/* A half-size target shares the scene's depth buffer, which is allowed, and keeps the
 * scene's viewport, so it holds a quarter of the picture. */
#include "case.h"

int main(int argc, char **argv)
{
    int fixed = begin(argc, argv, CORE33);

    GLuint half = new_texture(32, 32, NULL);
    new_fbo(new_texture(64, 64, NULL));
    GLuint depth = add_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, 0, 64, 64);
    glViewport(0, 0, 64, 64); /* cause */
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);

    new_fbo(half);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, depth);
    if (fixed)
        glViewport(0, 0, 32, 32);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    use_colour(0, 1, 0);
    place(-0.25f, -0.25f, 0.25f, 0.25f, 0);
    quad();
    show(half);
    print_error();
    print_pixel(32, 32);
    return end();
}
