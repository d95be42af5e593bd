"""Ways to submit the small study, and to stand in for a site's own Slurm programs."""
import os
import re
import shutil
from pathlib import Path

from harness import geesim
from private_slurm import SEARCH_PATH


def submit(*options, study="study.yaml", output="r.h5", status=0):
    return geesim("slurm", "submit", study, "-o", output, *options, status=status, timeout=300)


def array_of(done):
    return re.search(r"array jobs? (\d+)", done.stdout)[1]


def task_logs(submission=1):
    return [log.read_text() for log in sorted(Path(f"r.h5.slurm/{submission}/logs").glob("task*"))]


def blocked():
    """A line of setup that holds each job until the file `hold` is removed."""
    Path("hold").touch()
    return f"while [[ -e {Path('hold').resolve()} ]]; do sleep 0.05; done"


def wrap(monkeypatch, program, lines):
    """Runs lines of bash before one of Slurm's programs. In them, $real is that program."""
    wrapper = Path("bin", program).resolve()
    wrapper.parent.mkdir(exist_ok=True)
    real = shutil.which(program, path=SEARCH_PATH)
    wrapper.write_text(f'#!/bin/bash\nreal={real}\n{lines}\nexec "$real" "$@"\n')
    wrapper.chmod(0o755)
    monkeypatch.setenv("PATH", f"{wrapper.parent}:{os.environ['PATH']}")
