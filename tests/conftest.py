"""Lets tests import `harness`, and runs each of them in a fresh folder."""
import pytest


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_terminal_summary(terminalreporter):
    """Names each skipped test and its reason, in lines that scripts/test gathers."""
    for skipped in terminalreporter.stats.get("skipped", []):
        reason = skipped.longrepr[2].removeprefix("Skipped: ")
        terminalreporter.write_line(f"SKIPPED {skipped.nodeid}: {reason}")
