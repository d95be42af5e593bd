"""`geesim slurm submit`, against a real Slurm."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import geesim
from private_slurm import MAX_ARRAY_SIZE, ask, empty_queue, private_slurm, queue
from sample_runs import run, serial_table, status, table, wait_until, write_gated_study, write_study


@pytest.fixture(scope="module")
def cluster():
    with private_slurm():
        yield


@pytest.fixture(autouse=True)
def idle_cluster(cluster, scratch_folder):
    write_study()
    yield
    empty_queue()


def submit(*options, study="study.yaml", output="r.h5", status=0):
    return geesim("slurm", "submit", study, "-o", output, *options, status=status)


def array_of(done):
    return re.search(r"array jobs? (\d+)", done.stdout)[1]


def task_logs(submission=1):
    return [log.read_text() for log in sorted(Path(f"r.h5.slurm/{submission}/logs").glob("task*"))]


def test_a_submission_runs_from_a_frozen_study_with_its_options_and_cpus():
    expected = serial_table("--replicates", 20, "--seed", 3)
    done = submit("--tasks", 3, "--replicates", 20, "--seed", 3, "--threads", 2,
                  "--setup", 'echo "CPUs $SLURM_CPUS_PER_TASK in $SLURM_JOB_PARTITION"',
                  "--", "--partition", "brief", "--hold")
    assert "geesim status r.h5" in done.stdout
    Path("study.yaml").write_text("gone")
    ask("scontrol", "release", *queue())
    wait_until(lambda: not queue(), pause=0.1)
    assert status()["merged"] and table() == expected
    assert ["CPUs 2 in brief" in log for log in task_logs()] == [True] * 3

    write_study()
    assert "nothing to submit" in submit("--tasks", 3, "--replicates", 20, "--seed", 3).stdout


def test_more_tasks_than_an_array_holds_on_a_path_with_spaces_and_quotes():
    folder = Path("it's a \"folder\" $HOME `id` 100%j é")
    folder.mkdir()
    study = write_study(folder / "my study.yaml")
    tasks = 2 * MAX_ARRAY_SIZE + 1
    submit("--tasks", tasks, "--wait", study=study, output=folder / "r 1.h5")
    assert table(folder / "r 1.h5") == serial_table()
    assert len(list((folder / "r 1.h5.slurm/1/logs").glob("task*"))) == tasks


def test_a_backslash_in_the_path_does_no_harm():
    submit("--tasks", 2, "--wait", output="a\\b%j/r.h5")
    assert table("a\\b%j/r.h5") == serial_table()


def test_submitting_again_runs_only_the_cancelled_task():
    Path("hold").touch()
    hold = f"while [[ -e {Path('hold').resolve()} ]]; do sleep 0.05; done"
    array = array_of(submit("--tasks", 3, "--setup", hold))
    wait_until(lambda: len(task_logs()) == 3)
    ask("scancel", f"{array}_1")
    wait_until(lambda: f"{array}_1" not in queue(), pause=0.1)
    assert "shards=(2)" in submit("--tasks", 3, "--dry-run").stdout, "the others are in the queue"

    Path("hold").unlink()
    wait_until(lambda: not queue(), pause=0.1)
    assert "24 of 72 fits missing" in Path("r.h5.slurm/1/logs/merge.log").read_text()
    submit("--tasks", 3, "--wait")
    log, = task_logs(2)
    assert "Shard 2/3" in log and "computed 24 fits" in log
    assert table() == serial_table()


@pytest.mark.parametrize("interrupt, signal", [
    (["scancel", "--batch", "--signal=USR1"], "SIGUSR1"), (["scontrol", "requeue"], "SIGTERM")],
    ids=["warned of the time limit", "pre-empted"])
def test_an_interrupted_task_saves_and_goes_on_after_a_requeue(interrupt, signal):
    write_gated_study()
    # The gate closes after the pilot, and only for the task's first attempt.
    gate = ("[[ $SLURM_RESTART_COUNT || ! $SLURM_ARRAY_JOB_ID ]] || "
            "{ rm ../../calls; touch ../../gate; }")
    task = array_of(submit("--tasks", 1, "--allow-external", "--setup", gate)) + "_0"
    wait_until(Path("waiting").exists)
    ask(*interrupt, task)
    wait_until(lambda: queue()[task] == "PENDING", pause=0.1)
    assert (status()["stored_fits"], status()["failed_fits"]) == (13, 0)

    Path("gate").unlink()
    wait_until(lambda: not queue(), pause=0.1)
    log, = task_logs()
    assert f"stopped by {signal}" in log and f"computed {48 - 13} fits" in log
    assert status()["merged"] and table() == serial_table("--allow-external")


def test_a_run_to_a_precision_gives_the_serial_table():
    submit("--tasks", 3, "--until", "cf=0.04", "--wait")
    assert table() == serial_table("--until", "cf=0.04")


def test_waiting_fails_if_the_tasks_fail():
    done = submit("--tasks", 2, "--setup", "no-such-module-command", "--wait", status=3)
    assert "72 of 72 fits missing" in done.stderr
    assert all("no-such-module-command" in log for log in task_logs())


def test_a_rejected_job_is_an_error_and_leaves_no_claim():
    assert "invalid partition" in submit("--tasks", 2, "--", "-p", "absent", status=1).stderr
    assert "--array" in submit("--tasks", 2, "--", "--array=1-3", status=2).stderr
    assert not queue()
    run("--seed", 8)


def test_a_dry_run_prints_sound_scripts_within_the_partitions_limit_and_does_nothing():
    text = submit("--tasks", 7, "--dry-run", "--setup", "module load gcc", "--", "-pbrief").stdout
    assert not queue() and os.listdir() == ["study.yaml"]
    _, task, merge, commands = re.split(r"# ==== .* ====\n", text)
    assert "--time=0:03:00" in task and "--signal=B:USR1" in task and "module load gcc" in merge
    assert re.findall(r"--array=(\S+)", commands) == ["0-4", "0-1"] and "afterany" in commands
    checker = ["shellcheck", "-"] if shutil.which("shellcheck") else ["bash", "-n"]
    for script in (task, merge):
        subprocess.run(checker, input=script, text=True, check=True)
