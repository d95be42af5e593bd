"""`geesim table` in its four formats."""
import html
import re

import pytest
from scipy import stats

from harness import geesim
from sample_results import HOSTILE, paper_result, partial_result, result, tidy

CORRELATIONS = ["exchangeable", "ar1", "unstructured"]
METHODS = ["sgee", "rsgee", "ersgee", "rtgee"]


def table(path, *options):
    return geesim("table", path, *options).stdout


def test_csv_has_the_factors_then_the_fixed_columns_and_every_metric():
    rows = tidy(result("plain"))
    assert list(rows[0]) == ["subjects", "data", "estimator", "method", "correlation", "tuning",
                             "metric", "term", "value", "mcse", "replicates"]
    whole = ("c ic cf amse amspe mmspe relative_efficiency failed tpr fdr model_size underfit "
             "overfit false_positives safeguarded").split()
    per_term = ("bias sd ci coverage mse relative_bias model_se se_error be_coverage "
                "interval_length rejection selected rmse").split()
    expected = {(m, "") for m in whole} | {(m, x) for m in per_term for x in ("x1", "x2")}
    assert {(row["metric"], row["term"]) for row in rows} == expected
    assert len(rows) == 6 * 4 * len(expected)
    assert all(row["value"] and row["mcse"] for row in rows if int(row["replicates"]) > 1)


@pytest.mark.parametrize("form", ["text", "markdown", "latex"])
def test_rows_and_columns_are_the_papers_and_hold_the_csv_values_rounded(form):
    path = paper_result(1)
    values = {(r["case"], r["correlation"], r["method"], r["metric"] + r["term"]): float(r["value"])
              for r in tidy(path)}
    columns = ["cix1", "cix2", "cix3", "mmspe", "c", "ic", "cf"]
    lines = [line for line in table(path, "--format", form).splitlines() if "GEE " in line]
    keys = [(f"Case {k}", r, m) for k in (1, 2, 3) for r in CORRELATIONS for m in METHODS]
    assert len(lines) == len(keys)
    for line, key in zip(lines, keys):
        assert re.search(rf"\b{key[2].upper()}\b", line)
        printed = re.findall(r"\d+\.\d+", line)
        assert len(printed) >= len(columns)
        for text, column in zip(printed, columns):
            assert text == f"{values[(*key, column)]:.{len(text.split('.')[1])}f}"


def test_chosen_metrics_come_with_their_errors():
    path = result("one-cell")
    amse = next(row for row in tidy(path) if row["metric"] == "amse")
    text = table(path, "--metrics", "AMSE", "--mcse")
    assert f"{float(amse['value']):.4f} ({float(amse['mcse']):.4f})" in text
    assert "MMSPE" not in text


def test_a_misspelt_metric_is_refused_with_the_nearest():
    assert "mmspe" in geesim("table", result("one-cell"), "--metrics", "mspe", status=2).stderr


@pytest.mark.parametrize("command", ["table", "compare"])
def test_a_partial_run_says_so_in_every_format(command):
    for form in ("text", "markdown", "latex"):
        assert "partial" in geesim(command, partial_result(), "--format", form).stdout
    done = geesim(command, partial_result(), "--format", "csv")
    assert "partial" in done.stderr and "partial" not in done.stdout
    assert "partial" not in geesim(command, paper_result(1)).stdout


def test_failures_get_a_column_and_no_numbers_are_made_up():
    text = table(result("always-failed"))
    assert "16 fits failed" in text
    broken = next(line for line in text.splitlines() if "broken" in line)
    assert broken.split()[-7:] == ["-", "-", "-", "-", "-", "0.00", "1.00"]


def test_csv_labels_read_back_and_start_no_formula():
    rows = tidy(result("hostile"))
    assert {row["estimator"] for row in rows} == {
        "'" + label if label[0] in "=@" else label for label in HOSTILE}
    assert {row["<b>`f`"] for row in rows} == {"'=A1\n1,1,9,9", "%d\"'"}


def test_markdown_labels_stay_text_within_their_cells():
    text = table(result("hostile"), "--format", "markdown")
    bare = re.sub(r"\\.", "", text)
    assert not set("<>`$_") & set(bare)
    assert len({line.count("|") for line in bare.splitlines() if line.startswith("|")}) == 1
    shown = html.unescape(re.sub(r"\\(.)", r"\1", text))
    assert all(label in shown for label in HOSTILE)


def test_only_the_papers_studies_show_its_ci_and_a_reported_term_brings_its_test():
    def headings(path):
        return set(table(path).split("---")[0].split())

    assert {"CI", "Coverage"} & headings(paper_result(1)) == {"CI"}
    assert {"CI", "Coverage", "Rejection", "RE"} & headings(result("plain")) == {"Coverage"}
    assert {"Coverage", "Rejection", "RE", "β5"} <= headings(result("power"))
    assert "RE: plain's AMSE over" in " ".join(table(result("power")).split())


@pytest.mark.parametrize("form", ["text", "markdown", "latex"])
def test_low_coverage_and_failures_are_warned_of_whichever_columns_are_shown(form):
    def shown(name):
        return " ".join(table(result(name), "--metrics", "cf", "--format", form).split())

    low = {(row["subjects"], row["data"], row["estimator"]) for row in tidy(result("plain"))
           if row["metric"] == "coverage"
           and stats.binom.cdf(round(30 * float(row["value"])), 30, 0.9) < 0.025}
    assert re.search(rf"Warning.*clearly under 0.90 for SGEE.* in {len(low)} of 24 rows",
                     shown("plain"))
    assert "fits failed for broken, in 4 of 12 rows" in shown("always-failed")
    assert "Warning" not in shown("no-signal")
