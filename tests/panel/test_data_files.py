"""Where `geesim fit` reads from: standard input, large files, and files of other programs."""
import json
import random
import subprocess
from pathlib import Path

import pytest

from fitting import TRIAL, TRIAL_MODEL, by_term, fit, refusal
from harness import geesim, rscript

LARGE_MODEL = ["--response", "y", "--subject", "id", "--time", "t", "--method", "gee"]
ROWS = 120_000  # Several of the blocks that threads share.


def test_a_dash_reads_standard_input():
    done = geesim("fit", "-", *TRIAL_MODEL, "--format", "json", input=TRIAL.read_text())
    assert json.loads(done.stdout) == fit(TRIAL, *TRIAL_MODEL)
    assert "standard input is empty" in geesim("fit", "-", *TRIAL_MODEL, input="", status=2).stderr


def test_a_file_on_standard_input_is_never_overwritten():
    Path("data.csv").write_text(TRIAL.read_text())
    with open("data.csv") as file:
        done = geesim("fit", "-", *TRIAL_MODEL, "--fitted", "data.csv", stdin=file, status=2)
    assert "is the data file" in done.stderr


@pytest.mark.parametrize("name, start, kind, reader", [
    ("a.dta", b"<stata_dta><header>", "a Stata file", "read_dta"),
    ("old.DTA", b"\x72\x02\x01\x00", "a Stata file", "read_dta"),
    ("misnamed.csv", b"$FL2@(#) SPSS", "an SPSS file", "read_sav"),
    ("a.sas7bdat", bytes(12) + b"\xc2\xea\x81\x60", "a SAS file", "read_sas"),
    ("a.xlsx", b"PK\x03\x04\x14\x00", "an Excel workbook", "read_excel")])
def test_another_programs_file_is_named(name, start, kind, reader):
    Path(name).write_bytes(start)
    message = refusal(name, *TRIAL_MODEL)
    assert f"{name} is {kind}" in message and reader in message


def test_the_line_that_converts_a_file_works():
    rscript("-e", f'saveRDS(read.csv("{TRIAL}"), "it\'s $mine.rds")')
    subprocess.run(refusal("it's $mine.rds", *TRIAL_MODEL).splitlines()[-1], shell=True, check=True)
    assert fit("it's $mine.csv", *TRIAL_MODEL) == fit(TRIAL, *TRIAL_MODEL)


def test_text_is_read_whatever_its_name():
    Path("data.xlsx").write_text(TRIAL.read_text())
    assert fit("data.xlsx", *TRIAL_MODEL)["subjects"] == 80


@pytest.fixture(scope="module")
def table():
    """y is 1 + 2 x + 3 (group is b) but for a small error. Only one x shows the decimal mark."""
    draw, rows = random.Random(1), []
    for row in range(ROWS):
        x, group = round(draw.uniform(1, 9), 3), "ab"[row > ROWS * 0.7]
        y = 1 + 2 * x + 3 * (group == "b") + draw.gauss(0, 0.01)
        rows.append([f"s{row % 30011}", str(row), f"{y:.4f}", f"{x:.{3 + (row == ROWS // 2)}f}",
                     group])
    return rows


def save(rows, separator=",", end="\n", encoding="utf-8"):
    lines = [separator.join(row) for row in [["id", "t", "y", "x", "group"], *rows]]
    Path("large.csv").write_bytes(end.join(lines).encode(encoding))
    return "large.csv"


def test_a_large_file_reads_the_same_on_any_threads_and_however_it_is_saved(table):
    result = fit(save(table), *LARGE_MODEL, "--threads", 1)
    assert (result["subjects"], result["observations"]) == (30011, ROWS)
    assert by_term(result) == pytest.approx({"intercept": 1, "x": 2, "group=b": 3}, abs=1e-3)
    assert fit("large.csv", *LARGE_MODEL, "--threads", 3) == result
    commas = [[cell.replace(".", ",") for cell in row] for row in table]
    quoted = [[f'"{cell}"' for cell in row] for row in table]
    for rows, *form in [(commas, ";", "\r\n", "utf-8-sig"), (quoted, ",", "\r", "utf-16")]:
        assert fit(save(rows, *form), *LARGE_MODEL) == result


@pytest.mark.parametrize("cell, cause", [("many", "is not a number"),
                                         ("2,5", "does not have the column's decimal mark")])
def test_a_large_file_is_refused_for_its_first_bad_cell(table, cell, cause):
    rows = [row.copy() for row in table]
    rows[110_000][3] = rows[119_000][3] = cell
    assert f":110002: column 'x': '{cell}' {cause}" in refusal(save(rows, ";"), *LARGE_MODEL)
