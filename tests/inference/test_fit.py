"""What `geesim fit` prints and saves, and how it cross-validates."""
import math
import random
import statistics
from pathlib import Path

import pytest
import scipy.stats

from fitting import (PLAIN_GEE, TRIAL, TRIAL_MODEL, by_term, fit, refusal, selected, trial_rows,
                     write_rows)
from harness import csv_rows, geesim, yeast_file

MODEL = [*TRIAL_MODEL, "--keep", "week"]
TRUTH = {"intercept": 20, "week": -0.4, "arm=treated": -3, "baseline": 0.5, "marker2": 2}
MARKERS = [f"marker{k}" for k in range(1, 7)]


def test_the_example_recovers_the_model_that_made_it():
    result = fit(TRIAL, *MODEL)
    assert result["converged"] and result["subjects"] == 80
    assert selected(result) == set(TRUTH)
    for term, truth in TRUTH.items():
        assert abs(by_term(result)[term] - truth) < 3 * by_term(result, "se")[term]


def test_the_time_is_a_covariate_only_if_named():
    assert "week" not in by_term(fit(TRIAL, *TRIAL_MODEL))
    named = fit(TRIAL, *TRIAL_MODEL, "--covariates", "week,age", "--no-intercept")
    assert list(by_term(named)) == ["week", "age"]
    assert "age" not in by_term(fit(TRIAL, *TRIAL_MODEL, "--exclude", "age"))


def test_a_kept_factor_is_never_dropped():
    assert "sex=M" in selected(fit(TRIAL, *MODEL, "--keep", "SEX"))


def test_every_format_gives_the_same_numbers():
    result = fit(TRIAL, *MODEL)
    rows = csv_rows(geesim("fit", TRIAL, *MODEL, "--format", "csv").stdout)
    assert {row["term"]: float(row["estimate"]) for row in rows} == by_term(result)
    text = [line.split() for line in geesim("fit", TRIAL, *MODEL).stdout.splitlines()]
    printed = next(list(map(float, words[1:6])) for words in text if words[:1] == ["week"])
    week = next(entry for entry in result["coefficients"] if entry["term"] == "week")
    wanted = [week[field] for field in ["estimate", "se", "lower", "upper", "statistic"]]
    assert printed == pytest.approx(wanted, rel=1e-3)


def test_intervals_and_p_values_follow_the_t_law_of_each_coefficient():
    rows = [row for row in trial_rows() if row["patient"] <= "P10"]
    result = fit(write_rows(rows), *MODEL, "--covariates", "arm", "--lambda", 0)
    for entry in result["coefficients"]:
        law = scipy.stats.t(entry["df"], scale=entry["se"])
        assert entry["df"] < 20
        assert entry["upper"] - entry["estimate"] == pytest.approx(law.ppf(0.975), rel=1e-5)
        assert entry["p_value"] == pytest.approx(2 * law.sf(abs(entry["estimate"])))


def test_a_wild_response_is_the_most_downweighted_row():
    rows = trial_rows()
    rows[10]["score"] = 999
    result = fit(write_rows(rows), *MODEL, "--fitted", "fitted.csv")
    worst = result["downweighted"][0]
    assert (worst["line"], worst["subject"], worst["weight"]) == (12, rows[10]["patient"], 0)
    assert float(csv_rows(Path("fitted.csv").read_text())[10]["weight"]) == 0


def test_fitted_values_follow_the_file_and_include_the_offset():
    draw = random.Random(2)
    rows = [{"id": i % 40, "x": draw.random(), "exposure": draw.random(), "y": draw.randint(0, 9)}
            for i in range(160)]
    beta = by_term(fit(write_rows(rows), "--response", "y", "--subject", "id", "--offset",
                       "exposure", "--family", "poisson", "--lambda", 0, "--fitted", "fitted.csv"))
    fitted = [float(row["fitted"]) for row in csv_rows(Path("fitted.csv").read_text())]
    assert fitted == pytest.approx(
        [math.exp(beta["intercept"] + beta["x"] * row["x"] + row["exposure"]) for row in rows])


def test_the_data_file_is_never_overwritten():
    path = write_rows(trial_rows())
    before = path.read_bytes()
    assert "is the data file" in refusal(path, *MODEL, "--fitted", "./data.csv")
    assert path.read_bytes() == before


