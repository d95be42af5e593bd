"""Every family with each of its links, and the m-dependent correlation, against R's packages."""
import json
from pathlib import Path

import pytest

from fitting import PLAIN_GEE, by_term, fit
from harness import csv_rows, geesim, rscript

STUDY = """
replicates: 200
design:
  subjects: 200
  visits: 5
  covariates: {count: 3, law: uniform, min: -1, max: 1}
  errors: {correlation: {exchangeable: 0.4}}
  %s
estimators: [{method: [gee, rsgee, rtgee], lambda: 0}]
"""
DESIGNS = {  # The intercept, the slope and anything else.
    ("gaussian", "log"): (2.5, 0.2, {}),
    ("poisson", "identity"): (6, 1.5, {"dispersion": 2}),
    ("binomial", "probit"): (-0.3, 0.6, {}),
    ("binomial", "cloglog"): (-0.8, 0.6, {}),
    ("binomial", "log"): (-1.2, 0.3, {}),
    ("binomial", "identity"): (0.45, 0.15, {}),
    ("gamma", "log"): (1, 0.5, {"dispersion": 2}),
    ("gamma", "inverse"): (0.01, 0.003, {"dispersion": 0.1}),
    ("gamma", "identity"): (5000, 1500, {"dispersion": 0.3}),
}
MODEL = ("data.csv", "--response", "y", "--subject", "id", "--time", "time")


def write_study(family, link):
    intercept, slope, rest = DESIGNS[family, link]
    keys = dict(family=family, link=link, intercept=intercept, coefficients=[slope, -slope], **rest)
    Path("study.yaml").write_text(STUDY % "\n  ".join(f"{k}: {v}" for k, v in keys.items()))
    Path("data.csv").write_text(geesim("generate", "study.yaml", "--replicate", 1).stdout)


@pytest.mark.parametrize("family, link", DESIGNS)
def test_the_plain_fit_is_geepacks(family, link):
    write_study(family, link)
    estimates, errors = json.loads(rscript("-e", f"""
        model <- geepack::geeglm(y ~ x1 + x2 + x3, {family.replace("gamma", "Gamma")}("{link}"),
                                 read.csv("data.csv"), id = id, corstr = "exchangeable",
                                 control = geepack::geese.control(epsilon = 1e-10))
        cat(jsonlite::toJSON(unname(rbind(coef(model), sqrt(diag(vcov(model))))), digits = NA))"""))
    ours = fit(*MODEL, "--family", family, "--link", link, *PLAIN_GEE)
    assert list(by_term(ours).values()) == pytest.approx(estimates, abs=min(errors) / 100)
    assert list(by_term(ours, "se").values()) == pytest.approx(errors, rel=1e-3)


@pytest.mark.parametrize("family, link", DESIGNS)
def test_plain_and_robust_intervals_cover(family, link):
    write_study(family, link)
    geesim("run", "study.yaml", "-o", "out.h5")
    rows = csv_rows(geesim("table", "out.h5", "--format", "csv").stdout)
    assert [float(row["value"]) for row in rows if row["metric"] == "failed"] == [0, 0, 0]
    coverage = [float(row["value"]) for row in rows if row["metric"] == "coverage"]
    assert len(coverage) == 9 and min(coverage) > 0.89  # Four standard errors below 0.95.


def test_an_estimator_with_the_wrong_link_predicts_with_its_own():
    write_study("binomial", "probit")
    geesim("run", "study.yaml", "-o", "out.h5", "--replicates", 30, "--set",
           "estimators=[{method: gee, link: [probit, logit]}]")
    rows = csv_rows(geesim("table", "out.h5", "--format", "csv").stdout)
    right, wrong = ([float(row["value"]) for row in rows if row["metric"] == metric]
                    for metric in ("amspe", "amse"))
    assert right[1] < 1.2 * right[0] and wrong[1] > 10 * wrong[0]


def test_a_link_that_the_family_lacks_or_that_leaves_its_range_is_named():
    write_study("binomial", "probit")
    done = geesim("fit", *MODEL, "--family", "binomial", "--link", "inverse", status=2)
    assert "the binomial family has no inverse link; its links are logit" in done.stderr
    done = geesim("check", "study.yaml", "--set", "link=identity", status=2)
    assert "which a binomial response cannot have" in done.stderr
    Path("data.csv").write_text(geesim("generate", "study.yaml", "--replicate", 1, "--set",
                                       "coefficients=[4]").stdout)
    done = geesim("fit", *MODEL, "--family", "binomial", "--link", "identity", "--method", "gee",
                  status=1)
    assert "out of the range" in done.stderr


@pytest.mark.parametrize("order", [1, 2])
def test_the_m_dependent_fit_is_that_of_gee(order):
    Path("study.yaml").write_text(
        STUDY.replace("exchangeable: 0.4", "m_dependent: [0.4, 0.2]") % "coefficients: [1]")
    Path("data.csv").write_text(geesim("generate", "study.yaml", "--replicate", 1).stdout)
    estimates, errors, by_lag = json.loads(rscript("-e", f"""
        data <- read.csv("data.csv")
        invisible(capture.output(model <- suppressMessages(gee::gee(
          y ~ x1 + x2 + x3, id, data, corstr = "stat_M_dep", Mv = {order}, tol = 1e-10))))
        cat(jsonlite::toJSON(digits = NA, lapply(FUN = unname, list(
          coef(model), sqrt(diag(model$robust.variance)), model$working.correlation[1, ]))))"""))
    ours = fit(*MODEL, "--correlation", "m_dependent", "--order", order, *PLAIN_GEE)
    assert list(by_term(ours).values()) == pytest.approx(estimates, abs=1e-3)
    assert list(by_term(ours, "se").values()) == pytest.approx(errors, abs=1e-3)
    assert ours["correlation"]["matrix"][0] == pytest.approx(by_lag, abs=5e-3)
