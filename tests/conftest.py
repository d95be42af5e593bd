"""Lets tests import `harness`, and runs each of them in a fresh folder."""
import os

import pytest

# The tests run side by side, so NumPy's and R's threads would only spin. And no process that has
# threads can enter a user namespace, as the tests of Slurm do.
os.environ["OPENBLAS_NUM_THREADS"] = "1"


def pytest_configure(config):
    config.addinivalue_line("markers", "heavy: only for `scripts/test --all`")


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_terminal_summary(terminalreporter):
    """Names each skipped test and its reason, in lines that scripts/test gathers."""
    for skipped in terminalreporter.stats.get("skipped", []):
        reason = skipped.longrepr[2].removeprefix("Skipped: ")
        terminalreporter.write_line(f"SKIPPED {skipped.nodeid}: {reason}")
