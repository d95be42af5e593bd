"""A run keeps within the memory that it may use."""
import subprocess

import pytest

from external_studies import in_python
from harness import GEESIM
from sample_runs import serial_table, table, write_study

IN_NAMESPACE = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
MOCK_GROUP = """mount -t tmpfs none /sys/fs/cgroup && mkdir /sys/fs/cgroup/memory &&
    echo "$0" | tee /sys/fs/cgroup/memory.max >/sys/fs/cgroup/memory/memory.limit_in_bytes &&
    exec "$@" """


def within(megabytes, *arguments):
    """Runs geesim where its control group seems to have this limit, and returns its messages."""
    if subprocess.run([*IN_NAMESPACE, MOCK_GROUP, "0", "true"], capture_output=True).returncode:
        pytest.skip("this user cannot mount a tmpfs")
    done = subprocess.run([*IN_NAMESPACE, MOCK_GROUP, f"{megabytes}000000", GEESIM, *arguments],
                          capture_output=True, text=True)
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
