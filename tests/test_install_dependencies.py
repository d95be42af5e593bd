"""scripts/install-dependencies, with mocks in place of apt, sudo and the service managers."""
import os
import subprocess
from pathlib import Path

import pytest

from harness import ROOT

LOG = 'echo "${0##*/} $*" >>calls'
MOCKS = {
    "dpkg-query": '[ "$3" != munge ] || printf installed',
    "sudo": '[ "$1" = -n ] || exec "$@"',
    "apt-get": f'{LOG}; usr/sbin/policy-rc.d 2>/dev/null; echo "policy $?" >>calls; exit $FAILURE',
    "systemctl": LOG, "deb-systemd-helper": LOG, "update-rc.d": LOG}


def install(purpose, failure=0):
    """What it said, and what it called."""
    for folder in "bin", "usr/sbin":
        Path(folder).mkdir(parents=True)
    for name, code in MOCKS.items():
        Path("bin", name).write_text(f"#!/bin/sh\n{code}\n")
        Path("bin", name).chmod(0o755)
    done = subprocess.run([ROOT / "scripts/install-dependencies", purpose], text=True,
                          env={"PATH": f"{os.getcwd()}/bin:/usr/bin:/bin", "FAILURE": str(failure),
                               "DPKG_ROOT": os.getcwd()}, capture_output=True)
    assert done.returncode == failure, done.stderr
    return done.stderr, Path("calls").read_text()


def test_the_light_tests_need_no_daemon_browser_or_tex():
    said, calls = install("test")
    assert "r-base-core" in said and "r-base-core" in calls
    for word in "slurm", "munge", "mariadb", "chromium", "texlive", "systemctl":
        assert word not in calls


@pytest.mark.parametrize("failure", [0, 100])
def test_new_daemons_are_neither_started_nor_left_enabled(failure):
    said, calls = install("all", failure)
    assert "slurmctld" in said and "policy 101" in calls and not os.listdir("usr/sbin")
    for service in "slurmctld", "slurmd", "slurmdbd":
        assert f"systemctl disable {service}\n" in calls and f"rc.d {service} disable" in calls
    assert "munge" not in calls, "the machine had it before"
