"""How `geesim slurm submit` reads the queue: stuck jobs, lost answers and waiting."""
import re
import time
from pathlib import Path

import pytest

from private_slurm import PREFERENCES, ask, queue, wait_for_jobs
from sample_runs import serial_table, started, table, wait_until
from submitting import array_of, blocked, submit, task_logs, wrap

pytestmark = pytest.mark.usefixtures("idle_cluster")

TIMEOUT = ("echo 'sbatch: error: Batch job submission failed: Socket timed out on send/recv "
           "operation' >&2; exit 1")


@pytest.mark.parametrize("preference", ["SQUEUE_PARTITION", "SQUEUE_STATES"])
def test_a_preference_for_squeue_neither_doubles_the_tasks_nor_misleads_waiting(
        preference, monkeypatch):
    for other in PREFERENCES.keys() - {preference}:
        monkeypatch.delenv(other)
    first = submit("--tasks", 3, "--setup", blocked())
    with started("slurm", "submit", "study.yaml", "-o", "r.h5", "--tasks", 3, "--wait") as second:
        assert array_of(first) in second.stdout.readline()
        assert len(queue()) == 4, "three tasks, and only the new merge"
        Path("hold").unlink()
        assert second.wait(timeout=120) == 0
    assert not task_logs(2) and table() == serial_table()


def test_queued_tasks_are_known_by_another_path_and_under_another_name():
    Path("link").symlink_to(".")
    submit("--tasks", 3, "--", "--hold", "--job-name=mine")
    assert "not submitted again: 3 tasks" in submit("--tasks", 3, output="link/r.h5").stderr


@pytest.mark.parametrize("options, reason", [
    (["-p", "brief", "--time=10"], "PartitionTimeLimit"), (["-p", "wide"], "PartitionNodeLimit")])
def test_tasks_that_can_never_start_are_reported_and_then_replaced(options, reason):
    # The reason is PartitionConfig until the scheduler has looked closer.
    report = re.compile(rf"cannot start \(({reason}|PartitionConfig)\)\.\nSubmit again")
    assert report.search(submit("--tasks", 3, "--wait", "--", *options, status=1).stderr)
    wait_until(lambda: reason in queue("%r").values(), pause=0.1)
    stuck = queue()
    assert "Replacing 4 jobs" in submit("--tasks", 3, "--dry-run").stderr and queue() == stuck
    again = submit("--tasks", 3, "--", *options)
    assert report.search(again.stderr) and not queue().keys() & stuck
    submit("--tasks", 3, "--wait")
    assert table() == serial_table() and not queue()


def test_tasks_in_a_closed_partition_keep_their_place_unless_another_is_chosen():
    first = array_of(submit("--tasks", 2, "--", "-p", "closed"))
    wait_until(lambda: "PartitionDown" in queue("%r").values(), pause=0.1)
    assert array_of(submit("--tasks", 2, "--", "-p", "closed")) == first
    submit("--tasks", 2, "--wait")
    assert table() == serial_table() and not queue()


def test_a_quiet_sbatch_is_no_rejection():
    submit("--tasks", 7, "--wait", "--", "--quiet")
    assert table() == serial_table() and len(task_logs()) == 7


@pytest.mark.parametrize("acceptance", [
    '"$real" "$@" >/dev/null', '(sleep 0.5; "$real" "$@") &>/dev/null &'], ids=["at once", "late"])
def test_jobs_that_were_accepted_despite_a_timeout_are_found(acceptance, monkeypatch):
    wrap(monkeypatch, "sbatch", f"{acceptance}\n{TIMEOUT}")
    array = array_of(submit("--tasks", 3, "--", "--hold"))
    assert len(queue()) == 4 and f"{array}_2" in queue()
    assert "not submitted again: 3 tasks" in submit("--tasks", 3, "--dry-run").stderr
    ask("scontrol", "release", *queue())
    wait_for_jobs()
    assert table() == serial_table()


@pytest.mark.parametrize("message", ["Unexpected missing socket error", "Insane message length"])
def test_whatever_is_no_verdict_may_be_a_lost_answer(message, monkeypatch):
    wrap(monkeypatch, "sbatch", f"""if [[ $* == *task.sh* ]]; then
        (sleep 0.5; "$real" "$@") &>/dev/null &
        echo 'sbatch: error: Batch job submission failed: {message}' >&2; exit 1; fi""")
    submit("--tasks", 3, "--", "--hold")
    assert len(queue()) == 4, "three tasks and their merge"


@pytest.mark.parametrize("enforced", [False, True])
def test_an_invalid_account_is_final_only_where_accounts_are_enforced(enforced, monkeypatch):
    wrap(monkeypatch, "squeue", '"$real" "$@" | sed s/JobHeldUser/InvalidAccount/; exit')
    if enforced:
        wrap(monkeypatch, "scontrol",
             '"$real" "$@" | sed "/^AccountingStorageEnforce/s/none/associations,limits/"; exit')
    first = submit("--tasks", 2, "--", "--hold")
    assert ("cannot start (InvalidAccount)" in first.stderr) == enforced
    assert (array_of(submit("--tasks", 2, "--", "--hold")) != array_of(first)) == enforced


def test_the_array_is_cancelled_if_the_merge_is_lost_to_a_timeout(monkeypatch):
    wrap(monkeypatch, "sbatch", f"if [[ $* == *merge.sh ]]; then {TIMEOUT}; fi")
    done = submit("--tasks", 3, "--", "--hold", status=1)
    assert "Socket timed out" in done.stderr and "not in the queue" in done.stderr and not queue()


def test_waiting_asks_slurm_ever_less_often_and_bears_a_silence(monkeypatch):
    asked = Path("asked").resolve()
    wrap(monkeypatch, "squeue",
         f"echo $EPOCHSECONDS >>{asked}; (($(wc -l <{asked}) != 2)) || exit 1")
    with started("slurm", "submit", "study.yaml", "-o", "r.h5", "--tasks", 1, "--wait",
                 "--setup", blocked()) as waiting:
        waiting.stdout.readline()
        time.sleep(10)
        times = [int(line) for line in asked.read_text().split()]
        Path("hold").unlink()
        assert waiting.wait(timeout=120) == 0
    # One question comes before the submission. A slow machine can only lengthen the pauses.
    assert all(later - earlier >= least
               for earlier, later, least in zip(times, times[1:], [2, 6, 18, 54])), times
