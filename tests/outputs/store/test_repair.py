"""`geesim repair` keeps every fit that is sound, and no other."""
import random
import shutil
import subprocess
from pathlib import Path

import h5py
import pytest

from harness import GEESIM, ROOT, geesim
from sample_runs import computed, records, run, status, table, write_study

VERSION_1 = ROOT / "tests/outputs/file/format_1.h5"


@pytest.fixture(autouse=True)
def result(scratch_folder):
    write_study()
    run()
    shutil.copy("r.h5", "sound.h5")


def change(dataset, row, column, value):
    with h5py.File("r.h5", "r+") as file:
        rows = file[dataset][:]
        (rows[column] if column else rows)[row] = value
        file[dataset][:] = rows


@pytest.mark.parametrize("source", ["sound.h5", VERSION_1])
def test_an_annotated_result_comes_back_whole(source):
    shutil.copy(source, "r.h5")
    with h5py.File("r.h5", "r+") as file:
        file.attrs.update(note="for the paper", title="Mine")
        file["fits"].attrs["units"] = "none"
        file["mine/weights"] = range(1000)
    annotated = Path("r.h5").read_bytes()
    assert "geesim repair r.h5" in geesim("table", "r.h5", status=2).stderr
    geesim("repair", "r.h5")
    assert records("r.repaired.h5") == records(source) and table("r.repaired.h5") == table(source)
    assert Path("r.h5").read_bytes() == annotated


@pytest.mark.parametrize("dataset, column, value", [
    ("coefficients", "estimate", 0.5), ("coefficients", "se", 0.5), ("coefficients", "term", 99),
    ("df", None, 3), ("fits", "status", 1), ("fits", "mspe", 0), ("fits", "replicate", 2),
    ("fits", "first_coefficient", 2**62), ("fits", "coefficients", 2**31), ("fits", "message", 9)])
def test_a_changed_fit_alone_is_dropped_and_computed_again(dataset, column, value):
    change(dataset, 20, column, value)
    assert "dropped 1 fit " in geesim("repair", "r.h5", "-o", "new.h5", status=3).stderr
    assert computed(run(output="new.h5")) == 1
    assert records("new.h5") == records("sound.h5")


def test_in_format_1_a_change_costs_the_fits_that_its_summary_covers():
    shutil.copy(VERSION_1, "r.h5")
    change("coefficients", 0, "estimate", 0.5)
    geesim("repair", "r.h5", "-o", "new.h5", status=3)
    assert set(records(VERSION_1)) - set(records("new.h5")) == {(1, 1, r) for r in range(1, 7)}


def test_a_changed_truth_costs_its_cell():
    change("terms/coefficient", 0, None, 2)
    geesim("repair", "r.h5", "-o", "new.h5", status=3)
    assert [cell["stored_fits"] for cell in status("new.h5")["cells"]] == [0, 36]


def test_a_changed_seed_a_cut_file_and_a_taken_name_are_refused():
    assert "exists" in geesim("repair", "r.h5", "-o", "sound.h5", status=2).stderr
    assert "no file" in geesim("repair", "none.h5", status=2).stderr
    with h5py.File("r.h5", "r+") as file:
        file.attrs.modify("seed", 8)
    assert "seed or estimators were changed" in geesim("repair", "r.h5", status=2).stderr
    Path("r.h5").write_bytes(Path("sound.h5").read_bytes()[:9000])
    assert "beyond repair" in geesim("repair", "r.h5", status=2).stderr
    assert not Path("r.repaired.h5").exists()


def test_no_damaged_byte_gives_a_crash_or_a_wrong_fit():
    content, known, chance = Path("sound.h5").read_bytes(), records("sound.h5"), random.Random(3)
    codes = set()
    for position in chance.sample(range(len(content)), 100):
        damaged = bytearray(content)
        damaged[position] ^= chance.randint(1, 255)
        Path("r.h5").write_bytes(damaged)
        done = subprocess.run([GEESIM, "repair", "r.h5", "-o", "new.h5"], capture_output=True)
        codes.add(done.returncode)
        if Path("new.h5").exists():
            assert records("new.h5").items() <= known.items(), position
            Path("new.h5").unlink()
    assert codes == {0, 2, 3}
