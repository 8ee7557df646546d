"""Filters the build's compile commands for clang-tidy, from standard input to standard output."""

import json
import re
import sys

# Each vector width and each precision is still seen once, in a third of the time.
REPEATS = re.compile(
    r"wide_loops|loops_(scalar_single|avx2_double|avx512_single)|(kernels|rare_loops)_single"
)
GCC_ONLY_FLAGS = " -fschedule-insns -fsched-pressure"

entries: list[dict[str, str]] = [
    {**entry, "command": entry["command"].replace(GCC_ONLY_FLAGS, "")}
    for entry in json.load(sys.stdin)
    if not REPEATS.search(entry["command"])
]
json.dump(entries, sys.stdout)
