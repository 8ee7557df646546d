#include "cellgpu/analysis.h"
#include "cellgpu/cell_fields.h"
#include "cellgpu/text.h"
#include "cli.h"

const cg_command *cg_find_command(const cg_command *commands, const char *name, cg_error *error)
{
    cg_guess guess = {.word = name};
    for (const cg_command *command = commands; command->name; command++) {
        if (strcmp(command->name, name) == 0)
            return command;
        cg_guess_consider(&guess, command->name);
    }
    cg_error_set(error, CG_BAD_INPUT, "unknown command \"%.200s\"", name);
    if (cg_has_suffix(name, ".ini"))
        cg_error_append(error, "; did you mean \"cellgpu run %.200s\"?", name);
    else if (!cg_guess_suggest(&guess, error))
        cg_error_append(error, "; \"cellgpu --help\" lists the commands");
    return NULL;
}

void cg_print_overview(const cg_command *commands, FILE *stream)
{
    fputs("cellgpu simulates two-dimensional confluent tissue with the self-propelled\n"
          "Voronoi (SPV) and active vertex (AVM) models, on a GPU or a CPU.\n\n"
          "Usage: cellgpu COMMAND [OPTION]...\n\nCommands:\n",
          stream);
    for (const cg_command *command = commands; command->name; command++)
        fprintf(stream, "  %-9s %s\n", command->name, command->help);
    fputs("\nThe smallest config:\n  [system]\n  model = spv\n\nExamples:\n", stream);
    for (const cg_command *command = commands; command->name; command++)
        fputs(command->examples, stream);
    fputs("  cellgpu --version\n\n"
          "Exit status: " CG_EXIT_STATUSES "\n",
          stream);
}

static void print_choices(const cg_command *command)
{
    if (command->run == cg_command_analyze) {
        puts("\nWHAT:");
        for (const cg_quantity *quantity = cg_quantities; quantity->name; quantity++)
            printf("  %-14s %s\n", quantity->name, quantity->help);
    } else if (command->run == cg_command_render) {
        puts("\nFIELD:");
        for (int field = 0; field < CG_CELL_FIELD_COUNT; field++)
            printf("  %s\n", cg_cell_field_table[field].name);
    }
}

void cg_print_command_help(const cg_command *command)
{
    printf("Usage: cellgpu %s %s%s\n  %s\n", command->name, command->operands,
           command->options ? " [OPTION]..." : "", command->help);
    if (command->options)
        puts("\nOptions:");
    for (int id = 0; id < CG_OPTION_COUNT; id++) {
        const cg_option *option = &cg_options[id];
        const char letter[] = {'-', option->letter, ',', '\0'};
        char name[48];
        snprintf(name, sizeof name, "%s %s", option->name,
                 option->value_name ? option->value_name : "");
        if (command->options >> id & 1)
            printf("  %3s --%-22s %s\n", option->letter ? letter : "", name, option->help);
    }
    print_choices(command);
    printf("\nExamples:\n%s", command->examples);
}

static void print_needs(const char *who, cg_prerequisites needs)
{
    for (int prerequisite = 0; prerequisite < CG_PREREQUISITE_COUNT; prerequisite++)
        if (needs >> prerequisite & 1)
            printf("%20s ;   %sneeds %s\n", "", who, cg_prerequisite_names[prerequisite]);
}

static void print_key(const cg_key *key)
{
    char line[64];
    snprintf(line, sizeof line, "%s%s = %s", key->fallback ? "" : "; ", key->name,
             key->fallback ? key->fallback : "");
    printf("%-20s ; %s\n%20s ;   %s\n", line, cg_key_describe(key).text, "", key->help);
    print_needs("", key->needs);
    print_needs("a ramp ", key->ramp_needs);
}

/* docs/config.md quotes this, and a test keeps the two equal. */
static void print_config_reference(void)
{
    for (const cg_key *key = cg_keys; key < cg_keys + CG_KEY_COUNT; key++) {
        if (key == cg_keys || strcmp(key->section, key[-1].section) != 0)
            printf("%s[%s]\n", key == cg_keys ? "" : "\n", key->section);
        print_key(key);
    }
    puts("\n; For each wall, a section [wall NAME]:");
    for (const cg_key *key = cg_wall_keys; key < cg_wall_keys + CG_WALL_KEY_COUNT; key++)
        printf(";    %-15s %s%s%s\n", key->name, key->help, key->fallback ? "; by default " : "",
               key->fallback ? key->fallback : "");
    puts("\n; A region is " CG_REGION_FORMS ".");
    puts("\n; Fields (* saved by default):");
    for (const cg_field_info *field = cg_field_table; field < cg_field_table + CG_FIELD_COUNT;
         field++)
        printf(";  %c %-15s %s\n", field->by_default ? '*' : ' ', field->name, field->help);
}

bool cg_command_help(const cg_arguments *arguments, cg_error *error)
{
    if (arguments->operand_count == 0) {
        cg_print_overview(arguments->commands, stdout);
        return true;
    }
    if (strcmp(arguments->operands[0], "config") == 0) {
        print_config_reference();
        return true;
    }
    if (strcmp(arguments->operands[0], "man") == 0) {
        cg_print_manual(arguments->commands);
        return true;
    }
    const cg_command *command = cg_find_command(arguments->commands, arguments->operands[0], error);
    if (command)
        cg_print_command_help(command);
    return command != NULL;
}
