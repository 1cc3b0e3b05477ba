/* The render target's own filters are right, but a new sampler object replaces them
 * with the default, which wants mipmaps. */
#define CASE_GLES
#include "case.h"

int main(int argc, char **argv)
{
    int fixed = begin(argc, argv, ES3);

    GLuint scene = new_texture(64, 64, NULL), sampler;
    new_fbo(scene);
    clear_colour(0, 1, 0);

    glGenSamplers(1, &sampler);
    if (fixed)
        glSamplerParameteri(sampler, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
    glBindSampler(0, sampler); /* cause */
    show(scene);
    print_error();
    print_pixel(32, 32);
    return end();
}
