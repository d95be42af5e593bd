"""Ranges under `vary`, terms in --set, and published values of one's own."""
import sys
from pathlib import Path

import h5py
import pytest
import yaml

from harness import geesim

STUDY = """\
replicates: 1
design:
  subjects: 12
  visits: 2
  covariates: {columns: {arm: {levels: [placebo, drug], balanced: true}}}
  terms: arm * factor(time)
  coefficients: {terms: {arm=drug: 0.5}}
estimators: [{method: gee}]
"""


def stored(text, *settings):
    Path("s.yaml").write_text(STUDY + text)
    options = [word for setting in settings for word in ("--set", setting)]
    geesim("run", "s.yaml", "-o", "s.h5", "--overwrite", *options)
    return h5py.File("s.h5", "r")


@pytest.mark.parametrize("factor, settings, levels", [
    ("subjects: {from: 30, to: 70, by: 20}", [], "30 50 70"),
    ("subjects: {from: 30, to: 69, by: 20}", [], "30 50"),
    ("visits: {from: 2, to: 4}", [], "2 3 4"),
    ("coefficients.terms.arm=drug: {from: 0.3, to: -0.2, by: -0.1}", [], "0.3 0.2 0.1 0 -0.1 -0.2"),
    ("subjects: {from: 30, to: 70, by: 20}", ["vary.subjects.to=90"], "30 50 70 90"),
    ("subjects: {from: 30, to: 70, by: 20}", ["subjects=16"], "16"),
    ("subjects: [10]", ["subjects={from: 10, to: 14, by: 4}"], "10 14"),
    ("subjects: [10]", ["vary.subjects={from: 10, to: 14, by: 4}"], "10 14"),
    ("coefficients.terms.arm=drug: [1, 2]", ["coefficients.terms.arm=drug=[3, 4]"], "3 4")])
def test_a_range_gives_the_levels_of_its_list(factor, settings, levels):
    with stored(f"vary: {{{factor}}}", *settings) as file:
        assert " ".join(file["cells/levels"].asstr()[:, 0]) == levels


@pytest.mark.parametrize("bounds, cause", [
    ("from: 10, to: 20, by: 0", "must not be 0"), ("from: 20, to: 10, by: 2", "must be below 0"),
    ("from: 10, by: 2", "'to' is missing"), ("from: 10, to: 20, step: 2", "unknown key"),
    ("from: 10, to: 1e300", "passes the limit"), ("from: 10, to: 11, by: 0.5", "whole number")])
def test_a_bad_range_is_refused(bounds, cause):
    Path("s.yaml").write_text(f"{STUDY}vary: {{subjects: {{{bounds}}}}}")
    error = geesim("check", "s.yaml", status=2).stderr
    assert "s.yaml:9" in error and cause in error and len(error) < 250


def test_a_setting_may_name_a_term_with_equals_signs_and_have_one_in_its_value():
    with stored("", "coefficients.terms.arm=drug=1", "title=a=b", "report=time=2",
                "design.coefficients.terms.arm=drug:time=2=ifelse(n == 12, -2, 0)") as file:
        truth = dict(zip(file["terms/name"].asstr()[:], file["terms/coefficient"][:]))
        assert (truth["arm=drug"], truth["arm=drug:time=2"]) == (1, -2)
        assert file.attrs["title"] == "a=b"
        assert yaml.safe_load(file["study"][()])["report"] == "time=2"


def test_a_result_keeps_the_published_values_that_its_study_names():
    values = "estimator,metric,value\ngee,amse,0.5\n"
    Path("paper.csv").write_text(values)
    with stored("published: {file: paper.csv, replicates: 500}") as file:
        assert file["published"].asstr()[()] == values
        assert file.attrs["published_replicates"] == 500
        Path("frozen.yaml").write_bytes(file["study"][()])
    Path("paper.csv").unlink()
    geesim("check", "frozen.yaml")
    assert "published.file" in geesim("check", "s.yaml", status=2).stderr


def test_only_a_method_that_states_a_correlation_or_selects_is_said_to():
    Path("zero.py").write_text(
        "import geesim\ngeesim.serve(lambda data: {'estimate': [0] * data.x.shape[1]})\n")
    own = f"{{label: %s, command: [{sys.executable}, zero.py]%s}}"
    Path("s.yaml").write_text(STUDY.replace("{method: gee}", ", ".join([
        "{method: [gee, rtgee, pgee]}", "{method: sgee, tuning: paper}", own % ("silent", ""),
        own % ("stated", ", correlation: exchangeable")])))
    geesim("run", "s.yaml", "-o", "s.h5", "--allow-external")
    with h5py.File("s.h5", "r") as file:
        assert file["estimators/has_correlation"][:].tolist() == [1, 1, 1, 1, 0, 1]
        assert file["estimators/selector"].asstr()[:].tolist() == [
            "", "stepwise", "scad", "smooth_threshold", "", ""]


def test_the_literatures_options_are_crossed_labelled_and_checked_against_the_design():
    def study(entry):
        Path("s.yaml").write_text(STUDY.replace("{method: gee}", entry))
        return "s.yaml"

    crossed = ("{method: gee, df: [normal, subjects], dropout_model: [none, previous(y)]}, "
               "{method: rtgee, label: R, fdr: [none, 0.1]}, "
               "{method: rtgee, inference: [selected, debiased]}")
    geesim("run", study(crossed), "-o", "s.h5", "--set", "dropout=0.3")
    with h5py.File("s.h5", "r") as file:
        assert file["estimators/display"].asstr()[:].tolist() == [
            "GEE (df normal)", "GEE (df subjects)", "GEE (df normal, dropout_model previous(y))",
            "GEE (df subjects, dropout_model previous(y))", "R (fdr none)", "R (fdr 0.1)",
            "RTGEE", "RTGEE (inference debiased)"]
    error = geesim("check", study("{method: gee, dropout_model: arn}"), status=2).stderr
    assert "s.yaml:8: estimators.1.dropout_model" in error and "did you mean 'arm'" in error
    error = geesim("check", study("{method: gee, correlation: nested}"), status=2).stderr
    assert "needs periods" in error
    error = geesim("check", study("{method: rtgee, without: [luck]}"), status=2).stderr
    assert "s.yaml:8: estimators.1.without" in error
