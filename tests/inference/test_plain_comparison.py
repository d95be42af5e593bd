"""`geesim fit` says when the robust fit and plain GEE disagree, and why."""
import itertools
import random

import pytest

from fitting import by_term, fit, write_rows
from harness import geesim

MODEL = ["--response", "y", "--subject", "id", "--time", "t", "--keep", "t"]


def drawn(seed, respond, subjects=100, visits=5):
    """`respond` makes a response of the stream, a normal mean, and the covariate `rare`."""
    draw, rows = random.Random(seed), []
    for subject in range(subjects):
        level, fixed = draw.gauss(0, 0.4), draw.gauss(0, 1)
        for time in range(visits):
            x, noise, flag = draw.gauss(0, 1), draw.gauss(0, 1), draw.randint(0, 1)
            rows.append({"id": subject, "t": time, "x": x, "fixed": fixed, "noise": noise,
                         "flag": flag, "y": respond(draw, 1 + 0.5 * x + level, flag)})
    return write_rows(rows)


def normal(draw, mean, _):
    return draw.gauss(mean, 1)


DEPARTURES = [
    ("skew", "to the right", lambda draw, mean, _: mean + draw.lognormvariate(0, 1)),
    ("mass", "are 0", lambda draw, mean, _: draw.gauss(mean + 5, 1) * (draw.random() > 0.25)),
    ("mass", "a floor", lambda draw, mean, _: max(1, draw.gauss(2 * mean - 1, 1))),
    ("outliers", "far out",
     lambda draw, mean, _: draw.gauss(mean, 1) + 10 * (draw.random() < 0.08)),
    ("outliers", "a few",
     lambda draw, mean, _: draw.gauss(mean, 30 if draw.random() < 0.02 else 1))]


@pytest.mark.parametrize("cause, words, respond", DEPARTURES, ids=[row[1] for row in DEPARTURES])
def test_a_disagreement_is_shown_with_its_cause(cause, words, respond):
    results = [fit(drawn(seed, respond), *MODEL) for seed in range(10)]
    found = [result for result in results if result["plain_gee"]["cause"] == cause
             and any("disagree" in note and words in note for note in result["notes"])]
    assert len(found) >= 8


def test_excess_zeros_among_counts_are_a_mass():
    def respond(draw, mean, _):
        return sum(draw.random() < 0.04 * (3 + mean) for _ in range(50)) * (draw.random() > 0.25)
    assert fit(drawn(1, respond), *MODEL, "--family", "poisson")["plain_gee"]["cause"] == "mass"


def test_the_plain_side_is_gee_of_the_chosen_model():
    path = drawn(1, DEPARTURES[3][2])
    result = fit(path, *MODEL)
    terms = [entry["term"] for entry in result["plain_gee"]["coefficients"]]
    plain = fit(path, *MODEL, "--method", "gee", "--covariates", ",".join(terms[1:]))
    for field in ["estimate", "se"]:
        assert by_term(result["plain_gee"], field) == pytest.approx(by_term(plain, field))
    table = geesim("fit", path, *MODEL).stdout.split("plain GEE disagree")[1]
    assert f"{by_term(plain)['intercept']:.3f}" in table


def test_the_standard_error_of_a_difference_is_its_spread():
    entries = [fit(drawn(seed, DEPARTURES[0][2]), *MODEL, "--covariates", "x", "--lambda", 0,
                   "--constant", 4.685)["plain_gee"]["coefficients"][1] for seed in range(100)]
    assert entries[0]["term"] == "x"
    squares = sum(entry["difference"] ** 2 for entry in entries)
    assert squares / sum(entry["difference_se"] ** 2 for entry in entries) == pytest.approx(
        1, abs=0.45)  # Three times the standard error of 100 squares.


def test_a_dropped_term_that_moves_the_mean_is_named():
    def respond(draw, mean, flag):
        return draw.gauss(mean, 1) + 20 * (flag and draw.random() < 0.25)
    result = fit(drawn(1, respond), *MODEL)
    assert [test["term"] for test in result["plain_gee"]["overlooked"]] == ["flag"]
    assert any("'flag' was dropped" in note for note in result["notes"])


def test_clean_data_seldom_get_a_note():
    designs = list(itertools.product([10, 30, 100], [2, 6], ["exchangeable", "ar1"], range(20)))
    alarms = 0
    for seed, (subjects, visits, correlation, _) in enumerate(designs):
        result = fit(drawn(seed, normal, subjects, visits), *MODEL, "--correlation", correlation)
        alarms += any("plain GEE" in note for note in result["notes"])
    assert alarms < 0.05 * len(designs)
