"""geesim.run, and estimators that use the package inside a study."""
import os
import sys
from pathlib import Path

import numpy as np
import pytest

import geesim

DESIGN = {"subjects": np.int64(30), "visits": 3, "covariates": {"count": 3}, "coefficients": [1]}
STUDY = {"design": DESIGN, "estimators": [{"method": "gee"}]}


def test_a_mapping_gives_frames_whose_table_follows_from_the_replicates(capsys):
    results = geesim.run(STUDY, replicates=6, set={"coefficients": [2, 1]})
    assert "computed 6 fits" in capsys.readouterr().err and not os.listdir()
    estimates = results.replicates().query("term == 'x1'")["estimate"]
    [bias] = results.table().query("metric == 'bias' and term == 'x1'")["value"]
    assert len(results.replicates("fits")) == 6 and bias == pytest.approx(estimates.mean() - 2)


def test_a_named_result_is_kept_and_extended(capsys):
    geesim.run(STUDY, output="r.h5", replicates=2, progress=False)
    assert capsys.readouterr().err == ""
    geesim.run(STUDY, output=Path("r.h5"), replicates=5)
    assert "computed 3 fits" in capsys.readouterr().err
    assert "GEE" in repr(geesim.read_results("r.h5"))


def test_the_programs_refusals_are_raised(monkeypatch):
    with pytest.raises(geesim.InputError, match="did you mean 'design'"):
        geesim.run({**STUDY, "desing": 1})
    with pytest.raises(geesim.InputError, match="no results"):
        geesim.read_results("absent.h5")
    monkeypatch.setenv("GEESIM", "absent")
    with pytest.raises(FileNotFoundError, match="wheel"):
        geesim.run(STUDY)


@pytest.mark.parametrize("flags", [[], ["-I"]], ids=["the program's adapter", "the package's"])
def test_a_served_function_may_call_the_package(flags):
    Path("mine.py").write_text("""import geesim
def mine(data):
    m = geesim.fit("y ~ 0 + x1 + x2 + x3", data.frame, subject="id", time="time", method="gee")
    return {"estimate": m.params, "covariance": m.cov_params(), "df": m.df}
geesim.serve(mine)""")
    estimators = [{"method": "gee"}, {"command": [sys.executable, *flags, "mine.py"]}]
    fits = geesim.run({**STUDY, "estimators": estimators}, replicates=3, threads=1,
                      allow_external=True).replicates()
    built_in, mine = (rows[["estimate", "se"]] for _, rows in fits.groupby("estimator"))
    assert len(mine) == 9
    np.testing.assert_allclose(mine, built_in, rtol=1e-6)
