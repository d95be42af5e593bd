"""The code keeps to the table of folders in docs/architecture.md."""
import re

from harness import ROOT

MANUAL = (ROOT / "docs/architecture.md").read_text()
FIRST_CELLS = re.findall(r"^\| (`\w+/`[^|]*)\|", MANUAL.split("\n## ")[0], re.M)
ROW_OF = {folder: row for row, cell in enumerate(FIRST_CELLS)
          for folder in re.findall(r"`(\w+)/`", cell)}


def test_the_table_has_every_library_of_the_build():
    built = re.findall(r"^geesim_layer\((\w+)", (ROOT / "CMakeLists.txt").read_text(), re.M)
    assert built and sorted([*built, "support"]) == sorted(ROW_OF)


def test_a_folder_includes_only_folders_in_the_rows_below_its_own():
    includes = [(path.relative_to(ROOT), header)
                for folder in ROW_OF for path in (ROOT / folder).rglob("*.[ch]pp")
                for header in re.findall(r'^#\s*include "(.*)"', path.read_text(), re.M)]
    assert len(includes) > 100

    def is_allowed(own, other):
        return other in (own, "geesim") or ROW_OF.get(other, -1) > ROW_OF[own]

    assert [f"{path} includes {header}" for path, header in includes
            if not is_allowed(path.parts[0], header.split("/")[0])] == []


def test_the_core_includes_nothing_of_support_that_is_built_for_the_harness_alone():
    layers = (ROOT / "cmake/layers.cmake").read_text()
    names = re.search(r"/support/(\([^)]*\))", layers)[1]
    of_harness = re.compile(rf'#include "support/{names}\.hpp')
    core = [path for folder, row in ROW_OF.items() if ROW_OF["core"] <= row < ROW_OF["support"]
            for path in (ROOT / folder).rglob("*.[ch]pp")]
    assert len(core) > 50 and of_harness.match('#include "support/signals.hpp"')
    found = {line for path in core for line in path.read_text().splitlines()
             if of_harness.match(line)}
    assert found <= {'#include "support/duration.hpp"'}  # Its Stopwatch is all in the header.
