/* Allocates a texture between two draws, as a text renderer does for a new font, and draws with it at once. */
#include "../cases/case.h"

int main(void)
{
    begin(0, NULL, CORE45);
    new_fbo(new_texture(64, 64, NULL));
    use_sampler();
    glBindTexture(GL_TEXTURE_2D, new_texture(1, 1, solid(255, 0, 0)));
    quad();
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    plain_sampling();
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 4, 4);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, solid(0, 255, 0));
    quad();
    print_pixel(0, 0);
    return end();
}
