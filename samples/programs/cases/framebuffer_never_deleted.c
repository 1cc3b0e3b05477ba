/* A helper makes a framebuffer each time it renders to a texture, and nothing ever
 * deletes one. */
#define CASE_GLES
#include "case.h"

int main(int argc, char **argv)
{
    int fixed = begin(argc, argv, ES2);

    GLuint scene = new_texture(64, 64, NULL), fbo = 0;

    for (int frame = 0; frame < 20; frame++) {
        if (frame > 0)
            end_frame();
        if (!fixed || !fbo)
            glGenFramebuffers(1, &fbo); /* cause */
        glBindFramebuffer(GL_FRAMEBUFFER, fbo);
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, scene, 0);
        clear_colour(0, 1, 0);
        show(scene);
    }
    print_error();
    print_pixel(32, 32);
    return end();
}
