/* Checked allocation. */
#pragma once

#include "cellgpu/error.h"

/* Zeroed memory for `count` items, to be released with free(). On failure, fills the error and
 * returns NULL. */
void *cg_allocate(size_t count, size_t size, cg_error *error);

/* Fills the error, and returns false. */
bool cg_out_of_memory(size_t bytes, cg_error *error);

/* Allocates an array into a typed pointer, and is true on success. */
#define CG_NEW(pointer, count, error)                                                              \
    (((pointer) = cg_allocate((size_t)(count), sizeof *(pointer), error)) != NULL)

/* A growing array. Start it as {0}, and free() its items. */
typedef struct {
    void *items;
    size_t count, capacity;
} cg_list;

bool cg_list_append(cg_list *list, const void *item, size_t size, cg_error *error);

/* Like sprintf, into new memory. */
char *cg_format(cg_error *error, const char *format, ...) CG_PRINTF(2);

/* Lists of char *. The list takes over a text from cg_format(), which may have failed. */
bool cg_texts_append(cg_list *texts, char *text, cg_error *error);
void cg_texts_destroy(cg_list *texts);

/* The bytes that this process can still have, under every limit on it. */
double cg_free_memory(void);

/* Those that it and its children can have between them. A ulimit binds each of them alone. */
double cg_free_shared_memory(void);
