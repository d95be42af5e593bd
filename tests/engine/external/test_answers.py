"""What a function in R or Python may return, and what surrounds it: names, locale, children."""
import json
import os
import signal
from pathlib import Path

import pytest

from external_studies import in_python, in_r, metric, run, write_study
from harness import csv_rows, geesim
from sample_runs import started, wait_until

TRIAL = {"subjects": 40, "visits": 3, "terms": "arm * time + größe",
         "covariates": {"columns": {"arm": {"levels": ["placebo", "drug"], "balanced": True},
                                    "größe": {}, "unused": {}}},
         "coefficients": {"terms": {"arm=drug": 2, "time": 0.5, "größe": -1}}}


def test_formulas_on_the_frame_give_the_terms_their_own_estimates_in_any_locale():
    write_study(
        {"method": "gee", "correlation": "independence"},
        in_r("""serve(function(d) {
  system("printf hello")
  model <- lm(y ~ größe + time * arm, d$frame)
  list(estimate = coef(model), covariance = vcov(model))
})"""),
        in_python("""import patsy
def fit(d):
    os.system("printf hello")
    x = patsy.dmatrix("größe + time * arm", d.frame, return_type="dataframe")
    inverse = numpy.linalg.inv(x.T @ x)
    estimate = inverse @ x.T @ d.y
    variance = ((d.y - x.values @ estimate) ** 2).sum() / (len(x) - len(estimate))
    return {"estimate": dict(zip(x.columns, estimate)), "covariance": variance * inverse}
geesim.serve(fit)"""), design=TRIAL)
    table = run("--threads", 1, env={**os.environ, "LC_ALL": "C"})
    for term in "arm=drug", "time", "größe":
        bias = metric(table, "bias", term)
        assert [bias["mine_r"], bias["mine"]] == pytest.approx([bias["gee"]] * 2)
    fits = csv_rows(geesim("export", "s.h5").stdout)
    r, python = ([float(row["se"]) for row in fits if row["estimator"].startswith(method)]
                 for method in ("mine_r/", "mine/"))
    assert len(r) == 20 and r == pytest.approx(python)


def test_the_frame_holds_what_generate_prints():
    write_study(in_r('serve(function(d) {write.csv(d$frame, "r.csv"); rep(1, 5)})'),
                in_python("geesim.serve(lambda d: d.frame.to_csv('python.csv') or [1] * 5)"),
                design=TRIAL, replicates=1)
    run()
    drawn = csv_rows(geesim("generate", "s.yaml", "--replicate", 1).stdout)
    assert "unused" in drawn[0]
    for name in "r.csv", "python.csv":
        for row, seen in zip(drawn, csv_rows(Path(name).read_text()), strict=True):
            assert seen["arm"] == row["arm"]
            for column in row.keys() - {"arm"}:
                assert float(seen[column]) == pytest.approx(float(row[column]))


def test_a_selected_zero_counts_and_unknown_fields_are_named_once():
    write_study(
        in_r('serve(function(d) list(estimate = c(1, 0, 2), selected = c("x2", "x1"), dof = 3,'
             ' extra = list(rho = 0.25, chosen = "ar 1", none = NA)))'),
        in_python("geesim.serve(lambda d: dict(estimate=[1, 0, 2], selected=[True, True, False],"
                  " convergence=0, extra={'rho': numpy.float64(0.25), 'chosen': 'ar 1'}))"))
    warnings = geesim("run", "s.yaml", "-o", "s.h5", "--allow-external").stderr
    assert warnings.count("'mine_r' returns 'dof', which is ignored; did you mean 'df'?") == 1
    assert warnings.count("'convergence', which is ignored; did you mean 'converged'?") == 1
    assert metric(run(), "cf") == {"mine_r": 1, "mine": 1}
    fits = csv_rows(geesim("export", "s.h5", "--level", "fits").stdout)
    assert [(row["rho"], row["chosen"]) for row in fits] == [("0.25", "ar 1")] * 8


def test_a_kind_of_random_numbers_does_not_outlast_its_fit():
    write_study(
        in_r('serve(function(d) {b <- rnorm(3); RNGkind("Wichmann-Hill", "Box-Muller"); b})'))
    serial = run("--threads", 1)
    run("--replicates", 2, "--threads", 1, output="resumed.h5")
    assert run("--threads", 1, output="resumed.h5") == serial


def test_a_killed_run_takes_its_busy_worker_and_the_folder_along():
    Path("scratch").mkdir()
    write_study(in_python("""import subprocess
def fit(d):
    child = subprocess.Popen(["sleep", "200"])
    os.symlink(json.dumps([os.getpid(), child.pid]), "busy")
    time.sleep(200)
geesim.serve(fit)""", timeout=200))
    with started("run", "s.yaml", "--allow-external", "--threads", 1,
                 env={**os.environ, "TMPDIR": "scratch"}) as process:
        wait_until(Path("busy").is_symlink)
        process.send_signal(signal.SIGKILL)

    def is_running(pid):
        try:
            return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
        except OSError:
            return False

    wait_until(lambda: not os.listdir("scratch"))
    wait_until(lambda: not any(map(is_running, json.loads(os.readlink("busy")))))
