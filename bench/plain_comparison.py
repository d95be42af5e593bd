#!/usr/bin/python3
"""Counts how often `geesim fit` says that plain GEE disagrees, on clean data and on other data."""
import itertools
import json
import sys
from collections.abc import Callable, Iterator

import numpy as np
import numpy.typing as npt

from measuring import Bench, Figure, run_benchmarks

Array = npt.NDArray[np.float64]
Departure = Callable[[np.random.Generator, Array, Array], Array]

DEPARTURES: dict[str, tuple[str, Departure]] = {
    "log-normal errors": ("skew", lambda draw, mean, errors: mean + np.e ** errors),
    "a fifth zeros": ("mass", lambda draw, mean, errors:
                      (5 + mean + errors) * (draw.random(len(mean)) > 0.2)),
    "a third at a floor": ("mass", lambda draw, mean, errors: np.maximum(mean + errors, -0.5)),
    "5% shifted by 10": ("outliers", lambda draw, mean, errors:
                         mean + errors + 10 * (draw.random(len(mean)) < 0.05))}


def fit(bench: Bench, seed: int, design: tuple[int, int, int], departure: Departure,
        *options: str) -> tuple[bool, str]:
    """Whether there is a note, and its cause. Covariates are of four kinds in turn."""
    subjects, visits, count = design
    draw = np.random.default_rng(seed)
    subject, time = np.divmod(np.arange(subjects * visits), visits)
    x = draw.normal(size=(len(subject), count))
    x[:, 1::4] = x[:subjects, 1::4][subject]
    x[:, 2::4] = x[:, 2::4] > 0.8
    x[:, 3::4] = np.exp(x[:, 3::4])
    errors = 0.6 * draw.normal(size=subjects)[subject] + 0.8 * draw.normal(size=len(subject))
    y = departure(draw, x[:, :4] @ np.array([0.7, 0.5, 0.5, 0]), errors)
    np.savetxt(bench.folder / "data.csv", np.column_stack([subject, time, y, x]), fmt="%.6g",
               delimiter=",", comments="",
               header=",".join(["id", "t", "y", *(f"x{j + 1}" for j in range(count))]))
    result = json.loads(bench.measure("fit", "data.csv", "--response", "y", "--subject", "id",
                                      "--time", "t", "--format", "json", *options).out)
    return (any("plain GEE" in note for note in result["notes"]),
            (result["plain_gee"] or {}).get("cause", ""))


def clean(bench: Bench) -> Iterator[Figure]:
    seeds = itertools.count()
    for subjects in [15, 30, 100, 500]:
        notes = [fit(bench, next(seeds), (subjects, visits, count), lambda _, mean, e: mean + e,
                     "--method", method, "--correlation", correlation)[0]
                 for visits, count, method, correlation, _ in itertools.product(
                     [3, 8], [4, 12], ["rsgee", "ersgee", "rtgee"],
                     ["independence", "exchangeable", "ar1"], range(10))]
        yield Figure(f"Clean, {subjects} subjects: % with a note", 100 * float(np.mean(notes)), 5,
                     f"{len(notes)} fits")


def departures(bench: Bench) -> Iterator[Figure]:
    for name, (cause, departure) in DEPARTURES.items():
        fits = [fit(bench, seed, (100, 5, 8), departure) for seed in range(100)]
        yield Figure(f"{name}: % with a note", sum(noted for noted, _ in fits), 80,
                     f"{sum(found == cause for _, found in fits)}% name {cause}", at_least=True)


if __name__ == "__main__":
    sys.exit(run_benchmarks(__doc__, clean, departures))
