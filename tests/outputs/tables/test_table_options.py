"""What `geesim table` shows by default, and how its options narrow, arrange and rename that."""
import json
import math
import re
import statistics
from pathlib import Path

import pytest

from harness import csv_rows, geesim
from question_results import trial_result
from sample_results import DESIGN, paper_result, result, tidy


def text(path, *options):
    return " ".join(geesim("table", path, *options).stdout.split())


def as_csv(path, *options):
    return csv_rows(geesim("table", path, "--format", "csv", *options).stdout)


def grid(path, *options):
    """The rows of the Markdown table, by heading, with repeated labels filled in."""
    lines = geesim("table", path, "--format", "markdown", *options).stdout.splitlines()
    header, _, *rows = [[cell.strip().replace("\\", "") for cell in line.split("|")[1:-1]]
                        for line in lines if line.startswith("|")]
    for above, row in zip(rows, rows[1:]):
        row[:] = [cell or before for cell, before in zip(row, above)]
    return [dict(zip(header, row)) for row in rows]


def run(**keys):
    Path("s.yaml").write_text(json.dumps({"replicates": 4, "design": DESIGN, **keys}))
    geesim("run", "s.yaml", "-o", "s.h5", "--allow-external", "--overwrite")
    return "s.h5"


def test_a_method_of_ones_own_has_a_correlation_only_if_it_states_one():
    mine = {"method": "mine", "command": ["false"]}
    for form in ("text", "markdown", "latex"):
        shown = text(run(estimators=[mine]), "--format", form)
        assert not re.search("exchangeable|EXC|orrelation", shown)
    rows = grid(run(estimators=[{"method": "sgee"}, mine]))
    assert [(row["Method"], row["Correlation"]) for row in rows] == [("SGEE", "EXC"), ("mine", "-")]
    assert "orrelation of SGEE: exchangeable" in text("s.h5", "--across", "estimator")
    stated = run(estimators=[{**mine, "correlation": "exchangeable"}])
    assert "Working correlation: exchangeable" in text(stated, "--format", "markdown")


@pytest.mark.parametrize("command", ["table", "compare"])
def test_every_table_names_its_selector(command):
    for tuning, selector in [("paper", "smooth.*threshold"), ("auto", "stepwise")]:
        for form in ("text", "markdown", "latex"):
            shown = geesim(command, paper_result(1, tuning), "--format", form).stdout
            assert re.search(rf"Selector:\s{selector}\.", shown)


def test_selectors_are_told_by_estimator_where_they_differ():
    path = run(estimators=[{"method": "rtgee", "tuning": ["paper", "auto"]},
                           {"method": ["pgee", "gee"]}])
    assert ("Selector: smooth_threshold for RTGEE/paper; stepwise for RTGEE/auto; scad for PGEE."
            in text(path))


def test_the_default_columns_suit_the_study():
    headings = list(grid(trial_result())[0])
    assert set(headings) > {"Rejection week12", "Rejection arms", "Coverage week12", "shift week12"}
    assert not [name for name in headings if re.search(r"\bI?CF?\b|β|Coverage arms", name)]
    assert "week12 is arm=drug + 12 * arm=drug:time, tested one-sided" in text(trial_result())
    assert "CF" not in text(run(estimators=[{"method": "gee"}]))
    kept = run(estimators=[{"method": "rtgee", "keep": ["x1", "x2", "x3", "x4", "x5"]}])
    assert "CF" not in text(kept) and "CF" in text(result("one-cell"))


def test_terms_are_numbered_or_named_and_never_both():
    assert "β" not in text(trial_result(), "--terms", "intercept,time")
    path = run(design={**DESIGN, "intercept": 1}, estimators=[{"method": "gee"}])
    assert "Bias β0" in grid(path)[0]
    assert {"Bias intercept", "Bias Dose", "Bias x2"} <= set(grid(path, "--rename", "x1=Dose")[0])


