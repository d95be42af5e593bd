"""`geesim solve`, against the closed forms of a two-arm trial."""
import json
import math
from pathlib import Path

import pytest
from scipy import optimize, stats

from harness import csv_rows, geesim
from sample_results import needs

DESIGN = {"subjects": 40, "visits": 2, "terms": "arm", "coefficients": {"terms": {"arm=drug": 0.4}},
          "covariates": {"columns": {"arm": {"levels": ["placebo", "drug"], "balanced": True}}},
          "errors": {"correlation": {"exchangeable": 0.5}}}
ROUGH = ["--precision", "8%"]


def power(subjects=40, effect=0.4, members=2, sd=1.0, rho=0.5, tail=0.025, margin=0.0):
    """Of the t test on the subjects' means."""
    se = sd * math.sqrt(4 * (1 + (members - 1) * rho) / members / subjects)
    return stats.nct.sf(stats.t.isf(tail, subjects - 2), subjects - 2, (effect + margin) / se)


def write(design={}, **keys):
    Path("s.yaml").write_text(json.dumps({"design": {**DESIGN, **design}, "report": ["arm=drug"],
                                          "estimators": [{"method": "gee"}], **keys}))


def solve(*options):
    return json.loads(geesim("solve", "s.yaml", "-o", "s.h5", "--format", "json", *options).stdout)


def test_the_sample_size_is_that_of_the_closed_form_and_most_replicates_lie_near_it():
    write()
    [answer] = solve("--for", "subjects", "--test", "arm=drug", "--power", 0.8)
    exact = optimize.brentq(lambda n: power(n) - 0.8, 10, 1000)
    assert answer["value"] == pytest.approx(exact, rel=0.03) and answer["value"] % 2 == 0
    assert answer["lower"] <= answer["value"] <= answer["upper"] <= 1.04 * answer["lower"]
    assert answer["holds_level"] and answer["type_1_error"] == pytest.approx(0.05, abs=0.012)
    rows = [row for row in csv_rows(geesim("table", "s.h5", "--format", "csv").stdout)
            if row["metric"] == "rejection"]
    assert sum(int(row["replicates"]) for row in rows) == answer["replicates"]
    near = [row for row in rows if abs(int(row["subjects"]) / exact - 1) < 0.15]
    assert sum(int(row["replicates"]) for row in near) > 0.7 * answer["replicates"]


@pytest.mark.parametrize("key, name, design, low, high", [
    ("arm=drug", "effect", {}, 0.1, 3), ("errors.sd", "sd", {}, 0.2, 2),
    ("members", "members", {"errors": {"correlation": {"exchangeable": 0.02}}}, 1, 50)])
def test_other_keys_are_found_whichever_way_the_power_goes(key, name, design, low, high):
    write(design)
    [answer] = solve("--for", key, "--precision", "3%")
    rho = 0.02 if design else 0.5
    exact = optimize.brentq(lambda x: power(**{name: x}, rho=rho) - 0.8, low, high)
    assert answer["value"] == (math.ceil(exact) if design else pytest.approx(exact, rel=0.06))


def test_a_one_sided_contrast_with_a_margin_is_checked_at_its_own_null_hypothesis():
    write({"coefficients": []}, report=[], tests={
        "no_worse": {"contrast": "arm=drug - 0.7", "side": "less", "level": 0.1}})
    [answer] = solve("--precision", "4%")
    exact = optimize.brentq(lambda n: power(n, 0, tail=0.1, margin=0.7) - 0.8, 6, 100)
    assert answer["value"] == pytest.approx(exact, abs=4)
    assert answer["type_1_error"] == pytest.approx(0.1, abs=0.03)


def test_each_cell_and_estimator_has_an_answer_in_balanced_arms_and_a_liberal_test_a_warning():
    arms = {"levels": ["placebo", "drug"], "shares": [1, 2], "balanced": True}
    write({"covariates": {"columns": {"arm": arms}}},
          vary={"subjects": [20, 30], "effect": {"none": {"coefficients": []},
                                                 "large": {"coefficients": [1.8]}}},
          estimators=[{"method": "gee", "covariance": name, "label": name}
                      for name in ("sandwich", "corrected")])
    answers = solve(*ROUGH)
    assert [(row["effect"], row["estimator"], row["status"]) for row in answers] == [
        ("none", "sandwich", "no_effect"), ("none", "corrected", "no_effect"),
        ("large", "sandwich", "found"), ("large", "corrected", "found")]
    assert "subjects" not in answers[0] and answers[0]["value"] is None
    assert all(row[end] % 3 == 0 for row in answers[2:] for end in ("value", "lower", "upper"))
    assert [row["holds_level"] for row in answers[2:]] == [False, True]
    text = " ".join(geesim("solve", "s.yaml", "-o", "s.h5", *ROUGH).stdout.split())
    assert "large, sandwich: the test does not hold its level" in text and "out of reach" in text


