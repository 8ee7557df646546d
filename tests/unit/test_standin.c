/* The stand-in must catch the mistakes that it is there to catch. */
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "standin.h"
#include "support.h"

static cudaStream_t stream;
static cg_view view;

static void launch(void (*kernel)(cg_view), unsigned blocks, unsigned threads)
{
    void *arguments[] = {&view}, *address;
    memcpy((void *)&address, (const void *)&kernel, sizeof address);
    cudaLaunchKernel(address, (dim3){blocks, 1, 1}, (dim3){threads, 1, 1}, arguments, 0, stream);
    cudaStreamSynchronize(stream);
}

static bool dies(void (*mistake)(void))
{
    const pid_t child = fork();
    if (child == 0) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        signal(SIGSEGV, SIG_DFL);
        mistake();
        _exit(0);
    }
    int status = 0;
    waitpid(child, &status, 0);
    return WIFSIGNALED(status);
}

static void number_in_order(cg_view argument)
{
    argument.repair.suspects[standin_block.x * standin_block_size.x + standin_thread.x] =
        (*argument.mesh.cell_id)++;
}

static void wait_in_some_threads(cg_view argument)
{
    (void)argument;
    if (standin_thread.x % 2)
        standin_barrier();
}

static void launch_properly(void)
{
    launch(number_in_order, 2, 32);
}

static void touch_from_the_host(void)
{
    *(volatile int32_t *)view.repair.suspects = 1;
}

static void run_past_the_end(void)
{
    launch(number_in_order, 5, 13);
}

static void pass_a_host_address(void)
{
    static double on_the_host;
    view.director = &on_the_host;
    launch_properly();
}

static void launch_too_many_threads(void)
{
    launch(wait_in_some_threads, 1, 1025);
}

static void diverge_at_a_barrier(void)
{
    launch(wait_in_some_threads, 1, 32);
}

TEST(mistakes_are_fatal)
{
    assert_false(dies(launch_properly));
    assert_true(dies(touch_from_the_host));
    assert_true(dies(run_past_the_end));
    assert_true(dies(pass_a_host_address));
    assert_true(dies(launch_too_many_threads));
    assert_true(dies(diverge_at_a_barrier));
}

TEST(copies_wait_for_a_synchronisation_and_memory_starts_poisoned)
{
    double value = 1;
    cudaMemcpyAsync(&value, view.repair.suspects, sizeof value, cudaMemcpyDeviceToHost, stream);
    assert_true(value == 1);
    cudaStreamSynchronize(stream);
    assert_true(isnan(value));
}

TEST(threads_run_out_of_order)
{
    int32_t order[64], in_place = 0;
    cudaMemsetAsync(view.mesh.cell_id, 0, sizeof(int32_t), stream);
    launch_properly();
    cudaMemcpyAsync(order, view.repair.suspects, sizeof order, cudaMemcpyDeviceToHost, stream);
    cudaStreamSynchronize(stream);
    for (int32_t i = 0; i < 64; i++)
        in_place += order[i] == i;
    assert_true(in_place < 8);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mistakes_are_fatal),
        cmocka_unit_test(copies_wait_for_a_synchronisation_and_memory_starts_poisoned),
        cmocka_unit_test(threads_run_out_of_order),
    };
    cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking);
    cudaMalloc((void **)&view.repair.suspects, 64 * sizeof(int32_t));
    cudaMalloc((void **)&view.mesh.cell_id, sizeof(int32_t));
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    cudaFree(view.repair.suspects);
    cudaFree(view.mesh.cell_id);
    cudaStreamDestroy(stream);
    return failures;
}
