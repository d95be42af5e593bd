"""A small study, and ways to run, interrupt and inspect it."""
import json
import os
import re
import subprocess
import sys
import tempfile
import time
import zlib
from contextlib import contextmanager
from pathlib import Path

import h5py
import yaml

from harness import GEESIM, geesim

OUTLIERS = {"contamination": [{"target": "response", "fraction": 0.1, "add": 8}]}
FITS = 6  # In one replicate of the study: two cells and three estimators.

# An estimator that logs each of its fits. While the file `gate` exists, it hangs in every fit
# after the study's first few, so a test can act on a run that is certain to be under way.
GATED = """
import os, time
import geesim
import numpy as np

def fit(data):
    while os.path.exists("gate") and os.path.exists("calls") and os.path.getsize("calls") >= 6:
        open("waiting", "w").close()
        time.sleep(0.02)
    with open("calls", "a") as calls:
        calls.write(".")
    return {"estimate": (data.x * data.y[:, None]).mean(axis=0)}

geesim.serve(fit)
"""


def write_study(path="study.yaml", **changes):
    study = {
        "name": "small", "seed": 7, "replicates": 12,
        "design": {
            "subjects": 30, "visits": 4, "covariates": {"count": 6}, "coefficients": [1, -0.4],
            "errors": {"law": "student_t", "df": 4, "correlation": {"exchangeable": 0.5}}},
        "vary": {"case": {"clean": {}, "outliers": OUTLIERS}},
        "estimators": [{"method": ["sgee", "rsgee", "rtgee"]}],
        **changes}
    Path(path).write_text(yaml.safe_dump({key: value for key, value in study.items() if value},
                                         sort_keys=False))
    return path


def write_gated_study(**changes):
    Path("gated.py").write_text(GATED)
    gated = {"method": "gated", "command": [sys.executable, "gated.py"], "timeout": 600}
    return write_study(estimators=[{"method": "rtgee"}, gated], **changes)


def run(*options, study="study.yaml", output="r.h5", status=0):
    return geesim("run", study, "-o", output, *options, status=status)


def table(path="r.h5"):
    return geesim("table", path, "--format", "csv").stdout


def serial_table(*options, study="study.yaml"):
    """The table of one uninterrupted run on one thread."""
    with tempfile.TemporaryDirectory() as folder:
        run("--threads", 1, *options, study=study, output=folder)
        return table(*Path(folder).glob("*.h5"))


def status(path="r.h5"):
    return json.loads(geesim("status", path, "--format", "json").stdout)


def computed(done):
    """The number of fits that a run says it computed."""
    if "nothing left to compute" in done.stderr:
        return 0
    return int(re.search(r"computed (\d+) fit", done.stderr)[1])


def parts(path="r.h5"):
    return sorted(Path(f"{path}.parts").glob("[!.]*.h5"))


def records(*paths):
    """The bytes of every fit in the files, by cell, estimator and replicate, as h5py reads them."""
    found = {}
    for path in paths:
        with h5py.File(path, "r") as file:
            fits, coefficients = file["fits"][:], file["coefficients"][:].tobytes()
            size = file["coefficients"].dtype.itemsize
        columns = [fits[name].tolist() for name in (
            "cell", "estimator", "replicate", "first_coefficient", "coefficients",
            "status", "iterations")]
        columns += [fits[name].copy().view("u8").tolist()
                    for name in ("lambda", "constant", "mspe")]
        for cell, estimator, replicate, first, count, *rest in zip(*columns):
            values = (*rest, coefficients[(first - 1) * size:(first - 1 + count) * size])
            assert found.setdefault((cell, estimator, replicate), values) == values
    return found


def set_attribute(path, name, value):
    """Changes a file as another version of geesim would have written it, seal included."""
    with h5py.File(path, "r+") as file:
        file.attrs.modify(name, value)
    seal = b"geesim seal: bytes=%016d crc32=%08x"
    blank = re.sub(rb"geesim seal: bytes=\d+ crc32=\w{8}", seal % (0, 0), Path(path).read_bytes())
    Path(path).write_bytes(blank.replace(seal % (0, 0), seal % (len(blank), zlib.crc32(blank)), 1))


def preloading(code, folder="."):
    """An environment in which the functions of this C++ code take the place of the system's."""
    library = Path(folder, "preload.so").resolve()
    subprocess.run(["c++", "-std=c++20", "-shared", "-fPIC", "-xc++", "-", "-o", library, "-ldl"],
                   input=code, text=True, check=True)
    return {**os.environ, "LD_PRELOAD": str(library)}


@contextmanager
def started(*arguments, **options):
    """A running geesim, which is killed at the end if need be."""
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options}
    with subprocess.Popen([GEESIM, *map(str, arguments)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition, pause=0.02):
    """The limit only keeps a broken program from hanging the tests."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "the awaited state never came"
        time.sleep(pause)
