"""Running to a precision."""
import random

import pytest

from harness import csv_rows, geesim
from sample_runs import FITS, computed, records, run, serial_table, status, table, write_study

EASY_AND_HARD = {"case": {"easy": {"coefficients": [5, 5]}, "hard": {"coefficients": [1, 0.25]}}}


def rows_of(metric):
    return [row for row in csv_rows(table()) if row["metric"] == metric]


def test_each_cell_runs_as_far_as_its_own_error_needs():
    write_study(vary=EASY_AND_HARD)
    run("--until", "cf=0.03")
    assert all(float(row["mcse"]) <= 0.03 for row in rows_of("cf"))
    easy, hard = (cell["replicates"] for cell in status()["cells"])
    assert 100 <= easy < hard < 1.125 * 0.25 / 0.03**2 + 25


def test_a_rate_of_one_does_not_pass_for_precise():
    write_study(vary=None, estimators=[{"method": "oracle"}])
    run("--until", "cf=0.01", "--min-replicates", 10)
    row, = rows_of("cf")
    # With no miss in n replicates the rate may still be 1 - 2 / n, whose error is about 1.4 / n.
    assert float(row["value"]) == 1 and 140 <= int(row["replicates"]) <= 170


def test_the_ceiling_holds_and_is_reported():
    write_study()
    assert "ceiling of 130" in run("--until", "amse=1e-9", "--max-replicates", 130).stderr
    stages = [(cell["replicates"], cell["precise"]) for cell in status()["cells"]]
    assert stages == [(130, False)] * 2


def test_a_metric_without_a_value_stops_at_the_floor_and_says_so():
    write_study(estimators=[{"method": "rtgee"}])
    assert "no value in 2 cells" in run("--until", "relative_efficiency=0.01").stderr
    assert status()["stored_fits"] == 200


def test_threads_shards_stops_and_a_looser_goal_first_change_nothing():
    write_study(vary=EASY_AND_HARD)
    goal = ["--until", "cf=0.03"]
    expected = serial_table(*goal)

    run("--until", "cf=0.04", "--threads", 3)
    first = status()["stored_fits"]
    run(*goal, "--time-limit", "0.001s", status=3)
    assert computed(run(*goal)) == status()["stored_fits"] - first
    assert table() == expected

    for shard in (1, 2, 3):
        run(*goal, "--shard", f"{shard}/3", output="shards.h5")
    geesim("merge", "shards.h5")
    assert table("shards.h5") == expected

    write_study("key.yaml", vary=EASY_AND_HARD, until={"metric": "cf", "mcse": 0.03})
    assert serial_table(study="key.yaml") == expected


def run_rounds(goal, shards):
    """Returns the fits that each shard computed in each round."""
    rounds = []
    while not rounds or not status()["complete"]:
        order = random.Random(len(rounds)).sample(range(1, shards + 1), shards)
        rounds.append([computed(run(*goal, "--shard", f"{i}/{shards}", "--round")) for i in order])
        geesim("merge", "r.h5", status=0 if status()["complete"] else 3)
    return rounds


@pytest.mark.parametrize("goal", [
    ["cf=0.015"], ["amse=0.003"], ["cf=0.01", "--min-replicates", 3, "--max-replicates", 333]])
def test_rounds_keep_all_shards_busy_and_give_the_serial_table(goal):
    write_study(vary=EASY_AND_HARD)
    goal = ["--until", *goal]
    rounds = run_rounds(goal, 7)
    assert table() == serial_table(*goal)
    assert 2 <= len(rounds) <= 4
    assert all(max(fits) - min(fits) <= FITS for fits in rounds)
    assert sum(map(sum, rounds)) == len(records("r.h5")) < 2 * status()["stored_fits"]


def test_a_failed_shard_and_another_number_of_shards_change_no_round():
    write_study(vary=EASY_AND_HARD)
    goal = ["--until", "cf=0.03"]
    for shard in (1, 3):
        run(*goal, "--shard", f"{shard}/3", "--round")
    geesim("merge", "r.h5", status=3)
    assert computed(run(*goal, "--shard", "1/3", "--round")) == 0
    run_rounds(goal, 2)
    assert table() == serial_table(*goal)
