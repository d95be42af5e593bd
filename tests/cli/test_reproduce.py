"""scripts/reproduce, with the built program and few replicates."""
import os
import re
import subprocess
from pathlib import Path

import pytest

from harness import GEESIM, ROOT, geesim, yeast_file
from sample_results import needs
from sample_runs import set_attribute

pytestmark = pytest.mark.heavy


def reproduce(*arguments, yeast="absent.csv"):
    environment = {**os.environ, "GEESIM": str(GEESIM), "GEESIM_YEAST": str(yeast)}
    return subprocess.run([ROOT / "scripts/reproduce", *arguments], env=environment,
                          capture_output=True, text=True)


def places_in(done):
    return dict(re.findall(r"^(Figures|Report|Tables): +([^,\n]*)", done.stdout, re.M))


@needs("gnuplot")
def test_it_ends_with_one_screen_of_the_verdict_and_the_places_and_can_run_again():
    first, second = (reproduce("-o", "my results", "--replicates", "2") for _ in range(2))
    assert (first.returncode, second.returncode) == (0, 0), first.stderr + second.stderr
    assert first.stdout == second.stdout
    assert len(first.stdout.splitlines()) <= 24
    assert re.search(r"CF within three.* of 216 .* of 216 ", first.stdout)
    assert "PGEE" in first.stdout
    places = places_in(first)
    assert re.findall(r"^Table (\d):", Path(places["Tables"]).read_text(), re.M) == list("123456")
    assert (Path(places["Figures"]) / "relative-efficiency-EF-auto.svg").is_file()
    assert "<img " in Path(places["Report"]).read_text()


@pytest.mark.heavy
def test_after_an_upgrade_it_starts_afresh_and_leaves_the_old_results_alone():
    geesim("run", "paper/table1", "--replicates", 1, "-o", "out/auto/table1.h5")
    set_attribute("out/auto/table1.h5", "numerics_revision", 0)
    Path("out/report.html").write_text("old")
    before = {path: path.read_bytes() for path in Path("out").rglob("*.*")}
    done = reproduce("-o", "out", "--replicates", "2")
    assert done.returncode == 0, done.stderr
    assert places_in(done)["Report"].startswith("out/geesim-")
    assert {path: path.read_bytes() for path in before} == before


@needs("gnuplot")
def test_table_7_joins_the_verdict_and_the_report():
    done = reproduce("-o", "out", "--replicates", "2", yeast=yeast_file())
    assert done.returncode == 0, done.stderr
    assert len(done.stdout.splitlines()) <= 24 and "Table 7: the fits select" in done.stdout
    assert "<h3>Table 7</h3>" in Path(places_in(done)["Report"]).read_text()


def test_an_unknown_option_is_refused_before_any_work():
    for arguments in (["--fast"], ["--fast", "1"], ["-o"]):
        done = reproduce(*arguments)
        assert done.returncode == 2 and "Usage" in done.stderr
