"""Configuring against other versions of the libraries, which small CMake packages stand in for."""
import json
import re
import subprocess
from pathlib import Path

import pytest

from harness import GEESIM, ROOT

# As Eigen's does, it takes a request for 3.4 to mean any 3.x from 3.4 on.
VERSION_FILE = """
set(PACKAGE_VERSION {version})
if(PACKAGE_FIND_VERSION_MAJOR EQUAL {major} AND PACKAGE_FIND_VERSION VERSION_LESS_EQUAL {version})
  set(PACKAGE_VERSION_COMPATIBLE TRUE)
endif()
"""
CONFIG_FILE = """
add_library({target} INTERFACE IMPORTED)
target_include_directories({target} INTERFACE "{prefix}/include")
"""
FMT_12_CORE = "#ifdef FMT_DEPRECATED_HEAVY_CORE\n#include_next <fmt/core.h>\n#endif\n"
FLOORS = dict(re.findall(r"(?m)^ *geesim_require\((\S+) ([\d.]+)",
                         (ROOT / "cmake/dependencies.cmake").read_text()))


def package(name, version, target):
    prefix = Path(f"{name}-{version}").resolve()
    (prefix / "include").mkdir(parents=True)
    (prefix / f"{name}ConfigVersion.cmake").write_text(
        VERSION_FILE.format(version=version, major=version.split(".")[0]))
    (prefix / f"{name}Config.cmake").write_text(CONFIG_FILE.format(target=target, prefix=prefix))
    return prefix


def configure(*prefixes):
    return subprocess.run(
        ["cmake", "-S", ROOT, "-B", "build", "-DGEESIM_TESTS=OFF",
         "-DCMAKE_PREFIX_PATH=" + ";".join(map(str, prefixes))], capture_output=True, text=True)


def test_eigen_5_and_yaml_cpp_0_8_and_fmt_12_under_prefixes_reach_the_compiler():
    eigen = package("Eigen3", "5.0.1", "Eigen3::Eigen")
    yaml = package("yaml-cpp", "0.8.0", "yaml-cpp::yaml-cpp")
    fmt = package("fmt", "12.2.0", "fmt::fmt")
    (fmt / "include/fmt").mkdir()
    (fmt / "include/fmt/core.h").write_text(FMT_12_CORE)
    done = configure(eigen, yaml, fmt)
    assert done.returncode == 0, done.stderr

    units = json.loads(Path("build/compile_commands.json").read_text())
    scenarios = [unit["command"] for unit in units if "geesim_scenarios.dir" in unit["command"]]
    assert scenarios and all(str(prefix) in command
                             for prefix in (eigen, yaml, fmt) for command in scenarios)
    Path("use.cpp").write_text('#include <fmt/core.h>\nauto text = fmt::format("{}", 1);\n')
    compiler = scenarios[0].split(" -o ")[0]
    subprocess.run(f"{compiler} -fsyntax-only use.cpp", shell=True, check=True)


@pytest.mark.parametrize("name, version", [("CLI11", "1.9.1"), ("Eigen3", "3.3.9")])
def test_a_library_that_is_too_old_is_named_with_its_floor(name, version):
    done = configure(package(name, version, f"{name}::{name}"))
    assert done.returncode != 0
    assert f"needs {name} {FLOORS[name]} or later, and found {version}" in " ".join(
        done.stderr.split())


def test_the_manual_states_each_floor():
    manual = (ROOT / "docs/install.md").read_text()
    assert len(FLOORS) >= 7
    for name, floor in FLOORS.items():
        assert f"| {name.removesuffix('3').replace('_', '-')} | {floor} |" in manual


def glibc_symbols(path):
    """The name and version of each symbol of the C library that a file has or needs."""
    table = subprocess.run(["objdump", "-T", path], capture_output=True, text=True, check=True)
    found = re.findall(r"(?m)GLIBC_2\.(\d+)[.\d]*\)? +(\S+)$", table.stdout)
    return [(name, int(minor)) for minor, name in found]


def test_the_program_calls_nothing_that_glibc_2_28_lacks():
    loaded = subprocess.run(["ldd", GEESIM], capture_output=True, text=True, check=True).stdout
    libraries = re.findall(
        r"/\S+/(?:lib[cm]\.so\.6|libpthread\.so\.0|libdl\.so\.2|ld-linux\S+)", loaded)
    old = {name for path in libraries for name, minor in glibc_symbols(path) if minor <= 28}
    needed = {name for name, _ in glibc_symbols(GEESIM)}
    # The headers of a newer C library choose these names for calls that an older one has too.
    chosen_by_headers = re.compile(
        r"[fl]?stat(at)?(64)?|__isoc23_\w+|__libc_single_threaded|pthread_\w+_clock\w+")
    assert "chdir" in needed
    assert [name for name in needed - old if not chosen_by_headers.fullmatch(name)] == []
