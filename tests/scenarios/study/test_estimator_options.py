"""Options that a method ignores, and those that cannot work on the data."""
import json
import resource
import shutil
from pathlib import Path

import pytest

from harness import ROOT, csv_rows, geesim

DESIGN = {"subjects": 20, "visits": 3, "covariates": {"count": 6}, "coefficients": [1, -0.5],
          "errors": {"law": "student_t", "df": 3}, "missed_visits": 0.2}
TRIAL = [ROOT / "examples/trial.csv", "--response", "score", "--subject", "patient"]
OPTIONS = {"lambda": 0.3, "constant": 2, "scale": 9, "start": "least_squares", "leverage": "off",
           "covariance": "sandwich", "lag": "visit", "keep": "x5"}
IGNORED = {"rtgee": "", "ersgee": "", "rsgee": "", "sgee": "constant leverage",
           "pgee": "constant leverage start", "oracle": "constant leverage start lambda",
           "gee": "constant leverage start lambda keep"}


def study(*estimators, design=(), **keys):
    Path("s.yaml").write_text(json.dumps({"replicates": 2, "design": {**DESIGN, **dict(design)},
                                          "estimators": estimators, **keys}))
    return "s.yaml"


def labels(path="results/s.h5"):
    rows = csv_rows(geesim("table", path, "--format", "csv").stdout)
    return list(dict.fromkeys(row["estimator"] for row in rows))


@pytest.mark.parametrize("method", IGNORED)
def test_the_warnings_name_exactly_the_options_that_are_ignored(method):
    warnings = geesim("check", study({"method": method, "correlation": "ar1", **OPTIONS})).stderr
    assert {name for name in OPTIONS if f"ignores '{name}'" in warnings} == set(
        IGNORED[method].split())


@pytest.mark.parametrize("method", ["sgee", "pgee", "gee"])
def test_fit_warns_of_options_that_indeed_change_nothing(method):
    fit = ["fit", *TRIAL, "--method", method, "--format", "csv"]
    plain = geesim(*fit)
    assert "ignores" not in plain.stderr
    for name in {"lag", *IGNORED[method].split()} - {"keep"}:
        done = geesim(*fit, f"--{name}", OPTIONS[name])
        assert f"ignores '{name}'" in done.stderr and done.stdout == plain.stdout


def test_crossing_an_ignored_option_makes_no_second_fit_and_no_label():
    done = geesim("run", study(
        {"method": ["gee", "sgee"], "lambda": [0.1, 0.2], "constant": [3, 4]},
        {"method": "gee", "label": "G", "correlation": ["independence", "ar1"],
         "lag": ["time", "visit"], "tuning": ["auto", "paper"], "covariance": "sandwich"}))
    assert done.stderr.count("estimators.1: GEE ignores 'lambda'") == 1
    assert "computed 12 fits" in done.stderr
    assert sorted(labels()) == [
        "G (lag time)/ar1", "G (lag visit)/ar1", "G/independence", "GEE/exchangeable/auto",
        "SGEE (lambda 0.1)/exchangeable/auto", "SGEE (lambda 0.2)/exchangeable/auto"]


def test_a_factor_that_a_method_ignores_shares_its_fits():
    done = geesim("run", study({"method": ["gee", "sgee"]}, vary={"lambda": [0.1, 0.2, 0.3]}))
    assert "computed 8 fits" in done.stderr


def test_a_default_that_is_spelt_out_is_the_same_estimator():
    paper = {"method": "gee", "tuning": "paper"}
    geesim("run", study(paper, {**paper, "covariance": "sandwich"}))
    assert labels() == ["GEE/exchangeable/paper"]


def test_a_released_file_keeps_the_ignored_options_in_its_labels_and_replays():
    shutil.copy(Path(__file__).with_name("ignored_options.h5"), "old.h5")
    assert labels("old.h5") == [f"GEE (lambda {value})/exchangeable/auto" for value in (0.1, 0.2)]
    for label in labels("old.h5"):
        done = geesim("replay", "old.h5", "--cell", 1, "--replicate", 2, "--estimator", label)
        assert label in done.stdout and "the stored fit" in done.stdout


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize("estimator, design, message", [
    ({"method": "rtgee", "lambda": 0}, {"covariates": {"count": 80}}, "lambda 0 keeps all 80"),
    ({"method": "gee"}, {"covariates": {"count": 80}}, "which 52 rows cannot determine"),
    ({"method": "sgee", "correlation": "unstructured"}, {"visits": 201}, "200 visits, not 201")])
def test_a_study_that_cannot_work_is_refused(command, estimator, design, message):
    assert message in geesim(command, study(estimator, design=design), status=2).stderr
    assert not Path("results").exists()


def test_studies_just_within_those_limits_pass():
    geesim("check", study({"method": "oracle", "lambda": 0}, design={"covariates": {"count": 80}}))
    geesim("check", study({"method": "gee", "correlation": "unstructured"},
                          design={"visits": 300, "dropout": 0.4}))


@pytest.mark.parametrize("options", [["--lambda", 0], ["--method", "gee"]])
def test_fit_refuses_to_keep_more_terms_than_rows(options):
    lines = [["id", "y", *(f"x{j}" for j in range(9))]]
    lines += [[i // 2, i * i % 7, *((i + 2) ** (j + 1) % 23 for j in range(9))] for i in range(8)]
    Path("wide.csv").write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    done = geesim("fit", "wide.csv", "--response", "y", "--subject", "id", *options, status=2)
    assert "keeps all 10 terms, which 8 rows cannot determine" in done.stderr


@pytest.mark.parametrize("command", ["check", "run"])
def test_a_study_that_needs_more_memory_than_there_is_is_refused(command):
    path = study({"method": "rtgee"}, design={"subjects": 200000, "covariates": {"count": 100}})
    done = geesim(command, path, "--threads", 2, status=2,
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (1500 * 10**6,) * 2))
    assert "there are 1.5 GB here" in done.stderr and "fewer" in done.stderr
