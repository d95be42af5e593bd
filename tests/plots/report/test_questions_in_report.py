"""A study's tests and own metrics in its figures and its report."""
import html
import re
from pathlib import Path

from harness import csv_rows, geesim
from question_results import trial_result
from sample_results import needs, tidy


def test_a_method_that_does_not_hold_its_level_never_leads_in_power():
    rates = {(row["drug"], row["subjects"], row["estimator"]): float(row["value"])
             for row in tidy(trial_result())
             if (row["metric"], row["term"]) == ("rejection", "week12")}
    assert all(rates["Some", n, "Liberal"] > rates["Some", n, "Corrected"] + 0.05 for n in "68")
    geesim("report", trial_result(), "--no-figures", "-o", "report.html")
    page = html.unescape(Path("report.html").read_text())
    assert re.search(r">Rejection</td><td[^>]*>Corrected</td>", page)
    assert re.search(r"Power, leading in \d of \d cells: Corrected\.", page)
    assert "Not ranked on power, for a type I error clearly above the level: Liberal." in page
    assert re.search("Test of week12: .*clearly above 0.025 for Liberal;", page)
    assert "Correct selection" not in page and ">shift<" in page


@needs("gnuplot")
def test_each_test_has_its_power_curve_and_an_own_metric_may_be_negative():
    figures = {path.stem: path for path in map(Path, geesim("plot", trial_result()).stdout.split())}
    assert not [name for name in figures if "selection" in name or "-cf" in name]
    assert "nominal level, 0.025" in figures["trial-power-week12-drug"].read_text()
    assert "nominal level, 0.05" in figures["trial-power-arms-subjects"].read_text()
    assert "week12" in figures["trial-zip-cell4"].read_text()
    drawn = csv_rows(figures["trial-trend-shift-subjects"].with_suffix(".csv").read_text())
    assert {row["y"] for row in drawn} == {
        row["value"] for row in tidy(trial_result())
        if (row["metric"], row["term"]) == ("shift", "week12")}
    assert all(float(row["y_low"]) < float(row["y"]) < 0 for row in drawn if row["drug"] == "None")
