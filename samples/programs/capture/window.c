/* Loads GLX at run time as toolkits do, and draws to a window that grows from 40x30 to 80x50.
 * It then draws a frame for each line of input. */
#include <GL/glx.h>
#include <dlfcn.h>
#include <stdio.h>

#define FROM_LIBRARY(name) ((__typeof__(name) *)dlsym(library, #name))
#define FROM_DRIVER(name) ((__typeof__(name) *)FROM_LIBRARY(glXGetProcAddressARB)((const GLubyte *)#name))

static void *library;

static void draw(Display *display, Window window, int width, int height)
{
    FROM_DRIVER(glViewport)(0, 0, width, height);
    FROM_LIBRARY(glClear)(GL_COLOR_BUFFER_BIT);
    FROM_DRIVER(glXSwapBuffers)(display, window);
}

int main(void)
{
    /* A toolkit that starts twice unloads GL in between. */
    library = dlopen("libGL.so.1", RTLD_NOW | RTLD_LOCAL);
    if (!FROM_LIBRARY(glClear))
        return 2;
    dlclose(library);
    library = dlopen("libGL.so.1", RTLD_NOW | RTLD_LOCAL);

    int wanted[] = { GLX_RGBA, GLX_DOUBLEBUFFER, None };
    Display *display = XOpenDisplay(NULL);
    XVisualInfo *visual = FROM_LIBRARY(glXChooseVisual)(display, DefaultScreen(display), wanted);
    Window root = DefaultRootWindow(display);
    XSetWindowAttributes attributes = { .colormap = XCreateColormap(display, root, visual->visual, AllocNone) };
    Window window = XCreateWindow(display, root, 0, 0, 40, 30, 0, visual->depth, InputOutput, visual->visual,
                                  CWColormap | CWBorderPixel, &attributes);
    XMapWindow(display, window);
    FROM_LIBRARY(glXMakeCurrent)(display, window, FROM_LIBRARY(glXCreateContext)(display, visual, NULL, True));

    FROM_LIBRARY(glXGetProcAddressARB)((const GLubyte *)"glFromTheFuture")();
    draw(display, window, 40, 30);
    XResizeWindow(display, window, 80, 50);
    XSync(display, False);
    draw(display, window, 80, 50);
    puts("ready");
    fflush(stdout);
    while (getchar() != EOF)
        draw(display, window, 80, 50);
    return 0;
}
