"""Running, stopping, resuming and extending a study."""
import os
import pty
import signal
from pathlib import Path

import pytest

from harness import csv_rows, geesim
from sample_runs import (FITS, OUTLIERS, computed, parts, records, run, serial_table, set_attribute,
                         started, status, table, wait_until, write_gated_study, write_study)


@pytest.fixture(autouse=True)
def study(scratch_folder):
    write_study()


def test_a_run_stores_one_file_and_prints_its_table():
    done = geesim("run", "study.yaml")
    assert os.listdir("results") == ["small.h5"]
    assert done.stdout == geesim("table", "results/small.h5").stdout
    assert "\r" not in done.stderr and "\033" not in done.stderr


def test_any_number_of_threads_gives_the_same_bits():
    for threads in (1, 2, 7):
        run("--replicates", 9, "--threads", threads, study="paper/table2", output=f"{threads}.h5")
    assert len(records("1.h5")) == 9 * 36
    assert records("1.h5") == records("2.h5") == records("7.h5")
    assert table("1.h5") == table("2.h5") == table("7.h5")


def test_a_terminal_gets_a_bar_with_the_time_left():
    ours, theirs = pty.openpty()
    with started("run", "study.yaml", "--replicates", 10**7, stderr=theirs,
                 env={**os.environ, "TERM": "xterm"}):
        shown = b""
        while b" left" not in shown:
            shown += os.read(ours, 1000)
    os.close(ours)
    os.close(theirs)
    assert b"small [" in shown and b"of 60000000 fits" in shown and b"\n" not in shown


def test_several_studies_go_into_a_folder_and_are_all_checked_first():
    write_study("other.yaml", name="other", seed=8)
    write_study("bad.yaml", name="bad", sede=8)
    geesim("run", "study.yaml", "bad.yaml", "-o", "out", status=2)
    assert not list(Path("out").glob("*"))
    assert "two studies" in geesim("run", "study.yaml", "study.yaml", status=2).stderr
    geesim("run", "study.yaml", "other.yaml", "-o", "out")
    assert table("out/other.h5") == serial_table(study="other.yaml") != table("out/small.h5")


def test_a_finished_run_is_not_touched_again():
    run()
    before = os.stat("r.h5")
    assert computed(run()) == 0
    assert (os.stat("r.h5").st_ino, os.stat("r.h5").st_mtime_ns) == (before.st_ino,
                                                                     before.st_mtime_ns)


@pytest.mark.parametrize("changes, new_fits", [
    ({"replicates": 20}, 8 * FITS),
    ({"vary": {"case": {"few": {"subjects": 20}, "clean": {}, "outliers": OUTLIERS}}}, 12 * 3),
    ({"estimators": [{"method": ["rtgee", "ersgee", "sgee", "rsgee"]}]}, 12 * 2),
    ({"replicates": 15, "estimators": [{"method": ["sgee", "rsgee", "rtgee", "gee"]}]},
     3 * FITS + 15 * 2),
    ({"title": "Renamed", "vary": {"kind": {"dirty": OUTLIERS, "plain": {}}}}, 0),
])
def test_an_extension_computes_only_the_new_fits_and_equals_one_run(changes, new_fits):
    run()
    write_study(**changes)
    assert computed(run()) == new_fits
    assert table() == serial_table()


def test_cells_with_the_same_design_share_their_fits():
    write_study(vary={"case": {"one": {}, "same": {}}})
    assert computed(run()) == 12 * 3
    rows = csv_rows(table())
    one, same = ([row["value"] for row in rows if row["case"] == case] for case in ("one", "same"))
    assert one == same != []


@pytest.mark.parametrize("changes", [
    {"replicates": 5}, {"estimators": [{"method": "rtgee"}]}, {"vary": {"case": {"clean": {}}}}])
def test_a_narrower_study_prints_its_own_table_and_drops_nothing(changes):
    run()
    whole = Path("r.h5").read_bytes()
    write_study(**changes)
    done = run()
    assert done.stdout == run(output="fresh.h5").stdout
    assert "holds more" in done.stderr
    assert Path("r.h5").read_bytes() == whole
    assert computed(run("--prune")) == 0
    assert table() == table("fresh.h5")


def test_replicates_that_a_changed_study_leaves_out_are_kept():
    run("--replicates", 30)
    write_study(estimators=[{"method": ["sgee", "rsgee", "rtgee", "gee"]}])
    run()
    assert table() == serial_table()
    assert computed(run("--replicates", 30)) == 18 * 2


@pytest.mark.parametrize("options, named", [
    (["--seed", 8], "the seed: 7 in the results, 8 in this run"),
    (["--set", "errors.df=5"], "df"),
    (["--tuning", "paper"], "tuning auto"),
])
@pytest.mark.parametrize("shard", [[], ["--shard", "1/2"]])
def test_a_study_that_does_not_match_is_refused_with_the_difference(options, named, shard):
    run(*shard)
    before = table()
    message = run(*options, status=2).stderr
    assert named in message and "--overwrite" in message and "-o OTHER" in message
    assert table() == before
    run(*options, "--overwrite")
    assert table() == serial_table(*options)


