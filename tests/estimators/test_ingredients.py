"""The ingredients of docs/ingredients.md, against R's packages and dense formulas."""
import json
from pathlib import Path

import pytest

from fitting import by_term, fit, refusal, write_rows
from harness import csv_rows, geesim, rscript

STUDY = """
design:
  subjects: 14
  visits: {uniform: [3, 6]}
  covariates: {count: 1, mean: 1, columns: {arm: {levels: [a, b], balanced: true}}}
  terms: arm + time + x1
  coefficients: {terms: {"arm=b": 0.4, x1: 0.3}}
  errors: {correlation: {ar1: 0.6}}
estimators: [{method: gee}]
"""
LEAVING = ["subjects=150", "visits=4", "dropout={rate: 0.1, slope: 0.8}"]
FAMILIES = ["gaussian", "poisson", "binomial"]


def draw(*settings):
    Path("study.yaml").write_text(STUDY)
    flags = [part for setting in settings for part in ("--set", setting)]
    Path("data.csv").write_text(geesim("generate", "study.yaml", *flags).stdout)
    return csv_rows(Path("data.csv").read_text())


MODEL = ["data.csv", "--formula", "y ~ arm + time + x1", "--subject", "id", "--time", "time"]


def fit_by(method, *options):
    return fit(*MODEL, "--method", method, *options)


def column(result, field="estimate"):
    return list(by_term(result, field).values())


def alpha_of(result):
    return result["correlation"]["alpha"]


def in_r(code, **values):
    """The value of R code that has the data `d`, their model matrix `x` and these numbers."""
    source = Path(__file__).parent / "ingredients.R"
    Path("values.json").write_text(json.dumps(values))
    Path("check.R").write_text(f"""
        source("{source}")
        invisible(list2env(as.list(jsonlite::fromJSON("values.json")), environment()))
        d <- read.csv("data.csv")
        x <- model.matrix(~ arm + time + x1, d)
        cat(jsonlite::toJSON({{ {code} }}, digits = NA, auto_unbox = TRUE))""")
    return json.loads(rscript("check.R"))


def simulate(estimators, metrics, term, replicates, *settings):
    """Each metric of the term, for each estimator in its order."""
    Path("study.yaml").write_text(STUDY.replace("[{method: gee}]", estimators))
    flags = [part for setting in settings for part in ("--set", setting)]
    geesim("run", "study.yaml", "-o", "r.h5", "--replicates", replicates, "--threads", 1, *flags)
    rows = csv_rows(geesim("table", "r.h5", "--format", "csv").stdout)
    return [[float(row["value"]) for row in rows if (row["metric"], row["term"]) == (name, term)]
            for name in metrics]


@pytest.mark.parametrize("family", ["poisson", "binomial"])
def test_covariances_equal_their_dense_formulas(family):
    draw(f"family={family}", "subjects=24")
    kinds = ["model", "sandwich", "kc", "fg", "mbn"]
    fits = {kind: fit_by("gee", "--family", family, "--covariance", kind) for kind in kinds}
    expected = in_r(f"""lapply(dense_covariances(d, x, beta, {family}(), exchangeable(alpha)),
                               function(v) unname(sqrt(diag(v))))""",
                    beta=column(fits["kc"]), alpha=alpha_of(fits["kc"]))
    for kind in kinds:
        assert column(fits[kind], "se") == pytest.approx(expected[kind], rel=1e-4), kind


def test_sandwiches_and_degrees_of_freedom_equal_those_of_clubsandwich():
    draw()
    expected = in_r("""
        model <- lm(y ~ arm + time + x1, d)
        sapply(c("CR0", "CR2", "CR3"), simplify = FALSE, function(type) {
          test <- clubSandwich::coef_test(model, vcov = type, cluster = d$id)
          list(se = test$SE, df = test$df)
        })""")
    for kind, name in {"sandwich": "CR0", "kc": "CR2", "corrected": "CR3"}.items():
        ours = fit_by("gee", "--correlation", "independence", "--covariance", kind,
                      "--df", "satterthwaite")
        assert column(ours, "se") == pytest.approx(expected[name]["se"], rel=1e-4), kind
        if kind != "corrected":
            assert column(ours, "df") == pytest.approx(expected[name]["df"], rel=1e-8), kind


@pytest.mark.parametrize("kind", ["model", "corrected", "kc", "fg", "mbn"])
def test_degrees_of_freedom_leave_the_standard_errors_alone(kind):
    draw()
    fits = [fit_by("rtgee", "--lambda", 0, "--covariance", kind, "--df", df)
            for df in ("normal", "subjects", "satterthwaite")]
    assert column(fits[0], "se") == column(fits[1], "se") == column(fits[2], "se")
    assert column(fits[0], "df") == [None] * 4
    assert column(fits[1], "df") == [14 - 4] * 4
    assert all(1 < df <= 13 for df in column(fits[2], "df"))


