/* The man page, from the tables that --help uses. */
#include "cellgpu/version.h"
#include "cli.h"

static void print_escaped(const char *text)
{
    for (; *text; text++)
        printf(*text == '-' ? "\\%c" : "%c", *text);
}

static void print_options(const cg_command *command)
{
    for (int id = 0; id < CG_OPTION_COUNT; id++) {
        const cg_option *option = &cg_options[id];
        if (!(command->options >> id & 1))
            continue;
        fputs(".TP\n.B ", stdout);
        if (option->letter)
            printf("\\-%c, ", option->letter);
        printf("\\-\\-%s \\fI%s\\fP\n", option->name, option->value_name ? option->value_name : "");
        print_escaped(option->help);
        putchar('\n');
    }
}

void cg_print_manual(const cg_command *commands)
{
    puts(".TH CELLGPU 1 \"\" \"cellgpu " CG_VERSION "\"\n.SH NAME\n"
         "cellgpu \\- simulate two-dimensional confluent tissue on a GPU or a CPU\n"
         ".SH SYNOPSIS\n.B cellgpu\n.I COMMAND\n.RI [ OPTION ]...\n.SH COMMANDS");
    for (const cg_command *command = commands; command->name; command++) {
        printf(".SS cellgpu %s %s\n%s\n", command->name, command->operands, command->help);
        print_options(command);
        puts(".PP\n.EX");
        print_escaped(command->examples);
        puts(".EE");
    }
    puts(".SH CONFIG\nA config is an INI file, in which only\n.B model\nis required.");
    for (const cg_key *key = cg_keys; key < cg_keys + CG_KEY_COUNT; key++)
        printf(".TP\n.B %s.%s\n%s (%s%s%s)\n", key->section, key->name, key->help,
               cg_key_describe(key).text, key->fallback ? "; by default " : "",
               key->fallback ? key->fallback : "");
    puts(".SH EXIT STATUS\n" CG_EXIT_STATUSES "\n.SH SEE ALSO\n"
         "The manual is in share/doc/cellgpu and the examples are in share/cellgpu/configs, under "
         "the prefix of this program.");
}
