"""The R package, built, checked and installed outside the checkout."""
import os
import re
import subprocess

import pytest

from harness import GEESIM, ROOT

PACKAGE = ROOT / "packages" / "r"
# The core is compiled once, by the check, and unoptimised. Other steps link this build's.
BUILT_CORE = {"GEESIM_BUILD": str(GEESIM.parent)}
QUICK_CORE = {"GEESIM_CMAKE_FLAGS": "-DCMAKE_BUILD_TYPE=None -DCMAKE_CXX_FLAGS=-DNDEBUG"}
OFFLINE = {"_R_CHECK_CRAN_INCOMING_REMOTE_": "false", "_R_CHECK_SYSTEM_CLOCK_": "false"}


def run(*command, cwd=None, **variables):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, cwd=cwd,
                          env={**os.environ, "GEESIM": str(GEESIM), **variables})
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def no_repository(folder):
    """A profile that names an empty repository, so that R asks no server about other packages."""
    (folder / "src/contrib").mkdir(parents=True)
    (folder / "src/contrib/PACKAGES").touch()
    (folder / "profile").write_text(f'options(repos = c(CRAN = "{folder.as_uri()}"))\n')
    return {"R_PROFILE_USER": str(folder / "profile")}


def test_the_package_has_the_programs_version():
    version = run(GEESIM, "--version").split()[1]
    assert f"\nVersion: {version}\n" in (PACKAGE / "DESCRIPTION").read_text()


def test_the_tarball_installs_and_passes_the_checks_of_cran(tmp_path):
    run(ROOT / "scripts/package", "--r-only", GEESIM.parent, tmp_path)
    [tarball] = tmp_path.glob("geesim_*.tar.gz")
    report = run("R", "CMD", "check", "--as-cran", "--no-manual", tarball,
                 **QUICK_CORE, **OFFLINE, **no_repository(tmp_path / "empty"))
    assert re.search(r"(?m)^Status: (OK|\d+ NOTEs?)$", report), report
    checked = tmp_path / "geesim.Rcheck"
    assert "FAIL 0 | WARN 0 | SKIP 0" in (checked / "tests/testthat.Rout").read_text()
    needed = run("objdump", "-p", checked / "geesim/libs/geesim.so")
    assert "libR" in needed and not re.search("hdf5|yaml", needed)


def test_it_installs_from_a_git_url_and_runs_its_example(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("these sources are no git repository")
    library = tmp_path / "library"
    library.mkdir()
    variables = {"R_LIBS": str(library), **BUILT_CORE, **no_repository(tmp_path / "empty")}
    run("Rscript", "-e", 'remotes::install_git(commandArgs(TRUE), subdir = "packages/r", '
        'git = "external", dependencies = FALSE)', ROOT.as_uri(), **variables)
    assert (library / "geesim/DESCRIPTION").exists()
    assert "RTGEE fit" in run("Rscript", "-e", "library(geesim); example(fit_gee)", **variables)
