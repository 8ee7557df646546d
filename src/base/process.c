#include "cellgpu/process.h"

#include <errno.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

bool cg_process_start(const char *const *arguments, int input, int output, pid_t *process,
                      cg_error *error)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    if (input >= 0)
        posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    if (output >= 0)
        posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    const int failure =
        posix_spawnp(process, arguments[0], &actions, NULL, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (failure == ENOENT)
        return cg_fail(error, "%s is not installed, or not on the PATH", arguments[0]);
    return failure == 0 || cg_fail(error, "cannot start %s: %s", arguments[0], strerror(failure));
}

bool cg_process_finish(pid_t process, const char *name, cg_error *error)
{
    int status = 0;
    while (waitpid(process, &status, 0) < 0)
        if (errno != EINTR)
            return cg_fail(error, "cannot wait for %s: %s", name, strerror(errno));
    return (WIFEXITED(status) && WEXITSTATUS(status) == 0) || cg_fail(error, "%s failed", name);
}
