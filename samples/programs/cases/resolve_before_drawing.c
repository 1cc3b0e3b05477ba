/* The multisampled scene is resolved at the top of the frame, before it is drawn, so
 * the window always shows the frame before. */
#include "case.h"

int main(int argc, char **argv)
{
    int fixed = begin(argc, argv, CORE33);

    GLuint picture = new_texture(64, 64, NULL);
    GLuint resolved = new_fbo(picture), scene = new_fbo(0);
    add_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 4, 64, 64);
    clear_colour(0, 0, 1);

    for (int step = 0; step < 2; step++) {
        glBindFramebuffer(GL_FRAMEBUFFER, scene);
        if (step == (fixed ? 1 : 0)) {
            glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved);
            glBlitFramebuffer(0, 0, 64, 64, 0, 0, 64, 64, GL_COLOR_BUFFER_BIT, GL_NEAREST); /* cause */
        } else {
            fill(0, 1, 0, 0);
        }
    }
    show(picture);
    print_error();
    print_pixel(32, 32);
    return end();
}
