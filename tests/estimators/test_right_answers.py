"""The default's answer to the question of a study, on data that are awkward in several ways."""
import math
from pathlib import Path

import numpy as np
import pytest
import yaml

from fitting import by_term, fit, selected
from harness import csv_rows, geesim

KEPT_AND_PLAIN = "{method: rtgee, keep: '%s'}, {method: gee}"


def study(design, estimators, replicates, report=()):
    """Returns a function from a metric and a term to its value for each estimator."""
    Path("study.yaml").write_text(yaml.safe_dump({
        "replicates": replicates, "design": yaml.safe_load(design), "report": list(report),
        "estimators": yaml.safe_load(f"[{estimators}]")}))
    geesim("run", "study.yaml", "-o", "out.h5", "--overwrite")

    def values(metric, term=None):
        rows = csv_rows(geesim("table", "out.h5", "--format", "csv", "--metrics", metric).stdout)
        found = [float(row["value"]) for row in rows if term in (None, row["term"])]
        assert found
        return found

    return values


def by_chance(share, replicates):
    """Three standard errors of a share."""
    return 3 * math.sqrt(share * (1 - share) / replicates)


def fit_of(columns, formula, *options):
    np.savetxt("data.csv", np.column_stack(list(columns.values())), delimiter=",",
               header=",".join(columns), comments="", fmt="%.10g")
    return fit("data.csv", "--subject", "id", "--time", "t", "--formula", formula, *options)


def trial(subjects, times):
    subject, visit = np.divmod(np.arange(subjects * len(times)), len(times))
    return {"id": subject, "t": np.array(times, float)[visit], "arm": subject % 2}


@pytest.mark.parametrize("family, effect", [("gaussian", 0.15), ("binomial", 0.3),
                                            ("poisson", 0.1)])
def test_a_kept_term_holds_its_level_beside_modest_confounders(family, effect):
    values = study(f"""
        subjects: 150
        visits: 4
        family: {family}
        covariates: {{count: 10, correlation: {{exchangeable: 0.3}}, over_time: constant,
                      columns: {{arm: {{law: binary, correlated: true}}}}}}
        intercept: 0.5
        coefficients: {{terms: {{x1-x6: {effect}}}}}
        errors: {{correlation: {{exchangeable: 0.5}}}}
        """, KEPT_AND_PLAIN % "arm", 400, ["arm"])
    assert values("rejection", "arm")[0] < 0.075 + by_chance(0.075, 400) / 2
    ours, plain = values("model_se", "arm")
    assert ours < 1.01 * plain
    assert values("selected", "x1")[0] < 0.5  # A control is not selected.


def test_the_periods_of_a_stepped_wedge_come_back_as_controls():
    columns = trial(12, range(50))
    period = columns["t"] // 10
    draw = np.random.default_rng(1)
    columns |= {"period": period, "treated": period > columns["id"] % 4,
                "y": draw.normal(0, 0.25, 12)[columns["id"]] + draw.normal(size=600)}
    formula = "y ~ treated + factor(period)"
    ours, plain = fit_of(columns, formula, "--keep", "treated"), fit_of(columns, formula,
                                                                        "--method", "gee")
    assert selected(ours) == {"intercept", "treated"}
    se = by_term(plain, "se")["treated"]
    assert by_term(ours)["treated"] == pytest.approx(by_term(plain)["treated"], abs=se / 3)
    assert by_term(ours, "se")["treated"] == pytest.approx(se, rel=0.1)


GRADED = """
    subjects: %d
    visits: 4
    covariates: {count: %d, correlation: {ar1: 0.5}}
    coefficients: [0.5, 0.4, 0.3, 0.2, 0.1, 0.05]
    errors: {correlation: {exchangeable: 0.5}}
    """


@pytest.mark.parametrize("subjects, terms, replicates", [(100, 20, 500), (30, 130, 120)])
def test_debiased_intervals_cover_effects_that_are_too_small_to_select(subjects, terms, replicates):
    values = study(GRADED % (subjects, terms), "{method: rtgee, inference: debiased}", replicates)
    coverage = values("coverage")
    assert len(coverage) == 6 and values("selected", "x6")[0] < 0.2
    assert min(coverage) > 0.93 - by_chance(0.93, replicates)
    assert sum(coverage) / 6 > 0.93 - by_chance(0.93, 6 * replicates)


def test_a_false_discovery_rate_is_held_and_finds_more():
    values = study(GRADED % (100, 20), "{method: rtgee, fdr: 0.2}, {method: rtgee}", 400)
    assert 0.05 < values("fdr")[0] < 0.2
    with_rate, without = values("ic")
    assert with_rate < without


