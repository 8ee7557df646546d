"""Usage: check_structure.py BUILD_FOLDER

Fails if a folder uses one that comes after it in the table of docs/internals.md, or another
folder's private header, or if files depend on each other in a circle. It follows the includes, and
the symbols of the built objects. Run it from the top of the source tree.
"""

import graphlib
import json
import os
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

ORDER_PAGE = Path("docs/internals.md")
PUBLIC = "include/"

# For each file, the files that it uses, and one thing that it takes from each.
Uses = dict[str, dict[str, str]]


def folder_of(file: str) -> str:
    return "/".join(file.split("/")[:2]) + "/"


def read_includes() -> Uses:
    files = {
        str(path)
        for top in ("kernels", "include", "src")
        for path in Path(top).rglob("*")
        if path.suffix in (".c", ".h", ".cpp", ".cu")
    }
    uses: Uses = {file: {} for file in sorted(files)}
    for file, used in uses.items():
        for name in re.findall(r'^#\s*include "(.+)"', Path(file).read_text("utf-8"), re.M):
            tops = (os.path.dirname(file), PUBLIC, ".")
            places = (os.path.normpath(os.path.join(top, name)) for top in tops)
            if header := next((place for place in places if place in files), None):
                used[header] = "an include"
    return uses


def read_symbols(build: Path) -> tuple[dict[str, set[str]], dict[str, set[str]]]:
    """The files that define each symbol, and the symbols that each built file needs."""
    definers: dict[str, set[str]] = defaultdict(set)
    needs: dict[str, set[str]] = defaultdict(set)
    for entry in json.loads((build / "compile_commands.json").read_text("utf-8")):
        file = os.path.relpath(entry["file"])
        built = Path(entry["directory"], re.findall(r" -o (\S+)", entry["command"])[0])
        if not file.startswith("src/") or not built.exists():
            continue
        lines = subprocess.check_output(["nm", "--portability", "--extern-only", built], text=True)
        symbols = [line.split()[:2] for line in lines.splitlines()]
        needs[file] |= {symbol for symbol, kind in symbols if kind == "U"}
        for symbol, kind in symbols:
            if kind in "BDRT":
                definers[symbol].add(file)
    return definers, needs


def find_circles(uses: Uses) -> Iterator[str]:
    left = {file: set(used) for file, used in uses.items()}
    while True:
        try:
            graphlib.TopologicalSorter(left).prepare()
            return
        except graphlib.CycleError as error:
            circle: list[str] = error.args[1][::-1]
        links = list(zip(circle, circle[1:]))
        yield "a circle:" + "".join(f"\n    {a} uses {b} ({uses[a][b]})" for a, b in links)
        left[circle[0]].remove(circle[1])


def place_files(uses: Uses, definers: dict[str, set[str]], order: list[str]) -> dict[str, int]:
    """A public header belongs to the last folder that implements it, or whose header it needs."""
    place = {file: order.index(folder_of(file)) for file in uses if not file.startswith(PUBLIC)}
    for file in graphlib.TopologicalSorter(uses).static_order():
        if file.startswith(PUBLIC):
            text = Path(file).read_text("utf-8")
            declared = re.findall(r"^(?!static|typedef)\w.*?\b(cg_\w+)[(\[]", text, re.M)
            behind = [source for symbol in declared for source in definers.get(symbol, ())]
            place[file] = max((place[other] for other in [*behind, *uses[file]]), default=0)
    return place


def find_faults(build: Path) -> Iterator[str]:
    order = re.findall(r"^\| `((?:kernels|src)/\w+/)` \|", ORDER_PAGE.read_text("utf-8"), re.M)
    uses = read_includes()
    definers, needs = read_symbols(build)
    for file in uses:
        for symbol in sorted(needs.get(file, ())):
            uses[file] |= {other: symbol for other in definers.get(symbol, ()) if other != file}

    folders = {folder_of(file) for file in uses if not file.startswith(PUBLIC)}
    built = {folder_of(file) for file in needs}
    obstacles = [
        *(f"{folder} is not in the table of {ORDER_PAGE}" for folder in folders - set(order)),
        *(f"{f} has not been built in {build}" for f in folders - built if f.startswith("src/")),
        *find_circles(uses),
    ]
    yield from obstacles
    if obstacles:
        return

    place = place_files(uses, definers, order)
    for file, used in uses.items():
        for other, what in used.items():
            if place[other] > place[file]:
                yield f"{file} uses {other} ({what}), but {order[place[other]]} comes later"
            elif re.fullmatch(r"src/.*\.h", other) and folder_of(other) != folder_of(file):
                yield f"{file} includes {other}, which is private to {folder_of(other)}"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.exit("\n".join(find_faults(Path(sys.argv[1]))) or None)
