/* Depth asks for two samples and colour for four. llvmpipe rounds both to four; a
 * driver that has both counts does not. */
#include "case.h"

int main(int argc, char **argv)
{
    int fixed = begin(argc, argv, CORE33);

    GLuint scene = new_fbo(0), depth;
    add_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 4, 64, 64);
    glGenRenderbuffers(1, &depth);
    glBindRenderbuffer(GL_RENDERBUFFER, depth);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, fixed ? 4 : 2, GL_DEPTH_COMPONENT24, 64, 64); /* cause */
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, depth);
    print_status(glCheckFramebufferStatus(GL_FRAMEBUFFER));
    clear_colour(0, 1, 0);

    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, scene);
    glBlitFramebuffer(0, 0, 64, 64, 0, 0, 64, 64, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
    print_error();
    print_pixel(32, 32);
    return end();
}
