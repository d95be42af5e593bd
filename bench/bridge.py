#!/usr/bin/python3
"""Measures what it costs to send a data set of Table 1's size to R or Python and score the answer.

The estimators do nothing, so the figure is an upper bound: it also has the drawing of the data and
the storing of the fit. Two runs of different lengths cancel the interpreter's start.
"""
import argparse
import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET_MILLISECONDS = 2
DESIGN = {"subjects": 100, "visits": 10, "covariates": {"count": 20},
          "coefficients": [0.7, 0.7, -0.4], "errors": {"law": "normal"}}
COMMANDS = {
    "R": ["Rscript", "-e", 'source(Sys.getenv("GEESIM_R")); '
          "serve(function(data) list(estimate = data$x[1, ], se = abs(data$x[2, ])))"],
    "Python": [sys.executable, "-c", "import geesim; "
               "geesim.serve(lambda data: {'estimate': data.x[0], 'se': abs(data.x[1])})"]}


def seconds_to_run(program: Path, command: list[str], replicates: int) -> float:
    study = {"name": "bridge", "replicates": replicates, "design": DESIGN,
             "estimators": [{"method": "nothing", "command": command}]}
    with tempfile.TemporaryDirectory() as folder:
        def geesim(*arguments: str) -> str:
            return subprocess.run([program, *arguments], cwd=folder, check=True, text=True,
                                  capture_output=True).stdout

        Path(folder, "study.yaml").write_text(json.dumps(study))
        start = time.perf_counter()
        geesim("run", "study.yaml", "-o", "bridge.h5", "--allow-external", "--threads", "1")
        seconds = time.perf_counter() - start
        if ",failed,,0," not in geesim("table", "bridge.h5", "--format", "csv"):
            sys.exit("fits failed:\n" + geesim("status", "bridge.h5"))
    return seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--geesim", type=Path, default=ROOT / "build" / "geesim")
    parser.add_argument("--fits", type=int, default=3000)
    options = parser.parse_args()

    slowest = 0.0
    for language, command in COMMANDS.items():
        short, long = (seconds_to_run(options.geesim.resolve(), command, replicates)
                       for replicates in (10, 10 + options.fits))
        milliseconds = 1000 * (long - short) / options.fits
        slowest = max(slowest, milliseconds)
        print(f"{language}: {milliseconds:.2f} ms a fit (target: under {TARGET_MILLISECONDS})")
    return int(slowest >= TARGET_MILLISECONDS)


if __name__ == "__main__":
    sys.exit(main())
