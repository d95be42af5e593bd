"""`geesim fit --formula`, and what else says which model is meant."""
import json
import math
import random
import subprocess
from pathlib import Path

import pytest

from fitting import (PLAIN_GEE, TRIAL, TRIAL_MODEL, by_term, fit, refusal, selected, trial_rows,
                     write_rows)
from harness import GEESIM, csv_rows, geesim, rscript

PATIENTS = ["--subject", "patient", "--time", "week"]
LITTERS = ["litters.csv", "--subject", "id", "--time", "t"]
CENTRES = ["respiratory.csv", "--subject", "center,id", "--time", "visit", "--family", "binomial"]
INDEPENDENT = ["--correlation", "independence"]
TRIALS = [*LITTERS, "--family", "binomial"]
LIKE_GEEPACK = [
    ("centres", [*CENTRES, "--reference", "treat=P", "--formula",
                 "outcome ~ factor(center) + treat * baseline + age + factor(visit)"]),
    ("events", [*CENTRES, *INDEPENDENT, "--response", "status", "--covariates", "treat,sex",
                "--reference", "status=poor", "--link", "probit"]),
    ("growth", ["dietox.csv", "--subject", "Pig", "--time", "Time", "--formula",
                "log(Weight) ~ sqrt(Start) + Cu * ns(Time, df = 3)"]),
    ("trials", [*TRIALS, *INDEPENDENT, "--formula", "cbind(s, n - s) ~ x + t"]),
    ("trials", [*TRIALS, *INDEPENDENT, "--response", "s", "--trials", "n", "--covariates", "x,t"]),
    ("weights", [*LITTERS, *INDEPENDENT, "--formula", "y ~ x + t", "--weights", "w"]),
    ("correlated_trials", [*TRIALS, "--formula", "s ~ x + t", "--trials", "n"]),
    ("correlated_weights", [*LITTERS, "--formula", "y ~ x + t", "--weights", "w"]),
    ("exposure", [*LITTERS, "--family", "poisson", "--formula",
                  "events ~ x + t + offset(log(days))"]),
    ("exposure", [*LITTERS, "--family", "poisson", "--response", "events", "--covariates", "x,t",
                  "--offset", "log(days)"])]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("references")


@pytest.fixture(scope="module")
def references(folder):
    return json.loads(rscript(Path(__file__).with_name("formula_references.R").resolve(), folder))


@pytest.mark.parametrize("name, arguments", LIKE_GEEPACK, ids=[name for name, _ in LIKE_GEEPACK])
def test_the_fit_and_its_tests_are_geepacks(folder, references, name, arguments):
    ours = fit(folder / arguments[0], *arguments[1:], *PLAIN_GEE)
    theirs = references[name]
    order = sorted(ours["coefficients"], key=lambda entry: entry["term"].count(":"))
    for field in ["estimate", "se", "p_value"]:
        assert [entry[field] for entry in order] == pytest.approx(theirs[field], abs=1e-4), field
    if name == "growth":
        test = ours["tests"][-1]
        assert test["term"] == "Cu:ns(Time, df = 3)"
        assert [test["df"], test["statistic"], test["p_value"]] == pytest.approx(
            theirs["last_test"], rel=1e-3)


def test_odds_ratios_are_the_exponentials(folder, references):
    model = [folder / CENTRES[0], *CENTRES[1:], "--formula", "outcome ~ treat", *PLAIN_GEE]
    result = fit(*model)
    assert result["subjects"] == 111 and result["ratio"] == "odds ratio"
    entry = result["coefficients"][1]
    assert [entry["ratio"], entry["ratio_lower"], entry["ratio_upper"]] == pytest.approx(
        [math.exp(entry[field]) for field in ["estimate", "lower", "upper"]])
    assert f"{entry['ratio']:.4f}" in geesim("fit", *model).stdout.split("Odds ratios")[1]
    assert fit(*model, "--link", "probit")["ratio"] is None


def sites(seed):
    """Site d stands out, and the arms differ only in their slopes."""
    draw, rows = random.Random(seed), []
    for subject in range(80):
        level, site, arm = draw.gauss(0, 0.5), "abcd"[subject % 4], subject // 4 % 2
        for time in [-2, -1, 0, 1, 2]:
            rows.append({"id": subject, "t": time, "arm": ["placebo", "drug"][arm], "site": site,
                         "noise": "uvw"[subject % 3],
                         "y": level + 2 * (site == "d") + arm * time + draw.gauss(0, 1)})
    return [write_rows(rows), "--subject", "id", "--time", "t"]


