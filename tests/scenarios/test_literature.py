"""Each study of the literature shows what it is known for, in a cell or two and a short run."""
import json

import numpy as np
import pytest

from harness import csv_rows, geesim


class Findings:
    """The tidy table of a bundled study with these settings."""

    def __init__(self, study, replicates, *settings):
        options = [word for setting in settings for word in ("--set", setting)]
        geesim("run", f"literature/{study}", "-o", "r.h5", "--replicates", replicates,
               "--threads", 1, *options)
        self.rows = csv_rows(geesim("table", "r.h5", "--format", "csv", "--metrics", "all").stdout)
        assert all(float(row["value"]) < 0.02 for row in self.rows if row["metric"] == "failed")

    def __call__(self, metric, **columns):
        """The value and its Monte Carlo error in the one row whose columns start with these."""
        row, = [row for row in self.rows if row["metric"] == metric
                and all(row[key].startswith(str(value)) for key, value in columns.items())]
        return float(row["value"]), float(row["mcse"])


def estimators(**labelled):
    return "estimators=" + json.dumps([{"method": "gee", "label": label, **keys}
                                       for label, keys in labelled.items()])


def near(found, value):
    return abs(found[0] - value) < 3.5 * found[1]


def above(found, other):
    value, error = other if isinstance(other, tuple) else (other, 0)
    return found[0] - value > 3 * np.hypot(found[1], error)


def test_the_plain_sandwich_is_liberal_with_ten_clusters():
    found = Findings("small_samples", 1000, "vary=none", estimators(
        plain={"covariance": "sandwich", "df": "normal"},
        mended={"covariance": "kc", "df": "subjects"}))
    assert above(found("rejection", estimator="plain", term="arm"), 0.075)
    assert near(found("rejection", estimator="mended", term="arm"), 0.05)


def test_cic_finds_the_true_structure_more_often_than_qic():
    found = Findings("choosing_correlation", 300, "vary=none", "errors.correlation.ar1=0.5")
    assert above(found("picks_ar1", correlation="by_cic"), found("picks_ar1", correlation="by_qic"))


def test_weights_remove_the_bias_of_dropout_and_intervals_cover():
    found = Findings("weighted_dropout", 200, "vary=none")
    assert not near(found("bias", estimator="GEE/independence", term="time"), 0)
    assert not near(found("bias", estimator="Wrong", term="time"), 0)
    for term in ["time", "arm=drug:time"]:
        assert near(found("bias", estimator="Weighted", term=term), 0)
        assert near(found("coverage", estimator="Weighted", term=term), 0.95)


def wedge_sd(period, cluster, member):
    """Of generalised least squares on the means of 24 clusters in 4 periods of 15 members."""
    shared = (member + 14 * cluster) / 15
    inverse = np.linalg.inv(shared + ((1 + 14 * period) / 15 - shared) * np.eye(4))
    designs = [np.column_stack([np.arange(4) > step, np.eye(4)]) for step in range(3)]
    return np.linalg.inv(sum(8 * x.T @ inverse @ x for x in designs))[0, 0] ** 0.5


def test_a_stepped_wedge_has_its_closed_form_variance():
    found = Findings("stepped_wedge", 300, estimators(nested={"correlation": "nested"}))
    for clusters, correlations in [("Exchangeable", [0.05] * 3), ("Nested", [0.08, 0.04, 0.04]),
                                   ("Cohort", [0.08, 0.04, 0.3])]:
        assert near(found("sd", clusters=clusters, response="Continuous", term="treated"),
                    wedge_sd(*correlations))
    binary = {"clusters": "Cohort", "response": "Binary", "term": "treated"}
    assert near(found("bias", **binary), 0) and near(found("coverage", **binary), 0.95)


@pytest.mark.parametrize("carry_over", ["last_response", "last_x"])
def test_only_independence_is_unbiased_when_the_past_carries_over(carry_over):
    found = Findings("time_varying_covariates", 200, "vary=none",
                     f"coefficients.terms.{carry_over}=0.5",
                     f"errors.correlation.exchangeable={0.5 * (carry_over == 'last_x')}")
    assert near(found("bias", correlation="independence", term="x"), 0)
    assert found("bias", correlation="exchangeable", term="x")[0] < -0.03


def test_qif_gains_under_a_wrong_correlation():
    found = Findings("qif", 600, "vary=none", "errors.correlation.ar1=0.7",
                     "correlation=exchangeable")
    assert above(found("relative_efficiency", method="qif"), 1)


def test_the_penalised_gee_keeps_the_true_terms_and_gains_from_the_correlation():
    found = Findings("penalised_gee", 60, "vary=none", "errors.correlation.exchangeable=0.8",
                     "covariates.count=20", estimators(**{
                         name: {"method": "pgee", "criterion": "cv", "correlation": name}
                         for name in ["independence", "exchangeable"]}))
    assert found("ic", correlation="exchangeable")[0] == 0
    assert above(found("c", correlation="exchangeable"), 8)
    assert above(found("amse", correlation="independence"),
                 found("amse", correlation="exchangeable"))


def test_robust_penalised_fits_approach_the_oracle():
    found = Findings("robust_penalised", 40, "vary.responses=none", "vary.subjects=[25, 400]")
    shares = [[float(row["value"]) for row in found.rows if row["metric"] == "cf"
               and row["subjects"] == subjects and row["method"] != "oracle"]
              for subjects in ["25", "400"]]
    assert len(shares[1]) == 4 and min(shares[1]) >= 0.9 and np.mean(shares[1]) > np.mean(shares[0])
