"""Lets tests import `harness`, and runs each of them in a fresh folder."""
import pytest


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