def test_filters_keep_the_values_of_the_whole_table():
    path = result("plain")
    wanted = [row for row in tidy(path) if row["subjects"] != "40" and row["data"] == "clean"
              and row["method"] == "rtgee" and row["term"] in ("", "x2")]
    for cells in ("1,5", "subjects=20,subjects=80,clean"):
        assert as_csv(path, "--cells", cells, "--estimators", "rtgee", "--terms", "x2") == wanted
    rows = grid(path, "--cells", 2, "--estimators", "RTGEE/ar1/auto", "--terms", "x4,x1")
    assert [list(row.values())[:3] for row in rows] == [["20", "outliers", "RTGEE"]]
    assert [name for name in rows[0] if "Coverage" in name] == ["Coverage β4", "Coverage β1"]
    assert as_csv(path, "--terms", "x4") == [
        row for row in as_csv(path, "--report", "x4") if row["term"] in ("", "x4")]


@pytest.mark.parametrize("across, column, heading", [
    ("subjects", "subjects", "AMSE, by subjects {}"), ("estimator", "method", "AMSE {}")])
def test_a_factor_or_the_estimators_run_across_with_their_own_values(across, column, heading):
    path = result("incomplete")
    rows = grid(path, "--metrics", "amse", "--across", across, "--digits", 6)
    values = [row for row in tidy(path) if row["metric"] == "amse"]
    for value in values:
        own = {"Subjects": value["subjects"], "Visits": value["visits"],
               "Method": value["method"].upper()}
        [row] = [row for row in rows if all(row.get(key, own[key]) == own[key] for key in own)]
        assert row[heading.format(value[column].upper())] == f"{float(value['value']):.6f}"
    assert sum("." in cell for row in rows for cell in row.values()) == len(values)


def test_a_difference_is_paired_by_replicate_with_the_estimator_of_the_same_settings():
    path = result("plain")
    fits = csv_rows(geesim("export", path, "--level", "fits", "--cells", 2).stdout)
    errors = {label: [float(row["squared_error"]) for row in fits if row["estimator"] == label]
              for label in ("RTGEE/ar1/auto", "SGEE/ar1/auto")}
    gaps = [ours - theirs for ours, theirs in zip(*errors.values(), strict=True)]
    options = ["--against", "sgee", "--metrics", "amse", "--cells", 2,
               "--estimators", "RTGEE/ar1/auto"]
    [row] = as_csv(path, *options)
    assert list(row) == list(tidy(path)[0])
    assert float(row["value"]) == pytest.approx(statistics.mean(gaps))
    assert float(row["mcse"]) == pytest.approx(statistics.stdev(gaps) / math.sqrt(30), rel=0.02)
    shown = text(path, *options, "--digits", 3, "--rename", "SGEE=Plain")
    assert f"{float(row['value']):.3f} ({float(row['mcse']):.3f})" in shown
    assert "less that of the Plain" in shown


def test_names_with_commas_and_equals_signs_are_renamed():
    options = ["--terms", "arm=drug:time,week12", "--metrics", "bias", "--cells", 3]
    [before, _] = grid(trial_result(), *options)
    [after, _] = grid(trial_result(), *options, "--rename",
                      "arm=drug:time=Slope, per week,week12=End,subjects=n=all,Some=Small",
                      "--rename", "Liberal=Sandwich,bias=Error,Method=Variance")
    assert list(after) == ["Drug", "n=all", "Variance", "Error Slope, per week", "Error End"]
    assert list(after.values()) == ["Small", "6", "Sandwich", *list(before.values())[3:]]


@pytest.mark.parametrize("options, message", [
    (["--cells", "subjects=7"], "subjects=6"), (["--cells", "9"], "no cell 9"),
    (["--estimators", "Librel"], "did you mean 'Liberal'"), (["--terms", "week11"], "'week12'"),
    (["--across", "subject"], "'subjects'"), (["--against", "gee"], "no other estimator"),
    (["--rename", "Librel=X"], "'Liberal'"), (["--rename", "Some=A,Nne=B"], "'None'"),
    (["--rename", "week12=time"], "same name"), (["--rename", "Some=None"], "same name"),
    (["--digits", "-1"], "--digits"), (["--metrics", "shfit"], "'shift'")])
def test_a_name_that_the_study_lacks_is_refused_with_the_nearest(options, message):
    assert message in geesim("table", trial_result(), *options, status=2).stderr


def test_a_test_that_does_not_hold_its_level_is_warned_of():
    shown = text(trial_result(), "--metrics", "bias")
    assert "type I error is clearly above the level for Liberal," in shown
    assert "type I error is" not in text(trial_result(), "--estimators", "Corrected")
