/* A light buffer uses the shared-exponent format, which can only be sampled. Mesa calls
 * that unsupported. */
#include "case.h"

int main(int argc, char **argv)
{
    int fixed = begin(argc, argv, CORE33);

    GLuint light;
    glGenTextures(1, &light);
    glBindTexture(GL_TEXTURE_2D, light);
    glTexStorage2D(GL_TEXTURE_2D, 1, fixed ? GL_R11F_G11F_B10F : GL_RGB9_E5, 64, 64); /* cause */
    new_fbo(light);
    print_status(glCheckFramebufferStatus(GL_FRAMEBUFFER));
    clear_colour(0, 1, 0);
    print_error();
    print_pixel(32, 32);
    return end();
}
