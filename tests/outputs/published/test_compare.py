"""`geesim compare`, against the published file and the tidy table."""
import math
import re

import pytest

from harness import ROOT, csv_rows, geesim
from sample_results import paper_result, result, tidy

PUBLISHED_FILE = ROOT / "scenarios/paper/published/tables_1_to_6.csv"
PUBLISHED = {(row["table"], "Case " + row["case"], row["correlation"], row["method"].lower()): row
             for row in csv_rows(PUBLISHED_FILE.read_text())}


def compared(*paths):
    return csv_rows(geesim("compare", *paths, "--format", "csv").stdout)


def key_of(row, table=None):
    return table or row["table"], row["case"], row["correlation"], row["method"]


def test_every_published_value_stands_beside_the_one_that_table_prints():
    ours = {(key_of(row, str(table)), row["metric"], row["term"]): row
            for table in (1, 5) for row in tidy(paper_result(table))}
    rows = compared(paper_result(5), paper_result(1))
    assert len(rows) == 2 * 36 * 7
    for row in rows:
        column = row["metric"] + row["term"].removeprefix("x")
        assert float(row["published"]) == float(PUBLISHED[key_of(row)][column])
        own = ours[key_of(row), row["metric"], row["term"]]
        assert (row["value"], row["mcse"]) == (own["value"], own["mcse"])


def test_verdicts_follow_from_the_errors_of_both():
    loss = {"c": lambda v: -v, "cf": lambda v: -v, "ci": lambda v: abs(v - 0.95)}
    seen = set()
    for row in compared(paper_result(1), paper_result(1, "auto"), paper_result(5)):
        ours, theirs = float(row["value"]), float(row["published"])
        if row["metric"] in ("cf", "ci") and 0 < theirs < 1:
            assert float(row["published_mcse"]) == pytest.approx(
                math.sqrt(theirs * (1 - theirs) / 100))
        error = math.hypot(float(row["mcse"]), float(row["published_mcse"]))
        of = loss.get(row["metric"], lambda v: v)
        better = "ours_better" if of(ours) < of(theirs) else "published_better"
        assert row["verdict"] == ("agree" if abs(ours - theirs) / error <= 3 else better)
        seen.add(row["verdict"])
    assert {"agree", "ours_better"} <= seen


def test_the_summary_counts_the_rows_of_each_tuning():
    paths = paper_result(1), paper_result(5), paper_result(1, "auto")
    rows = compared(*paths)
    text = geesim("compare", *paths).stdout
    assert re.search(r"publ\. +paper +auto", text)
    lines = {"cf": ("CF within three", lambda row: row["verdict"] == "agree"),
             "mmspe": ("MMSPE at most 1.5",
                       lambda row: float(row["value"]) <= 1.5 * float(row["published"]))}
    for metric, (start, counts) in lines.items():
        line = next(line for line in text.splitlines() if line.startswith(start))
        hits = [sum(counts(row) for row in rows if (row["metric"], row["tuning"]) == (metric, rule))
                for rule in ("paper", "auto")]
        assert re.findall(r"\d+ of \d+", line) == [f"{hits[0]} of 72", f"{hits[1]} of 36"]


def test_two_runs_of_one_table_are_told_apart():
    rows = compared(paper_result(1), paper_result(1, replicates=4))
    assert {(row["run"], row["replicates"]) for row in rows if row["metric"] == "cf"} == {
        ("paper", "20"), ("paper (2)", "4")}


def test_a_study_without_published_values_is_refused_by_name():
    message = geesim("compare", paper_result(1), result("plain"), status=2).stderr
    assert "plain.h5" in message and "no published values" in message
