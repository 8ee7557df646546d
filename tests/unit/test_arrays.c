/* Every row of cg_arrays follows its cell, vertex or junction wherever that goes. Each test stamps
 * the entries with a function of the stable ids, keeps a copy, and compares by id afterwards. */
#include <malloc.h>
#include <stdlib.h>
#include <unistd.h>

#include "cellgpu/checkpoint.h"
#include "cellgpu/mesh.h"
#include "cellgpu/sort.h"
#include "src/config/sections.h"
#include "src/trajectory/elements.h"
#include "support.h"

enum { CELLS = 100, ID_LIMIT = 1024 };

/* So short that a step changes no bit of any number, whatever the physics. Only events are left. */
static const double no_time = 1e-60;

typedef struct {
    cg_model model;
    cg_device_kind device;
} setting;
static setting now;

/* Over the arrays that a tissue has. */
#define foreach(array, tissue)                                                                     \
    for (const cg_array *(array) = cg_arrays; (array) < cg_arrays + CG_ARRAY_COUNT; (array)++)     \
        if (cg_tissue_array(tissue, array))

#define IS(array, name) ((array) == &cg_arrays[CG_ARRAY_##name])

/* These hold the ids and the indices by which the others are found. */
static bool is_structure(const cg_array *array)
{
    return array->in_tissue - offsetof(cg_tissue, mesh) < sizeof(cg_mesh) || IS(array, vertex_id);
}

static bool lives_on(const cg_array *array, cg_home place)
{
    return cg_lives_on(array->home, now.model, place);
}

static void set_array(cg_tissue *tissue, const cg_array *array, void *entries)
{
    *(void **)((char *)tissue + array->in_tissue) = entries;
}

static int32_t entries_of(const cg_tissue *tissue, const cg_array *array)
{
    return (int32_t)cg_tissue_entries(tissue, array);
}

static char *entry_of(const cg_tissue *tissue, const cg_array *array, int32_t index)
{
    return (char *)cg_tissue_array(tissue, array) + index * array->size;
}

static int32_t pair_id(int32_t a, int32_t b)
{
    assert_true(a < ID_LIMIT && b < ID_LIMIT);
    return a < b ? a * ID_LIMIT + b : b * ID_LIMIT + a;
}

/* A junction goes by the ids of its two cells. */
static int32_t id_of(const cg_tissue *tissue, const cg_array *array, int32_t index)
{
    const cg_mesh *mesh = &tissue->mesh;
    if (lives_on(array, CG_ON_CELLS))
        return mesh->cell_id[index];
    if (lives_on(array, CG_ON_VERTICES))
        return tissue->vertex_id[index];
    assert_int_equal(array->home, CG_ON_JUNCTIONS);
    return pair_id(mesh->cell_id[mesh->corner_cell[cg_next(index)]],
                   mesh->cell_id[mesh->corner_cell[cg_previous(index)]]);
}

static const char *find_entry(const cg_tissue *tissue, const cg_array *array, int32_t id)
{
    for (int32_t index = 0; index < entries_of(tissue, array); index++)
        if (id_of(tissue, array, index) == id)
            return entry_of(tissue, array, index);
    return NULL;
}

static void assert_entry(const cg_array *array, int32_t id, const void *found, const void *expected)
{
    if (!expected || memcmp(found, expected, array->size) != 0)
        fail_msg("%s has the wrong entry for id %d", array->name, id);
}

/* The reals lie between 1 and 2, which suits an angle or any parameter. */
static void stamp(const cg_array *array, int32_t id, char *entry)
{
    for (size_t column = 0; column < cg_array_columns(array); column++) {
        const int64_t mark = 1 + (int64_t)id * 256 + (array - cg_arrays) * 4 + (int64_t)column;
        if (array->number == CG_FLOAT64)
            ((double *)entry)[column] = 1 + (double)mark * 0x1p-28;
        else if (array->number == CG_INT64)
            ((int64_t *)entry)[column] = mark;
        else
            ((int32_t *)entry)[column] = (int32_t)mark;
    }
}

static cg_features features_of_all_arrays(void)
{
    cg_features features = 0;
    for (int row = 0; row < CG_ARRAY_COUNT; row++)
        features |= cg_arrays[row].needs;
    return features;
}

