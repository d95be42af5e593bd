"""The solver, the tuning rules and the start, against plain R versions and robustbase."""
import itertools
import json
import math
import random
from pathlib import Path
from statistics import NormalDist

import pytest

from fitting import by_term, selected, write_rows
from harness import csv_rows, geesim, rscript

TRUTH = [0.7, 0.7, -0.4] + [0] * 17
BAD_LEVERAGE = "contamination=[{target: %s, fraction: 0.2, add: {law: normal, mean: %s}}]"


def draw(study, cell, replicate, *options):
    done = geesim("generate", study, "--cell", cell, "--replicate", replicate, *options)
    Path("data.csv").write_text(done.stdout)


def fit(*options):
    done = geesim("fit", "data.csv", "--response", "y", "--subject", "id", "--time", "time",
                  "--no-intercept", "--format", "json", *options)
    return json.loads(done.stdout)["coefficients"]


def start():
    return [term["start"] for term in fit()]


@pytest.mark.parametrize("study, cell", [("paper/table1", 3), ("paper/table2", 3),
                                         ("paper/table5", 1)])
def test_all_twelve_estimators_match_the_plain_r_version(study, cell):
    draw(study, cell, 1)
    Path("start.json").write_text(json.dumps(start()))
    expected = json.loads(rscript(Path(__file__).parent / "reference_paper.R", "data.csv",
                                  "start.json"))
    assert len(expected) == 12
    for name, reference in expected.items():
        method, correlation = name.split()
        terms = fit("--method", method, "--correlation", correlation, "--tuning", "paper")
        active = [j for j, term in enumerate(terms, 1) if term["selected"]]
        assert active == reference["active"], name
        for key in ("estimate", "se"):
            ours = [terms[j - 1][key] for j in active]
            assert ours == pytest.approx(reference[key], abs=1e-4), name


def invent(kind):
    """80 subjects with up to 4 visits. x4 goes with the arm, and x3 has a borderline effect."""
    rng = random.Random(1)
    rows = []
    for subject in range(80):
        arm, level, own = subject % 2, rng.gauss(0, 1), rng.gauss(0, 1)
        for time in range(1, 5):
            x = [rng.gauss(0, 1) for _ in range(6)]
            x[3] = arm + 0.7 * own
            eta = 0.4 * arm + 0.7 * x[0] - 0.5 * x[1] + 0.15 * x[2]
            error = 0.7 * level + 0.7 * rng.gauss(0, 1)
            if kind == "binary":
                y = int(NormalDist().cdf(error) < 1 / (1 + math.exp(-1.5 * eta)))
            elif kind.startswith("counts"):
                mean = math.exp(1 + 0.5 * eta + 0.4 * level)
                arrivals = itertools.accumulate(rng.expovariate(1) for _ in range(100))
                y = sum(arrival < mean for arrival in arrivals)
            else:
                y = 1 + eta + error * (3 if kind == "wide arm" and arm else 1)
            if kind == "heavy tails":
                y += error / rng.random() - error
            if kind.endswith("outliers") and rng.random() < 0.08:
                y += 20 if kind.startswith("counts") else rng.uniform(3, 10)
            if kind == "outliers" and rng.random() < 0.03:
                x[0] += 10
            if rng.random() < 0.92:
                rows.append({"id": subject, "time": time, "y": y, "arm": arm,
                             **{f"x{j}": value for j, value in enumerate(x, 1)}})
    write_rows(rows)


def fit_and_request(family, method, correlation, mode):
    """The program's fit, and what the R version needs to repeat it."""
    options = {"select": [], "keep": ["--keep", "arm"], "all": ["--lambda", 0]}[mode]
    done = geesim("fit", "data.csv", "--response", "y", "--subject", "id", "--time", "time",
                  "--family", family, "--method", method, "--correlation", correlation, *options,
                  "--fitted", "rows.csv", "--format", "json")
    result = json.loads(done.stdout)
    starts = by_term(result, "start")
    rows = enumerate(csv_rows(Path("rows.csv").read_text()), 1)
    return result, {
        "family": family, "method": method, "correlation": correlation, "select": mode != "all",
        "keep": ["arm"] * (mode == "keep"), "terms": list(starts), "start": list(starts.values()),
        "bad_rows": [number for number, row in rows if float(row["leverage_weight"]) == 0]}


@pytest.mark.parametrize("kind, family", [
    ("outliers", "gaussian"), ("wide arm", "gaussian"), ("heavy tails", "gaussian"),
    ("counts", "poisson"), ("counts with outliers", "poisson"), ("binary", "binomial")])
def test_automatic_tuning_matches_the_plain_r_version(kind, family):
    invent(kind)
    cases = [("sgee", "ar1", "keep"), ("rsgee", "ar1", "select"),
             ("ersgee", "independence", "all"), ("rtgee", "exchangeable", "keep")]
    results, requests = zip(*(fit_and_request(family, *case) for case in cases))
    Path("requests.json").write_text(json.dumps(requests))
    script = Path(__file__).parent / "reference_auto.R"
    answers = json.loads(rscript(script, "data.csv", "requests.json"))
    # The solver stops at 0.001 standard errors, in the last fit and in the one that gives it its
    # scale. The sums for counts are tabulated within 0.004.
    tolerance = 0.002 + 0.004 * (family == "poisson")
    for case, result, answer in zip(cases, results, answers, strict=True):
        assert not result["safeguards"], case
        assert selected(result) == set(answer["selected"]), case
        assert result["constant"] == pytest.approx(answer["constant"]), case
        for key in ("se", "df"):
            ours = {term: value for term, value in by_term(result, key).items() if value}
            assert ours == pytest.approx(answer[key], rel=tolerance), case
        for term, se in answer["se"].items():
            assert abs(by_term(result)[term] - answer["estimate"][term]) < tolerance * se, case

    # Each kind of data must reach the part of the method that it is here for.
    rtgee = answers[-1]
    if kind == "outliers":
        assert 0 < len(requests[-1]["bad_rows"]) < rtgee["set_aside"]
    if kind == "wide arm":
        assert rtgee["largest_spread"] > 1.5
    if kind == "heavy tails":
        assert rtgee["constant"] < 7
    if family == "poisson":
        assert rtgee["scale"] > 1 and (rtgee["constant"] > 8) == (kind == "counts")


@pytest.mark.parametrize("study, cell", [("paper/table1", 1), ("paper/table1", 3),
                                         ("paper/table4", 2)])
def test_the_start_is_within_half_a_standard_error_of_lmrob(study, cell):
    draw(study, cell, 2)
    table = json.loads(rscript("-e", """
        set.seed(1)
        fit <- robustbase::lmrob(y ~ . - id - time - 1, read.csv("data.csv"), k.max = 2000)
        cat(jsonlite::toJSON(unname(coef(summary(fit))), digits = NA))"""))
    for ours, (estimate, se, *_) in zip(start(), table, strict=True):
        assert abs(ours - estimate) < se / 2


@pytest.mark.parametrize("target, shift", [("x1", 10), ("x3", 1000), ("covariates", 10),
                                           ("[x5, response]", 50)])
def test_the_start_holds_with_a_fifth_of_the_rows_bad_leverage_points(target, shift):
    for replicate in range(1, 6):
        draw("paper/table4", 1, replicate, "--set", "design." + BAD_LEVERAGE % (target, shift))
        assert start() == pytest.approx(TRUTH, abs=0.25)  # Five standard errors.
