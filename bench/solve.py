#!/usr/bin/python3
"""Measures how near `geesim solve` comes to the closed form for a two-arm trial, and how soon.

The trial has four visits with an exchangeable correlation of 0.5, and compares the arms' means. The
closed form is the size at which the t test on the subjects' means has a power of 0.8.
"""
import json
import math
import sys
from collections.abc import Iterator

from scipy import optimize, stats

from measuring import Bench, Figure, run_benchmarks

SD_OF_A_MEAN = math.sqrt((1 + 3 * 0.5) / 4)


def closed_form(effect: float) -> float:
    def power(n: float) -> float:
        shift = effect / SD_OF_A_MEAN * math.sqrt(n / 4)
        return float(stats.nct.sf(stats.t.isf(0.025, n - 2), n - 2, shift))

    return float(optimize.brentq(lambda n: power(n) - 0.8, 10, 2000))


def two_arms(bench: Bench) -> Iterator[Figure]:
    for effect in (0.5, 0.3, 0.2):
        design = {"subjects": 100, "visits": 4, "coefficients": [effect], "terms": "arm",
                  "covariates": {"columns": {"arm": {"levels": ["a", "b"], "balanced": True}}},
                  "errors": {"correlation": {"exchangeable": 0.5}}}
        study = {"design": design, "report": ["arm=b"], "estimators": [{"method": "gee"}]}
        (bench.folder / "trial.yaml").write_text(json.dumps(study))
        run = bench.measure("solve", "trial.yaml", "--overwrite", "--format", "json")
        [answer] = json.loads(run.out)
        exact = closed_form(effect)
        yield Figure(f"effect {effect}: % from the closed form",
                     100 * abs(answer["value"] / exact - 1), 3,
                     f"{answer['value']} for {exact:.1f}")
        yield Figure(f"effect {effect}: seconds", run.seconds, 10,
                     f"{answer['replicates']} replicates")


if __name__ == "__main__":
    sys.exit(run_benchmarks(__doc__, two_arms))