def test_results_of_other_numerics_are_read_but_never_extended():
    run()
    before = table()
    set_attribute("r.h5", "numerics_revision", 0)
    assert table() == before
    assert "numerics revision 0" in run("--replicates", 20, status=2).stderr


def test_pruning_keeps_what_matches():
    run()
    write_study(estimators=[{"method": ["sgee", "rtgee", "gee"]}])
    assert "RSGEE" in run(status=2).stderr
    assert computed(run("--prune")) == 12 * 2
    assert table() == serial_table()


def test_another_file_is_never_overwritten_silently():
    Path("r.h5").write_text("my thesis")
    assert "no geesim result" in run(status=2).stderr
    assert Path("r.h5").read_text() == "my thesis"


@pytest.mark.parametrize("output", ["study.yaml/r.h5", "pipe", "blocked.h5"])
def test_an_unwritable_output_is_found_before_the_run(output):
    os.mkfifo("pipe")
    Path("blocked.h5.parts").touch()
    assert output.split("/")[0] in run("--replicates", 10**8, output=output, status=2).stderr


@pytest.mark.parametrize("options", [
    ["--shard", "0/2"], ["--shard", "3/2"], ["--shard", "2"], ["--threads", 0],
    ["--time-limit", "soon"], ["--until", "cf"], ["--until", "fc=0.1"], ["--until", "cf=-1"],
    ["--min-replicates", 5], ["--overwrite", "--shard", "1/2"], ["--prune", "--overwrite"],
    ["--min-replicates", 9, "--max-replicates", 8, "--until", "cf=0.1"]])
def test_a_bad_option_is_named_and_nothing_is_written(options):
    assert options[0] in run(*options, status=2).stderr
    assert os.listdir() == ["study.yaml"]


def test_a_misspelt_choice_of_kernels_is_not_stored_as_failed_fits(monkeypatch):
    monkeypatch.setenv("GEESIM_SIMD", "avx3")
    assert "GEESIM_SIMD" in run(status=2).stderr
    assert os.listdir() == ["study.yaml"]


def test_no_program_starts_unless_it_is_allowed():
    write_gated_study()
    assert "--allow-external" in run(status=2).stderr
    geesim("slurm", "submit", "study.yaml", "--tasks", 2, "--dry-run", status=2)
    assert not Path("calls").exists()
    run("--allow-external")
    Path("calls").unlink()
    geesim("replay", "r.h5", "--replicate", 1, "--estimator", 2, status=2)
    assert not Path("calls").exists()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1, signal.SIGKILL])
def test_after_a_signal_the_same_command_computes_only_the_rest(number):
    write_gated_study()
    Path("gate").touch()
    with started("run", "study.yaml", "-o", "r.h5", "--allow-external", "--threads", 1) as process:
        wait_until(Path("waiting").exists)
        if number == signal.SIGKILL:
            wait_until(lambda: status()["stored_fits"] == 13, pause=0.2)
        process.send_signal(number)
        assert process.wait() == (-number if number == signal.SIGKILL else 3)
    assert (status()["stored_fits"], status()["failed_fits"]) == (13, 0)
    assert "partial" in geesim("table", "r.h5").stdout

    Path("gate").unlink()
    assert computed(run("--allow-external")) == 48 - 13
    if number != signal.SIGKILL:  # Which leaves the worker to finish its fit, unheard.
        assert Path("calls").stat().st_size == 24
    assert table() == serial_table("--allow-external") and not parts()


def test_a_time_limit_stops_a_run_that_has_covered_every_cell():
    assert "time limit" in run("--replicates", 10**7, "--time-limit", "0.5s", status=3).stderr
    stored = [cell["stored_fits"] for cell in status()["cells"]]
    assert min(stored) > 0
    assert computed(run("--replicates", 10)) == 0


def test_a_fit_can_be_replayed_with_its_iterations():
    run()
    text = geesim("replay", "r.h5", "--cell", 2, "--replicate", 5, "--estimator", 3).stdout
    assert "Squared step" in text and "equals the stored fit" in text
    label = next(row["estimator"] for row in csv_rows(table()) if row["method"] == "rtgee")
    from_study = geesim("replay", "study.yaml", "--cell", 2, "--replicate", 5, "--estimator", label)
    assert text.startswith(from_study.stdout)
    assert label in geesim("replay", "r.h5", "--replicate", 5, status=2).stderr
    assert "--cell" in geesim("replay", "r.h5", "--cell", 3, "--replicate", 5, status=2).stderr


def test_failed_fits_are_recorded_by_cause_and_the_run_goes_on():
    write_gated_study(vary=None)
    script = Path("gated.py")
    script.write_text(script.read_text().replace(
        "    return {", "    assert data.y[0] < 0, 'too high'\n    return {"))
    high = [k for k in range(1, 13) if float(csv_rows(
        geesim("generate", "study.yaml", "--cell", 1, "--replicate", k).stdout)[0]["y"]) >= 0]
    assert f"{len(high)} of 24 fits failed" in run("--allow-external").stderr
    assert status()["complete"] and status()["failed_by_cause"] == {"error": len(high)}
    assert status()["failures"][0]["first_replicate"] == high[0]
    text = geesim("status", "r.h5").stdout
    command = text.split("To repeat one: geesim ")[1].split()
    assert "too high" in text and "too high" in geesim(*command, "--allow-external").stdout