/* In a random memory order. Positions must fit the mesh, and differ from id to id as they are. */
static cg_tissue stamped_tissue(void)
{
    cg_tissue tissue = mixed_tissue(now.model, CELLS, 1);
    assert_ok(cg_tissue_add(&tissue, features_of_all_arrays(), &failure));
    assert_ok(cg_tissue_scramble(&tissue, 2, &failure));
    for (const cg_array *array = cg_arrays; array < cg_arrays + CG_ARRAY_COUNT; array++) {
        assert_int_equal(cg_tissue_array(&tissue, array) != NULL, entries_of(&tissue, array) > 0);
        if (is_structure(array) || IS(array, position))
            continue;
        for (int32_t index = 0; index < entries_of(&tissue, array); index++)
            stamp(array, id_of(&tissue, array, index), entry_of(&tissue, array, index));
    }
    return tissue;
}

static cg_tissue copy_of(const cg_tissue *tissue)
{
    cg_tissue copy = *tissue;
    foreach (array, tissue) {
        const size_t bytes = cg_tissue_entries(tissue, array) * array->size;
        set_array(&copy, array, memcpy(malloc(bytes), cg_tissue_array(tissue, array), bytes));
    }
    return copy;
}

static void assert_same_array(const cg_tissue *before, const cg_tissue *after,
                              const cg_array *array)
{
    assert_non_null(cg_tissue_array(after, array));
    for (int32_t index = 0; !is_structure(array) && index < entries_of(after, array); index++) {
        const int32_t id = id_of(after, array, index);
        assert_entry(array, id, entry_of(after, array, index), find_entry(before, array, id));
    }
}

/* Destroys both. */
static void assert_same_tissue(cg_tissue *before, cg_tissue *after)
{
    assert_ok(cg_mesh_validate(&after->mesh, &failure));
    assert_int_equal(after->mesh.cells, before->mesh.cells);
    foreach (array, before)
        assert_same_array(before, after, array);
    cg_tissue_destroy(before);
    cg_tissue_destroy(after);
}

static bool is_reordered(const cg_tissue *before, const cg_tissue *after)
{
    return memcmp(cg_tissue_point_ids(before), cg_tissue_point_ids(after),
                  cg_tissue_points(after) * sizeof(int32_t)) != 0;
}

/* On the host. */

TEST(sorting_keeps_every_entry_with_its_id)
{
    cg_tissue tissue = stamped_tissue(), before = copy_of(&tissue);
    assert_ok(cg_tissue_sort(&tissue, &failure));
    assert_true(is_reordered(&before, &tissue));
    assert_same_tissue(&before, &tissue);
}

TEST(more_room_keeps_every_entry)
{
    cg_tissue tissue = stamped_tissue(), before = copy_of(&tissue);
    assert_ok(cg_tissue_reserve(&tissue, 3 * CELLS, &failure));
    foreach (array, &tissue)
        assert_true(malloc_usable_size(cg_tissue_array(&tissue, array)) >=
                    3 * cg_tissue_entries(&tissue, array) * array->size);
    assert_same_tissue(&before, &tissue);
}

TEST(the_memory_estimate_counts_every_array)
{
    cg_tissue tissue = stamped_tissue(), bare;
    assert_ok(cg_tissue_reserve(&tissue, 10 * CELLS, &failure));
    double allocated = 0, rounding = 0;
    foreach (array, &tissue) {
        allocated += (double)malloc_usable_size(cg_tissue_array(&tissue, array));
        rounding += 64;
    }
    assert_true(2 * rounding < tissue.capacity * (double)sizeof(int32_t));
    assert_near(cg_tissue_bytes(&tissue), allocated - rounding, rounding);

    assert_ok(cg_tissue_create(&bare, now.model, CELLS, &failure));
    assert_ok(cg_tissue_reserve(&bare, 10 * CELLS, &failure));
    const cg_conditions conditions = usual_conditions(no_time);
    const size_t more = cg_engine_size(&tissue, &conditions, CG_DOUBLE_PRECISION).mirrored -
                        cg_engine_size(&bare, &conditions, CG_DOUBLE_PRECISION).mirrored;
    assert_near((double)more, cg_tissue_bytes(&tissue) - cg_tissue_bytes(&bare), 0);
    cg_tissue_destroy(&bare);
    cg_tissue_destroy(&tissue);
}

