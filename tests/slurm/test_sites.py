"""The rules of sites: whole nodes, memory, login shells, limits on the queue, the site file."""
import os
import re
from pathlib import Path

import pytest

from private_slurm import NODE_CPUS, ask, queue, wait_for_jobs
from sample_runs import serial_table, table, wait_until, write_study
from submitting import array_of, blocked, submit, task_logs, wrap

pytestmark = pytest.mark.usefixtures("idle_cluster")


def write_large_study():
    """Each thread needs tens of megabytes."""
    write_study(vary=None, replicates=2, estimators=[{"method": "gee"}], design={
        "subjects": 4000, "visits": 5, "covariates": {"count": 100}, "coefficients": [1]})


def memory_lines(*options):
    scripts = submit("--tasks", 1, "--dry-run", *options, output="unused.h5").stdout
    assert "task.sh" in scripts
    return re.findall(r"#SBATCH (--mem\S*)", scripts)


@pytest.mark.parametrize("options", [
    ["--", "-p", "whole"], ["--threads", 1, "--", "--part=whole"], ["--", "--exclusive"]])
def test_on_a_whole_node_a_task_uses_every_cpu_and_has_the_memory_for_them(options):
    write_large_study()
    assert memory_lines(*options)[0] == memory_lines("--threads", NODE_CPUS)[0] != memory_lines()[0]
    submit("--tasks", 1, "--wait", *options)
    assert f"Using {NODE_CPUS} of {NODE_CPUS} CPUs" in task_logs()[0]


@pytest.mark.parametrize("kind, is_whole", [("NODE", True), ("TOPO", True), ("USER", False)])
def test_whole_nodes_are_known_from_scontrol_where_sinfo_does_not_say(kind, is_whole, monkeypatch):
    wrap(monkeypatch, "sinfo", '"$real" "$@" | sed s/EXCLUSIVE/NO/; exit')
    wrap(monkeypatch, "scontrol",
         f'"$real" "$@" | sed "s/OverSubscribe=EXCLUSIVE/Exclusive={kind} OverSubscribe=NO/"; exit')
    for partition in "whole", "main":
        summary = submit("--tasks", 1, "--dry-run", "--", "-p", partition).stderr
        assert ("a whole node" in summary) == (is_whole and partition == "whole")


def test_a_task_that_gets_a_whole_node_unasked_keeps_within_its_memory(monkeypatch):
    write_large_study()
    wrap(monkeypatch, "sbatch", 'set -- --exclusive "$@"')
    submit("--tasks", 1, "--threads", 2, "--wait")
    threads = int(re.search(rf"Using (\d+) of {NODE_CPUS} CPUs", task_logs()[0])[1])
    assert threads >= 2 and memory_lines("--threads", threads) == memory_lines("--threads", 2)
    assert memory_lines("--threads", NODE_CPUS) != memory_lines("--threads", 2)


def test_a_task_asks_for_no_more_memory_than_a_whole_node_has(monkeypatch):
    write_large_study()
    wrap(monkeypatch, "sinfo", "echo 'big*|big|1-00:00:00|EXCLUSIVE|256|2000'; exit")
    assert memory_lines()[0] == "--mem=0M"


def test_a_site_that_rejects_any_request_for_memory(monkeypatch):
    wrap(monkeypatch, "sbatch", """for word; do [[ $word != *.sh ]] || script=$word; done
        if grep -q -e '^#SBATCH --mem' "$script"; then echo '--mem is not allowed'; exit 1; fi""")
    assert "--memory none" in submit("--tasks", 2, status=1).stderr
    submit("--tasks", 2, "--memory", "none", "--wait")
    assert table() == serial_table()


def test_memory_can_be_asked_for_by_the_cpu_or_be_left_to_the_environment(monkeypatch):
    whole, share = (int(re.search(r"\d+", memory_lines("--threads", 4, *options)[0])[0])
                    for options in ([], ["--memory", "cpu"]))
    assert 4 * share == whole
    array = array_of(submit("--tasks", 1, "--threads", 4, "--memory", "cpu", "--", "--hold"))
    assert f"MinMemoryCPU={share}M" in ask("scontrol", "show", "job", array)
    monkeypatch.setenv("SBATCH_MEM_PER_CPU", "500")
    assert not memory_lines()


def test_a_login_shell_has_what_the_profile_defines(monkeypatch):
    monkeypatch.setenv("HOME", os.getcwd())
    Path(".bash_profile").write_text('module() { echo "loaded $2"; }; cd /\n')
    submit("--tasks", 1, "--setup", "module load gcc", "--wait", status=3)
    submit("--tasks", 1, "--setup", "module load gcc", "--wait", "--login-shell")
    assert "loaded gcc" in task_logs(2)[0] and table() == serial_table()


