"""Small studies of estimators in R and Python."""
import json
import sys
from pathlib import Path

from harness import csv_rows, geesim

DESIGN = {"subjects": 30, "visits": {"uniform": [2, 5]}, "covariates": {"count": 3},
          "coefficients": [1, -0.5], "errors": {"law": "normal"}}
R_PROLOGUE = 'source(Sys.getenv("GEESIM_R"))\n'
PYTHON_PROLOGUE = "import geesim, json, numpy, os, time\n"


def write_study(*estimators, design=DESIGN, replicates=4):
    study = {"name": "s", "replicates": replicates, "design": design, "estimators": estimators}
    Path("s.yaml").write_text(json.dumps(study))


def in_python(code, **options):
    Path("mine.py").write_text(PYTHON_PROLOGUE + code)
    return {"method": "mine", "command": [sys.executable, "mine.py"], **options}


def in_r(code, **options):
    Path("mine.R").write_text(R_PROLOGUE + code)
    return {"method": "mine_r", "command": ["Rscript", "mine.R"], **options}


def run(*options, study="s.yaml", output="s.h5", **process_options):
    geesim("run", study, "-o", output, "--allow-external", *options, **process_options)
    return geesim("table", output, "--format", "csv").stdout


def metric(table, name, term=""):
    return {row["method"]: float(row["value"]) for row in csv_rows(table)
            if (row["metric"], row["term"]) == (name, term)}
