"""An error or a stale answer at each file operation in turn. No stored fit may be lost.

Every operation on a name gets each fault. Of the many on open files, only the first of each kind
does, unless GEESIM_ALL_FAULTS is set, which takes some minutes.
"""
import os
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest

from harness import GEESIM, ROOT, geesim
from sample_runs import parts, preloading, records, run, serial_table, table, write_study

pytestmark = pytest.mark.heavy
RESULT = "store/r.h5"
RUN = ["run", "study.yaml", "-o", RESULT, "--threads", "1"]
COMMANDS = {"first run": RUN, "run": RUN, "merge": ["merge", RESULT], "status": ["status", RESULT]}
LOOK_UPS = ("stat", "lstat", "access", "open")
CHANGES = ("open ", "write", "fsync", "rename", "link", "unlink", "remove", "mkdir", "rmdir")


@pytest.fixture(scope="module")
def injector(tmp_path_factory):
    return preloading((ROOT / "tests/faults/inject.cpp").read_text(), tmp_path_factory.mktemp("so"))


def prepare(name):
    """Leaves a part and, but for the first run, a result. A run has a third of the fits to add."""
    write_study(replicates=3, vary=None, estimators=[{"method": "gee"}])
    if name != "first run":
        run("--shard", "1/3", output=RESULT)
        geesim("merge", RESULT, status=3)
    run("--shard", "2/3", output=RESULT)
    if name == "merge":
        run("--shard", "3/3", output=RESULT)


def snapshot():
    return {path: path.read_bytes() for path in Path("store").rglob("*") if path.is_file()}


def restore(files):
    shutil.rmtree("store")
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def stored():
    return records(*parts(RESULT), *Path("store").glob("r.h5"))


def positions(operations, kind):
    """From 1. An outage leaves the same files wherever it starts between two changes."""
    wanted = {"lag": LOOK_UPS, "outage": CHANGES}.get(kind, "")
    seen = set()
    for position, operation in enumerate(operations, 1):
        is_on_name = operation.split()[1].startswith("store")
        sort = re.sub(r"[0-9a-f]{16}", "", operation)
        is_new = is_on_name or sort not in seen or "GEESIM_ALL_FAULTS" in os.environ
        seen.add(sort)
        if is_new and operation.startswith(wanted):
            yield position, operation


def attempt(command, environment, **variables):
    return subprocess.run([GEESIM, *command], env={**environment, **variables}, text=True,
                          capture_output=True, timeout=120)


@pytest.mark.parametrize("kind", ["error", "outage", "stale", "lag"])
@pytest.mark.parametrize("name", COMMANDS)
def test_a_fault_at_any_file_operation_loses_no_fit(injector, name, kind):
    prepare(name)
    before, known, expected = snapshot(), stored(), serial_table()
    sound = attempt(COMMANDS[name], injector, FAULT_LOG="log")
    operations = Path("log").read_text().splitlines()
    assert sound.returncode == 0 and len(operations) > 50

    @cache
    def check_recovery(_shape):
        run(output=RESULT)
        assert table(RESULT) == expected and not parts(RESULT)

    noticed = 0
    for position, operation in positions(operations, kind):
        restore(before)
        done = attempt(COMMANDS[name], injector, FAULT=f"{kind} {position}")
        case = position, operation, done.stderr
        assert done.returncode in (0, 1, 2, 3), case
        noticed += done.returncode != 0
        after = snapshot()
        if name == "status":
            assert after == before, case
        elif not before.items() <= after.items():
            assert known.items() <= stored().items(), case
        # Only a denial that a file exists can make a status short of what is stored.
        if done.returncode == 0 and (name != "status" or kind in ("error", "outage")):
            assert done.stdout == sound.stdout, case
        check_recovery(frozenset(len(data) if path.suffix == ".h5" else path.name[:5]
                                 for path, data in after.items()))
    assert noticed > 0


def test_a_result_that_this_host_sees_in_an_older_state_is_not_replaced():
    prepare("run")
    shutil.copy(RESULT, "older.h5")
    geesim("merge", RESULT, status=3)
    run("--shard", "3/3", output=RESULT)
    known = stored()
    lagging = preloading("""
        #include <dlfcn.h>
        #include <cstring>
        #define LAG(name) extern "C" long old_##name(const char*, long, long) __asm__(#name); \\
          long old_##name(const char* path, long a, long b) { \\
            auto real = reinterpret_cast<decltype(&old_##name)>(dlsym(RTLD_NEXT, #name)); \\
            return real(std::strcmp(path, "store/r.h5") == 0 ? "older.h5" : path, a, b); }
        LAG(stat) LAG(lstat) LAG(open) LAG(open64)""")
    assert "can lag" in geesim("merge", RESULT, env=lagging, status=1).stderr
    assert stored() == known
    geesim("merge", RESULT)
    assert table(RESULT) == serial_table()


def test_a_file_system_without_hard_links_serves():
    prepare("first run")
    linkless = preloading('#include <cerrno>\nextern "C" int link() { errno = EPERM; return -1; }')
    geesim("merge", RESULT, env=linkless, status=3)
    geesim(*RUN, env=linkless)
    assert table(RESULT) == serial_table() and os.listdir("store") == ["r.h5"]


def test_no_file_is_locked_whatever_the_environment_says(injector):
    prepare("run")
    assert attempt(RUN, injector, FAULT_LOG="log", HDF5_USE_FILE_LOCKING="TRUE").returncode == 0
    assert "flock " not in Path("log").read_text()
