"""Estimators that run as other programs: what they are sent, and what their faults cost."""
import json
import math
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

from external_studies import DESIGN, in_python, in_r, metric, run, write_study
from harness import GEESIM, ROOT, csv_rows, geesim


def test_geepack_and_statsmodels_score_as_the_built_in_gee_does():
    path = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    table = run(study=ROOT / "examples/external/study.yaml", env={**os.environ, "PATH": path})
    for name, term in [("amse", ""), ("mmspe", ""), ("coverage", "x1")]:
        scores = metric(table, name, term)
        assert scores["geepack"] == pytest.approx(scores["gee"], rel=5e-4)
        assert scores["statsmodels"] == pytest.approx(scores["gee"], rel=5e-4)


def test_an_entrys_link_reaches_the_method_and_its_prediction_error():
    common = {"correlation": "independence", "link": "probit"}
    examples = ROOT / "examples/external"
    write_study({"method": "gee", **common},
                {"command": ["Rscript", str(examples / "geepack.R")], **common},
                {"command": [sys.executable, str(examples / "statsmodels_gee.py")], **common},
                design={**DESIGN, "family": "binomial", "errors": "none"}, replicates=2)
    table = run("--threads", 1)
    for name in "amse", "amspe":
        scores = list(metric(table, name).values())
        assert scores == pytest.approx([scores[0]] * 3, rel=5e-4)


def test_both_adapters_get_the_very_data_that_generate_prints():
    write_study(
        in_python("""
def fit(d):
    json.dump({"columns": [d.subject.tolist(), d.time.tolist(), d.y.tolist(), *d.x.T.tolist()],
               "terms": d.terms, "seed": d.seed, "options": d.options}, open("python.json", "w"))
    return [0, 0, 0]
geesim.serve(fit)""", correlation="ar1"),
        in_r("""
serve(function(d) {
  saved <- list(columns = matrix(sprintf("%.17g", t(cbind(d$subject, d$time, d$y, d$x))), 6),
                terms = colnames(d$x), seed = d$seed, options = d$options)
  jsonlite::write_json(saved, "r.json", auto_unbox = TRUE)
  c(0, 0, 0)
})""", correlation="ar1"), replicates=1)
    run()
    rows = csv_rows(geesim("generate", "s.yaml", "--cell", 1, "--replicate", 1).stdout)
    columns = [[float(row[name]) for row in rows] for name in rows[0]]
    python, r = (json.loads(Path(name).read_text()) for name in ["python.json", "r.json"])
    for seen in python, r:
        assert [list(map(float, column)) for column in seen["columns"]] == columns
        assert seen["terms"] == ["x1", "x2", "x3"] and seen["options"]["correlation"] == "ar1"
    assert python["seed"] == r["seed"]


def test_named_estimates_select_terms_and_printing_does_no_harm():
    write_study(
        in_python("print('banner')\n"
                  "geesim.serve(lambda d: print('x' * 10**5) or "
                  "{'estimate': {'x2': -1, 'x1': 1}})"),
        in_r("cat('banner')\nserve(function(d) {print(d); list(estimate = c(x2 = -1, x1 = 1))})"))
    table = run()
    assert metric(table, "cf") == {"mine": 1, "mine_r": 1}
    assert metric(table, "amse") == {"mine": 0.25, "mine_r": 0.25}


@pytest.mark.parametrize("python, r, expected", [
    ("7", "7", [7, 7]), ("[3, 4.5, 9]", "c(3, 4.5, NA)", [3, 4.5]),
    ("{'x2': numpy.inf, 'x1': 2}", "c(x2 = Inf, x1 = 2)", [2, math.inf]),
    ("None", "NULL", [math.inf, math.inf])])
def test_a_method_may_give_its_degrees_of_freedom(python, r, expected):
    write_study(
        in_python(f"geesim.serve(lambda d: dict(estimate=[1, 1, 0], se=[1, 1, 0], df={python}))"),
        in_r(f"serve(function(d) list(estimate = c(1, 1, 0), se = c(1, 1, 0), df = {r}))"),
        replicates=1)
    run()
    with h5py.File("s.h5") as file:
        assert file["df"][:].tolist() == 2 * expected


def test_fits_are_timed_on_request_which_changes_no_other_bit():
    write_study({"method": ["rtgee", "sgee"]},
                in_python("geesim.serve(lambda d: time.sleep(0.02) or [1, 1, 0])"))
    run(output="plain.h5")
    run("--time-fits", "--replicates", 3)
    run()
    with h5py.File("plain.h5") as plain, h5py.File("s.h5") as timed:
        assert len(plain["seconds"]) == 0
        seconds = timed["seconds"][:].reshape(3, 4)
        assert (seconds[:, :3] > [[0], [0], [0.02]]).all() and np.isnan(seconds[:, 3]).all()
        for name in "fits", "coefficients", "df", "checksums":
            assert plain[name][:].tobytes() == timed[name][:].tobytes()
    done = geesim("run", "s.yaml", "-o", "s.h5", "--allow-external", "--time-fits")
    assert "3 fits are stored without a time" in done.stderr


def test_random_estimators_give_the_same_bits_on_threads_shards_and_extensions():
    write_study(in_python("geesim.serve(lambda d: numpy.random.normal(size=3))"),
                in_r("serve(function(d) rnorm(3))"), replicates=12)
    serial = run("--threads", 1)
    assert min(metric(serial, "sd", "x1").values()) > 0.1
    run("--replicates", 5, output="extended.h5")
    assert run("--threads", 3, output="extended.h5") == serial
    for shard in ["1/2", "2/2"]:
        geesim("run", "s.yaml", "-o", "shards.h5", "--allow-external", "--shard", shard)
    geesim("merge", "shards.h5")
    assert geesim("table", "shards.h5", "--format", "csv").stdout == serial


