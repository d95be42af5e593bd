"""A CSV file as people save it gives the clean file's fit, or a message that names the cause."""
import datetime
import random
import re
from pathlib import Path

import pytest

from fitting import TRIAL, TRIAL_MODEL, by_term, fit, refusal, trial_rows, write_rows

CLEAN = TRIAL.read_text()
HEADER, *LINES = CLEAN.splitlines()
MODEL = [*TRIAL_MODEL, "--correlation", "ar1", "--lambda", 0]


def numbers(result):
    return [result["subjects"], result["observations"], result["correlation"]["alpha"],
            *((entry["estimate"], entry["se"]) for entry in result["coefficients"])]


def saved(content):
    Path("data.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    return "data.csv"


def text_of(lines):
    return "\n".join(lines) + "\n"


def with_cell(column, value, row=4):
    """The trial with one cell changed, on line `row` + 2."""
    rows = trial_rows()
    rows[row][column] = value
    return write_rows(rows)


SAME_DATA = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.replace("treated", "traité").encode("cp1252"),
    "two encodings": CLEAN.replace("treated", "traité").encode().replace(b"\xc3\xa9", b"\xe9", 3),
    "carriage returns": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "Excel's separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "write.csv": text_of(['"",' + HEADER] + [f'"{i}",{line}' for i, line in enumerate(LINES, 1)]),
    "write.table": text_of(
        [HEADER] + [f'"{i}",{line}' for i, line in enumerate(LINES, 1)]).replace(",", " "),
    "title": "Trial 7, all sites\nExported 2024-01-31\n\n" + CLEAN,
    "title padded with commas": "Trial 7" + "," * HEADER.count(",") + "\n" + CLEAN,
    "empty rows": CLEAN.replace("\nP1", "\n\n,,,\nP1") + "\n\n",
    "empty last column": CLEAN.replace("\n", ",\n"),
    "spaces": CLEAN.replace(",", " ,\u00a0"),
    "capitals in names": text_of([HEADER.upper(), *LINES]),
    "repeated header": text_of([HEADER, *LINES[:50], HEADER, *LINES[50:]]),
    "row of totals": CLEAN + "Total" + ",1" * HEADER.count(",") + "\n",
    "numeric ids": CLEAN.replace("\nP", "\n"),
    "unsorted rows": text_of([HEADER, *random.Random(1).sample(LINES, len(LINES))]),
    "numbered visits": re.sub(r"(?m)^(P\d+),", r"\1,week ", CLEAN),
}


@pytest.mark.parametrize("form", SAME_DATA)
def test_the_way_a_file_is_saved_leaves_no_trace(form):
    assert numbers(fit(saved(SAME_DATA[form]), *MODEL)) == numbers(fit(TRIAL, *MODEL))


def test_a_code_page_is_announced_and_can_be_named():
    path = saved(CLEAN.replace("age", "возраст").encode("cp1251"))
    assert any("--encoding" in note for note in fit(path, *MODEL)["notes"])
    assert "возраст" in by_term(fit(path, *MODEL, "--encoding", "cp1251"))


@pytest.mark.parametrize("mark", ["NA", ".", "", "n/a", "NaN"])
def test_a_missing_value_drops_its_row_and_says_so(mark):
    result = fit(with_cell("age", mark), *MODEL)
    assert result["dropped_rows"] == 1
    assert any("1 in age" in note and "line 6" in note for note in result["notes"])
    rows = trial_rows()
    del rows[4]
    assert numbers(result) == numbers(fit(write_rows(rows), *MODEL))


def test_a_subject_with_no_complete_row_is_named():
    rows = [{**row, "score": "NA"} if row["patient"] == "P07" else row for row in trial_rows()]
    result = fit(write_rows(rows), *MODEL)
    assert result["subjects"] == 79
    assert any("no complete row: P07" in note for note in result["notes"])


def dated(pattern, days_per_week=7):
    start = datetime.date(2024, 1, 1)
    return write_rows([
        {**row, "week": f"{start + datetime.timedelta(days_per_week * int(row['week'])):{pattern}}"}
        for row in trial_rows()])


@pytest.mark.parametrize("pattern", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d%b%Y",
                                     "%B %d, %Y", "%Y-%m-%dT00:00:00Z"])
