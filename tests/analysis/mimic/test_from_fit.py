"""init --from-fit: a study whose data are like the user's."""
import json
from pathlib import Path

import pytest
import yaml

from harness import ROOT, csv_rows, geesim, rscript, yeast_file

DIETOX = ["dietox.csv", "--subject", "Pig", "--time", "Time"]
OHIO = ["ohio.csv", "--subject", "id", "--time", "age", "--family", "binomial"]
RESPIRATORY = ["respiratory.csv", "--subject", "center,id", "--time", "visit", "--family",
               "binomial", "--formula", "outcome ~ treat + sex + age + baseline + factor(center)"]
FITS = [
    [*DIETOX, "--formula", "Weight ~ Cu * ns(Time, df = 2) + Evit + Start", "--correlation", "ar1",
     "--reference", "Cu=Cu175", "--method", "gee"],
    [*DIETOX, "--response", "Weight", "--covariates", "Time,Cu,Start"],
    [*DIETOX, "--formula", "Weight ~ poly(Time, 2) + offset(log(Start))", "--family", "gamma"],
    [*OHIO, "--formula", "resp ~ age * smoke", "--keep", "age,smoke", "--link", "probit"],
    [*OHIO, "--formula", "resp ~ factor(age)", "--correlation", "unstructured", "--method", "gee"],
    RESPIRATORY,
    [*RESPIRATORY, "--correlation", "independence", "--method", "sgee"],
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("geepack")
    rscript("-e", "for (name in c('dietox', 'ohio', 'respiratory')) write.csv(get(data(list = name,"
            f" package = 'geepack')), paste0('{path}/', name, '.csv'), row.names = FALSE)")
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


@pytest.mark.parametrize("fit, subjects, tolerance", [
    ([*DIETOX, "--formula", "Weight ~ Time + Start", "--correlation", "ar1"], 3000, 0.005),
    ([*OHIO, "--formula", "resp ~ age + smoke"], 30000, 0.025),
])
def test_a_large_draw_gives_back_the_fitted_scale_and_correlation(folder, fit, subjects, tolerance):
    """The tolerances are four standard errors of the correlation."""
    def fitted(*arguments):
        return json.loads(geesim("fit", *arguments, "--method", "gee", "--format", "json").stdout)

    original = fitted(folder / fit[0], *fit[1:])
    study_from(folder / fit[0], *fit[1:], "--method", "gee")
    drawn = geesim("generate", "mine.yaml", "--set", f"subjects={subjects}").stdout
    Path("drawn.csv").write_text(drawn)
    rest = [f"y ~{word.split('~')[1]}" if "~" in word else word for word in fit[5:]]
    again = fitted("drawn.csv", "--subject", "id", "--time", "time", *rest)
    assert abs(again["correlation"]["alpha"] - original["correlation"]["alpha"]) < tolerance
    assert again["scale"] == pytest.approx(original["scale"], rel=0.09)


def test_a_correlation_that_the_means_cannot_reach_becomes_a_latent_one():
    Path("wide.yaml").write_text(
        "design: {subjects: 300, visits: 4, family: binomial, covariates: {count: 1},"
        " coefficients: [2], errors: {correlation: {exchangeable: 0.8}}}\n"
        "estimators: {method: gee}")
    Path("wide.csv").write_text(geesim("generate", "wide.yaml").stdout)
    design = study_from("wide.csv", "--formula", "y ~ x1", "--subject", "id",
                        "--family", "binomial")
    assert "correlation_scale" not in design["errors"]
    assert "cannot reach" in Path("mine.yaml").read_text()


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
