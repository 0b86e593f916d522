/* Runs a command, and prints its processor seconds and peak bytes as the last line of standard
   error. It fails if the command crashes or gives the exit code 2, which means an error. */
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

int main(int count, char **arguments) {
    if (count < 2) return 2;
    pid_t child = fork();
    if (child == 0) {
        execvp(arguments[1], arguments + 1);
        perror(arguments[1]);
        _exit(2);
    }
    int status;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) < 0) return 2;
    if (!WIFEXITED(status) || WEXITSTATUS(status) == 2 || WEXITSTATUS(status) > 3) return 2;
    double seconds = usage.ru_utime.tv_sec + usage.ru_stime.tv_sec
        + (usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
#ifdef __APPLE__
    long bytes = usage.ru_maxrss;
#else
    long bytes = usage.ru_maxrss * 1024;
#endif
    fprintf(stderr, "%f %ld\n", seconds, bytes);
    return 0;
}
