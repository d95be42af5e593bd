#!/usr/bin/python3
"""Times geesim and R side by side, on the same data and one thread each.

geesim's time is the wall time of a whole `geesim run` over its replicates: generating, the start,
twelve tuned fits, metrics and storage. R fits one lmrob and twelve unpenalised geeglm.
"""
import json
import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from measuring import ROOT, Bench, Figure, run_benchmarks

CASE_3 = ("--set", "exclude=[{case: [Case 1, Case 2]}]")
ONE_THREAD = {**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def seconds_in_r(*arguments: object) -> float:
    script = Path(__file__).with_suffix(".R")
    return float(subprocess.check_output(["Rscript", script, *map(str, arguments)], env=ONE_THREAD))


def seconds_a_replicate(bench: Bench, study: str, replicates: int, *options: str) -> float:
    command = ("run", study, *CASE_3, "--overwrite", "--threads", 1, "--replicates", replicates)
    runs = [bench.measure(*command, *options) for _ in range(3)]
    return statistics.median(run.seconds for run in runs) / replicates


def against_r(bench: Bench, table: int, correlations: str, files: int, replicates: int,
              target: float) -> Iterator[Figure]:
    study = f"paper/table{table}"
    paths = [bench.folder / f"data{replicate}.csv" for replicate in range(1, files + 1)]
    for replicate, path in enumerate(paths, 1):
        path.write_text(bench.measure("generate", study, "--cell", 3, "--replicate", replicate).out)
    theirs = seconds_in_r("replicate", correlations, *paths)
    for tuning in ("paper", "auto"):
        ours = seconds_a_replicate(bench, study, replicates, "--tuning", tuning)
        yield Figure(f"Table {table}, {tuning}: times R's speed", theirs / ours, target,
                     f"{1000 * ours:.2f} ms against {theirs:.2f} s", at_least=True)


def few_covariates(bench: Bench) -> Iterator[Figure]:
    return against_r(bench, 1, "exchangeable,ar1,unstructured", 7, 2000, 200)


def many_covariates(bench: Bench) -> Iterator[Figure]:
    return against_r(bench, 3, "exchangeable,exchangeable,exchangeable", 3, 300, 500)


def yeast(bench: Bench) -> Iterator[Figure]:
    path = Path(os.environ.get("GEESIM_YEAST", ROOT / "data" / "yeastG1.csv")).resolve()
    if not path.is_file():
        print("The yeast data are absent: set GEESIM_YEAST to yeastG1.csv", file=sys.stderr)
        return
    runs = [bench.measure("fit", path, "--response", "y", "--subject", "id", "--time", "time",
                          "--keep", "time", "--format", "json") for _ in range(9)]
    ours = statistics.median(json.loads(run.out)["seconds"] for run in runs)
    whole = statistics.median(run.seconds for run in runs)
    theirs = seconds_in_r("yeast", path)
    yield Figure("Yeast: times geeglm's speed", theirs / ours, 5,
                 f"{1000 * ours:.1f} ms against {1000 * theirs:.0f} ms; "
                 f"{1000 * whole:.1f} ms for the whole command", at_least=True)


def subjects(bench: Bench) -> Iterator[Figure]:
    for tuning in ("paper", "auto"):
        times = [seconds_a_replicate(bench, "paper/table1", 100_000 // count, "--tuning", tuning,
                                     "--set", f"subjects={count}") for count in (100, 1000, 10000)]
        yield Figure(f"Ten times the subjects, {tuning}: time",
                     max(times[1] / times[0], times[2] / times[1]), 12,
                     ", ".join(f"{1000 * seconds:.1f}" for seconds in times)
                     + " ms at 100, 1,000 and 10,000")


if __name__ == "__main__":
    sys.exit(run_benchmarks(__doc__, few_covariates, many_covariates, yeast, subjects))
