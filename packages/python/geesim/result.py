"""A fit, in the manner of statsmodels. Every number in it comes from the core."""
from __future__ import annotations

import textwrap
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _core
from ._inputs import Column, as_frame, columns_in


class FitError(RuntimeError):
    """The data gave the method no estimates."""


class FitWarning(UserWarning):
    """Rows were dropped, the fit did not converge, or something else casts doubt on it."""


class Request(NamedTuple):
    """The arguments of _core.fit."""

    columns: list[Column]
    design: tuple[list[str], NDArray[np.float64]] | None
    settings: list[tuple[str, str]]
    threads: int
    compares_with_plain: bool


class Summary(str):
    """Text that a prompt shows as it would be printed."""

    def __repr__(self) -> str:
        return str(self)


class FitResult:
    """What `geesim.fit` returns. It can be pickled, and holds a copy of the data.

    A term that was dropped has the estimate 0, and NaN for its error, interval and test. So has a
    contrast of such terms alone. Values for rows have the data's index, and NaN for a dropped row.
    """

    def __init__(self, request: Request, index: pd.Index, named: str | None = None) -> None:
        fit = _core.fit(*request)
        if not fit["has_estimates"]:
            raise FitError(fit["failure"])
        self._request, self._index, self._named, self._fit = request, index, named, fit
        self._model: _core.Model = fit["model"]
        self.terms: list[str] = fit["terms"]
        self.converged: bool = fit["converged"]
        self.iterations: int = fit["iterations"]
        self.nobs: int = fit["observations"]
        self.n_subjects: int = fit["subjects"]
        self.scale: float = fit["facts"]["scale"]
        self.facts: dict[str, Any] = fit["facts"]  # method, selector, link, alpha, qic, ...
        self.extras: dict[str, Any] = fit["extras"]
        self.safeguards: list[str] = fit["safeguards"]
        self.notes: list[str] = fit["notes"]
        self.warnings: list[str] = fit["warnings"] + ([] if self.converged else [fit["failure"]])
        dropped = len(index) - self.nobs
        for text in self.warnings + [f"{dropped} of {len(index)} rows are dropped"] * (dropped > 0):
            warnings.warn(text, FitWarning, stacklevel=3)

    def __getstate__(self) -> dict[str, Any]:
        plain = {name: value for name, value in self._fit.items() if name != "new_rows"}
        return {**self.__dict__, "_fit": plain}

    def __repr__(self) -> str:
        return (f"<{self.facts['label']} fit of {self.nobs} rows: "
                f"{sum(self._fit['selected'])} of {len(self.terms)} terms selected>")

    def _by_term(self, values: Any) -> pd.Series:
        return pd.Series(values, index=self.terms, copy=True)

    def _by_row(self, values: Any) -> pd.Series:
        return pd.Series(values, index=self._index, copy=True)

    @property
    def params(self) -> pd.Series:
        """The estimates; under `inference="debiased"`, the debiased ones."""
        return self._by_term(self._fit["table"]["estimate"])

    @property
    def coefficients(self) -> pd.Series:
        """Those that predict. They differ from `params` only if those are debiased."""
        return self._by_term(self._fit["coefficients"])

    @property
    def bse(self) -> pd.Series:
        return self._by_term(self._fit["table"]["se"])

    @property
    def tvalues(self) -> pd.Series:
        return self._by_term(self._fit["table"]["statistic"])

    @property
    def pvalues(self) -> pd.Series:
        return self._by_term(self._fit["table"]["p_value"])

    @property
    def df(self) -> pd.Series:
        """The degrees of freedom of each term's t law; infinite for the normal law."""
        return self._by_term(self._fit["table"]["df"])

    @property
    def selected(self) -> pd.Series:
        return self._by_term(self._fit["selected"])

    @property
    def fittedvalues(self) -> pd.Series:
        """Each row's mean, offset included."""
        return self._by_row(self._fit["fitted"])

    @property
    def resid(self) -> pd.Series:
        return self._by_row(self._fit["response"] - self._fit["fitted"])

    @property
    def resid_pearson(self) -> pd.Series:
        return self._by_row(self._fit["pearson"])

    @property
    def weights(self) -> pd.Series:
        """How much each row counted: from 0, if it was set aside, to 1."""
        return self._by_row(self._fit["weight"])

    def cov_params(self) -> pd.DataFrame:
        matrix = self._model.covariance().reshape(len(self.terms), -1)
        return pd.DataFrame(matrix, index=self.terms, columns=self.terms)

    def conf_int(self, alpha: float = 0.05) -> pd.DataFrame:
        """The lower and upper limits, in the columns 0 and 1."""
        limits = self._model.contrasts(np.eye(len(self.terms)), 1 - alpha)
        return pd.DataFrame({0: limits["lower"], 1: limits["upper"]}, index=self.terms)

    def _contrasts(self, weights: Any) -> pd.DataFrame:
        rows = [weights] if isinstance(weights, (str, Mapping, pd.Series)) else weights
        if not isinstance(rows, pd.DataFrame):
            rows = [{row: 1} if isinstance(row, str) else row for row in rows]
            if not all(isinstance(row, (Mapping, pd.Series)) for row in rows):
                matrix = np.atleast_2d(np.asarray(rows, dtype=float))
                if matrix.shape[1:] != (len(self.terms),):
                    raise _core.InputError(f"a contrast needs {len(self.terms)} weights")
                return pd.DataFrame(matrix, columns=self.terms)
            rows = pd.DataFrame([dict(row) for row in rows])
        for name in rows.columns.difference(self.terms):
            raise _core.InputError(f"'{name}' is none of the terms: {', '.join(self.terms)}")
        return rows.reindex(columns=self.terms).fillna(0)

    def t_test(self, weights: Any, alpha: float = 0.05) -> pd.DataFrame:
        """The estimate, interval and test of each contrast.

        A contrast is a term's name, a mapping from terms to weights, or a weight for every term.
        Several make a list or a DataFrame.
        """
        rows = self._contrasts(weights)
        return pd.DataFrame(self._model.contrasts(rows.to_numpy(), 1 - alpha), index=rows.index)

    def wald_test(self, weights: Any) -> pd.Series:
        """The test that those contrasts are all 0. Its statistic is on the scale of χ²."""
        test = self._model.test(self._contrasts(weights).to_numpy())
        return pd.Series({name: value for name, value in test.items() if name != "name"})

    def wald_test_terms(self) -> pd.DataFrame:
        """The joint tests of `geesim fit`."""
        columns = ["name", "df", "statistic", "denominator_df", "p_value"]
        return pd.DataFrame(self._fit["tests"], columns=columns).set_index("name")

    def get_prediction(self, data: Any = None, *, linear: bool = False,
                       alpha: float = 0.05) -> pd.DataFrame:
        """Each row's mean, or its linear predictor, with a standard error and an interval."""
        columns, index = self._request.columns, self._index
        if data is not None:
            frame = as_frame(data)
            columns, index = columns_in(frame, self._named), frame.index
        if self._request.design is not None:
            raise _core.InputError("this fit has no formula: let its GEERegressor predict")
        if "new_rows" not in self._fit:  # It is a function, which pickling lost.
            self._fit["new_rows"] = _core.fit(*self._request)["new_rows"]
        design, offset = self._fit["new_rows"](columns)
        found = self._model.predict(design, offset, linear, 1 - alpha)
        return pd.DataFrame(found, index=index)[["estimate", "se", "lower", "upper"]]

    def predict(self, data: Any = None, *, linear: bool = False) -> pd.Series:
        return self.get_prediction(data, linear=linear)["estimate"].rename(None)

    def summary(self) -> Summary:
        facts = self.facts
        heading = [f"{facts['label']}: {facts['family']} family, {facts['link']} link, "
                   f"{facts['correlation']} correlation",
                   f"{self.nobs} rows of {self.n_subjects} subjects"
                   + (f"; selector: {facts['selector']}" if facts["selector"] else "")]
        table = pd.DataFrame(self._fit["table"], index=self.terms).rename(
            columns={"lower": "2.5%", "upper": "97.5%"})
        dropped = ~self.selected & self.bse.isna()
        blocks = ["\n".join(heading), table[~dropped].to_string(float_format="{:.4g}".format)]
        if self._fit["tests"]:
            blocks.append(self.wald_test_terms().rename_axis(None).to_string(
                float_format="{:.4g}".format))
        remarks = [f"Dropped: {', '.join(table.index[dropped])}."] * int(dropped.any())
        remarks += [self._fit["caution"], *(f"Warning: {text}" for text in self.warnings),
                    *(f"Note: {text}" for text in self.notes)]
        blocks.append("\n".join(textwrap.fill(text, 100) for text in remarks if text))
        return Summary("\n\n".join(block for block in blocks if block))
