"""The solver, the tuning rules and the start, against plain R versions and robustbase."""
import json
from pathlib import Path

import pytest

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


@pytest.mark.parametrize("study, cell", [("paper/table4", 3), ("paper/table5", 2)])
def test_automatic_tuning_matches_the_plain_r_version(study, cell):
    draw(study, cell, 1, "--set", "intercept=1", "--set", "covariates.count=8", "--set",
         "coefficients=[0.7, 0, 0.7, -0.4]")
    model = ("data.csv", "--response", "y", "--subject", "id", "--time", "time")
    aside = {}
    for method in ("sgee", "rsgee", "ersgee", "rtgee"):
        geesim("fit", *model, "--method", method, "--fitted", "rows.csv")
        rows = enumerate(csv_rows(Path("rows.csv").read_text()), 1)
        aside[method] = [number for number, row in rows if float(row["leverage_weight"]) == 0]
    assert len(aside["rtgee"]) > 20 and not aside["sgee"]
    Path("aside.json").write_text(json.dumps(aside))
    script = Path(__file__).parent / "reference_auto.R"
    expected = json.loads(rscript(script, "data.csv", "aside.json"))
    assert len(expected) == 12
    for name, reference in expected.items():
        method, correlation = name.split()
        done = geesim("fit", *model, "--method", method, "--correlation", correlation,
                      "--format", "json")
        terms = json.loads(done.stdout)["coefficients"]
        active = [j for j, term in enumerate(terms, 1) if term["selected"]]
        assert active == reference["active"], name
        for key in ("estimate", "se"):
            ours = [terms[j - 1][key] for j in active]
            assert ours == pytest.approx(reference[key], abs=2e-4), name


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
