"""Shards, and merging them."""
import resource
import shutil
from pathlib import Path

import pytest

from harness import geesim
from sample_runs import FITS, computed, parts, run, serial_table, status, table, write_study


@pytest.fixture(autouse=True)
def study(scratch_folder):
    write_study()


@pytest.mark.parametrize("count", [1, 5, 30])
def test_shards_compute_each_fit_once_and_merge_to_the_serial_table(count):
    fits = [computed(run("--shard", f"{index}/{count}")) for index in range(1, count + 1)]
    assert sum(fits) == 12 * FITS and max(fits) - min(fits) <= 3
    assert status()["complete"] and not status()["merged"]
    geesim("merge", "r.h5")
    assert status()["merged"] and not Path("r.h5.parts").exists()
    assert table() == serial_table()


def test_merge_names_what_is_missing_and_other_shard_counts_fill_it():
    run("--shard", "1/3")
    run("--shard", "3/3")
    assert "replicates 2, 5, 8, 11" in geesim("merge", "r.h5", status=3).stderr
    assert status()["cells"][0]["missing_replicates"] == [[2, 2], [5, 5], [8, 8], [11, 11]]
    assert "partial, 48 of 72" in geesim("status", "r.h5").stdout
    assert computed(run("--shard", "1/2")) + computed(run("--shard", "2/2")) == 4 * FITS
    geesim("merge", "r.h5")
    assert table() == serial_table()


def test_results_from_elsewhere_merge_with_their_duplicates_ignored():
    run("--shard", "1/2", output="a.h5")
    run("--replicates", 7, output="b.h5")
    run("--shard", "2/2", output="c.h5")
    shutil.copy(parts("c.h5")[0], "c.h5.parts/copy.h5")
    before = table("a.h5")
    geesim("merge", "r.h5", "b.h5", "a.h5", "c.h5")
    assert table() == serial_table()
    assert table("a.h5") == before


def test_fits_of_another_seed_are_never_merged():
    run("--shard", "1/2")
    run("--shard", "2/2", "--seed", 8, output="other.h5")
    assert "the seed" in geesim("merge", "r.h5", "other.h5", status=2).stderr
    geesim("merge", "r.h5", status=3)

    Path("r.h5.parts").mkdir()
    stray = shutil.copy(parts("other.h5")[0], "r.h5.parts/stray.h5")
    assert "stray.h5 is not used" in geesim("merge", "r.h5", status=3).stderr
    run()
    assert table() == serial_table() and Path(stray).exists()


def test_more_parts_than_open_files_merge():
    for index in range(1, 25):
        run("--shard", f"{index}/24")
    geesim("merge", "r.h5", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (16, 16)))
    assert table() == serial_table()


@pytest.mark.parametrize("command", ["merge", "status", "table"])
def test_a_path_without_results_is_bad_input(command):
    assert "no results at nowhere/r.h5" in geesim(command, "nowhere/r.h5", status=2).stderr
    assert not Path("nowhere").exists()