def test_each_thread_keeps_one_worker_which_leaves_nothing_behind():
    Path("scratch").mkdir()
    write_study(in_python("print(os.getpid(), file=open('started', 'a'), flush=True)\n"
                          "geesim.serve(lambda d: [1, 1, 0])", correlation=["ar1", "exchangeable"]),
                replicates=100)
    run("--threads", 2, env={**os.environ, "TMPDIR": "scratch"})
    workers = Path("started").read_text().split()
    assert 1 <= len(workers) <= 2
    assert not any(Path("/proc", worker).exists() for worker in workers)
    assert os.listdir("scratch") == []


def check_one_failure(message):
    assert list(metric(run("--threads", 1), "failed").values()) == [0.25]
    assert message in " ".join(geesim("status", "s.h5").stdout.split())


@pytest.mark.parametrize("fault, message", [
    ("raise KeyError('no luck')", "KeyError: 'no luck'"),
    ("print('last words', flush=True); os._exit(7)", "status 7 and did not answer: last words"),
    ("os.kill(os.getpid(), 11)", "died of signal 11"),
    ("os.closerange(1, 20); time.sleep(1e3)", "closed its output"),
    ("time.sleep(600)", "did not answer within 2 s"),
    ("return [1, 2]", "has 2 values for 3 terms"),
    ("return [1, float('nan'), 0]", "'nan' as the estimate of x2"),
    ("return {'estimate': [1, 1, 0], 'se': [1, -1, 0]}", "'-1.0' as the standard error of x2"),
    ("return {'estimate': [1, 1, 0], 'se': [1, 1, 0], 'df': 0}", "degrees of freedom of x1"),
    ("return {'estimate': {'x9': 1}}", "names 'x9'"),
    ("return None", "returned no 'estimate'"),
    ("return {'estimate': [1, 1, 0], 'converged': False}", "did not converge")])
def test_a_fault_in_python_costs_one_fit(fault, message):
    write_study(in_python(f"""
def fit(d):
    print(file=open("calls", "a"), flush=True)
    if os.path.getsize("calls") == 2:
        {fault}
    return [1, 1, 0]
geesim.serve(fit)""", timeout=2 if "sleep(600)" in fault else 60))
    check_one_failure(message)


@pytest.mark.parametrize("fault, message", [
    ("stop('no\\nluck')", "no luck"), ("quit(status = 3)", "exited with status 3"),
    ("return('high')", "must be numbers"),
    ("return(c(1, NA, 0))", "'NA' as the estimate of x2"), ("return(1:6)", "6 values for 3 terms"),
    ("return(matrix(1, 3, 5))", "has 5 columns")])
def test_a_fault_in_r_costs_one_fit(fault, message):
    write_study(in_r(f"""
serve(function(d) {{
  cat("\\n", file = "calls", append = TRUE)
  if (file.size("calls") == 2) {fault}
  c(1, 1, 0)
}})"""))
    check_one_failure(message)


@pytest.mark.parametrize("fault, message", [
    ("2 converged 1 1", "answered 2 numbers for 3 terms"),
    ("noise \\xff", "printed 'noise ?' in place of an answer"),
    ("1 converged 5 5 5", "in place of an answer")])
def test_a_shell_script_can_speak_the_first_protocol(fault, message):
    Path("mine.sh").write_text(r"""
        echo 'geesim worker 1'
        while IFS=$'\t' read -r -a fields; do
          declare -A request
          for field in "${fields[@]}"; do request[${field%%=*}]=${field#*=}; done
          dd bs=$((7 * 8)) count="${request[rows]}" iflag=fullblock of=/dev/null
          answer="${request[id]} converged 1 -0.5 0 1 1 NA"
          if [ "${request[id]}" = 2 ] && mkdir once; then answer=$1; fi
          echo -e "$answer"
        done""")
    write_study({"method": "mine", "command": ["bash", "mine.sh", fault]})
    check_one_failure(message)
    assert metric(run(), "amse") == {"mine": 0}


def test_a_script_that_cannot_start_says_why_and_spares_the_other_estimators():
    write_study({"method": "gee"}, in_python("import no_such_module"), replicates=2)
    assert metric(run(), "failed") == {"gee": 0, "mine": 1}
    assert "no_such_module" in geesim("status", "s.h5").stdout


def test_a_missing_program_is_refused_before_the_run():
    write_study({"method": "mine", "command": ["no-such-program"]})
    done = geesim("run", "s.yaml", "--allow-external", status=2)
    assert "no program 'no-such-program'" in done.stderr


def test_no_program_starts_unless_allowed():
    write_study({"method": "mine", "command": [shutil.which("touch"), "started"]})
    geesim("check", "s.yaml")
    assert "--allow-external" in geesim("run", "s.yaml", status=2).stderr
    assert not Path("started").exists()


def test_an_interrupt_ends_a_hung_worker_and_records_no_failure():
    write_study(in_python("""
def fit(d):
    if not os.path.lexists("hung"):
        os.symlink(str(os.getpid()), "hung")
        time.sleep(600)
    return [1, 1, 0]
geesim.serve(fit)""", timeout=600))
    command = [GEESIM, "run", "s.yaml", "-o", "s.h5", "--allow-external", "--threads", "1"]
    with subprocess.Popen(command) as process:
        while not Path("hung").is_symlink() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
    assert process.returncode == 3
    assert not Path("/proc", os.readlink("hung")).exists()
    assert metric(run(), "failed") == {"mine": 0}