def test_a_limit_on_the_queue_counts_other_jobs_and_leaves_each_shard_to_one_task():
    ask("sbatch", "--hold", "--array=0-2", "--output=/dev/null", "--wrap=true")
    assert "leaves no room" in submit("--tasks", 11, "--max-queued", 5, status=1).stderr
    others = queue()
    array = array_of(submit("--tasks", 11, "--max-queued", 8, "--setup", blocked()))
    assert len(queue()) == 7, "three tasks and the merge, with a place for the next merge"
    ask("scancel", f"{array}_1")
    wait_until(lambda: f"{array}_1" not in queue(), pause=0.1)
    assert "not submitted again: 7 tasks" in submit("--tasks", 11, "--max-queued", 8).stderr
    Path("hold").unlink()
    wait_until(lambda: queue() == others, pause=0.1)
    shards = re.findall(r"Shard (\d+)/11", "".join(task_logs(1) + task_logs(2)))
    assert sorted(map(int, shards)) == list(range(1, 12)) and table() == serial_table()


def test_a_limit_on_running_tasks_holds_past_the_size_of_an_array_and_across_submissions():
    hold = blocked()
    array = array_of(submit("--tasks", 12, "--max-running", 2, "--setup", hold))
    wait_until(lambda: "JobArrayTaskLimit" in queue("%r").values() and len(task_logs()) == 2, 0.1)
    ask("scancel", f"{array}_3")
    second = submit("--tasks", 12, "--max-running", 2, "--setup", hold)
    new = re.search(r"array jobs \d+, (\d+)", second.stdout)[1]
    wait_until(lambda: queue("%r")[f"{new}_0"] == "Dependency", pause=0.1)
    assert list(queue().values()).count("RUNNING") == 2
    Path("hold").unlink()
    wait_for_jobs()
    assert table() == serial_table()


def test_a_submission_from_within_a_job_inherits_none_of_its_resources(monkeypatch):
    for name, value in {"SLURM_JOB_ID": "99", "SLURM_CPUS_PER_TASK": "6",
                        "SBATCH_ARRAY_INX": "0-2"}.items():
        monkeypatch.setenv(name, value)
    submit("--tasks", 1, "--setup", 'echo "[$SLURM_CPUS_PER_TASK]"', "--", "--hold")
    assert len(queue()) == 2
    ask("scontrol", "release", *queue())
    wait_for_jobs()
    assert "[]" in task_logs()[0]


SITE = """
sbatch: [--partition=brief, --comment a b]
setup: echo first
threads: 2
memory: none
login_shell: true
max_queued: 6
max_running: 3
"""


def test_a_site_file_says_what_the_options_say_and_yields_to_them(monkeypatch):
    def preview(*options):
        return submit("--tasks", 8, "--dry-run", *options).stdout

    plain = preview()
    typed = preview("--setup", "echo first", "--threads", 2, "--memory", "none", "--login-shell",
                    "--max-queued", 6, "--max-running", 3,
                    "--", "--partition=brief", "--comment", "a b")
    Path("site.yaml").write_text(SITE)
    assert preview("--site", "site.yaml") == typed != plain
    monkeypatch.setenv("GEESIM_SITE", "site.yaml")
    assert preview() == typed
    monkeypatch.delenv("GEESIM_SITE")
    Path("config/geesim").mkdir(parents=True)
    Path("site.yaml").rename("config/geesim/site.yaml")
    assert preview() == typed and preview("--site", "none") == plain

    changed = preview("--threads", 4, "--setup", "echo second", "--", "-p", "main")
    assert "--cpus-per-task=4" in changed and "echo first\necho second" in changed
    assert "--time=0:03:00" in typed and "--time=0:03:00" not in changed


@pytest.mark.parametrize("text, message", [
    ("max_qeued: 60", "did you mean 'max_queued'"), ("\nmax_queued: 2", "site.yaml:2: max_queued"),
    ("memory: lots", "site.yaml:1: memory"), ("sbatch: [--array=1-3]", "sbatch: sbatch's --array"),
    ("sbatch: [--partition=a,b]", "'b' is no option"), ("- a", "site.yaml"),
    ("sbatch: ['--clusters=a,b']", "must name one cluster")])
def test_a_faulty_site_file_is_refused_before_anything_is_submitted(text, message):
    Path("site.yaml").write_text(text)
    assert message in submit("--tasks", 2, "--site", "site.yaml", status=2).stderr
    assert not queue() and not Path("r.h5.slurm").exists()
