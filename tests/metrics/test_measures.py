"""The metrics against their formulas in R, and the keys that choose what is measured."""
import json
from pathlib import Path

import pytest

from harness import ROOT, csv_rows, geesim, rscript
from sample_results import DESIGN, STUDIES, needs, result, tidy

FORMAT_1 = ROOT / "tests/outputs/file/format_1.h5"


def run(name="study", status=0, **keys):
    study = {"replicates": 20, "design": DESIGN, "estimators": [{"method": ["gee", "rtgee"]}]}
    Path(f"{name}.yaml").write_text(json.dumps({**study, **keys}))
    return geesim("run", f"{name}.yaml", "-o", f"{name}.h5", status=status)


def values(path, metric, *options):
    done = geesim("table", path, "--format", "csv", "--metrics", metric, *options)
    return {(row["method"], row["term"]): float(row["value"]) for row in csv_rows(done.stdout)}


def beside_r(path, reference, *reported):
    """Pairs of a row of R's and ours."""
    for level in ("terms", "fits"):
        Path(f"{level}.csv").write_text(geesim("export", path, "--level", level).stdout)
    theirs = csv_rows(rscript(Path(__file__).with_name("measures.R"), "terms.csv", "fits.csv",
                              reference, *reported))
    fits = csv_rows(Path("fits.csv").read_text())
    factors = list(fits[0])[:list(fits[0]).index("cell")]
    cells = {tuple(fit[f] for f in factors): fit["cell"] for fit in fits}
    table = geesim("table", path, "--format", "csv", "--metrics", "all,relative_precision").stdout
    ours = {(cells[tuple(row[f] for f in factors)], row["estimator"], row["metric"], row["term"]):
            row for row in csv_rows(table)}
    return [(row, ours[row["cell"], row["estimator"], row["metric"], row["term"]])
            for row in theirs]


@needs("Rscript")
def test_values_and_errors_are_those_of_the_formulas():
    pairs = beside_r(result("power"), "plain", *STUDIES["power"]["report"])
    assert len({theirs["metric"] for theirs, _ in pairs}) == 18
    for theirs, ours in pairs:
        assert ours["replicates"] == theirs["replicates"], theirs
        assert float(ours["value"]) == pytest.approx(float(theirs["value"]), rel=1e-9), theirs
        assert float(ours["mcse"]) == pytest.approx(
            float(theirs["mcse"]), rel=1e-6, abs=1e-9), theirs


# An error from the fourth moment of 2000 normal values is itself known to about 4%.
@needs("Rscript")
def test_for_normal_estimates_the_errors_are_near_those_that_assume_it_and_tests_keep_their_size():
    run(replicates=2000, report="x5", reference="gee", design={**DESIGN, "errors": {}},
        estimators=[{"method": "gee", "label": "plain"}])
    pairs = [pair for pair in beside_r("study.h5", "plain", "x5") if pair[0]["normal_mcse"]]
    assert len(pairs) == 2 * 3
    for theirs, ours in pairs:
        assert float(ours["mcse"]) == pytest.approx(float(theirs["normal_mcse"]), rel=0.15)
    assert values("study.h5", "rejection")["gee", "x5"] == pytest.approx(0.05, abs=0.02)


def test_report_and_reference_change_no_fit_and_equal_the_options_of_table():
    run()
    before = geesim("export", "study.h5", "--level", "fits").stdout
    asked = geesim("table", "study.h5", "--format", "csv", "--report", "x4", "--reference", "gee")
    assert not any(row["term"] == "x4" or row["metric"] == "relative_efficiency"
                   for row in tidy("study.h5"))
    assert "nothing left to compute" in run(report=["x4"], reference={"method": "gee"}).stderr
    assert geesim("export", "study.h5", "--level", "fits").stdout == before
    assert tidy("study.h5") == csv_rows(asked.stdout)
    amse = values("study.h5", "amse")
    assert values("study.h5", "relative_efficiency") == {
        ("gee", ""): 1, ("rtgee", ""): pytest.approx(amse["gee", ""] / amse["rtgee", ""])}
    run()
    assert not any(row["term"] == "x4" for row in tidy("study.h5"))


@pytest.mark.parametrize("keys, words", [
    ({"report": ["x1", "X4"]}, ["report", "'X4'", "did you mean 'x4'"]),
    ({"reference": {"method": "sgee"}}, ["reference", "GEE", "RTGEE"]),
    ({"reference": {"method": "gee", "correlation": "ar1"}}, ["none of the estimators"]),
    ({"reference": {}}, ["reference", "{method: gee}"]),
    ({"until": {"metric": "seconds", "mcse": 0.1}}, ["until.metric", "seconds"])])
def test_what_cannot_be_measured_is_refused_before_any_fit(keys, words):
    message = run(status=2, **keys).stderr
    assert all(word in message for word in ["study.yaml", *words]), message
    assert not Path("study.h5").exists()


def test_a_file_of_format_1_gains_the_measures_with_normal_intervals():
    rows = [row for row in csv_rows(geesim("export", FORMAT_1).stdout) if row["se"]]
    assert rows and all(row["df"] == "Inf" for row in rows)
    for row in rows:
        assert float(row["upper"]) - float(row["lower"]) == pytest.approx(
            2 * 1.959963985 * float(row["se"]))
    have = {row["metric"] for row in tidy(FORMAT_1) if row["value"]}
    assert have >= {"rejection", "model_se", "se_error", "be_coverage", "tpr", "fdr", "overfit"}


def test_seconds_come_only_by_name_and_only_from_timed_fits():
    run()
    assert "--time-fits" in geesim("table", "study.h5", "--metrics", "seconds").stderr
    geesim("run", "study.yaml", "-o", "timed.h5", "--time-fits")
    for options in (["--format", "csv"], ["--metrics", "all"], []):
        assert geesim("table", "timed.h5", *options).stdout == geesim(
            "table", "study.h5", *options).stdout
    fits = csv_rows(geesim("export", "timed.h5", "--level", "fits", "--estimators", "gee").stdout)
    seconds = values("timed.h5", "seconds")["gee", ""]
    assert seconds > 0
    assert seconds == pytest.approx(sum(float(fit["seconds"]) for fit in fits) / 20)
