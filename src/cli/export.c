#include "cellgpu/export.h"

#include "cellgpu/text.h"
#include "cli.h"
#include "meter.h"

bool cg_command_export(const cg_arguments *arguments, cg_error *error)
{
    cg_export_request request = {arguments->option[CG_OPTION_OUTPUT],
                                 arguments->option[CG_OPTION_OVERWRITE] != NULL};
    if (!request.path)
        return cg_reject(error, "export needs -o, such as -o tissue.pvd or -o cells.csv");
    cg_meter_watch(arguments, 1);
    cg_recording recording = {0};
    const bool ok = cg_check_output(arguments, request.path, error) &&
                    cg_recording_open(&recording, arguments->operands[0], error) &&
                    cg_option_frames(arguments, &recording, cg_has_suffix(request.path, ".pvd"),
                                     &request.frames, error) &&
                    cg_export(&recording, &request, cg_say, error);
    cg_show_status("");
    cg_recording_close(&recording);
    return ok;
}
