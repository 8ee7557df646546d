/* Reading and decoding a text file. */
#include "cellgpu/text.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cellgpu/memory.h"

/* Reads to the end rather than asking for the size, so that pipes work. */
static bool read_all(FILE *file, size_t largest_file, char **bytes, size_t *size, cg_error *error)
{
    for (size_t capacity = 65536; capacity <= largest_file; capacity *= 2) {
        char *grown = realloc(*bytes, capacity + 1);
        if (!grown)
            return cg_fail(error, "out of memory while reading it");
        *bytes = grown;
        *size += fread(grown + *size, 1, capacity - *size, file);
        if (ferror(file))
            return cg_reject(error, "cannot read it: %s", strerror(errno));
        grown[*size] = '\0';
        if (*size < capacity)
            return true;
        if (*size >= 4 && memcmp(grown, "\0\0\0\0", 4) == 0)
            return cg_reject(error, "this is not a text file");
    }
    return cg_reject(error, "such a file must be smaller than %s",
                     cg_print_bytes((double)largest_file).text);
}

/* Without a mark, the zero bytes of a first character in ASCII give the encoding away. */
static const char *wide_encoding(const unsigned char *b, size_t size)
{
    if (size >= 4 && !b[2] && !b[3] && (b[0] || b[1]))
        return "UTF-32LE";
    if (size >= 4 && !b[0] && !b[1] && b[3])
        return "UTF-32BE";
    if (size >= 2 && ((b[0] == 0xFF && b[1] == 0xFE) || (b[0] && !b[1])))
        return "UTF-16LE";
    if (size >= 2 && ((b[0] == 0xFE && b[1] == 0xFF) || (!b[0] && b[1])))
        return "UTF-16BE";
    return NULL;
}

static bool convert_to_utf8(const char *encoding, char **bytes, size_t *size, cg_error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return cg_reject(error, "this system cannot read %s; save the file as UTF-8", encoding);
    size_t in_left = *size, out_left = 2 * *size;
    char *utf8 = cg_allocate(out_left + 1, 1, error), *in = *bytes, *out = utf8;
    const bool converted = utf8 && iconv(converter, &in, &in_left, &out, &out_left) != (size_t)-1;
    iconv_close(converter);
    if (!utf8)
        return false;
    free(*bytes);
    *bytes = utf8;
    *size = (size_t)(out - utf8);
    return converted || cg_reject(error, "this is not a text file, or it is damaged %s", encoding);
}

/* Characters that word processors and spreadsheets put in place of plain ones. */
static void simplify_punctuation(char *text)
{
    static const char *const replacements[][2] = {
        {"\xEF\xBB\xBF", ""},   {"\xE2\x80\x8B", ""},  {"\xC2\xA0", " "},
        {"\xE2\x80\xAF", " "},  {"\xE2\x88\x92", "-"}, {"\xE2\x80\x9C", "\""},
        {"\xE2\x80\x9D", "\""}, {"\x1A", ""},
    };
    char *out = text;
    for (const char *in = text; *in;) {
        size_t k = (unsigned char)*in < 0xC2 && *in != '\x1A' ? CG_COUNT(replacements) : 0;
        while (k < CG_COUNT(replacements) &&
               strncmp(in, replacements[k][0], strlen(replacements[k][0])) != 0)
            k++;
        if (k == CG_COUNT(replacements)) {
            *out++ = *in++;
            continue;
        }
        in += strlen(replacements[k][0]);
        if (*replacements[k][1])
            *out++ = *replacements[k][1];
    }
    *out = '\0';
}

static bool read_and_decode(cg_text *text, size_t limit, cg_error *error)
{
    FILE *file = fopen(text->path, "rb");
    if (!file)
        return cg_reject(error, "cannot open it: %s", strerror(errno));
    size_t size = 0;
    const bool read = read_all(file, limit, &text->bytes, &size, error);
    fclose(file);
    if (!read)
        return false;
    const char *encoding = wide_encoding((const unsigned char *)text->bytes, size);
    if (encoding && !convert_to_utf8(encoding, &text->bytes, &size, error))
        return false;
    if (strlen(text->bytes) != size)
        return cg_reject(error, "this is not a text file (it holds a zero byte)");
    simplify_punctuation(text->bytes);
    return true;
}

bool cg_text_open(cg_text *text, const char *path, size_t limit, cg_error *error)
{
    *text = (cg_text){.path = path};
    if (!read_and_decode(text, limit, error)) {
        cg_text_close(text);
        cg_error_prefix(error, "%s: ", path);
        return false;
    }
    text->cursor = text->bytes;
    return true;
}

bool cg_text_copy(cg_text *text, const char *name, const char *content, cg_error *error)
{
    *text = (cg_text){.path = name};
    text->cursor = text->bytes = cg_format(error, "%s", content);
    return text->bytes != NULL;
}

void cg_text_close(cg_text *text)
{
    free(text->bytes);
    text->bytes = text->cursor = NULL;
}

char *cg_text_next_line(cg_text *text)
{
    char *line = text->cursor;
    if (!*line)
        return NULL;
    char *end = line + strcspn(line, "\r\n");
    text->cursor = end + (end[0] == '\r' && end[1] == '\n' ? 2 : end[0] != '\0');
    *end = '\0';
    text->line++;
    return line;
}

bool cg_text_blame(const cg_text *text, cg_error *error)
{
    cg_error_prefix(error, "%s:%ld: ", text->path, text->line);
    return false;
}

static bool convert(const char *from, const char *to, const char *text, char *out, size_t room)
{
    iconv_t converter = iconv_open(to, from);
    if ((intptr_t)converter == -1)
        return false;
    size_t left = strlen(text);
    const bool converted = iconv(converter, (char **)&text, &left, &out, &room) != (size_t)-1;
    iconv_close(converter);
    return converted;
}

cg_path cg_plain_text(const char *text)
{
    cg_path plain = {""}, wide;
    if (convert("UTF-8", "UTF-16LE", text, wide.text, sizeof wide.text))
        plain = cg_path_with(text, "");
    else
        convert("ISO-8859-1", "UTF-8", text, plain.text, sizeof plain.text - 1);
    for (char *c = plain.text; *c; c++)
        if ((unsigned char)*c < ' ' || *c == '\x7F')
            *c = ' ';
    return plain;
}
