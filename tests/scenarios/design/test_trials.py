"""Designs with arms, times and terms, as people run them."""
import hashlib
import math
from statistics import NormalDist

import numpy as np
import pytest

from harness import csv_rows, geesim
from studies import data_of, saved

TRIAL = """\
replicates: 4
design:
  subjects: 80
  visits: {times: [0, 2, 4, 8, 12], jitter: 0.5}
  covariates:
    count: 2
    columns:
      arm: {levels: [placebo, drug], over_time: constant, balanced: true}
      site: {levels: [a, b, c], shares: [0.5, 0.3, 0.2], over_time: constant}
      age: {law: normal, mean: 50, sd: 10, over_time: constant}
  terms: arm * time + site + age + .
  intercept: 1
  coefficients: {terms: {time: -0.2, "arm=drug:time": 0.3}}
  random_effects: {intercept: 1, time: 0.2, correlation: 0.3}
  errors: {correlation: {exchangeable: 0.3}}
estimators:
  - {method: [gee, rtgee], keep: ["arm * time"]}
  - {method: gee, terms: arm * time, label: unadjusted, correlation: independence}
"""


def edited(old, new):
    assert old in TRIAL
    return TRIAL.replace(old, new)


def run(folder, text, *options):
    geesim("run", saved(folder, text), "-o", folder / "r.h5", *options)
    return folder / "r.h5"


def test_generate_prints_levels_and_the_terms_on_request(tmp_path):
    rows = csv_rows(data_of(tmp_path, TRIAL, "--mean"))
    assert list(rows[0]) == ["id", "time", "y", "x1", "x2", "arm", "site", "age", "mean"]
    assert sum(row["arm"] == "drug" for row in rows) == 200
    for row in rows:
        slope = 0.1 if row["arm"] == "drug" else -0.2
        assert float(row["mean"]) == pytest.approx(1 + slope * float(row["time"]))
    assert list(csv_rows(data_of(tmp_path, TRIAL, "--terms"))[0])[3:] == [
        "arm=drug", "site=b", "site=c", "age", "x1", "x2", "arm=drug:time"]


def test_the_order_of_named_covariates_changes_no_data(tmp_path):
    lines = TRIAL.splitlines(keepends=True)
    lines[7:10] = reversed(lines[7:10])
    assert csv_rows(data_of(tmp_path, "".join(lines))) == csv_rows(data_of(tmp_path, TRIAL))


def test_another_form_of_visits_replaces_the_whole_schedule(tmp_path):
    rows = csv_rows(data_of(tmp_path, TRIAL, "--set", "visits={count: 3, gaps: 7}"))
    assert {row["time"] for row in rows} == {"0", "7", "14"}


def test_a_subset_of_terms_is_fitted_alone_and_reported_under_the_designs_names(tmp_path):
    rows = csv_rows(data_of(tmp_path, TRIAL, "--replicate", 3))
    drug = np.array([row["arm"] == "drug" for row in rows], dtype=float)
    time, y = (np.array([float(row[name]) for row in rows]) for name in ("time", "y"))
    expected = np.linalg.lstsq(np.c_[drug * 0 + 1, drug, time, drug * time], y, rcond=None)[0]
    fits = csv_rows(geesim("export", run(tmp_path, TRIAL)).stdout)
    ours = {row["term"]: float(row["estimate"]) for row in fits
            if (row["estimator"], row["replicate"]) == ("unadjusted", "3")}
    terms = ["intercept", "arm=drug", "time", "arm=drug:time"]
    assert ours == pytest.approx(dict(zip(terms, expected)))
    kept = [row for row in fits
            if row["estimator"].startswith("RTGEE") and row["term"] == "arm=drug"]
    assert len(kept) == 4


def test_the_power_of_a_slope_difference_is_that_of_its_closed_form(tmp_path):
    """Under exchangeable errors its variance is 4 (1 - rho) / (n Sum (t - mean t)^2)."""
    study = """\
replicates: 3000
design:
  subjects: 200
  visits: {times: [0, 1, 3, 4]}
  covariates: {columns: {arm: {levels: [a, b], balanced: true}}}
  terms: arm * time
  coefficients: {terms: {"arm=b:time": 0.07}}
  errors: {correlation: {exchangeable: 0.4}}
estimators: {method: gee}
"""
    se = math.sqrt(4 * 0.6 / (200 * 10))
    power = NormalDist().cdf(0.07 / se - 1.96) + NormalDist().cdf(-0.07 / se - 1.96)
    table = csv_rows(geesim("table", run(tmp_path, study), "--format", "csv").stdout)
    rows = {row["metric"]: row for row in table if row["term"] == "arm=b:time"}
    for metric, expected in [("rejection", power), ("sd", se)]:
        assert abs(float(rows[metric]["value"]) - expected) < 4 * float(rows[metric]["mcse"])


