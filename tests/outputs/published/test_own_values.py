"""`geesim compare`, with published values in a file of the user's own."""
import json
import math
from pathlib import Path

import pytest

from harness import csv_rows, geesim
from question_results import trial_result
from sample_results import DESIGN, result, tidy


def compare(path, published, *options, status=0):
    Path("theirs.csv").write_text(published)
    return geesim("compare", path, "--published", "theirs.csv", *options, status=status)


def test_a_result_keeps_the_file_that_its_study_names():
    Path("theirs.csv").write_text("subjects,method,cf,amse\n30,RTGEE,0.50,9.0\n60,RTGEE,90%,\n")
    Path("s.yaml").write_text(json.dumps({
        "replicates": 40, "design": DESIGN, "vary": {"subjects": [30, 60]},
        "published": {"file": "theirs.csv", "replicates": 500},
        "estimators": [{"method": ["sgee", "rtgee"]}]}))
    assert "Coverage" in geesim("run", "s.yaml", "-o", "s.h5").stdout
    Path("theirs.csv").unlink()
    ours = {(row["subjects"], row["metric"]): row for row in tidy("s.h5")
            if row["method"] == "rtgee"}
    cf, amse, percent = csv_rows(geesim("compare", "s.h5", "--format", "csv").stdout)
    assert [row["value"] for row in (cf, amse, percent)] == [
        ours[key]["value"] for key in [("30", "cf"), ("30", "amse"), ("60", "cf")]]
    assert float(percent["published"]) == 0.9
    assert float(cf["published_mcse"]) == pytest.approx(math.sqrt(0.25 / 500 + 0.01 ** 2 / 12))
    assert float(amse["published_mcse"]) == pytest.approx(
        math.sqrt(float(amse["mcse"]) ** 2 * 40 / 500 + 0.1 ** 2 / 12))
    assert amse["verdict"] == "ours_better"
    geesim("report", "s.h5", "--no-figures", "-o", "report.html")
    assert "beside theirs.csv" in Path("report.html").read_text()


def test_a_result_agrees_with_its_own_table():
    table = geesim("table", result("plain"), "--format", "csv", "--report", "x4").stdout
    rows = csv_rows(compare(result("plain"), table, "--format", "csv").stdout)
    assert len(rows) == sum(bool(row["value"]) for row in csv_rows(table))
    assert {row["z"] for row in rows} <= {"0", ""}


def test_a_type_1_error_is_better_nearer_its_level_and_some_metrics_only_differ():
    published = ("drug;subjects;estimator;term;rejection;interval_length\n"
                 "None;8;Corrected;week12;0,900;99,0\nSome;8;Corrected;week12;1,000;\n"
                 "Some;12;Corrected;week12;0,5;1\n")
    done = compare(trial_result(), published, "--format", "csv")
    assert [row["verdict"] for row in csv_rows(done.stdout)] == [
        "ours_better", "differ", "published_better"]
    assert done.stderr.count("theirs.csv:4: '12' is no level of subjects") == 1
    assert "taken as exact" in " ".join(compare(trial_result(), published).stdout.split())


@pytest.mark.parametrize("published, message", [
    ("subjects,covrage\n6,0.9\n", "did you mean 'coverage'"),
    ("subjects,metric,value\n6,amse,1\n6,covrage,0.9\n", "theirs.csv:3: column 'metric'"),
    ("term,coverage\nweek12,94.5\n", "94.5%"), ("subjects,amse\n6,high\n", "must be a number"),
    ("subjects,bias\n6,0.1\n", "column 'term'"), ("term,bias\nweek11,0.1\n", "'week12'"),
    ("estimator,amse\nLibrel,1\n", "did you mean 'Liberal'"),
    ("subjects,estimator\n6,Liberal\n", "'metric' and 'value'")])
def test_a_mistake_in_the_file_is_named(published, message):
    assert message in compare(trial_result(), published, status=2).stderr
