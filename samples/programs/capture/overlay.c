/* A preloaded library that wraps a function of GL and one of the C library, as overlays do. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>

void glLineWidth(float width)
{
    ((void (*)(float))dlsym(RTLD_NEXT, "glLineWidth"))(width + 1);
}

void _exit(int status)
{
    ((void (*)(int))dlsym(RTLD_NEXT, "_exit"))(status + 1);
    __builtin_unreachable();
}