@pytest.mark.parametrize("family", ["poisson", "gamma\n        dispersion: 0.2"])
def test_random_slopes_give_a_null_slope_no_effect(family):
    values = study(f"""
        subjects: 200
        visits: {{times: [0, 0.33, 0.67, 1]}}
        covariates: {{columns: {{arm: {{levels: [a, b], balanced: true}}}}}}
        terms: arm * time
        family: {family}
        intercept: 2
        coefficients: {{terms: {{time: 0}}}}
        random_effects: {{intercept: 0.3, time: 0.6}}
        """, "{method: [rtgee, rsgee], keep: 'arm * time'}", 300, ["time"])
    assert max(values("rejection", "time")) < 0.06 + by_chance(0.06, 300)


@pytest.mark.parametrize("effect", [0, 1.7])
def test_a_minority_that_varies_more_is_not_taken_for_outliers(effect):
    values = study(f"""
        subjects: 80
        visits: 4
        covariates: {{count: 2, columns: {{arm: {{law: binary, probability: 0.25,
                                                  over_time: constant}}}}}}
        intercept: 1
        coefficients: {{terms: {{x1: 0.5, arm: {effect}}}}}
        errors: {{correlation: {{exchangeable: 0.6}}, variance: 1 + 8 * arm}}
        """, KEPT_AND_PLAIN % "arm", 500, ["arm"])
    ours, plain = values("rejection", "arm")
    assert abs(ours - plain) < 0.03


def test_few_events_are_not_rejected():
    ours, plain = study("""
        subjects: 60
        visits: 4
        covariates: {count: 4, over_time: constant}
        family: binomial
        intercept: -2.3
        coefficients: [0.5, 0.3]
        random_effects: {intercept: 1}
        """, "{method: rtgee, lambda: 0}, {method: gee}", 400)("amse")
    assert ours < 1.5 * plain


def test_many_strong_terms_that_hide_each_other_are_all_found():
    values = study("""
        subjects: 100
        visits: 5
        covariates: {count: 1000, correlation: {ar1: 0.5}}
        coefficients: {cycle: [0.5, 0, 0, 0, 0], count: 300}
        errors: {correlation: {exchangeable: 0.5}}
        """, "{method: rtgee}", 2)
    assert values("ic") == [0]


@pytest.mark.parametrize("method", ["rsgee", "rtgee"])
@pytest.mark.parametrize("respond", [lambda z: np.maximum(z, 0), lambda z: np.maximum(z, 0.8),
                                     lambda z: np.minimum(np.round(z + 4.5), 5),
                                     lambda z: np.round(z / 1.7) * 0.1 + 0.2],
                         ids=["floor", "high floor", "ceiling", "rating"])
def test_ties_collapse_no_standard_error(method, respond):
    columns = trial(80, range(4))
    for seed in range(4):
        draw = np.random.default_rng(seed)
        latent = 0.3 * columns["arm"] + draw.normal(0, 0.7, 80)[columns["id"]]
        columns["y"] = respond(latent + draw.normal(0, 0.7, 320))
        ours = fit_of(columns, "y ~ arm + t", "--method", method, "--lambda", 0)
        plain = fit_of(columns, "y ~ arm + t", "--method", "gee")
        se = by_term(plain, "se")["arm"]
        assert by_term(ours, "se")["arm"] > se / 2
        assert by_term(ours)["arm"] == pytest.approx(by_term(plain)["arm"], abs=se)


@pytest.mark.parametrize("jitter", [0, 0.4])
def test_a_late_visit_is_kept_with_a_note_that_the_trend_bends(jitter):
    columns = trial(80, [0, 1, 2, 3, 6, 24])
    draw = np.random.default_rng(1)
    columns["y"] = (20 - (3 + 3 * columns["arm"]) * np.minimum(columns["t"], 6) / 6
                    + draw.normal(0, 1.5, 80)[columns["id"]] + draw.normal(size=480))
    columns["t"] += draw.uniform(-jitter, jitter, 480)
    ours = fit_of(columns, "y ~ arm * t", "--keep", "arm * t")
    plain = fit_of(columns, "y ~ arm * t", "--method", "gee")
    assert by_term(ours)["arm:t"] == pytest.approx(by_term(plain)["arm:t"], abs=0.02)
    assert any("bends" in note for note in ours["notes"]) and "planned_values" in ours["safeguards"]
    without = fit_of(columns, "y ~ arm * t", "--keep", "arm * t", "--without", "planned_values")
    assert by_term(without)["arm:t"] < -0.3