def test_named_columns_and_times_are_resampled_with_their_subjects(tmp_path):
    saved(tmp_path, "who,day,diet,dose\nA,7,low,1\nB,0,high,2\nA,3,low,4\nC,5,mid,8\n", "d.csv")
    rows = csv_rows(data_of(tmp_path, """\
design:
  subjects: 60
  covariates:
    resample: {file: d.csv, subject: who, time: day, named: true, levels: {diet: [mid, low, high]}}
  terms: diet + log(dose) + time
  coefficients: {terms: {diet=low: 10, log(dose): 1}}
estimators: {method: gee}
""", "--mean"))
    subjects = {}
    for row in rows:
        subjects.setdefault(row["id"], []).append((row["time"], row["diet"], row["dose"]))
        expected = 10 * (row["diet"] == "low") + math.log(float(row["dose"]))
        assert float(row["mean"]) == pytest.approx(expected)
    assert set(map(tuple, subjects.values())) == {
        (("3", "low", "4"), ("7", "low", "1")), (("0", "high", "2"),), (("5", "mid", "8"),)}


@pytest.mark.parametrize("old, new, line, words", [
    ("[0, 2, 4,", "[0, 4, 2,", 4, ["must rise", "2 follows 4"]),
    ("jitter: 0.5", "jitter: 1.5", 4, ["at most 1,", "2 and 4"]),
    ("jitter: 0.5", "gaps: 3", 4, ["not with 'times'"]),
    ("times: [0, 2, 4, 8, 12], jitter: 0.5", "count: 3, gaps: {sd: 5}", 4, ["not above 0"]),
    ("times: [0, 2, 4, 8, 12], jitter: 0.5", "sizes: {mean: 5e5}", 4, ["100000 members"]),
    ("[placebo, drug]", "[drug, drug]", 8, ["twice"]),
    ("0.5, 0.3, 0.2", "0.5, 0.5", 9, ["2 values for 3 levels"]),
    ("0.5, 0.3, 0.2", "0.5, 0.3, 0.1", 9, ["add up to 1, not 0.9"]),
    ("age: {", "time: {", 10, ["has already"]),
    ("site: {", "x1: {", 9, ["a name"]),
    ("+ site +", "+ stie +", 11, ["design.terms", "did you mean 'site'"]),
    ("+ age +", "+ log(x1) +", 11, ["design.terms", "log(x1)"]),
    ("terms: arm * time +", "terms: 0 + arm * time +", 12, ["leaves the intercept out"]),
    ("arm=drug:time", "arm=drgu:time", 13, ["did you mean 'arm=drug:time'"]),
    ("time: -0.2", "site: 1", 13, ["one term", "site=b, site=c"]),
    ("terms: arm * time +", "terms: y ~ arm * time +", 11, ["no response"]),
    ("errors: {", "errors: {variance: sqrt(aeg), ", 15, ["did you mean 'age'"]),
    ("errors: {", "errors: {lag: tim, ", 15, ["did you mean 'time'"]),
    ("time: 0.2,", "tiem: 0.2,", 14, ["did you mean 'time'"]),
    ("correlation: 0.3}\n", "correlation: 2}\n", 14, ["from -1 to 1"]),
    ("  intercept: 1\n", "  family: poisson\n  link: identity\n", 15, ["marginal", "log link"]),
    ("  random_effects: {intercept: 1, time: 0.2, correlation: 0.3}\n  errors: {",
     "  family: binomial\n  errors: {correlation_scale: response, ", 15,
     ["means", "at most", "0.3"]),
    ("  intercept: 1\n", "  contamination: {target: site, fraction: 1, add: 1}\n", 12,
     ["categorical"]),
    ('["arm * time"]', '["arm * age"]', 17, ["'arm:age'"]),
    ("terms: arm * time,", "terms: arm * tmie,", 18, ["did you mean 'time'"]),
    ("terms: arm * time,", "terms: 0 + arm,", 18, ["other columns"]),
])
def test_a_mistake_is_refused_with_its_place_and_cause(tmp_path, old, new, line, words):
    message = geesim("check", saved(tmp_path, edited(old, new)), status=2).stderr
    for word in [f"study.yaml:{line}:", *words]:
        assert word in message


@pytest.mark.parametrize("study, cell, digest", [
    ("paper/table1", 3, "8ffd0166621fa150"),
    ("paper/table2_ar1", 2, "4a84dfa6265ceeaf"),
    ("examples/dropout", 4, "4d7e03962c46170e"),
    ("examples/counts_contaminated", 2, "32dbd3707d3e083d"),
    ("examples/binary", 2, "3b0130349f9ed71b"),
    ("examples/leverage", 3, "4c7b161b4310888e"),
])
def test_a_study_of_the_first_release_keeps_its_data(study, cell, digest):
    """To six digits, since the last bits of some draws depend on the CPU."""
    rows = geesim("generate", study, "--cell", cell, "--replicate", 2).stdout.splitlines()
    text = " ".join(f"{float(value):.6g}" for row in rows[1:] for value in row.split(","))
    assert hashlib.sha256((rows[0] + text).encode()).hexdigest()[:16] == digest
