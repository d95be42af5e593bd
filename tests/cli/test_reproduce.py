"""scripts/reproduce, with the built program and few replicates."""
import os
import re
import subprocess
from pathlib import Path

from harness import GEESIM, ROOT
from sample_results import needs


def reproduce(*arguments):
    environment = {**os.environ, "GEESIM": str(GEESIM), "GEESIM_YEAST": "absent.csv"}
    return subprocess.run([ROOT / "scripts/reproduce", *arguments], env=environment,
                          capture_output=True, text=True)


@needs("gnuplot")
def test_it_prints_the_tables_says_where_things_are_and_can_run_again():
    first, second = (reproduce("-o", "my results", "--replicates", "2") for _ in range(2))
    assert (first.returncode, second.returncode) == (0, 0), first.stderr + second.stderr
    assert first.stdout == second.stdout
    assert re.findall(r"^Table (\d):", first.stdout, re.M) == list("123456")
    assert re.search(r"CF within three.* of 216 .* of 216 ", first.stdout)
    assert "PGEE" in first.stderr
    places = dict(re.findall(r"^(Figures|Report): +(.*)", first.stdout, re.M))
    assert (Path(places["Figures"]) / "relative-efficiency-EF-auto.svg").is_file()
    assert "<img " in Path(places["Report"]).read_text()


def test_an_unknown_option_is_refused_before_any_work():
    for arguments in (["--fast"], ["--fast", "1"], ["-o"]):
        done = reproduce(*arguments)
        assert done.returncode == 2 and "Usage" in done.stderr
