#include "ordered_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#if H5_VERSION_GE(1, 13, 0)
#include <H5FDdevelop.h>
#endif

#include "cellgpu/memory.h"

enum { PAGE = 4096 };
static const haddr_t largest_address = INT64_MAX;

/* The order of the writes in a flush: nothing is pointed to before it is written, or after it is
 * gone. So the lengths come last when series grow, and first when they are shortened. */
enum {
    NEW_SPACE,
    SHORTER_LENGTHS,
    SUPERBLOCK,  /* holds the file's length */
    INDEX_ROOTS, /* parents first: a child that has split is whole until it is rewritten */
    INDEX_LEAVES = INDEX_ROOTS + 16,
    HEADERS,      /* hold the datasets' lengths */
    CLEARED_ROWS, /* HDF5 overwrites the rows that it drops */
    SHORTER_FILE,
    TURNS
};

typedef struct {
    haddr_t address;
    size_t size;
    int turn;
    char *bytes;
} held_write;

typedef struct {
    H5FD_t base;
    cg_ordered_state state;
    bool writable;
    haddr_t end, flushed_end;
    cg_list held;
} ordered_file;

static int open_failure;

int cg_ordered_file_open_failure(void)
{
    return open_failure;
}

static haddr_t get_length(const H5FD_t *self, H5FD_mem_t type)
{
    (void)type;
    struct stat status;
    return fstat(((const ordered_file *)self)->state.descriptor, &status) == 0
               ? (haddr_t)status.st_size
               : HADDR_UNDEF;
}

static H5FD_t *open_file(const char *path, unsigned flags, hid_t access_list, haddr_t limit)
{
    (void)access_list, (void)limit;
    ordered_file *file = calloc(1, sizeof *file);
    if (!file)
        return NULL;
    file->writable = flags & H5F_ACC_RDWR;
    const int mode =
        (file->writable ? O_RDWR : O_RDONLY) | (flags & H5F_ACC_CREAT ? O_CREAT | O_EXCL : 0);
    file->state.descriptor = open(path, mode | O_CLOEXEC, 0666);
    open_failure = file->state.descriptor < 0 ? errno : 0;
    if (open_failure) {
        free(file);
        return NULL;
    }
    file->flushed_end = get_length(&file->base, H5FD_MEM_DEFAULT);
    return &file->base;
}

/* A reader sets no limit, since the file may be growing. */
static haddr_t get_end(const H5FD_t *self, H5FD_mem_t type)
{
    (void)type;
    const ordered_file *file = (const ordered_file *)self;
    return file->writable ? file->end : largest_address / 2;
}

static herr_t set_end(H5FD_t *self, H5FD_mem_t type, haddr_t end)
{
    (void)type;
    ((ordered_file *)self)->end = end;
    return 0;
}

/* A fatal signal can cut a write between two pages, so no piece of metadata lies across two. A
 * header may yet grow where it lies, and a heap of texts is asked for as one page of values. */
static haddr_t allocate(H5FD_t *self, H5FD_mem_t type, hid_t transfer_list, hsize_t size)
{
    (void)transfer_list;
    ordered_file *file = (ordered_file *)self;
    const haddr_t room = PAGE - file->end % PAGE;
    const hsize_t full_size = type == H5FD_MEM_OHDR && size <= PAGE / 2 ? size + PAGE / 2 : size;
    const bool is_metadata = type != H5FD_MEM_DRAW || size == PAGE;
    if (!file->state.is_draft && is_metadata && full_size > room && size <= PAGE)
        file->end += room;
    file->end += size;
    return file->end - size;
}

static herr_t get_handle(H5FD_t *self, hid_t access_list, void **handle)
{
    (void)access_list;
    *handle = &((ordered_file *)self)->state;
    return 0;
}

static herr_t read_bytes(H5FD_t *self, H5FD_mem_t type, hid_t transfer_list, haddr_t address,
                         size_t size, void *buffer)
{
    (void)transfer_list;
    const ordered_file *file = (ordered_file *)self;
    for (size_t done = 0; done < size;) {
        const ssize_t count = pread(file->state.descriptor, (char *)buffer + done, size - done,
                                    (off_t)(address + done));
        if (count < 0 || (count == 0 && type == H5FD_MEM_DRAW && !file->writable))
            return -1;
        if (count == 0)
            memset((char *)buffer + done, 0, size - done);
        done = count ? done + (size_t)count : size;
    }
    for (size_t i = 0; i < file->held.count; i++) {
        const held_write *held = (held_write *)file->held.items + i;
        const haddr_t from = held->address > address ? held->address : address;
        const haddr_t to = held->address + held->size < address + size ? held->address + held->size
                                                                       : address + size;
        if (from < to)
            memcpy((char *)buffer + (from - address), held->bytes + (from - held->address),
                   to - from);
    }
    return 0;
}

