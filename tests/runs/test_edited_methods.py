"""Fits by two versions of a method, or from two sets of libraries, are never mixed."""
import os
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import pytest

from external_studies import PYTHON_PROLOGUE, R_PROLOGUE, in_python, metric, write_study
from harness import geesim
from sample_runs import computed, preloading, status, table

PYTHON_SERVE = "geesim.serve(lambda d: [{}, -0.5, 0])"
R_SERVE = "serve(function(d) c({}, -0.5, 0))"


def run(*options, output="s.h5", study="s.yaml", status=0, **more):
    return geesim("run", study, "-o", output, "--allow-external", *options, status=status, **more)


def set_size(path, size):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_text(f"size = {size}\n" + "\n" * size)  # Python's cache goes by length too.


def importing():
    set_size("helper.py", 1)
    write_study({"method": "gee"},
                in_python("import helper\n" + PYTHON_SERVE.format("helper.size")))


@pytest.mark.parametrize("command, helper, script", [
    ([sys.executable, "mine.py"], "lib/helper.py",
     "import lib.helper as h\n" + PYTHON_PROLOGUE + PYTHON_SERVE.format("h.size")),
    ([sys.executable, "mine.py"], "helper.py",
     PYTHON_PROLOGUE + PYTHON_SERVE.format("__import__('helper').size")),
    ([sys.executable, "mine.py"], "helper.py",
     PYTHON_PROLOGUE + "exec(open('helper.py').read())\n" + PYTHON_SERVE.format("size")),
    (["Rscript", "--vanilla", "mine.R"], "helper.R",
     'source("helper.R")\n' + R_PROLOGUE + R_SERVE.format("size")),
    (["Rscript", "mine.R"], "lib/helper.R",
     R_PROLOGUE + R_SERVE.format('{source("lib/helper.R", local = TRUE, chdir = TRUE); size}')),
], ids=["import", "late import", "exec", "source first", "source in the fit"])
def test_an_edit_of_a_loaded_file_is_refused_and_pruning_keeps_the_rest(command, helper, script):
    Path(command[-1]).write_text(script)
    set_size(helper, 1)
    write_study({"method": "gee"}, {"method": "mine", "command": command})
    run("--threads", 1)
    with h5py.File("s.h5") as file:
        assert set(file["ingredients/name"].asstr()) - {command[-1]} == {"generators", helper}
    set_size(helper, 3)
    refusal = run("--replicates", 6, status=2).stderr
    assert f"the file {helper}, which it loads, has changed" in refusal and "--prune" in refusal
    assert computed(run("--replicates", 6, "--prune", "--threads", 1)) == 2 + 6
    assert metric(table("s.h5"), "amse")["mine"] == 4


def test_an_edit_of_ones_own_r_package_is_refused():
    def install(size):
        set_size("own/R/size.R", size)
        subprocess.run(["R", "CMD", "INSTALL", "--no-test-load", "-l", "library", "own"],
                       check=True, capture_output=True)
    for folder in "own", "library":
        Path(folder).mkdir()
    Path("own/DESCRIPTION").write_text("Package: own\nVersion: 1.0\n")
    Path("own/NAMESPACE").write_text("export(size)\n")
    Path("mine.R").write_text(R_PROLOGUE + '.libPaths("library")\n' + R_SERVE.format("own::size"))
    write_study({"command": ["Rscript", "mine.R"]})
    install(1)
    run("--threads", 1)
    install(2)
    assert "library/own/R/own.rdb, which it loads, has changed" in run(status=2).stderr


def test_undoing_the_edit_or_moving_the_folder_lets_the_run_go_on():
    Path("here").mkdir()
    os.chdir("here")
    importing()
    run()
    Path("helper.py").unlink()
    assert "is gone" in run(status=2).stderr
    set_size("helper.py", 1)
    os.chdir("..")
    os.rename("here", "there")
    assert computed(run("--replicates", 5, study="there/s.yaml", output="there/s.h5")) == 2


def test_shards_and_merges_do_not_mix_two_versions():
    importing()
    run("--shard", "1/2")
    set_size("helper.py", 3)
    assert "has changed" in run("--shard", "2/2", status=2).stderr
    run("--shard", "2/2", output="other.h5")
    assert "versions of the file helper.py" in geesim("merge", "s.h5", "other.h5", status=2).stderr
    shutil.copytree("other.h5.parts", "s.h5.parts", dirs_exist_ok=True)
    assert "another version of the file helper.py" in geesim("merge", "s.h5", status=3).stderr
    assert status("s.h5")["stored_fits"] == 4


@pytest.mark.parametrize("edited", ["helper.py", "mine.py"])
def test_an_edit_during_the_run_stops_it_before_the_new_version_is_stored(edited):
    set_size("helper.py", 1)
    write_study(in_python(f"""
import helper
def fit(d, calls=[]):
    calls.append(1)
    if len(calls) == 2:
        print("size = 3", file=open("{edited}", "a"), flush=True)
        os._exit(1)
    return [helper.size, -0.5, 0]
geesim.serve(fit)"""))
    assert f"{edited} changed during the run" in run("--threads", 1, status=2).stderr


def test_depends_covers_any_file_and_a_relative_interpreter_hides_no_script():
    Path("python").write_text(f'#!/bin/sh\nexec {sys.executable} "$@"\n')
    Path("python").chmod(0o755)
    Path("size.txt").write_text("1")
    entry = in_python(PYTHON_SERVE.format("int(open('size.txt').read())"), depends=["size.txt"])
    write_study({**entry, "command": ["./python", "mine.py"]})
    run()
    Path("size.txt").write_text("2")
    assert "depends:size.txt=" in run(status=2).stderr
    Path("size.txt").write_text("1")
    in_python(PYTHON_SERVE.format(2))
    assert "script=" in run(status=2).stderr
    Path("size.txt").unlink()
    assert "estimators.1.depends.1: cannot read" in run(status=2).stderr


def test_a_library_that_draws_other_data_is_noticed():
    other = preloading("""
        #include <dlfcn.h>
        extern "C" double erfc(double x) {
          static const auto real = reinterpret_cast<double (*)(double)>(dlsym(RTLD_NEXT, "erfc"));
          return real(x) * (1 + 3e-16);
        }""")
    write_study({"method": "gee"})
    run("--shard", "1/2")
    assert "libraries that draw the data" in run("--shard", "2/2", env=other, status=2).stderr
    run("--shard", "2/2", env=other, output="other.h5")
    assert "libraries that draw the data" in geesim("merge", "s.h5", "other.h5", status=2).stderr
    geesim("merge", "s.h5", env=other, status=3)
    assert computed(run()) == 2
