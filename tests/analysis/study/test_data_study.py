"""Studies of real data, and the paper's Table 7."""
import json
import os
import shutil
import statistics
from pathlib import Path

import pytest

from fitting import TRIAL, TRIAL_MODEL, by_term, fit
from harness import ROOT, csv_rows, geesim, yeast_file

NO_YEAST = {name: value for name, value in os.environ.items() if name != "GEESIM_YEAST"}


def write_study(estimator=None, **data):
    Path("studies").mkdir()
    shutil.copy(TRIAL, "studies")
    data = {"file": "trial.csv", "response": "score", "subject": "patient", "time": "week", **data}
    estimator = estimator or {"method": ["sgee", "rtgee"], "correlation": "ar1", "keep": "week"}
    Path("studies/s.yaml").write_text(
        json.dumps({"name": "s", "data": data, "estimators": [estimator]}))
    return "studies/s.yaml"


def columns(rows, metric, field="value"):
    """{(method, correlation): {term: value}}"""
    found = {}
    for row in rows:
        if row["metric"] == metric:
            key = row["method"], row["correlation"]
            found.setdefault(key, {})[row["term"]] = float(row[field])
    return found


def test_each_column_is_what_fit_gives():
    printed = geesim("run", write_study(cv=5, exclude=["age"])).stdout
    rows = csv_rows(Path("results/s.csv").read_text())
    for method in ["sgee", "rtgee"]:
        alone = fit(TRIAL, *TRIAL_MODEL, "--method", method, "--correlation", "ar1", "--keep",
                    "week", "--exclude", "age", "--cv", 5)
        assert columns(rows, "estimate")[method, "ar1"] == by_term(alone)
        assert columns(rows, "mse_cv")[method, "ar1"][""] == alone["mse_cv"]
        assert f"{alone['mse_cv']:.3f}" in printed


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize("data, cause", [
    ({"respons": "y"}, "did you mean 'response'"), ({"cv": 1}, "s.yaml:1: data.cv"),
    ({"cv": 500}, "80 subjects"), ({"time": "day"}, "has no column 'day'")])
def test_a_bad_study_is_refused(command, data, cause):
    assert cause in geesim(command, write_study(**data), status=2).stderr


def test_another_file_is_never_overwritten():
    study = write_study()
    assert "trial.csv" in geesim("run", study, "-o", "studies/trial.csv", status=2).stderr
    assert Path("studies/trial.csv").read_bytes() == TRIAL.read_bytes()


def test_without_the_yeast_data_table_7_says_how_to_export_them():
    assert "RTGEE" in geesim("check", "paper/table7", env=NO_YEAST).stdout
    message = geesim("run", "paper/table7", status=2, env=NO_YEAST).stderr
    assert 'data(yeastG1, package = "PGEE")' in message and "GEESIM_YEAST" in message


@pytest.mark.parametrize("way", ["setting", "variable", "folder"])
def test_table_7_finds_its_file(way):
    Path("data").mkdir()
    path = "data/yeastG1.csv" if way == "folder" else "elsewhere.csv"
    Path(path).write_text("id,y,time\n" + "".join(f"{i // 3},{i % 5},{i % 3}\n" for i in range(21)))
    settings = ["--set", f"data.file={path}"] if way == "setting" else []
    variable = {"setting": {"GEESIM_YEAST": "absent.csv"}, "variable": {"GEESIM_YEAST": path}}
    done = geesim("check", ROOT / "scenarios/paper/table7.yaml", *settings,
                  env={**NO_YEAST, **variable.get(way, {})})
    assert "21 rows of 7 subjects" in done.stdout


def test_table_7_has_the_published_selections_and_coefficients():
    printed = geesim("run", "paper/table7", "--set", f"data.file={yeast_file()}",
                     "--set", "data.cv=5").stdout
    assert all(text in printed for text in ["MSE_CV", "1.780", "Time (s)", "73.160"])
    assert "did not converge" not in printed
    ours = columns(csv_rows(Path("results/table7.csv").read_text()), "estimate")
    paper = {}
    for row in csv_rows((ROOT / "scenarios/paper/published/table_7.csv").read_text()):
        if row["term"] not in ["mse_cv", "seconds"] and row["value"] != "0":
            key = row["method"].lower(), row["correlation"]
            paper.setdefault(key, {})[row["term"]] = float(row["value"])
    assert len(paper) == 12 and set(ours) == set(paper)
    # The table prints 0 here, but the text says that every robust method keeps 25 factors.
    paper["rtgee", "unstructured"]["GLN3"] = 0
    distances = []
    for key, published in paper.items():
        assert {term for term, value in ours[key].items() if value != 0} == set(published), key
        distances.append(statistics.median(abs(ours[key][t] - published[t]) for t in published))
    assert sum(distance <= 0.002 for distance in distances) >= 11, distances
