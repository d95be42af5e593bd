#!/usr/bin/python3
"""Judges the default estimator on random designs, each awkward in several ways at once.

Every design has one question, whose term is kept. RTGEE's answer is set beside that of plain GEE
on all terms, and of the oracle, on the same data. Only designs whose robust and plain estimands
agree by construction count. Seeds below 1000 are for development, so report on others.
"""
import argparse
import csv
import itertools
import json
import math
import resource
import statistics
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from judge_designs import Design, draw_design
from measuring import ROOT, Bench

LEAST_COVERAGE = 0.92
MOST_ERROR_RATIO = 1.5
LEAST_SHARE_OF_DESIGNS = 0.98
CHANCE = 2  # A shortfall counts if it passes this many Monte Carlo standard errors.
WILD_DISTANCE = 8  # In standard errors: the fit's own, or the spread of plain GEE's estimates.
WILD_RATIO = 5  # Times the distance of plain GEE's estimate on the same data.
COLLAPSE = 0.01  # Of plain GEE's standard error, or squared error.


@dataclass
class Answer:
    """One converged fit's answer to the question."""

    error: float
    se: float
    covers: bool
    length: float


Answers = dict[int, Answer]  # By replicate. A failed fit has none.


def mean(values: Sequence[float]) -> float:
    return statistics.fmean(values) if values else math.nan


def median(values: Sequence[float]) -> float:
    known = [value for value in values if not math.isnan(value)]
    return statistics.median(known) if known else math.nan


def ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom > 0 else math.nan


def is_positive(differences: Sequence[float]) -> bool:
    """Whether the mean of paired differences is above 0 by more than chance."""
    if len(differences) < 2:
        return False
    return mean(differences) > CHANCE * statistics.stdev(differences) / math.sqrt(len(differences))


def coverage(answers: Answers) -> float:
    return mean([answer.covers for answer in answers.values()])


def error_ratio(own: Answers, other: Answers) -> float:
    both = own.keys() & other.keys()
    return ratio(sum(own[k].error ** 2 for k in both), sum(other[k].error ** 2 for k in both))


class Verdict:
    """How one estimator fares on one design."""

    def __init__(self, design: Design, replicates: int, own: Answers, plain: Answers,
                 oracle: Answers) -> None:
        self.design = design
        self.coverages = [coverage(answers) for answers in (own, plain, oracle)]
        self.error_ratio = error_ratio(own, plain)
        self.oracle_ratio = error_ratio(own, oracle)
        self.failed = replicates - len(own)
        self.plain_failed = replicates - len(plain)
        pairs = [(own[k], plain[k]) for k in own if k in plain]
        self.length_ratio = median([ratio(a.length, b.length) for a, b in pairs])

        chance = CHANCE * math.sqrt(LEAST_COVERAGE * (1 - LEAST_COVERAGE) / max(len(own), 1))
        self.undercovers = not own or (self.coverages[0] < LEAST_COVERAGE - chance
                                       and is_positive([b.covers - a.covers for a, b in pairs]))
        self.inefficient = not design.outliers and is_positive(
            [a.error ** 2 - MOST_ERROR_RATIO * b.error ** 2 for a, b in pairs])
        self.fails = is_positive([(k in plain) - (k in own) for k in range(1, replicates + 1)])

        # A wild fit can have a wild standard error, so plain GEE's spread is a second yardstick.
        spread = 1.4826 * median([abs(answer.error) for answer in plain.values()])
        far = [a for a, b in pairs if abs(a.error) > WILD_RATIO * abs(b.error)]
        self.wild = sum(abs(a.error) > WILD_DISTANCE * min(a.se, spread) for a in far)
        self.wild_by_distance = sum(abs(a.error) > WILD_DISTANCE * spread for a in far)
        self.collapsed = sum(a.se < COLLAPSE * b.se for a, b in pairs)

    def faults(self) -> list[str]:
        faults = {"UNDERCOVERS": self.undercovers, "INEFFICIENT": self.inefficient,
                  "FAILS": self.fails, "WILD": self.wild > 0, "COLLAPSES": self.collapsed > 0}
        return [name for name, found in faults.items() if found]

    def __str__(self) -> str:
        own, plain, oracle = self.coverages
        return (f"seed {self.design.seed} {'+'.join(self.faults()) or 'fine'}: covers {own:.2f} "
                f"(plain {plain:.2f}, oracle {oracle:.2f}), squared error x{self.error_ratio:.2f} "
                f"(x{self.oracle_ratio:.2f} the oracle's), length x{self.length_ratio:.2f}, "
                f"failed {self.failed} (plain {self.plain_failed}), wild {self.wild}, "
                f"collapsed {self.collapsed} | " + "; ".join(self.design.features))


