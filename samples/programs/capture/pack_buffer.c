/* Reads each of 40 frames into a pack buffer, on desktop GL or with the argument "es", and prints what it can see. */
#include "../cases/case.h"

int main(int argc, char **argv)
{
    begin(0, NULL, argc > 1 && !strcmp(argv[1], "es") ? ES3 : CORE33);
    GLuint pack;
    glGenBuffers(1, &pack);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, pack);
    glBufferData(GL_PIXEL_PACK_BUFFER, 256, NULL, GL_STREAM_READ);
    glPixelStorei(GL_PACK_ROW_LENGTH, 6);
    for (int frame = 0; frame < 40; frame++) {
        GLint mapped = -1;
        clear_colour(frame / 40.0f, 0, 1);
        glReadPixels(0, 0, 4, 3, GL_RGBA, GL_UNSIGNED_BYTE, (void *)16);
        glGetBufferParameteriv(GL_PIXEL_PACK_BUFFER, GL_BUFFER_MAPPED, &mapped);
        const GLubyte *pixel = glMapBufferRange(GL_PIXEL_PACK_BUFFER, 16, 4, GL_MAP_READ_BIT);
        printf("%d %d %d ", mapped, pixel[0], pixel[2]);
        glUnmapBuffer(GL_PIXEL_PACK_BUFFER);
        print_error();
        end_frame();
    }
    return end();
}
