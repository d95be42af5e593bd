#!/usr/bin/python3
"""Measures how far each tuning rule agrees with the paper's Tables 1 to 6."""
import csv
import statistics
import sys
from collections.abc import Iterator

from measuring import PAPER_TABLES, Bench, Figure, run_benchmarks

Row = dict[str, str]
SEEDS = range(1, 11)
RESULTS = [f"tables/table{number}.h5" for number in range(1, 7)]


def run_and_compare(bench: Bench, *options: object) -> list[Row]:
    bench.measure("run", *PAPER_TABLES, "-o", "tables", "--overwrite", *options)
    comparison = bench.measure("compare", *RESULTS, "--format", "csv").out
    return list(csv.DictReader(comparison.splitlines()))


def only(rows: list[Row], **wanted: str) -> list[Row]:
    return [row for row in rows if wanted.items() <= row.items()]


def ratio(row: Row) -> float:
    return float(row["value"]) / float(row["published"])


def percent_of_rows(name: str, hits_by_seed: list[list[bool]], target: float) -> Figure:
    shares = [100 * statistics.fmean(hits) for hits in hits_by_seed]
    return Figure(name, statistics.fmean(shares), target,
                  "by seed: " + ", ".join(f"{share:.1f}" for share in shares), at_least=True)


def agreeing(runs: list[list[Row]], metric: str) -> list[list[bool]]:
    return [[row["verdict"] == "agree" for row in only(run, metric=metric)] for run in runs]


def stored_rows(bench: Bench, paths: list[str]) -> list[Row]:
    return [row for path in paths for row in csv.DictReader(bench.table(path).splitlines())]


def paper(bench: Bench) -> Iterator[Figure]:
    runs = [run_and_compare(bench, "--seed", seed) for seed in SEEDS]
    near = [[ratio(row) <= 1.5 for row in only(run, metric="mmspe")] for run in runs]
    yield percent_of_rows("CF agrees, % of rows", agreeing(runs, "cf"), 92)
    yield percent_of_rows("MMSPE within 1.5 times, % of rows", near, 93)
    for metric in ("c", "ic", "mmspe"):
        print(f"{metric} agrees in", percent_of_rows("", agreeing(runs, metric), 0).value)

    runs = [run_and_compare(bench, "--replicates", 300)]
    yield percent_of_rows("CF agrees at 300 replicates", agreeing(runs, "cf"), 85)
    runs = [run_and_compare(bench, "--replicates", 1000)]
    print("at 1,000 replicates, CF agrees in", percent_of_rows("", agreeing(runs, "cf"), 0).value)
    for method in ("sgee", "rsgee", "ersgee", "rtgee"):
        own = only(runs[0], method=method)
        print(method, "CF", statistics.fmean(float(row["value"]) for row in only(own, metric="cf")),
              "MMSPE ratio", statistics.geometric_mean(map(ratio, only(own, metric="mmspe"))))
    rows = only(stored_rows(bench, RESULTS[:3]), metric="relative_efficiency", case="Case 1")
    lowest = min(float(row["value"]) for row in rows if row["method"] != "sgee")
    yield Figure("Lowest robust efficiency, Case 1", lowest, 1, "Tables 1 to 3", at_least=True)


def auto(bench: Bench) -> Iterator[Figure]:
    rows = only(run_and_compare(bench, "--tuning", "auto", "--replicates", 500), method="rtgee")
    cf = [float(row["value"]) for row in only(rows, metric="cf")]
    yield Figure("RTGEE: mean CF, %", 100 * statistics.fmean(cf), 98.5, "54 rows", at_least=True)
    yield Figure("RTGEE: lowest CF, %", 100 * min(cf), 95, "54 rows", at_least=True)
    yield Figure("RTGEE: MMSPE over the published",
                 statistics.geometric_mean(map(ratio, only(rows, metric="mmspe"))), 0.75,
                 "geometric mean")

    rows = stored_rows(bench, RESULTS)
    for correlation in ("exchangeable", "ar1", "unstructured"):
        intervals = only(rows, method="rtgee", metric="coverage", correlation=correlation)
        coverage = 100 * statistics.fmean(float(row["value"]) for row in intervals)
        yield Figure(f"Coverage off 95%, {correlation}", abs(coverage - 95), 1, f"{coverage:.1f}%")


if __name__ == "__main__":
    sys.exit(run_benchmarks(__doc__, paper, auto))