def test_dates_are_times_in_days(pattern):
    in_days = write_rows([{**row, "week": 7 * int(row["week"])} for row in trial_rows()], "d.csv")
    model = [*MODEL, "--keep", "week"]
    assert numbers(fit(dated(pattern), *model)) == numbers(fit(in_days, *model))


def test_dates_that_read_both_ways_need_the_order():
    path = dated("%d/%m/%Y", days_per_week=1)
    assert "set --dates to dmy or mdy" in refusal(path, *MODEL)
    assert numbers(fit(path, *MODEL, "--dates", "dmy")) == numbers(fit(TRIAL, *MODEL))


def test_a_comma_that_may_group_thousands_needs_the_decimal_mark():
    path = saved("id\ty\n" + "".join(f"{i // 2}\t{i % 7 + 1},{100 + i}\n" for i in range(20)))
    model = [path, "--response", "y", "--subject", "id", "--method", "sgee", "--lambda", 0]
    assert "'1,100' may be 1100 or 1.1" in refusal(*model)
    point, comma = (by_term(fit(*model, "--decimal", mark)) for mark in ["point", "comma"])
    assert point["intercept"] == pytest.approx(1000 * comma["intercept"])


def test_a_text_column_is_a_factor_of_indicators():
    rows = [{**row, "site": "abc"[int(row["patient"][1:]) % 3]} for row in trial_rows()]
    factor = fit(write_rows(rows), *MODEL, "--covariates", "site")
    rows = [{**row, "b": int(row["site"] == "b"), "c": int(row["site"] == "c")} for row in rows]
    assert list(by_term(factor)) == ["intercept", "site=b", "site=c"]
    assert numbers(factor) == numbers(fit(write_rows(rows), *MODEL, "--covariates", "b,c"))


def test_a_misspelt_level_is_pointed_out():
    notes = fit(with_cell("arm", "treatd"), *MODEL)["notes"]
    assert any("only one row of 'treatd'" in note for note in notes)


@pytest.mark.parametrize("column", ["score", "week", "age", "marker3"])
@pytest.mark.parametrize("word", ["high", "<0.1", "Inf", "#DIV/0!"])
def test_a_stray_word_among_numbers_is_an_error_that_names_the_cell(column, word):
    message = refusal(with_cell(column, word), *MODEL)
    assert f"data.csv:6: column '{column}': '{word}' is not a number" in message


def test_a_stray_word_can_be_declared_missing():
    assert fit(with_cell("age", "unknown"), *MODEL, "--missing", "unknown")["dropped_rows"] == 1


@pytest.mark.parametrize("content, cause", [
    ("", "is empty"),
    (HEADER, "has a header but no rows"),
    (text_of(LINES), "has no column 'score'"),
    (b"PK\x03\x04\x14\x00", "Excel workbook"),
    (CLEAN[:-20], f"data.csv:{len(LINES) + 1}: this row has"),
    (CLEAN.replace("P03", '"P03', 1), "a quote opens a cell"),
    (CLEAN.replace("marker2", "marker1"), "two terms are named 'marker1'"),
    (CLEAN.replace("score", "scores"), "did you mean 'scores'?"),
    (text_of([HEADER, LINES[0], *LINES]), "lines 2 and 3 give subject 'P01' the same time"),
], ids=range(9))
def test_a_broken_file_is_refused_with_the_cause(content, cause):
    assert cause in refusal(saved(content), *MODEL)


def test_aliased_columns_are_named():
    rows = [{**row, "sum": round(float(row["marker1"]) + float(row["marker2"]), 2), "one": 1}
            for row in trial_rows()]
    message = refusal(write_rows(rows), *MODEL)
    assert "'sum' is a combination of 'marker1', 'marker2'" in message
    assert "'one' is constant" in message


@pytest.mark.parametrize("family, value, rule", [
    ("binomial", 3, "3 is not 0 or 1"), ("poisson", 1.5, "1.5 is not a count"),
    ("poisson", -1, "-1 is not a count")])
def test_a_response_outside_its_family_is_named(family, value, rule):
    rows = [{**row, "score": value if i == 4 else i % 2} for i, row in enumerate(trial_rows())]
    message = refusal(write_rows(rows), *MODEL, "--family", family)
    assert f"data.csv:6: column 'score': {rule}" in message


def test_a_response_that_never_varies_is_refused():
    path = write_rows([{**row, "score": 0} for row in trial_rows()])
    assert "'score' is 0 in every row" in refusal(path, *MODEL, "--family", "poisson")
