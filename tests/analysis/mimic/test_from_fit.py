"""init --from-fit: a study whose data are like the user's."""
import json
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pytest
import yaml

from harness import ROOT, csv_rows, geesim, rscript, yeast_file

pytestmark = pytest.mark.heavy
DIETOX = ["dietox.csv", "--subject", "Pig", "--time", "Time"]
OHIO = ["ohio.csv", "--subject", "id", "--time", "age", "--family", "binomial"]
RESPIRATORY = ["respiratory.csv", "--subject", "center,id", "--time", "visit", "--family",
               "binomial", "--formula", "outcome ~ treat + sex + age + baseline + factor(center)"]
GUNS = ["Guns.csv", "--subject", "state", "--time", "year"]
EPILEPSY = ["epil.csv", "--subject", "subject", "--time", "period", "--family", "poisson"]
FATALITIES = ["Fatalities.csv", "--subject", "state", "--time", "year"]
FITS = [
    [*DIETOX, "--formula", "Weight ~ Cu * ns(Time, df = 2) + Evit + Start", "--correlation", "ar1",
     "--reference", "Cu=Cu175", "--method", "gee"],
    [*DIETOX, "--response", "Weight", "--covariates", "Time,Cu,Start"],
    [*DIETOX, "--formula", "Weight ~ poly(Time, 2) + offset(log(Start))", "--family", "gamma",
     "--method", "gee"],
    [*OHIO, "--formula", "resp ~ age * smoke", "--link", "probit", "--method", "gee"],
    [*OHIO, "--formula", "resp ~ factor(age)", "--correlation", "unstructured", "--method", "gee"],
    [*RESPIRATORY, "--correlation", "independence", "--method", "sgee"],
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("panels")
    rscript("-e", "sets <- c(dietox = 'geepack', ohio = 'geepack', respiratory = 'geepack',"
            " Guns = 'AER', Fatalities = 'AER', epil = 'MASS'); for (name in names(sets))"
            " write.csv(get(data(list = name, package = sets[[name]])),"
            f" paste0('{path}/', name, '.csv'), row.names = FALSE)")
    return path


def study_from(*fit):
    geesim("init", "mine.yaml", "--from-fit", *fit)
    return yaml.safe_load(Path("mine.yaml").read_text())["design"]


@pytest.mark.parametrize("fit", FITS, ids=lambda fit: " ".join(fit[:1] + fit[5:]))
def test_the_true_means_are_the_fitted_ones_and_the_study_runs(folder, fit):
    fit = [folder / fit[0], *fit[1:]]
    design = study_from(*fit)
    geesim("fit", *fit, "--fitted", "fitted.csv")
    fitted = csv_rows(Path("fitted.csv").read_text())
    assert design["subjects"] == len({row["subject"] for row in fitted})
    means = sorted({float(row["fitted"]) for row in fitted})
    drawn = csv_rows(geesim("generate", "mine.yaml", "--mean").stdout)
    for mean in {float(row["mean"]) for row in drawn}:
        assert min(abs(mean / other - 1) for other in means) < 1e-5

    geesim("run", "mine.yaml", "--replicates", 3)
    table = csv_rows(geesim("table", "results/mine.h5", "--format", "csv").stdout)
    assert {row["responses"] for row in table} == {"Clean", "Contaminated"}
    assert {float(row["value"]) for row in table if row["metric"] == "failed"} == {0}


def simulated(*options):
    """The first estimator's metrics by term, on as many subjects as the data have, from a seed
    that the study's own check has not seen."""
    study = yaml.safe_load(Path("mine.yaml").read_text())
    geesim("run", "mine.yaml", "-o", "r.h5", "--seed", 7, "--set", "vary=none", "--set",
           "estimators=" + json.dumps(study["estimators"][:1]), "--threads", 1, *options)
    table = geesim("table", "r.h5", "--format", "csv", "--metrics", "sd,bias,rejection").stdout
    Path("r.h5").unlink()
    return {(row["metric"], row["term"]): float(row["value"]) for row in csv_rows(table)}


def assert_resembles(*fit):
    study_from(*fit)
    assert "Warning" not in Path("mine.yaml").read_text()
    found = simulated()
    terms = csv_rows(geesim("fit", *fit, "--format", "csv").stdout)
    assert len(terms) > 2
    for term in terms:
        assert found["sd", term["term"]] == pytest.approx(float(term["se"]), rel=0.15)
        assert abs(found["bias", term["term"]]) < 0.5 * float(term["se"])
    return found


@pytest.mark.parametrize("fit", [
    [*DIETOX, "--formula", "Weight ~ Time * Cu + Evit"],
    [*DIETOX, "--formula", "Weight ~ Time * Cu", "--family", "gamma"],
    [*OHIO, "--formula", "resp ~ age * smoke"],
    [*GUNS, "--formula", "log(violent) ~ law + log(income) + density + year"],
    [*GUNS, "--formula", "log(violent) ~ law + afam", "--weights", "population"],
    [*EPILEPSY, "--formula", "y ~ trt + lbase + lage + period"],
    [*FATALITIES, "--formula", "cbind(nfatal, fatal - nfatal) ~ beertax + unemp",
     "--family", "binomial"],
], ids=lambda fit: " ".join(fit[:1] + fit[5:]))
def test_each_term_varies_as_its_standard_error_says(folder, fit):
    assert_resembles(folder / fit[0], *fit[1:], "--method", "gee")


SLOPES = ["slopes.csv", "--formula", "y ~ arm * time", "--subject", "id", "--time", "time",
          "--keep", "arm * time"]


@pytest.fixture
def slopes():
    """Random slopes, irregular times and dropout, of which a working correlation knows nothing."""
    Path("slopes.yaml").write_text("""\
design:
  subjects: 60
  visits: {count: 8, gaps: {law: exponential}}
  dropout: 5%
  covariates: {columns: {arm: {levels: [control, new], balanced: true}}}
  terms: arm * time
  coefficients: {terms: {time: 1, "arm=new:time": 0.45}}
  random_effects: {intercept: 3, time: 1}
estimators: {method: gee}""")
    Path("slopes.csv").write_text(geesim("generate", "slopes.yaml").stdout)


def test_a_robust_fit_of_random_slopes_gets_the_power_and_the_level_of_its_data(slopes):
    found = assert_resembles(*SLOPES)
    assert "RESIDUALS" in Path("mine.yaml").read_text()
    fitted = csv_rows(geesim("fit", *SLOPES, "--format", "csv").stdout)[-1]
    z = abs(float(fitted["estimate"])) / float(fitted["se"])
    assert NormalDist().cdf(z / 1.15 - 2.1) < found["rejection", "arm=new:time"]
    assert found["rejection", "arm=new:time"] < NormalDist().cdf(z / 0.85 - 1.96)
    null = simulated("--set", 'coefficients.terms={"arm=new:time": 0}')
    assert null["rejection", "arm=new:time"] < 0.05 + 3 * (0.05 * 0.95 / 1000) ** 0.5
    study = yaml.safe_load(Path("mine.yaml").read_text())
    assert study["report"] == ["arm=new", "time", "arm=new:time"]


def test_without_residuals_the_study_says_where_it_fails(slopes):
    done = geesim("init", "mine.yaml", "--from-fit", *SLOPES, "--method", "sgee", "--no-residuals")
    assert "does not resemble" in done.stderr and "'arm=new" in done.stderr
    text = Path("mine.yaml").read_text()
    assert "does not resemble" in text and "residual" not in text.split("# Frozen copy")[1]


def test_periods_sampling_weights_and_contrasts_reach_the_study():
    Path("wedge.yaml").write_text("""\
design:
  subjects: 18
  visits: {periods: 4, members: 5, cohort: true}
  covariates: {columns: {treated: {sequences: stepped_wedge}, w: {law: uniform, min: 1, max: 3}}}
  coefficients: [1]
  errors: {correlation: {nested: {period: 0.2, cluster: 0.1, member: 0.3}}}
estimators: {method: gee}""")
    Path("wedge.csv").write_text(geesim("generate", "wedge.yaml").stdout)
    study_from("wedge.csv", "--formula", "y ~ treated + factor(period)", "--subject", "id",
               "--period", "period", "--member", "member", "--sampling-weights", "w",
               "--method", "gee", "--contrast", "twice: 2 * treated")
    data = csv_rows(Path("wedge.csv").read_text())
    for row, drawn in zip(data, csv_rows(geesim("generate", "mine.yaml").stdout), strict=True):
        assert [row[key] for key in ["period", "member", "w"]] == [
            drawn[key] for key in ["period", "member", "sampling_weight"]]
    found = simulated("--replicates", 50)
    assert found["sd", "twice"] == pytest.approx(2 * found["sd", "treated"])


def held(family, residuals, intercept, *options):
    """The responses of 20,000 subjects, drawn from two with the mean 0.25 or 4."""
    rows = "1,1,0.25,0.75\n1,2,0.25,-0.25\n2,1,0.25,-0.25\n2,2,0.25,-0.25"
    if family != "binomial":
        rows = "1,1,4,6\n1,2,4,-1\n2,1,4,-3\n2,2,4,-2"
    Path("held.csv").write_text("id,t,m,r\n" + rows)
    Path("held.yaml").write_text(
        f"design: {{subjects: 20000, family: {family}, intercept: '{intercept}', terms: 1,"
        f" coefficients: [], errors: {{residuals: {residuals}}}, covariates: {{resample: {{file:"
        " held.csv, subject: id, time: t, fitted: m, residual: r, named: true}}}\n"
        "estimators: {method: gee}")
    drawn = csv_rows(geesim("generate", "held.yaml", *options).stdout)
    return np.array([float(row["y"]) for row in drawn]).reshape(-1, 2)


@pytest.mark.parametrize("residuals", ["flipped", "kept"])
@pytest.mark.parametrize("family, intercept, mean", [
    ("binomial", "log(1 / 9)", 0.1), ("binomial", "log(3 / 2)", 0.6), ("poisson", "log(1.5)", 1.5),
    ("poisson", "log(9)", 9), ("gamma", "log(9)", 9), ("gaussian", 9, 9)])
def test_residuals_follow_a_mean_that_is_changed(family, residuals, intercept, mean):
    y = held(family, residuals, intercept)
    assert abs(y.mean() - mean) < 4.5 * y.mean(axis=1).std() / len(y) ** 0.5
    assert family == "gaussian" or y.min() >= 0
    assert family not in ("binomial", "poisson") or (y == y.round()).all()


def test_kept_residuals_give_back_the_responses_at_the_fitted_means():
    assert set(map(tuple, held("poisson", "kept", "log(4)"))) == {(10, 3), (1, 2)}


def test_a_correlation_that_the_means_cannot_reach_becomes_a_latent_one():
    Path("wide.yaml").write_text(
        "design: {subjects: 300, visits: 4, family: binomial, covariates: {count: 1},"
        " coefficients: [2], errors: {correlation: {exchangeable: 0.8}}}\n"
        "estimators: {method: gee}")
    Path("wide.csv").write_text(geesim("generate", "wide.yaml").stdout)
    design = study_from("wide.csv", "--formula", "y ~ x1", "--subject", "id",
                        "--family", "binomial", "--method", "gee", "--no-residuals")
    assert "correlation_scale" not in design["errors"]
    assert "latent normals" in Path("mine.yaml").read_text()


def test_odd_names_and_labels_survive():
    labels = ["+", "a: b", "#1, or 2"]
    rows = [f'{i // 3},{i % 3},"{labels[i // 3 % 3]}",{i * i % 7},{i % 5 + i // 3 % 3}'
            for i in range(90)]
    Path("odd.csv").write_text("\n".join(["who,when,subject,my dose (mg),y", *rows]))
    study_from("odd.csv", "--response", "y", "--subject", "who", "--time", "when",
               "--method", "gee")
    drawn = csv_rows(geesim("generate", "mine.yaml").stdout)
    assert {row["subject"] for row in drawn} == {"'+", "a: b", "#1, or 2"}
    assert "my dose (mg)" in drawn[0]


def test_the_yeast_data_give_a_study_that_runs():
    design = study_from(yeast_file(), "--response", "y", "--subject", "id", "--time", "time",
                        "--keep", "time")
    assert design["subjects"] == 283 and "time" in design["coefficients"]["terms"]
    geesim("run", "mine.yaml", "--replicates", 1)


def test_the_data_are_never_overwritten_and_stray_options_are_refused():
    Path("d.csv").write_bytes(data := (ROOT / "examples/trial.csv").read_bytes())
    assert "data file" in geesim("init", "d.csv", "--from-fit", "d.csv", "--force", status=2).stderr
    assert Path("d.csv").read_bytes() == data
    assert "--from-fit" in geesim("init", "s.yaml", "--subject", "id", status=2).stderr
    geesim("init", "s.yaml", "--from-fit", "d.csv", status=2)
    assert not Path("s.yaml").exists()
