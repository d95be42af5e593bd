"""`geesim export`, against the result file itself and as R and pandas read it."""
import io
import json
import math
import subprocess
from pathlib import Path

import h5py
import pandas
import pytest
from scipy import stats

from harness import GEESIM, csv_rows, geesim, rscript
from sample_results import DESIGN, HOSTILE, needs, partial_result, result, tidy

COLUMNS = ("cell replicate estimator status term truth estimate se df lower upper selected "
           "p_value rejected").split()


def export(path, *options):
    return csv_rows(geesim("export", path, *options).stdout)


def test_rows_are_the_measured_and_the_selected_terms_of_the_stored_fits():
    rows = export(result("power"))
    assert list(rows[0]) == ["effect", *COLUMNS]
    expected = []
    with h5py.File(result("power")) as file:
        labels, coefficients = file["estimators/label"].asstr()[:], file["coefficients"][:]
        for fit in file["fits"][:]:
            first = int(fit["first_coefficient"]) - 1
            kept = {f"x{c['term']}": (c["estimate"], c["se"])
                    for c in coefficients[first:first + fit["coefficients"]]}
            expected += [(fit["cell"], fit["replicate"], labels[fit["estimator"] - 1], term,
                          *kept.get(term, (0, None))) for term in sorted({"x1", "x2", "x5", *kept})]
    assert [(int(row["cell"]), int(row["replicate"]), row["estimator"], row["term"],
             float(row["estimate"]), float(row["se"]) if row["se"] else None)
            for row in rows] == expected


def test_bounds_follow_the_t_law_and_a_dropped_term_has_none():
    rows = export(result("power"), "--cells", 2)
    assert {row["selected"] for row in rows} == {"0", "1"}
    for row in rows[::7]:
        if row["selected"] == "0":
            assert [row[name] for name in COLUMNS[6:11]] == ["0", "", "", "", ""]
            continue
        estimate, se, df, lower, upper = (float(row[name]) for name in COLUMNS[6:11])
        assert math.isfinite(df) and upper - estimate == pytest.approx(estimate - lower)
        assert stats.t.sf((upper - estimate) / se, df) == pytest.approx(0.025, rel=1e-9)


def test_filters_choose_cells_estimators_and_terms():
    rows = export(result("plain"), "--cells", "1,4-5", "--terms", "x4,x1",
                  "--estimators", "sgee,RTGEE/ar1/auto")
    assert len(rows) == 3 * 3 * 30 * 2
    assert {row["cell"] for row in rows} == {"1", "4", "5"}
    assert {row["term"] for row in rows} == {"x1", "x4"}
    assert len(export(result("one-cell"), "--terms", "all")) == 12 * 5
    assert {row["estimator"] for row in export(result("hostile"), "--estimators",
                                               "a|b,c;#d,100%s%n")} == {"a|b,c;#d", "100%s%n"}


@pytest.mark.parametrize("options, words", [
    (["--cells", 7], "no cell 7"), (["--terms", "x1,x9"], "'x9'"), (["--terms", ""], "--terms"),
    (["--estimators", "rtge"], "'rtge'"), (["--level", "fits", "--terms", "x1"], "no effect")])
def test_a_filter_that_names_nothing_is_refused_before_any_row(options, words):
    done = geesim("export", result("plain"), *options, status=2)
    assert words in done.stderr and done.stdout == ""


def test_a_failed_fit_keeps_its_rows_and_has_no_numbers():
    options = [result("always-failed"), "--estimators", "broken"]
    terms, fits = export(*options), export(*options, "--level", "fits")
    assert (len(terms), len(fits)) == (2 * 16, 16)
    assert all(row["status"] == "error" and not any(row[name] for name in COLUMNS[6:])
               for row in terms)
    assert all(fit["message"] and fit["true_support"] == "0" and not fit["mspe"] for fit in fits)


def test_a_partial_run_and_a_full_disk_are_not_passed_over():
    assert "partial" in geesim("export", partial_result()).stderr
    with open("/dev/full", "w") as full:
        done = subprocess.run([GEESIM, "export", result("plain")], stdout=full,
                              stderr=subprocess.PIPE)
    assert done.returncode == 1 and b"cannot write" in done.stderr


def test_a_factor_never_shares_its_name_with_a_column():
    Path("s.yaml").write_text(json.dumps({
        "replicates": 2, "design": DESIGN, "estimators": [{"method": "gee"}],
        "vary": {"df": {"3": {"errors.df": 3}, "9": {"errors.df": 9}}}}))
    geesim("run", "s.yaml", "-o", "s.h5")
    assert list(export("s.h5")[0]) == ["factor_df", *COLUMNS]


def test_pandas_reads_both_levels_as_they_are():
    def frame(path, *options):
        return pandas.read_csv(io.StringIO(geesim("export", path, *options).stdout))

    table = {(row["effect"], row["estimator"], row["metric"], row["term"]): row["value"]
             for row in tidy(result("power"))}
    terms = frame(result("power"), "--terms", "x1")
    terms["coverage"] = (terms.lower <= terms.truth) & (terms.truth <= terms.upper)
    fits = frame(result("power"), "--level", "fits").rename(
        columns={"true_support": "cf", "squared_error": "amse", "false_negatives": "ic"})
    for data, term, metrics in [(terms, "x1", ["coverage", "selected"]),
                                (fits, "", ["cf", "amse", "ic", "model_size"])]:
        groups = data.groupby(["effect", "estimator"])[metrics].mean()
        for (effect, estimator), means in groups.iterrows():
            for metric in metrics:
                assert means[metric] == pytest.approx(float(table[effect, estimator, metric, term]))
    assert frame(result("hostile")).estimator.nunique() == len(HOSTILE)


@needs("Rscript")
def test_dplyr_reads_it_as_it_is():
    Path("fits.csv").write_text(geesim("export", result("power"), "--terms", "x2").stdout)
    found = csv_rows(rscript("-e", """
        suppressMessages(library(dplyr))
        read.csv("fits.csv") |> group_by(cell, estimator) |>
          summarise(bias = mean(estimate - truth), .groups = "drop") |> write.csv()"""))
    expected = [float(row["value"]) for row in tidy(result("power"))
                if (row["metric"], row["term"]) == ("bias", "x2")]
    assert sorted(float(row["bias"]) for row in found) == pytest.approx(sorted(expected))
