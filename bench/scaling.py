#!/usr/bin/env python3
"""Measures how runs scale, and prints each figure beside its target. Use a quiet machine.

Exits with 1 if a target is missed.
"""
import argparse
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


@dataclass
class Cost:
    seconds: float
    megabytes: float


@dataclass
class Figure:
    name: str
    value: float
    target: float
    detail: str
    at_least: bool = False

    def is_met(self) -> bool:
        return self.value >= self.target if self.at_least else self.value <= self.target


@dataclass
class Bench:
    program: Path
    folder: Path
    replicates: int

    def measure(self, *arguments: object) -> tuple[Cost, str]:
        """Runs geesim, and returns its cost and what it said on standard error."""
        with tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            process = subprocess.Popen([self.program, *map(str, arguments)], cwd=self.folder,
                                       stdout=subprocess.DEVNULL, stderr=errors)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            errors.seek(0)
            if process.returncode != 0:
                sys.exit(errors.read())
            return Cost(seconds, usage.ru_maxrss * 1024 / 1e6), errors.read()

    def table1(self, replicates: int, threads: int, *options: str) -> tuple[Cost, str]:
        return self.measure("run", "paper/table1", "--overwrite", "--replicates", replicates,
                            "--threads", threads, *options)

    def table(self, path: str) -> bytes:
        return subprocess.check_output([self.program, "table", path, "--format", "csv"],
                                       cwd=self.folder)


def growth_and_saving(bench: Bench) -> list[Figure]:
    small = sorted((bench.table1(bench.replicates, 2)[0] for _ in range(3)),
                   key=lambda cost: cost.seconds)[1]
    large, said = bench.table1(10 * bench.replicates, 2, "--timing")
    timing = re.search(r"([\d.]+) s saving parts and ([\d.]+) s merging", said)
    assert timing
    parts, merge = float(timing[1]), float(timing[2])
    return [
        Figure("Ten times the replicates: time", large.seconds / small.seconds, 11,
               f"{small.seconds:.1f} s, {large.seconds:.1f} s"),
        Figure("Ten times the replicates: memory", large.megabytes / small.megabytes, 1.5,
               f"{small.megabytes:.0f} MB, {large.megabytes:.0f} MB"),
        Figure("Saving, % of a run", 100 * (parts + merge) / large.seconds, 3,
               f"parts {parts:.2f} s, merge and metrics {merge:.2f} s of {large.seconds:.1f} s")]


def merging(bench: Bench) -> list[Figure]:
    shards, replicates = 1000, 4 * bench.replicates
    command = ("run", "paper/table1", "--replicates", replicates, "-o")
    with ThreadPoolExecutor(len(os.sched_getaffinity(0))) as pool:
        list(pool.map(lambda index: bench.measure(*command, "shards.h5", "--threads", 1, "--shard",
                                                  f"{index}/{shards}"), range(1, shards + 1)))
    cost, _ = bench.measure("merge", "shards.h5")
    bench.measure(*command, "whole.h5")
    if bench.table("shards.h5") != bench.table("whole.h5"):
        sys.exit("The merged shards differ from one run.")
    return [Figure("Merging 1,000 shards, s", cost.seconds, 10,
                   f"{replicates} replicates, {cost.megabytes:.0f} MB")]


def threads(bench: Bench) -> list[Figure]:
    pairs = [[bench.table1(bench.replicates, count)[0].seconds for count in (1, 2)]
             for _ in range(3)]
    return [Figure("Two threads against one", statistics.median(a / b for a, b in pairs), 1.85,
                   "; ".join(f"{a:.2f} s, {b:.2f} s" for a, b in pairs), at_least=True)]


def paper(bench: Bench) -> list[Figure]:
    cost, _ = bench.measure("run", *(f"paper/table{number}" for number in range(1, 7)),
                            "-o", "paper", "--threads", 2)
    return [Figure("The six studies: peak memory, MB", cost.megabytes, 200,
                   f"{cost.seconds:.1f} s on two threads")]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--geesim", type=Path, default=ROOT / "build" / "geesim")
    parser.add_argument("--replicates", type=int, default=1000,
                        help="of Table 1, in the smaller runs (default: 1000)")
    options = parser.parse_args()
    all_met = True
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.geesim.resolve(), Path(folder), options.replicates)
        for part in (growth_and_saving, merging, threads, paper):
            for figure in part(bench):
                all_met &= figure.is_met()
                target = f"{'>=' if figure.at_least else '<='} {figure.target:g}"
                print(f"{figure.name:34} {figure.value:7.2f}  target {target:8}"
                      f"{'met' if figure.is_met() else 'MISSED':7}({figure.detail})", flush=True)
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
