"""Small results, ordinary and awkward, for the tests of tables, figures and the report."""
import atexit
import functools
import json
import shutil
import tempfile
from pathlib import Path

import pytest

from harness import csv_rows, geesim

FOLDER = Path(tempfile.mkdtemp(prefix="geesim-results-"))
atexit.register(shutil.rmtree, FOLDER, ignore_errors=True)

DESIGN = {
    "subjects": 30,
    "visits": 3,
    "covariates": {"count": 5},
    "coefficients": [1, -0.5],
    "errors": {"law": "student_t", "df": 4, "correlation": {"exchangeable": 0.5}},
}
TWO_METHODS = [{"method": ["sgee", "rtgee"]}]
FOUR_METHODS = [{"method": ["sgee", "rsgee", "ersgee", "rtgee"]}]
OUTLIERS = {"contamination": [{"target": "response", "fraction": 0.2, "add": 20}]}

# Each would be markup, a command or a formula in some format. None has a space, so none is wrapped.
HOSTILE = ["<script>alert(1)</script>", "`touch${IFS}ran`", "a\"b'c\\n", "$x_1^2$_{y}", "100%s%n",
           "=1+1", "@X&#x41;&amp;", "a|b,c;#d"]
HOSTILE_TITLE = "</title><script>x</script> `touch ran` \"$_%\"\nsystem 'touch ran'"

STUDIES = {
    "plain": {"vary": {"subjects": [20, 40, 80], "data": {"clean": {}, "outliers": OUTLIERS}},
              "estimators": [{"method": ["sgee", "rtgee"], "correlation": ["exchangeable", "ar1"]}],
              "replicates": 30},
    "power": {"vary": {"effect": {name: {"coefficients": [1, size]} for name, size in
                                  [("none", 0), ("small", 0.3), ("large", 0.6)]}},
              "report": ["x2", "x5"], "reference": {"method": "gee"}, "replicates": 60,
              "estimators": [{"method": "gee", "label": "plain"}, {"method": ["pgee", "rtgee"]}]},
    "one-cell": {"estimators": [{"method": "rtgee"}]},
    "many-cells": {"vary": {"subjects": list(range(20, 120, 5)), "visits": [2, 3, 4, 5, 6],
                            "data": {"clean": {}, "outliers": OUTLIERS}},
                   "replicates": 3},
    "many-estimators": {
        "vary": {"subjects": [30, 60]},
        "estimators": [{"method": "rtgee", "constant": [3 + i / 5 for i in range(30)]}]},
    "long-labels": {
        "title": "Сравнение устойчивых методов отбора переменных, " * 4,
        "vary": {"subjects": [30, 60], "загрязнение": {
            "no contamination of any kind, neither in the response nor in a covariate": {},
            "Ακραίες τιμές στο ένα πέμπτο των γραμμών": OUTLIERS}},
        "estimators": [
            {"method": "sgee", "label": "The smooth-threshold estimating equations with no "
                                        "protection against outliers in 20% of rows"},
            {"method": "rsgee", "label": "稳健的广义估计方程变量选择方法"},
            {"method": "rtgee", "label": "W" * 60}]},
    "incomplete": {"vary": {"subjects": [20, 40, 80], "visits": [2, 4, 6]},
                   "exclude": [{"subjects": 40, "visits": 4}, {"subjects": 80, "visits": 6}],
                   "estimators": FOUR_METHODS},
    "always-failed": {"vary": {"subjects": [30, 60], "visits": [3, 4]},
                      "estimators": [*TWO_METHODS, {"method": "broken", "command": ["false"]}],
                      "replicates": 4},
    "no-signal": {"design": {**DESIGN, "coefficients": [0]}},
    "hostile": {"title": HOSTILE_TITLE,
                "vary": {"subjects": [30, 60], "<b>`f`": {"=A1\n1,1,9,9": {}, "%d\"'": OUTLIERS}},
                "estimators": [{"method": "rtgee", "constant": 3 + i, "label": label}
                               for i, label in enumerate(HOSTILE)]},
}


def study_file(name):
    study = {"name": name, "replicates": 12, "design": DESIGN, "estimators": TWO_METHODS}
    path = FOLDER / f"{name}.yaml"
    path.write_text(json.dumps({**study, **STUDIES[name]}, ensure_ascii=False), encoding="utf-8")
    return path


@functools.cache
def result(name):
    """The result of one of STUDIES."""
    path = FOLDER / f"{name}.h5"
    geesim("run", study_file(name), "-o", path, "--allow-external")
    return path


@functools.cache
def paper_result(table, tuning="paper", replicates=20):
    path = FOLDER / f"table{table}-{tuning}-{replicates}.h5"
    geesim("run", f"paper/table{table}", "-o", path, "--tuning", tuning, "--replicates", replicates)
    return path


@functools.cache
def partial_result():
    path = FOLDER / "partial.h5"
    geesim("run", "paper/table1", "-o", path, "--replicates", 8, "--shard", "1/2")
    return path


def tidy(path):
    return csv_rows(geesim("table", path, "--format", "csv").stdout)


def needs(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    return pytest.mark.skipif(bool(missing), reason=f"needs {', '.join(missing)}")
