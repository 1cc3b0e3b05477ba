/* What only a real window has: samples of its own, and an accumulation buffer. */
#include <GL/glx.h>

static Display *display;

static Window open_window(int attribute, int value)
{
    int wanted[] = { GLX_RGBA, GLX_DOUBLEBUFFER, GLX_RED_SIZE, 8, attribute, value, None };
    XVisualInfo *visual = glXChooseVisual(display, DefaultScreen(display), wanted);
    Window root = DefaultRootWindow(display);
    XSetWindowAttributes attributes = { .colormap = XCreateColormap(display, root, visual->visual, AllocNone) };
    Window window = XCreateWindow(display, root, 0, 0, 32, 32, 0, visual->depth, InputOutput, visual->visual,
                                  CWColormap | CWBorderPixel, &attributes);
    glXMakeCurrent(display, window, glXCreateContext(display, visual, NULL, True));
    return window;
}

static void triangle(float shift)
{
    glClear(GL_COLOR_BUFFER_BIT);
    glBegin(GL_TRIANGLES);
    glVertex2f(-0.9f + shift, -0.8f);
    glVertex2f(0.7f + shift, -0.3f);
    glVertex2f(0.1f, 0.9f);
    glEnd();
}

static void show(Window window)
{
    GLubyte pixels[32 * 32 * 4];
    glReadPixels(0, 0, 32, 32, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    glXSwapBuffers(display, window);
}

int main(void)
{
    display = XOpenDisplay(NULL);
    Window window = open_window(GLX_SAMPLES, 4);
    triangle(0);
    show(window);

    window = open_window(GLX_ACCUM_RED_SIZE, 16);
    glClearAccum(0.1f, 0, 0.2f, 0);
    glClear(GL_ACCUM_BUFFER_BIT);
    for (int step = 0; step < 4; step++) {
        triangle(0.1f * step);
        glAccum(GL_ACCUM, 0.2f);
    }
    glScissor(4, 4, 16, 16);
    glEnable(GL_SCISSOR_TEST);
    glAccum(GL_MULT, 0.5f);
    glAccum(GL_ADD, 0.1f);
    glDisable(GL_SCISSOR_TEST);
    glColorMask(GL_TRUE, GL_FALSE, GL_TRUE, GL_TRUE);
    glAccum(GL_RETURN, 0.9f);
    show(window);
    return 0;
}
