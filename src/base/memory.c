#include "cellgpu/memory.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

bool cg_out_of_memory(size_t bytes, cg_error *error)
{
    return cg_fail(error, "out of memory: could not get another %zu MB", bytes / 1000000 + 1);
}

/* Without them, a large tissue spends much of its time on address translation. */
static void prefer_huge_pages(void *memory, size_t bytes)
{
    const size_t page = 4096, into_page = (uintptr_t)memory % page;
    if (bytes >= (size_t)2 << 20)
        madvise((char *)memory - into_page, bytes + into_page, MADV_HUGEPAGE);
}

void *cg_allocate(size_t count, size_t size, cg_error *error)
{
    void *memory = calloc(count ? count : 1, size);
    if (!memory)
        cg_out_of_memory(count * size, error);
    else
        prefer_huge_pages(memory, count * size);
    return memory;
}

bool cg_list_append(cg_list *list, const void *item, size_t size, cg_error *error)
{
    if (list->count == list->capacity) {
        const size_t capacity = 2 * list->capacity + 16;
        void *items = reallocarray(list->items, capacity, size);
        if (!items)
            return cg_out_of_memory(capacity * size, error);
        list->items = items;
        list->capacity = capacity;
    }
    memcpy((char *)list->items + list->count++ * size, item, size);
    return true;
}

char *cg_format(cg_error *error, const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length >= 0)
        return text;
    cg_out_of_memory(1, error);
    return NULL;
}

bool cg_texts_append(cg_list *texts, char *text, cg_error *error)
{
    if (text && cg_list_append(texts, (const void *)&text, sizeof text, error))
        return true;
    free(text);
    return false;
}

void cg_texts_destroy(cg_list *texts)
{
    for (size_t k = 0; k < texts->count; k++)
        free(((char **)texts->items)[k]);
    free(texts->items);
}
