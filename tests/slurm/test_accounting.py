"""What needs a Slurm with an accounting database: --clusters, and the limits of a QOS."""
import os
import re
import socket
from contextlib import contextmanager
from pathlib import Path

import pytest

from private_slurm import ask, queue
from sample_runs import serial_table, table, wait_until
from submitting import submit

ACCOUNTING = True
pytestmark = pytest.mark.usefixtures("idle_cluster")


@contextmanager
def qos_limit(name, value):
    def change(to, is_seen):
        ask("sacctmgr", "-i", "modify", "qos", "normal", "set", f"{name}={to}")
        wait_until(lambda: is_seen(ask("scontrol", "show", "assoc_mgr", "flags=qos")), pause=0.1)

    number = value.split("=")[-1]
    change(value, lambda limits: f"={number}" in limits)
    try:
        yield
    finally:
        change(value.replace(number, "-1"), lambda limits: f"={number}" not in limits)


@pytest.mark.parametrize("how", ["option", "environment"])
def test_jobs_go_to_the_named_cluster_and_are_followed_and_replaced_there(how, monkeypatch):
    # The login node belongs to another cluster, whose controller is down.
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        settings = Path(os.environ["SLURM_CONF"]).read_text().replace("=private", "=login")
        Path("login.conf").write_text(
            re.sub(r"SlurmctldPort=\d+", f"SlurmctldPort={closed.getsockname()[1]}", settings))
        monkeypatch.setenv("SLURM_CONF", str(Path("login.conf").resolve()))
        monkeypatch.setenv("SLURM_CLUSTERS", "login" if how == "option" else "private")
        monkeypatch.setenv("SBATCH_CLUSTERS", "login")  # The weakest of the three.
        named = ["--cluster=private"] if how == "option" else []

        stuck = submit("--tasks", 7, "--wait", "--", *named, "-p", "wide", status=1)
        assert "scancel --clusters=private" in stuck.stdout and "cannot start" in stuck.stderr
        submit("--tasks", 7, "--wait", "--", *named, "-p", "brief")
    assert table() == serial_table() and not queue()


def test_no_other_user_can_reach_the_servers():
    assert os.readlink("/proc/self/ns/net") != os.readlink(f"/proc/{os.getppid()}/ns/net")
    assert Path(os.environ["SLURM_CONF"]).parent.stat().st_mode & 0o077 == 0


def test_tasks_with_more_cpus_than_the_qos_allows_are_replaced():
    with qos_limit("MaxTRESPerJob", "cpu=3"):
        stuck = submit("--tasks", 2, "--threads", 4, "--wait", status=1)
        assert "QOSMaxCpuPerJobLimit" in stuck.stderr
        submit("--tasks", 2, "--threads", 2, "--wait")
    assert table() == serial_table() and not queue()


def test_a_run_to_a_precision_keeps_within_the_queued_jobs_that_the_qos_allows():
    options = ("--until", "cf=0.04", "--min-replicates", 20)
    with qos_limit("MaxSubmitJobsPerUser", "4"):
        assert "--max-queued" in submit("--tasks", 20, *options, status=1).stderr
        done = submit("--tasks", 20, *options, "--max-queued", 4, "--wait")
    assert done.stdout.count("Submitted") == 1 and table() == serial_table(*options)
