"""These tests are of the installed package: tests/packages/test_python.py runs them."""
from pathlib import Path

import pandas as pd
import pytest


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def trial():
    return pd.read_csv(Path(__file__).parents[3] / "examples/trial.csv")