def test_groups_and_main_effects_are_selected_whole_under_any_reference():
    model = [*sites(1), "--formula", "y ~ arm * t + site + noise"]
    first, other = fit(*model), fit(*model, "--reference", "site=d,arm=placebo")
    assert selected(first) == {"intercept", "arm=placebo", "t", "arm=placebo:t", "site=b", "site=c",
                               "site=d"}
    assert selected(other) == {"intercept", "arm=drug", "t", "arm=drug:t", "site=a", "site=b",
                               "site=c"}
    assert by_term(other)["site=a"] == pytest.approx(-by_term(first)["site=d"], rel=1e-2)
    assert [test["term"] for test in first["tests"]] == ["site"]


def test_a_joint_test_does_not_depend_on_the_reference():
    model = [*sites(2), "--formula", "y ~ t + noise", "--method", "gee"]
    assert fit(*model)["tests"][0] == pytest.approx(
        fit(*model, "--reference", "noise=w")["tests"][0], rel=1e-6)


@pytest.mark.parametrize("model", [["--formula", "score ~ sex * week + poly(age, 2) + ."],
                                   ["--response", "score"]])
def test_keep_takes_formulas(model):
    result = fit(TRIAL, *PATIENTS, *model, "--keep", "sex * week,poly(age,2)")
    assert selected(result) >= {"sex=M", "week", "poly(age, 2)1", "poly(age, 2)2"}
    assert selected(result) & {"sex=M:week", "week:sex=M"}


def test_a_dot_is_the_default_covariates():
    flags = fit(TRIAL, *TRIAL_MODEL, "--exclude", "age")
    for model in [["score ~ . - age"], ["score ~ .", "--exclude", "age"]]:
        assert fit(TRIAL, *PATIENTS, "--formula", *model)["coefficients"] == flags["coefficients"]


def test_the_words_on_selection_appear_only_after_one():
    model = [TRIAL, *PATIENTS, "--formula", "score ~ arm * week"]
    for options, follows in [([], True), (["--lambda", 0], False), (["--method", "gee"], False),
                             (["--keep", "arm * week"], False)]:
        assert ("follow a selection" in geesim("fit", *model, *options).stdout) == follows
    rows = csv_rows(geesim("fit", *model, "--format", "csv").stdout)
    assert float(rows[1]["p_value"]) == fit(*model)["coefficients"][1]["p_value"]


def test_a_note_says_that_the_time_is_no_term():
    def has_note(*model):
        return any("no term of the model" in note for note in fit(TRIAL, *model)["notes"])
    assert has_note(*TRIAL_MODEL) and has_note(*PATIENTS, "--formula", "score ~ .")
    assert not has_note(*TRIAL_MODEL, "--keep", "week")
    assert not has_note(*PATIENTS, "--formula", "score ~ sqrt(week)")


def test_labels_that_start_again_in_each_centre_are_told_apart():
    draw = random.Random(3)
    path = write_rows([{"x": draw.random(), "centre": centre, "id": subject, "t": time,
                        "y": draw.gauss(0, 1)}
                       for centre in [1, 2] for subject in range(30) for time in range(4)])
    model = [path, "--response", "y"]
    message = refusal(*model, "--subject", "id", "--time", "t")
    assert "--subject centre,id" in message and "leave out" not in message
    assert any("appears again on line 122" in note
               for note in fit(*model, "--subject", "id")["notes"])
    result = fit(*model, "--subject", "centre,id", "--time", "t", "--keep", "centre")
    assert result["subjects"] == 60 and "centre" in selected(result)


def test_a_time_of_labels_is_a_factor():
    draw = random.Random(4)
    path = write_rows([{"id": subject, "t": visit, "y": draw.gauss(mean, 1)}
                       for subject in range(50)
                       for visit, mean in [("V1", 0), ("V2", 5), ("V10", 0)]])
    result = fit(path, "--response", "y", "--subject", "id", "--time", "t", "--keep", "t")
    assert by_term(result) == pytest.approx({"intercept": 0, "t=V2": 5, "t=V10": 0}, abs=0.7)


