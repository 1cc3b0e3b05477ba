/* Hands GL data in each way whose size or moment no argument states.
 * With the argument "fixed" it passes no wild pointer. */
#include "../cases/case.h"

static GLuint new_buffer(void)
{
    GLuint buffer;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    return buffer;
}

int main(int argc, char **argv)
{
    int careful = begin(argc, argv, COMPAT);
    glDisableVertexAttribArray(0);

    /* Client arrays: only vertices 2 to 4 are read. */
    static const GLshort corners[][2] = { { 0, 0 }, { 1, 1 }, { 2, 2 }, { 3, 3 }, { 4, 4 }, { 5, 5 } };
    static const GLubyte indices[] = { 4, 255, 2 };
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    glVertexPointer(2, GL_SHORT, 0, corners);
    glEnableClientState(GL_VERTEX_ARRAY);
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    glDrawElements(GL_POINTS, 3, GL_UNSIGNED_BYTE, indices);
    glDisableClientState(GL_VERTEX_ARRAY);

    /* A mapping that ends, and a coherent one that changes with no call. */
    new_buffer();
    glBufferData(GL_ARRAY_BUFFER, 16, NULL, GL_STREAM_DRAW);
    memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 4, 4, GL_MAP_WRITE_BIT), "once", 4);
    glUnmapBuffer(GL_ARRAY_BUFFER);

    static const char zeros[1028];
    GLbitfield coherent = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
    new_buffer();
    glBufferStorage(GL_ARRAY_BUFFER, sizeof zeros, zeros, coherent);
    memcpy((char *)glMapBufferRange(GL_ARRAY_BUFFER, 0, sizeof zeros, coherent) + 1024, "live", 4);
    glDrawArrays(GL_POINTS, 0, 1);

    /* Rows with padding; an offset into a buffer; a pointer that the driver refuses before reading it. */
    glBindTexture(GL_TEXTURE_2D, new_texture(4, 4, NULL));
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 3);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 2, GL_RGB, GL_UNSIGNED_BYTE, "abc_________def");
    if (!careful)
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 99, 99, GL_RGB, GL_UNSIGNED_BYTE, (void *)0x7f0000001000);
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, new_buffer());
    glBufferData(GL_PIXEL_UNPACK_BUFFER, 64, NULL, GL_STREAM_DRAW);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (void *)8);

    /* More arguments than there are registers, of both kinds. */
    glMapGrid2d(3, 0.5, 1.5, 4, 2.5, 3.5);
    glBlitFramebuffer(1, 2, 3, 4, 5, 6, 7, 8, GL_COLOR_BUFFER_BIT, GL_NEAREST);

    /* A cache of program binaries, with the usual way back to the source. */
    static char binary[1 << 20];
    GLsizei length;
    GLenum format;
    GLint linked;
    glGetProgramBinary(new_program("void main() { gl_FragColor = vec4(1.0); }"), sizeof binary, &length, &format, binary);
    GLuint cached = glCreateProgram();
    glProgramBinary(cached, format, binary, length);
    glGetProgramiv(cached, GL_LINK_STATUS, &linked);
    puts(linked ? "uses the binary" : "compiles again");
    return end();
}