@pytest.mark.parametrize("method", ["rsgee", "ersgee", "rtgee"])
def test_zeros_and_ones_under_poisson_give_the_observed_risks(method):
    columns = trial(1000, range(4))
    columns["y"] = np.random.default_rng(1).random(4000) < 0.35 * (1 + columns["arm"])
    beta = by_term(fit_of(columns, "y ~ arm", "--family", "poisson", "--method", method))
    for arm in (0, 1):
        assert math.exp(beta["intercept"] + arm * beta["arm"]) == pytest.approx(
            columns["y"][columns["arm"] == arm].mean(), rel=1e-3)


@pytest.mark.parametrize("covariates", [2, 8])
def test_the_origin_of_time_moves_no_slope(covariates):
    for seed in range(12):
        draw = np.random.default_rng(seed)
        columns = trial(16, range(5))
        columns |= {f"x{j}": draw.normal(size=16)[columns["id"]] for j in range(covariates)}
        columns["y"] = (0.3 * columns["arm"] * columns["t"] + columns["x0"]
                        + draw.normal(size=16)[columns["id"]] + draw.standard_t(4, 80))
        formula = "y ~ arm * t + " + " + ".join(f"x{j}" for j in range(covariates))
        first, second = (fit_of(columns | {"t": columns["t"] + origin}, formula,
                                "--keep", "arm * t") for origin in (0, 2000))
        se = by_term(first, "se")["arm:t"]
        assert by_term(second)["arm:t"] == pytest.approx(by_term(first)["arm:t"], abs=2e-3 * se)
        assert by_term(second, "se")["arm:t"] == pytest.approx(se, rel=2e-3)


@pytest.mark.parametrize("far", [100, 300])
def test_the_corrected_sandwich_is_exact_with_one_far_subject(far):
    draw = np.random.default_rng(1)
    columns = trial(30, range(4))
    x = columns["x"] = np.r_[far, draw.normal(size=29)][columns["id"]]
    y = columns["y"] = 1 + x / 2 + draw.normal(size=30)[columns["id"]] + draw.normal(size=120)
    slopes = [np.polyfit(x[columns["id"] != i], y[columns["id"] != i], 1)[0] for i in range(31)]
    jackknife = math.dist(slopes[:30], [slopes[30]] * 30)
    ours = fit_of(columns, "y ~ x", "--method", "gee", "--correlation", "independence")
    assert by_term(ours, "se")["x"] == pytest.approx(jackknife, rel=2e-3)


def contaminated():
    draw = np.random.default_rng(1)
    columns = trial(200, range(5))
    columns["x"] = draw.normal(size=1000)
    columns["y"] = columns["x"] + draw.normal(size=1000) + 20 * (np.arange(1000) % 6 == 0)
    columns["x"] += 12 * (np.arange(1000) % 23 == 1)
    return columns


def test_rows_that_are_set_aside_count_in_no_scale_and_each_weight_says_why():
    result = fit_of(contaminated(), "y ~ x", "--fitted", "rows.csv")
    assert result["scale"] == pytest.approx(1, abs=0.2)  # With the outliers it would be 1.6.
    rows = csv_rows(Path("rows.csv").read_text())
    assert (float(rows[6]["residual_weight"]), float(rows[6]["leverage_weight"])) == (0, 1)
    assert float(rows[1]["leverage_weight"]) == 0


def test_a_least_squares_start_still_sets_bad_leverage_points_aside():
    result = fit_of(contaminated(), "y ~ x", "--start", "least_squares")
    assert by_term(result)["x"] == pytest.approx(1, abs=0.15)


def test_pgee_keeps_a_strong_effect_of_an_uncentred_covariate():
    assert study("""
        subjects: 400
        visits: 10
        family: binomial
        covariates: {count: 10, law: uniform}
        coefficients: [0.7, -0.7, -0.4]
        errors: {correlation: {exchangeable: 0.55}}
        """, "{method: pgee, correlation: independence}", 10)("selected", "x1") == [1]


@pytest.mark.parametrize("selector", ["smooth_threshold", "scad"])
def test_a_path_selector_finds_the_true_terms_in_any_units(selector):
    for unit in (1e-3, 1e3):
        values = study(f"""
            subjects: 100
            visits: 10
            covariates: {{count: 8, correlation: {{ar1: 0.5}}}}
            coefficients: [{0.7 * unit}, {0.7 * unit}, {-0.4 * unit}]
            errors: {{sd: {unit}, correlation: {{exchangeable: 0.7}}}}
            contamination: [{{target: response, fraction: 0.2, add: {10 * unit}}}]
            """, f"{{method: rtgee, selector: {selector}}}", 40)
        assert values("cf")[0] > 0.95 - by_chance(0.95, 40)
