"""Results of a geesim whose numbers differ are printed and kept, and never added to."""
import shutil
from pathlib import Path

import h5py
import pytest

from external_studies import in_python
from harness import ROOT, geesim
from sample_runs import computed, parts, run, set_attribute, status, table, write_study


def make_older(path="r.h5"):
    set_attribute(path, "numerics_revision", 0)
    set_attribute(path, "program_commit", "0123456789ab")
    return Path(path).read_bytes()


@pytest.mark.parametrize("options", [[], ["--until", "cf=0.2", "--min-replicates", 5], ["--prune"]])
def test_repeating_a_finished_run_prints_its_table_and_changes_nothing(options):
    write_study()
    printed = run(*options).stdout
    assert status()["extendable"]
    stored = make_older()
    again = run(*options)
    assert again.stdout == printed and computed(again) == 0 and "0123456789ab" in again.stderr
    assert not status()["extendable"]
    assert Path("r.h5").read_bytes() == stored and not Path("r.h5.parts").exists()


def test_only_more_fits_are_refused_with_the_commit_that_can_compute_them():
    write_study()
    run()
    stored = make_older()
    run("--replicates", 5)
    run("--shard", "1/2")
    assert "nothing to submit" in geesim(
        "slurm", "submit", "study.yaml", "-o", "r.h5", "--tasks", 2, "--dry-run").stdout
    for options in ["--replicates", 13], ["--set", "subjects=31"], ["--replicates", 13, "--prune"]:
        assert "git checkout 0123456789ab" in run(*options, status=2).stderr
    assert "the seed" in run("--seed", 8, status=2).stderr
    assert Path("r.h5").read_bytes() == stored and not parts()
    assert computed(run("--overwrite")) == 72


def test_an_edited_method_or_a_retry_needs_new_fits():
    write_study(estimators=[in_python("import helper\ngeesim.serve(lambda d: 1 / 0)")])
    Path("helper.py").write_text("")
    run("--allow-external")
    make_older()
    run("--allow-external")
    run("--allow-external", "--retry-failed", status=2)
    Path("helper.py").write_text("edited = True")
    run("--allow-external", status=2)


def test_a_release_that_spelt_its_estimators_differently_is_understood():
    shutil.copy(ROOT / "tests/scenarios/study/ignored_options.h5", "r.h5")
    with h5py.File("r.h5") as file:
        Path("study.yaml").write_bytes(file["study"][()])
    before = table()
    assert computed(run()) == 0 and table() == before
