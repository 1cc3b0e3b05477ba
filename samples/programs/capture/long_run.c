/* Does in every frame each thing that makes earlier frames hard to leave out. Usage: long_run FRAMES */
#include "../cases/case.h"

/* A small square in the current colour, placed by the matrix stack. */
static void square(GLuint list, float x, float y)
{
    glPushMatrix();
    glTranslatef(x, y, 0);
    glScalef(0.2f, 0.2f, 1);
    glCallList(list);
    glPopMatrix();
}

int main(int argc, char **argv)
{
    begin(0, NULL, COMPAT);
    new_texture(100, 100, solid(9, 9, 9)); /* never used */
    GLuint list = glGenLists(1);
    glNewList(list, GL_COMPILE);
    glRectf(0, 0, 1, 1);
    glEndList();
    glMatrixMode(GL_PROJECTION);
    glOrtho(-1, 3, -1, 3, -1, 1);
    glMatrixMode(GL_MODELVIEW);

    /* Drawn once; built up from frame to frame; uploaded to in every frame. */
    GLuint baked = new_texture(64, 64, NULL), trails = new_texture(64, 64, NULL), video = new_texture(2, 1, solid(0, 0, 200));
    new_fbo(baked);
    clear_colour(0.5f, 0.25f, 0);
    GLuint trails_fbo = new_fbo(trails);
    clear_colour(0, 0, 0);

    GLuint stream, previous = 0;
    glGenBuffers(1, &stream);
    glBindBuffer(GL_ARRAY_BUFFER, stream);
    glBufferData(GL_ARRAY_BUFFER, 4 * 32, NULL, GL_STREAM_DRAW);

    for (int frame = 0; frame < atoi(argv[1]); frame++) {
        glUseProgram(0);
        glBindFramebuffer(GL_FRAMEBUFFER, trails_fbo);
        glPushAttrib(GL_CURRENT_BIT);
        glColor3ub(frame * 40, 255, frame * 7);
        square(list, frame % 17 / 5.0f - 1, frame % 13 / 4.0f - 1);
        glPopAttrib();

        const GLfloat corners[] = { 0, 0, 1, 0, 0, 1, 1, 1 - frame % 5 / 10.0f };
        size_t offset = frame % 4 * sizeof corners;
        memcpy(glMapBufferRange(GL_ARRAY_BUFFER, offset, sizeof corners, GL_MAP_WRITE_BIT), corners, sizeof corners);
        glUnmapBuffer(GL_ARRAY_BUFFER);
        glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, (void *)offset);
        glBindTexture(GL_TEXTURE_2D, video);
        glTexSubImage2D(GL_TEXTURE_2D, 0, frame % 2, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, solid(frame * 9 % 256, 0, 99));

        /* A target that is made in one frame and shown in the next. */
        GLuint fresh = new_texture(8, 8, NULL), fbo = new_fbo(fresh);
        clear_colour(0, frame % 7 / 7.0f, 1);
        glDeleteFramebuffers(1, &fbo);

        show(trails);
        const GLuint insets[] = { baked, video, previous };
        for (int i = 0; i < 3; i++) {
            glBindTexture(GL_TEXTURE_2D, insets[i]);
            place(i * 0.5f - 1, 0.7f, i * 0.5f - 0.6f, 1, 0);
            quad();
        }
        glDeleteTextures(1, &previous);
        previous = fresh;
        static GLubyte window[64][64][4];
        glReadPixels(0, 0, 64, 64, GL_RGBA, GL_UNSIGNED_BYTE, window);
        end_frame();
    }
    return 0;
}