def exposures(lowest, highest, digits):
    draw, rows = random.Random(5), []
    for row in range(400):
        days = round(draw.uniform(lowest, highest), digits)
        events = sum(draw.random() < 0.1 * days / highest for _ in range(100))
        rows.append({"id": row // 4, "days": days, "log_days": math.log(days), "y": events})
    return [write_rows(rows), "--response", "y", "--subject", "id", "--family", "poisson"]


@pytest.mark.parametrize("lowest, highest, digits", [(1, 7, 0), (0.05, 1, 3), (2, 12, 2)])
def test_an_exposure_without_its_logarithm_is_pointed_out(lowest, highest, digits):
    model = exposures(lowest, highest, digits)
    errors = subprocess.run([GEESIM, "fit", *model, "--offset", "days", "--exclude", "log_days"],
                            capture_output=True, text=True).stderr  # The fit may fail or not.
    assert '--offset "log(days)"' in errors and "separates" not in errors
    assert not any("logarithm" in note
                   for note in fit(*model, "--offset", "log_days", "--exclude", "days")["notes"])


def test_an_exposure_that_no_fit_can_follow_is_refused():
    assert "without its logarithm" in refusal(*exposures(30, 3000, 1), "--offset", "days")


def test_a_row_of_weight_zero_is_dropped():
    rows = [{**row, "w": int(i != 3)} for i, row in enumerate(trial_rows())]
    result = fit(write_rows(rows), *TRIAL_MODEL, "--weights", "w")
    assert result["dropped_rows"] == 1 and "w" not in by_term(result)
    assert any("a 0 in w: line 5" in note for note in result["notes"])


@pytest.mark.parametrize("arguments, cause", [
    (["--formula", "score ~ agee"], "--formula: 'agee' is not one of the columns"),
    (["--formula", "arm + age"], "needs a response"),
    (["--formula", "score ~ score + age"], "on both sides"),
    (["--formula", "score ~ patient"], "both --subject and --formula"),
    (["--formula", "score ~ log(week)"], "trial.csv:2: 'log(week)' has no finite value"),
    (["--formula", "score ~ poly(week, 9)"], "at least 10 different values"),
    (["--formula", "score ~ age", "--keep", "week"], "'week' is no term of the model"),
    (["--formula", "score ~ age", "--response", "score"], "not both"),
    (["--formula", "score ~ arm", "--reference", "arm=placbo"], "did you mean 'placebo'"),
    (["--formula", "score ~ age", "--reference", "age=40"], "'age' is no factor"),
    (["--response", "score", "--reference", "placebo"], "COLUMN=LEVEL"),
    (["--response", "score", "--weights", "marker1"], "trial.csv:2: column 'marker1': -0.96 is"),
    (["--response", "score", "--trials", "age"], "need --family binomial"),
    (["--formula", "age ~ arm", "--trials", "marker1", "--family", "binomial"], "not a number of"),
    (["--response", "age", "--family", "binomial"], "name the totals in --trials"),
    ([], "--response is required, or else --formula")])
def test_a_bad_model_is_refused_with_the_cause(arguments, cause):
    assert cause in refusal(TRIAL, *PATIENTS, *arguments)


def test_a_study_of_data_takes_the_same_keys(folder, references):
    Path("study.yaml").write_text(f"""
data: {{file: {folder / "litters.csv"}, formula: "s ~ x + factor(t)", subject: [id], time: t,
        family: binomial, link: cloglog, trials: n, weights: w, reference: t=3}}
estimators: [{{method: gee}}]
""")
    geesim("run", "study.yaml", "-o", "out.csv")
    saved = {row["term"]: float(row["value"]) for row in csv_rows(Path("out.csv").read_text())
             if row["metric"] == "estimate"}
    assert saved == pytest.approx(by_term(fit(
        folder / TRIALS[0], *TRIALS[1:], "--formula", "s ~ x + factor(t)", "--link", "cloglog",
        "--trials", "n", "--weights", "w", "--reference", "t=3", "--method", "gee")))
    assert "t=1" in saved


def test_an_indicator_is_drawn_as_bars_of_its_share():
    geesim("fit", TRIAL, *PATIENTS, "--formula", "score ~ arm + baseline", "--plots", "out")
    drawn = csv_rows(Path("out/covariates-by-visit.csv").read_text())
    bars = [row for row in drawn if row["variable"] == "arm=treated"]
    assert {row["part"] for row in bars} == {"share"}
    for bar in bars:
        arms = [row["arm"] for row in trial_rows() if row["week"] == bar["visit"]]
        assert float(bar["y"]) == pytest.approx(arms.count("treated") / len(arms))