def test_separated_data_never_pass_for_a_converged_fit():
    rows = [{"id": i // 2, "x": i - 19.5, "y": int(i >= 20)} for i in range(40)]
    done = geesim("fit", write_rows(rows), "--response", "y", "--subject", "id", "--family",
                  "binomial", *PLAIN_GEE, status=1)
    assert "did not converge" in done.stderr and "NOT CONVERGED" in done.stdout


@pytest.mark.parametrize("method", ["sgee", "rtgee"])
def test_tied_responses_get_a_fit_and_a_stated_fallback(method):
    rows = [{**row, "score": 0 if i % 10 < 7 else row["score"]}
            for i, row in enumerate(trial_rows())]
    result = fit(write_rows(rows), *TRIAL_MODEL, "--covariates", ",".join(MARKERS), "--method",
                 method)
    assert result["converged"] and result["scale"] > 0
    assert result["notes"] or method == "sgee"


def test_ar1_lags_stay_true_where_visits_are_missed():
    draw, rows = random.Random(4), []
    for subject in range(1500):
        error = draw.gauss(0, 1)
        for time in range(8):
            error = 0.6 * error + 0.8 * draw.gauss(0, 1)
            if draw.random() < 0.5:
                rows.append({"id": subject, "time": time, "y": error})
    result = fit(write_rows(rows), "--response", "y", "--subject", "id", "--time", "time",
                 "--correlation", "ar1", *PLAIN_GEE)
    assert result["correlation"]["alpha"] == pytest.approx(0.6, abs=0.04)  # Under 0.5 if closed.


def test_the_unstructured_correlation_is_indexed_by_visit_in_unbalanced_data():
    draw, rows = random.Random(5), []
    for subject in range(3000):
        shared = draw.gauss(0, 1)
        for time, loading in [(1, 0.8), (2, 0), (7, 0.8)]:
            if draw.random() < 0.6:
                y = loading * shared + draw.gauss(0, math.sqrt(1 - loading ** 2))
                rows.append({"id": subject, "time": time, "y": y})
    found = fit(write_rows(rows), "--response", "y", "--subject", "id", "--time", "time",
                "--correlation", "unstructured", *PLAIN_GEE)["correlation"]
    assert found["times"] == [1, 2, 7]
    assert found["matrix"][0] == pytest.approx([1, 0, 0.64], abs=0.1)


def test_cross_validation_refits_and_reselects_without_each_subject():
    rows = [row for row in trial_rows() if row["patient"] <= "P14"]
    # Most of the evidence for `spike` is in one subject.
    for i, row in enumerate(rows):
        row["spike"] = float(row["score"]) if row["patient"] == "P03" else i % 3
        row["score"] = float(row["score"]) + 50 * (row["patient"] == "P03")
    model = [*TRIAL_MODEL, "--method", "sgee", "--start", "least_squares", "--covariates",
             "week,baseline,marker2,spike"]
    errors, selections = {}, set()
    for patient in sorted({row["patient"] for row in rows}):
        others = fit(write_rows([row for row in rows if row["patient"] != patient]), *model)
        selections.add(frozenset(selected(others)))
        beta = by_term(others)
        errors[patient] = sum(
            (float(row["score"]) - sum(beta[term] * float(row.get(term, 1)) for term in beta)) ** 2
            for row in rows if row["patient"] == patient)
    assert len(selections) > 1
    result = fit(write_rows(rows), *model, "--cv", "loo")
    assert result["mse_cv"] == pytest.approx(statistics.mean(errors.values()))
    assert result["cv"]["median"] == pytest.approx(statistics.median(errors.values()))
    assert result["cv"]["largest"] == pytest.approx(max(errors.values()))
    assert result["cv"]["largest_subject"] == max(errors, key=errors.get)


def test_cross_validation_is_the_same_on_any_number_of_threads():
    one, three = (fit(TRIAL, *MODEL, "--cv", 7, "--threads", threads) for threads in [1, 3])
    assert one == three and one["cv"]["folds"] == 7


def test_a_level_that_one_subject_has_does_not_break_its_fold():
    rows = [{**row, "arm": "rescue"} if row["patient"] == "P05" else row for row in trial_rows()]
    result = fit(write_rows(rows), *MODEL, "--keep", "arm", "--cv", 5)
    assert result["cv"]["failed_folds"] == 0


@pytest.mark.parametrize("arguments, cause", [
    (["--cv", 81], "the data have 80 subjects"), (["--cv", 1], "--cv: '1' must be loo"),
    (["--lambda", -1], "--lambda: '-1'"), (["--method", "rtge"], "did you mean 'rtgee'"),
    (["--keep", "wek"], "did you mean 'week'"), (["--offset", "score"], "cannot be in both"),
    (["--covariates", "age", "--exclude", "sex"], "not both"),
    (["--method", "oracle"], "true coefficients")])
def test_bad_options_are_refused_with_the_cause(arguments, cause):
    assert cause in refusal(TRIAL, *TRIAL_MODEL, *arguments)


@pytest.mark.parametrize("correlation", ["exchangeable", "ar1", "unstructured"])
@pytest.mark.parametrize("method", ["sgee", "rsgee", "ersgee", "rtgee"])
def test_units_and_order_change_no_selection_and_rescale_the_estimates(method, correlation):
    model = [*MODEL, "--method", method, "--correlation", correlation]
    units = {"score": 1e-4, "baseline": 1e3, "marker2": -1e-5, "marker5": 1e6, "week": 7}
    rows = [{name: float(row[name]) * units[name] if name in units else row[name]
             for name in reversed(row)} for row in trial_rows()]
    random.Random(3).shuffle(rows)
    before, after = fit(TRIAL, *model), fit(write_rows(rows), *model)
    assert selected(after) == selected(before)
    for term in selected(before):
        factor = units["score"] / units.get(term, 1)
        assert by_term(after)[term] / factor == pytest.approx(by_term(before)[term], rel=1e-6)
        assert by_term(after, "se")[term] / abs(factor) == pytest.approx(
            by_term(before, "se")[term], rel=1e-6)


def test_the_defaults_predict_the_yeast_data_better_than_their_mean():
    model = ["--response", "y", "--subject", "id", "--time", "time"]
    result = fit(yeast_file(), *model, "--cv", "loo")
    assert result["cv"]["failed_folds"] == 0
    assert result["mse_cv"] <= 1.25
