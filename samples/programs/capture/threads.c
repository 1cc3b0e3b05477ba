/* Four threads each make a context and set the line width to 1, 2, 3 and so on. */
#include "../cases/case.h"
#include <pthread.h>

static void *work(void *unused)
{
    eglBindAPI(EGL_OPENGL_API);
    eglMakeCurrent(case_display, EGL_NO_SURFACE, EGL_NO_SURFACE, new_context(case_context));
    for (int width = 1; width <= 5000; width++)
        glLineWidth(width);
    eglReleaseThread();
    return unused;
}

int main(void)
{
    pthread_t threads[4];
    begin(0, NULL, COMPAT);
    for (int i = 0; i < 4; i++)
        pthread_create(&threads[i], NULL, work, NULL);
    for (int i = 0; i < 4; i++)
        pthread_join(threads[i], NULL);
    return end();
}
