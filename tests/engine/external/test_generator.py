"""Generators of one's own, in Python and R."""
import json
import sys
from pathlib import Path

import pytest

from external_studies import PYTHON_PROLOGUE, R_PROLOGUE, in_python, metric, run, write_study
from harness import ROOT, csv_rows, geesim

pytestmark = pytest.mark.heavy
PYTHON = """
def draw(design):
    n = design.subjects
    arm = numpy.repeat(design.levels["arm"], n)
    x1 = numpy.random.normal(size=2 * n)
    beta = design.coefficients
    y = beta["intercept"] + beta["arm=b"] * (arm == "b") + beta["x1"] * x1
    y += design.options["sd"] * numpy.random.normal(size=2 * n)
    data = {"id": [f"s{i // 2}" for i in range(2 * n)], "time": [5, 0] * n,
            "y": y, "arm": arm, "x1": x1}
    EDIT
    return data
geesim.serve(draw)
"""
R = """
serve(function(design) {
  n <- design$subjects
  data <- data.frame(id = paste0("s", rep(1:n, each = 2)), time = c(5, 0), x1 = rnorm(2 * n),
                     arm = factor(rep(design$levels$arm, each = n)))
  beta <- design$coefficients
  data$y <- beta[["intercept"]] + beta[["arm=b"]] * (data$arm == "b") + beta[["x1"]] * data$x1 +
    rnorm(2 * n, sd = design$options$sd)
  EDIT
  data
})
"""


def write(language="python", edit="", sd=1, estimator={"method": "gee"}, **more):
    script, text = {"python": ("draw.py", PYTHON_PROLOGUE + PYTHON),
                    "r": ("draw.R", R_PROLOGUE + R)}[language]
    Path(script).write_text(text.replace("EDIT", edit))
    command = [sys.executable if language == "python" else "Rscript", script]
    write_study(estimator, replicates=6, design={
        "subjects": 20, "covariates": {"count": 1, "columns": {"arm": {"levels": ["c", "b"]}}},
        "intercept": 1, "coefficients": {"terms": {"arm=b": 2, "x1": -1}},
        "generator": {"command": command, "options": {"sd": sd}}, **more})


def generated(*options, status=0):
    return geesim("generate", "s.yaml", "--allow-external", "--mean", *options, status=status)


@pytest.mark.parametrize("language", ["python", "r"])
def test_the_data_are_sorted_seeded_and_matched_with_the_truth(language):
    write(language, sd=0)
    text = generated().stdout
    rows = csv_rows(text)
    assert [(row["id"], row["time"]) for row in rows[:3]] == [("1", "0"), ("1", "5"), ("2", "0")]
    assert [row["arm"] for row in rows] == ["c"] * 20 + ["b"] * 20
    assert [float(row["y"]) for row in rows] == pytest.approx([float(row["mean"]) for row in rows])
    assert text == generated().stdout != generated("--replicate", 2).stdout


def test_threads_resumes_and_shards_give_the_same_results():
    write(dropout=0.2, contamination={"target": "response", "fraction": 0.1, "add": 3})
    whole = run("--threads", 1)
    assert metric(whole, "failed") == {"gee": 0}
    run("--replicates", 2, output="resumed.h5")
    assert run("--threads", 2, output="resumed.h5") == whole
    for shard in ("1/2", "2/2"):
        geesim("run", "s.yaml", "-o", "shards.h5", "--allow-external", "--shard", shard)
    assert geesim("table", "shards.h5", "--format", "csv").stdout == whole


def test_nothing_starts_without_permission():
    write(edit="open('started', 'w')")
    assert "--allow-external" in geesim("check", "s.yaml").stdout
    replay = ["replay", "--cell", 1, "--replicate", 1, "--estimator", 1]
    for command in (["run"], ["generate"], replay):
        assert "--allow-external" in geesim(command[0], "s.yaml", *command[1:], status=2).stderr
    assert not Path("started").exists()


def test_fits_of_data_from_an_edited_helper_are_not_mixed():
    Path("helper.py").write_text("shift = 0\n")
    write(edit="import helper")
    run()
    Path("helper.py").write_text("shift = 1\n")
    done = geesim("run", "s.yaml", "-o", "s.h5", "--allow-external", "--replicates", 8, status=2)
    assert "the generator" in done.stderr and "helper.py" in done.stderr


def test_a_generator_that_is_killed_leaves_its_fits_for_another_attempt():
    write(edit="if not os.path.exists('died'): open('died', 'w'); os.kill(os.getpid(), 9)")
    after_loss = run("--threads", 1)
    assert Path("died").exists() and after_loss == run(output="again.h5")


@pytest.mark.parametrize("language, edit, words", [
    ("python", "1 / 0", "ZeroDivisionError"),
    ("python", "del data['x1']", "no column 'x1'"),
    ("python", "arm[3] = 'z'", "'z', which is none of c, b"),
    ("python", "y[2] = numpy.nan", "y in row 3 is 'nan'"),
    ("python", "data['time'][1] = 5", "rows 1 and 2 have the same id and time"),
    ("python", "data['id'] = range(2 * n)", "40 subjects"),
    ("r", "data$x1 <- NULL", "no column 'x1'"),
    ("r", "data$y[2] <- NA", "y in row 2 is 'NA'"),
])
def test_wrong_data_stop_the_run_with_the_cause(language, edit, words):
    write(language, edit)
    message = geesim("run", "s.yaml", "--allow-external", status=2).stderr
    assert "design.generator" in message and words in message


def test_a_key_that_draws_is_refused_beside_a_generator():
    write(errors={"sd": 2})
    assert "cannot go with 'generator'" in geesim("check", "s.yaml", status=2).stderr


def test_an_external_estimator_is_shown_its_own_link_and_terms():
    code = ("def fit(data):\n    json.dump([data.link, data.terms], open('seen', 'w'))\n"
            "    return {'estimate': {'x3': 2}}\ngeesim.serve(fit)")
    write_study(in_python(code, link="log", terms="x3 + x1"), replicates=1)
    run()
    assert json.loads(Path("seen").read_text()) == ["log", ["x1", "x3"]]
    fits = csv_rows(geesim("export", "s.h5").stdout)
    assert {row["term"] for row in fits if float(row["estimate"]) == 2} == {"x3"}


def test_the_examples_honour_the_link_and_the_gamma_family():
    settings = ["family=gamma", "link=inverse", "dispersion=0.3", "intercept=3",
                "errors.law=normal", "coefficients=[0.2]"]
    study = Path("study.yaml")
    text = (ROOT / "examples/external/study.yaml").read_text()
    study.write_text(text.replace("python3", sys.executable))
    table = run("--replicates", 2, "--set", f"estimators.2.folder={ROOT}/examples/external",
                "--set", f"estimators.3.folder={ROOT}/examples/external",
                *(word for setting in settings for word in ("--set", setting)), study=study)
    bias = metric(table, "bias", "x1")
    assert [bias["geepack"], bias["statsmodels"]] == pytest.approx([bias["gee"]] * 2, abs=1e-3)


def test_the_example_generator_draws_its_stated_truth():
    table = csv_rows(run("--replicates", 50, study=ROOT / "examples/external/generator.yaml"))
    biases = [row for row in table if row["metric"] == "bias"]
    assert len(biases) == 18
    assert all(abs(float(row["value"])) < 4.5 * float(row["mcse"]) for row in biases)
