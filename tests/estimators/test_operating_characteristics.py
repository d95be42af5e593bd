"""What the estimators achieve over many data sets, on the paper's designs and off them."""
import math
import os
from pathlib import Path

import pytest

from harness import csv_rows, geesim

STUDY = """
replicates: 100
design:
  subjects: 100
  visits: 10
  covariates: {count: 20, correlation: {ar1: 0.5}}
  coefficients: [0.7, 0.7, -0.4]
  errors: {law: student_t, df: 3, correlation: {exchangeable: 0.7}}
  contamination: [{target: response, fraction: 0.1, add: {law: normal, mean: 10}}]
vary:
  case: {Only: %s}
estimators: [{method: rtgee}]
"""


def run(*arguments, **options):
    geesim("run", *arguments, "-o", "out.h5", **options)
    rows = csv_rows(geesim("table", "out.h5", "--format", "csv").stdout)
    Path("out.h5").unlink()
    return rows


def values(rows, metric, **where):
    return [float(row["value"]) for row in rows
            if row["metric"] == metric and where.items() <= row.items()]


def test_sgee_has_the_prediction_error_of_generalised_least_squares():
    # With known R, N·MSPE is about χ²₃ over the mean diagonal of R⁻¹.
    precision = (1 - 0.7 / (1 + 9 * 0.7)) / (1 - 0.7)
    rows = run("paper/table4", "--replicates", 400)
    (row,) = [row for row in rows if (row["case"], row["metric"], row["method"], row["correlation"])
              == ("Case 1", "mmspe", "sgee", "exchangeable")]
    assert abs(float(row["value"]) - 2.366 / (1000 * precision)) < 3 * float(row["mcse"])


@pytest.mark.parametrize("change", [
    "{coefficients: [70, 70, -40]}",
    "{coefficients: [0]}",
    "{covariates: {count: 100}, coefficients: {cycle: [0.7, 0.7, -0.4], count: 20}}",
    "{visits: 5, covariates: {count: 2000}, coefficients: [1, 1, -1, 1, -1]}",
    "{contamination: [{target: x1, fraction: 0.1, add: 20},"
    " {target: response, fraction: 0.1, add: 10}]}",
    "{covariates: {over_time: constant}, subjects: 300, intercept: 5, coefficients: [1, -1]}",
])
def test_automatic_tuning_finds_the_true_terms_off_the_papers_designs(change):
    Path("study.yaml").write_text(STUDY % change)
    (cf,) = values(run("study.yaml"), "cf")
    assert cf >= 0.9


def test_robust_fits_of_sparse_overdispersed_counts_converge_near_the_truth():
    Path("study.yaml").write_text("""
replicates: 20
design: {family: poisson, dispersion: 5, subjects: 200, visits: 5, covariates: {count: 1},
         intercept: -1.5, coefficients: [0.4], errors: {correlation: {exchangeable: 0.5}}}
estimators: [{method: [rsgee, rtgee], lambda: 0}]
""")
    rows = run("study.yaml")
    assert values(rows, "failed") == [0, 0]
    biases = [row for row in rows if row["metric"] == "bias"]
    assert len(biases) == 4
    assert all(abs(float(row["value"])) < 4 * float(row["mcse"]) for row in biases)


def test_corrected_intervals_cover_under_every_working_correlation():
    rows = run("paper/table1", "--tuning", "auto", "--replicates", 500)
    for correlation in ("exchangeable", "ar1", "unstructured"):
        coverage = values(rows, "coverage", method="rtgee", correlation=correlation)
        assert abs(sum(coverage) / 9 - 0.95) < 3 * math.sqrt(0.95 * 0.05 / (3 * 500))


def test_every_instruction_set_gives_the_same_results_but_for_rounding():
    tables = [run("paper/table2", "--replicates", 4, env={**os.environ, "GEESIM_SIMD": name})
              for name in ("baseline", "avx2", "avx512")]
    for table in tables[1:]:
        assert values(table, "amse") == pytest.approx(values(tables[0], "amse"), rel=1e-6)
