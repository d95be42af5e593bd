"""What the machine does to a worker is no failure of the method, and failures can be retried."""
import os
import signal
import time
from pathlib import Path

import pytest

from external_studies import in_python, in_r, metric, write_study
from harness import geesim
from sample_runs import computed, serial_table, started, status, table, wait_until

pytestmark = pytest.mark.heavy


def run(*options, output="s.h5", status=0):
    return geesim("run", "s.yaml", "-o", output, "--allow-external", *options, status=status)


def write_faulty(fault, replicates=12, **entry):
    """While the file `bad` exists, the method has the fault on about a third of the data sets."""
    Path("bad").touch()
    write_study({"method": "gee"}, in_python(f"""
def fit(d):
    if os.path.exists("bad") and d.seed % 3 == 0:
        print(d.seed, file=open("faults", "a"), flush=True)
        {fault}
    return [d.y.mean(), 1, 0]
geesim.serve(fit)""", **entry), replicates=replicates)


def faults():
    return Path("faults").read_text().split()


def sound_table(*options):
    Path("bad").unlink(missing_ok=True)
    return serial_table("--allow-external", *options, study="s.yaml")


@pytest.mark.parametrize("fault, message", [
    ("os.kill(os.getpid(), 9)", "died of signal 9"),
    ("os.fork() and os.kill(os.getpid(), 9); time.sleep(600)", "died of signal 9"),
    ("raise MemoryError", "ran out of memory")])
def test_a_fit_whose_worker_is_killed_stays_missing_after_three_attempts(fault, message):
    write_faulty(fault, replicates=3)
    assert message in run(status=3).stderr
    found = status("s.h5")
    assert found["failed_fits"] == 0 and 3 * found["missing_fits"] == len(faults()) > 0
    expected = sound_table()
    assert computed(run()) == found["missing_fits"]
    assert table("s.h5") == expected


def test_r_without_memory_leaves_its_fit_missing():
    write_study(in_r("serve(function(d) numeric(1e15))"), replicates=1)
    assert "ran out of memory: cannot allocate" in run("--threads", 1, status=3).stderr


def test_a_worker_that_is_killed_once_costs_nothing():
    write_faulty("os.remove('bad'); os.kill(os.getpid(), 9)")
    run("--threads", 1)
    assert len(faults()) == 1 and table("s.h5") == sound_table()


def test_a_method_that_is_always_killed_is_soon_left_alone():
    write_study({"method": "gee"}, in_python("""
def fit(d):
    print(1, file=open("faults", "a"), flush=True)
    os.kill(os.getpid(), 9)
geesim.serve(fit)"""), replicates=200)
    run("--threads", 1, status=3)
    assert len(faults()) == 15 and status("s.h5")["stored_fits"] == 200


def test_a_suspended_job_does_not_time_out():
    write_study(in_python("""
def fit(d):
    os.symlink(str(os.getpid()), "worker")
    while not os.path.exists("go"):
        time.sleep(0.01)
    time.sleep(0.3)
    return [1, 1, 0]
geesim.serve(fit)""", timeout=2), replicates=1)
    with started("run", "s.yaml", "-o", "s.h5", "--allow-external", "--threads", 1) as process:
        wait_until(Path("worker").is_symlink)
        job = [process.pid, int(os.readlink("worker"))]
        for member in job:
            os.kill(member, signal.SIGSTOP)
        time.sleep(2.5)
        Path("go").touch()
        for member in job:
            os.kill(member, signal.SIGCONT)
        assert process.wait() == 0
    assert metric(table("s.h5"), "failed") == {"mine": 0}


@pytest.mark.parametrize("fault, replicates", [("raise OSError", 12), ("time.sleep(600)", 3)])
def test_retry_failed_repeats_errors_and_timeouts_on_the_same_data(fault, replicates):
    write_faulty(fault, replicates, timeout=1 if "sleep" in fault else 60)
    run()
    failed = status("s.h5")["failed_fits"]
    assert failed > 0 and "--retry-failed" in geesim("status", "s.h5").stdout
    assert computed(run()) == 0
    assert computed(run("--retry-failed")) == failed
    assert sorted(faults()[:failed]) == sorted(faults()[failed:])
    expected = sound_table()
    assert computed(run("--retry-failed")) == failed
    assert table("s.h5") == expected


def test_each_shard_retries_its_own_failures_once():
    write_faulty("raise OSError")
    run()
    failed = status("s.h5")["failed_fits"]
    assert sum(computed(run("--retry-failed", "--shard", f"{i}/3")) for i in (1, 2, 3)) == failed
    geesim("merge", "s.h5")


def test_a_fit_that_did_not_converge_is_not_retried():
    write_faulty("return {'estimate': [1, 1, 0], 'converged': False}")
    run()
    assert status("s.h5")["failed_fits"] > 0 and computed(run("--retry-failed")) == 0


def test_a_retried_run_to_a_precision_ends_as_a_sound_one():
    goal = ["--until", "amse=0.02", "--min-replicates", 10]
    write_faulty("raise OSError")
    run(*goal)
    expected = sound_table(*goal)
    run(*goal, "--retry-failed")
    assert table("s.h5") == expected


def test_a_merge_prefers_a_fit_to_its_earlier_failure():
    write_faulty("raise OSError")
    run(output="failed.h5")
    expected = sound_table()
    run(output="sound.h5")
    geesim("merge", "a.h5", "failed.h5", "sound.h5")
    geesim("merge", "b.h5", "sound.h5", "failed.h5")
    assert table("a.h5") == table("b.h5") == expected
