/* Soft particles sample the depth texture that they are tested against, with depth
 * writes still on. */
#include "case.h"

int main(int argc, char **argv)
{
    int fixed = begin(argc, argv, CORE33);

    GLuint depth;
    glGenTextures(1, &depth);
    glBindTexture(GL_TEXTURE_2D, depth); /* cause */
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_DEPTH_COMPONENT24, 64, 64);
    new_fbo(0);
    add_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 0, 64, 64);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, depth, 0);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);

    glEnable(GL_DEPTH_TEST);
    if (fixed)
        glDepthMask(GL_FALSE);
    use_sampler();
    quad();
    print_error();
    print_pixel(32, 32);
    return end();
}
