#!/usr/bin/python3
"""Measures how runs scale with replicates, shards and threads, and what the paper costs."""
import os
import re
import statistics
import sys
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from measuring import PAPER_TABLES, Bench, Figure, Run, run_benchmarks

REPLICATES = 1000


def table1(bench: Bench, replicates: int, threads: int, *options: str) -> Run:
    return bench.measure("run", "paper/table1", "--overwrite", "--replicates", replicates,
                         "--threads", threads, *options)


def replicates(bench: Bench) -> Iterator[Figure]:
    small = sorted((table1(bench, REPLICATES, 2) for _ in range(3)), key=lambda run: run.seconds)[1]
    large = table1(bench, 10 * REPLICATES, 2, "--timing")
    timing = re.search(r"([\d.]+) s saving parts and ([\d.]+) s merging", large.errors)
    assert timing
    parts, merge = float(timing[1]), float(timing[2])
    yield Figure("Ten times the replicates: time", large.seconds / small.seconds, 11,
                 f"{small.seconds:.1f} s, {large.seconds:.1f} s")
    yield Figure("Ten times the replicates: memory", large.megabytes / small.megabytes, 1.5,
                 f"{small.megabytes:.0f} MB, {large.megabytes:.0f} MB")
    yield Figure("Saving, % of a run", 100 * (parts + merge) / large.seconds, 3,
                 f"parts {parts:.2f} s, merge and metrics {merge:.2f} s of {large.seconds:.1f} s")


def shards(bench: Bench) -> Iterator[Figure]:
    count = 1000
    command = ("run", "paper/table1", "--replicates", 4 * REPLICATES, "-o")
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        list(pool.map(lambda index: bench.measure(*command, "shards.h5", "--threads", 1, "--shard",
                                                  f"{index}/{count}"), range(1, count + 1)))
    merge = bench.measure("merge", "shards.h5")
    bench.measure(*command, "whole.h5")
    if bench.table("shards.h5") != bench.table("whole.h5"):
        sys.exit("The merged shards differ from one run.")
    yield Figure("Merging 1,000 shards, s", merge.seconds, 10,
                 f"{4 * REPLICATES} replicates, {merge.megabytes:.0f} MB")


def threads(bench: Bench) -> Iterator[Figure]:
    pairs = [[table1(bench, REPLICATES, count).seconds for count in (1, 2)] for _ in range(5)]
    yield Figure("Two threads against one", statistics.median(a / b for a, b in pairs), 1.85,
                 "; ".join(f"{a:.2f} s, {b:.2f} s" for a, b in pairs), at_least=True)


def paper(bench: Bench) -> Iterator[Figure]:
    run = bench.measure("run", *PAPER_TABLES, "-o", "paper", "--threads", 2)
    yield Figure("The six studies, s", run.seconds, 60, "two threads")
    yield Figure("The six studies, MB", run.megabytes, 200, "peak resident memory")
    bench.measure("run", *PAPER_TABLES, "-o", "auto", "--tuning", "auto")
    results = [f"{tuning}/table{k}.h5" for tuning in ("paper", "auto") for k in range(1, 7)]
    report = bench.measure("report", *results, "-o", "report.html")
    figures = (bench.folder / "report.html").read_text().count("<img ")
    yield Figure("Their report, s", report.seconds, 10, f"both tuning rules, {figures} figures")


if __name__ == "__main__":
    sys.exit(run_benchmarks(__doc__, replicates, shards, threads, paper))
