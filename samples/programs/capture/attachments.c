/* Clears attachments of many kinds to known values, on desktop GL or, built with CASE_GLES, on ES. */
#include "../cases/case.h"

int main(void)
{
#ifdef CASE_GLES
    begin(0, NULL, ES3);
#else
    begin(0, NULL, CORE33);
#endif
    static const GLenum both[] = { GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1 };
    static const GLfloat colour[] = { 1, 0, 1, 1 };
    static const GLuint numbers[] = { 70000, 0, 0, 1 };

    for (int samples = 0; samples <= 4; samples += 4) {
        new_fbo(0);
        add_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, samples, 4, 2);
        add_renderbuffer(GL_COLOR_ATTACHMENT1, GL_R32UI, samples, 4, 2);
        add_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH32F_STENCIL8, samples, 4, 2);
        glDrawBuffers(2, both);
        glClearBufferfv(GL_COLOR, 0, colour);
        glClearBufferuiv(GL_COLOR, 1, numbers);
        glClearBufferfi(GL_DEPTH_STENCIL, 0, 0.25f, 9);
    }
#ifndef CASE_GLES
    GLuint layers;
    glGenTextures(1, &layers);
    glBindTexture(GL_TEXTURE_2D_ARRAY, layers);
    glTexStorage3D(GL_TEXTURE_2D_ARRAY, 2, GL_RGBA8, 8, 4, 3);
    new_fbo(0);
    glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, layers, 1);
    glClearBufferfv(GL_COLOR, 0, colour);
#endif
    return end();
}
