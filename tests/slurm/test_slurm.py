"""`geesim slurm submit`, against a real Slurm."""
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

from private_slurm import MAX_ARRAY_SIZE, ask, queue, wait_for_jobs
from sample_runs import run, serial_table, status, table, wait_until, write_gated_study, write_study
from submitting import array_of, blocked, submit, task_logs, wrap

pytestmark = pytest.mark.usefixtures("idle_cluster")


def test_a_submission_runs_from_a_frozen_study_with_its_options_and_cpus():
    expected = serial_table("--replicates", 20, "--seed", 3)
    done = submit("--tasks", 3, "--replicates", 20, "--seed", 3, "--threads", 2,
                  "--setup", 'echo "CPUs $SLURM_CPUS_PER_TASK in $SLURM_JOB_PARTITION"',
                  "--", "--partition", "brief", "--hold")
    assert "geesim status r.h5" in done.stdout
    Path("study.yaml").write_text("gone")
    ask("scontrol", "release", *queue())
    wait_for_jobs()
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
    array = array_of(submit("--tasks", 3, "--setup", blocked()))
    wait_until(lambda: len(task_logs()) == 3)
    ask("scancel", f"{array}_1")
    wait_until(lambda: f"{array}_1" not in queue(), pause=0.1)
    assert "shards=(2)" in submit("--tasks", 3, "--dry-run").stdout, "the others are in the queue"

    Path("hold").unlink()
    wait_for_jobs()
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
    # One task runs both shards, and is interrupted in the first.
    task = array_of(submit("--tasks", 2, "--max-queued", 3, "--allow-external", "--setup", gate))
    task += "_0"
    wait_until(Path("waiting").exists)
    ask(*interrupt, task)
    wait_until(lambda: queue()[task] == "PENDING", pause=0.1)
    assert (status()["stored_fits"], status()["failed_fits"]) == (13, 0)

    Path("gate").unlink()
    wait_for_jobs()
    log, = task_logs()
    assert f"stopped by {signal}" in log and re.findall(r"computed (\d+)", log) == ["11", "24"]
    assert re.findall(r"Shard (\d)", log) == ["1", "1", "2"]
    assert status()["merged"] and table() == serial_table("--allow-external")


PRECISION = ("--until", "cf=0.04", "--min-replicates", 20)


def rounds():
    return sorted(path.parent.name for path in Path("r.h5.slurm").glob("*/ended"))


def test_a_run_to_a_precision_uses_every_task_in_every_round_and_gives_the_serial_table():
    submit("--tasks", 5, *PRECISION, "--threads", 2, "--setup", "echo \"it's $((6 * 7))\"",
           "--", "--hold", "-p", "brief")
    ask("scontrol", "release", *queue())
    wait_for_jobs()
    assert table() == serial_table(*PRECISION) and len(rounds()) > 1
    for number in rounds():
        logs = task_logs(number)
        assert len(logs) == 5
        assert all("computed" in log and "Using 2 of 2" in log and "it's 42" in log for log in logs)


def test_waiting_follows_the_rounds_and_submits_them_where_a_job_may_not(monkeypatch):
    expected = serial_table(*PRECISION)
    assert submit("--tasks", 3, *PRECISION, "--wait", output="a.h5").stdout.count("Submitted") == 1
    assert table("a.h5") == expected

    wrap(monkeypatch, "sbatch", '[[ $PWD != *.slurm/* ]] || { echo "Use a login node."; exit 1; }')
    done = submit("--tasks", 3, *PRECISION, "--wait")
    assert done.stdout.count("Submitted") == len(rounds()) > 1 and table() == expected


def test_no_round_follows_one_in_which_a_task_failed():
    submit("--tasks", 3, *PRECISION, "--setup", "[[ $SLURM_ARRAY_TASK_ID != 1 ]] || false",
           "--wait", status=3)
    assert rounds() == ["1"] and not queue()
    submit("--tasks", 3, *PRECISION, "--wait")
    assert len(task_logs(2)) == 1 and table() == serial_table(*PRECISION)


def test_failed_fits_are_repeated_only_on_request():
    write_gated_study()
    script = Path("gated.py")
    script.write_text(script.read_text().replace(
        "def fit(data):", "def fit(data):\n    assert not os.path.exists('broken')"))
    Path("broken").touch()
    run("--allow-external")
    assert status()["failed_fits"] == 24
    Path("broken").unlink()
    assert "nothing to submit" in submit("--tasks", 2, "--allow-external").stdout
    done = submit("--tasks", 2, "--allow-external", "--retry-failed", "--wait")
    assert "24 fits to compute" in done.stderr
    assert status()["failed_fits"] == 0 and table() == serial_table("--allow-external")


def test_a_task_asks_for_the_memory_of_its_workers():
    def megabytes():
        text = submit("--tasks", 1, "--threads", 4, "--allow-external", "--dry-run").stdout
        return int(re.search(r"--mem=(\d+)M", text)[1])

    alone = megabytes()
    write_gated_study()
    script = Path("gated.py")
    script.write_text("ballast = b'x' * 150_000_000\n" + script.read_text())
    assert megabytes() >= alone + 4 * 150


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
    text = submit("--tasks", 7, "--dry-run", "--setup", "module load gcc", *PRECISION,
                  "--", "-pbrief").stdout
    assert not queue() and os.listdir() == ["study.yaml"]
    _, task, merge, commands = re.split(r"# ==== .* ====\n", text)
    assert "--time=0:03:00" in task and "--signal=B:USR1" in task and "module load gcc" in merge
    assert re.findall(r"--array=(\S+)", commands) == ["0-4", "0-1"] and "afterany" in commands
    checker = ["shellcheck", "-"] if shutil.which("shellcheck") else ["bash", "-n"]
    for script in (task, merge):
        subprocess.run(checker, input=script, text=True, check=True)
