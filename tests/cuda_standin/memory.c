/* Device memory: pages of their own, between guard pages. */
#include <stdint.h>
#include <sys/mman.h>

#include "standin.h"

enum { PAGE = 4096, MOST_BLOCKS = 4096 };

typedef struct {
    char *pages, *start;
    size_t page_bytes, bytes;
} block;

static block blocks[MOST_BLOCKS];
static int block_count;

static void protect(const block *b, bool open)
{
    standin_require(mprotect(b->pages, b->page_bytes, open ? PROT_READ | PROT_WRITE : PROT_NONE) ==
                        0,
                    "mprotect must work");
}

void *standin_allocate(size_t bytes)
{
    const size_t padded = (bytes + 15) / 16 * 16, page_bytes = (padded + PAGE - 1) / PAGE * PAGE;
    char *region =
        mmap(NULL, page_bytes + (size_t)2 * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (region == MAP_FAILED || block_count == MOST_BLOCKS)
        return NULL;
    const block added = {region + PAGE, region + PAGE + page_bytes - padded, page_bytes, bytes};
    /* NaN as a double or a float, and far out of range as an index. */
    protect(&added, true);
    for (size_t i = 0; i < page_bytes / sizeof(uint32_t); i++)
        ((uint32_t *)added.pages)[i] = 0x7FF7A5A5;
    protect(&added, false);
    blocks[block_count++] = added;
    return added.start;
}

void standin_free(void *memory)
{
    int i = 0;
    while (i < block_count && blocks[i].start != memory)
        i++;
    standin_require(i < block_count, "cudaFree takes an address from cudaMalloc, once");
    munmap(blocks[i].pages - PAGE, blocks[i].page_bytes + (size_t)2 * PAGE);
    blocks[i] = blocks[--block_count];
}

bool standin_is_device_range(const void *start, size_t bytes)
{
    for (int i = 0; i < block_count; i++) {
        const uintptr_t offset = (uintptr_t)start - (uintptr_t)blocks[i].start;
        if (offset < blocks[i].bytes && bytes <= blocks[i].bytes - offset)
            return true;
    }
    return false;
}

bool standin_is_host_address(const void *address)
{
    unsigned char resident;
    char *page = (char *)address - (uintptr_t)address % PAGE;
    return !standin_is_device_range(address, 0) && mincore(page, 1, &resident) == 0;
}

void standin_open_memory(bool open)
{
    for (int i = 0; i < block_count; i++)
        protect(&blocks[i], open);
}
