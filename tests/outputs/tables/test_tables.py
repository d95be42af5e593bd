"""`geesim table` in its four formats."""
import html
import re
import subprocess
from pathlib import Path

import pytest

from harness import geesim
from sample_results import HOSTILE, needs, paper_result, partial_result, result, tidy

CORRELATIONS = ["exchangeable", "ar1", "unstructured"]
METHODS = ["sgee", "rsgee", "ersgee", "rtgee"]


def table(path, *options):
    return geesim("table", path, *options).stdout


def test_csv_has_the_factors_then_the_fixed_columns_and_every_metric():
    rows = tidy(result("plain"))
    assert list(rows[0]) == ["subjects", "data", "estimator", "method", "correlation", "tuning",
                             "metric", "term", "value", "mcse", "replicates"]
    whole = ("c ic cf amse amspe mmspe relative_efficiency failed tpr fdr model_size underfit "
             "overfit").split()
    per_term = ("bias sd ci coverage mse relative_bias model_se se_error be_coverage "
                "interval_length rejection selected").split()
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


def typeset(parts):
    """Compiles tables.pdf and returns the log."""
    body = "\\clearpage\n".join(parts)
    Path("tables.tex").write_text(
        "\\documentclass{article}\n\\begin{document}\n" + body + "\\end{document}\n")
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "tables"],
                          capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Float too large" not in done.stdout
    return done.stdout


@needs("pdflatex")
def test_the_papers_latex_tables_fit_an_articles_page():
    both = geesim("compare", paper_result(1), paper_result(1, "auto"), "--format", "latex").stdout
    assert "Overfull" not in typeset([table(paper_result(1), "--format", "latex"), both])


@needs("pdflatex", "pdftotext")
def test_latex_compiles_with_no_package_and_labels_stay_text():
    names = ["plain", "hostile", "long-labels", "many-cells", "always-failed", "no-signal"]
    parts = [table(result(name), "--format", "latex") for name in names]
    parts.append(table(paper_result(2), "--format", "latex", "--metrics", "all", "--mcse"))
    typeset(parts)
    shown = "".join(subprocess.check_output(["pdftotext", "-raw", "tables.pdf", "-"],
                                            text=True).split())
    assert all(label in shown for label in ("alert(1)", "100%s%n", "=1+1", "@X&#x41;&amp;"))