def summarise(name: str, verdicts: Sequence[Verdict], replicates: int) -> bool:
    """Prints an estimator's figures, and returns whether enough designs keep both limits."""
    clean = [verdict for verdict in verdicts if not verdict.design.outliers]
    dirty = [verdict for verdict in verdicts if verdict.design.outliers]
    covering = sum(not verdict.undercovers for verdict in verdicts)
    efficient = sum(not verdict.inefficient for verdict in clean)
    both = sum(not (verdict.undercovers or verdict.inefficient) for verdict in verdicts)

    def share(count: int, among: Sequence[Verdict]) -> str:
        return f"{count} of {len(among)} ({ratio(count, len(among)):.1%})"

    def typical_error(among: Sequence[Verdict]) -> str:
        logs = [math.log(v.error_ratio) for v in among if v.error_ratio > COLLAPSE]
        return f"{math.exp(mean(logs)):.3f}"

    lines = {
        f"cover {LEAST_COVERAGE}, or as plain GEE does": share(covering, verdicts),
        f"clean, within {MOST_ERROR_RATIO} of its squared error": share(efficient, clean),
        "keep both limits": share(both, verdicts),
        "mean coverage": f"{mean([v.coverages[0] for v in verdicts]):.3f} "
                         f"(plain GEE {mean([v.coverages[1] for v in verdicts]):.3f})",
        "squared error over plain GEE's": f"{typical_error(clean)} clean, {typical_error(dirty)} "
                                          "with outliers (geometric means)",
        "interval over plain GEE's, clean": f"{median([v.length_ratio for v in clean]):.3f}",
        "failed fits": f"{sum(v.failed for v in verdicts)} of {len(verdicts) * replicates} "
                       f"(plain GEE {sum(v.plain_failed for v in verdicts)})",
        "wild fits": f"{sum(v.wild for v in verdicts)}, "
                     f"{sum(v.wild_by_distance for v in verdicts)} of them by distance",
        "collapsed standard errors": str(sum(v.collapsed for v in verdicts))}
    print(f"\n{name}", *(f"  {label:42}{text}" for label, text in lines.items()), sep="\n")
    return both >= LEAST_SHARE_OF_DESIGNS * len(verdicts)


def study_of(design: Design, options: argparse.Namespace) -> str:
    keep = f"keep: {json.dumps(design.keep)}"
    settings = [setting.replace("=", ": ", 1) for setting in options.set]
    judged = [", ".join([f"label: judged{k}", *([] if "method:" in own else ["method: rtgee"]),
                         keep, *settings, *([own] if own else [])])
              for k, own in enumerate(["", *options.estimator])]
    return design.study(options.replicates, [*judged, "label: plain, method: gee",
                                             f"label: oracle, method: oracle, {keep}"])


def answers_to(design: Design, bench: Bench, options: argparse.Namespace) -> dict[str, Answers]:
    """Runs the design, and gives each estimator's answers under its label."""
    name = f"seed{design.seed}"
    (bench.folder / f"{name}.yaml").write_text(study_of(design, options))
    bench.measure("run", f"{name}.yaml", "-o", f"{name}.h5", "--threads", options.threads)
    export = bench.measure("export", f"{name}.h5", "--terms", design.question).out
    (bench.folder / f"{name}.h5").unlink()
    answers: dict[str, Answers] = defaultdict(dict)
    for row in csv.DictReader(export.splitlines()):
        if row["status"] == "converged":
            truth, estimate, se, lower, upper = (
                float(row[key] or "nan") for key in ("truth", "estimate", "se", "lower", "upper"))
            answers[row["estimator"]][int(row["replicate"])] = Answer(
                estimate - truth, se, lower <= truth <= upper, upper - lower)
    return answers


def chosen_designs(options: argparse.Namespace) -> Iterator[Design]:
    drawn = (draw_design(seed, options.wedges)
             for seed in options.seeds or itertools.count(options.first_seed))
    if options.seeds:
        return drawn
    wanted = (design for design in drawn if bool(design.agreement()) != options.differing)
    return itertools.islice(wanted, options.designs)


def read_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--geesim", type=Path, default=ROOT / "build" / "geesim")
    parser.add_argument("--designs", type=int, default=300)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--seeds", type=int, nargs="+", help="these designs alone")
    parser.add_argument("--replicates", type=int, default=200)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE",
                        help="a key of every judged estimator; may be repeated")
    parser.add_argument("--estimator", action="append", default=[], metavar="'KEY: VALUE, ...'",
                        help="judge this variant too, on the same data; may be repeated")
    parser.add_argument("--differing", action="store_true",
                        help="run the designs whose estimands may differ, in place of the others")
    parser.add_argument("--no-wedges", dest="wedges", action="store_false",
                        help="parallel trials in place of stepped wedges, which need periods")
    parser.add_argument("--every", action="store_true", help="a line for every design")
    parser.add_argument("--print", type=int, metavar="SEED", help="print that study, and stop")
    return parser.parse_args()


def main() -> int:
    options = read_options()
    if options.print is not None:
        print(study_of(draw_design(options.print, options.wedges), options), end="")
        return 0
    names = ["default", *options.estimator]
    verdicts: list[list[Verdict]] = [[] for _ in names]
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(options.geesim.resolve(), Path(folder))
        for design in chosen_designs(options):
            answers = answers_to(design, bench, options)
            for k, name in enumerate(names):
                verdict = Verdict(design, options.replicates, answers[f"judged{k}"],
                                  answers["plain"], answers["oracle"])
                verdicts[k].append(verdict)
                if options.every or verdict.faults():
                    print(f"[{name}] {verdict}" if options.estimator else verdict, flush=True)
    met = [summarise(name, own, options.replicates) for name, own in zip(names, verdicts)]
    usage = [resource.getrusage(who) for who in (resource.RUSAGE_CHILDREN, resource.RUSAGE_SELF)]
    print(f"\n{sum(part.ru_utime + part.ru_stime for part in usage):.0f} seconds of CPU time")
    return 0 if met[0] else 1


if __name__ == "__main__":
    sys.exit(main())
