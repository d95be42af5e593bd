"""A run keeps within the memory that it may use."""
import subprocess
from pathlib import Path

import pytest

from external_studies import in_python
from harness import GEESIM
from sample_runs import serial_table, table, write_study

IN_MOCK_GROUP = ["unshare", "--map-root-user", "--mount", "sh", "-c",
                 'mount --bind group /sys/fs/cgroup && exec "$@"', "sh"]


def within(megabytes, *arguments):
    """Runs geesim where its control group seems to have this limit, and returns its messages."""
    Path("group/memory").mkdir(parents=True, exist_ok=True)
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        Path("group", name).write_text(f"{megabytes}000000\n")
    if subprocess.run([*IN_MOCK_GROUP, "true"], capture_output=True).returncode:
        pytest.skip("this user cannot mount a folder")
    done = subprocess.run([*IN_MOCK_GROUP, GEESIM, *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stderr


def test_large_data_sets_run_fewer_at_once_with_the_same_bits():
    write_study(replicates=4, vary={"subjects": [30, 20000]}, estimators=[{"method": "gee"}])
    command = ["run", "study.yaml", "--threads", "4", "-o"]
    notes = within(240, *command, "r.h5")
    assert notes.count("at a time") == 1
    assert "run 2 at a time, not 4, to keep within the 240 MB" in notes
    assert table() == serial_table()
    assert "at a time" not in within(2000, *command, "roomy.h5")
    assert "holds 2 of the largest" in within(240, "check", "study.yaml", "--threads", "4")


def test_the_memory_of_workers_counts():
    hungry = in_python("print(file=open('started', 'a'), flush=True)\n"
                       "ballast = numpy.ones(25 * 10**6)\ngeesim.serve(lambda d: d.x[0])")
    write_study(estimators=[hungry])
    notes = within(400, "run", "study.yaml", "--threads", "4", "--allow-external")
    assert "with their workers, run 1 at a time, not 4" in notes
    assert open("started").read() == "\n"