static void write_now(ordered_file *file, haddr_t address, size_t size, const char *bytes)
{
    for (size_t done = 0; done < size && !file->state.failure;) {
        const ssize_t count =
            pwrite(file->state.descriptor, bytes + done, size - done, (off_t)(address + done));
        if (count > 0)
            done += (size_t)count;
        else if (count == 0 || errno != EINTR)
            file->state.failure = count == 0 ? ENOSPC : errno;
    }
}

static int turn_of(const ordered_file *file, H5FD_mem_t type, haddr_t address, const char *bytes)
{
    enum { LEVEL_BYTE = 5 }; /* of a version 1 B-tree node */
    if (address >= file->flushed_end)
        return NEW_SPACE;
    if (type == H5FD_MEM_DRAW)
        return CLEARED_ROWS;
    if (type == H5FD_MEM_SUPER)
        return file->state.is_shortening ? SHORTER_FILE : SUPERBLOCK;
    if (type == H5FD_MEM_BTREE && memcmp(bytes, "TREE", 4) == 0)
        return INDEX_LEAVES - bytes[LEVEL_BYTE] % 16;
    return file->state.is_shortening ? SHORTER_LENGTHS : HEADERS;
}

static bool is_unchanged(H5FD_t *self, haddr_t address, size_t size, const void *bytes)
{
    void *old = malloc(size);
    const bool same = old &&
                      read_bytes(self, H5FD_MEM_DRAW, H5P_DEFAULT, address, size, old) >= 0 &&
                      memcmp(old, bytes, size) == 0;
    free(old);
    return same;
}

/* New values need not wait, since nothing points to them yet. */
static herr_t write_bytes(H5FD_t *self, H5FD_mem_t type, hid_t transfer_list, haddr_t address,
                          size_t size, const void *bytes)
{
    (void)transfer_list;
    ordered_file *file = (ordered_file *)self;
    if (type == H5FD_MEM_DRAW && !file->state.is_shortening) {
        write_now(file, address, size, bytes);
        return 0;
    }
    /* To narrow a series HDF5 writes all its rows again, which is too much to hold. */
    if (type == H5FD_MEM_DRAW && is_unchanged(self, address, size, bytes))
        return 0;
    cg_error ignored;
    const held_write held = {address, size, turn_of(file, type, address, bytes), malloc(size)};
    if (held.bytes && cg_list_append(&file->held, &held, sizeof held, &ignored)) {
        memcpy(held.bytes, bytes, size);
    } else {
        free(held.bytes);
        file->state.failure = ENOMEM;
    }
    return 0;
}

static void resize(ordered_file *file)
{
    if (!file->state.failure && get_length(&file->base, H5FD_MEM_DEFAULT) != file->end &&
        ftruncate(file->state.descriptor, (off_t)file->end) != 0)
        file->state.failure = errno;
}

static void drop_held_writes(ordered_file *file)
{
    for (size_t i = 0; i < file->held.count; i++)
        free(((held_write *)file->held.items)[i].bytes);
    file->held.count = 0;
}

static herr_t flush(H5FD_t *self, hid_t transfer_list, hbool_t closing)
{
    (void)transfer_list, (void)closing;
    ordered_file *file = (ordered_file *)self;
    const held_write *held = file->held.items;
    if (file->held.count == 0)
        return 0;
    if (file->end > file->flushed_end)
        resize(file);
    for (int turn = NEW_SPACE; turn < TURNS; turn++)
        for (size_t i = 0; i < file->held.count; i++)
            if (held[i].turn == turn)
                write_now(file, held[i].address, held[i].size, held[i].bytes);
    if (file->end < file->flushed_end)
        resize(file);
    if (!file->state.failure)
        drop_held_writes(file);
    file->flushed_end = file->end;
    return 0;
}

static herr_t close_file(H5FD_t *self)
{
    ordered_file *file = (ordered_file *)self;
    flush(self, H5P_DEFAULT, true);
    drop_held_writes(file);
    const bool ok = close(file->state.descriptor) == 0 || file->state.failure;
    free(file->held.items);
    free(file);
    return ok ? 0 : -1;
}

void cg_ordered_file_select(hid_t access_list)
{
    static const H5FD_class_t driver = {
#if H5_VERSION_GE(1, 13, 2)
        .version = H5FD_CLASS_VERSION,
        .value = 511, /* in the range that HDF5 keeps for private drivers */
#endif
        .name = "cellgpu_ordered",
        .maxaddr = INT64_MAX,
        .fc_degree = H5F_CLOSE_STRONG,
        .open = open_file,
        .close = close_file,
        .alloc = allocate,
        .get_eoa = get_end,
        .set_eoa = set_end,
        .get_eof = get_length,
        .get_handle = get_handle,
        .read = read_bytes,
        .write = write_bytes,
        .flush = flush,
        .fl_map = H5FD_FLMAP_DICHOTOMY,
    };
    static hid_t id;
    if (id <= 0)
        id = H5FDregister(&driver);
    H5Pset_driver(access_list, id, NULL);
}
