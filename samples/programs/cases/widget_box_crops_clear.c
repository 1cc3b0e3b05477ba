/* A widget is painted with a scissored clear, and its box stays on for the clear that
 * opens the next frame. */
#define CASE_GLES
#include "case.h"

int main(int argc, char **argv)
{
    int fixed = begin(argc, argv, ES2);

    clear_colour(0, 0, 1);
    glEnable(GL_SCISSOR_TEST); /* cause */
    glScissor(0, 0, 16, 16); /* cause */
    clear_colour(1, 1, 1);
    end_frame();

    if (fixed)
        glDisable(GL_SCISSOR_TEST);
    clear_colour(0, 1, 0);
    print_error();
    print_pixel(32, 32);
    return end();
}