static cg_tissue through_a_checkpoint(const cg_tissue *tissue)
{
    char folder[] = "checkpoint.XXXXXX";
    assert_non_null(mkdtemp(folder));
    cg_config config;
    assert_ok(cg_config_defaults(&config, "none.ini", &failure));
    assert_ok(cg_config_set(&config, CG_KEY_FILE, cg_path_with(folder, "/a").text, NULL, &failure));
    const cg_path path = cg_checkpoint_path(&config, CG_NEWEST_CHECKPOINT);

    assert_ok(cg_checkpoint_write(&config, tissue, &failure));
    cg_checkpoint checkpoint;
    assert_ok(cg_checkpoint_read(path.text, &checkpoint, &failure));
    assert_true(unlink(path.text) == 0 && rmdir(folder) == 0);

    const cg_tissue restored = checkpoint.tissue;
    checkpoint.tissue = (cg_tissue){0};
    cg_checkpoint_destroy(&checkpoint);
    cg_config_destroy(&config);
    return restored;
}

static void assert_all_default(const cg_tissue *tissue, const cg_array *array)
{
    const void *fallback =
        array->fallback ? array->fallback
                        : &tissue->parameter[array - cg_arrays - CG_FIRST_PARAMETER_ARRAY].uniform;
    for (int32_t index = 0; index < entries_of(tissue, array); index++)
        assert_entry(array, id_of(tissue, array, index), entry_of(tissue, array, index), fallback);
}

static void assert_restored(const cg_tissue *saved)
{
    cg_tissue restored = through_a_checkpoint(saved);
    assert_ok(cg_tissue_add(&restored, features_of_all_arrays(), &failure));
    foreach (array, &restored) {
        if ((array->keeping == CG_CHECKPOINTED || IS(array, origin)) &&
            cg_tissue_array(saved, array))
            assert_memory_equal(cg_tissue_array(&restored, array), cg_tissue_array(saved, array),
                                cg_tissue_entries(saved, array) * array->size);
        else
            assert_all_default(&restored, array);
    }
    cg_tissue_destroy(&restored);
}

TEST(a_checkpoint_keeps_every_array_that_asks_for_it)
{
    cg_tissue tissue = stamped_tissue();
    assert_restored(&tissue);
    cg_tissue_destroy(&tissue);
}

/* The older program lacks one array, and with it the features that bring it. */
TEST(an_array_that_an_older_checkpoint_lacks_takes_its_default)
{
    cg_tissue tissue = stamped_tissue();
    for (int which = 0; which < CG_PARAMETER_COUNT; which++)
        tissue.parameter[which].uniform = 5 + which;
    foreach (missing, &tissue) {
        cg_tissue older = tissue;
        older.features &= ~missing->needs;
        foreach (array, &tissue) {
            if (array == missing || array->needs & missing->needs)
                set_array(&older, array, NULL);
        }
        if (!is_structure(missing) && !IS(missing, origin))
            assert_restored(&older);
    }
    cg_tissue_destroy(&tissue);
}

static void assert_rows_in_order_of_id(const cg_frame *frame, const cg_array *array)
{
    const cg_tissue *tissue = frame->tissue;
    const cg_element element = cg_element_of(array, now.model, "any");
    const size_t bytes = cg_element_bytes(&element, cg_usual_frame_size(tissue->mesh.cells));
    const size_t copies = array->home == CG_ON_JUNCTIONS ? 2 : 1;
    assert_int_equal(copies * bytes, cg_tissue_entries(tissue, array) * array->size);
    char *rows = test_malloc(bytes);
    cg_element_fill(&element, frame, rows);

    int32_t id = -1;
    for (const char *row = rows; row < rows + bytes; row += array->size) {
        const int32_t last = id;
        id = INT32_MAX;
        for (int32_t index = 0; index < entries_of(tissue, array); index++)
            if (id_of(tissue, array, index) > last && id_of(tissue, array, index) < id)
                id = id_of(tissue, array, index);
        assert_entry(array, id, row, find_entry(tissue, array, id));
    }
    test_free(rows);
}

TEST(a_frame_lists_any_array_in_order_of_id)
{
    cg_tissue tissue = stamped_tissue();
    const cg_conditions conditions = usual_conditions(no_time);
    cg_engine *engine = cpu_engine(&tissue, conditions);
    assert_ok(cg_engine_observe(engine, &failure));
    cg_frame frame = {&tissue, &conditions, cg_engine_observation(engine)};
    assert_ok(cg_frame_update(&frame, cg_engine_last_sample(engine), &failure));
    foreach (array, &tissue) {
        if (array->home != CG_ON_CORNERS)
            assert_rows_in_order_of_id(&frame, array);
    }
    cg_frame_destroy(&frame);
    cg_engine_destroy(engine);
    cg_tissue_destroy(&tissue);
}