@pytest.mark.parametrize("family", FAMILIES)
def test_qic_and_cic_equal_those_of_geepack_and_choose_the_least(family):
    draw(f"family={family}", "subjects=60", "visits=4")
    names = ["independence", "exchangeable", "ar1"]
    fits = {name: fit_by("gee", "--family", family, "--correlation", name) for name in names}
    # Given our correlation, since geepack has another estimate of an AR(1) one.
    expected = in_r(f"""
        lag <- abs(outer(1:4, 1:4, "-"))
        lapply(list(diag(4), exchangeable(alpha[1])(1:4), alpha[2]^lag), function(r) {{
          zcor <- geepack::fixed2Zcor(r, d$id, d$time)
          model <- geepack::geeglm(y ~ arm + time + x1, {family}, d, id = id, corstr = "fixed",
                                   zcor = zcor, control = geepack::geese.control(epsilon = 1e-9))
          unname(geepack::QIC(model)[c("QIC", "CIC")])
        }})""", alpha=[alpha_of(fits[name]) for name in names[1:]])
    for name, values in zip(names, expected):
        assert [fits[name]["qic"], fits[name]["cic"]] == pytest.approx(values, rel=1e-4), name
    for criterion in ("qic", "cic"):
        best = min(names, key=lambda name: fits[name][criterion])
        chosen = fit_by("gee", "--family", family, "--correlation", f"by_{criterion}")
        assert chosen["extras"]["chosen"] == best
        assert column(chosen) == column(fits[best])


@pytest.mark.parametrize("family", ["gaussian", "binomial"])
def test_qif_equals_the_plain_r_version(family):
    draw(f"family={family}", "subjects=120", "visits=4")
    expected = in_r(f"""list(
        exchangeable = plain_qif(d, x, {family}(), function(rows) 1 - diag(length(rows))),
        ar1 = plain_qif(d, x, {family}(), function(rows) abs(outer(rows, rows, "-")) == 1))""")
    for name, reference in expected.items():
        ours = fit_by("qif", "--family", family, "--correlation", name)
        assert column(ours) == pytest.approx(reference["estimate"], abs=1e-5), name
        assert column(ours, "se") == pytest.approx(reference["se"], rel=1e-4), name
        assert ours["covariance"] == "sandwich"
        assert ours["extras"]["qif"] == pytest.approx(reference["q"], rel=1e-3), name


def test_qif_fails_with_as_many_scores_as_subjects():
    draw("subjects=6")
    assert "more subjects than scores" in refusal(*MODEL, "--method", "qif")


def test_cross_validated_pgee_is_the_penalised_fit_at_its_lambda():
    draw("subjects=100", "visits=4", "covariates.count=20", "terms=arm + time + .",
         "coefficients={terms: {x1: 1, x2: -1}}")
    model = ["data.csv", "--formula", "y ~ .", "--subject", "id", "--method", "pgee"]
    tuned = fit(*model, "--criterion", "cv")
    estimates = by_term(tuned)
    assert [estimates["x1"], estimates["x2"]] == pytest.approx([1, -1], abs=0.15)
    assert sum(value == 0 for value in estimates.values()) >= 10
    assert by_term(fit(*model, "--lambda", repr(tuned["lambda"]))) == estimates


def test_sampling_weights_equal_those_of_geepack_under_independence():
    rows = draw("subjects=40", "family=binomial")
    write_rows([row | {"w": 1 + (k % 7) ** 2} for k, row in enumerate(rows)])
    ours = fit_by("gee", "--family", "binomial", "--correlation", "independence",
                  "--covariance", "sandwich", "--sampling-weights", "w")
    estimate, se = in_r("""
        model <- geepack::geeglm(y ~ arm + time + x1, binomial, d, weights = w, id = id)
        unname(t(as.matrix(coef(summary(model))[1:2])))""")
    assert column(ours) == pytest.approx(estimate, abs=1e-5)
    assert column(ours, "se") == pytest.approx(se, rel=1e-4)


def test_the_dropout_model_equals_a_dense_fit_with_glm_weights():
    draw(*LEAVING)
    ours = fit_by("gee", "--dropout-model", "previous(y) + arm + factor(time)",
                  "--covariance", "sandwich")
    expected = in_r("""
        d$left <- !duplicated(d$id, fromLast = TRUE)
        risk <- d[d$time < 4, ]
        leaving <- glm(left ~ y + arm + factor(time), binomial, risk)
        stays <- replace(rep(1, nrow(d)), d$time < 4, 1 - fitted(leaving))
        weight <- ave(stays, d$id, FUN = function(p) 1 / cumprod(c(1, p[-length(p)])))
        gee <- dense_gee(d, x, gaussian(), weighted_inverse(exchangeable(alpha), weight))
        scores <- rowsum(model.matrix(leaving) * (risk$left - fitted(leaving)), risk$id)
        list(estimate = gee$estimate,
             se = unname(sqrt(colSums(lm.fit(scores, gee$influence)$residuals^2))))""",
                    alpha=alpha_of(ours))
    assert column(ours) == pytest.approx(expected["estimate"], abs=1e-4)
    assert column(ours, "se") == pytest.approx(expected["se"], rel=1e-4)


def test_one_fit_resists_both_dropout_and_outliers():
    estimators = """[{method: gee, correlation: independence},
                     {method: rtgee, lambda: 0, dropout_model: previous(y),
                      correlation: [independence, exchangeable]}]"""
    bias, coverage = simulate(
        estimators, ["bias", "coverage"], "time", 400, *LEAVING, "subjects=300",
        "coefficients.terms.time=0.1",
        "contamination=[{target: x1, fraction: 3%, add: {law: normal, mean: 20}}]")
    assert bias[0] < -0.05
    assert bias[1:] == pytest.approx([0, 0], abs=0.01)
    assert min(coverage[1:]) > 0.91


@pytest.mark.parametrize("formula, cause", [("y + arm", "write previous(y)"),
                                            ("previous(y + 1)", "the name of one column"),
                                            ("previous(y) + amr", "'arm'")])
def test_a_bad_dropout_model_is_refused(formula, cause):
    Path("study.yaml").write_text(STUDY)
    done = geesim("check", "study.yaml", "--set", f"dropout_model={formula}", status=2)
    assert cause in done.stderr
