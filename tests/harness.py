"""Runs the built program for the end-to-end tests."""
import csv
import io
import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
GEESIM = Path(os.environ.get("GEESIM", ROOT / "build" / "geesim")).resolve()


def geesim(*arguments, status=0, **options):
    """Runs geesim, checks its exit status and returns the finished process."""
    done = subprocess.run([GEESIM, *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == status, done.stderr
    return done


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def rscript(*arguments):
    """Runs R and returns what it printed."""
    done = subprocess.run(["Rscript", *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def yeast_file():
    """The yeast data, which cannot be shipped. Skips the test where they are absent."""
    path = Path(os.environ.get("GEESIM_YEAST", ROOT / "data" / "yeastG1.csv"))
    if not path.is_file():
        pytest.skip("the yeast data are absent: put them in data/yeastG1.csv or set GEESIM_YEAST")
    return path.resolve()
