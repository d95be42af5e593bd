"""The Python package, installed outside the checkout from its wheel and from a git URL."""
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from harness import GEESIM, ROOT

BUILD = GEESIM.parent
EXAMPLES = "".join(re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/python.md").read_text()))
pytestmark = pytest.mark.skipif(not Path("/usr/include/pybind11").is_dir(), reason="needs pybind11")


def run(*command, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "GEESIM"}
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True,
                          env=environment | variables)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def install(folder, source, **variables):
    """Into a new environment that sees the system's NumPy, and returns that one's programs."""
    run(sys.executable, "-m", "venv", "--system-site-packages", folder)
    run(folder / "bin/pip", "install", "--no-index", "--no-cache-dir", source, **variables)
    return folder / "bin"


def check_the_manuals_examples(programs):
    Path("examples").symlink_to(ROOT / "examples")
    printed = run(programs / "python", "-c", EXAMPLES)
    assert "arm=treated:week" in printed and "rejection" in printed
    assert "RTGEE" in run(programs / "geesim", "run", "paper/table1", "--replicates", 1)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    wheel = run(ROOT / "scripts/package", "--wheel-only", BUILD, folder, PYTHON=sys.executable)
    return install(folder / "an environment", wheel.strip())


def test_the_wheel_runs_the_manuals_examples_and_gives_the_command(installed):
    check_the_manuals_examples(installed)


def test_the_wheel_needs_none_of_geesims_libraries(installed):
    [extension] = installed.parent.rglob("geesim/_core*.so")
    needed = re.findall(r"NEEDED +([a-z]+)", run("objdump", "-p", extension, installed / "geesim"))
    assert "libc" in needed
    assert set(needed) <= {"libc", "libm", "libstdc", "libgcc", "libgomp", "ld"}


def test_the_installed_package_passes_its_own_tests(installed):
    run(installed / "python", "-B", "-m", "pytest", "-q", "-p", "no:cacheprovider",
        ROOT / "packages/python/tests")


def test_it_installs_from_a_git_url(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("the sources are not a git repository")
    # With this build's options, ccache has the objects already.
    options = re.findall(r"(?m)^(?:GEESIM_WERROR|CMAKE_CXX_COMPILER_LAUNCHER):.*",
                         (BUILD / "CMakeCache.txt").read_text())
    commit = run("git", "-C", ROOT, "rev-parse", "HEAD").strip()
    url = f"git+{ROOT.as_uri()}@{commit}#subdirectory=packages/python"
    check_the_manuals_examples(install(
        tmp_path / "environment", url, CMAKE_ARGS=" ".join(f"-D{option}" for option in options),
        TMPDIR=str(tmp_path), CCACHE_BASEDIR=str(tmp_path), CCACHE_NOHASHDIR="1"))