def test_a_power_that_levels_off_is_out_of_reach():
    write({"subjects": 10})
    done = geesim("solve", "s.yaml", "--for", "members", "--range", "1,60", "--format", "json")
    [answer] = json.loads(done.stdout)
    assert (answer["status"], answer["value"]) == ("out_of_reach", None)
    assert "out of reach" in done.stderr and "members = 60" in done.stderr
    assert Path("results/s-solve-members.h5").exists()


def test_the_answer_depends_on_neither_threads_nor_stops_nor_what_the_file_holds():
    write({"coefficients": [0.8]})
    answers = solve(*ROUGH, "--threads", 1)
    before = Path("s.h5").read_bytes()
    again = geesim("solve", "s.yaml", "-o", "s.h5", "--format", "json", *ROUGH)
    assert json.loads(again.stdout) == answers and "nothing left to compute" in again.stderr
    assert Path("s.h5").read_bytes() == before and not Path("s.h5.parts").exists()
    solve(*ROUGH, "--power", 0.6, "--overwrite")
    stopped = geesim("solve", "s.yaml", "-o", "s.h5", *ROUGH, "--time-limit", "0.0001", status=3)
    assert "repeat the command" in stopped.stderr and stopped.stdout == ""
    assert solve(*ROUGH, "--threads", 3) == answers


def test_a_fit_of_a_search_is_replayed_with_its_own_value_and_hypothesis():
    write({"coefficients": [1.5]})
    [answer] = solve(*ROUGH)
    cells = json.loads(geesim("status", "s.h5", "--json").stdout)["cells"]
    shown = geesim("replay", "s.h5", "--cell", len(cells), "--replicate", 3).stdout
    assert f"subjects = {answer['value']}, hypothesis = null of arm=drug" in " ".join(shown.split())
    assert "differ" not in shown


def test_fits_of_another_design_are_never_mixed_in():
    write({"coefficients": [1]})
    [first] = solve(*ROUGH)
    command = ["solve", "s.yaml", "-o", "s.h5", *ROUGH]
    assert "sd" in geesim(*command, "--set", "errors.sd=1.5", status=2).stderr
    assert "a search for subjects" in geesim(*command, "--for", "effect", status=2).stderr
    [second] = solve(*ROUGH, "--set", "errors.sd=1.5", "--prune")
    assert second["value"] > 1.7 * first["value"]


@needs("gnuplot")
def test_the_figure_marks_the_goal_and_the_answer():
    write({"coefficients": [0.8]})
    [answer] = solve(*ROUGH, "--power", 0.9)
    [figure] = map(Path, geesim("plot", "s.h5").stdout.split())
    rows = csv_rows(figure.with_suffix(".csv").read_text())
    [mark] = [row for row in rows if row["part"] == "answer"]
    assert [float(mark[end]) for end in ("x", "x_low", "x_high")] == [
        answer[end] for end in ("value", "lower", "upper")]
    curve = [row for row in rows if row["part"] == "curve" and float(row["x"]) > 30]
    assert curve and all(float(row["y"]) == pytest.approx(power(float(row["x"]), 0.8), abs=0.04)
                         for row in curve)
    assert "the goal, 0.9" in figure.read_text()
    geesim("report", "s.h5", "-o", "report.html")
    assert f"is reached at subjects = {answer['value']}." in Path("report.html").read_text()


@pytest.mark.parametrize("options, message", [
    (["--for", "subjets"], "did you mean 'subjects'"), (["--for", "terms"], "must be one number"),
    (["--test", "arm=drgu"], "did you mean 'arm=drug'"), (["--power", "80"], "--power"),
    (["--power", "0.01"], "above the test's level"), (["--range", "9,3"], "rising"),
    (["--range", "3,5"], "multiples of 2"), (["--replicates", "9"], "--precision"),
    (["--for", "errors.df"], "--for: with errors.df = 1, design.errors.df: unknown key"),
    (["--set", "report=[]"], "--test must name")])
def test_a_bad_request_is_refused_before_any_work(options, message):
    write()
    assert message in geesim("solve", "s.yaml", *options, status=2).stderr
    assert not Path("results").exists()
