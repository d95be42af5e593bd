#!/usr/bin/python3
"""Runs the study `calibration`, and rewrites the part of docs/calibration.md that comes of it."""
import argparse
import csv
import math
import resource
import tempfile
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from measuring import ROOT, Bench

PAGE = ROOT / "docs" / "calibration.md"
MARK = "<!-- bench/calibration.py writes all that follows. -->\n"
Row = dict[str, str]


@dataclass
class Share:
    """A share, and whether it is on the wrong side of its limit by more than chance."""

    value: float
    term: str
    fails: bool

    def __str__(self) -> str:
        text = "" if math.isnan(self.value) else f"{100 * self.value:.0f}"
        return f"**{text}**" if self.fails else text


def judged(row: Row | None, limit: float, at_least: bool = False) -> Share:
    if row is None or not row["value"]:
        return Share(math.nan, "", False)
    value = float(row["value"])
    chance = 2 * math.sqrt(limit * (1 - limit) / int(row["replicates"]))
    return Share(value, row["term"], (limit - value if at_least else value - limit) > chance)


class Outcome:
    """How one method fares on one design."""

    def __init__(self, rows: list[Row]) -> None:
        whole = {row["metric"]: row for row in rows if not row["term"]}
        intervals = [row for row in rows if row["metric"] == "coverage" and row["value"]]
        self.right = judged(whole["cf"], 1)
        self.extra = judged(whole.get("overfit"), 0.08)
        self.missing = judged(whole.get("underfit"), 0.1)
        self.failed = judged(whole["failed"], 0.005)
        intervals.sort(key=lambda row: float(row["value"]))
        self.coverage = judged(next(iter(intervals), None), 0.93, at_least=True)
        self.efficiency = float(whole.get("relative_efficiency", {}).get("value") or "nan")

    def faults(self) -> list[str]:
        faults = [(self.failed, "{:.0%} of the fits fail"),
                  (self.extra, "{:.0%} select a false term"),
                  (self.missing, "{:.0%} miss a true term"),
                  (self.coverage, "the interval of `{term}` covers {:.0%}")]
        return [words.format(share.value, term=share.term)
                for share, words in faults if share.fails]

    def columns(self) -> list[str]:
        efficiency = f"{self.efficiency:.2f}" if self.efficiency < 10 else f"{self.efficiency:.0f}"
        return [*map(str, (self.right, self.extra, self.missing, self.coverage, self.failed)),
                "" if math.isnan(self.efficiency) else efficiency]


def table(header: list[str], rows: list[list[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, ["---"] * len(header), *rows])


def report(rows: list[Row], seconds: float | None) -> str:
    by_series: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for row in rows:
        by_series[row["case"], row["method"]].append(row)
    outcomes = {series: Outcome(own) for series, own in by_series.items()}
    cases = list(dict.fromkeys(case for case, _ in outcomes))
    doubtful = [case for case in cases if outcomes[case, "rtgee"].faults()]
    replicates = max(int(row["replicates"]) for row in rows)

    text = (f"\n## Where the defaults cannot be trusted\n\nRTGEE keeps every limit on "
            f"{len(cases) - len(doubtful)} of the {len(cases)} designs, with {replicates} "
            "replicates each. These are the others.\n")
    if seconds is not None:
        text += f"The study takes {seconds:.0f} seconds of CPU time.\n"
    text += "\n" + table(["Design", "RTGEE", "SGEE"], [
        [case, *("; ".join(outcomes[case, method].faults()) or "keeps the limits"
                 for method in ("rtgee", "sgee"))] for case in doubtful])

    for group in dict.fromkeys(case.partition(": ")[0] for case in cases):
        text += f"\n## {group}\n\n" + table(
            ["Design", "Right", "Extra", "Missing", "Coverage", "Failed", "Efficiency",
             "SGEE: right", "SGEE: coverage"],
            [[case.partition(": ")[2], *outcomes[case, "rtgee"].columns(),
              str(outcomes[case, "sgee"].right), str(outcomes[case, "sgee"].coverage)]
             for case in cases if case.startswith(group + ": ")])
    return text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--geesim", type=Path, default=ROOT / "build" / "geesim")
    parser.add_argument("--result", type=Path, help="a finished run, in place of a new one")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.geesim.resolve(), Path(folder))
        seconds = None
        if options.result is None:
            bench.measure("run", "calibration", "-o", "calibration.h5")
            usage = resource.getrusage(resource.RUSAGE_CHILDREN)
            seconds = usage.ru_utime + usage.ru_stime
        result = options.result.resolve() if options.result else "calibration.h5"
        rows = list(csv.DictReader(bench.table(str(result)).splitlines()))
    PAGE.write_text(PAGE.read_text().partition(MARK)[0] + MARK + report(rows, seconds))


if __name__ == "__main__":
    main()
