#!/usr/bin/python3
"""Measures what it costs to send a data set of Table 1's size to R or Python and score the answer.

The estimators do nothing, so the figure is an upper bound: it also has the drawing of the data and
the storing of the fit. Two runs of different lengths cancel the interpreter's start.
"""
import json
import sys
from collections.abc import Iterator

from measuring import Bench, Figure, run_benchmarks

FITS = 3000
DESIGN = {"subjects": 100, "visits": 10, "covariates": {"count": 20},
          "coefficients": [0.7, 0.7, -0.4], "errors": {"law": "normal"}}
COMMANDS = {
    "R": ["Rscript", "-e", 'source(Sys.getenv("GEESIM_R")); '
          "serve(function(data) list(estimate = data$x[1, ], se = abs(data$x[2, ])))"],
    "Python": [sys.executable, "-c", "import geesim; "
               "geesim.serve(lambda data: {'estimate': data.x[0], 'se': abs(data.x[1])})"]}


def seconds_to_run(bench: Bench, command: list[str], replicates: int) -> float:
    study = {"name": "bridge", "replicates": replicates, "design": DESIGN,
             "estimators": [{"method": "nothing", "command": command}]}
    (bench.folder / "study.yaml").write_text(json.dumps(study))
    run = bench.measure("run", "study.yaml", "-o", "bridge.h5", "--overwrite", "--allow-external",
                        "--threads", 1)
    if ",failed,,0," not in bench.table("bridge.h5"):
        sys.exit("fits failed:\n" + bench.measure("status", "bridge.h5").out)
    return run.seconds


def languages(bench: Bench) -> Iterator[Figure]:
    for language, command in COMMANDS.items():
        short, long = (seconds_to_run(bench, command, count) for count in (10, 10 + FITS))
        yield Figure(f"{language}: ms a fit", 1000 * (long - short) / FITS, 2, f"{FITS} fits")


if __name__ == "__main__":
    sys.exit(run_benchmarks(__doc__, languages))