/* In an engine. */

static cg_conditions standstill(void)
{
    cg_conditions conditions = usual_conditions(no_time);
    conditions.t1_length = 1e-9;
    conditions.sort_every = 0;
    conditions.last_step = 1;
    return conditions;
}

/* Returns the tissue as it was before. */
static cg_tissue make_one_step(cg_tissue *tissue, cg_conditions conditions)
{
    const cg_hardware hardware = {.device = {now.device}, .threads = 1};
    cg_engine *engine = cg_engine_create(tissue, &conditions, &hardware, NULL, &failure);
    assert_ok(engine);
    const cg_tissue before = copy_of(tissue);
    assert_ok(cg_engine_advance(engine, 1, &failure));
    /* So that what comes back has been on the device. */
    foreach (array, tissue) {
        if (cg_engine_is_on_gpu(engine))
            memset(cg_tissue_array(tissue, array), 0x55,
                   cg_tissue_entries(tissue, array) * array->size);
    }
    assert_ok(cg_engine_update_tissue(engine, &failure));
    cg_engine_destroy(engine);
    return before;
}

TEST(every_array_goes_to_the_back_end_and_returns)
{
    cg_tissue tissue = stamped_tissue(), before = make_one_step(&tissue, standstill());
    assert_same_tissue(&before, &tissue);
}

TEST(sorting_between_steps_keeps_every_entry_with_its_id)
{
    cg_conditions conditions = standstill();
    conditions.sort_every = 1;
    cg_tissue tissue = stamped_tissue(), before = make_one_step(&tissue, conditions);
    assert_true(is_reordered(&before, &tissue));
    assert_same_tissue(&before, &tissue);
}

static int32_t mother_or_self(const cg_tissue *tissue, int32_t id)
{
    const cg_array *parent = &cg_arrays[CG_ARRAY_parent];
    return id < CELLS ? id : *(const int32_t *)find_entry(tissue, parent, id);
}

/* Which of its neighbours a new vertex takes after is left open. */
static const char *equal_entry(const cg_tissue *tissue, const cg_array *array, const char *entry)
{
    for (int32_t index = 0; index < entries_of(tissue, array); index++)
        if (memcmp(entry_of(tissue, array, index), entry, array->size) == 0)
            return entry;
    return NULL;
}

static const void *due_to_a_newcomer(const cg_tissue *before, const cg_tissue *after,
                                     const cg_array *array, int32_t id, const char *found)
{
    if (array->home == CG_ON_JUNCTIONS) {
        const char *whole = find_entry(
            before, array,
            pair_id(mother_or_self(after, id / ID_LIMIT), mother_or_self(after, id % ID_LIMIT)));
        return whole ? whole : array->fallback;
    }
    if (array->birth == CG_DEFAULTED)
        return array->fallback;
    return lives_on(array, CG_ON_CELLS) ? find_entry(before, array, mother_or_self(after, id))
                                        : equal_entry(before, array, found);
}

typedef struct {
    const cg_array *record; /* in which it marks what it makes */
    bool merges;            /* so that a survivor may take over the junctions of the dead */
} surgery;

/* Destroys both. */
static void assert_followed_surgery(cg_tissue *before, cg_tissue *after, surgery kind)
{
    assert_ok(cg_mesh_validate(&after->mesh, &failure));
    foreach (array, after) {
        for (int32_t index = 0; !is_structure(array) && index < entries_of(after, array); index++) {
            const int32_t id = id_of(after, array, index);
            const char *found = entry_of(after, array, index), *old = find_entry(before, array, id);
            if (array->home == CG_ON_JUNCTIONS)
                assert_entry(array, id, found, entry_of(after, array, after->mesh.opposite[index]));
            if (IS(array, position) && old) {
                const cg_xy shift = cg_xy_sub(*(const cg_xy *)found, *(const cg_xy *)old);
                assert_near(cg_xy_dot(shift, shift), 0, 1);
            } else if (old) {
                assert_entry(array, id, found, old);
            } else if (!IS(array, position) && array != kind.record &&
                       !(kind.merges && equal_entry(before, array, found))) {
                assert_entry(array, id, found, due_to_a_newcomer(before, after, array, id, found));
            }
        }
    }
    cg_tissue_destroy(before);
    cg_tissue_destroy(after);
}

