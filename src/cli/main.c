#include <errno.h>
#include <getopt.h>
#include <stdlib.h>
#include <string.h>

#include "cellgpu/text.h"
#include "cellgpu/version.h"
#include "cli.h"

/* getopt_long() returns this plus the option's id for a long option. */
enum { FIRST_LONG = 256, HELP = 'h' };

typedef struct {
    struct option longs[CG_OPTION_COUNT + 2];
    char letters[2 * CG_OPTION_COUNT + 3];
} syntax;

static syntax syntax_of(const cg_command *command)
{
    syntax s = {.longs = {{"help", no_argument, NULL, HELP}}, .letters = ":h"};
    struct option *next = s.longs + 1;
    char *letter = s.letters + strlen(s.letters);
    for (int id = 0; id < CG_OPTION_COUNT; id++) {
        const cg_option *option = &cg_options[id];
        if (!(command->options >> id & 1))
            continue;
        *next++ = (struct option){option->name, option->value_name != NULL, NULL, FIRST_LONG + id};
        if (option->letter)
            *letter++ = option->letter;
        if (option->letter && option->value_name)
            *letter++ = ':';
    }
    return s;
}

static bool reject_option(const syntax *s, const char *word, cg_error *error)
{
    const char letter[] = {'-', (char)optopt, '\0'};
    const bool is_letter = optopt > 0 && optopt < FIRST_LONG;
    cg_guess guess = {.word = word + strspn(word, "-")};
    for (const struct option *option = s->longs; !is_letter && option->name; option++)
        cg_guess_consider(&guess, option->name);
    cg_error_set(error, CG_BAD_INPUT, "unknown option \"%.60s\"", is_letter ? letter : word);
    if (guess.best)
        cg_error_append(error, "; did you mean \"--%s\"?", guess.best);
    return false;
}

static bool store_option(cg_arguments *arguments, int code, cg_error *error)
{
    int id = 0;
    while (code != FIRST_LONG + id && code != cg_options[id].letter)
        id++;
    if (id == CG_OPTION_SET)
        return cg_list_append(&arguments->overrides, (const void *)&optarg, sizeof optarg, error);
    if (arguments->option[id] && optarg)
        return cg_reject(error, "--%s is given twice", cg_options[id].name);
    arguments->option[id] = optarg ? optarg : "";
    return true;
}

static bool parse(const cg_command *command, int count, char **words, cg_arguments *arguments,
                  bool *wants_help, cg_error *error)
{
    const syntax s = syntax_of(command);
    for (int code; (code = getopt_long(count, words, s.letters, s.longs, NULL)) != -1;) {
        *wants_help = code == HELP;
        if (*wants_help)
            return true;
        if (code == ':')
            return cg_reject(error, "%s needs a value", words[optind - 1]);
        if (code == '?' ? !reject_option(&s, words[optind - 1], error)
                        : !store_option(arguments, code, error))
            return false;
    }
    arguments->operands = words + optind;
    arguments->operand_count = count - optind;
    if (arguments->operand_count < command->fewest_operands)
        return cg_reject(error, "%s needs %s", command->name, command->operands);
    if (arguments->operand_count > command->most_operands)
        return cg_reject(error, "unexpected argument \"%.200s\"",
                         arguments->operands[command->most_operands]);
    return true;
}

static bool run_command(const cg_command *command, cg_arguments arguments, cg_error *error)
{
    static const cg_option_id paths[] = {CG_OPTION_OUTPUT, CG_OPTION_PLOT};
    cg_path expanded[CG_COUNT(paths)];
    for (size_t k = 0; k < CG_COUNT(paths); k++) {
        const char **path = &arguments.option[paths[k]];
        if (*path) {
            expanded[k] = cg_expand_home(*path);
            *path = expanded[k].text;
        }
    }
    return command->run(&arguments, error);
}

static bool dispatch(int count, char **words, cg_error *error)
{
    if (strcmp(words[0], "--version") == 0) {
        puts("cellgpu " CG_VERSION);
        return true;
    }
    const bool is_help = strcmp(words[0], "--help") == 0 || strcmp(words[0], "-h") == 0;
    const cg_command *command = cg_find_command(cg_commands, is_help ? "help" : words[0], error);
    if (!command)
        return false;
    cg_arguments arguments = {.commands = cg_commands};
    bool wants_help = false;
    bool ok = parse(command, count, words, &arguments, &wants_help, error);
    if (!ok)
        cg_error_append(error, " (see \"cellgpu %s --help\")", command->name);
    else if (wants_help)
        cg_print_command_help(command);
    else
        ok = run_command(command, arguments, error);
    free(arguments.overrides.items);
    return ok;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        cg_print_overview(cg_commands, stderr);
        return CG_BAD_INPUT;
    }
    cg_error error;
    bool ok = dispatch(argc - 1, argv + 1, &error);
    if ((fflush(stdout) != 0 || ferror(stdout)) && ok)
        ok = cg_fail(&error, "cannot write to standard output: %s", strerror(errno));
    if (ok)
        return CG_DONE;
    cg_say(error.message);
    return (int)error.status;
}
