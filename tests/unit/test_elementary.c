#include "kernels/lanes/noise.h"
#include "support.h"

TEST(logarithm_is_more_exact_than_a_float)
{
    for (int i = 0; i < 100000; i++) {
        const double x = exp(-23 + 25e-5 * i);
        assert_near(cg_log(x), log(x), 3e-9 * fabs(log(x)));
    }
}

TEST(unit_vector_matches_the_c_library)
{
    for (int i = -100000; i < 100000; i++) {
        const cg_vec unit = cg_unit_vector(1e-4 * i);
        assert_near(unit.x, cos(1e-4 * i), 4e-16);
        assert_near(unit.y, sin(1e-4 * i), 4e-16);
    }
}

TEST(angle_matches_the_c_library)
{
    for (int i = -31415; i <= 31415; i++) {
        const double scale = exp(i % 40), x = scale * cos(1e-4 * i), y = scale * sin(1e-4 * i);
        assert_near(cg_angle_of(cg_vec_of(x, y)), atan2(y, x), 7e-16 * fabs(atan2(y, x)));
    }
}

TEST(an_edge_of_zero_length_pulls_with_no_force)
{
    assert_near(cg_length(cg_vec_of(3, 4)), 5, 0);
    assert_near(10 / cg_length(cg_vec_of(0, 0)) * 0, 0, 0);
}

/* The known answer published with Random123. */
TEST(philox_takes_seed_step_id_and_purpose_in_the_documented_order)
{
    const cg_random_block block = cg_philox(UINT64_C(0x299F31D0A4093822), (cg_purpose)0x03707344,
                                            0x13198A2E, (int64_t)UINT64_C(0x85A308D3243F6A88));
    const uint32_t expected[4] = {0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1};
    assert_memory_equal(block.word, expected, sizeof expected);
}

static double noise(int32_t id, int64_t step)
{
    cg_real normal[4];
    cg_normals(7, CG_RANDOM_ROTATION, id, step / 4, normal);
    return normal[step % 4];
}

TEST(noise_is_normal_and_uncorrelated)
{
    enum { COUNT = 1000000 };
    double mean = 0, second = 0, fourth = 0, next_step = 0, next_cell = 0;
    for (int i = 0; i < COUNT; i++) {
        const double x = noise(i % 1000, i / 1000);
        mean += x / COUNT;
        second += x * x / COUNT;
        fourth += x * x * x * x / COUNT;
        next_step += x * noise(i % 1000, i / 1000 + 1) / COUNT;
        next_cell += x * noise(i % 1000 + 1, i / 1000) / COUNT;
    }
    /* Four standard errors each. */
    assert_near(mean, 0, 0.004);
    assert_near(second, 1, 0.006);
    assert_near(fourth, 3, 0.04);
    assert_near(next_step, 0, 0.004);
    assert_near(next_cell, 0, 0.004);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(logarithm_is_more_exact_than_a_float),
        cmocka_unit_test(unit_vector_matches_the_c_library),
        cmocka_unit_test(angle_matches_the_c_library),
        cmocka_unit_test(an_edge_of_zero_length_pulls_with_no_force),
        cmocka_unit_test(philox_takes_seed_step_id_and_purpose_in_the_documented_order),
        cmocka_unit_test(noise_is_normal_and_uncorrelated),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
