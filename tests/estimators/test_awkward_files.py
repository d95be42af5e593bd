"""Clean files of awkward shapes, each from many seeds, and real data that R's packages hold."""
import json
from pathlib import Path

import numpy as np
import pytest

from fitting import PLAIN_GEE, by_term, fit, selected
from harness import csv_rows, geesim, rscript

MODEL = ("data.csv", "--response", "y", "--subject", "id", "--time", "t")


def write(**columns):
    np.savetxt("data.csv", np.column_stack(list(columns.values())), delimiter=",",
               header=",".join(columns), comments="", fmt="%.8g")


def balanced(subjects, visits):
    return np.divmod(np.arange(subjects * visits), visits)


def irregular_days(draw):
    subject, _ = balanced(40, 5)
    gaps = np.where(draw.random((40, 5)) < 0.02, 1, draw.integers(20, 61, (40, 5)))
    return subject, gaps.cumsum(axis=1).ravel()


def one_long_subject(_):
    return np.r_[balanced(99, 3)[0], [99] * 30], np.r_[balanced(99, 3)[1], range(30)]


@pytest.mark.parametrize("schedule, correlation", [(irregular_days, "ar1"),
                                                   (one_long_subject, "exchangeable")])
def test_no_pair_of_visits_and_no_subject_decides_a_fit(schedule, correlation):
    notes = []
    for seed in range(40):
        draw = np.random.default_rng(seed)
        subject, time = schedule(draw)
        x = draw.normal(size=len(time))
        write(id=subject, t=time, x=x, y=1 + 0.5 * x + draw.normal(size=len(time)))
        result = fit(*MODEL, "--correlation", correlation)
        assert list(by_term(result).values()) == pytest.approx([1, 0.5], abs=0.3)
        assert all(0.04 < se < 0.12 for se in by_term(result, "se").values())
        notes += result["notes"]
    assert any("held at a bound" in note for note in notes)


def test_the_recipe_for_geepacks_numbers_holds_with_a_very_skewed_dose():
    subject, time = balanced(300, 5)
    for seed in range(8):
        draw = np.random.default_rng(seed)
        dose = np.exp(draw.normal(0, 2, 300))[subject]
        predictor = 0.5 + 0.005 * dose + draw.normal(0, 1.5, 300)[subject]
        write(id=subject, t=time, dose=dose, y=draw.logistic(size=1500) < predictor)
        Path("data.csv").rename(f"data{seed}.csv")
    theirs = json.loads(rscript("-e", """
        cat(jsonlite::toJSON(digits = NA, lapply(sprintf("data%d.csv", 0:7), function(file) {
          unname(coef(geepack::geeglm(y ~ dose, binomial, read.csv(file), id = id, corstr = "exch",
                                      control = geepack::geese.control(epsilon = 1e-10))))
        })))"""))
    for seed, expected in enumerate(theirs):
        ours = fit(f"data{seed}.csv", *MODEL[1:], "--family", "binomial", *PLAIN_GEE)
        assert list(by_term(ours).values()) == pytest.approx(expected, rel=2e-3, abs=1e-6)


def test_a_log_normal_covariate_that_is_fixed_for_a_subject_is_kept():
    subject, time = balanced(300, 5)
    kept = 0
    for seed in range(60):
        draw = np.random.default_rng(seed)
        crp, x = np.exp(draw.normal(0, 1.5, 300))[subject], draw.normal(size=1500)
        errors = draw.normal(0, 0.7, 300)[subject] + draw.normal(0, 0.7, 1500)
        write(id=subject, t=time, crp=crp, x=x, y=0.5 + 0.05 * crp + 0.3 * x + errors)
        kept += "crp" in selected(fit(*MODEL))
    assert kept >= 58


@pytest.mark.parametrize("seed", range(4))
def test_rare_events_with_an_exposure_keep_their_rows_and_their_term(seed):
    draw = np.random.default_rng(seed)
    subject, time = balanced(600, 8)
    size = draw.normal(size=600)
    people = (10.2 + 1.3 * size + draw.normal(0, 0.4, 600))[subject]
    share = np.minimum(80, np.exp(draw.normal(0.5 + 0.6 * size, 2)))[subject]
    y = draw.poisson(np.exp(people - 10.2 + 0.03 * share + draw.normal(0, 0.6, 600)[subject]))
    write(id=subject, t=time, people=people, share=share,
          density=np.exp(3.7 + 1.7 * size)[subject], y=y)
    result = fit(*MODEL, "--family", "poisson", "--offset", "people", "--fitted", "rows.csv")
    assert abs(by_term(result)["share"] - 0.03) < 4 * by_term(result, "se")["share"] < 0.01
    rows = csv_rows(Path("rows.csv").read_text())
    assert np.mean([float(row["leverage_weight"]) == 0 for row in rows]) < 0.05
    assert sum(float(row["fitted"]) for row in rows) == pytest.approx(y.sum(), rel=0.3)


def test_a_trend_that_the_terms_miss_does_not_make_a_null_arm_significant():
    subject, time = balanced(80, 12)
    significant = 0
    for seed in range(200):
        draw = np.random.default_rng(seed)
        errors = draw.normal(0, 0.6, 80)[subject] + draw.normal(0, 0.15, 960)
        write(id=subject, t=time, arm=subject % 2, y=6.5 - 2.5 * np.exp(-time / 3) + errors)
        result = fit(*MODEL, "--keep", "t,arm", "--correlation", "unstructured")
        significant += by_term(result, "p_value")["arm"] < 0.05
    assert significant <= 0.08 * 200


def test_the_panels_of_plm_get_about_the_fit_of_the_plain_gee():
    rscript("-e", """
        data(EmplUK, Wages, package = "plm")
        write.csv(with(EmplUK, data.frame(id = firm, t = year, y = log(emp), wage = log(wage),
                                          capital = log(capital), output = log(output))), "a.csv")
        write.csv(cbind(id = rep(1:595, each = 7), t = 1:7, y = Wages$lwage, Wages[1:10]), "b.csv")
        """)
    for file in ("a.csv", "b.csv"):
        ours = fit(file, *MODEL[1:], "--lambda", 0)
        plain = fit(file, *MODEL[1:], "--method", "gee")
        for term, se in by_term(plain, "se").items():
            assert abs(by_term(ours)[term] - by_term(plain)[term]) < 3 * se, term
            assert by_term(ours, "se")[term] > se / 3, term
    assert by_term(ours)["wks"] > 0


def test_a_fit_for_prediction_says_that_its_intervals_are_not_for_inference():
    subject, time = balanced(40, 4)
    x, errors = np.random.default_rng(1).normal(size=(2, 160))
    write(id=subject, t=time, x=x, y=x + errors)
    assert "not for inference" in geesim("fit", *MODEL, "--tuning", "predict").stderr
