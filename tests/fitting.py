"""Helpers for the tests of `geesim fit`."""
import csv
import json
from pathlib import Path

from harness import ROOT, csv_rows, geesim

TRIAL = ROOT / "examples" / "trial.csv"
TRIAL_MODEL = ["--response", "score", "--subject", "patient", "--time", "week"]
PLAIN_GEE = ["--method", "sgee", "--lambda", 0, "--covariance", "sandwich"]


def trial_rows():
    return csv_rows(TRIAL.read_text())


def write_rows(rows, path="data.csv"):
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return Path(path)


def fit(*arguments):
    return json.loads(geesim("fit", *arguments, "--format", "json").stdout)


def refusal(*arguments):
    """The message with which bad input is refused."""
    done = geesim("fit", *arguments, status=2)
    assert done.stdout == ""
    return done.stderr


def by_term(result, field="estimate"):
    return {entry["term"]: entry[field] for entry in result["coefficients"]}


def selected(result):
    return {term for term, is_selected in by_term(result, "selected").items() if is_selected}
