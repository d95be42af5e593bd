"""With no selection, `geesim fit` gives what R's packages give on their own data sets."""
import itertools
import json
from pathlib import Path

import pytest

from fitting import PLAIN_GEE, by_term, fit
from harness import rscript

FAMILIES = {"ohio": "binomial", "seizure": "poisson"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("references")


@pytest.fixture(scope="module")
def references(folder):
    return json.loads(rscript(Path(__file__).with_name("fit_references.R").resolve(), folder))


def fit_of(folder, name, *options):
    return fit(folder / f"{name}.csv", "--response", "y", "--subject", "id", "--time", "time",
               "--family", FAMILIES.get(name, "gaussian"), *options)


@pytest.mark.parametrize("name, correlation", [
    *itertools.product(["dietox", "gaps", "ohio", "seizure"], ["independence", "exchangeable"]),
    *itertools.product(["balanced", "ohio", "seizure"], ["ar1"])])
def test_sgee_is_the_gee_of_r(folder, references, name, correlation):
    offset = ["--offset", "exposure"] if name == "seizure" else []
    ours = fit_of(folder, name, *PLAIN_GEE, "--correlation", correlation, *offset)
    for field, theirs in references[name][correlation].items():
        assert list(by_term(ours, field).values()) == pytest.approx(theirs, abs=1e-3), field


@pytest.mark.parametrize("name", ["ohio", "seizure"])
def test_rsgee_under_independence_is_glmrob(folder, references, name):
    no_offset = ["--exclude", "exposure"] if name == "seizure" else []
    ours = fit_of(folder, name, "--method", "rsgee", "--lambda", 0, "--correlation",
                  "independence", "--scale", 1, "--leverage", "off", *no_offset)
    theirs = references[name]["glmrob"]["estimate"]
    assert list(by_term(ours).values()) == pytest.approx(theirs, abs=1e-3)
