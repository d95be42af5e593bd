"""The tarball of scripts/package, in a root that holds nothing else."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from harness import GEESIM, ROOT
from sample_runs import records, run, table, write_study


def test_the_static_program_runs_a_study_in_an_empty_root_with_the_same_bits():
    chroot = shutil.which("chroot", path=os.environ["PATH"] + ":/usr/sbin")
    as_root = [] if os.geteuid() == 0 else ["unshare", "--map-root-user"]
    if subprocess.run([*as_root, chroot, "/", "true"]).returncode != 0:
        pytest.skip("an empty root needs root, or user namespaces")

    made = subprocess.run([ROOT / "scripts/package", "--tarball-only", GEESIM.parent, "out"],
                          capture_output=True, text=True)
    assert made.returncode == 0, made.stderr
    Path("root").mkdir()
    subprocess.run(["tar", "xf", made.stdout.strip(), "-C", "root", "--strip-components=1"],
                   check=True)
    assert sorted(os.listdir("root")) == ["bin", "share"] and os.listdir("root/bin") == ["geesim"]
    assert Path("root/share/doc/geesim/docs/cluster.md").exists()

    def inside(*arguments):
        done = subprocess.run([*as_root, chroot, "root", "/bin/geesim", *arguments],
                              capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    shutil.copy(write_study(), "root")
    inside("run", "study.yaml", "-o", "r.h5", "--shard", "1/2")
    inside("run", "study.yaml", "-o", "r.h5", "--threads", "2")
    run()
    assert records("root/r.h5") == records("r.h5")
    assert inside("table", "r.h5", "--format", "csv") == table()
    assert "RTGEE" in inside("run", "paper/table1", "--replicates", "1")