static cg_conditions census_with(double division_chance, double death_chance)
{
    cg_conditions conditions = standstill();
    conditions.population.check_every = 1;
    for (int type = 0; type < CG_MOST_TYPES; type++)
        conditions.population.of_type[type] =
            (cg_life){division_chance / no_time, death_chance / no_time};
    return conditions;
}

TEST(daughters_inherit_or_take_the_default_while_the_arrays_grow)
{
    cg_tissue tissue = stamped_tissue(), before = make_one_step(&tissue, census_with(0.3, 0));
    assert_true(tissue.mesh.cells > before.capacity);
    assert_followed_surgery(&before, &tissue, (surgery){&cg_arrays[CG_ARRAY_parent]});
}

TEST(survivors_keep_their_entries_when_they_fill_the_places_of_the_dead)
{
    cg_tissue tissue = stamped_tissue(), before = make_one_step(&tissue, census_with(0, 0.15));
    assert_true(tissue.mesh.cells < CELLS - 5 && is_reordered(&before, &tissue));
    assert_followed_surgery(&before, &tissue, (surgery){0});
}

/* Beside a pinned cell, an AVM cell dies by merging into a neighbour. */
TEST(survivors_keep_their_entries_beside_pinned_cells)
{
    cg_conditions conditions = census_with(0, 0.15);
    conditions.pinned_types = 1U << 1;
    conditions.population.of_type[1].death_rate = 0;
    cg_tissue tissue = stamped_tissue();
    for (int32_t cell = 0; cell < CELLS; cell++)
        tissue.species[cell] = tissue.mesh.cell_id[cell] % 10 == 0;
    cg_tissue before = make_one_step(&tissue, conditions);
    assert_true(tissue.mesh.cells < CELLS - 5);
    assert_followed_surgery(&before, &tissue, (surgery){.merges = true});
}

TEST(flips_keep_the_old_junctions_and_open_new_ones)
{
    if (now.model == CG_SPV)
        return;
    cg_conditions conditions = standstill();
    conditions.t1_length = 0.25;
    cg_tissue tissue = stamped_tissue(), before = make_one_step(&tissue, conditions);
    assert_true(tissue.rearrangements > 5);
    assert_followed_surgery(&before, &tissue, (surgery){&cg_arrays[CG_ARRAY_made_at]});
}

int main(void)
{
    const struct CMUnitTest on_the_host[] = {
        cmocka_unit_test(sorting_keeps_every_entry_with_its_id),
        cmocka_unit_test(more_room_keeps_every_entry),
        cmocka_unit_test(the_memory_estimate_counts_every_array),
        cmocka_unit_test(a_checkpoint_keeps_every_array_that_asks_for_it),
        cmocka_unit_test(an_array_that_an_older_checkpoint_lacks_takes_its_default),
        cmocka_unit_test(a_frame_lists_any_array_in_order_of_id),
    };
    const struct CMUnitTest in_an_engine[] = {
        cmocka_unit_test(every_array_goes_to_the_back_end_and_returns),
        cmocka_unit_test(sorting_between_steps_keeps_every_entry_with_its_id),
        cmocka_unit_test(daughters_inherit_or_take_the_default_while_the_arrays_grow),
        cmocka_unit_test(survivors_keep_their_entries_when_they_fill_the_places_of_the_dead),
        cmocka_unit_test(survivors_keep_their_entries_beside_pinned_cells),
        cmocka_unit_test(flips_keep_the_old_junctions_and_open_new_ones),
    };
    int failed = 0;
    for (cg_model model = CG_SPV; model <= CG_AVM; model++) {
        now = (setting){model, CG_DEVICE_CPU};
        print_message("%s\n", cg_model_names[model]);
        failed += cmocka_run_group_tests(on_the_host, NULL, NULL);
        failed += cmocka_run_group_tests(in_an_engine, NULL, NULL);
#ifdef CG_WITH_STANDIN
        now.device = CG_DEVICE_CUDA;
        print_message("%s, on the CUDA stand-in\n", cg_model_names[model]);
        failed += cmocka_run_group_tests(in_an_engine, NULL, NULL);
#endif
    }
    return failed;
}
