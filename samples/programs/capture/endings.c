/* Draws two frames and half of a third, then ends as its argument says.
 * Usage: endings HOW [FRAMES] */
#include "../cases/case.h"
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static void draw_frames(int frames)
{
    for (int frame = 0; frame < frames; frame++) {
        clear_colour(frame % 256 / 255.0f, 0, 1);
        end_frame();
    }
}

int main(int argc, char **argv)
{
    const char *how = argv[1];
    int frames = argc > 2 ? atoi(argv[2]) : 2;

    /* The child makes a context of its own, in another folder, and draws more than its parent. */
    if (!strcmp(how, "fork") && fork() == 0) {
        if (chdir("/"))
            die("chdir");
        how = "_exit";
        frames += 5;
    }
    begin(0, NULL, COMPAT);
    draw_frames(frames);
    glLineWidth(7);

    if (!strcmp(how, "segfault"))
        raise(SIGSEGV);
    if (!strcmp(how, "in-driver"))
        glLoadMatrixf((const GLfloat *)8); /* in flight */
    if (!strcmp(how, "abort"))
        abort();
    if (!strcmp(how, "_exit"))
        _exit(3);
    if (!strcmp(how, "fork"))
        wait(NULL);
    if (!strcmp(how, "exec"))
        execl(argv[0], argv[0], "_exit", "9", (char *)NULL);
    if (!strcmp(how, "wait-faulty")) {
        new_fbo(0);
        draw_frames(1);
    }
    if (!strncmp(how, "wait", 4)) {
        /* Says who it is, then draws as many frames as each line of input asks for. */
        printf("%d\n", getpid());
        fflush(stdout);
        while (scanf("%d", &frames) == 1) {
            draw_frames(frames);
            printf("drew %d\n", frames);
            fflush(stdout);
        }
    }
    return 0;
}
